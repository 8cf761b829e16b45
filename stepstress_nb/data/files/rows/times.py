"""Read each row's time, with its interval and its entry."""

import numpy as np

from ...checks import Flags, Ints, show
from ...errors import DataError
from .. import words
from ..cells.column import Column
from ..cells.numerals import span, without_survivor_sign
from . import status, steps
from .clock import Clock, merged, on_marks
from .record import Record


def read_times(record: Record) -> None:
    roles = record.roles
    clock = Clock(roles, [group.plan for group in record.groups], record.planned)
    if start := roles.get("after"):
        _intervals(record, clock, start)
    else:
        _single(record, clock)
    if entry := roles.get("entered"):
        record.entered = np.nan_to_num(clock.read(entry, entry.blank))
    record.unit = clock.unit
    if roles.options.restart:
        steps.restart(record)
    if record.after is not None:
        record.times, record.after = merged(np.stack([record.times, record.after]))
    elif roles.inspected:
        record.times = merged(record.times)
    for name in ("times", "after", "entered"):
        if (values := getattr(record, name)) is not None:
            for group in record.groups:
                values[group.rows] = on_marks(values[group.rows], group.plan)


def check_times(record: Record, empty: Flags) -> None:
    """Refuse times that no test can have. A row that is `empty` holds no unit."""
    roles, times = record.roles, record.times
    _require_no_errors(record)
    roles.time.require(
        (times > 0) | ((times == 0) & empty),
        "is not above 0, or not after the start. Times count from the start of the test; leave "
        "out a unit that never ran.",
    )
    for group in record.groups:
        if (late := np.flatnonzero(times[group.rows] > group.plan._end)).size:
            row = np.arange(times.size)[group.rows][late[0]]
            raise DataError(
                f"{roles.time.cite(row)} is after the end of the test, at {show(group.plan._end)}"
                + (f": it is at {show(times[row])}" if roles.time.kind != "number" else "")
                + ". Correct that time or the plan's end_time, and check that both are in the "
                "same unit."
            )
    if record.entered is not None and (entry := roles.get("entered")):
        entry.require(
            (record.entered >= 0) & (record.entered < times + ~record.failed * 1e-9 * times),
            f"does not lie from 0 to before that row's time. Correct it, or if it is not when the "
            f"unit came under observation, give {entry.option('ignore')}.",
        )
    stepped = any(group.plan.steps > 1 for group in record.groups)
    if stepped and roles.time.says("step|'stress'|'level'") and roles.options.restart is None:
        roles.table.warn(
            f"The times in {roles.time} were counted from the start of the test. If so, give "
            "restart=False. If they start again at each step, give restart=True."
        )
    start = roles.get("start")
    if (
        start
        and any(
            (g.plan.steps > 1 or g.plan._motion) and np.ptp(start.distinct[0][g.rows])
            for g in record.groups
        )
        and not (roles.is_given(start) or start.blank.any())
    ):
        roles.table.warn(
            f"The units of a group have different starts in {start}, and each was taken to go "
            f"through the whole plan from its own. If so, give {start.option('start')}. Units that "
            "joined a chamber in a later step need a profile of their own."
        )


def _require_no_errors(record: Record) -> None:
    """#N/A passes for an empty cell only where the rest of its row says that none is needed."""
    roles = record.roles
    if not roles.get("status", "survivor time"):
        roles.time.require_no_error()
    if start := roles.get("after"):
        lone = record.kinds is not None and np.isin(record.kinds, (status.EXACT, status.LEFT))
        start.require_no_error((~record.failed & ~roles.time.blank) | lone)
    # An end of test that every row has does not say which units reached it.
    if (other := roles.get("survivor time")) and not roles.get("status"):
        roles.time.require_no_error(other.blank[~roles.time.blank].all())
    for column in roles.all("entered", "start", "left-censored"):
        column.require_no_error()


def _single(record: Record, clock: Clock) -> None:
    roles, column = record.roles, record.roles.time
    record.marked = column.where(lambda cell: cell[-1:] == "+" or cell[:1] == ">")
    record.kinds = status.kinds(roles)
    other, gaps = roles.get("survivor time"), _survivors_without_time(record)
    if other:
        gaps = column.blank
    record.times = clock.read(column, gaps, lambda cell: span(without_survivor_sign(cell))[1])
    if column.has_spans:
        record.after = clock.read(column, gaps, lambda cell: span(without_survivor_sign(cell))[0])
    if gaps.any():
        ends = clock.read(other, ~gaps) if other else record.each(lambda group: group.plan._end)
        record.times[gaps] = ends[gaps]
        record.marked |= gaps
        if not other:
            roles.table.note(f"Survivors with no time in {column} were read as lasting to the end.")


def _survivors_without_time(record: Record) -> Flags:
    """Under a header such as 'Time of failure', survivors have an empty cell."""
    time, column = record.roles.time, record.roles.get("status")
    none = np.zeros(len(time.table), bool)
    if not (column and time.says("broken") and time.blank.any()):
        return none
    survived = column.map(lambda cell: words.key(cell) in words.SURVIVOR, bool)
    return time.blank & survived & record.each(lambda group: bool(group.plan.end_time), bool)


def _intervals(record: Record, clock: Clock, start: Column) -> None:
    """An open start is 0. A row with an open end has its start as its time."""
    end = record.roles.time
    no_start = start.where(lambda cell: cell.lower().removeprefix("-") in words.ENDLESS)
    no_end = end.where(lambda cell: cell.lower() in words.ENDLESS)
    starts, ends = clock.read(start, no_start), clock.read(end, no_end, without_survivor_sign)
    # WeibullR writes -1 for an open end.
    if end.kind == "number":
        no_start, no_end = no_start | (starts == -1), no_end | (ends == -1)
    starts[no_start] = 0
    record.kinds = kinds = status.kinds(record.roles, starts < ends)
    if kinds is not None:
        no_end |= (kinds != status.INTERVAL) & (ends < starts) & np.isin(ends, (0, 1))  # a filler
    end.require(~(no_start & no_end), "leaves the row with no time at all. Fill one in.")
    start.require(starts >= 0, "is negative. Times count from the start of the test.")
    record.times, record.after = np.where(no_end, starts, ends), starts
    record.marked = no_end | end.where(lambda cell: cell[-1:] == "+" or cell[:1] == ">")
    start.require(
        starts <= record.times * (1 + 1e-9),
        "is after that row's end, so the interval runs backwards. Correct it. For a unit that was "
        "still working, leave the end empty.",
    )
    if kinds is not None:
        _follow_kinds(record, kinds, no_start, no_end)


def _follow_kinds(record: Record, kinds: Ints, no_start: Flags, no_end: Flags) -> None:
    """Where the status names the kind of censoring, a lone time may stand in either column."""
    assert record.after is not None
    lone = no_start | no_end | (record.after == record.times)
    record.marked &= ~np.isin(kinds, (status.EXACT, status.LEFT))
    record.after = np.where(lone & (kinds == status.EXACT), record.times, record.after)
    record.roles.time.require(
        lone | (kinds != status.LEFT) | (record.after == 0),
        "ends an interval that starts after 0, but the status says left-censored. Correct one.",
    )
    # 'Right' with 200 and 99999 was last seen at 200. ReliaSoft's S rows were seen at their end.
    if (start := record.roles.get("after")) and start.says("bound"):
        start.require(
            lone | (kinds != status.RIGHT) | (record.after == 0),
            "differs from the end of its row, whose unit was still working. Leave that end empty.",
        )
