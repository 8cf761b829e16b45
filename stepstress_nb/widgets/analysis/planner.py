"""A panel for choosing the change times of a test."""

from collections.abc import Iterator
from typing import Any

import ipywidgets as w
from matplotlib.axes import Axes

from ...data import checks
from ...data.display import Parts
from ...data.plan import Plan
from ...data.sizes import MAX_UNITS
from ...inference.fit_result import Fit
from ...models.about import checked_units, in_cycles
from ...models.binding import Quantities
from ...models.model import Model
from ...planning.choices import Choices, against, comparison, has_factor
from ...planning.guesses import Known, as_guess, with_values
from ...planning.optimal import OptimalPlan, optimal_plan
from ...plots.analysis.planning import plan_precision, plan_risk
from ..base import Canvas, Group, Handle, Panel, PlanTimes, Slider, Values, button, dropdown

_FACTORS = {f"Within a factor of {factor:g}": factor for factor in (1.2, 1.5, 2.0, 3.0, 5.0, 10.0)}
_KNOWN = "known_"


class Planner(Panel):
    """Move the planning values, the units and the times, and compare your plan with the best one.

    The pictures show the precision and the chance of an empty step against the change time, and
    the table the units that reach a wanted precision. The ``result`` is that of `optimal_plan`;
    its ``given`` is the plan that the sliders describe.

    Parameters
    ----------
    model_or_fit
        Where the guesses and the plan start: a model with two or more steps, or a fit, whose
        estimates are then the guesses. Under a relation, the sliders are the lives at the lowest
        and the highest stress. By default, Weibull lives at 85 and 125 °C, with use at 55 °C.
    criterion
        What to estimate, as in `optimal_plan`. By default the B10 life at the plan's
        `use_stress` if a relation reaches it, and otherwise "D".
    n
        The number of units. By default that of the fit's sample, or else 40.
    min_failures
        The fewest failures that each step of the best plan must expect.
    fixed
        What starts as known, as in `assess_plan`. A known slope has a slider of its own, in
        place of one life's. Each slope and the shape has a box to tick, such as ``known_slope``.

    See Also
    --------
    stepstress_nb.planning_values : Makes a guess from a life, a slope and a shape.

    Examples
    --------
    >>> panel = Planner(fixed="slope")
    >>> panel.result.plan.stresses  # with the slope known, the hottest step tells the most
    (125.0,)
    >>> panel.close()
    """

    def __init__(
        self,
        model_or_fit: Model | Fit | None = None,
        criterion: Quantities | None = None,
        *,
        n: int | None = None,
        min_failures: float = 0,
        fixed: Known = None,
    ) -> None:
        guess = as_guess(_example() if model_or_fit is None else model_or_fit, fixed)
        self._choices, plan = Choices(guess), guess.plan
        if n is None and isinstance(model_or_fit, Fit):
            n = model_or_fit.sample.n
        n = checked_units(guess, max(40, plan.stop_at_failure or 0) if n is None else n)
        floor = max(checks.number(min_failures, "min_failures"), 0)
        self._criteria = self._choices.criteria(criterion)
        self._sized = {label for label, each in self._criteria.items() if has_factor(guess, each)}
        self._last: tuple[Any, OptimalPlan] | None = None
        fewest = plan.stop_at_failure or 1
        sliders = {
            name: Slider(dial.label, dial.value, dial.least, log=dial.log, span=dial.span)
            for name, dial in self._choices.dials.items()
        }
        controls = {
            "criterion": dropdown("Estimate", list(self._criteria)),
            "n": Slider("Units, n", n, fewest, MAX_UNITS, whole=True, span=(plan.steps, 5 * n)),
            "guesses": Group(sliders),
            "plan": PlanTimes(plan, whole=in_cycles(guess)),
            "min_failures": Slider("Min. failures a step", floor, 0, span=(0, n / plan.steps)),
            "factor": dropdown("Precision wanted", _FACTORS, 2.0),
        }
        controls["factor"].disabled = controls["criterion"].value not in self._sized
        if plan.steps > 2:
            controls["change"] = dropdown("Change to show", range(1, plan.steps))
        for name, label in self._choices.knowable.items():
            controls[_KNOWN + name] = w.Checkbox(
                name in self._choices.known,
                description=f"{label} is known",
                indent=False,
                layout={"width": "auto", "margin": "2px 14px 2px 2px"},
            )
        controls["adopt"] = button("Take the best times")
        super().__init__(controls, Canvas(2, height=310), views=["change", "factor"])

    @property
    def _shown(self) -> int:
        return self.controls["change"].value if "change" in self.controls else 1

    @property
    def _factor(self) -> float | None:
        return None if self.controls["factor"].disabled else self.controls["factor"].value

    def _changed(self, name: str) -> None:
        if name == "criterion":
            self.controls["factor"].disabled = self.controls[name].value not in self._sized
        if name == "adopt" and (best := self.result) is not None:
            if best.plan.steps < best.given.plan.steps:
                # The sliders hold every step, so they take the best plan that gives each a use.
                self.controls["min_failures"].value = 1
                best = self._compute(self._values())
            # A slider pushes its neighbours along, so it takes a second pass to settle them all.
            for _ in range(2):
                for number, time in enumerate(best.plan.change_times, start=1):
                    self.controls[f"change{number}"].value = time

    def _compute(self, values: Values) -> OptimalPlan:
        plan, criterion = values["plan"], self._criteria[values["criterion"]]
        known = [name for name in self._choices.knowable if values[_KNOWN + name]]
        guess = self._choices.guess(values["guesses"], known, plan)
        # The optimum does not depend on the user's own change times, and can be slow to find.
        others = [values[name] for name in ("criterion", "n", "guesses", "min_failures")]
        key = plan.end_time, known, others
        if self._last and self._last[0] == key:
            return against(self._last[1], guess)
        best = optimal_plan(guess, criterion, values["n"], min_failures=values["min_failures"])
        self._last = key, best
        return best

    def _draw(self, result: OptimalPlan, *axes: Axes) -> None:
        plan_precision(result, change=self._shown, factor=self._factor, ax=axes[0])
        plan_risk(result, change=self._shown, ax=axes[1])

    def _handles(self, result: OptimalPlan) -> Iterator[Handle]:
        for axes in 0, 1:
            yield Handle("Your change time", self.controls[f"change{self._shown}"], axes=axes)

    def _describe(self, result: OptimalPlan) -> Iterator[Parts]:
        yield comparison(result, self._factor)


def _example() -> Model:
    plan = Plan([500], 1000, [85, 125], stress_unit="°C", time_unit="h", use_stress=55)
    rough = Model("weibull", plan, relation="arrhenius", intercept=0, slope=0, shape=1.5)
    return with_values(rough, [1500, 200, 1.5])
