"""Part the rows into groups, by their profile or by another column of names."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...checks import Floats, Ints
from ...errors import DataError
from ...plan import Plan
from ...sizes import MAX_GROUPS
from .. import words
from ..cells.column import Column
from ..cells.grid import listing
from ..roles.roles import Roles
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
        column.require_no_error()
        column.require(~column.blank, "names no group. Fill it in.")
        record.groups = [
            Group(
                ", ".join(filter(None, [g.label, f"{column.name} {column.cell(rows[0])}"])),
                g.plan,
                rows,
            )
            for g, rows in split(record, [codes])
        ]


def split(record: Record, columns: list[Floats]) -> list[tuple[Group, Ints]]:
    codes = member = record.member
    for values in columns:
        own, found = pd.factorize(values)
        codes = pd.factorize(codes * found.size + own)[0] if codes.any() else own
    return [(record.groups[member[rows[0]]], rows) for rows in _parts(codes)]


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


def _key(cell: object) -> str:
    return words.key(str(cell))
