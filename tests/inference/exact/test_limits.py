"""Exact limits against published values, their defining equations and simulation."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import stepstress_nb as ss
from stepstress_nb.inference.exact.counts import rates_of
from stepstress_nb.inference.exact.estimator import Estimator
from stepstress_nb.inference.exact.inversion import exact_limits
from tests.inference.exact import oracles

INF = np.inf


def limits(n, lengths, failures, time, step, tails=(0.025, 0.025), discrete=True, safe=False):
    found = exact_limits(
        discrete=discrete,
        n=n,
        lengths=np.array(lengths, dtype=float),
        failures=np.array(failures, dtype=float, ndmin=2),
        time_on_test=np.array(time, dtype=float, ndmin=2),
        step=step,
        tails=tails,
        conservative=safe,
    )
    return np.squeeze(found)


@pytest.mark.parametrize(
    ("name", "level", "low", "high", "conservative"),
    [
        ("theta1", 0.90, 6.269737, 19.088728, 6.196748),
        ("theta1", 0.95, 5.771083, 21.886847, 5.706513),
        ("theta2", 0.90, 2.688403, 7.121875, 2.626212),
        ("theta2", 0.95, 2.505268, 8.094802, 2.448317),
    ],
)
def test_the_example_of_arefi_and_razmkhah(name, level, low, high, conservative):
    fit = ss.fit(ss.load_dataset("geometric_example"), "geometric")
    for method, lower in ("exact", low), ("exact-conservative", conservative):
        found = fit.interval(name, method=method, level=level)
        assert tuple(found) == pytest.approx((lower, high), abs=6e-7)


@pytest.mark.parametrize(
    ("n", "lengths", "failures", "time", "expected"),
    [
        (10, (5, 5), (1, 4), (48, 34), [(11.935134, INF), (3.953140, 28.842474)]),
        (200, (5, 5), (76, 80), (840, 412), [(8.988571, 13.825073), (4.281810, 6.320201)]),
        (
            16,
            (50000, 30000),
            (5, 8),
            (692673, 185223),
            [(64710.697, 419519.09), (12504.101, 51787.358)],
        ),
    ],
)
def test_reference_values_at_other_sizes(n, lengths, failures, time, expected):
    for step in range(2):
        assert limits(n, lengths, failures, time, step) == pytest.approx(expected[step], rel=1e-7)


def test_reference_values_for_the_solar_devices():
    fit = ss.fit(ss.load_dataset("solar_lighting"), "exponential")
    for name, expected in ("theta1", (5.348863, 14.487378)), ("theta2", (0.349922, 0.944845)):
        assert tuple(fit.interval(name, method="exact")) == pytest.approx(expected, abs=6e-7)


@pytest.mark.parametrize("unit", [1e-6, 1e9, 1e-60, 1e60])
@pytest.mark.parametrize("end", [1, INF])
def test_exponential_limits_follow_the_time_unit(unit, end):
    lengths, time = np.array([5, end]), np.array([135.483, 8.196])
    for step in range(2):
        plain = limits(35, lengths, (16, 19), time, step, discrete=False)
        scaled = limits(35, lengths * unit, (16, 19), time * unit, step, discrete=False)
        assert scaled / unit == pytest.approx(plain, rel=1e-9)


@pytest.mark.parametrize("n", [1, 8, 9, 1000, 10**6])
@pytest.mark.parametrize("tails", [(0.25, 0.25), (5e-5, 5e-5), (0.9, 0.9)])
def test_one_step_with_no_end_gives_the_chi_square_interval(n, tails):
    expected = 3.7 * n / stats.gamma.ppf([1 - tails[0], tails[1]], n)
    found = limits(n, [INF], [n], [3.7 * n], 0, tails, discrete=False)
    assert found == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(("n", "failures"), [(10, 4), (1000, 990), (10**6, 60), (10**6, 400_000)])
def test_one_cycle_gives_the_clopper_pearson_interval(n, failures):
    # A is all but certain at these limits, except at the upper one for 10 units.
    low, high = limits(n, [1], [failures], [n], 0, safe=True)
    assert 1 / low == pytest.approx(stats.beta.isf(0.025, failures + 1, n - failures), rel=1e-4)
    tail = stats.binom.sf([failures - 1, 0], n, 1 / high)
    assert tail[0] / tail[1] == pytest.approx(0.025, abs=1e-9)


@pytest.mark.parametrize("seed", range(40))
def test_limits_solve_their_equations_in_mpmath(seed):
    rng = np.random.default_rng(seed)
    discrete, n, step = seed % 2 == 0, int(rng.choice([3, 6, 12, 22])), seed // 2 % 2
    lengths = np.floor(10 ** rng.uniform(0, rng.choice([1, 9]), 2))
    means = 1 + lengths * 10 ** rng.uniform(-0.5, 0.8, 2)
    failures, time = (x[0] for x in oracles.simulated(discrete, n, lengths, means, 200, rng))
    tails = tuple(rng.choice([5e-5, 0.025, 0.25, 0.9], 2))
    found = limits(n, lengths, failures, time, step, tails, discrete)
    x = Fraction(time[step]) / int(failures[step])
    for side, (limit, target) in enumerate(zip(found, (1 - tails[0], tails[1]), strict=True)):
        means = (time / failures).tolist()
        means[step] = min(limit, 1e30)
        if limit == 1:
            assert (side, x) == (0, 1)
            continue
        tail = oracles.alternating(discrete, n, lengths.tolist(), means, step, x)
        assert tail > target - 1e-9 if limit == INF else tail == pytest.approx(target, abs=1e-9)


@pytest.mark.parametrize("discrete", [True, False])
def test_simulated_tails_at_the_limits_of_a_large_test(discrete):
    n, lengths, rng = 3000, (10**6, 10**6), np.random.default_rng(1)
    failures, time = (x[0] for x in oracles.simulated(discrete, n, lengths, (2e6, 1e6), 1, rng))
    for step in range(2):
        found = limits(n, lengths, failures, time, step, (0.1, 0.1), discrete)
        for limit, expected in zip(found, (0.1, 0.9), strict=True):
            means = time / failures
            observed, means[step] = means[step], limit
            r, t = oracles.simulated(discrete, n, lengths, means, 2500, rng)
            assert np.mean((t / r)[:, step] > observed) == pytest.approx(expected, abs=0.021)


def test_an_estimate_of_one_cycle_starts_its_interval_at_one():
    low, high = limits(10, (5, 5), (4, 6), (40, 6), 1)
    assert low == 1
    assert oracles.alternating(True, 10, (5, 5), (10, high), 1, Fraction(1)) == pytest.approx(0.025)


def test_the_greatest_estimate_has_a_lower_limit_only_if_its_tie_counts():
    assert limits(10, (5, 5), (1, 4), (50, 34), 0).tolist() == [INF, INF]
    low, high = limits(10, (5, 5), (1, 4), (50, 34), 0, safe=True)
    assert high == INF
    tail = 1 - oracles.alternating(True, 10, (5, 5), (low, 8.5), 0, Fraction(49))
    assert tail == pytest.approx(0.025)


def test_the_least_estimate_has_a_conservative_lower_limit_of_one():
    assert limits(10, (5, 5), (9, 1), (14, 3), 0, safe=True)[0] == 1


def test_a_tail_that_only_tends_to_its_target_gives_no_limit():
    # One failure, in the first of 40 cycles: the tail tends to 1/40 as the mean grows.
    tail = (1 - 0.95) / 2
    assert limits(10, (40, 5), (1, 4), (361, 34), 0, (tail, tail))[1] == INF
    assert limits(10, (41, 5), (1, 4), (370, 34), 0, (tail, tail))[1] < INF


@pytest.mark.parametrize("discrete", [True, False])
def test_a_tail_of_zero_leaves_its_side_open(discrete):
    case = 20, (5, 5), (8, 9), (82, 36), 1
    low, high = limits(*case, (0.05, 0.05), discrete)
    assert limits(*case, (0.05, 0), discrete) == pytest.approx([low, INF])
    assert limits(*case, (0, 0.05), discrete) == pytest.approx([int(discrete), high])


def test_a_tail_below_the_precision_is_refused():
    with pytest.raises(ss.DataError, match="less extreme level"):
        limits(20, (5, 5), (8, 9), (82, 36), 0, (1e-12, 1e-12))


@pytest.mark.parametrize(("discrete", "length"), [(True, 3), (True, 5000), (False, 3)])
def test_a_batch_gives_what_its_samples_give_alone(discrete, length):
    lengths, rng = (length, length), np.random.default_rng(0)
    failures, time = oracles.simulated(discrete, 12, lengths, (4 * length, length), 30, rng)
    failures, time = np.tile(failures, (2, 1)), np.tile(time, (2, 1))
    for step in range(2):
        alone = [
            limits(12, lengths, r, t, step, discrete=discrete)
            for r, t in zip(failures, time, strict=True)
        ]
        together = limits(12, lengths, failures, time, step, discrete=discrete)
        assert together == pytest.approx(np.transpose(alone), rel=1e-8)


@pytest.mark.parametrize("seed", range(100))
def test_limits_of_any_possible_sample_are_ordered_roots(seed):
    """Counts and times go to the ends of their ranges, however unlikely that is."""
    rng = np.random.default_rng(seed)
    discrete, n = seed % 2 == 0, int(10 ** rng.uniform(0.31, 6))
    lengths = np.floor(10 ** rng.uniform(0, rng.choice([0.5, 2, 9]), 2))
    lengths *= 1 if discrete else 10 ** rng.uniform(-6, 0)
    failures, time, left = np.zeros(2), np.zeros(2), n
    for j, length in enumerate(lengths):
        most = left - 1 + j
        few = int(most ** rng.random() ** 2)
        failures[j] = r = rng.choice([few, most + 1 - few, rng.integers(most) + 1])
        left -= int(r)
        share = rng.choice([1e-7, 1, rng.random(), rng.random()])
        own = r + round(share * r * (length - 1)) if discrete else share * r * length
        time[j] = own + length * left
    if not left and seed % 3 == 0:
        lengths[1] = INF
    tail = rng.choice([5e-5, 0.025, 0.25])
    for step in range(2):
        low, high = limits(n, lengths, failures, time, step, (tail, tail), discrete)
        assert discrete <= low <= high
        for limit, target in (low, 1 - tail), (high, tail):
            if discrete < limit < INF:
                means = np.where(np.arange(2) == step, limit, time / failures)
                found = Estimator(discrete, n, lengths, step).cdf(
                    rates_of(means, discrete)[None],
                    time[None, [step]],
                    failures[[step]],
                    np.array([False]),
                )
                # A geometric mean just above 1 has few digits to say how far above.
                rounding = 1e-15 * n**0.5 / (limit - 1) if discrete else 0
                assert found == pytest.approx(target, abs=1e-9 + rounding)
