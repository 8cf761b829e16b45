"""Part the rows into groups, by their profile and by their stresses, and give each its plan."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...checks import Floats, Ints, show
from ...errors import DataError
from ...plan import Plan
from ...sizes import MAX_GROUPS
from ...stresses import Log, by_name, in_words
from .. import words
from ..cells.column import Column
from ..cells.grid import listing
from ..roles.roles import Roles
from . import steps
from .record import Group, Record, determines, lives_differ

#: A plan for each profile. The one plan of a test with no profiles has the label "".
Plans = Mapping[str, Plan]


def by_profile(roles: Roles, plans: Plans) -> list[Group]:
    """The groups that have plans of their own."""
    known = {_key(label): plan for label, plan in plans.items()}

    def share(column: Column) -> float:
        return sum(_key(cell) in known for cell in column.head) / max(len(column.head), 1)

    named = roles.all("group") or roles.free("profile") or roles.free("group")
    fitting = [column for column in named if share(column)] or [
        column for column in roles.free() if share(column) == 1
    ]
    if "" in known or (len(plans) == 1 and not (fitting or roles.free("profile"))):
        return [Group("", next(iter(plans.values())), slice(None))]
    if len(fitting) != 1:
        example = (fitting or named or roles.free() or [roles.time])[0]
        raise DataError(
            f"The plan has the profiles {listing(plans)}, and no one column says which each unit "
            f"was on. Add a column named 'Profile' that holds these names, or say which it is, as "
            f"in {example.option('group')}."
        )
    column = fitting[0]
    column.require(
        column.map(lambda cell: _key(cell) in known, bool),
        f"is none of the plan's profiles, {listing(plans)}. Correct it, or add its steps.",
    )
    if column not in roles.all("group"):
        roles.take(column, "group", "it names the plan's profiles")
    groups = [
        Group(f"{column.name} {column.cell(rows[0])}", known[_key(column.cell(rows[0]))], rows)
        for rows in _parts(column.map(_key, object))
    ]
    used = set(map(_key, column.distinct[1]))
    if unused := [label for label in plans if _key(label) not in used]:
        roles.table.note(f"No unit was on the profile(s) {listing(unused)}.")
    return groups


def by_stress(record: Record, planned: bool) -> None:
    """Part the groups further by each stress that their plans do not already give."""
    roles = record.roles
    if column := roles.get("step"):
        steps.check_step(record, column, planned)
    stresses: list[Column] = []
    for column in roles.all("stress"):
        reason = _twin(column, stresses, roles) or _why_no_stress(record, column, planned)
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
    for group, rows in _split(record, list(values.values())):
        own = {name: float(each[rows[0]]) for name, each in values.items()}
        said = [
            in_words({"" if units[name] else name: own[name]}, None) + f" {units[name] or ''}"
            for name in shown
        ]
        label = ", ".join(filter(None, [group.label, *map(str.strip, said)]))
        parts.append(Group(label, _with_stresses(group.plan, own, units), rows))
    record.groups = parts
    roles.table.note(f"Each unit stayed at its {listing(c.name for c in stresses)} throughout.")


def by_label(record: Record, several: bool) -> None:
    """Part the groups by columns that name groups. Unless `several`, by those that must."""
    roles = record.roles
    for column in [*roles.all("group"), *roles.free("profile", "stress", "group")]:
        given, codes = column in roles.all("group"), column.map(_key, object)
        codes = pd.factorize(codes)[0]
        if determines(record.member, codes):
            continue
        if not given:
            sure = column.hint != "group"
            recurs = 1 < len(set(column.head)) <= len(column.head) / 2 and not column.blank.any()
            if determines(record.stage, codes) or not (recurs and (sure or several)):
                continue
            vague = not any(group.plan._stresses for group in record.groups)
            if several and (sure or vague or lives_differ(record, codes)):
                roles.table.warn(
                    f"The groups in {column} have the same plan, so a fit will treat them as "
                    f"alike. If they are, give {column.option('group')}. If not, give plan= a "
                    "table of steps with a column of these names, or add a column of stresses."
                )
            roles.take(column, "group", "by its header")
        column.require(~column.blank, "names no group. Fill it in.")
        record.groups = [
            Group(
                ", ".join(filter(None, [g.label, f"{column.name} {column.cell(rows[0])}"])),
                g.plan,
                rows,
            )
            for g, rows in _split(record, [codes])
        ]


def with_use_stress(plans: list[Plan], use: Any, tidy: bool) -> list[Plan]:
    """`tidy` drops each stress that never changes, if another does and `use` does not name it."""
    names = list(plans[0]._stresses)
    if isinstance(use, Mapping):
        spelling = {words.key(name): name for name in names}
        use = {spelling.get(words.key(str(name)), name): value for name, value in use.items()}
    if tidy and names != [""] and all(list(plan._stresses) == names for plan in plans):
        varied = [n for n in names if len({s for plan in plans for s in plan._stresses[n]}) > 1]
        varied += [n for n in names if not isinstance(plans[0]._stresses[n][0], float)]
        kept = [
            n for n in names if n in (varied or names) or (isinstance(use, Mapping) and n in use)
        ]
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


def _key(cell: object) -> str:
    return words.key(str(cell))


def _parts(codes: Any) -> list[Ints]:
    """The rows that share each code, in order of first appearance."""
    codes = pd.factorize(codes)[0]
    if codes.max() >= MAX_GROUPS:
        raise DataError(
            f"The table has more than {MAX_GROUPS:,} groups, which is the limit. Give the set "
            "stresses rather than logged readings, or leave a column out with columns=."
        )
    return np.split(
        np.argsort(codes.astype(np.int16), kind="stable"), np.bincount(codes).cumsum()[:-1]
    )


def _split(record: Record, columns: list[Floats]) -> list[tuple[Group, Ints]]:
    codes = member = record.member
    for values in columns:
        own, found = pd.factorize(values)
        codes = pd.factorize(codes * found.size + own)[0]
    return [(record.groups[member[rows[0]]], rows) for rows in _parts(codes)]


def _why_no_stress(record: Record, column: Column, planned: bool) -> str | None:
    """Why a column of stresses adds nothing to the plans, if it does not."""
    roles, plans = record.roles, [group.plan for group in record.groups]
    given, stated = roles.is_given(column), any(plan._stresses for plan in plans)
    agrees = steps.agreement(record, column) if stated else np.zeros(1, bool)
    if agrees.all():
        return "it agrees with the plan"
    values = column.rough
    known = values[~np.isnan(values)]
    if not known.size:
        column.numbers()
    stepped = any(plan.steps > 1 or plan._motion for plan in plans)
    codes = pd.factorize(values)[0][~np.isnan(values)]
    levels = [steps.levels(column, group)[~column.blank[group.rows]] for group in record.groups]

    def doubt(what: str, advice: str = "") -> str:
        roles.table.warn(
            f"The column {column} was not used, but {what}. {advice}If it does not matter, give "
            f"{column.option('ignore')}."
        )
        return "in doubt: see the warning"

    if stepped and all(each[:, 0].all() for each in levels):
        return "it is the stress at the start"
    if stepped and (all(each.any(axis=1).all() for each in levels) or agrees.mean() >= 0.8):
        steps.require_agreement(record, column, agrees)
        return "it gives the step" if roles.options.restart else "in doubt: see the warning"
    rival = any(steps.is_planned(column, plan) for plan in plans)
    if not np.ptp(known) and (stated or stepped or (planned and roles.options.use_stress is None)):
        if rival:
            return doubt(f"its {show(known[0])} is not the plan's stress", "Check the plan. ")
        if not given:
            return "it is the same in every row"
    if rival or (not stepped and agrees.mean() > column.blank.mean()):
        raise DataError(
            f"{column.cite(int(agrees.argmin()))} is not the plan's stress. If the units were at "
            "different constant stresses, use read_samples and give the plan no stresses. If the "
            f"plan is right, give {column.option('ignore')}."
        )
    stage, member = record.stage[~np.isnan(values)], record.member[~np.isnan(values)]
    if stepped and not given and determines(stage, codes) and not determines(member, codes):
        if stated:
            return doubt("it changes with the steps, and is not the plan's stress")
        return "it follows the plan's steps"
    recurs = codes.max() + 1 <= max(2, record.counts.sum() / 2)
    level = np.abs(known - 273.15 * (steps.unit_of(column) in ("K", None) and known.min() > 273)).max()
    slight = codes.max() > 1 and np.ptp(known) <= steps.NEAR * level
    if slight and not (given or recurs):
        return "it barely varies, like readings of one stress"
    if not given and codes.max() > 0 and (not recurs or (slight and planned)):
        # It may be a measurement, such as each unit's current at failure.
        plain = not (slight or stepped or stated) and column.says("only:stress|'level'")
        if not (plain or lives_differ(record, (values > np.median(known)).astype(int))):
            return doubt("it varies", f"If it is a stress, give {column.option('stress')}. ")
        if stepped and not recurs:
            return doubt("it varies with the life", f"If it is a stress, give {column.option('stress')}. ")
    if stepped and not stated:
        raise DataError(
            f"The column {column} does not follow the plan's steps. Give the plan its stresses, "
            "which shows whether it is a second stress or the times start again at each step. "
            f"If it does not matter, give {column.option('ignore')}."
        )
    return None


def _twin(column: Column, others: list[Column], roles: Roles) -> str | None:
    """A temperature in C and again in K is one stress."""
    for other in [] if roles.is_given(column) else others:
        same = steps.is_planned(column, Plan([], None, [0], stress_unit=steps.unit_of(other)))
        same = same or (column.says("heat") and other.says("heat"))
        if same and np.ptp(column.rough) and determines(other.distinct[0], column.distinct[0]):
            return f"it follows from {other}"
    return None


def _require_constant_stress(record: Record, column: Column) -> None:
    """In a step-stress test, a column of stresses rises with the time of failure."""
    times = pd.Series(record.times).groupby(column.rough).agg(["min", "max"])
    if len(times) > 1 and (times["min"].to_numpy()[1:] >= times["max"].to_numpy()[:-1]).all():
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
