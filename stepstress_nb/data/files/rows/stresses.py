"""Part the groups by their columns of stresses, and give each its plan."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...caveats import held_constant
from ...checks import Flags, Floats, Ints
from ...errors import DataError
from ...plan import Plan
from ...stresses import Log, by_name, in_words
from .. import words
from ..cells.column import Column
from ..cells.grid import listing
from ..roles.roles import IN_DOUBT, Roles
from . import steps
from .groups import split
from .record import Group, Record, determines, lives_differ


def by_stress(record: Record, planned: bool, several: bool) -> None:
    """Part the groups further by each stress that their plans do not already give."""
    roles = record.roles
    if column := roles.get("step"):
        steps.check_step(record, column, planned)
    stresses: list[Column] = []
    for column in roles.all("stress"):
        reason = _twin(column, stresses, roles) or _why_no_stress(record, column, planned, several)
        if reason:
            roles.take(column, "ignore", reason)
        else:
            stresses.append(column)
    if not stresses:
        return
    values = {}
    for column in stresses:
        name = words.split_unit(column.name)[0]
        values[column.name if name in values else name] = column.numbers()
        if not (planned or roles.is_given(column)):
            _require_constant_stress(record, column)
    units = dict(zip(values, map(steps.unit_of, stresses), strict=True))
    shown = [name for name in values if np.ptp(values[name])] or list(values)
    parts = []
    for group, rows in split(record, list(values.values())):
        own = {name: float(each[rows[0]]) for name, each in values.items()}
        said = [
            in_words({"" if units[name] else name: own[name]}, None) + f" {units[name] or ''}"
            for name in shown
        ]
        label = ", ".join(filter(None, [group.label, *map(str.strip, said)]))
        parts.append(Group(label, _with_stresses(group.plan, own, units), rows))
    record.groups = parts
    roles.table.note(f"Each unit stayed at its {listing(c.name for c in stresses)} throughout.")


def note_constant(column: Column, *, nearly: bool = False) -> None:
    """Say at which value a column of stresses stayed, since the plans will not."""
    name, unit = words.split_unit(column.name)[0], steps.unit_of(column)
    try:
        value = float(np.nanmedian(column.numbers(column.blank)))
    except DataError:  # a column that is not used must not stop the reading
        column.table.note(held_constant(name, column.head[0], None))
    else:
        column.table.note(held_constant(name, value, unit, nearly=nearly))


def with_use_stress(
    plans: list[Plan], use: Any, note: Callable[[str], None] | None = None
) -> list[Plan]:
    """Given a way to `note` it, drop each stress that never changes, if another does and `use`
    does not name it.
    """
    names = list(plans[0]._stresses)
    if isinstance(use, Mapping):
        spelling = {words.key(name): name for name in names}
        use = {spelling.get(words.key(str(name)), name): value for name, value in use.items()}
    if note and names != [""] and all(list(plan._stresses) == names for plan in plans):
        varied = [n for n in names if len({s for plan in plans for s in plan._stresses[n]}) > 1]
        varied += [n for n in names if not isinstance(plans[0]._stresses[n][0], float)]
        kept = [
            n for n in names if n in (varied or names) or (isinstance(use, Mapping) and n in use)
        ]
        units = by_name(plans[0].stress_unit)
        for name in (n for n in names if n not in kept):
            note(held_constant(name, by_name(plans[0].stresses)[name][0], units.get(name)))
        plans = [_only(plan, kept) for plan in plans] if names else plans
    if isinstance(use, Mapping) and len(use) == 1 and list(plans[0]._stresses) == [""]:
        (use,) = use.values()
    return plans if use is None else [plan.replace(use_stress=use) for plan in plans]


def _only(plan: Plan, names: list[str]) -> Plan:
    """The plan with these of its stresses. A lone stress has no name."""
    arguments = {}
    for argument in ("stresses", "stress_unit", "use_stress"):
        found = {n: value for n, value in by_name(getattr(plan, argument)).items() if n in names}
        arguments[argument] = (found or None) if len(names) > 1 else found.get(names[0])
    return plan.replace(**arguments)


def _why_no_stress(record: Record, column: Column, planned: bool, several: bool) -> str | None:
    """Why a column of stresses adds nothing to the plans, if it does not."""
    roles, plans = record.roles, [group.plan for group in record.groups]
    stated = any(plan._stresses for plan in plans)
    stepped = any(plan.steps > 1 or plan._motion for plan in plans)
    agrees = steps.agreement(record, column) if stated else np.zeros(1, bool)
    if agrees.all():
        return "it agrees with the plan"
    if stepped and (reason := _as_steps(record, column, agrees)):
        return reason
    rival = any(steps.is_planned(column, plan) for plan in plans)
    if not roles.is_given(column):
        filled = ~np.isnan(column.rough)
        codes, levels = pd.factorize(column.rough[filled])
        if levels.size == 1 and rival:
            return _doubt(column, "is not the plan's stress")
        if levels.size == 1:
            wanted = not (stated or stepped) and not (planned and roles.options.use_stress is None)
            if wanted:
                return None
            note_constant(column)
            return "it is the same in every row"
        if stepped and _follows_the_steps(record, filled, codes):
            follows = "it follows the plan's steps"
            return _doubt(column, "is not the plan's stress") if stated else follows
        whole = planned and (stated or stepped or not several)
        if reason := _as_readings(record, column, levels, whole):
            return reason
    if rival or (not stepped and agrees.mean() > column.blank.mean()):
        raise DataError(
            f"{column.cite(int(agrees.argmin()))} is not the plan's stress. If the units were at "
            "different constant stresses, use read_samples and give the plan no stresses. If the "
            f"plan is right, give {column.option('ignore')}."
        )
    if stepped and not stated:
        raise DataError(
            f"The column {column} does not follow the plan's steps. Give the plan its stresses, "
            "which shows whether it is a second stress or the times start again at each step. "
            f"If it does not matter, give {column.option('ignore')}."
        )
    return None


def _as_steps(record: Record, column: Column, agrees: Flags) -> str | None:
    """Account for a column that holds the plan's own stresses, but not at each row's time."""
    levels = [steps.levels(column, g)[~column.blank[g.rows]] for g in record.groups]
    if all(each[:, 0].all() for each in levels):
        return "it is the stress at the start"
    if all(each.any(axis=1).all() for each in levels) or agrees.mean() >= 0.8:
        steps.require_agreement(record, column, agrees)
        return "it gives the step" if record.roles.options.restart else IN_DOUBT
    return None


def _as_readings(record: Record, column: Column, levels: Floats, whole: bool) -> str | None:
    """Account for what was measured rather than set. `whole` says that the plan needs no more."""
    if not levels.size:
        return _doubt(column, "holds no numbers")
    kelvin = steps.unit_of(column) in ("K", None) and levels.min() > 273
    size = np.abs(levels - 273.15 * kelvin).max()
    # In a table of numbers failed, one row may hold all the units at a stress.
    rows = record.counts.sum() if record.roles.get("failures") or not whole else record.counts.size
    recurs = levels.size <= max(2, rows * 2 / 3)
    if not recurs and np.ptp(levels) <= steps.NEAR * size:
        note_constant(column, nearly=True)
        return "it barely varies, like readings of one stress"
    # Set stresses recur, and lie well apart.
    apart = np.diff(np.sort(levels)).min() >= min(5, 0.07 * size)
    if whole:
        setting = recurs and apart and column.says("!'ambient'|'room'|'measured'")
    else:
        setting = recurs or column.says("only:stress|'level'")
    halves = (column.rough > np.median(levels)).astype(int)
    return None if setting or lives_differ(record, halves) else _doubt(column, "varies")


def _doubt(column: Column, what: str) -> str:
    column.table.warn(
        f"The column {column} was not used, but {what}. If it is a further stress, give "
        f"{column.option('stress')}. If it does not matter, give {column.option('ignore')}."
    )
    return IN_DOUBT


def _follows_the_steps(record: Record, rows: Flags, codes: Ints) -> bool:
    return determines(record.stage[rows], codes) and not determines(record.member[rows], codes)


def _twin(column: Column, others: list[Column], roles: Roles) -> str | None:
    """A temperature in C and again in K is one stress."""
    for other in [] if roles.is_given(column) else others:
        same = steps.is_planned(column, Plan([], None, [0], stress_unit=steps.unit_of(other)))
        same = same or (column.says("heat") and other.says("heat"))
        filled = ~column.blank
        if (
            same
            and len(set(column.head)) > 1
            and determines(other.rough[filled], column.distinct[0][filled])
        ):
            return f"it follows from {other}"
    return None


def _require_constant_stress(record: Record, column: Column) -> None:
    if steps.rises(record, column):
        raise DataError(
            f"The later the time, the higher {column} is, as if it were raised in steps. Give the "
            "plan too, as in Plan(change_times=[5], end_time=6). If each unit stayed at one "
            f"stress, give {column.option('stress')}."
        )


def _with_stresses(plan: Plan, values: dict[str, float], units: dict[str, str | None]) -> Plan:
    """The plan with further stresses, each constant throughout."""
    log = plan._log
    added = {
        name: [Log(log.times, np.full(log.times.size, value))] if log else [value] * plan.steps
        for name, value in values.items()
    }
    own = {name or "stress": each for name, each in plan._stresses.items()}
    known = {name or "stress": unit for name, unit in by_name(plan.stress_unit).items()}
    use = None
    if not own and len(added) == 1:  # the plan's unit and use stress are meant for this one
        ((name, unit),) = units.items()
        if (
            unit
            and plan.stress_unit
            and words.stress_unit(plan.stress_unit) != unit != plan.stress_unit
        ):
            raise DataError(
                f"The column {name!r} is in {unit!r}, but the stress_unit is {plan.stress_unit!r}. "
                "Leave stress_unit out."
            )
        units, use = {name: plan.stress_unit or unit}, plan.use_stress
    return plan.replace(
        stresses=own | added, stress_unit=(known if own else {}) | units, use_stress=use
    )
