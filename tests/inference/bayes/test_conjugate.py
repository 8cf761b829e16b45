import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import stepstress_nb as ss

SAMPLE = ss.Sample([2, 4, 4, 7], ss.Plan([5, 8], 10), n=6)  # step 3 has no failure
PRIOR = [(0.5, 3), (2, 9), (3.5, 20)]
# From R = 3, 1, 0 and T = 25, 8, 4.
LAWS = {
    "geometric": [stats.beta(3.5, 25), stats.beta(3, 16), stats.beta(3.5, 24)],
    "exponential": [stats.gamma(a, scale=1 / b) for a, b in [(3.5, 28), (3, 17), (3.5, 24)]],
}


def functions(family, step):
    survives = (lambda p: (1 - p) ** 6) if family == "geometric" else (lambda r: np.exp(-6.5 * r))
    other = (f"p{step}", lambda p: p)
    if family == "exponential":
        other = (ss.life_quantile(0.1, step=step), lambda r: -np.log(0.9) / r)
    return [(f"theta{step}", lambda x: 1 / x), (ss.reliability(6.5, step=step), survives), other]


@pytest.mark.parametrize("family", LAWS)
@pytest.mark.parametrize("step", [1, 2, 3])
def test_estimates_risks_and_intervals_match_quadrature(family, step):
    post, law = ss.posterior(SAMPLE, family, prior=PRIOR), LAWS[family][step - 1]
    for quantity, function in functions(family, step):
        mean = law.expect(function)
        assert_allclose(post.estimate(quantity), mean, rtol=1e-6)
        assert_allclose(
            post.risk(quantity), law.expect(lambda x, f=function: f(x) ** 2) - mean**2, rtol=1e-6
        )
        limits = np.sort(function(law.ppf([0.05, 0.95])))
        assert_allclose(post.interval(quantity, level=0.9), limits)
        assert_allclose(post.interval(quantity, side="lower").low, limits[0])

        shortest = post.interval(quantity, "highest-density", 0.9)
        values = function(law.ppf((np.arange(20_000) + 0.5) / 20_000))
        assert np.mean((values > shortest.low) & (values < shortest.high)) == pytest.approx(
            0.9, abs=2e-4
        )
        heights = post.density(quantity, list(shortest))["posterior"]
        assert heights.iloc[0] == pytest.approx(heights.iloc[1], rel=1e-4)


def test_densities_of_p_are_the_beta_densities():
    p = np.array([0.01, 0.1, 0.12, 0.6])
    curves = ss.posterior(SAMPLE, "geometric", prior=PRIOR).density("p1", p)
    likelihood = (p / 0.12) ** 3 * ((1 - p) / 0.88) ** 22
    wanted = [stats.beta.pdf(p, 0.5, 3), likelihood, stats.beta.pdf(p, 3.5, 25)]
    assert_allclose(curves.T, wanted, rtol=1e-7)


def test_a_falling_density_has_its_shortest_interval_at_the_bound_and_no_mean_of_its_inverse():
    post = ss.posterior(SAMPLE, "geometric", prior=(0.8, 10))
    assert tuple(post.interval("p3", "highest-density")) == pytest.approx(
        (0, stats.beta.ppf(0.95, 0.8, 14)), abs=1e-12
    )
    assert post.estimate("theta3") == post.risk("theta3") == post.risk("theta2") == np.inf
    assert post.estimate("theta2") == pytest.approx((1.8 + 17 - 1) / 0.8)
    assert "infinite" in repr(post)


@pytest.mark.parametrize(("b", "cycles"), [(1e14, 10**9), (1e12, 3), (0.1, 10**8), (5e4, 10**5)])
def test_reliability_over_many_cycles_matches_60_digit_arithmetic(b, cycles):
    post = ss.posterior(ss.Sample([], ss.Plan([], 1), n=1), "geometric", prior=(2.5, b))
    with mp.workdps(60):
        first, second = (
            mp.rf(mp.mpf(b) + 1, 2.5) / mp.rf(mp.mpf(b) + 1 + x, 2.5) for x in (cycles, 2 * cycles)
        )
        wanted = [float(first), float(second - first**2)]
    quantity = ss.reliability(cycles)
    assert_allclose([post.estimate(quantity), post.risk(quantity)], wanted, rtol=1e-8)


@pytest.mark.parametrize("family", LAWS)
def test_a_prior_from_a_guess_has_that_mean_and_spread(family):
    a, b = ss.prior_from_mean(family, mean=40, sd=12)
    law = stats.beta(a, b) if family == "geometric" else stats.gamma(a, scale=1 / b)
    moments = [law.expect(lambda x, k=k: x**-k) for k in (1, 2)]
    assert_allclose(moments, [40, 40**2 + 12**2], rtol=1e-6)


@pytest.mark.parametrize(
    ("family", "prior", "words"),
    [
        ("weibull", PRIOR, "exponential"),
        ("geometric", PRIOR[:2], "3 steps"),
        ("geometric", [(1, 2), (1,), (1, 2)], "3 steps"),
        ("geometric", (0, 2), "above 0"),
    ],
)
def test_bad_priors_are_refused(family, prior, words):
    with pytest.raises(ss.DataError, match=words):
        ss.posterior(SAMPLE, family, prior=prior)
