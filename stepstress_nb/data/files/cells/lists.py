"""Recognise blocks of bare times, as printed in a paper, and make each one column."""

import re
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from .. import words
from .grid import HEAD, Cells, Grid, require_size
from .numerals import is_number, rough
from .table import Table, is_serial


def stacked(grid: Grid) -> Grid:
    """Times side by side under stresses such as '85 °C', as a column of each."""
    top = next((at for at, row in enumerate(grid.rows[:HEAD]) if _are_stresses(row)), None)
    if top is None or grid.bulk or any(any(map(is_number, row)) for row in grid.rows[:top]):
        return grid
    names, body = grid.rows[top], grid.rows[top + 1 :]
    fits = (
        name and is_number(cell) for row in body for name, cell in zip_longest(names, row) if cell
    )
    if not body or not all(fits):
        return grid
    cells = [
        ((name, row[at]), line)
        for at, name in enumerate(names)
        for row, line in zip(body, grid.lines[top + 1 :], strict=True)
        if any(row[at : at + 1])
    ]
    grid.notes.append("Each column was read as the times at the stress that heads it.")
    rows = [*grid.rows[:top], ("stress", "time"), *(row for row, _ in cells)]
    return replace(grid, rows=rows, lines=[*grid.lines[: top + 1], *(line for _, line in cells)])


def _are_stresses(row: Cells) -> bool:
    found = [re.fullmatch(r"-?\d[\d.,]* ?(\D{1,6})", cell) for cell in row[:HEAD] if cell]
    units = {each and words.stress_unit(each[1]) for each in found}
    return len(found) > 1 and len(units) == 1 and None not in units


def as_list(table: Table) -> Table:
    """The table as one column if all its cells are times, and otherwise as it is."""
    if not table.body or table.grid.bulk or _has_named_columns(table) or not _is_list(table):
        return table
    grid, first = table.grid, table.body[0]
    require_size(rows=sum(map(len, grid.rows)))
    rows, lines = grid.rows[:first], grid.lines[:first]
    for at in table.body:
        cells = [cell for cell in grid.rows[at] if cell]
        remark = cells[0].startswith("#") or not any(map(is_number, cells[:2]))
        for cell in [" ".join(cells)] if remark else cells:
            rows.append([cell])
            lines.append(grid.lines[at])
    grid.rows, grid.lines = rows, lines
    grid.notes.append("The numbers were read as one list of times, not as columns.")
    name = "column 1" if table.header is None else " ".join(filter(None, rows[table.header]))
    return Table(grid, [name], table.header, list(range(first, len(rows))), table.numerals)


def _has_named_columns(table: Table) -> bool:
    """Whether the line above the numbers names columns, rather than being a title."""
    if table.header is None:
        return False
    names = [name for name in table.grid.rows[table.header] if name]
    if table.grid.separator != " " or len(names) == 1:
        return len(names) > 1
    return len(names) == len(table.grid.rows[table.body[0]]) or bool(
        table.having("status", "count", "cause", "survived", "survivors")
    )


def _is_list(table: Table) -> bool:
    block = [[cell for cell in table.grid.rows[row][:HEAD] if cell] for row in table.body[:HEAD]]
    block = [row for row in block if row and is_number(row[0])]
    across = np.array([rough(cell) for row in block for cell in row])
    if across.size == len(block) or not np.isfinite(across).mean() >= 0.8:
        return False
    width = max(map(len, block))
    if len(block) == 1:
        # 1,5 may be one number.
        return width > 2 or table.grid.separator != "," or "." in "".join(block[0])
    columns = [np.array([rough(row[at]) for row in block if at < len(row)]) for at in range(width)]
    down = np.concatenate(columns)
    # Labels, status codes and counts betray a table.
    coded = any(is_serial(c) or (c.size > 1 and set(c) <= {0, 1, 2}) for c in columns)
    wholes = [c == np.floor(c) for c in columns if c.size > 1]
    coded = coded or (width < 4 and any(map(np.all, wholes)) and not all(map(np.any, wholes)))
    if not (across[1:] < across[:-1]).any():
        return width > 3 or not coded
    if coded or width == 2 or any(np.unique(c).size <= c.size / 2 for c in columns):
        return False
    ragged = len(block[-1]) < width and all(len(row) == width for row in block[:-1])
    fractional = all((c != np.floor(c)).any() for c in columns)
    return ragged or fractional or not (down[1:] < down[:-1]).any()
