"""Sampled posteriors against published values, closed forms and quadrature."""

import pickle
from concurrent.futures import CancelledError
from functools import cache
from threading import Event

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import stepstress_nb as ss
from stepstress_nb.inference.bayes import sampler
from stepstress_nb.inference.likelihood.loglik import Likelihood
from stepstress_nb.models.observations import Observations
from stepstress_nb.models.structure import Structure
from tests.support.histories import DUTY, X, four_steps, law, random_case, watched_in_turns

PRIOR = {"slope": stats.norm(0.7, 0.1), "shape": stats.lognorm(0.5, scale=2)}
B10, CHANCES = ss.life_quantile(0.1), np.array([0.05, 0.1, 0.5, 0.9, 0.95])
TWO = ss.Sample([630, 644], four_steps().plan, n=20)


@cache
def four():
    return ss.posterior(four_steps(), "weibull", relation="arrhenius", prior=PRIOR, rng=0)


def quantiles(post, quantity):
    return [post.interval(quantity, level=1 - chance, side="lower").low for chance in CHANCES]


def chances_below(values, log_weights, limits):
    weights = np.exp(log_weights - log_weights.max())
    values = np.broadcast_to(values, weights.shape)
    return [weights[values < limit].sum() / weights.sum() for limit in limits]


def test_four_steps_gives_the_values_found_by_quadrature():
    assert_allclose(quantiles(four(), B10), [7044, 8641, 18187, 39833, 50120], rtol=0.015)
    assert_allclose([four().estimate(name) for name in PRIOR], [0.69524, 2.1465], rtol=1e-3)
    assert four().effective_draws > 18_000
    assert four().estimate(B10) == four().risk(B10) == np.inf
    assert "extrapolates" in four().interval(B10).note


@pytest.mark.parametrize("newer", [False, True])
def test_two_failures_give_the_values_found_by_quadrature(newer):
    shape = stats.exp(stats.Normal(mu=np.log(2), sigma=0.5))
    prior = {"slope": stats.Normal(mu=0.7, sigma=0.1), "shape": shape} if newer else PRIOR
    post = ss.posterior(TWO, "weibull", relation="arrhenius", prior=prior, rng=1)
    assert_allclose(quantiles(post, B10), [29003, 39085, 115613, 374544, 539900], rtol=0.02)
    assert_allclose([post.estimate(name) for name in PRIOR], [0.72364, 2.5020], rtol=2e-3)


@pytest.mark.parametrize(
    ("sample", "prior"),
    [(four_steps(), None), (TWO, stats.cauchy(0.7, 0.1)), (ss.Sample([550], TWO.plan, n=20), None)],
    ids=["curved ridge", "heavy tail", "one failure"],
)
@pytest.mark.filterwarnings("ignore:.*too long or too short for a float")
def test_a_slope_that_is_hardly_limited_is_followed_all_the_way(sample, prior):
    """Under a flat prior a Weibull scale integrates out, and age^shape is gamma at each node."""
    plan, failures, angle = sample.plan, sample.failures.sum(), np.linspace(-6, 8, 500)
    slope, shape = 0.7 + 0.1 * np.sinh(angle)[:, None], np.geomspace(0.01, 200, 120)
    gaps = X["arrhenius"](np.array(plan.stresses)) - X["arrhenius"](115)
    rates = np.exp(-slope * gaps)
    ages = np.log(rates @ np.clip(sample.times - plan.starts[:, None], 0, plan.lengths[:, None]))
    now = np.log(rates[:, np.searchsorted(plan.ends, sample.times)])
    total = special.logsumexp(shape[:, None] * ages[:, None], b=sample.counts, axis=2)
    at_failure, rate = (each[:, sample.failed].sum(axis=1, keepdims=True) for each in (ages, now))
    heights = (failures - 1) * np.log(shape) + (shape - 1) * at_failure + rate - failures * total
    heights += stats.norm.logpdf(np.log(shape / 2), scale=np.log(10) / 1.959964)
    heights += np.log(np.cosh(angle))[:, None] + (prior.logpdf(slope) if prior else 0)
    weights = special.softmax(heights)

    given = {"slope": prior} if prior else {}
    post = ss.posterior(sample, "weibull", relation="arrhenius", prior=given, rng=0)
    chances, masses = np.array([0.025, 0.5, 0.975, 0.99]), weights.sum(axis=1)
    limits = [post.interval("slope", level=chance, side="upper").high for chance in chances]
    assert_allclose(
        np.interp(limits, slope[:, 0], masses.cumsum() - masses / 2), chances, atol=0.003
    )
    use = slope * (X["arrhenius"](40) - X["arrhenius"](115))
    for chance, life in zip(CHANCES, np.log(quantiles(post, B10)), strict=True):
        needed = -np.log(0.9) * np.exp((total + shape * (use - life)).clip(max=99))
        assert (weights * special.gammaincc(failures, needed)).sum() == pytest.approx(
            chance, abs=0.005
        )


@pytest.mark.parametrize("family", ["weibull", "lognormal", "loglogistic"])
def test_no_failures_and_a_prior_on_a_life_match_weighted_draws_from_the_prior(family):
    plan, name = four_steps().plan, "sigma" if family == "lognormal" else "shape"
    priors = {
        B10: stats.loguniform(1e3, 1e6),
        "slope": stats.uniform(0.5, 0.4),
        name: stats.gamma(5, scale=0.3),
    }
    post = ss.posterior(
        ss.Sample([], plan, n=20), family, relation="arrhenius", prior=priors, rng=0
    )
    even = stats.qmc.Sobol(3, rng=1).random(2**15).T
    life, slope, shape = (each.ppf(at) for each, at in zip(priors.values(), even, strict=True))
    gap = X["arrhenius"](40) - X["arrhenius"](np.array(plan.stresses))
    unit = law(family, {name: shape})
    survived = 20 * unit.logsf(np.exp(np.outer(slope, gap)) @ plan.lengths * unit.ppf(0.1) / life)
    for quantity, values in zip(priors, (life, slope, shape), strict=True):
        found = chances_below(values, survived, quantiles(post, quantity))
        assert_allclose(found, CHANCES, atol=0.008)


def test_two_narrow_modes_get_their_shares():
    modes = np.array([0.5, 0.9])
    prior = stats.Mixture([stats.Normal(mu=mode, sigma=0.002) for mode in modes])
    sample, known = four_steps(), {"shape": 2}
    post = ss.posterior(
        sample, "weibull", relation="arrhenius", fixed=known, prior={"slope": prior}, rng=0
    )
    # At a fixed shape, the likelihood with the scale integrated out is that at its best.
    fits = [
        ss.fit(sample, "weibull", relation="arrhenius", fixed=known | {"slope": m}) for m in modes
    ]
    share = special.softmax([each.loglik for each in fits])[0]
    assert 0.02 < share < 0.98
    assert (post.draws(size=10**5)["slope"] < 0.6).mean() == pytest.approx(share, abs=0.005)


@pytest.mark.parametrize("family", ["geometric", "lindley", "exponential"])
def test_inspected_steps_match_a_grid(family):
    sample = ss.Sample([2, 4, 6, 6, 8], ss.Plan([4], 8, inspection_times=[2, 4, 6, 8]), n=9)
    post = ss.posterior(sample, family, prior={"theta2": stats.gamma(1.5)}, rng=0)
    ends = (1.0001, 3000) if family == "geometric" else (0.005, 3000)
    first, second = np.geomspace(*ends, 400)[:, None], np.geomspace(ends[0], 30, 401)
    heights = ss.log_likelihood(sample, family, theta1=first, theta2=second)
    heights = heights + stats.gamma(1.5).logpdf(second) + np.log(second)
    for name, values, axis in ("theta1", first[:, 0], 1), ("theta2", second, 0):
        weights = special.softmax(special.logsumexp(heights, axis=axis))
        below = np.interp(quantiles(post, name), values, weights.cumsum() - weights / 2)
        assert_allclose(below, CHANCES, atol=0.005)


def test_a_known_slope_gives_the_gamma_posterior_of_any_quantity():
    post = ss.posterior(
        four_steps(), "exponential", relation="arrhenius", fixed={"slope": 0.7}, rng=0
    )
    fit = ss.fit(four_steps(), "exponential", relation="arrhenius", fixed={"slope": 0.7})
    life = stats.invgamma(18, scale=18 * fit.estimate(ss.mean_life()))
    assert_allclose(quantiles(post, ss.mean_life()), life.ppf(CHANCES), rtol=2e-3)
    assert_allclose(
        [post.estimate(ss.mean_life()), post.risk(ss.mean_life())], life.stats(), rtol=5e-3
    )
    at = life.ppf(CHANCES)
    assert_allclose(post.density(ss.mean_life(), at)["posterior"], life.pdf(at), rtol=0.03)
    shortest = post.interval(ss.mean_life(), "highest-density", 0.9)
    assert life.pdf(shortest.low) == pytest.approx(life.pdf(shortest.high), rel=0.1)
    assert post.interval("slope")[:] == pytest.approx((0.7, 0.7))
    assert post.risk("slope") == 0

    # Over many periods, a duty cycle is a constant stress with the same mean rate.
    ratio = fit.estimate(ss.mean_life(plan=DUTY)) / fit.estimate(ss.mean_life())
    for on_duty, factor in (
        (ss.mean_life(plan=DUTY), 1),
        (ss.life_quantile(0.5, plan=DUTY), np.log(2)),
    ):
        assert_allclose(quantiles(post, on_duty), factor * ratio * life.ppf(CHANCES), rtol=5e-3)


def test_many_failures_under_two_stresses_agree_with_the_fit():
    plans = [
        ss.Plan([50], 100, {"heat": [h, h + 20], "load": [v, v]}) for h in (40, 80) for v in (2, 5)
    ]
    laws = {"heat": "log-linear", "load": "power"}
    truth = {
        "intercept": 7,
        "slope_heat": -0.02,
        "slope_load": -1,
        "slope_heat_load": 0.002,
        "sigma": 0.6,
    }
    options = {"relation": laws, "damage": "tampered-rate"}
    samples = [
        ss.Model("lognormal", p, **options, **truth).simulate(150, rng=j)
        for j, p in enumerate(plans)
    ]
    post = ss.posterior(samples, "lognormal", interaction=True, draws=2000, rng=0, **options)
    fit = ss.fit(samples, "lognormal", interaction=True, **options).summary(method="wald")
    table = post.summary()
    assert_allclose((table["estimate"] - fit["estimate"]) / fit["std_error"], 0, atol=0.35)
    assert_allclose(np.sqrt(table["risk"]), fit["std_error"], rtol=0.06)


@pytest.mark.parametrize("seed", range(4))
def test_the_value_alone_is_that_of_the_whole_likelihood(seed):
    models, rng = random_case(seed), np.random.default_rng(seed)
    samples = [watched_in_turns(model.simulate(10, rng), rng) for model in models]
    interaction = "slope_heat_load" in models[0].params
    structure = Structure(
        models[0].family, [m.plan for m in models], models[0].relation, interaction=interaction
    )
    likelihood = Likelihood.of(structure, Observations.of(samples))
    points = structure.parameters.point(models[0].params) + rng.normal(0, 0.3, (5, structure.size))
    assert_allclose(likelihood.value(points), likelihood(points).value, rtol=1e-10)


def test_densities_keep_a_priors_edges_and_leave_out_a_flat_prior():
    prior = {"slope": stats.uniform(0.5, 0.4)}
    post = ss.posterior(four_steps(), "weibull", relation="arrhenius", prior=prior, rng=0)
    at = np.linspace(0.4005, 0.9995, 600)
    curves = post.density("slope", at)
    assert_allclose(curves["prior"], prior["slope"].pdf(at))
    assert ((curves["posterior"] > 1) == (curves["prior"] > 0)).all()
    assert np.trapezoid(curves["posterior"], at) == pytest.approx(1, abs=0.01)
    assert post.density(B10, [2e4])["prior"].isna().all()
    # The log of the factor is the slope times a constant, so its prior is known too.
    gap, factor = X["arrhenius"](40) - X["arrhenius"](85), np.array([20.0, 30.0])
    found = post.density(ss.acceleration_factor(stress=85), factor)["prior"]
    assert_allclose(found, 2.5 / gap / factor, rtol=0.03)


def test_draws_are_a_table_whose_rows_belong_together():
    table = four().draws(["intercept", "slope", "shape", B10], size=1000)
    scale = np.exp(table["intercept"] + table["slope"] * X["arrhenius"](40))
    assert_allclose(table["B10 life at 40 C"], scale * (-np.log(0.9)) ** (1 / table["shape"]))
    assert table["slope"].mean() == pytest.approx(0.695, abs=0.01)
    assert abs(table["intercept"].autocorr()) < 0.15
    assert four().draws(size=1000).equals(table[["intercept", "slope", "shape"]])


def test_the_seed_alone_decides_and_a_posterior_can_be_saved():
    again, other = (
        ss.posterior(four_steps(), "weibull", relation="arrhenius", prior=four().prior, rng=rng)
        for rng in (0, 1)
    )
    assert again.median(B10) == four().median(B10) != other.median(B10)
    assert pickle.loads(pickle.dumps(again)).median(B10) == again.median(B10)


def test_poor_sampling_is_warned_of_everywhere(monkeypatch):
    monkeypatch.setattr(sampler._Pool, "proposal", lambda pool, *_: pool._rounds[0][3].widened(40))
    with pytest.warns(ss.PosteriorWarning, match="worth only"):
        post = ss.posterior(TWO, "weibull", relation="arrhenius", prior=PRIOR, draws=500, rng=0)
    assert post.effective_draws < 400
    assert all(
        "did poorly" in text for text in (post.notes[0], post.interval(B10).note, repr(post))
    )


def test_work_reports_its_progress_and_can_be_cancelled():
    seen, cancel = [], Event()
    ss.posterior(
        TWO,
        "exponential",
        relation="arrhenius",
        prior={"slope": PRIOR["slope"]},
        progress=lambda *at: seen.append(at),
    )
    assert 0.99 < seen[-1][0] / seen[-1][1] <= 1
    cancel.set()
    with pytest.raises(CancelledError):
        ss.posterior(TWO, "weibull", relation="arrhenius", prior=PRIOR, cancel=cancel)
