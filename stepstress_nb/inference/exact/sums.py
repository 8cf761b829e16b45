"""The sum of the times survived by the units that fail in a step.

A geometric unit that fails in its third cycle survived two, so each time lies between 0 and the
step's length for both families.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ...data.checks import Flags, Floats, Ints
from .counts import DEPTH, MOST_HAZARD
from .fourier import DECAY, Complexes, invert

# Up to here inclusion-exclusion loses under four digits; past it a series needs under 200 terms.
FEW = 8
_TERMS = np.arange(34.0)[:, None]
_SIGNED = special.comb(np.arange(FEW + 1)[:, None], np.arange(FEW)) * (-1.0) ** np.arange(FEW)


@dataclass(frozen=True)
class Sums:
    """A batch of such sums. Each lies between `low` and `high`, but for a negligible chance."""

    discrete: bool
    failures: Floats
    rate: Floats
    length: Floats
    variance: Floats  # of one time
    low: Floats
    high: Floats

    @classmethod
    def of(
        cls, discrete: bool, rate: Floats, length: Floats, owner: Ints, failures: Floats
    ) -> "Sums":
        """Sums of `failures` times, each with the rate and the length at its `owner` index."""
        # Past these rates the times are uniform, or all 0, to double precision.
        rate = np.clip(rate, 1e-20 / length, 50.0 if discrete else np.inf)
        mean, variance = _unit_moments(rate * length)
        mean, variance, scale = mean * length, variance * length**2, 1 / rate
        if discrete:
            # A continuous time is its whole cycles plus an independent fraction of a cycle.
            fraction = _unit_moments(rate)
            mean, variance = mean - fraction[0], np.maximum(variance - fraction[1], 1e-30)
            scale = scale + 1
        length, variance, centre = length[owner], variance[owner], failures * mean[owner]
        # The lower tail is sub-Gaussian. The upper one is sub-gamma, and no wider than uniform.
        below = np.sqrt(2 * DEPTH * failures * variance)
        above = np.minimum(below + DEPTH * scale[owner], length * np.sqrt(DEPTH * failures / 6))
        low = np.maximum(centre - below, 0)
        high = np.minimum(centre + above, failures * (length - discrete))
        if discrete:
            low, high = np.floor(low), np.ceil(high)
        return cls(discrete, failures, rate[owner], length, variance, low, high)

    def __getitem__(self, rows: Ints | Flags) -> "Sums":
        arrays = self.failures, self.rate, self.length, self.variance, self.low, self.high
        return Sums(self.discrete, *(array[rows] for array in arrays))

    def cdf(self, points: Floats) -> Floats:
        """P(sum <= point), with a row of points for each sum."""
        found = np.empty(points.shape)
        few = self.failures <= FEW
        for rows, route in (few, Sums._by_inclusion_exclusion), (~few, Sums._by_series):
            if rows.any():
                found[rows] = route(self[rows], points[rows])
        return found

    def cutoff(self) -> Floats:
        """The frequency past which the characteristic function is negligible.

        One time's squared modulus is at most 1 / (1 + variance * s^2), where s is the
        frequency, or for whole cycles 2 sin(frequency / 2).
        """
        s = np.sqrt(np.expm1(2 * DECAY / self.failures) / self.variance)
        return 2 * np.arcsin(np.minimum(s / 2, 1)) if self.discrete else s

    def transform(self, rows: Ints, frequencies: Floats) -> Complexes:
        """The characteristic function, with a column of frequencies for each of the rows."""
        rate, length = self.rate[rows], self.length[rows]
        size, angle = _log_factor(frequencies * length, np.minimum(rate * length, MOST_HAZARD))
        if self.discrete:
            uncut = _log_factor(frequencies, rate)
        else:
            ratio = frequencies / rate
            uncut = np.log1p(ratio**2) / 2, -np.arctan(ratio)
        return np.exp(self.failures[rows] * (size - uncut[0] + 1j * (angle - uncut[1])))

    def _by_series(self, points: Floats) -> Floats:
        return invert(
            self.transform,
            points,
            low=self.low,
            high=self.high,
            cutoff=self.cutoff(),
            discrete=self.discrete,
        )

    def _by_inclusion_exclusion(self, points: Floats) -> Floats:
        """Take sums of lives with no cut-off, and correct for the j that overran the step."""
        certain = points >= self.high[:, None]
        left = points[..., None] - self.length[:, None, None] * np.arange(FEW)
        row, column, j = np.nonzero((left >= 0) & ~certain[..., None])
        failures, rate = self.failures[row], self.rate[row]
        hazard = rate * self.length[row]
        terms = _uncut_cdf(left[row, column, j], failures, rate, self.discrete)
        terms *= _SIGNED[failures.astype(int), j] * np.exp(-j * hazard)
        terms /= (-np.expm1(-hazard)) ** failures
        total = np.bincount(row * points.shape[1] + column, terms, points.size)
        return np.where(certain, 1.0, total.reshape(points.shape))


def _unit_moments(hazard: Floats) -> tuple[Floats, Floats]:
    """The mean and variance of an exponential time of this rate, given that it is below 1."""
    small = hazard < 0.01
    safe = np.maximum(hazard, 0.01)
    odds = 1 / np.expm1(np.minimum(safe, MOST_HAZARD))
    mean = np.where(small, 1 / 2 - hazard / 12, 1 / safe - odds)
    return mean, np.where(small, 1 / 12, safe**-2 - odds * (1 + odds))


def _log_factor(angle: Floats, hazard: Floats) -> tuple[Floats, Floats]:
    """The real and imaginary parts of log((1 - exp(i angle - hazard)) / (1 - exp(-hazard)))."""
    growth = np.expm1(hazard)
    versine = 2 * np.sin(angle / 2) ** 2
    size = np.log1p(versine * (2 * (1 + growth) / growth**2)) / 2
    return size, -np.arctan2(np.sin(angle), growth + versine)


def _uncut_cdf(time: Floats, failures: Floats, rate: Floats, discrete: bool) -> Floats:
    """The negative binomial or gamma cdf, as a binomial or Poisson tail.

    The alternating sum needs every digit, and scipy's incomplete beta function loses several
    over 1e9 cycles.
    """
    if discrete:
        time = time + failures
        ratios = np.maximum(time + 1 - _TERMS, 0) * np.expm1(rate)
    else:
        ratios = np.tile(time * rate, (len(_TERMS), 1))
    ratios[1:] /= _TERMS[1:]
    ratios[0] = np.exp(-rate * time)
    masses = np.cumprod(ratios, axis=0)
    enough = failures <= _TERMS
    short = masses.sum(axis=0, where=~enough)
    return np.where(short < 0.9, 1 - short, masses.sum(axis=0, where=enough))
