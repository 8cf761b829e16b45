"""Keep the middle of a long table by column, as pandas gives it, and never row by row."""

import io
import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ...checks import Flags, Ints
from ...errors import DataError
from .. import words
from .grid import HEAD, TEXT, Bulk, Cells, Grid, Packed, as_cell, require_size
from .numerals import is_number, marks_of

#: The characters from which a text is long.
LONG = 200_000
_CHUNK = 1 << 23
# Before pandas 3.1, the last digit of a number was right only on request.
_EXACT: dict[str, Any] = (
    {"float_precision": "round_trip"}
    if tuple(map(int, re.findall(r"\d+", pd.__version__)[:2])) < (3, 1)
    else {}
)
# How comments and totals start. `Table.trim` judges such rows one by one.
_ASIDES = ("#", "/", "tot", "sum", "sub", "ges", "gra")
# The kinds of column. Texts either recur or are all different.
_WORDS, _NAMES = "words", "names"
# Words that pandas reads fastest, as categories, unless it takes them for numbers: 01 would be 1.
_CATEGORIES = "categories"
# pandas reads these as numbers, which is fast, but forgets how they were spelled.
_DECIMALS, _WHOLES, _SERIALS = "decimals", "whole numbers", "serial numbers"
# Numbers that recur may be codes, such as the causes 1.1 and 1.10, and so they stay text unless
# there turn out to be many.
_DECIMAL_CODES, _WHOLE_CODES = "decimal codes", "whole codes"
_MANY, _MOST_CODES = {_DECIMAL_CODES: _DECIMALS, _WHOLE_CODES: _WHOLES}, 2000


def from_text(
    grid: Grid, text: str, start: int, line: int, separator: str, decimal: str | None
) -> tuple[int, int]:
    """Add the text from `start`, less its last lines, to the grid. Return the next place and line.

    Nothing is added if the rows are not as regular as those that the grid ends with.
    """
    stop = len(text)
    for _ in range(HEAD):
        stop = max(text.rfind("\n", start, stop - 1) + 1, start + 1)
    seen = grid.rows[-HEAD:]
    width = Counter(map(len, seen)).most_common(1)[0][0]
    seen = [row for row in seen if len(row) == width]
    spaced = separator[0] == " "
    if stop <= start + 1 or (spaced and any(" " in cell for row in seen for cell in row)):
        return start, line
    if width > 3 and all(is_number(cell) and "." in cell for row in seen for cell in row):
        return start, line  # a block of times, not columns
    heads = [[cell for cell in cells if cell] for cells in zip(*seen, strict=True)]
    marks = [_mark(cells, decimal) for cells in heads]
    mark = next((each for each in marks if each in (".", ",") and each != separator), ".")
    options = {"sep": r"\s+" if spaced else separator.replace("\0", "\x1f"), "decimal": mark}
    # A sorted file may start with equal times, so lines from all over it show what recurs.
    places = np.linspace(start, stop - 1, HEAD).astype(int).tolist()
    spread = (text[text.rfind("\n", 0, at) + 1 : text.find("\n", at)] for at in places)
    others = [
        row for each in spread if len(row := each.split(None if spaced else separator)) == width
    ]
    kinds = []
    for at, cells in enumerate(heads):
        few = max(len(set(cells)), len({row[at] for row in others})) <= HEAD / 2
        kinds.append(_kind(cells, marks[at], mark, few, _is_serial(grid, at, width)))
    holds = cache(lambda pattern: re.search(pattern, text) is not None)
    if _SERIALS in kinds and _has_padded_number(text, separator):
        kinds = [_NAMES if kind == _SERIALS else kind for kind in kinds]
    while True:
        try:
            chunks = [_parse(chunk, kinds, options, holds) for chunk in _chunks(text, start, stop)]
        except _Misjudged as error:
            kinds = error.args[0]
            continue
        except (ValueError, pd.errors.ParserWarning):
            return start, line
        parts = [list(each) for each in zip(*chunks, strict=True)]
        del chunks
        columns = [Packed.join(parts.pop(0)) for _ in range(width)]
        lines, last = _lines(columns, line, separator, text.find('"', start, stop) >= 0)
        _add(grid, columns, lines)
        return stop, last


def from_frame(frame: pd.DataFrame) -> Grid:
    require_size(len(frame), frame.shape[1], frame.size)
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    names = [
        " ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns
    ]
    grid = Grid([[as_cell(name) for name in names]], [0], "row", has_header=True)
    columns = [_pack(column, typed=False) for _, column in frame.items()]
    lines = np.arange(1, len(frame) + 1)
    if columns:
        _add(grid, columns, lines, (lines <= 5 * HEAD) | (lines > len(frame) - HEAD))
    kept = np.append(grid.lines, grid.bulk.lines if grid.bulk else [])
    if (empty := len(frame) + 1 - kept.size) and len(columns) == 1:
        row = np.setdiff1d(lines, kept)[0]
        raise DataError(f"The value on row {row} is missing. Fill it in, or delete that row.")
    if empty:
        grid.notes.append(f"{empty} row(s) of the DataFrame are empty, and hold no unit.")
    return grid


def require_no_swallowed_rows(row: Cells, separator: str, line: int) -> None:
    for cell in row:
        for later in cell.split("\n")[1:]:
            pieces = [piece.strip(' "') for piece in later.split(separator)]
            if len(pieces) >= min(2, len(row)) and any(map(is_number, pieces)):
                raise DataError(
                    f'A quotation mark (") on line {line} is not closed on that line, and takes '
                    "the rows below it into one cell. Remove it, or close it."
                )


class _Misjudged(Exception):
    """A column goes on otherwise than it starts. The argument has the kinds to try next."""


def _kind(cells: list[str], own: str | None, mark: str, few: bool, serial: bool) -> str:
    """How to parse a column, going by its top, whose cells prove the decimal mark `own`."""
    if own not in (mark, ""):
        return _CATEGORIES if few else _NAMES
    if few:
        return _DECIMAL_CODES if own else _WHOLE_CODES
    if serial:
        return _SERIALS if all(map(str.isdigit, cells)) else _NAMES
    return _DECIMALS if own else _WHOLES


def _is_serial(grid: Grid, at: int, width: int) -> bool:
    rows = (row for row in grid.rows[:HEAD] if len(row) == width and not any(map(is_number, row)))
    return any(words.hint(row[at]) == "serial" for row in rows)


def _has_padded_number(text: str, separator: str) -> bool:
    """Whether a cell may start as 007 or +7 do. A regular expression takes ten times as long."""
    for at in range(0, len(text), _CHUNK):
        codes = np.frombuffer(text[at : at + _CHUNK + 2].encode(), np.uint8)
        starts = np.zeros(codes[2:].size, bool)
        for before in f'{separator[0]}\n" '.encode():
            starts |= codes[:-2] == before
        starts &= (codes[1:-1] == ord("0")) | (codes[1:-1] == ord("+"))
        if (starts & (codes[2:] >= ord("0")) & (codes[2:] <= ord("9"))).any():
            return True
    return False


def _mark(cells: list[str], decimal: str | None) -> str | None:
    """The decimal mark that a column's top proves: "" for whole numbers, and None for text."""
    cells = [cell for cell in cells if not words.is_blank(cell)]
    if cells and all(re.fullmatch(r"-?(?:0|[1-9]\d{0,14})", cell) for cell in cells):
        return decimal or ""
    found = {marks_of(cell) for cell in cells if not cell.isdigit()} - {".,"}
    return found.pop() if len(found) == 1 and found <= {decimal or ".", decimal or ","} else None


def _chunks(text: str, start: int, stop: int) -> Iterable[bytes]:
    """Pieces of whole rows, so that pandas never holds much of the file as Python objects."""
    while start < stop:
        end = text.find("\n", start + _CHUNK, stop) + 1 or stop
        open_ = end < stop and text.count('"', start, end) % 2
        while open_ and end < stop:
            after = text.find("\n", end, stop) + 1
            open_, end = not text.count('"', end, after) % 2, after
        yield text[start:end].encode()
        start = end


def _parse(
    chunk: bytes, kinds: list[str], options: dict[str, str], holds: Callable[[str], bool]
) -> list[Packed]:
    """`holds` says whether a pattern occurs anywhere in the file."""
    numbers = [at for at, kind in enumerate(kinds) if kind in (_DECIMALS, _WHOLES, _SERIALS)]
    frame = pd.read_csv(
        io.BytesIO(chunk),
        header=None,
        names=range(len(kinds)),
        dtype={
            at: "category" if kind == _CATEGORIES else object
            for at, kind in enumerate(kinds)
            if at not in numbers
        },
        keep_default_na=False,
        na_values={at: [""] for at in numbers},
        skip_blank_lines=False,
        skipinitialspace=True,
        low_memory=False,
        **options,
        **_EXACT,
    )
    if not isinstance(frame.index, pd.RangeIndex):
        raise ValueError("The first row has more cells than the others.")
    columns, better = [], list(kinds)
    for at, kind in enumerate(kinds):
        column = frame[at]
        if kind == _CATEGORIES:
            if all(isinstance(text, str) for text in column.cat.categories):
                codes = column.cat.codes.to_numpy(np.int32) + 1
                columns.append(_of_texts(codes, ["", *column.cat.categories]))
            else:
                better[at] = _WORDS
            continue
        if kind in (_WORDS, *_MANY):
            codes, texts = pd.factorize(column.to_numpy())
            columns.append(_of_texts(codes.astype(np.int32) + 1, ["", *texts]))
            better[at] = _MANY.get(kind, kind) if texts.size > _MOST_CODES else kind
            continue
        columns.append(_pack(column, typed=True))
        # Whole numbers at the top say nothing of what a later 1.000 means.
        if column.dtype.kind == "f" and (
            kind == _SERIALS or (kind == _WHOLES and holds(r"\d[.,]\d{3}\b"))
        ):
            better[at] = _NAMES if kind == _SERIALS else _WORDS
    if better != kinds:
        raise _Misjudged(better)
    return columns


def _pack(column: pd.Series, typed: bool) -> Packed:
    """`typed` says that whatever is not a number came from text."""
    size = len(column)
    if column.dtype in (np.float64, np.int64):
        stored = column.to_numpy(float)
        if not (np.abs(stored) >= 2**53).any():
            return Packed(stored, np.zeros(size, np.int32), [""])
    if not typed or column.dtype.kind != "O":
        # Through numpy a float32 prints its own digits, and not those of the nearest float64.
        values = column.to_numpy() if column.dtype == np.float32 else column.tolist()
        return Packed.of(map(as_cell, values))
    return _of_texts(np.arange(size, dtype=np.int32), column.to_numpy(object, na_value=""))


def _of_texts(codes: Ints, texts: Any) -> Packed:
    stripped = np.strings.strip(np.asarray(texts, TEXT))
    return Packed(np.broadcast_to(np.nan, codes.size), codes, stripped)


def _lines(columns: list[Packed], line: int, separator: str, quoted: bool) -> tuple[Ints, int]:
    """The line on which each row starts, and the last line. A quoted cell may take several."""
    lines = np.arange(columns[0].codes.size) + line + 1
    if not quoted:
        return lines, int(lines[-1])
    more = sum(np.strings.count(np.asarray(c.texts, TEXT), "\n")[c.codes] for c in columns)
    ends = lines + np.cumsum(more)
    for row in np.flatnonzero(more).tolist():
        cells = [column.cell(row) for column in columns]
        require_no_swallowed_rows(cells, separator, ends[row] - np.asarray(more)[row])
    return ends - more, int(ends[-1])


def _add(grid: Grid, columns: list[Packed], lines: Ints, loose: Flags | bool = False) -> None:
    """Put plain rows in the grid's bulk. Those that may be no data, or are `loose`, stay rows."""
    plain = np.zeros(lines.size, bool)
    for stored, _, _ in columns:
        plain |= ~np.isnan(stored)
    for _, codes, texts in [] if plain.all() else columns:
        plain |= np.char.isdigit(np.array([text[:1] for text in texts]))[codes]
    _, codes, texts = columns[0]
    # The first three letters as numbers, in small case, which compare far faster than text.
    letters = np.asarray(texts, "U3").view(np.uint32).reshape(-1, 3).T | 32
    starts = (zip(letters, map(ord, start), strict=False) for start in _ASIDES)
    aside = np.any(
        [np.all([own == code for own, code in start], axis=0) for start in starts], axis=0
    )
    plain &= ~(aside[codes] | loose)
    for row in np.flatnonzero(~plain).tolist():
        if any(cells := tuple(column.cell(row) for column in columns)):
            grid.rows.append(cells)
            grid.lines.append(int(lines[row]))
    if plain.all():
        grid.bulk = Bulk(columns, lines)
    elif plain.any():
        grid.bulk = Bulk([column.take(plain) for column in columns], lines[plain])
