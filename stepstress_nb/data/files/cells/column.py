"""One column of a table. Its work is done once for each different text, not for each row."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...checks import Flags, Floats, Ints
from ...errors import DataError
from .. import words
from . import stamps
from .grid import HEAD, NO_VALUE, Packed, Shown, Stored, as_cell, quote
from .numerals import is_number, marks_of, not_a_number, rough, span

if TYPE_CHECKING:
    from .table import Table


@dataclass(eq=False, repr=False)
class Column:
    """The cells under one name. What looks only at `head` is quick in a table of any length."""

    table: "Table"
    at: int

    @property
    def name(self) -> str:
        return self.table.names[self.at]

    @property
    def hint(self) -> str | None:
        return words.hint(self.name)

    def says(self, terms: str) -> bool:
        return words.says(self.name, terms)

    def __repr__(self) -> str:
        return quote(self.name)

    @cached_property
    def packed(self) -> Packed:
        return self.table.pack(self.at)

    @cached_property
    def head(self) -> list[str]:
        """The first cells that are not empty."""
        found = list(islice(filter(None, self.table.loose(self.at)), 5 * HEAD))
        if found or not self.table.grid.bulk:
            return found
        return list(islice(filter(None, self.distinct[1]), 5 * HEAD))

    @cached_property
    def glance(self) -> Floats:
        """Rough values of the head; NaN where a cell is text."""
        return np.array(
            [rough(self._bare(cell) if self.suffix == "%" else cell) for cell in self.head]
        )

    @cached_property
    def kind(self) -> str:
        """What the head holds: "number", a kind of `stamps`, "text", or "empty"."""
        filled = [cell for cell in self.head[:HEAD] if not words.is_blank(cell)]
        kinds = [kind for cell in filled if (kind := stamps.kind(cell))]
        if len(kinds) > len(filled) / 2:
            return next(kind for kind in stamps.KINDS if kind in kinds)
        if np.isfinite(self.glance).any() or (filled and self.suffix):
            return "number"
        return "text" if self.head else "empty"

    @cached_property
    def is_whole(self) -> bool:
        """Whether the head holds nothing but numbers that could be counts."""
        if self.suffix == "%":
            return False
        values = self.glance[np.array([not words.is_blank(cell) for cell in self.head], bool)]
        return values.size > 0 and bool(((values % 1 == 0) & (values >= 0)).all())

    @cached_property
    def has_spans(self) -> bool:
        """Whether cells such as 100-200 or <100 give intervals."""
        return self.kind != "date" and any(len(set(span(cell))) > 1 for cell in self.head)

    @cached_property
    def blank(self) -> Flags:
        return self.where(words.is_blank)

    @cached_property
    def distinct(self) -> tuple[Ints, list[str]]:
        """A code for each row, and the cell that each code stands for, in order of appearance."""
        stored, codes, texts = self.packed
        numbers = stored[:0]
        if not np.isnan(stored).all():
            numbered, numbers = pd.factorize(stored)
            codes = np.where(numbered < 0, codes + numbers.size, numbered)
        codes, used = pd.factorize(codes)
        cells = [
            as_cell(numbers[at]) if at < numbers.size else texts[at - numbers.size]
            for at in used.tolist()
        ]
        # The pieces of a long file each have their own list of texts.
        index: dict[str, int] = {}
        merged = np.array([index.setdefault(cell, len(index)) for cell in cells], dtype=int)
        return codes if len(index) == len(cells) else merged[codes], list(index)

    def map(self, function: Callable[[str], Any], dtype: Any = None) -> Any:
        """An array of the function's value for each cell."""
        codes, cells = self.distinct
        return np.array(list(map(function, cells)), dtype)[codes]

    def where(self, test: Callable[[str], Any]) -> Flags:
        """The rows whose text passes a test. Cells that are known to be numbers never do."""
        stored, codes, texts = self.packed
        passed = np.array([bool(test(text)) for text in texts])
        return np.isnan(stored) & (passed[codes] if passed.any() else False)

    @cached_property
    def rough(self) -> Floats:
        """A rough value for every row; NaN where a cell is no number."""
        stored, codes, texts = self.packed
        typed = np.array([rough(self._bare(text)) for text in texts])
        return np.where(np.isnan(stored), typed[codes], stored)

    @cached_property
    def unit(self) -> str | None:
        """The unit that follows the numbers in the cells, or else that in the header."""
        header = words.unit(self.name)
        # 85% under 'Humidity (%RH)' is in the header's unit, which says more.
        return header if self.suffix == "%" and "%" in (header or "") else self.suffix or header

    @cached_property
    def suffix(self) -> str | None:
        first = next((cell for cell in self.head if not words.is_blank(cell)), "")
        # A slip in the first cell must not make a column of percentages one of names.
        shares = sum(cell[-1] == "%" and is_number(cell[:-1]) for cell in self.head[:HEAD])
        slip = not is_number(first) and shares > len(self.head[:HEAD]) / 2
        return _unit_after(first) or ("%" if slip else None)

    def _bare(self, cell: str) -> str:
        bare = cell.removesuffix(self.suffix or "").rstrip()
        return bare if is_number(span(bare)[1]) else cell

    def _numeral(self, cell: str, clean: Callable[[str], str]) -> str:
        bare = clean(self._bare(cell))
        return Stored(bare) if type(cell) is Shown and marks_of(bare) else bare

    def numbers(
        self, skip: Any = False, clean: Callable[[str], str] = str, **evidence: Any
    ) -> Floats:
        """The exact numbers, with NaN in the rows to `skip`. Any other text is refused."""
        stored, codes, texts = self.packed
        rows = np.flatnonzero(np.isnan(stored) & ~np.asarray(skip))
        which, used = pd.factorize(codes[rows])
        cells: Sequence[str] = [self._numeral(texts[at], clean) for at in used.tolist()]
        if self.suffix:
            self.require(
                skip | ~(self.where(is_number) | ~np.isnan(stored)),
                f"lacks the unit {self.suffix!r} of the first row. Give plain numbers.",
            )
            self.require(
                skip | ~self.where(lambda cell: _unit_after(cell) not in (None, self.suffix)),
                f"is not in {self.suffix!r}, as the first row is. Numbers are never converted: "
                "state the whole column in one unit.",
            )
        typed = self.table.numerals.read(
            cells, lambda at: self.place(rows[np.argmax(which == at)]), **evidence
        )
        values = np.where(skip, np.nan, stored)
        values[rows] = typed[which]
        return values

    def cell(self, row: int) -> str:
        return self.packed.cell(row)

    def place(self, row: int) -> str:
        return f"{self.table.place(row)} (column {self})"

    def cite(self, row: int) -> str:
        cell = self.cell(row)
        return f"{quote(cell) if cell else 'The empty cell'} on {self.place(row)}"

    def require(self, good: Any, complaint: str) -> None:
        """Refuse the first row that is not good."""
        if not np.all(good):
            raise DataError(f"{self.cite(int(np.argmin(good)))} {complaint}")

    def require_no_error(self, excused: Any = False) -> None:
        """A formula that failed says nothing, where an empty cell may say that a unit survived."""
        errors = self.where(lambda cell: words.is_error(cell) or cell.startswith(NO_VALUE))
        for row in np.flatnonzero(errors & ~np.asarray(excused))[:1].tolist():
            raise DataError(not_a_number(self.cell(row), self.place(row)))

    def option(self, role: str) -> str:
        """The option that gives this column a role, as it is written in advice."""
        return f"columns={ {self.name: role}!r}"


def _unit_after(cell: str) -> str | None:
    """The unit in a cell such as "85 C"."""
    found = re.search(r"(?<=\d) ?([A-Za-z°℃%]+)$", cell[-30:])
    known = found and (words.unit_size(found[1]) or words.stress_unit(found[1]))
    return found[1] if found and known and is_number(cell[: -len(found[0])]) else None
