"""A panel that fits a family to samples, and gives the estimates with their limits."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any

import ipywidgets as w
import numpy as np
from matplotlib.axes import Axes

from ...data import checks
from ...data.courses import needs_relation, stress_names
from ...data.datasets import DATASETS, load_dataset
from ...data.display import Parts, parts_of
from ...data.errors import DataError
from ...data.sample import Sample
from ...data.stresses import for_each
from ...data.typed import named_numbers
from ...inference.fit import Samples, as_samples, fit
from ...inference.fit_result import Fit
from ...inference.life import out_of_reach, use_place
from ...inference.results import describe_limits, table_parts
from ...models.about import likely_relations
from ...models.damage import DAMAGE_RULES
from ...models.families import FAMILIES
from ...models.quantities import mean_life
from ...models.relations import RELATIONS, Interaction, RelationNames
from ...models.structure import DEFAULT_DAMAGE
from ...plots import marks
from ...plots.analysis.life import prepare_life_stress
from ...plots.analysis.record import fitted_curve
from ..base import Canvas, Values, dropdown
from ..base.entries import Entry, Fold, read_number, styles, typed
from ..base.staged import Stage
from .settings import AnalysisPanel, confidence_of, limits, picture

NO_RELATION = "none"
OUT_OF_REACH = "No step ran at the stress in use. To reach it, fit with a life-stress relation."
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
    relation, interaction, fixed, damage
        Where those controls start, as in `fit`. Each further stress has a control
        ``relation:<name>``. A ramp or a log starts with the relation that its unit suggests.
    method, level
        Likewise, as in `Fit.interval`.

    See Also
    --------
    LifePanel, ChecksPanel : The next steps, for the fit.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> bulbs = ss.load_dataset("light_bulbs")
    >>> panel = ss.widgets.FitPanel(bulbs, relation="power", fixed={"shape": 1}, method="wald-log")
    >>> panel.wait().result.params["shape"]
    1.0
    """

    def __init__(
        self,
        sample: Samples | None = None,
        family: str | None = None,
        *,
        relation: RelationNames | None = None,
        interaction: Interaction = None,
        fixed: Mapping[str, float] | None = None,
        damage: str = DEFAULT_DAMAGE,
        method: str | None = None,
        level: float = 0.95,
    ) -> None:
        self._samples = as_samples(load_dataset("solar_lighting") if sample is None else sample)
        family = usual_family(self._samples[0]) if family is None else family
        known = ", ".join(f"{name} {typed(float(value))}" for name, value in (fixed or {}).items())
        controls = {
            "family": dropdown("Family", list(FAMILIES), checks.choice(family, "family", FAMILIES)),
            **_relation_controls(self._samples, relation, interaction),
            "ratio": Entry("Known ratio", "of step 2's parameter to step 1's"),
            "fixed": Entry("Known values", "such as slope 0.7, shape 2", known),
            "damage": dropdown(
                "Damage rule",
                list(DAMAGE_RULES),
                checks.choice(damage, "damage rule", DAMAGE_RULES),
            ),
        }
        self._last: tuple[object, Fit] | None = None
        super().__init__(controls, Canvas(2, height=330, width_ratios=[2, 1]), method, level)
        self.add_class("stepstress-fit")

    def _top(self) -> list[w.Widget]:
        controls = self.controls
        model = [name for name in controls if name.startswith(("relation", "interaction"))]
        usual = [controls[name] for name in ("family", *model, "method", "level")]
        rare = [controls[name] for name in ("fixed", "damage", "ratio", "resamples", "seed")]
        more = Fold("More options", rare)
        if controls["fixed"].value or controls["damage"].value != DEFAULT_DAMAGE:
            more.unfold()
        return [styles(_CSS), *usual, self._about_method, more]

    def _compute(self, values: Values) -> Fit:
        family, first = values["family"], values["relation"]
        options: dict[str, Any] = {
            "ratio": read_number(values["ratio"], "Known ratio"),
            "fixed": named_numbers(values["fixed"], "Known values") or None,
            "damage": values["damage"],
        }
        if first != NO_RELATION:
            names = stress_names(self._samples[0].plan)
            each = {name: values.get(f"relation:{name}", first) for name in names}
            options["relation"] = each if len(set(each.values())) > 1 else first
            options["interaction"] = values.get("interaction") or None
        # The same fit is the same object, so whoever follows it can tell when it has changed.
        key = list(map(id, self._samples)), family, options
        if self._last is None or self._last[0] != key:
            self._last = key, fit(self._samples, family, **options)
        return self._last[1]

    def _stages(self, quick: Fit, values: Values) -> dict[str, Stage]:
        chosen = confidence_of(values)
        # A heavy tail has no mean.
        has_mean = np.isfinite(quick.estimate(mean_life(**use_place(quick))))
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
        title, table, notes = parts_of(result)
        if "table" in self._found:
            _, table, notes = table_parts(self._found["table"])
            title += f"; {describe_limits(self.controls['level'].value, 'both')}"
        yield title, table, [*notes, *[OUT_OF_REACH] * out_of_reach(result)]


def _relation_controls(
    samples: tuple[Sample, ...], relation: RelationNames | None, interaction: Interaction
) -> dict[str, w.Dropdown]:
    names, likely = stress_names(samples[0].plan) or [""], likely_relations(samples[0].plan)
    if relation is None and any(needs_relation(each.plan) for each in samples):
        chosen = likely
    elif isinstance(relation, Mapping):
        chosen = for_each(relation, names, "relation")
    else:
        chosen = dict.fromkeys(names if relation else [], relation or "")
    for each in chosen.values():
        checks.choice(each, "relation", RELATIONS)
    options = {
        name + (f" ({_RELATION_USES[name]})" if name in _RELATION_USES else ""): name
        for name in RELATIONS
    }
    label = f"Relation for {names[0]}" if names[1:] else "Life-stress relation"
    first = {"none (a life for each step)": NO_RELATION} | options
    controls = {"relation": dropdown(label, first, chosen.get(names[0]))}
    for name in names[1:]:
        start = chosen.get(name, likely[name])
        controls[f"relation:{name}"] = dropdown(f"Relation for {name}", options, start)
    pairs = {" and ".join(pair): pair for pair in combinations(names, 2)}
    wanted = set(names if interaction is True else interaction or ())
    pair = next((each for each in pairs.values() if set(each) == wanted), ())
    if interaction and not pair:
        raise DataError("interaction must name two of the test's stresses. Check it.")
    if pairs:
        controls["interaction"] = dropdown("Interaction", {"none": (), **pairs}, pair)
    return controls


def _rounded(value: float) -> str:
    return f"{value:.4f}" if 0.1 <= abs(value) < 10 else f"{value:.5g}"


def usual_family(sample: Sample) -> str:
    name: Any = sample.name
    return _USUAL[name] if name in _USUAL and sample == DATASETS[name] else "weibull"
