"""The plan of a test: when the stress changes, when units are looked at, and when it stops."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import checks
from .checks import Floats, Ints, read_only, show
from .display import Parts, Shown, with_unit
from .errors import DataError
from .sizes import MAX_INSPECTIONS, MAX_READINGS, MAX_STEPS, MAX_UNITS
from .stresses import (
    Log,
    Named,
    Ramp,
    Setting,
    Stress,
    by_name,
    constant,
    for_each,
    heading,
    in_words,
    is_named,
    names_of,
    settings,
)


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
        The stress in each step: a number or a `Ramp`. A life-stress relation needs them. For
        several stresses, a mapping from each name to such a list.
    stress_unit, time_unit
        Labels. Temperature relations need a `stress_unit` of "K", "C" or "F". For several
        stresses, `stress_unit` is a mapping.
    use_stress
        The stress in normal use, at which summaries and reports state the life. For several
        stresses, a mapping.
    stop_at_failure
        The test stops at this failure, or at `end_time` if that comes first.
    inspection_times
        Failures are found only at these times. The end time counts as an inspection, and a
        test with no end time ends at its last inspection.
    period
        The steps repeat after this time, as in a cycled chamber or a daily duty cycle. The
        change times, `starts`, `ends` and `lengths` are then those of the first period.

    See Also
    --------
    Plan.from_log : A plan from readings of the stress.

    Examples
    --------
    >>> Plan([5], end_time=6, stresses=[293, 353], stress_unit="K").steps
    2
    >>> day = Plan([8, 16], stresses=[25, Ramp(25, 70), 25], period=24, stress_unit="C")
    >>> humid = Plan([400], 850, {"temperature": [85, 110], "humidity": [60, 85]})
    """

    change_times: tuple[float, ...]
    end_time: float | None
    #: For several stresses, each of these three is a mapping by name.
    stresses: Any
    _: KW_ONLY
    stress_unit: Any
    time_unit: str | None
    use_stress: Any
    stop_at_failure: int | None
    inspection_times: tuple[float, ...] | None
    period: float | None
    if TYPE_CHECKING:  # not a field
        #: Whether the stress is constant within each step.
        _stepped = True

    def __init__(
        self,
        change_times: ArrayLike,
        end_time: float | None = None,
        stresses: Any = None,
        *,
        stress_unit: str | Mapping[str, str | None] | None = None,
        time_unit: str | None = None,
        use_stress: Stress | None = None,
        stop_at_failure: int | None = None,
        inspection_times: ArrayLike | None = None,
        period: float | None = None,
    ) -> None:
        changes = _rising(change_times, "change_times", MAX_STEPS - 1)
        end = None
        if end_time is not None and not (isinstance(end_time, float) and end_time == np.inf):
            end = checks.number(end_time, "end_time", positive=True)
        inspections = None if inspection_times is None else _inspections(inspection_times, end)
        if inspections:
            end = inspections[-1]
        if period is not None:
            period = checks.number(period, "period", positive=True)
            if changes and period <= changes[-1]:
                raise DataError(
                    f"The period, {show(period)}, is not after the last change, at "
                    f"{show(changes[-1])}. Give the changes of one period only."
                )
        elif changes and end is not None and end <= changes[-1]:
            raise DataError(
                f"The test ends at {show(end)}, which is not after the last change, at "
                f"{show(changes[-1])}. Give a later end_time, or remove that change."
            )
        if stop_at_failure is not None:
            stop_at_failure = checks.whole(stop_at_failure, "stop_at_failure", most=MAX_UNITS)
        vars(self).update(
            change_times=changes,
            end_time=end,
            **_stress_arguments(stresses, stress_unit, use_stress, len(changes) + 1),
            time_unit=_label(time_unit, "time_unit"),
            stop_at_failure=stop_at_failure,
            inspection_times=inspections,
            period=period,
        )
        vars(self)["_stepped"] = all(
            isinstance(each, float) for steps in self._stresses.values() for each in steps
        )
        if not self._stepped:
            self._check_ramps()

    @classmethod
    def from_log(cls, times: ArrayLike, stresses: Any, **options: Any) -> "Plan":
        """A plan whose stress runs straight between logged readings.

        Parameters
        ----------
        times
            When each reading was taken, from 0. Two readings at one time make a jump.
        stresses
            The readings, or for several stresses a mapping or a DataFrame of them.
        **options
            Those of `Plan`. The test ends at the last reading unless `end_time` is earlier.
            With `period` the log repeats, and runs straight from its last reading to its first.

        Returns
        -------
        Plan
            It has one step, and up to 1,000,000 readings.

        Examples
        --------
        >>> Plan.from_log([0, 10, 30], [25, 85, 84], stress_unit="C").end_time
        30.0
        """
        at, period = checks.numbers(times, "times"), options.get("period")
        checks.whole(at.size, "The number of readings", least=2, most=MAX_READINGS)
        if period is None and options.get("end_time") is None:
            options["end_time"] = at[-1]

        def step(values: ArrayLike) -> list[Log]:
            log = Log(at, values)  # type: ignore[arg-type]
            if period is not None and checks.number(period, "period") > at[-1]:
                log = Log(np.append(at, period), np.append(log.values, log.values[0]))
            return [log]

        if is_named(stresses):
            logs = {name: step(stresses[name]) for name in names_of(stresses, "stresses")}
            return cls([], stresses=logs, **options)
        return cls([], stresses=step(stresses), **options)

    @property
    def steps(self) -> int:
        """The number of steps."""
        return len(self.change_times) + 1

    @cached_property
    def starts(self) -> Floats:
        """When each step starts."""
        return read_only([0.0, *self.change_times])

    @cached_property
    def ends(self) -> Floats:
        """When each step ends; the last is infinite in a test with no end time."""
        return read_only([*self.change_times, self.period or self._end])

    @cached_property
    def lengths(self) -> Floats:
        """How long each step lasts."""
        return read_only(self.ends - self.starts)

    def replace(self, **changes: Any) -> "Plan":
        """A copy with some of the arguments changed.

        Parameters
        ----------
        **changes
            Any arguments of `Plan`, by name. Give those that must agree, such as `change_times`
            and `stresses`, in one call.

        Returns
        -------
        Plan

        See Also
        --------
        stepstress_nb.Model.replace : Moves a model onto the new plan.

        Examples
        --------
        >>> Plan([5], end_time=10).replace(end_time=20) == Plan([5], end_time=20)
        True
        """
        return replace(self, **changes)

    @property
    def _end(self) -> float:
        return self.end_time or np.inf

    @property
    def _stresses(self) -> Mapping[str, tuple[Setting, ...]]:
        return by_name(self.stresses)

    @property
    def _motion(self) -> str | None:
        """What sets the stress apart from plain steps, if anything."""
        if not self._stepped:
            return "a logged stress" if self._log else "a ramp"
        return "a repeating pattern" if self.period else None

    @property
    def _log(self) -> Log | None:
        """The readings of the first stress. Those of the others are at the same times."""
        first = next((steps[0] for steps in self._stresses.values()), None)
        return first if isinstance(first, Log) else None

    def _stress_in(self, step: int) -> Any:
        """The stress of a step, counted from 0, in the form of `use_stress`."""
        if isinstance(self.stresses, Named):
            return Named({name: steps[step] for name, steps in self.stresses.items()})
        return self.stresses and self.stresses[step]

    def _step_of(self, times: ArrayLike) -> Ints:
        """The step of each time, counted from 0."""
        at = fold(np.asarray(times), self.period)[1] if self.period else np.asarray(times)
        return np.searchsorted(self.change_times, at, side="left")

    def _time_in_steps(self, times: Floats, counts: Floats) -> Floats:
        """The time that units which stayed until `times` spent in each step, all together."""
        step, whole = self._step_of(times), np.zeros(self.steps)
        if self.period:
            periods = fold(times, self.period)[0]
            times, whole = times - periods * self.period, counts @ periods * self.lengths
        total = whole + np.bincount(step, counts * (times - self.starts[step]), self.steps)
        passed = counts.sum() - np.bincount(step, counts, self.steps).cumsum()
        total[:-1] += passed[:-1] * self.lengths[:-1]
        return total

    def _with_stresses(self, change: Callable[[Any], Any], **others: Any) -> "Plan":
        """A copy in which `change` is applied to each stress's steps."""
        changed = {name: change(steps) for name, steps in self._stresses.items()}
        stresses = changed if isinstance(self.stresses, Named) else changed.get("")
        return self.replace(stresses=stresses, **others)

    def _until(self, time: float) -> "Plan":
        """The same course of stress, in a test that ends at `time`."""
        looks = self.inspection_times and [t for t in self.inspection_times if t <= time]
        ended: dict[str, Any] = {"end_time": time, "inspection_times": looks}
        if self.period or self._log:
            return self.replace(**ended)
        last = int(self._step_of(time))
        share = (time - self.starts[last]) / self.lengths[last]

        def cut(steps: tuple[Setting, ...]) -> tuple[Setting, ...]:
            final = steps[last]
            if isinstance(final, Ramp) and share != 1:
                final = Ramp(final.start, final.start + share * (final.end - final.start))
            return (*steps[:last], final)

        return self._with_stresses(cut, change_times=self.change_times[:last], **ended)

    def _arguments(self) -> dict[str, Any]:
        """The arguments that make this plan, less those left at their default."""

        def plain(value: Any) -> Any:
            if isinstance(value, Named):
                return {name: plain(each) for name, each in value.items()}
            return list(value) if isinstance(value, tuple) else value

        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: plain(value) for name, value in values.items() if value is not None}

    def _check_ramps(self) -> None:
        every = [each for steps in self._stresses.values() for each in steps]
        logs = [each for each in every if isinstance(each, Log)]
        if not logs:
            ramped = any(isinstance(steps[-1], Ramp) for steps in self._stresses.values())
            if ramped and np.isinf(self.ends[-1]):
                raise DataError(
                    "The last step is a ramp, which needs a time at which it reaches its end. "
                    "Give end_time, or period if the steps repeat."
                )
            return
        times = logs[0].times
        same = all(np.array_equal(log.times, times) for log in logs)
        if self.change_times or len(logs) < len(every) or not same:
            raise DataError("A log cannot be mixed with other steps. Use Plan.from_log.")
        if self.period and self.period != times[-1]:
            raise DataError(
                f"The log runs to {show(times[-1])}, but the period is {show(self.period)}. "
                "Give Plan.from_log the readings of one period."
            )
        if not self.period and (self.end_time or 0) > times[-1]:
            raise DataError(
                f"The test ends at {show(self._end)}, but the log stops at {show(times[-1])}. "
                "Add a reading at the end, or give an earlier end_time."
            )

    def _parts(self) -> Parts:
        unit = f" [{self.time_unit}]" if self.time_unit else ""
        table = pd.DataFrame(
            {"step": range(1, self.steps + 1), f"from{unit}": self.starts, f"to{unit}": self.ends}
        )
        for name, steps in self._stresses.items():
            cells = [each if isinstance(each, float) else str(each) for each in steps]
            label = heading(name, by_name(self.stress_unit).get(name))
            table[f"stress {label}" if label in table else label] = cells
        notes = []
        if self.period:
            until = f", until {with_unit(self._end, self.time_unit)}" if self.end_time else ""
            notes.append(f"This repeats every {with_unit(self.period, self.time_unit)}{until}.")
        if self.use_stress is not None:
            notes.append(f"The stress in use is {in_words(self.use_stress, self.stress_unit)}.")
        if self.stop_at_failure:
            notes.append(f"The test stops at failure number {self.stop_at_failure}.")
        if self.inspection_times:
            notes.append(f"Failures are found at {len(self.inspection_times)} inspections.")
        return f"Plan of {self.steps} step{'s' * (self.steps > 1)}", table, notes


def fold(times: Floats, period: float | Floats) -> tuple[Floats, Floats]:
    """The whole periods before each time, and a time in the first period that is in the same step.

    That time is a little early, so that rounding cannot move a time at a change past it.
    """
    early = times * (1 - 4 * np.finfo(float).eps)
    with np.errstate(invalid="ignore"):
        periods = np.maximum(np.floor(early / period), 0)
        return periods, early - periods * period


def require_plan(plan: object) -> Plan:
    if not isinstance(plan, Plan):
        raise DataError(
            f"The plan must be a Plan, not {type(plan).__name__}. "
            "Make one with Plan(change_times=[...], end_time=...)."
        )
    return plan


def _rising(values: ArrayLike, name: str, most: int) -> tuple[float, ...]:
    times = checks.numbers(values, name, positive=True)
    if times.size > most:
        raise DataError(f"There are {times.size:,} {name}, and the limit is {most:,}. Use fewer.")
    if (back := np.nonzero(times[1:] <= times[:-1])[0]).size:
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


def _stress_arguments(stresses: Any, unit: Any, use: Any, steps: int) -> dict[str, Any]:
    use = None if use is None else constant(use, "use_stress")
    if not is_named(stresses):
        if isinstance(unit, Mapping) or isinstance(use, Mapping):
            raise DataError(
                "stress_unit and use_stress are mappings only if stresses is one too, such as "
                '{"temperature": [85, 110]}. Name the stresses, or give single values.'
            )
        values = None if stresses is None else settings(stresses, steps, "stresses")
        return {"stresses": values, "stress_unit": _label(unit, "stress_unit"), "use_stress": use}

    names = names_of(stresses, "stresses")
    found = {name: settings(stresses[name], steps, f"stresses[{name!r}]") for name in names}
    given = {} if unit is None else for_each(unit, names, "stress_unit", every=False)
    units = {name: text for name, each in given.items() if (text := _label(each, "stress_unit"))}
    return {
        "stresses": Named(found),
        "stress_unit": Named(units) if units else None,
        "use_stress": None if use is None else Named(for_each(use, names, "use_stress")),
    }


def _label(value: object, name: str) -> str | None:
    if value is not None and not isinstance(value, str):
        raise DataError(f'{name} must be text, such as "h" or "V", not {value!r}.')
    return value or None
