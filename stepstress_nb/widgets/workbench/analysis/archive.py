"""An analysis as one file: a zip archive of JSON text, the data as they came, and the logo.

Nothing in it is run, and no name in it is used as a path. docs/workbench.md gives the format.
"""

import io
import json
import zipfile
import zlib
from typing import Any

from ....data.errors import DataError
from ....data.files.previews import preview
from ....data.files.samples import write_samples
from ....data.sizes import MAX_FILE_BYTES
from ....report.cover import Cover
from .state import EXAMPLE, GIVEN, KINDS, Analysis, Source, Table, Texts

FORMAT, VERSION, SUFFIX = "stepstress_nb analysis", 1, ".stepstress"
#: Room for a file of the reader's greatest size, and all that goes with it.
MOST_BYTES = MAX_FILE_BYTES + 50_000_000
_INDEX, _LOGO = "analysis.json", "logo.png"


def save(analysis: Analysis) -> bytes:
    files: dict[str, bytes] = {_LOGO: analysis.logo} if analysis.logo else {}
    sources = []
    for number, source in enumerate(analysis.sources, 1):
        written = write_samples(source.samples) if source.samples else None
        files[f"data/{number}"] = written.encode() if written else source.content
        sources.append(
            {
                "kind": source.kind,
                "name": source.name,
                "table": _cells(source.table),
                "steps": _cells(source.steps),
                "answers": dict(source.answers),
                "roles": dict(source.roles),
            }
        )
    index = {
        "format": FORMAT,
        "version": VERSION,
        "settings": dict(analysis.settings),
        "mission": _cells(analysis.mission),
        "trial": _cells(analysis.trial),
        "sources": sources,
    }
    files = {_INDEX: json.dumps(index, indent=1).encode(), **files}
    if sum(map(len, files.values())) > MOST_BYTES:
        raise DataError(
            f"The data take over {MOST_BYTES // 10**6} MB in all, so the analysis could not be "
            "opened again. Remove a file from it."
        )
    return zipped(files)


def zipped(files: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def is_analysis(content: bytes) -> bool:
    """By its first entry, so that a file cut short is still known for what it was."""
    if content[30 : 30 + len(_INDEX)] == _INDEX.encode():
        return True
    try:
        return _INDEX in zipfile.ZipFile(io.BytesIO(content)).namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return False


def load(content: bytes) -> Analysis:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(each.file_size for each in archive.infolist()) > MOST_BYTES:
                raise DataError(f"The analysis unpacks to over {MOST_BYTES // 10**6} MB.")
            return _analysis(json.loads(archive.read(_INDEX)), archive)
    except DataError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        LookupError,
        RuntimeError,
        TypeError,
        ValueError,
    ):
        raise DataError(
            "This is not a whole saved analysis: it is damaged, or a file of another kind. Open "
            f"the {SUFFIX} file that “Save analysis” gave."
        ) from None


def _analysis(index: Any, archive: zipfile.ZipFile) -> Analysis:
    if index["format"] != FORMAT or not index["sources"]:
        raise ValueError
    if index["version"] > VERSION:
        raise DataError(
            f"The analysis was saved in version {index['version']} of the format, and this "
            f"Workbench reads up to version {VERSION}. Install a newer release to open it."
        )
    logo = archive.read(_LOGO) if _LOGO in archive.namelist() else b""
    Cover(logo=logo)
    return Analysis(
        tuple(_source(s, archive.read(f"data/{j}")) for j, s in enumerate(index["sources"], 1)),
        _texts(index["settings"]),
        _table(index["mission"]),
        _table(index["trial"]),
        logo,
    )


def _source(saved: Any, content: bytes) -> Source:
    kind, name = _strings([saved["kind"], saved["name"]])
    table, steps = _table(saved["table"]), _table(saved["steps"])
    if kind not in KINDS or table is None:
        raise ValueError
    source = Source(
        kind, name, content, (), table, steps, _texts(saved["answers"]), _texts(saved["roles"])
    )
    if kind not in (EXAMPLE, GIVEN):
        return source
    if not (samples := preview(content, rows=0).samples):
        raise ValueError
    return source.but(content=b"", samples=tuple(samples))


def _cells(table: Table | None) -> list[Any] | None:
    return None if table is None else [table.headers, *table.rows]


def _table(cells: Any) -> Table | None:
    return None if cells is None else Table.of(_strings(cells[0]), map(_strings, cells[1:]))


def _texts(texts: Any) -> Texts:
    _strings(list(dict.values(texts)))
    return Texts(texts)


def _strings(values: Any) -> list[str]:
    if not isinstance(values, list) or not all(isinstance(each, str) for each in values):
        raise TypeError
    return values
