"""The saved format: one CSV file that holds a sample, its plan and a format version.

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
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from ..errors import DataError
from ..sample import Sample
from ..sizes import MAX_FILE_BYTES, MAX_ROWS

MARKER = "# stepstress_nb sample format"
VERSION = 1
HEADER = ["time", "status", "count", "cause"]
END = "# end"

# Words alone: no spreadsheet takes these for a formula, a number or a date.
_PLAIN = re.compile(r"(?!(?i:true|false|nan|inf)\Z)[A-Za-z][A-Za-z_ ]*(?<! )")
# '#' starts a comment for other programs, and a spreadsheet may start a cell after ',' or ';'.
_RISKY = re.compile(r"[^ -~]|#|[,;](?=[ \\\"]{0,8}[=+@-])")


def write_sample(sample: Sample, target: str | os.PathLike[str] | IO[str] | None) -> str | None:
    """Write to a path or an open text file, or return the text if there is neither."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(_rows(sample))
    text = buffer.getvalue()
    if text.count("\n") >= MAX_ROWS or len(text.encode()) > MAX_FILE_BYTES:
        raise DataError(
            f"The file would pass the limits of {MAX_ROWS:,} rows or {MAX_FILE_BYTES / 1e6:g} MB, "
            "and could not be read back. Merge equal rows with counts=, or save to_frame()."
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


def _rows(sample: Sample) -> Iterator[list[str]]:
    yield [MARKER, str(VERSION)]
    settings = {
        # A spreadsheet rewrites this number with its own decimal mark, like all the others.
        "one_half": 0.5,
        "name": None if sample.name is None else str(sample.name),
        "source": None if sample.source is None else str(sample.source),
        "simulated": None if sample.simulated is None else ("yes" if sample.simulated else "no"),
        "notes": [str(note) for note in sample.notes],
        **sample.plan._arguments(),
        "rows": sample.times.size,
        "units": sample.n,
    }
    for key, given in settings.items():
        for value in given if isinstance(given, list) else [given]:
            if value is not None:
                yield [f"# {key}", _cell(value)]
    columns = [
        map(_cell, sample.times.tolist()),
        ["failed" if flag else "suspended" for flag in sample.failed.tolist()],
        map(str, sample.counts.tolist()),
        *([map(_cell, sample.causes)] if sample.causes else []),
    ]
    yield HEADER[: len(columns)]
    yield from map(list, zip(*columns, strict=True))
    yield [END]
