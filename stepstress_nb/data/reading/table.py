"""Find the header and the rows of data among titles, comments, totals and footers."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from ..checks import Floats
from ..errors import DataError
from . import words
from .grid import HEAD, Grid, Stored, listing, quote, require_size
from .numerals import Numerals, is_number, marks_of, rough

_TOTAL = re.compile(r"(?i)(?:grand |sub-? ?)?(?:totals?|summe|sum|gesamt)\b[^\d]{0,30}")
_SUMMARY = re.compile(
    r"(?i)(?:mean|average|avg|median|min|minimum|max|maximum|count|std ?dev|sd|mttf)\b[^\d]{0,20}"
)
_RULE = re.compile(r"[-=_*:+ ]{3,}")
_STATUSES = words.FAILURE | words.SURVIVOR


@dataclass
class Table:
    """Named columns over the rows of a grid. `body` holds the indices of the rows of data."""

    grid: Grid
    names: list[str]
    header: int | None
    body: list[int]
    numerals: Numerals
    _columns: dict[int, list[str]] = field(default_factory=dict)

    @property
    def notes(self) -> list[str]:
        return self.grid.notes

    def role(self, column: int) -> str | None:
        return words.role(self.names[column])

    def having(self, *roles: str | None) -> list[int]:
        return [column for column in range(len(self.names)) if self.role(column) in roles]

    def cells(self, column: int) -> list[str]:
        if column not in self._columns:
            rows = map(self.grid.rows.__getitem__, self.body)
            self._columns[column] = [row[column] if column < len(row) else "" for row in rows]
        return self._columns[column]

    def glance(self, column: int) -> Floats:
        """Rough values of the first cells that are not empty; NaN where one is text."""
        rows = (self.grid.rows[row] for row in self.body[: 5 * HEAD])
        return np.array([rough(row[column]) for row in rows if any(row[column : column + 1])])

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
        while len(kept) > 1 and _is_footer(rows[kept[-1]], column, status, labels):
            aside.append(kept.pop())
        above = range(self.body[0] if self.header is None else self.header)
        self._require_no_data(above, column, status)
        self._set_aside([*above, *sorted(aside)])
        self.body, self._columns = kept, {}
        if not kept:
            raise DataError("The table has a header but no rows of data. Add the rows.")
        width = len(self.names)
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


def find_table(
    grid: Grid, prefer: Collection[str], named: Collection[object] = (), decimal: str | None = None
) -> Table:
    """The table in a grid. Of several headers, one with a role in `prefer` is taken."""
    rows = grid.rows
    header = 0 if grid.has_header else _known_header(rows[:HEAD], prefer, named)
    if header is None:
        header, start = _unknown_header(rows[:HEAD])
    else:
        start = header + 1
    names = [] if header is None else [" ".join(name.split()) for name in rows[header]]
    if len(names) > 1 or grid.separator != " ":
        names[:1] = [re.sub(r"^# ?(?=[Tt])", "", name) for name in names[:1]]
    if names and start < len(rows) and _is_units(rows[start], names):
        for at, text in enumerate(rows[start][: len(names)]):
            names[at] += f" [{text.strip('()[]')}]" if text.strip("-[]") else ""
        start += 1
    # A cell beyond the header is a sign of a split number in text, but not in a sheet.
    if not names or grid.separator is None:
        longer = (row for row in rows[start:] if any(row[len(names) :]))
        width = max((len(row) - _padding(row) for row in longer), default=0)
        names += [""] * (width - len(names))
    seen: Counter[str] = Counter()
    for at, name in enumerate(names):
        seen[name] += 1
        names[at] = f"{name} #{seen[name]}" if name and seen[name] > 1 else name
        names[at] = names[at] or f"column {at + 1}"
    marks = {
        found
        for row in rows[start : start + HEAD]
        for cell in row[:50]
        if type(cell) is not Stored and len(found := marks_of(cell)) == 1
    }
    numerals = Numerals(decimal, grid.separator, marks, grid.notes)
    return Table(grid, names, header, list(range(start, len(rows))), numerals)


def _padding(cells: list[str]) -> int:
    return next(at for at, cell in enumerate(reversed(cells)) if cell)


def is_serial(values: Floats) -> bool:
    """Whether values number the rows, in any order."""
    values = np.sort(values[np.isfinite(values)])
    return values.size > 2 and bool((np.diff(values) == 1).all())


def require_rows(table: Table) -> None:
    require_size(columns=len(table.names), cells=len(table.names) * len(table.body))
    if not table.body:
        raise DataError(
            f"There are no rows of data under {listing(table.names)}. Give a table with a row "
            "for each unit or step, and a header that names its columns."
        )


def _known_header(
    rows: list[list[str]], prefer: Collection[str], named: Collection[object]
) -> int | None:
    wanted = {words.key(str(name)) for name in named}
    best, best_score = None, (0, False, False, 0)
    for at, row in enumerate(rows):
        cells = [cell for cell in row[:1000] if cell]
        asked = sum(bool({words.key(c), words.key(words.bare(c))} & wanted) for c in cells)
        roles = {words.role(cell) for cell in cells if not is_number(cell)}
        timed = [j for j, cell in enumerate(row[:1000]) if words.role(cell) in words.TIMES]
        if not (asked or timed) or (not asked and sum(map(is_number, cells)) >= len(cells) / 2):
            continue
        if not asked and any(c in ("F", "S") for c in cells) and len(roles - {None}) < 2:
            continue  # a row of data with a faulty time
        below = rows[at + 1 : at + 4]
        # A title or a remark may mention time too, but has no numbers under it.
        over_numbers = any(_has_digit(other[j : j + 1]) for other in below for j in timed)
        preferred = len(cells) > 1 and bool(roles & set(prefer))
        if len(cells) == 1 and not (asked or (below and _is_all_numbers(below[0]))):
            continue
        if not (asked or preferred or (over_numbers and _starts_table(rows, at))):
            continue
        score = (asked, over_numbers and preferred, over_numbers, len(roles - {None}))
        if (
            best is None
            or score[:3] > best_score[:3]
            or (
                score[:3] == best_score[:3]
                and not any(any(map(is_number, other)) for other in rows[best + 1 : at])
            )
        ):
            best, best_score = at, score
    return best


def _starts_table(rows: list[list[str]], at: int) -> bool:
    """Whether no other row of names comes between this one and the numbers."""
    following = rows[at + 1]
    return _has_digit(following) or _is_units(following, rows[at]) or not all(following)


def _unknown_header(rows: list[list[str]]) -> tuple[int | None, int]:
    """The header, if there is one, and the first row of data, going by shape alone."""
    numeric = [at for at, row in enumerate(rows) if any(map(is_number, row))]
    if not numeric:
        return 0, 1
    kinds: Counter[tuple[bool, ...]] = Counter()
    for at in numeric:
        kinds[_kinds(rows[at])] += 2 if _is_sentence(rows[at]) else 3
    usual = kinds.most_common(1)[0][0]
    # Lines such as 'Units tested, 35' above the table are titles if a row of names follows.
    start = next(at for at in numeric if _kinds(rows[at]) == usual)
    while start and (
        (
            _has_digit(rows[start - 1])
            and not rows[start - 1][0].startswith("#")
            and not _is_sentence(rows[start - 1])
        )
        or _continues(rows[start - 1], rows[start:])
    ):
        start -= 1
    above = rows[start - 1] if start else []
    if sum(map(bool, above)) >= max(1, len(usual) - 1, min(2, len(usual))):
        return start - 1, start
    return None, start


def _is_sentence(cells: list[str]) -> bool:
    return not cells[0][:1].isdigit() and len(re.findall(r"[^\W\d]{2,}", " ".join(cells))) > 2


def _continues(cells: list[str], below: list[list[str]]) -> bool:
    """Whether a row without numbers is a faulty first row of data, rather than a header."""
    return (
        all(cell.lower() in words.MISSING for cell in cells if cell)
        or any(
            cell and cell in row[at : at + 1] for row in below for at, cell in enumerate(cells[:50])
        )
        or any(words.key(cell) in ("f", "s") for cell in cells)
    )


def _kinds(cells: list[str]) -> tuple[bool, ...]:
    return tuple(is_number(cell) for cell in cells if cell)


def _has_digit(cells: list[str]) -> bool:
    return any(re.match(r"[>'+.,(-]?\d|\(a formula", cell) for cell in cells)


def _is_all_numbers(cells: list[str]) -> bool:
    return all(_has_digit([cell]) for cell in cells if cell)


def _is_units(cells: list[str], names: list[str]) -> bool:
    """Whether a row under the header gives only the units of the columns."""
    for name, cell in zip(names, cells, strict=False):
        if words.role(name) in words.OUTCOMES and words.key(cell) in _STATUSES:
            return False
    filled = [cell for cell in cells if cell not in ("", "-")]
    if any(cell in ("F", "S") for cell in filled):
        return False
    return bool(filled) and all(
        (re.fullmatch(r"[(\[][^\d]*[)\]]", cell) and "formula" not in cell)
        or (words.unit_size(text := cell.strip("()[]")) and (text != cell or not cell[0].isdigit()))
        or words.stress_unit(cell)
        for cell in filled
    )


def _keys(cells: list[str]) -> list[str]:
    return [words.key(cell) for cell in cells if cell]


def _shape(cells: list[str]) -> str:
    """The label of a row without its digits, which is the same for 'Lamp 1' and 'Lamp 2'."""
    return re.sub(r"\d+", "", next(filter(None, cells)))


def _has_status(cells: list[str], status: int | None) -> bool:
    chosen = [] if status is None else cells[status : status + 1]
    return any(words.key(cell) in _STATUSES for cell in chosen)


def _is_comment(first: str, cells: list[str], column: int) -> bool:
    if not first.startswith(("#", "//")) or re.fullmatch(r"#[A-Z/0]+[!?]|#N/A|#{3,}", first):
        return False
    # '#12' before a time is the label of a unit.
    return not (column > 0 and len(cells) > column and re.fullmatch(r"#\d+", first))


def _is_footer(cells: list[str], column: int, status: int | None, labels: Counter[str]) -> bool:
    filled = [cell for cell in cells if cell]
    first = filled[0]
    if first[0].isdigit() or is_number(first) or labels[_shape(cells)] > 1 or "formula" in first:
        return False
    if _has_status(cells, status) or words.key(first) in _STATUSES:
        return False
    if _SUMMARY.fullmatch(first) or first.endswith(":"):
        return True
    if len(filled) > 1 and (status is None or not column) and any(map(is_number, filled)):
        return len(filled) > 3 and _is_sentence(cells) and status is not None
    if column and any(cells[column : column + 1]) and _has_digit(cells[column : column + 1]):
        return False
    prose = len(re.findall(r"[^\W\d]{2,}", " ".join(filled))) > 1
    return prose or ":" in first or words.key(first) in ("end", "eof")
