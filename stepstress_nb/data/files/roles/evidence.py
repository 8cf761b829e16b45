"""Give columns their roles, on the evidence of their headers and their values."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ...errors import DataError
from .. import words
from ..cells.column import Column
from ..cells.grid import listing
from ..cells.table import is_serial
from . import signs
from .roles import MANY, Roles

ANY = "*"


class Rule(NamedTuple):
    """A free column gets `role` if its header has one of the `hints` and it passes `test`.

    The hints are those of `words.hint`, with "?" for a header that says nothing.
    """

    role: str
    hints: str
    test: Callable[[Column, Roles], object]
    reason: str = "by its header"

    def covers(self, column: Column) -> bool:
        return self.hints == ANY or (column.hint or "?") in self.hints.split(", ")


def _always(column: Column, roles: Roles) -> bool:
    return True


def _numeric(column: Column, roles: Roles) -> bool:
    return column.kind == "number"


def _stamp(terms: str) -> Callable[[Column, Roles], bool]:
    """Dates under a header that meets the terms, in a table whose times are dates."""
    return lambda column, roles: (
        column.kind == "date" and column.says(terms) and (roles.is_dated or not roles.rival("time"))
    )


_TIMES = "time, duration, inspection"
_OUTCOMES = "failed, failures, survived, survivors"
_SIZES = "count, number, risk, size"

# The first rule that fits decides. These come before totals and footers are set aside.
FIRST = (
    Rule(
        "survivor time",
        "time, duration, date, end",
        signs.fills_the_gaps,
        "filled where the time is not",
    ),
    Rule(
        "after",
        f"{_TIMES}, ?",
        signs.is_lower_twin,
        "never above the next column, which has open ends",
    ),
    Rule("time", f"{_TIMES}, end, ?", signs.is_upper_twin, "the end of an interval"),
    Rule("time", "end", signs.ends_an_interval, "the end of an interval"),
    Rule("time", "dwell", lambda c, r: r.options.restart and c.kind != "text"),
    Rule("time", _TIMES, lambda c, r: c.kind == "number" and not signs.numbers_the_looks(c)),
    Rule("time", "inspection", _numeric),
    Rule("time", "end", _numeric),
    Rule("time", f"{_TIMES}, ?", lambda c, r: c.has_spans, "it holds intervals"),
    Rule("time", f"{_TIMES}, ?", signs.is_elapsed, "it holds lengths of time"),
    Rule("time", "?, failed", signs.follows_the_last_look, "never before the last inspection"),
    Rule("time", "last", signs.is_only_time),
    Rule("time", ANY, _stamp("broken !last"), "it holds dates of failure"),
    Rule("time", ANY, _stamp("end|'out'|'off'|working"), "it holds dates of stopping"),
    Rule("time", ANY, signs.is_latest_date, "it holds the latest dates"),
    Rule("time", "?, failed, failures, risk, size", signs.has_time_unit, "by its unit"),
    Rule("time", "end", lambda c, r: c.kind in ("clock", "elapsed")),
    Rule("time", _TIMES, _always),
    Rule("time", "end", _always),
    Rule("status", "status, ?", signs.has_status_words, "it holds status words"),
    Rule("status", "status", lambda c, r: signs.is_code(c) and not signs.outcomes(r)),
    Rule("status", "status", lambda c, r: not signs.outcomes(r)),
)

THEN = (
    Rule("after", ANY, _stamp("last")),
    Rule("after", ANY, lambda c, r: r.options.start is not None and _stamp("bound")(c, r)),
    Rule("start", ANY, _stamp("start")),
    Rule("start", ANY, signs.is_earlier_date, "its dates come before the times"),
    Rule("start", "start", signs.starts_the_clock),
    Rule("entered", ANY, _stamp("entry")),
    Rule("clock", ANY, signs.is_time_of_day, "it holds times of day, beside dates"),
    Rule("entered", "entry", lambda c, r: signs.is_like_the_time(c, r) and not is_serial(c.glance)),
    Rule("after", "last", signs.is_like_the_time),
    Rule("after", "start", signs.starts_an_interval, "the start of an interval"),
    Rule("left-censored", "left flag", lambda c, r: signs.is_yes_or_no(c)),
    Rule("at risk", "risk", signs.bounds_the_failures),
    Rule("at risk", f"{_SIZES}, ?", signs.falls_by_the_failures, "it falls by each row's failures"),
    Rule("at risk", _SIZES, signs.bounds_many_failures, "it is never below the number failed"),
    Rule(
        "total",
        "size",
        lambda c, r: c.is_whole and c.says("'sample'") and not r.get("status"),
    ),
    Rule("count", "count, number, weight, size", signs.is_count),
    Rule("failures", "failed, failures", signs.counts_failures, "it holds numbers of units"),
    Rule("cumulative", "cumulative", lambda c, r: c.is_whole and not r.get("status")),
    Rule("removed", "survived, survivors", signs.counts_removals),
    Rule("remaining", "survived, survivors", signs.counts_survivors),
    Rule("status", "failed, failures", signs.lacks_outcome),
    Rule("status", _OUTCOMES, signs.lacks_outcome),
    Rule("status", "?", signs.is_bare_flag, "0 and 1 beside the times"),
    Rule("count", "failures", lambda c, r: r.get("status") and c.glance.max() > 1),
    Rule("cause", "cause", _always),
    Rule("stress", "stress", _numeric),
    Rule("stress", "?, group, label", signs.has_stress_unit, "by its unit"),
    Rule("stress", "?", signs.has_the_plans_stresses, "it holds the plan's stresses"),
    Rule("step", "step", lambda c, r: signs.has_step_numbers(c) and not r.get("step")),
    Rule("serial", "serial", signs.is_best_serial),
    Rule("serial", "?", signs.is_best_serial, "each row has a name of its own"),
)


def assign(roles: Roles) -> None:
    """Fill in `roles`, which keeps what was settled if the rest cannot be."""
    for rule in FIRST:
        if rule.role == "status" and not roles.rival("time"):
            roles.take(_unnamed_time(roles), "time", "the only column that can be")
        _apply(rule, roles)
    status, count = roles.get("status"), roles.get("count")
    roles.table.trim(roles.time.at, status.at if status else None)
    if count and not status and count.hint in ("failed", "failures"):
        roles.take(count, "failures", roles.found[count.at].reason)
    for rule in THEN:
        _apply(rule, roles)
    unsettled = not (roles.get("status", "failures", "cumulative") or roles.is_denied("status"))
    if roles.options.failed_code is not None and unsettled:
        for column in list(filter(signs.is_unmarked, roles.free()))[:1]:
            roles.take(column, "status", "by its header")


def _apply(rule: Rule, roles: Roles) -> None:
    if roles.rival(rule.role) or roles.is_denied(rule.role):
        return
    # An empty column may still be the time, so that the message names its first empty cell.
    free = [c for c in roles.free() if rule.covers(c) and (c.head or rule.role == "time")]
    fitting = [column for column in free if rule.test(column, roles)]
    if len(fitting) > 1 and rule.role not in MANY:
        first = fitting[0]
        short = rule.role in roles.options.shorthands
        raise DataError(
            f"Each of the columns {listing(c.name for c in fitting)} could be the {rule.role}. Say "
            f"which, as in {f'{rule.role}={first.name!r}' if short else first.option(rule.role)}. "
            + (_two_times(*fitting[:2]) if rule.role == "time" else "")
            + "If they all hold data of their own, put them one under another."
        )
    for column in fitting:
        roles.take(column, rule.role, rule.reason)


def _two_times(first: Column, second: Column) -> str:
    if first.kind != "number" or (first.rough > second.rough).any():
        return ""
    given = {first.name: "after", second.name: "time"}
    return f"If each unit failed between the two, give columns={given!r}. "


def _unnamed_time(roles: Roles) -> Column:
    """The one column that can hold the times, where no header says so."""
    table = roles.table
    unknown = [column for column in roles.free(None) if column.kind == "number"]
    if len(unknown) > 1:
        unknown = [c for c in unknown if not signs.has_stress_unit(c, roles)]
    if len(unknown) > 1:
        # 1, 2, 3 beside whole numbers may be inspections beside counts.
        rest = [column for column in unknown if not is_serial(column.glance)]
        worded = any(signs.has_status_words(c, roles) for c in roles.free(None, "status"))
        if worded or all(any(column.glance % 1) for column in rest):
            unknown = rest
    # Without a header, 5,1 may be one number, unless the first cells have their own fractions.
    split = table.header is None and len(table.names) == 2 and table.grid.separator == ","
    if len(unknown) > 1 and (not split or any(unknown[0].glance % 1)):
        unknown = [column for column in unknown if not set(column.glance) <= {0, 1}]
    if len(table.names) == 1:
        title = len(table.names[0].split()) > 2 and table.columns[0].hint not in words.TIMES
        unknown = roles.free() if title else roles.free(None, "failed", "failures")
    if len(unknown) == 1 and (len(table.names) == 1 or not is_serial(unknown[0].glance)):
        return unknown[0]
    within = roles.free("dwell")
    example = (within or unknown or table.columns)[0].name
    advice = " If a comma is part of a number, give decimal=." if table.header is None else ""
    if within and not re.search("(?i)between", example):
        advice = " If the times start again at each step, give restart=True instead."
    if len(unknown) > 1:
        advice += f" {_two_times(*unknown[:2])}".rstrip()
    raise DataError(
        f"It is not clear which of the columns {listing(table.names)} holds the times, counted "
        f"from the start of the test. Say which, as in time={example!r}. If every cell is a "
        f"time, put one on each line.{advice}"
    )
