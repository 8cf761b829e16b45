"""A panel that shows what a model's parameters and plan do to its curves."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes

from ..data import checks
from ..data.display import Parts
from ..data.plan import Plan
from ..data.sizes import MAX_UNITS
from ..models.model import Model, require_model
from ..plots import style
from ..plots.model import cdf, density, hazard
from .base import Canvas, Panel, Parameters, PlanTimes, Slider, Values


class ModelPanel(Panel):
    """Move a model's parameters, change times and end, and see its density, cdf and hazard.

    The panel also gives the failures to expect in each step, and the chance that no step is
    left without one. Its ``result`` is the `Model` that the controls describe.

    Parameters
    ----------
    model
        Where the controls start; any family and plan. By default, geometric lives with means
        of 10 and 5 cycles, a change at 5 and an end at 10.
    n
        The number of units on test.
    """

    def __init__(self, model: Model | None = None, *, n: int = 20) -> None:
        if model is None:
            model = Model("geometric", Plan([5], end_time=10), theta1=10, theta2=5)
        self._model = require_model(model)
        fewest = model.plan.stop_at_failure or 1
        n = max(checks.whole(n, "n", most=MAX_UNITS), fewest)
        controls = {
            "params": Parameters(model),
            "plan": PlanTimes(model.plan, whole=model._structure.family.discrete),
            "n": Slider("Units, n", n, fewest, MAX_UNITS, whole=True, span=(1, 5 * n)),
        }
        super().__init__(controls, Canvas(1, 3, height=300), views=["n"])

    def _compute(self, values: Values) -> Model:
        return self._model.replace(values["plan"], **values["params"])

    def _draw(self, result: Model, *axes: Axes) -> None:
        for plot, ax in zip((density, cdf, hazard), axes, strict=True):
            plot(result, ax=ax)
        style.shared_legend(*axes)

    def _describe(self, result: Model) -> Iterator[Parts]:
        n, steps = self.controls["n"].value, range(1, result.plan.steps + 1)
        table = pd.DataFrame(
            [[f"{count:.2f}" for count in result.expected_failures(n)]],
            index=["Expected failures"],
            columns=[f"Step {step}" for step in steps],
        )
        chance = 1 - result.chance_of_empty_step(n)
        yield "", table, [f"P(every step has a failure) = {chance:.4f} with n = {n}."]
