"""Optimal plans, against closed forms and searches over every plan of a grid."""

import pickle
from itertools import combinations

import numpy as np
import pytest

import stepstress_nb as ss
from stepstress_nb.models.families import FAMILIES
from stepstress_nb.models.structure import Structure
from stepstress_nb.planning.criteria import Criterion

USE_MEAN = ss.mean_life(stress=0)


def exponential(plan):
    slope = np.log(150 / 1300)
    line = {"intercept": np.log(1300) - 1.5 * slope, "slope": slope}
    return ss.Model("exponential", plan, relation="log-linear", **line)


def two_steps(end=1000):
    return exponential(ss.Plan([500], end, [1.5, 2.5]))


def random_case(family, steps, seed):
    """A guess, a criterion and a floor, with every feature of a plan now and then."""
    rng = np.random.default_rng([seed, steps, list(FAMILIES).index(family)])
    life = rng.uniform(8, 40) if family == "geometric" else 10 ** rng.uniform(-3, 5)
    stresses = np.cumsum(rng.uniform(0.3, 1, steps))
    stresses = rng.permutation(stresses) if rng.random() < 0.15 else stresses
    end = life * 10 ** rng.uniform(-0.5, 0.5) if rng.random() < 0.75 else None
    looks = np.sort(end * rng.uniform(0.05, 1, 7)) if end and rng.random() < 0.35 else None
    changes = np.arange(1, steps) * (end or life) / steps
    if family == "geometric":
        end, changes = end and np.ceil(end) + 5, np.arange(1, steps)
        looks = None if looks is None else np.unique([*np.ceil(looks), end - 1, end - 2, 1])
    stop = int(rng.integers(12, 30)) if rng.random() < 0.15 else None
    plan = ss.Plan(changes, end, stresses, inspection_times=looks, stop_at_failure=stop)
    structure = Structure(family, [plan], "log-linear" if rng.random() < 0.6 else None)
    drop = rng.uniform(0.5, 2.5 if family == "geometric" else 6)
    lives = np.log(life) - drop * (stresses - stresses.min()) / np.ptp(stresses)
    scales = [np.log(life) - drop / 2, -drop / 2] if structure.relation else lives
    point = np.array([*scales, rng.uniform(-0.7, 1.5)][: structure.size])
    where = {"stress": rng.uniform(-1, 1)} if structure.relation else {"step": 1 + seed % steps}
    goals = ["D", "A", ss.life_quantile(0.1, **where), ss.life_quantile(0.5, **where)]
    floor = rng.uniform(0.5, 8 / steps) if rng.random() < 0.4 else 0
    return ss.Model._of(structure, point), goals[rng.integers(4)], floor


def grid_of(guess, count):
    """Every plan whose changes lie on a grid; for geometric lives, on whole cycles."""
    plan = guess.plan
    last = plan.end_time or sum(guess.at(step=j).ppf(0.995) for j in range(1, plan.steps))
    if guess.family == "geometric":
        times = np.arange(1, min(last, 3 * count))
    else:
        ends = np.geomspace(1e-4, 0.3, count // 4)
        shares = [*np.linspace(0, 1, count // 2)[1:-1], *ends, *(1 - ends)]
        times = np.unique([*last * np.array(shares), *(plan.inspection_times or [0])[:-1]])
    return np.array(list(combinations(times, plan.steps - 1)), dtype=float)


def assert_beats_the_grid(family, steps, seed):
    guess, goal, floor = random_case(family, steps, seed)
    grid = grid_of(guess, {2: 1000, 3: 60, 4: 24}[steps] // (1 + 2 * (family == "geometric")))
    values, failures = Criterion(guess, goal).evaluate(guess._scheme(30), grid)
    least = values[failures.min(axis=1) >= floor].min(initial=np.inf)
    try:
        best = ss.optimal_plan(guess, goal, n=30, min_failures=floor)
    except ss.DataError:
        assert least == np.inf
        return
    assert best.variance <= least * (1.01 if best.plan.steps < steps else 1 + 2e-5)
    assert best.expected_failures.min() >= floor * (1 - 1e-7)


@pytest.mark.parametrize(("steps", "seeds"), [(2, 12), (3, 2)])
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.slow
def test_no_plan_on_a_grid_beats_the_optimum(family, steps, seeds):
    for seed in range(seeds):
        assert_beats_the_grid(family, steps, seed)


@pytest.mark.parametrize(
    "case",
    [
        ("exponential", 2, 54),
        ("exponential", 2, 71),
        ("weibull", 2, 62),
        ("lognormal", 3, 11),
        ("lindley", 4, 0),
        ("geometric", 4, 0),
    ],
)
def test_narrow_minima_before_inspections_and_four_steps_beat_the_grid(case):
    assert_beats_the_grid(*case)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_batch_of_change_times_matches_each_plan_on_its_own(family):
    for seed in range(6):
        guess, goal, _ = random_case(family, 3, seed)
        grid = grid_of(guess, 8)
        grid = grid[:: len(grid) // 3]
        values, failures = Criterion(guess, goal).evaluate(guess._scheme(30), grid)
        for changes, value, counts in zip(grid, values, failures, strict=True):
            alone = ss.assess_plan(
                guess.replace(guess.plan.replace(change_times=changes)), goal, n=30
            )
            assert alone.variance == pytest.approx(value, rel=1e-5)
            assert alone.expected_failures == pytest.approx(counts)


@pytest.mark.parametrize(
    ("end", "change", "variance"), [(None, 1275.078, 16), (1000, 768.678, 19.17152)]
)
def test_exponential_optima_match_the_reference_values(end, change, variance):
    best = ss.optimal_plan(two_steps(end), USE_MEAN, n=40)
    assert best.plan.change_times[0] == pytest.approx(change, abs=5e-4)
    assert 40 * best.variance == pytest.approx(variance, abs=5e-6)
    assert best.plan.replace(change_times=[500]) == best.given.plan == two_steps(end).plan
    assert not best.degenerate


@pytest.mark.parametrize("letter", ["D", "A"])
def test_with_no_end_d_and_a_share_the_failures_equally(letter):
    guess = ss.Model("exponential", ss.Plan([1, 2, 3]), theta1=900, theta2=50, theta3=7, theta4=0.1)
    best = ss.optimal_plan(guess, letter, n=40)
    assert best.expected_failures == pytest.approx([10] * 4, rel=1e-4)
    assert best.variance == pytest.approx({"D": 0.1, "A": 0.4}[letter])


@pytest.mark.parametrize("seed", range(8))
def test_geometric_optimum_matches_a_search_over_all_whole_change_times(seed):
    rng = np.random.default_rng(seed)
    end = int(10 ** rng.uniform(0.5, 5.5))
    first, second = 1.2 + end * 10 ** rng.uniform([-0.5, -2], [1, -0.5])
    guess = ss.Model("geometric", ss.Plan([1], end), theta1=first, theta2=second)
    change = np.arange(1, end)
    passing = np.exp(change * np.log1p(-1 / first))
    failures = 1 - passing, -passing * np.expm1((end - change) * np.log1p(-1 / second))
    one, other = (1 - 1 / first) / failures[0], (1 - 1 / second) / failures[1]
    for letter, variance in {"A": one + other, "D": np.sqrt(one * other)}.items():
        best = ss.optimal_plan(guess, letter, n=20)
        assert best.plan.change_times == (change[variance.argmin()],)
        assert 20 * best.variance == pytest.approx(variance.min())


def test_steps_of_a_billion_cycles_match_exponential_lives():
    plan, means = ss.Plan([1, 2], 3e9), {"theta1": 4e9, "theta2": 1e9, "theta3": 2e8}
    whole, smooth = (
        ss.optimal_plan(ss.Model(family, plan, **means), "A", n=30).plan.change_times
        for family in ("geometric", "exponential")
    )
    assert whole == pytest.approx(smooth, rel=1e-5)
    assert all(time == round(time) for time in whole)


@pytest.mark.parametrize("goal", ["D", "A", "quantile", "reliability"])
@pytest.mark.parametrize("family", ["exponential", "weibull", "lognormal", "loglogistic"])
def test_the_optimum_does_not_depend_on_the_units_of_time_or_stress(family, goal):
    def best(time, zero, degree):
        plan = ss.Plan([time], 900 * time, zero + degree * np.array([2, 3]), use_stress=zero)
        line = {"intercept": 10 + np.log(time) + 1.7 * zero / degree, "slope": -1.7 / degree}
        shape = dict.fromkeys(filter(None, [FAMILIES[family].shape_name]), 1.4)
        guess = ss.Model(family, plan, relation="log-linear", **line, **shape)
        wanted = {"quantile": ss.life_quantile(0.1), "reliability": ss.reliability(2000 * time)}
        found = ss.optimal_plan(guess, wanted.get(goal, goal), n=30)
        return found.plan.change_times[0] / time, found.variance

    assert best(1e-9, 273, 1e-3) == pytest.approx(best(1, 0, 1), rel=1e-5)
    assert best(3.6e9, -5e6, 1e6) == pytest.approx(best(1, 0, 1), rel=1e-5)


def test_a_middle_stress_gets_no_time_unless_a_floor_keeps_it():
    guess = exponential(ss.Plan([100, 200], None, [1.5, 2, 2.5]))
    best = ss.optimal_plan(guess, USE_MEAN, n=40)
    assert best.degenerate and "give step 2 no length" in repr(best)
    assert best.plan.change_times == pytest.approx([1275.078], rel=1e-5)
    assert (best.plan.stresses, best.kept_steps) == ((1.5, 2.5), (1, 3))
    assert 40 * best.variance == pytest.approx(16, rel=1e-5)
    kept = ss.optimal_plan(guess, USE_MEAN, n=40, min_failures=[0, 8, 0])
    assert not kept.degenerate and kept.expected_failures[1] == pytest.approx(8)


@pytest.mark.parametrize("family", ["geometric", "exponential"])
@pytest.mark.parametrize(
    ("end", "quantity", "words"),
    [
        (30, "theta1", "give step 2 no length"),
        (30, "theta2", "give step 1 no length"),
        (None, "theta1", "never reach step 2"),
    ],
)
def test_one_mean_alone_is_best_estimated_at_constant_stress(family, end, quantity, words):
    guess = ss.Model(family, ss.Plan([5], end), theta1=10, theta2=5)
    best = ss.optimal_plan(guess, quantity, n=20)
    assert best.degenerate and words in best.notes[0]
    assert best.plan == ss.Plan([], end)
    assert dict(best.model.params) == {"theta1": guess.params[quantity]}
    alone = ss.assess_plan(best.model, "theta1", n=20)
    assert best.variance == pytest.approx(alone.variance, rel=1e-4)


def test_a_change_between_equal_stresses_is_said_to_be_free():
    best = ss.optimal_plan(exponential(ss.Plan([1, 2], 1000, [1.5, 1.5, 2.5])), USE_MEAN, n=40)
    assert best.degenerate and best.plan.change_times[-1] == pytest.approx(768.678, abs=0.01)


def test_each_remedy_for_an_impossible_floor_works():
    with pytest.raises(ss.DataError, match=r"min_failures to 17\.7, or test 41 units.*end_time"):
        ss.optimal_plan(two_steps(), USE_MEAN, n=40, min_failures=18)
    for end, n, floor in [(1000, 40, 17.7), (1000, 41, 18), (1100, 40, 18), (None, 40, 20)]:
        best = ss.optimal_plan(two_steps(end), USE_MEAN, n=n, min_failures=floor)
        assert best.expected_failures.min() >= floor - 1e-6


def test_too_few_inspections_are_named():
    guess = ss.Model("weibull", ss.Plan([5], inspection_times=[4, 9]), scale1=9, scale2=4, shape=2)
    with pytest.raises(ss.DataError, match="Add inspections"):
        ss.optimal_plan(guess, n=30)


def test_efficiency_and_the_robust_plan_match_the_exponential_formula():
    change = np.linspace(1, 999, 99801)

    def efficiency(first, second):
        passing = np.exp(-change / first)
        variance = 2.5**2 / (1 - passing) + 1.5**2 / (passing * -np.expm1((change - 1000) / second))
        return variance.min() / variance

    factors = [(1, 1), (1 / 3, 1 / 3), (1 / 3, 3), (3, 1 / 3), (3, 3)]
    each = np.array([efficiency(1300 * one, 150 * other) for one, other in factors])
    table = ss.plan_efficiency(two_steps(), USE_MEAN, n=40, within=3)
    assert table["efficiency"].to_numpy() == pytest.approx(each[:, 49900], rel=1e-6)
    assert table.index[2] == "life 1 ÷ 3, life 2 × 3"
    robust = ss.optimal_plan(two_steps(), USE_MEAN, n=40, within=3)
    assert robust.plan.change_times[0] == pytest.approx(change[each.min(axis=0).argmax()], abs=0.02)
    assert f"at least {each.min(axis=0).max():.1%}" in repr(robust)


@pytest.mark.slow
def test_a_robust_plan_of_three_steps_over_two_families_beats_a_grid():
    plan = ss.Plan([3, 6], 12, [1, 2, 3], use_stress=0)
    guesses = [
        ss.Model("weibull", plan, relation="log-linear", intercept=4, slope=-1, shape=2),
        ss.Model("lognormal", plan, relation="log-linear", intercept=3, slope=-0.6, sigma=0.8),
    ]
    goal, grid = ss.life_quantile(0.1), grid_of(guesses[0], 60)
    robust = ss.optimal_plan(guesses[0], goal, n=30, within=guesses[1:])
    found = ss.plan_efficiency(robust.model, goal, n=30, within=guesses[1:])["efficiency"].min()
    each = [
        ss.optimal_plan(guess, goal, n=30).variance
        / Criterion(guess, goal).evaluate(guess._scheme(30), grid)[0]
        for guess in guesses
    ]
    assert np.min(each, axis=0).max() <= found < 1


def test_a_fit_is_a_guess_and_keeps_its_known_ratio():
    fit = ss.fit(ss.load_dataset("geometric_example"), "geometric", ratio=0.5)
    best = ss.optimal_plan(fit, "theta1", n=20)
    assert best.given.model == fit.model and best.information.shape == (1, 1)
    assert best.variance < ss.optimal_plan(fit.model.replace(), "theta1", n=20).variance
    assert repr(pickle.loads(pickle.dumps(best))) == repr(best)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"n": None}, "n must be a number"),
        ({"guess": "weibull"}, "A Model is needed"),
        ({"guess": two_steps().at(step=1)}, "2 to 20 steps"),
        ({"guess": exponential(ss.Plan([1], 2, [3, 3]))}, "only one stress"),
        ({"guess": ss.Model("geometric", ss.Plan([2]), theta1=3, theta2=1)}, "mean above 1"),
        ({"criterion": "E"}, "no quantity 'E'"),
        ({"criterion": ss.reliability(0, stress=0)}, "no variance"),
        ({"criterion": ss.acceleration_factor(step=1)}, "no variance"),
        ({"min_failures": [1, 2, 3]}, "one for each step"),
        ({"min_failures": -1}, "0 or more"),
        ({"within": 0.5}, "factor above 1"),
        ({"within": []}, "at least 1"),
        ({"within": [3]}, "A Model is needed"),
        ({"level": 95}, "write 0.95"),
    ],
)
def test_bad_requests_say_what_to_change(arguments, words):
    with pytest.raises(ss.DataError, match=words):
        ss.optimal_plan(**{"guess": two_steps(), "n": 40, **arguments})
