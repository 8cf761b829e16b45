"""`Workbench.controls`: an ipywidget for each thing that Python may set, kept in step both ways.

They are on no screen, and are made only if they are asked for. The steps and the mission, which
the screen shows as tables, are lists of numbers here.
"""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import partial
from itertools import zip_longest
from typing import Any, NamedTuple

import ipywidgets as w

from ...data.errors import DataError
from ...data.stresses import by_name
from ...inference.intervals.methods import METHODS
from ...inference.life import stress_of
from ...models.families import FAMILIES
from ...models.relations import RELATIONS
from ..analysis.fit import NO_RELATION
from ..analysis.life import places
from ..analysis.settings import DEFAULT
from ..base.controls import close_all
from ..base.entries import read_numbers, typed
from .analysis import archive, sources, steps
from .analysis.examples import EXAMPLES
from .analysis.state import EXAMPLE, PASTE, PATH, TABLE, UPLOAD, Source, Table
from .pages.parts import LEVELS
from .session import Session

#: The title of each tab, its page, and the panel that opens beneath it.
_TABS = {
    "Data": ("data", ""),
    "Fit": ("answer", ""),
    "Checks": ("checks", ""),
    "Life at use": ("answer", ""),
    "Bayes": ("answer", "priors"),
    "Plan a test": ("plan", "next test"),
    "Report and code": ("report", ""),
}
_LISTS = ("change_times", "end_time", "stresses", "time_unit", "stress_unit")
_MISSION = ("mission_stresses", "mission_changes", "mission_end")
_STEP_OPTIONS = ("stress", "duration", "end", "sheet", "decimal", "encoding")


class _Link(NamedTuple):
    control: Any
    #: The present value, and the present options of a dropdown.
    get: Callable[[], Any] | None
    options: Callable[[], Any] | None


class Controls:
    def __init__(
        self,
        session: Session,
        acting: Callable[[], AbstractContextManager[None]],
        open_tool: Callable[[str], None],
    ) -> None:
        self._session, self._acting, self._open_tool = session, acting, open_tool
        self._links: dict[tuple[str, str], _Link] = {}
        self._following = False
        #: The last source of each kind, to which the control "data" can go back.
        self._sources: dict[str, Source] = {}
        #: The tables that were made from lists, which may be half typed.
        self._listed: Table | None = None
        self._steps: bytes = b""
        self._tabs = w.Tab([w.Box() for _ in _TABS], titles=list(_TABS), selected_index=1)
        self._tabs.observe(partial(self._changed, self._open_tab), "selected_index")
        self._data()
        self._model()
        self._question()
        self.follow()

    def current(self) -> dict[str, Any]:
        tabs = "", self._title
        found = {
            k[1]: link.control for tab in tabs for k, link in self._links.items() if k[0] == tab
        }
        return found | {"tab": self._tabs}

    def close(self) -> None:
        for control in (self._tabs, *(link.control for link in self._links.values())):
            close_all(control)

    def follow(self) -> None:
        session, self._following = self._session, True
        self._sources[session.source.kind] = session.source
        if session.source.steps != self._listed:
            self._listed = None
        try:
            pages = [page for page, _ in _TABS.values()]
            if session.page in pages and _TABS[self._title][0] != session.page:
                self._tabs.selected_index = pages.index(session.page)
            for control, get, options in self._links.values():
                # While the data cannot be read, a control that needs them stays as it is.
                with suppress(Exception):
                    value = get() if get else None
                    if options and tuple(listed := options()) != tuple(control.options):
                        control.options = listed
                    if get:
                        control.value = value
        finally:
            self._following = False

    @property
    def _title(self) -> str:
        return list(_TABS)[self._tabs.selected_index or 0]

    def _add(
        self, name: str, control: Any, get: Any, put: Any, options: Any = None, tab: str = ""
    ) -> None:
        control.description = sources.QUESTIONS.get(name, name.replace("_", " ").capitalize())
        self._links[tab, name] = _Link(control, get, options)
        if isinstance(control, w.Button):
            control.on_click(partial(self._changed, lambda _: put()))
        else:
            control.observe(partial(self._changed, put), "value")

    def _changed(self, put: Callable[[Any], None], change: Any) -> None:
        if not self._following:
            with self._acting():
                put(getattr(change, "new", None))

    def _setting(
        self, name: str, control: Any, kind: Any = str, key: str = "", **more: Any
    ) -> None:
        session, key = self._session, key or name

        def put(value: Any) -> None:
            session.set(key, "0" if value == 0 else typed(value))

        self._add(name, control, lambda: kind(session.case.settings[key]), put, **more)

    def _value(self, name: str, tab: str = "") -> Any:
        return self._links[tab, name].control.value

    def _open_tab(self, _: object) -> None:
        self._session.page, tool = _TABS[self._title]
        self._open_tool(tool)

    # ---- The data

    def _data(self) -> None:
        session, add = self._session, self._add
        add("data", w.Dropdown(), self._choice, self._choose, self._choices)
        add("upload", w.FileUpload(), None, partial(self._uploaded, "upload"))
        number = partial(session.set, "source")
        add("group", w.Dropdown(), lambda: session.number, lambda j: number(str(j)), self._numbers)
        add(PASTE, w.Textarea(), partial(self._held, PASTE), self._pasted)
        add(PATH, w.Text(), None, partial(session.set, PATH))
        add("reread", w.Button(), None, lambda: session.open_path(self._value(PATH)))
        add("add_group", w.Button(), None, self._add_group)
        add("remove_group", w.Button(), None, self._remove_group)
        for name in _LISTS:
            add(name, w.Text(), partial(self._list, name), self._from_lists)
        add("use_stress", w.Text(), self._use, partial(session.set, "use"))
        for name in (*sources.QUESTIONS, "stop_at_failure", "inspection_times"):
            add(name, w.Text(), partial(self._answer, name), partial(session.set, f"source:{name}"))
        for name in sources.SHORTHANDS:
            get, put = partial(self._column, name), partial(self._set_column, name)
            add(name, w.Dropdown(), get, put, self._columns)
        add("plan_paste", w.Textarea(), None, lambda text: self._take_steps(f"{text}\n".encode()))
        add("plan_upload", w.FileUpload(), None, partial(self._uploaded, "plan_upload"))
        add(
            "plan_from_workbook", w.Button(), None, lambda: self._take_steps(session.source.content)
        )
        for name in _STEP_OPTIONS:
            add(f"plan_{name}", w.Text(), None, lambda _: self._take_steps(self._steps))

    def _choice(self) -> str:
        source = self._session.source
        return (
            source.name
            if source.kind == EXAMPLE
            else PASTE
            if source.kind == TABLE
            else source.kind
        )

    def _choices(self) -> tuple[str, ...]:
        kinds = (kind for kind in self._sources if kind not in (EXAMPLE, TABLE))
        return tuple(dict.fromkeys([*kinds, *EXAMPLES, PASTE, PATH]))

    def _choose(self, choice: str) -> None:
        session = self._session
        if choice in EXAMPLES:
            page = session.page
            session.open_example(choice)
            session.page = "answer" if page == "start" else page
        elif choice in self._sources:
            self._take(self._sources[choice])
            session.change(session.analysis.with_source(session.number, self._sources[choice]))
        else:
            self._take(Source(choice))

    def _take(self, source: Source) -> None:
        """From Python, as in `fit`, there is no relation until one is chosen."""
        session = self._session
        session.take(source)
        if not session.analysis.settings["relation"] and not session.read.own_plans:
            session.set("relation", NO_RELATION)

    def _numbers(self) -> tuple[int, ...]:
        return tuple(range(len(self._session.analysis.sources)))

    def _held(self, kind: str) -> str:
        source = self._session.source
        return source.content.decode(errors="replace")[:-1] if source.kind == kind else ""

    def _pasted(self, text: str) -> None:
        self._take(Source(PASTE, "", f"{text}\n".encode()))

    def _uploaded(self, name: str, files: Any) -> None:
        if not files:
            return
        self._following = True  # The control is emptied, so that it takes the same file again.
        self._links["", name].control.value, self._following = (), False
        file, content = files[0]["name"], bytes(files[0]["content"])
        if name == "plan_upload":
            self._take_steps(content)
        elif archive.is_analysis(content):
            self._session.upload("analysis", file, content)
        else:
            self._take(Source(UPLOAD, file, content))

    def _add_group(self) -> None:
        self._session.add_source()
        self._session.change_source(kind=PASTE)

    def _remove_group(self) -> None:
        if self._session.analysis.sources[1:]:
            self._session.remove_source()

    def _answer(self, name: str) -> str:
        session = self._session
        own = sources.own_scheme(session.read.ready[0].plan) if session.read.ready else {}
        return session.source.answers[name] or typed(own.get(name))

    def _use(self) -> str:
        case = self._session.case
        return case.settings["use"] or typed(by_name(case.own_use).get(""))

    def _column(self, role: str) -> Any:
        answer = self._session.source.answers[role]
        return False if answer == sources.NO_COLUMN else answer

    def _columns(self) -> tuple[tuple[str, Any], ...]:
        names = dict.fromkeys(self._session.read.preview.columns)
        return ("automatic", ""), *((name, name) for name in names), ("no such column", False)

    def _set_column(self, role: str, column: Any) -> None:
        self._session.set(f"source:{role}", sources.NO_COLUMN if column is False else column)

    # ---- The steps, as lists

    def _list(self, name: str) -> str:
        session = self._session
        if session.source.steps is not None and session.source.steps == self._listed:
            return self._value(name)
        table = session.table("steps")
        unit = steps.stress_units(table).get("")
        if not table.rows:
            own = session.source.steps is not None
            return typed(
                own and {"time_unit": steps.time_unit_of(table), "stress_unit": unit}.get(name)
            )
        plan = next(iter(steps.plans_in(table, open_end=True).values()))
        return typed(getattr(plan, name)) or steps.NONE * (name in _LISTS[:2])

    def _from_lists(self, _: object) -> None:
        session = self._session
        shown = session.table("steps")
        if steps.has_profiles(shown) or len(steps.stress_units(shown)) > 1:
            raise DataError("These boxes hold one profile of one stress. Edit the table of steps.")
        changes, end, stresses, time_unit, stress_unit = (self._value(n).strip() for n in _LISTS)
        ends, levels = _cells(changes), _cells(stresses)
        headers = steps.header(steps.END, time_unit), steps.header("Stress", stress_unit)
        # A space keeps the last step in the table while its end is yet to be given.
        rows = list(zip_longest([*ends, end or " "], levels, fillvalue=""))
        self._listed = Table.of(headers, rows if changes or len(levels) == 1 else [])
        session.put_table("steps", self._listed)

    def _take_steps(self, content: bytes) -> None:
        self._steps = content
        options = {name: self._value(f"plan_{name}").strip() or None for name in _STEP_OPTIONS}
        if (options["stress"] or "").casefold() == steps.NONE:
            options["stress"] = False
        if content.strip():
            self._session.take_steps("steps", content, **options)

    # ---- The model and the question

    def _model(self) -> None:
        session, add = self._session, self._add

        def relation() -> str:
            case = session.case
            return case.settings["relation"] or next(iter(case.relations.values()), NO_RELATION)

        def levels() -> tuple[float, ...]:
            return tuple(sorted(map(float, {*LEVELS, session.case.settings["level"]})))

        def family() -> str:
            case = session.case
            return case.settings["family"] or ("weibull" if case.reads[0].problem else case.family)

        add("family", w.Dropdown(options=list(FAMILIES)), family, partial(session.set, "family"))
        relations = w.Dropdown(options=[NO_RELATION, *RELATIONS])
        add("relation", relations, relation, partial(session.set, "relation"))
        add(
            "method",
            w.Dropdown(options=[DEFAULT, *METHODS]),
            lambda: session.case.settings["method"] or DEFAULT,
            lambda name: session.set("method", "" if name == DEFAULT else name),
        )
        self._setting(
            "only_cause", w.Dropdown(), key="cause", options=lambda: ("", *session.case.causes)
        )
        self._setting("level", w.Dropdown(), float, options=levels)
        self._setting("ratio", w.Text())
        self._setting("resamples", w.IntText(), int)
        self._setting("seed", w.IntText(), int)

    def _question(self) -> None:
        session, life = self._session, "Life at use"

        def stress() -> float:
            case = session.case
            return by_name(stress_of(case.fit, case.where))[""]

        def place() -> Any:
            return next(iter(session.case.where.items()))

        def go(place: Any) -> None:
            names = session.case.places
            session.set("place", next(name for name in names if names[name] == dict([place])))

        def time() -> float:
            case = session.case
            return steps.figure(case.settings["time"], "At time") or case.usual_time

        def options() -> tuple[Any, ...]:
            return tuple(places(session.case.fit)[0].items())

        for tab in life, "Checks":
            self._add("place", w.Dropdown(), place, go, options, tab)
        self._add("stress", w.FloatText(), stress, lambda v: session.set("use", repr(v)), tab=life)
        self._add("time", w.FloatText(), time, lambda v: session.set("time", repr(v)), tab=life)
        self._setting("side", w.Dropdown(options=["both", "lower", "upper"]), tab=life)
        self._setting("percent", w.FloatText(), float, tab=life)
        for name in _MISSION:
            self._add(name, w.Text(), None, self._mission, tab=life)
        self._setting("title", w.Text(), tab="Report and code")

    def _mission(self, _: object) -> None:
        """It counts once all of it has been given."""
        session = self._session
        levels, changes, end = (self._value(name, "Life at use") for name in _MISSION)
        times = read_numbers(f"{changes} {end}", "The mission's times")
        whole = end.strip() and len(_cells(levels)) in (
            len(times),
            len(times) * bool(session.case.stresses),
        )
        headers = (
            steps.header(steps.END, session.case.time_unit),
            *session.case.mission_table.headers[1:],
        )
        if whole:
            rows = zip_longest(map(typed, times), _cells(levels), fillvalue="")
            session.put_table("mission", Table.of(headers, rows))
        session.set("where", "mission" if whole else "")


def _cells(text: str) -> list[str]:
    """A comma parts numbers only before a space."""
    return (
        [] if text.casefold() == steps.NONE else list(filter(None, re.split(r"[,;]?\s+|;", text)))
    )
