"""The distribution function of an estimated mean, given A: Theorems 1 and 2."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc

from ...data.checks import Flags, Floats
from . import lattice
from .counts import DEPTH, MOST_HAZARD, failure_law, hazards_of, step_odds
from .sums import Sums
from .totals import second_step_cdf

# The most entries in a table of sums, and in the arrays of one block of work.
TABLE = 20_000
_BLOCK = 200_000


@dataclass(frozen=True)
class Estimator:
    """The time on test over the number of failures, in one step of a test of n units."""

    discrete: bool
    n: int
    lengths: Floats
    step: int

    def cdf(self, rates: Floats, total: Floats, count: Floats, strict: Flags) -> Floats:
        """P(estimate <= total / count | A), or with < where `strict`.

        `rates` has shape (B, k), `total` (B, X), and `count` and `strict` (B,).
        """
        if self._tabulated:
            route, cost = self._by_table, self.n**2 * max(self.lengths[self.step], total.shape[1])
        else:
            route, cost = self._by_sums, min(self.n, 8 * self.n**0.5 + 45) * total.shape[1]
        size = 1 + int(_BLOCK // cost)
        found = np.empty(total.shape)
        for start in range(0, len(total), size):
            rows = slice(start, start + size)
            found[rows] = route(rates[rows], total[rows], count[rows], strict[rows])
        return np.clip(found, 0, 1)

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest value of the estimate."""
        length, least = float(self.lengths[self.step]), float(self.discrete)
        if self.step < len(self.lengths) - 1:  # one unit must live on, to fail in the next step
            least = (least * (self.n - 1) + length) / (self.n - 1)
        return least, (self.n - self.step) * length

    @property
    def outcomes(self) -> float:
        """How many pairs of failures and time on test a geometric step can have."""
        _, first, last = self._times()
        return float(np.sum(last - first + 1))

    def support(self) -> Floats:
        """Every value of a geometric estimate, in order."""
        ratios = [np.arange(a, b + 1) / r for r, a, b in zip(*self._times(), strict=True)]
        return np.unique(np.concatenate(ratios))

    def _times(self) -> tuple[Floats, Floats, Floats]:
        """Each possible number of failures, with its least and its greatest time on test."""
        failures = np.arange(1.0, self.n + 2 - len(self.lengths))
        length = self.lengths[self.step]
        first = (
            failures if self.step or np.isinf(length) else failures + length * (self.n - failures)
        )
        return failures, first, np.full(failures.size, self.bounds[1])

    @property
    def _tabulated(self) -> bool:
        return self.discrete and self.n**2 * max(self.lengths[self.step], 4) <= TABLE

    def _by_table(self, rates: Floats, total: Floats, count: Floats, strict: Flags) -> Floats:
        odds, other_odds = step_odds(hazards_of(rates, self.lengths), self.step)
        failures, weights = failure_law(self.n, odds, other_odds, whole=True)
        points = most_survived(
            failures[..., None], total[:, None], count[:, None, None], strict[:, None, None]
        )
        below = lattice.time_cdf(
            self.n,
            int(self.lengths[self.step]),
            rates[:, self.step],
            other_odds if self.step else None,
            points,
        )
        return np.einsum("br,brx->bx", weights, below)

    def _by_sums(self, rates: Floats, total: Floats, count: Floats, strict: Flags) -> Floats:
        odds, other_odds = step_odds(hazards_of(rates, self.lengths), self.step)
        failures, weights = failure_law(self.n, odds, other_odds)
        likely = weights > np.exp(-DEPTH - 3)
        owner, failures = np.nonzero(likely)[0], failures[likely]
        rate = rates[:, self.step]
        length = np.full(len(rate), self.lengths[self.step])
        if np.isinf(length[0]):
            # No unit outlives this, so it serves as the end of a step that has none.
            length = np.floor(MOST_HAZARD / rate) + 1 if self.discrete else MOST_HAZARD / rate
        sums = Sums.of(self.discrete, rate, length, owner, failures)
        if self.discrete:
            points = most_survived(
                failures[:, None], total[owner], count[owner, None], strict[owner, None]
            )
        else:
            points = total[owner] * (failures / count[owner])[:, None]
        others = self.n - failures
        if self.step and other_odds is not None:
            below = second_step_cdf(sums, others, other_odds[owner], points)
        else:
            below = sums.cdf(points - (sums.length * others)[:, None])
        starts = np.searchsorted(owner, np.arange(len(rate)))
        return np.add.reduceat(weights[likely][:, None] * below, starts)


@dataclass(frozen=True)
class StoppedEstimator:
    """The same for exponential lives in a test that stops at failure r, with no end time.

    Given A, the first step's failures R1 are binomial between 1 and r - 1. Its time on test is
    then as in a test with an end. The last step's, over its mean, is gamma with shape r - R1.
    """

    n: int
    lengths: Floats
    step: int
    stop: int

    discrete = False

    def cdf(self, rates: Floats, total: Floats, count: Floats, strict: Flags) -> Floats:
        """As `Estimator.cdf`."""
        estimates = total / count[:, None]
        if len(self.lengths) == 1:
            return gammainc(self.stop, self.stop * estimates * rates)
        size = 1 + int(_BLOCK // (min(self.stop, 8 * self.n**0.5 + 45) * total.shape[1]))
        blocks = (slice(start, start + size) for start in range(0, len(total), size))
        return np.vstack([self._mixed(rates[rows], estimates[rows]) for rows in blocks]).clip(0, 1)

    def _mixed(self, rates: Floats, estimates: Floats) -> Floats:
        length = np.full(len(rates), self.lengths[0])
        odds = np.expm1(hazards_of(rates[:, 0], length))
        first, weights = failure_law(self.n, odds, None, most=self.stop - 1)
        likely = weights > np.exp(-DEPTH - 3)
        owner, first = np.nonzero(likely)[0], first[likely][:, None]
        if self.step:
            rest = self.stop - first
            below = gammainc(rest, rest * estimates[owner] * rates[owner, 1:])
        else:
            sums = Sums.of(False, rates[:, 0], length, owner, first[:, 0])
            below = sums.cdf(first * estimates[owner] - (self.n - first) * self.lengths[0])
        starts = np.searchsorted(owner, np.arange(len(rates)))
        return np.add.reduceat(weights[likely][:, None] * below, starts)


def most_survived(failures: Floats, total: Floats, count: Floats, strict: Flags) -> Floats:
    """The most cycles survived in a step at which the estimate is at most total / count.

    Ties carry probability, and failures * total can pass 2**63. With the quotient taken first,
    every number here is a whole one below 2**53, or else beyond any time on test.
    """
    quotient, remainder = np.divmod(total, count)
    time = failures * quotient + np.floor((failures * remainder - strict) / count)
    if (rounded := total != np.floor(total)).any():
        # A value such as 82 / 3 is a rounded ratio. It ties with the ratios that round to it.
        time += rounded & ((time + 1) / failures <= total / count)
        time -= rounded & (time / failures > total / count)
    return time - failures
