"""Everything about a test that is fixed before its failures are seen."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..data import checks
from ..data.checks import Floats, Ints
from ..data.errors import DataError
from ..data.history import History
from ..data.plan import Plan
from ..data.ragged import Ragged
from ..data.sample import Sample
from ..data.sizes import MAX_INSPECTIONS, MAX_UNITS


@dataclass(frozen=True)
class Scheme:
    """n units on a plan. At each withdrawal time, so many of those still working are taken off.

    The test is cut into *spans* within which nothing happens but failures.
    """

    plan: Plan
    n: int
    withdrawals: tuple[tuple[float, int], ...] = ()
    #: When the last units were taken off, if that was before the plan's own end.
    abandoned: float | None = None
    #: Set if units entered or were inspected at times of their own, which this sample shows.
    watched_as: Sample | None = field(default=None, compare=False)

    @classmethod
    def planned(cls, plan: Plan, n: int) -> "Scheme":
        n, last = checks.whole(n, "n", most=MAX_UNITS), plan.stop_at_failure
        if last and last > n:
            raise DataError(f"The plan stops at failure {last}, but n is {n}. Test more units.")
        return cls(plan, n)

    @classmethod
    def of(cls, sample: Sample) -> "Scheme":
        if sample._own_intervals and (looks := _common_inspections(sample)):
            sample = sample._with(plan=sample.plan.replace(inspection_times=looks), after=None)
        if sample._own_intervals or sample._late:
            return cls(sample.plan, sample.n, watched_as=sample)
        early = sample._withdrawn
        pairs = zip(sample.times[early].tolist(), sample.counts[early].tolist(), strict=True)
        # Had more units been working when the last ones were taken off, they would have gone too.
        abandoned = early[-1] and not sample.plan.inspection_times
        return cls(sample.plan, sample.n, tuple(pairs), sample.times[-1] if abandoned else None)

    @property
    def complication(self) -> str | None:
        """What sets this apart from watching every unit in plain steps until a fixed end."""
        if self.watched_as:
            return "late entry" if self.watched_as._late else "units with their own intervals"
        if self.withdrawals:
            return "units withdrawn early"
        if self.plan.inspection_times:
            return "failures found at inspections"
        return "a stop at a set failure" if self.plan.stop_at_failure else self.plan._motion

    @cached_property
    def cuts(self) -> Floats:
        """The ends of the spans, after a leading 0."""
        plan, end = self.plan, self.abandoned or self.plan._end
        times = [*plan.change_times, *(plan.inspection_times or ())]
        cuts = np.array(sorted({0.0, *times, *(time for time, _ in self.withdrawals), end}))
        return cuts[cuts <= end]

    @cached_property
    def removals(self) -> Ints:
        """How many units leave at the end of each span, if that many still work."""
        times, counts = np.array(self.withdrawals).reshape(-1, 2).T
        removals = np.bincount(np.searchsorted(self.cuts[1:], times), counts, self.cuts.size - 1)
        removals[-1] = self.n
        return removals.astype(np.int64)


def _common_inspections(sample: Sample) -> list[float] | None:
    """The times at which all units were inspected together, if their intervals show such."""
    after, times = sample.after[sample.failed], sample.times[sample.failed]
    looks = np.unique([0.0, *after, *sample.times])
    adjacent = looks.searchsorted(times) - looks.searchsorted(after) == 1
    # A few narrow intervals far apart do not show that nobody looked in between.
    dense = np.unique([0.0, *after, *times]).size - 1 <= 1.5 * np.unique(times).size
    return looks[1:].tolist() if adjacent.all() and dense and looks.size < MAX_INSPECTIONS else None


def standard_order(history: History, schemes: Sequence[Scheme]) -> list[int]:
    """The groups by their stresses, times and sizes, which no change of units reorders.

    Random numbers are dealt to the groups in turn, so a seeded result depends on their order.
    """

    def key(group: int) -> list[list[float]]:
        scheme, own = (
            schemes[group],
            slice(history.groups.first[group], history.groups.last[group] + 1),
        )
        plan, seen = scheme.plan, scheme.watched_as
        parts = [history.low[:, own], history.high[:, own], history.start[own], scheme.cuts]
        parts += [
            scheme.removals,
            np.array([plan.stop_at_failure or 0, *(plan.inspection_times or ())]),
        ]
        parts += [seen.times, seen.after, seen.entered, seen.failed] if seen else []
        return [each.ravel().tolist() for each in parts]

    return sorted(range(len(schemes)), key=key) if len(schemes) > 1 else [0]


class Experiment:
    """The schemes of all groups, with their spans end to end, worked out when first needed."""

    def __init__(self, groups: Sequence[Scheme | Sample]) -> None:
        self._groups = groups

    def __len__(self) -> int:
        return len(self._groups)

    @cached_property
    def schemes(self) -> tuple[Scheme, ...]:
        return tuple(each if isinstance(each, Scheme) else Scheme.of(each) for each in self._groups)

    @cached_property
    def units(self) -> Ints:
        return np.array([each.n for each in self._groups])

    @cached_property
    def spans(self) -> Ragged:
        return Ragged(np.array([scheme.cuts.size - 1 for scheme in self.schemes]))

    @cached_property
    def edges(self) -> Floats:
        """When each span starts, and when it ends."""
        return np.hstack([[scheme.cuts[:-1], scheme.cuts[1:]] for scheme in self.schemes])

    @cached_property
    def removals(self) -> Ints:
        return np.concatenate([scheme.removals for scheme in self.schemes])

    @cached_property
    def counted(self) -> Ints:
        """For each group, the units that are not followed one by one."""
        return self.units * [scheme.watched_as is None for scheme in self.schemes]

    @property
    def watched(self) -> int:
        """The other units, of all groups together."""
        return int((self.units - self.counted).sum())

    @cached_property
    def stop_at_failure(self) -> Floats:
        """For each group; infinite where there is no such rule."""
        rules = [None if s.watched_as else s.plan.stop_at_failure for s in self.schemes]
        return np.array([rule or np.inf for rule in rules])

    @cached_property
    def inspected(self) -> np.ndarray:
        return np.array([bool(scheme.plan.inspection_times) for scheme in self.schemes])

    def inspections_around(self, group: Ints, times: Floats) -> tuple[Floats, Floats]:
        """The last of the group's inspections before each time, or 0, and the next one."""
        layout, looks = self._inspections
        at = layout.search(looks, group, np.atleast_2d(times)).reshape(times.shape)
        return looks[at], looks[at + 1]

    @cached_property
    def _inspections(self) -> tuple[Ragged, Floats]:
        each = [[0.0, *(scheme.plan.inspection_times or ()), np.inf] for scheme in self.schemes]
        return Ragged(np.array(list(map(len, each)))), np.concatenate(each)
