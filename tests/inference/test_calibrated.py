"""Calibrated limits, against cases in which the signed root is an exact pivot, and by coverage."""

from concurrent.futures import CancelledError
from threading import Event

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import stepstress_nb as ss
from stepstress_nb.inference.intervals.base import Limits
from stepstress_nb.inference.intervals.methods import METHODS
from stepstress_nb.inference.life import use_place
from stepstress_nb.inference.likelihood.constrained import best_with
from stepstress_nb.inference.progress import Watch
from stepstress_nb.models.binding import bind
from stepstress_nb.models.sampling import Sampler
from stepstress_nb.models.scheme import Experiment
from tests import oracles
from tests.support import histories
from tests.support.fits import KINDS, fitted
from tests.support.histories import DUTY, HEATED, four_steps

B10 = ss.life_quantile(0.1)
SIX = np.array([31, 44, 50, 58, 66, 79])
LOGNORMAL = ss.fit(ss.Sample(SIX, ss.Plan([])), "lognormal")


def calibrated(result, quantity, resamples=4000, rng=0, **options):
    return result.interval(quantity, "calibrated", resamples=resamples, rng=rng, **options)


def assert_within_its_error(found, wanted):
    assert (np.abs(np.subtract(list(found), wanted)) < 3.5 * np.array(found.monte_carlo_se)).all()
    assert_allclose(list(found), wanted, rtol=0.1)


def test_lognormal_limits_are_the_textbook_s_exact_ones():
    mean, sd, sides = np.log(SIX).mean(), np.log(SIX).std(ddof=1), [0.05, 0.95]
    shift = stats.nct.ppf(sides, 5, stats.norm.ppf(0.1) * 6**0.5) / 6**0.5
    assert np.exp(mean + sd * shift[0]) == pytest.approx(19.492, abs=1e-3)
    assert_within_its_error(calibrated(LOGNORMAL, B10, level=0.9), np.exp(mean + sd * shift))
    sigmas = sd * np.sqrt(5 / stats.chi2.isf(sides, 5))
    assert_within_its_error(calibrated(LOGNORMAL, "sigma", level=0.9), sigmas)
    # Reliability at the bound on B10 has the bound 0.9, and runs the other way.
    at_bound = calibrated(LOGNORMAL, ss.reliability(19.492), side="lower")
    assert list(at_bound) == pytest.approx([0.9, 1], abs=0.01)


@pytest.mark.parametrize("level", [0.2, 0.9])
def test_exponential_limits_at_a_set_failure_are_those_of_chi_square(level):
    result = ss.fit(ss.Sample([3, 8, 20], ss.Plan([], stop_at_failure=3), n=40), "exponential")
    wanted = 2 * (31 + 37 * 20) / stats.chi2.isf([(1 - level) / 2, (1 + level) / 2], 6)
    assert_within_its_error(calibrated(result, "theta1", level=level), wanted)


def test_a_lone_failure_cannot_give_a_bound_above_its_estimate():
    result = ss.fit(ss.Sample([999], ss.Plan([], 1000), n=50), "exponential")
    low, high = calibrated(result, "theta1", level=0.9)
    assert 2 * 50_000 / stats.chi2.ppf(0.95, 4) < low < 0.5 * 50_000 < high


def test_counts_at_one_inspection_give_clopper_and_pearson_s_limits():
    sample = ss.Sample([10] * 9, ss.Plan([], inspection_times=[10]), n=20)
    found = calibrated(ss.fit(sample, "exponential"), ss.reliability(10), level=0.9)
    assert_allclose(list(found), stats.binomtest(11, 20).proportion_ci(0.9), atol=0.015)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fixed", "wanted", "share"), [({"slope": 0.7}, 11790, 0.01), ({}, 114, 0.07)]
)
def test_four_steps(fixed, wanted, share):
    result = ss.fit(four_steps(), "weibull", relation="arrhenius", fixed=fixed)
    assert calibrated(result, B10, 60_000, side="lower").low == pytest.approx(wanted, rel=share)


def test_the_stated_error_is_the_scatter_over_seeds():
    found = [calibrated(LOGNORMAL, B10, 400, seed, side="lower") for seed in range(30)]
    stated = np.mean([each.monte_carlo_se[0] for each in found])
    assert np.std([each.low for each in found]) == pytest.approx(stated, rel=0.35)
    assert "Monte Carlo standard error" in found[0].note
    assert calibrated(LOGNORMAL, B10, 400, 0, side="lower") == found[0]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_test_has_limits_about_its_estimate(kind):
    result = fitted(kind)
    quantity = ss.life_quantile(0.5, **use_place(result))
    low, high = calibrated(result, quantity, 100, level=0.9)
    assert low <= result.estimate(quantity) <= high
    narrow = result.interval(quantity, "profile", 0.5)
    assert low <= narrow.low and narrow.high <= high


@pytest.mark.parametrize(
    "quantity",
    [
        ss.life_quantile(0.1, plan=DUTY),
        ss.mean_life(plan=DUTY),
        ss.failure_rate(8760),
        ss.reliability(5000),
        ss.acceleration_factor(stress=100),
        "intercept",
        "shape",
    ],
    ids=lambda quantity: getattr(quantity, "kind", quantity),
)
def test_the_constrained_fit_at_a_profile_limit_has_the_chi_square_drop(quantity):
    hot = HEATED.replace(ss.Plan([], 400, [125], stress_unit="C"))
    result = ss.fit([HEATED.simulate(30, 0), hot.simulate(20, 1)], "weibull", relation="arrhenius")
    fits, target = result._estimates, bind(result._structure, quantity)
    cores = target.core(fits.points) + np.array([-0.4, 0.3])
    best = best_with(fits.likelihood, target, cores, fits.points.repeat(2, axis=0))
    for point, height, value in zip(best.points, best.value, target.from_core(cores), strict=True):
        assert target.value(point[None])[0] == pytest.approx(value, rel=1e-7)
        level = stats.chi2.cdf(2 * (result.loglik - height), 1)
        limits = np.array(list(result.interval(quantity, "profile", level)))
        assert np.abs(limits / value - 1).min() < 1e-4


def test_progress_reaches_its_total_and_the_work_can_be_cancelled():
    seen, cancel = [], Event()
    calibrated(LOGNORMAL, B10, 200, progress=lambda *both: seen.append(both))
    done, totals = zip(*seen, strict=True)
    assert list(done) == sorted(done) and len(set(done)) > 2 and set(totals) == {done[-1]}
    with pytest.raises(CancelledError):
        calibrated(LOGNORMAL, B10, progress=lambda done, _: done and cancel.set(), cancel=cancel)


def test_few_failures_point_to_calibrated():
    assert 'method="calibrated"' in LOGNORMAL.interval(B10).note
    assert LOGNORMAL.interval(B10).method == "profile"
    assert not ss.fit(LOGNORMAL.model.simulate(60, rng=0), "lognormal").interval(B10).note


def test_a_study_finds_that_calibration_mends_the_profile_bound():
    truth = ss.Model("weibull", ss.Plan([]), scale1=100, shape=2)
    options = {"methods": ["profile", "calibrated"], "runs": 1500, "resamples": 39, "rng": 0}
    table = ss.simulation_study(truth, 10, quantities=B10, side="lower", **options).intervals
    assert_allclose(table["coverage"], [0.909, 0.95], atol=0.017)
    assert table["median_width"].isna().tolist() == [False, True]
    assert table["failed"].tolist() == [0, 0]


def test_a_study_s_test_of_a_value_agrees_with_the_limit_that_is_searched_for():
    result = ss.fit(four_steps(), "weibull", relation="arrhenius", fixed={"slope": 0.7})
    fits, quantity = result._estimates, ss.reliability(20_000)
    target, method = bind(fits.structure, quantity), METHODS["calibrated"]
    for side, limit in enumerate(calibrated(result, quantity, 2000, level=0.6)):
        limits = Limits(fits, [target])
        limits.draw([method], 2000, np.random.default_rng(1), Watch())
        chances = method.tail_chances(limits, 0, np.log(-np.log(limit)), fits.points[0])
        assert chances[side][0] == pytest.approx(0.2, abs=0.035)


@pytest.mark.parametrize("n", [12, 800])
@pytest.mark.parametrize("scheme", [{}, {"inspection_times": [5, 9, 14]}, {"stop_at_failure": 6}])
def test_steady_draws_have_the_usual_distribution_and_change_little(n, scheme):
    rng = np.random.default_rng(0)
    model = oracles.random_model("weibull", rng, **scheme)
    sampler = Sampler(Experiment([model.simulate(n, rng)]))

    def totals(shift, steady, seed):
        damage = model._structure.damage(np.tile(model._point + shift, (1500, 1)))
        data = sampler.draw(damage, np.random.default_rng(seed), steady=steady)
        return (data.exact.time * data.exact.counts).sum(axis=1) + data.failures

    usual, steady, moved = totals(0, False, 1), totals(0, True, 2), totals(0.001, True, 2)
    assert stats.ks_2samp(usual, steady).pvalue > 0.001
    assert np.corrcoef(steady, moved)[0, 1] > 0.95


def test_own_intervals_on_ramps_with_two_stresses_are_calibrated_too():
    models, rng = histories.random_case(5), np.random.default_rng(0)
    samples = [histories.watched_in_turns(model.simulate(40, rng), rng) for model in models]
    result = ss.fit(samples, models[0].family, relation=models[0].relation)
    quantity = ss.life_quantile(0.1, plan=models[2].plan)
    found = calibrated(result, quantity, 200, side="lower")
    assert found.low == pytest.approx(result.interval(quantity, side="lower").low, rel=0.15)


@pytest.mark.parametrize(
    ("family", "paper"),
    [
        ("weibull", lambda r: np.log(-np.log(r))),
        ("exponential", lambda r: np.log(-np.log(r))),
        ("lognormal", stats.norm.isf),
        ("loglogistic", stats.logistic.isf),
    ],
)
def test_wald_limits_on_the_scale_of_probability_paper(family, paper):
    result = ss.fit(oracles.VOLTAGE, family, relation="power")
    quantity, best = ss.reliability(500, stress=2), result.params

    def z(**changes):
        return paper(result.model.replace(**changes).value(quantity))

    slope = np.array([z(**{k: v + 1e-6}) - z(**{k: v - 1e-6}) for k, v in best.items()]) / 2e-6
    reach = stats.norm.ppf(0.95) * np.sqrt(slope @ result.covariance.to_numpy() @ slope)
    found = result.interval(quantity, "wald-z", 0.9)
    assert_allclose(paper(np.array(list(found))), [z() + reach, z() - reach], rtol=1e-5)
    life = ss.life_quantile(0.1, stress=2)
    assert list(result.interval(life, "wald-z")) == list(result.interval(life, "wald-log"))
