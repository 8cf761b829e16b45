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


def times(values: ArrayLike, plan: Plan) -> Floats:
    found = checks.numbers(values, "times", positive=True)
    marks = np.unique([*plan.change_times, *(plan.inspection_times or ()), plan.end_time or 0.0])
    # 0.1 + 0.2 is meant as the change time 0.3, and must not fall into the next step.
    nearest = marks[np.searchsorted((marks[1:] + marks[:-1]) / 2, found)]
    return np.where(np.abs(found - nearest) <= 4 * np.finfo(float).eps * nearest, nearest, found)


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
    found = np.ones(rows) if values is None else checks.numbers(values, "counts")
    _require_length(found.shape, rows, "counts")
    if (bad := found[(found < 0) | (found != np.floor(found))]).size:
        raise DataError(f"counts holds {show(bad[0])}. Each must be a whole number, 0 or more.")
    if found.max(initial=0) > MAX_UNITS or found.sum() > MAX_UNITS:
        raise DataError(f"The sample has more than {MAX_UNITS:,} units, which is the limit.")
    return found.astype(np.int64)


def causes(values: Iterable[Any], failed: Flags) -> list[Cause]:
    given = list(values) if isinstance(values, Iterable) else [values]
    _require_length((len(given),), failed.size, "causes")
    return [_cause(value) if flag else None for value, flag in zip(given, failed, strict=True)]


def _cause(value: Any) -> Cause:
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
