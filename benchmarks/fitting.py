"""Fits and the bootstrap, against scipy.optimize and surpyval."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import lambertw

import stepstress_nb as ss

from . import peer
from .harness import Row, in_turns

SOLAR = ss.load_dataset("solar_lighting")


def _lindley_deviance(log_theta, early, late, survivors):
    """Equation (10) of Varghese and Vaidyanathan, as one would write it for an optimiser."""
    a, b = np.exp(log_theta)
    argument = -(1 + b) / (1 + a) * (1 + a + 5 * a) * np.exp(-1 - b - 5 * a)
    s = -(1 + b + lambertw(argument, -1).real) / b
    return -(
        np.sum(np.log(a * a / (1 + a) * (1 + early)) - a * early)
        + np.sum(np.log(b * b / (1 + b) * (1 + late + s)) - b * (late + s))
        + survivors * (np.log1p(b * (1 + s) / (1 + b)) - b * (1 + s))
    )


def _bootstrap() -> Row:
    result, rng = ss.fit(SOLAR, "lindley"), np.random.default_rng(0)
    drawn = [result.model.simulate(35, rng).failure_times for _ in range(1000)]
    cases = [(t[t <= 5], t[t > 5] - 5, 35 - t.size) for t in drawn]
    start = np.log(list(result.params.values()))
    plain, ours = in_turns(
        lambda: [minimize(_lindley_deviance, start, case) for case in cases],
        lambda: result.interval("theta1", "percentile", resamples=1000, rng=0),
        turns=6,
    )
    work = "Lindley bootstrap: one scipy.optimize.minimize for each resample / ours"
    return Row(work, plain / ours, at_least=100, detail=f"{plain:.2f} s / {ours * 1e3:.1f} ms")


def weibull_sample(n):
    plan = SOLAR.plan.replace(stresses=[0, 1], stress_unit=None, use_stress=None)
    return ss.Model("weibull", plan, scale1=7.6, scale2=0.66, shape=1.2).simulate(n, rng=0)


def _weibull_fit(sample):
    return lambda: ss.fit(sample, "weibull", relation="log-linear").covariance


def _against_surpyval(n) -> Row:
    sample = weibull_sample(n)
    rows, fitter = peer.intervals(sample), peer.fitter("weibull")
    theirs, ours = in_turns(
        lambda: fitter.fit_tvc(**rows).covariance(), _weibull_fit(sample), turns=5, repeats=6
    )
    work = f"Weibull fit with covariance, n = {n:,}: surpyval / ours"
    return Row(work, theirs / ours, at_least=30, detail=f"{theirs * 1e3:.0f} / {ours * 1e3:.2f} ms")


def _scaling() -> Row:
    small, large = in_turns(*(_weibull_fit(weibull_sample(n)) for n in (10**5, 10**6)), turns=3)
    detail = f"{large * 1e3:.0f} / {small * 1e3:.0f} ms"
    return Row("Weibull fit: 1,000,000 units / 100,000", large / small, at_most=12, detail=detail)


def run() -> list[Row]:
    return [_bootstrap(), _against_surpyval(35), _against_surpyval(10_000), _scaling()]
