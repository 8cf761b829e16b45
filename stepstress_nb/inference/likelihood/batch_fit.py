"""Maximum likelihood for a batch: one fit, a bootstrap and a study all come through here."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...data.checks import Flags, Floats, Ints
from ...models.families.geometric import CERTAIN_RATE
from ...models.observations import Batch
from ...models.scheme import Scheme
from ...models.structure import Structure
from .loglik import Likelihood, Totals
from .newton import Maximum, Objective, maximise, positive_inverse
from .starts import failures_by_step, first_guess, judge, per_level

#: The coordinate of a geometric mean of one cycle, the only estimate that can lie on a bound.
BOUND = -np.log(CERTAIN_RATE)


@dataclass(frozen=True)
class Estimates:
    """One row for each sample. Rows where `exists` is false hold no meaningful numbers."""

    schemes: tuple[Scheme, ...]
    likelihood: Likelihood
    points: Floats
    exists: Flags
    #: The failures are so few or so lopsided that the likelihood may have several peaks.
    sparse: Flags
    #: Newton's method leaves the value and Hessian behind; a closed form leaves them for later.
    climb: Maximum | None = None

    @classmethod
    def closed_form(cls, schemes: Sequence[Scheme], likelihood: Likelihood) -> "Estimates":
        """Time on test over failures, for each level of a family whose units do not age."""
        failures, time = level_totals(likelihood)
        exists = failures.min(axis=1) > 0
        means = np.where(failures > 0, time / np.maximum(failures, 1), 1.0)
        points = likelihood.structure.family.log_scale(means)
        return cls(tuple(schemes), likelihood, points, exists, np.zeros_like(exists))

    @property
    def structure(self) -> Structure:
        return self.likelihood.structure

    def take(self, rows: Ints) -> "Estimates":
        climb = self.climb and Maximum(*(part[rows] for part in self.climb))
        parts = self.points[rows], self.exists[rows], self.sparse[rows]
        return Estimates(self.schemes, self.likelihood.take(rows), *parts, climb)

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
        pairs = loose[:, :, None] & loose[:, None, :]
        return pairs * positive_inverse(np.where(pairs, information, np.eye(self.structure.size)))


def has_closed_form(likelihood: Likelihood) -> bool:
    return likelihood.structure.free and all(isinstance(g, Totals) for g in likelihood.groups)


def level_totals(likelihood: Likelihood) -> tuple[Floats, Floats]:
    """Failures and time on test at each level, for a likelihood that has a closed form."""
    groups = [group for group in likelihood.groups if isinstance(group, Totals)]
    return (
        per_level(likelihood.structure, [group.failures for group in groups]),
        per_level(likelihood.structure, [group.time for group in groups]),
    )


def estimate(
    structure: Structure,
    schemes: Sequence[Scheme],
    batches: Sequence[Batch],
    near: Floats | None = None,
) -> Estimates:
    """Fit every sample. Resamples give `near`, the points that they were drawn from."""
    likelihood = Likelihood.of(structure, batches)
    if has_closed_form(likelihood):
        return Estimates.closed_form(schemes, likelihood)

    failures = [failures_by_step(batch) for batch in batches]
    possible, sparse = judge(structure, failures)
    start = (
        first_guess(structure, batches, failures) if near is None else off_bound(structure, near)
    )
    # Newton's last step doubles the digits, so resamples are still right to about 1e-6.
    climb = maximise(
        likelihood, np.where(possible[:, None], start, np.nan), 1e-7 if near is None else 1e-3
    )
    if near is None:
        try_other_shapes(likelihood, start, sparse & possible, climb)
    if structure.family.discrete and structure.ratio:
        certain = climb.settled & ~climb.found & (climb.points[:, 0] < -np.log(15))
        climb.points[certain], climb.found[certain] = BOUND, True
    return Estimates(tuple(schemes), likelihood, climb.points, climb.found, sparse, climb)


def try_other_shapes(objective: Objective, start: Floats, doubted: Flags, best: Maximum) -> Ints:
    """Climb again from far-apart shapes. Put what is higher in `best`, and return those rows."""
    rows = np.flatnonzero(doubted)
    if not rows.size:
        return rows
    shifts = np.array([-4.0, -2.0, 2.0, 4.0])
    repeated = rows.repeat(shifts.size)
    starts = start[repeated]
    starts[:, -1] += np.tile(shifts, rows.size)
    other = maximise(objective.take(repeated), starts)
    highest = other.value.reshape(rows.size, -1).argmax(axis=1) + shifts.size * np.arange(rows.size)
    higher = other.value[highest] > best.value[rows] + 1e-6
    for ours, theirs in zip(best, other, strict=True):
        ours[rows[higher]] = theirs[highest[higher]]
    return rows[higher]


def off_bound(structure: Structure, points: Floats) -> Floats:
    """Move a geometric mean of one cycle to 1 + 1e-9, where the likelihood still has a slope."""
    movable = structure.family.discrete and not structure.relation
    return np.maximum(points, -3.0) if movable else points
