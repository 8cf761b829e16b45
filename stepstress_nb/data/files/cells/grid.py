"""The cells of a source as text, before anything is known about their meaning."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...checks import Floats, Ints
from ...errors import DataError
from ...sizes import MAX_CELLS, MAX_COLUMNS, MAX_ROWS

# A header, and the evidence for a separator, are looked for in this many rows that are not empty.
HEAD = 200
# A quarter of the memory that Python's own strings take.
TEXT = np.dtypes.StringDType()
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"

NO_VALUE = "(a formula with no saved value"

Cells = Sequence[str]


class Stored(str):
    """A cell that its source held as a number, so that its point is surely a decimal point."""

    __slots__ = ()


class Shown(str):
    """A stored number with the sign that its format shows, as in 85% or 1000+."""

    __slots__ = ()


class Packed(NamedTuple):
    """The cells of a column: a stored number, or where that is NaN the text that a code names."""

    stored: Floats
    codes: Ints
    texts: Any

    @classmethod
    def of(cls, cells: Iterable[str]) -> "Packed":
        cells, index = list(cells), {"": 0}
        stored = [float(cell) if type(cell) is Stored else np.nan for cell in cells]
        codes = [
            0 if type(cell) is Stored else index.setdefault(cell, len(index)) for cell in cells
        ]
        return cls(np.array(stored, float), np.array(codes, np.int32), list(index))

    @classmethod
    def join(cls, parts: Sequence["Packed"]) -> "Packed":
        if len(parts) == 1:
            return parts[0]
        offsets = np.cumsum([0, *(len(part.texts) for part in parts)], dtype=np.int32)
        return cls(
            compact(np.concatenate([part.stored for part in parts])),
            np.concatenate([part.codes + at for part, at in zip(parts, offsets, strict=False)]),
            np.concatenate([np.asarray(part.texts, TEXT) for part in parts]),
        )

    def take(self, rows: Any) -> "Packed":
        return Packed(compact(self.stored[rows]), self.codes[rows], self.texts)

    def cell(self, row: int) -> str:
        number = self.stored[row]
        return self.texts[self.codes[row]] if np.isnan(number) else as_cell(number)


def compact(stored: Floats) -> Floats:
    """A column with no stored number needs no memory for them."""
    return np.broadcast_to(np.nan, stored.size) if np.isnan(stored).all() else stored


class Bulk(NamedTuple):
    """The plain rows in the middle of a long table, which are kept by column."""

    columns: list[Packed]
    lines: Ints


@dataclass
class Grid:
    """The rows that are not empty, each with its line number in the source.

    Of a long table, `rows` has the top, the foot and whatever may not be data.
    """

    rows: list[Cells]
    lines: list[int]
    line_word: str = "line"
    separator: str | None = None
    has_header: bool = False
    sheet: str | None = None
    notes: list[str] = field(default_factory=list)
    bulk: Bulk | None = None
    #: The line and the column of each cell that takes its value from a merged cell above.
    merged: set[tuple[int, int]] = field(default_factory=set)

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
    if isinstance(value, datetime.timedelta | np.timedelta64):
        return "" if pd.isna(value) else str(pd.Timedelta(value))
    if isinstance(value, bool | np.bool_):
        return str(value)
    if isinstance(value, float | int | np.integer | np.floating):
        if value != value:
            return ""
        # A long serial number would lose its last digits as a float.
        exact = (
            np.isfinite(value)
            if isinstance(value, float | np.floating)
            else abs(int(value)) < 2**53
        )
        return Stored(str(value).removesuffix(".0")) if exact else str(value)
    return "" if pd.isna(value) is True else str(value).strip()
