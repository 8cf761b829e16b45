"""The Workbench itself, which joins a session to the screen."""

from base64 import b64encode
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from html import escape
from typing import Any, Self

import ipywidgets as w

from ...data import checks
from ...data.courses import needs_relation, stress_names
from ...data.stresses import for_each
from ...inference.default_family import is_qualification
from ...inference.fit import Samples, as_samples
from ...inference.fit_result import Fit
from ...inference.intervals.methods import METHODS
from ...models.about import constant_rate_family, continuous_families
from ...models.families import FAMILIES
from ...models.relations import RELATIONS, RelationNames
from ..analysis.bayes import BayesPanel
from ..analysis.fit import NO_RELATION, usual_family
from ..analysis.planner import Planner
from ..base import Panel
from ..base.canvas import LOCK, small_png
from ..base.controls import close_all
from ..base.frame import Frame
from ..base.picture import Picture
from .analysis import downloads, trial
from .analysis.case import named
from .analysis.state import GIVEN, Analysis, Source, Unanswered
from .analysis.work import Waiting, Work
from .controls import Controls
from .pages import whole
from .pages.parts import Page
from .screen import Screen
from .session import Session, example

_PATIENCE_FOR_A_STILL, _WIDTH_OF_A_STILL = 60, 580


class Workbench(Frame):
    """From a lab's file to a report, or from nothing to a test plan, without code.

    It finds the life in use or under a duty cycle, takes known values and priors, says what a test
    with no failures demonstrates, and plans a test. The whole analysis is saved as one file.

    Parameters
    ----------
    sample
        A sample, or a list of them to fit jointly. The Workbench then opens on the answer. With
        none it opens on its start page, and holds the solar lighting test until it has other data.
    family, relation, method, level
        Where those controls start, as in `widgets.FitPanel`.

    Attributes
    ----------
    result
        The `Fit` for the present data, model and known values, or None if there is none.
    error
        The exception that stands in the way of the fit or of the open page, or None.
    controls
        The controls of the data, of the model and of the open tab, by name. Assigning to a
        ``value`` updates the Workbench. ``controls["tab"].selected_index`` opens a tab.

    See Also
    --------
    stepstress_nb.read_samples, stepstress_nb.fit, stepstress_nb.write_report : The same, in code.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> bench = ss.Workbench(ss.load_dataset("light_bulbs"), "lognormal", relation="power")
    >>> bench.controls["family"].value = "weibull"
    >>> round(bench.result.params["shape"], 2)
    1.39
    >>> bench.close()
    """

    def __init__(
        self,
        sample: Samples | None = None,
        family: str | None = None,
        *,
        relation: RelationNames | None = None,
        method: str | None = None,
        level: float = 0.95,
    ) -> None:
        analysis = _starting(sample, family, relation, method, level)
        self._work = Work(self._show)
        self._session = Session(analysis, "start" if sample is None else "answer", self._work)
        self._screen, self._beneath = Screen(self._received), w.VBox()
        self._pictures: list[Picture] = []
        #: The downloads that are being made, each with the browser that asked for it.
        self._owed: dict[str, str] = {}
        #: The panel beneath the page: its name, what it was made for, and itself.
        self._tool: tuple[str, Any, Panel] | None = None
        self._controls: Controls | None = None
        self._seen, self._paused = 0, False
        super().__init__([self._screen, self._beneath])
        self.layout.max_width = "1500px"
        self.add_class("stepstress-workbench")
        self._show()

    @property
    def result(self) -> Fit | None:
        with LOCK, suppress(Exception):
            return self._session.case.fit
        return None

    @property
    def error(self) -> Exception | None:
        with LOCK:
            try:
                self._session.case.fit  # noqa: B018
            except Exception as error:
                return self._session.refusal or (None if isinstance(error, Unanswered) else error)
            return self._session.refusal or self._page.failure

    @property
    def controls(self) -> dict[str, Any]:
        with LOCK:
            self._controls = self._controls or Controls(
                self._session, self._acting, self._open_tool
            )
            return self._controls.current() | (self._tool[2].controls if self._tool else {})

    def wait(self, timeout: float | None = None) -> Self:
        """Return the Workbench once the work for the open page has finished."""
        self._work.wait(timeout)
        if self._tool:
            self._tool[2].wait(timeout)
        return self

    def close(self) -> None:
        """Remove the Workbench, and free its results, its pictures and its controls."""
        if getattr(self, "comm", None) is None:
            return
        with LOCK:
            super().close()
            self._work.forget()
            self._session.undone.clear()
            for picture in self._pictures:
                close_all(picture)
            if self._controls:
                self._controls.close()
            self._pictures, self._screen.view, self._page.pictures = [], {}, []

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, Any]:
        """The live widget, and the answer with its picture for readers who have no kernel."""
        with suppress(TimeoutError):
            self.wait(_PATIENCE_FOR_A_STILL)
        page, bundle = self._page, super()._repr_mimebundle_(**kwargs)
        said = page.summary or ["From a lab's file to a report, or a test plan, without code."]
        html = "".join(f"<p>{escape(each)}</p>" for each in said)
        for png, scene in page.pictures[:1]:
            data = bundle["image/png"] = b64encode(small_png(png, _WIDTH_OF_A_STILL)).decode()
            html += f'<img alt="{escape(scene["alt"])}" src="data:image/png;base64,{data}">'
        html = f'<div class="mathjax_ignore tex2jax_ignore">{html}</div>'
        return bundle | {"text/plain": "\n".join([repr(self), *said]), "text/html": html}

    # ---- From the user

    @contextmanager
    def _acting(self) -> Iterator[None]:
        with LOCK:
            page, self._paused = self._session.page, False
            tool = self._tool
            with self._session.acting():
                yield
            if self._tool and self._tool is tool and page != self._session.page:
                self._open_tool("")
            elif self._tool:
                with suppress(Exception):
                    self._open_tool(self._tool[0])
            self._show()

    def _received(self, message: dict[str, Any]) -> None:
        session, kind, paused = self._session, message["kind"], self._paused
        with self._acting():
            self._seen = message.get("stamp", self._seen)
            if kind == "set":
                session.set(message["name"], message["value"])
            elif kind == "cell":
                session.edit(
                    message["table"], message["row"], message["column"], [[message["value"]]]
                )
            elif kind == "paste":
                session.paste(message["table"], message["row"], message["column"], message["value"])
            elif kind == "upload" and isinstance(message["content"], Exception):
                raise message["content"]
            elif kind == "upload":
                session.upload(message["target"], message["name"], message["content"])
            else:
                action, _, name = message["name"].partition(":")
                if action == "download":
                    self._owed[name] = message["from"]
                elif action == "work":
                    self._paused, self._owed = not paused, {}
                elif action == "tool":
                    self._open_tool(name)
                    session.page = whole.BENEATH + session.page
                else:
                    session.press(action, name)

    def _open_tool(self, name: str) -> None:
        """Put a panel of sliders beneath the page, or with no name take it away."""
        case, before = self._session.case, self._tool
        key: Any = None
        try:
            if name == "priors":
                counted = case.family not in continuous_families()
                key = case.samples[0], case.family if counted else constant_rate_family()
            elif name == "times":
                planned = trial.Trial(case).planned
                key = planned.result.model, planned.brief.quantity, planned.result.n
            elif name:
                key = trial.next_test(case.fit), None, sum(each.n for each in case.samples)
        except Waiting:
            key = None
        finally:
            if before and before[:2] != (name, key):
                self._tool, self._beneath.children = None, []
                before[2].close()
        if key and not self._tool:
            panel = BayesPanel(*key) if name == "priors" else Planner(*key[:2], n=key[2])
            self._tool, self._beneath.children = (name, key, panel), [panel]

    # ---- To the screen

    def _show(self) -> None:
        with LOCK:
            if self.comm is None:
                return
            self._work.begin()
            # A fresh case asks again for all that it needs, which keeps that from being dropped.
            self._session.change(self._session.analysis)
            self._deliver()
            page = self._page = Page(self._session, self._paused)
            inside = whole.content(page)
            self._work.proceed(paused=self._paused)
            status = "Preparing the download…" if self._owed else "Working…" * self._work.busy
            for number, (png, scene) in enumerate(page.pictures):
                if number == len(self._pictures):
                    self._pictures.append(Picture())
                if self._pictures[number].value != png:
                    self._pictures[number].present(png, scene, ())
            self._screen.view = {
                "html": str(whole.framed(page, inside, "Stopped." * self._paused or status)),
                "pictures": [each.model_id for each in self._pictures],
                "unsaved": self._session.unsaved,
                "busy": self._work.busy,
                "seen": self._seen,
            }
            if self._controls:
                self._controls.follow()

    def _deliver(self) -> None:
        session = self._session
        for name, browser in list(self._owed.items()):
            try:
                self._screen.deliver(*downloads.make(name, session.case), browser)
                if name == "analysis":
                    session.saved = session.analysis
            except Waiting:
                continue
            except Exception as error:
                session.refusal = error
            del self._owed[name]


def _starting(
    sample: Samples | None, family: str | None, relation: Any, method: str | None, level: float
) -> Analysis:
    if sample is None:
        analysis = example("solar_lighting")
    else:
        samples = as_samples(sample)
        sources = (Source(GIVEN, str(each.name or ""), samples=(each,)) for each in samples)
        moving = any(needs_relation(each.plan) for each in samples)
        usual = {"family": usual_family(samples[0]), "relation": "" if moving else NO_RELATION}
        usual = {} if is_qualification(samples) else usual
        analysis = Analysis(tuple(sources)).set(usual)
    settings = {"level": repr(checks.probability(level, "level"))}
    if family is not None:
        settings["family"] = checks.choice(family, "family", FAMILIES)
    if method is not None:
        settings["method"] = checks.choice(method, "interval method", METHODS)
    if relation is not None:
        settings["relation"] = ""
        if isinstance(relation, Mapping):
            names = stress_names(analysis.sources[0].samples[0].plan) or [""]
            relation = for_each(relation, names, "relation")
        for name, each in relation.items() if isinstance(relation, Mapping) else [("", relation)]:
            settings[named("relation", name)] = checks.choice(each, "relation", RELATIONS)
    return analysis.set(settings)
