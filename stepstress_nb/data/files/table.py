"""Named columns, with the rows of data told apart from comments, totals and footers."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ..checks import Floats
from ..errors import DataError
from . import words
from .grid import HEAD, Cells, Grid, listing, quote
from .numerals import Numerals, is_number, rough

_TOTAL = re.compile(
    r"(?i)(?:grand |sub-? ?)?(?:totals?|summe|sum|gesamt)"
    r"(?: (?:of|all|no\.?|number|units|failed|failures|tested|count|time|hours|rows)){0,4} ?[:=]?"
)
_SUMMARY = re.compile(
    r"(?i)(?:mean|average|avg|median|min|minimum|max|maximum|count|std ?dev|sd|mttf)\b[^\d]{0,20}"
)
_RULE = re.compile(r"[-=_*:+ `~]{3,}")

# What a table can hold: time, status, count, cause, and for counted rows start (of an interval),
# failures and survivors.
Layout = dict[str, int]
Choices = Mapping[str, Any]


@dataclass
class Table:
    """Named columns over the rows of a grid. `body` holds the indices of the rows of data."""

    grid: Grid
    names: list[str]
    header: int | None
    body: list[int]
    numerals: Numerals
    _columns: dict[int, list[str]] = field(default_factory=dict)
    _glances: dict[int, Floats] = field(default_factory=dict)

    @property
    def notes(self) -> list[str]:
        return self.grid.notes

    def role(self, column: int) -> str | None:
        return words.role(self.names[column])

    def having(self, *roles: str | None) -> list[int]:
        return [column for column in range(len(self.names)) if self.role(column) in roles]

    def unused(self, layout: Layout, *roles: str | None) -> list[int]:
        """The columns in these roles that are neither taken nor empty."""
        free = (at for at in self.having(*roles) if at not in layout.values())
        return [at for at in free if self.glance(at).size]

    def cells(self, column: int) -> list[str]:
        if column not in self._columns:
            rows = map(self.grid.rows.__getitem__, self.body)
            self._columns[column] = [row[column] if column < len(row) else "" for row in rows]
        return self._columns[column]

    def glance(self, column: int) -> Floats:
        """Rough values of the first cells that are not empty; NaN where one is text."""
        if column not in self._glances:
            rows = map(self.grid.rows.__getitem__, self.body)
            filled = (row[column] for row in rows if column < len(row) and row[column])
            self._glances[column] = np.array(list(map(rough, islice(filled, 5 * HEAD))))
        return self._glances[column]

    def without_unit(self, column: int) -> tuple[list[str], str | None]:
        """The cells of a column such as '5 h', '7 h' as bare numbers, and their unit."""
        cells = self.cells(column)
        suffix = re.search(r"(?<=\d) ?([A-Za-z°%]+)$", cells[0][-30:])
        if not suffix or not (words.unit_size(unit := suffix[1]) or words.stress_unit(unit)):
            return cells, None
        bare = [cell.removesuffix(unit).rstrip() for cell in cells]
        self.require(
            [a != b or not is_number(a) for a, b in zip(cells, bare, strict=True)],
            column,
            f"lacks the unit {unit!r} of the first row. Give every value as a plain number.",
        )
        return [a if is_number(a) else b for a, b in zip(bare, cells, strict=True)], unit

    def place(self, column: int, row: int) -> str:
        return f"{self.grid.place(self.body[row])} (column {quote(self.names[column])})"

    def numbers(self, column: int, cells: list[str] | None = None, **evidence: Any) -> Floats:
        cells = self.cells(column) if cells is None else cells
        return self.numerals.read(cells, partial(self.place, column), **evidence)

    def require(self, good: Any, column: int, complaint: str) -> None:
        """Refuse the first row that is not good."""
        if not np.all(good):
            row = int(np.argmin(good))
            cell = quote(self.cells(column)[row])
            raise DataError(f"{cell} on {self.place(column, row)} {complaint}")

    def find(self, name: object, option: str) -> int:
        """The column that an option names."""
        for spelling in (str, words.key, lambda text: words.key(words.bare(text))):
            found = [
                at for at, own in enumerate(self.names) if spelling(own) == spelling(str(name))
            ]
            if len(found) == 1:
                return found[0]
        raise DataError(
            f"{option}={name!r} does not name one column. The columns are: {listing(self.names)}."
        )

    def only(self, columns: list[int], option: str) -> int | None:
        """The one column that an option could mean, if there is any."""
        if len(columns) > 1:
            names = [self.names[column] for column in columns]
            raise DataError(
                f"Each of the columns {listing(names)} could be the {option}. Say which, as in "
                f"{option}={names[0]!r}. If they all hold data, put them one under another."
            )
        return columns[0] if columns else None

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
        self.body, self._columns, self._glances = kept, {}, {}
        if not kept:
            raise DataError("The table has a header but no rows of data. Add the rows.")
        width = len(self.names)
        if width == 1 and (gaps := lines[kept[-1]] - lines[kept[0]] - kept[-1] + kept[0]):
            self.notes.append(f"{gaps} empty line(s) among the values hold no unit.")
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
            roles = set(map(words.role, cells[:50]))
            in_plan = in_plan or ("stress" in roles and bool(roles & (words.TIMES - {"time"})))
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
            self.notes.append(f"Not read as data: {'; '.join(shown)}{more}.")

    def report(self, used: dict[str, int]) -> None:
        """Note which columns were read, and which were not."""
        read = ", ".join(f"{what} from {quote(self.names[at])}" for what, at in used.items())
        self.notes.append(f"Read {len(self.body)} row(s): {read}.")
        unused = [
            name
            for at, name in enumerate(self.names)
            if at not in used.values() and self.glance(at).size
        ]
        if unused:
            self.notes.append(f"Columns not used: {listing(unused)}.")


def is_serial(values: Floats) -> bool:
    """Whether values number the rows, in any order."""
    values = np.sort(values[np.isfinite(values)])
    return values.size > 2 and bool((np.diff(values) == 1).all())


def is_sentence(cells: Cells) -> bool:
    return not cells[0][:1].isdigit() and len(re.findall(r"[^\W\d]{2,}", " ".join(cells))) > 2


def has_digit(cells: Cells) -> bool:
    return any(re.match(r"[>'+.,(-]?\d|\(a formula", cell) for cell in cells)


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
    if not first.startswith(("#", "//")) or re.fullmatch(r"#[A-Z/0]+[!?]|#N/A|#{3,}", first):
        return False
    # '#12' before a time is the label of a unit.
    return not (column > 0 and len(cells) > column and re.fullmatch(r"#\d+", first))


def _is_footer(
    cells: Cells, column: int, status: int | None, labels: Counter[str], apart: bool
) -> bool:
    filled = [cell for cell in cells if cell]
    first = filled[0]
    if first[0].isdigit() or is_number(first) or labels[_shape(cells)] > 1 or "formula" in first:
        return False
    if _has_status(cells, status) or words.key(first) in words.STATUSES:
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
