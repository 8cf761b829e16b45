"""Work out how many units failed, and how many were taken off, at each row."""

import numpy as np

from ...checks import Floats, Ints
from ...errors import DataError
from ...sizes import MAX_UNITS
from ..cells.column import Column
from ..roles.roles import Roles
from .record import Record


def read_counts(roles: Roles) -> Floats:
    """The number in each row's count, failures or cumulative column; otherwise 1."""
    column = roles.rival("count")
    _check_merged(roles)
    if column is None:
        return np.ones(len(roles.table))
    counts = whole(
        column, bool(roles.get("removed", "remaining")) and roles.role(column) != "cumulative"
    )
    if column.hint == "weight" and not roles.is_given(column) and counts.min() > 1:
        rows = np.column_stack([c.distinct[0] for c in roles.all("time", "status", "stress")])
        if (
            len(np.unique(rows, axis=0)) < len(rows)
            or not roles.time.distinct[0].max() < len(rows) - 1
        ):
            raise DataError(
                f"The column {column} may say how many units each row stands for, or how heavy a "
                f"unit is. Give count={column.name!r} for the first, or count=False for the second."
            )
    return counts


def whole(column: Column, may_be_empty: bool = False) -> Floats:
    empty = column.where(lambda cell: may_be_empty and cell in ("", "-", "–"))
    if empty.any():
        column.table.note(f"Empty cells in {column} were read as 0.")
    counts = np.nan_to_num(column.numbers(empty, whole=True))
    column.require(
        (counts >= 0) & (counts % 1 == 0),
        "is not a number of units. Give a whole number, 0 or more.",
    )
    column.require(counts <= MAX_UNITS, f"is past the limit of {MAX_UNITS:,} units.")
    return counts


def _check_merged(roles: Roles) -> None:
    """A cell that is merged over several rows holds for each, but a count in it may not."""
    table = roles.table
    if not (merged := table.grid.merged):
        return
    for column in roles.all("count", "failures", "removed"):
        column.require(
            [(line, column.at) not in merged for line in table.lines.tolist()],
            "is merged with the cell above, so it may count the units of each row or of all "
            "together. Unmerge the cells, and give each row its own number.",
        )
    filled = [{at for at, cell in enumerate(table.grid.rows[row]) if cell} for row in table.body]
    copies = [
        line
        for line, ats in zip(table.lines, filled, strict=True)
        if all((line, at) in merged for at in ats)
    ]
    if copies and not roles.is_denied("count"):
        table.warn(
            f"Row {copies[0]} has nothing but cells merged with the row above, and was read as one "
            "more unit. If each row is a unit, give count=False. If not, unmerge the cells."
        )
    table.note("A cell that is merged over several rows was read in each of them.")


def tally(record: Record) -> Floats:
    """In a table of numbers failed, set each row's failures, and return the units taken off."""
    roles, removed = record.roles, np.zeros(record.counts.size)
    failures, size = roles.get("failures", "cumulative"), roles.rival("at risk")
    if failures is None:
        if other := roles.get("removed", "at risk", "remaining", "tested"):
            raise DataError(
                f"The column {other} needs one with the number that failed. Name it, as in "
                "columns={'Rejects': 'failures'}."
            )
        return removed
    if column := roles.get("removed") or roles.get("remaining"):
        roles.time.require(
            ~(failures.blank & column.blank),
            "has no number of units, failed or not. Fill one in, or delete that row.",
        )
    if column := roles.get("removed"):
        removed = whole(column, True)
    sizes = whole(size, roles.role(size) == "remaining") if size else removed
    orders = [np.arange(removed.size)[group.rows] for group in record.groups]
    orders = [rows[np.argsort(record.times[rows], kind="stable")] for rows in orders]
    if roles.role(failures) == "cumulative":
        for rows in orders:
            record.counts[rows] = np.diff(record.counts[rows], prepend=0)
        failures.require(
            record.counts >= 0,
            f"is less than the total before it. If each row has only its own failures, give "
            f"{failures.option('failures')}.",
        )
    elif not (size or roles.is_given(failures)) and all(
        _rises(record.counts[rows]) for rows in orders
    ):
        roles.table.warn(
            f"The numbers in {failures} never fall, so they may be a running total. If so, give "
            f"{failures.option('cumulative')}. If not, give {failures.option('failures')}."
        )
    elif not (size or column or roles.is_given(failures)) and set(record.counts) == {0, 1}:
        roles.table.warn(
            f"The rows with 0 in {failures} were read as holding no unit. If so, give "
            f"{failures.option('failures')}. If each is a survivor, give status={failures.name!r}."
        )
    if size:
        if not roles.is_given(size):
            _settle(record, size, sizes, removed, orders)
        for rows in orders:
            removed[rows] = _leaving(
                roles.role(size), sizes[rows], record.counts[rows], removed[rows]
            )
        size.require(
            removed >= 0,
            f"does not go with the numbers of units in the other rows. Correct it, or if each row "
            f"has units of its own that were looked at once, give {size.option('tested')}.",
        )
        if roles.role(size) == "tested":
            record.after = np.zeros(removed.size)
    record.stated |= bool(size or column)
    return removed


def _rises(counts: Floats) -> bool:
    return counts.size > 3 and counts[-1] > counts[0] + 2 and bool((np.diff(counts) >= 0).all())


def _leaving(role: str, sizes: Floats, failures: Floats, removed: Floats) -> Floats:
    """The units that leave working at each time of one group. Below 0, the numbers do not fit."""
    if role == "removed":
        return sizes
    if role == "tested":
        return sizes - failures
    if role == "total":
        rest = np.zeros(sizes.size)
        rest[-1] = sizes[0] - failures.sum() - removed.sum()
        return np.where((sizes == sizes[0]) & (rest >= 0), removed + rest, -1)
    # The last row may count those that are left as remaining and again as removed.
    before = sizes if role == "at risk" else sizes + failures + removed
    if role == "remaining" and sizes[-1] == removed[-1] and before[:-1].size:
        before[-1] -= removed[-1] * (sizes[-2] != before[-1])
    leaving = before - failures - np.append(before[1:], 0)
    return np.where(leaving >= removed, leaving, -1)


def _settle(
    record: Record, column: Column, sizes: Floats, removed: Floats, orders: list[Ints]
) -> None:
    """Tell from its values what a column of units beside the failures counts."""
    roles, hinted = record.roles, record.roles.role(column)

    def fits(role: str, exactly: bool) -> bool:
        found = [_leaving(role, sizes[rows], record.counts[rows], removed[rows]) for rows in orders]
        unexplained = (
            each[:-1] != removed[rows][:-1] for each, rows in zip(found, orders, strict=True)
        )
        return all((each >= 0).all() for each in found) and not (
            exactly and any(map(np.any, unexplained))
        )

    staying = hinted == "remaining"
    if staying and not roles.get("removed") and not all(sizes[rows][:-1].all() for rows in orders):
        roles.take(column, "removed", "it has rows of 0, so it counts those taken off")
    elif fits(hinted, exactly=True):
        roles.take(column, hinted, "it falls by each row's failures")
    elif not staying and fits("remaining", exactly=True):
        roles.take(column, "remaining", "it falls by each row's failures")
    elif not staying and roles.get("cumulative") and fits("total", exactly=False):
        roles.take(column, "total", "it is the same in every row")
    elif not (column.hint == "risk" and fits("at risk", exactly=False)):
        meanings = {
            "remaining": "the units still on test after each time",
            "at risk": "those on test before each time",
            "total": "all the units of the test",
            "removed": "those taken off at each time",
            "tested": "units of its own in each row, looked at once",
        }
        wrong = ("at risk", "total", "tested") if staying else ("remaining", "removed")
        offers = [
            f"{column.option(role)} if it counts {meaning}"
            for role, meaning in meanings.items()
            if role not in wrong
            and not (role == "removed" and roles.get(role))
            and fits(role, False)
        ]
        advice = "; or ".join([*offers, f"{column.option('ignore')} and n="])
        raise DataError(f"The column {column} does not fall by each row's failures. Give {advice}.")
