"""The roles that a column can have, and the record of which column has which, and why."""

from collections.abc import Collection
from typing import NamedTuple

from ...errors import DataError
from ...plan import Plan
from ..cells.column import Column
from ..cells.table import Table
from ..options import Options

ROLES = {
    "time": "when the unit failed, or was last seen working",
    "inspection": "the inspection that found the failure",
    "survivor time": "the time of the rows whose own is empty, which did not fail",
    "after": "when a failed unit was last seen working",
    "entered": "when the unit came under observation",
    "start": "when the unit's test began, from which its time counts",
    "clock": "the time of day, for the date beside it",
    "status": "whether the unit failed",
    "left-censored": "yes if the unit had already failed by its time",
    "count": "how many units the row stands for",
    "failures": "how many units failed at this time",
    "cumulative": "how many units had failed by this time",
    "removed": "how many units were taken off working at this time",
    "at risk": "how many units were on test just before this time",
    "remaining": "how many units were on test just after this time",
    "tested": "how many units were looked at once, at this time, and no other",
    "total": "how many units the group started with",
    "cause": "the cause of failure",
    "serial": "the unit's serial number",
    "stress": "a stress on the unit",
    "step": "the step in which the row falls",
    "group": "the group or profile to which the unit belongs",
    "ignore": "nothing that matters here",
}
#: A table has at most one column from each of these sets, and from each other role but `MANY`.
RIVALS = (
    ("time", "inspection"),
    ("count", "failures", "cumulative"),
    ("at risk", "remaining", "tested", "total"),
)
MANY = ("clock", "stress", "group", "ignore")
#: The reason that is given for a column which was left out with a warning.
IN_DOUBT = "in doubt: see the warning"


class Finding(NamedTuple):
    role: str
    reason: str


class Roles:
    """It starts with what the options say."""

    def __init__(self, table: Table, options: Options, plans: Collection[Plan]) -> None:
        self.table, self.options, self.plans = table, options, plans
        self.found: dict[int, Finding] = {}
        self._given: set[int] = set()
        for role, name in options.shorthands.items():
            if name is not None and name is not False:
                self._give(table.find(name, role), role, f"{role}=")
        for name, role in (options.columns or {}).items():
            if not isinstance(role, str) or role not in ROLES:
                raise DataError(f"There is no role {role!r}. Choose from: {', '.join(ROLES)}.")
            self._give(table.find(name, "columns"), role, "columns=")

    def _give(self, column: Column, role: str, option: str) -> None:
        if self.found.get(column.at, (role,))[0] != role:
            raise DataError(f"The column {column} is given twice. Give it for one option only.")
        if (other := self.rival(role)) and other is not column:
            raise DataError(
                f"The columns {other} and {column} cannot be {self.role(other)!r} and {role!r} in "
                "one table. Give one of them the role 'ignore'."
            )
        self.take(column, role, f"as {option} says")
        self._given.add(column.at)

    def take(self, column: Column, role: str, reason: str) -> None:
        self.found[column.at] = Finding(role, reason)

    def release(self, column: Column) -> None:
        del self.found[column.at]

    def role(self, column: Column) -> str:
        return self.found[column.at].role

    def is_given(self, column: Column) -> bool:
        return column.at in self._given

    def is_denied(self, role: str) -> bool:
        """Whether an option such as count=False rules a role out."""
        return any(self.options.shorthands.get(each) is False for each in _rivals(role))

    def all(self, *roles: str) -> list[Column]:
        return [c for c in self.table.columns if c.at in self.found and self.role(c) in roles]

    def get(self, *roles: str) -> Column | None:
        return next(iter(self.all(*roles)), None)

    def rival(self, role: str) -> Column | None:
        """The column that leaves no room for another in this role."""
        return None if role in MANY else self.get(*_rivals(role))

    def free(self, *hints: str | None) -> list[Column]:
        """The columns with no role yet: all of them, or those whose headers have these hints."""
        columns = self.table.having(*hints) if hints else self.table.columns
        return [column for column in columns if column.at not in self.found]

    @property
    def time(self) -> Column:
        column = self.rival("time")
        assert column is not None
        return column

    @property
    def inspected(self) -> bool:
        """Whether the plan, an option or a header says that the rows are inspections."""
        if any(plan.inspection_times for plan in self.plans) or self.get("inspection"):
            return True
        if "time" in (self.options.columns or {}).values():
            return False
        ignored = list(filter(self.is_given, self.all("ignore")))
        looks = [c for c in self.table.columns if c.says("inspection") and c not in ignored]
        return any(
            (c.hint == "inspection" and c.kind == "number") or (c is self.time and c.says("!last"))
            for c in looks
        )

    @property
    def is_dated(self) -> bool:
        """Whether the times are dates or times of day, rather than lengths of time."""
        time = self.rival("time")
        return time is not None and (time.kind == "date" or bool(other_half(time)))


def other_half(column: Column) -> Column | None:
    """The times of day beside a column of bare dates, or the dates beside the times."""
    columns = column.table.columns
    for date, clock in (columns[at : at + 2] for at in range(len(columns) - 1)):
        if column in (date, clock) and (date.kind, clock.kind) == ("date", "clock"):
            of_day = clock.says("!duration|'elapsed'|'hours'|'to'|'on'|'life'|'age'")
            if of_day and not any(":" in cell.removesuffix(" 00:00:00") for cell in date.head):
                return clock if column is date else date
    return None


def _rivals(role: str) -> tuple[str, ...]:
    return next((roles for roles in RIVALS if role in roles), (role,))
