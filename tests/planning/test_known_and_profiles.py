"""Planning with known values, several profiles, any history, and from a life or two."""

import pickle
from itertools import product

import numpy as np
import pytest

import stepstress_nb as ss
from stepstress_nb.models.families import FAMILIES
from tests.planning.test_optimal import random_case
from tests.support.histories import DUTY, RAMPS, four_steps

UP, B10 = four_steps().plan, ss.life_quantile(0.1)
DOWN, STEADY = ss.Plan([30], 650, [145, 95]), ss.Plan([], 650, [125])
GUESS = ss.planning_values("weibull", UP, {B10: 21573}, relation="arrhenius", slope=0.7, shape=2)
TWO = ss.Plan(
    [200, 400],
    650,
    {"heat": [85, 85, 125], "damp": [60, ss.Ramp(60, 90), 70]},
    stress_unit={"heat": "C"},
    use_stress={"heat": 40, "damp": 50},
)
HOURS = np.linspace(0, 650, 3001)
CYCLED = ss.Plan([10, 20], 650, [95, ss.Ramp(95, 135), 135], period=30, stress_unit="C")
PLANS = {
    "steps": UP,
    "ramps": RAMPS,
    "inspected ramps": RAMPS.replace(inspection_times=[200, 350, 450, 550]),
    "stopped ramps": RAMPS.replace(stop_at_failure=12_000),
    "cycled": CYCLED,
    "cycled steps": CYCLED.replace(stresses=[95, 115, 135]),
    "short log": ss.Plan.from_log([0, 250, 250, 650], [90, 100, 130, 120], stress_unit="C"),
    "long log": ss.Plan.from_log(HOURS, 110 + 25 * np.sin(HOURS / 9), stress_unit="C"),
    "two stresses": TWO,
}


def guess_on(name, family, **options):
    plan, shape = PLANS[name], dict.fromkeys(filter(None, [FAMILIES[family].shape_name]), 1.7)
    line = {"relation": "arrhenius", "slope": 0.7}
    if plan is TWO:
        line = {"relation": {"heat": "arrhenius", "damp": "power"}}
        line |= {"slope_heat": 0.5, "slope_damp": -2}
    left = {ss.reliability(650, plan=plan): 0.25}
    return ss.planning_values(family, plan, left, **line, **shape, **options)


@pytest.mark.parametrize(
    ("name", "family", "options"),
    [
        *zip(PLANS, ["weibull", "lognormal", "loglogistic"] * 3, [{}] * 9, strict=True),
        ("cycled steps", "exponential", {}),
        ("ramps", "exponential", {}),
        ("steps", "weibull", {"damage": "tampered-rate"}),
        ("steps", "lognormal", {"damage": "tampered-rate"}),
    ],
)
def test_precision_and_failures_match_a_huge_simulated_test(name, family, options):
    guess, n = guess_on(name, family, **options), 20_000
    use = {"stress": TWO.use_stress if guess.plan is TWO else 60}
    mission = TWO if guess.plan is TWO else UP if options else DUTY
    wanted = [ss.life_quantile(0.1, **use), ss.failure_rate(5000, **use), *list(guess.params)[1:]]
    wanted += [ss.life_quantile(0.1, plan=mission), ss.mean_life(plan=mission)]
    wanted += [ss.reliability(400, plan=mission), ss.failure_rate(400, plan=mission)]
    sample = guess.simulate(n, rng=0)
    for fixed in None, dict(list(guess.params.items())[1:2]):
        fit = ss.fit(sample, family, relation=guess.relation, fixed=fixed, **options)
        asked = [each for each in wanted if not fixed or each not in fixed]
        found = fit.summary(asked, method="wald").iloc[:, 1].to_numpy()
        expected = ss.assess_plan(fit, asked, n=n)
        assert expected.precision["standard_error"].to_numpy() == pytest.approx(found, rel=0.04)
    if not guess.plan.inspection_times:
        failures = ss.assess_plan(guess, n=n).expected_failures
        assert np.all(np.abs(sample.failures - failures) < 4 * np.sqrt(failures))
    assert "expected failures" in repr(expected)


@pytest.mark.parametrize("name", ["ramps", "cycled", "short log"])
def test_only_plain_steps_have_their_times_chosen(name):
    guess = guess_on(name, "weibull")
    with pytest.raises(ss.DataError, match="plain steps, not for a"):
        ss.optimal_plan(guess, n=20)
    with pytest.raises(ss.DataError, match="plain steps, not for a"):
        ss.length_needed(guess, "shape", n=20, factor=2)
    n = ss.units_needed(guess, "shape", factor=1.2).n
    factors = [ss.assess_plan(guess, "shape", n=k).precision["factor"].item() for k in (n - 1, n)]
    assert factors[1] <= 1.2 < factors[0]


def test_with_slope_and_shape_known_the_variance_is_one_over_the_failures():
    known = ss.assess_plan(GUESS, B10, n=20, fixed={"slope": 0.7, "shape": 2})
    assert known.variance == pytest.approx(1 / (4 * known.expected_failures.sum()))
    assert list(known.information) == ["intercept"]
    assert "Taken as known: slope = 0.7, shape = 2" in repr(known)
    assert ss.assess_plan(known.model, B10, n=20).variance == known.variance
    assert ss.assess_plan(GUESS, B10, n=20, fixed=["shape", "slope"]).variance == known.variance
    freed = ss.assess_plan(known.model, B10, n=20, fixed={})
    assert freed.variance == pytest.approx(ss.assess_plan(GUESS, B10, n=20).variance)
    needed = ss.units_needed(GUESS, B10, factor=1.2, fixed=["slope", "shape"]).n
    assert needed == np.ceil(20 * known.variance * (1.959964 / np.log(1.2)) ** 2)


def test_a_known_value_replaces_the_guess_and_keeps_the_middle_life():
    moved = ss.assess_plan(GUESS, B10, n=20, fixed={"slope": 0.9}).model
    ends = [[each.value(ss.mean_life(step=j)) for j in (1, 4)] for each in (GUESS, moved)]
    assert moved.params["slope"] == 0.9
    assert np.prod(ends[0]) == pytest.approx(np.prod(ends[1]))


def test_a_known_shape_with_a_known_ratio():
    fit = ss.fit(ss.load_dataset("solar_lighting"), "weibull", ratio=0.1)
    known = ss.assess_plan(fit, "scale1", n=35, fixed="shape")
    failures = known.expected_failures.sum()
    assert known.variance == pytest.approx(1 / (fit.params["shape"] ** 2 * failures))
    best = ss.optimal_plan(fit, "scale1", n=35, fixed="shape")
    assert best.kept_steps == (2,)
    assert best.model.params["scale1"] == pytest.approx(fit.params["scale2"])


def test_with_the_slope_known_the_hottest_stress_does_it_all():
    two = UP.replace(change_times=[300], stresses=[85, 145])
    guess = GUESS.replace(two, intercept=GUESS.params["intercept"] + 3)
    best = ss.optimal_plan(guess, B10, n=20, fixed="slope")
    assert best.plan == UP.replace(change_times=[], stresses=[145])
    assert ss.assess_plan(best.model, B10, n=20).variance == pytest.approx(best.variance, rel=1e-4)
    assert repr(pickle.loads(pickle.dumps(best))) == repr(best)
    short = ss.length_needed(guess, B10, n=20, factor=1.5, fixed=["slope", "shape"])
    assert short.plan.stresses == (145,)
    assert short.expected_failures.sum() == pytest.approx((1.959964 / np.log(1.5) / 2) ** 2, 1e-4)
    table = ss.plan_efficiency(guess, B10, n=20, fixed="slope", within=[guess.replace(slope=0.71)])
    own = ss.assess_plan(guess.replace(slope=0.71), B10, n=20, fixed="slope")
    assert table["variance"].iloc[1] == pytest.approx(own.variance)


def test_the_plan_for_the_four_step_fit_has_no_token_step():
    fit = ss.fit(four_steps(), "weibull", relation="arrhenius")
    best = ss.optimal_plan(fit, B10, n=20)
    assert best.plan.stresses == (85, 145) and best.plan.lengths.min() > 10
    assert "steps 2 and 3 no length" in best.notes[0]


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_what_is_said_of_an_optimum_holds_for_the_plan_that_is_run(family):
    for seed in range(20, 24):
        guess, goal, floor = random_case(family, 3, seed)
        best = ss.optimal_plan(guess, goal, n=30, min_failures=floor / 10)
        assert (
            best.expected_failures.min() > 1e-3
            or best.plan.lengths.min() > 1e-3 * best.plan.starts[-1]
        )
        if guess.relation and not isinstance(goal, str):
            alone = ss.assess_plan(best.model, goal, n=30)
            assert alone.variance == pytest.approx(best.variance, rel=2e-3)


def test_information_adds_over_profiles():
    both = ss.assess_plan(GUESS, B10, n=[12, 8], profiles=[UP, DOWN])
    each = [ss.assess_plan(GUESS, n=n, profiles=[p]) for n, p in ((12, UP), (8, DOWN))]
    assert both.information.to_numpy() == pytest.approx(sum(a.information for a in each).to_numpy())
    assert both.expected_failures == pytest.approx(np.hstack([a.expected_failures for a in each]))
    full = np.prod([1 - a.chance_of_empty_step for a in each])
    assert both.chance_of_empty_step == pytest.approx(1 - full)
    assert (both.n, both.units, both.plans[1].use_stress) == (20, (12, 8), 40)
    assert "Profile 2: 8 of the 20 units" in repr(both)
    assert ss.assess_plan(GUESS, n=21, profiles=[UP, DOWN]).units == (11, 10)


def test_a_second_profile_establishes_the_acceleration():
    assert "unlikely to establish" in repr(ss.assess_plan(GUESS, B10, n=8))
    assert "unlikely" not in repr(ss.assess_plan(GUESS, B10, n=8, profiles=[UP, DOWN]))


@pytest.mark.parametrize("criterion", [B10, "D", "shape", ["slope", "shape"]], ids=str)
@pytest.mark.parametrize("least", [0, 3])
def test_no_way_to_share_the_units_beats_the_best(criterion, least):
    profiles, n = [UP, DOWN, STEADY], 12
    best = ss.share_units(GUESS, criterion, profiles=profiles, n=n, min_units=least)
    ways = [u for u in product(range(least, n + 1), repeat=3) if sum(u) == n]
    every = [ss.assess_plan(GUESS, criterion, n=u, profiles=profiles).variance for u in ways]
    assert best.units == ways[np.argmin(every)]


def test_two_constant_stresses_share_as_the_formula_says():
    guess = ss.Model(
        "exponential", ss.Plan([], None, [2]), relation="log-linear", intercept=5, slope=-1
    )
    profiles = [ss.Plan([], None, [stress]) for stress in (1.5, 2, 2.5)]
    life = ss.mean_life(stress=0)
    best = ss.share_units(guess, life, profiles=profiles, n=800_000)
    assert best.units == pytest.approx((500_000, 0, 300_000), abs=20)
    sized = ss.units_needed(guess, life, factor=1.5, profiles=profiles)
    assert sized.n == np.ceil(16 * (1.959964 / np.log(1.5)) ** 2)


def test_profiles_with_no_relation_are_matched_by_stress():
    guess = ss.Model("exponential", ss.Plan([5], None, [1, 2]), theta1=10, theta2=3)
    profiles = [ss.Plan([], None, [2]), ss.Plan([], None, [1])]
    found = ss.assess_plan(guess, ss.mean_life(stress=2), n=[25, 4], profiles=profiles)
    assert found.precision.iloc[0, :2].tolist() == pytest.approx([3, 3 / 5])


@pytest.mark.parametrize("fixed", [None, "slope"])
def test_the_check_simulates_every_profile(fixed):
    options = {"n": [150, 0, 100], "profiles": [UP, STEADY, DOWN], "fixed": fixed, "rng": 0}
    table = ss.check_plan(GUESS, B10, method="wald-log", runs=300, **options).droplevel(0)
    theory, found = table.loc["standard error"]
    assert found == pytest.approx(theory, rel=0.15)
    assert ss.chance_of_no_estimate(GUESS, runs=20, **options).value == 0


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("relation", ["arrhenius", None])
def test_planning_values_give_back_the_model_that_they_came_from(family, relation):
    plan = ss.Plan([500], 1000, [85, 125], stress_unit="C")
    shape = FAMILIES[family].shape_name
    values = {ss.reliability(1000, stress=85): 0.97, ss.mean_life(stress=125): 700}
    if shape:
        values[ss.life_quantile(0.1, stress=125)] = 200
    guess = ss.planning_values(family, plan, values, relation=relation)
    assert [guess.value(each) for each in values] == pytest.approx(list(values.values()))
    assert len(ss.assess_plan(guess, n=9).information) == len(values)


def test_planning_values_from_a_life_and_an_activation_energy():
    scale = 21573 / np.sqrt(-np.log(0.9))
    intercept = np.log(scale) - 0.7 / (8.617333262e-5 * 313.15)
    assert dict(GUESS.params) == {"intercept": pytest.approx(intercept), "slope": 0.7, "shape": 2}


@pytest.mark.parametrize(
    ("values", "params", "words"),
    [
        (2e4, {"slope": 0.7, "shape": 2}, "must map quantities"),
        ({B10: 2e4}, {"slope": 0.7}, "open parameter.*intercept, shape"),
        ({B10: 2e4}, {"slope": 0.7, "beta": 2}, "no parameter 'beta'"),
        ({B10: -1}, {"slope": 0.7, "shape": 2}, "above 0"),
        ({ss.reliability(9): 90}, {"slope": 0.7, "shape": 2}, "between 0 and 1"),
        ({B10: 2e4, ss.mean_life(): 5e4}, {"shape": 2}, "do not settle"),
        ({B10: 2e4, ss.life_quantile(0.5): 1e4}, {"slope": 0.7}, "do not settle"),
    ],
)
def test_bad_planning_values(values, params, words):
    with pytest.raises(ss.DataError, match=words):
        ss.planning_values("weibull", UP, values, relation="arrhenius", **params)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"fixed": "beta"}, "no parameter 'beta'"),
        ({"fixed": ["intercept", "slope", "shape"]}, "no test is needed"),
        ({"fixed": "slope", "criterion": "slope"}, "follows from the known values"),
        ({"profiles": []}, "at least 1"),
        ({"profiles": [GUESS]}, "must be a Plan"),
        ({"profiles": [STEADY, STEADY]}, "only one stress"),
        ({"profiles": [UP, DOWN.replace(time_unit="d")]}, "differ in time_unit"),
        ({"profiles": [UP, DOWN.replace(stop_at_failure=1)]}, "stops at a set failure"),
        ({"min_units": 11}, "Lower min_units"),
    ],
)
def test_bad_shares(options, words):
    with pytest.raises(ss.DataError, match=words):
        ss.share_units(GUESS, **{"profiles": [UP, DOWN], "n": 20, **options})
