"""Improper posteriors and infinite means, against closed forms and the likelihood far out."""

import re

import numpy as np
import pytest
from scipy import stats

import stepstress_nb as ss
from stepstress_nb.inference.bayes.posterior import analysed
from stepstress_nb.inference.fit import prepare
from stepstress_nb.inference.likelihood.loglik import Likelihood
from stepstress_nb.models.observations import Observations
from tests.support.histories import DUTY, HEATED, four_steps

PLAN, B10, MEAN = four_steps().plan, ss.life_quantile(0.1), ss.mean_life()
SLOPE, WIDE = ss.Between(0.6, 0.8), stats.uniform(0, 10)
TIMES = [630, 644, 610, 620, 635]
pytestmark = pytest.mark.filterwarnings("ignore::stepstress_nb.PosteriorWarning")


def post(sample, family="weibull", prior=None, **options):
    sample = ss.Sample(TIMES[:sample], PLAN, n=20) if isinstance(sample, int) else sample
    options = {"relation": "arrhenius", "draws": 1000, "rng": 0} | options
    return ss.posterior(sample, family, prior=prior, **options)


def moments(found, quantity):
    """How many of the mean and the variance are not infinite."""
    return sum(not np.isinf(each) for each in (found.estimate(quantity), found.risk(quantity)))


@pytest.mark.parametrize(
    ("failures", "shape"), [(1, 1), (2, 1), (3, 1), (2, 0.5), (1, 2), (1, 2.1), (5, 0.3)]
)
@pytest.mark.parametrize("family", ["weibull", "loglogistic"])
def test_a_life_has_the_moments_below_failures_times_shape(family, failures, shape):
    """For Weibull lives scale^-shape is gamma, and the loglogistic has the same left tail."""
    found = post(failures, family, {"slope": SLOPE}, fixed={"shape": shape})
    assert moments(found, B10) == sum(order < failures * shape for order in (1, 2))


@pytest.mark.parametrize(
    ("failures", "family", "prior", "quantity", "finite"),
    [
        # Some chance on shapes below 1 / failures is enough.
        (5, "weibull", {"shape": stats.lognorm(0.1, scale=2)}, B10, 0),
        (5, "weibull", {"shape": stats.uniform(0.3, 5)}, B10, 1),
        (5, "weibull", {"shape": stats.uniform(1, 5)}, ss.life_quantile(0.1, plan=DUTY), 2),
        (5, "loglogistic", {"shape": stats.uniform(0.9, 5)}, MEAN, 0),
        (5, "loglogistic", {"shape": stats.uniform(1.1, 5)}, MEAN, 2),
        # Given sigma, E(scale^k) is about exp(k^2 sigma^2 / (2 failures)).
        (2, "lognormal", {"sigma": stats.gamma(5, scale=0.1)}, B10, 0),
        (2, "lognormal", {"sigma": stats.halfnorm(scale=0.5)}, B10, 2),
        (2, "lognormal", {"sigma": stats.halfnorm(scale=1.0)}, B10, 1),
        (2, "lognormal", {"sigma": stats.halfnorm(scale=1.5)}, B10, 0),
        # A Lindley density falls as theta^2.
        (1, "lindley", {}, MEAN, 1),
        # The log of a life at use is about 9 times the slope.
        (5, "exponential", {"slope": stats.t(30, 0.7, 0.05)}, MEAN, 0),
        (5, "exponential", {"slope": stats.laplace(0.7, 0.08)}, MEAN, 1),
        (5, "exponential", {"slope": stats.laplace(0.7, 0.02)}, MEAN, 2),
        (5, "exponential", {"slope": stats.cauchy(0.7, 0.05)}, "slope", 0),
        (5, "exponential", {"slope": stats.t(2, 0.7, 0.05)}, "slope", 1),
        (5, "exponential", {"slope": stats.cauchy(0.7, 0.05)}, ss.reliability(100), 2),
        # With no failure, a prior's upper tail stays as it is.
        (0, "exponential", {MEAN: stats.invgamma(1.5, scale=1e5)}, B10, 1),
        (0, "weibull", {B10: ss.Between(1e4, 1e6)}, B10, 2),
        (0, "weibull", {B10: ss.Between(1e4, 1e6)}, ss.life_quantile(0.05), 2),
        (0, "weibull", {B10: ss.Between(1e4, 1e6)}, ss.life_quantile(0.2), 0),
        (0, "weibull", {B10: ss.Between(1e4, 1e6), "shape": stats.halfcauchy(1)}, "shape", 0),
        (5, "weibull", {"shape": stats.halfcauchy(1)}, "shape", 2),
        # Beyond the ages that the test reached, the hazard grows exponentially with the shape.
        (5, "weibull", {}, ss.failure_rate(1e7), 0),
        (5, "weibull", {"slope": stats.uniform(0.6, 0.2)}, ss.failure_rate(100), 2),
    ],
)
def test_moments_follow_the_tails(failures, family, prior, quantity, finite):
    assert moments(post(failures, family, {"slope": SLOPE} | prior), quantity) == finite


def test_a_mean_that_only_a_vague_prior_keeps_finite_is_not_taken_from_the_draws():
    found = post(four_steps(), prior={"slope": SLOPE, "intercept": stats.norm(0, 100)})
    assert np.isnan(found.estimate(B10))
    assert "beyond the draws" in found.summary(B10)["note"].iloc[0]
    found = post(four_steps(), prior={"slope": SLOPE, "intercept": stats.norm(-15, 1)})
    assert found.estimate(B10) == pytest.approx(found.draws(B10).mean().iloc[0], rel=0.02)


INSPECTED = ss.Sample([300] * 3, ss.Plan([], 300, inspection_times=[300]), n=9)
IN_LINE = ss.Plan([5], 9, {"heat": [1, 2], "load": [2, 4]}, use_stress={"heat": 0.5, "load": 1})


@pytest.mark.parametrize(
    ("sample", "options", "cause", "needed"),
    [
        (0, {}, "no failure", [B10, "slope"]),
        (0, {"prior": {"slope": SLOPE}}, "no failure", [B10]),
        (0, {"prior": {B10: ss.Between(1e4, 1e6)}}, "no failure", ["slope"]),
        (5, {}, "highest or the lowest", ["slope"]),
        (ss.Sample([10, 20], PLAN, n=20), {"family": "lognormal"}, "lowest stress", ["slope"]),
        (four_steps(), {"relation": None}, "no failure", ["scale1"]),
        (four_steps(), {"relation": None, "family": "exponential"}, "no failure", ["theta1"]),
        (
            ss.Sample([2, 3, 6, 8], IN_LINE, n=6),
            {"relation": "power"},
            "told apart",
            ["slope_load"],
        ),
        (ss.Sample([300] * 3, INSPECTED.plan, n=3), {"relation": None}, "scale1", ["scale1"]),
    ],
)
def test_an_improper_posterior_is_refused_with_advice_that_works(sample, options, cause, needed):
    with pytest.raises(ss.EstimationError, match=f"improper.*{cause}") as caught:
        post(sample, **options)
    assert re.findall(r"'?([\w.()]+)'?: Between", str(caught.value)) == list(map(str, needed))
    prior = options.get("prior", {}) | {
        each: ss.Between(-1, 1) if "slope" in str(each) else ss.Between(10, 1e6) for each in needed
    }
    assert post(sample, **options | {"prior": prior}).effective_draws > 400


@pytest.mark.parametrize(
    ("sample", "options"),
    [
        (ss.Sample([], PLAN, n=20), {"relation": "arrhenius"}),
        (ss.Sample([630, 644], PLAN, n=20), {"relation": "arrhenius"}),
        (four_steps(), {}),
    ],
)
def test_where_there_is_no_fit_its_advice_gives_a_posterior(sample, options):
    with pytest.raises(ss.EstimationError, match="posterior") as caught:
        ss.fit(sample, "exponential", **options)
    code = re.search(r"prior=(\{.*\})", str(caught.value))[1]
    code = code.replace("'slope': Between(low, high)", "'slope': Between(0.6, 0.8)")
    prior = eval(
        code,
        {name: getattr(ss, name) for name in ("Between", "life_quantile")}
        | {"low": 1e3, "high": 1e6},
    )
    assert (
        ss.posterior(sample, "exponential", prior=prior, draws=1000, **options).effective_draws
        > 400
    )


@pytest.mark.parametrize(
    ("sample", "options", "shape"),
    [
        # One inspection fixes only scale^shape, so log(scale) has a width of 1 / shape.
        (INSPECTED, {"relation": None}, WIDE),
        # On a ramp, an ever steeper slope and an ever smaller shape fit as well as each other.
        (HEATED.simulate(10, rng=0), {}, WIDE),
        # Three failures at the last time make the likelihood grow as shape^2.
        (ss.Sample([5, 5, 5], ss.Plan([], 5), n=6), {"relation": None}, stats.halfcauchy(1)),
    ],
)
def test_a_shape_that_can_run_away_needs_a_light_tailed_prior(sample, options, shape):
    with pytest.raises(ss.EstimationError, match=r"improper.*shape"):
        post(sample, prior={"shape": shape}, **options)
    assert post(sample, prior={"shape": ss.Between(1.5, 3)}, **options).effective_draws > 400


def random_test(seed):
    """A few units on steps or ramps that go up and down, some seen only now and then."""
    rng = np.random.default_rng(seed)
    damage = "tampered-rate" if seed % 5 == 0 else "cumulative-exposure"
    samples = []
    for _ in range(rng.integers(1, 3)):
        stresses = rng.integers(1, 5, (3, 2)).tolist()
        ramps = seed % 5 == 1
        plan = ss.Plan(
            [10, 20],
            30,
            [ss.Ramp(*s) if ramps and s[0] != s[1] else s[0] for s in stresses],
            use_stress=0,
        )
        times = rng.choice([5, 15, 25, 27], rng.integers(1, 4))
        failed = rng.random(times.size) < 0.7
        after = np.where(
            failed & (rng.random(times.size) < 0.4),
            np.maximum(times - rng.choice([2, 12, 30], times.size), 0),
            times,
        )
        samples.append(ss.Sample(times, plan, failed=failed, after=after))
    family, fixed = [
        ("exponential", {}),
        ("weibull", {"shape": 0.6}),
        ("loglogistic", {"shape": 1.7}),
    ][seed % 3]
    return prepare(samples, family, relation="log-linear", fixed=fixed, damage=damage)


def far_out(likelihood, reach, growth):
    """The highest of log-likelihood + growth . point on a rectangle that is this far out.

    Much farther, the chance of an interval at a mild stress is lost in rounding.
    """
    lives, slopes = np.arange(-6 * reach, 6 * reach, 0.25), np.linspace(-reach, reach, 41)
    sides = [np.meshgrid(lives, [-reach, reach]), np.meshgrid([-6 * reach, 6 * reach], slopes)]
    points = np.vstack([np.reshape(side, (2, -1)).T for side in sides])
    heights = likelihood.value(points) + points @ growth
    return heights[np.isfinite(heights)].max(initial=-1e9 * reach)


@pytest.mark.parametrize("seeds", [range(30), pytest.param(range(30, 400), marks=pytest.mark.slow)])
def test_verdicts_agree_with_the_likelihood_far_out(seeds):
    verdicts = []
    for seed in seeds:
        samples, structure = random_test(seed)
        likelihood = Likelihood.of(structure, Observations.of(samples))
        life = structure.at_stresses([0]).matrix[:, 0]
        reach = 7 if structure.history.flat else 16  # a ramp comes to its limit slowly
        drops = [
            far_out(likelihood, reach, k * life) - far_out(likelihood, 2 * reach, k * life)
            for k in (0, 1)
        ]
        if any(0.2 < drop < 0.8 for drop in drops):  # too gentle a fall to tell from none
            continue
        falls = [drop > 0.5 for drop in drops]
        try:
            found = analysed(samples, structure, None, None, 0).existence
            verdict = True, found.finite(B10, np.zeros((1, 2)), 1, False)
        except ss.EstimationError:
            verdict = False, False
        assert verdict == (falls[0], all(falls)), seed
        verdicts.append(verdict)
    assert len(set(verdicts)) == 3 and len(verdicts) > 0.95 * len(seeds)
