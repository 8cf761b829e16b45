"""Ramps, repeating patterns and logs, against quadrature and against each other."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize

import stepstress_nb as ss
from tests.support import histories
from tests.support.histories import DUTY, HEATED, RAMPS, SCALE_FAMILIES


@pytest.mark.parametrize("seed", range(24))
def test_random_histories_match_quadrature(seed):
    for model in histories.random_case(seed):
        times = np.random.default_rng(seed).uniform(0, 130, 8)
        life = histories.law(model.family, model.params)
        ages = histories.exposure(model.plan, model.relation, model.params, times)
        assert_allclose(model.cumulative_hazard(times), -life.logsf(ages), rtol=1e-9)
        stresses = [histories.stress_at(model.plan, time) for time in times]
        scales = np.exp([histories.log_life(model.relation, model.params, s) for s in stresses])
        assert_allclose(model.pdf(times), life.pdf(ages) / scales, rtol=1e-8)
        shares = np.array([1e-9, 0.01, 0.3, 0.9, 0.9999])
        assert_allclose(model.cdf(model.ppf(shares)), shares, rtol=1e-8)


@pytest.mark.parametrize("slope", [0.9, 0.5, -0.01, -0.5, -3.86, -20, -60])
@pytest.mark.parametrize("rising", [True, False])
def test_a_ramp_that_touches_zero_has_its_closed_form(slope, rising):
    ramp = ss.Ramp(0, 2) if rising else ss.Ramp(2, 0)
    plan, times = ss.Plan([], 2, [ramp]), np.array([1e-6, 0.01, 0.7, 1.99, 2])
    model = ss.Model("exponential", plan, relation="power", intercept=0, slope=slope)
    power = 1 - slope
    with np.errstate(divide="ignore"):
        falling = 2**power * -np.expm1(power * np.log1p(-times / 2))
    wanted = (times**power if rising else falling) / power
    assert_allclose(model.cumulative_hazard(times), wanted, rtol=1e-8)


def test_ever_finer_steps_close_in_on_a_ramp():
    def gap(steps):
        edges = np.linspace(0, 650, steps + 1)
        middles = np.interp(edges[1:] - 325 / steps, [0, 300, 650], [85, 105, 145])
        plan = ss.Plan(edges[1:-1], 650, middles, stress_unit="C")
        return abs(HEATED.replace(plan).cumulative_hazard(650) / HEATED.cumulative_hazard(650) - 1)

    gaps = np.array([gap(steps) for steps in (13, 26, 52, 104)])
    assert_allclose(gaps[:-1] / gaps[1:], 4, rtol=0.03)  # the midpoint rule's order


@pytest.mark.parametrize("family", [*SCALE_FAMILIES, "geometric"])
def test_a_period_is_the_pattern_written_out(family):
    pattern = [2, 5, 3] if family == "geometric" else [2, ss.Ramp(2, 5), 3]
    short = ss.Plan([3, 7], 95, pattern, period=10)
    long = ss.Plan(np.add.outer(np.arange(0, 100, 10), [0, 3, 7]).ravel()[1:], 100, pattern * 10)
    other = ss.Plan([], 95, [2.5])
    shape = {"weibull": "shape", "loglogistic": "shape", "lognormal": "sigma"}.get(family)
    params = {"intercept": 6, "slope": -1.8} | ({shape: 1.4} if shape else {})
    model = ss.Model(family, short, relation="power", **params)
    times = np.arange(1, 96)
    assert_allclose(model.cdf(times), model.replace(long).cdf(times), rtol=1e-10)

    sample, level = model.simulate(40, rng=0), model.replace(other).simulate(30, rng=1)
    written = ss.Sample(sample.times, long, failed=sample.failed, counts=sample.counts)
    one, two = (ss.fit([each, level], family, relation="power") for each in (sample, written))
    columns = ["estimate", "std_error", "low", "high"]
    assert_allclose(one.summary()[columns], two.summary()[columns], rtol=1e-6)
    assert one.loglik == pytest.approx(two.loglik, abs=1e-8)


def test_a_log_is_its_ramps_and_jumps():
    log = ss.Plan.from_log([0, 300, 300, 650], [85, 105, 120, 145], stress_unit="C")
    ramps = RAMPS.replace(stresses=[ss.Ramp(85, 105), ss.Ramp(120, 145)])
    times = [1, 299, 300, 301, 650, 700]
    for curve in "cdf", "hazard":
        found, wanted = (getattr(HEATED.replace(plan), curve)(times) for plan in (log, ramps))
        assert_allclose(found, wanted, rtol=1e-10)


def test_a_long_noisy_log_matches_the_closed_form_of_each_reading():
    rng = np.random.default_rng(0)
    times = np.append(0, rng.exponential(0.01, 50_000).cumsum())
    readings = 5 + 3 * np.sin(times) + rng.normal(0, 0.3, times.size)
    plan = ss.Plan.from_log(times, readings)
    model = ss.Model("exponential", plan, relation="log-linear", intercept=10, slope=-0.9)
    logs = 0.9 * readings - 10
    gained = np.diff(times) * np.exp(logs[:-1]) * np.expm1(np.diff(logs)) / np.diff(logs)
    assert_allclose(model.cumulative_hazard(times[1::999]), gained.cumsum()[::999], rtol=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_life_on_a_mission_follows_from_the_survival_curve(seed):
    first, _, cycled = histories.random_case(seed)
    if first.family == "loglogistic":  # a tail that plain quadrature can reach the end of
        first = first.replace(shape=4)
    if first.family == "lognormal":
        first = first.replace(sigma=0.5)
    for plan in first.plan, cycled.plan:
        model, mission = first.replace(plan), plan.replace(end_time=None) if plan.period else plan
        far = model.ppf(1 - 1e-11)
        times = np.unique(
            [*np.linspace(0, 400, 40_001), *np.geomspace(400, max(far, 401), 100_000)]
        )
        mean = integrate.simpson(model.sf(times), x=times)
        assert first.value(ss.mean_life(plan=mission)) == pytest.approx(mean, rel=2e-6)
        median = optimize.brentq(lambda t, model=model: model.cdf(t) - 0.5, 0, far)
        assert first.value(ss.life_quantile(0.5, plan=mission)) == pytest.approx(median)
        drop = model.cumulative_hazard([37.3 - 1e-5, 37.3 + 1e-5]) @ [-1, 1] / 2e-5
        assert first.value(ss.failure_rate(37.3, plan=mission)) == pytest.approx(drop)


def test_the_mean_on_a_duty_cycle_of_many_days():
    times = np.arange(0, 80_000, 0.5)
    wanted = integrate.simpson(HEATED.replace(DUTY).sf(times), x=times)
    assert HEATED.value(ss.mean_life(plan=DUTY)) == pytest.approx(wanted, rel=1e-7)


def test_a_mean_that_does_not_exist_is_infinite_on_a_mission_too():
    params = {"intercept": -15, "slope": 0.7, "shape": 0.9}
    model = ss.Model("loglogistic", RAMPS, relation="arrhenius", **params)
    assert [model.value(ss.mean_life(plan=plan)) for plan in (RAMPS, DUTY)] == [np.inf] * 2


@pytest.mark.parametrize("family", ["weibull", "lognormal", "loglogistic", "lindley"])
def test_a_tampered_rate_is_the_present_stress_s_hazard(family):
    plan = ss.Plan([2, 5], 9, [1, 2, 3])
    shape = {"lindley": {}, "lognormal": {"sigma": 0.8}}.get(family, {"shape": 1.7})
    params = {"relation": "power", "intercept": 2, "slope": -1, **shape}
    model = ss.Model(family, plan, damage="tampered-rate", **params)
    levels = [ss.Model(family, ss.Plan([], stresses=[s]), **params) for s in plan.stresses]

    def hazard(time):
        return levels[np.searchsorted(plan.change_times, time)].hazard(time)

    for time in 1, 3, 8:
        assert model.hazard(time) == pytest.approx(hazard(time))
        total = integrate.quad(hazard, 0, time, points=[t for t in (2, 5) if t < time] or None)[0]
        assert model.cumulative_hazard(time) == pytest.approx(total)
        assert model.ppf(model.cdf(time)) == pytest.approx(time)


@pytest.mark.parametrize("seed", range(4))
def test_simulated_failures_follow_the_history(seed):
    for model in histories.random_case(seed):
        times = model.simulate(20_000, rng=seed).failure_times
        marks = np.linspace(2, 100, 50)
        assert np.abs(np.searchsorted(times, marks) / 20_000 - model.cdf(marks)).max() < 0.014
        steps = model.simulate(20_000, rng=seed).failures
        assert_allclose(steps, model.expected_failures(20_000), atol=300)


@pytest.mark.parametrize(
    ("family", "options", "words"),
    [
        ("lindley", {"relation": "arrhenius"}, "lindley family does not cover a ramp"),
        ("geometric", {"relation": "arrhenius"}, "geometric family does not cover a ramp"),
        ("weibull", {}, "Give a relation"),
        ("weibull", {"relation": "arrhenius", "damage": "tampered-rate"}, "is for plain steps"),
    ],
)
def test_what_cannot_follow_a_ramp_is_refused_by_name(family, options, words):
    with pytest.raises(ss.DataError, match=words):
        ss.fit(ss.Sample([400, 500], RAMPS, n=5), family, **options)
