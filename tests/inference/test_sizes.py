"""Work that would need more than 2 GB is refused before it starts."""

import numpy as np
import pytest

import stepstress_nb as ss
from stepstress_nb.inference.bounds import method_for
from stepstress_nb.inference.confidence import Confidence

PLAN = ss.Plan([], 100)


def test_rows_are_counted_over_all_groups():
    times = np.linspace(1, 99, 100_000)
    exact = ss.Sample(times, PLAN, n=times.size)
    with pytest.raises(ss.DataError, match="5,100,000 rows"):
        ss.fit([exact] * 51, "weibull")
    for more in ({"after": times / 2}, {"entered": times / 2}):
        with pytest.raises(ss.DataError, match="1,000,000 with intervals or late entry"):
            ss.fit([exact] * 10 + [ss.Sample(times, PLAN, n=times.size, **more)], "weibull")


def test_simulated_failures_are_limited_but_survivors_are_not():
    many = ss.fit(ss.Sample([20, 60], PLAN, counts=[2e6, 2e6], n=10**7), "weibull")
    with pytest.raises(ss.DataError, match=r'failure times.*method="profile"'):
        many.interval("shape", "percentile")
    assert many.interval("shape", "profile").low < many.params["shape"]
    few = ss.fit(ss.Sample([20, 60], PLAN, counts=[10, 10], n=10**7), "weibull")
    assert few.resample(resamples=5, rng=0).shape == (5, 2)


def test_a_fleet_that_entered_late_gets_a_headline_without_resamples():
    rows = {"failed": [1, 1, 0], "counts": [5, 5, 5e6], "entered": [0, 0, 10]}
    fit = ss.fit(ss.Sample([20, 60, 100], PLAN, **rows), "weibull")
    with pytest.raises(ss.DataError, match="late entry, and the limit"):
        fit.interval("shape", "calibrated")
    assert method_for(fit, "shape", Confidence()) == "profile"


def test_resamples_are_limited_over_all_quantities():
    fit = ss.fit(ss.Sample([20, 60, 70], PLAN, n=5), "exponential")
    with pytest.raises(ss.DataError, match="resamples=500000"):
        fit.band(range(1, 101), method="percentile", resamples=10**6)


def test_one_large_group_among_many_is_too_wide_for_the_test_of_fit():
    times = np.linspace(1, 99, 20_000)
    groups = [ss.Sample(times, PLAN, n=times.size), *[ss.Sample([50], PLAN, n=1)] * 300]
    with pytest.raises(ss.DataError, match="20,000 distinct times"):
        ss.goodness_of_fit(ss.fit(groups, "exponential"), resamples=1)
