"""A slip in a planning value is refused or remarked on, by every function that plans."""

import pytest

import stepstress_nb as ss

B10 = ss.life_quantile(0.1)
LABELS = {"stress_unit": "C", "time_unit": "h", "use_stress": 55}
STEPS, OVEN = ss.Plan([500], 1000, [85, 125], **LABELS), ss.Plan([], 1000, [125], **LABELS)


def guess(slope=0.7, life=4000):
    return ss.planning_values(
        "weibull", STEPS, {B10: life}, relation="arrhenius", slope=slope, shape=2
    )


def demonstration(slope=0.7, plan=OVEN, **asked):
    known = {"relation": "arrhenius", "fixed": {"slope": slope, "shape": 2}}
    return ss.demonstration_plan(plan, "weibull", B10, **known, **asked)


def outcome(function, *arguments, **options):
    """All that the user reads, whether that is a result or a refusal."""
    try:
        return " ".join(repr(function(*arguments, **options)).split())
    except ss.DataError as error:
        return str(error)


PLANNERS = {
    "assess_plan": lambda g: ss.assess_plan(g, B10, n=40),
    "optimal_plan": lambda g: ss.optimal_plan(g, B10, 40),
    "a floor": lambda g: ss.optimal_plan(g, B10, 40, min_failures=19.9),
    "units_needed": lambda g: ss.units_needed(g, B10, factor=2),
    "out of reach": lambda g: ss.units_needed(g, B10, factor=1.0001),
    "length_needed": lambda g: ss.length_needed(g, B10, n=5, factor=1.1),
    "share_units": lambda g: ss.share_units(g, B10, profiles=[STEPS, OVEN], n=40),
    "plan_efficiency": lambda g: ss.plan_efficiency(g, B10, n=40, within=[g]),
    "check_plan": lambda g: ss.check_plan(g, B10, n=200, runs=5, rng=0, method="wald-log"),
    "chance_of_no_estimate": lambda g: ss.chance_of_no_estimate(g, n=40, runs=5, rng=0),
}


@pytest.mark.parametrize("plan", PLANNERS.values(), ids=PLANNERS)
def test_an_energy_in_another_unit_is_refused_and_a_wrong_sign_is_remarked_on(plan):
    with pytest.raises(ss.DataError, match=r"is 70, which is too large to be in eV.*kJ/mol"):
        plan(guess().replace(slope=70, intercept=-2100))
    assert "life rises with the stress. Check its sign" in outcome(plan, guess(-0.1, life=150))
    assert "Check" not in outcome(plan, guess())


@pytest.mark.parametrize("slope", [70, -70, 8123])
def test_such_an_energy_is_refused_wherever_it_enters(slope):
    for plan in (
        lambda: guess(slope),
        lambda: ss.assess_plan(guess(), B10, n=40, fixed={"slope": slope}),
        lambda: demonstration(slope, goal=2e4),
        lambda: demonstration(slope, goal=2e4, n=20),
        lambda: demonstration(slope, n=20),
    ):
        with pytest.raises(ss.DataError, match="kJ/mol"):
            plan()


def test_an_energy_that_follows_from_two_lives_is_checked_too():
    lives = {ss.mean_life(stress=85): 1e5, ss.mean_life(stress=86): 10}
    with pytest.raises(ss.DataError, match=r"is 102, .* lives at two stresses"):
        ss.planning_values("exponential", STEPS, lives, relation="arrhenius")


@pytest.mark.parametrize(
    ("slope", "asked", "said"),
    [
        (7, {"goal": 2e4, "n": 20}, "over 1,000,000 times as long .* too short for any lab"),
        (0.7, {"goal": 1e12, "n": 20}, "too long for any lab"),
        (0.7, {"goal": 1e30}, "too long to be likely.* more than [\\d,]+ units"),
        (-0.7, {"goal": 2e4}, "Check its sign.* more than [\\d,]+ units"),
    ],
)
def test_an_impossible_demonstration_is_refused_with_its_likely_cause(slope, asked, said):
    with pytest.raises(ss.DataError, match=said):
        demonstration(slope, **asked)


@pytest.mark.parametrize(
    ("slope", "asked", "said"),
    [
        (3, {"goal": 2e4, "n": 20}, "unusually short"),
        (3, {"n": 20}, "times as long as at the harshest stress"),
        (0.7, {"goal": 1e7, "n": 20}, "unusually long"),
        (-0.7, {"n": 20}, "Check its sign"),
        (0.7, {"goal": 10}, "nearly every unit fails in the first 1%"),
    ],
)
def test_an_unlikely_demonstration_says_so(slope, asked, said):
    assert said in " ".join(repr(demonstration(slope, **asked)).split())
    assert "Check" not in repr(demonstration(goal=2e4, n=20))


@pytest.mark.parametrize(("unit", "hours"), [("s", 1 / 3600), ("100 h", 100), ("years", 8766)])
def test_a_length_is_judged_alike_in_any_unit(unit, hours):
    plan = OVEN.replace(time_unit=unit)
    for goal, said in (2e4, None), (1e7, "unusually long"), (1e-6, "too short for any lab"):
        found = outcome(demonstration, plan=plan, goal=goal / hours, n=20)
        assert said in found if said else "Check" not in found


def test_an_impossible_length_is_refused_for_an_estimate_too():
    with pytest.raises(ss.DataError, match=r"too short to be likely.*too short for any lab"):
        ss.length_needed(guess(life=1e-12), B10, n=200, factor=2)


@pytest.mark.parametrize(("slope", "doubted"), [(-3, False), (3, True)])
def test_the_usual_sign_of_an_exponent_is_negative(slope, doubted):
    plan = ss.Plan([500], 1000, [2, 3], use_stress=1.5)
    model = ss.planning_values("exponential", plan, {B10: 100}, relation="power", slope=slope)
    assert (
        "With this exponent, life rises" in " ".join(ss.assess_plan(model, n=9).notes)
    ) == doubted
