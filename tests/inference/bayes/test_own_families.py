"""Posteriors of families that a user adds, against their built-in twins and quadrature."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import stepstress_nb as ss
from stepstress_nb.inference.bayes.family_tails import Sides
from stepstress_nb.models.families import FAMILIES
from stepstress_nb.models.families.base import Family, Terms
from tests.support.histories import four_steps

pytestmark = pytest.mark.filterwarnings("ignore::stepstress_nb.PosteriorWarning")
TIMES = np.array([21.0, 35, 48, 52, 70, 88])
SAMPLE = ss.Sample(TIMES, ss.Plan([], 100), n=8)


def differenced(function, age, form, step=1e-4):
    def at(i, j):
        return function(age * np.exp(i * step), form * np.exp(j * step))

    value = at(0, 0)
    a, f = ((at(i, j) - at(-i, -j)) / (2 * step) for i, j in ((1, 0), (0, 1)))
    aa, ff = ((at(i, j) + at(-i, -j) - 2 * value) / step**2 for i, j in ((1, 0), (0, 1)))
    af = (at(1, 1) + at(-1, -1) - at(1, -1) - at(-1, 1)) / (4 * step**2)
    return Terms(value, a, aa, f, af, ff)


class Own(Family):
    """From a cumulative hazard and a log density."""

    scale_name, shape_name = "scale", "shape"

    def hazard(self, age, form):
        return np.exp(self.log_pdf(age, form) + self.cumulative_hazard(age, form))

    def survivor_terms(self, age, form):
        return differenced(lambda *at: -self.cumulative_hazard(*at), age, form)

    def failure_terms(self, age, form):
        return differenced(self.log_pdf, age, form)


class Twin(Own):
    name = "twin"

    def cumulative_hazard(self, age, form):
        return age**form

    def age_at(self, cumulative_hazard, form):
        return cumulative_hazard ** (1 / form)

    def log_pdf(self, age, form):
        return np.log(form) + (form - 1) * np.log(age) - age**form

    def log_mean(self, log_scale, form):
        return log_scale + special.gammaln(1 + 1 / form)


class Gamma(Own):
    name = "gamma"

    def cumulative_hazard(self, age, form):
        return -np.log(special.gammaincc(form, age))

    def age_at(self, cumulative_hazard, form):
        return special.gammainccinv(form, np.exp(-cumulative_hazard))

    def log_pdf(self, age, form):
        return (form - 1) * np.log(age) - age - special.gammaln(form)

    def log_mean(self, log_scale, form):
        return log_scale + np.log(form)


class Lomax(Own):
    name = "lomax"

    def cumulative_hazard(self, age, form):
        return form * np.log1p(age)

    def age_at(self, cumulative_hazard, form):
        return np.expm1(cumulative_hazard / form)

    def log_pdf(self, age, form):
        return np.log(form) - (form + 1) * np.log1p(age)

    def log_mean(self, log_scale, form):
        return np.where(form > 1, log_scale - np.log(form - 1), np.inf)


@pytest.fixture(autouse=True)
def own_families(monkeypatch):
    for family in Twin(), Gamma(), Lomax():
        monkeypatch.setitem(FAMILIES, family.name, family)


@pytest.mark.parametrize(
    ("family", "rates", "concentrates"),
    [
        ("twin", [3, np.inf], True),
        ("gamma", [3, np.inf], True),
        ("lomax", [1, 3], False),
        ("weibull", [3, np.inf], True),
        ("lognormal", [np.inf, np.inf], True),
        ("loglogistic", [3, 3], True),
    ],
)
def test_the_tails_are_measured_from_the_density(family, rates, concentrates):
    sides = Sides.of(FAMILIES[family])
    assert_allclose(sides.at(3.0), rates, rtol=1e-5)
    exponents = {"gamma": (3, 1), "lomax": (1, 0), "lognormal": (3, 0), "loglogistic": (3, 0)}
    assert_allclose(sides.hazard_exponents(3.0), exponents.get(family, (3, 3)), rtol=1e-5)
    assert (sides.spreads, sides.concentrates) == (True, concentrates)


@pytest.mark.parametrize(
    "options", [{}, {"fixed": {"shape": 2}}, {"prior": {"shape": stats.gamma(4, scale=0.5)}}]
)
def test_a_copy_of_the_weibull_has_its_posterior(options):
    options = {"relation": "arrhenius", "draws": 4000, "rng": 0} | options
    ours, theirs = (ss.posterior(four_steps(), name, **options) for name in ("twin", "weibull"))
    assert_allclose(list(ours.interval("slope")), list(theirs.interval("slope")), atol=0.02)
    for life in ss.life_quantile(0.1), ss.mean_life():
        assert_allclose(list(ours.interval(life)), list(theirs.interval(life)), rtol=0.15)
        assert np.isinf(ours.estimate(life)) == np.isinf(theirs.estimate(life))


@pytest.mark.parametrize(("family", "law"), [("gamma", stats.gamma), ("lomax", stats.lomax)])
def test_the_posterior_matches_quadrature(family, law):
    prior = stats.lognorm(0.5, scale=2)
    logs, shapes = np.linspace(0, 12, 601), np.geomspace(0.1, 40, 201)[:, None]
    life = law(shapes, scale=np.exp(logs))
    height = sum(map(life.logpdf, TIMES)) + 2 * life.logsf(100) + prior.logpdf(shapes)
    weights = shapes * np.exp(height)
    weights /= weights.sum()
    found = ss.posterior(SAMPLE, family, prior={"shape": prior}, draws=30_000, rng=0)
    assert found.estimate("shape") == pytest.approx((weights * shapes).sum(), rel=0.01)
    wanted = (weights * life.sf(50)).sum()
    assert found.estimate(ss.reliability(50)) == pytest.approx(wanted, rel=0.01)


@pytest.mark.parametrize(
    ("family", "shape", "finite"),
    [("gamma", 0.4, False), ("gamma", 0.6, True), ("lomax", 0.4, True)],
)
def test_a_mean_is_finite_if_the_left_tails_of_the_failures_outweigh_it(family, shape, finite):
    """With two failures the likelihood falls as scale^(-2 shape), but as scale^-2 for Lomax."""
    sample = ss.Sample(TIMES[:2], SAMPLE.plan, n=8)
    found = ss.posterior(sample, family, fixed={"shape": shape}, draws=1000, rng=0)
    assert np.isinf(found.estimate("scale1")) != finite


@pytest.mark.parametrize("family", ["twin", "gamma", "lomax"])
def test_an_improper_posterior_is_still_refused(family):
    with pytest.raises(ss.EstimationError, match="improper: with no failure"):
        ss.posterior(ss.Sample([], SAMPLE.plan, n=8), family)
    at_the_top = ss.Sample([6, 7], ss.Plan([5], 10, [1, 2]), n=5)
    with pytest.raises(ss.EstimationError, match="improper: the data set no limit on slope"):
        ss.posterior(at_the_top, family, relation="power")


def test_a_shape_that_the_likelihood_never_limits_needs_a_light_tailed_prior():
    """A Lomax life tends to the exponential, so that even the shape's mean follows its prior."""
    with pytest.raises(ss.EstimationError, match=r"leave shape free.*Between"):
        ss.posterior(SAMPLE, "lomax", prior={"shape": stats.halfcauchy(1)})
