"""Account for each column that has no role: it is harmless, or the user hears about it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ... import checks
from ...checks import Ints
from ...errors import DataError
from .. import words
from ..cells import stamps
from ..cells.column import Column
from ..cells.grid import HEAD
from ..cells.table import is_serial
from ..rows.record import Record, determines, lives_differ
from ..rows.stresses import note_constant
from .evidence import ANY
from .roles import IN_DOUBT, ROLES
from .signs import is_unmarked

HARMLESS, WARN, REFUSE = "harmless", "warn", "refuse"


class Verdict(NamedTuple):
    """What becomes of a column whose header has one of the `hints`, and which passes `test`.

    In `text`, a role in braces stands for the option that gives the column that role.
    """

    action: str
    hints: str
    test: Callable[[Column, Record], object]
    text: str


def _unsettled(record: Record, role: str) -> bool:
    roles = record.roles
    return not (roles.get(role, "failures", "cumulative") or roles.is_denied(role))


def _is_constant(column: Column, record: Record) -> bool:
    return len(set(column.head)) == 1 and len(column.distinct[1]) == 1


def _leaves_the_status_open(column: Column, record: Record) -> bool:
    """An empty 'Failed' may say that none did, unless something shows the rows to be failures."""
    if not (is_unmarked(column) and _unsettled(record, "status")) or record.stated:
        return False
    roles = record.roles
    tested = sum(checks.whole(each, "n") for each in checks.several(roles.options.n))
    named = column.hint == "status" and roles.time.says("broken")
    return not (named or tested > record.counts.sum() or roles.get("after", "cause", "total"))


def _repeats(column: Column) -> bool:
    """Whether a few values recur, as the names of groups do."""
    cells = column.head
    return len(set(cells)) <= min(30, len(cells) * 2 / 3)


def _has_other_units(column: Column, record: Record) -> bool:
    sizes = {words.unit_size(cell) for cell in column.head}
    if None in sizes or not column.says("'unit'|'units'"):
        return False
    return len((sizes | {words.unit_size(record.unit or "")}) - {None}) > 1


def _contradicts_the_status(column: Column, record: Record) -> bool:
    status = record.roles.get("status")
    if not status or record.roles.is_given(status) or len(column.distinct[1]) > 20:
        return False
    keys = column.map(words.key)
    if not set(keys) <= words.YES | words.NO | {"f", "x", ""}:
        return False
    pairs = set(zip(keys, record.failed, strict=True))
    return len(pairs) > min(len(set(keys)), len(set(record.failed)))


def _starts_late(column: Column, record: Record) -> bool:
    time = record.roles.time
    plain = time.hint == "time" and not record.roles.is_given(time)
    return plain and column.kind == "number" and bool((column.rough > 0).any())


def _names_survivors(column: Column, record: Record) -> bool:
    if not _unsettled(record, "status"):
        return False
    telling = words.SURVIVOR - {"c", "r", "s", "ok", "right"}
    return any(words.key(cell) in telling for cell in column.distinct[1][: 5 * HEAD])


def _may_be_status(column: Column, record: Record) -> bool:
    if not _unsettled(record, "status") or max(map(len, column.head)) >= 20:
        return False
    if column.hint == "status" or (column.is_whole and np.nanmax(column.glance) <= 1):
        return not is_serial(column.glance)
    codes = {words.key(cell) for cell in column.distinct[1][: 5 * HEAD]}
    return len(codes) == 2 and not (np.abs(column.glance) > 9).all()


def _could_count(column: Column, record: Record) -> bool:
    whole = column.is_whole and not is_serial(column.glance)
    return whole and _unsettled(record, "count") and np.nanmax(column.glance) > 1


def _looks_counted(column: Column, record: Record) -> bool:
    """Counts go with rows that are all different, and are small or mostly 1."""
    values = column.glance
    if not _could_count(column, record) or np.isnan(values).any():
        return False
    varied = np.unique(values).size > 1 and np.median(values) < 20
    if not ((values <= 1).mean() >= 0.5 or varied or column.table.header is None):
        return False
    rows = {"time": record.times, "failed": record.failed, "group": record.member}
    return not pd.DataFrame(rows).duplicated().any()


def _hides_counts(column: Column, record: Record) -> bool:
    """Labels run on from 1 without gaps. Counts are mostly 1, and leap for the survivors."""
    values = column.glance
    leaps = _could_count(column, record) and np.nanmax(values) > np.unique(values).size + 1
    return leaps and (values == 1).mean() >= 0.3


def _repeats_a_role(column: Column, record: Record) -> bool:
    """Whether the group or the status settles the value."""
    if not _repeats(column):
        return False
    codes: Ints = column.distinct[0]
    stated = bool(record.roles.get("status")) and column.kind != "number"
    by_status = (stated or column.hint in words.OUTCOMES) and determines(record.failed, codes)
    return by_status or determines(record.member, codes)


def _follows_the_steps(column: Column, record: Record) -> bool:
    return column.kind == "text" and _repeats(column) and _follows(column, record)


def _parts_the_lives(column: Column, record: Record) -> bool:
    return _repeats(column) and lives_differ(record, column.distinct[0])


def _is_the_time_again(column: Column, record: Record) -> bool:
    if column.kind != "number" or not record.times.all():
        return False
    shares = record.times / record.times.sum()
    rounded = 0.5 * 10.0 ** -max(len(cell.partition(".")[2]) for cell in column.head)
    slack = np.abs(column.rough - column.rough.sum() * shares)
    return bool(
        (slack <= np.maximum(2 * rounded * (not column.is_whole), 1e-3 * column.rough)).all()
    )


def _is_below_the_time(column: Column, record: Record) -> bool:
    if column.kind != "number":
        return False
    values = column.rough
    return not (values > record.times).any() and np.nanmax(values) > record.times.max() / 50


def _bounds_the_failures(column: Column, record: Record) -> bool:
    counted = record.roles.get("failures", "cumulative") and not record.roles.rival("at risk")
    return bool(counted and column.is_whole and (column.rough >= record.counts).all())


def _is_running_total(column: Column, record: Record) -> bool:
    return np.array_equal(column.rough, np.cumsum(record.counts * record.failed))


def _is_prose(column: Column, record: Record) -> bool:
    cells = column.head
    if np.isfinite(column.glance).mean() > 0.5:
        return False
    return not _repeats(column) or sum(cell.count(" ") > 1 for cell in cells) > len(cells) / 2


def _is_remark(column: Column, record: Record) -> bool:
    sparse = bool(column.blank.any())
    return sparse or _is_prose(column, record) or not _parts_the_lives(column, record)


def _is_denied(role: str) -> Callable[[Column, Record], bool]:
    return lambda column, record: record.roles.is_denied(role)


def _is_denied_code(column: Column, record: Record) -> bool:
    role = "count" if column.is_whole and np.nanmax(column.glance) > 1 else "status"
    return record.roles.is_denied(role) and (column.is_whole or len(set(column.head)) <= 2)


def _is_stepped(record: Record) -> bool:
    return any(group.plan.steps > 1 for group in record.groups)


def _follows(column: Column, record: Record) -> bool:
    return determines(record.stage, column.distinct[0])


def _numbers_the_steps(column: Column, record: Record) -> bool:
    if not (_is_stepped(record) and column.is_whole and len(set(column.head)) > 1):
        return False
    # Counts of 1, and of 2 for the survivors in step 2, would agree as well.
    steps = record.each(lambda group: group.plan._step_of(record.times[group.rows]))
    return np.array_equal(column.rough, steps + 1) and steps[record.failed].any()


def _disagrees_with_the_time(column: Column, record: Record) -> bool:
    """Whether a stop less a start, both to the minute, is the time in no unit."""
    starts = [c for c in column.table.columns if c.kind == "date" and c.says("start")]
    if record.roles.is_dated or column.kind != "date" or not (starts and column.says("end|broken")):
        return False
    rows = range(min(record.times.size, HEAD))
    for order in (True, False):
        cells = ((each.cell(row) for row in rows) for each in (starts[0], column))
        first, last = (np.array([stamps.seconds(cell, order) for cell in own]) for own in cells)
        known = np.isfinite(last - first)
        spans, times = (last - first)[known], record.times[: len(rows)][known]
        if not (spans % 86400).any() or np.allclose(spans / spans.sum(), times / times.sum(), 0.02):
            return False
    return True


def _is_overruled(column: Column, record: Record) -> bool:
    return record.roles.is_dated and record.roles.is_given(record.roles.time)


def _is_idle_date(column: Column, record: Record) -> bool:
    return column.kind in ("date", "clock") and not record.roles.is_dated


def _always(column: Column, record: Record) -> bool:
    return True


_LABELS = "serial, label, comment, group, profile, step"
_UNKNOWN = "?, status, weight, size, ramp, risk, entry"

_SAME = "it is the same in every row"
_IGNORE = "If it does not matter, give {ignore}."
_STRESS = "If it is a stress, give {stress}. {others}" + _IGNORE
_START = (
    "Give {after} if a failure lies between it and the time, {entered} if the unit was only "
    "watched from then on, or {start} if the unit's own test began then. "
)
_UNITS = "gives several units of time, or not the plan's. Convert all times to one unit."
_CLASH = "and the status disagree on which units failed. Say which is right, as in status={status}."
_LATE = "is above 0 on {late}: a late start. " + _START + _IGNORE
_STATUS = (
    "may say which units failed. If so, give status={name}; if it holds numbers of units, give "
    "count={name} and status=False. If every row is a failure, give {stress} for a stress, "
    "{group} for groups, or {ignore}."
)
_UNMARKED = (
    "is empty, so nothing says which units failed. Fill it in, with F for a failure and S for a "
    "survivor. If no unit failed, give failed_code='F'. If every row is a failure, give {ignore}."
)
_COUNT = "may say how many units each row stands for. If so, give count={name}. " + _STRESS
_UNLISTED = "may count survivors that have no row. Give those a row, with a count. " + _IGNORE
_GROUPS = (
    "was not used, but the lives differ plainly between its values, so they may not be one group. "
    "With read_samples, give {stress} if it is a stress, or {group} for groups. To pool them, give "
    "{ignore}."
)
_BELOW = "was not used, but is never above the time. " + _START + _STRESS
_WHOLE = _BELOW + " If it holds numbers of units, give count={name}."
_SIZE = (
    "was not used, but is never below the number failed. Give {at risk} if it counts the units on "
    "test, or {tested} if each row has units of its own. " + _STRESS
)
_SHARE = "holds shares, which do not say how many units there were. Give the numbers that failed."
_DATES = "less the start is not the time that was read. To use the dates, give {time}. " + _IGNORE
_STEP = "does not follow the plan's steps. Number them from 1, to have them checked. " + _IGNORE
_POOLED = "was not used. If it names groups, give {group}, with read_samples. " + _IGNORE

# The first verdict that fits decides.
VERDICTS = (
    Verdict(REFUSE, ANY, _leaves_the_status_open, _UNMARKED),
    Verdict(HARMLESS, ANY, lambda c, r: not c.head, "it is empty"),
    Verdict(REFUSE, ANY, _has_other_units, _UNITS),
    Verdict(REFUSE, "failed, failures, survived", _contradicts_the_status, _CLASH),
    Verdict(REFUSE, "start", _starts_late, _LATE),
    Verdict(REFUSE, f"{_UNKNOWN}, {_LABELS}, date", _names_survivors, _STATUS),
    Verdict(HARMLESS, "?", _numbers_the_steps, "it agrees with the plan's steps"),
    Verdict(REFUSE, "?, status", _may_be_status, _STATUS),
    Verdict(REFUSE, "?, status", _looks_counted, _COUNT),
    Verdict(WARN, "survivors", lambda c, r: c.is_whole and np.nanmax(c.glance) > 1, _UNLISTED),
    Verdict(REFUSE, "share", lambda c, r: _unsettled(r, "count") and not r.stated, _SHARE),
    Verdict(
        WARN, f"{_UNKNOWN}, label", lambda c, r: not r.stated and _bounds_the_failures(c, r), _SIZE
    ),
    Verdict(HARMLESS, ANY, lambda c, r: _is_constant(c, r) and c.blank.all(), "it is empty"),
    Verdict(HARMLESS, ANY, _is_constant, _SAME),
    Verdict(HARMLESS, "comment", _is_remark, "a comment"),
    Verdict(HARMLESS, "count, number, failures", _is_denied("count"), "as count=False says"),
    Verdict(HARMLESS, "status, failed, survived", _is_denied("status"), "as status=False says"),
    Verdict(HARMLESS, "cause", _is_denied("cause"), "as cause=False says"),
    Verdict(WARN, _LABELS, _hides_counts, "was not used, but " + _COUNT),
    Verdict(WARN, ANY, _disagrees_with_the_time, _DATES),
    Verdict(HARMLESS, ANY, _is_idle_date, "dates or times of day, beside the time on test"),
    Verdict(WARN, ANY, lambda c, r: c.kind == "date", "has unused dates. " + _START + _IGNORE),
    Verdict(HARMLESS, ANY, _repeats_a_role, "it repeats the group or the status"),
    Verdict(HARMLESS, f"?, {_LABELS}", _follows_the_steps, "it follows the plan's steps"),
    Verdict(HARMLESS, "?, failed, weight", _is_denied_code, "as the options say"),
    Verdict(WARN, "step", lambda c, r: _is_stepped(r) and not _follows(c, r), _STEP),
    Verdict(WARN, ANY, _parts_the_lives, _GROUPS),
    Verdict(WARN, "group, profile", lambda c, r: _repeats(c) and c.says("!'subset'"), _POOLED),
    Verdict(HARMLESS, f"{_LABELS}, date", _always, "a label"),
    Verdict(HARMLESS, ANY, lambda c, r: c.is_whole and is_serial(c.glance), "it numbers the rows"),
    Verdict(HARMLESS, ANY, _is_the_time_again, "the time again, in another unit"),
    Verdict(HARMLESS, "time, duration", _is_overruled, "the dates were chosen instead"),
    Verdict(HARMLESS, "cumulative", _is_running_total, "the running total of the failures"),
    Verdict(HARMLESS, "share", _always, "a share, beside the numbers of units"),
    Verdict(HARMLESS, "?", _is_prose, "names or remarks"),
    Verdict(WARN, ANY, _bounds_the_failures, _SIZE),
    Verdict(WARN, ANY, lambda c, r: _could_count(c, r) and _is_below_the_time(c, r), _WHOLE),
    Verdict(WARN, ANY, _is_below_the_time, _BELOW),
    Verdict(WARN, ANY, _could_count, "was not used, but " + _COUNT),
    Verdict(WARN, ANY, lambda c, r: c.kind == "number", "was not used. " + _STRESS),
    Verdict(WARN, ANY, _always, _POOLED),
)


def account(record: Record) -> None:
    roles = record.roles
    for column in roles.free():
        hint = column.hint or "?"
        action, _, _, text = next(
            verdict
            for verdict in VERDICTS
            if (verdict.hints == ANY or hint in verdict.hints.split(", "))
            and verdict.test(column, record)
        )
        if action == HARMLESS:
            roles.take(column, "ignore", text)
            if text == _SAME and words.is_condition(column.name):
                note_constant(column)
            continue
        message = f"The column {column} {text.format_map(_advice(column, record))}"
        if action == REFUSE:
            raise DataError(message)
        roles.take(column, "ignore", IN_DOUBT)
        roles.table.warn(message)


def _advice(column: Column, record: Record) -> dict[str, str]:
    """What stands for each name in braces."""
    status, others = record.roles.get("status"), ""
    if _is_stepped(record) and column.is_whole:
        others += f"If it numbers the steps, give {column.option('step')}. "
    if _unsettled(record, "status") and _repeats(column):
        others += f"If it says which units failed, give status={column.name!r}. "
    late = int(np.argmax(column.rough > 0)) if column.hint == "start" else 0
    return {role: column.option(role) for role in ROLES} | {
        "name": repr(column.name),
        "status": repr(status and status.name),
        "late": column.table.place(late),
        "others": others,
    }
