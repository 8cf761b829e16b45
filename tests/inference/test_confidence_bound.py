"""How `confidence_bound` chooses its method, and its values against formulas and brute force."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import stepstress_nb as ss
from tests.support.histories import four_steps
from tests.support.lab_tests import (
    B10,
    KNOWN_ENERGY,
    TOP_FAILURES,
    WORKING_DAY,
    htol,
    oven,
    top_stress,
)
from tools import bound_coverage

BOLTZMANN = 8.617333262e-5
QUICK = {"resamples": 200, "progress": False}


def acceleration(use, raised, energy=0.7):
    return np.exp(energy / BOLTZMANN * (1 / (use + 273.15) - 1 / (raised + 273.15)))


def bound(sample, family, quantity=B10, **options):
    return ss.confidence_bound(sample, family, quantity, **QUICK | options)


# ---- Only the life scale is unknown


@pytest.mark.parametrize(
    ("failures", "wanted"), [([], 51.1), ([500], 113.0), ([999], 112.8), ([300, 700], 173.9)]
)
def test_a_qualification_test_gets_the_chi_square_bound(failures, wanted):
    found = bound(htol(*failures), "exponential", ss.failure_rate(), level=0.6, **KNOWN_ENERGY)
    hours = (sum(failures) + 1000 * (231 - len(failures))) * acceleration(55, 125)
    by_hand = stats.chi2.ppf(0.6, 2 * len(failures) + 2) / (2 * hours) * 1e9
    assert (found.method, found.side, round(by_hand, 1)) == ("chi-square", "upper", wanted)
    assert list(found.in_fit()) == pytest.approx([0, by_hand])


def test_it_is_the_bound_of_demonstrated_in_any_family():
    options = {"relation": "arrhenius", "fixed": {"slope": 0.7, "sigma": 0.5}, "level": 0.8}
    found = bound(four_steps(), "lognormal", **options)
    assert list(found) == list(ss.demonstrated(four_steps(), "lognormal", B10, **options))


def test_a_bound_never_promises_more_than_the_estimate():
    sample = ss.Sample([40], ss.Plan([], stop_at_failure=1), n=5)
    assert ss.demonstrated(sample, "exponential", "theta1", level=0.6).low > 200
    found = bound(sample, "exponential", "theta1", level=0.6)
    assert found.low == pytest.approx(200) and "the estimate stands in" in found.note


def test_the_failure_rate_on_a_duty_cycle_is_the_average_over_the_cycle():
    rate, options = ss.failure_rate(plan=WORKING_DAY), {"level": 0.6, **KNOWN_ENERGY}
    found = bound(htol(), "exponential", rate, **options).in_fit()
    hot, cold = (-np.log(0.4) / 231_000 / acceleration(each, 125) * 1e9 for each in (85, 25))
    assert found.high == pytest.approx((8 * hot + 16 * cold) / 24) == pytest.approx(138.2, abs=0.1)
    moment = bound(htol(), "exponential", ss.failure_rate(1000, plan=WORKING_DAY), **options)
    assert moment.in_fit().high == pytest.approx(cold) and "that one moment" in moment.note


def test_an_average_rate_that_changes_with_age_is_over_the_plan_s_whole_length():
    values = {"relation": "arrhenius", "intercept": -15, "slope": 0.7, "shape": 2}
    model, year = ss.Model("weibull", WORKING_DAY, **values), WORKING_DAY.replace(end_time=8760)
    times = np.arange(0.5, 8760)
    assert model.value(ss.failure_rate(plan=year)) == pytest.approx(model.hazard(times).mean())
    options = {"relation": "arrhenius", "fixed": {"slope": 0.7, "shape": 2}}
    first_day = bound(htol(), "weibull", ss.failure_rate(plan=WORKING_DAY), **options)
    assert "first cycle only" in first_day.note
    with pytest.raises(ss.DataError, match="changes with age"):
        bound(htol(), "weibull", ss.failure_rate(), **options)
    with pytest.raises(ss.DataError, match="end_time"):
        ss.failure_rate(plan=ss.Plan([5]))


# ---- The likelihood has no maximum


def test_the_profile_bounds_when_every_failure_is_at_the_top_stress():
    options = {"relation": "arrhenius", "method": "profile"}
    with pytest.raises(ss.EstimationError, match="confidence_bound"):
        ss.fit(top_stress(), "weibull", relation="arrhenius")
    assert bound(top_stress(), "weibull", **options).low == pytest.approx(42946.8, rel=1e-5)
    assert bound(top_stress(), "weibull", "slope", **options).low == pytest.approx(0.680786, 1e-5)
    at_the_bound = bound(top_stress(), "weibull", ss.reliability(42946.8), **options)
    assert at_the_bound.low == pytest.approx(0.9, abs=1e-5)


def test_by_default_that_bound_is_calibrated_and_says_that_there_is_no_estimate():
    found = bound(top_stress(), "weibull", relation="arrhenius", resamples=1000)
    assert (found.method, found.side, found.high) == ("calibrated", "lower", np.inf)
    assert 15_000 < found.low < 42_946.8 and "42946.8 h" in found.note
    assert "no estimate, since every failure came at the highest stress" in found.note


@pytest.mark.parametrize(
    ("family", "law"), [("lognormal", stats.norm), ("loglogistic", stats.logistic)]
)
def test_that_profile_against_a_derivative_free_optimiser(family, law):
    failed, x = np.log(TOP_FAILURES), 1 / (BOLTZMANN * (np.array([55, 85, 105, 125]) + 273.15))

    def loglik(location, log_sigma):
        sigma, end = np.exp(log_sigma), np.log(1000)
        exact = law.logpdf((failed - location[-1]) / sigma) - log_sigma
        return exact.sum() + np.array([30, 30, 13]) @ law.logsf((end - location) / sigma)

    def highest(function):
        options = {"xatol": 1e-7, "fatol": 1e-10}
        return -optimize.minimize(function, [7.0, 0.0], method="Nelder-Mead", options=options).fun

    def held(life, top, log_sigma):
        in_use = np.log(life) - np.exp(log_sigma) * law.ppf(0.1)
        return loglik(top + (in_use - top) * (x[1:] - x[-1]) / (x[0] - x[-1]), log_sigma)

    found = bound(top_stress(), family, relation="arrhenius", method="profile").low
    supremum = highest(lambda p: -loglik(np.array([1e3, 1e3, p[0]]), p[1]))
    deviance = 2 * (supremum - highest(lambda p: -held(found, *p)))
    assert deviance == pytest.approx(stats.norm.ppf(0.9) ** 2, abs=1e-4)


def test_a_step_with_no_failure_is_bounded_at_least_as_cautiously_as_by_chi_square():
    sample = ss.Sample([7, 8, 9], ss.Plan([5], 10), n=30)
    found = bound(sample, "exponential", ss.mean_life(step=1), resamples=2000)
    assert 0.8 < found.low / (150 / -np.log(0.1)) <= 1 and "no unit failed in step 1" in found.note


def test_with_no_failure_and_no_known_shape_it_is_the_success_run_bound():
    """22 units are the fewest that show a reliability of 90% with 90% confidence."""
    found = bound(htol(n=22), "weibull", **KNOWN_ENERGY)
    assert found.low == pytest.approx(1000 * acceleration(55, 125), rel=1e-4)
    with pytest.raises(ss.EstimationError, match=r"A known shape would give one"):
        bound(htol(n=21), "weibull", **KNOWN_ENERGY)


def test_a_likelihood_that_rises_without_limit_is_bounded_by_the_counts():
    found = bound(htol(1000), "weibull", **KNOWN_ENERGY)
    assert found.low == pytest.approx(1000 * acceleration(55, 125), rel=1e-4)


def test_life_at_the_one_tested_stress_needs_no_slope():
    sample, life = ss.Sample(TOP_FAILURES, oven(125), n=20), ss.life_quantile(0.1, stress=125)
    related = bound(sample, "weibull", life, relation="arrhenius", method="profile")
    assert related.low == pytest.approx(bound(sample, "weibull", life, method="profile").low, 1e-4)


def test_a_mean_life_whose_estimate_is_infinite_has_a_bound():
    sample = ss.Sample([1, 3, 9, 40, 200, 1500], ss.Plan([]))
    assert ss.fit(sample, "loglogistic").estimate(ss.mean_life()) == np.inf
    assert 10 < bound(sample, "loglogistic", ss.mean_life(), method="profile").low < np.inf


@pytest.mark.parametrize(
    ("samples", "family", "needed"),
    [
        (htol(n=20), "exponential", {"slope": 0.7}),
        (htol(n=20), "weibull", {"slope": 0.7, "shape": 2}),
        (htol(300, 700), "weibull", {"slope": 0.7}),
        ([ss.Sample([300, 500, 700], oven(85), n=30), htol(n=30)], "lognormal", {"slope": 0.7}),
    ],
)
def test_if_nothing_is_bounded_the_error_names_known_values_that_work(samples, family, needed):
    with pytest.raises(ss.EstimationError, match="no lower bound") as caught:
        bound(samples, family, relation="arrhenius")
    assert f"fixed={{{', '.join(f'{name!r}: ...' for name in needed)}}}" in str(caught.value)
    assert bound(samples, family, relation="arrhenius", fixed=needed).low > 0


def test_no_known_value_helps_if_no_unit_was_seen_working():
    sample = ss.Sample([1000] * 5, oven(125, inspection_times=[1000]), n=5)
    with pytest.raises(ss.EstimationError, match="No known value would help"):
        bound(sample, "exponential", **KNOWN_ENERGY)


def test_a_method_that_needs_an_estimate_is_refused_without_one():
    with pytest.raises(ss.EstimationError, match="the wald method needs one"):
        bound(top_stress(), "weibull", relation="arrhenius", method="wald")


# ---- There is an estimate


def test_otherwise_it_is_exact_calibrated_or_profile():
    solar, first = ss.load_dataset("solar_lighting"), ss.mean_life(step=1)
    exact = bound(solar, "exponential", first, level=0.975)
    assert (exact.method, exact.low) == ("exact", pytest.approx(5.348863))
    truth = ss.Model("lognormal", ss.Plan([]), scale1=50, sigma=0.4)
    for n, method in (6, "calibrated"), (60, "calibrated"), (500, "profile"):
        sample = truth.simulate(n, rng=0)
        wanted = ss.fit(sample, "lognormal").interval(
            B10, method, 0.9, side="lower", rng=0, **QUICK
        )
        found = bound(sample, "lognormal")
        assert (found.method, found.low) == (method, wanted.low)


def test_an_exact_bound_gives_way_where_the_step_could_well_have_had_no_failure():
    sample = ss.Sample([3, 6, 7, 7, 9], ss.Plan([5], 10), n=10)
    found = [bound(sample, "exponential", ss.mean_life(step=step)) for step in (1, 2)]
    assert [each.method for each in found] == ["calibrated", "exact"]


def test_many_failures_at_one_stress_do_not_make_a_slope_sure():
    hot = ss.Sample(np.linspace(5, 995, 150), oven(125), n=200)
    samples = [hot, ss.Sample([600], oven(85), n=30)]
    assert bound(samples, "exponential", relation="arrhenius").method == "calibrated"


@pytest.mark.parametrize(
    ("family", "relation", "quantity", "side"),
    [
        ("weibull", "arrhenius", "slope", "lower"),
        ("weibull", "power", "slope", "upper"),
        ("weibull", "power", "shape", "lower"),
        ("lognormal", "power", "sigma", "upper"),
        ("weibull", "power", ss.failure_rate(100, stress=85), "upper"),
        ("weibull", "power", ss.reliability(100, stress=85), "lower"),
        ("weibull", "power", ss.acceleration_factor(stress=125), "lower"),
    ],
)
def test_the_safe_side(family, relation, quantity, side):
    assert bound(four_steps(), family, quantity, relation=relation, method="wald-log").side == side


def test_a_rate_like_parameter_is_bounded_from_above():
    assert bound(ss.load_dataset("solar_lighting"), "lindley", "theta1").side == "upper"


# ---- Calibrated limits of a qualification test


@pytest.mark.parametrize("failures", [[500], [999], [300, 700]])
def test_a_calibrated_bound_is_finite_and_lies_between_the_two_of_chi_square(failures):
    """The failure times break the ties among tests with as many failures."""
    fit, rate = ss.fit(htol(*failures), "exponential", **KNOWN_ENERGY), ss.failure_rate()
    levels = np.array([0.6, 0.8, 0.9, 0.95])
    found = [fit.interval(rate, "calibrated", each, side="upper", rng=0).high for each in levels]
    assert (np.diff([fit.estimate(rate), *found]) > 0).all()
    ratios, count = np.array(found) / fit.estimate(rate), len(failures)
    fewer, more = (stats.chi2.ppf(levels, df) / (2 * count) for df in (2 * count, 2 * count + 2))
    assert_allclose(ratios, ratios.clip(fewer, more), rtol=0.1)


def test_a_limit_on_the_wrong_side_of_its_estimate_gets_a_note():
    fit, rate = ss.fit(htol(500), "exponential", **KNOWN_ENERGY), ss.failure_rate()
    found = fit.interval(rate, "studentized", 0.6, side="upper", rng=0)
    assert found.high < fit.estimate(rate) and "upper limit lies below the estimate" in found.note
    assert "the estimate" not in fit.interval(rate, "profile", 0.6, side="upper").note


@pytest.mark.slow
def test_the_bound_holds_its_level_over_tests_with_and_without_an_estimate():
    """Here the profile bound holds about 84 times in 100."""
    design = "three groups", "exponential", 104, 3, []
    cells = bound_coverage.row(0, *design, runs=1500, searched=10).strip("| ").split(" | ")
    assert float(cells[5]) > 89 and float(cells[6]) > 94
