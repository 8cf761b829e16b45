"""What calamine passes over in an xls workbook: its errors, and the formats of its numbers.

The file is a compound file ([MS-CFB]) with a stream of BIFF records ([MS-XLS]).
"""

from collections.abc import Iterator, Sequence
from struct import iter_unpack, pack, unpack, unpack_from

from . import formats
from .markup import Marks

_EOF, _SHEET, _FORMAT, _STYLE = 0x0A, 0x85, 0x41E, 0xE0
_NUMBER, _RK, _RKS, _FORMULA, _BOOL_OR_ERROR = 0x203, 0x27E, 0xBD, 0x06, 0x205
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
# Numbers from this one up end a chain of sectors, or mark a sector that is in none.
_NO_SECTOR = 0xFFFFFFFA


def scan(data: bytes) -> list[Marks]:
    """The marks of each sheet, in the workbook's order."""
    stream = _workbook_stream(data)
    unicode = unpack_from("<H", stream, 4)[0] >= 0x600  # since Excel 97
    starts, numbers, codes = [], [], {}
    for kind, body in _records(stream, 0):
        if kind == _SHEET:
            starts.append(unpack_from("<I", body)[0])
        elif kind == _STYLE:
            numbers.append(unpack_from("<H", body, 2)[0])
        elif kind == _FORMAT:
            encoding = "utf-16-le" if unicode and body[4] & 1 else "latin-1"
            codes[unpack_from("<H", body)[0]] = body[5 if unicode else 3 :].decode(
                encoding, "replace"
            )
    styles = formats.of_styles(numbers, codes)
    return [Marks(dict(_cells(stream, start, styles))) for start in starts]


def _cells(
    stream: bytes, start: int, styles: dict[int, formats.Format]
) -> Iterator[tuple[tuple[int, int], str]]:
    for kind, body in _records(stream, start):
        if kind not in (_NUMBER, _RK, _RKS, _FORMULA, _BOOL_OR_ERROR):
            continue
        row, column, style = unpack_from("<3H", body)
        if kind == _BOOL_OR_ERROR:
            if body[7]:
                yield (row, column), _ERRORS.get(body[6], "#N/A")
        elif kind == _FORMULA and body[12:14] == b"\xff\xff":  # its result is no number
            if body[6] == 2:
                yield (row, column), _ERRORS.get(body[8], "#N/A")
        elif kind in (_NUMBER, _FORMULA):
            if style in styles and (cell := styles[style](unpack_from("<d", body, 6)[0])):
                yield (row, column), cell
        elif styles:
            run = iter_unpack("<Hi", body[4:10] if kind == _RK else body[4:-2])
            for at, (style, packed) in enumerate(run, column):
                if style in styles and (cell := styles[style](_unpacked(packed))):
                    yield (row, at), cell


def _unpacked(rk: int) -> float:
    """A whole number or the top of a float, which may stand for a hundredth of itself."""
    number = rk >> 2 if rk & 2 else unpack("<d", pack("<ii", 0, rk & ~3))[0]
    return number / (100 if rk & 1 else 1)


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, at)
        if kind == _EOF:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(data: bytes) -> bytes:
    size = 1 << unpack_from("<H", data, 30)[0]
    directory, _, least, small_table, _, more = unpack_from("<6I", data, 48)
    body = data[size:] + bytes(-len(data) % size)  # some writers cut the last sector short
    most = len(body) // size + 1
    # The header lists the first sectors of the table of chains, and further sectors the rest.
    listed = _links(data[76:512])
    while more < _NO_SECTOR and len(listed) < most:
        *own, more = _links(_joined(body, size, [more]))
        listed += own
    table = _links(_joined(body, size, [at for at in listed[:most] if at < _NO_SECTOR]))

    def read(first: int) -> bytes:
        return _joined(body, size, _chain(table[:most], first))

    entries = [
        (name[: max(used - 2, 0)].decode("utf-16-le", "replace").lower(), first, length)
        for name, used, first, length in iter_unpack("<64sH50xII4x", read(directory))
    ]
    first, length = next(
        entry[1:] for name in ("workbook", "book") for entry in entries if entry[0] == name
    )
    if length >= least:
        return read(first)[:length]
    # Short streams lie in small sectors, within the stream of the first entry.
    return _joined(read(entries[0][1]), 64, _chain(_links(read(small_table)), first))[:length]


def _links(data: bytes) -> list[int]:
    return list(unpack_from(f"<{len(data) // 4}I", data))


def _chain(table: Sequence[int], at: int) -> list[int]:
    found: list[int] = []
    while at < _NO_SECTOR:
        if len(found) > len(table):
            raise ValueError("its sectors run in a circle")
        found.append(at)
        at = table[at]
    return found


def _joined(data: bytes, size: int, sectors: Sequence[int]) -> bytes:
    return b"".join(data[at * size : (at + 1) * size] for at in sectors)
