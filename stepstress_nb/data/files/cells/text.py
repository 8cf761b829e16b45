"""Split text into cells, working out what separates them."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from ...errors import DataError
from .. import words
from ..saved import MARKER
from . import bulk
from .grid import HEAD, Cells, Grid, require_size, visible
from .numerals import is_number, is_value, marks_of

_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_GAP, _WHOLE_LINE = "  ", "\0"
# One cell between spaces: a quoted text, a status of two words, a date with its clock time, or a
# word with its unit.
_TOKEN = re.compile(
    r'"[^"]{0,200}"|(?i:(?:no|not|right|left|interval|still) (?:fail|censor|run)[a-z]*)'
    r"|\d{1,4}[-/.]\d\d?[-/.]\d{1,4} \d\d?:\d\d\S*(?: [AP]M\b)?"
    r"|\S+(?:(?<=\d)[\xa0\u2009\u202f]\d{3}(?!\d)\S*)*(?: [(\[][^()\[\]]{0,30}[)\]])?"
)
_MARKUP = re.compile(r"(?i)\s*<(?:[?!]|(?:html|head|body|table|meta|div|svg|workbook)\b)")


def split(text: str, decimal: str | None) -> Grid:
    text = visible(text).rstrip("\x1a\0")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text or _MARKUP.match(text):
        raise DataError("The file is not a table of plain text. Save it as CSV or as .xlsx.")
    if re.fullmatch(r"\s*\[[\d\s.,eE+-]*\]\s*", text):
        text = text.replace("[", "").replace("]", "")
    if declared := re.match(r'"?sep=([^\n"\w])"?[,;\t ]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text, decimal)
    lines = text.count("\n")
    require_size(lines, cells=lines + (0 if separator[0] == " " else text.count(separator)))
    grid = _grid(text, separator, decimal)
    if separator == "\t" and not grid.bulk:
        _close_gaps(grid)
    if separator != _WHOLE_LINE:
        grid.separator = separator[0]
        grid.notes.append(f"Cells are separated by {_NAMES.get(separator[0], repr(separator))}.")
    return grid


def unfold(grid: Grid, decimal: str | None) -> Grid:
    """Split the lines that a spreadsheet, or a converter, left whole in one cell."""
    filled = [[cell for cell in row if cell] for row in grid.rows[:HEAD]]
    if any(row[0].lower().startswith(MARKER) for row in filled):
        for at, row in enumerate(grid.rows):
            cells = [cell for cell in row if cell]
            if len(cells) == 1 and (mark := re.match(r"[\w #.+-]*([,;\t|])", cells[0])):
                grid.rows[at] = _cells(cells[0].replace("\n", " "), mark[1])
        return grid
    headers = (
        _is_header(_cells(row[0][:2000].split("\n")[0], m)) for row in filled for m in ",;\t"
    )
    if grid.bulk or any(len(row) - row.count("") > 1 for row in grid.rows) or not any(headers):
        return grid
    lines = dict(zip(grid.lines, map("".join, grid.rows), strict=True))
    text = "\n".join(lines.get(line, "") for line in range(1, grid.lines[-1] + 1))
    again = split(text, decimal)
    again.line_word, again.sheet = grid.line_word, grid.sheet
    again.notes[:0] = [*grid.notes, "Each row stood whole in one cell, and was split."]
    return again


def _grid(text: str, separator: str, decimal: str | None) -> Grid:
    """A long text goes to pandas, once the rows at its top have shown what to expect."""
    grid, lines = Grid([], []), _Lines(text)
    comment, tried = 0, len(text) < bulk.LONG
    for line, row in _rows(lines, separator):
        grid.rows.append(row)
        grid.lines.append(line)
        if not tried:
            comment = len(grid.rows) if row[0].startswith("# ") else comment
            if tried := len(grid.rows) >= max(2 * HEAD, comment + HEAD):
                lines.at, lines.number = bulk.from_text(
                    grid, text, lines.at, lines.number, separator, decimal
                )
    return grid


class _Lines(Iterator[str]):
    """The lines of a text, one at a time. `at` and `number` say how far they have come."""

    def __init__(self, text: str) -> None:
        self.text, self.at, self.number = text, 0, 0

    def __next__(self) -> str:
        if (start := self.at) >= len(self.text):
            raise StopIteration
        self.at = self.text.find("\n", start) + 1 or len(self.text)
        self.number += 1
        return self.text[start : self.at]


def _close_gaps(grid: Grid) -> None:
    """Runs of tabs only line the columns up if every row then fills the header exactly."""
    rows = [[cell for cell in row if cell] for row in grid.rows]
    top = next((at for at, row in enumerate(rows[:HEAD]) if _is_header(row)), None)
    if top is not None and all(len(row) == len(rows[top]) for row in rows[top:]):
        grid.rows[top:] = rows[top:]


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [token.strip('"') or token for token in _TOKEN.findall(line)]
    if separator == _GAP:
        return re.split(r"\s{2,}", line.strip())
    row = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in row]


def _separator(text: str, decimal: str | None) -> str:
    lines = [match[0][:2000] for match in islice(re.finditer(r"[^\n]+", text), HEAD)]
    for line in lines:
        if saved := re.match(rf'[\s,;|"]*{MARKER}[ "]*([,;\t|])', line, re.IGNORECASE):
            return saved[1]

    def holds_data(line: str, separator: str) -> bool:
        cells = _cells(line, separator)
        return len(cells) > 1 and any(map(is_number if separator == " " else is_value, cells))

    lines = [line for line in lines if line.strip()]
    data = {mark: [line for line in lines if holds_data(line, mark)] for mark in _NAMES}
    alone = [line for line in lines if is_number(line.strip().strip('"'))]
    # Titles and comments hold spaces and digits too, but few of their words are numbers.
    data[" "] = [line for line in data[" "] if not _is_prose(line)]
    most = max(len(alone), *map(len, data.values()))
    # A header split into known names outweighs any number of titles.
    for mark in "\t;|,":
        for line, below in zip(lines, [*lines[1:], mark], strict=False):
            if _is_header(_cells(line, mark)) and (data[mark] or mark in below):
                return mark
    for mark, found in data.items():
        if not found or len(found) < most / 2:
            continue
        if mark == "," and _commas_are_in_numbers(lines, found, alone, decimal):
            continue
        if mark == " ":
            above = lines[: lines.index(found[0])]
            named = any(_is_header(_cells(line, " ")) for line in above)
            if not named and len(alone) > 1 and set(found) <= set(alone):
                break  # the spaces group thousands
            widths = {len(_cells(line, _GAP)) for line in [*above[-1:], *found]}
            if above and len(widths) == 1 and widths != {1}:
                return _GAP
        return mark
    return _WHOLE_LINE


def _is_prose(line: str) -> bool:
    cells = _cells(line, " ")
    return sum(map(is_number, cells)) < len(cells) / 4


def _is_header(cells: list[str]) -> bool:
    roles = {words.hint(cell) for cell in cells if len(cell.split()) < 6}
    timed = bool(roles & words.TIMES)
    return timed and len(roles - words.ASIDES) > 1 and not any(map(is_value, cells))


def _commas_are_in_numbers(
    lines: list[str], found: list[str], alone: list[str], decimal: str | None
) -> bool:
    """Whether lines such as 0,140 hold one number rather than two cells."""
    if any(re.search(r"(?<!\d),|,(?!\d)", line) for line in found):
        return False
    above = lines[: lines.index(found[0])][-1:]
    if above and len(_cells(above[0], ",")) > 1 and words.hint(above[0]) not in words.TIMES:
        return False
    if not set(found) <= set(alone):
        return all(len(row := _cells(x, " ")) > 1 and "," not in "".join(
            cell for cell in row if not is_number(cell)) for x in found)  # fmt: skip
    if above:
        return "," not in above[0] or words.unit_size(above[0].rpartition(",")[2]) is not None
    if decimal:
        return all(decimal in marks_of(line.strip()) for line in found)
    return len(alone) > len(found) or (
        len(found) > 1 and any(re.search(r"^\s*0,|,0\d|,\d{3}| ", line) for line in found)
    )


def _rows(lines: _Lines, separator: str) -> Iterator[tuple[int, Cells]]:
    """The rows that are not empty, each with the line on which it starts."""
    if separator[0] == " ":
        for text in filter(None, map(str.strip, lines)):
            yield lines.number, _by_spaces(text, separator, lines.number)
        return
    # csv takes no NUL as a separator; the unit separator serves for lines that are one cell.
    mark = "\x1f" if separator == _WHOLE_LINE else separator
    line = 1
    try:
        for row in csv.reader(lines, delimiter=mark, skipinitialspace=True):
            if lines.number > line:
                bulk.require_no_swallowed_rows(row, mark, line)
            # The garbage collector soon stops watching tuples, which matters for long files.
            if any(cells := tuple(map(str.strip, row))):
                yield line, cells
            line = lines.number + 1
    except csv.Error:
        raise DataError(
            f'A cell that starts on line {line} is too long. Look there for a quotation mark (") '
            "that is never closed, or put each time on a line of its own."
        ) from None


def _by_spaces(text: str, separator: str, line: int) -> list[str]:
    row = _cells(text, separator)
    if line <= HEAD and row[0] == "#" and _is_header(row[1:]):
        return row[1:]
    return [text] if not any(map(is_number, row)) and _is_title(row, text) else row


def _is_title(cells: list[str], line: str) -> bool:
    """Whether a line of words is one phrase, such as 'Failure times in hours'."""
    return words.is_time_phrase(line) and words.hint(cells[-1]) not in words.OUTCOMES
