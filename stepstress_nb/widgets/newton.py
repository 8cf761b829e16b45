"""A panel that follows Newton's method up a likelihood."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..data.datasets import load_dataset
from ..data.display import Parts
from ..inference.fit import Samples, fit
from ..inference.likelihood.surface import newton_path
from ..models.model import Model
from ..plots import style
from ..plots.likelihood import likelihood_surface
from ..plots.newton import newton_progress
from .base import Canvas, Panel, Parameters, Values

_MOST_ROWS = 12


class NewtonPanel(Panel):
    """Move the starting point, and watch Newton's method climb the log-likelihood.

    A model with two parameters also gets a map of the path. The panel's ``result`` is what
    `newton_path` returns.

    Parameters
    ----------
    sample, family, relation
        As in `fit`. By default, Lindley lives for the solar lighting devices.
    start
        Where the sliders start, by parameter. By default, some way from the maximum.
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
        best = self._fit.model
        away = Model._of(best._structure, best._point - 0.8 * (-1) ** np.arange(best._point.size))
        rounded = {name: float(f"{value:.3g}") for name, value in away.params.items()}
        first = best.replace(best.plan, **(rounded | dict(start or {})))
        sliders = Parameters(first)
        for slider in sliders.controls.values():
            slider._label.value = f"Start: {slider._label.value}"
        canvas = Canvas(1, 2 if len(best.params) == 2 else 1, height=360)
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
        style.shared_legend(*axes)

    def _describe(self, result: pd.DataFrame) -> Iterator[Parts]:
        table = result.rename(columns={"loglik": "log-likelihood"})
        table.index = pd.Index(["Start", *(f"Iteration {j}" for j in range(1, len(table)))])
        if len(table) > _MOST_ROWS:
            table = pd.concat([table[: _MOST_ROWS // 2], table[-_MOST_ROWS // 2 :]])
        stuck = "From this start the method stops short of the maximum. Start nearer to it."
        yield "", table, [] if self._fit.loglik - result["loglik"].iloc[-1] < 1e-6 else [stuck]
