"""Hold a table's columns of steps and stresses against the plan."""

import re

import numpy as np

from ...checks import Flags, Floats, Ints, show
from ...errors import DataError
from ...plan import Plan, fold
from ...stresses import Log, Ramp, Setting, by_name
from .. import words
from ..cells.column import Column
from .record import Group, Record

#: A logged reading this near to a set stress, as a share of it, is that stress.
NEAR = 0.04
_TO_CELSIUS = {"C": (1.0, 0.0), "K": (1.0, -273.15), "F": (5 / 9, -160 / 9)}


def restart(record: Record) -> None:
    """Add to each row's times the start of its step."""
    roles = record.roles
    if any(group.plan.steps == 1 for group in record.groups) and len(record.groups) == 1:
        raise DataError("restart=True needs a plan with several steps. Give the plan.")
    columns = roles.all("step") or roles.all("stress")
    if not columns:
        raise DataError(
            "restart=True needs a column that gives each row's step, or its stress. Name it, as "
            "in columns={'Phase': 'step'}."
        )
    steps = record.each(lambda group: _step_named(record, columns, group), int)
    columns[0].require(
        steps >= 0,
        "does not name one step of the plan. Correct it, give the plan its stresses, or add a "
        "column named 'Step' that counts from 1.",
    )
    lengths = record.each(lambda group: group.plan.lengths[steps[group.rows]])
    roles.time.require(
        record.times <= lengths * (1 + 1e-9),
        "is longer than its step. Correct it, or leave out restart= if the times count from the "
        "start of the test.",
    )
    starts = record.each(lambda group: group.plan.starts[steps[group.rows]])
    record.times += starts
    if record.after is not None:
        record.after += starts
    roles.table.note(f"Each time counts from the start of the step that {columns[0]} gives.")


def check_step(record: Record, column: Column, planned: bool) -> None:
    if not planned and len(column.distinct[1]) > 1:
        raise DataError(
            f"The column {column} says that the test had steps. Give the plan too, as in "
            f"Plan(change_times=[5], end_time=6). At constant stress, give "
            f"{column.option('ignore')}."
        )
    named = record.each(lambda group: _step_named(record, [column], group), int)
    first, last = _steps_spanned(record)
    if ((named <= 0).all() and len(column.distinct[1]) == 1) or not planned:
        return
    if all(group.plan.steps == 1 for group in record.groups) and not rises(record, column):
        column.table.warn(
            f"The column {column} was not used, since the plan has one step. Check the plan; if "
            f"it is right, give {column.option('ignore')}."
        )
        return
    require_agreement(record, column, ((first <= named) & (named <= last)) | column.blank)


def rises(record: Record, column: Column) -> bool:
    """Whether the later the time, the higher the value, as in a step-stress test."""
    some = slice(None, None, 1 + record.times.size // 10_007)
    times, values = record.times[some], column.rough[some]
    changes = np.diff(values[np.lexsort((values, times))])
    return bool(changes.any() and (changes >= 0).all() and np.ptp(times))


def require_agreement(record: Record, column: Column, agrees: Flags) -> None:
    """A slip in a few rows gets a warning. More, or times that may restart, stop the reading."""
    if agrees.all() or record.roles.options.restart:
        return
    row = int(agrees.argmin())
    plan = record.groups[record.member[row]].plan
    message = (
        f"{column.cite(row)} does not agree with the plan, which has that row's time, "
        f"{show(record.times[row])}, in step {plan._step_of(record.times[row]) + 1}. "
    )
    named = record.each(lambda group: _step_named(record, [column], group), int)
    lengths = record.each(lambda group: group.plan.lengths[named[group.rows]])
    restarts = (
        record.roles.options.restart is None and ((named >= 0) & (record.times <= lengths)).all()
    )
    if restarts:
        message += "If the times start again at each step, give restart=True. "
    message += (
        f"Check the plan; if it is right and the column is not, give {column.option('ignore')}."
    )
    if restarts or agrees.mean() < 0.8:
        raise DataError(message)
    column.table.warn(message)


def agreement(record: Record, column: Column) -> Flags:
    """The rows whose value is the plan's stress at their time, or is blank."""

    def within(group: Group) -> Flags:
        times = record.times[group.rows]
        after = times if record.after is None else record.after[group.rows]
        best = np.zeros(times.size, bool)
        for values, steps in _comparable(column, group):
            ends = [_stress_at(group.plan, steps, t) for t in (after, times, times * (1 + 1e-9))]
            slack = _slack(steps)
            fits = (np.min(ends, axis=0) - slack <= values) & (
                values <= np.max(ends, axis=0) + slack
            )
            best = fits if fits.sum() > best.sum() else best
        return best

    return record.each(within, bool) | column.blank


def levels(column: Column, group: Group) -> Flags:
    """For each row of a group and each step, whether the row's value is that step's stress."""
    best = np.zeros((column.rough[group.rows].size, group.plan.steps), bool)
    for values, steps in _comparable(column, group):
        own = np.array([each if isinstance(each, float) else np.nan for each in steps])
        fits = np.abs(values[:, None] - own) <= _slack(steps)
        best = fits if fits.any(axis=1).sum() > best.any(axis=1).sum() else best
    return best


def unit_of(column: Column) -> str | None:
    return column.unit and (words.stress_unit(column.unit) or column.unit)


def is_planned(column: Column, plan: Plan) -> bool:
    """Whether the column's name or unit is that of one of the plan's stresses."""
    names = {words.key(name) for name in plan._stresses}
    units = {_quantity(unit) for unit in by_name(plan.stress_unit).values()}
    known = words.key(words.split_unit(column.name)[0]) in names
    return bool(names) and (known or _quantity(unit_of(column)) in units - {None})


def _quantity(unit: str | None) -> str | None:
    unit = unit and (words.stress_unit(unit) or unit)
    return unit and ("temperature" if unit in _TO_CELSIUS else unit.lower())


def _comparable(column: Column, group: Group) -> list[tuple[Floats, tuple[Setting, ...]]]:
    """The plan's stresses that the column may hold, each with the group's values in its unit."""
    found, own = [], unit_of(column)
    for name, steps in group.plan._stresses.items():
        unit = by_name(group.plan.stress_unit).get(name)
        unit, values = unit and (words.stress_unit(unit) or unit), column.rough[group.rows]
        if own in _TO_CELSIUS and unit in _TO_CELSIUS:
            (scale, shift), (to_scale, to_shift) = _TO_CELSIUS[own], _TO_CELSIUS[unit]
            values = (values * scale + shift - to_shift) / to_scale
        if not (own and unit) or _quantity(own) == _quantity(unit):
            found.append((values, steps))
    return found


def _corners(setting: Setting) -> Floats:
    if isinstance(setting, Log):
        return setting.values
    return np.array([setting.start, setting.end] if isinstance(setting, Ramp) else [setting] * 2)


def _slack(steps: tuple[Setting, ...]) -> float:
    """How far a reading may be off, and still be nearer its own step's stress than another's."""
    values = np.unique(np.concatenate(list(map(_corners, steps))))
    gaps = np.inf if isinstance(steps[0], Log) else np.diff(values).min(initial=np.inf)
    return min(NEAR * np.abs(values).max(), gaps / 3)


def _stress_at(plan: Plan, steps: tuple[Setting, ...], times: Floats) -> Floats:
    step = plan._step_of(times)
    times = fold(times, plan.period)[1] if plan.period else times
    if isinstance(steps[0], Log):
        return np.interp(times, steps[0].times, steps[0].values)
    start, end = np.array(list(map(_corners, steps))).T
    return start[step] + (end - start)[step] * (times - plan.starts[step]) / plan.lengths[step]


def _steps_spanned(record: Record) -> tuple[Ints, Ints]:
    """The first and the last step in which each row may fall. A change time is in both."""
    after = record.times if record.after is None else record.after
    first, last = (
        record.each(lambda group, at=at: group.plan._step_of(at[group.rows]), int)
        for at in (after, record.times * (1 + 1e-9))
    )
    return np.minimum(first, last), np.maximum(first, last)


def _step_named(record: Record, columns: list[Column], group: Group) -> Ints:
    """The step, counted from 0, that a column of steps or the stresses name; -1 if not just one."""
    if record.roles.role(columns[0]) == "step":
        digits = columns[0].map(lambda cell: int(next(iter(re.findall(r"\d{1,9}", cell)), -1)))
        steps = digits[group.rows] - (0 not in digits)
        return np.where((steps >= 0) & (steps < group.plan.steps), steps, -1)
    each = [levels(column, group) for column in columns]
    fits = np.all([found for found in each if found.any()] or each, axis=0)
    return np.where(fits.sum(axis=1) == 1, fits.argmax(axis=1), -1)
