"""Turnbull's curve, and resampling a test whose units were each watched in their own way."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import stepstress_nb as ss
from tests.support.histories import watched_in_turns

TRUTH = ss.Model("weibull", ss.Plan([50], 100), scale1=110, scale2=60, shape=1.6)


@pytest.mark.parametrize("seed", range(10))
def test_turnbull_s_curve_is_that_of_plain_self_consistency(seed):
    rng = np.random.default_rng(seed)
    sample = watched_in_turns(TRUTH.simulate(20, rng), rng)
    sample = ss.Sample(sample.times, sample.plan, failed=sample.failed, after=sample.after)
    support = np.append(np.unique(sample.times), np.inf)
    low, high = sample.after[:, None], np.where(sample.failed, sample.times, np.inf)[:, None]
    holds = np.where(low == high, support == high, (support > low) & (support <= high))
    mass = np.full(support.size, 1 / support.size)
    for _ in range(20_000):
        mass *= (holds / (holds @ mass)[:, None]).mean(axis=0)
    curve = ss.kaplan_meier(sample).set_index("time")["survival"]
    assert_allclose(curve[support[:-1]], 1 - mass.cumsum()[:-1], atol=2e-4)


def test_a_unit_is_at_risk_only_after_it_entered():
    sample = ss.Sample([2, 4, 5, 7], ss.Plan([]), failed=[1, 1, 0, 1], entered=[0, 3, 0, 4.5])
    curve = ss.kaplan_meier(sample)
    assert curve["at_risk"].tolist() == [2, 2, 2, 1]
    assert curve["survival"].tolist() == [0.5, 0.25, 0.25, 0]


def test_with_late_entry_and_intervals_the_curve_nears_the_truth():
    rng = np.random.default_rng(0)
    curve = ss.kaplan_meier(watched_in_turns(TRUTH.simulate(1500, rng), rng))
    assert np.abs(curve["survival"] - TRUTH.sf(curve["time"])).max() < 0.05


def test_resamples_scatter_as_new_tests_do():
    rng = np.random.default_rng(1)

    def fit():
        return ss.fit(watched_in_turns(TRUTH.simulate(150, rng), rng), "weibull")

    anew = np.log([list(fit().params.values()) for _ in range(300)])
    results = [fit() for _ in range(4)]
    resampled = [
        np.log(r.resample(resamples=300, rng=rng) / list(r.params.values())) for r in results
    ]
    assert_allclose(np.vstack(resampled).std(axis=0), anew.std(axis=0), rtol=0.15)
    assert_allclose(np.vstack(resampled).mean(axis=0), 0, atol=0.03)


@pytest.mark.slow
def test_the_test_of_fit_has_uniform_p_values_and_finds_a_wrong_family():
    rng = np.random.default_rng(2)

    def pvalue(truth, family, n):
        result = ss.fit(watched_in_turns(truth.simulate(n, rng), rng), family)
        return ss.goodness_of_fit(result, resamples=39, rng=rng).pvalue

    assert stats.kstest([pvalue(TRUTH, "weibull", 40) for _ in range(80)], "uniform").pvalue > 0.01
    assert pvalue(TRUTH.replace(shape=4, scale1=55), "exponential", 200) < 0.05
