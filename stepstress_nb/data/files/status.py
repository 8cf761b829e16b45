"""Tell failures from survivors. Tools disagree on what a code means, so none is guessed."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..checks import Flags, Floats
from ..errors import DataError
from ..plan import Plan
from . import words
from .grid import as_cell, listing, quote
from .table import Table


def failed_flags(
    table: Table, column: int, failed_code: Any, times: Floats, units: Floats, plan: Plan
) -> Flags:
    cells = table.cells(column)
    keys = {cell: _key(cell) for cell in dict.fromkeys(cells)}
    # Each code, with its first spelling.
    codes = {key: cell for cell, key in reversed(keys.items())}
    codes = {key: codes[key] for key in keys.values()}

    def rows_of(chosen: Iterable[str]) -> Flags:
        chosen = set(chosen)
        member = {cell: key in chosen for cell, key in keys.items()}
        return np.fromiter(map(member.__getitem__, cells), bool, len(cells))

    def refuse(code: str, complaint: str) -> DataError:
        place = table.place(column, cells.index(codes[code]))
        return DataError(
            f"{quote(codes[code]) if code else 'The empty cell'} on {place} {complaint}"
        )

    # Beside T, an F is 'false'.
    failing = set() if "t" in codes else set(codes) & words.FAILURE
    surviving = set(codes) & words.SURVIVOR
    unknown = [code for code in codes if code not in failing | surviving]
    if failed_code is not None:
        given = _given_codes(failed_code, codes)
        others = [code for code in unknown if code not in given]
        if not given & set(codes) and (len(codes) > 1 or failing):
            raise DataError(
                f"failed_code={failed_code!r} does not occur in the column "
                f"{quote(table.names[column])}, which holds {listing(codes.values())}."
            )
        if len(others) > (0 if surviving - given else 1):
            raise refuse(
                "" if "" in others else others[-1],
                f"is not the only code left for survivors: the column holds "
                f"{listing(codes.values())}. Correct the cell, or list every code for a failure, "
                "as in failed_code=[1, 2].",
            )
        failing |= given
        reason = "as failed_code= says"
    elif not unknown:
        reason = "going by the words"
    elif "" in unknown:
        raise refuse(
            "",
            "leaves the status open. Fill it in. If the column is left empty on purpose, give the "
            'mark for a failure as failed_code=, or failed_code="" if empty cells are failures.',
        )
    elif (
        set(unknown) == {"yes"}
        and table.role(column) not in ("survived", "survivors")
        and (failing or surviving)
    ):
        failing.add("yes")
        reason = "going by the words"
    elif set(unknown) == {"no"} and "nofailure" in codes and table.role(column) == "failed":
        reason = "going by the words"
    elif failing or surviving or len(unknown) > 2:
        raise refuse(
            unknown[-1] if len(unknown) > 2 else unknown[0],
            f"is not a known status: the column holds {listing(codes.values())}. Write F for a "
            "failure and S for a survivor, or list the codes for a failure in failed_code=.",
        )
    else:
        by_plan = _plan_says({code: rows_of([code]) for code in codes}, times, units, plan)
        failing, reason = _settle(table.names[column], codes, by_plan)
    parts = [
        f"{listing(spellings)} as {meaning}"
        for meaning, wanted in (("failed", True), ("still working", False))
        if (spellings := [cell for code, cell in codes.items() if (code in failing) == wanted])
    ]
    table.notes.append(f"Status was read with {' and '.join(parts)}, {reason}.")
    return rows_of(failing)


def _key(cell: str) -> str:
    return "" if cell.lower() in words.MISSING else words.key(cell)


def _given_codes(failed_code: Any, codes: dict[str, str]) -> set[str]:
    several = isinstance(failed_code, list | tuple | set | frozenset) or np.ndim(failed_code) == 1
    given = {_key(as_cell(code)) for code in (failed_code if several else [failed_code])}
    # 1, True and yes are one code, however the file spells it.
    for same in (words.YES, words.NO | {"f"} if "t" in codes else words.NO):
        if given & same and not given & same & set(codes):
            given |= same
    return given


def _plan_says(rows: dict[str, Flags], times: Floats, units: Floats, plan: Plan) -> str | None:
    """The code for a failure, if the other of two codes occurs only when the test stops."""
    if len(rows) != 2:
        return None
    found = []
    for code, own in rows.items():
        stop = plan.end_time
        if plan.stop_at_failure and units[own].sum() == plan.stop_at_failure:
            stop = times[own].max()
        if stop and np.isclose(times[~own], stop, rtol=1e-12, atol=0).all():
            found.append(code)
    return found[0] if len(found) == 1 else None


def _header_says(header: str, codes: dict[str, str]) -> set[str] | None:
    """The codes for a failure, from a legend such as (1 = failed) or a name such as Censored."""
    legend = {}
    for left, right in re.findall(r"(\w+) ?[=:] ?((?:not? |right )?\w+)", header[:200]):
        pair = words.key(left), words.key(right)
        for code, word in (pair, pair[::-1]):
            if word in words.FAILURE | words.SURVIVOR and (code in codes or code.isdigit()):
                legend[code] = word in words.FAILURE
    if legend and len(set(codes) | set(legend)) <= 2:
        other = not next(iter(legend.values()))
        return {code for code in codes if legend.get(code, other)}
    yes, no = set(codes) & words.YES, set(codes) & (words.NO | {"f"})
    if yes | no != set(codes) or re.search(r"[=:] ?\w", header):
        return None
    role = words.role(header)
    if role in ("failed", "failures"):
        return yes
    return no if role in ("survived", "survivors") else None


def _settle(header: str, codes: dict[str, str], by_plan: str | None) -> tuple[set[str], str]:
    by_header = _header_says(header, codes)
    options = " or ".join(
        f"failed_code={code if code.isdigit() else repr(cell)}" for code, cell in codes.items()
    )
    if by_header is not None and by_plan is not None and by_header != {by_plan}:
        raise DataError(
            f"The name of the column {quote(header)} says that {quote(codes[by_plan])} marks a "
            "unit still working, but the times say otherwise: the other code occurs only at the "
            f"end of the test. Say which code marks a failure: {options}."
        )
    if by_header is not None:
        return by_header, "as the column's name says"
    if by_plan is not None:
        return {by_plan}, "since the code for survivors occurs only at the end time"
    raise DataError(
        f"The column {quote(header)} holds {listing(codes.values())}, and neither its name nor "
        f"the plan says which code marks a failure. Give {options}. If these are numbers of "
        f"units that failed, give count={header!r}."
    )
