"""The public laws against enumeration, mpmath and the published example."""

import itertools
from collections import Counter
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import stepstress_nb as ss
from stepstress_nb.inference.exact.counts import expected_counts
from tests.inference.exact import oracles

PLAN = ss.Plan([5], end_time=10)


def law_of(n, lengths, means, family="geometric"):
    *changes, end = np.cumsum(lengths)
    params = {f"theta{j + 1}": mean for j, mean in enumerate(means)}
    return ss.exact_distribution(ss.Model(family, ss.Plan(changes, end_time=end), **params), n)


def test_the_example_of_arefi_and_razmkhah():
    law = ss.exact_distribution(ss.fit(ss.load_dataset("geometric_example"), "geometric").model, 20)
    assert law.chance_of_estimates == pytest.approx(0.99996013, abs=5e-9)
    assert law.expected_failures == pytest.approx([8.029551, 9.129825], abs=5e-7)
    assert law_of(20, (5, 5), (5.771083, 4)).sf(10.25, step=1) == pytest.approx(0.025, abs=1e-7)
    assert "0.99996013" in repr(law)
    assert "<table" in law._repr_html_()


@pytest.mark.parametrize(
    ("n", "lengths", "means"),
    [(6, (3, 2), (10, 5)), (5, (1, 3), (2, 1)), (4, (2, 2), (10**12, 10**14)), (7, (3,), (4,))],
)
def test_every_law_matches_enumeration(n, lengths, means):
    law, outcomes = law_of(n, lengths, means), oracles.enumerated(n, lengths, means)

    def chances(key):
        found = Counter()
        for outcome, chance in outcomes.items():
            found[key(outcome)] += float(chance)
        return found

    r = np.arange(-1, n + 2)
    for j in range(len(lengths)):
        marginal = chances(lambda outcome, j=j: outcome[j][0])
        expected = np.array([marginal[count] for count in r])
        assert law.marginal_pmf(r, step=j + 1) == pytest.approx(expected, rel=1e-10, abs=1e-60)
        assert law.expected_failures[j] == pytest.approx(r @ expected)
        x, mass = np.transpose(sorted(chances(lambda o, j=j: o[j][1] / o[j][0]).items()))
        if means[j] > 1:
            assert law.support(step=j + 1).tolist() == x.tolist()
        assert law.pmf(x, step=j + 1) == pytest.approx(mass, abs=1e-13)
        assert law.cdf(x, step=j + 1) == pytest.approx(mass.cumsum(), abs=1e-13)
        assert law.pmf(x + 1e-9, step=j + 1) == pytest.approx(0, abs=1e-15)
        x, below, mass = (array[mass > 1e-9] for array in (x, mass.cumsum(), mass))
        assert law.ppf(below - mass / 2, step=j + 1).tolist() == x.tolist()
        assert law.ppf(law.cdf(x[:-1], step=j + 1), step=j + 1).tolist() == x[:-1].tolist()
    if len(lengths) == 2:
        joint = chances(lambda outcome: (outcome[0][0], outcome[1][0]))
        expected = np.array([[joint[a, b] for b in r] for a in r])
        assert law.joint_pmf(r[:, None], r) == pytest.approx(expected, rel=1e-10, abs=1e-60)
        given_one = expected[2] / expected[2].sum()
        assert law.conditional_pmf(r, r1=1) == pytest.approx(given_one, rel=1e-10, abs=1e-60)


def test_failures_by_cycle_match_counting_ordered_lives():
    law, expected = law_of(9, (3, 3), (10, 4)), Counter()
    for lives in itertools.product(range(3), repeat=4):
        expected[tuple(np.bincount(lives, minlength=3))] += 0.75 ** sum(lives)
    for failures, weight in expected.items():
        assert law.cycles_pmf(failures, step=2) == pytest.approx(weight / expected.total())


@pytest.mark.parametrize("seed", range(60))
def test_chance_and_expectations_match_mpmath_however_rare(seed):
    rng = np.random.default_rng(seed)
    n, lengths = int(rng.choice([2, 3, 20, 10**6])), np.array([5.0, 2.0])
    means = lengths / 10 ** rng.uniform(rng.choice([-3, -30]), 2, 2)
    law = law_of(n, lengths, means, "exponential")
    with mp.workdps(200):
        s1, s2 = (mp.exp(-mp.mpf(a) / b) for a, b in zip(lengths, means, strict=True))
        b1, b2, b3 = 1 - s1, s1 * (1 - s2), s1 * s2
        chance = 1 - (1 - b1) ** n - (1 - b2) ** n + b3**n
        first = n * b1 * (1 - (1 - b2) ** (n - 1)) / chance
        second = n * b2 * (1 - (1 - b1) ** (n - 1)) / chance
        expected = [float(count) for count in (first, second, n - first - second)]
    assert law.chance_of_estimates == pytest.approx(float(chance), rel=1e-10, abs=0)
    found = expected_counts(discrete=False, n=n, lengths=lengths, means=means[None])[0]
    assert found == pytest.approx(expected, rel=1e-10, abs=1e-60)


@pytest.mark.parametrize(
    ("lengths", "means", "expected"),
    [
        ((5, 5), (1, 1), (19, 1, 0)),
        ((5, 5), (1e300, 1e300), (1, 1, 18)),
        ((5, np.inf), (1e300, 5), (1, 19, 0)),
        ((5,), (1,), (20, 0)),
        ((5,), (1e300,), (1, 19)),
    ],
)
def test_expected_counts_reach_their_limits(lengths, means, expected):
    found = expected_counts(discrete=True, n=20, lengths=np.array(lengths), means=np.array([means]))
    assert found[0] == pytest.approx(expected, rel=1e-12, abs=0)


def test_a_float_ratio_counts_its_tie_in_a_long_step():
    law, x = law_of(12, (10**6, 10**6), (2e6, 1e6)), Fraction(9_000_001, 6)
    for step in (1, 2):
        at, below = (
            oracles.alternating(True, 12, (10**6, 10**6), (2e6, 1e6), step - 1, value)
            for value in (x, x - Fraction(1, 1000))
        )
        assert at - below > 1e-10
        assert law.pmf(float(x), step=step) == pytest.approx(at - below, abs=1e-12)


@pytest.mark.parametrize("family", ["geometric", "exponential"])
@pytest.mark.parametrize("lengths", [(500, 500), (500, np.inf)])
def test_estimates_of_simulated_tests_follow_the_cdf(family, lengths):
    law, rng = law_of(60, lengths, (1000, 500), family), np.random.default_rng(0)
    failures, time = oracles.simulated(family == "geometric", 60, lengths, (1000, 500), 1500, rng)
    for j in range(2):
        assert stats.kstest(law.cdf((time / failures)[:, j], step=j + 1), "uniform").pvalue > 0.001


def test_exponential_quantiles_invert_the_cdf():
    law, fractions = law_of(30, (5, np.inf), (10, 5), "exponential"), [1e-6, 0.3, 0.9999]
    for step in (1, 2):
        assert law.cdf(law.ppf(fractions, step=step), step=step) == pytest.approx(fractions, 1e-6)
    assert law.ppf([0, 1], step=1).tolist() == [5 / 29, 150]
    assert law.ppf([0, 1], step=2).tolist() == [0, np.inf]


@pytest.mark.parametrize("family", ["geometric", "exponential"])
def test_odd_arguments_keep_their_shape_and_meaning(family):
    law = law_of(100, (5, 5), (10, 5), family)
    found = law.cdf([[-np.inf, -1, 0], [1e300, np.inf, np.nan]], step=2)
    np.testing.assert_array_equal(found, [[0, 0, 0], [1, 1, np.nan]])
    assert isinstance(law.sf(5, step=2), float)
    assert isinstance(law.joint_pmf(40, 40), float)
    assert law.cdf([], step=1).shape == law.ppf([], step=1).shape == (0,)
    assert np.isnan([law.ppf(np.nan, step=1), law.conditional_pmf(1, r1=0)]).all()
    assert law.marginal_pmf([0.5, 40.5, np.inf, -np.inf], step=1).tolist() == [0] * 4


def test_a_relation_gives_the_law_of_its_means():
    plan = PLAN.replace(stresses=[1, 2])
    model = ss.Model("exponential", plan, relation="power", intercept=np.log(10), slope=-1)
    expected = law_of(20, (5, 5), (10, 5), "exponential").cdf(6, step=2)
    assert ss.exact_distribution(model, 20).cdf(6, step=2) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("model", "n", "message"),
    [
        (ss.Model("lindley", PLAN, theta1=1, theta2=2), 9, "lindley.*geometric or exponential"),
        (ss.Model("geometric", ss.Plan([1, 2]), theta1=9, theta2=5, theta3=2), 9, "two steps"),
        (ss.Model("geometric", ss.Plan([5], stop_at_failure=4), theta1=9, theta2=5), 9, "stop"),
        (ss.Model("geometric", PLAN, theta1=1, theta2=5), 9, "larger theta1"),
        (ss.Model("geometric", PLAN, theta1=9, theta2=5), 1, "more units"),
        ("geometric", 9, "Model is needed"),
    ],
)
def test_refusals_name_what_works(model, n, message):
    with pytest.raises(ss.DataError, match=message):
        ss.exact_distribution(model, n)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: law_of(9, (5, 5), (9, 5)).cdf(1, step=3), "no step 3"),
        (lambda: law_of(9, (5, 5), (9, 5)).ppf(95, step=1), "between 0 and 1"),
        (lambda: law_of(9, (5, 5), (9, 5)).cycles_pmf([1, 2], step=1), "5 cycles"),
        (lambda: law_of(9, (5, 5), (9, 5), "exponential").pmf(1, step=1), "continuous"),
        (lambda: law_of(9, (5, np.inf), (9, 5)).support(step=2), "too many"),
        (lambda: law_of(9, (5,), (9,)).joint_pmf(1, 1), "one step"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(ss.DataError, match=message):
        call()
