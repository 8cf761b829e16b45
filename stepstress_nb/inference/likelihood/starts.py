"""Where the climb starts, and where else a peak may be. Starts scale with the data, so fits do."""

from dataclasses import dataclass

import numpy as np

from ...data.checks import Flags, Floats, Ints
from ...models.observations import Rows, Totals
from ...models.structure import Structure
from .loglik import Curve, Likelihood
from .newton import Maximum, Objective, maximise

# In simulated tests, second peaks were seen only with fewer failures than this.
_FEW_FAILURES = 25
# Moves along each slope coefficient, where 1 is a factor of e^2 in life across the test.
_MOVES = np.array([-6, -3, -1.5, -0.7, 0, 0.7, 1.5, 3, 6])
_MOST_SLOPES = 6
# Log-likelihoods this close are equal, and points this far apart are different.
_TIE, _DISTINCT = 1e-6, 1e-2


def by_condition(structure: Structure, by_segment: Floats) -> Floats:
    """Add up values for each segment into one for each condition of a free structure."""
    return by_segment @ structure.own.design.matrix.T


def judge(likelihood: Likelihood) -> tuple[Flags, Flags]:
    """Whether there are enough failures for an estimate, and whether a second local maximum is
    likely enough to search for."""
    structure, failures = likelihood.structure, likelihood.totals.failures
    parameters, total = structure.parameters, failures.sum(axis=1)
    possible = (total > 0) | (parameters.size == 0)
    if structure.free:
        unknown = [name not in parameters.fixed for name in parameters.scale_names]
        possible &= (by_condition(structure, failures)[:, unknown] > 0).all(axis=1)
    data = likelihood.data
    if isinstance(data, Totals) or structure.history.groups.longest == 1:
        return possible, np.zeros_like(possible)
    # Many failures at a few inspections have the likelihood of a few failures, raised to a power.
    distinct = (data.exact.counts > 0).sum(axis=1) + (data.found.counts > 0).sum(axis=1)
    sparse = (total < _FEW_FAILURES) | (distinct <= parameters.size + 1)
    if not structure.family.shape_name and sparse.any():
        sparse &= _spans_a_change(structure, data.found) & bool(structure.relation)
    return possible, sparse


def _spans_a_change(structure: Structure, found: Rows) -> Flags:
    """Whether the stress changed within the interval of any interval-censored failure.

    If not, an exponential log-likelihood is concave in the coefficients. With no relation it is
    always concave in the rates.
    """
    history = structure.history
    end = history.find(found.group, found.time)
    ramped = (history.low[:, end.segment] != history.high[:, end.segment]).any(axis=0)
    spans = ramped | (found.time - found.after > end.since * (1 + 1e-9))
    return np.asarray((spans & (found.counts > 0)).any(axis=1))


def first_guess(likelihood: Likelihood) -> Floats:
    """Weighted least squares on the log of each segment's exponential mean, at a shape of 1."""
    structure, totals = likelihood.structure, likelihood.totals
    failures, time = totals.failures, totals.time
    parameters, design = structure.parameters, structure.own.design
    start = np.zeros((len(failures), structure.size))
    # A share of a failure keeps the logs finite.
    failures = failures + min(0.5, parameters.width / failures.shape[1])
    matrix, offset = design
    if not parameters.plain:
        matrix = parameters.matrix[: parameters.width, : parameters.scales].T @ matrix
        offset = structure.log_scales(start[0], design)
    weighted = matrix * (failures * (time > 0))[:, None]
    log_mean = np.log(np.where(time > 0, time, 1.0) / failures) - offset
    normal = weighted @ matrix.T + 1e-9 * np.eye(parameters.scales)
    start[:, : parameters.scales] = np.linalg.solve(normal, weighted @ log_mean[..., None])[..., 0]
    if failures.shape[1] <= parameters.scales and parameters.plain:
        return start
    return _balanced(likelihood, start)


def longer_lives(structure: Structure) -> Floats:
    """The move that comes nearest to making every life e times as long."""
    parameters = structure.parameters
    move = np.zeros(len(parameters.names))
    move[: 1 if structure.relation else parameters.width] = 1
    return parameters.project(move) - parameters.project(0 * move)


def without_slopes(likelihood: Likelihood, points: Floats) -> Floats:
    """The starting values with every free slope at 0, and the life scale fitted again."""
    parameters = likelihood.structure.parameters
    slopes = [name.startswith("slope") for name in parameters.free]
    return _balanced(likelihood, np.where(slopes, 0.0, points))


def _balanced(likelihood: Likelihood, points: Floats) -> Floats:
    excess = likelihood.excess_age(points)
    return points + np.where(np.isfinite(excess), excess, 0)[:, None] * longer_lives(
        likelihood.structure
    )


def _slopes(structure: Structure) -> Floats:
    """The moves that change the lives at some stresses against those at others."""
    parameters = structure.parameters
    moves = np.eye(parameters.size)[: parameters.scales]
    if structure.relation:
        return moves["intercept" in parameters.free :][:_MOST_SLOPES]
    later = 2 * moves[::-1].cumsum(axis=0)[::-1]
    return later[parameters.scales == parameters.width or bool(structure.ratio) :][:_MOST_SLOPES]


@dataclass(frozen=True)
class _Slice:
    """An objective at `base` + point @ `moves`."""

    objective: Objective
    base: Floats
    moves: Floats

    def take(self, rows: Ints) -> "_Slice":
        return _Slice(self.objective.take(rows), self.base[rows], self.moves)

    def __call__(self, points: Floats) -> Curve:
        value, gradient, hessian = self.objective(self.base + points @ self.moves)
        return Curve(value, gradient @ self.moves.T, self.moves @ hessian @ self.moves.T)


def best_without(likelihood: Likelihood, point: Floats, slope: int) -> float:
    """The highest log-likelihood of one sample with this coordinate at 0."""
    moves, base = np.delete(np.eye(point.size), slope, axis=0), point[None].copy()
    base[0, slope] = base[0, likelihood.structure.parameters.scales :] = 0
    sliced = _Slice(likelihood, _balanced(likelihood, base), moves)
    return float(maximise(sliced, np.zeros((1, len(moves))), 1e-3).value[0])


def try_other_slopes(
    objective: Objective, likelihood: Likelihood, centre: Floats, doubted: Flags, best: Maximum
) -> Ints:
    """Look for other peaks. Put what is higher in `best`, and return those rows.

    Where a different point is just as high, the maximum is not unique, and does not count as found.

    At fixed slopes the ages are an ordinary censored sample, whose likelihood has one peak. So
    find that peak on a grid of slopes about `centre`, and climb freely from the grid's own peaks.
    """
    structure, rows = likelihood.structure, np.flatnonzero(doubted)
    if not rows.size or not len(slopes := _slopes(structure)):
        return rows[:0]
    parameters = structure.parameters
    grid = centre[rows, None, None] + _MOVES[:, None] * slopes[:, None]
    grid[..., parameters.scales :] = 0
    sample = rows.repeat(len(slopes) * _MOVES.size)
    base = _balanced(likelihood.take(sample), grid.reshape(sample.size, -1))
    moves = np.eye(parameters.size)[parameters.scales :]
    if parameters.scales > len(slopes):
        moves = np.vstack([longer_lives(structure), moves])
    sliced = _Slice(objective.take(sample), base, moves)
    inner = maximise(sliced, np.zeros((sample.size, len(moves))), 0.03, most_steps=25)

    height = np.pad(inner.value.reshape(-1, _MOVES.size), [(0, 0), (1, 1)], constant_values=-np.inf)
    peaks = ((height[:, 1:-1] > height[:, :-2]) & (height[:, 1:-1] >= height[:, 2:])).ravel()
    if not peaks.any():
        return rows[:0]
    sample = sample[peaks]
    other = maximise(objective.take(sample), (base + inner.points @ moves)[peaks])
    order = np.lexsort((-other.value, sample))
    highest = order[np.unique(sample[order], return_index=True)[1]]
    highest = highest[other.value[highest] > best.value[sample[highest]] + _TIE]
    best.put(sample[highest], other.take(highest))
    apart = np.abs(other.points - best.points[sample]).max(axis=1) > _DISTINCT
    best.found[sample[apart & other.settled & (other.value > best.value[sample] - _TIE)]] = False
    return sample[highest]
