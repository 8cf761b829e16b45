"""A panel that fits one sample in a time unit of any size."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...data.checks import Floats
from ...data.datasets import load_dataset
from ...data.display import Parts, titled
from ...data.errors import DataError
from ...data.sample import Sample
from ...inference.diagnostics.time_unit import SIZES, Refit, mean_lives_by_size
from ...inference.fit_result import Fit
from ...models.about import continuous_families
from ...plots import style
from ...plots.analysis.record import fitted_curve
from ...plots.lessons.time_unit import draw_lives
from ..base import Canvas, Handle, Panel, Slider, Values, dropdown


class TimeUnitPanel(Panel):
    """Count a sample's times in a larger or smaller unit, and see whether the fit changes.

    Lives and log-likelihoods are converted back, so that they can be compared. Only the Lindley fit
    changes, since its one parameter sets both the scale and the shape.

    Parameters
    ----------
    sample
        By default, the solar lighting devices.
    family
        The continuous family to start with.
    size
        The size of the new unit in the sample's own: 0.01 turns hundreds of hours into hours.

    Attributes
    ----------
    result
        The `Fit` in the new unit.
    controls
        ``size``, ``family``, ``step``.

    See Also
    --------
    AgeingPanel : How the Lindley shape follows its parameter.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.TimeUnitPanel(size=1)
    >>> round(panel.result.params["theta1"], 4)
    0.2684
    """

    def __init__(
        self, sample: Sample | None = None, family: str = "lindley", *, size: float = 0.01
    ) -> None:
        self._sample = load_dataset("solar_lighting") if sample is None else sample
        self._own = {family: Refit.of(self._sample, family, 1)}
        self._lives: dict[str, Floats] = {}
        plan, label = self._sample.plan, titled("New unit", self._sample.plan.time_unit)
        controls = {
            "size": Slider(label, size, SIZES[0], SIZES[-1], log=True),
            "family": dropdown("Family", continuous_families(), family),
            "step": dropdown("Mean life in", {f"Step {j + 1}": j + 1 for j in range(plan.steps)}),
        }
        super().__init__(controls, Canvas(2, height=320), views=["step"])

    def _compute(self, values: Values) -> Fit:
        family = values["family"]
        if family not in self._lives:
            self._own[family] = Refit.of(self._sample, family, 1)
            self._lives[family] = mean_lives_by_size(self._sample, family)
        if not np.isfinite(self._lives[family]).all():
            raise DataError(f"The fitted {family} life has no finite mean. Choose another family.")
        return Refit.of(self._sample, family, values["size"]).fit

    def _draw(self, result: Fit, *axes: Axes) -> None:
        (left, right), family, step = axes, result.model.family, self.controls["step"].value
        new = Refit(result, self.controls["size"].value)
        draw_lives(self._lives[family], step, self._sample.plan.time_unit, left)
        left.plot(
            new.size, new.mean_lives()[step - 1], "D", color=style.VERMILION, label="New unit"
        )
        fitted_curve(self._own[family].fit, ax=right)
        times = np.union1d(np.linspace(*right.get_xlim(), 200), self._sample.plan.change_times)
        right.plot(times, new.sf(times), "--", color=style.VERMILION, label="Fit in the new unit")

    def _handles(self, result: Fit) -> Iterator[Handle]:
        size, step = self.controls["size"], self.controls["step"].value
        yield Handle("New unit", size, Refit(result, size.value).mean_lives()[step - 1])

    def _describe(self, result: Fit) -> Iterator[Parts]:
        step = self.controls["step"].value
        column = titled(f"mean life in step {step}", self._sample.plan.time_unit)
        refits = self._own[result.model.family], Refit(result, self.controls["size"].value)
        rows = [
            {
                "unit": each.fit.sample.plan.time_unit or "1",
                **each.fit.params,
                column: each.mean_lives()[step - 1],
                "log-likelihood": each.loglik(),
            }
            for each in refits
        ]
        note = "Each row's parameters are in its own unit. The last two columns are converted back."
        yield "", pd.DataFrame(rows, ["As recorded", "In the new unit"]), [note]
