"""Everything about a test that is fixed before its failures are seen."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..data.checks import Flags, Floats, Ints
from ..data.plan import Plan
from ..data.sample import Sample
from .damage import Exposure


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

    @classmethod
    def of(cls, sample: Sample) -> "Scheme":
        early = sample._withdrawn
        pairs = zip(sample.times[early].tolist(), sample.counts[early].tolist(), strict=True)
        # Had more units been working when the last ones were taken off, they would have gone too.
        abandoned = early[-1] and not sample.plan.inspection_times
        return cls(sample.plan, sample.n, tuple(pairs), sample.times[-1] if abandoned else None)

    @property
    def complication(self) -> str | None:
        """What sets this apart from watching every unit until a fixed end, if anything."""
        if self.withdrawals:
            return "units withdrawn early"
        if self.plan.inspection_times:
            return "failures found at inspections"
        return "a stop at a set failure" if self.plan.stop_at_failure else None

    @cached_property
    def cuts(self) -> Floats:
        """The ends of the spans, after a leading 0."""
        plan, end = self.plan, self.abandoned or self.plan.ends[-1]
        times = [time for time, _ in self.withdrawals]
        cuts = np.unique([0.0, *plan.change_times, *(plan.inspection_times or ()), *times, end])
        return cuts[cuts <= end]

    @cached_property
    def removals(self) -> Ints:
        """How many units leave at the end of each span, if that many still work."""
        times, counts = np.array(self.withdrawals).reshape(-1, 2).T
        removals = np.bincount(np.searchsorted(self.cuts[1:], times), counts, self.cuts.size - 1)
        removals[-1] = self.n
        return removals.astype(np.int64)

    @property
    def steps_of_spans(self) -> Flags:
        """A matrix that adds spans up into steps."""
        return self.plan._step_of(self.cuts[1:])[:, None] == np.arange(self.plan.steps)

    def chances(self, exposure: Exposure) -> tuple[Floats, Floats]:
        """The cumulative hazard at each span's start, and a working unit's chance to fail in it."""
        reached = exposure.cumulative_hazard(self.cuts)
        with np.errstate(invalid="ignore"):  # inf - inf, in a span that no unit reaches
            chance = -np.expm1(-np.maximum(np.diff(reached, axis=1), 0))
        return reached[:, :-1], np.nan_to_num(chance, nan=1.0)

    def found_at(self, times: Floats) -> Floats:
        """The inspection that finds a failure at each time."""
        inspections = np.array(self.plan.inspection_times)
        return inspections[np.searchsorted(inspections, times)]
