"""Turn whatever the user gives (a path, a file, bytes, text, a DataFrame) into a grid."""

import codecs
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, TypeAlias

import pandas as pd

from ..errors import DataError
from ..sizes import MAX_FILE_BYTES
from .cells import text, workbook
from .cells.bulk import from_frame
from .cells.grid import Grid, quote
from .cells.workbook import Workbook

Source: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[Any] | pd.DataFrame
Content: TypeAlias = bytes | str | pd.DataFrame

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FORMATS = {
    workbook.ZIP: "a zip archive, and no workbook",
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "compressed with gzip",
}


def fetch(source: Source) -> tuple[Content, str | None]:
    """The content of a source, and the name of its file if it has one."""
    if isinstance(source, pd.Series):
        source = source.to_frame("time" if source.name is None else source.name)
    if isinstance(source, pd.DataFrame):
        return source, None
    if isinstance(source, bytes | bytearray | memoryview):
        _require_small(memoryview(source).nbytes)
        return bytes(source), None
    if isinstance(source, str):
        _require_small(len(source))
        if _is_pasted(source):
            return source, None
    if isinstance(source, str | os.PathLike):
        path = os.fsdecode(source).strip("\r\n")
        return _read_path(path), Path(path).name
    if not hasattr(source, "read"):
        raise DataError(
            f"A {type(source).__name__} cannot be read. Give a path, an open file, bytes, pasted "
            "text or a DataFrame. For a list of times, use Sample(times, plan, n=...)."
        )
    name = getattr(source, "name", None)
    return _read_file(source), Path(name).name if isinstance(name, str) else None


def unpack(content: Content) -> Content | Workbook | list[bytes]:
    """A workbook as such, the files of any other zip archive, or else the content as it is."""
    if not isinstance(content, bytes):
        return content
    if workbook.is_workbook(content):
        return Workbook(content)
    if not content.startswith(workbook.ZIP):
        return content
    archive = workbook.archive(content)
    # macOS adds hidden files when it packs a folder.
    names = [name for name in archive.namelist() if not re.search(r"(^|/)(\.|__MACOSX|$)", name)]
    names.sort(key=lambda name: re.sub(r"\d+", lambda number: number[0].zfill(9), name))
    with workbook.sound():
        return list(map(archive.read, names))


def load(
    content: Content | Workbook,
    suits: Callable[[Grid], bool],
    *,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Grid:
    """The cells of the content. Of several sheets, the only one that `suits` is taken."""
    if decimal not in (None, ".", ","):
        raise DataError(f'decimal must be "." or ",", not {decimal!r}.')
    if isinstance(content, bytes) and workbook.is_workbook(content):
        content = Workbook(content)
    if isinstance(content, Workbook):
        grid = text.unfold(content.read(sheet, suits), decimal)
    elif sheet is not None:
        raise DataError("Only a workbook has sheets, and this is not one. Leave out sheet=.")
    elif isinstance(content, pd.DataFrame):
        grid = from_frame(content)
    else:
        decoded, notes = (content, []) if isinstance(content, str) else _decode(content, encoding)
        grid = text.unfold(text.split(decoded, decimal), decimal)
        grid.notes[:0] = notes
    if not grid.rows:
        raise DataError("There is nothing to read: the file or text is empty.")
    return grid


def _is_pasted(source: str) -> bool:
    line = source.strip()
    if not line or "\n" in line or "\r" in line:
        return True
    # One line is a path unless it is plainly a list of numbers.
    if re.search(r"[^\d\s.,;+>eE'’\[\]-]|(?<![eE])-", line) or not re.search(r"\d", line):
        return False
    return bool(re.search(r"[\s,;]", source)) and not os.path.exists(line)


def _read_path(path: str) -> bytes | str:
    if re.match(r"\s*[A-Za-z][A-Za-z0-9+.-]{1,20}://", path):
        raise DataError(f"{quote(path)} is a URL, and none is opened. Download the file first.")
    shown = repr(path[-300:])
    try:
        with open(os.path.expanduser(path), "rb") as file:
            _require_small(os.fstat(file.fileno()).st_size)
            return _read_file(file)
    except DataError:
        raise
    except FileNotFoundError:
        where = "" if os.path.isabs(path) else f" (the current folder is {os.getcwd()})"
        raise DataError(
            f"There is no file {shown}: it was not found{where}. Check the name and the folder."
        ) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise DataError(f"{shown} cannot be opened: {reason}. Give the path of a file.") from None


def _read_file(file: IO[Any]) -> bytes | str:
    pieces: list[Any] = []
    size = 0
    try:
        # A file that was just written, or read once before, must not lose its first rows.
        if getattr(file, "seekable", bool)():
            file.seek(0)
        while piece := file.read(1 << 20):
            pieces.append(piece)
            size += len(piece)
            if size > MAX_FILE_BYTES:
                break
    except (OSError, ValueError) as error:
        raise DataError(
            f'The file cannot be read: {error}. Give its path, or open it with mode "rb".'
        ) from None
    _require_small(size)
    return "".join(pieces) if pieces and isinstance(pieces[0], str) else b"".join(pieces)


def _require_small(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise DataError(
            f"The file is larger than {MAX_FILE_BYTES / 1e6:g} MB, which is the limit. Keep only "
            "the columns that are needed, and group equal rows with a count column."
        )


def _decode(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise DataError(f"The file is {kind}. Save the table as plain .xlsx or as CSV.")
    known = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding)
    head = data[:4000]
    if known is None and head.count(0) > len(head) / 4:
        known = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        decoded = data.decode(known or "utf-8")
    except (LookupError, TypeError, ValueError) as error:
        if known is not None:
            raise DataError(
                f"The file cannot be decoded as {known!r}: {error}. Give the right encoding=, "
                "or save it again as CSV in UTF-8."
            ) from None
        return data.decode("cp1252", errors="replace"), [
            "The text is not UTF-8, and was read as Windows-1252. Numbers are the same in every "
            "code page; if names look wrong, give encoding=."
        ]
    return decoded, [f"The text was read as {known}."] if known not in (None, "utf-8") else []
