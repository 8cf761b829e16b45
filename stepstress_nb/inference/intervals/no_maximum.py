"""The profile of a quantity when the likelihood has a supremum but no maximum.

The deviance is then measured from the supremum. It is 0 along a ridge that runs off to infinity,
or that is flat, and it may still rise on one side. If every failure came at the top stress, for
instance, life in use has no estimate and no upper limit, but it has a lower one.

With no maximum there is no curvature to scale a search by. So the profile is tabulated by
constrained fits, and a limit is the outermost crossing in that table, found by root search.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ...data.checks import Floats
from ...models.scheme import Experiment
from ...models.structure import Structure
from ...models.target import Target
from ..likelihood.batch_fit import Estimates, off_bound
from ..likelihood.constrained import best_with
from ..likelihood.loglik import Likelihood
from ..likelihood.newton import maximise
from ..likelihood.starts import first_guess, try_other_slopes
from .base import Pair

# The table's distances from the core at the initial values, towards the limit. Cores are
# logarithms, so a limit that is not reached within a factor of exp(30) is taken not to exist.
_DISTANCES = np.array([-16, -8, -4, -2, -1, 0, 1, 2, 3.5, 5.5, 8, 12, 17, 23, 30])
# Initial values of each constrained fit lie this far apart in each slope and in the log shape.
_APART = 1.5
# A bracket is cut at so many points until it is narrow, or the root rises only gently across it.
_CUTS, _NARROW, _GENTLE = 7, 5e-5, 0.5
# An optimisation that ends with a shape outside this range was on its way to 0 or infinity.
_LEAST_SHAPE, _MOST_SHAPE = 0.02, 1e4


def supremum(experiment: Experiment, likelihood: Likelihood) -> Estimates:
    """Each sample's point far along its ridge, where the log-likelihood has stopped rising."""
    start = off_bound(likelihood.structure, first_guess(likelihood))
    best, some_failed = maximise(likelihood, start), likelihood.totals.failures.sum(axis=1) > 0
    if likelihood.structure.history.groups.longest > 1:  # else there is one local maximum
        try_other_slopes(likelihood, likelihood, start, some_failed, best)
    return Estimates(experiment, likelihood, best.points, best.found, some_failed, best)


def unbounded(ridge: Estimates) -> bool:
    """Whether the likelihood rises without limit as the scatter of life shrinks to nothing.

    It does if every failure has an exact time and none of the units outlasted it in exposure.
    """
    structure = ridge.structure
    exact = ridge.likelihood.data.exact.counts.any() if _shape_is_free(structure) else False  # type: ignore[union-attr]
    return bool(exact and _shape(structure, ridge.points[0]) > _MOST_SHAPE)


def _beyond_floats(structure: Structure, point: Floats) -> bool:
    """Whether the point is so far along an endless ridge that a drop there is only rounding."""
    if not _shape_is_free(structure):
        return False
    shape = _shape(structure, point)
    return shape < _LEAST_SHAPE or (shape > _MOST_SHAPE and _has_wear_out_ridge(structure))


def _has_wear_out_ridge(structure: Structure) -> bool:
    """Under steps of stress, ever sharper wear-out can explain late failures as well as the stress
    does, while the fitted life rises ever faster with the stress."""
    stepped = structure.history.groups.longest > 1 and structure.parameters.scales > 1
    return stepped and _shape_is_free(structure)


def _shape_is_free(structure: Structure) -> bool:
    return structure.family.shape_name in structure.parameters.free


def _shape(structure: Structure, point: Floats) -> float:
    return float(structure.forms(point, point)[0])


class _Row(NamedTuple):
    """A constrained fit. `distance` is its core, counted towards the limit."""

    distance: float
    loglik: float
    point: Floats


class ProfileWithoutMaximum:
    """Of one sample's core: towards its lower limit if `way` is 1, and the upper if it is -1."""

    def __init__(self, ridge: Estimates, target: Target, way: int) -> None:
        self._likelihood, self._target, self._way = ridge.likelihood, target, way
        structure = ridge.structure
        start = off_bound(structure, first_guess(ridge.likelihood))
        with np.errstate(all="ignore"):
            if np.isinf(target.core(start)[0]):  # a mean that is infinite at a shape of 1
                start[:, structure.parameters.scales :] += structure.family.shape_power
            centre, end = -way * target.core(np.vstack([start, ridge.points]))
        distances = centre + _DISTANCES
        if target.survival:  # from any start, reach a cumulative hazard at which none survives
            distances = np.union1d(distances, _DISTANCES)
        moves = _APART * np.eye(structure.size)[1:]
        starts = np.vstack([start, start + moves[-6:], start - moves[-6:], ridge.points])
        rows = self._fits(distances, np.tile(starts[:, None], (1, distances.size, 1)), 50)
        # A neighbour's fit is the best start where the cold ones had too far to go.
        points = np.array([row.point for row in rows])
        neighbours = [points, np.roll(points, 1, axis=0), np.roll(points, -1, axis=0)]
        self._rows = self._fits(distances, np.array(neighbours))
        if np.isfinite(end):
            self._rows.append(_Row(end, float(ridge.loglik[0]), ridge.points[0]))
        # Where the estimate is an infinite mean, the supremum over finite ones is the cautious one.
        heights = [row.loglik for row in self._rows]
        self._top = max(heights if end == -np.inf else [*heights, float(ridge.loglik[0])])

    def __call__(self, roots: Floats) -> Pair:
        """The cores at which the root of the deviance reaches each value, and the points there."""
        rows = [self._limit(root) for root in roots]
        reported = np.array([row.point for row in rows if row.distance < np.inf])
        for each in self._likelihood.structure.own, self._target:
            each.require_accuracy(reported.reshape(-1, rows[0].point.size))
        return -self._way * np.array([r.distance for r in rows]), np.array([r.point for r in rows])

    def _root(self, row: _Row) -> float:
        return float(np.sqrt(np.clip(2 * (self._top - row.loglik), 0, 1e4)))

    def _bracket(self, root: float) -> tuple[_Row, _Row] | None:
        """The outermost row that is inside this root, and the next row."""
        rows = sorted(self._rows, key=lambda row: row.distance)
        inside = [j for j, row in enumerate(rows) if self._root(row) < root]
        if not inside or inside[-1] + 1 == len(rows):
            return None
        return rows[inside[-1]], rows[inside[-1] + 1]

    def _is_steep(self, inner: _Row, outer: _Row) -> bool:
        wide = outer.distance - inner.distance > _NARROW
        return wide and self._root(outer) - self._root(inner) > _GENTLE

    def _limit(self, root: float) -> _Row:
        structure, none = self._likelihood.structure, _Row(np.inf, self._top, self._rows[0].point)
        # The profile can jump, as at a success-run bound. Cuts that do not depend on the root then
        # give every level the same limit.
        while (ends := self._bracket(root)) and self._is_steep(*ends):
            if _beyond_floats(structure, ends[0].point):
                return none
            cuts = np.linspace(ends[0].distance, ends[1].distance, _CUTS + 2)[1:-1]
            self._rows += self._fits(cuts, np.array([[row.point] * _CUTS for row in ends]))
        if not ends:
            return none

        def excess(distance: float) -> float:
            known = next((row for row in self._rows if row.distance == distance), None)
            if known is None:
                starts = np.array([[row.point] for row in self._bracket(root) or ends])
                self._rows += self._fits(np.array([distance]), starts)
            gap = self._root(known or self._rows[-1]) - root
            return 0.0 if abs(gap) < 1e-6 else gap

        narrow = ends[1].distance - ends[0].distance <= _NARROW
        jumps = narrow and self._root(ends[1]) - self._root(ends[0]) > _GENTLE
        if not narrow:
            brentq(excess, ends[0].distance, ends[1].distance, xtol=1e-6, disp=False)
        inner, outer = self._bracket(root) or ends
        if _beyond_floats(structure, inner.point):
            return none
        # A fit that broke down proves nothing, and nor does one that only lost a narrow ridge.
        if jumps and (_has_wear_out_ridge(structure) or not np.isfinite(outer.loglik)):
            return none
        return inner if root - self._root(inner) < 1e-6 else outer

    def _fits(self, distances: Floats, starts: Floats, most_steps: int = 25) -> list[_Row]:
        """The best constrained fit at each distance. `starts` has the axes (start, distance)."""
        cores = np.tile(-self._way * distances, len(starts))
        best = best_with(self._likelihood, self._target, cores, np.vstack(list(starts)), most_steps)
        heights = best.value.reshape(len(starts), -1)
        at = heights.argmax(axis=0), np.arange(distances.size)
        points = np.where(
            np.isfinite(heights[at])[:, None], best.points.reshape(starts.shape)[at], starts[0]
        )
        return list(map(_Row, distances.tolist(), heights[at].tolist(), points))
