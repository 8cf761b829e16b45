"""Read the saved format back, also after a spreadsheet has saved it again."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from ..columns import Cause
from ..errors import DataError
from ..plan import Plan
from ..sample import Sample
from ..stresses import Log, Ramp
from . import words
from .cells.grid import HEAD, Grid, quote
from .cells.numerals import Numerals, marks_of
from .cells.table import Table
from .saved import END, HEADER, MARKER, PLAN_LISTS, PLAN_NUMBERS, VERSION, unprotect

_TEXTS = ("name", "source", "notes", "simulated", "time_unit", "stress_name", "stress_unit")
_NUMBERS = ("one_half", "group", "plan_of_group", "rows", "units", "readings", "use_stress")
_REPEATED = ("notes", "stresses", "at", *PLAN_LISTS)
_OF_A_STRESS = ("stress_name", "stress_unit", "use_stress", "stresses")
_REMEDY = "Use an undamaged copy of the file."

# The lines of one group, by their label and the number of the stress that they describe.
_Lines = dict[tuple[str, int], list[int]]


def is_saved(grid: Grid) -> bool:
    return _marker(grid) is not None


def saved_table(grid: Grid) -> tuple[Table, list[dict[str, Any]]]:
    """The rows of a saved file, and each group's settings with its Plan under "plan"."""
    top = _marker(grid) or 0
    # A spreadsheet may have put empty columns before the table.
    left = next(at for at, cell in enumerate(grid.rows[top]) if cell)
    if left and not any(any(row[:left]) for row in grid.rows[top:]):
        grid.rows[top:] = [row[left:] for row in grid.rows[top:]]
    rows = grid.rows
    version = words.key("".join(rows[top][1:2]))
    if version not in map(str, range(1, VERSION + 1)):
        newer = version.isdecimal() and len(version) < 9 and int(version) > VERSION
        raise DataError(
            f"The file has format version {quote(version)}, and this stepstress_nb reads up to "
            f"version {VERSION}. "
            + ("A newer one wrote it: upgrade the package." if newer else _REMEDY)
        )
    ends = [at for at in range(top, len(rows)) if rows[at][0].lower() == END]
    if not ends:
        raise DataError(
            f"The saved sample is cut short: its last line, {END!r}, is missing. {_REMEDY}"
        )
    if ends[0] != len(rows) - 1:
        raise DataError(
            f"There is more after {END!r}, on {grid.place(ends[0] + 1)}. Keep one sample in a "
            "file, or save several with write_samples."
        )
    header = next((at for at in range(top, ends[0]) if not rows[at][0].startswith("#")), ends[0])
    names = [cell.lower() for cell in rows[header] if cell]
    if not set(HEADER) <= set(names):
        raise DataError(f"The header {','.join(HEADER)} is not on {grid.place(header)}. {_REMEDY}")
    settings, numerals = _settings(grid, range(top + 1, header))
    names = [cell.lower() for cell in rows[header]]
    return Table(grid, names, header, list(range(header + 1, ends[0])), numerals), settings


def restore(grid: Grid) -> list[Sample]:
    table, groups = saved_table(grid)
    time, status, count = (table.columns[table.names.index(name)] for name in HEADER)
    failed = status.map(lambda cell: words.key(cell) in words.FAILURE, bool)
    known = failed | status.map(lambda cell: words.key(cell) in words.SURVIVOR, bool)
    status.require(known, "must be 'failed' or 'suspended'. Correct that cell.")
    for row in table.body:
        if any(grid.rows[row][len(table.names) :]):
            raise DataError(f"There are more cells on {grid.place(row)} than names. {_REMEDY}")
    times, counts = time.numbers(), count.numbers()
    count.require((counts >= 0) & (counts < 2**53), f"is not a number of units. {_REMEDY}")
    after, entered = _optional(table, "after", times), _optional(table, "entered", 0 * times)
    causes, serials = _labels(table, "cause", _cause), _labels(table, "serial", _text)
    member = _optional(table, "group", np.full(times.size, float(len(groups) == 1)))
    stray = f"is in none of the file's {len(groups)} groups. Correct the column 'group'."
    time.require(np.isin(member, np.arange(len(groups)) + 1), stray)
    samples = []
    for number, settings in enumerate(groups, 1):
        own = member == number
        if (own.sum(), counts[own].sum()) != (settings["rows"], settings["units"]):
            raise DataError(
                f"Group {number} was saved with {settings['rows']:.0f} rows and "
                f"{settings['units']:.0f} units, but the file has {own.sum()} and "
                f"{counts[own].sum():.0f}. Rows were lost or added. If that was on purpose, "
                "correct the lines '# rows' and '# units'."
            )
        simulated = settings.get("simulated")
        samples.append(
            Sample(
                times[own],
                settings["plan"],
                failed=failed[own],
                counts=counts[own],
                causes=None if causes is None else causes[own],
                after=after[own] if (after[own] != times[own]).any() else None,
                entered=entered[own],
                serials=None if serials is None else serials[own],
                name=settings.get("name"),
                source=settings.get("source"),
                simulated=None if simulated is None else words.key(simulated) in words.YES,
                notes=settings.get("notes", ()),
            )
        )
    return samples


def _optional(table: Table, name: str, default: Any) -> Any:
    if name not in table.names:
        return default
    column = table.columns[table.names.index(name)]
    empty = column.where(lambda cell: not cell)
    return np.where(empty, default, column.numbers(empty))


def _labels(table: Table, name: str, read: Callable[[str, str], Cause]) -> Any:
    if name not in table.names:
        return None
    column = table.columns[table.names.index(name)]
    codes, cells = column.distinct
    places = map(column.place, np.unique(codes, return_index=True)[1])
    return np.array(list(map(read, cells, places)), dtype=object)[codes]


def _marker(grid: Grid) -> int | None:
    for at, row in enumerate(grid.rows[:HEAD]):
        if next(filter(None, row), "").lower().startswith(MARKER):
            return at
    return None


def _settings(grid: Grid, span: range) -> tuple[list[dict[str, Any]], Numerals]:
    groups: list[_Lines] = [defaultdict(list)]
    stress = 0
    for at in span:
        label = grid.rows[at][0]
        key = label.lstrip("# ").lower()
        if key == "group":
            groups, stress = [*groups, defaultdict(list)], 0
        stress += key == "stress_name"
        lines = groups[-1][key, stress if key in _OF_A_STRESS else 0]
        if key not in _REPEATED and (lines or key not in (*_TEXTS, *_NUMBERS, *PLAN_NUMBERS)):
            raise _invalid(grid, at)
        lines.append(at)
    half = _required(groups[0], "one_half")[0]
    numerals = Numerals(marks_of("".join(grid.rows[half][1:2]))[:1] or None)
    if _values(grid, "one_half", [half], numerals) != 0.5:
        raise DataError(
            f"A spreadsheet has changed the numbers: '# one_half' is not 0.5. {_REMEDY}"
        )
    found: list[dict[str, Any]] = []
    for group in groups[1:] or groups:
        _required(group, "rows"), _required(group, "units")
        parts: dict[int, dict[str, Any]] = defaultdict(dict)
        for (key, stress), lines in group.items():
            parts[stress][key] = _values(grid, key, lines, numerals)
        settings = parts.pop(0)
        earlier = {number: each["plan"] for number, each in enumerate(found, 1)}
        shared = settings.get("plan_of_group")
        if settings.get("group", 1) != len(found) + 1 or shared not in (None, *earlier):
            raise DataError(f"The lines of group {len(found) + 1} are out of order. {_REMEDY}")
        settings["plan"] = earlier[shared] if shared else _plan(settings, list(parts.values()))
        found.append(settings)
    return found, numerals


def _required(group: _Lines, key: str) -> list[int]:
    if (key, 0) not in group:
        raise DataError(f"The line '# {key}' of the saved sample is missing. {_REMEDY}")
    return group[key, 0]


def _invalid(grid: Grid, at: int) -> DataError:
    label = quote(grid.rows[at][0])
    return DataError(f"{label} on {grid.place(at)} is not a valid setting. {_REMEDY}")


def _values(grid: Grid, key: str, lines: list[int], numerals: Numerals) -> Any:
    rows = [grid.rows[at][1:] for at in lines]
    if key in _TEXTS:
        # The quotes around a text with commas may have been lost.
        for at, row in zip(lines, rows, strict=True):
            if any(row[1:]) and not row[0].startswith("["):
                raise _invalid(grid, at)
        texts = (", ".join(filter(None, row)) for row in rows)
        values: list[Any] = list(map(_text, texts, map(grid.place, lines)))
    else:
        most = {"stresses": 2, "at": sum(map(bool, rows[0]))}.get(key, 1)
        for at, row in zip(lines, rows, strict=True):
            if any(row[most:]) or not row or (key == "at" and len(row) < most):
                raise _invalid(grid, at)
        if key == "stresses":  # a constant stress is a ramp that ends where it starts
            rows = [[row[0], "".join(row[1:2]) or row[0]] for row in rows]
        columns = [
            numerals.read([row[at] for row in rows], lambda row: grid.place(lines[row]))
            for at in range(max(most, 1))
        ]
        if key == "at":
            return columns
        values = list(map(Ramp, *columns)) if key == "stresses" else columns[0].tolist()
    return values if key in _REPEATED else values[0]


def _plan(settings: dict[str, Any], named: list[dict[str, Any]]) -> Plan:
    stresses = named or [settings]
    if "at" in settings or "readings" in settings:
        times, *logs = settings.get("at", [[]])
        if (len(times), len(logs)) != (settings.get("readings"), len(stresses)):
            raise DataError(f"Readings of the logged stress were lost or added. {_REMEDY}")
        for stress, values in zip(stresses, logs, strict=True):
            stress["stresses"] = [Log(times, values)]
    given = {key: settings.get(key) for key in ("inspection_times", "time_unit", *PLAN_NUMBERS)}
    for key in _OF_A_STRESS[1:]:
        by_name = {stress["stress_name"]: stress[key] for stress in named if key in stress}
        given[key] = by_name or settings.get(key)
    return Plan(settings.get("change_times", []), **given)


def _text(cell: str, place: str) -> str:
    try:
        return unprotect(str(cell))
    except ValueError:
        raise DataError(f"The text {quote(cell)} on {place} is damaged. {_REMEDY}") from None


def _cause(cell: str, place: str) -> Cause:
    digits = cell.replace(",", ".").removesuffix(".0").removesuffix(".00")
    if digits.removeprefix("-").isdecimal() and len(digits) < 320:
        return int(digits)
    return _text(cell, place) or None
