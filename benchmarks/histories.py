"""Many groups, steps, inspections and readings: against surpyval, and against fewer of them."""

import numpy as np

import stepstress_nb as ss

from . import peer
from .fitting import weibull_sample
from .harness import Row, in_turns

B10 = ss.life_quantile(0.1, stress=0.5)


def _draw(plan, n, rng=0):
    model = ss.Model("weibull", plan, relation="log-linear", intercept=6.5, slope=-1.2, shape=2)
    return model.simulate(n, rng)


def _groups(count, units=2000):
    rng = np.random.default_rng(0)
    return [_draw(ss.Plan([], 100, [s]), units // count, rng) for s in np.linspace(1, 2, count)]


def _steps(count):
    changes = np.linspace(0, 100, count + 1)[1:-1]
    return _draw(ss.Plan(changes, 100, np.linspace(1, 2.5, count)), 100)


def _inspections(count):
    plan = ss.Plan([50], 100, [1, 2.5], inspection_times=np.linspace(0, 100, count + 1)[1:])
    return _draw(plan, 100)


def _readings(count):
    times = np.linspace(0, 100, count)
    noise = np.random.default_rng(0).normal(0, 0.01, count)
    return _draw(ss.Plan.from_log(times, 1 + 0.015 * times + noise), 100)


def _fit(samples):
    return ss.fit(samples, "weibull", relation="log-linear")


def _ratio(work, slow, quick, turns=5, repeats=3, **target) -> Row:
    one, other = in_turns(slow, quick, turns=turns, repeats=repeats)
    return Row(work, one / other, detail=f"{one * 1e3:.1f} / {other * 1e3:.1f} ms", **target)


def _groups_against_surpyval(count, at_least) -> Row:
    samples, fitter = _groups(count), peer.fitter("weibull")
    columns = [[s.times, ~s.failed, s.counts, 0 * s.times + s.plan.stresses[0]] for s in samples]
    times, censored, counts, stress = np.hstack(columns)
    rows = {"x": times, "c": censored.astype(int), "n": counts.astype(int), "Z": stress[:, None]}
    work = f"Weibull fit of 2,000 units in {count} groups: surpyval / ours"
    return _ratio(work, lambda: fitter.fit(**rows), lambda: _fit(samples), at_least=at_least)


def _from_raw_arrays() -> Row:
    drawn, fitter = weibull_sample(35), peer.fitter("weibull")
    times, failed = (np.repeat(each, drawn.counts) for each in (drawn.times, drawn.failed))

    def ours():
        sample = ss.Sample(times, ss.Plan([5], 6, [0, 1]), failed=failed)
        return _fit(sample).interval(ss.life_quantile(0.1, stress=0), "wald")

    def theirs():
        return fitter.fit_tvc(**peer.intervals(drawn)).covariance()

    work = "35 units, from raw arrays to a Wald interval: surpyval / ours"
    return _ratio(work, theirs, ours, repeats=6, at_least=30)


def _against_two_steps(name, sample) -> Row:
    two = _steps(2)
    work = f"Fit of 100 units: {name} / two steps"
    return _ratio(work, lambda: _fit(sample), lambda: _fit(two), at_most=5)


def _tenfold(name, make, count) -> list[Row]:
    many, few = make(10 * count), make(count)
    works = {
        "fit": _fit,
        "profile interval": lambda samples: _fit(samples).interval(B10, "profile"),
        "bootstrap": lambda samples: _fit(samples).interval(
            B10, "percentile", resamples=200, rng=0, progress=False
        ),
    }
    return [
        _ratio(
            f"{10 * count:,} {name} / {count:,}: {label}",
            lambda work=work: work(many),
            lambda work=work: work(few),
            turns=2,
            repeats=1,
            at_most=12,
        )
        for label, work in works.items()
    ]


def run() -> list[Row]:
    return [
        _groups_against_surpyval(200, at_least=8),
        _groups_against_surpyval(20, at_least=15),
        _from_raw_arrays(),
        _against_two_steps("200 steps", _steps(200)),
        _against_two_steps("a ramp", _draw(ss.Plan([], 100, [ss.Ramp(1, 2.5)]), 100)),
        *_tenfold("steps", _steps, 20),
        *_tenfold("groups of ten", lambda count: _groups(count, 10 * count), 20),
        *_tenfold("inspections", _inspections, 1000),
        *_tenfold("readings", _readings, 100_000),
    ]
