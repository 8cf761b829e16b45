"""Panels that show a known model: its curves, and one test run from it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...data import checks
from ...data.display import Parts, titled
from ...data.errors import EstimationError
from ...data.sample import Sample
from ...data.sizes import MAX_UNITS
from ...inference.fit import fit
from ...models.about import in_cycles
from ...models.model import Model
from ...plots.analysis.curves import cdf, density, hazard
from ...plots.analysis.timeline import timeline
from ..base import (
    Canvas,
    Panel,
    Parameters,
    Slider,
    Values,
    button,
    model_controls,
    seed,
)
from . import choices

# Each unit is drawn at every move of a control.
_MOST_UNITS = 100_000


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
        self._model = model = choices.model_or_example(model)
        fewest = model.plan.stop_at_failure or 1
        n = max(checks.whole(n, "n", most=MAX_UNITS), fewest)
        controls = {
            **model_controls(model),
            "n": Slider("Units, n", n, fewest, MAX_UNITS, whole=True, span=(1, 5 * n)),
        }
        super().__init__(controls, Canvas(3, height=300), views=["n"])

    def _compute(self, values: Values) -> Model:
        return self._model.replace(values["plan"], **values["params"])

    def _draw(self, result: Model, *axes: Axes) -> None:
        for plot, ax in zip((density, cdf, hazard), axes, strict=True):
            plot(result, ax=ax)

    def _describe(self, result: Model) -> Iterator[Parts]:
        n, steps = self.controls["n"].value, range(1, result.plan.steps + 1)
        table = pd.DataFrame(
            [[f"{count:.2f}" for count in result.expected_failures(n)]],
            index=["Expected failures"],
            columns=[f"Step {step}" for step in steps],
        )
        chance = 1 - result.chance_of_empty_step(n)
        yield "", table, [f"P(every step has a failure) = {chance:.4f} with n = {n}."]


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
        label = titled("Clock", unit if end else "% of the test")
        whole = in_cycles(model) or not end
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
