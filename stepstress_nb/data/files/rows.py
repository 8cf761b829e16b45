"""Turn the chosen columns into rows of time, status and count."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..checks import Flags, Floats, show
from ..columns import Cause
from ..columns import times as snap
from ..errors import DataError
from ..plan import Plan
from ..sizes import MAX_UNITS
from . import words
from .grid import quote
from .layout import is_inspected, is_running_total
from .numerals import without_survivor_sign
from .status import failed_flags
from .table import Layout, Table

_NO_END = words.MISSING | {"", "inf", "+inf", "infinity", "∞"}


@dataclass
class Rows:
    """The arguments of a Sample. `failed` is None if the table lists failures only."""

    times: Floats
    plan: Plan
    failed: Flags | None
    counts: Floats
    causes: list[Cause] | None


def read_rows(table: Table, layout: Layout, plan: Plan, failed_code: Any) -> Rows:
    column = layout["time"]
    cells = _without_unit(table, column, plan)
    starts = _starts(table, layout["start"], plan) if "start" in layout else None
    if starts is None:
        marked = np.array([cell[-1:] == "+" or cell[:1] == ">" for cell in cells])
        bare = list(map(without_survivor_sign, cells)) if marked.any() else cells
    else:
        # An interval with no end holds the units that were still working at its start.
        marked = np.array([cell.lower() in _NO_END for cell in cells])
        first = table.cells(layout["start"])
        bare = [a if open_ else b for a, b, open_ in zip(first, cells, marked, strict=True)]
    times = table.numbers(column, bare, plan=plan)
    units = _counts(table, layout.get("failures", layout.get("count")), "survivors" in layout)
    gone = _survivors(table, layout, units) if "survivors" in layout else np.zeros(times.size)

    table.require(
        (times > 0) | ((times == 0) & (units + gone == 0)),
        column,
        "is not above 0. Times count from the start of the test; leave out a unit that never ran.",
    )
    times[times > 0] = snap(times[times > 0], plan)
    if plan.end_time:
        table.require(
            times <= plan.end_time,
            column,
            f"is after the end of the test, at {show(plan.end_time)}. Correct that time or the "
            "plan's end_time, and check that both are in the same unit.",
        )

    failed = None
    if "status" in layout:
        failed = failed_flags(table, layout["status"], failed_code, times, units, plan)
        table.require(
            ~(failed & marked),
            column,
            "marks a unit that was still working, but its status is a failure. Correct one.",
        )
    elif failed_code is not None:
        raise DataError("failed_code= is given, but there is no status column. Give status= too.")
    elif marked.any():
        failed = ~marked
        how = "a time with + or >" if starts is None else "an interval with no end"
        table.notes.append(f"{marked.sum()} row(s) have {how}, and were read as still working.")
    causes = _causes(table.cells(layout["cause"])) if "cause" in layout else None
    if causes is not None and failed is None and "failures" not in layout:
        failed = _failed_by_cause(table, layout["cause"], causes, times, plan)

    found = (np.ones(times.size, bool) if failed is None else failed) & (units > 0)
    plan = _with_inspections(table, layout, plan, times, starts, found)
    if "survivors" in layout:
        failed = np.concatenate([~marked, np.zeros(times.size, bool)])
        times, units = np.tile(times, 2), np.concatenate([units, gone])
        causes = causes and causes * 2
    keep = units > 0
    return Rows(
        times[keep],
        plan,
        None if failed is None else failed[keep],
        units[keep],
        causes and [cause for cause, kept in zip(causes, keep, strict=True) if kept],
    )


def _without_unit(table: Table, column: int, plan: Plan) -> list[str]:
    """The cells of the time column, once its unit is known not to contradict the plan's."""
    name = table.names[column]
    cells, suffix = table.without_unit(column)
    if suffix and not words.unit_size(suffix):
        raise DataError(f"The column {quote(name)} is in {suffix!r}, which is no time. Give time=.")
    for unit in filter(None, [words.unit(name), suffix]):
        own, planned = words.unit_size(unit), words.unit_size(plan.time_unit or "")
        if own and planned and own != planned:
            raise DataError(
                f"The column {quote(name)} is in {unit!r}, but the plan's time_unit is "
                f"{plan.time_unit!r}. Times are never converted: state the plan in {unit!r}, or "
                "convert the column and correct its name."
            )
        if not (own and planned) and unit != plan.time_unit:
            table.notes.append(f"The times are in {quote(unit)}; the plan's must be too.")
    return cells


def _starts(table: Table, column: int, plan: Plan) -> Floats:
    cells = [
        "0" if cell.lower() in _NO_END else cell for cell in _without_unit(table, column, plan)
    ]
    starts = table.numbers(column, cells, plan=plan)
    table.require(starts >= 0, column, "is negative. Times count from the start of the test.")
    return starts


def _counts(table: Table, column: int | None, may_be_empty: bool) -> Floats:
    if column is None:
        return np.ones(len(table.body))
    cells = table.cells(column)
    if may_be_empty and not {"", "-", "–"}.isdisjoint(cells):
        cells = ["0" if cell in ("", "-", "–") else cell for cell in cells]
        table.notes.append(f"Empty cells in {quote(table.names[column])} were read as 0.")
    counts = table.numbers(column, cells, whole=True)
    table.require(
        (counts >= 0) & (counts % 1 == 0),
        column,
        "is not a number of units. Give a whole number, 0 or more.",
    )
    table.require(counts <= MAX_UNITS, column, f"is past the limit of {MAX_UNITS:,} units.")
    return counts


def _survivors(table: Table, layout: Layout, failures: Floats) -> Floats:
    """How many units were taken off, still working, at each row's time."""
    column = layout["survivors"]
    name, counts = table.names[column], _counts(table, column, True)
    pairs = zip(table.cells(layout["failures"]), table.cells(column), strict=True)
    table.require(
        [any(pair) for pair in pairs],
        layout["time"],
        "has no number of units, failed or not. Fill one in, or delete that row.",
    )
    if not is_running_total(name) or counts.size < 2 or not counts[:-1].all():
        return counts
    if (counts[:-1] - failures[1:] == counts[1:]).all():
        table.notes.append(
            f"{quote(name)} falls by each row's failures, so it was read as the number still on "
            "test, and only its last entry as survivors."
        )
        return np.append(np.zeros(counts.size - 1), counts[-1])
    raise DataError(
        f"The column {quote(name)} may count the units still on test, or those taken off at each "
        "time. Give those taken off, with all that were left at the end, and name it 'removed'."
    )


def _causes(cells: list[str]) -> list[Cause]:
    causes: dict[str, Cause] = {}
    for cell in set(cells):
        if re.fullmatch(r"-?(?:0|[1-9]\d{0,14})(?:[.,]0+)?", cell):
            causes[cell] = int(words.key(cell) if len(cell) < 10 else re.split("[.,]", cell)[0])
        else:
            causes[cell] = None if cell.lower() in words.MISSING else str(cell) or None
    # 'Crack' and 'crack' are one cause, under the commoner spelling; 'A' and 'a' may be two.
    spelling: dict[str, str] = {}
    for cell, _ in Counter(cells).most_common():
        if isinstance(causes[cell], str) and len(cell) > 1:
            causes[cell] = spelling.setdefault(" ".join(cell.casefold().split()), str(cell))
    return [causes[cell] for cell in cells]


def _failed_by_cause(
    table: Table, column: int, causes: list[Cause], times: Floats, plan: Plan
) -> Flags | None:
    """With no status column, survivors can only show in the column of causes."""
    said = {c for c in set(causes) if len(str(c)) > 1 and words.key(str(c)) in words.SURVIVOR}
    vague = {c for c in set(causes) if c in (None, 0) or words.key(str(c)) in ("s", "c", "r")}
    worded = np.array([cause in said for cause in causes])
    unnamed = np.array([cause in vague for cause in causes])
    if not (worded | unnamed).any():
        return None
    table.require(
        ~unnamed | ((times == plan.end_time) & (not said)),
        column,
        "may mark a unit that was still working, or a failure. Add a status column of F and S.",
    )
    table.notes.append("Rows that name no cause of failure were read as still working.")
    return ~(worded | unnamed)


def _with_inspections(
    table: Table, layout: Layout, plan: Plan, times: Floats, starts: Floats | None, found: Flags
) -> Plan:
    column = layout["time"]
    if starts is not None and (starts[found] == times[found]).all() and found.any():
        return plan
    if not plan.inspection_times:
        if starts is None and not is_inspected(table):
            if "failures" in layout:
                table.notes.append(
                    "The times were read as exact times of failure. If failures were only found "
                    "at those times, give the plan inspection_times."
                )
            return plan
        looks = np.unique(times if starts is None else np.concatenate([starts, times]))
        if "status" in layout and starts is not None:
            # Taking a unit off is not an inspection of the others.
            looks = np.unique([*starts[found], *times[found], times.max()])
        plan = plan.replace(inspection_times=looks[looks > 0])
        table.notes.append(
            f"The rows are inspections, {len(plan.inspection_times or ())} in all: each failure "
            "happened at some time since the inspection before."
        )
    looks = np.array([0.0, *(plan.inspection_times or ())])
    table.require(
        ~found | np.isin(times, looks),
        column,
        "is not one of the plan's inspection_times. Give the time of the inspection that found "
        "the failure.",
    )
    if starts is not None:
        before = looks[np.maximum(np.searchsorted(looks, times) - 1, 0)]
        table.require(
            ~found | np.isclose(starts, before, rtol=1e-12, atol=0),
            layout["start"],
            "is not the inspection before that row's end. All units must share the same "
            "inspections, so intervals cannot overlap, run backwards or mix with exact times.",
        )
    return plan
