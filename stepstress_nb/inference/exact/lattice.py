"""Small geometric tests, where a table of every possible sum is quicker than a series."""

from functools import lru_cache

import numpy as np
from scipy import special

from ...data.checks import Floats


@lru_cache(maxsize=8)
def _ways(most: int, length: int) -> Floats:
    """In how many ways r failed units can have survived s cycles in all, at [r - 1, s]."""
    table = np.zeros((most, most * (length - 1) + 1))
    row = np.ones(1)
    for r in range(most):
        row = np.convolve(row, np.ones(length))
        table[r, : row.size] = row
    table.flags.writeable = False
    return table


def sum_weights(most: int, length: int, rate: Floats) -> Floats:
    """The chance of each sum of cycles survived, up to a factor for each r, at [b, r - 1, s]."""
    ways = _ways(most, length)
    return ways * np.exp(-np.minimum(rate, 50)[:, None, None] * np.arange(ways.shape[1]))


def time_cdf(n: int, length: int, rate: Floats, odds: Floats | None, points: Floats) -> Floats:
    """P(cycles survived in the step <= point | r failures), for points of shape (B, r, X).

    r runs from 1. `odds` are those of having failed before the step, if it is the second.
    """
    batch, most, _ = points.shape
    size = most * (length - 1) + 1
    table = np.zeros((batch, most, size + 1))
    np.cumsum(sum_weights(most, length, rate), axis=2, out=table[..., 1:])
    starts = (size + 1) * np.arange(batch * most).reshape(batch, most, 1, 1)
    others = n - np.arange(1, most + 1)[:, None]
    if odds is None:
        survivors, weights = others, np.ones((batch, most, 1))
    else:
        absent = np.arange(1, most + 1)
        survivors = others - absent
        choices = np.where(survivors >= 0, special.binom(others, absent), 0)
        # Powers are taken of whichever of the two odds is below 1, so that none overflows.
        powers = np.minimum(odds, 1 / odds)[:, None] ** np.arange(most)
        weights = choices * np.where(
            odds[:, None, None] > 1, powers[:, np.maximum(survivors, 0)], powers[:, None, :]
        )
    at = np.clip(points, -1, n * length).astype(np.intp)[..., None]
    index = np.clip(at + (1 - length * survivors[:, None, :]), 0, size) + starts
    below = np.einsum("brxk,brk->brx", table.ravel()[index], weights)
    return below / (table[..., -1] * weights.sum(axis=2))[..., None]
