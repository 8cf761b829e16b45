"""Small results that the fits, tests and posteriors share."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from ..data.checks import show
from ..data.display import Parts, Shown, as_html, as_text, format_number, with_unit
from ..data.errors import DataError
from ..data.files.words import unit_size
from ..data.plan import Plan


@dataclass(frozen=True, repr=False)
class Interval(Shown):
    """Limits for one quantity. It unpacks as ``low, high``.

    Attributes
    ----------
    low, high
        A limit that does not exist is infinite or the quantity's bound, and `note` says so.
    method, level, side
        How the limits were made, as in `Fit.interval`.
    quantity, unit
        The quantity's name and its unit.
    note
        What to keep in mind, such as an extrapolation.
    redrawn
        The number of resamples that had no estimate and were drawn again.
    monte_carlo_se
        For "calibrated" limits, the standard error that each owes to the simulation.

    See Also
    --------
    confidence_bound, Fit.interval, Posterior.interval, demonstrated : Return it.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> fit = ss.fit(ss.load_dataset("solar_lighting"), "exponential")
    >>> low, high = fit.interval("theta2", level=0.95)
    >>> round(low, 2), round(high, 2)
    (0.35, 0.94)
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
    monte_carlo_se: tuple[float, ...] | None = None
    #: Of a bound, the parts of its note that are warnings, and the mission that it is for.
    _warnings: tuple[str, ...] | None = field(default=None, compare=False, kw_only=True)
    _plan: Plan | None = field(default=None, compare=False, kw_only=True)

    def __iter__(self) -> Iterator[float]:
        return iter((self.low, self.high))

    def __len__(self) -> int:
        return 2

    def __getitem__(self, index: int) -> float:
        return (self.low, self.high)[index]

    def in_fit(self) -> "Interval":
        """The same limits on a failure rate, in FIT: failures in 1e9 hours.

        The plan's `time_unit` must be one of time, such as "h", "days" or "100 h".

        Returns
        -------
        Interval
            With the `unit` "FIT". Its limits are the rates per hour, times 1e9.

        See Also
        --------
        stepstress_nb.failure_rate, stepstress_nb.demonstrated

        Examples
        --------
        >>> import stepstress_nb as ss
        >>> survived = ss.Sample([], ss.Plan([], 1000, time_unit="h"), n=1000)
        >>> rate = ss.demonstrated(survived, "exponential", ss.failure_rate(1000), level=0.6)
        >>> round(rate.in_fit().high)  # -log(0.4) failures in 1e6 hours
        916
        """
        if not (factor := fit_per_rate(self.unit)):
            raise DataError(
                f"FIT counts failures in 1e9 hours, but the {self.quantity} is not a rate in "
                'a known unit of time. Ask for failure_rate(time), and give Plan(time_unit="h").'
            )
        return replace(self, low=self.low * factor, high=self.high * factor, unit="FIT")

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
    """The outcome of a test. A small `pvalue` is evidence against the hypothesis.

    Attributes
    ----------
    statistic, pvalue
        The test's statistic, and the chance of one as large if the hypothesis is true.
    description, notes
        What was tested, and what to keep in mind.

    See Also
    --------
    goodness_of_fit, ratio_test : Return it.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> round(ss.ratio_test(ss.load_dataset("geometric_example"), "geometric", ratio=1).pvalue, 3)
    0.036
    """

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


def with_warnings(bound: Interval, warnings: Iterable[str]) -> Interval:
    """With these among its warnings, and at the end of its note."""
    old = bound._warnings or ()
    new = [each for each in dict.fromkeys(warnings) if each and each not in old]
    return replace(bound, note=" ".join([bound.note, *new]).strip(), _warnings=(*old, *new))


def details_of(bound: Interval) -> str:
    """The note of a bound, less its warnings."""
    return bound.note.removesuffix(" ".join(bound._warnings or ())).strip()


def fit_per_rate(unit: str) -> float | None:
    """How many FIT a rate of 1 in this unit is, if it is a rate in time."""
    if unit == "FIT":
        return 1.0
    size = unit_size(unit.removeprefix("per ")) if unit.startswith("per ") else None
    return 1e9 * 3600 / size[1] if size and size[0] == "s" and size[1] else None


def describe_limits(level: float, side: str) -> str:
    kinds = {"both": "intervals", "lower": "lower bounds", "upper": "upper bounds"}
    return f"{show(100 * level)}% {kinds[side]}"
