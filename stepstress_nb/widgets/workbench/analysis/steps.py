"""Tables of steps as they stand on the screen, and the numbers that are typed in them.

The columns are an optional profile, then the end or the duration of each step, then the stresses.
A table in any other layout goes through the reader first, and comes back in this one.
"""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import accumulate
from typing import Any

from ....data.courses import readings
from ....data.display import significant
from ....data.errors import DataError
from ....data.files import words
from ....data.files.cells.numerals import span
from ....data.files.plans import plans_of, steps_grid
from ....data.plan import Plan
from ....data.stresses import Ramp, by_name
from ....data.wording import capital, symbol
from ...base.entries import read_number, typed
from .state import Table, Unanswered

PROFILE, END, DURATION, NONE = "Profile", "End time", "Duration", "none"
_NAMES = {
    "C": "Temperature",
    "K": "Temperature",
    "F": "Temperature",
    "V": "Voltage",
    "A": "Current",
}


def figure(text: str, box: str) -> float | None:
    """The number in a box. A decimal comma will do, unless it could set off thousands."""
    return read_number(re.sub(r"^([-−]?\d+),(\d\d?|\d{4,})$", r"\1.\2", text.strip()), box)


def ends_of(text: str, box: str) -> tuple[float, float] | None:
    """The ends of "85 to 105". A single number is both, and an empty box has none."""
    low, high = (figure(each, box) for each in span(" ".join(text.split())))
    return None if low is None or high is None else (low, high)


def header(name: str, unit: str | None) -> str:
    return f"{name} ({symbol(unit)})" if unit else name


def stress_label(name: str, unit: str | None) -> str:
    """A lone stress has no name, but its unit may tell what it is."""
    return capital(name) or _NAMES.get(unit or "", "Stress")


def split_header(text: str) -> tuple[str, str | None]:
    found = re.fullmatch(r"(.*?)\s*[(\[](.*)[)\]]", text.strip())
    return (found[1], found[2].strip() or None) if found else (text.strip(), None)


def blank_steps(time_unit: str | None) -> Table:
    return Table((header(END, time_unit or "h"), header("Temperature", "C")))


def has_profiles(table: Table) -> bool:
    return table.headers[0].casefold() == PROFILE.casefold()


def stress_units(table: Table) -> dict[str, str | None]:
    """Of the columns that hold a stress, or of all that have a header if none does yet."""
    columns = _stress_columns(table)
    units = {name: unit for _, name, unit in columns}
    if len(units) < len(columns) or (len(columns) > 1 and "" in units):
        raise DataError("Each stress needs a header of its own, such as Humidity (%).")
    return {"": columns[0][2]} if len(columns) == 1 else units


def _stress_columns(table: Table) -> list[tuple[int, str, str | None]]:
    places = range(1 + has_profiles(table), len(table.headers))
    used = [j for j in places if any(row[j] for row in table.rows)]
    found = []
    for j in used if table.rows else [j for j in places if table.headers[j]]:
        name, unit = split_header(table.headers[j])
        found.append((j, name, unit and (words.stress_unit(unit) or unit)))
    return found


def time_unit_of(table: Table) -> str | None:
    return split_header((*table.headers, "")[has_profiles(table)])[1]


def plans_in(table: Table, *, open_end: bool = False) -> dict[str, Plan]:
    """The plan of each profile, or one under "". With `open_end` the last end may be left out."""
    at = int(has_profiles(table))
    name = split_header((*table.headers, "")[at])[0].casefold()
    if not name.startswith(("end", "duration")):
        raise DataError(
            f"The first column of times must be headed “{END}” or “{DURATION}”, with its unit in "
            "brackets."
        )
    profiles: dict[str, list[tuple[int, Sequence[str]]]] = {}
    label = ""
    for number, row in enumerate(table.rows, 1):
        if any(row):
            label = (row[0] or label) if at else ""
            profiles.setdefault(label, []).append((number, row))
    if "" in profiles and len(profiles) > 1:
        raise Unanswered("Name the profile of the first step.")
    return {
        label: _plan(table, rows, name.startswith("duration"), open_end)
        for label, rows in profiles.items()
    }


def _plan(
    table: Table, rows: list[tuple[int, Sequence[str]]], durations: bool, open_end: bool
) -> Plan:
    at, units = int(has_profiles(table)), stress_units(table)
    times: list[float] = []
    stresses: dict[str, list[Ramp]] = {name: [] for name in units}
    for number, row in rows:
        last = number == rows[-1][0]
        if not (last and (row[at].casefold() == NONE or (open_end and not row[at].strip()))):
            time = figure(row[at], f"Row {number}, {table.headers[at]}")
            if time is None:
                endless = ", or “none” if it had no set end" * last
                raise Unanswered(f"Row {number} of the steps needs its time{endless}.")
            if time <= (0 if durations or not times else times[-1]):
                raise DataError(
                    f"In row {number}, the step does not end after it starts. An end time counts "
                    f"from the start of the test. For lengths of steps, head the column {DURATION}."
                )
            times.append(time)
        for name, (j, *_) in zip(units, _stress_columns(table), strict=True):
            if not (ends := ends_of(row[j], f"Row {number}, {table.headers[j]}")):
                raise Unanswered(f"Row {number} of the steps needs its stress.")
            stresses[name].append(Ramp(*ends))
    if durations:  # In decimal arithmetic, 0.1 and 0.2 add up to the 0.3 that was meant.
        times = [float(total) for total in accumulate(Decimal(repr(each)) for each in times)]
    return Plan(
        times[: len(rows) - 1],
        times[-1] if len(times) == len(rows) else None,
        stresses.get("", stresses or None),
        stress_unit=units.get("", units or None),
        time_unit=time_unit_of(table),
    )


def can_be_shown(plans: Mapping[str, Plan]) -> bool:
    """A log has no steps, and one table has one set of headers."""
    kinds = {(p.time_unit, p.stress_unit, tuple(by_name(p.stresses))) for p in plans.values()}
    return len(kinds) == 1 and not any(map(readings, plans.values()))


def table_of(plans: Mapping[str, Plan], *, durations: bool = False) -> Table:
    """The inverse of `plans_in`."""
    first = next(iter(plans.values()))
    named, units = "" not in plans, by_name(first.stress_unit)
    headers = [PROFILE] * named + [header(DURATION if durations else END, first.time_unit)]
    for name in by_name(first.stresses) or [""]:
        headers.append(header(name or stress_label(name, units.get(name)), units.get(name)))
    rows = []
    for label, plan in plans.items():
        times = map(significant, plan.lengths) if durations else plan.ends.tolist()
        for time, *stresses in zip(times, *by_name(plan.stresses).values(), strict=True):
            cells = [NONE if time == float("inf") else typed(time), *map(_cell, stresses)]
            rows.append([label] * named + cells)
    return Table.of(headers, rows)


def _cell(stress: Any) -> str:
    ramp = isinstance(stress, Ramp)
    return f"{typed(stress.start)} to {typed(stress.end)}" if ramp else typed(stress)


def read_steps(content: bytes, **options: Any) -> tuple[dict[str, Plan], Sequence[str]]:
    """The plans in a file or a paste, in any layout that the reader knows, and its doubts."""
    where = {name: options.pop(name, None) for name in ("sheet", "encoding")}
    plans = plans_of(steps_grid(content, decimal=options.get("decimal"), **where), **options)
    if not can_be_shown(plans):
        raise DataError("A logged stress has no steps to show. Open it with its units, as data.")
    return dict(plans), plans.warnings


def block_of(text: str) -> list[list[str]]:
    """The cells of a paste. A spreadsheet parts them with tabs."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\n")
    decimals = all(re.fullmatch(r"\s*[-−]?\d+(,\d+)?\s*", line) for line in text.split("\n"))
    mark = next((each for each in "\t;" if each in text), "\t" if decimals else ",")
    try:
        return [row or [""] for row in csv.reader(io.StringIO(text), delimiter=mark)] or [[""]]
    except csv.Error:
        raise DataError("The pasted text is not a table. Copy the cells again.") from None


def has_headers(block: Sequence[Sequence[str]]) -> bool:
    """Whether a paste starts with words, over rows that have numbers."""

    def numbers(row: Sequence[str]) -> bool:
        return any(re.match(r"\s*[-−+<>]?[.,]?\d", cell) for cell in row)

    return not numbers(block[0]) and any(map(numbers, block[1:]))
