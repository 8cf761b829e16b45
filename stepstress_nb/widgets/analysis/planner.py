"""A panel for choosing the change times of a test."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...data import checks
from ...data.display import Parts, significant, titled, with_unit
from ...data.errors import DataError
from ...data.plan import Plan
from ...data.sizes import MAX_UNITS
from ...inference.fit_result import Fit
from ...models.binding import Quantities
from ...models.model import Model
from ...models.quantities import life_quantile, mean_life
from ...planning.assessment import Assessment, assess_plan, percent
from ...planning.criteria import Criterion
from ...planning.guesses import anchor_values, as_guess, retimed, with_values
from ...planning.optimal import OptimalPlan, optimal_plan, share_of_floor
from ...planning.space import Space
from ...plots.analysis.planning import plan_precision, plan_risk
from ..base import Canvas, Group, Panel, PlanTimes, Slider, Values, button, dropdown

_LIVES = {"mean life": "Mean", "median life": "Median", "life by which 63.2% fail": "63% life"}


class Planner(Panel):
    """Move the guesses, the units and the times, and compare your plan with the best one.

    The pictures show the precision and the chance of an empty step against the change time. The
    ``result`` is that of `optimal_plan`; its ``given`` is the plan that the sliders describe.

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
    """

    def __init__(
        self,
        model_or_fit: Model | Fit | None = None,
        criterion: Quantities | None = None,
        *,
        n: int | None = None,
        min_failures: float = 0,
    ) -> None:
        self._guess = guess = as_guess(_example() if model_or_fit is None else model_or_fit)
        plan, whole = guess.plan, Space([guess]).whole
        if n is None and isinstance(model_or_fit, Fit):
            n = model_or_fit.sample.n
        n = guess._scheme(max(40, plan.stop_at_failure or 0) if n is None else n).n
        floor = max(checks.number(min_failures, "min_failures"), 0)
        self._goals = _goals(guess, criterion)
        self._known: tuple[Any, OptimalPlan] | None = None
        fewest = plan.stop_at_failure or 1
        controls = {
            "criterion": dropdown("Estimate", list(self._goals)),
            "n": Slider("Units, n", n, fewest, MAX_UNITS, whole=True, span=(plan.steps, 5 * n)),
            "guesses": Group(_guess_sliders(guess)),
            "plan": PlanTimes(plan, whole=whole),
            "min_failures": Slider("Min. failures a step", floor, 0, span=(0, n / plan.steps)),
        }
        if plan.steps > 2:
            controls["change"] = dropdown("Change to show", range(1, plan.steps))
        controls["adopt"] = button("Take the best times")
        super().__init__(controls, Canvas(2, height=310), views=["change"])

    def _changed(self, name: str) -> None:
        if name == "adopt" and self.result is not None:
            times = self.result.plan.change_times
            # A slider pushes its neighbours along, so it takes a second pass to settle them all.
            for _ in range(2):
                for number, time in enumerate(times, start=1):
                    self.controls[f"change{number}"].value = time

    def _compute(self, values: Values) -> OptimalPlan:
        plan, goal, n = values["plan"], self._goals[values["criterion"]], values["n"]
        guess = retimed(with_values(self._guess, list(values["guesses"].values())), plan)
        # The optimum does not depend on the user's own change times, and can be slow to find.
        key = plan.end_time, {name: value for name, value in values.items() if name != "plan"}
        if self._known and self._known[0] == key:
            return replace(self._known[1], given=assess_plan(guess, goal, n=n))
        self._known = key, optimal_plan(guess, goal, n, min_failures=values["min_failures"])
        return self._known[1]

    def _draw(self, result: OptimalPlan, *axes: Axes) -> None:
        change = self.controls["change"].value if "change" in self.controls else 1
        for plot, ax in zip((plan_precision, plan_risk), axes, strict=True):
            plot(result, change=change, ax=ax)

    def _describe(self, result: OptimalPlan) -> Iterator[Parts]:
        rows = [_row(each, result) for each in (result.given, result)]
        notes = [
            f"The best plan minimises {result._criterion.words}, by large-sample theory.",
            *result._degeneracies,
        ]
        if share_of_floor(result.given.expected_failures, result._floor) < 1:
            notes.append("Your plan misses the floor on failures, which the best plan must meet.")
        if result.model.relation:
            notes.append("Under a relation, a test with an empty step may still give an estimate.")
        if result.given._few_failures or result._few_failures:
            notes.append("With so few failures that theory may mislead. check_plan simulates it.")
        yield "", pd.DataFrame(rows, index=["Your plan", "Best plan"]), notes


def _row(each: Assessment, best: OptimalPlan) -> dict[str, str]:
    plan, whole = each.plan, each.model._structure.family.discrete
    row = {
        titled("Change", plan.time_unit): ", ".join(
            f"{time:.0f}" if whole else _rounded(time, 4) for time in plan.change_times
        ),
        "Expected failures": ", ".join(f"{count:.1f}" for count in each.expected_failures),
        "Empty step": percent(each.chance_of_empty_step),
        "Efficiency": f"{best.variance / each.variance:.0%}",
    }
    if target := each._criterion.target:
        value, _, low, high, _ = each._figures[0]
        digits = 3 if target.scale != "logit" else 4
        row[titled("Guess and 95% interval", target.unit)] = "{} ({} to {})".format(
            *(_rounded(number, digits) for number in (value, low, high))
        )
    return row


def _rounded(value: float, digits: int) -> str:
    return with_unit(significant(value, digits), None)


def _example() -> Model:
    plan = Plan([500], 1000, [85, 125], stress_unit="°C", time_unit="h", use_stress=55)
    rough = Model("weibull", plan, relation="arrhenius", intercept=0, slope=0, shape=1.5)
    return with_values(rough, [1500, 200, 1.5])


def _goals(guess: Model, criterion: Quantities | None) -> dict[str, Quantities]:
    """The choices by their labels, with the first as the default."""
    plan = guess.plan
    goals: list[Quantities] = [] if criterion is None else [Criterion(guess, criterion).goal]
    if guess.relation and plan.use_stress is not None:
        goals += [life_quantile(0.1), life_quantile(0.5), mean_life()]
    goals += ["D", "A", *(name for name in guess.params if name != "intercept")]
    letters = {"D": "All parameters (D-optimal)", "A": "All parameters (A-optimal)"}
    found: dict[str, Quantities] = {}
    for goal in goals:
        try:
            each = Criterion(guess, goal)
        except DataError:  # such as a mean life that is infinite at this guess
            continue
        label = letters[each.letter] if each.letter else " and ".join(t.label for t in each.targets)
        found.setdefault(label, goal)
    return found


def _guess_sliders(guess: Model) -> dict[str, Slider]:
    structure, sliders = guess._structure, {}
    family, plan = structure.family, guess.plan
    noun = _LIVES.get(family.scale_meaning, family.scale_name.capitalize())
    unit = f" [{plan.time_unit}]" if plan.time_unit and family.scale_power > 0 else ""
    for step, value in anchor_values(guess).items():
        if step is None:
            name, label, factor, least = family.shape_name or "", "", 4, None
        else:
            place = f"in step {step + 1}"
            if plan.stresses and len(set(plan.stresses)) == plan.steps:
                place = f"at {with_unit(plan.stresses[step], plan.stress_unit)}"
            name, label = f"{family.scale_name}{step + 1}", f"{noun} {place}{unit}"
            factor, least = 10, 1.01 if family.discrete else None
        low, high = (significant(end, 2) for end in value * np.array([1 / factor, factor]))
        sliders[name] = Slider(label or name.capitalize(), value, least, log=True, span=(low, high))
    return sliders
