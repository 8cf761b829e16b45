"""Decide whether failure times are exact, found at shared inspections, or in own intervals."""

from contextlib import suppress

import numpy as np

from ...checks import Floats
from ...errors import DataError
from ...plan import Plan
from .record import Group, Record


def settle_starts(record: Record) -> None:
    """'Start' may begin an interval, or in R's start, stop, event the watch on a unit."""
    roles, after = record.roles, record.after
    column = roles.get("after")
    if column is None or after is None or roles.is_given(column):
        return
    unsaid = column.blank & record.failed & (record.kinds is None)
    if column.hint == "last" and unsaid.any():
        roles.table.warn(
            f"{column.cite(int(unsaid.argmax()))} was read as 0: the unit failed at any time up "
            f"to its own. If so, give {column.option('after')}. If it is exact, repeat it there."
        )
    spans = after < record.times
    open_ = (~spans | column.blank).any()
    if column.hint != "start" or column.says("bound") or record.kinds is not None or open_:
        return
    choices = (
        f"Give {column.option('after')} if each failure lies between the two, "
        f"{column.option('entered')} if the unit was only watched from the start on, or "
        f"{column.option('start')} if its own test began then."
    )
    if roles.get("status") and _are_serial_dates(after):
        raise DataError(
            f"{column} and {roles.time} look like a spreadsheet's numbers for dates. If they are, "
            f"format both as dates and save the file again. If not: {choices}"
        )
    if all(_shared(record, group) for group in record.groups):
        if roles.get("status") and (roles.time.says("'stop'") or after.all()):
            roles.table.warn(f"{column} and {roles.time} were read as intervals. {choices}")
    elif not roles.get("status"):
        if not roles.rival("count") and after.all():
            roles.table.warn(f"{column} and {roles.time} were read as intervals. {choices}")
    elif roles.time.says("'stop'") or not after.any():
        record.after, record.entered = None, after
        roles.take(column, "entered", "as in R's start, stop and event")
        if after.any():
            roles.table.warn(f"{column} was read as the time of entry, as in R. {choices}")
    else:
        raise DataError(
            f"The columns {column} and {roles.time} can be read in several ways. {choices}"
        )


def _are_serial_dates(starts: Floats) -> bool:
    """Whether the starts are all within a year, as days since 1900 in this century."""
    return bool(starts.min() > 36_526 and starts.max() < 73_050 and np.ptp(starts) < 366)


def with_inspections(record: Record, group: Group) -> Plan:
    """The group's plan, with the inspections that the table shows."""
    roles, plan, table = record.roles, group.plan, record.roles.table
    found = np.zeros(record.times.size, bool)
    found[group.rows] = (record.failed & (record.counts > 0))[group.rows]
    after, times = record.after, record.times
    if after is not None and found.any() and (after[found] == times[found]).all():
        return plan
    if plan.inspection_times:
        roles.time.require(
            ~found | np.isin(times, plan.inspection_times),
            "is not one of the plan's inspection_times. Give the time of the inspection that found "
            "the failure.",
        )
        if after is not None:
            roles.time.require(
                ~found | (after == _before(plan.inspection_times, times)),
                "ends an interval that does not start at the plan's inspection before. For units "
                "with their own intervals, remove inspection_times from the plan.",
            )
        return plan
    if after is None and not (roles.inspected or _are_readouts(record)):
        return plan
    if after is None:
        looks = np.unique(times[group.rows])
        plan = plan.replace(inspection_times=looks[looks > 0])
    elif not (shared := _shared(record, group)):
        table.note("Each failure lies in an interval of its own.")
        return plan
    else:
        plan = shared
    table.note("The rows are inspections: each failure happened at some time since the one before.")
    return plan


def _before(looks: tuple[float, ...], times: Floats) -> Floats:
    edges = np.array([0.0, *looks])
    return edges[np.maximum(np.searchsorted(edges, times) - 1, 0)]


def _shared(record: Record, group: Group) -> Plan | None:
    """The plan with inspections, if every interval runs from one to the next."""
    assert record.after is not None
    starts, times = record.after[group.rows], record.times[group.rows]
    found = (record.failed & (record.counts > 0))[group.rows]
    looks = np.unique([starts, times])
    if record.roles.get("status"):  # taking a unit off is not an inspection of the others
        looks = np.unique([*starts[found], *times[found], times.max()])
    with suppress(DataError):  # too many, or they end before the plan's last change
        plan = group.plan.replace(inspection_times=looks[looks > 0])
        if (starts == _before(plan.inspection_times or (), times))[found].all():
            return plan
    return None


def _are_readouts(record: Record) -> bool:
    """Whether a table of numbers failed is one of inspections, though no header says so."""
    roles, time = record.roles, record.roles.time
    if not roles.get("failures", "cumulative") or "time" in (roles.options.columns or {}).values():
        return False
    counts = record.counts[record.counts > 0]
    several = (counts > 1).sum() > counts.size / 2
    size = roles.get("at risk", "total")
    if (size and (several or size.hint != "risk")) or (roles.get("cumulative") and several):
        roles.table.note(f"If the times are exact, and no inspections, give {time.option('time')}.")
        return True
    (roles.table.warn if several else roles.table.note)(
        f"The times were read as exact times of failure. If failures were only found at those "
        f"times, give {time.option('inspection')}. If they are exact, give {time.option('time')}."
    )
    return False
