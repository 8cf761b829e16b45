"""Turn arguments into numbers, or refuse them with a message that names the value."""

import math
from collections.abc import Callable, Collection, Iterable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .errors import DataError

# These names tell the reader what an array holds. numpy's stubs lose the dtype in most
# arithmetic, so checking it would take a cast on every other line.
Floats = NDArray[Any]
Ints = NDArray[Any]
Flags = NDArray[Any]
Seed = int | np.random.Generator | np.random.SeedSequence | None


def show(value: float) -> str:
    """A number as the user would have typed it."""
    return f"{value:.15g}"


def number(value: Any, name: str, *, positive: bool = False) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise DataError(f"{name} must be a number, not {value!r}.")
    if not math.isfinite(value) or (positive and value <= 0):
        wanted = "a finite number above 0" if positive else "a finite number"
        raise DataError(f"{name} must be {wanted}, not {show(float(value))}.")
    return float(value)


def whole(value: Any, name: str, *, least: int = 1, most: int | None = None) -> int:
    found = number(value, name)
    if found != int(found) or found < least:
        raise DataError(f"{name} must be a whole number of at least {least}, not {show(found)}.")
    if most is not None and found > most:
        raise DataError(f"{name} is {int(found):,}, and the limit is {most:,}. Use fewer.")
    return int(found)


def probability(value: Any, name: str) -> float:
    found = number(value, name)
    if not 0 < found < 1:
        hint = f" For {show(found)}%, write {show(found / 100)}." if 1 < found < 100 else ""
        raise DataError(f"{name} must lie between 0 and 1, not {show(found)}.{hint}")
    return found


def choice(value: Any, name: str, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise DataError(f"There is no {name} {value!r}. Choose from: {', '.join(options)}.")
    return value


def numbers(values: Any, name: str, *, positive: bool = False) -> Floats:
    """A new flat array of finite numbers."""
    if np.ma.is_masked(values):
        raise DataError(f"{name} has masked entries. Fill them in, or remove those units.")
    try:
        given = np.asarray(values)
        # numpy would turn these into numbers without a word, in a unit of its own choosing.
        if given.dtype.kind in "mMcb":
            raise TypeError(f"they are of type {given.dtype}")
        found = np.array(given, dtype=float, ndmin=1)
    except (TypeError, ValueError, OverflowError) as error:
        raise DataError(f"{name} must be a list of plain numbers: {error}.") from None
    if found.ndim != 1:
        raise DataError(f"{name} must be a flat list, not a table of shape {found.shape}.")
    bad = ~np.isfinite(found) | (positive & (found <= 0))
    if bad.any():
        at = int(bad.argmax())
        wanted = "a finite number above 0" if positive else "a finite number"
        raise DataError(
            f"Entry {at + 1} of {name} is {show(found[at])}, but each must be {wanted}. "
            "Correct that entry."
        )
    return found


def read_only(values: ArrayLike) -> Floats:
    array = np.asarray(values)
    array.flags.writeable = False
    return array


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise DataError(
            f"rng must be a whole number of 0 or more, or a numpy Generator, not {rng!r}."
        ) from None


def seed(rng: Seed) -> int:
    """A whole number that can be stated, and that gives the same result again."""
    drawn = generator(rng)
    return int(rng) if isinstance(rng, int | np.integer) else int(drawn.integers(2**32))


def labelled(value: Any) -> Any:
    """A Series indexed by names, such as a row of a table, as a dict. Anything else as it is."""
    named = isinstance(value, pd.Series) and all(isinstance(key, str) for key in value.index)
    return dict(value.items()) if named else value


def several(value: Any) -> list[Any]:
    """None, one value or many, as a list."""
    if value is None:
        return []
    return [value] if isinstance(value, str) or not isinstance(value, Iterable) else list(value)


def elementwise(values: ArrayLike, name: str, function: Callable[[Floats], Floats]) -> Any:
    """Apply a function of flat arrays: a number gives a float, and NaN gives NaN."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise DataError(f"The {name} must be a number or numbers, not {values!r}.") from None
    with np.errstate(all="ignore"):
        result = np.where(np.isnan(array), np.nan, function(array.ravel()).reshape(array.shape))
    return result if array.ndim else float(result)
