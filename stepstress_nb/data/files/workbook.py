"""Read one sheet of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from itertools import repeat
from typing import Any

from ..errors import DataError
from ..sizes import MAX_UNPACKED_BYTES
from .grid import HEAD, Grid, as_cell, listing, quote, require_size

NO_VALUE = "(a formula with no saved value)"


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def sheet_names(data: bytes) -> list[str]:
    with _opened(data) as (book, _):
        return [page.title for page in book.worksheets]


def read(data: bytes, sheet: str | int | None, suits: Callable[[Grid], bool]) -> Grid:
    with _opened(data) as (book, formulas):
        names = [page.title for page in book.worksheets]
        if sheet is not None:
            name = _named(names, sheet)
        elif len(names) == 1:
            name = names[0]
        else:
            heads = {name: _cells(book, None, name, HEAD) for name in names}
            filled = [name for name in names if heads[name].rows] or names[:1]
            fitting = filled if len(filled) == 1 else [n for n in filled if suits(heads[n])]
            if len(fitting) != 1:
                raise DataError(
                    f"The workbook has the sheets {listing(filled)}. Say which one to read, "
                    f"as in sheet={(fitting or filled)[0]!r}."
                )
            name = fitting[0]
        grid = _cells(book, formulas, name)
    others = [other for other in names if other != name]
    unread = f", and not {listing(others)}" if others else ""
    grid.notes.append(f"The sheet {quote(name)} was read{unread}.")
    return grid


def _named(names: list[str], sheet: str | int) -> str:
    if isinstance(sheet, int) and 0 <= sheet < len(names):
        return names[sheet]
    for name in names:
        if name.strip().casefold() == str(sheet).strip().casefold():
            return name
    raise DataError(f"There is no sheet {sheet!r}. Give sheet= one of: {listing(names)}.")


@contextmanager
def _opened(data: bytes) -> Iterator[tuple[Any, Any]]:
    """The workbook's values and, if it has any formulas, the workbook with those."""
    import openpyxl  # slow to import, and most files are text

    def book(values: bool) -> Any:
        file = io.BytesIO(data)
        return openpyxl.load_workbook(file, read_only=True, data_only=values, keep_links=False)

    try:
        with warnings.catch_warnings():
            # These are about styles and extensions that would be lost on saving.
            warnings.filterwarnings("ignore", module="openpyxl")
            has_formulas = _inspect(data)
            with closing(book(True)) as values:
                yield values, book(False) if has_formulas else None
    except DataError:
        raise
    except Exception as error:  # a damaged archive fails in zipfile, zlib, XML or openpyxl
        raise DataError(
            f"The file is not a sound xlsx workbook ({quote(error)}). "
            "Open it in a spreadsheet, and save it again as .xlsx or as CSV."
        ) from error


def _inspect(data: bytes) -> bool:
    """Refuse what is too large or not xlsx, and tell whether there are formulas."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        # zipfile stops at the declared size, so a false declaration gains nothing.
        if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            raise DataError(
                f"The workbook unpacks to more than {MAX_UNPACKED_BYTES / 1e6:g} MB, which is "
                "the limit. Save the sheet with the data as CSV."
            )
        if "[Content_Types].xml" not in archive.namelist():
            raise DataError(
                "The file is a zip archive or an OpenDocument file, not an xlsx workbook. "
                "Save the table as .xlsx or as CSV."
            )
        found = False
        for part in parts:
            if part.filename.endswith((".xml", ".rels")):
                with archive.open(part) as file:
                    xml = file.read(part.file_size)
                if b"<!ENTITY" in xml:
                    raise ValueError("it declares XML entities, which can grow without limit")
                found = found or bool(re.search(rb"[<:]f[ >/]", xml))
        return found


def _cells(book: Any, formulas: Any, name: str, most: int | None = None) -> Grid:
    def rows(source: Any) -> Any:
        # Some programs declare a smaller sheet than they write.
        source[name].reset_dimensions()
        return source[name].iter_rows()

    grid = Grid([], [], "row", sheet=name)
    size = 0
    pairs = zip(rows(book), rows(formulas) if formulas else repeat(()), strict=False)
    for line, (row, written) in enumerate(pairs, 1):
        size += len(row)
        require_size(line, cells=size)
        cells = ["" if cell.value is None else as_cell(cell.value) for cell in row]
        for at, cell in enumerate(written):
            # A formula whose saved value is empty text has the type "str".
            if cell.data_type == "f" and row[at].value is None and row[at].data_type != "str":
                cells[at] = NO_VALUE
        if any(cells):
            grid.rows.append(cells)
            grid.lines.append(line)
        if len(grid.rows) == most:
            break
    return grid
