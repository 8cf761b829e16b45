"""The cells of a source as text, before anything is known about their meaning."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError
from ..sizes import MAX_CELLS, MAX_COLUMNS, MAX_ROWS

# A header, and the evidence for a separator, are looked for in this many rows that are not empty.
HEAD = 200
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"

Cells = Sequence[str]


class Stored(str):
    """A cell that its source held as a number, so that its point is surely a decimal point."""

    __slots__ = ()


@dataclass
class Grid:
    """The rows that are not empty, each with its line number in the source."""

    rows: list[Cells]
    lines: list[int]
    line_word: str = "line"
    separator: str | None = None
    has_header: bool = False
    sheet: str | None = None
    notes: list[str] = field(default_factory=list)

    def place(self, row: int) -> str:
        return f"{self.line_word} {self.lines[row]}"


def quote(cell: object) -> str:
    """A cell as it is shown in a message."""
    text = str(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listing(cells: Iterable[object], most: int = 12) -> str:
    found = list(cells)
    more = f" and {len(found) - most} more" if len(found) > most else ""
    return ", ".join(map(quote, found[:most])) + more


def visible(text: str) -> str:
    for character in _INVISIBLE:
        text = text.replace(character, "")
    return text


def require_size(rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    for found, most, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (cells, MAX_CELLS, "cells"),
    ):
        if found > most:
            raise DataError(
                f"The table has more than {most:,} {what}, which is the limit. Keep only the "
                "columns that are needed, and group equal rows with a count column."
            )


def as_cell(value: Any) -> str:
    if isinstance(value, str):
        return visible(value).strip()
    if isinstance(value, bool | np.bool_ | datetime.timedelta | np.timedelta64):
        return str(value)
    if isinstance(value, float | int | np.integer | np.floating):
        return Stored(str(value).removesuffix(".0")) if value == value else ""
    return "" if pd.isna(value) is True else str(value).strip()


def from_frame(frame: pd.DataFrame) -> Grid:
    require_size(len(frame), frame.shape[1], frame.size)
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    names = [
        " ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns
    ]
    # Through numpy a float32 prints its own digits, and not those of the nearest float64.
    columns = [
        map(as_cell, column.to_numpy() if column.dtype == np.float32 else column.tolist())
        for _, column in frame.items()
    ]
    grid = Grid([[as_cell(name) for name in names]], [0], "row", has_header=True)
    for line, row in enumerate(zip(*columns, strict=True), 1):
        if any(row):
            grid.rows.append(row)
            grid.lines.append(line)
        elif len(row) == 1:
            raise DataError(f"The value on row {line} is missing. Fill it in, or delete that row.")
    if empty := len(frame) + 1 - len(grid.rows):
        grid.notes.append(f"{empty} row(s) of the DataFrame are empty, and hold no unit.")
    return grid
