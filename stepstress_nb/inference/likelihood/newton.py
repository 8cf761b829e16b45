"""Newton's method with safe steps, on a batch of separate problems."""

from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg import lapack

from ...data.checks import Flags, Floats, Ints
from .loglik import Curve

# Coordinates are logarithms, so this curvature is a standard error of a factor exp(10,000).
_FLAT = 1e-8
# A looser tolerance than this asks only for a starting value, and not for proof of a maximum.
_ROUGH = 1e-2


class Objective(Protocol):
    def __call__(self, points: Floats) -> Curve: ...

    def take(self, rows: Ints) -> "Objective": ...


class Maximum(NamedTuple):
    points: Floats
    value: Floats
    hessian: Floats
    #: The point is a proper maximum.
    found: Flags
    #: The value has stopped rising, at a maximum or on the way to one at infinity.
    settled: Flags

    def take(self, rows: Ints) -> "Maximum":
        return Maximum(*(part[rows] for part in self))

    def put(self, rows: Ints, other: "Maximum") -> None:
        for ours, theirs in zip(self, other, strict=True):
            ours[rows] = theirs


@np.errstate(all="ignore")
def maximise(
    objective: Objective,
    start: Floats,
    tolerance: float = 1e-7,
    path: list[Floats] | None = None,
    most_steps: int = 150,
) -> Maximum:
    """Climb from each row of `start`. `path`, if given, collects the points on the way.

    Curvature of the wrong sign is reversed, so every step points uphill. A step is cut to a
    radius that grows while steps succeed, and is taken only if it loses no height.

    Beside a curved flat ridge the steps shrink too, but so does the curvature along it. So the
    Hessian must also be close to that of the iteration before.
    """
    size, dimension = start.shape
    result = Maximum(
        start.copy(),
        np.full(size, -np.inf),
        np.full((size, dimension, dimension), np.nan),
        np.zeros(size, dtype=bool),
        np.zeros(size, dtype=bool),
    )
    rows, points, radius = np.arange(size), start, np.full(size, 1.0)
    here = objective(points)
    going = _finite(here)
    if not going.all():  # such rows ride along with no slope until they are dropped
        here = _choose(going, here, Curve(*map(np.zeros_like, here)))
    before, loose = np.zeros_like(here.hessian), max(tolerance, 1e-4)
    for count in range(most_steps + 1):
        if path is not None:
            path.append(points)
        inverse, proper = _inverse_curvature(here)
        step = np.vecdot(inverse, here.gradient[:, None])
        length = np.abs(step).max(axis=1, initial=0)
        gain = np.vecdot(here.gradient, step)
        # Where the curvature is slight, rounding keeps steps long that gain next to nothing.
        near = (length < np.where(gain < tolerance**2, loose, tolerance)) & (gain < tolerance)
        if tolerance < _ROUGH and near.any():
            near &= ~proper | (_change_in_curvature(inverse, before) < 0.5)
        settled = near | ((gain < 1e-11) & (length > 1e-2))
        done = going & (settled | (radius < 1e-10)) if count < most_steps else going
        if done.any():
            at, found = rows[done], near & proper
            result.points[at] = (points + step * found[:, None])[done]
            result.value[at] = (here.value + 0.5 * gain * found)[done]
            result.hessian[at], result.found[at] = here.hessian[done], found[done]
            result.settled[at] = settled[done]
            going = going & ~done
        left = np.count_nonzero(going)
        if not left:
            break
        if left < 0.75 * going.size:  # dropping finished rows copies the data, so do it seldom
            keep = np.flatnonzero(going)
            objective, here = objective.take(keep), Curve(*(part[keep] for part in here))
            rows, points, radius, step, length, going = (
                array[keep] for array in (rows, points, radius, step, length, going)
            )
        taken = np.minimum(length, radius)
        trial = points + step * (going * taken / np.maximum(length, 1e-300))[:, None]
        there = objective(trial)
        better = _finite(there) & (there.value >= here.value - 1e-12 * (10 + np.abs(here.value)))
        radius = np.maximum(radius, 2 * taken)
        if not better.all():
            radius = np.where(better, radius, taken / 4)
            trial, there = np.where(better[:, None], trial, points), _choose(better, there, here)
        points, here, before = trial, there, here.hessian
    return result


def _inverse_curvature(here: Curve) -> tuple[Floats, Flags]:
    """Made positive definite, and whether the curvature is that of a proper maximum."""
    inverse = positive_inverse(-here.hessian)
    proper = inverse.trace(axis1=1, axis2=2) < 1 / _FLAT
    if not proper.all():
        curvature, axes = np.linalg.eigh(here.hessian[~proper])
        size = np.abs(curvature)
        size = np.maximum(size, 1e-15 * size.max(axis=1, keepdims=True) + 1e-30)
        inverse[~proper] = axes / size[:, None, :] @ axes.transpose(0, 2, 1)
    return inverse, proper


def _change_in_curvature(inverse: Floats, before: Floats) -> Floats:
    """The sum of (r - 1)^2 over the eigenvalues r of H^-1 H_before, where `inverse` is -H^-1."""
    change = inverse @ before + np.eye(before.shape[1])
    return np.einsum("bij,bji->b", change, change)


def positive_inverse(matrices: Floats) -> Floats:
    """The inverse of each symmetric matrix, or NaN if it is not clearly positive definite.

    LAPACK would raise for the whole batch, and is ten times slower on many tiny matrices.
    """
    if len(matrices) == 1 and matrices.size:
        return _one_inverse(matrices[0])[None]
    work = matrices.T.copy()
    floor = 1e-13 * np.abs(np.einsum("ppb->pb", work))
    with np.errstate(all="ignore"):
        for j in range(len(work)):  # the sweep operator
            scale = 1 / np.where(work[j, j] > floor[j], work[j, j], np.nan)
            row = work[j] * scale
            work -= work[j, :, None] * row
            work[j] = work[:, j] = row
            work[j, j] = -scale
    return -work.T


def _one_inverse(matrix: Floats) -> Floats:
    root, failed = lapack.dpotrf(matrix)
    if failed or not (root.diagonal() ** 2 > 1e-13 * matrix.diagonal()).all():
        return np.full(matrix.shape, np.nan)
    root = lapack.dtrtri(root)[0]
    return root @ root.T


def _finite(curve: Curve) -> Flags:
    return np.abs(curve.value) + np.abs(curve.hessian).sum(axis=(1, 2)) < 1e100


def _choose(first: Flags, one: Curve, other: Curve) -> Curve:
    return Curve(*(np.where(first, a.T, b.T).T for a, b in zip(one, other, strict=True)))
