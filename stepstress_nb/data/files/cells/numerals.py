"""Read numbers as they are written in any country, and never guess what 1,234 means."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...checks import Floats, show
from ...errors import DataError
from ...plan import Plan
from .. import words
from . import stamps
from .grid import NO_VALUE, Stored, quote

_SPACERS = " '’\xa0\u2009\u202f\u2007"
_OTHER = {".": ",", ",": "."}


def _pattern(mark: str) -> re.Pattern[str]:
    group, point = f"[{_OTHER[mark]}{_SPACERS}]", "[.．]" if mark == "." else mark
    # Groups are of three digits, or as in India of two before the last three.
    grouped = rf"[1-9]\d{{0,2}}(?:{group}\d{{3}})++|[1-9]\d?(?:,\d\d(?=,))++,\d{{3}}"
    if mark == ",":
        grouped = grouped.partition("|")[0]
    return re.compile(
        rf"'?[+−-]?(?:(?:{grouped})(?:{point}\d*+)?"
        rf"|(?:\d++(?:{point}\d*+)?|{point}\d++)(?:[eE][+−-]?\d++)?)"
    )


_PATTERNS = {mark: _pattern(mark) for mark in _OTHER}
_TO_PYTHON = {
    mark: str.maketrans({mark: ".", "．": ".", "−": "-", **dict.fromkeys(_OTHER[mark] + _SPACERS)})
    for mark in _OTHER
}


def marks_of(cell: str) -> str:
    """The decimal marks under which the cell is a number."""
    return "".join(mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(cell))


def without_survivor_sign(cell: str) -> str:
    """'123+' and '>123' say that the unit was still working at 123."""
    if cell.endswith("+"):
        return cell[:-1].rstrip()
    return cell[1:].lstrip() if cell.startswith(">") else cell


def is_number(cell: str) -> bool:
    cell = without_survivor_sign(cell)
    return bool(_PATTERNS["."].fullmatch(cell) or _PATTERNS[","].fullmatch(cell))


def span(cell: str) -> tuple[str, str]:
    """The two ends of '85 to 105', '100-200' or '<100'. Any other cell is both its ends."""
    if found := re.fullmatch(
        r"(?:(.{0,30}?\d) ?(?:to|bis|[-–—~→]|->|\.\.)|<=?|≤) ?(.{1,30})", cell
    ):
        ends = found[1] or "0", found[2]
        if all(map(is_number, ends)):
            return ends
    return cell, cell


def is_value(cell: str) -> bool:
    return is_number(cell) or stamps.kind(cell) is not None


def rough(cell: str) -> float:
    """The size of a number, good enough to tell kinds of column apart; NaN for text."""
    cell = without_survivor_sign(cell)
    marks = marks_of(cell)
    value = float(cell.translate(_TO_PYTHON[marks[0]])) if marks else np.nan
    return min(max(value, -1e300), 1e300) if marks else value


@dataclass
class Numerals:
    """Reads the columns of one table, with what the table as a whole says about numbers."""

    decimal: str | None = None
    separator: str | None = None
    #: Finds the decimal marks that the table proves, which takes time and is seldom needed.
    elsewhere: Callable[[], set[str]] = set
    notes: list[str] = field(default_factory=list)

    def read(
        self,
        cells: Sequence[str],
        place: Callable[[int], str],
        *,
        plan: Plan | None = None,
        whole: bool = False,
    ) -> Floats:
        """The numbers in a column. `plan` is given if they are times, `whole` if counts."""
        typed = dict.fromkeys(cell for cell in cells if type(cell) is not Stored)
        valid = {
            mark: [pattern.fullmatch(cell) is not None for cell in typed]
            for mark, pattern in _PATTERNS.items()
        }
        texts = list(typed)

        def where(cell: str) -> str:
            return place(cells.index(cell))

        for cell, point, comma in zip(texts, valid["."], valid[","], strict=True):
            if not (point or comma):
                raise DataError(not_a_number(cell, where(cell)))
        possible = [mark for mark in _OTHER if all(valid[mark])]
        if self.decimal and self.decimal not in possible:
            cell = texts[valid[self.decimal].index(False)]
            raise DataError(
                f"{quote(cell)} on {where(cell)} is not a number with the decimal mark "
                f"{self.decimal!r}. Correct the cell, or decimal=."
            )
        if not possible:
            first, second = (texts[valid[mark].index(False)] for mark in _OTHER)
            raise DataError(
                f"{quote(first)} on {where(first)} and {quote(second)} on {where(second)} use "
                "different decimal marks. Write all the numbers in one way."
            )
        mark = self.decimal or possible[0]
        if not self.decimal and (marked := [c for c in texts if "," in c or "." in c]):
            reason = "as other cells in the column show"
            if len(possible) == 2:
                mark, reason = self._settle(marked, where(marked[0]), plan, whole)
            if len(possible) == 2 or mark == "," or any("," in cell for cell in marked):
                value = show(float(marked[0].translate(_TO_PYTHON[mark])))
                self.notes.append(
                    f"The decimal mark is {mark!r}, {reason}: {quote(marked[0])} is {value}."
                )
        if any(" " in cell for cell in texts):
            self.notes.append("Spaces inside numbers were read as separating thousands.")
        table = _TO_PYTHON[mark]
        if re.search(f"[{_OTHER[mark]}{_SPACERS}−．]", "".join(texts)):
            plain = (cell if type(cell) is Stored else cell.translate(table) for cell in cells)
        else:
            plain = (cell.replace(",", ".") for cell in cells)  # several times faster
        values = np.fromiter(map(float, plain), float, len(cells))
        if not np.isfinite(values).all():
            at = int(np.isfinite(values).argmin())
            raise DataError(f"{quote(cells[at])} on {place(at)} is not finite. Correct that cell.")
        return values

    def _settle(
        self, cells: list[str], where: str, plan: Plan | None, whole: bool
    ) -> tuple[str, str]:
        """The decimal mark of cells that all look like 1,234 or 1.234, and the evidence."""
        sign = "," if "," in cells[0] else "."
        small, large = (
            np.array([float(cell.translate(_TO_PYTHON[mark])) for cell in cells])
            for mark in (sign, _OTHER[sign])
        )
        if whole and (small % 1).any():
            return _OTHER[sign], "since counts are whole numbers"
        hint, reason = None, ""
        if len(self.elsewhere()) == 1:
            hint, reason = next(iter(self.elsewhere())), "as in the other columns"
        elif (self.separator, sign) in ((",", "."), (";", ",")):
            hint, reason = sign, "as is usual with this separator"
        elif whole and self.separator == sign:
            hint, reason = _OTHER[sign], "as is usual with this separator"
        mixed = any(sign not in cell for cell in cells)
        verdict = _plan_says(plan, small.max(), large.max()) if plan else None
        if plan and verdict == "large" and (hint != sign or large.max() == plan.end_time):
            hint, reason = _OTHER[sign], "since only then do the times fit the plan"
        elif verdict == "large":
            hint = None
        elif verdict == "small" and hint != sign:
            hint, reason = sign, "since only then do the times fit the plan"
        if hint is None or mixed:
            raise DataError(
                f"{quote(cells[0])} on {where} may mean {show(small[0])} or {show(large[0])}, and "
                f'nothing settles which. Give decimal="{sign}" for the first, or '
                f'decimal="{_OTHER[sign]}" for the second.'
            )
        return hint, reason


def _plan_says(plan: Plan, small: float, large: float) -> str | None:
    """Which of two readings of the latest time, a factor 1000 apart, suits the plan."""
    marks = [*plan.change_times, *([plan.end_time] if plan.end_time else [])]
    if not marks:
        return None
    # A factor of 30 each way leaves room for only one of the readings.
    earliest, latest = marks[0] / 30, plan.end_time or marks[-1] * 30
    if large > latest:
        return "small" if small >= earliest else None
    return "large" if large == plan.end_time or small < earliest <= large else None


def not_a_number(cell: str, where: str) -> str:
    if not cell:
        return f"The cell on {where} is empty. Fill it in, or delete that row."
    if cell.startswith(NO_VALUE):
        return (
            f"The cell on {where} is {cell[1:-1]}. "
            "Open the workbook in a spreadsheet and save it, which stores the values."
        )
    if words.is_error(cell):
        return (
            f"{quote(cell)} on {where} is a spreadsheet's error, and no value. Correct its "
            "formula, or type the value in its place. If there is meant to be none, empty the cell."
        )
    if re.search(r"\d:\d\d|\d[/.-]\d\d?[/.-]\d|\d-[A-Za-z]{3}", cell):
        return (
            f"{quote(cell)} on {where} looks like a date or a clock time, where a plain number "
            "is needed. Write the whole column in one way, such as 36.5 for 36:30 hours."
        )
    return f"{quote(cell)} on {where} is not a number. Correct that cell, or delete that row."
