"""Panels that show a known model: its curves, and one test run from it."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...data import checks
from ...data.checks import Floats
from ...data.display import Parts, significant, titled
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
    Handle,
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
_MOST_HANDLES = 40


class ModelPanel(Panel):
    """Move a model's parameters, change times and end, and see its density, cdf and hazard.

    The times can be dragged on the picture. The panel also gives the failures to expect in each
    step, and the chance that no step is left without one.

    Parameters
    ----------
    model
        Where the controls start; any family and plan. By default, geometric lives with means
        of 10 and 5 cycles, a change at 5 and an end at 10.
    n
        The number of units on test.

    Attributes
    ----------
    result
        The `Model` that the controls describe.
    controls
        Each parameter by its name; ``change1``, ... and ``end``; ``n``.

    See Also
    --------
    TimelinePanel : One test run from a model.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.ModelPanel()
    >>> panel.controls["change1"].value = 7
    >>> panel.result.plan.change_times
    (7.0,)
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

    def _handles(self, result: Model) -> Iterator[Handle]:
        yield from self._inputs["plan"].handles(0, 1, 2)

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

    Drag a failure along its line to see what one unit does to the estimates. A new test undoes the
    moves. Failures that are found at inspections cannot be moved.

    Parameters
    ----------
    model
        The truth at which the controls start; any family and plan. By default as in `ModelPanel`.
    n
        The number of units, up to 100,000.

    Attributes
    ----------
    result
        The simulated `Sample`, with any failures that were moved.
    controls
        Each parameter by its name; ``n``, ``clock``, ``seed``, ``failure``, ``time``, ``again``.

    See Also
    --------
    ModelPanel : The curves of the model.
    InversionPanel : How the failure times are drawn.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.TimelinePanel(n=30)
    >>> panel.result.n
    30
    """

    def __init__(self, model: Model | None = None, *, n: int = 20) -> None:
        self._model = model = choices.model_or_example(model)
        end, unit = model.plan.end_time, model.plan.time_unit
        # A test with no end time has a different length each time that it is run.
        label = titled("Clock", unit if end else "% of the test")
        whole = in_cycles(model) or not end
        controls: dict[str, Any] = {
            "params": Parameters(model),
            "n": choices.units(model, n, most=_MOST_UNITS),
            "clock": Slider(label, end or 100, 0, end or 100, whole=whole),
            "seed": seed(),
        }
        self._run: tuple[object, Sample] | None = None
        self._moved: dict[int, float] = {}
        # An inspection fixes the time at which a failure is found.
        self._movable = not model.plan.inspection_times
        if self._movable:
            n = controls["n"].value
            times = self._simulated(controls["params"].value, n, 0).failure_times
            last = end or significant(2 * times[-1], 2)
            first = 1 if in_cycles(model) else significant(last / 1000, 1)
            controls["failure"] = Slider(
                "Failure to move", 1, 1, whole=True, span=(1, min(n, _MOST_HANDLES))
            )
            controls["time"] = Slider(
                titled("Its time", unit),
                times[0] if times.size else last,
                first,
                end,
                whole=in_cycles(model),
                span=(first, last),
            )
        controls["again"] = button("Run a new test", primary=True)
        super().__init__(controls, Canvas(height=340), views=["clock"])

    def _changed(self, name: str) -> None:
        if name == "again":
            choices.next_seed(self.controls["seed"])
        if not self._movable or name == "clock":
            return
        chosen, time = self.controls["failure"], self.controls["time"]
        times = self._times(self._values())
        chosen.value = min(chosen.value, times.size)
        if times.size and name == "time":
            self._moved[chosen.value - 1] = time.value
        elif times.size:
            time.value = times[chosen.value - 1]

    def _simulated(self, params: Values, n: int, rng: int) -> Sample:
        """The test as it ran. Another test forgets the failures that were moved in this one."""
        if self._run is None or self._run[0] != (params, n, rng):
            self._run = (params, n, rng), self._model.replace(**params).simulate(n, rng=rng)
            self._moved = {}
        return self._run[1]

    def _times(self, values: Values) -> Floats:
        """The failure times, in the order in which they first came."""
        times = self._simulated(values["params"], values["n"], values["seed"]).failure_times
        times[list(self._moved)] = list(self._moved.values())
        return times

    def _compute(self, values: Values) -> Sample:
        ran = self._simulated(values["params"], values["n"], values["seed"])
        if not self._moved:
            return ran
        return Sample(self._times(values), ran.plan, n=ran.n, simulated=True)

    def _now(self, result: Sample) -> float:
        clock = self.controls["clock"].value
        return float(clock if result.plan.end_time else result.times[-1] * (clock / 100))

    def _draw(self, result: Sample, ax: Axes) -> None:
        timeline(result, until=self._now(result), ax=ax)

    def _handles(self, result: Sample) -> Iterator[Handle]:
        if not self._movable:
            return
        times, chosen = self._times(self._values()), self.controls["failure"].value - 1
        rows = np.argsort(times, kind="stable").argsort() + 1
        # Of a large test only some units are drawn.
        shown = range(times.size) if result.n <= _MOST_HANDLES else [chosen][: times.size]
        for at in shown:
            if times[at] <= self._now(result):
                name, move = f"Failure {at + 1}", partial(self._move, at)
                yield Handle(name, times[at], rows[at], move=move, along="x", quiet=at != chosen)

    def _move(self, at: int, time: float, _: float) -> None:
        self.controls["failure"].value, self.controls["time"].value = at + 1, time
        self._changed("time")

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
        title = "At the end of this test" + ", with failures moved by hand" * bool(self._moved)
        if len(table) == len(steps) and not model.relation:
            yield title, steps.join(table.set_axis(steps.index)), said
        else:
            yield title, steps, []
            yield "", table, said
