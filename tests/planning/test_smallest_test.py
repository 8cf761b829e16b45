"""The fewest units, against every plan of a grid, from any start and in any unit of time."""

from itertools import combinations

import numpy as np
import pytest
from scipy import stats

import stepstress_nb as ss
from stepstress_nb.planning.criteria import Criterion
from stepstress_nb.planning.proposal import smallest_test

B10 = ss.life_quantile(0.1)
SHAPES = {"exponential": None, "weibull": "shape", "lognormal": "sigma", "loglogistic": "shape"}


def design(seed, start=0, scale=1.0):
    """A guess, with change times drawn by `start` and every time multiplied by `scale`."""
    rng = np.random.default_rng(seed)
    family, steps = list(SHAPES)[seed % 4], int(rng.choice([2, 3, 3, 4]))
    stresses = 60 + np.cumsum(rng.uniform(12, 30, steps))
    changes = np.sort(np.random.default_rng([seed, start]).uniform(1, 999, steps - 1))
    plan = ss.Plan(scale * changes, scale * 1000, stresses, stress_unit="C", use_stress=40)
    values = {"slope": rng.uniform(0.5, 0.9)}
    if SHAPES[family]:
        values[SHAPES[family]] = rng.uniform(0.7, 2.5)
    life = {B10: scale * 10 ** rng.uniform(3.2, 4.3)}
    guess = ss.planning_values(family, plan, life, relation="arrhenius", **values)
    return guess, {
        "factor": rng.uniform(1.5, 4),
        "min_failures": rng.choice([0, 2, 5, 5, 10]),
        "fixed": ["slope"] if rng.random() < 0.25 else [],
    }


def fewest_on_a_grid(guess, factor, min_failures, fixed):
    one = ss.assess_plan(guess, B10, n=1, fixed=fixed).model
    count = {2: 1000, 3: 90, 4: 26}[guess.plan.steps]
    times = 1000 * (1 - np.linspace(0, 1, count + 2)[-2:0:-1] ** 2)
    grid = np.array(list(combinations(times, guess.plan.steps - 1)))
    variance, shares = Criterion(one, B10).evaluate(one._scheme(1), grid)
    for_precision = variance * (stats.norm.ppf(0.975) / np.log(factor)) ** 2
    for_floor = min_failures / shares.min(axis=1).clip(1e-30)
    return max(np.ceil(np.maximum(for_precision, for_floor).min()), len(guess.params) - len(fixed))


def assert_fewest(seed):
    guess, asked = design(seed)
    found, floor = smallest_test(guess, B10, **asked), asked["min_failures"]
    slack = 1.01 if found.plan.steps < guess.plan.steps else 1
    assert found.n <= np.ceil(slack * fewest_on_a_grid(guess, **asked))
    assert found.precision["factor"].iloc[0] <= asked["factor"]
    assert found.expected_failures.min() >= floor * (1 - 1e-6)

    again = smallest_test(design(seed, start=1)[0], B10, **asked)
    assert (again.n, again.plan) == (found.n, found.plan)
    options = {"min_failures": floor, "fixed": asked["fixed"]}
    best = ss.optimal_plan(guess, B10, found.n, **options)
    assert best.variance <= found.variance * (slack + 2e-5)
    for start, scale in (2, 3600), (3, 1 / 8766):
        other = design(seed, start, scale)[0]
        assert smallest_test(other, B10, **asked).n == found.n
        variance = ss.optimal_plan(other, B10, found.n, **options).variance
        assert variance == pytest.approx(best.variance, rel=1e-5)


def test_no_plan_on_a_grid_needs_fewer_units_whatever_the_start_and_the_unit():
    assert_fewest(23)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10, 18))
def test_the_same_over_many_designs(seed):
    assert_fewest(seed)


@pytest.mark.parametrize("changes", [[333, 667], [843, 961], [10, 20]])
def test_a_short_middle_step_is_found_from_any_start(changes):
    plan = ss.Plan(changes, 1000, [85, 105, 125], stress_unit="C", use_stress=40)
    guess = ss.planning_values(
        "weibull", plan, {B10: 2e4}, relation="arrhenius", slope=0.7, shape=2
    )
    found = smallest_test(guess, B10, factor=2, min_failures=5, level=0.9)
    assert (found.n, found.plan.change_times) == (262, (919, 939))
    fewer = ss.optimal_plan(guess, B10, 261, min_failures=5, level=0.9)
    assert fewer.precision["factor"].iloc[0] > 2


def test_in_whole_cycles_it_is_the_best_of_every_plan():
    def guess(changes):
        plan = ss.Plan(changes, 14, [1, 2, 3], use_stress=0)
        return ss.Model("geometric", plan, relation="log-linear", intercept=5, slope=-1.2)

    life, asked = ss.mean_life(), {"factor": 3, "min_failures": 5}
    every = [ss.units_needed(guess(c), life, **asked).n for c in combinations(range(1, 14), 2)]
    assert smallest_test(guess([1, 2]), life, **asked).n == min(every)
