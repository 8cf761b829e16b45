"""Read a plan from a table of steps."""

import re
from collections.abc import Callable
from decimal import Decimal
from itertools import accumulate

import numpy as np

from ..checks import Floats, show
from ..errors import DataError
from ..plan import Plan
from ..sizes import MAX_STEPS
from . import words
from .grid import Grid, listing
from .header import find_table, require_rows
from .restore import is_saved, saved_table
from .sources import Source, fetch, load
from .table import Table

_OPEN = words.MISSING | {"", "inf", "infinity", "∞", "until failure", "to failure", "open"}
_LENGTHS = ("duration", "dwell")
_SIGNS = {"stress", "start", "end", *_LENGTHS}


def read_plan(
    source: Source,
    *,
    stress: str | bool | None = None,
    duration: str | None = None,
    end: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Plan:
    r"""Read a plan from a table with a row for each step, or from a saved sample.

    The table gives each step's stress, and its duration, its end time or its start time. Units
    come from the headers. An empty last duration or end makes a test with no end time.

    Parameters
    ----------
    source
        Whatever `read_sample` takes.
    stress, duration, end
        The names of these columns, where the headers do not make them plain. `stress=False`
        reads no stresses.
    sheet, decimal, encoding
        As for `read_sample`.

    Examples
    --------
    >>> plan = read_plan("Voltage (V), Duration (h)\n2.25, 96\n2.44, 44")
    >>> plan.change_times, plan.end_time, plan.stresses, plan.time_unit
    ((96.0,), 140.0, (2.25, 2.44), 'h')
    """
    grid = load(fetch(source)[0], _suits, sheet=sheet, decimal=decimal, encoding=encoding)
    if is_saved(grid):
        plans = {group["plan"] for group in saved_table(grid)[1]}
        if len(plans) > 1:
            raise DataError(f"The file holds {len(plans)} plans. Open it with read_samples.")
        return plans.pop()
    given = {"stress": stress, "duration": duration, "end": end}
    named = {option: name for option, name in given.items() if name not in (None, False)}
    table = find_table(grid, {"stress"}, list(named.values()), decimal)
    require_rows(table)
    columns = {option: table.find(name, option) for option, name in named.items()}
    roles = {"stress": ["stress"], "duration": _LENGTHS, "end": ["end"], "start": ["start"]}
    for option, wanted in roles.items():
        if given.get(option) is None:
            free = [at for at in table.having(*wanted) if at not in columns.values()]
            # Dates of the start and the end may stand beside durations.
            free = [at for at in free if np.isfinite(table.glance(at)).any() or len(columns) < 2]
            if (column := table.only(free, option)) is not None:
                columns[option] = column
    timed = {option: at for option, at in columns.items() if option != "stress"}
    if not timed or (set(timed) == {"start"} and table.having("time")):
        example = next((table.names[at] for at in table.having("time", None)), "name")
        raise DataError(
            f"None of the columns {listing(table.names)} is plainly a duration or an end time. "
            f"Give duration={example!r} if it says how long each step lasts, or end={example!r} "
            "if it says when each step ends."
        )
    if "stress" not in columns and stress is None:
        unknown = [at for at in table.having(None) if at not in columns.values()]
        unknown = [at for at in unknown if np.isfinite(table.glance(at)).any()]
        if len(unknown) == 1 and words.stress_unit(words.unit(table.names[unknown[0]]) or ""):
            columns["stress"] = unknown[0]
        elif unknown:
            raise DataError(
                "It is not clear which column holds the stresses. Say which, as in "
                f"stress={table.names[unknown[0]]!r}, or give stress=False."
            )
    table.trim(next(iter(timed.values())))
    if len(table.body) > MAX_STEPS:
        raise DataError(
            f"The table has {len(table.body):,} steps, and the limit is {MAX_STEPS}. "
            "Give one row for each step, not for each unit."
        )
    return _plan(table, timed, columns.get("stress"))


def _suits(grid: Grid) -> bool:
    table = find_table(grid, {"stress"})
    timed = table.having(*words.TIMES) and not table.having(*words.OUTCOMES, "count")
    return is_saved(grid) or bool(timed and table.having(*_SIGNS))


def _plan(table: Table, timed: dict[str, int], stress: int | None) -> Plan:
    if set(timed) == {"duration"}:
        _require_steps_in_order(table)
    ends = _ends(table, timed)
    stresses, stress_unit = None, None
    if stress is not None:
        stresses = table.numbers(stress, table.without_unit(stress)[0])
        stress_unit = _unit(table, [stress], words.stress_unit)
        stress_unit = stress_unit and (words.stress_unit(stress_unit) or stress_unit)
    time_unit = _unit(table, list(timed.values()), words.unit_size)
    if time_unit and words.unit_size(time_unit):
        time_unit = time_unit.lower()
    return Plan(ends[:-1], float(ends[-1]), stresses, stress_unit=stress_unit, time_unit=time_unit)


def _require_steps_in_order(table: Table) -> None:
    for column, name in enumerate(table.names):
        if words.key(name) in ("step", "stage", "stepno", "stepnumber"):
            digits = [re.findall(r"\d{1,9}", cell) for cell in table.cells(column)]
            if all(digits):
                rising = np.diff([int(found[0]) for found in digits]) == 1
                table.require(
                    [True, *rising], column, "is out of sequence. List every step, in order."
                )


def _ends(table: Table, timed: dict[str, int]) -> Floats:
    """When each step ends, on which all the columns that tell must agree."""
    found: list[tuple[int, Floats]] = []
    for option, column in timed.items():
        cells, _ = table.without_unit(column)
        endless = option != "start" and cells[-1].lower() in _OPEN
        values = table.numbers(column, cells[:-1] if endless else cells)
        if option == "start":
            table.require(values[:1] == 0, column, "must be 0: times count from the first step.")
        elif option == "duration":
            table.require(values > 0, column, "is not a duration above 0. Correct that cell.")
            # In decimal arithmetic, 0.1 and 0.2 add up to the 0.3 that was meant.
            exact = accumulate(Decimal(repr(value)) for value in values.tolist())
            values = np.array([float(total) for total in exact])
        rising = values > np.append(-1 if option == "start" else 0, values[:-1])
        table.require(
            rising & np.isfinite(values),
            column,
            "is not later than the step before. List the steps in order, with times counted from "
            "the start of the test; if these are lengths of steps, give the column as duration=.",
        )
        if option == "start":
            values = values[1:]
        found.append((column, values))
    longest = max((values for _, values in found), key=len)
    for column, values in found:
        agree = np.isclose(values, longest[: values.size], rtol=1e-9, atol=0)
        if not agree.all():
            at = int(agree.argmin())
            raise DataError(
                f"The step on {table.grid.place(table.body[at])} ends at {show(longest[at])} by "
                f"one column, and at {show(values[at])} by {table.names[column]!r}. Each step "
                "must start when the one before ends. Correct the table."
            )
    return longest if longest.size == len(table.body) else np.append(longest, np.inf)


def _unit(table: Table, columns: list[int], meaning: Callable[[str], object]) -> str | None:
    """The one unit that the headers and cells of these columns give."""
    headers = [table.names[column] for column in columns]
    found = [*map(words.unit, headers), *(table.without_unit(column)[1] for column in columns)]
    units = [unit for unit in found if unit]
    if len({meaning(unit) or unit.casefold() for unit in units}) > 1:
        raise DataError(f"{listing(headers)} give different units: {listing(units)}. Use one unit.")
    return units[0] if units else None
