"""Read the saved format back, also after a spreadsheet has saved it again."""

from collections import defaultdict
from typing import Any

from ..columns import Cause
from ..errors import DataError
from ..plan import Plan
from ..sample import Sample
from . import words
from .grid import HEAD, Grid, quote
from .numerals import Numerals, marks_of
from .saved import END, HEADER, MARKER, VERSION, unprotect
from .table import Table

_TEXTS = ("name", "source", "stress_unit", "time_unit")
_NUMBERS = ("one_half", "end_time", "use_stress", "stop_at_failure", "rows", "units")
_LISTS = ("change_times", "stresses", "inspection_times")
_KEYS = (*_TEXTS, *_NUMBERS, *_LISTS, "notes", "simulated")
_REMEDY = "Use an undamaged copy of the file."


def is_saved(grid: Grid) -> bool:
    return _marker(grid) is not None


def saved_table(grid: Grid) -> tuple[Table, dict[str, Any]]:
    """The rows of a saved sample, and its settings with the Plan under "plan"."""
    top = _marker(grid) or 0
    # A spreadsheet may have put empty columns before the table.
    left = next(at for at, cell in enumerate(grid.rows[top]) if cell)
    if left and not any(any(row[:left]) for row in grid.rows[top:]):
        grid.rows[top:] = [row[left:] for row in grid.rows[top:]]
    rows = grid.rows
    version = words.key("".join(rows[top][1:2]))
    if version != str(VERSION):
        newer = version.isdecimal() and len(version) < 9 and int(version) > VERSION
        raise DataError(
            f"The file has format version {quote(version)}, and this stepstress_nb reads version "
            f"{VERSION}. " + ("A newer one wrote it: upgrade the package." if newer else _REMEDY)
        )
    ends = [at for at in range(top, len(rows)) if rows[at][0].lower() == END]
    if not ends:
        raise DataError(
            f"The saved sample is cut short: its last line, {END!r}, is missing. {_REMEDY}"
        )
    if ends[0] != len(rows) - 1:
        raise DataError(
            f"There is more after {END!r}, on {grid.place(ends[0] + 1)}. Keep one sample in a file."
        )
    header = next((at for at in range(top, ends[0]) if not rows[at][0].startswith("#")), ends[0])
    names = [cell.lower() for cell in rows[header] if cell]
    if not set(HEADER[:3]) <= set(names):
        raise DataError(
            f"The header {','.join(HEADER[:3])} is not on {grid.place(header)}. {_REMEDY}"
        )
    settings, numerals = _settings(grid, range(top + 1, header))
    names = [cell.lower() for cell in rows[header]]
    return Table(grid, names, header, list(range(header + 1, ends[0])), numerals), settings


def restore(grid: Grid) -> Sample:
    table, settings = saved_table(grid)
    time, status, count = (table.names.index(name) for name in HEADER[:3])
    meaning = {cell: words.key(cell) for cell in set(table.cells(status))}
    keys = [meaning[cell] for cell in table.cells(status)]
    failed = [key in words.FAILURE for key in keys]
    known = [flag or key in words.SURVIVOR for flag, key in zip(failed, keys, strict=True)]
    table.require(known, status, "must be 'failed' or 'suspended'. Correct that cell.")
    width = len(table.names)
    fits = [not any(grid.rows[row][width:]) for row in table.body]
    table.require(fits, time, f"starts a row with more cells than the header. {_REMEDY}")
    times, counts = table.numbers(time), table.numbers(count)
    table.require((counts >= 0) & (counts < 2**53), count, f"is not a number of units. {_REMEDY}")
    if (times.size, counts.sum()) != (settings["rows"], settings["units"]):
        raise DataError(
            f"The sample was saved with {settings['rows']:.0f} rows and {settings['units']:.0f} "
            f"units, but the file has {times.size} and {counts.sum():.0f}. Rows were lost or "
            "added. If that was on purpose, correct the lines '# rows' and '# units'."
        )
    causes = None
    if "cause" in table.names:
        cells = table.cells(column := table.names.index("cause"))
        read = {}
        for row, cell in enumerate(cells):
            if cell not in read:
                read[cell] = _cause(cell, table.place(column, row))
        causes = [read[cell] for cell in cells]
    about = {key: settings.get(key) for key in ("name", "source", "simulated")}
    return Sample(
        times,
        settings["plan"],
        failed=failed,
        counts=counts,
        causes=causes,
        notes=settings.get("notes", ()),
        **about,
    )


def _marker(grid: Grid) -> int | None:
    for at, row in enumerate(grid.rows[:HEAD]):
        if next(filter(None, row), "").lower().startswith(MARKER):
            return at
    return None


def _settings(grid: Grid, span: range) -> tuple[dict[str, Any], Numerals]:
    found: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for at in span:
        label, value, *rest = [*grid.rows[at], ""]
        key = label.lstrip("# ").lower()
        if key in ("name", "source", "notes") and value.startswith("[") and any(rest):
            # The quotes around a text with commas were lost.
            value, rest = ", ".join(filter(None, [value, *rest])), []
        if key not in _KEYS or any(rest) or (key in found and key not in (*_LISTS, "notes")):
            raise DataError(f"{quote(label)} on {grid.place(at)} is not a valid setting. {_REMEDY}")
        found[key].append((value, grid.place(at)))
    for key in ("one_half", "rows", "units"):
        if key not in found:
            raise DataError(f"The line '# {key}' of the saved sample is missing. {_REMEDY}")
    numerals = Numerals(marks_of(found["one_half"][0][0])[:1] or None)
    settings: dict[str, Any] = {"change_times": []}
    for key, entries in found.items():
        cells, places = zip(*entries, strict=True)
        values: list[Any]
        if key in _NUMBERS or key in _LISTS:
            values = numerals.read(cells, places.__getitem__).tolist()
        elif key == "simulated":
            values = [words.key(cells[0]) in words.YES]
        else:
            values = list(map(_text, cells, places))
        settings[key] = values if key in (*_LISTS, "notes") else values[0]
    if settings["one_half"] != 0.5:
        raise DataError(
            f"A spreadsheet has changed the numbers: '# one_half' is not 0.5. {_REMEDY}"
        )
    planned = (*_LISTS, "end_time", "use_stress", "stop_at_failure", "stress_unit", "time_unit")
    settings["plan"] = Plan(**{key: settings[key] for key in planned if key in settings})
    return settings, numerals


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
