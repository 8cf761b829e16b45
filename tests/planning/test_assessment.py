"""What is expected of one plan, against formulas and simulated tests."""

import numpy as np
import pytest
from scipy.stats import gamma, norm

import stepstress_nb as ss

LINDLEY = ss.Model("lindley", ss.Plan([1.2], end_time=1.4), theta1=0.5, theta2=0.9)
Z = norm.ppf(0.975)


def on_line(family, plan, **shape):
    return ss.Model(family, plan, relation="log-linear", intercept=4, slope=-0.8, **shape)


def test_information_about_geometric_means_is_failures_over_their_variance():
    guess = ss.Model("geometric", ss.Plan([5], 10), theta1=10, theta2=5)
    failures = 20 * np.array([1 - 0.9**5, 0.9**5 * (1 - 0.8**5)])
    found = ss.assess_plan(guess, n=20)
    assert found.expected_failures == pytest.approx(failures)
    assert found.information.to_numpy() == pytest.approx(np.diag(failures / [90, 20]))
    assert found.precision["standard_error"].to_numpy() == pytest.approx(
        np.sqrt([90, 20] / failures)
    )


def test_information_about_a_line_is_that_of_a_poisson_regression():
    found = ss.assess_plan(on_line("exponential", ss.Plan([5, 9], 12, [1, 2, 4])), n=50)
    design = np.array([[1, 1], [1, 2], [1, 4]])
    assert list(found.information) == ["intercept", "slope"]
    assert found.information.to_numpy() == pytest.approx(
        design.T * found.expected_failures @ design
    )


@pytest.mark.parametrize("family", ["weibull", "lognormal", "lindley", "geometric"])
def test_precision_matches_the_fit_of_a_huge_test(family):
    shape = {"weibull": {"shape": 1.7}, "lognormal": {"sigma": 0.9}}.get(family, {})
    guess, n = on_line(family, ss.Plan([12, 18], 22, [1, 2, 3], use_stress=0.5), **shape), 100_000
    wanted = [ss.mean_life(), ss.reliability(10), "slope"]
    fit = ss.fit(guess.simulate(n, rng=0), family, relation="log-linear")
    found = ss.assess_plan(fit, wanted, n=n, level=0.9)
    for quantity, (_, row) in zip(wanted, found.precision.iterrows(), strict=True):
        low, high = fit.interval(quantity, "wald-log", 0.9)
        assert row["high"] - row["low"] == pytest.approx(high - low, rel=0.03)
    covariance = np.linalg.inv(found.information)
    assert np.diag(covariance) == pytest.approx(np.diag(fit.covariance), rel=0.05)


def test_what_a_plan_cannot_estimate_has_an_infinite_error():
    plan = ss.Plan([5], inspection_times=[5, 9])
    guess = ss.Model("weibull", plan, scale1=9, scale2=4, shape=2)
    found = ss.assess_plan(guess, ["shape", ss.reliability(5, step=1)], n=30)
    fraction = guess.cdf(5)
    errors = [np.inf, np.sqrt(fraction * (1 - fraction) / 30)]
    assert found.precision["standard_error"].tolist() == pytest.approx(errors, rel=1e-5)
    assert found.variance == np.inf and "cannot estimate" in repr(found)


def test_the_lindley_plan_leaves_a_step_empty_in_13_percent_of_tests():
    chance = ss.chance_of_no_estimate(LINDLEY, n=25)
    assert float(chance) == pytest.approx(1 - 0.867, abs=0.003) and chance.runs == 0
    assert "Chance of no estimate: 13.1%" in repr(ss.assess_plan(LINDLEY, n=25))


@pytest.mark.parametrize(
    "guess",
    [
        LINDLEY,
        ss.Model("geometric", ss.Plan([2], 4, stop_at_failure=3), theta1=4, theta2=2),
        on_line("exponential", ss.Plan([3], 6, [1, 2])),
        on_line("exponential", ss.Plan([2, 6], 7, [1, 2, 3])),
        on_line("exponential", ss.Plan([1, 14], None, [1, 3, 4])),
        on_line("exponential", ss.Plan([3, 5, 7], 9, [2, 3, 1, 2.5], stop_at_failure=2)),
    ],
)
def test_the_exact_chance_of_no_estimate_matches_fits_of_simulated_tests(guess):
    chance = ss.chance_of_no_estimate(guess, n=4)
    study = ss.simulation_study(guess, 4, methods=[], runs=6000, rng=0)
    assert chance.runs == 0 and chance.value == pytest.approx(study.no_estimate, abs=0.02)


@pytest.mark.slow
def test_the_simulated_chance_of_no_estimate_matches_single_fits():
    guess = on_line("weibull", ss.Plan([6, 10], 12, [1, 2, 3]), shape=1.2)
    chance, lacking = ss.chance_of_no_estimate(guess, n=4, runs=600, rng=0), 0
    for rng in range(60):
        try:
            ss.fit(guess.simulate(4, rng), "weibull", relation="log-linear")
        except ss.EstimationError:
            lacking += 1
    assert chance.value == pytest.approx(lacking / 60, abs=0.15)
    assert chance.value < guess.chance_of_empty_step(4) - 0.2
    assert "600 simulated tests" in repr(chance) and 0 < chance.standard_error < 0.03


@pytest.mark.parametrize(
    "wanted", [{"factor": 1.3}, {"margin": 4}, {"factor": 3, "min_failures": 30}]
)
def test_one_unit_fewer_than_needed_misses(wanted):
    guess, quantity = on_line("weibull", ss.Plan([12], 22, [1, 2]), shape=2), ss.mean_life(stress=0)

    def reaches(n):
        found = ss.assess_plan(guess, quantity, n=n, level=0.95)
        row = found.precision.iloc[0]
        return (
            row["factor"] <= wanted.get("factor", np.inf)
            and Z * row["standard_error"] <= wanted.get("margin", np.inf)
            and found.expected_failures.min() >= wanted.get("min_failures", 0)
        )

    n = ss.units_needed(guess, quantity, **wanted).n
    assert reaches(n) and not reaches(n - 1)


@pytest.mark.parametrize(
    ("family", "plan", "floor"),
    [
        ("exponential", ss.Plan([1e-3], None, [1, 3]), 0),
        ("exponential", ss.Plan([1], 2, [1, 3]), 40),
        ("geometric", ss.Plan([1], 2000, [1, 3]), 0),
        ("geometric", ss.Plan([1], 2, [-20, -18]), 0),
        ("geometric", ss.Plan([1], None, [1, 3], inspection_times=[2, 4]), 0),
        ("lindley", ss.Plan([1], 3, [1, 3], inspection_times=[1.5, 3]), 0),
    ],
)
@pytest.mark.slow
def test_a_shorter_test_than_needed_misses(family, plan, floor):
    guess, quantity = on_line(family, plan), ss.mean_life(stress=plan.stresses[0] - 1)
    found = ss.length_needed(guess, quantity, n=100, factor=1.8, min_failures=floor)
    assert found.precision["factor"].item() <= 1.8
    assert found.expected_failures.min() >= floor * (1 - 1e-6)
    end = found.plan.end_time * (1 - 1e-5)
    end = np.floor(end) if family == "geometric" else end
    looks = plan.inspection_times and [t for t in found.plan.inspection_times if t < end] + [end]
    shorter = guess.replace(found.plan.replace(end_time=end, inspection_times=looks))
    if floor:
        with pytest.raises(ss.DataError, match="later end_time"):
            ss.optimal_plan(shorter, quantity, n=100, min_failures=floor)
    else:
        assert ss.optimal_plan(shorter, quantity, n=100).precision["factor"].item() > 1.8


def test_the_length_of_a_test_at_one_stress_matches_the_formula():
    guess = ss.Model("exponential", ss.Plan([]), theta1=100)
    found = ss.length_needed(guess, "theta1", n=50, factor=1.5)
    assert found.plan.end_time == pytest.approx(-100 * np.log1p(-((Z / np.log(1.5)) ** 2) / 50))


def test_a_precision_out_of_reach_names_the_units_that_reach_it():
    guess, quantity = on_line("exponential", ss.Plan([1], 2, [1.5, 2.5])), ss.mean_life(stress=0)
    with pytest.raises(ss.DataError, match=r"factor of 3\.4542 at best.*128 units"):
        ss.length_needed(guess, quantity, n=40, factor=2)
    assert ss.length_needed(guess, quantity, n=128, factor=2).precision["factor"].item() <= 2


@pytest.mark.parametrize(
    ("quantity", "wanted", "words"),
    [
        ("slope", {}, "either factor"),
        ("slope", {"factor": 2, "margin": 1}, "either factor"),
        ("slope", {"factor": 2}, "give margin"),
        ("slope", {"margin": 1e-200}, "Relax margin"),
        ("slope", {"margin": 1, "min_failures": 1e9}, "Relax min_failures"),
        ("D", {"factor": 2}, "one quantity"),
        (ss.mean_life(step=1), {"factor": 0.2}, "above 1"),
    ],
)
def test_a_bad_wanted_precision_says_what_to_change(quantity, wanted, words):
    with pytest.raises(ss.DataError, match=words):
        ss.units_needed(on_line("exponential", ss.Plan([5], 9, [1, 2])), quantity, **wanted)


def test_the_check_of_a_small_test_matches_the_gamma_law():
    guess, n = ss.Model("exponential", ss.Plan([]), theta1=100), 4
    table = ss.check_plan(guess, "theta1", n=n, level=0.9, method="wald-log", runs=20_000, rng=0)
    theory, simulated = (table.loc["theta1", column] for column in ("large_sample", "simulated"))
    law, factor = gamma(n, scale=100 / n), np.exp(norm.ppf(0.95) / 2)
    assert theory.tolist() == pytest.approx([0.5, 0, *[100 / factor, 100 * factor] * 2, 0.9, 0])
    bias = law.expect(np.log) - np.log(100)
    exact = [
        np.sqrt(law.expect(lambda x: (np.log(x / 100) - bias) ** 2)),
        bias,
        *law.interval(0.9),
        law.median() / factor,
        law.median() * factor,
        law.cdf(100 * factor) - law.cdf(100 / factor),
        0,
    ]
    assert simulated.tolist() == pytest.approx(exact, rel=0.03, abs=0.01)


def test_the_check_reports_the_tests_with_no_estimate():
    table = ss.check_plan(LINDLEY, n=25, runs=1500, rng=0)
    assert table.loc[("theta2", "no estimate"), "simulated"] == pytest.approx(0.133, abs=0.03)
    assert "profile" in repr(table)
