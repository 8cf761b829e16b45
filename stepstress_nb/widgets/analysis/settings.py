"""What the panels about one fit share: the choice of limits, and pictures that arrive late."""

from collections.abc import Callable, Mapping, Sequence
from threading import Event
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from ...data import checks
from ...inference.exact.scope import why_not_exact
from ...inference.fit_result import Fit
from ...inference.intervals.methods import METHODS
from ...inference.results import Table
from ...models.binding import QuantityLike, bind
from ...plots import style
from ...plots.parts import Confidence, Drawing
from .. import base
from ..base import Canvas, Values
from ..base.entries import Hint
from ..base.staged import Stage, StagedPanel

#: The controls that say how limits are found.
SETTINGS = ("method", "level", "resamples", "seed")
DEFAULT = "default"
_RESAMPLES = (200, 1000, 5000, 20_000, 100_000)


class AnalysisPanel(StagedPanel):
    """A panel with the controls in `SETTINGS`, and a line that describes the chosen method.

    `entered` holds values to start from, by the names of the controls.
    """

    def __init__(
        self,
        controls: Mapping[str, Any],
        canvas: Canvas,
        method: str | None,
        level: float,
        entered: Values | None = None,
    ) -> None:
        names = {name + " (covers poorly)" * bool(m.caution): name for name, m in METHODS.items()}
        chosen = DEFAULT if method is None else checks.choice(method, "interval method", METHODS)
        controls = {
            **controls,
            "method": base.dropdown("Method", {"default": DEFAULT, **names}, chosen),
            "level": base.level(level),
            "resamples": base.dropdown("Resamples", {f"{n:,}": n for n in _RESAMPLES}, 1000),
            "seed": base.seed(),
        }
        for name, value in (entered or {}).items():
            control = controls.get(name)
            if control and value in getattr(control, "_options_values", [value]):
                control.value = value
        self._about_method = Hint()
        controls["method"].observe(lambda change: self._describe_method(change.new), "value")
        self._describe_method(controls["method"].value)
        super().__init__(controls, canvas)

    def _describe_method(self, name: str) -> None:
        if name == DEFAULT:
            self._about_method.say("Default: exact limits where they exist, and otherwise profile.")
        else:
            method = METHODS[name]
            self._about_method.say(f"{name.capitalize()}: {method.description}.", method.caution)

    def _draw_found(self, name: str, ax: Axes) -> None:
        if name in self._found:
            self._found[name](ax)
        else:
            ax.set_axis_off()
            waiting = "Working…" if name in self._awaited else ""
            ax.text(0.5, 0.5, waiting, color=style.GUIDE, ha="center", transform=ax.transAxes)


def confidence_of(values: Values) -> Confidence:
    method = None if values["method"] == DEFAULT else values["method"]
    side = values.get("side", "both")
    return Confidence(method, values["level"], side, values["resamples"], values["seed"])


def picture(prepare: Callable[..., Drawing], fit: Fit, chosen: Confidence, **options: Any) -> Stage:
    return lambda progress, cancel: prepare(fit, chosen._replace(cancel=cancel), **options)


def by_method(
    fit: Fit, quantities: Sequence[QuantityLike], method: str | None
) -> dict[str | None, list[QuantityLike]]:
    """The quantities under the method that serves each.

    Exact limits are of one step, so a mission or an acceleration factor falls back on profile.
    """
    structure, schemes = fit._structure, fit._estimates.experiment
    exact = method and METHODS[method].group == "exact"
    exact = exact and not why_not_exact(structure, schemes)
    groups: dict[str | None, list[QuantityLike]] = {}
    for each in quantities:
        beyond = exact and why_not_exact(structure, schemes, bind(structure, each))
        groups.setdefault("profile" if beyond else method, []).append(each)
    return groups


def limits(fit: Fit, quantities: Sequence[QuantityLike], chosen: Confidence) -> Stage:
    """The stage that gives `Fit.summary` of the quantities, for the chosen settings."""

    def work(progress: Any, cancel: Event) -> pd.DataFrame:
        options = chosen._replace(cancel=cancel)._asdict()
        del options["method"]
        tables = [
            fit.summary(wanted, progress=progress, method=method, **options)
            for method, wanted in by_method(fit, quantities, chosen.method).items()
        ]
        return Table.of(pd.concat(tables), **tables[0].attrs)

    return work
