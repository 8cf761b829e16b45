"""Turn a column of numbers, lengths of time or dates into times in the plan's unit."""

import re
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ... import columns
from ...checks import Floats
from ...errors import DataError
from ...plan import Plan
from .. import words
from ..cells import stamps
from ..cells.column import Column
from ..cells.grid import as_cell, listing, quote
from ..roles.roles import Roles, other_half

# A difference of two dates in a spreadsheet is off by up to 4e-10 hours.
_ROUNDING = 1e-9


class Clock:
    """Reads the columns of times of one table. `unit` is their unit, if anything gives one."""

    def __init__(self, roles: Roles, plans: list[Plan], planned: bool) -> None:
        self._likewise = "; the plan's must be too." if planned else "."
        self.roles, self.table, self.options = roles, roles.table, roles.options
        self.plan = max(plans, key=lambda plan: plan._end)
        units = {
            words.unit_size(p.time_unit) or p.time_unit: p.time_unit for p in plans if p.time_unit
        }
        if len(units) > 1:
            raise DataError(f"The plans have the units {listing(units.values())}. Use one.")
        self.unit = next(iter(units.values()), None)
        self._planned = self.unit is not None
        if self.options.start is not None and roles.time.kind not in ("date", "clock"):
            raise DataError(
                f"start= is for dates and times of day, but {roles.time} holds times since the "
                "start. Leave it out, or give the column of dates as time=."
            )

    def read(self, column: Column, skip: Any = False, clean: Callable[[str], str] = str) -> Floats:
        """The times in a column, with NaN in the rows to `skip`."""
        if np.all(skip):
            return np.full(len(self.table), np.nan)
        if column.kind in stamps.KINDS:
            return np.round(self._seconds(column, skip) - self._origin, 6) / self._size
        self._check_unit(column)
        times = column.numbers(skip, clean, plan=self.plan)
        start = self.roles.get("start")
        return times if start is None else np.round(times - start.numbers(plan=self.plan), 9)

    def _check_unit(self, column: Column) -> None:
        if column.suffix and not words.unit_size(column.suffix):
            raise DataError(
                f"The column {column} is in {column.suffix!r}, which is no time. Give time=."
            )
        for unit in filter(None, [words.unit(column.name), column.suffix]):
            own, known = words.unit_size(unit), words.unit_size(self.unit or "")
            if own and known and own != known:
                other = "the plan's time_unit is" if self._planned else "other times are in"
                raise DataError(
                    f"The column {column} is in {unit!r}, but {other} {self.unit!r}. Numbers are "
                    f"never converted: state everything in {unit!r}, or convert the column and "
                    "correct its name."
                )
            if not (own and known) and unit != self.unit:
                self.table.note(f"The times are in {quote(unit)}{self._likewise}")
                self.unit = self.unit or (unit.lower() if own else None)

    @cached_property
    def _size(self) -> float:
        """The seconds in the unit."""
        self.unit = self.unit or "h"
        kind, size = words.unit_size(self.unit) or ("", 0)
        if kind != "s" or not size:
            raise DataError(
                f"Dates and clock times cannot be turned into {self.unit!r}. Give the plan a "
                "time_unit such as 'h', 'min' or 'days', or the table a column of plain numbers."
            )
        self.table.note(f"The times were worked out in {self.unit!r}{self._likewise}")
        return size

    @cached_property
    def _start(self) -> str | None:
        start = self.options.start
        if start is None and self.roles.is_dated and not self.roles.get("start"):
            return self._start_above()
        if start is not None and stamps.kind(as_cell(start)) not in ("date", "clock"):
            raise DataError(f"start={start!r} is not a date. Write it as in '2026-03-02 08:00'.")
        return None if start is None else as_cell(start)

    def _start_above(self) -> str | None:
        """The date in a line such as 'Test started: 2026-03-02 08:00', above the table."""
        above = (
            " ".join(filter(None, row)) for row in self.table.grid.rows[: self.table.header or 0]
        )
        parts = (re.fullmatch(r"(\D+?)[:= ]+(\d.*)", line[:200]) for line in above)
        dates = [
            p[2]
            for p in parts
            if p and words.says(p[1], "start !bound") and stamps.kind(p[2]) == "date"
        ]
        # A bare date does not say at what hour the test began.
        if len(dates) != 1 or not stamps.has(dates[0], "h"):
            return None
        self.table.note(f"The test began at {dates[0]}, as a line above the table says.")
        return dates[0]

    @cached_property
    def _day_first(self) -> bool:
        if self.options.day_first is not None:
            return self.options.day_first
        dated = [column for column in self.table.columns if column.kind == "date"]
        used = [column for column in dated if column.at in self.roles.found or other_half(column)]
        cells = [cell for column in used for cell in column.distinct[1] if cell[4:5] != "-"]
        return stamps.is_day_first([*cells, self._start or ""])

    def _seconds(self, column: Column, skip: Any = False) -> Floats:
        halves = [column]
        if (other := other_half(column)) and (column.kind == "date" or self._is_dated):
            halves.append(other)
        total = np.zeros(len(self.table))
        for half in halves:
            dated = half.kind == "date"
            values = stamps.all_seconds(half.distinct[1], dated, dated and self._day_first)
            values = values[half.distinct[0]]
            if not dated and re.search(r"(?<![h:])mm:ss|\bmin", half.name.lower()):
                values /= half.map(lambda cell: 60 if cell.count(":") == 1 else 1)
            what = "date, such as 2026-03-02 08:00" if dated else "time, such as 36:30"
            half.require(
                np.isfinite(values) | skip,
                f"is not a valid {what}, as the others are. Correct that cell"
                + (", or day_first=." if dated and self.options.day_first is not None else "."),
            )
            total += values
        return np.where(skip, np.nan, total)

    @property
    def _is_dated(self) -> bool:
        """Times of day count as lengths of time once the dates beside them are ignored."""
        date = other_half(self.roles.time)
        return self.roles.is_dated and date not in self.roles.all("ignore")

    @cached_property
    def _origin(self) -> Any:
        """For each row, the seconds from which its times count."""
        time, column, given = self.roles.time, self.roles.get("start"), self._start
        if column is None and given is None:
            self._require_lengths(time)
            return 0
        dated = column.kind == "date" if column else stamps.kind(given or "") == "date"
        if dated != self._is_dated or (column and column.kind not in stamps.KINDS):
            raise DataError(
                f"Of the start and the times in {time}, one has dates and the other has none. "
                "Write both in full, as in 2026-03-02 08:00."
            )
        used = self.roles.all("time", "inspection", "survivor time", "after", "entered", "start")
        cells = [cell for each in used for cell in each.head] + ([given] if given else [])
        zoned = {stamps.has(cell, "zone"): cell for cell in cells if stamps.kind(cell) == "date"}
        if len(zoned) > 1:
            raise DataError(
                f"{zoned[True]!r} has an offset from UTC, and {zoned[False]!r} has none. Give "
                "every date its offset, as in 2026-03-02 08:00+01:00, or none of them."
            )
        if False in zoned:
            self.table.note("The dates have no offset, so no change to summer time is allowed for.")
        own = np.nan if given is None else stamps.seconds(given, self._day_first)
        if column is None:
            if np.isnan(own):
                raise DataError(f"start={given!r} is not a valid date. Correct it.")
            return own
        # A sheet may give the start once, in its first row.
        once = not column.blank[0] and column.blank[1:].all()
        origin = self._seconds(column, column.blank & once)
        origin[1:] = origin[0] if once else origin[1:]
        column.require(
            given is None or origin == own,
            f"differs from start=. Leave that out if each unit's own test began then. Or give "
            f"{column.option('entered')} if the unit was only watched from then on, or "
            f"{column.option('after')} if it was last seen working then.",
        )
        return origin

    def _require_lengths(self, time: Column) -> None:
        of_day = any(stamps.has(cell, "half") for cell in time.head)
        if self._is_dated or of_day:
            example = "2026-03-02 08:00" if self._is_dated else "08:00"
            others = [each for each in self.roles.free() if each.kind == "date"]
            raise DataError(
                f"{time.cite(int(time.blank.argmin()))} is a date or a clock time, and nothing "
                f"says when the test began. Give it, as in start={example!r}, or "
                + (f"as {others[0].option('start')}." if others else "add a column named 'Start'.")
            )
        vague = time.kind == "clock" and time.says("!duration|'hours'|'to'|'on'|'life'|'age'")
        if vague and not (self.roles.is_given(time) or time.unit):
            self.table.warn(
                f"{time.cite(0)} was read as hours and minutes since the start. If it is a time of "
                f"day, give the start, as in start='08:00'. If not, give time={time.name!r}."
            )


def on_marks(times: Floats, plan: Plan) -> Floats:
    """Times within a spreadsheet's rounding of a change, an inspection or the end are at it."""
    if plan.period:
        before = np.floor(times / plan.period) * plan.period
        for mark in (0, *plan.change_times, plan.period):
            times = np.where(np.isclose(times, before + mark, _ROUNDING, 0), before + mark, times)
    return columns.on_marks(times, plan, _ROUNDING)


def merged(times: Floats) -> Floats:
    """Times that differ only by rounding, made one: the nearest of ten digits."""
    found = np.unique(times[np.isfinite(times)])
    runs = np.cumsum(np.diff(found, prepend=-np.inf) > _ROUNDING * found)
    crowded = found[np.bincount(runs)[runs] > 1]
    shortest = [float(f"{time:.10g}") for time in crowded]
    return columns.snap(times, shortest, _ROUNDING) if shortest else times
