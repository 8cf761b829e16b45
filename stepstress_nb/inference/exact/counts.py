"""How many units fail in each step, given that every step has a failure."""

import numpy as np
from scipy import special

from ...data.checks import Floats
from ...data.errors import DataError

# Every window in this package leaves out a probability of at most exp(-DEPTH) on each side.
DEPTH = 32.0

# Past these cumulative hazards a law given A has reached its limit, and within them no
# product of probabilities underflows.
LEAST_HAZARD, MOST_HAZARD = 1e-100, 200.0


def rates_of(means: Floats, discrete: bool) -> Floats:
    """The rate that gives each mean life. It is infinite at a geometric mean of 1."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.log1p(1 / (means - 1)) if discrete else 1 / means


def hazards_of(rates: Floats, lengths: Floats) -> Floats:
    """The cumulative hazard of each step, held within the limits above."""
    with np.errstate(over="ignore"):
        return np.clip(rates * lengths, LEAST_HAZARD, MOST_HAZARD)


def cell_probabilities(hazards: Floats) -> Floats:
    """The chance that one unit fails in each step, and then that it survives: the betas."""
    reached = np.exp(-np.cumsum(hazards, axis=-1))
    failing = -np.expm1(-hazards)
    failing[..., 1:] *= reached[..., :-1]
    return np.concatenate([failing, reached[..., -1:]], axis=-1)


def _any_of(n: int, chance: Floats) -> Floats:
    """The chance that at least one of n units does what each does with this chance."""
    return -np.expm1(special.xlog1py(n, -chance))


def probability_of_estimate(n: int, hazards: Floats) -> Floats:
    """P(A), to full relative precision however rare A is.

    The usual 1 - (1 - b1)^n - (1 - b2)^n + b3^n cancels to nothing. Written as the product of
    the steps' own chances less their covariance, it loses one bit at most.
    """
    steps = hazards.shape[-1]
    if n < steps:
        return np.zeros(hazards.shape[:-1])
    cells = cell_probabilities(hazards)
    first = _any_of(n, cells[..., 0])
    if steps == 1:
        return first
    second = _any_of(n, cells[..., 1])
    excess = cells[..., 0] * np.expm1(np.minimum(hazards[..., 1], 700))
    neither = np.exp(special.xlog1py(n, -cells[..., 1]) - n * hazards[..., 0])
    return first * second + neither * np.expm1(-n * np.log1p(excess))


def expected_counts(*, discrete: bool, n: int, lengths: Floats, means: Floats) -> Floats:
    """The expected failures in each step, and then survivors, given A: (3.5) and (3.6).

    `means` has shape (B, k) and the result (B, k + 1). Where A is impossible, as at a first
    geometric mean of 1, the result is the limit.
    """
    if len(lengths) > 2:
        raise DataError(f"Exact inference needs one or two steps, not {len(lengths)}.")
    rates = rates_of(np.asarray(means, dtype=float), discrete)
    hazards = hazards_of(rates, lengths)
    cells = cell_probabilities(hazards)
    # Each count is n times the chance that the first unit is of that kind and that the
    # others supply the failures that A still lacks.
    others = np.ones_like(cells)
    if len(lengths) == 2:
        others[..., :2] = _any_of(n - 1, cells[..., 1::-1])
    others[..., -1] = probability_of_estimate(n - 1, hazards) * (hazards[..., -1] < MOST_HAZARD)
    return n * cells * others / probability_of_estimate(n, hazards)[..., None]


def step_odds(hazards: Floats, step: int) -> tuple[Floats, Floats | None]:
    """A unit's odds of failing in this step; and, if it does not, of failing in the other."""
    cells = cell_probabilities(hazards)
    if hazards.shape[-1] == 1:
        return cells[..., 0] / cells[..., 1], None
    other, surviving = cells[..., 1 - step], cells[..., 2]
    return cells[..., step] / (other + surviving), other / surviving


def binomial_window(trials: Floats | int, odds: Floats) -> tuple[Floats, Floats]:
    """The range of a binomial count, also when it is conditioned to avoid 0 or `trials`."""
    mean, rest = trials * (odds / (1 + odds)), trials / (1 + odds)
    # Bernstein's inequality, or the union bound where one outcome is rare.
    reach = np.sqrt(2 * DEPTH * mean / (1 + odds)) + 2 * DEPTH / 3
    rare = np.clip(np.minimum(mean, rest), 1e-300, 0.5)
    reach = np.where(rare < 0.5, np.minimum(reach, DEPTH / -np.log(rare)), reach) + 1
    return np.maximum(np.ceil(mean - reach), 1), np.minimum(np.floor(mean + reach), trials)


def failure_law(
    n: int, odds: Floats, other_odds: Floats | None, *, whole: bool = False, most: int = 0
) -> tuple[Floats, Floats]:
    """The likely numbers of failures in a step, or all, and their chances given A: (3.3).

    Both have one row for each of the `odds`. Ratios of neighbours keep the precision that
    log-gamma functions lose at large n, and summing positive terms keeps it when A is rare.
    With `most`, the count is also given to be at most that.
    """
    most = most or (n if other_odds is None else n - 1)
    low, high = binomial_window(n, odds)
    width = most if whole else min(int((high - low).max()) + 1, most)
    failures = np.minimum(low, most - width + 1)[:, None] + np.arange(width, dtype=float)
    logs = np.cumsum(np.log((n + 1 - failures) / failures * odds[:, None]), axis=1)
    weights = np.exp(logs - logs.max(axis=1, keepdims=True))
    if other_odds is not None:
        weights *= -np.expm1((failures - n) * np.log1p(other_odds)[:, None])
    return failures, weights / weights.sum(axis=1, keepdims=True)


def at_least(k: Floats, trials: Floats, odds: Floats) -> Floats:
    """P(K >= k) for a binomial K that is conditioned to be at least 1."""
    k, trials, odds = np.broadcast_arrays(k, trials, odds)
    found = (k <= 1).astype(float)
    inside = (k > 1) & (k <= trials)
    k, trials, odds = k[inside], trials[inside], odds[inside]
    # The incomplete beta function gets the smaller chance, as the larger has lost digits.
    flip, rest = odds > 1, trials - k + 1
    part = special.betainc(
        np.where(flip, rest, k), np.where(flip, k, rest), np.minimum(odds, 1) / (1 + odds)
    )
    found[inside] = np.where(flip, 1 - part, part) / -np.expm1(-trials * np.log1p(odds))
    return found
