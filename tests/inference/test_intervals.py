import threading
import warnings
from concurrent.futures import CancelledError

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import stepstress_nb as ss
from stepstress_nb.inference.intervals.methods import METHODS
from tests import oracles

SOLAR = ss.load_dataset("solar_lighting")
EXAMPLE = ss.load_dataset("geometric_example")
LAWS = {"weibull": stats.weibull_min, "lognormal": stats.lognorm, "loglogistic": stats.fisk}


@pytest.mark.parametrize("family", LAWS)
@pytest.mark.parametrize("kind", ["quantile", "reliability", "slope"])
def test_profile_limits_match_a_constrained_derivative_free_search(family, kind):
    rng = np.random.default_rng(4)
    sample = oracles.random_model(family, rng).simulate(15, rng)
    result, law = ss.fit(sample, family, relation="log-linear"), LAWS[family]
    intercept, slope, shape = result.params.values()
    quantity = {
        "quantile": ss.life_quantile(0.1, stress=-1),
        "reliability": ss.reliability(5, stress=-1),
        "slope": "slope",
    }[kind]
    for limit in result.interval(quantity, "profile", 0.9):

        def loglik(x, limit=limit):
            shape = np.exp(x[1])
            if kind == "slope":
                return oracles.loglik(sample, family, np.exp(x[0] + limit * np.arange(3)), shape)
            use = limit / law.ppf(0.1, shape) if kind == "quantile" else 5 / law.isf(limit, shape)
            return oracles.loglik(sample, family, use * np.exp(x[0] * np.arange(1, 4)), shape)

        _, value = oracles.maximum(loglik, [intercept if kind == "slope" else slope, np.log(shape)])
        assert 2 * (result.loglik - value) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-5)


@pytest.mark.parametrize("level", [0.3, 0.5, 0.9, 0.999999])
def test_one_sided_profile_limits_of_one_exponential_failure(level):
    result = ss.fit(ss.Sample([3], ss.Plan([], 4), n=2), "exponential")
    z = stats.norm.ppf(level)

    def signed_root(x):
        return np.sign(x) * np.sqrt(2 * (x + np.expm1(-x)))

    for side, sign in [("lower", -1), ("upper", 1)]:
        wanted = 7 * np.exp(optimize.brentq(lambda x, s=sign: signed_root(x) - s * z, -9, 30))
        found = result.interval("theta1", "profile", level, side=side)
        assert tuple(found) == pytest.approx((wanted, np.inf) if sign < 0 else (0, wanted))


def test_a_limit_that_does_not_exist_is_infinite_with_a_note():
    # The profile of the loglogistic shape reaches below 1, where the mean is infinite.
    result = ss.fit(SOLAR, "loglogistic")
    assert result.interval("shape").low < 1 < result.interval("shape", level=0.8).low
    found = result.interval(ss.mean_life(step=1))
    assert found.high == np.inf and "unbounded" in found.note
    assert np.isfinite(result.interval(ss.mean_life(step=1), level=0.8).high)


@pytest.mark.parametrize("family", oracles.FAMILIES)
def test_every_method_agrees_with_the_others_in_a_large_sample(family):
    rng = np.random.default_rng(6)
    truth = oracles.random_model(family, rng, steps=2)
    truth = truth.replace(shape=3) if family == "loglogistic" else truth
    result = ss.fit(truth.simulate(1500, rng), family)
    wanted = [ss.mean_life(step=2), ss.reliability(9, step=1), next(iter(result.params))]
    profile = result.summary(wanted, method="profile", level=0.8)
    for name, method in METHODS.items():
        if name == "calibrated":  # slow at this size, and tested apart
            continue
        if method.group == "exact" and family not in ("geometric", "exponential"):
            continue
        table = result.summary(wanted, method=name, level=0.8, resamples=300, rng=0)
        for side in ("low", "high"):
            gap = (table[side] - profile[side]).abs() / profile.std_error
            assert gap.max() < (0.7 if method.resamples else 0.2), name


@pytest.mark.parametrize("method", [name for name in METHODS if "shortest" not in name])
@pytest.mark.parametrize("quantity", ["theta2", "p1", ss.life_quantile(0.5, step=1)])
def test_one_sided_bounds_are_the_ends_of_a_two_sided_interval(method, quantity):
    result = ss.fit(EXAMPLE, "geometric")
    both = result.interval(quantity, method, 0.9, rng=0)
    lower, upper = (
        result.interval(quantity, method, 0.95, side=s, rng=0) for s in ("lower", "upper")
    )
    assert_allclose([lower.low, upper.high], tuple(both), rtol=1e-7)
    assert (upper.low, lower.high) == ((0, 1) if quantity == "p1" else (1, np.inf))
    assert (both.method, both.level) == (method, 0.9)


def test_bootstrap_limits_follow_equations_4_5_to_4_8():
    result = ss.fit(SOLAR, "exponential")
    estimate, error = result.params["theta1"], result.params["theta1"] / 4
    ordered = np.sort(result.resample("theta1", rng=0)["theta1"])
    first = np.argmin(ordered[950:] - ordered[:50])
    for suffix, pair in [("", ordered[[24, 974]]), ("-shortest", ordered[[first, first + 950]])]:
        assert_allclose(result.interval("theta1", "percentile" + suffix, rng=0), pair)
        limits = estimate - (pair[::-1] - estimate) / ordered.std(ddof=1) * error
        found = result.interval("theta1", "studentized" + suffix, rng=0)
        assert_allclose(found, limits)
        assert "cover poorly" in found.note
    odd = np.sort(result.resample("theta1", resamples=99, rng=0)["theta1"])
    assert_allclose(result.interval("theta1", "percentile", resamples=99, rng=0), odd[[1, 96]])


def test_bootstrap_t_is_exact_for_exponential_lives_stopped_at_a_set_failure():
    sample = ss.Sample([1, 2, 4, 5, 9], ss.Plan([], stop_at_failure=5), n=8)
    found = ss.fit(sample, "exponential").interval("theta1", "bootstrap-t", resamples=40_000, rng=0)
    assert_allclose(found, 2 * 48 / stats.chi2.ppf([0.975, 0.025], 10), rtol=0.03)


def test_wald_log_uses_the_log_of_a_life_and_the_logit_of_a_probability():
    result, z = ss.fit(SOLAR, "exponential"), stats.norm.ppf([0.025, 0.975])
    assert_allclose(result.interval("theta1", "wald-log"), 8.4676875 * np.exp(z / 4))
    hazard = 2 / 8.4676875
    r = np.exp(-hazard)
    limits = stats.logistic.cdf(stats.logistic.ppf(r) + z * hazard / 4 / (1 - r))
    assert_allclose(result.interval(ss.reliability(2, step=1), "wald-log"), limits)


def test_resamples_with_no_estimate_are_redrawn_counted_and_reported():
    result = ss.fit(ss.Sample([0.5, 0.7, 0.9, 1.3], ss.Plan([1.2], 1.4), n=12), "lindley")
    found = result.interval("theta2", "percentile", resamples=4000, rng=0)
    share = found.redrawn / (4000 + found.redrawn)
    assert share == pytest.approx(result.model.chance_of_empty_step(12), abs=0.02)
    assert f"{found.redrawn} resample" in found.note and np.isfinite(found.high)


def test_the_bootstrap_does_not_spin_when_a_failure_in_every_step_is_rare():
    result = ss.fit(
        ss.Sample(np.arange(40) * 10 + 5, ss.Plan(np.arange(1, 40) * 10, 400), n=45), "geometric"
    )
    assert result.model.chance_of_empty_step(45) > 1 - 1e-9
    low, high = result.interval("theta20", "percentile", rng=0)
    assert 1 < low < result.params["theta20"] < high < 450


@pytest.mark.parametrize("method", METHODS)
def test_all_survivors_failing_on_the_first_cycle_of_a_step(method):
    result = ss.fit(ss.Sample([2, 4, 6, 6, 6], ss.Plan([5], 10), n=5), "geometric")
    assert result.params["theta2"] == 1
    if METHODS[method].group in ("exact", "profile", "calibrated"):
        low, high = result.interval("theta2", method, rng=0)
        assert low == 1 < high < np.inf
        if method == "profile":
            assert high == pytest.approx(np.exp(stats.chi2.ppf(0.95, 1) / 6))
    else:
        with pytest.warns(ss.DegenerateDataWarning):
            found = result.interval("theta2", method, rng=0)
        assert tuple(found) == (1, 1) and "degenerate" in found.note
    with warnings.catch_warnings(action="error"):
        wanted = ["theta1", "p2", ss.reliability(2, step=2)]
        table = result.summary(wanted, method=method, rng=0)
    assert (table.low <= table.estimate).all() and (table.estimate <= table.high).all()


@pytest.mark.parametrize(
    ("sample", "family", "options"),
    [
        (SOLAR, "lindley", {}),
        (SOLAR, "exponential", {"relation": "arrhenius"}),
        (SOLAR.for_cause(1), "exponential", {}),
        ([SOLAR, SOLAR], "exponential", {}),
        (EXAMPLE, "geometric", {"ratio": 0.5}),
        (ss.Sample([1, 6], ss.Plan([5], 9, stop_at_failure=2), n=4), "exponential", {}),
        (ss.Sample([5, 8], ss.Plan([5], inspection_times=[5, 8]), n=4), "exponential", {}),
        (ss.Sample([1, 3, 5], ss.Plan([2, 4], 6), n=4), "geometric", {}),
    ],
)
def test_exact_refuses_what_it_does_not_cover_and_names_the_default(sample, family, options):
    result, quantity = ss.fit(sample, family, **options), ss.mean_life(step=1)
    with pytest.raises(ss.DataError, match='method="profile"'):
        result.interval(quantity, "exact")
    assert result.interval(quantity).method == "profile"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"level": 95}, "write 0.95"),
        ({"side": "left"}, "lower"),
        ({"method": "bca"}, "percentile"),
        ({"method": "percentile", "resamples": 10}, "resamples=40"),
        ({"method": "percentile", "resamples": 10**9}, "limit"),
        ({"method": "percentile", "rng": "seed"}, "rng"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(ss.DataError, match=words):
        ss.fit(SOLAR, "lindley").interval("theta1", **options)


def test_a_band_is_the_interval_at_each_time():
    result = ss.fit(oracles.VOLTAGE, "weibull", relation="power")
    band = result.band([0, 200, 800], stress=2)[["estimate", "low", "high"]]
    assert band.iloc[0].tolist() == [1, 1, 1]
    # The lower limit of reliability at the lower limit of B10 is 0.9: both invert one test.
    low = result.interval(ss.life_quantile(0.1, stress=2)).low
    assert result.band([low], stress=2).low.item() == pytest.approx(0.9, abs=1e-6)
    mission = result.band([0, 200, 800], plan=ss.Plan([100], stresses=[2, 2]))
    assert_allclose(mission[band.columns], band, rtol=1e-6)


@pytest.mark.parametrize("member", ["interval", "summary", "resample"])
def test_a_bootstrap_reports_its_progress_and_can_be_cancelled(member):
    options = {} if member == "resample" else {"method": "percentile"}
    work, seen, cancel = getattr(ss.fit(SOLAR, "lindley"), member), [], threading.Event()
    work("theta1", resamples=200, rng=0, progress=lambda *done: seen.append(done), **options)
    assert (seen[0], seen[-1]) == ((0, 200), (200, 200))
    cancel.set()
    with pytest.raises(CancelledError):
        work("theta1", cancel=cancel, **options)


@pytest.mark.parametrize("family", ["weibull", "lognormal", "loglogistic"])
def test_reliability_long_before_tightly_bunched_failures_has_a_lower_limit_near_one(family):
    result = ss.fit(ss.Sample([97, 99, 100, 100.5, 102], ss.Plan([])), family)
    low = result.band([1e-6, 1e-3, 1, 30, 80, 95])["low"].to_numpy()
    assert (np.diff(low) <= 0).all() and low[3] > 0.9999
