import re

import numpy as np
import pytest
from scipy import optimize, stats

import stepstress_nb as ss
from tests.support import histories
from tests.support.histories import DUTY, RAMPS, four_steps

PLAN = four_steps().plan
NONE, TWO = ss.Sample([], PLAN, n=20), ss.Sample([630, 644], PLAN, n=20)
B10, RATE = ss.life_quantile(0.1), ss.failure_rate(8760)


def known(**values):
    return {"relation": "arrhenius", "fixed": {"slope": 0.7, **values}}


def test_the_reference_values():
    mean = ss.demonstrated(NONE, "exponential", ss.mean_life(), level=0.9, **known())
    assert tuple(mean) == (pytest.approx(731507.2, abs=0.05), np.inf)
    assert (mean.side, mean.unit, mean.level) == ("lower", "h", 0.9)
    b10 = ss.demonstrated(NONE, "weibull", B10, level=0.9, **known(shape=2))
    assert b10.low == pytest.approx(80565.74, abs=0.005)
    for sample, fit in (NONE, 544.000), (TWO, 1863.05):
        rate = ss.demonstrated(sample, "exponential", RATE, level=0.6, **known())
        assert (rate.side, rate.low, rate.unit) == ("upper", 0, "per h")
        assert rate.in_fit().high == pytest.approx(fit, abs=0.005)
        assert f"{fit:g} FIT" in rate.note


def test_fit_follows_the_time_unit():
    plan = ss.Plan([], 10, time_unit="100 h")
    rate = ss.demonstrated(ss.Sample([], plan, n=50), "exponential", RATE, level=0.6)
    assert rate.in_fit().in_fit().high == pytest.approx(-np.log(0.4) / 50_000 * 1e9)
    for unit, quantity in (None, RATE), ("cycles", RATE), ("h", B10):
        sample = ss.Sample([], plan.replace(time_unit=unit), n=5)
        with pytest.raises(ss.DataError, match="time_unit"):
            ss.demonstrated(sample, "exponential", quantity).in_fit()


@pytest.mark.parametrize(
    ("groups", "time", "freedom"),
    [
        ([ss.Sample([2, 5], ss.Plan([], 10), n=4)], 27, 6),
        ([ss.Sample([2, 5], ss.Plan([], stop_at_failure=2), n=4)], 17, 4),
        ([ss.Sample([2, 5], ss.Plan([], 10, stop_at_failure=3), n=4)], 27, 6),
        ([ss.Sample([2, 5], ss.Plan([]))], 7, 4),
        ([ss.Sample([2, 5, 5], ss.Plan([]), failed=[1, 1, 0])], 12, 4),
        ([ss.Sample([2, 5, 6], ss.Plan([]), failed=[1, 1, 0])], 13, 6),
        ([ss.Sample([2, 5], ss.Plan([]))] * 2, 14, 8),
        ([ss.Sample([2, 5], ss.Plan([])), ss.Sample([], ss.Plan([], 3), n=2)], 13, 6),
        ([ss.Sample([4, 8], ss.Plan([], inspection_times=[4, 8]), n=4)], 20, 6),
        ([ss.Sample([5, 9], ss.Plan([]), failed=[1, 0], after=[3, 9], entered=[1, 2])], 9, 4),
    ],
)
def test_the_degrees_of_freedom_follow_the_stop(groups, time, freedom):
    bound = ss.demonstrated(groups, "exponential", "theta1", level=0.9)
    assert bound.low == pytest.approx(2 * time / stats.chi2.ppf(0.9, freedom))
    assert f"with {freedom} degrees" in bound.note


@pytest.mark.parametrize("seed", range(8))
def test_random_histories_against_quadrature(seed):
    models, rng = histories.random_case(seed), np.random.default_rng(seed)
    samples = [histories.watched_in_turns(model.simulate(6, rng), rng) for model in models]
    family, relation, params = models[0].family, models[0].relation, dict(models[0].params)
    life, parts = histories.law(family, params), []
    for sample in samples:
        seen = np.where(sample.failed, sample.after, sample.times)
        ages = histories.exposure(sample.plan, relation, params, [*seen, *sample.entered])
        parts.append((np.append(sample.counts, -sample.counts), ages))
    counts, ages = map(np.concatenate, zip(*parts, strict=True))
    wanted = stats.chi2.ppf(0.8, 2 * sum(s.failures.sum() for s in samples) + 2) / 2
    shift = optimize.brentq(lambda s: counts @ life.logsf(ages * np.exp(-s)) + wanted, -4, 4)
    edge = models[0].replace(intercept=params.pop("intercept") + shift)
    options = {"relation": relation, "fixed": params, "interaction": "slope_heat_load" in params}
    for quantity in ss.life_quantile(0.1, plan=edge.plan), ss.failure_rate(30, plan=edge.plan):
        bound = ss.demonstrated(samples, family, quantity, level=0.8, **options)
        assert bound[bound.side == "upper"] == pytest.approx(edge.value(quantity), rel=1e-6)


@pytest.mark.parametrize(
    ("family", "fixed"),
    [
        ("geometric", {}),
        ("lindley", {}),
        ("weibull", {"shape": 300}),
        ("lognormal", {"sigma": 0.02}),
        ("loglogistic", {"shape": 0.5}),
    ],
)
def test_the_success_run_holds_for_every_family(family, fixed):
    sample = ss.Sample([], ss.Plan([], 1000), n=22)
    bound = ss.demonstrated(sample, family, ss.reliability(1000), fixed=fixed, level=0.9)
    assert tuple(bound) == pytest.approx((0.1 ** (1 / 22), 1))


def test_the_side_follows_the_quantity():
    sample = ss.Sample([3], ss.Plan([5], 10), n=9)
    for family, name, side in ("lindley", "theta1", "upper"), ("geometric", "p2", "upper"):
        assert ss.demonstrated(sample, family, name, ratio=0.5).side == side
    tied = ss.demonstrated(sample, "exponential", "theta2", ratio=0.5, level=0.9)
    assert tied.low == pytest.approx(2 * (43 / 2 + 40) / stats.chi2.ppf(0.9, 4))


def test_tampered_rate():
    sample, options = ss.Sample([], ss.Plan([5], 10), n=9), {"ratio": 0.5, "fixed": {"shape": 2}}
    bound = ss.demonstrated(sample, "weibull", "scale1", damage="tampered-rate", **options)
    assert bound.low == pytest.approx(np.sqrt(9 * (25 + 4 * 75) / -np.log(0.05)))


def test_a_test_that_shows_nothing():
    dead = ss.Sample([5, 5], ss.Plan([], inspection_times=[5]), n=2)
    assert tuple(ss.demonstrated(dead, "exponential", B10)) == (0, np.inf)
    late = ss.Sample([101], ss.Plan([]), failed=[0], entered=[100])
    bound = ss.demonstrated(late, "loglogistic", RATE, fixed={"shape": 2})
    assert bound.high == np.inf
    assert "too little" in bound.note


@pytest.mark.parametrize(
    ("quantity", "options", "words"),
    [
        (B10, known(), "'shape': ..."),
        (B10, {"fixed": {"shape": 2}}, "relation=..."),
        (B10, known(shape=2, intercept=1), "intercept cannot be known"),
        ("slope", known(shape=2), "follows from the known values"),
        (ss.acceleration_factor(step=1), known(shape=2), "follows from the known values"),
        (B10, known(shape=2) | {"level": 90}, "write 0.9"),
    ],
)
def test_refusals(quantity, options, words):
    with pytest.raises(ss.DataError, match=re.escape(words)):
        ss.demonstrated(NONE, "weibull", quantity, **options)


@pytest.mark.parametrize("family", ["exponential", "lognormal"])
@pytest.mark.parametrize(
    ("plan", "options"),
    [
        (PLAN, {}),
        (PLAN, {"relation": "arrhenius"}),
        (PLAN, {"ratio": 0.5}),
        (ss.Plan([5], 10), {}),
        (ss.Plan([], 10), {}),
        (ss.Plan([5], 10, {"heat": [1, 2], "load": [4, 3]}), {}),
        (
            ss.Plan([5], 10, {"heat": [1, 2], "load": [4, 3]}),
            {"relation": "power", "fixed": {"slope_heat": -2}},
        ),
    ],
)
def test_the_advice_for_no_failures_works(family, plan, options):
    sample = ss.Sample([], plan, n=20)
    with pytest.raises(ss.EstimationError, match="No unit failed") as error:
        ss.fit(sample, family, **options)
    call = re.search(r"demonstrated\(.*?\)(?=, or)", str(error.value))[0]
    call = call.replace("relation=...", "relation='power'").replace("...", "0.5")
    names = {"sample": sample, "quantity": ss.mean_life(step=1), "demonstrated": ss.demonstrated}
    assert 0 < eval(call, names).low < np.inf


def coverage(family, params, plan, n, runs, level=0.9):
    truth = ss.Model(family, plan, relation="arrhenius", **params)
    fixed = {name: value for name, value in params.items() if name != "intercept"}
    rng, options = np.random.default_rng(0), {"relation": "arrhenius", "fixed": fixed}
    return np.mean(
        [
            ss.demonstrated(truth.simulate(n, rng), family, B10, level=level, **options).low
            <= truth.value(B10)
            for _ in range(runs)
        ]
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "shape"),
    [("weibull", {"shape": 2}), ("lognormal", {"sigma": 0.6}), ("loglogistic", {"shape": 3})],
)
def test_coverage(family, shape):
    params, runs = {"intercept": -14, "slope": 0.7, **shape}, 1000
    stopped = PLAN.replace(end_time=None, stop_at_failure=3)
    assert coverage(family, params, stopped, 10, runs) == pytest.approx(0.9, abs=0.03)
    for plan in RAMPS, PLAN.replace(inspection_times=[300, 600]):
        assert coverage(family, params, plan, 10, runs // 2) > 0.89


def test_the_units_of_the_binomial_tables():
    plan, survive = ss.Plan([], 100), ss.reliability(100)
    for goal, level, sizes in (0.9, 0.9, [22, 38, 52]), (0.95, 0.95, [59, 93, 124]):
        options = {"goal": goal, "level": level, "fixed": {"sigma": 1}}
        tests = [
            ss.demonstration_plan(plan, "lognormal", survive, failures=r, **options)
            for r in range(3)
        ]
        assert [test.n for test in tests] == sizes
        passing = tests[2].chance_of_passing([0.9, 0.99])
        assert passing == pytest.approx(stats.binom.cdf(2, sizes[2], [0.1, 0.01]))
        assert tests[2].value_to_pass(passing[1]) == pytest.approx(0.99)


@pytest.mark.parametrize("n", [2, 20, 2000])
@pytest.mark.parametrize(
    "plan",
    [PLAN, RAMPS, PLAN.replace(inspection_times=[100, 600]), DUTY.replace(use_stress=40)],
    ids=["steps", "ramps", "inspected", "cycled"],
)
def test_the_time_found_demonstrates_the_goal(plan, n):
    quantity = ss.life_quantile(0.1, plan=DUTY)
    test = ss.demonstration_plan(plan, "weibull", quantity, goal=2e4, n=n, **known(shape=2))
    survived = ss.Sample([], test.plan, n=n)
    assert ss.demonstrated(survived, "weibull", quantity, **known(shape=2)).low == pytest.approx(
        2e4
    )
    assert test.chance_of_passing(2e4) == pytest.approx(0.05)
    assert test.model.value(quantity) == pytest.approx(2e4)
    again = ss.demonstration_plan(test.plan, "weibull", quantity, goal=2e4, **known(shape=2))
    assert again.n == n


def test_the_goal_that_a_test_can_show():
    test = ss.demonstration_plan(PLAN, "exponential", RATE, n=20, level=0.6, **known())
    assert test.claim.in_fit().high == pytest.approx(544.000, abs=0.005)
    assert "Test 20 units for 650 h: none may fail" in repr(test)
    assert "at most 5.44e-07 per h" in repr(test)


def test_the_chance_of_passing_against_simulation():
    test = ss.demonstration_plan(RAMPS, "lognormal", B10, goal=5e4, failures=2, **known(sigma=1))
    good = test.model.replace(intercept=test.model.params["intercept"] + np.log(2))
    rng = np.random.default_rng(0)
    passed = [good.simulate(test.n, rng).failures.sum() <= 2 for _ in range(400)]
    assert np.mean(passed) == pytest.approx(test.chance_of_passing(1e5), abs=0.07)


def test_whole_cycles():
    test = ss.demonstration_plan(ss.Plan([]), "geometric", "theta1", goal=1000, n=7, level=0.9)
    assert test.plan.end_time == np.ceil(np.log(0.1) / (7 * np.log(0.999)))


@pytest.mark.parametrize(
    ("plan", "options", "words"),
    [
        (ss.Plan([], 10), {}, "Give the goal="),
        (ss.Plan([]), {"goal": 0.9}, "no end_time"),
        (ss.Plan([], 10), {"goal": 90}, "write 0.9"),
        (ss.Plan([], 10), {"n": 2, "failures": 2}, "any product passes"),
        (ss.Plan([], 10), {"goal": 1 - 1e-15}, "more than"),
        (ss.Plan([], 10, stop_at_failure=1), {"n": 5, "failures": 1}, "stop_at_failure"),
        (ss.Plan([50], 99), {"n": 99, "goal": 0.5, "ratio": 0.5}, "before the last step"),
    ],
)
def test_plans_refused(plan, options, words):
    with pytest.raises(ss.DataError, match=words):
        ss.demonstration_plan(plan, "exponential", ss.reliability(10, step=1), **options)
