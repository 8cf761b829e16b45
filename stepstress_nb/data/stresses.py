"""What the stress of a step can be: a number, a ramp or a log, for one stress or several."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from . import checks
from .checks import Floats, show
from .display import format_number, with_unit
from .errors import DataError
from .sizes import MAX_READINGS, MAX_STRESSES

T = TypeVar("T")


@dataclass(frozen=True)
class Ramp:
    """A stress that runs straight from `start` to `end` across its step of a `Plan`.

    Parameters
    ----------
    start, end
        The stress at the start of the step and at its end, in the plan's `stress_unit`.

    See Also
    --------
    Plan : Takes ramps among its stresses.
    Plan.from_log : For a stress that was logged.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> ss.Plan([300], 650, [ss.Ramp(85, 105), ss.Ramp(105, 145)], stress_unit="C").stresses[0]
    Ramp(85.0, 105.0)
    """

    start: float
    end: float

    def __post_init__(self) -> None:
        for name in ("start", "end"):
            vars(self)[name] = checks.number(getattr(self, name), f"The {name} of a ramp")

    def __repr__(self) -> str:
        return f"Ramp({self.start!r}, {self.end!r})"

    def __str__(self) -> str:
        return f"{format_number(self.start)} to {format_number(self.end)}"


@dataclass(frozen=True, eq=False, repr=False)
class Log:
    """Readings of a stress, joined by straight lines. It is the one step of a logged plan."""

    times: Floats
    values: Floats

    def __post_init__(self) -> None:
        times = checks.numbers(self.times, "the log's times")
        values = checks.numbers(self.values, "the log's stresses")
        checks.whole(times.size, "The number of readings", least=2, most=MAX_READINGS + 1)
        if values.size != times.size:
            raise DataError(
                f"The log has {times.size:,} times but {values.size:,} stresses. "
                "Give one stress for each time."
            )
        if times[0] != 0:
            raise DataError(
                f"The log starts at {show(times[0])}, and must start at 0, with the test. "
                "Count its times from the start of the test, and give the stress at 0."
            )
        if (back := np.flatnonzero(np.diff(times) < 0)).size:
            raise DataError(
                f"The log's times must not fall, but {show(times[back[0] + 1])} follows "
                f"{show(times[back[0]])}, at reading {back[0] + 2}. Sort the readings by time."
            )
        if times[-1] == 0:
            raise DataError("Every reading of the log is at time 0. Give later ones too.")
        vars(self).update(times=checks.read_only(times), values=checks.read_only(values))

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Log)
            and np.array_equal(self.times, other.times)
            and np.array_equal(self.values, other.values)
        )

    def __hash__(self) -> int:
        return hash((self.times.size, self.times[-1], self.values[self.values.size // 2]))

    def __repr__(self) -> str:
        span = f"{format_number(self.values.min())} to {format_number(self.values.max())}"
        return f"{self.times.size:,} readings from {span}"


class Named(Mapping[str, T], Generic[T]):
    """A value for each stress. Unlike a dict, it cannot change and can be hashed."""

    def __init__(self, values: Mapping[str, T]) -> None:
        self._values = dict(values)

    def __getitem__(self, name: str) -> T:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return repr(self._values)


#: The stress in one step.
Setting = float | Ramp | Log
#: A constant stress: a number, or one for each of several stresses.
Stress = float | Mapping[str, float]


def is_named(value: object) -> bool:
    return isinstance(value, Mapping | pd.DataFrame)


def by_name(value: Any) -> Mapping[str, Any]:
    """Any of a plan's stress arguments as a mapping. A lone stress has the name ""."""
    return {} if value is None else value if isinstance(value, Named) else {"": value}


def names_of(given: Any, argument: str) -> list[str]:
    names = list(given)
    checks.whole(len(names), f"The number of names in {argument}", most=MAX_STRESSES)
    for name in names:
        if not (isinstance(name, str) and name.strip()) or names.count(name) > 1:
            raise DataError(
                f'Each stress in {argument} needs a name of its own, such as "temperature", '
                f"and {name!r} is not one."
            )
    return names


def for_each(given: Any, names: Sequence[str], argument: str, every: bool = True) -> dict[str, Any]:
    """A mapping in the order of `names`. For one stress, a lone value will do."""
    if not isinstance(given, Mapping) and len(names) == 1:
        return {names[0]: given}
    if not names[0]:
        raise DataError(f"The plan has one stress, with no name, so {argument} takes one value.")
    keys = set(given) if isinstance(given, Mapping) else None
    if keys is None or keys - set(names) or (every and set(names) - keys):
        form = ", ".join(f"{name!r}: ..." for name in names)
        raise DataError(
            f"The stresses are {', '.join(names)}, so {argument} must be {{{form}}}, not {given!r}."
        )
    return {name: given[name] for name in names if name in keys}


def constant(value: Any, argument: str) -> Stress:
    value = checks.labelled(value)
    if not isinstance(value, Mapping):
        return checks.number(value, argument)
    names = names_of(value, argument)
    return Named({name: checks.number(value[name], f"{argument}[{name!r}]") for name in names})


def settings(values: Any, steps: int, argument: str) -> tuple[Setting, ...]:
    """One stress in each of the steps."""
    listed = checks.several(values[()] if isinstance(values, np.ndarray) else values)
    if any(isinstance(each, Ramp | Log) for each in listed):
        found = tuple(_setting(each, argument) for each in listed)
    else:
        found = tuple(checks.numbers(values, argument).tolist())
    if len(found) != steps:
        raise DataError(
            f"The plan has {steps} step(s) but {len(found)} value(s) in {argument}. "
            "Give one stress for each step, which is one more than there are change times."
        )
    return found


def _setting(value: Any, argument: str) -> Setting:
    if isinstance(value, Ramp):
        return value.start if value.start == value.end else value
    return value if isinstance(value, Log) else checks.number(value, f"Each of {argument}")


def heading(name: str, unit: str | None) -> str:
    """For a column or an axis: "temperature [C]"."""
    return (name or "stress") + (f" [{unit}]" if unit else "")


def in_words(stress: Any, unit: Any) -> str:
    """The stress of one step: "85 C", "85 to 105 C", or "temperature 85 C, humidity 60 %"."""
    units, words = by_name(unit), []
    for name, value in stress.items() if isinstance(stress, Mapping) else [("", stress)]:
        if isinstance(value, Ramp | Log):
            text = f"{value} {units.get(name) or ''}"
        else:
            text = with_unit(value, units.get(name))
        words.append(f"{name} {text}".strip())
    return ", ".join(words)
