"""The tests on values that the rules of `evidence.py` name."""

import re

import numpy as np

from ...errors import DataError
from .. import words
from ..cells import stamps
from ..cells.column import Column
from ..cells.grid import HEAD
from ..cells.table import is_serial
from .roles import Roles, other_half

_TIMED = ("number", "elapsed", "clock")
_BOUNDS = re.compile(r"(\w*)(?:l|lo|low|lb)(\w*) \1(?:u|r|hi|high|up|ub)\2")


# Times


def _numeric(roles: Roles, *hints: str | None) -> list[Column]:
    return [column for column in roles.free(*hints) if column.kind == "number"]


def numbers_the_looks(column: Column) -> bool:
    """Beside a column of times, 'Inspection' with 1, 2, 3 only numbers the rows."""
    return column.hint == "inspection" and is_serial(column.glance)


def ends_an_interval(column: Column, roles: Roles) -> bool:
    others = _numeric(roles, "time", "duration")
    return column.kind == "number" and bool(_numeric(roles, "start", "last")) and not others


def is_elapsed(column: Column, roles: Roles) -> bool:
    if column.hint is None and (column.kind == "clock" or _numeric(roles, None)):
        return False
    return column.kind in ("elapsed", "clock") and not other_half(column)


def is_only_time(column: Column, roles: Roles) -> bool:
    return column.kind == "number" and not roles.free("time", "duration", "inspection", "end")


def follows_the_last_look(column: Column, roles: Roles) -> bool:
    """'First fail' beside 'Last pass'."""
    lasts = _numeric(roles, "last")
    return column.kind == "number" and any(not (column.rough < c.rough).any() for c in lasts)


def has_time_unit(column: Column, roles: Roles) -> bool:
    return column.kind == "number" and bool(words.unit_size(column.unit or ""))


def fills_the_gaps(column: Column, roles: Roles) -> bool:
    """'Suspension time' or 'End of test' beside a 'Failure time' that survivors leave empty."""
    if not column.says("working|censoring|end|duration !broken"):
        return False
    for other in roles.table.having("time", "date", "failed"):
        if other.says("broken") and other.kind == column.kind and other.blank.any():
            later = column.kind != "number" or not (column.rough < other.rough).any()
            return later and not (column.blank & other.blank).any()
    return False


def is_lower_twin(column: Column, roles: Roles) -> bool:
    """Hours.L and Hours.U, or time and time2: two like names, whose values make intervals."""
    upper = next((c for c in roles.free(column.hint) if c.at == column.at + 1), None)
    if upper is None or {column.kind, upper.kind} != {"number"} or roles.rival("time"):
        return False
    names = " ".join(re.sub(r"[\W_]", "", words.bare(c.name).lower()) for c in (column, upper))
    named = _BOUNDS.fullmatch(names)
    if not (named or re.fullmatch(r"(\D+)[01]? \1[12]", names)) or roles.table.header is None:
        return False
    low, high = column.rough, upper.rough
    codes = [c.rough for c in roles.free("status", "failed") if set(c.glance) <= {0, 1, 2, 3}]
    if any((each == 3).any() and ((low < high) == (each == 3)).all() for each in codes):
        return True  # R's Surv, which gives the second time only for an interval
    open_ = np.isnan(high) | (high <= 0)
    # Two sorted lists side by side differ in length, and so have their gaps at the foot.
    lists = "#" in upper.name or ((np.diff(low) > 0).all() and not upper.cell(low.size - 1))
    telling = named or (not lists and ((low == high) | np.isnan(low) | open_).any())
    return bool(telling and not (low > high)[~open_].any())


def is_upper_twin(column: Column, roles: Roles) -> bool:
    lower = roles.get("after")
    return lower is not None and not roles.is_given(lower) and column.at == lower.at + 1


def is_like_the_time(column: Column, roles: Roles) -> bool:
    blank = all(map(words.is_blank, column.head))
    return not roles.is_dated and (column.kind in _TIMED or blank)


def starts_an_interval(column: Column, roles: Roles) -> bool:
    if roles.time.kind == "clock" or not is_like_the_time(column, roles):
        return False
    return roles.time.hint in ("end", "inspection") or column.says("bound")


def starts_the_clock(column: Column, roles: Roles) -> bool:
    return column.kind == roles.time.kind == "clock" and roles.time.says("!duration|'hours'|'to'")


def is_time_of_day(column: Column, roles: Roles) -> bool:
    date = other_half(column)
    return column.kind == "clock" and date is not None and date.at in roles.found


def _first_dates(column: Column) -> np.ndarray:
    cells = list(column.table.loose(column.at))[:HEAD]
    return np.array([[stamps.seconds(cell, order) for cell in cells] for order in (True, False)])


def _precedes(first: Column, second: Column) -> bool:
    """Whether no row has the first date after the second, day first or month first."""
    gaps = _first_dates(second) - _first_dates(first)
    valid = np.isfinite(gaps).sum(axis=1)
    return any((row > 0).any() and not (row < 0).any() for row in gaps[valid == valid.max()])


def is_latest_date(column: Column, roles: Roles) -> bool:
    dates = [each for each in roles.free() if each.kind == "date" and each is not column]
    if column.kind != "date" or column.says("start|entry") or _numeric(roles, None)[:1]:
        return column.kind == "date" and column.hint in ("time", "inspection")
    return not any(_precedes(column, other) for other in dates)


def is_earlier_date(column: Column, roles: Roles) -> bool:
    if column.kind != "date" or not roles.is_dated or roles.options.start is not None:
        return False
    begins = (
        column.says("entry|'in'|'on'|'install'|'installed'|'loaded'") or len(set(column.head)) == 1
    )
    return begins and _precedes(column, roles.time)


# Outcomes


def has_status_words(column: Column, roles: Roles) -> bool:
    keys = [words.key(cell) for cell in column.head[:HEAD]]
    known = [key for key in keys if key in words.STATUSES]
    # Under an unknown name, C or R alone may be a unit of measure, and left or right a side.
    telling = any(key in words.FAILURE or len(key) > 2 for key in set(known) - {"left", "right"})
    return len(known) > len(keys) / 2 and (telling or column.hint == "status")


def is_code(column: Column) -> bool:
    return len({words.key(cell) for cell in set(column.head[:HEAD])}) <= 8


def is_yes_or_no(column: Column) -> bool:
    return {words.key(cell) for cell in column.distinct[1]} <= words.YES | words.NO | {"f", ""}


def outcomes(roles: Roles) -> list[Column]:
    return [c for c in roles.free("failed", "failures", "survived", "survivors") if c.head]


def is_unmarked(column: Column) -> bool:
    """Whether a column for marks of failure has none."""
    return words.marks_failures(column.name) and not column.head


def lacks_outcome(column: Column, roles: Roles) -> bool:
    return not roles.get("failures", "cumulative")


def is_bare_flag(column: Column, roles: Roles) -> bool:
    bare = roles.table.header is None and not (roles.rival("count") or roles.is_denied("count"))
    return bare and set(column.glance) == {0, 1}


# Counts


def _failures(roles: Roles) -> Column | None:
    """The column that may hold numbers of failures."""
    if roles.get("status") or roles.is_denied("count"):
        return None
    free = [c for c in roles.free("failed", "failures", "cumulative") if c.is_whole]
    return roles.get("failures", "cumulative") or next(iter(free), None)


def bounds_the_failures(column: Column, roles: Roles) -> bool:
    failures = _failures(roles)
    return failures is not None and column.is_whole and not (column.rough < failures.rough).any()


def falls_by_the_failures(column: Column, roles: Roles) -> bool:
    if not bounds_the_failures(column, roles) or (failures := _failures(roles)) is None:
        return False
    falls, failed = -np.diff(column.rough), failures.rough[:-1]
    exact = falls == failed  # but for where the next group starts
    return bool(exact.sum() >= max(2, 0.65 * exact.size) and failed[exact].any())


def bounds_many_failures(column: Column, roles: Roles) -> bool:
    """Beside counts, 0 and 1 or 1 and 2 are codes for the status, unless the header counts."""
    if not bounds_the_failures(column, roles) or (failures := _failures(roles)) is None:
        return False
    if roles.get("failures", "cumulative") or failures.hint == "cumulative":
        return True
    many = np.nanmax(failures.glance) > 1 and (failures.hint == "failures" or 0 in failures.glance)
    return bool(many or np.nanmax(failures.glance) > 2)


def is_count(column: Column, roles: Roles) -> bool:
    values, vague = column.glance, column.hint in ("number", "size")
    if column.hint == "size" and not (column.says("'tested' !'no'") and column.is_whole):
        return False
    if column.hint == "weight":
        return column.is_whole and not column.unit and not roles.free("count", "number")
    numbered = values.size > 3 and bool((np.diff(values) == 1).all())
    if vague and (numbered or np.isnan(values).mean() > 0.5):
        return False
    # Labels are all different, and the number still on test only falls.
    labels = values.size > 4 and (np.unique(values).size == values.size if vague else numbered)
    falling = values.size > 3 and values[-1] > 1 and (np.diff(values) <= 0).all()
    if labels or (vague and (falling or (values.size == 3 and (np.diff(values) == 1).all()))):
        raise DataError(
            f"The column {column} may say how many units each row stands for, or only label the "
            f"rows. Give count={column.name!r} for the first, or count=False for the second. If it "
            f"says how many units were tested in all, give {column.option('total')}."
        )
    same = values.size > 2 and values[0] > 1 and (values == values[0]).all()
    if same and vague and column.says("things|'tested'"):
        column.table.warn(
            f"{column} is the same in every row, and each row was read as that many units. If so, "
            f"give count={column.name!r}. For all the units of the test, give "
            f"{column.option('total')}."
        )
    failures = _failures(roles)
    if failures and failures.hint == "failures" and np.nanmax(failures.glance) > 1:
        raise DataError(
            f"Both {column} and {failures} hold numbers of units. If the second is the number "
            f"failed, give count={failures.name!r}; if it is a code, give status={failures.name!r}."
        )
    return True


def counts_failures(column: Column, roles: Roles) -> bool:
    """Whether a column such as 'failed' holds numbers of units, rather than a code."""
    values = column.glance
    if roles.get("status") or np.isnan(values).mean() > 0.5:
        return False
    survivors = [each for each in roles.free("survived", "survivors") if each.is_whole]
    if survivors or roles.rival("at risk") or roles.get("removed"):
        return True
    if values.size > 2 and values[0] == 1 and (np.diff(values) == 1).all():
        raise DataError(
            f"The column {column} runs 1, 2, 3, so it may only number the failures. If so, give "
            f"status=False and count=False. If it says how many failed, give count={column.name!r}."
        )
    apart = [roles.time, *roles.all("stress", "group"), *roles.free("stress", "profile", "group")]
    rows = np.column_stack([each.distinct[0] for each in apart])
    one_row_a_time = len(np.unique(rows, axis=0)) == len(rows)
    if np.nanmax(values) <= 1 and (roles.free("serial") or _overlap(roles)):
        return False  # a row is a unit
    if column.hint == "failures":
        return bool(np.nanmax(values) > 1) or one_row_a_time
    many = np.nanmax(values) > 2 and column.says("'failed'|'fail'|'failing'")
    return one_row_a_time and (many or roles.inspected or bool(roles.get("after")))


def _overlap(roles: Roles) -> bool:
    """Whether the table has intervals that do not follow one another."""
    start = roles.get("after")
    return start is not None and bool((start.rough[1:] < roles.time.rough[:-1]).any())


def counts_survivors(column: Column, roles: Roles) -> bool:
    return bool(roles.get("failures", "cumulative"))


def counts_removals(column: Column, roles: Roles) -> bool:
    """'Removed' counts those taken off. 'Surviving' may count those that stay."""
    staying = (
        "'survived'|'survivors'|'surviving'|'running'|'working'|'alive'|'ok'|'pass'|'passed'|"
        "'unfailed'|'not'|'remaining'|'left'"
    )
    return counts_survivors(column, roles) and not column.says(staying)


# Stresses and labels


def has_stress_unit(column: Column, roles: Roles) -> bool:
    """'Oven (°C)', or cells such as '85 °C'. A last letter, as in 'Line A', is too little."""
    unit = column.unit or ""
    plain = len(unit) > 1 or f"{unit})" in column.name or f"{unit}]" in column.name
    known = words.stress_unit(unit) and unit not in ("%", "g")
    in_cells = bool(column.head) and column.head[0].endswith(unit)
    # What is measured on each unit, such as its leakage, does not repeat as a setting does.
    setting = len(set(column.head)) <= max(1, len(column.head) * 2 / 3) or unit in ("°C", "C", "K")
    return column.kind == "number" and bool(known) and (plain or in_cells) and setting


def has_the_plans_stresses(column: Column, roles: Roles) -> bool:
    """Whether every value is exactly the stress of a step. Counts may be 1 and 2 as well."""
    stepped = [plan for plan in roles.plans if plan.steps > 1]
    known = {each for plan in stepped for own in plan._stresses.values() for each in own}
    values = set(column.glance.tolist())
    return len(values) > 1 and values <= known - {0, 1}


def has_step_numbers(column: Column) -> bool:
    cells = [cell for cell in column.head if not words.is_blank(cell)]
    return all(re.fullmatch(r"\D{0,12}\d{1,3}(?:\.0)?", cell) for cell in cells)


def is_best_serial(column: Column, roles: Roles) -> bool:
    def names_units(each: Column) -> bool:
        cells = each.head
        if each.kind == "date" or any(map(words.unit_size, cells[:1])) or not cells:
            return False
        if each.hint is None:
            named = all(re.fullmatch(r"[A-Za-z][\w/-]{0,20}\d", cell) for cell in cells)
            return named and len(set(cells)) == len(cells) > 1
        plain = each.says("serial|'unit'|'specimen'|'device'") and len(set(cells)) > 1
        return plain or len(set(cells)) > len(cells) / 2

    fitting = list(filter(names_units, roles.free(column.hint)))
    return column is min(fitting, key=lambda c: not c.says("'serial'|'sn'|'s'"), default=None)
