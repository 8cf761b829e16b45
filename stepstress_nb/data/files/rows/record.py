"""The rows of a table as arrays, before they are parted into samples."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from ...checks import Flags, Floats, Ints
from ...plan import Plan
from ..roles.roles import Roles

# Enough rows to see a plain difference between lives, and how unlikely by chance it must be.
_COMPARED, _PLAINLY = 20_000, 0.01


class Group(NamedTuple):
    label: str
    plan: Plan
    #: The rows of the table that belong to it.
    rows: Any


@dataclass
class Record:
    """Each module of this folder fills in its part. An array has a value for each row."""

    roles: Roles
    groups: list[Group]
    #: False if a constant stress is only assumed, for want of a plan.
    planned: bool
    #: The unit of the times, if the plan or the table gives one.
    unit: str | None = None
    times: Floats = field(init=False)
    #: The start of each row's interval, if the table has intervals.
    after: Floats | None = None
    entered: Floats | None = None
    #: Rows whose time alone says that the unit was still working: 123+, or an open end.
    marked: Flags = field(init=False)
    #: The kind of censoring that the status names, if it does.
    kinds: Ints | None = None
    failed: Flags = field(init=False)
    counts: Floats = field(init=False)
    #: Whether the table tells failures from survivors, rather than listing failures only.
    stated: bool = False
    causes: Any = None

    def each(self, value: Any, dtype: Any = float) -> Any:
        """For each row, what a function of a group gives for its rows."""
        found = np.empty(len(self.roles.table), dtype)
        for group in self.groups:
            found[group.rows] = value(group)
        return found

    @property
    def member(self) -> Ints:
        numbers = iter(range(len(self.groups)))
        return self.each(lambda group: next(numbers), int)

    @property
    def stage(self) -> Ints:
        """A code for each row's group and step."""
        steps = self.each(lambda group: group.plan._step_of(self.times[group.rows]), int)
        return self.member * (steps.max() + 1) + steps


def determines(cause: Any, effect: Ints) -> bool:
    """Whether rows that share the first code share the second."""
    codes, found = pd.factorize(cause, use_na_sentinel=False)
    last = np.empty(found.size, effect.dtype)
    last[codes] = effect
    return bool((last[codes] == effect).all())


def lives_differ(record: Record, codes: Ints) -> bool:
    """Whether, within the groups, the lives differ plainly between the codes."""
    some = slice(None, None, 1 + codes.size // _COMPARED)
    columns = {"time": record.times, "failed": record.counts * record.failed, "code": codes}
    columns |= {"count": record.counts, "group": record.member}
    rows = pd.DataFrame({name: values[some] for name, values in columns.items()})
    rows = rows[(rows["count"] > 0) & (rows["time"] > 0)]
    levels, spare = rows["code"].nunique(), len(rows) - rows["group"].nunique()
    if not 1 < levels < spare:
        return False
    # The log-rank test allows for survivors.
    at = rows.groupby(["group", "time"])[["count", "failed"]].sum()
    at_risk = at["count"][::-1].groupby("group").cumsum()[::-1]
    hazard = (at["failed"] / at_risk).groupby("group").cumsum().rename("hazard")
    rows = rows.join(hazard, on=["group", "time"])
    seen = rows["failed"].groupby(rows["code"]).sum()
    expected = (rows["count"] * rows["hazard"]).groupby(rows["code"]).sum()
    by_rank = special.chdtrc(levels - 1, ((seen - expected) ** 2 / expected)[expected > 0].sum())
    # Ranks cannot show much in a few rows, as an analysis of variance of log time can.
    logs = np.log(rows["time"])
    logs -= logs.groupby(rows["group"]).transform("mean")
    within, total = ((logs - logs.groupby(rows["code"]).transform("mean")) ** 2).sum(), logs @ logs
    share = min(within / total, 1) if total > 1e-20 else 1
    return (
        min(by_rank, special.betainc((spare - levels + 1) / 2, (levels - 1) / 2, share)) < _PLAINLY
    )
