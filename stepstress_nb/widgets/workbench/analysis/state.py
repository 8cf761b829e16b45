"""All that the user has entered, as one immutable value. What was typed stays text."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ....data.errors import DataError
from ....data.sample import Sample

#: Where a source came from. The first two hold samples, a table holds cells, and survivors only
#: a number of units. The others hold the bytes of a file.
KINDS = EXAMPLE, GIVEN, TABLE, SURVIVORS, UPLOAD, PASTE, PATH = (
    "example",
    "given",
    "table",
    "survivors",
    "upload",
    "paste",
    "path",
)


class Unanswered(DataError):
    """Nothing is wrong, but the user has more to fill in: `box`, if it is one."""

    def __init__(self, message: str, box: str = "") -> None:
        super().__init__(message)
        self.box = box


class Texts(Mapping[str, str]):
    """Texts by name. One that was never entered, or was emptied, is ""."""

    def __init__(self, texts: Mapping[str, str] | None = None) -> None:
        self._texts = {name: text for name, text in (texts or {}).items() if text}

    def __getitem__(self, name: str) -> str:
        return self._texts.get(name, "")

    def __contains__(self, name: object) -> bool:
        return name in self._texts

    def __iter__(self) -> Iterator[str]:
        return iter(self._texts)

    def __len__(self) -> int:
        return len(self._texts)

    def __hash__(self) -> int:
        return hash(frozenset(self._texts.items()))

    def __or__(self, changes: Mapping[str, str]) -> "Texts":
        return Texts({**self._texts, **changes})

    def __repr__(self) -> str:
        return f"Texts({self._texts!r})"


class Table(NamedTuple):
    """Cells as they were typed. Every row is as long as the headers."""

    headers: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...] = ()

    @classmethod
    def of(cls, headers: Iterable[str], rows: Iterable[Sequence[str]] = ()) -> "Table":
        """With short rows filled out, and no empty row at the foot."""
        names = tuple(headers)
        cells = [(*row, *[""] * len(names))[: len(names)] for row in rows]
        while cells and not any(cells[-1]):
            cells.pop()
        return cls(names, tuple(cells))

    def put(self, row: int, column: int, block: Sequence[Sequence[str]]) -> "Table":
        """With a block of cells written from this one on. Row -1 is the headers."""
        width = max(len(self.headers), column + max(map(len, block)))
        lines = [list(each) for each in (self.headers, *self.rows)]
        lines += [[] for _ in range(row + 1 + len(block) - len(lines))]
        for line, cells in zip(lines[row + 1 :], block, strict=False):
            line += [""] * (width - len(line))
            line[column : column + len(cells)] = [cell.strip() for cell in cells]
        return Table.of((*lines[0], *[""] * width)[:width], lines[1:])

    def without_row(self, row: int) -> "Table":
        return Table.of(self.headers, self.rows[:row] + self.rows[row + 1 :])


@dataclass(frozen=True)
class Source:
    """One file or table of units, how to read it, and how its units were tested."""

    kind: str = TABLE
    name: str = ""
    content: bytes = field(default=b"", repr=False)
    samples: tuple[Sample, ...] = field(default=(), repr=False)
    table: Table = field(default=Table(("Time", "Status")), repr=False)
    #: None leaves the plans to the source itself.
    steps: Table | None = None
    #: The reader's options, and the parts of a plan that are not steps.
    answers: Texts = field(default_factory=Texts)
    #: By column, where the user chose one.
    roles: Texts = field(default_factory=Texts)

    def but(self, **changes: Any) -> "Source":
        return replace(self, **changes)


@dataclass(frozen=True)
class Analysis:
    """The whole of the user's work."""

    sources: tuple[Source, ...] = (Source(),)
    #: The model, what is known, the question, the planning values and the report's fields.
    settings: Texts = field(default_factory=Texts)
    #: The stresses in use, if they vary, and those of a test that is being planned.
    mission: Table | None = None
    trial: Table | None = None
    logo: bytes = field(default=b"", repr=False)

    def but(self, **changes: Any) -> "Analysis":
        return replace(self, **changes)

    def set(self, settings: Mapping[str, str]) -> "Analysis":
        return self.but(settings=self.settings | settings)

    def with_source(self, number: int, source: Source) -> "Analysis":
        return self.but(sources=(*self.sources[:number], source, *self.sources[number + 1 :]))
