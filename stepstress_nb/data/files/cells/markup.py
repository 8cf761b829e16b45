"""What calamine passes over in the XML of a workbook: it shows these cells as empty, or as 0."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

from .grid import NO_VALUE, require_size

Place = tuple[int, int]

_CELL = re.compile(rb"<(?:\w+:)?c( [^>]*?)?(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_VALUE = re.compile(rb"<(?:\w+:)?v(?: [^>]*)?(?<!/)>([^<]+)")
_REFERENCE = re.compile(rb"""\br=["']([A-Z]{1,3})(\d+)["']""")
_WIDE = re.compile(rb""" r=["']([A-Z]{2,3})(\d+)["'][^>]*(?<!/)>(?!</)""")
_ROW = re.compile(rb"""row [^>]*?\br=["'](\d+)["'][^>]*(?<!/)>(?!</)""")


@dataclass
class Marks:
    """Of one sheet: errors and formulas with no value, merged ranges, and the cells it spans."""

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
    return {
        each["name"]: _xlsx(read(parts[each["id"]]), stale)
        for tag, each in book
        if tag == "sheet" and each.get("id")
    }


def _xlsx(xml: bytes, stale: bool) -> Marks:
    """`stale` says that the program which wrote the file left its formulas to be computed."""
    marks = Marks()
    if wide := _WIDE.findall(xml):
        rows = map(int, [*_ROW.findall(xml), *(row for _, row in wide)])
        marks.area = max(rows) * max(_column(letters) + 1 for letters in {each for each, _ in wide})
    if not (_FORMULA.search(xml) or re.search(rb"""t=["']e["']""", xml)):
        return marks
    zeros, computed = [], False
    for cell in _CELL.finditer(xml):
        attributes, inside = (cell[1] or b"").replace(b"'", b'"'), cell[2]
        error, formula = b't="e"' in attributes, _FORMULA.search(inside)
        if not (error or formula):
            continue
        value = found[1].decode() if (found := _VALUE.search(inside)) else None
        # A formula whose saved value is empty text has the type "str".
        empty = value is None and b't="str"' not in attributes and b"is>" not in inside
        # Of a value and an empty one beside it, calamine takes the last.
        doubled = value and re.search(rb"</v><v ?(/>|></v>)", inside)
        computed = computed or not (error or empty or value == "0")
        if error or empty or doubled or (stale and value == "0"):
            if not (reference := _REFERENCE.search(attributes)):
                raise ValueError("a formula has no value, and no place")
            place = int(reference[2]) - 1, _column(reference[1])
            marks.cells[place] = value if value and (error or doubled) else _no_value(place)
            zeros += [place] * (value == "0")
    # Such a writer stores 0 for want of a value, unless it was told the values.
    for place in zeros if computed else ():
        del marks.cells[place]
    return marks


def _ods(xml: bytes) -> Iterator[tuple[str, Marks]]:
    marks, row, width = Marks(), 0, 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if (tag := _local(element.tag)) == "table":
            yield _attributes(element).get("name", ""), marks
            marks, row, width = Marks(), 0, 0
        elif tag == "table-row":
            rows, column = int(_attributes(element).get("number-rows-repeated", 1)), 0
            for cell in element:
                own, text = _attributes(cell), "".join(cell.itertext())
                columns = int(own.get("number-columns-repeated", 1))
                if text or "value-type" in own or "formula" in own:
                    width = max(width, column + columns)
                    marks.area = (row + rows) * width
                    require_size(cells=marks.area)  # calamine unpacks every sheet at once
                if (span := int(own.get("number-rows-spanned", 1))) > 1:
                    marks.merges.append(((row, column), (row + span - 1, column)))
                if own.get("value-type") == "error":
                    marks.cells[row, column] = text or "#VALUE!"
                elif "formula" in own and "value-type" not in own and not len(cell):
                    marks.cells[row, column] = _no_value((row, column))
                column += columns
            row += rows
            element.clear()


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.items()}


def _column(letters: bytes) -> int:
    return sum(26**at * (letter - 64) for at, letter in enumerate(reversed(letters))) - 1


def _no_value(place: Place) -> str:
    letters, left = "", place[1] + 1
    while left:
        left, digit = divmod(left - 1, 26)
        letters = chr(65 + digit) + letters
    return f"{NO_VALUE}, in {letters}{place[0] + 1})"
