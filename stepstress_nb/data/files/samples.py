"""Read a sample from a file, pasted text or a DataFrame."""

from collections.abc import Iterable
from typing import Any

from .. import checks
from ..errors import DataError
from ..plan import Plan, require_plan
from ..sample import Sample
from . import layout, saved
from .grid import Grid
from .plans import read_plan
from .restore import is_saved, restore
from .rows import read_rows
from .sources import Source, fetch, load
from .table import Layout


def read_sample(
    source: Source,
    plan: Plan | Source | None = None,
    *,
    n: int | None = None,
    time: str | None = None,
    status: str | bool | None = None,
    count: str | bool | None = None,
    cause: str | bool | None = None,
    failed_code: Any = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Sample:
    r"""Read a sample from a table as a lab saved it. Its `notes` say how it was read.

    The table may have a row for each unit, rows with counts, numbers failed at inspections, or
    failure times alone. Whatever is ambiguous raises a `DataError` that names the option to give.

    Parameters
    ----------
    source
        The path of a CSV, TSV, text or xlsx file; an open file; bytes; pasted text; or a
        DataFrame.
    plan
        A `Plan`, or a table for `read_plan`. A file from `Sample.to_csv` holds its own.
    n
        The number of units tested. Those not listed survived until the test stopped.
    time, status, count, cause
        The names of these columns, where the headers do not make them plain. False says that
        there is no such column. Columns without a name are "column 1", "column 2", and so on.
    failed_code
        The value in the status column that marks a failure, or a list of such values.
    sheet
        The name of a workbook's sheet, or its position counted from 0.
    decimal
        The decimal mark, "." or ",", where nothing settles what 1,234 or 1.234 means.
    encoding
        The encoding of text that has no byte-order mark and is not UTF-8 or Windows-1252.

    Examples
    --------
    >>> text = "Hours;Result;Qty\n1,5;failed;1\n5,25;failed;2\n6;suspended;4"
    >>> sample = read_sample(text, Plan([5], end_time=6))
    >>> sample.n, sample.failure_times.tolist()
    (7, [1.5, 5.25, 5.25])
    """
    content, name = fetch(source)
    grid = load(content, suits, sheet=sheet, decimal=decimal, encoding=encoding)
    plan = None if plan is None else _as_plan(plan)
    choices = {"time": time, "status": status, "count": count, "cause": cause}
    if is_saved(grid):
        return _saved(grid, plan, n, {**choices, "failed_code": failed_code})
    if plan is None:
        raise DataError(
            "The data do not say how the test was run. Give the plan too, as in "
            "read_sample(source, Plan(change_times=[5], end_time=6))."
        )
    table = layout.sample_table(grid, choices, decimal)
    columns: Layout = {}
    layout.choose(table, choices, bool(plan.inspection_times), columns)
    table.report(columns)
    rows = read_rows(table, columns, plan, failed_code)
    listed = int(rows.counts.sum())
    if n is None and rows.failed is None and (rows.plan.end_time or plan.stop_at_failure):
        raise DataError(
            f"The data list {listed} failures and no survivors. How many units were tested? Give "
            f"n= (n={listed} if all of them failed), or status= if a column says which failed."
        )
    if n is not None and checks.whole(n, "n") > listed:
        table.notes.append(f"{int(n) - listed} more unit(s), to make n, survived to the end.")
    elif rows.failed is None:
        table.notes.append("There is no status column, so every unit was read as failed.")
    return Sample(
        rows.times,
        rows.plan,
        n=n,
        failed=rows.failed,
        counts=rows.counts,
        causes=rows.causes,
        name=name,
        notes=dict.fromkeys(table.notes),
    )


def read_samples(source: Source, **options: Any) -> list[Sample]:
    """Read a file that may hold several groups, as a list with one Sample for each.

    The arguments are those of `read_sample`.
    """
    content, _ = fetch(source)
    if not options and is_saved(
        grid := load(content, suits, sheet=None, decimal=None, encoding=None)
    ):
        return restore(grid)
    return [read_sample(content, **options)]


def write_samples(samples: Iterable[Sample], path: saved.Target = None) -> str | None:
    """Save several groups, each with its plan, as one CSV file that `read_samples` opens.

    Parameters
    ----------
    samples
        The groups, in the order in which they are to come back.
    path
        A path, or a file opened for text. A failed write leaves an existing file as it was.

    Returns
    -------
    str or None
        The text of the file, if there is no `path`.

    Examples
    --------
    >>> groups = [Sample([4, 7], Plan([], 10, [stress]), n=5) for stress in (85, 125)]
    >>> read_samples(write_samples(groups)) == groups
    True
    """
    groups = checks.several(samples)
    if not groups or not all(isinstance(group, Sample) for group in groups):
        raise DataError("Give a list of one or more Samples, as in write_samples(samples, path).")
    return saved.write([group._saved() for group in groups], path)


def suits(grid: Grid) -> bool:
    return is_saved(grid) or layout.suits(grid)


def _as_plan(plan: Any) -> Plan:
    if isinstance(plan, Plan | list | tuple | dict | int | float):
        return require_plan(plan)
    try:
        return read_plan(plan)
    except DataError as error:
        raise DataError(f"In the plan's table (options go to read_plan): {error}") from None


def _saved(grid: Grid, plan: Plan | None, n: int | None, options: dict[str, Any]) -> Sample:
    """A saved sample, if no argument contradicts it."""
    sample, *others = restore(grid)
    if others:
        raise DataError(f"The file holds {len(others) + 1} groups. Open it with read_samples.")
    if plan is not None and plan != sample.plan:
        own, given = sample.plan._arguments(), plan._arguments()
        differences = [
            f"{key} is {own.get(key)!r} there and {given.get(key)!r} here"
            for key in {**own, **given}
            if own.get(key) != given.get(key)
        ]
        raise DataError(
            f"The file holds its own plan, which differs from the one given: "
            f"{'; '.join(differences)}. Leave out the plan to use the file's. To use another, "
            "give read_sample the saved sample's to_frame()."
        )
    if n is not None and checks.whole(n, "n") != sample.n:
        raise DataError(
            f"The file holds a whole sample of {sample.n} units, not {n}. Leave out n=."
        )
    for option, value in options.items():
        own_value = "failed" if option == "failed_code" else option
        if value is not None and str(value) != own_value and (option != "cause" or sample.causes):
            raise DataError(f"The columns of a saved sample are fixed. Leave out {option}=.")
    return sample
