"""Panels on how a life distribution is built and used: ageing, exposure and inversion."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...data import checks
from ...data.display import Parts, titled
from ...data.plan import Plan
from ...data.sample import Sample
from ...models.held import with_exponential
from ...models.model import Model, require_model
from ...models.quantities import life_quantile, mean_life
from ...plots import marks
from ...plots.analysis.curves import cdf
from ...plots.lessons.lifetimes import ageing, exposure, inversion
from ...studies.inversion import from_uniforms
from ..base import Canvas, Handle, Panel, Parameters, Slider, Values, model_controls, seed

#: The first setting of the simulation by Varghese and Vaidyanathan.
LINDLEY = Model("lindley", Plan([1], end_time=1.4), theta1=0.5, theta2=0.9)
_MOST_LINES = 200


class AgeingPanel(Panel):
    """Move a life's parameters, and compare it with the exponential life of the same mean.

    The exponential's hazard is constant, so the gap between the two hazards is the ageing.

    Parameters
    ----------
    model
        Where the controls start; any continuous family. By default, Lindley with theta 0.5.
    step
        The step, counted from 1, at whose stress the units are held.

    Attributes
    ----------
    result
        The `Model` at constant stress that the controls describe.
    controls
        Each parameter by its name.

    See Also
    --------
    ExposurePanel : What happens when the stress changes.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.AgeingPanel()
    >>> panel.controls["theta1"].value = 2
    >>> panel.result.params["theta1"]
    2.0
    """

    def __init__(self, model: Model | None = None, *, step: int = 1) -> None:
        constant = require_model(LINDLEY if model is None else model).at(step=step)
        self._model = with_exponential(constant)[0]
        super().__init__({"params": Parameters(constant)}, Canvas(2, height=300))

    def _compute(self, values: Values) -> Model:
        return self._model.replace(**values["params"])

    def _draw(self, result: Model, *axes: Axes) -> None:
        for curve, ax in zip(("density", "hazard"), axes, strict=True):
            ageing(result, curve=curve, ax=ax)

    def _describe(self, result: Model) -> Iterator[Parts]:
        asked = {"mean life": mean_life()}
        asked |= {f"{share:.0%} fail by": life_quantile(share) for share in (0.1, 0.5, 0.99)}
        rows = [
            {titled(name, each.plan.time_unit): each.value(q) for name, q in asked.items()}
            for each in with_exponential(result)
        ]
        yield "", pd.DataFrame(rows, [result.family.capitalize(), "Exponential, same mean"]), []


class ExposurePanel(Panel):
    """See cumulative exposure join the steps' curves, and the equivalent age at each change.

    At the first change time t, the equivalent age s solves F2(s) = F1(t). The times can be dragged
    on the right-hand picture.

    Parameters
    ----------
    model
        Where the controls start; any family and plan. By default, Lindley lives with theta 0.5
        and 1.5, a change at 2 and an end at 4.

    Attributes
    ----------
    result
        The `Model` that the controls describe.
    controls
        Each parameter by its name; ``change1``, ... and ``end``.

    See Also
    --------
    ModelPanel : The density and the hazard too.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.ExposurePanel()
    >>> panel.controls["theta2"].value = 0.5
    >>> round(float(panel.result.equivalent_ages[1]), 6)  # no change of stress at all
    2.0
    """

    def __init__(self, model: Model | None = None) -> None:
        self._model = LINDLEY.replace(Plan([2], 4), theta2=1.5) if model is None else model
        super().__init__(model_controls(self._model), Canvas(2, height=320))

    def _compute(self, values: Values) -> Model:
        return self._model.replace(values["plan"], **values["params"])

    def _draw(self, result: Model, *axes: Axes) -> None:
        marks.title(exposure(result, ax=axes[0]), "Each stress on its own")
        marks.title(cdf(result, ax=axes[1]), "The thick pieces, joined")

    def _handles(self, result: Model) -> Iterator[Handle]:
        yield from self._inputs["plan"].handles(1)

    def _describe(self, result: Model) -> Iterator[Parts]:
        plan = result.plan
        columns = {
            titled("starts at", plan.time_unit): plan.starts,
            "fraction failed by then": result.cdf(plan.starts),
            titled("equivalent age, s", plan.time_unit): result.equivalent_ages,
        }
        yield "", pd.DataFrame(columns, [f"Step {j + 1}" for j in range(plan.steps)]), []


class InversionPanel(Panel):
    """Simulate one test by turning uniform numbers into failure times.

    A unit with the number u fails when the cdf reaches u. The numbers depend on the seed alone, so
    that moving the model, or dragging its times, shows the effect on the same units.

    Parameters
    ----------
    model
        Where the controls start; any family, on a plan with exact times and no stop at a
        failure. By default, Lindley lives with theta 0.5 and 0.9, a change at 1 and an end at 1.4.
    n
        The number of units, at most 200.

    Attributes
    ----------
    result
        The simulated `Sample`.
    controls
        Each parameter by its name; ``change1``, ... and ``end``; ``n``, ``seed``.

    See Also
    --------
    EstimatesPanel : The estimates from many such tests.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.InversionPanel(n=10)
    >>> panel.result.n
    10
    """

    def __init__(self, model: Model | None = None, *, n: int = 25) -> None:
        self._model = LINDLEY if model is None else model
        from_uniforms(self._model, [0.5])  # refuses the plans that it cannot show
        n = checks.whole(n, "n", most=_MOST_LINES)
        units = Slider("Units, n", n, 1, _MOST_LINES, whole=True)
        controls = {**model_controls(self._model), "n": units, "seed": seed()}
        super().__init__(controls, Canvas(height=340))

    def _compute(self, values: Values) -> Sample:
        self._moved_model = self._model.replace(values["plan"], **values["params"])
        self._uniforms = np.random.default_rng(values["seed"]).random(values["n"])
        return from_uniforms(self._moved_model, self._uniforms)

    def _draw(self, result: Sample, *axes: Axes) -> None:
        inversion(self._moved_model, self._uniforms, ax=axes[0])

    def _handles(self, result: Sample) -> Iterator[Handle]:
        yield from self._inputs["plan"].handles(0)

    def _describe(self, result: Sample) -> Iterator[Parts]:
        expected = self._moved_model.expected_failures(result.n)
        table = pd.DataFrame(
            [result.failures.astype(str), [f"{count:.2f}" for count in expected]],
            ["Failures in this test", "Expected failures"],
            [f"Step {j + 1}" for j in range(result.plan.steps)],
        )
        empty = self._moved_model.chance_of_empty_step(result.n)
        yield "", table, [f"In {empty:.1%} of such tests, some step has no failure."]
