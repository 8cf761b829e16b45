"""The Workbench itself: a header, the tabs, and what each tab needs from the others."""

from functools import partial
from typing import Any, Self

import ipywidgets as w

from ...data.datasets import DATASETS
from ...data.errors import DataError
from ...inference.fit import Samples, as_samples
from ...inference.fit_result import Fit
from ..analysis.bayes import BayesPanel
from ..analysis.fit import NO_RELATION, usual_family
from ..analysis.life import LifePanel, first_question, life_quantities, places, where_of
from ..analysis.model_checks import ChecksPanel
from ..analysis.settings import SETTINGS, confidence_of
from ..base import Panel
from ..base.canvas import LOCK
from ..base.entries import Hint, rows, styles
from ..base.frame import Frame
from .data import DataPanel
from .export import ExportPanel
from .group import GIVEN
from .script import Session
from .tabs import FitTab, LazyTab, show_planner

TITLES = DATA, FIT, CHECKS, LIFE, BAYES, PLAN, EXPORT = (
    "Data",
    "Fit",
    "Checks",
    "Life at use",
    "Bayes",
    "Plan a test",
    "Report and code",
)
_CSS = """<style>
.stepstress-workbench > .widget-tab { margin: 8px 0 0 }
.stepstress-workbench .lm-TabBar .lm-TabBar-tab { flex: 0 1 auto !important; padding: 0 16px }
.stepstress-workbench .widget-tab-contents { padding: 10px 8px 8px 10px !important }
.stepstress-workbench .stepstress-asked > :is(input, select) {
  border-color: #D55E00; box-shadow: inset 0 0 0 1px #D55E00 }
/* The button's own text ends in a count of files, which is always 0. Its tooltip stands in. */
.stepstress-workbench .stepstress-upload { font-size: 0; display: flex; align-items: center }
.stepstress-upload > i, .stepstress-upload::after { font-size: var(--jp-widgets-font-size) }
.stepstress-upload::after { content: attr(title); margin-left: 4px }
.stepstress-workbench .stepstress-main a[href] { background: var(--jp-brand-color1, #0072B2);
  color: var(--jp-ui-inverse-font-color1, white) !important }
.stepstress-workbench textarea, .stepstress-code { font-family: var(--jp-code-font-family) }
.stepstress-code { line-height: 1.35; margin: 0; padding: 8px 10px; max-height: 480px;
  overflow: auto; white-space: pre; user-select: all; background: var(--jp-layout-color2, #eee) }
</style>"""


class Workbench(Frame):
    """From a lab's file to a report: data, fit, checks, life at use, Bayes, a plan and the code.

    Parameters
    ----------
    sample
        A sample, or a list of them to fit jointly. By default, the solar lighting test. Other
        data can be uploaded, pasted or opened in the widget.
    family, relation, method, level
        Where those controls start, as in `widgets.FitPanel`.

    Attributes
    ----------
    result
        The `Fit` for the present data and model, or None if there is none.
    error
        The exception that stands in the way of the fit or of its limits, or None.
    controls
        The controls of the data, of the fit and of the open tab, by name. Assigning to a
        ``value`` updates the Workbench. ``controls["tab"].selected_index`` opens a tab.
    """

    def __init__(
        self,
        sample: Samples | None = None,
        family: str | None = None,
        *,
        relation: str | None = None,
        method: str | None = None,
        level: float = 0.95,
    ) -> None:
        with LOCK:
            samples = () if sample is None else as_samples(sample)
            self._data = DataPanel(samples, self._follow_data)
            options = {"relation": relation, "method": method, "level": level}
            self._fit = FitTab(self._data.result, family, self._follow_fit, **options)
            self._source, self._suggested = self._data.groups[0].identity, self._usual_model()
            self._lazy = {title: LazyTab() for title in TITLES[2:]}
            #: What the user set in the tabs that are built anew for each fit.
            self._entered: dict[object, dict[str, Any]] = {}
            self._scope, self._data_tab = Hint(), w.VBox()
            pages = [self._data_tab, self._fit, *self._lazy.values()]
            self._tabs = w.Tab(pages, titles=TITLES, selected_index=TITLES.index(FIT))
            self._tabs.observe(lambda _: self._switch(), "selected_index")
            self._data.proceed.on_click(lambda _: self._open(FIT))
            for name in ("data", "upload"):
                self._data.controls[name].observe(lambda _: self._open_own_data(), "value")
            header = rows([*self._data.header, *self._fit.header, self._scope])
            header.layout.padding = "0 0 0 11px"
            super().__init__([styles(_CSS), header, self._tabs])
            self.add_class("stepstress-workbench")
            self._say_scope()

    @property
    def result(self) -> Fit | None:
        return self._fit.result

    @property
    def error(self) -> Exception | None:
        return self._data.error or self._fit.error

    @property
    def controls(self) -> dict[str, Any]:
        shown = self._shown().controls
        return {**self._data.controls, **self._fit.controls, **shown, "tab": self._tabs}

    def wait(self, timeout: float | None = None) -> Self:
        """Return the Workbench once the work in the open tab has finished."""
        self._shown().wait(timeout)
        return self

    def close(self) -> None:
        """Remove the Workbench, and free its figures and its controls."""
        if getattr(self, "comm", None) is not None:
            super().close()
            self._data.close()  # It is no child until its tab has been opened.

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, Any]:
        """The live widget, and the open tab's picture and text for readers with no kernel."""
        still = self._shown()._repr_mimebundle_(**kwargs)
        text = still["text/plain"].replace(repr(self._shown()), repr(self), 1)
        return still | super()._repr_mimebundle_(**kwargs) | {"text/plain": text}

    @property
    def _title(self) -> str:
        return TITLES[self._tabs.selected_index or 0]

    def _shown(self) -> Panel:
        tab = self._lazy.get(self._title)
        return self._data if self._title == DATA else (tab and tab.visible) or self._fit

    def _open(self, title: str) -> None:
        self._tabs.selected_index = TITLES.index(title)

    def _open_own_data(self) -> None:
        if self._data.group.values["data"] not in (GIVEN, *DATASETS):
            self._open(DATA)

    def _switch(self) -> None:
        with LOCK:
            self._data.wake(self._title == DATA)
            if self._title == DATA:
                self._data_tab.children = [self._data]
            self._fit.wake(self._title == FIT)
            self._follow_fit()

    def _usual_model(self) -> tuple[str, str]:
        group = self._data.groups[0]
        choice = group.values["data"]
        sample = group.given if choice == GIVEN else DATASETS.get(choice)
        family = usual_family(sample) if sample else "weibull"
        return family, "power" if choice == "light_bulbs" else NO_RELATION

    def _follow_data(self) -> None:
        data, model = self._data, None
        source = data.groups[0].identity
        if source != self._source:
            # An example brings its own model. Other data keep one that the user chose.
            untouched = tuple(each.value for each in self._fit.header) == self._suggested
            self._source, self._suggested = source, self._usual_model()
            if untouched or data.groups[0].values["data"] in DATASETS:
                model = self._suggested
        self._say_scope()
        missing = "" if data.result else f"The Data tab needs an answer first. {data._text}"
        self._fit.take(data.result, missing, model)

    def _say_scope(self) -> None:
        groups, cause = len(self._data.groups), self._data.cause
        said = [f"{groups} groups are fitted together."] * (groups > 1)
        said += [f"Only failures from cause {cause} count."] * (cause is not None)
        self._scope.say(" ".join(said))

    def _follow_fit(self) -> None:
        title, fit, samples = self._title, self.result, self._data.result
        if fit:
            for each in (CHECKS, LIFE):
                self._lazy[each].expire(fit)
        if title != EXPORT or not fit:
            self._lazy[EXPORT].expire(None)
        if not (tab := self._lazy.get(title)):
            return
        if title == BAYES and samples:
            self._show_bayes(tab)
        elif not fit:
            tab.suspend(self._fit._text, error=self.error is not None)
        elif title == EXPORT:
            tab.show((fit, self._settings()), self._export)
        elif title == PLAN:
            show_planner(tab, fit)
        else:
            tab.show(fit, partial(self._analysis, title, fit))
            if tab.panel:
                with tab.panel._together():
                    for name, value in self._settings().items():
                        tab.panel.controls[name].value = value

    def _settings(self) -> dict[str, Any]:
        return {name: self._fit.controls[name].value for name in SETTINGS}

    def _entries(self, title: str, fit: Fit) -> dict[str, Any]:
        """Stresses and times carry over to another fit only if they still mean the same."""
        structure = fit._structure
        key = title, structure.time_unit, structure.stress_unit, structure.stresses
        return self._entered.setdefault(key, {})

    def _analysis(self, title: str, fit: Fit) -> Panel:
        """The Checks or the Life tab, which share their method and level with the Fit tab."""
        entries = self._entries(title, fit)

        def remember(name: str, change: Any) -> None:
            if name in SETTINGS:
                self._fit.controls[name].value = change.new
            else:
                entries[name] = change.new

        kind = LifePanel if title == LIFE else ChecksPanel
        panel = kind(fit, _entered=entries | self._settings())
        for name, control in panel.controls.items():
            control.observe(partial(remember, name), "value")
        return panel

    def _bayes_key(self) -> tuple[Any, str]:
        cycles = self._fit.controls["family"].value == "geometric"
        return self._data.result, "geometric" if cycles else "exponential"

    def _show_bayes(self, tab: LazyTab) -> None:
        (samples, family), chosen = self._bayes_key(), self._fit.controls["family"].value
        if len(samples) > 1:
            tab.suspend("This tab takes one group. In Python, posterior() takes several.")
            return
        tab.show((samples, family), partial(BayesPanel, samples[0], family))
        if tab.visible:
            tab.about.say(
                f"This tab fits {family} lives, with no relation. A step needs no failure."
                + " The other families have no posterior here." * (family != chosen)
            )

    def _export(self) -> Panel:
        fit = self.result
        assert fit is not None
        values, entries = first_question(fit), self._entries(LIFE, fit)
        values |= entries
        if "place" in values and values["place"] not in places(fit)[0].values():
            values["place"] = places(fit)[1]
        try:
            quantities = life_quantities(fit, values)
        except DataError as error:
            raise DataError(f"On the tab {LIFE}: {error}") from None
        bayes = self._lazy[BAYES]
        bayes.expire(self._bayes_key())
        confidence = confidence_of(values | self._settings())
        session = Session(
            self._data.readings,
            self._data.cause,
            fit,
            confidence,
            where_of(values),
            quantities,
            bayes.panel and bayes.panel.result,
        )
        kept = self._entered.setdefault(EXPORT, {"title": ""})
        panel = ExportPanel(session, kept["title"])
        panel.controls["title"].observe(lambda change: kept.update(title=change.new), "value")
        return panel
