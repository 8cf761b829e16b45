"""A step's time on test, given its number of failures.

Less one cycle for each geometric failure, that time is S + length * (others - K). S is the sum
over the units that fail, `others` counts the rest, and K of those never reached the step. K is 0
in the first step. In the second it is binomial, and at least 1 given A.
"""

import numpy as np

from ...data.checks import Floats, Ints
from .counts import DEPTH, at_least, binomial_window
from .fourier import DECAY, Complexes, invert
from .sums import Sums

# A sum that spreads over this many step lengths smooths away the lattice of the survivors.
SMOOTH = 32


def second_step_cdf(sums: Sums, others: Floats, odds: Floats, points: Floats) -> Floats:
    """P(time <= point), with a row of points for each sum. `odds` are those of K's trials."""
    found = np.empty(points.shape)
    smooth = sums.high - sums.low > SMOOTH * sums.length
    for rows, route in (smooth, _by_one_series), (~smooth, _by_survivors):
        if rows.any():
            found[rows] = route(sums[rows], others[rows], odds[rows], points[rows])
    return found


def _by_survivors(sums: Sums, others: Floats, odds: Floats, points: Floats) -> Floats:
    """Sum over the few values of K that leave the outcome in doubt."""
    least, most = binomial_window(others, odds)
    width = int(np.minimum((sums.high - sums.low) // sums.length, most - least).max()) + 1
    found = np.empty(points.shape)
    size = 1 + 50_000 // (width * points.shape[1])
    for start in range(0, len(points), size):
        rows = np.arange(start, min(start + size, len(points)))
        trials, length, low, at = (
            array[rows].reshape(len(rows), -1, 1)
            for array in (others, sums.length, sums.low, points)
        )
        first = np.maximum(trials + np.ceil((low - at) / length), least[rows, None, None])
        k = first + np.arange(width + 1.0)
        tails = at_least(k, trials, odds[rows, None, None])
        left = at - length * (trials - k[..., :-1])
        below = sums[rows].cdf(left.reshape(len(rows), -1)).reshape(left.shape)
        found[rows] = tails[..., -1] - (np.diff(tails) * below).sum(axis=-1)
    return found


def _by_one_series(sums: Sums, others: Floats, odds: Floats, points: Floats) -> Floats:
    """Invert the characteristic function of S - length * K."""
    least, most = binomial_window(others, odds)
    chance, spread = odds / (1 + odds), odds / (1 + odds) / (1 + odds)
    log_none = -others * np.log1p(odds)

    def transform(rows: Ints, frequencies: Floats) -> Complexes:
        angle = frequencies * sums.length[rows]
        versine = 2 * np.sin(angle / 2) ** 2
        size = np.log1p(np.maximum(-2 * spread[rows] * versine, 1e-16 - 1)) / 2
        turn = np.arctan2(chance[rows] * np.sin(angle), 1 - chance[rows] * versine)
        some = -np.expm1(log_none[rows])
        absent = 1 + np.expm1(others[rows] * (size - 1j * turn)) / some
        return sums.transform(rows, frequencies) * absent

    # A widely spread K cuts the series short, if S has died out before K's function recurs.
    cutoff = sums.cutoff()
    sine = np.sqrt(DECAY / 2 / np.maximum(others * spread, DECAY / 2))
    early = 2 * np.arcsin(sine) / sums.length
    usable = (sine < 1) & (log_none < -DEPTH) & (cutoff + early < 2 * np.pi / sums.length)
    return invert(
        transform,
        points - (sums.length * others)[:, None],
        low=sums.low - sums.length * most,
        high=sums.high - sums.length * least,
        cutoff=np.where(usable, np.minimum(cutoff, early), cutoff),
        discrete=sums.discrete,
    )
