"""A first look at a source, for choosing its sheet and columns."""

from dataclasses import dataclass, field

from ..errors import DataError
from ..plan import Plan
from . import layout, workbook
from .grid import Cells
from .restore import is_saved, saved_table
from .samples import suits
from .saved import HEADER
from .sources import Source, fetch, load


@dataclass
class Preview:
    """What could be learnt about a source before `problem`, if there was one, stopped it."""

    sheets: list[str] = field(default_factory=list)
    sheet: str | None = None
    columns: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    # Column names by role. The roles time, status, count and cause are options of read_sample;
    # start, failures and survivors belong to tables of counts, and are found by their headers.
    chosen: dict[str, str] = field(default_factory=dict)
    plan: Plan | None = None
    problem: str | None = None


def preview(
    source: Source,
    *,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    rows: int = 10,
) -> Preview:
    """Look at a source without reading its values. Bad data never raises."""
    found = Preview()
    try:
        content, _ = fetch(source)
        if isinstance(content, bytes) and workbook.is_zip(content):
            found.sheets = workbook.sheet_names(content)
        grid = load(content, suits, sheet=sheet, decimal=decimal, encoding=encoding)
        found.sheet = grid.sheet
        # Until a table is found, the first lines are shown as they are.
        width = min(max(map(len, grid.rows[:rows]), default=0), 50)
        _show(found, [f"column {at + 1}" for at in range(width)], grid.rows[:rows])
        if saved := is_saved(grid):
            table, settings = saved_table(grid)
            found.plan = settings[0]["plan"]
        else:
            table = layout.sample_table(grid, {}, decimal)
        _show(found, table.names, [grid.rows[row] for row in table.body[:rows]])
        columns = {
            name: table.names.index(name)
            for name in (*HEADER, "cause")
            if saved and name in table.names
        }
        try:
            if not saved:
                layout.choose(table, {}, False, columns)
        finally:
            found.chosen = {role: table.names[at] for role, at in columns.items()}
    except DataError as error:
        found.problem = str(error)
    return found


def _show(found: Preview, names: list[str], rows: list[Cells]) -> None:
    found.columns = list(map(str, names))
    found.rows = [[*map(str, row), *[""] * len(names)][: len(names)] for row in rows]
