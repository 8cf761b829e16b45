"""What one test showed: which units failed, which did not, and when."""

import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import IO, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import checks, columns
from .causes import counting_only
from .checks import Flags, Floats, Ints, show
from .columns import Cause
from .display import Parts, Shown
from .errors import WARNING, DataError
from .files import saved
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
    after
        For each row, when a failed unit was last seen working: 0 if never (left-censored), its
        own time if the time is exact, and otherwise the start of its interval (interval-censored).
        Ignored for survivors. By default times are exact, or follow the plan's inspections.
    entered
        For each row, when the unit came under observation (late entry, or left truncation). It
        had been under the plan's stresses from 0, and would not be listed had it failed by then.
    serials
        For each row, the unit's serial number or name.
    name, source, simulated, notes
        Where the data come from. Like `serials`, they play no part in an analysis, or in
        comparing samples.

    Rows are kept in order of time, and unlisted survivors become a last row.

    See Also
    --------
    read_sample : Makes one from a file.
    fit : Estimates a life from one or several.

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
    after: Floats
    entered: Floats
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
        after: ArrayLike | None = None,
        entered: ArrayLike | None = None,
        serials: Iterable[Any] | None = None,
        name: str | None = None,
        source: str | None = None,
        simulated: bool | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        plan = require_plan(plan)
        at = columns.times(times, plan)
        flags = columns.flags(failed, at.size)
        units = columns.counts(counts, at.size)
        since = columns.entries(entered, at, flags, plan)
        seen = columns.last_seen(after, at, flags, since, plan)
        order = columns.order(at, flags)
        order = order if units.all() else order[units[order] > 0]
        rows = {"times": at[order], "failed": flags[order]}
        # Putting a million rows in order takes time, so the usual defaults are made afresh.
        rows["counts"] = units if counts is None else units[order]
        rows["after"] = rows["times"] if seen is at else seen[order]
        rows["entered"] = np.zeros(order.size) if entered is None else since[order]

        stop = columns.stop_time(rows["times"], rows["failed"], rows["counts"], plan)
        listed = int(units.sum())
        if n is None and failed is None and (plan.end_time or plan.stop_at_failure):
            raise DataError(
                "Only failure times were given, so it is not known how many units were tested. "
                f"Give n= (n={listed} if all of them failed), or failed= with every unit."
            )
        if unlisted := _unlisted(n, listed, stop):
            for column, value in zip(rows, (stop, False, unlisted, stop, 0.0), strict=True):
                rows[column] = np.concatenate([rows[column], [value]])

        named = (
            [] if causes is None else columns.causes(causes, flags, order) + [None] * bool(unlisted)
        )
        vars(self).update(
            {column: checks.read_only(values) for column, values in rows.items()},
            plan=plan,
            n=listed + unlisted,
            causes=tuple(named) if named.count(None) < len(named) else None,
            _serials=None if serials is None else columns.serials(serials, at.size)[order],
            name=name,
            source=source,
            simulated=simulated,
            notes=(notes,) if isinstance(notes, str) else tuple(notes),
        )

    @cached_property
    def serials(self) -> tuple[str | None, ...] | None:
        """The serial number of each row, if any row has one."""
        # They are kept as an array, since a million texts take longer to make than to read.
        given = vars(self)["_serials"]
        found = [] if given is None else [str(each) or None for each in given.tolist()]
        return (*found, *[None] * (self.times.size - len(found))) if any(found) else None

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
        spent = self.plan._time_in_steps(self.times, self.counts)
        return spent - self.plan._time_in_steps(self.entered, self.counts) if self._late else spent

    def censor_at(self, time: float) -> "Sample":
        """The sample as it would be had the test ended at `time` (Type-I censoring).

        Parameters
        ----------
        time
            The new end. With inspections it must be one of them, and it may not lie inside any
            unit's own interval.

        Returns
        -------
        Sample
            Units that failed later are survivors, and those not yet entered are left out.

        See Also
        --------
        for_cause

        Examples
        --------
        >>> sample = Sample([2, 5, 7], Plan([5], end_time=10), n=4)
        >>> sample.censor_at(6).failure_times.tolist()
        [2.0, 5.0]
        """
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
        if (open_ := np.flatnonzero((self.after < time) & (time < self.times))).size:
            raise DataError(
                f"A unit failed between {show(self.after[open_[0]])} and "
                f"{show(self.times[open_[0]])}, so it is not known whether it worked at "
                f"{show(time)}. Choose a time that lies in no unit's interval."
            )
        columns = {"times": self.times, "after": self.after, "entered": self.entered}
        return self._with(
            plan=plan._until(time),
            failed=self.failed & (self.times <= time),
            counts=self.counts * (self.entered < time),
            **{name: np.minimum(values, time) for name, values in columns.items()},
        )

    def for_cause(self, cause: int | str) -> "Sample":
        """The failures from one cause; units lost to other causes count as withdrawn then.

        This treats the causes as independent competing risks, which the data cannot check. It is
        refused if a failure has no cause, or one from another cause is known only to an interval.

        Parameters
        ----------
        cause
            One of the names or numbers in `causes`.

        Returns
        -------
        Sample
            With the same units, and a note that names the cause.

        See Also
        --------
        censor_at

        Examples
        --------
        >>> sample = Sample([2, 5, 7], Plan([], 10), n=4, causes=["open", "short", "open"])
        >>> sample.for_cause("open").failure_times.tolist()
        [2.0, 7.0]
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
        if (self.after < self.times)[~wanted].any():
            raise DataError(
                "With inspections it is not known when the other causes removed their units, so "
                "one cause cannot be fitted alone. Fit all causes together."
            )
        return counting_only(self, cause, wanted)

    def to_frame(self) -> pd.DataFrame:
        """The rows as a table, in order of time and without the plan.

        Returns
        -------
        DataFrame
            With the columns "time", "failed" and "count", and those of "cause", "after", "entered"
            and "serial" that the sample has.

        See Also
        --------
        to_csv : Saves the rows with the plan.

        Examples
        --------
        >>> sample = Sample([2, 5, 7], Plan([5], end_time=10), n=4)
        >>> sample.to_frame()
           time  failed  count
        0   2.0    True      1
        1   5.0    True      1
        2   7.0    True      1
        3  10.0   False      1
        """
        frame = pd.DataFrame({"time": self.times, "failed": self.failed, "count": self.counts})
        if self.causes:
            frame["cause"] = pd.Series(self.causes, dtype=object)
        if self._own_intervals:
            frame["after"] = self.after
        if self._late:
            frame["entered"] = self.entered
        if self.serials:
            frame["serial"] = pd.Series(self.serials, dtype=object)
        return frame

    def to_csv(self, path: str | os.PathLike[str] | IO[str] | None = None) -> str | None:
        """Save the sample with its plan, so that `read_sample` needs no other argument.

        Parameters
        ----------
        path
            A path, or an open text file. A failed write leaves an existing file as it was.

        Returns
        -------
        str or None
            The text, if no `path` is given.

        See Also
        --------
        stepstress_nb.read_sample : Opens it.
        stepstress_nb.write_samples : Saves several groups as one file.

        Examples
        --------
        >>> import stepstress_nb as ss
        >>> sample = ss.Sample([2, 5, 7], ss.Plan([5], end_time=10), n=4)
        >>> ss.read_sample(sample.to_csv()) == sample
        True
        """
        return saved.write([self._saved()], path)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sample):
            return NotImplemented
        return self.plan == other.plan and self._tally() == other._tally()

    def __hash__(self) -> int:
        return hash((self.plan, self.n))

    @property
    def _own_intervals(self) -> bool:
        """Whether some failure is known only to an interval that the plan does not give."""
        return not self.plan.inspection_times and bool((self.after < self.times).any())

    @property
    def _warnings(self) -> list[str]:
        """The notes that are doubts about how the file was read."""
        notes = map(str, self.notes)
        return [note.removeprefix(WARNING) for note in notes if note.startswith(WARNING)]

    @property
    def _late(self) -> bool:
        return bool(self.entered.any())

    @property
    def _withdrawn(self) -> Flags:
        """The rows of units that were taken off while the test went on."""
        stop = columns.stop_time(self.times, self.failed, self.counts, self.plan)
        return ~self.failed & (self.times < (stop or np.inf))

    def _per_step(self, values: ArrayLike) -> Floats:
        steps = self.plan._step_of(self.times)
        return np.bincount(steps, np.asarray(values), self.plan.steps).astype(float)

    def _tally(self) -> Counter[tuple[Any, ...]]:
        tally: Counter[tuple[Any, ...]] = Counter()
        columns = [each.tolist() for each in (self.times, self.failed, self.after, self.entered)]
        rows = zip(*columns, self.causes or [None] * self.times.size, strict=True)
        for row, count in zip(rows, self.counts.tolist(), strict=True):
            tally[row] += count
        return tally

    def _saved(self) -> saved.Group:
        about = {key: getattr(self, key) for key in ("name", "source", "simulated", "notes")}
        return saved.Group(self.plan, about, self.to_frame())

    def _with(self, **changes: Any) -> "Sample":
        """A copy with some of the arguments changed."""
        given = {field.name: getattr(self, field.name) for field in fields(self)}
        given |= {"n": None, "after": self.after if self._own_intervals else None}
        given["serials"] = self.serials
        return Sample(**(given | changes))

    def _parts(self) -> Parts:
        _, table, notes = self.plan._parts()
        assert table is not None
        failures = self.failures
        table["failures"] = failures
        table["left working"] = self._per_step(self.counts * ~self.failed).astype(np.int64)
        kind = {True: " (simulated)", False: " (real data)", None: ""}[self.simulated]
        title = f"{self.name or 'Sample'}{kind}: {self.n} units, {failures.sum()} failed"
        if self._own_intervals:
            found = self.counts[self.after < self.times].sum()
            notes = [*notes, f"Failures known only to an interval of their own: {found}."]
        if self._late:
            notes = [*notes, f"Units that entered late: {self.counts[self.entered > 0].sum()}."]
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
