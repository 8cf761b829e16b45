"""Distribution functions from characteristic functions, on the integers or on the line."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ...data.checks import Floats, Ints

Complexes = NDArray[np.complex128]

# A series stops where the characteristic function stays below exp(-DECAY).
DECAY = 26.0
# Arrays of this many elements stay in the processor's cache.
_BLOCK = 16_384
_STRIDE = 7


def invert(
    transform: Callable[[Ints, Floats], Complexes],
    points: Floats,
    *,
    low: Floats,
    high: Floats,
    cutoff: Floats,
    discrete: bool,
) -> Floats:
    """P(Y <= point) for a batch of variables Y, each with a row of `points`.

    Y lies between `low` and `high`, and its characteristic function is negligible past the
    frequency `cutoff`. `transform(rows, frequencies)` gives that function, with a column for
    each of the rows. Within its range the sign of Y - point is a square wave, so the
    expectation of the wave's Fourier series has no error of discretisation.
    """
    period = 2 * np.ceil((high - low) / 2 + 1) if discrete else high - low
    terms = np.ceil(cutoff * period / (2 * np.pi))
    if discrete:
        terms = np.minimum(terms, period // 2)
    found = (points >= high[:, None]).astype(float)
    inside = (points >= low[:, None]) & (points < high[:, None])
    waiting = np.flatnonzero(inside.any(axis=1))
    waiting = waiting[np.argsort(-terms[waiting], kind="stable")]
    while waiting.size:
        count = _STRIDE * int(np.ceil(terms[waiting[0]] / _STRIDE))
        size = 1 + _BLOCK // max(count, _STRIDE * points.shape[1] // 2)
        rows, waiting = waiting[:size], waiting[size:]
        orders = np.arange(count)[:, None] + 0.5
        spacing = 2 * np.pi / period[rows]
        frequencies = orders * spacing
        scale = period[rows] * np.sin(frequencies / 2) if discrete else np.pi * orders
        series = transform(rows, frequencies) * ((orders < terms[rows]) / scale)
        at = np.where(inside[rows], points[rows], 0) + discrete / 2
        half_turn = np.exp(-0.5j * spacing[:, None] * at)
        wave = (_polynomials(series.T, half_turn**2) * half_turn).imag
        found[rows] = np.where(inside[rows], 0.5 - wave, found[rows])
    return found


def _polynomials(coefficients: Complexes, z: Complexes) -> Complexes:
    """Each row's polynomial at its row of `z`: Horner's rule, several powers at a time."""
    powers = np.ones((len(z), _STRIDE, z.shape[1]), dtype=complex)
    for power in range(1, _STRIDE):
        np.multiply(powers[:, power - 1], z, out=powers[:, power])
    parts = np.ascontiguousarray(coefficients).reshape(len(z), -1, _STRIDE) @ powers
    leap, total = powers[:, -1] * z, np.zeros_like(z)
    for part in parts.swapaxes(0, 1)[::-1]:
        total *= leap
        total += part
    return total
