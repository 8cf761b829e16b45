"""The tabs: one that always holds the fit, and those that build their panel when opened."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

import ipywidgets as w

from ...data.plan import Plan
from ...data.sample import Sample
from ...inference.fit_result import Fit
from ..analysis.fit import FitPanel
from ..analysis.planner import Planner
from ..base import Panel
from ..base.canvas import LOCK
from ..base.entries import Hint, explain, notice, reveal


class LazyTab(w.VBox):
    """`panel` is built for a key, such as a fit, and lasts for as long as that is the same."""

    def __init__(self) -> None:
        self.panel: Panel | None = None
        self._key: object = None
        self._notice, self.about = w.HTML(), Hint()
        super().__init__([self._notice, self.about])

    def show(self, key: object, build: Callable[[], Panel]) -> None:
        self.expire(key)
        if self.panel is None:
            try:
                self.panel, self._key = build(), key
            except Exception as error:
                self.suspend(explain(error), error=True)
                return
            self.children = [self._notice, self.about, self.panel]
        self._notice.value = ""
        reveal(self.panel, True)

    def suspend(self, why: str, *, error: bool = False) -> None:
        """Hide the panel but keep it, with all that was entered, in case its key comes back."""
        self._notice.value = notice(why, error=error)
        self.about.say("")
        if self.panel:
            reveal(self.panel, False)

    def expire(self, key: Any) -> None:
        """Close a panel that was built for another key, which also stops its work."""
        if self.panel and key != self._key:
            self.children = [self._notice, self.about]
            self.panel.close()
            self.panel = self._key = None

    @property
    def visible(self) -> Panel | None:
        return None if self._notice.value else self.panel


def show_planner(tab: LazyTab, fit: Fit) -> None:
    """Start from the first plan that has a change, or else step through the groups' stresses."""
    plan = next((each.plan for each in fit.samples if each.plan.steps > 1), None)
    if plan is None and fit._structure.conditions == 1:
        tab.suspend("To choose a change time, the fit must know the life at two stresses.")
        return

    def build() -> Panel:
        guess = fit if plan is fit.sample.plan else fit.model.replace(plan or _ladder(fit))
        return Planner(guess, n=sum(each.n for each in fit.samples))

    tab.show((fit.model, fit.samples), build)
    if tab.visible:
        tab.about.say("Plan the next test. The guesses start at the estimates from this one.")


def _ladder(fit: Fit) -> Plan:
    """The longest test in two equal steps, at the lowest and the highest tested stress."""
    structure = fit._structure
    end = max(2 * structure.family.discrete, *(float(each.times[-1]) for each in fit.samples))
    stresses = sorted(structure.stresses or ())
    return Plan(
        [end // 2 if structure.family.discrete else end / 2],
        end,
        [stresses[0], stresses[-1]],
        stress_unit=structure.stress_unit,
        time_unit=structure.time_unit,
        use_stress=structure.use_stress,
    )


class FitTab(FitPanel):
    """Always holds the current fit, but works out limits and draws only while it is `awake`.

    `changed` is called after every update.
    """

    def __init__(
        self,
        samples: Sequence[Sample],
        family: str | None,
        changed: Callable[[], None],
        **options: Any,
    ) -> None:
        self.awake, self._drawn, self._missing = True, False, ""
        self._listener: Callable[[], None] = lambda: None
        super().__init__(samples, family, **options)
        self._listener = changed

    @property
    def header(self) -> list[w.Widget]:
        return [self.controls["family"], self.controls["relation"]]

    def take(
        self, samples: Sequence[Sample] | None, missing: str, model: Sequence[str] | None
    ) -> None:
        """Fit other samples, or say why there are none. `model` may set the header's controls."""
        samples = tuple(samples or ())
        with self._together() as moved:
            if (list(map(id, samples)), missing) != (list(map(id, self._samples)), self._missing):
                moved.add("samples")
            self._samples, self._missing = samples, missing
            for control, value in zip(self.header, model or (), strict=False):
                control.value = value

    def wake(self, awake: bool) -> None:
        with LOCK:
            self.awake = awake
            if awake and not self._drawn:
                self._update()

    def _top(self) -> list[w.Widget]:
        return [part for part in super()._top() if part not in self.header]

    def _update(self, moved: Collection[str] = ()) -> None:
        self._drawn = self.awake
        if not self._samples:
            self._clear(self._missing)
        elif self.awake:
            super()._update(moved)
        else:
            self._clear("Working…")
            with self._reporting():
                self.result = self._compute(self._values())
        self._listener()

    def _clear(self, message: str, error: Exception | None = None) -> None:
        if error and ("Plan(" in message or "plan's" in message):
            message += " The plan is on the Data tab."
        super()._clear(message, error)
