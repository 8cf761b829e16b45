"""Make the samples of a table whose columns have their roles."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ... import checks
from ...caveats import ALL_FAILED, doubts_of_use
from ...checks import Floats
from ...errors import DataError
from ...plan import Plan
from ...sample import Sample
from ..cells.grid import listing
from ..roles import leftovers
from ..roles.roles import Roles
from . import counts, groups, intervals, labels, status, stresses, times
from .record import Group, Record


def assemble(
    roles: Roles, plans: groups.Plans, *, planned: bool, several: bool, tidy: bool, name: str | None
) -> list[Sample]:
    """A sample for each group. Unless `planned`, a constant stress is only assumed.

    Unless `several`, more than one group is refused. `tidy` says that the plans came from a
    table, so that a stress which never changes may be left out of them.
    """
    first_note = len(roles.table.grid.notes)
    record = Record(roles, groups.by_profile(roles, plans), planned)
    times.read_times(record)
    record.counts = counts.read_counts(roles)
    status.read_status(record)
    labels.read_causes(record)
    times.check_times(record, record.counts == 0)
    before = [group.plan for group in record.groups]
    stresses.by_stress(record, planned, several)
    groups.by_label(record, several)
    if len(record.groups) > 1 and not several:
        column = roles.all("stress", "group")[0]
        raise DataError(
            f"The column {column} parts the units into {len(record.groups)} groups: "
            f"{listing((group.label for group in record.groups), 5)}. Use read_samples, which "
            f"gives a sample for each. To pool them, give {column.option('ignore')}."
        )
    removed = counts.tally(record)
    intervals.settle_starts(record)
    serials = labels.read_serials(record)
    leftovers.account(record)

    found = [intervals.with_inspections(record, group) for group in record.groups]
    if not planned:
        found = [plan.replace(time_unit=record.unit) for plan in found]
        roles.table.note("No plan was given, so the stress was taken to be constant.")
    tidy = tidy or not any(plan._stresses for plan in before)
    found = stresses.with_use_stress(
        found, roles.options.use_stress, roles.table.note if tidy else None
    )
    for doubt in doubts_of_use(found[0], roles.table.grid.notes):
        roles.table.warn(doubt)
    roles.table.grid.notes[first_note:first_note] = _report(roles)
    sizes = _sizes(record, removed, found)
    notes = tuple(dict.fromkeys(roles.table.grid.notes))
    samples = []
    for group, plan, n in zip(record.groups, found, sizes, strict=True):
        about = {"name": group.label, "source": name} if len(found) > 1 else {"name": name}
        try:
            samples.append(_sample(record, group, plan, removed, serials, n, notes=notes, **about))
        except DataError as error:
            raise DataError(f"{group.label}: {error}") if len(found) > 1 else error from None
    return samples


def _report(roles: Roles) -> Iterator[str]:
    used = [column for column in roles.table.columns if roles.role(column) != "ignore"]
    read = ", ".join(f"{roles.role(column)} from {column}" for column in used)
    yield f"Read {len(roles.table)} row(s): {read}."
    if unused := [f"{c} ({roles.found[c.at].reason})" for c in roles.all("ignore") if c.head]:
        more = f" and {len(unused) - 12} more" if unused[12:] else ""
        yield f"Columns not used: {', '.join(unused[:12])}{more}."


def _sizes(record: Record, removed: Floats, plans: list[Plan]) -> list[int | None]:
    """The n of each group, where it is given or needed."""
    roles, n, many = record.roles, record.roles.options.n, len(plans) > 1
    units = record.counts + removed
    listed = [int(units[group.rows].sum()) for group in record.groups]
    total = roles.get("total")
    if n is None and total and not roles.get("failures", "cumulative"):
        sizes = counts.whole(total)
        total.require(
            sizes == record.each(lambda group: sizes[group.rows][0]),
            f"differs from the rest of its group. Correct it, or give {total.option('ignore')}.",
        )
        n = [sizes[group.rows][0] for group in record.groups]
    if n is None:
        if not record.stated and any(plan.end_time or plan.stop_at_failure for plan in plans):
            raise DataError(
                f"The data list {sum(listed)} failures and no survivors. How many units were "
                f"tested? Give n= (n={listed if many else listed[0]} if all of them failed), or "
                "status= if a column says which failed."
            )
        given = listed
    else:
        given = [checks.whole(each, "n") for each in checks.several(n)]
        given = listed if given == [sum(listed)] else given
    if len(given) != len(listed):
        raise DataError(
            f"n needs a number for each group, in this order: "
            f"{listing(group.label for group in record.groups)}. The table lists n={listed}."
        )
    if (more := sum(given) - sum(listed)) > 0:
        roles.table.note(f"{more} more unit(s), to make n, survived to the end.")
    elif not record.stated:
        roles.table.note(ALL_FAILED)
    return list(given)


def _sample(
    record: Record, group: Group, plan: Plan, removed: Floats, serials: Any, n: Any, **about: Any
) -> Sample:
    """Each row gives its own units, and then those that it says were taken off."""
    rows = own = group.rows
    gone = np.arange(0)
    if removed.any() or not record.counts.all():
        rows = np.arange(removed.size)[rows]
        own, gone = rows[record.counts[rows] > 0], rows[removed[rows] > 0]
        rows = np.append(own, gone)
    counted = record.roles.rival("count")

    def of(values: Any) -> Any:
        return None if values is None else values[rows]

    return Sample(
        of(record.times),
        plan,
        n=n,
        failed=np.append(record.failed[own], np.zeros(gone.size, bool)),
        counts=np.append(record.counts[own], removed[gone]) if counted else None,
        causes=of(record.causes),
        after=None if plan.inspection_times else of(record.after),
        entered=of(record.entered),
        serials=of(serials),
        **about,
    )
