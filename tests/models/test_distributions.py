import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate

import stepstress_nb as ss
from tests import oracles

CONSTANT = ss.Plan([])


@pytest.mark.parametrize("family", oracles.CONTINUOUS)
@pytest.mark.parametrize("seed", range(3))
def test_curves_match_textbook_cumulative_exposure(family, seed):
    model = oracles.random_model(family, np.random.default_rng(seed), steps=4)
    times = np.sort([*np.geomspace(0.01, 60, 30), *model.plan.change_times])
    lives, shape = oracles.lives_of(model), oracles.shape_of(model)
    log_sf, log_pdf = oracles.log_sf_and_pdf(family, model.plan, lives, shape, times)
    assert_allclose(model.sf(times), np.exp(log_sf), rtol=1e-9)
    assert_allclose(model.cdf(times), -np.expm1(log_sf), rtol=1e-8, atol=1e-16)
    assert_allclose(model.pdf(times), np.exp(log_pdf), rtol=1e-9)
    assert_allclose(model.hazard(times), np.exp(log_pdf - log_sf), rtol=1e-9)
    fractions = [1e-200, 1e-12, 0.1, 0.5, 0.9, 0.999]
    assert_allclose(model.cdf(model.ppf(fractions)), fractions, rtol=1e-10)


def test_geometric_matches_equations_2_1_and_2_2():
    model = ss.Model("geometric", ss.Plan([5], 10), theta1=10, theta2=5)
    x = np.arange(1, 60)
    pmf = np.where(x <= 5, 0.1 * 0.9 ** (x - 1.0), 0.2 * 0.9**5 * 0.8 ** (x - 6.0))
    assert_allclose(model.pmf(x), pmf, rtol=1e-13)
    assert_allclose(model.cdf(x + 0.5), pmf.cumsum(), rtol=1e-13)
    assert_allclose(model.hazard([0, 2.5, 5, 6]), [0, 0, 0.1, 0.2])
    assert (model.ppf(model.cdf(x)) == x).all()
    assert (model.ppf(model.cdf(x) + 1e-12) == x + 1).all()
    assert model.cdf(-1) == model.pmf(0) == model.pmf(2.5) == 0


def test_geometric_at_both_extremes():
    model = ss.Model("geometric", ss.Plan([5], 10), theta1=1e15, theta2=1)
    assert model.cdf(3) == pytest.approx(3e-15, rel=1e-12, abs=0)
    assert (model.sf(6), model.hazard(6), model.ppf(0.99)) == (0, 1, 6)
    assert model.simulate(5, rng=0).failure_times.tolist() == [6] * 5


@pytest.mark.parametrize("theta", [1e-6, 1e-3, 0.5, 30, 1e3])
def test_lindley_matches_60_digit_arithmetic_in_both_tails(theta):
    model = ss.Model("lindley", CONSTANT, theta1=theta)
    with mp.workdps(60):
        for total in (1e-18, 1e-9, 1e-4, 0.02, 0.7, 5, 600):
            t = mp.mpf(theta)
            w = mp.lambertw(-(1 + t) * mp.exp(-1 - t - mp.mpf(total)), -1).real
            time = float(-(1 + t + w) / t)
            assert_allclose(model.cumulative_hazard(time), total, rtol=1e-12)
            assert_allclose(model.pdf(time), float(t**2 / (1 + t) * (1 + time) * mp.exp(-t * time)))
            if total < 10:
                assert_allclose(model.ppf(-np.expm1(-total)), time, rtol=1e-12)


def test_lindley_inverse_where_lambert_w_fails():
    assert_allclose(ss.Model("lindley", CONSTANT, theta1=1e-6).ppf(1e-9), 43.7332054877, rtol=1e-9)
    steep = ss.Model("lindley", CONSTANT, theta1=800)
    assert_allclose(steep.ppf(-np.expm1(-0.5)), 0.000625781005656, rtol=1e-11)


@pytest.mark.parametrize("family", oracles.FAMILIES)
def test_quantities_match_the_constant_stress_distribution(family):
    model = oracles.random_model(family, np.random.default_rng(1))
    model = model.replace(shape=2.5) if family == "loglogistic" else model
    held = model.at(stress=0.5)
    if family == "geometric":
        mean = held.sf(np.arange(5000)).sum()
    else:
        mean = integrate.quad(held.sf, 0, np.inf)[0]
    assert_allclose(model.value(ss.mean_life(stress=0.5)), mean, rtol=1e-7)
    assert_allclose(model.value(ss.reliability(7.5, stress=0.5)), held.sf(7.5))
    assert_allclose(model.value(ss.life_quantile(0.3, stress=0.5)), held.ppf(0.3))
    assert model.value(ss.reliability(0, step=1)) == 1
    factor = model.value(ss.acceleration_factor(step=3, use_stress=-1))
    assert_allclose(factor, np.exp(-3 * model.params["slope"]))

    mission = ss.Plan([4, 6], stresses=[0, 2.5, -1])
    lives = oracles.lives_of(model, mission)
    log_sf = oracles.log_sf_and_pdf(family, mission, lives, oracles.shape_of(model), [15])[0]
    assert_allclose(model.value(ss.reliability(15, plan=mission)), np.exp(log_sf))


@pytest.mark.parametrize(
    ("relation", "unit", "stress", "log_life"),
    [
        ("log-linear", None, 3, -1 + 0.5 * 3),
        ("power", "V", 3, -1 + 0.5 * np.log(3)),
        ("arrhenius", "K", 373.15, -1 + 0.5 / (8.617333262e-5 * 373.15)),
        ("arrhenius", "C", 100, -1 + 0.5 / (8.617333262e-5 * 373.15)),
        ("eyring", "F", 212, -1 + 0.5 / (8.617333262e-5 * 373.15) - np.log(373.15)),
    ],
)
def test_relations_match_their_formulas(relation, unit, stress, log_life):
    plan = ss.Plan([1], stresses=[50, 400], stress_unit=unit)
    model = ss.Model("exponential", plan, relation=relation, intercept=-1, slope=0.5)
    assert_allclose(np.log(model.value(ss.mean_life(stress=stress))), log_life, rtol=1e-9)


def test_bad_models_are_refused():
    plan = ss.Plan([5], 10, [300, 350])
    model = ss.Model("geometric", plan, theta1=10, theta2=5)
    for make, words in [
        (lambda: ss.Model("weibull", plan, theta1=1, theta2=2), "scale1, scale2, shape"),
        (lambda: ss.Model("geometric", plan, theta1=0.1, theta2=2), "1 / p"),
        (lambda: ss.Model("lindley", plan, relation="arrhenius", intercept=0, slope=1), '"K"'),
        (lambda: ss.Model("gamma", plan), "lindley"),
        (lambda: model.pdf(1), "pmf"),
        (lambda: model.ppf(1.5), "1.5"),
        (lambda: model.value(ss.mean_life(stress=320)), "relation"),
        (lambda: model.value(ss.mean_life(step=3)), "no step 3"),
        (lambda: model.value(ss.mean_life()), "step= or stress="),
        (lambda: ss.life_quantile(10), "write 0.1"),
    ]:
        with pytest.raises(ss.DataError, match=words):
            make()
