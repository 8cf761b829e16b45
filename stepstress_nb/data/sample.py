"""What one test showed: which units failed, which did not, and when."""

import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import checks, columns
from .checks import Flags, Floats, Ints, show
from .columns import Cause
from .display import Parts, Shown
from .errors import DataError
from .plan import Plan, require_plan
from .sizes import MAX_UNITS


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Sample(Shown):
    """The outcome of one test.

    Parameters
    ----------
    times
        For each row, the time of failure, or the last time at which the unit was seen working.
        Under a plan with inspections, a failure's time is the inspection that found it.
    plan
        How the test was run.
    n
        The number of units tested. Those not listed survived until the test stopped.
    failed
        For each row, true for a failure and false for a survivor. By default all are failures.
    counts
        For each row, how many units it stands for.
    causes
        For each row, the cause of failure as a number or a name. Ignored for survivors.
    name, source, simulated, notes
        Where the data come from. They play no part in an analysis, or in comparing samples.

    Rows are kept in order of time, and unlisted survivors become a last row.

    Examples
    --------
    >>> sample = Sample([2, 5, 7], Plan([5], end_time=10), n=4)
    >>> sample.failures.tolist(), sample.time_on_test.tolist()
    ([2, 1], [17.0, 7.0])
    """

    times: Floats
    plan: Plan
    n: int
    failed: Flags
    counts: Ints
    causes: tuple[Cause, ...] | None
    name: str | None
    source: str | None
    simulated: bool | None
    notes: tuple[str, ...]

    def __init__(
        self,
        times: ArrayLike,
        plan: Plan,
        *,
        n: int | None = None,
        failed: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        causes: Iterable[Any] | None = None,
        name: str | None = None,
        source: str | None = None,
        simulated: bool | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        plan = require_plan(plan)
        at = columns.times(times, plan)
        flags = columns.flags(failed, at.size)
        units = columns.counts(counts, at.size)
        labels = None if causes is None else columns.causes(causes, flags)

        order = np.lexsort((~flags, at))
        order = order[units[order] > 0]
        at, flags, units = at[order], flags[order], units[order]
        labels = None if labels is None else [labels[row] for row in order]

        stop = columns.stop_time(at, flags, units, plan)
        if n is None and failed is None and (plan.end_time or plan.stop_at_failure):
            raise DataError(
                "Only failure times were given, so it is not known how many units were tested. "
                f"Give n= (n={units.sum()} if all of them failed), or failed= with every unit."
            )
        if unlisted := _unlisted(n, int(units.sum()), stop):
            at, flags = np.append(at, stop or 0.0), np.append(flags, False)
            units = np.append(units, unlisted)
            labels = None if labels is None else [*labels, None]
        for array in (at, flags, units):
            array.flags.writeable = False
        vars(self).update(
            times=at,
            plan=plan,
            n=int(units.sum()),
            failed=flags,
            counts=units,
            causes=tuple(labels) if labels and any(c is not None for c in labels) else None,
            name=name,
            source=source,
            simulated=simulated,
            notes=(notes,) if isinstance(notes, str) else tuple(notes),
        )

    @property
    def failure_times(self) -> Floats:
        """One time for each unit that failed."""
        return np.repeat(self.times[self.failed], self.counts[self.failed])

    @property
    def failures(self) -> Ints:
        """The number of failures in each step (with inspections, of those found in it)."""
        return self._per_step(self.counts * self.failed).astype(np.int64)

    @property
    def time_on_test(self) -> Floats:
        """The time that all units together spent in each step, up to their recorded times."""
        plan = self.plan
        total = self._per_step(self.counts * (self.times - plan.starts[plan._step_of(self.times)]))
        passed = self.n - self._per_step(self.counts).cumsum()
        total[:-1] += passed[:-1] * plan.lengths[:-1]
        return total

    def censor_at(self, time: float) -> "Sample":
        """The sample as it would be had the test ended at `time`."""
        time = checks.number(time, "The time", positive=True)
        plan = self.plan
        if plan.end_time and time > plan.end_time and not self.failed[-1]:
            raise DataError(
                f"The test ended at {show(plan.end_time)}, so nothing is known at {show(time)}. "
                "Choose an earlier time."
            )
        inspections = plan.inspection_times
        if inspections and time not in inspections:
            raise DataError(
                f"There was no inspection at {show(time)}. Choose one of the inspection times."
            )
        changes = [change for change in plan.change_times if change < time]
        shorter = plan.replace(
            change_times=changes,
            end_time=time,
            stresses=plan.stresses and plan.stresses[: len(changes) + 1],
            inspection_times=inspections and inspections[: inspections.index(time) + 1],
        )
        failed = self.failed & (self.times <= time)
        return self._with(np.minimum(self.times, time), shorter, failed)

    def for_cause(self, cause: int | str) -> "Sample":
        """The failures from one cause; units lost to other causes count as withdrawn then.

        This treats the causes as independent competing risks, which the data cannot check.
        """
        if self.causes is None:
            raise DataError("This sample has no causes. Give causes= when you make or read it.")
        known = [label for label, failed in zip(self.causes, self.failed, strict=True) if failed]
        if None in known:
            raise DataError(
                f"{known.count(None)} failure row(s) have no cause, and may belong to this one. "
                'Give each a cause, or a name of their own such as "unknown".'
            )
        wanted = np.array([label is not None and str(label) == str(cause) for label in self.causes])
        if not wanted.any():
            names = ", ".join(sorted(map(repr, set(known))))
            raise DataError(f"No failure has the cause {cause!r}. The causes are: {names}.")
        if (wanted == self.failed).all():
            return self
        if self.plan.inspection_times:
            raise DataError(
                "With inspections it is not known when the other causes removed their units, so "
                "one cause cannot be fitted alone. Fit all causes together."
            )
        # The rule to stop counted failures of every cause, so it does not describe these alone.
        return self._with(self.times, self.plan.replace(stop_at_failure=None), wanted)

    def to_frame(self) -> pd.DataFrame:
        """The rows, as columns time, failed, count and, if there are causes, cause."""
        frame = pd.DataFrame({"time": self.times, "failed": self.failed, "count": self.counts})
        if self.causes:
            frame["cause"] = pd.Series(self.causes, dtype=object)
        return frame

    def to_csv(self, path: str | os.PathLike[str] | IO[str] | None = None) -> str | None:
        """Save the sample with its plan, so that `read_sample` needs no other argument.

        Without `path`, the text is returned. A failed write leaves an existing file as it was.
        """
        from .files.saved import write_sample  # that module builds Samples, so it imports this one

        return write_sample(self, path)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sample):
            return NotImplemented
        return self.plan == other.plan and self._tally() == other._tally()

    def __hash__(self) -> int:
        return hash((self.plan, self.n))

    @property
    def _withdrawn(self) -> Flags:
        """The rows of units that were taken off while the test went on."""
        stop = columns.stop_time(self.times, self.failed, self.counts, self.plan)
        return ~self.failed & (self.times < (stop or np.inf))

    def _per_step(self, values: ArrayLike) -> Floats:
        steps = self.plan._step_of(self.times)
        return np.bincount(steps, np.asarray(values), self.plan.steps).astype(float)

    def _tally(self) -> Counter[tuple[float, bool, Cause]]:
        tally: Counter[tuple[float, bool, Cause]] = Counter()
        causes = self.causes or [None] * self.times.size
        rows = zip(self.times.tolist(), self.failed.tolist(), causes, strict=True)
        for row, count in zip(rows, self.counts.tolist(), strict=True):
            tally[row] += count
        return tally

    def _with(self, times: Floats, plan: Plan, failed: Flags) -> "Sample":
        return Sample(
            times,
            plan,
            failed=failed,
            counts=self.counts,
            causes=self.causes,
            name=self.name,
            source=self.source,
            simulated=self.simulated,
            notes=self.notes,
        )

    def _parts(self) -> Parts:
        _, table, notes = self.plan._parts()
        assert table is not None
        failures = self.failures
        table["failures"] = failures
        table["left working"] = self._per_step(self.counts * ~self.failed).astype(np.int64)
        kind = {True: " (simulated)", False: " (real data)", None: ""}[self.simulated]
        title = f"{self.name or 'Sample'}{kind}: {self.n} units, {failures.sum()} failed"
        source = [f"Source: {self.source}"] if self.source else []
        return title, table, [*notes, *self.notes, *source]


def _unlisted(n: int | None, listed: int, stop: float | None) -> int:
    """How many of the n units have no row."""
    total = listed if n is None else checks.whole(n, "n", most=MAX_UNITS)
    if total == 0:
        raise DataError("The sample has no units. Give at least one time, or n=.")
    if total < listed:
        raise DataError(
            f"{listed} units are listed, but n is {total}. "
            "n counts every unit that was tested, failed or not."
        )
    if total > listed and stop is None:
        raise DataError(
            f"{total - listed} of the {total} units did not fail, but the plan does not say when "
            "the test stopped. Give it an end_time, or list those units with failed=False."
        )
    return total - listed
