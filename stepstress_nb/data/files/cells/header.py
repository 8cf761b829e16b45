"""Find the header of a table among the titles and remarks above it."""

import re
from collections import Counter
from collections.abc import Collection
from functools import cache, partial

from ...errors import DataError
from .. import words
from .grid import HEAD, Bulk, Cells, Grid, Stored, listing, require_size
from .numerals import Numerals, is_number, is_value, marks_of
from .table import Table, has_digit, is_sentence

_MADE_UP = re.compile(r"Unnamed: \d+|\d+")


def find_table(
    grid: Grid, prefer: Collection[str], named: Collection[object] = (), decimal: str | None = None
) -> Table:
    """The table in a grid. Of several headers, one with a role in `prefer` is taken."""
    rows = grid.rows
    header = _known_header(rows[:HEAD], prefer, named)
    # pandas takes a title for the header, and then makes up names for the other columns.
    if grid.has_header and not (header and any(map(_MADE_UP.fullmatch, rows[0]))):
        header = 0
    if header is None:
        header, start = _unknown_header(rows[:HEAD])
        if header is None and start and _respaced(rows[start - 1], rows[start]) != rows[start - 1]:
            header = start - 1
    else:
        start = header + 1
    if header is not None and start < len(rows):
        rows[header] = _respaced(rows[header], rows[start])
    names = [] if header is None else [" ".join(name.split()) for name in rows[header]]
    if len(names) > 1 or grid.separator != " ":
        names[:1] = [re.sub(r"^# ?(?=[Tt])", "", name) for name in names[:1]]
    if names and start < len(rows) and _is_units(rows[start], names):
        for at, text in enumerate(rows[start][: len(names)]):
            names[at] += f" [{text.strip('()[]')}]" if text.strip("-–[]") else ""
        start += 1
    # A cell beyond the header is a sign of a split number in text, but not in a sheet.
    if not names or grid.separator is None:
        longer = (row for row in rows[start:] if any(row[len(names) :]))
        width = max((len(row) - _padding(row) for row in longer), default=0)
        width = max(width, len(grid.bulk.columns) if grid.bulk else 0)
        names += [""] * (width - len(names))
    seen: Counter[str] = Counter()
    for at, name in enumerate(names):
        seen[name] += 1
        names[at] = f"{name} #{seen[name]}" if name and seen[name] > 1 else name
        names[at] = names[at] or f"column {at + 1}"
    elsewhere = cache(partial(_proven_marks, rows[start:], grid.bulk, names))
    numerals = Numerals(decimal, grid.separator, elsewhere, grid.notes)
    return Table(grid, names, header, list(range(start, len(rows))), numerals)


def _proven_marks(rows: list[Cells], bulk: Bulk | None, names: list[str]) -> set[str]:
    """The decimal marks that cells prove, in any row. A label such as 1.2 is no number."""
    found = set()
    for at, name in enumerate(names[:50]):
        if words.hint(name) not in ("serial", "cause", "label", "comment"):
            cells = {row[at] for row in rows if at < len(row) and type(row[at]) is not Stored}
            cells.update(bulk.columns[at].texts if bulk and at < len(bulk.columns) else ())
            found |= {marks_of(cell) for cell in cells if "." in cell or "," in cell}
    return found & {".", ","}


def _respaced(header: Cells, below: Cells) -> Cells:
    """A header that was typed with spaces, above rows that have another separator."""
    if sum(map(bool, header)) == 1 < len(below) and not words.is_time_phrase(header[0]):
        for gap in (r"\s{2,}", r"\s+(?![(\[])"):
            names = re.split(gap, header[0])
            hints = set(map(words.hint, names[:HEAD]))
            if len(names) == len(below) and hints & words.TIMES and len(hints - words.ASIDES) > 1:
                return names
    return header


def _padding(cells: Cells) -> int:
    return next(at for at, cell in enumerate(reversed(cells)) if cell)


def require_rows(table: Table) -> None:
    require_size(columns=len(table.names), cells=len(table.names) * len(table))
    if not table.body:
        raise DataError(
            f"There are no rows of data under the header ({listing(table.names)}). Give a table "
            "with a row for each unit or step, and a header that names its columns."
        )


def _known_header(
    rows: list[Cells], prefer: Collection[str], named: Collection[object]
) -> int | None:
    wanted = {words.key(str(name)) for name in named}
    best, best_score = None, (0, False, False, 0)
    for at, row in enumerate(rows):
        cells = [cell for cell in row[:1000] if cell]
        asked = sum(bool({words.key(c), words.key(words.bare(c))} & wanted) for c in cells)
        roles = {words.hint(cell) for cell in cells if not is_value(cell)} - words.ASIDES
        timed = [j for j, cell in enumerate(row[:1000]) if words.hint(cell) in words.TIMES]
        if not timed and roles & set(prefer):
            timed = [j for j, cell in enumerate(row[:1000]) if words.hint(cell) == "date"]
        if not (asked or timed) or (not asked and sum(map(is_value, cells)) >= len(cells) / 2):
            continue
        if not asked and any(c in ("F", "S") for c in cells) and len(roles) < 2:
            continue  # a row of data with a faulty time
        below = rows[at + 1 : at + 4]
        # A title or a remark may mention time too, but has no numbers under it.
        over_numbers = any(has_digit(other[j : j + 1]) for other in below for j in timed)
        preferred = len(cells) > 1 and bool(roles & set(prefer))
        if len(cells) == 1 and not (asked or (below and _is_all_numbers(below[0]))):
            continue
        if not (asked or preferred or (over_numbers and _starts_table(rows, at))):
            continue
        score = (asked, over_numbers and preferred, over_numbers, len(roles))
        if (
            best is None
            or score[:3] > best_score[:3]
            or (
                score[:3] == best_score[:3]
                and not _continues(row, below)
                and not any(any(map(is_value, other)) for other in rows[best + 1 : at])
            )
        ):
            best, best_score = at, score
    return best


def _starts_table(rows: list[Cells], at: int) -> bool:
    """Whether no other row of names comes between this one and the numbers."""
    following = rows[at + 1]
    return has_digit(following) or _is_units(following, rows[at]) or not all(following)


def _unknown_header(rows: list[Cells]) -> tuple[int | None, int]:
    """The header, if there is one, and the first row of data, going by shape alone."""
    numeric = [at for at, row in enumerate(rows) if any(map(is_number, row))]
    dated = [at for at, row in enumerate(rows) if any(map(is_value, row))]
    numeric = dated if len(dated) > 2 * len(numeric) else numeric
    if not numeric:
        return 0, 1
    kinds: Counter[tuple[bool, ...]] = Counter()
    for at in numeric:
        kinds[_kinds(rows[at])] += 2 if is_sentence(rows[at]) else 3
    usual = kinds.most_common(1)[0][0]
    # Lines such as 'Units tested, 35' above the table are titles if a row of names follows.
    start = next(at for at in numeric if _kinds(rows[at]) == usual)
    while start and (
        (
            has_digit(rows[start - 1])
            and not rows[start - 1][0].startswith("#")
            and (not is_sentence(rows[start - 1]) or _is_alike(rows[start - 1], rows[start]))
        )
        or _continues(rows[start - 1], rows[start:])
    ):
        start -= 1
    above = rows[start - 1] if start else []
    if sum(map(bool, above)) >= max(1, len(usual) - 1, min(2, len(usual))):
        return start - 1, start
    return None, start


def _continues(cells: Cells, below: list[Cells]) -> bool:
    """Whether a row without numbers is a faulty first row of data, rather than a header."""
    return (
        all(cell.lower() in words.MISSING for cell in cells if cell)
        or any(
            cell and cell in row[at : at + 1] for row in below for at, cell in enumerate(cells[:50])
        )
        or any(words.key(cell) in ("f", "s") for cell in cells)
    )


def _is_alike(cells: Cells, below: Cells) -> bool:
    """Whether a row is data, though it starts with a remark."""
    return len(cells) == len(below) and sum(map(is_value, cells)) > 1


def _kinds(cells: Cells) -> tuple[bool, ...]:
    return tuple(is_value(cell) for cell in cells if cell)


def _is_all_numbers(cells: Cells) -> bool:
    return all(has_digit([cell]) for cell in cells if cell)


def _is_units(cells: Cells, names: Cells) -> bool:
    """Whether a row under the header gives only the units of the columns."""
    for name, cell in zip(names, cells, strict=False):
        if words.hint(name) in words.OUTCOMES and words.key(cell) in words.STATUSES:
            return False
    filled = [cell for cell in cells if cell not in ("", "-", "–")]
    if any(cell in ("F", "S") for cell in filled):
        return False
    return (bool(filled) or len(names) > 1) and all(
        (re.fullmatch(r"[(\[][^\d]*[)\]]", cell) and "formula" not in cell)
        or (words.unit_size(text := cell.strip("()[]")) and (text != cell or not cell[0].isdigit()))
        or words.stress_unit(cell)
        or re.fullmatch(r"(?i)pcs\.?|pieces|units|stk\.?|#|text|[fsp]/[fsp]|h+:mm(:ss)?", cell)
        for cell in filled
    )
