import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import stepstress_nb as ss
from tests import oracles

SOLAR = ss.load_dataset("solar_lighting")


def test_compare_gives_the_criteria_of_the_reference_fits():
    table = ss.compare(SOLAR, relation="arrhenius")
    assert list(table.index) == ["lindley", "exponential", "loglogistic", "lognormal", "weibull"]
    deviance = 2 * 55.878435
    wanted = [deviance + 6, deviance + 6 + 24 / 31, deviance + 3 * np.log(35)]
    assert_allclose(table.loc["weibull", ["aic", "aicc", "bic"]].astype(float), wanted, atol=1e-5)


def test_compare_ranks_the_others_when_one_family_has_no_fit():
    table = ss.compare(ss.Sample([1, 2, 3], ss.Plan([]), failed=[0, 0, 1]))
    assert set(table.index[:2]) == {"exponential", "lindley"}
    assert np.isnan(table.aic["weibull"]) and "no maximum" in table.note["weibull"]
    assert "no maximum" in repr(table)


def test_compare_ranks_probabilities_only_against_probabilities():
    sample = ss.load_dataset("geometric_example")
    assert "geometric" not in ss.compare(sample).index
    with pytest.raises(ss.DataError, match="probability"):
        ss.compare(sample, ["geometric", "weibull"])
    counted = ss.Sample(
        sample.failure_times, sample.plan.replace(inspection_times=range(1, 11)), n=20
    )
    table = ss.compare(counted, ["geometric", "exponential", "weibull"])
    assert_allclose(table.loglik[["geometric", "exponential"]], -46.458694, atol=1e-6)


def test_kaplan_meier_matches_scipy():
    sample = SOLAR.for_cause(1)
    times, failed = np.repeat(sample.times, sample.counts), np.repeat(sample.failed, sample.counts)
    curve = ss.kaplan_meier(sample)
    theirs = stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).sf
    assert_allclose(curve.survival, theirs.evaluate(curve.time))


def test_goodness_of_fit_matches_scipys_lilliefors_test_on_a_complete_sample():
    times = np.random.default_rng(0).weibull(1.3, 30)
    theirs = stats.goodness_of_fit(
        stats.expon, times, known_params={"loc": 0}, statistic="ks", rng=0
    )
    ours = ss.goodness_of_fit(ss.fit(ss.Sample(times, ss.Plan([])), "exponential"), rng=0)
    assert ours.statistic == pytest.approx(theirs.statistic)
    assert ours.pvalue == pytest.approx(theirs.pvalue, abs=0.05)


@pytest.mark.parametrize(
    ("family", "scheme"), [("geometric", {}), ("exponential", {"inspection_times": [2, 5, 9, 13]})]
)
@pytest.mark.slow
def test_p_values_are_uniform_under_censoring_and_ties(family, scheme):
    rng = np.random.default_rng(0)
    truth = oracles.random_model(family, rng, **scheme)
    fits = (ss.fit(truth.simulate(40, rng), family, relation="log-linear") for _ in range(150))
    pvalues = np.array([ss.goodness_of_fit(each, resamples=19, rng=rng).pvalue for each in fits])
    assert stats.binomtest(int((pvalues <= 0.2).sum()), 150, 0.2).pvalue > 0.005
    assert abs(pvalues.mean() - 0.525) < 0.07


def test_a_wrong_family_is_rejected_and_shows_in_the_residuals():
    truth = ss.Model("weibull", ss.Plan([8], 11), scale1=10, scale2=6, shape=4)
    sample = truth.simulate(300, rng=0)
    gaps = {}
    for family in ("exponential", "weibull"):
        result = ss.fit(sample, family)
        curve = ss.kaplan_meier(ss.residuals(result))
        gaps[family] = (curve.survival - np.exp(-curve.time)).abs().max()
        rejected = ss.goodness_of_fit(result, resamples=199, rng=0).pvalue < 0.01
        assert rejected == (family == "exponential")
    assert gaps["weibull"] < 0.05 < 0.1 < gaps["exponential"]


def test_residuals_in_whole_cycles_sum_to_the_number_of_failures():
    result = ss.fit(ss.load_dataset("geometric_example"), "geometric")
    assert ss.residuals(result).time_on_test.sum() == pytest.approx(17)
