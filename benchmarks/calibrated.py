"""One calibrated bound, against a percentile bootstrap of as many resamples."""

import stepstress_nb as ss

from .harness import Row, in_turns

PLAN = ss.Plan([300, 500, 650], 750, [85, 105, 125, 145], stress_unit="C", use_stress=55)
TRUTH = ss.Model("weibull", PLAN, relation="arrhenius", intercept=-14.64, slope=0.7, shape=2)


def _bounds(n, fixed) -> Row:
    samples = [TRUTH.simulate(n, rng) for rng in range(5)]
    fits = [ss.fit(each, "weibull", relation="arrhenius", fixed=fixed) for each in samples]
    options = {"side": "lower", "resamples": 2000, "rng": 0, "progress": False}

    def by(method):
        return lambda: [fit.interval(ss.life_quantile(0.1), method, **options) for fit in fits]

    slow, quick = in_turns(by("calibrated"), by("percentile"), turns=2, repeats=1)
    work = f"{n} units, slope {'known' if fixed else 'free'}: calibrated / percentile"
    return Row(work, slow / quick, at_most=10, detail=f"{slow * 200:.0f} / {quick * 200:.0f} ms")


def run() -> list[Row]:
    return [_bounds(n, fixed) for n in (10, 20) for fixed in (None, {"slope": 0.7})]
