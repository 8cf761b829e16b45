"""Small results that the fits, tests and posteriors share."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..data.checks import show
from ..data.display import Parts, Shown, as_html, as_text, format_number, with_unit


@dataclass(frozen=True, repr=False)
class Interval(Shown):
    """Limits for one quantity. It unpacks as ``low, high``.

    A limit that does not exist is infinite or the quantity's bound, and `note` says so.
    `redrawn` counts the resamples that had no estimate and were drawn again.
    """

    low: float
    high: float
    method: str
    level: float
    side: str
    quantity: str
    unit: str = ""
    note: str = ""
    redrawn: int = 0

    def __iter__(self) -> Iterator[float]:
        return iter((self.low, self.high))

    def __len__(self) -> int:
        return 2

    def __getitem__(self, index: int) -> float:
        return (self.low, self.high)[index]

    def _parts(self) -> Parts:
        limits = {
            "both": f"{format_number(self.low)} to {with_unit(self.high, self.unit)}",
            "lower": f"at least {with_unit(self.low, self.unit)}",
            "upper": f"at most {with_unit(self.high, self.unit)}",
        }[self.side]
        title = f"{self.quantity}: {limits} ({show(100 * self.level)}% {self.method})"
        return title, None, filter(None, [self.note])


@dataclass(frozen=True, repr=False)
class HypothesisTest(Shown):
    """The outcome of a test. A small `pvalue` is evidence against the hypothesis."""

    statistic: float
    pvalue: float
    description: str
    notes: tuple[str, ...] = ()

    def _parts(self) -> Parts:
        table = pd.DataFrame({"statistic": [self.statistic], "p-value": [self.pvalue]})
        return self.description, table, self.notes


class Table(pd.DataFrame):
    """A DataFrame that prints with a title, and with its notes in full beneath it.

    The title and notes are in `attrs`; a column named "note" is printed with them.
    """

    @classmethod
    def of(cls, frame: pd.DataFrame, title: str, notes: Iterable[str] = ()) -> "Table":
        table = cls(frame)
        table.attrs.update(title=title, notes=tuple(notes))
        return table

    def __repr__(self) -> str:
        return as_text(*table_parts(self))

    def _repr_html_(self) -> Any:
        return as_html(*table_parts(self))


def table_parts(table: pd.DataFrame) -> Parts:
    """The title, the cells and the notes of a Table."""
    frame, remarks = pd.DataFrame(table), []
    if "note" in frame:
        for note, rows in frame.groupby("note", sort=False):
            labels = "" if len(rows) == len(frame) else f"{', '.join(map(str, rows.index))}: "
            remarks += [f"{labels}{note}"] if note else []
    unused = ["unit"] if "unit" in frame and not any(frame["unit"]) else []
    frame = frame.drop(columns=["note", *unused], errors="ignore")
    return table.attrs.get("title", ""), frame, [*remarks, *table.attrs.get("notes", ())]


def describe_limits(level: float, side: str) -> str:
    kinds = {"both": "intervals", "lower": "lower bounds", "upper": "upper bounds"}
    return f"{show(100 * level)}% {kinds[side]}"
