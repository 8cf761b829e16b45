"""How the time to write a report grows with the groups, steps, inspections and readings."""

import tempfile
from pathlib import Path

import numpy as np

import stepstress_nb as ss

from .harness import Row, in_turns

_LABELS = {"stress_unit": "C", "time_unit": "h", "use_stress": 40}


def _samples(plans, units):
    params = {"relation": "arrhenius", "intercept": -15, "slope": 0.7, "shape": 2}
    models = [ss.Model("weibull", plan, **params) for plan in plans]
    return [model.simulate(units // len(plans), rng=seed) for seed, model in enumerate(models)]


def _groups(count):
    return _samples([ss.Plan([], 900, [s], **_LABELS) for s in np.linspace(100, 150, count)], 2000)


def _steps(steps, inspections=0):
    """Two profiles, so that the slope is established."""
    plans = [
        ss.Plan(
            np.linspace(0, end, steps + 1)[1:-1],
            end,
            np.linspace(85, top, steps),
            inspection_times=np.linspace(0, end, inspections + 1)[1:] if inspections else None,
            **_LABELS,
        )
        for end, top in ((650, 145), (250, 175))
    ]
    return _samples(plans, 100)


def _logs(readings):
    plans = []
    for end, top in (650, 145), (250, 175):
        times = np.linspace(0, end, readings // 2)
        heat = np.linspace(85, top, times.size) + 3 * np.sin(times / 4)
        plans.append(ss.Plan.from_log(times, heat, **_LABELS))
    return _samples(plans, 100)


def _growth(what, make, few, many, at_most, folder) -> Row:
    def report(samples):
        path = Path(folder, "report.html")
        return lambda: ss.write_report(ss.fit(samples, "weibull", relation="arrhenius"), path)

    small, large = in_turns(report(make(few)), report(make(many)), turns=2, repeats=1)
    work = f"Fit and report: {many:,} {what} / {few:,}"
    return Row(work, large / small, at_most=at_most, detail=f"{large:.1f} / {small:.1f} s")


def run():
    with tempfile.TemporaryDirectory() as folder:
        yield _growth("groups, with 2,000 units in all", _groups, 2, 200, 5, folder)
        yield _growth("groups", _groups, 20, 200, 12, folder)
        yield _growth("steps", _steps, 20, 200, 12, folder)
        yield _growth(
            "inspections in 100 steps", lambda n: _steps(100, n), 1000, 10_000, 12, folder
        )
        yield _growth("readings", _logs, 400, 4000, 12, folder)
        yield _growth("readings", _logs, 100_000, 1_000_000, 12, folder)
