"""Exposure on a ramp has its stated accuracy in any unit and at any slope, or is refused."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

import stepstress_nb as ss
from stepstress_nb.models import quadrature

TIMES = [120, 340, 560, 610, 800, 930]
MEAN = (sum(TIMES) + 4 * 1000) / 6


def triangle(low, high):
    return ss.Plan([12], stresses=[ss.Ramp(low, high), ss.Ramp(high, low)], period=24)


@pytest.mark.parametrize("s", [1e-12, 1e-4, 10, 3e8])
@pytest.mark.parametrize("slope", [10, 3000])
@pytest.mark.parametrize("at_zero", [False, True])
def test_life_on_a_duty_cycle_is_the_same_in_any_unit_of_a_constant_stress(s, slope, at_zero):
    top = 0 if at_zero else s
    sample = ss.Sample(TIMES, ss.Plan([], 1000, [top]), n=10)
    result = ss.fit(sample, "exponential", relation="log-linear", fixed={"slope": -slope / s})
    # The rate is symmetric about the middle of the cycle, so the mean is that of the average rate.
    wanted = MEAN / special.exprel(-slope)
    assert result.estimate(ss.mean_life(plan=triangle(top - s, top))) == pytest.approx(wanted, 1e-5)


@pytest.mark.parametrize("s", [1e-6, 1e6])
def test_the_reciprocal_relation_too(s):
    sample = ss.Sample(TIMES, ss.Plan([], 1000, [s]), n=10)
    result = ss.fit(sample, "exponential", relation="reciprocal", fixed={"slope": 30 * s})
    average = np.exp(30) * (special.expn(2, 30) - special.expn(2, 60) / 2) * 2
    found = result.estimate(ss.reliability(24, plan=triangle(s / 2, s)))
    assert -np.log(found) == pytest.approx(24 * average / MEAN, rel=1e-8)


@pytest.mark.parametrize("low", [0, -1e4])
def test_a_mission_far_wider_than_the_test(low):
    sample = ss.Sample(TIMES, ss.Plan([600], 1000, [100, 100.001]), n=10)
    model = ss.Model("exponential", sample.plan, relation="log-linear", intercept=57, slope=-0.5)
    wanted = 24 * np.exp(-7) * special.exprel(-0.5 * (100 - low))
    found = model.value(ss.reliability(24, plan=triangle(low, 100)))
    assert -np.log(found) == pytest.approx(wanted, rel=1e-8)


def test_a_model_steeper_than_any_search_goes():
    plan = ss.Plan([], 10, [ss.Ramp(0, 1)])
    model = ss.Model("exponential", plan, relation="log-linear", intercept=2e4, slope=-2e4)
    times = np.array([9.9, 9.999, 10])
    assert_allclose(model.cumulative_hazard(times), np.exp(2e3 * (times - 10)) / 2e3, rtol=1e-8)


def test_an_estimate_steeper_than_any_search_goes():
    """All the damage is done in the last thousandth of the ramp, so the rest can be left out."""
    times = 1000 - np.array([0.9, 0.6, 0.5, 0.3, 0.25, 0.1])
    whole = ss.Sample(times, ss.Plan([], 1000, [ss.Ramp(0, 1000)]), n=8)
    end = ss.Sample(times - 980, ss.Plan([], 20, [ss.Ramp(980, 1000)]), n=8)
    one, other = (ss.fit(each, "exponential", relation="log-linear") for each in (whole, end))
    assert_allclose(list(one.params.values()), list(other.params.values()), rtol=1e-7)


@pytest.fixture
def zigzag(monkeypatch):
    """A log with as little room for its rule as one of a million readings has."""
    monkeypatch.setattr(quadrature, "MAX_NODE_VALUES", 80 * 201)
    return ss.Plan.from_log(np.arange(201.0), np.arange(201) % 2)


def test_a_log_with_no_room_for_a_finer_rule_is_right_or_refused(zigzag):
    def model(plan, slope):
        return ss.Model("exponential", plan, relation="log-linear", intercept=slope, slope=-slope)

    assert model(zigzag, 14).cumulative_hazard(200) == pytest.approx(
        200 * special.exprel(-14), 1e-9
    )
    flat, on_log = ss.Plan([], 10, [1]), ss.reliability(200, plan=zigzag)
    known = {"relation": "log-linear", "fixed": {"slope": -400}}
    for result in (
        lambda: model(zigzag, 400).cdf(200),
        lambda: model(zigzag, 400).simulate(5, rng=0),
        lambda: model(flat, 400).value(on_log),
        lambda: ss.fit(ss.Sample([3, 5], zigzag, n=4), "exponential", **known),
        lambda: ss.fit(ss.Sample([3, 5], flat, n=4), "exponential", **known).estimate(on_log),
    ):
        with pytest.raises(ss.DataError, match=r"too many large swings.*Thin or smooth"):
            result()


def test_only_what_is_reported_is_refused_on_such_a_log(zigzag):
    def sample(stresses):
        return ss.Sample(40 * np.arange(1, 4) + np.array(stresses), zigzag, n=5)

    # The search over slopes goes beyond the finest rule.
    result = ss.fit(sample([0.97, 0.9, 0.85]), "weibull", relation="log-linear")
    assert -16 < result.params["slope"] < -8
    with pytest.raises(ss.DataError, match="too many large swings"):
        result.interval("slope", "profile")
    with pytest.raises(ss.DataError, match="too many large swings"):
        ss.posterior(result.samples, "exponential", relation="log-linear", draws=200, rng=0)
    with pytest.raises(ss.DataError, match="too many large swings"):
        ss.fit(sample([0.99, 0.98, 0.97]), "exponential", relation="log-linear")
