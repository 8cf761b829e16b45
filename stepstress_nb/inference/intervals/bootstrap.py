"""Limits from ordered bootstrap values, by the rules of Arefi and Razmkhah, section 4.3."""

import math
from dataclasses import dataclass

import numpy as np

from ...data.checks import Floats
from ...data.errors import DataError
from .base import Limits, Method, Pair, Tails, standard_error
from .wald import UsesInformation


@dataclass(frozen=True)
class Percentile(Method):
    shortest: bool = False

    group = "percentile"
    resamples = True

    def limits(self, shared: Limits, number: int, tails: Tails) -> Pair:
        return quantiles(shared.ordered(number), tails, self.shortest)


@dataclass(frozen=True)
class BootstrapT(UsesInformation):
    """The estimate, less its standard error times the quantiles of the resamples' own t."""

    shortest: bool = False

    group = "bootstrap-t"
    resamples = resamples_errors = True
    caution = (
        "With under about ten failures in a step, bootstrap-t can cover far less than its level. "
        "Prefer the default method there."
    )

    def limits(self, shared: Limits, number: int, tails: Tails) -> Pair:
        target, points = shared.targets[number], shared.estimates.points
        value = target.smooth(points)
        # A high resample shows that the estimate tends to be high, so it sets the lower limit.
        few, many = self._deviates(shared, number, (tails[1], tails[0]))
        error = standard_error(target, points, shared.covariance(self.expected))
        return (
            np.where(error == 0, value, value - many * error),
            np.where(error == 0, value, value - few * error),
        )

    def _deviates(self, shared: Limits, number: int, tails: Tails) -> Pair:
        return quantiles(shared.ordered(number, studentized=True), tails, self.shortest)


class Studentized(BootstrapT):
    """The same with one standard error for all resamples: their standard deviation."""

    group = "studentized"
    resamples_errors = False
    poor = True
    caution = (
        "Studentized intervals scale by one pooled standard error and cover poorly: in small "
        "tests about 65% to 85% at a nominal 95%. Prefer the default method."
    )

    def _deviates(self, shared: Limits, number: int, tails: Tails) -> Pair:
        ordered, points = shared.ordered(number), shared.estimates.points
        gaps = quantiles(ordered, tails, self.shortest) - shared.targets[number].smooth(points)
        few, many = gaps / ordered.std(axis=1, ddof=1)
        return few, many


def require_enough(resamples: int, tails: Tails) -> None:
    least = min(min(tail, 1 - tail) for tail in tails if tail)
    if _rank(least, resamples) < 1:
        raise DataError(
            f"{resamples} resamples cannot place a limit with {least:.3g} beyond it. "
            f"Use at least resamples={math.ceil(1 / least - 1e-9)}, or a lower level."
        )


def quantiles(ordered: Floats, tails: Tails, shortest: bool) -> Pair:
    """Two order statistics of each row, with `tails` below and above them.

    With `shortest`, the closest pair that is as many ranks apart. A tail of 0 is left open.
    """
    size, count = ordered.shape
    if shortest and all(tails):
        span = min(math.ceil((1 - sum(tails)) * count - 1e-9), count - 1)
        with np.errstate(invalid="ignore"):
            widths = np.nan_to_num(ordered[:, span:] - ordered[:, : count - span], nan=np.inf)
        # Values on a lattice tie, and rounding must not decide between equal widths.
        first = (widths * (1 - 1e-12) <= widths.min(axis=1, keepdims=True)).argmax(axis=1)
        return ordered[np.arange(size), first], ordered[np.arange(size), first + span]
    low = ordered[:, _rank(tails[0], count) - 1] if tails[0] else np.full(size, -np.inf)
    high = ordered[:, _rank(1 - tails[1], count) - 1] if tails[1] else np.full(size, np.inf)
    return low, high


def _rank(share: float, count: int) -> int:
    exact = share * count
    whole = abs(exact - round(exact)) < 1e-9
    return round(exact) if whole else min(int(share * (count + 1) + 1e-9), count)
