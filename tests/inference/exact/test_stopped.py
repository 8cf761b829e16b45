"""Exact limits for exponential lives in a test that stops at a set failure."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import stepstress_nb as ss
from stepstress_nb.inference.exact.estimator import StoppedEstimator

TIMES = [2.01, 3.6, 4.12, 4.34, 5.04, 5.94, 6.68, 7.09, 7.17, 7.49, 7.6, 8.23, 8.24, 8.25, 8.69]
PLAN = ss.Plan([5], stop_at_failure=16)
SAMPLE = ss.Sample([*TIMES, 12.05], PLAN, n=20)


def test_the_reference_values():
    fit = ss.fit(SAMPLE, "exponential")
    assert list(fit.params.values()) == pytest.approx([23.5175, 5.055833])
    assert tuple(fit.interval("theta1", "exact")) == pytest.approx((10.34694, 94.77749), rel=1e-6)
    assert tuple(fit.interval("theta2", "exact")) == pytest.approx((3.072902, 9.862048), rel=1e-6)
    survive = fit.interval(ss.reliability(2, step=1), "exact", level=0.975, side="lower")
    assert survive.low == pytest.approx(np.exp(-2 / 10.34694))


def test_the_default_and_the_expected_information_stay_as_released():
    fit = ss.fit(SAMPLE, "exponential")
    assert fit.interval("theta1").method == "profile"
    error = ss.assess_plan(fit, "theta2", n=20).precision["standard_error"].item()
    low, high = fit.interval("theta2", "wald-expected")
    assert high - low == pytest.approx(2 * 1.959964 * error, rel=1e-5)
    for refused in ss.exact_distribution, ss.exact_coverage:
        with pytest.raises(ss.DataError):
            refused(fit.model, 20)


def by_mpmath(n, stop, means, step, x):
    """For a change at 1, by inclusion and exclusion over the lives that outlast it."""
    rate, x, total, below = 1 / mp.mpf(means[0]), mp.mpf(x), 0, 0
    q = mp.exp(-rate)
    for j in range(1, stop):
        weight = mp.binomial(n, j) * q ** (n - j)
        total += weight * (1 - q) ** j
        if step:
            reach = (stop - j) * x / means[1]
            below += weight * (1 - q) ** j * mp.gammainc(stop - j, 0, reach, regularized=True)
            continue
        for k in range(j + 1):
            if (left := j * x - (n - j) - k) > 0:
                part = mp.gammainc(j, 0, left * rate, regularized=True)
                below += weight * mp.binomial(j, k) * (-q) ** k * part
    return float(below / total)


def check(n, stop, means, step, x):
    estimator = StoppedEstimator(n, np.array([1, np.inf]), step, stop)
    found = estimator.cdf(1 / np.array([means]), np.array([[x]]), np.ones(1), np.zeros(1, bool))
    with mp.workdps(80 if n < 100 else 300):
        wanted = by_mpmath(n, stop, means, step, x)
    assert found.item() == pytest.approx(wanted, abs=1e-10)
    return wanted


def test_random_tests_against_mpmath():
    rng, found = np.random.default_rng(0), []
    for case in range(40):
        n = int(rng.integers(2, 61))
        stop, means = int(rng.integers(2, n + 1)), 10 ** rng.uniform(-1.3, 2.5, 2)
        first = np.clip(round(-n * np.expm1(-1 / means[0])), 1, stop - 1)
        typical = (n - first) / first + min(means[0], 0.5) * rng.uniform(0.6, 1.2)
        x = means[1] * rng.uniform(0.5, 1.5) if case % 2 else typical
        found.append(check(n, stop, means, case % 2, x))
    assert np.mean([0.01 < each < 0.99 for each in found]) > 0.7


@pytest.mark.parametrize("mean", [1e3, 5e4, 1e12])
def test_an_early_stop_among_a_million_units(mean):
    """The first step would usually see far more failures than the stop allows, or none."""
    first = {1e3: 29, 5e4: 20, 1e12: 1}[mean]
    assert 0.01 < check(10**6, 30, [mean, 3], 0, 1e6 / first - 0.5) < 0.99
    assert 0.01 < check(10**6, 30, [mean, 3], 1, 3.3) < 0.99


def test_a_huge_test_agrees_with_the_likelihood_ratio():
    plan = ss.Plan([5], stop_at_failure=150_000)
    fit = ss.fit(
        ss.Model("exponential", plan, theta1=12, theta2=4).simulate(200_000, 0), "exponential"
    )
    for name in fit.params:
        assert tuple(fit.interval(name, "exact")) == pytest.approx(tuple(fit.interval(name)), 2e-5)


def test_one_step_gives_the_chi_square_interval():
    fit = ss.fit(ss.Sample([1, 4, 6], ss.Plan([], stop_at_failure=3), n=10), "exponential")
    limits = 2 * 53 / stats.chi2.ppf([0.975, 0.025], 6)
    assert tuple(fit.interval("theta1", "exact")) == pytest.approx(limits)


def test_coverage():
    truth = ss.Model("exponential", ss.Plan([5], stop_at_failure=8), theta1=12, theta2=4.5)
    study = ss.simulation_study(truth, 10, methods="exact", levels=0.9, runs=3000, rng=0)
    first, second = study.intervals["coverage"]
    assert first == pytest.approx(0.9, abs=0.017)
    assert 0.89 < second < 0.94


@pytest.mark.parametrize(
    ("family", "sample", "words"),
    [
        ("exponential", ss.Sample([*TIMES, 12.05], PLAN.replace(end_time=20), n=20), "an end time"),
        ("geometric", ss.Sample([2, 7], PLAN.replace(stop_at_failure=2), n=5), "whole cycles"),
        (
            "exponential",
            ss.Sample([2, 3, 7], PLAN.replace(stop_at_failure=2), failed=[1, 0, 1], n=5),
            "withdrawn",
        ),
        (
            "exponential",
            ss.Sample([2, 7], PLAN.replace(stop_at_failure=2, period=9), n=5),
            "repeating",
        ),
    ],
)
def test_other_stops_are_refused(family, sample, words):
    with pytest.raises(ss.DataError, match=words):
        ss.fit(sample, family).interval("theta1", "exact")
