"""Panels for the likelihood of a sample: its surface, Newton's method and the test of a ratio."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...data.datasets import load_dataset
from ...data.display import Parts, significant
from ...inference.fit import Samples, fit
from ...inference.likelihood.surface import log_likelihood, newton_path
from ...inference.likelihood.views import (
    off_the_peak,
    ratio_tested,
    ratio_view,
    surface_view,
    tied_fit,
)
from ...inference.results import HypothesisTest
from ...models.about import title_of, wording
from ...models.model import Model
from ...plots import marks
from ...plots.analysis.curves import cdf
from ...plots.lessons.likelihood import (
    add_observed,
    likelihood_surface,
    newton_progress,
    ratio_curve,
)
from ..base import Canvas, Group, Handle, Panel, Parameters, Slider, Values, button, level
from . import choices

_MOST_ROWS = 12


class LikelihoodPanel(Panel):
    """Drag a trial point over the likelihood surface, and see how its curve meets the data.

    Parameters
    ----------
    sample, family, relation
        As in `fit`, for a model of two parameters. By default the example of Arefi and Razmkhah.
        Of several samples, the first is drawn beside the curve.

    Attributes
    ----------
    result
        The `Model` at the trial point.
    controls
        Each parameter by its name; ``best``.

    See Also
    --------
    NewtonPanel : How the maximum is found.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.LikelihoodPanel(ss.load_dataset("solar_lighting"), "lindley")
    >>> panel.controls["best"].click()
    >>> round(panel.result.params["theta1"], 4)
    0.2684
    """

    def __init__(
        self,
        sample: Samples | None = None,
        family: str = "geometric",
        *,
        relation: str | None = None,
    ) -> None:
        self._fit, spans = surface_view(choices.samples_or_example(sample), family, relation)
        sliders = {}
        for (name, best), (low, high) in zip(self._fit.params.items(), spans, strict=True):
            # Starting off the summit leaves something to find.
            start = choices.rounded(best + (min(high, best + 4 * abs(best)) - best) / 4, high - low)
            options = (
                {} if relation else {"low": wording(self._fit, name).least or None, "log": True}
            )
            span = choices.inside(low, high)
            sliders[name] = Slider(name, start, span=span, **options)  # type: ignore[arg-type]
        controls = {"params": Group(sliders), "best": button("Go to the maximum")}
        super().__init__(controls, Canvas(2, height=340))

    def _changed(self, name: str) -> None:
        if name == "best":
            for each, value in self._fit.params.items():
                self.controls[each].value = value

    def _compute(self, values: Values) -> Model:
        return self._fit.model.replace(**values["params"])

    def _draw(self, result: Model, left: Axes, right: Axes) -> None:
        samples, point = self._fit.samples, result.params
        likelihood_surface(samples, result.family, relation=result.relation, point=point, ax=left)
        cdf(result, until=1.05 * samples[0].times[-1], ax=right)
        add_observed(right, samples[0])
        marks.title(left, "The log-likelihood")
        marks.title(right, "The trial model and the data")

    def _handles(self, result: Model) -> Iterator[Handle]:
        yield Handle("Trial", *(self.controls[name] for name in result.params))

    def _describe(self, result: Model) -> Iterator[Parts]:
        best = self._fit
        with np.errstate(all="ignore"):
            here = log_likelihood(
                best.samples, result.family, relation=result.relation, **result.params
            )
        table = pd.DataFrame([dict(result.params), dict(best.params)], ["Trial", "Maximum"])
        table["log-likelihood"] = [here, best.loglik]
        yield title_of(best, "likelihood"), table, best.notes


class RatioTestPanel(Panel):
    """Slide the ratio of one step's parameter to the one before, and see the test of it.

    The statistic is twice the log-likelihood that is lost by imposing the ratio. Its point can be
    dragged along the curve.

    Parameters
    ----------
    sample, family
        As in `ratio_test`; any family. By default the example of Arefi and Razmkhah. A model of
        two parameters also gets its likelihood surface, with the hypothesis as a line across it.
    ratio
        Where the slider starts. By default, near the best ratio.

    Attributes
    ----------
    result
        What `ratio_test` returns.
    controls
        ``ratio``, ``level``.

    See Also
    --------
    LikelihoodPanel : Any point of the surface.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.RatioTestPanel(ratio=0.01)
    >>> bool(panel.result.pvalue < 0.05)
    True
    """

    def __init__(
        self,
        sample: Samples | None = None,
        family: str = "geometric",
        *,
        ratio: float | None = None,
    ) -> None:
        self._free = fit(choices.samples_or_example(sample), family)
        ratios = ratio_view(self._free.samples, family)[0]
        if ratio is None:
            ratio = choices.rounded(ratios[ratios.size // 2], ratios[-1] - ratios[0])
        span = choices.inside(ratios[0], ratios[-1])
        controls = {"ratio": Slider("Ratio, λ", ratio, log=True, span=span), "level": level()}
        columns = 2 if len(self._free.params) == 2 else 1
        super().__init__(controls, Canvas(columns, height=340), views=["level"])

    def _compute(self, values: Values) -> HypothesisTest:
        return ratio_tested(self._free.samples, self._free.model.family, values["ratio"])

    def _draw(self, result: HypothesisTest, *axes: Axes) -> None:
        data, ratio = (self._free.samples, self._free.model.family), self.controls["ratio"].value
        if len(axes) == 2:
            likelihood_surface(*data, ratio=ratio, ax=axes[0])
            marks.title(axes[0], "The log-likelihood")
        ratio_curve(*data, ratio=ratio, level=self.controls["level"].value, ax=axes[-1])

    def _handles(self, result: HypothesisTest) -> Iterator[Handle]:
        curve = 1 if len(self._free.params) == 2 else 0
        yield Handle("Ratio", self.controls["ratio"], result.statistic, axes=curve)

    def _describe(self, result: HypothesisTest) -> Iterator[Parts]:
        free, alpha = self._free, 1 - self.controls["level"].value
        tied = tied_fit(free, self.controls["ratio"].value)
        table = pd.DataFrame([dict(free.params), dict(tied.params)], ["Free", "With the ratio"])
        table["log-likelihood"] = [free.loglik, tied.loglik]
        verdict = "rejected" if result.pvalue < alpha else "not rejected"
        said = (
            f"Statistic {result.statistic:.4f}, p-value {result.pvalue:.4g}: the ratio is "
            f"{verdict} at a significance level of {100 * alpha:.3g}%."
        )
        yield result.description, table, [said, *free.notes]


class NewtonPanel(Panel):
    """Move the starting point, and watch Newton's method climb the log-likelihood.

    Each step heads for the top of the parabola that has the log-likelihood's slope and curvature. A
    model with two parameters also gets a map of the path, on which the start can be dragged.

    Parameters
    ----------
    sample, family, relation
        As in `fit`. By default, Lindley lives for the solar lighting devices.
    start
        Where the sliders start, by parameter. By default, some way from the maximum.

    Attributes
    ----------
    result
        What `newton_path` returns.
    controls
        Each parameter by its name.

    See Also
    --------
    LikelihoodPanel : Climb by hand.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.NewtonPanel(start={"theta1": 1, "theta2": 1})
    >>> round(float(panel.result["theta1"].iloc[-1]), 4)
    0.2684
    """

    def __init__(
        self,
        sample: Samples | None = None,
        family: str = "lindley",
        *,
        relation: str | None = None,
        start: Mapping[str, float] | None = None,
    ) -> None:
        sample = load_dataset("solar_lighting") if sample is None else sample
        self._fit = fit(sample, family, relation=relation)
        best, away = self._fit.model, off_the_peak(self._fit)
        rounded = {name: significant(value, 3) for name, value in away.params.items()}
        first = best.replace(best.plan, **(rounded | dict(start or {})))
        sliders = Parameters(first)
        for slider in sliders.controls.values():
            slider._label.value = f"Start: {slider._label.value}"
        canvas = Canvas(2 if len(best.params) == 2 else 1, height=360)
        super().__init__({"start": sliders}, canvas)

    def _compute(self, values: Values) -> pd.DataFrame:
        model = self._fit.model
        return newton_path(
            self._fit.samples, model.family, relation=model.relation, **values["start"]
        )

    def _draw(self, result: pd.DataFrame, *axes: Axes) -> None:
        samples, model = self._fit.samples, self._fit.model
        if len(axes) == 2:
            likelihood_surface(
                samples, model.family, relation=model.relation, path=result, ax=axes[0]
            )
        newton_progress(self._fit, result, ax=axes[-1])

    def _handles(self, result: pd.DataFrame) -> Iterator[Handle]:
        if len(self.controls) == 2:
            yield Handle("Start", *self.controls.values())

    def _describe(self, result: pd.DataFrame) -> Iterator[Parts]:
        table = result.rename(columns={"loglik": "log-likelihood"})
        table.index = pd.Index(["Start", *(f"Iteration {j}" for j in range(1, len(table)))])
        if len(table) > _MOST_ROWS:
            table = pd.concat([table[: _MOST_ROWS // 2], table[-_MOST_ROWS // 2 :]])
        stuck = "From this start the method stops short of the maximum. Start nearer to it."
        yield "", table, [] if self._fit.loglik - result["loglik"].iloc[-1] < 1e-6 else [stuck]
