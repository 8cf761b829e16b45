"""Searches along many rising functions at once."""

from collections.abc import Callable

import numpy as np

from ...data.checks import Flags, Floats, Ints
from ...data.errors import EstimationError


def rising_roots(
    function: Callable[[Ints, Floats], Floats],
    *,
    start: Floats,
    scale: Floats,
    least: Floats,
    most: Floats,
) -> Floats:
    """Where each `function(rows, x)` crosses 0, or -inf if it is still positive at `least`.

    Each must be positive at `most`, and rise by about 1 over `scale`. Secant steps from a good
    start take a third of the evaluations of scipy's bracket-then-solve routines. Bisection takes
    over when they leave the bracket or stop shrinking.
    """
    roots = np.empty(len(start))
    rows = np.arange(len(start))
    x, low, high = np.clip(start, least, most), np.full(len(rows), -np.inf), most
    last_x, last_value = x, np.zeros(len(rows))
    for turn in range(200):
        value = function(rows, x)
        low, high = np.where(value < 0, x, low), np.where(value < 0, high, x)
        moved = np.abs(x - last_x)
        with np.errstate(divide="ignore", invalid="ignore"):
            run = (x - last_x) / (value - last_value) if turn else scale
            step = np.where((run > 0) & (run < np.inf), np.abs(value) * run, np.inf)
            # The error after a secant step is about the product of the last two steps.
            close = (step * np.maximum(moved, step) < 1e-10 * scale) & (turn > 0) | (value == 0)
        step = np.where(value == 0, 0, np.minimum(step, 4 * np.maximum(moved, scale)))
        new = np.maximum(x - np.sign(value) * step, least)
        stalled = (turn > 10) & (turn % 2 == 1)
        bisect = ~close & (low > -np.inf) & ((new <= low) | (new >= high) | stalled)
        new = np.where(bisect, (low + high) / 2, new)
        roots[rows] = np.where(high <= least, -np.inf, new)
        going = ~close & (high > least) & (high - low > 1e-10 * scale)
        if not going.any():
            return roots
        rows, last_x, last_value, x, low, high, scale, least = (
            array[going] for array in (rows, x, value, new, low, high, scale, least)
        )
    raise EstimationError('The search for an exact limit did not settle. Use method="profile".')


def first_true(test: Callable[[Ints, Ints], Flags], size: int, low: int, high: int) -> Ints:
    """For each of `size` rows, the least whole number from `low` at which `test(rows, i)` holds.

    A test that holds must hold for all larger numbers. It is taken to hold at `high`.
    """
    lows, highs = np.full(size, low), np.full(size, high)
    # In a small batch several probes cost no more than one.
    probes = 1 + 24 // max(size, 3)
    while (rows := np.flatnonzero(lows < highs)).size:
        gap = np.maximum((highs[rows] - lows[rows]) // (probes + 1), 1)[:, None]
        at = np.minimum(
            lows[rows, None] - 1 + gap * np.arange(1, probes + 1), highs[rows, None] - 1
        )
        holds = test(np.repeat(rows, probes), at.ravel()).reshape(at.shape)
        highs[rows] = np.where(holds, at, highs[rows, None]).min(axis=1)
        fails = at < highs[rows, None]
        lows[rows] = np.where(fails, at + 1, lows[rows, None]).max(axis=1)
    return highs
