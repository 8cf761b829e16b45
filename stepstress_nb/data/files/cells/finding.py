"""Find the table of a sample among a workbook's sheets, and within a grid."""

from collections.abc import Collection

from ...errors import DataError
from .. import words
from .grid import Grid, quote
from .header import find_table, require_rows
from .lists import as_list, stacked
from .numerals import is_number, is_value
from .table import Table

_SIGNS = words.OUTCOMES | {"count", "cause", "cumulative"}


def sample_table(grid: Grid, named: Collection[object], decimal: str | None) -> Table:
    """`named` has the names of columns that the user gave, which show the header."""
    table = find_table(stacked(grid), _SIGNS, named, decimal)
    if grid.has_header:
        _require_real_names(table)
    elif not named:
        table = as_list(table)
    require_rows(table)
    return table


def holds_units(grid: Grid) -> bool:
    """Whether a sheet looks like a sample, rather than a plan or remarks."""
    table = find_table(grid, _SIGNS)
    if not table.body or not any(any(map(is_value, row)) for row in grid.rows):
        return False
    if table.header is None:
        return sum(any(map(is_number, row)) for row in grid.rows) > max(2, len(grid.rows) / 2)
    stressed = table.having("stress", "stress from", "stress to")
    stepped = table.having("step") and not table.having("serial") and len(table.having("time")) < 2
    is_plan = stressed and (stepped or not table.having("time", "inspection", "serial"))
    return bool(table.having(*_SIGNS) or (table.having(*words.TIMES) and not is_plan))


def holds_steps(grid: Grid) -> bool:
    """Whether a sheet looks like a table of steps."""
    table = find_table(grid, {"stress", "stress to"})
    timed = table.having(*words.TIMES) and not table.having(*_SIGNS)
    signs = table.having("stress", "stress to", "start", "end", "duration", "dwell")
    return bool(table.body and timed and signs)


def _require_real_names(table: Table) -> None:
    for position, name in enumerate(table.names):
        if is_number(name) and name != str(position):
            raise DataError(
                f"The column name {quote(name)} looks like the first row of data. Give the file "
                "itself, or make the DataFrame with header=None."
            )
