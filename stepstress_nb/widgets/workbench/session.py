"""One user's sitting: the analysis, the way back, and what each action does to them."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from ...data import checks
from ...data.errors import DataError
from ...data.files.roles.roles import MANY, RIVALS
from ...data.files.sources import fetch
from ...data.plain import plain
from ...data.stresses import by_name
from ...data.wording import symbol
from ...report.cover import Cover
from ..analysis.fit import NO_RELATION
from ..base.entries import typed
from .analysis import archive, sources, steps, trial
from .analysis.case import Case, named
from .analysis.examples import EXAMPLES, samples_of
from .analysis.state import (
    EXAMPLE,
    PASTE,
    PATH,
    SURVIVORS,
    UPLOAD,
    Analysis,
    Source,
    Table,
    Texts,
)
from .analysis.work import Work

# The settings that describe one set of data, and so do not pass to or from an example.
_OF_THE_DATA = ("family", "relation", "interaction", "known", "use", "place", "cause", "ratio")
_WITH_AN_ANSWER = "answer", "checks", "report"
_MOST_UNDONE, _LARGE = 100, 10_000_000


def example(name: str) -> Analysis:
    samples = samples_of(checks.choice(name, "example", EXAMPLES))
    _, family, relation = EXAMPLES[name]
    source = Source(EXAMPLE, name, samples=samples)
    return Analysis((source,), Texts({"family": family, "relation": relation}))


class Session:
    """Its methods are the user's actions. One that is refused leaves the analysis as it was."""

    def __init__(self, analysis: Analysis, page: str, work: Work) -> None:
        self.case, self.page = Case(analysis, work), page
        self.saved = analysis
        #: The source that the Data page shows.
        self._number = 0
        #: What the last action had to say, and why it was refused, if it was.
        self.notices: list[str] = []
        self.refusal: Exception | None = None
        #: The first row on show of each long table.
        self.offsets: dict[str, int] = {}
        self.undone: deque[Analysis] = deque(maxlen=_MOST_UNDONE)
        self._units: dict[str, str | None] = {}
        #: The family of the last answer that was shown for these data.
        self._family = ""
        self._reconcile()

    @property
    def analysis(self) -> Analysis:
        return self.case.analysis

    @property
    def number(self) -> int:
        return min(self._number, len(self.analysis.sources) - 1)

    @property
    def source(self) -> Source:
        return self.analysis.sources[self.number]

    @property
    def read(self) -> sources.Read:
        return self.case.reads[self.number]

    @property
    def unsaved(self) -> bool:
        return self.analysis != self.saved

    @contextmanager
    def acting(self) -> Iterator[None]:
        """One action: one step for Undo, and messages that last only until the next."""
        before, self.notices, self.refusal = self.case, [], None
        self._undoing = False
        if self.page in _WITH_AN_ANSWER:
            with suppress(Exception):
                self._family = self.case.family
        try:
            yield
            if self.case is not before and not self._undoing:
                self._reconcile()
                self.undone += [before.analysis] * (self.analysis != before.analysis)
        except Exception as error:
            self.case, self.refusal = before, error

    def change(self, analysis: Analysis) -> None:
        self.case = Case(analysis, self.case.work)

    def change_source(self, **changes: Any) -> None:
        self.change(self.analysis.with_source(self.number, self.source.but(**changes)))

    def undo(self) -> None:
        if self.undone:
            self.change(self.undone.pop())
            self._units, self._family, self._undoing = {}, "", True
            self._reconcile()

    def _reconcile(self) -> None:
        """Take back the choices that the data have made impossible, and say so."""
        try:
            case, units = self.case, self.case.stresses
        except Exception:  # The page says why, and the choices wait for the data.
            return
        gone = {}
        if (cause := case.settings["cause"]) and cause not in case.causes:
            gone["cause"] = f"No failure here has the cause '{cause}', so all causes count again."
        for name, unit in units.items():
            before, use = self._units.get(name), case.settings[named("use", name)]
            if use and before and unit and before != unit:
                gone[named("use", name)] = (
                    f"The {name or 'stress'} is now in {symbol(unit)}, so its value in use, {use} "
                    f"{symbol(before)}, was cleared."
                )
        if self._family and not case.settings["family"] and case.family != self._family:
            self.change(self.analysis.set({"family": self._family}))
            self.notices.append(
                f"The life distribution stays {self._family}, as in the last answer. To try "
                "another, choose it on the Answer page."
            )
        self._units |= {name: unit for name, unit in units.items() if unit}
        if gone:
            self.notices += gone.values()
            self.change(self.analysis.set(dict.fromkeys(gone, "")))

    # ---- Boxes and buttons

    def set(self, name: str, text: str) -> None:
        kind, _, rest = name.partition(":")
        text = text.strip()
        if name == "source":
            self._number, self.offsets = int(text), {}
        elif name == "path":
            self.open_path(text)
        elif kind == "source":
            self.change_source(answers=self.source.answers | {rest: text})
        elif kind == "relation" and text == NO_RELATION:  # for one stress, and so for all
            self.change(self.analysis.set({kind: text}))
        elif kind == "role":
            self._give_role(rest, text)
        else:
            self.change(self.analysis.set({name: text}))

    def press(self, action: str, name: str) -> None:
        """A button, whose name is "action:name"."""
        table, _, how = name.partition(":")
        if action == "page":
            self.page = name
        elif action == "job":
            self.start(name)
        elif action == "example":
            self.open_example(name)
        elif action == "undo":
            self.undo()
        elif action == "rows":
            self.offsets[table] = int(how)
        elif action == "table":
            self.reshape(table, how)
        elif action == "logo":
            self.change(self.analysis.but(logo=b""))
        elif action == "trial":
            self.change(trial.from_fit(self.case))
        elif name == "add":
            self.add_source()
        elif name == "remove":
            self.remove_source()
        elif name == "reread" and self.source.kind == PATH:
            self.open_path(self.source.name)

    def _give_role(self, column: str, role: str) -> None:
        """The user's last word holds: another column that they gave the role gives it up."""
        source = self.source
        rivals = next((each for each in RIVALS if role in each), (role,) * (role not in MANY))
        roles = {name: "" for name, other in source.roles.items() if other in rivals}
        short = [k for k in sources.SHORTHANDS if k in rivals or source.answers[k] == column]
        answers = source.answers | dict.fromkeys(short, "")
        self.change_source(roles=source.roles | roles | {column: role}, answers=answers)

    # ---- Jobs and files

    def start(self, job: str) -> None:
        self.page = "plan" if job == "plan" else "data"
        if job == "plan":
            return
        pristine = not self.unsaved
        if job == "survived" and self.source.kind != SURVIVORS:
            self._replace_all(Analysis((Source(SURVIVORS),)))
        elif self.source.kind == EXAMPLE or (job != "survived" and self.source.kind == SURVIVORS):
            self._replace_all(Analysis())
        elif self.source != Source():
            self.notices.append("Your data are still here. Upload another file to replace them.")
        settings = {"side": self.analysis.settings["side"] or "lower"}
        self.change(self.analysis.set(settings | {"where": "cycle" * (job == "cycle")}))
        if pristine:
            self.saved = self.analysis

    def open_example(self, name: str) -> None:
        pristine = not self.unsaved
        self._replace_all(example(name))
        self.change(self.analysis.set({"where": ""}))
        self.page = "answer"
        if pristine:
            self.saved = self.analysis

    def _replace_all(self, new: Analysis) -> None:
        """Other data, with their own model. The question, the plan and the report's head stay."""
        old, own = self.analysis, self.source.kind != EXAMPLE
        kept = {k: v for k, v in old.settings.items() if k.partition(":")[0] not in _OF_THE_DATA}
        chosen = Texts({k: v for k, v in old.settings.items() if k not in kept})
        if own and old.sources != (Source(),):
            self.notices.append("Your data and their model were replaced. Undo brings them back.")
        elif (
            not own
            and self.source.name in EXAMPLES
            and chosen != example(self.source.name).settings
        ):
            self.notices.append("The model that you chose for the example was left with it.")
        self.change(old.but(sources=new.sources, settings=Texts(kept) | new.settings))
        self._number, self.offsets, self._units, self._family = 0, {}, {}, ""

    def upload(self, target: str, name: str, content: bytes) -> None:
        if not content:
            raise DataError(f"The file {name!r} is empty. Choose another.")
        if target == "logo":
            logo: Any = Cover(logo=content).logo
            self.change(self.analysis.but(logo=logo))
        elif archive.is_analysis(content) or name.endswith(archive.SUFFIX):
            self._open(archive.load(content), name)
        elif target in ("steps", "trial", "mission"):
            self.take_steps(target, content)
        else:
            self.take(Source(UPLOAD, name, content))

    def _open(self, analysis: Analysis, name: str) -> None:
        lost = " Undo brings back the work that it replaced." * self.unsaved
        analysis, self._family = Case(analysis, self.case.work).as_opened, ""
        self.change(analysis)
        self.saved, self._number, self.offsets, self._units = analysis, 0, {}, {}
        self.notices.append(f"Opened {name}.{lost}")
        self.page = "answer"
        if analysis.sources[0].kind == EXAMPLE and analysis.trial:
            self.page = "plan"
        elif any(each.problem for each in self.case.reads):
            self.page = "plan" if analysis.trial else "data"

    def open_path(self, path: str) -> None:
        # Some file managers copy a path with its quotes.
        if not (path := path.strip("\"' \t")):
            return
        content: Any = fetch(path)[0]
        if not isinstance(content, bytes):
            raise DataError("That is not the path of a file. Paste numbers into the table.")
        if archive.is_analysis(content):
            self._open(archive.load(content), path)
        else:
            self.take(Source(PATH, path, content))

    def take(self, new: Source) -> None:
        """Answers belong to one file, since another's 1 may mean the opposite. Steps carry over."""
        old, self.page, self.offsets = self.source, "data", {}
        if len(new.content) > _LARGE:  # Only the last step back may hold another large file.
            self.undone.clear()
            self.case.work.forget()
        if old.kind == EXAMPLE and len(self.analysis.sources) == 1:
            self._replace_all(Analysis((new,)))
            return
        if (new.kind, new.name) == (old.kind, old.name):
            new = new.but(steps=old.steps, answers=old.answers, roles=old.roles)
        elif old.steps and old.kind != EXAMPLE:
            found = sources.read(new, self.case.work)
            if found.own_plans or any(each.plan.stresses for each in found.samples):
                said = "The file gives its own stresses, which replace your steps."
            else:
                scheme = Texts({name: old.answers[name] for name in sources.SCHEME})
                new = new.but(steps=old.steps, answers=scheme)
                said = "The steps that you gave before are kept. Check that they fit."
            self.notices += [said] * bool(old.steps.rows)
        self.change(self.analysis.with_source(self.number, new))

    def add_source(self) -> None:
        shown = sources.steps_shown(self.source, self.read)
        headers = shown and Table(shown.headers[steps.has_profiles(shown) :])
        self._number, self.offsets = len(self.analysis.sources), {}
        self.change(self.analysis.but(sources=(*self.analysis.sources, Source(steps=headers))))

    def remove_source(self) -> None:
        kept = tuple(each for j, each in enumerate(self.analysis.sources) if j != self.number)
        self.change(self.analysis.but(sources=kept or (Source(),)))

    # ---- Tables

    def table(self, name: str) -> Table:
        if name == "data":
            return sources.cells_shown(self.source, self.read)[0]
        if name == "steps":
            if not (shown := sources.steps_shown(self.source, self.read)):
                raise DataError("A logged stress has no steps to edit.")
            return shown
        return self.case.mission_table if name == "mission" else trial.Trial(self.case).table

    def put_table(self, name: str, table: Table) -> None:
        if name == "steps":
            self.change_source(steps=table)
        elif name != "data":
            self.change(self.analysis.but(**{name: table}))
        else:
            if self.read.ready:  # Cells have no place for the stress in use.
                uses = by_name(self.read.ready[0].plan.use_stress).items()
                own = Texts({named("use", stress): typed(value) for stress, value in uses})
                self.change(self.analysis.but(settings=own | self.analysis.settings))
            source = sources.as_table(self.source, self.read, self.case.work)
            renamed = dict(zip(source.table.headers, table.headers, strict=False))
            roles = Texts({renamed.get(column, column): r for column, r in source.roles.items()})
            source = source.but(table=table, roles=roles)
            self.change(self.analysis.with_source(self.number, source))

    def edit(self, name: str, row: int, column: int, block: Sequence[Sequence[str]]) -> None:
        table = self.table(name).put(row, column, block)
        if name == "data" and len(table.rows) > sources.MOST_ROWS:
            raise DataError(
                f"A table of over {sources.MOST_ROWS:,} rows cannot be edited here. Paste it "
                "whole, with its headers, or upload its file."
            )
        self.put_table(name, table)

    def paste(self, name: str, row: int, column: int, text: str) -> None:
        """Cells go where they are pasted. With their headers, they replace the table."""
        content = text.encode(errors="replace")
        first, empty = row <= 0 and column == 0, not self.table(name).rows
        lines = text.splitlines()[:200]
        headed = steps.has_headers(steps.block_of("\n".join(lines)))
        if name == "data" and headed and column and not empty:
            self.edit(name, -1, column, steps.block_of(text))
        elif name == "data" and (headed or (first and empty and row == 0 and lines[1:])):
            self.take(Source(PASTE, "", content + b"\n"))
        elif name != "data" and headed:
            self.take_steps(name, content)
        else:
            self.edit(name, row, column, steps.block_of(text))

    def take_steps(self, name: str, content: bytes, **options: Any) -> None:
        try:
            plans, doubts = steps.read_steps(content, **options)
        except DataError as error:
            raise DataError(
                f"The steps were not taken. {error} A column headed “End time” or “Duration”, and "
                "stresses with their units in brackets, are always understood."
            ) from None
        self.notices += [plain(each) for each in doubts]
        self.put_table(name, steps.table_of(plans, durations=name == "mission"))

    def reshape(self, name: str, how: str) -> None:
        """Add a column or a profile, or remove the row with this number."""
        table = self.table(name)
        if how == "column":
            usual = "Humidity (%)" if len(table.headers) == 2 + steps.has_profiles(table) else ""
            new = f"Column {len(table.headers) + 1}" if name == "data" else usual or "Voltage (V)"
            table = table.put(-1, len(table.headers), [[new]])
        elif how == "profile":
            if not steps.has_profiles(table):
                rows = (["A", *row] for row in table.rows or [()])
                table = Table.of([steps.PROFILE, *table.headers], rows)
            taken = {row[0] for row in table.rows}
            label = next((each for each in "ABCDEFGHIJKLMNOPQRSTUVWXYZ" if each not in taken), "?")
            table = table.put(len(table.rows), 0, [[label]])
        elif how == "constant":
            table = Table.of(table.headers[steps.has_profiles(table) :], [[steps.NONE]])
            timed = any(each.plan.time_unit for each in self.read.preview.samples)
            if self.source.steps is None and not timed:  # The hours were only a suggestion.
                table = table.put(-1, 0, [[steps.END]])
        else:
            table = table.without_row(int(how))
        self.put_table(name, table)
