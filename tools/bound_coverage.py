"""Print the table in docs/confidence-bound.md: python tools/bound_coverage.py [ROW ...].

Each row is a simulated design, and gives how often the lower bound of `confidence_bound` on B10
holds. Every test counts, with or without a failure or an estimate. Rows are chosen by their
numbers, from 1. The whole table takes about an hour.

A calibrated bound holds just when the p-value of the true B10 exceeds its tail, which needs no
search. So coverage is measured on many tests, and the bounds themselves are found for a few.
"""

import sys

import numpy as np
from scipy.optimize import brentq

import stepstress_nb as ss
from stepstress_nb.inference.bounds import bound_of, method_for
from stepstress_nb.inference.confidence import Confidence
from stepstress_nb.inference.intervals.base import Limits
from stepstress_nb.inference.intervals.methods import METHODS
from stepstress_nb.inference.intervals.no_maximum import supremum
from stepstress_nb.inference.likelihood.constrained import best_with
from stepstress_nb.inference.likelihood.loglik import Likelihood
from stepstress_nb.inference.no_estimate import fit_if_possible
from stepstress_nb.inference.progress import Watch
from stepstress_nb.models.binding import bind
from stepstress_nb.models.sampling import Sampler
from stepstress_nb.models.scheme import Experiment, Scheme
from stepstress_nb.models.structure import Structure

RUNS, SEARCHED, LEVELS = 4000, 200, (0.9, 0.95)
SHAPES = {"weibull": {"shape": 2}, "lognormal": {"sigma": 0.8}, "loglogistic": {"shape": 2.5}}


def plan(changes, stresses, **more):
    return ss.Plan(changes, 1000, stresses, stress_unit="C", use_stress=55, **more)


#: The plans, and each one's share of the units.
TESTS = {
    "three groups": ([plan([], [stress]) for stress in (85, 105, 125)], [3, 3, 2]),
    "two groups, inspected": (
        [plan([], [stress], inspection_times=[168, 500, 1000]) for stress in (105, 125)],
        [1, 1],
    ),
    "three steps": ([plan([500, 800], [85, 105, 125])], [1]),
    "two steps": ([plan([700], [95, 125])], [1]),
    "two steps, no relation": ([plan([700], [95, 125]).replace(use_stress=95)], [1]),
    "one stress": ([plan([], [125])], [1]),
}
#: The test, the family, the units in all, the failures expected, and the known values.
DESIGNS = [
    *(("three groups", "weibull", 80, failures, []) for failures in (1, 3, 8, 15)),
    ("three groups", "lognormal", 296, 5, []),
    ("three groups", "exponential", 104, 3, []),
    ("three groups", "weibull", 160, 8, ["shape"]),
    ("three groups", "weibull", 160, 15, ["slope", "shape"]),
    ("two groups, inspected", "weibull", 100, 10, []),
    *(("three steps", "weibull", 50, failures, []) for failures in (2, 5, 15)),
    ("three steps", "exponential", 300, 4, []),
    ("three steps", "weibull", 100, 1, ["slope"]),
    ("three steps", "lognormal", 100, 4, ["slope"]),
    ("two steps", "loglogistic", 200, 8, []),
    ("two steps, no relation", "exponential", 50, 10, []),
    ("one stress", "weibull", 231, 3, ["slope"]),
    *(("one stress", "exponential", 231, failures, ["slope"]) for failures in (1, 2.5)),
]


def true_models(plans, units, family, failures):
    """At 0.7 eV, with the life that makes so many failures expected."""

    def models(intercept):
        values = {"intercept": intercept, "slope": 0.7, **SHAPES.get(family, {})}
        return [ss.Model(family, each, relation="arrhenius", **values) for each in plans]

    def excess(intercept):
        counts = map(ss.Model.expected_failures, models(intercept), units)
        return sum(each.sum() for each in counts) - failures

    return models(brentq(excess, -20, 0))


def samples_in(data, run, plans):
    group, _, time, count = (np.hstack(each)[run] for each in zip(*data.kinds, strict=True))
    failed = np.arange(time.size) < time.size - data.working.time.shape[1]
    return [
        ss.Sample(time[own], each, failed=failed[own], counts=count[own])
        for number, each in enumerate(plans)
        for own in [(group == number) & (count > 0)]
    ]


def pvalues(structure, experiment, data, point, rng):
    """Of the true B10 in each test, against a longer one, as a calibrated bound sets them."""
    target = bind(structure, ss.life_quantile(0.1))
    fits = supremum(experiment, Likelihood.of(structure, data))
    core, found = target.core(point[None])[0], np.ones(len(data))
    rows = np.flatnonzero((data.failures > 0) & (target.core(fits.points) > core))
    limits = Limits(fits.take(rows), [target])
    limits.draw([METHODS["calibrated"]], 59, rng, Watch())
    found[rows] = METHODS["calibrated"].tail_chances(limits, 0, core, point)[0]
    if (none := np.flatnonzero(data.failures == 0)).size:
        held = best_with(fits.likelihood.take(none[:1]), target, np.array([core]), point[None])
        found[none] = np.exp(held.value[0])
    return found


def row(seed, test, family, n, failures, known, runs=RUNS, searched=SEARCHED):
    (plans, shares), rng, b10 = TESTS[test], np.random.default_rng(seed), ss.life_quantile(0.1)
    units = [n * share // sum(shares) for share in shares]
    model = true_models(plans, units, family, failures)[0]
    truth, params = model.value(b10), model.params
    options = {"relation": "arrhenius", "fixed": {name: params[name] for name in known}}
    if "no relation" in test:
        params = {f"theta{step}": model.value(ss.mean_life(step=step)) for step in (1, 2)}
        options = {}
    structure = Structure(family, plans, **options)
    experiment = Experiment(list(map(Scheme.planned, plans, units)))
    point = structure.parameters.point(params)
    data = Sampler(experiment).draw(structure.damage(np.tile(point, (runs, 1))), rng)

    holds = pvalues(structure, experiment, data, point, rng)[:, None] > 1 - np.array(LEVELS)
    others_apply = structure.size == 1 or not structure.relation
    bounds, estimated = [], []
    for run in range(runs if others_apply else searched):
        subject = fit_if_possible(samples_in(data, run, plans), family, **options)
        asked = [Confidence(None, level, "lower", 199, run) for level in LEVELS]
        if method_for(subject, b10, asked[0]) != "calibrated":
            holds[run] = [bound_of(subject, b10, each).low <= truth for each in asked]
        if run < searched:
            bounds.append(bound_of(subject, b10, asked[0]).low / truth)
            estimated.append(isinstance(subject, ss.Fit))
    bounds = np.array(bounds)
    cells = [test, family, n, failures, " and ".join(known) or "nothing"]
    cells += [f"{100 * each:.1f}" for each in holds.mean(axis=0)]
    cells += [f"{100 - 100 * np.mean(each):.0f}" for each in (estimated, bounds > 0)]
    cells += [f"{np.median(bounds[bounds > 0]):.2g}", f"{100 * np.mean(bounds <= 1):.1f}"]
    return "| " + " | ".join(map(str, cells)) + " |"


if __name__ == "__main__":
    for number in map(int, sys.argv[1:] or range(1, len(DESIGNS) + 1)):
        print(row(number, *DESIGNS[number - 1]), flush=True)
