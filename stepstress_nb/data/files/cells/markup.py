"""What calamine passes over in the XML of a workbook: errors, bare formulas and formats."""

import datetime
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product
from xml.etree import ElementTree

from . import formats
from .grid import NO_VALUE, require_size

Place = tuple[int, int]

_ROW_OR_CELL = re.compile(
    rb"<(?:\w+:)?(?:(row)\b([^>]*)>|c(\s[^>]*?)?(?:/>|>(.*?)</(?:\w+:)?c>))", re.DOTALL
)
_STYLE = re.compile(rb'\ss="(\d+)"')
_NO_NUMBER = re.compile(rb'\st="[^n]')
_SPAN = re.compile(r"PT(\d{1,7})H(\d\d?)M(\d\d?(?:\.\d+)?)S")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_VALUE = re.compile(rb"<(?:\w+:)?v(?: [^>]*)?(?<!/)>([^<]+)")
_REFERENCE = re.compile(rb'\sr="([A-Z]{0,3})(\d+)"')
_WIDE = re.compile(rb""" r=["']([A-Z]{2,3})(\d+)["'][^>]*(?<!/)>(?!</)""")
_ROW = re.compile(rb"""row [^>]*?\br=["'](\d+)["'][^>]*(?<!/)>(?!</)""")


@dataclass
class Marks:
    """Of one sheet: the cells that calamine misreads, merged ranges, and the cells it spans."""

    cells: dict[Place, str] = field(default_factory=dict)
    merges: list[tuple[Place, Place]] = field(default_factory=list)
    area: int = 0


def scan(archive: zipfile.ZipFile) -> dict[str, Marks]:
    def read(name: str) -> bytes:
        if b"<!ENTITY" in (xml := archive.read(name)):
            raise ValueError("it declares XML entities, which can grow without limit")
        return xml

    def targets(part: str) -> dict[str | None, str]:
        folder, name = posixpath.split(part)
        links = ElementTree.fromstring(read(posixpath.join(folder, "_rels", f"{name}.rels")))
        return {
            key: posixpath.normpath(posixpath.join("/", folder, link.get("Target", "")))[1:]
            for link in links
            for key in (link.get("Id"), link.get("Type", "").rpartition("/")[2])
        }

    if "content.xml" in archive.namelist():
        return dict(_ods(read("content.xml")))
    part = targets("")["officeDocument"]
    parts = targets(part)
    book = [(_local(e.tag), _attributes(e)) for e in ElementTree.fromstring(read(part)).iter()]
    stale = any(each.get("fullCalcOnLoad") in ("1", "true") for _, each in book)
    styled = parts.get("styles") in archive.namelist()
    styles = _styles(read(parts["styles"])) if styled else {}
    return {
        each["name"]: _xlsx(read(parts[each["id"]]), stale, styles)
        for tag, each in book
        if tag == "sheet" and each.get("id")
    }


def _styles(xml: bytes) -> dict[int, formats.Format]:
    root = ElementTree.fromstring(xml)
    codes = {
        int(each.get("numFmtId", 0)): each.get("formatCode", "")
        for each in root.iterfind("{*}numFmts/{*}numFmt")
    }
    numbers = [int(each.get("numFmtId", 0)) for each in root.iterfind("{*}cellXfs/{*}xf")]
    return formats.of_styles(numbers, codes)


def _xlsx(xml: bytes, stale: bool, styles: dict[int, formats.Format]) -> Marks:
    """`stale` says that the program which wrote the file left its formulas to be computed."""
    marks = Marks()
    if wide := _WIDE.findall(xml):
        rows = map(int, [*_ROW.findall(xml), *(row for _, row in wide)])
        marks.area = max(rows) * max(_column(letters) + 1 for letters in {each for each, _ in wide})
    used = {0, *map(int, set(re.findall(rb"""s=["'](\d+)""", xml)))} if styles else set()
    if not (used & set(styles) or _FORMULA.search(xml) or re.search(rb"""t=["']e["']""", xml)):
        return marks
    zeros, computed = [], False
    for place, attributes, inside in _cells(xml):
        error, formula = b't="e"' in attributes, _FORMULA.search(inside)
        style = styles and styles.get(int(own[1]) if (own := _STYLE.search(attributes)) else 0)
        if not (error or formula or style):
            continue
        value = found[1].decode() if (found := _VALUE.search(inside)) else None
        if style and value and not _NO_NUMBER.search(attributes) and (cell := style(float(value))):
            marks.cells[place] = cell
        if not (error or formula):
            continue
        # A formula whose saved value is empty text has the type "str".
        empty = value is None and b't="str"' not in attributes and b"is>" not in inside
        # Of a value and an empty one beside it, calamine takes the last.
        doubled = value and re.search(rb"</v><v ?(/>|></v>)", inside)
        computed = computed or not (error or empty or value == "0")
        if error or empty:
            marks.cells[place] = value or _no_value(place)
        elif stale and value == "0":
            zeros.append(place)
        elif value and doubled:
            marks.cells.setdefault(place, value)
    # Such a writer stores 0 for want of a value, unless it was told the values.
    marks.cells |= {place: _no_value(place) for place in zeros if not computed}
    return marks


def _cells(xml: bytes) -> Iterator[tuple[Place, bytes, bytes]]:
    """The place, attributes and content of each cell. One that names no place is the next."""
    row = column = -1
    for found in _ROW_OR_CELL.finditer(xml):
        is_row, of_row, of_cell, inside = found.groups(b"")
        attributes = (of_row or of_cell).replace(b"'", b'"')
        if reference := _REFERENCE.search(attributes):
            row, column = int(reference[2]) - 1, _column(reference[1])
        else:
            row, column = (row + 1, -1) if is_row else (row, column + 1)
        if inside:
            yield (row, column), attributes, inside


def _ods(xml: bytes) -> Iterator[tuple[str, Marks]]:
    marks, row, width, epoch = Marks(), 0, 0, "1899-12-30"
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if (tag := _local(element.tag)) == "null-date":
            epoch = _attributes(element).get("date-value", epoch)
        elif tag == "table":
            yield _attributes(element).get("name", ""), marks
            marks, row, width = Marks(), 0, 0
        elif tag == "table-row":
            rows, column = int(_attributes(element).get("number-rows-repeated", 1)), 0
            for cell in element:
                own = _attributes(cell)
                text = "".join("".join(p.itertext()) for p in cell if _local(p.tag) == "p")
                columns = int(own.get("number-columns-repeated", 1))
                if text or "value-type" in own or "formula" in own:
                    width = max(width, column + columns)
                    marks.area = (row + rows) * width
                    require_size(cells=marks.area)  # calamine unpacks every sheet at once
                if (span := int(own.get("number-rows-spanned", 1))) > 1:
                    marks.merges.append(((row, column), (row + span - 1, column)))
                if "formula" in own and "value-type" not in own and not len(cell):
                    marks.cells[row, column] = _no_value((row, column))
                elif shown := _ods_cell(own, text.strip(), epoch):
                    places = product(range(row, row + rows), range(column, column + columns))
                    marks.cells |= dict.fromkeys(places, shown)
                column += columns
            row += rows
            element.clear()


def _ods_cell(own: dict[str, str], text: str, epoch: str) -> str | None:
    """An ods cell has its type and the text that it shows, so its format is not needed."""
    kind = own.get("value-type")
    if kind == "error":
        return text or "#VALUE!"
    if kind == "percentage" and "value" in own:
        return formats.percent(float(own["value"]))
    if kind == "float" and "value" in own and (style := formats.signed(text)):
        return style(float(own["value"]))
    if kind == "time" and (span := _SPAN.fullmatch(own.get("time-value", ""))):
        days = (int(span[1]) * 3600 + int(span[2]) * 60 + float(span[3])) / 86_400
        # Under h:mm a whole date is stored in this way too.
        return formats.length(days) or str(
            datetime.datetime.fromisoformat(epoch)
            + datetime.timedelta(seconds=round(days * 86_400, 3))
        )
    if kind == "date" and ":" in text and own.get("date-value", "").startswith(("18", "19")):
        start, end = (datetime.datetime.fromisoformat(at) for at in (epoch, own["date-value"]))
        return formats.length((end.replace(tzinfo=None) - start) / datetime.timedelta(1))
    return None


@lru_cache(maxsize=256)
def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.items()}


@lru_cache(maxsize=1024)
def _column(letters: bytes) -> int:
    return sum(26**at * (letter - 64) for at, letter in enumerate(reversed(letters))) - 1


def _no_value(place: Place) -> str:
    letters, left = "", place[1] + 1
    while left:
        left, digit = divmod(left - 1, 26)
        letters = chr(65 + digit) + letters
    return f"{NO_VALUE}, in {letters}{place[0] + 1})"
