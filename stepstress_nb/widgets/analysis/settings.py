"""What the panels about one fit share: the choice of limits, and pictures that arrive late."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes

from ...data import checks
from ...inference.confidence import Confidence
from ...inference.fit_result import Fit
from ...inference.intervals.methods import METHODS
from ...models.binding import QuantityLike
from ...plots import style
from ...plots.parts import Drawing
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


def limits(fit: Fit, quantities: Sequence[QuantityLike], chosen: Confidence) -> Stage:
    """The stage that gives `Fit.summary` of the quantities, for the chosen settings."""
    return lambda progress, cancel: chosen._replace(cancel=cancel).table(fit, quantities, progress)
