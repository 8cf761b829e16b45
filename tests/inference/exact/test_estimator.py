"""The estimator's cdf against its oracles, on each route and across the seams between them."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from stepstress_nb.inference.exact import estimator, sums, totals
from stepstress_nb.inference.exact.counts import expected_counts, rates_of
from tests.inference.exact import oracles

CLOSE = {"abs": 1e-11, "rel": 0}


def cdf(discrete, n, lengths, means, step, total, count=1, strict=False):
    law = estimator.Estimator(discrete, n, np.array(lengths, dtype=float), step)
    rates = rates_of(np.array([means], dtype=float), discrete)
    total = np.array(total, dtype=float, ndmin=1)[None]
    return law.cdf(rates, total, np.array([float(count)]), np.array([strict]))[0]


def typical(discrete, n, lengths, means, step):
    """The expected failures, rounded, and about the time on test that goes with them."""
    lengths, means = np.array(lengths, dtype=float), np.array(means, dtype=float)
    counts = expected_counts(discrete=discrete, n=n, lengths=lengths, means=means[None])[0]
    passing = counts[step + 1 :].sum()
    time = counts[step] * min(means[step], lengths[step] / 2)
    return round(counts[step]), time + (passing and lengths[step] * passing)


@pytest.fixture(params=["table", "sums"])
def route(request, monkeypatch):
    monkeypatch.setattr(estimator, "TABLE", 10**6 if request.param == "table" else 0)


@pytest.mark.usefixtures("route")
@pytest.mark.parametrize(
    ("n", "lengths", "means"),
    [
        (2, (3, 2), (4, 2)),
        (5, (3, 2), (10, 5)),
        (6, (1, 1), (3, 2)),
        (5, (2, 3), (4, 1)),
        (4, (2, 2), (1 + 2**-30, 10**15)),
        (4, (3, 3), (10**15, 10**12)),
        (11, (2, 1), (3, 2)),
        (1, (4,), (3,)),
        (10, (3,), (2,)),
        (4, (3,), (1,)),
    ],
)
def test_every_tie_matches_enumeration(n, lengths, means):
    law = oracles.enumerated(n, lengths, means)
    for step in range(len(lengths)):
        ratios = [(Fraction(outcome[step][1], outcome[step][0]), p) for outcome, p in law.items()]
        for count, total in {outcome[step] for outcome in law}:
            x, case = Fraction(total, count), (True, n, lengths, means, step, total, count)
            at_most = float(sum(p for ratio, p in ratios if ratio <= x))
            below = float(sum(p for ratio, p in ratios if ratio < x))
            assert cdf(*case) == pytest.approx(at_most, **CLOSE)
            assert cdf(*case, strict=True) == pytest.approx(below, **CLOSE)


@pytest.mark.parametrize(
    ("n", "lengths", "means"),
    [
        (63, (5, 5), (10, 5)),  # the last n with a table
        (64, (5, 5), (10, 5)),
        (20, (50, 51), (90, 40)),  # the last length with one, and the next
        (200, (5, 5), (10, 5)),
        (200, (3, 4), (3, 60)),  # few failures among widely spread survivors
        (200, (2, 3), (400, 2)),  # the first step is often empty
        (200, (4, 4), (1.3, 1.01)),  # nearly all fail
        (250, (1, 2), (5, 3)),
    ],
)
def test_whole_curve_matches_direct_convolution(n, lengths, means):
    for step in range(2):
        law = oracles.convolved(n, lengths, means, step)
        failures, time = np.nonzero(law)
        order = np.argsort(time / failures)
        ratios, below = (time / failures)[order], law[failures, time][order].cumsum()
        x = ratios[np.searchsorted(below, np.append([1e-8, 1 - 1e-8], np.linspace(0.01, 0.99, 25)))]
        expected = below[np.searchsorted(ratios, x, side="right") - 1]
        assert cdf(True, n, lengths, means, step, x) == pytest.approx(expected, **CLOSE)


@pytest.mark.parametrize("seed", range(120))
def test_random_cases_match_the_alternating_sum_in_mpmath(seed):
    rng = np.random.default_rng(seed)
    discrete, steps = seed % 2 == 0, 1 + (seed % 7 > 0)
    n, step = int(rng.choice([2, 3, 9, 10, 14, 25, 40])), int(rng.integers(steps))
    lengths = np.floor(10 ** rng.uniform(0, rng.choice([1, 3, 9]), steps))
    lengths *= 1 if discrete else 10 ** rng.uniform(-6, 0)
    means = lengths / 10 ** rng.uniform(*((-1.5, 1) if seed % 3 else (-9, 2)), steps)
    if discrete:
        means = np.where(means > 1, means, 1 + 10 ** rng.uniform(-2, 0, steps))
    if seed % 5 == 0:
        lengths[-1] = np.inf
    case = discrete, n, lengths.tolist(), means.tolist(), step
    count, total = typical(*case)
    total *= np.exp(rng.normal() * rng.choice([count**-0.5, 1 / n]))
    total = max(round(total), count) if discrete else total
    expected = oracles.alternating(*case, Fraction(total) / count)
    assert cdf(*case, total, count) == pytest.approx(expected, **CLOSE)


@pytest.mark.parametrize("discrete", [True, False])
@pytest.mark.parametrize(
    ("n", "lengths", "means", "step", "most"),
    [
        (65, (10**9, 10**9), (5e9, 1e9), 1, None),  # both routes of the second step
        (60, (10**9, 10**9), (1e9, 1e9), 0, None),
        (10**6, (10**9, 10**9), (1e15 / 8, 1e9), 0, 50),  # r * T is past 2**53
        (10**6, (10**9, 7), (1e15, 1e9), 0, 25),
        (10**6, (10**9,), (1e15 / 3,), 0, 35),
        (900, (10**9, 10**9), (2e9, 1e11), 1, 34),
    ],
)
def test_long_steps_and_few_failures_match_mpmath(discrete, n, lengths, means, step, most):
    case = discrete, n, lengths, means, step
    count, total = typical(*case)
    expected = oracles.alternating(*case, Fraction(round(total), count), most)
    assert 0.05 < expected < 0.95
    assert cdf(*case, round(total), count) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("discrete", [True, False])
@pytest.mark.parametrize("means", [(10, 5), (1e6, 2), (1.05, 5)])
def test_a_million_units_with_no_end_match_a_mixture_of_uncut_sums(discrete, means):
    n, x = 10**6, means[1] * 1.001
    reach = (1 - 1 / means[0]) ** 2 if discrete else math.exp(-2 / means[0])
    r = np.arange(max(1, int(n * reach) - 5000), min(n, int(n * reach) + 5000))
    weights = stats.binom.pmf(r, n, reach)
    if discrete:
        below = stats.nbinom.cdf(r * round(1000 * x) // 1000 - r, r, 1 / means[1])
    else:
        below = stats.gamma.cdf(r * round(1000 * x) / 1000, r, scale=means[1])
    found = cdf(discrete, n, (2, np.inf), means, 1, round(1000 * x), 1000)
    assert found == pytest.approx(weights @ below / weights.sum(), abs=1e-10)


@pytest.mark.parametrize("mean", [1.001, 1.5, 10, 1000])
def test_a_million_units_in_two_cycles_match_a_binomial_mixture(mean):
    n, p = 10**6, 1 / mean
    fails = 1 - (1 - p) ** 2
    r = np.arange(max(1, int(n * fails) - 5000), min(n, int(n * fails) + 5000))
    weights = stats.binom.pmf(r, n, fails) * (1 - 0.8 ** (5 * (n - r)))
    count = round(n * fails)
    total = round(count * mean)
    late = r * total // count - 2 * (n - r) - r
    expected = weights @ stats.binom.cdf(late, r, (1 - p) / (2 - p)) / weights.sum()
    assert cdf(True, n, (2, 5), (mean, 5), 0, total, count) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("means", [(10, 50), (1e6, 200), (3, 1e5), (3, 4000), (1.003, 2)])
def test_a_million_units_in_a_second_step_of_two_cycles_match_a_double_sum(means):
    # Condition on the failures r and the late ones among them; the survivors are then binomial.
    n, p, reach = 10**6, 1 / means[1], 1 - 1 / means[0]
    fails, stays = reach * (1 - (1 - p) ** 2), reach * (1 - p) ** 2
    count = round(n * fails)
    total, expected, whole = round(count * means[1]), 0, 0

    def likely(trials, chance):
        spread = 7 * math.sqrt(trials * chance * (1 - chance)) + 20
        k = np.arange(max(0, int(trials * chance - spread)), int(trials * chance + spread))
        return k, stats.binom.pmf(k, trials, chance)

    for r, weight in zip(*likely(n, fails), strict=True):
        if r:
            late, chances = likely(r, (1 - p) / (2 - p))
            absent, mass = likely(n - r, (1 - reach) / (1 - reach + stays))
            at_least = np.append((mass * (absent > 0))[::-1].cumsum()[::-1], 0)
            needed = n - r - (r * total // count - r - late) // 2
            expected += weight * chances @ at_least[np.clip(needed - absent[0], 0, absent.size)]
            whole += weight * at_least[0]
    assert cdf(True, n, (1, 2), means, 1, total, count) == pytest.approx(
        expected / whole, abs=1e-10
    )


@pytest.mark.parametrize("discrete", [True, False])
@pytest.mark.parametrize(
    ("n", "means"),
    [(10**6, (10, 3e4)), (10**6, (1e7, 2e4)), (10**6, (1.1, 5)), (3000, (10, 5)), (3000, (9, 1.5))],
)
def test_the_two_routes_of_a_second_step_agree(discrete, n, means, monkeypatch):
    case = discrete, n, (5, 5), means, 1
    count, total = typical(*case)
    found = []
    for smooth in (12, 10**9):
        monkeypatch.setattr(totals, "SMOOTH", smooth)
        found.append(cdf(*case, np.round(total * np.array([0.9, 0.99, 1, 1.1])), count))
    assert found[0] == pytest.approx(found[1], abs=1e-10)


@pytest.mark.parametrize("discrete", [True, False])
@pytest.mark.parametrize("hazard", [1e-12, 0.0099, 0.0101, 1, 8, 300])
def test_inclusion_exclusion_and_the_series_agree_where_they_meet(discrete, hazard):
    length = np.array([1e9])
    one = sums.Sums.of(discrete, hazard / length, length, np.array([0]), np.array([sums.FEW + 0.0]))
    points = np.floor(np.linspace(0, one.high, 50).T)
    assert one._by_series(points) == pytest.approx(one._by_inclusion_exclusion(points), **CLOSE)


@pytest.mark.parametrize("length", [2, 3, 10, 200])
@pytest.mark.parametrize("rate", [1e-9, 0.01, 0.3, 2, 12])
def test_windows_and_cutoffs_hold_against_convolution(length, rate):
    one = np.exp(-rate * np.arange(length))
    law = one = one / one.sum()
    for r in range(2, 101):
        law = np.convolve(law, one)
        if r in (9, 30, 100):
            found = sums.Sums.of(
                True, np.array([rate]), np.array([length + 0.0]), np.array([0]), np.array([r + 0.0])
            )
            assert law[: int(found.low[0])].sum() + law[int(found.high[0]) + 1 :].sum() < 1e-13
            frequencies = 2 * np.pi * np.fft.rfftfreq(4 * law.size + 1)
            modulus = np.abs(np.fft.rfft(law, 4 * law.size + 1))
            assert modulus[frequencies > found.cutoff()[0]].max(initial=0) < 1e-11


def test_ties_are_compared_as_python_integers_would():
    rng = np.random.default_rng(0)
    count = rng.integers(1, 10**6, 2000)
    total = rng.integers(10**6, 10**15, 2000)
    failures = np.maximum(count + rng.integers(-3, 4, 2000), 1)
    for strict in (False, True):
        found = estimator.most_survived(failures * 1.0, total * 1.0, count * 1.0, np.array(strict))
        triples = zip(failures.tolist(), total.tolist(), count.tolist(), strict=True)
        assert found.tolist() == [(r * t - strict) // c - r for r, t, c in triples]
