"""What holds for the bound of any test, over seeded random designs with few failures."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest

import stepstress_nb as ss
from stepstress_nb.inference.bounds import bound_of
from stepstress_nb.inference.confidence import Confidence
from stepstress_nb.inference.no_estimate import fit_if_possible

SHAPES = {"exponential": {}, "weibull": {"shape": 2}, "lognormal": {"sigma": 0.7}}
QUICK, THOROUGH = range(9), [pytest.param(seed, marks=pytest.mark.slow) for seed in range(9, 45)]


@cache
def design(seed):
    """The family, the known values, and each group's plan and rows, in hours and Celsius."""
    rng, family = np.random.default_rng(seed), list(SHAPES)[seed % 3]
    heats = np.sort(rng.choice(np.arange(80.0, 150, 5), 3, replace=False))
    plans = [{"change_times": [], "stresses": [heat]} for heat in heats]
    if rng.random() < 0.4:
        plans = [{"change_times": [400.0, 750.0], "stresses": list(heats)}]
        plans += [{"change_times": [], "stresses": [heats[1]]}] * int(rng.integers(2))
    looks = {"inspection_times": [200.0, 400.0, 750.0, 1000.0]} if rng.random() < 0.25 else {}
    intercept = rng.uniform(6.3, 8.3) - 0.7 / (8.617e-5 * (heats[-1] + 273.15))
    values = {"slope": 0.7, **SHAPES[family]}
    groups = []
    for plan in (each | looks | {"end_time": 1000.0} for each in plans):
        truth = ss.Plan(**plan, stress_unit="C")
        model = ss.Model(family, truth, relation="arrhenius", intercept=intercept, **values)
        sample = model.simulate(int(rng.integers(10, 50)), rng)
        groups.append((plan, (sample.times, sample.failed, sample.counts)))
    return family, {name: value for name, value in values.items() if rng.random() < 0.3}, groups


def analysed(seed, time=1.0, fahrenheit=False, backwards=False):
    family, fixed, groups = design(seed)
    order, samples = slice(None, None, -1 if backwards else 1), []

    def heat(celsius):
        return np.multiply(celsius, 1.8) + 32 if fahrenheit else celsius

    for plan, rows in groups[order]:
        times, failed, counts = (each[order] for each in rows)
        restated = {k: np.multiply(v, time) for k, v in plan.items() if k != "stresses"}
        restated |= {"stresses": heat(plan["stresses"]), "use_stress": heat(50.0)}
        own = ss.Plan(**restated, stress_unit="F" if fahrenheit else "C")
        samples.append(ss.Sample(times * time, own, failed=failed, counts=counts))
    return fit_if_possible(samples, family, relation="arrhenius", fixed=fixed)


def bound(subject, quantity, level=0.9):
    return bound_of(subject, quantity, Confidence(None, level, "lower", 100, 0))


@pytest.mark.parametrize("seed", [*QUICK, *THOROUGH])
def test_units_and_order_change_no_answer(seed):
    b10, plain = ss.life_quantile(0.1), analysed(seed)
    wanted = bound(plain, b10)
    for time, others in (3600.0, {"fahrenheit": True}), (1 + 1e-12, {"backwards": True}):
        restated = analysed(seed, time, **others)
        found = bound(restated, b10)
        assert (type(restated), found.method) == (type(plain), wanted.method)
        assert found.low / time == pytest.approx(wanted.low, rel=1e-3)


@pytest.mark.parametrize("seed", [*QUICK, *THOROUGH])
def test_a_bound_is_on_the_safe_side_of_its_estimate_and_moves_with_the_level(seed):
    subject = analysed(seed)
    quantity = [ss.life_quantile(0.1), ss.failure_rate(5000), ss.reliability(2000)][seed // 3 % 3]
    found = [bound(subject, quantity, level) for level in (0.6, 0.9, 0.91, 0.95)]
    way = 1 if found[0].side == "lower" else -1
    values = [each.low if way > 0 else each.high for each in found]
    if isinstance(subject, ss.Fit):
        values.insert(0, subject.estimate(quantity))
    assert all(way * a >= way * b for a, b in pairwise(values))
    # A success-run bound is the length of the test at every level that the units suffice for.
    assert values[0] != values[-1] or values[0] in (0, np.inf) or "no unit" in found[0].note


def test_the_designs_reach_every_kind_of_answer():
    kinds = {(isinstance(s, ss.Fit), s._structure.size == 1) for s in map(analysed, QUICK)}
    assert {(True, True), (True, False), (False, False)} <= kinds
