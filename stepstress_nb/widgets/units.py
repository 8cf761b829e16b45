"""A panel that runs one test from a known model, and shows its units fail."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..data.display import Parts
from ..data.errors import EstimationError
from ..data.sample import Sample
from ..inference.fit import fit
from ..models.model import Model
from ..plots.units import timeline
from . import choices
from .base import Canvas, Panel, Parameters, Slider, Values, button, seed

# Each unit is drawn at every move of a control.
_MOST_UNITS = 100_000


class TimelinePanel(Panel):
    """Run a simulated test, watch its units fail, and see the estimates that it gives.

    The ``result`` is the simulated `Sample`.

    Parameters
    ----------
    model
        The truth at which the controls start; any family and plan. By default as in `ModelPanel`.
    n
        The number of units, up to 100,000.
    """

    def __init__(self, model: Model | None = None, *, n: int = 20) -> None:
        self._model = model = choices.model_or_example(model)
        end, unit = model.plan.end_time, model.plan.time_unit
        # A test with no end time has a different length each time that it is run.
        label = "Clock" + (f" [{unit}]" if unit else "") if end else "Clock [% of the test]"
        whole = model._structure.family.discrete or not end
        controls = {
            "params": Parameters(model),
            "n": choices.units(model, n, most=_MOST_UNITS),
            "clock": Slider(label, end or 100, 0, end or 100, whole=whole),
            "seed": seed(),
            "again": button("Run a new test", primary=True),
        }
        super().__init__(controls, Canvas(height=340), views=["clock"])

    def _changed(self, name: str) -> None:
        if name == "again":
            choices.next_seed(self.controls["seed"])

    def _compute(self, values: Values) -> Sample:
        return self._model.replace(**values["params"]).simulate(values["n"], rng=values["seed"])

    def _draw(self, result: Sample, ax: Axes) -> None:
        clock = self.controls["clock"].value
        until = clock if result.plan.end_time else result.times[-1] * (clock / 100)
        timeline(result, until=until, ax=ax)

    def _describe(self, result: Sample) -> Iterator[Parts]:
        steps = pd.DataFrame(
            {"failures, R": result.failures, "time on test, T": result.time_on_test},
            index=[f"Step {step + 1}" for step in range(result.plan.steps)],
        )
        model, said = self._model, []
        try:
            estimates = dict(fit(result, model.family, relation=model.relation).params)
        except EstimationError as error:
            estimates, said = dict.fromkeys(model.params, np.nan), [str(error)]
        truth = self._inputs["params"].value
        table = pd.DataFrame({"estimate": estimates, "true value": truth})
        title = "At the end of this test"
        if len(table) == len(steps) and not model.relation:
            yield title, steps.join(table.set_axis(steps.index)), said
        else:
            yield title, steps, []
            yield "", table, said
