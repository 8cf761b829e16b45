"""Decide which column holds what, and ask where a wrong choice would go unnoticed."""

from functools import partial

import numpy as np

from ..errors import DataError
from . import words
from .grid import HEAD, Grid, listing, quote
from .header import find_table, require_rows
from .lists import as_list
from .numerals import is_number
from .overlooked import require_nothing_overlooked
from .table import Choices, Layout, Table, is_serial

_SIGNS = words.OUTCOMES | {"count", "cause"}


def sample_table(grid: Grid, choices: Choices, decimal: str | None) -> Table:
    named = [name for name in choices.values() if name is not None and name is not False]
    table = find_table(grid, _SIGNS, named, decimal)
    if grid.has_header:
        _require_real_names(table)
    elif not named:
        table = as_list(table)
    require_rows(table)
    return table


def suits(grid: Grid) -> bool:
    """Whether a sheet looks like a sample, rather than a plan or remarks."""
    table = find_table(grid, _SIGNS)
    if not table.body or not any(any(map(is_number, row)) for row in grid.rows):
        return False
    if table.header is None:
        return sum(any(map(is_number, row)) for row in grid.rows) > max(2, len(grid.rows) / 2)
    is_plan = table.having("stress") and not table.having("time", "inspection")
    return bool(table.having(*_SIGNS) or (table.having(*words.TIMES) and not is_plan))


def choose(table: Table, choices: Choices, inspected: bool, layout: Layout) -> None:
    """Fill in `layout`, which keeps what was settled if the rest cannot be."""
    for option, name in choices.items():
        if name is not None and name is not False:
            if (column := table.find(name, option)) in layout.values():
                raise DataError(f"The column {name!r} is given twice. Give it for one option only.")
            layout[option] = column

    free = partial(table.unused, layout)

    def take(what: str, option: str, columns: list[int]) -> None:
        wanted = what not in layout and choices.get(option) is None
        if wanted and (column := table.only(columns, option)) is not None:
            layout[what] = column

    if "time" not in layout:
        layout["time"] = _time_column(table, layout)
    if table.role(layout["time"]) in ("end", "inspection") and len(starts := free("start")) == 1:
        layout["start"] = starts[0]
    worded = [at for at in free(None, "status") if _has_status_words(table, at)]
    named = [at for at in free("status") if _distinct(table, at) <= 8] or free("status")
    outcomes = free("failed", "survived", "failures", "survivors")
    take("status", "status", worded or ([] if outcomes else named))
    table.trim(layout["time"], layout.get("status"))

    take("count", "count", [at for at in free("count", "number") if _is_count(table, at)])
    if "status" not in layout:
        inspected = inspected or "start" in layout or is_inspected(table)
        may_count = choices.get("count") is not False
        failures, survivors = free("failed", "failures"), free("survived", "survivors")
        if "count" in layout and table.role(layout["count"]) in ("failed", "failures"):
            failures = [layout.pop("count")]
            layout["failures"] = failures[0]
        elif failures and may_count and _are_counts(table, layout, failures, survivors, inspected):
            layout["failures"] = table.only(failures, "count") or failures[0]
        if "failures" not in layout:
            take("status", "status", failures or survivors)
        elif "count" in layout:
            raise DataError(
                f"Both {listing(table.names[layout[k]] for k in ('count', 'failures'))} hold "
                f"numbers of units. If the second is the number failed, give "
                f"count={table.names[layout['failures']]!r}; if it is a code, give it as status=."
            )
        else:
            removals = [at for at in survivors if not is_running_total(table.names[at])]
            take("survivors", "status", removals or survivors)
    elif "count" not in layout:
        take("count", "count", [at for at in free("failures") if table.glance(at).max() > 1])
    take("cause", "cause", free("cause"))
    require_nothing_overlooked(table, layout, choices)


def is_inspected(table: Table) -> bool:
    """Whether a header says that the rows are inspections."""
    return any(np.isfinite(table.glance(at)).any() for at in table.having("inspection"))


def is_running_total(header: str) -> bool:
    """Whether a header may mean the units still on test, rather than those taken off."""
    return words.mentions(
        header, "survived survivors surviving running working alive ok pass passed unfailed not"
    )


def _time_column(table: Table, layout: Layout) -> int:
    def free(*roles: str | None) -> list[int]:
        return [at for at in table.having(*roles) if at not in layout.values()]

    def numeric(columns: list[int]) -> list[int]:
        return [at for at in columns if np.isfinite(table.glance(at)).any()]

    groups = [free("time", "duration", "inspection"), free("end")]
    if numeric(free("start")) and not numeric(free("duration")):
        groups.insert(0, numeric(free("end")) if not numeric(free("time")) else [])
    for columns in [*map(numeric, groups), *groups]:
        # Beside a column of times, 'Inspection' with 1, 2, 3 only numbers the rows.
        numbering = [at for at in columns if table.role(at) == "inspection"]
        numbering = [at for at in numbering if is_serial(table.glance(at))]
        columns = [at for at in columns if at not in numbering] or columns
        if (column := table.only(columns, "time")) is not None:
            return column
    unknown = numeric(free(None))
    if len(unknown) > 1:
        # 1, 2, 3 beside whole numbers may be inspections beside counts.
        rest = [at for at in unknown if not is_serial(table.glance(at))]
        worded = any(_has_status_words(table, at) for at in free(None, "status"))
        if worded or all(any(table.glance(at) % 1) for at in rest):
            unknown = rest
    # Without a header, 5,1 may be one number, unless the first cells have their own fractions.
    split = table.header is None and len(table.names) == 2 and table.grid.separator == ","
    if len(unknown) > 1 and (not split or any(table.glance(unknown[0]) % 1)):
        unknown = [at for at in unknown if not set(table.glance(at)) <= {0, 1}]
    if len(table.names) == 1:
        title = len(table.names[0].split()) > 2
        unknown = free(None, "failed", "failures", *(["other", "stress"] if title else []))
    if len(unknown) == 1 and (len(table.names) == 1 or not is_serial(table.glance(unknown[0]))):
        return unknown[0]
    example = table.names[(unknown or [0])[0]]
    hint = " If a comma is part of a number, give decimal=." if table.header is None else ""
    raise DataError(
        f"It is not clear which of the columns {listing(table.names)} holds the times, counted "
        f"from the start of the test. Say which, as in time={example!r}. If every cell is a "
        f"time, put one on each line.{hint}"
    )


def _distinct(table: Table, column: int) -> int:
    return len({words.key(cell) for cell in set(table.cells(column)[:HEAD])})


def _has_status_words(table: Table, column: int) -> bool:
    keys = [words.key(cell) for cell in table.cells(column)[:HEAD] if cell]
    known = [key for key in keys if key in words.FAILURE or key in words.SURVIVOR]
    # Under an unknown name, a column of C or R alone may be a unit of measure or a side.
    telling = any(key in words.FAILURE or len(key) > 2 for key in known)
    return len(known) > len(keys) / 2 and (telling or table.role(column) == "status")


def _is_count(table: Table, column: int) -> bool:
    values = table.glance(column)
    vague = table.role(column) == "number"
    numbered = values.size > 3 and bool((np.diff(values) == 1).all())
    if vague and (numbered or np.isnan(values).mean() > 0.5):
        return False
    # Labels are all different, and the number still on test only falls.
    labels = values.size > 4 and (np.unique(values).size == values.size if vague else numbered)
    falling = values.size > 3 and values[-1] > 1 and (np.diff(values) <= 0).all()
    if labels or (vague and (falling or (values.size == 3 and (np.diff(values) == 1).all()))):
        raise DataError(
            f"The column {quote(table.names[column])} may say how many units each row stands "
            f"for, or only label the rows. Give count={table.names[column]!r} for the first, or "
            "count=False for the second."
        )
    return True


def _are_counts(
    table: Table, layout: Layout, failures: list[int], survivors: list[int], inspected: bool
) -> bool:
    """Whether a column such as 'failed' holds numbers of units, rather than a code."""
    values = table.glance(failures[0])
    if np.isnan(values).mean() > 0.5:
        return False
    if survivors and not np.isnan(table.glance(survivors[0])).any():
        return True
    if values.size > 2 and values[0] == 1 and (np.diff(values) == 1).all():
        name = table.names[failures[0]]
        raise DataError(
            f"The column {quote(name)} runs 1, 2, 3, so it may only number the failures. If so, "
            f"give status=False and count=False. If it says how many failed, give count={name!r}."
        )
    times = table.cells(layout["time"])
    one_row_a_time = len(set(times)) == len(times)
    if table.role(failures[0]) == "failures":
        return bool(np.nanmax(values) > 1) or ("count" not in layout and one_row_a_time)
    many = np.nanmax(values) > 2 and words.mentions(table.names[failures[0]], "failed")
    return "count" not in layout and one_row_a_time and (inspected or many)


def _require_real_names(table: Table) -> None:
    for position, name in enumerate(table.names):
        if is_number(name) and name != str(position):
            raise DataError(
                f"The column name {quote(name)} looks like the first row of data. Give the file "
                "itself, or make the DataFrame with header=None."
            )
