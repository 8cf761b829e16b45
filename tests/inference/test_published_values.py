"""The papers' worked examples and other published fits, recomputed apart from this package."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import ndtri

import stepstress_nb as ss
from tests.oracles import VOLTAGE

SOLAR = ss.load_dataset("solar_lighting")
EXAMPLE = ss.load_dataset("geometric_example")
PRIOR = [(0.43, 23.4), (2.17, 38.6)]


def test_geometric_example_estimates_and_information():
    result = ss.fit(EXAMPLE, "geometric")
    assert dict(result.params) == {"theta1": 10.25, "theta2": 4}
    assert result.estimate("p2") == pytest.approx(0.25)
    assert result.loglik == pytest.approx(-46.458694, abs=1e-6)
    for method, information in [
        ("wald", [0.08437706, 0.75]),
        ("wald-expected", [0.08468211, 0.76081234]),
    ]:
        table = result.summary(method=method)
        assert_allclose((ndtri(0.975) / (table.high - table.estimate)) ** 2, information, rtol=1e-6)
    assert result.interval("theta1").method == "exact"


@pytest.mark.parametrize(
    ("method", "printed"),
    [
        ("percentile", [[6.4167, 21.25], [2.5, 6.8333]]),
        ("studentized-shortest", [[5.0874, 13.2701], [2.0909, 5.4656]]),
    ],
)
def test_geometric_table_3_bootstrap_limits_within_their_monte_carlo_scatter(method, printed):
    result = ss.fit(EXAMPLE, "geometric")
    limits = [result.summary(method=method, level=0.9, rng=s)[["low", "high"]] for s in range(30)]
    assert (np.abs(np.mean(limits, axis=0) - printed) < 3 * np.std(limits, axis=0)).all()


@pytest.mark.parametrize(
    ("ratio", "theta1", "statistic", "pvalue"),
    [(0.5, 8.984218, 0.314404, 0.574990), (0.9, 7.150116, 3.485848, 0.061896)],
)
def test_remark_1(ratio, theta1, statistic, pvalue):
    params = ss.fit(EXAMPLE, "geometric", ratio=ratio).params
    test = ss.ratio_test(EXAMPLE, "geometric", ratio=ratio)
    found = [params["theta1"], params["theta2"], test.statistic, test.pvalue]
    assert_allclose(found, [theta1, ratio * theta1, statistic, pvalue], atol=1e-6)


@pytest.mark.parametrize(
    ("step", "end", "p", "mean", "reliability"),
    [
        (1, 35, (0.0122, 0.0042, 0.0242), (100.6388, 41.3496, 238.0497), (0.8967, 0.8023, 0.9628)),
        (2, 20, (0.0666, 0.0328, 0.1110), (16.5507, 9.0095, 30.4549), (0.5467, 0.3469, 0.7405)),
        (2, 28, (0.0604, 0.0352, 0.0918), (17.5854, 10.8912, 28.4445), (0.5757, 0.4203, 0.7246)),
        (2, 35, (0.0608, 0.0377, 0.0889), (17.2546, 11.2533, 26.5050), (0.5726, 0.4328, 0.7074)),
    ],
)
def test_bayes_table_2(step, end, p, mean, reliability):
    sample = ss.load_dataset("geometric_bayes_example").censor_at(end)
    post = ss.posterior(sample, "geometric", prior=PRIOR)
    table = post.summary([f"p{step}", f"theta{step}", ss.reliability(9, step=step)])
    assert_allclose(table[["estimate", "low", "high"]], [p, mean, reliability], atol=5.1e-5)


def test_solar_devices_under_lindley():
    result = ss.fit(SOLAR, "lindley")
    table = result.summary()
    assert_allclose(table.estimate, [0.26843598, 2.3069847], rtol=1e-7)
    assert_allclose(np.sqrt(np.diag(result.covariance)), [0.043726, 0.51902], rtol=1e-5)
    assert_allclose(table[["low", "high"]], [[0.191252, 0.363094], [1.425608, 3.473910]], atol=1e-6)
    assert result.loglik == pytest.approx(-55.701807, abs=1e-6)
    assert result.model.equivalent_ages[1] == pytest.approx(0.367951, abs=1e-6)
    for method, limits in [
        ("percentile", [[0.188, 0.362], [1.47, 3.64]]),
        ("bootstrap-t", [[0.190, 0.366], [1.40, 3.48]]),
    ]:
        table = result.summary(method=method, resamples=20_000, rng=0)
        assert_allclose(table[["low", "high"]], limits, rtol=0.02)


def test_a_lindley_fit_depends_on_the_time_unit_and_says_so():
    hours = ss.fit(ss.Sample(SOLAR.failure_times * 100, ss.Plan([500], 600), n=35), "lindley")
    assert round(hours.estimate(ss.mean_life(step=1))) == 615
    assert round(100 * ss.fit(SOLAR, "lindley").estimate(ss.mean_life(step=1))) == 666
    assert "time unit" in repr(hours.summary()) and "not a mean" in hours.summary().meaning.iloc[0]


@pytest.mark.parametrize(
    ("n", "change", "kept", "means", "mses"),
    [
        (25, 1, 0.981, [0.501, 0.913], [0.0217, 0.136]),
        (25, 1.2, 0.867, [0.495, 1.005], [0.0181, 0.221]),
        (100, 1, 1, [0.500, 0.899], [0.0054, 0.0339]),
    ],
)
def test_lindley_simulation(n, change, kept, means, mses):
    truth = ss.Model("lindley", ss.Plan([change], 1.4), theta1=0.5, theta2=0.9)
    study = ss.simulation_study(truth, n, methods=[], runs=20_000, rng=0)
    assert 1 - study.no_estimate == pytest.approx(kept, abs=0.01)
    assert_allclose(study.estimates["mean"], means, rtol=0.015)
    assert_allclose(study.estimates["mse"], mses, rtol=0.06)


@pytest.mark.parametrize(
    ("family", "estimates", "loglik"),
    [
        ("exponential", [8.4676875, 0.5464], -56.114060),
        ("weibull", [7.592429, 0.664467, 1.181213], -55.878435),
        ("lognormal", [5.941313, 0.259281, 1.280667], -55.850209),
        ("loglogistic", [5.631387, 0.320333, 1.497484], -55.182891),
    ],
)
def test_solar_devices_under_other_families(family, estimates, loglik):
    result = ss.fit(SOLAR, family)
    assert_allclose([*result.params.values(), result.loglik], [*estimates, loglik], atol=1e-6)


def test_reliasoft_voltage_steps():
    result = ss.fit(VOLTAGE, "weibull", relation="power")
    found = [*result.params.values(), result.loglik]
    assert_allclose(found, [9.842124, -3.998468, 2.678288, -48.888821], atol=2e-6)
    b10 = ss.life_quantile(0.1, stress=2)
    assert result.estimate(b10) == pytest.approx(507.9439, abs=1e-4)
    assert result.interval(b10, "wald-log", 0.9, side="lower").low == pytest.approx(300.5, abs=0.05)
    assert tuple(result.interval(b10, level=0.9, side="lower")) == pytest.approx(
        (336.247, np.inf), abs=1e-3
    )


def test_light_bulbs_with_what_the_result_must_say():
    result = ss.fit(ss.load_dataset("light_bulbs"), "exponential", relation="log-linear")
    assert_allclose(list(result.params.values()), [17.195178, -5.474331], atol=1e-6)
    assert result.estimate(ss.mean_life()) == pytest.approx(516.211, abs=1e-3)
    note = result.interval(ss.mean_life(stress=2)).note
    assert "extrapolates" in note and "Two stress levels cannot check" in note
    assert "extrapolates" not in result.interval(ss.mean_life(stress=2.3)).note
    assert "extrapolates" in repr(result.summary(ss.mean_life()))
