"""Ways to give a prior, what is said of it, and its conflict with the data."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import stepstress_nb as ss
from tests.support.histories import DUTY, four_steps

B10, SOLAR = ss.life_quantile(0.1), ss.load_dataset("solar_lighting")
# This test ends before anything can happen, so a posterior is its prior.
INSTANT = ss.Sample([], ss.Plan([], 1e-6, [85], stress_unit="C", use_stress=40), n=1)


def heated(prior, sample=None, family="weibull", **options):
    options = {"relation": "arrhenius", "draws": 2000, "rng": 0} | options
    return ss.posterior(sample or four_steps(), family, prior=prior, **options)


def test_a_range_holds_its_probability_on_the_quantitys_own_scale():
    prior = {
        "slope": ss.Between(0.6, 0.8),
        "shape": ss.Between(1.5, 4, 0.8),
        B10: ss.Between(1e4, 1e6),
    }
    post = heated(prior, INSTANT, draws=20_000)
    for quantity, given in prior.items():
        found = post.interval(quantity, level=given.probability)
        assert_allclose(found, (given.low, given.high), rtol=0.03)
    assert_allclose([post.median(each) for each in prior], [0.7, 6**0.5, 1e5], rtol=0.01)
    chance = ss.reliability(1000)
    post = heated({"slope": prior["slope"], chance: ss.Between(0.9, 0.999)}, INSTANT, "exponential")
    assert special.logit(post.median(chance)) == pytest.approx(
        special.logit([0.9, 0.999]).mean(), abs=0.03
    )


def test_a_prior_is_cut_off_where_its_quantity_cannot_be_and_every_prior_is_stated():
    post, cut = heated({"shape": stats.norm(2, 1.5)}), stats.truncnorm(-2 / 1.5, np.inf, 2, 1.5)
    assert dict(post.prior_words) == {
        "intercept": "flat, so that the life scale is flat on the log scale (default)",
        "slope": "flat (default)",
        "shape": "norm(2, 1.5) cut off at 0, 95% between {:.3g} and {:.3g}".format(
            *cut.interval(0.95)
        ),
    }
    assert all(words in repr(post) for words in post.prior_words.values())
    assert_allclose(post.density("shape", [1, 3])["prior"], cut.pdf([1, 3]))
    assert "0.05 and 5 (default)" in heated(None, family="lognormal").prior_words["sigma"]


def test_a_prior_on_the_acceleration_factor_is_one_on_the_slope():
    factor = ss.acceleration_factor(stress=125)
    ends = [heated(None, fixed={"slope": slope}).median(factor) for slope in (0.6, 0.8)]
    one, other = heated({factor: ss.Between(*ends)}), heated({"slope": ss.Between(0.6, 0.8)})
    assert_allclose(one.interval("slope"), other.interval("slope"), rtol=0.01)


def test_conjugate_priors_are_exact_however_they_are_given():
    pairs = ss.posterior(SOLAR, "exponential", prior=[(2, 10), (3, 1)])
    named = ss.posterior(
        SOLAR,
        "exponential",
        prior={"theta1": stats.invgamma(2, scale=10), "theta2": stats.invgamma(a=3)},
    )
    assert named.params == pairs.params and named.effective_draws == np.inf
    assert_allclose(
        ss.posterior(SOLAR, "exponential").params,
        np.transpose([SOLAR.failures, SOLAR.time_on_test]),
    )
    cycles = ss.load_dataset("geometric_bayes_example")
    found = ss.posterior(cycles, "geometric", prior={"p1": stats.beta(0.43, 23.4)}).params
    assert_allclose(found, [(5.43, 441.4), (18, 274)])


def test_a_conjugate_posterior_covers_quantities_of_several_steps():
    post = ss.posterior(SOLAR, "exponential", prior=[(2, 10), (3, 1)], rng=0)
    (a1, b1), (a2, b2) = post.params
    ratio = stats.betaprime(a2, a1, scale=b1 / b2)
    assert_allclose(post.interval(ss.acceleration_factor(step=2)), ratio.interval(0.95), rtol=0.01)
    assert post.estimate(ss.acceleration_factor(step=2)) == pytest.approx(ratio.mean(), rel=2e-3)
    survives = (b1 / (b1 + 5)) ** a1 * (b2 / (b2 + 0.5)) ** a2
    assert post.estimate(ss.reliability(5.5, plan=SOLAR.plan)) == pytest.approx(survives, rel=2e-3)


def test_pairs_serve_for_inspections_too():
    plan = ss.Plan([], 40, inspection_times=range(1, 41))
    post = ss.posterior(ss.Sample([3, 9, 20], plan, n=5), "geometric", prior=(2, 30), rng=0)
    assert post.params is None
    assert_allclose(post.interval("p1"), stats.beta(5, 30 + 109).interval(0.95), rtol=0.005)


@pytest.mark.parametrize(
    ("gap", "conflict"), [(2.3, False), (-2.3, False), (2.9, True), (-2.9, True)]
)
@pytest.mark.parametrize("width", [0.05, 1, 5])
def test_conflict_is_judged_by_the_prior_predictive_spread(gap, conflict, width):
    """With 400 lognormal lives and sigma 2, the estimate of log(scale) has an sd of 0.1."""
    sample = ss.Sample(np.exp(2 * stats.norm.ppf((np.arange(400) + 0.5) / 400)), ss.Plan([]))
    prior = {"scale1": stats.lognorm(0.1 * width, scale=np.exp(0.1 * gap * np.hypot(1, width)))}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        post = ss.posterior(sample, "lognormal", fixed={"sigma": 2}, prior=prior, draws=600, rng=0)
    said = [note for note in post.notes if "conflicts" in note]
    assert [str(each.message) for each in caught] == said and bool(said) == conflict
    assert not conflict or ("below" if gap > 0 else "above") + " the prior's median" in said[0]


def test_data_outside_a_bounded_prior_conflict_and_those_at_the_edge_of_a_vague_one_do_not():
    with pytest.warns(ss.PosteriorWarning, match="conflicts with the data on slope"):
        post = heated({"slope": stats.uniform(2, 1)}, fixed={"shape": 2})
    assert "conflicts" in post.interval(B10).note
    assert not any(
        "conflicts" in note
        for note in heated({"slope": stats.uniform(0.6, 0.2), "shape": stats.uniform(0, 1e4)}).notes
    )
    for vague in (1, 1e-6), (0.001, 0.001):
        assert ss.posterior(SOLAR, "exponential", prior=vague).notes == ()
    wrong = ss.posterior(SOLAR, "exponential", prior=[(20, 2000), (2, 1)])
    assert len(wrong.notes) == 1 and "theta1: the data put it far below" in repr(wrong)


def test_notes_say_where_the_data_add_little():
    assert "say little about slope," in " ".join(heated({"slope": ss.Between(0.6, 0.8)}).notes)
    assert (
        "not established"
        in heated(None, ss.Sample([420, 550, 560], four_steps().plan, n=20)).notes[-1]
    )


@pytest.mark.parametrize(
    ("prior", "words"),
    [
        ({"slop": stats.norm()}, "Choose from: intercept, slope, shape"),
        ({"slope": 0.7}, "fixed="),
        ({"slope": (0.6, 0.8)}, r"Between\(0.6, 0.8\)"),
        ({"slope": stats.norm}, "needs its numbers"),
        ({"slope": stats.poisson(3)}, "continuous"),
        ({"slope": stats.norm(0.7, -1)}, "not one valid"),
        ({"slope": stats.norm([0.6, 0.7], 1)}, "not one valid"),
        ({"shape": stats.norm(-5, 1)}, "cannot be"),
        ({"shape": ss.Between(0, 2)}, "above 0"),
        ({B10: ss.Between(1, 2), ss.mean_life(): ss.Between(1, 2)}, "one too many"),
        ({ss.reliability(5): stats.beta(9, 1)}, "takes no prior"),
        ({ss.mean_life(plan=DUTY): ss.Between(1, 2)}, "takes no prior"),
        ([(1, 2)] * 4, "no conjugate prior"),
    ],
)
def test_bad_priors_are_refused(prior, words):
    with pytest.raises(ss.DataError, match=words):
        heated(prior)


def test_other_mistakes_are_refused():
    for words, call in {
        "is fixed": lambda: heated({"slope": stats.norm()}, fixed={"slope": 0.7}),
        "nothing to learn": lambda: heated(None, fixed={"slope": 0.7, "shape": 2, "intercept": 1}),
        "median life": lambda: heated({ss.mean_life(): ss.Between(1, 2)}, family="loglogistic"),
        "ties the steps": lambda: heated((1, 2), family="exponential"),
        "low below high": lambda: ss.Between(2, 1),
        "write 0.95": lambda: ss.Between(1, 2, 95),
    }.items():
        with pytest.raises(ss.DataError, match=words):
            call()
