"""Read the sheets of an xlsx, xls or ods workbook."""

import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import python_calamine

from ...caveats import AS_PERCENTAGES
from ...errors import DataError
from ...sizes import MAX_UNPACKED_BYTES
from . import binary, markup
from .grid import HEAD, Grid, Shown, as_cell, listing, quote, require_size
from .numerals import is_value

ZIP, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def archive(data: bytes) -> zipfile.ZipFile:
    """A zip archive, once it is known to be small enough to unpack."""
    with sound():
        found = zipfile.ZipFile(io.BytesIO(data))
    # zipfile stops at the declared size, so a false declaration gains nothing.
    if sum(part.file_size for part in found.infolist()) > MAX_UNPACKED_BYTES:
        raise DataError(
            f"The file unpacks to more than {MAX_UNPACKED_BYTES / 1e6:g} MB, which is the limit. "
            "Save the table with the data as CSV."
        )
    return found


def is_workbook(data: bytes) -> bool:
    if not data.startswith(ZIP):
        return data.startswith(XLS)
    return bool({"[Content_Types].xml", "content.xml"} & set(archive(data).namelist()))


@contextmanager
def sound() -> Iterator[None]:
    """A damaged file fails in zipfile, zlib, XML or calamine, whose panics are no Exception."""
    try:
        yield
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    except python_calamine.PasswordError:
        raise DataError("The workbook has a password. Save a copy without one.") from None
    except BaseException as error:
        raise DataError(
            f"The file is not a sound xlsx, .xls or .ods workbook, or zip ({quote(error)}). "
            "Open it in a spreadsheet, and save it again as .xlsx or as CSV."
        ) from error


class Workbook:
    def __init__(self, data: bytes) -> None:
        with sound():
            self._marks = markup.scan(archive(data)) if data.startswith(ZIP) else {}
            self._book = python_calamine.load_workbook(io.BytesIO(data))
            pages = self._book.sheets_metadata
            if data.startswith(XLS):
                self._marks = dict(zip((p.name for p in pages), binary.scan(data), strict=True))
        self.names = [p.name for p in pages if p.typ == python_calamine.SheetTypeEnum.WorkSheet]
        if not self.names:
            raise DataError("The workbook has no sheet of cells. Give one that holds the table.")
        hidden = {p.name for p in pages if p.visible != python_calamine.SheetVisibleEnum.Visible}
        #: A spreadsheet always shows a sheet, whatever the file says.
        self.hidden = hidden if set(self.names) - hidden else set()

    def heads(self) -> dict[str, Grid]:
        """The top of each sheet that is not empty."""
        found = {name: self._grid(name, HEAD) for name in self.names}
        return {name: grid for name, grid in found.items() if grid.rows}

    def read(self, sheet: str | int | None, suits: Callable[[Grid], bool]) -> Grid:
        """The sheet that is named, or else the only visible one that `suits`."""
        name = self._chosen(suits) if sheet is None else self._named(sheet)
        grid = self._grid(name)
        others = [other for other in self.names if other != name]
        unread = f", and not {listing(others)}" if others else ""
        grid.notes.append(
            f"The {'hidden ' * (name in self.hidden)}sheet {quote(name)} was read{unread}."
        )
        if shown := next((cell for cell in self._shown(name) if cell.endswith("%")), None):
            grid.notes.append(f"{AS_PERCENTAGES}: {quote(shown)} is {shown[:-1]}.")
        return grid

    def _shown(self, name: str) -> Iterator[str]:
        cells = self._marks.get(name, markup.Marks()).cells.values()
        return (cell for cell in cells if type(cell) is Shown)

    def _chosen(self, suits: Callable[[Grid], bool]) -> str:
        if not (self.names[1:] and (heads := self.heads())):
            return self.names[0]
        visible = [name for name in heads if name not in self.hidden]
        hidden = [name for name in heads if name in self.hidden]
        fitting = [name for name in visible if len(heads) == 1 or suits(heads[name])]
        if not fitting and not any(suits(heads[name]) for name in hidden):
            fitting = visible
        if len(fitting) == 1:
            return fitting[0]
        parts = {"the sheets": visible, "the hidden sheets": hidden}
        said = [
            f"{kind if own[1:] else kind[:-1]} {listing(own)}" for kind, own in parts.items() if own
        ]
        raise DataError(
            f"The workbook has {', and '.join(said)}. Say which one to read, "
            f"as in sheet={(fitting or visible or hidden)[0]!r}."
        )

    def _named(self, sheet: str | int) -> str:
        if isinstance(sheet, int) and 0 <= sheet < len(self.names):
            return self.names[sheet]
        for name in self.names:
            if name.strip().casefold() == str(sheet).strip().casefold():
                return name
        raise DataError(f"There is no sheet {sheet!r}. Give sheet= one of: {listing(self.names)}.")

    def _grid(self, name: str, most: int | None = None) -> Grid:
        marks = self._marks.get(name, markup.Marks())
        # calamine sets memory aside for the whole rectangle, and cannot fail gently.
        require_size(cells=marks.area)
        with sound():
            page = self._book.get_sheet_by_name(name)
            top = page.start[0] if page.start else 0
            require_size(top + page.height, cells=page.height * page.width)
            values = page.to_python(skip_empty_area=False, nrows=most and top + 5 * most)
            rows = {at: list(map(as_cell, row)) for at, row in enumerate(values) if _filled(row)}
            merges = page.merged_cell_ranges or marks.merges

        def put(row: int, column: int, cell: str) -> None:
            cells = rows.setdefault(row, [])
            cells += [""] * (column + 1 - len(cells))
            cells[column] = cell

        for (row, column), text in marks.cells.items():
            put(row, column, text)
        grid = Grid([], [], "row", sheet=name)
        # Titles and headers are merged too, but have no numbers in their row.
        merges = [each for each in merges if any(map(is_value, rows.get(each[0][0], ())))]
        require_size(cells=sum(last - first for (first, _), (last, _) in merges))
        for (first, column), (last, _) in merges:
            if cell := next(iter(rows[first][column : column + 1]), ""):
                for row in range(first + 1, last + 1):
                    put(row, column, cell)
                    grid.merged.add((row + 1, column))
        kept = [row for row in sorted(rows) if any(rows[row])][:most]
        grid.rows, grid.lines = [rows[row] for row in kept], [row + 1 for row in kept]
        return grid


def _filled(row: list[Any]) -> bool:
    return row.count("") < len(row)
