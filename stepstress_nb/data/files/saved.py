"""The saved format: one CSV file that holds samples, their plans and a format version.

Every value has a cell of its own, so that the file survives a spreadsheet. docs/files.md
describes the format, and restore.py reads it.
"""

import csv
import io
import json
import os
import re
import secrets
import shutil
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, repeat
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeAlias

import pandas as pd

from ..errors import DataError
from ..plan import Plan
from ..sizes import MAX_CELLS, MAX_FILE_BYTES, MAX_ROWS
from ..stresses import Log, Ramp, by_name

MARKER = "# stepstress_nb sample format"
VERSION = 2
HEADER = ("time", "status", "count")
OPTIONAL = ("cause", "after", "entered", "serial")
PLAN_LISTS = ("change_times", "inspection_times")
PLAN_NUMBERS = ("end_time", "period", "stop_at_failure")
END = "# end"

Target: TypeAlias = str | os.PathLike[str] | IO[str] | None

# Words alone: no spreadsheet takes these for a formula, a number or a date.
_PLAIN = re.compile(r"(?!(?i:true|false|nan|inf)\Z)[A-Za-z][A-Za-z_ ]*(?<! )")
# '#' starts a comment for other programs, and a spreadsheet may start a cell after ',' or ';'.
_RISKY = re.compile(r"[^ -~]|[#;]|,(?=[ \\\"]{0,8}[=+@-])")


class Group(NamedTuple):
    """A sample as it is saved: its plan, where it comes from, and its `to_frame`."""

    plan: Plan
    about: Mapping[str, Any]
    rows: pd.DataFrame


def write(groups: Sequence[Group], target: Target) -> str | None:
    """Write to a path or an open text file, or return the text if there is neither."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(_lines(groups))
    text = buffer.getvalue()
    lines = text.count("\n")
    cells = lines + text.count(",")
    if lines >= MAX_ROWS or cells > MAX_CELLS or len(text.encode()) > MAX_FILE_BYTES:
        raise DataError(
            f"The file would pass the limits of {MAX_ROWS:,} rows, {MAX_CELLS:,} cells or "
            f"{MAX_FILE_BYTES / 1e6:g} MB, and could not be read back. Save fewer groups in a "
            "file, merge equal rows with counts=, or thin out a log."
        )
    if target is None:
        return text
    if isinstance(target, str | os.PathLike):
        replace_file(target, text)
    elif hasattr(target, "write") and not isinstance(target, io.RawIOBase | io.BufferedIOBase):
        target.write(text)
    else:
        raise DataError(f"Give a path or a file opened for text, not {type(target).__name__}.")
    return None


def replace_file(path: str | os.PathLike[str], text: str) -> None:
    """Write UTF-8 text so that the path holds either all of it or what it held before."""
    final = Path(os.path.realpath(os.path.expanduser(path)))
    draft = final.parent / f".{secrets.token_hex(8)}.tmp"
    try:
        if final.exists() and not (final.is_file() and os.access(final, os.W_OK)):
            raise PermissionError(13, "It is not a file that may be overwritten")
        try:
            with open(draft, "x", encoding="utf-8", newline="") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            if final.exists():
                shutil.copymode(final, draft)
            os.replace(draft, final)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        # Name the user's file rather than the draft.
        raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from error


def protect(text: str) -> str:
    """Text as a cell that a spreadsheet leaves alone."""
    if _PLAIN.fullmatch(text):
        return text
    return f"[{_RISKY.sub(_escape, json.dumps(text, ensure_ascii=False)[1:-1])}]"


def unprotect(cell: str) -> str:
    """The text that `protect` was given. A broken escape raises ValueError."""
    if cell.startswith("[") and cell.endswith("]"):
        return str(json.loads(f'"{cell[1:-1]}"'))
    return cell


def _escape(match: re.Match[str]) -> str:
    character = match[0]
    if character.isascii():
        return f"\\u{ord(character):04x}"
    return character if character.isprintable() else json.dumps(character)[1:-1]


def _cell(value: Any) -> str:
    if isinstance(value, str):
        cell = protect(value)
        if len(cell) > csv.field_size_limit():
            raise DataError(f"The text {value[:20]!r}... is too long to be read back. Shorten it.")
        return cell
    return "" if value is None else repr(value).removesuffix(".0")


def _lines(groups: Sequence[Group]) -> Iterator[Sequence[str]]:
    yield [MARKER, str(VERSION)]
    # A spreadsheet rewrites this number with its own decimal mark, like all the others.
    yield ["# one_half", "0.5"]
    several = len(groups) > 1
    first_with: dict[Plan, int] = {}
    for number, (plan, about, rows) in enumerate(groups, 1):
        first = first_with.setdefault(plan, number)
        settings = chain(
            [("group", number)] if several else [],
            _about(about),
            _plan(plan) if first == number else [("plan_of_group", first)],
            [("rows", len(rows)), ("units", int(rows["count"].sum()))],
        )
        for key, *values in settings:
            if values != [None]:
                yield [f"# {key}", *map(_cell, values)]
    optional = [name for name in OPTIONAL if any(name in group.rows for group in groups)]
    yield [*HEADER, *optional, *["group"] * several]
    for number, (_, _, rows) in enumerate(groups, 1):
        yield from zip(
            map(_cell, rows["time"].tolist()),
            ["failed" if flag else "suspended" for flag in rows["failed"].tolist()],
            map(str, rows["count"].tolist()),
            *(map(_cell, rows[name].tolist()) if name in rows else repeat("") for name in optional),
            *[repeat(str(number))] * several,
            strict=False,
        )
    yield [END]


def _about(about: Mapping[str, Any]) -> Iterator[tuple[Any, ...]]:
    for key in ("name", "source"):
        yield key, None if about[key] is None else str(about[key])
    yield (
        "simulated",
        None if about["simulated"] is None else ("no", "yes")[bool(about["simulated"])],
    )
    yield from (("notes", str(note)) for note in about["notes"])


def _plan(plan: Plan) -> Iterator[tuple[Any, ...]]:
    for key in PLAN_LISTS:
        yield from ((key, time) for time in getattr(plan, key) or ())
    for key in (*PLAN_NUMBERS, "time_unit"):
        yield key, getattr(plan, key)
    logs = []
    for name, steps in (plan._stresses or {"": ()}).items():
        yield "stress_name", name or None
        yield "stress_unit", by_name(plan.stress_unit).get(name)
        yield "use_stress", by_name(plan.use_stress).get(name)
        for step in steps:
            if isinstance(step, Log):
                logs.append(step)
            else:
                yield "stresses", *((step.start, step.end) if isinstance(step, Ramp) else (step,))
    if logs:
        yield "readings", logs[0].times.size
        values = (log.values.tolist() for log in logs)
        yield from zip(repeat("at"), logs[0].times.tolist(), *values)
