"""Maximum likelihood for a batch: one fit, a bootstrap and a study all come through here."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...data.checks import Flags, Floats, Ints
from ...models.families.geometric import CERTAIN_RATE
from ...models.observations import Observations, Totals
from ...models.scheme import Experiment
from ...models.structure import Structure
from .loglik import Likelihood
from .newton import Maximum, maximise, positive_inverse
from .rank import jacobian_rank
from .starts import by_condition, first_guess, judge, try_other_slopes, without_slopes

#: The coordinate of a geometric mean of one cycle, the only estimate that can lie on a bound.
BOUND = -np.log(CERTAIN_RATE)
# On a flat ridge, the condition number of the Hessian is a hundred times this or more.
_ILL_CONDITIONED = 1e6
_MOST_REFINEMENTS = 3


@dataclass(frozen=True)
class Estimates:
    """One row for each sample. Rows where `exists` is false hold no meaningful numbers."""

    experiment: Experiment
    likelihood: Likelihood
    points: Floats
    exists: Flags
    #: The failures are so few that the likelihood may have several peaks.
    sparse: Flags
    #: Newton's method leaves the value and Hessian behind; a closed form leaves them for later.
    climb: Maximum | None = None

    @classmethod
    def closed_form(cls, experiment: Experiment, likelihood: Likelihood) -> "Estimates":
        """Time on test over failures, for each condition of a family whose units do not age."""
        structure, (failures, time) = likelihood.structure, condition_totals(likelihood)
        unknown = [name not in structure.parameters.fixed for name in structure.names]
        exists = np.asarray((failures[:, unknown] > 0).all(axis=1))
        means = np.where(failures > 0, time / np.maximum(failures, 1), 1.0)
        points = structure.family.log_scale(means)[:, unknown]
        return cls(experiment, likelihood, points, exists, np.zeros_like(exists))

    @property
    def structure(self) -> Structure:
        return self.likelihood.structure

    def take(self, rows: Ints) -> "Estimates":
        climb = self.climb and self.climb.take(rows)
        parts = self.points[rows], self.exists[rows], self.sparse[rows]
        return Estimates(self.experiment, self.likelihood.take(rows), *parts, climb)

    @cached_property
    def loglik(self) -> Floats:
        return (self.climb or self.likelihood(self.points)).value

    @property
    def on_bound(self) -> Flags:
        """For each coordinate, whether it is a geometric mean of exactly one cycle."""
        structure = self.structure
        return (self.points <= BOUND) & (structure.family.discrete and not structure.relation)

    @cached_property
    def covariance(self) -> Floats:
        """The inverse of the observed information."""
        return self.invert(-(self.climb or self.likelihood(self.points)).hessian)

    def invert(self, information: Floats) -> Floats:
        """A coordinate on its bound gets variance 0, and information that is not positive, NaN."""
        loose = ~self.on_bound
        if loose.all():
            return positive_inverse(information)
        pairs = loose[:, :, None] & loose[:, None, :]
        return pairs * positive_inverse(np.where(pairs, information, np.eye(self.structure.size)))


def has_closed_form(likelihood: Likelihood) -> bool:
    return likelihood.structure.free and isinstance(likelihood.data, Totals)


def condition_totals(likelihood: Likelihood) -> tuple[Floats, Floats]:
    """Failures and time on test under each condition of a free structure."""
    structure, totals = likelihood.structure, likelihood.totals
    return by_condition(structure, totals.failures), by_condition(structure, totals.time)


def estimate(
    structure: Structure, experiment: Experiment, data: Observations, near: Floats | None = None
) -> Estimates:
    """Fit every sample. Resamples give `near`, the points that they were drawn from."""
    likelihood = Likelihood.of(structure, data)
    if has_closed_form(likelihood):
        return Estimates.closed_form(experiment, likelihood)

    possible, sparse = judge(likelihood)
    start = first_guess(likelihood) if near is None else off_bound(structure, near)
    # Newton's last step doubles the digits, so resamples are still right to about 1e-6.
    tolerance = 1e-7 if near is None else 1e-3
    climb = maximise(likelihood, np.where(possible[:, None], start, np.nan), tolerance)
    if near is None:
        # On a ramp from 0 the exposure is infinite at some slopes, and a rough fit may choose one.
        if (rows := np.flatnonzero(possible & np.isinf(climb.value))).size:
            start[rows] = without_slopes(likelihood.take(rows), start[rows])
            climb.put(rows, maximise(likelihood.take(rows), start[rows]))
        try_other_slopes(likelihood, likelihood, start, sparse & possible, climb)
    if not structure.history.flat:
        _refine(likelihood, climb, tolerance)
    if (rows := np.flatnonzero(climb.found & _ill_conditioned(climb.hessian))).size:
        climb.found[rows] = jacobian_rank(likelihood.take(rows)) == structure.size
    if structure.family.discrete and structure.ratio and structure.size:
        certain = climb.settled & ~climb.found & (climb.points[:, 0] < -np.log(15))
        climb.points[certain], climb.found[certain] = BOUND, True
    return Estimates(experiment, likelihood, climb.points, climb.found, sparse, climb)


def _refine(likelihood: Likelihood, climb: Maximum, tolerance: float) -> None:
    """Climb on with a finer quadrature rule from maxima that are too steep for the search's.

    One that outruns each finer rule was made by the error of quadrature.
    """
    course = likelihood.structure.own
    for _ in range(_MOST_REFINEMENTS):
        if not (rows := np.flatnonzero(climb.found & ~course.accurate(climb.points))).size:
            return
        for row in rows:
            course.require_accuracy(climb.points[row, None])
        climb.put(rows, maximise(likelihood.take(rows), climb.points[rows], tolerance))
    climb.found[:] &= course.accurate(climb.points)


def _ill_conditioned(hessians: Floats) -> Flags:
    """Whether the least curvature could be no more than the error of rounding or quadrature."""
    inverse = positive_inverse(-hessians)
    return np.einsum("bii,bjj->b", -hessians, inverse) > _ILL_CONDITIONED


def off_bound(structure: Structure, points: Floats) -> Floats:
    """Move a geometric mean of one cycle to 1 + 1e-9, where the likelihood still has a slope."""
    movable = structure.family.discrete and not structure.relation
    return np.maximum(points, -3.0) if movable else points
