"""A panel that fits a family to samples, and gives the estimates with their limits."""

from collections.abc import Iterator
from typing import Any

import ipywidgets as w
import numpy as np
from matplotlib.axes import Axes

from ...data import checks
from ...data.datasets import DATASETS, load_dataset
from ...data.display import Parts
from ...data.sample import Sample
from ...inference.fit import Samples, as_samples, fit
from ...inference.fit_result import Fit
from ...inference.life import use_level
from ...inference.results import describe_limits, table_parts
from ...models.families import FAMILIES
from ...models.quantities import mean_life
from ...models.relations import RELATIONS
from ...plots import marks
from ...plots.analysis.life import prepare_life_stress
from ...plots.analysis.record import fitted_curve
from ..base import Canvas, Values, dropdown
from ..base.entries import Entry, Fold, read_number, styles
from ..base.staged import Stage
from .settings import AnalysisPanel, confidence_of, limits, picture

NO_RELATION = "none"
# The models under which the bundled data sets were published.
_USUAL = {
    "solar_lighting": "lindley",
    "geometric_example": "geometric",
    "geometric_bayes_example": "geometric",
}
_RELATION_USES = {
    "arrhenius": "temperature",
    "eyring": "temperature",
    "power": "voltage, load",
    "log-linear": "any stress",
}
_CSS = """<style>
.stepstress-panel.stepstress-fit .stepstress :is(th, td) { white-space: nowrap }
.stepstress-panel.stepstress-fit .stepstress :is(th, td):last-child {
  white-space: normal; text-align: left }
</style>"""


class FitPanel(AnalysisPanel):
    """Choose a family, a relation and an interval method, and see the fit over the data.

    The panel's ``result`` is the `Fit`. Slow limits arrive after it, and can be cancelled.

    Parameters
    ----------
    sample
        A sample, or a list of them to fit jointly. By default, the solar lighting test.
    family
        Where the control starts. By default "weibull", or for a bundled data set the family of
        its paper.
    relation, method, level
        Where those controls start, as in `fit` and `Fit.interval`.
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
        self._samples = as_samples(load_dataset("solar_lighting") if sample is None else sample)
        family = usual_family(self._samples[0]) if family is None else family
        relations = {"none (a life for each step)": NO_RELATION} | {
            name + (f" ({_RELATION_USES[name]})" if name in _RELATION_USES else ""): name
            for name in RELATIONS
        }
        chosen = None if relation is None else checks.choice(relation, "relation", RELATIONS)
        controls = {
            "family": dropdown("Family", list(FAMILIES), checks.choice(family, "family", FAMILIES)),
            "relation": dropdown("Life-stress relation", relations, chosen),
            "ratio": Entry("Known ratio", "of step 2's parameter to step 1's"),
        }
        self._last: tuple[object, Fit] | None = None
        super().__init__(controls, Canvas(2, height=330, width_ratios=[2, 1]), method, level)
        self.add_class("stepstress-fit")

    def _top(self) -> list[w.Widget]:
        controls = self.controls
        usual = [controls[name] for name in ("family", "relation", "method", "level")]
        rare = [controls[name] for name in ("resamples", "seed", "ratio")]
        return [styles(_CSS), *usual, self._about_method, Fold("More options", rare)]

    def _compute(self, values: Values) -> Fit:
        relation = None if values["relation"] == NO_RELATION else values["relation"]
        family, ratio = values["family"], read_number(values["ratio"], "Known ratio")
        # The same fit is the same object, so whoever follows it can tell when it has changed.
        key = list(map(id, self._samples)), family, relation, ratio
        if self._last is None or self._last[0] != key:
            self._last = key, fit(self._samples, family, relation=relation, ratio=ratio)
        return self._last[1]

    def _stages(self, quick: Fit, values: Values) -> dict[str, Stage]:
        chosen = confidence_of(values)
        # A heavy tail has no mean.
        has_mean = np.isfinite(quick.estimate(mean_life(**use_level(quick))))
        return {
            "table": limits(quick, list(quick.params), chosen),
            "lives": picture(
                prepare_life_stress, quick, chosen, fraction=None if has_mean else 0.5
            ),
        }

    def _draw(self, result: Fit, *axes: Axes) -> None:
        fitted_curve(result, ax=axes[0])
        if len(result.params) <= 3:
            said = (f"{name} = {_rounded(value)}" for name, value in result.params.items())
            marks.title(axes[0], f"{result.model.family.capitalize()}: {', '.join(said)}")
        self._draw_found("lives", axes[1])

    def _describe(self, result: Fit) -> Iterator[Parts]:
        title, table, notes = result._parts()
        if "table" in self._found:
            _, table, notes = table_parts(self._found["table"])
            title += f"; {describe_limits(self.controls['level'].value, 'both')}"
        yield title, table, [*notes, *out_of_reach(result)]


def _rounded(value: float) -> str:
    return f"{value:.4f}" if 0.1 <= abs(value) < 10 else f"{value:.5g}"


def usual_family(sample: Sample) -> str:
    name: Any = sample.name
    return _USUAL[name] if name in _USUAL and sample == DATASETS[name] else "weibull"


def out_of_reach(result: Fit) -> list[str]:
    """What to say if the stress in use is one that this fit knows nothing about."""
    structure = result._structure
    if structure.relation or structure.use_stress in (None, *(structure.stresses or ())):
        return []
    return ["No step ran at the stress in use. To reach it, fit with a life-stress relation."]
