"""Limits from ordered bootstrap values, by the rules of Arefi and Razmkhah, section 4.3."""

import math

import numpy as np

from ...data.checks import Floats
from ...data.errors import DataError


def require_enough(resamples: int, tails: tuple[float, float]) -> None:
    least = min(min(tail, 1 - tail) for tail in tails if tail)
    if _rank(least, resamples) < 1:
        raise DataError(
            f"{resamples} resamples cannot place a limit with {least:.3g} beyond it. "
            f"Use at least resamples={math.ceil(1 / least - 1e-9)}, or a lower level."
        )


def quantiles(ordered: Floats, tails: tuple[float, float], shortest: bool) -> tuple[Floats, Floats]:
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
