"""Read plans from a table of steps."""

import re
import warnings
from collections.abc import Callable, Collection, Sequence
from decimal import Decimal
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..caveats import AS_PERCENTAGES
from ..checks import Flags, Floats, Ints, show
from ..errors import WARNING, DataError, ReadingWarning
from ..plan import Plan
from ..sizes import MAX_STEPS
from ..stresses import Ramp
from . import words
from .cells import stamps
from .cells.column import Column
from .cells.finding import holds_steps
from .cells.grid import Grid, listing
from .cells.header import find_table, require_rows
from .cells.numerals import span
from .cells.table import Table, is_serial
from .restore import is_saved, saved_table
from .sources import Source, fetch, load

_OPEN = words.ENDLESS | {"until failure", "to failure", "open"}
_HINTS = {"duration": ("duration", "dwell"), "end": ("end",), "start": ("start",)}
_SIDES = "start|end|initial|final|'to'|'at'"

#: The columns of one stress: its value, or its values at the start and at the end of each step.
Stress = list[Column]


class Steps(dict[str, Plan]):
    """The plan of each profile in a table, or one plan under "", and the doubts about them."""

    warnings: Sequence[str] = ()
    #: What else the samples must record of how the steps were read.
    notes: Sequence[str] = ()


def read_plan(
    source: Source,
    *,
    stress: str | Sequence[str] | bool | None = None,
    duration: str | None = None,
    end: str | None = None,
    profile: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Plan:
    r"""Read a plan from a table with a row for each step, or from a saved sample.

    The table gives each step's stresses, and its duration, its end time or its start time. Units
    come from the headers. An empty last duration or end makes a test with no end time. Columns
    such as "Start temp" and "End temp", or a cell such as "85 to 105", make a ramp.

    Parameters
    ----------
    source
        Whatever `read_sample` takes.
    stress, duration, end
        The names of these columns, where the headers do not make them plain. `stress` may be a
        list, and `stress=False` reads no stresses.
    profile
        Which profile to read, from a table that has several.
    sheet, decimal, encoding
        As for `read_sample`.

    Returns
    -------
    Plan
        Each of several stresses is named by its header, less the unit.

    See Also
    --------
    read_samples : Reads every profile, with the units that were on it.

    Examples
    --------
    >>> plan = read_plan("Voltage (V), Duration (h)\n2.25, 96\n2.44, 44")
    >>> plan.change_times, plan.end_time, plan.stresses, plan.time_unit
    ((96.0,), 140.0, (2.25, 2.44), 'h')
    """
    grid = steps_grid(fetch(source)[0], sheet=sheet, decimal=decimal, encoding=encoding)
    plans = plans_of(grid, stress=stress, duration=duration, end=end, decimal=decimal)
    chosen = [
        p
        for label, p in plans.items()
        if profile is None or words.key(label) == words.key(str(profile))
    ]
    if len(chosen) != 1:
        if "" in plans:
            raise DataError("The table has no column of profiles. Leave out profile=.")
        raise DataError(
            f"The table has the profiles {listing(plans)}. Give it to read_samples as plan=, or "
            f"choose one, as in profile={next(iter(plans))!r}."
        )
    announce(plans.warnings)
    return chosen[0]


def announce(notes: Sequence[str]) -> None:
    """Give the warnings among the notes to the caller of the public function."""
    for note in dict.fromkeys(notes):
        if note.startswith(WARNING):
            warnings.warn(note.removeprefix(WARNING), ReadingWarning, stacklevel=3)


def steps_grid(content: Any, **options: Any) -> Grid:
    def suits(grid: Grid) -> bool:
        return is_saved(grid) or holds_steps(grid)

    return load(content, suits, **options)


def plans_of(
    grid: Grid,
    *,
    stress: Any = None,
    duration: str | None = None,
    end: str | None = None,
    decimal: str | None = None,
    shared: Collection[str] = (),
) -> Steps:
    """`shared` has the names of the columns in the table of units."""
    if is_saved(grid):
        plans = {group["plan"] for group in saved_table(grid)[1]}
        if len(plans) > 1:
            raise DataError(f"The file holds {len(plans)} plans. Open it with read_samples.")
        return Steps({"": plans.pop()})
    names = [] if stress is False else checks.several(stress)
    given = {option: name for option, name in {"duration": duration, "end": end}.items() if name}
    table = find_table(grid, {"stress", "stress to"}, [*names, *given.values()], decimal)
    require_rows(table)
    table.trim(next(iter(_timed(table, given, names).values())).at)
    timed = _timed(table, given, names)
    profile = _profile_column(
        table, [*timed.values(), *(table.find(n, "stress") for n in names)], shared
    )
    taken = [*timed.values(), profile]
    stresses = [] if stress is False else _stresses(table, names, taken)
    _account(
        table, [*taken, *(c for each in stresses for c in each)], bool(given), stress is not None
    )

    for column in filter(None, [*taken, *(c for each in stresses for c in each)]):
        column.require_no_error()

    time_unit = _unit(list(timed.values()), words.unit_size)
    if time_unit and words.unit_size(time_unit):
        time_unit = time_unit.lower()
    if any(column.kind in stamps.KINDS for column in timed.values()):
        time_unit = time_unit if words.unit_size(time_unit or "") else "h"
    parts = _profiles(table, profile)
    last = np.isin(np.arange(len(table)), [rows[-1] for rows in parts.values()])
    values = {
        option: _times(column, last & (option != "start"), time_unit)
        for option, column in timed.items()
    }
    ramps = {_name(each[0]): _ramps(each) for each in stresses}
    units = {_name(each[0]): _stress_unit(each) for each in stresses}
    found = Steps()
    found.warnings = [note for note in grid.notes if note.startswith(WARNING)]
    found.notes = [note for note in grid.notes if note.startswith(AS_PERCENTAGES)]
    for label, rows in parts.items():
        if len(rows) > MAX_STEPS:
            raise DataError(
                f"The table has {len(rows):,} steps, and the limit is {MAX_STEPS}. "
                "Give one row for each step, not for each unit."
            )
        ends = _ends(timed, values, rows)
        own: Any = {name: [steps[row] for row in rows] for name, steps in ramps.items()}
        unit: Any = units
        if len(own) < 2:
            own, unit = next(iter(own.values()), None), next(iter(units.values()), None)
        found[label] = Plan(ends[:-1], float(ends[-1]), own, stress_unit=unit, time_unit=time_unit)
    return found


def _timed(table: Table, given: dict[str, str], stresses: list[str]) -> dict[str, Column]:
    """The columns that say when the steps end."""
    found = {option: table.find(name, option) for option, name in given.items()}
    taken = [table.find(name, "stress") for name in stresses]
    for option, hints in _HINTS.items():
        free = [c for c in table.having(*hints) if c not in [*found.values(), *taken]]
        # Dates of the start and the end may stand beside durations.
        free = [
            c
            for c in free
            if c.kind == "number" or not found or (c.kind == "date" and "duration" not in found)
        ]
        if option not in found and free[1:]:
            raise DataError(
                f"Each of the columns {listing(c.name for c in free)} could be the {option}. "
                + (
                    f"Say which, as in {option}={free[0].name!r}."
                    if option != "start"
                    else "Keep one."
                )
            )
        if option not in found and free:
            found[option] = free[0]
    if not found or (set(found) == {"start"} and table.having("time")):
        example = next((column.name for column in table.having("time", None)), "name")
        raise DataError(
            f"None of the columns {listing(table.names)} is plainly a duration or an end time. "
            f"Give duration={example!r} if it says how long each step lasts, or end={example!r} "
            "if it says when each step ends."
        )
    return found


def _name(column: Column) -> str:
    """A stress's header less its unit, and less the word that says start or end."""
    name = words.split_unit(column.name)[0]
    if column.says(_SIDES):
        parts = re.split(r"[\s_.]+|(?<=[a-z])(?=[A-Z])", name)
        return " ".join(part for part in parts if not words.says(part, _SIDES)) or "stress"
    return name


def _stresses(table: Table, names: list[str], taken: list[Column | None]) -> list[Stress]:
    free = [column for column in table.columns if column not in taken and column.head]
    sided = [c for c in free if c.hint in ("stress from", "stress to")]
    chosen = [table.find(name, "stress") for name in names]
    if not names:
        unknown = [c for c in free if c.hint is None and (c.kind == "number" or c.has_spans)]
        named = [c for c in free if c.hint == "stress"] + sided
        with_unit = [c for c in unknown if words.stress_unit(c.unit or "")]
        chosen = sorted([*named, *with_unit], key=lambda column: column.at)
        if unknown and not chosen:
            raise DataError(
                "It is not clear which column holds the stresses. Say which, as in "
                f"stress={unknown[0].name!r}, or give stress=False."
            )
    found: dict[str, Stress] = {}
    for column in chosen:
        pair = [
            c for c in sided if column in sided and words.key(_name(c)) == words.key(_name(column))
        ]
        pair.sort(key=lambda c: c.hint != "stress from")
        stress = pair if len({c.hint for c in pair}) == len(pair) == 2 else [column]
        if found.setdefault(words.key(_name(column)), stress) != stress or (
            not names and _are_rivals(stress, list(found.values()))
        ):
            raise DataError(
                f"The column {column} may be a stress of its own, or another one again. Name the "
                f"stresses, as in stress={chosen[0].name!r}, and give each a header of its own."
            )
    return list(found.values())


def _are_rivals(stress: Stress, all_: list[Stress]) -> bool:
    """A set and a measured temperature are not two stresses, and nor are two profiles."""
    kinds = ["C" if (unit := _stress_unit(each)) in ("K", "F") else unit for each in all_]
    own = kinds[all_.index(stress)]
    return own is not None and kinds.count(own) > 1


def _account(table: Table, used: list[Column | None], timed: bool, stressed: bool) -> None:
    """Speak of columns that may change the plan. `timed` and `stressed` say that options did."""
    for column in table.columns:
        if column in used or not column.head:
            continue
        numbers = column.glance[np.isfinite(column.glance)]
        if column.hint == "ramp" and column.says("time") and numbers.any() and not timed:
            raise DataError(
                f"The column {column} gives ramps between the steps. Give each ramp a row of its "
                "own, with a stress such as '85 to 105'. To leave them out, give duration= or end=."
            )
        ramped = any("ramp" in cell.lower() for cell in column.head) and column.hint != "comment"
        stated = any(c and (c.has_spans or c.hint == "stress to") for c in used)
        varied = np.unique(numbers).size > 1 and not is_serial(numbers)
        unknown = column.hint in (None, "stress from", "stress to") and varied
        if not stressed and (
            unknown or (not stated and (ramped or (column.hint == "ramp" and numbers.any())))
        ):
            table.warn(
                f"In the table of steps, the column {column} was not used. For a ramp, write a "
                "stress such as '85 to 105'. Otherwise name the stresses in read_plan, as stress=."
            )


def _profile_column(table: Table, taken: list[Column], shared: Collection[str]) -> Column | None:
    """By its header, or as a column of names each of which has a block of steps."""
    free = [column for column in table.columns if column.head and column not in taken]
    if named := [column for column in free if column.hint in ("profile", "group")]:
        return named[0]
    counting = [c.rough for c in table.having("step", "start", "end") if c.kind == "number"]
    for column in free:
        names = pd.Series(column.map(words.key, object)).mask(column.blank).ffill()
        firsts = np.flatnonzero(names != names.shift())
        labels = column.hint in ("label", "serial") or (
            column.hint is None and column.kind == "text"
        )
        if not (labels and 1 < firsts.size == names.nunique() < len(table)):
            continue
        if words.key(column.name) in map(words.key, shared) or any(
            (values[firsts[1:]] <= values[firsts[1:] - 1]).any() for values in counting
        ):
            return column
        if not counting:
            table.warn(
                f"The steps were read as one profile, though {column} may name several. If it "
                "does, name it 'Profile'. If not, add a column 'Step' that counts from 1."
            )
    return None


def _profiles(table: Table, column: Column | None) -> dict[str, Ints]:
    """The rows of each profile. Its name may stand in its first row only."""
    if column is None:
        return {"": np.arange(len(table))}
    column.require(~column.blank[:1], "names no profile. Fill it in.")
    labels = pd.Series(column.map(str, object)).mask(column.blank).ffill()
    groups = labels.groupby(labels.map(words.key), sort=False)
    return {str(each.iloc[0]): each.index.to_numpy() for _, each in groups}


def _times(column: Column, may_be_open: Flags, unit: str | None) -> Floats:
    """The column's times, with NaN for a last step that has no end."""
    endless = may_be_open & column.where(lambda cell: cell.lower() in _OPEN)
    if column.kind not in stamps.KINDS:
        return column.numbers(endless)
    codes, cells = column.distinct
    dated = column.kind == "date"
    try:
        dates = (cell for c in column.table.columns if c.kind == "date" for cell in c.head)
        day_first = dated and stamps.is_day_first(dates)
    except DataError:
        raise DataError(
            f"The dates in {column} are not plain. Write them as in 2026-03-02."
        ) from None
    seconds = stamps.all_seconds(cells, dated, day_first)[codes]
    column.require(endless | np.isfinite(seconds), "is not a time as the others are. Correct it.")
    return seconds if dated else seconds / (words.unit_size(unit or "h") or ("", 1))[1]


def _ramps(stress: Stress) -> list[Ramp]:
    first, last = stress[0], stress[-1]
    held = last.blank & (first is not last)
    starts = first.numbers(clean=lambda cell: span(cell)[0])
    ends = last.numbers(held, lambda cell: span(cell)[1])
    return list(map(Ramp, starts, np.where(held, starts, ends)))


def _stress_unit(stress: Stress) -> str | None:
    unit = _unit(stress, words.stress_unit)
    return unit and (words.stress_unit(unit) or unit)


def _ends(timed: dict[str, Column], all_values: dict[str, Floats], rows: Ints) -> Floats:
    """When each step of a profile ends, on which all the columns that tell must agree."""

    def require(column: Column, good: Any, complaint: str) -> None:
        flags = np.ones(len(column.table), bool)
        flags[rows[: len(good)]] = good
        column.require(flags, complaint)

    table = next(iter(timed.values())).table
    for column in table.having("step") if set(timed) == {"duration"} else ():
        digits = [re.findall(r"\d{1,9}", column.cell(row)) for row in rows]
        if all(digits) and column.says("only:step|number"):
            rising = np.diff([int(found[0]) for found in digits]) == 1
            require(column, [True, *rising], "is out of sequence. List every step, in order.")
    found: list[tuple[Column, Floats]] = []
    for option, column in timed.items():
        values = all_values[option][rows]
        values = values[np.isfinite(values)]
        if column.kind == "date":
            if "start" not in timed or timed["start"].kind != "date":
                raise DataError(f"{column} holds dates. Add a column 'Start', with each step's.")
            values = (values - all_values["start"][rows[0]]) / 3600
        if option == "start":
            require(column, values[:1] == 0, "must be 0: times count from the first step.")
        elif option == "duration":
            require(column, values > 0, "is not a duration above 0. Correct that cell.")
            # In decimal arithmetic, 0.1 and 0.2 add up to the 0.3 that was meant.
            exact = accumulate(Decimal(repr(value)) for value in values.tolist())
            values = np.array([float(total) for total in exact])
        require(
            column,
            (values > np.append(-1 if option == "start" else 0, values[:-1])) & np.isfinite(values),
            "is not later than the step before. List the steps in order, with times counted from "
            "the start of the test; if these are lengths of steps, give the column as duration=.",
        )
        found.append((column, values[1:] if option == "start" else values))
    longest = max((values for _, values in found), key=len)
    for column, values in found:
        agree = np.isclose(values, longest[: values.size], rtol=1e-9, atol=0)
        if not agree.all():
            at = int(agree.argmin())
            raise DataError(
                f"The step on {table.place(rows[at])} ends at {show(longest[at])} by one column, "
                f"and at {show(values[at])} by {column}. Each step must start when the one before "
                "ends. Correct the table."
            )
    return longest if longest.size == rows.size else np.append(longest, np.inf)


def _unit(columns: list[Column], meaning: Callable[[str], object]) -> str | None:
    """The one unit that the headers and cells of these columns give."""
    found = [*(words.unit(column.name) for column in columns), *(c.unit for c in columns)]
    units = [unit for unit in found if unit and ":" not in unit]
    if len({meaning(unit) or unit.casefold() for unit in units}) > 1:
        names = listing(column.name for column in columns)
        raise DataError(f"{names} give different units: {listing(units)}. Use one unit.")
    return units[0] if units else None
