"""Print the table in docs/few-failures.md: python tools/calibration_table.py [WORD ...].

Each row is a simulated design, and gives how often each side of a one-sided 95% bound holds.
Words choose the rows that contain them all. The whole table takes about half an hour.
"""

import sys

import numpy as np

import stepstress_nb as ss

RUNS, METHODS = 4000, ["calibrated", "profile", "wald-log"]
SHAPES = {"weibull": {"shape": 2}, "lognormal": {"sigma": 0.6}, "loglogistic": {"shape": 2.5}}


def plan(changes, stresses, end=None, **more):
    return ss.Plan(changes, end, stresses, stress_unit="C", use_stress=55, **more)


FOUR = plan([300, 500, 650], [85, 105, 125, 145], 750)
#: The plans, the activation energy, and the life scale at one temperature.
TESTS = {
    "four steps": ([FOUR], 0.7, 120, 145),
    "two steps": ([plan([700], [85, 125], 1000)], 0.5, 250, 125),
    "two ramps": ([plan([], [ss.Ramp(85, 165)], end) for end in (300, 1200)], 0.7, 80, 145),
    "two groups": ([plan([], [stress], 1500) for stress in (105, 145)], 0.7, 150, 145),
    "inspections": ([FOUR.replace(inspection_times=range(50, 751, 50))], 0.7, 120, 145),
    "one stress": ([plan([], [55])], 0.7, 1000, 55),
}
#: The test, the family, the units in all, whether the slope is known, and the quantity.
DESIGNS = [
    ("four steps", "weibull", 10, False, "B10"),
    ("four steps", "weibull", 20, False, "B10"),
    ("four steps", "weibull", 10, True, "B10"),
    ("four steps", "lognormal", 10, False, "slope"),
    ("four steps", "loglogistic", 10, True, "reliability"),
    ("four steps", "exponential", 10, False, "B10"),
    ("two steps", "weibull", 10, False, "B10"),
    ("two steps", "weibull", 10, False, "shape"),
    ("two steps", "lognormal", 10, True, "shape"),
    ("two steps", "loglogistic", 20, False, "B10"),
    ("two steps", "exponential", 10, False, "slope"),
    ("two ramps", "weibull", 10, False, "slope"),
    ("two ramps", "lognormal", 10, False, "B10"),
    ("two ramps", "loglogistic", 10, True, "shape"),
    ("two ramps", "exponential", 10, True, "reliability"),
    ("two groups", "weibull", 10, False, "reliability"),
    ("two groups", "lognormal", 10, False, "shape"),
    ("two groups", "loglogistic", 10, False, "slope"),
    ("two groups", "exponential", 10, False, "B10"),
    ("inspections", "weibull", 10, True, "B10"),
    ("inspections", "lognormal", 20, False, "reliability"),
    ("inspections", "loglogistic", 10, True, "shape"),
    ("inspections", "exponential", 10, False, "slope"),
    *(("one stress", "weibull", n, True, "B10") for n in (10, 30, 100)),
    *(("one stress", "lognormal", n, True, "shape") for n in (10, 30, 100)),
]


def row(seed, test, family, units, known, asked):
    plans, slope, scale, stress = TESTS[test]
    options = {"relation": "arrhenius", "slope": slope, **SHAPES.get(family, {})}
    intercept = np.log(scale) - slope / (8.617333e-5 * (stress + 273.15))
    models = [ss.Model(family, each, intercept=intercept, **options) for each in plans]
    quantity = {
        "B10": ss.life_quantile(0.1),
        "reliability": ss.reliability(models[0].value(ss.life_quantile(0.05))),
        "slope": "slope",
        "shape": list(models[0].params)[-1],
    }[asked]
    # Each side of a 90% interval is a 95% bound.
    study = ss.simulation_study(
        models,
        units // len(plans),
        quantities=quantity,
        methods=METHODS,
        levels=0.9,
        runs=RUNS,
        resamples=99,
        fixed={"slope": slope} if known else None,
        rng=seed,
        progress=False,
    )
    failures = sum(model.expected_failures(units // len(plans)).sum() for model in models)
    cells = [test, family, units, f"{failures:.0f}", "known" if known else "free", asked]
    cells += [f"{100 * study.no_estimate:.0f}"]
    for sides in np.round(100 * study._holds.mean(axis=0)[0, :, 0], 1):
        cells += [", ".join(f"{x}" if 94 <= x <= 96 else f"**{x}**" for x in sides)]
    return "| " + " | ".join(map(str, cells)) + " |"


if __name__ == "__main__":
    for number, design in enumerate(DESIGNS):
        if all(word in map(str, design) for word in sys.argv[1:]):
            print(row(number, *design), flush=True)
