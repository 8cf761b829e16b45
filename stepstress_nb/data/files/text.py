"""Split text into cells, working out what separates them."""

import csv
import io
import re
from itertools import islice

from ..errors import DataError
from . import words
from .grid import HEAD, Grid, require_size, visible
from .numerals import is_number, marks_of
from .saved import MARKER

_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_GAP, _WHOLE_LINE = "  ", "\0"
# One cell between spaces: a quoted text, a status of two words, or a word with its unit.
_TOKEN = re.compile(
    r'"[^"]{0,200}"|(?i:(?:no|not|right|still) (?:fail|censor|run)[a-z]*)'
    r"|\S+(?:(?<=\d)[\xa0\u2009\u202f]\d{3}(?!\d)\S*)*(?: [(\[][^()\[\]]{0,30}[)\]])?"
)


def split(text: str, decimal: str | None) -> Grid:
    text = visible(text).rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text or re.match(r"\s*<[?!a-zA-Z]", text):
        raise DataError("The file is not a table of plain text. Save it as CSV or as .xlsx.")
    require_size(text.count("\n"))
    if re.fullmatch(r"\[[\d\s.,eE+-]*\]", text.strip()):
        text = text.replace("[", "").replace("]", "")
    if declared := re.match(r'"?sep=([^\n"\w])"?[,;\t ]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text, decimal)
    require_size(cells=text.count(separator[0]) + text.count("\n"))
    grid = _by_spaces(text, separator) if separator[0] == " " else _by_mark(text, separator)
    # A converter may change the separator of a saved sample's table and copy its comments.
    table = re.search(r"(?im)^time([,;\t|])status\1", text) if text.startswith(MARKER) else None
    if table and table[1] != separator:
        other = _by_mark(text, table[1])
        again = dict(zip(other.lines, other.rows, strict=True))
        for at, (line, row) in enumerate(zip(grid.lines, grid.rows, strict=True)):
            grid.rows[at] = row if row[0].startswith("#") else again.get(line, row)
    if separator != _WHOLE_LINE:
        grid.separator = separator[0]
        grid.notes.append(f"Cells are separated by {_NAMES.get(separator[0], repr(separator))}.")
    return grid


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
        return len(cells) > 1 and any(map(is_number, cells))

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
    roles = {words.role(cell) for cell in cells if len(cell.split()) < 6}
    timed = bool(roles & words.TIMES)
    return timed and len(roles - {None, "other"}) > 1 and not any(map(is_number, cells))


def _commas_are_in_numbers(
    lines: list[str], found: list[str], alone: list[str], decimal: str | None
) -> bool:
    """Whether lines such as 0,140 hold one number rather than two cells."""
    if any(re.search(r"(?<!\d),|,(?!\d)", line) for line in found):
        return False
    above = lines[: lines.index(found[0])][-1:]
    if above and len(_cells(above[0], ",")) > 1 and words.role(above[0]) not in words.TIMES:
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


def _by_mark(text: str, separator: str) -> Grid:
    grid = Grid([], [])
    # csv takes no NUL as a separator; the unit separator serves for lines that are one cell.
    mark = "\x1f" if separator == _WHOLE_LINE else separator
    reader = csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num > line:
                _require_no_swallowed_rows(row, mark, line)
            # The garbage collector soon stops watching tuples, which matters for long files.
            cells = tuple(map(str.strip, row))
            if any(cells):
                grid.rows.append(cells)
                grid.lines.append(line)
            line = reader.line_num + 1
    except csv.Error:
        raise DataError(
            f'A cell that starts on line {line} is too long. Look there for a quotation mark (") '
            "that is never closed, or put each time on a line of its own."
        ) from None
    return grid


def _require_no_swallowed_rows(row: list[str], separator: str, line: int) -> None:
    for cell in row:
        for later in cell.split("\n")[1:]:
            pieces = [piece.strip(' "') for piece in later.split(separator)]
            if len(pieces) >= min(2, len(row)) and any(map(is_number, pieces)):
                raise DataError(
                    f'A quotation mark (") on line {line} is not closed on that line, and takes '
                    "the rows below it into one cell. Remove it, or close it."
                )


def _by_spaces(text: str, separator: str) -> Grid:
    grid = Grid([], [])
    for number, line in enumerate(text.split("\n"), 1):
        if line := line.strip():
            row = _cells(line, separator)
            if len(grid.rows) < HEAD and _is_header(row[1:]) and row[0] == "#":
                row = row[1:]
            elif not any(map(is_number, row)) and _is_title(row, line):
                row = [line]
            grid.rows.append(row)
            grid.lines.append(number)
    return grid


def _is_title(cells: list[str], line: str) -> bool:
    """Whether a line of words is one phrase, such as 'Failure times in hours'."""
    return words.is_time_phrase(line) and words.role(cells[-1]) not in words.OUTCOMES
