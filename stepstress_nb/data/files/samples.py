"""Read samples from a file, pasted text or a DataFrame, and save several as one file."""

from collections.abc import Iterable, Mapping
from typing import Any

from .. import checks
from ..errors import DataError
from ..plan import Plan
from ..sample import Sample
from ..stresses import Stress
from . import saved
from .options import Options
from .plans import announce
from .reading import Reading
from .sources import Source


def read_sample(
    source: Source,
    plan: Plan | Mapping[str, Plan] | Source | None = None,
    *,
    n: int | None = None,
    time: str | None = None,
    status: str | bool | None = None,
    count: str | bool | None = None,
    cause: str | bool | None = None,
    columns: Mapping[str, str] | None = None,
    failed_code: Any = None,
    start: Any = None,
    day_first: bool | None = None,
    restart: bool | None = None,
    use_stress: Stress | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Sample:
    r"""Read a sample from a table as a lab saved it. Its `notes` say how it was read.

    The table may have a row for each unit, rows with counts, intervals, numbers failed at
    inspections, or failure times alone. Every column is used, is shown to be harmless, or gets a
    `ReadingWarning`. Where the reading could be wrong, a `DataError` names the option to give.

    Parameters
    ----------
    source
        The path of a CSV, TSV, text, xlsx, xls or ods file; an open file; bytes; pasted text; or
        a DataFrame.
    plan
        A `Plan`, or a table of steps. It may be left out if the file is from `Sample.to_csv`,
        has a sheet of steps, or has a column with a constant stress.
    n
        The number of units tested. Those not listed survived until the test stopped.
    time, status, count, cause
        The names of these columns, where the headers do not make them plain. False says that
        there is no such column. Columns without a name are "column 1", "column 2", and so on.
    columns
        The role of any column, by its name, as in ``{"Oven": "stress", "Lot": "ignore"}``. A
        column that is named here gets no warning. The roles are:

        - times: "time", "inspection", "survivor time", "after", "entered", "start", "clock";
        - outcomes: "status", "left-censored", "cause";
        - numbers of units: "count", "failures", "cumulative", "removed", "at risk", "remaining",
          "tested", "total";
        - others: "stress", "step", "group", "serial", "ignore".
    failed_code
        The value in the status column that marks a failure, or a list of such values.
    start
        When the test began, as text or a datetime, if the table has dates but no such column.
        Times from dates are in the plan's `time_unit`, or else in hours.
    day_first
        Whether 03/04/2026 is in April (True) or in March (False), where no date settles it.
    restart
        True if the times start again at each step. A column must give the step or its stress.
    use_stress
        The stress in normal use, for the plan. For several stresses, a mapping.
    sheet
        The name of a workbook's sheet, or its position counted from 0.
    decimal
        The decimal mark, "." or ",", where nothing settles what 1,234 or 1.234 means.
    encoding
        The encoding of text that has no byte-order mark and is not UTF-8 or Windows-1252.

    Returns
    -------
    Sample
        Its notes hold any warnings too, and so they reach the saved file and the report.

    See Also
    --------
    read_samples : For a file with several groups, which this function refuses.
    read_plan : A plan from a table of steps.

    Examples
    --------
    >>> text = "Hours;Result;Qty\n1,5;failed;1\n5,25;failed;2\n6;suspended;4"
    >>> sample = read_sample(text, Plan([5], end_time=6))
    >>> sample.n, sample.failure_times.tolist()
    (7, [1.5, 5.25, 5.25])
    """
    options = Options(
        n=n,
        time=time,
        status=status,
        count=count,
        cause=cause,
        columns=columns,
        failed_code=failed_code,
        start=start,
        day_first=day_first,
        restart=restart,
        use_stress=use_stress,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
    )
    reading = Reading(options, several=False, needs_plan=True)
    (sample,) = reading.run(source, plan)
    announce(reading.notes)
    return sample


def read_samples(
    source: Source, plan: Plan | Mapping[str, Plan] | Source | None = None, **options: Any
) -> list[Sample]:
    r"""Read a whole test from one file, as a sample for each group of units.

    Columns of stresses, or a column of profiles, part the rows into groups. The file may also be
    one from `write_samples`, or a zip archive of saved samples.

    Parameters
    ----------
    source
        Whatever `read_sample` takes.
    plan
        A table of steps, which may hold several profiles, several stresses and ramps; a mapping
        from each profile to its `Plan`; or one `Plan` for all. By default the steps come from
        another sheet of the workbook, and if there are none each unit stayed at one stress.
    **options
        Those of `read_sample`, such as `use_stress` and `columns`. `n` is a list, with a number
        for each group.

    Returns
    -------
    list of Sample
        In the order in which the groups first appear. Each of several stresses is named by its
        header, less the unit. One that is the same for all units is left out, unless
        `use_stress` names it.

    See Also
    --------
    read_sample : Describes the options.
    write_samples : Saves the groups as one file.

    Examples
    --------
    >>> text = "Hours,Status,Temp (C)\n90,F,125\n160,F,125\n700,F,85\n2000,S,85"
    >>> hot, warm = read_samples(text, use_stress=40)
    >>> warm.name, warm.plan.stresses, warm.plan.stress_unit, warm.failure_times.tolist()
    ('85 C', (85.0,), 'C', [700.0])
    """
    reading = Reading(Options(**options))
    samples = reading.run(source, plan)
    announce(reading.notes)
    return samples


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

    See Also
    --------
    read_samples : Opens the file.
    Sample.to_csv : Saves one group.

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
