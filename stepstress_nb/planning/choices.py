"""What a person may vary while planning, and how their plan compares with the best one."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from ..data.display import Parts, format_number, significant, titled, with_unit
from ..data.errors import DataError
from ..data.plan import Plan
from ..data.sizes import MAX_UNITS
from ..data.stresses import in_words
from ..models.about import change_for_e_fold
from ..models.binding import Quantities
from ..models.model import Model
from ..models.quantities import life_quantile, mean_life
from .assessment import Assessment, assess_plan, percent
from .criteria import Criterion
from .guesses import anchor_values, retimed, with_known, with_values
from .optimal import OptimalPlan, share_of_floor
from .plausibility import doubts
from .size import error_for_factor
from .space import Space

_LETTERS = {"D": "All parameters (D-optimal)", "A": "All parameters (A-optimal)"}


class Dial(NamedTuple):
    """One number of a guess, with a range worth trying. `log` if it is a positive one."""

    label: str
    value: float
    span: tuple[float, float]
    log: bool = True
    least: float | None = None


class Choices:
    """A guess as numbers that people can judge: lives at tested stresses, and known values."""

    def __init__(self, guess: Model) -> None:
        Space([guess])  # refuses a plan with no change to choose
        self._guess, structure = guess, guess._structure
        first = 1 if structure.relation else structure.conditions
        #: The slopes and the shape, which may be taken as known, by their labels.
        self.knowable = {name: self._label(name) for name in structure.names[first:]}
        #: Those that are known in the guess.
        self.known = [name for name in self.knowable if name in structure.parameters.fixed]
        self._others = [name for name in structure.parameters.fixed if name not in self.known]
        self._anchors = dict(map(self._anchor, anchor_values(guess).items()))
        self.dials = self._anchors | {name: self._parameter(name) for name in self.known}

    def guess(self, values: Mapping[str, float], known: Collection[str], plan: Plan) -> Model:
        """For a value of each dial, the names that are known, and other times for the steps."""
        model = self._guess
        if self.known:
            kept = {name: model.params[name] for name in self._others}
            model = with_known(model, kept | {name: values[name] for name in self.known})
        model = with_values(model, [values[name] for name in self._anchors])
        if set(known) != set(self.known):
            model = with_known(model, [*self._others, *known])
        return retimed(model, plan)

    def criteria(self, first: Quantities | None) -> dict[str, Quantities]:
        """What can be planned for, by label, with the default first."""
        guess = self._guess
        wanted: list[Quantities] = [] if first is None else [Criterion(guess, first).goal]
        if guess.relation and guess.plan.use_stress is not None:
            wanted += [life_quantile(0.1), life_quantile(0.5), mean_life()]
        wanted += [*_LETTERS, *(name for name in guess.params if name != "intercept")]
        found: dict[str, Quantities] = {}
        for criterion in wanted:
            try:
                each = Criterion(guess, criterion)
            except DataError:  # such as a mean life that is infinite at this guess
                continue
            labels = " and ".join(target.label for target in each.targets)
            found.setdefault(_LETTERS.get(each.letter or "", labels), criterion)
        return found

    def _anchor(self, pair: tuple[int | None, float]) -> tuple[str, Dial]:
        (step, value), family, plan = pair, self._guess._structure.family, self._guess.plan
        if step is None:
            name = family.shape_name or ""
            return name, Dial(self._label(name), value, _around(value, 4))
        stresses, place = [plan._stress_in(j) for j in range(plan.steps)], f"in step {step + 1}"
        if len(plan._stresses) == 1 and len(set(stresses)) == plan.steps:
            place = f"at {in_words(stresses[step], plan.stress_unit)}"
        unit = plan.time_unit if family.scale_power > 0 else None
        label = titled(f"{family.scale_label or family.scale_name.capitalize()} {place}", unit)
        least = 1.01 if family.discrete else None
        return f"{family.scale_name}{step + 1}", Dial(label, value, _around(value, 10), True, least)

    def _parameter(self, name: str) -> Dial:
        value, relation = self._guess.params[name], self._guess._structure.relation
        if not relation or name not in relation.names:
            return Dial(self._label(name), value, _around(value, 4))
        reach = abs(value) / 2 or change_for_e_fold(self._guess, name)
        span = significant(value - reach, 2), significant(value + reach, 2)
        return Dial(titled(self._label(name), relation.meaning(name)[1]), value, span, False)

    def _label(self, name: str) -> str:
        return name.replace("_", " ").capitalize()


def _around(value: float, factor: float) -> tuple[float, float]:
    return significant(value / factor, 2), significant(value * factor, 2)


def has_factor(guess: Model, criterion: Quantities) -> bool:
    """Whether a wanted precision can be given as a factor."""
    target = Criterion(guess, criterion).target
    return target is not None and target.scale != "plain"


def against(best: OptimalPlan, guess: Model) -> OptimalPlan:
    """The same optimum, beside the guess on other change times."""
    return replace(best, given=assess_plan(guess, best._goal, n=best.n, level=best.level))


def comparison(best: OptimalPlan, factor: float | None) -> Parts:
    """The given plan and the best one, and the units that each needs to reach `factor`."""
    given, structure = best.given, best.given.model._structure
    rows = [_row(each, best, factor) for each in (given, best)]
    if best._left_out:
        steps = range(1, given.plan.steps + 1), best.kept_steps
        rows = [{"Steps": ", ".join(map(str, s))} | row for s, row in zip(steps, rows, strict=True)]
    notes = [
        *doubts(given.model),
        f"The best plan minimises {best._criterion.words}, by large-sample theory.",
        *best._remarks,
    ]
    if share_of_floor(given.expected_failures, best._floor) < 1:
        notes.append("Your plan misses the floor on failures, which the best plan must meet.")
    if relation := structure.relation:
        slopes = (
            f"{name} = {with_unit(significant(given.model.params[name], 3), unit)}"
            for name, (_, unit) in ((name, relation.meaning(name)) for name in relation.names[1:])
        )
        notes.append(
            f"In this guess, {', '.join(slopes)}. Under a relation, a test with an empty step may "
            "still give an estimate."
        )
    if given._few_failures or best._few_failures:
        notes.append("With so few failures that theory may mislead. check_plan simulates it.")
    return "", pd.DataFrame(rows, index=["Your plan", "Best plan"]), notes


def _row(each: Assessment, best: OptimalPlan, factor: float | None) -> dict[str, str]:
    plan, whole = each.plan, each.model._structure.family.discrete
    times = ", ".join(f"{time:.0f}" if whole else _rounded(time, 4) for time in plan.change_times)
    row = {
        titled("Change", plan.time_unit): times or "none",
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
    # More units hardly help a test that stops at a set failure.
    if factor and not plan.stop_at_failure:
        needed = each.n * each.variance / error_for_factor(factor, each.level) ** 2
        least = each._criterion.model._structure.size
        row["Units needed"] = (
            f"{max(math.ceil(needed), least):,}" if needed <= MAX_UNITS else f"over {MAX_UNITS:,}"
        )
    return row


def _rounded(value: float, digits: int) -> str:
    return format_number(significant(value, digits))
