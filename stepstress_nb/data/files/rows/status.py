"""Tell failures from survivors. Tools disagree on what a code means, so none is guessed."""

import re
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from ...checks import Flags, Ints
from ...errors import DataError
from .. import words
from ..cells.column import Column
from ..cells.grid import HEAD, as_cell, listing, quote
from ..roles.roles import Roles
from .record import Group, Record

#: The kinds of censoring, numbered as in R's Surv(type = "interval").
RIGHT, EXACT, LEFT, INTERVAL = range(4)
_OTHER = -1


def kinds(roles: Roles, spans: Flags | None = None) -> Ints | None:
    """Each row's kind of censoring, if the status column tells more than failed or not."""
    if (column := roles.get("status")) is None:
        return None
    keys = set(map(_key, column.distinct[1][:HEAD]))
    if keys & (words.LEFT | words.INTERVAL | {"exact"}) and _is_worded(keys):
        sets = {LEFT: words.LEFT, INTERVAL: words.INTERVAL, RIGHT: words.SURVIVOR}
        sets[EXACT] = words.FAILURE | {"e"}
        return column.map(lambda cell: next((k for k in sets if _key(cell) in sets[k]), _OTHER))
    if "3" in keys and keys <= set("0123") and spans is not None:
        codes = column.map(lambda cell: int(_key(cell)))
        # R's codes show in the values: those marked 3, and no others, have two times.
        if roles.options.failed_code is None and (spans == (codes == INTERVAL)).all():
            return codes
    return None


def _is_worded(keys: set[str]) -> bool:
    """A lone L or I may be a lab's own code, such as 'lost'."""
    letters = keys & {"l", "i"}
    return not letters or ("r" in keys or len(letters) > 1) or bool(keys & words.LEFT - letters)


def read_status(record: Record) -> None:
    roles, code = record.roles, record.roles.options.failed_code
    time, column, flag = roles.time, roles.get("status"), roles.get("left-censored")
    record.stated = column is not None or bool(record.marked.any())
    record.failed, left = ~record.marked, np.zeros(record.marked.size, bool)
    if column:
        column.require_no_error()
        found = record.kinds
        record.failed = _failed(column, code, record, found)
        time.require(
            ~(record.failed & record.marked),
            "marks a unit that was still working, but its status is a failure. Correct one.",
        )
        if found is not None:
            left = found == LEFT
            spans = record.after is not None and record.after < record.times
            column.require(
                (found != INTERVAL) | spans | (record.after is None and roles.inspected),
                "needs the start and the end of its interval. Give them in columns named 'Lower' "
                "and 'Upper'.",
            )
            _doubt_left(column, found)
    elif code is not None:
        raise DataError("failed_code= is given, but there is no status column. Give status= too.")
    elif record.stated:
        how = "a time with + or >" if record.after is None else "an interval with no end"
        how = "no time of failure" if roles.get("survivor time") else how
        roles.table.note(
            f"{record.marked.sum()} row(s) have {how}, and were read as still working."
        )
    elif time.says("working|censoring") and not (
        roles.is_denied("status") or roles.get("failures")
    ):
        raise DataError(
            f"The times in {time} seem to include survivors, but no column says which. "
            "Add a status column of F and S, or give status=False if only a + marks them."
        )
    if flag:
        left |= flag.map(lambda cell: words.key(cell) in words.YES, bool)
    if left.any():
        record.failed |= left
        record.after = np.where(left, 0, record.times if record.after is None else record.after)


def _doubt_left(column: Column, found: Ints) -> None:
    keys = set(map(_key, column.distinct[1]))
    if "left" in keys and not keys & {"right", "interval", "exact", "rightcensored"}:
        raise DataError(
            f"{column.cite(int(np.argmax(found == LEFT)))} may mean left-censored, or that the "
            "unit left the test. Write 'left-censored' for the first, or 'removed' for the second."
        )


def _failed(column: Column, failed_code: Any, record: Record, found: Ints | None) -> Flags:
    # Each code, with its first spelling.
    codes = {_key(cell): cell for cell in reversed(column.distinct[1])}
    codes = {key: codes[key] for key in map(_key, column.distinct[1])}

    def rows_of(chosen: Iterable[str]) -> Flags:
        return column.map(lambda cell: _key(cell) in chosen, bool)

    def refuse(code: str, complaint: str) -> DataError:
        return DataError(f"{column.cite(int(rows_of([code]).argmax()))} {complaint}")

    # Beside T, an F is 'false'.
    failing = set() if "t" in codes else set(codes) & words.FAILURE
    surviving = set(codes) & words.SURVIVOR
    if found is not None:
        failing = {code for code in codes if found[rows_of([code])][0] > RIGHT}
        surviving = {code for code in codes if found[rows_of([code])][0] == RIGHT}
    unknown = [code for code in codes if code not in failing | surviving]
    if failed_code is not None:
        given = _given_codes(failed_code, codes)
        others = [code for code in unknown if code not in given]
        if not given & set(codes) and (len(codes) > 1 or failing):
            raise DataError(
                f"failed_code={failed_code!r} does not occur in the column "
                f"{column}, which holds {listing(codes.values())}."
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
        reason = "as in R's Surv" if "3" in codes else "going by the words"
    elif "" in unknown:
        raise refuse(
            "",
            "leaves the status open. Fill it in. If the column is left empty on purpose, give the "
            'mark for a failure as failed_code=, or failed_code="" if empty cells are failures.',
        )
    elif (
        set(unknown) == {"yes"}
        and column.hint not in ("survived", "survivors")
        and (failing or surviving)
    ):
        failing.add("yes")
        reason = "going by the words"
    elif set(unknown) == {"no"} and "nofailure" in codes and column.hint == "failed":
        reason = "going by the words"
    elif failing or surviving or len(unknown) > 2:
        raise refuse(
            unknown[-1] if len(unknown) > 2 else unknown[0],
            f"is not a known status: the column holds {listing(codes.values())}. Write F for a "
            "failure and S for a survivor, or list the codes for a failure in failed_code=. "
            "For a failure before its time, or between two, write 'left-censored' or 'interval'."
            + f" If these are numbers failed, give {column.option('failures')}."
            * column.is_whole,
        )
    else:
        by_times = _times_say({code: rows_of([code]) for code in codes}, record)
        failing, reason = _settle(column.name, codes, by_times)
    parts = [
        f"{listing(spellings)} as {meaning}"
        for meaning, wanted in (("failed", True), ("still working", False))
        if (spellings := [cell for code, cell in codes.items() if (code in failing) == wanted])
    ]
    column.table.note(f"Status was read with {' and '.join(parts)}, {reason}.")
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


def _times_say(rows: dict[str, Flags], record: Record) -> str | None:
    """The code for a failure, if the other of two occurs only at a stop, or with an open end."""

    def stop(group: Group, own: Flags) -> float:
        own, plan = own[group.rows], group.plan
        if plan.stop_at_failure and record.counts[group.rows][own].sum() == plan.stop_at_failure:
            return record.times[group.rows][own].max()
        return plan._end

    found = [
        code
        for code, own in rows.items()
        if (own | record.marked | (record.times == record.each(partial(stop, own=own)))).all()
    ]
    return found[0] if len(found) == 1 and len(rows) == 2 else None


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
    role = words.hint(header)
    if role in ("failed", "failures"):
        return yes
    return no if role in ("survived", "survivors") else None


def _settle(header: str, codes: dict[str, str], by_times: str | None) -> tuple[set[str], str]:
    by_header = _header_says(header, codes)
    options = " or ".join(
        f"failed_code={code if code.isdigit() else repr(cell)}" for code, cell in codes.items()
    )
    if by_header is not None and by_times is not None and by_header != {by_times}:
        raise DataError(
            f"The name of the column {quote(header)} says that {quote(codes[by_times])} marks a "
            "unit still working, but the times say otherwise: the other code occurs only at the "
            f"end of the test. Say which code marks a failure: {options}."
        )
    if by_header is not None:
        return by_header, "as the column's name says"
    if by_times is not None:
        return {by_times}, "since the code for survivors occurs only at the end time"
    raise DataError(
        f"The column {quote(header)} holds {listing(codes.values())}, and neither its name nor "
        f"the plan says which code marks a failure. Give {options}. If these are numbers of "
        f"units that failed, give count={header!r}."
    )
