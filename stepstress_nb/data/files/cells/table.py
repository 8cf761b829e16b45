"""Named columns, with the rows of data told apart from comments, totals and footers."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...checks import Floats, Ints
from ...errors import WARNING, DataError
from .. import words
from . import stamps
from .column import Column
from .grid import HEAD, TEXT, Cells, Grid, Packed, compact, listing, quote
from .numerals import Numerals, is_number, is_value

_TOTAL = re.compile(
    r"(?i)(?:grand |sub-? ?)?(?:totals?|summe|sum|gesamt)"
    r"(?: (?:of|all|no\.?|number|units|failed|failures|tested|count|time|hours|rows)){0,4} ?[:=]?"
)
_SUMMARY = re.compile(
    r"(?i)(?:mean|average|avg|median|min|minimum|max|maximum|count|std ?dev|sd|mttf)\b[^\d]{0,20}"
)
_RULE = re.compile(r"[-=_*:+ `~]{3,}")


@dataclass
class Table:
    """Named columns over a grid. `body` says which of the grid's loose rows are data."""

    grid: Grid
    names: list[str]
    header: int | None
    body: list[int]
    numerals: Numerals

    def __len__(self) -> int:
        return len(self.body) + (self.grid.bulk.lines.size if self.grid.bulk else 0)

    @cached_property
    def columns(self) -> list[Column]:
        return [Column(self, at) for at in range(len(self.names))]

    @cached_property
    def lines(self) -> Ints:
        """The line of the source on which each row of data stands."""
        own = np.array([self.grid.lines[row] for row in self.body], dtype=int)
        bulk = self.grid.bulk
        return np.insert(bulk.lines, bulk.lines.searchsorted(own), own) if bulk else own

    def loose(self, at: int) -> Iterator[str]:
        """The cells of a column, less those in the bulk of a long table."""
        rows = map(self.grid.rows.__getitem__, self.body)
        return (row[at] if at < len(row) else "" for row in rows)

    def pack(self, at: int) -> Packed:
        own, bulk = Packed.of(self.loose(at)), self.grid.bulk
        if not bulk:
            return own
        size = bulk.lines.size
        empty = Packed(np.full(size, np.nan), np.zeros(size, np.int32), [""])
        plain = bulk.columns[at] if at < len(bulk.columns) else empty
        places = bulk.lines.searchsorted([self.grid.lines[row] for row in self.body])
        return Packed(
            compact(np.insert(plain.stored, places, own.stored)),
            np.insert(plain.codes, places, own.codes + len(plain.texts)),
            np.concatenate([np.asarray(texts, TEXT) for texts in (plain.texts, own.texts)]),
        )

    def place(self, row: int) -> str:
        return f"{self.grid.line_word} {self.lines[row]}"

    def note(self, text: str) -> None:
        self.grid.notes.append(text)

    def warn(self, text: str) -> None:
        self.note(WARNING + text)

    def having(self, *hints: str | None) -> list[Column]:
        return [column for column in self.columns if column.hint in hints]

    def find(self, name: object, option: str) -> Column:
        """The column that an option names."""
        for spelling in (str, words.key, lambda text: words.key(words.bare(text))):
            found = [each for each in self.columns if spelling(each.name) == spelling(str(name))]
            if len(found) == 1:
                return found[0]
        raise DataError(
            f"{option}={name!r} does not name one column. The columns are: {listing(self.names)}."
        )

    def trim(self, column: int, status: int | None = None) -> None:
        """Set aside the rows that are not data, judged by the column of times, and say so."""
        rows, kept, aside = self.grid.rows, [], []
        header = None if self.header is None else _keys(rows[self.header])
        hashed = sum(rows[row][0].startswith("#") for row in self.body)
        comments = column == 0 or hashed <= len(self.body) / 2
        for row in self.body:
            cells = rows[row]
            first = cells[0] or next(filter(None, cells))
            if first[0].isdigit():
                kept.append(row)
            elif (
                (comments and _is_comment(first, cells, column))
                or all(map(_RULE.fullmatch, filter(None, cells)))
                or (_TOTAL.fullmatch(first) and not _has_status(cells, status))
                or (not any(map(is_number, cells[column : column + 1])) and _keys(cells) == header)
            ):
                aside.append(row)
            else:
                kept.append(row)
        labels = Counter(_shape(rows[row]) for row in kept[:HEAD])
        lines = self.grid.lines
        # What follows the last empty line is more surely a footer.
        apart = next((at for at in reversed(kept[1:]) if lines[at] > lines[at - 1] + 1), len(rows))
        while len(kept) > 1 and _is_footer(
            rows[kept[-1]], column, status, labels, kept[-1] >= apart
        ):
            aside.append(kept.pop())
        above = range(self.grid.has_header, self.body[0] if self.header is None else self.header)
        self._require_no_data(above, column, status)
        self._set_aside([*above, *sorted(aside)])
        if kept != self.body:
            self.body = kept
            for stale in ("columns", "lines"):
                vars(self).pop(stale, None)
        if not kept:
            raise DataError("The table has a header but no rows of data. Add the rows.")
        width = len(self.names)
        gaps = lines[kept[-1]] - lines[kept[0]] - kept[-1] + kept[0] - len(self) + len(kept)
        if width == 1 and gaps:
            self.note(f"{gaps} empty line(s) among the values hold no unit.")
        for row in kept:
            if len(rows[row]) > width and any(rows[row][width:]):
                raise DataError(
                    f"There are more cells on {self.grid.place(row)} than the header has names: "
                    f"{listing(rows[row])}. Name every column, and put quotes around a number "
                    "or a text that holds the separator."
                )

    def _require_no_data(self, above: range, column: int, status: int | None) -> None:
        in_plan = False
        for row in above:
            cells = self.grid.rows[row]
            roles = set(map(words.hint, cells[:50]))
            in_plan = in_plan or (
                bool(roles & {"stress", "stress to"}) and bool(roles & (words.TIMES - {"time"}))
            )
            numbers = not in_plan and all(map(is_number, filter(None, cells)))
            timed = any(map(is_number, cells[column : column + 1]))
            if timed and (numbers or _has_status(cells, status)):
                raise DataError(
                    f"The row on {self.grid.place(row)} looks like data, but stands above the "
                    "header. Put one table in the file, with its header first."
                )

    def _set_aside(self, rows: list[int]) -> None:
        shown = [
            f"{self.grid.place(row)} {quote(' '.join(filter(None, self.grid.rows[row])))}"
            for row in rows[:8]
        ]
        more = f"; and {len(rows) - 8} more" if len(rows) > 8 else ""
        if rows:
            self.note(f"Not read as data: {'; '.join(shown)}{more}.")


def is_serial(values: Floats) -> bool:
    """Whether values number the rows, in any order."""
    values = np.sort(values[np.isfinite(values)])
    return values.size > 2 and bool((np.diff(values) == 1).all())


def is_sentence(cells: Cells) -> bool:
    return not cells[0][:1].isdigit() and len(re.findall(r"[^\W\d]{2,}", " ".join(cells))) > 2


def has_digit(cells: Cells) -> bool:
    return any(
        re.match(r"(?:[<>≤]=? ?|['+.,(-])?\d|\(a formula", cell) or stamps.kind(cell)
        for cell in cells
    )


def _keys(cells: Cells) -> list[str]:
    return [words.key(cell) for cell in cells if cell]


def _shape(cells: Cells) -> str:
    """The label of a row without its digits, which is the same for 'Lamp 1' and 'Lamp 2'."""
    return re.sub(r"\d+", "", next(filter(None, cells)))


def _has_status(cells: Cells, status: int | None) -> bool:
    chosen = [] if status is None else cells[status : status + 1]
    known = words.STATUSES | (words.YES | words.NO) - {"0", "1"}
    return any(words.key(cell) in known for cell in chosen)


def _is_comment(first: str, cells: Cells, column: int) -> bool:
    if not first.startswith(("#", "//")) or words.is_error(first):
        return False
    # '#12' before a time is the label of a unit.
    return not (column > 0 and len(cells) > column and re.fullmatch(r"#\d+", first))


def _is_footer(
    cells: Cells, column: int, status: int | None, labels: Counter[str], apart: bool
) -> bool:
    filled = [cell for cell in cells if cell]
    first = filled[0]
    if first[0].isdigit() or is_value(first) or labels[_shape(cells)] > 1 or "formula" in first:
        return False
    if _has_status(cells, status) or words.key(first) in words.STATUSES or words.is_error(first):
        return False
    # In a column of labels, a word such as Max may be one more label.
    named = any(
        label.isalpha() and len(label) > 1 and not _SUMMARY.match(label) for label in labels
    )
    if first.endswith(":") or (_SUMMARY.fullmatch(first) and (apart or not named)):
        return True
    if len(filled) > 1 and (status is None or not column) and any(map(is_number, filled)):
        return len(filled) > 3 and is_sentence(cells) and status is not None
    if column and any(cells[column : column + 1]) and has_digit(cells[column : column + 1]):
        return False
    prose = len(re.findall(r"[^\W\d]{2,}", " ".join(filled))) > (1 if apart else 2)
    return prose or ":" in first or words.key(first) in ("end", "eof")
