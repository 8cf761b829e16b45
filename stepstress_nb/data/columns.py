"""Check the columns of a sample, each alone and against the plan."""

from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import checks
from .checks import Flags, Floats, Ints, show
from .errors import DataError
from .plan import Plan
from .sizes import MAX_UNITS

Cause = int | str | None

_ROUNDING = 4 * np.finfo(float).eps


def times(values: ArrayLike, plan: Plan) -> Floats:
    return on_marks(checks.numbers(values, "times", positive=True), plan)


def entries(values: ArrayLike | None, at: Floats, failed: Flags, plan: Plan) -> Floats:
    if values is None:
        return np.zeros(at.size)
    found = on_marks(_not_after(values, at, "entered"), plan)
    if (bad := np.flatnonzero(failed & (found >= at))).size:
        raise DataError(
            f"Row {bad[0] + 1} entered at {show(found[bad[0]])} and failed at that same time. A "
            "unit must be working when it enters: correct the row, or leave it out."
        )
    return found


def last_seen(
    values: ArrayLike | None, at: Floats, failed: Flags, entered: Floats, plan: Plan
) -> Floats:
    """When each unit was last known to work. It was working when it entered."""
    usual = at
    if plan.inspection_times:
        edges = np.array([0.0, *plan.inspection_times])
        usual = np.where(failed, np.maximum(edges[np.searchsorted(edges, at) - 1], entered), at)
    if values is None:
        return usual
    given = np.atleast_1d(values)  # a survivor's entry plays no part, and may be blank
    _require_length(given.shape, at.size, "after")
    if given.dtype.kind in "iufO":
        given = np.ma.where(failed, given, at)
    found = np.maximum(on_marks(_not_after(given, at, "after"), plan), entered)
    if plan.inspection_times and (bad := np.flatnonzero(found != usual)).size:
        raise DataError(
            f"Row {bad[0] + 1} was last seen working at {show(found[bad[0]])}, but by the plan's "
            f"inspections it was at {show(usual[bad[0]])}. For units with their own intervals, "
            "remove inspection_times from the plan."
        )
    return found


def _not_after(values: ArrayLike, at: Floats, name: str) -> Floats:
    found = checks.numbers(values, name)
    _require_length(found.shape, at.size, name)
    found = _if_near(found, at)
    if (bad := np.flatnonzero((found < 0) | (found > at))).size:
        raise DataError(
            f"Entry {bad[0] + 1} of {name} is {show(found[bad[0]])}, but must lie from 0 to that "
            f"row's time, {show(at[bad[0]])}. Correct it, or check the order of the columns."
        )
    return found


def on_marks(found: Floats, plan: Plan, share: float = _ROUNDING) -> Floats:
    """0.1 + 0.2 is meant as the change time 0.3, and must not fall into the next step."""
    return snap(
        found, [*plan.change_times, *(plan.inspection_times or ()), plan.end_time or 0], share
    )


def snap(found: Floats, marks: list[float], share: float) -> Floats:
    known, found = np.unique(marks), found.copy()
    # Cycle 1,000,000,001 is not cycle 1,000,000,000.
    slack = np.maximum(np.minimum(share * known, 0.01), _ROUNDING * known)
    if known.size > 8:
        nearest = ((known[1:] + known[:-1]) / 2).searchsorted(found)
        return np.where(np.abs(found - known[nearest]) <= slack[nearest], known[nearest], found)
    exact = np.isin(found, known)
    for mark, room in zip(known, slack, strict=True):  # several times faster for a few marks
        found[(found >= mark - room) & (found <= mark + room) & ~exact] = mark
    return found


def _if_near(found: Floats, marks: Floats) -> Floats:
    return np.where(np.abs(found - marks) <= _ROUNDING * marks, marks, found)


def flags(values: ArrayLike | None, rows: int) -> Flags:
    if values is None:
        return np.ones(rows, dtype=bool)
    given = np.atleast_1d(np.asarray(values))
    _require_length(given.shape, rows, "failed")
    if given.dtype != bool:
        for value in pd.unique(given.astype(object)):
            if not isinstance(value, Real | np.bool_) or value not in (0, 1):
                raise DataError(
                    f"failed holds {value!r}, but each entry must be True (or 1) for a failure "
                    "or False (or 0) for a survivor. read_sample understands status words."
                )
    return given.astype(bool)


def counts(values: ArrayLike | None, rows: int) -> Ints:
    if values is None and rows <= MAX_UNITS:
        return np.ones(rows, dtype=np.int64)
    found = np.ones(rows) if values is None else checks.numbers(values, "counts")
    _require_length(found.shape, rows, "counts")
    if (bad := found[(found < 0) | (found != np.floor(found))]).size:
        raise DataError(f"counts holds {show(bad[0])}. Each must be a whole number, 0 or more.")
    if found.max(initial=0) > MAX_UNITS or found.sum() > MAX_UNITS:
        raise DataError(f"The sample has more than {MAX_UNITS:,} units, which is the limit.")
    return found.astype(np.int64)


def order(at: Floats, failed: Flags) -> Ints:
    """The rows by time, failures first, and otherwise as they came."""
    if at.size < 2000:
        return np.lexsort((~failed, at))
    # The same order, but the sorts that may swap ties are several times faster.
    rough = np.argsort(at)
    rank = np.cumsum(np.diff(at[rough], prepend=0) > 0)
    return np.sort((2 * rank + ~failed[rough]) << 32 | rough) & (2**32 - 1)


def causes(values: Iterable[Any], failed: Flags, order: Ints) -> list[Cause]:
    if isinstance(values, pd.Categorical):
        labels, codes = list(values.categories), values.codes
    else:
        labels = list(values) if isinstance(values, Iterable) else [values]
        codes = np.arange(len(labels))
    _require_length(codes.shape, failed.size, "causes")
    known = np.array([*map(_label, labels), None], dtype=object)
    return known[np.where(failed, codes, -1)[order]].tolist()


def serials(values: Iterable[Any], rows: int) -> Any:
    """An array of whole numbers or of texts, in which "" is no serial number."""
    if not (isinstance(values, np.ndarray) and values.dtype.kind in "iT"):
        labels = map(_label, checks.several(values))
        values = np.array(["" if label is None else str(label) for label in labels], dtype=object)
    _require_length(values.shape, rows, "serials")
    return values


def _label(value: Any) -> Cause:
    if isinstance(value, str):
        return str(value) or None
    if pd.isna(value) is True:
        return None
    # A column of whole numbers with blanks reaches us as floats.
    if isinstance(value, Real) and float(value).is_integer():
        return int(float(value))
    return str(value)


def stop_time(at: Floats, failed: Flags, units: Ints, plan: Plan) -> float | None:
    """When the test stopped, if the plan says so. The rows are in order of time."""
    stop, reason, remedy = plan.end_time, "the end of the test", "the plan's end_time"
    if plan.stop_at_failure:
        row = int(np.searchsorted((units * failed).cumsum(), plan.stop_at_failure))
        if row < at.size and at[row] <= (stop or np.inf):
            stop, remedy = float(at[row]), "the plan's stop_at_failure"
            reason = f"the stop at failure number {plan.stop_at_failure}"
    if stop is not None and at.size and at[-1] > stop:
        raise DataError(
            f"The {'failure' if failed[-1] else 'survivor'} at {show(at[-1])} is after {reason}, "
            f"at {show(stop)}. Correct that time or {remedy}."
        )
    if plan.inspection_times and (stray := at[failed & ~np.isin(at, plan.inspection_times)]).size:
        raise DataError(
            f"A failure is listed at {show(stray[0])}, which is not an inspection time. Give each "
            "failure the time of the inspection that found it, or remove inspection_times."
        )
    return stop


def _require_length(shape: tuple[int, ...], rows: int, name: str) -> None:
    if shape != (rows,):
        raise DataError(
            f"There are {rows} times but {' x '.join(map(str, shape))} entries in {name}. "
            "Give one for each time."
        )
