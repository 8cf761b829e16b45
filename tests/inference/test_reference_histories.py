"""Values for ramps, cycles, several stresses and known values, worked out apart from this code."""

import pytest
from numpy.testing import assert_allclose

import stepstress_nb as ss
from tests.support.histories import DUTY, HEATED, four_steps

B10 = ss.life_quantile(0.1)
BOTH = {"temperature": "arrhenius", "humidity": "power"}


def assert_fit(result, params, loglik):
    assert_allclose(list(result.params.values()), params, rtol=1e-6, atol=1e-6)
    assert result.loglik == pytest.approx(loglik, abs=1e-6)


def test_two_ramps():
    wanted = [0.003273867, 0.070557297, 0.537875343, 0.988046739]
    assert_allclose(HEATED.cdf([100, 300, 500, 650]), wanted, atol=1e-9)


def test_a_duty_cycle():
    assert HEATED.value(ss.life_quantile(0.1, plan=DUTY)) == pytest.approx(4787.5095, abs=1e-4)
    assert HEATED.value(ss.reliability(10_000, plan=DUTY)) == pytest.approx(0.63103859, abs=1e-8)


def test_two_stresses():
    stresses = {"temperature": [85, 85, 110, 110], "humidity": [60, 85, 60, 85]}
    plan = ss.Plan([300, 500, 650], 750, stresses, stress_unit={"temperature": "C"})
    slopes = {"slope_temperature": 0.7, "slope_humidity": -2.7}
    model = ss.Model("weibull", plan, relation=BOTH, intercept=-3, shape=2, **slopes)
    assert_allclose(model.cdf(plan.ends), [0.00289083, 0.0209967, 0.06724466, 0.1948977], atol=1e-7)


def voltage_ramps():
    slow = [15.04, 15.96, 17.04, 18.17, 18.65, 20.89, 23.04, 27.1]
    fast = [5.7, 6.35, 6.5, 7.14, 7.28, 7.5, 7.79, 7.88]
    return [
        ss.Sample(times, ss.Plan([], 30, [ss.Ramp(0, 30 * rate)]), n=8)
        for times, rate in [(slow, 1), (fast, 4)]
    ]


def test_two_voltage_ramps_from_zero():
    result = ss.fit(voltage_ramps(), "weibull", relation="power")
    assert_fit(result, [13.363767, -3.858773, 1.412582], -32.874474)


@pytest.mark.parametrize("family", ["weibull", "lognormal", "loglogistic"])
@pytest.mark.parametrize("ramp", [0, 1])
def test_one_ramp_from_zero_cannot_tell_the_slope_from_the_shape(family, ramp):
    sample = voltage_ramps()[ramp]
    with pytest.raises(ss.EstimationError, match=r"shape × \(1 - slope\).*fixed="):
        ss.fit(sample, family, relation="power")
    one, other = (ss.fit(sample, family, relation="power", fixed={"slope": s}) for s in (-2, -5))
    assert one.loglik == pytest.approx(other.loglik)


def test_a_known_slope():
    result = ss.fit(four_steps(), "weibull", relation="arrhenius", fixed={"slope": 0.7})
    assert result.estimate(B10) == pytest.approx(20367.718, rel=1e-7)
    assert (result.params["shape"], result.loglik) == pytest.approx((2.207025, -105.606567))
    bounds = [result.interval(B10, "profile", level, side="lower").low for level in (0.9, 0.95)]
    assert_allclose(bounds, [14181.62, 12496.62], rtol=1e-6)


def test_a_known_shape():
    result = ss.fit(four_steps(), "weibull", relation="arrhenius", fixed={"shape": 2})
    found = result.estimate(B10), result.params["slope"], result.loglik
    assert found == pytest.approx((21721.96, 0.724542, -105.715801))


def test_own_intervals_with_late_entry():
    failures = [(0, 0, 60), (0, 40, 110), (0, 75, 75), (50, 90, 130), (0, 118, 118)]
    failures += [(80, 120, 145), (110, 131, 131)]
    survivors = [(0, 150, 150), (0, 160, 160), (100, 160, 160)]
    entered, after, times = zip(*failures, *survivors, strict=True)
    failed = [True] * 7 + [False] * 3
    sample = ss.Sample(times, ss.Plan([100], 160), failed=failed, after=after, entered=entered)
    assert_fit(ss.fit(sample, "weibull"), [137.22239, 111.43591, 1.814356], -23.724138)


def test_a_tampered_failure_rate():
    result = ss.fit(ss.load_dataset("solar_lighting"), "weibull", damage="tampered-rate")
    assert_fit(result, [7.377257, 1.049350, 1.259295], -55.662445)


def test_glass_capacitors():
    groups = ss.load_dataset("glass_capacitors")
    plain = ss.fit(groups, "weibull", relation="log-linear")  # as R's survival package prints it
    assert_fit(plain, [13.407017, -0.02890466, -0.00591082, 1 / 0.3638092], -244.242343)
    physical = ss.fit(groups, "weibull", relation={"temperature": "arrhenius", "voltage": "power"})
    assert_fit(physical, [1.922291, 0.535706, -1.623338, 2.813758], -243.628474)


def test_the_same_holds_for_a_ramp_in_pieces_or_beside_a_steady_stress():
    times = voltage_ramps()[0].times
    pieces = ss.Plan([17], 30, [ss.Ramp(0, 17), ss.Ramp(17, 30)])
    beside = [ss.Plan([], 30, {"volts": [ss.Ramp(0, 30)], "load": [load]}) for load in (1, 2)]
    for plans in [pieces], beside:
        with pytest.raises(ss.EstimationError, match="one ramp from 0"):
            ss.fit([ss.Sample(times, plan, n=8) for plan in plans], "weibull", relation="power")
