"""The plan of a test: when the stress changes, when units are looked at, and when it stops."""

from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import checks
from .checks import Floats, Ints, show
from .display import Parts, Shown, with_unit
from .errors import DataError
from .sizes import MAX_INSPECTIONS, MAX_STEPS, MAX_UNITS


@dataclass(frozen=True, init=False, repr=False)
class Plan(Shown):
    """How a step-stress test is run.

    Parameters
    ----------
    change_times
        When the stress changes, counted from the start of the test. Empty for constant stress.
        A failure at a change time belongs to the step that ends there.
    end_time
        When the test stops. Without it, the test runs until `stop_at_failure` or the last unit.
    stresses
        The stress in each step. A life-stress relation needs them.
    stress_unit, time_unit
        Labels. Temperature relations need a `stress_unit` of "K", "C" or "F".
    use_stress
        The stress in normal use, at which summaries and reports state the life.
    stop_at_failure
        The test stops at this failure, or at `end_time` if that comes first.
    inspection_times
        Failures are found only at these times. The end time counts as an inspection, and a
        test with no end time ends at its last inspection.

    Examples
    --------
    >>> Plan([5], end_time=6, stresses=[293, 353], stress_unit="K").steps
    2
    """

    change_times: tuple[float, ...]
    end_time: float | None
    stresses: tuple[float, ...] | None
    _: KW_ONLY
    stress_unit: str | None
    time_unit: str | None
    use_stress: float | None
    stop_at_failure: int | None
    inspection_times: tuple[float, ...] | None

    def __init__(
        self,
        change_times: ArrayLike,
        end_time: float | None = None,
        stresses: ArrayLike | None = None,
        *,
        stress_unit: str | None = None,
        time_unit: str | None = None,
        use_stress: float | None = None,
        stop_at_failure: int | None = None,
        inspection_times: ArrayLike | None = None,
    ) -> None:
        changes = _rising(change_times, "change_times", MAX_STEPS - 1)
        end = None
        if end_time is not None and not (isinstance(end_time, float) and end_time == np.inf):
            end = checks.number(end_time, "end_time", positive=True)
        inspections = None if inspection_times is None else _inspections(inspection_times, end)
        if inspections:
            end = inspections[-1]
        if changes and end is not None and end <= changes[-1]:
            raise DataError(
                f"The test ends at {show(end)}, which is not after the last change, at "
                f"{show(changes[-1])}. Give a later end_time, or remove that change."
            )
        if use_stress is not None:
            use_stress = checks.number(use_stress, "use_stress")
        if stop_at_failure is not None:
            stop_at_failure = checks.whole(stop_at_failure, "stop_at_failure", most=MAX_UNITS)
        vars(self).update(
            change_times=changes,
            end_time=end,
            stresses=None if stresses is None else _stresses(stresses, len(changes) + 1),
            stress_unit=_label(stress_unit, "stress_unit"),
            time_unit=_label(time_unit, "time_unit"),
            use_stress=use_stress,
            stop_at_failure=stop_at_failure,
            inspection_times=inspections,
        )

    @property
    def steps(self) -> int:
        """The number of steps."""
        return len(self.change_times) + 1

    @cached_property
    def starts(self) -> Floats:
        """When each step starts."""
        return _read_only([0.0, *self.change_times])

    @cached_property
    def ends(self) -> Floats:
        """When each step ends; the last is infinite in a test with no end time."""
        return _read_only([*self.change_times, self.end_time or np.inf])

    @cached_property
    def lengths(self) -> Floats:
        """How long each step lasts."""
        return _read_only(self.ends - self.starts)

    def replace(self, **changes: Any) -> "Plan":
        """A copy with some of the arguments changed."""
        return replace(self, **changes)

    def _step_of(self, times: ArrayLike) -> Ints:
        """The step of each time, counted from 0."""
        return np.searchsorted(self.change_times, np.asarray(times), side="left")

    def _arguments(self) -> dict[str, Any]:
        """The arguments that make this plan, less those left at their default."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in values.items()
            if value is not None
        }

    def _parts(self) -> Parts:
        unit = f" [{self.time_unit}]" if self.time_unit else ""
        table = pd.DataFrame(
            {"step": range(1, self.steps + 1), f"from{unit}": self.starts, f"to{unit}": self.ends}
        )
        if self.stresses:
            table["stress" + (f" [{self.stress_unit}]" if self.stress_unit else "")] = self.stresses
        notes = []
        if self.use_stress is not None:
            notes.append(f"The stress in use is {with_unit(self.use_stress, self.stress_unit)}.")
        if self.stop_at_failure:
            notes.append(f"The test stops at failure number {self.stop_at_failure}.")
        if self.inspection_times:
            notes.append(f"Failures are found at {len(self.inspection_times)} inspections.")
        return f"Plan of {self.steps} step{'s' * (self.steps > 1)}", table, notes


def require_plan(plan: object) -> Plan:
    if not isinstance(plan, Plan):
        raise DataError(
            f"The plan must be a Plan, not {type(plan).__name__}. "
            "Make one with Plan(change_times=[...], end_time=...)."
        )
    return plan


def _read_only(values: ArrayLike) -> Floats:
    array = np.array(values)
    array.flags.writeable = False
    return array


def _rising(values: ArrayLike, name: str, most: int) -> tuple[float, ...]:
    times = checks.numbers(values, name, positive=True)
    if times.size > most:
        raise DataError(f"There are {times.size:,} {name}, and the limit is {most:,}. Use fewer.")
    if (back := np.flatnonzero(np.diff(times) <= 0)).size:
        raise DataError(
            f"{name} must rise, but {show(times[back[0] + 1])} follows {show(times[back[0]])}. "
            "Give them in order, each counted from the start of the test."
        )
    return tuple(times.tolist())


def _inspections(values: ArrayLike, end: float | None) -> tuple[float, ...]:
    times = _rising(values, "inspection_times", MAX_INSPECTIONS)
    if not times:
        raise DataError("inspection_times is empty. Leave it out if failure times are exact.")
    if end is not None and times[-1] > end:
        raise DataError(
            f"The inspection at {show(times[-1])} is after the end, at {show(end)}. "
            "Remove it, or give a later end_time."
        )
    return times if end in (None, times[-1]) else (*times, end or 0.0)


def _stresses(values: ArrayLike, steps: int) -> tuple[float, ...]:
    stresses = checks.numbers(values, "stresses")
    if stresses.size != steps:
        raise DataError(
            f"The plan has {steps} step(s) but {stresses.size} stress(es). "
            "Give one stress for each step, which is one more than there are change times."
        )
    return tuple(stresses.tolist())


def _label(value: object, name: str) -> str | None:
    if value is not None and not isinstance(value, str):
        raise DataError(f'{name} must be text, such as "h" or "V", not {value!r}.')
    return value or None
