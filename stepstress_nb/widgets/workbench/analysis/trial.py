"""A test that is being planned: from its boxes to its plan and its units."""

import math
from collections.abc import Mapping
from functools import cached_property
from threading import Event
from typing import Any, NamedTuple

from ....data.courses import last_time, motion
from ....data.display import significant
from ....data.errors import DataError
from ....data.plan import Plan
from ....data.stresses import Named, by_name
from ....data.wording import capital, number
from ....inference.fit_result import Fit
from ....models.about import (
    Knowable,
    in_words,
    knowable,
    likely_relations,
)
from ....models.model import Model
from ....models.quantities import Quantity, life_quantile
from ....planning.assessment import Assessment
from ....planning.demonstration import DemonstrationPlan, demonstration_plan
from ....planning.plausibility import doubts
from ....planning.proposal import smallest_test
from ....planning.size import units_needed
from ....planning.values import planning_values
from ...base.entries import typed
from . import steps
from .case import Case, Choice, fraction_of, known_name, named, stress_typed
from .examples import is_example, mark_in
from .state import Analysis, Source, Table, Unanswered
from .steps import figure
from .words import on_screen

ESTIMATE, DEMONSTRATE = "estimate", "demonstrate"
_FEW_FAIL = 0.1
# Before the name of a planning value: the text that it took from the fit of an example.
_FROM_EXAMPLE = "plan_example:"


class Brief(NamedTuple):
    """What a plan is asked to do. To demonstrate, `life` is the goal; otherwise it is a guess."""

    goal: str
    profiles: tuple[tuple[str, Plan], ...]
    #: Its `fixed` holds the planning values.
    choice: Choice
    known: tuple[str, ...]
    quantity: Quantity
    life: float
    level: float
    factor: float = 2
    floor: float = 0
    best_times: bool = False
    failures: Any = 0
    units: Any = None


class Planned(NamedTuple):
    brief: Brief
    result: Assessment | DemonstrationPlan

    @property
    def runs(self) -> list[tuple[str, Plan, int]]:
        """Each profile that gets units, with their number."""
        result, labels = self.result, [label for label, _ in self.brief.profiles]
        if isinstance(result, DemonstrationPlan):
            return [("", result.plan, result.n)]
        return [run for run in zip(labels, result.plans, result.units, strict=True) if run[2]]


class Trial:
    """The planning page of a case. Like a `Case`, it raises where something is amiss."""

    def __init__(self, case: Case) -> None:
        self.case, self.settings = case, case.settings
        self.table = case.analysis.trial or steps.blank_steps(None)
        self.goal, self.time_unit = self.settings["plan_goal"], steps.time_unit_of(self.table)

    @cached_property
    def stresses(self) -> dict[str, str | None]:
        try:
            return steps.stress_units(self.table) or steps.stress_units(Table(self.table.headers))
        except DataError:  # `brief` says why
            return {}

    @cached_property
    def relations(self) -> dict[str, str]:
        found = {}
        for name, unit in self.stresses.items():
            likely = likely_relations(Plan([], None, [1], stress_unit=unit))[""]
            found[name] = self.settings[named("plan_relation", name)] or likely
        return found

    @cached_property
    def knowable(self) -> list[Knowable]:
        return knowable(self.settings["plan_family"], self.relations)

    @property
    def life_name(self) -> str:
        return f"B{self.settings['plan_percent']} life"

    @property
    def _timed(self) -> Table:
        """Where the times are to be chosen, the last alone will do: the others play no part."""
        table, rows = self.table, [row for row in self.table.rows if any(row)]
        free = self.goal == ESTIMATE and self.settings["plan_times"] == "best"
        ends = table.headers[0].startswith(steps.END)
        if not (free and ends and rows[1:] and rows[-1][0]) or any(row[0] for row in rows[:-1]):
            return table
        if any(" to " in cell for row in rows for cell in row):
            return table
        length = (figure(rows[-1][0], table.headers[0]) or 0) / len(rows)
        length = math.floor(length) or length  # Lives in cycles take only whole times.
        even = ([typed(length * j), *row[1:]] for j, row in enumerate(rows[:-1], 1))
        return Table.of(table.headers, [*even, rows[-1]])

    def _needed(self, name: str, words: str) -> float:
        value = figure(self.settings[name], capital(words))
        if value is None:
            raise Unanswered(f"Type the {words}.", name)
        return value

    @cached_property
    def values(self) -> dict[Knowable, float]:
        return {k: self._needed(known_name("plan_value", k), k.words) for k in self.knowable}

    @cached_property
    def brief(self) -> Brief:
        settings, plans = self.settings, steps.plans_in(self._timed)
        if not plans or not all(plan.stresses and plan.end_time for plan in plans.values()):
            raise Unanswered("Fill in the steps: the stresses that you can run, and their times.")
        boxes = {name: named("plan_use", name) for name in self.stresses}
        if (use := stress_typed(settings, boxes, None)) is None:
            raise Unanswered("Type the stress in use.", next(iter(boxes.values())))
        values = Named({each.name: value for each, value in self.values.items()})
        ticked = (k.name for k in self.knowable if settings[known_name("plan_known", k)])
        relations: Any = self.relations.get("", Named(self.relations))
        life = f"{self.life_name} {'that you expect' if self.goal == ESTIMATE else 'to show'}"
        brief = Brief(
            self.goal,
            tuple((label, plan.replace(use_stress=use)) for label, plan in plans.items()),
            Choice(settings["plan_family"], relations, fixed=values),
            tuple(ticked),
            life_quantile(fraction_of(settings["plan_percent"])),
            self._needed("plan_life", life),
            self._needed("plan_level", "confidence"),
        )
        if self.goal == ESTIMATE:
            for name, each in zip(self.relations, self.knowable, strict=False):
                seen = {v for plan in plans.values() for v in by_name(plan.stresses)[name]}
                if (
                    len(seen) == 1
                    and isinstance(seen.pop(), float)
                    and each.name not in brief.known
                ):
                    raise Unanswered(
                        f"One {name or 'stress'} cannot tell the {each.words}. Add a step at "
                        "another, or tick that it is known."
                    )
            return brief._replace(
                factor=self._needed("plan_factor", "factor"),
                floor=self._needed("plan_floor", "fewest failures"),
                best_times=settings["plan_times"] == "best",
            )
        failures = self._needed("plan_failures", "failures allowed")
        return brief._replace(failures=failures, units=figure(settings["plan_units"], "Units"))

    @property
    def planned(self) -> Planned:
        return self.case.work.later(_planned, self.brief)

    @property
    def borrowed(self) -> list[str]:
        """A warning, for as long as a planning value is one that an example gave."""
        settings = self.settings
        names = ["plan_life", *(known_name("plan_value", each) for each in self.knowable)]
        if any(settings[_FROM_EXAMPLE + name] == settings[name] != "" for name in names):
            return ["Planning values were taken from an example. Type those of your product."]
        return []

    @property
    def doubts(self) -> list[str]:
        """Those of the warnings that say that the planning values may be wrong."""
        return [*self.borrowed, *doubts(self.planned.result.model)]

    @property
    def warnings(self) -> list[str]:
        planned, said = self.planned, self.doubts
        if isinstance(planned.result, DemonstrationPlan):
            return [*said, "The plan allows for no error in the planning values."]
        if len(planned.runs) < len(planned.brief.profiles):
            said.append("A profile that adds nothing to the precision gets no units.")
        elif planned.result.plan.steps < planned.brief.profiles[0][1].steps:
            said.append(
                "Steps that add nothing to the precision were left out. To keep them, and so a "
                "check of the relation, ask for some failures in each step."
            )
        if planned.brief.best_times and not _has_free_times(planned.brief):
            said += ["Times are not chosen for ramps or several profiles, so yours were kept."] * (
                planned.result.plan.steps > 1
            )
        if planned.brief.profiles[1:] and planned.brief.floor:
            said.append("With several profiles, the fewest failures in a step are not held to.")
        failing = planned.result.expected_failures.sum() / planned.result.n
        if failing < _FEW_FAIL:
            said.append(
                f"Only {number(100 * failing, 2)}% of the units are expected to fail, which is why "
                "so many are needed. Raise the stresses, or test for longer."
            )
        notes = (note for note in planned.result.notes if note not in said)
        return [*said, *(in_words(on_screen(note), self.knowable) for note in notes)]


def only_planned(case: Case) -> bool:
    """Whether the user has begun to plan a test, and has entered no data of their own."""
    analysis = case.analysis
    begun = analysis.trial is not None or any(n.startswith("plan_") for n in analysis.settings)
    return begun and not any(map(_holds_own_data, analysis.sources))


def _holds_own_data(source: Source) -> bool:
    entered = source.content or source.samples or source.table.rows or source.answers["n"]
    return bool(entered) and not is_example(source)


def _has_free_times(brief: Brief) -> bool:
    (_, plan), *others = brief.profiles
    return not others and plan.steps > 1 and not motion(plan)


def _planned(brief: Brief, cancel: Event) -> Planned:
    plan, *others = plans = [plan for _, plan in brief.profiles]
    choice, quantity = brief.choice, brief.quantity
    if brief.goal == DEMONSTRATE:
        if others:
            raise DataError("A demonstration takes one profile. Remove the rows of the others.")
        asked = {"goal": brief.life, "n": brief.units, "failures": brief.failures}
        options: Any = choice.options | asked | {"level": brief.level}
        return Planned(brief, demonstration_plan(plan, choice.family, quantity, **options))
    guess = planning_values(
        choice.family, plan, {quantity: brief.life}, relation=choice.relation, **choice.fixed
    )
    options = {"factor": brief.factor, "level": brief.level, "fixed": list(brief.known)}
    options |= {"profiles": plans} if others else {"min_failures": brief.floor}
    size: Any = smallest_test if brief.best_times and _has_free_times(brief) else units_needed
    return Planned(brief, size(guess, quantity, **options))


def next_test(fit: Fit) -> Model | Fit:
    """The fit on its first plan that has a change, or on two steps that span its stresses."""
    plans = [each.plan for each in fit.samples]
    plan = next((each for each in plans if each.steps > 1), None)
    if plan is None:
        stresses = {each.stresses[0] for each in plans if isinstance(each.stresses, tuple)}
        if len(stresses) < 2:
            raise DataError("To choose a change time, the fit must know the life at two stresses.")
        end = 2 * math.ceil(max(map(last_time, fit.samples)) / 2)
        plan = plans[0].replace(
            change_times=[end / 2],
            end_time=end,
            stresses=[min(stresses), max(stresses)],
            stop_at_failure=None,
            inspection_times=None,
        )
    return fit if plan is plans[0] else fit.model.replace(plan)


def from_fit(case: Case) -> Analysis:
    """With the estimates of the present fit as the planning values."""
    fit, use = case.fit, case.use
    if not case.relations or use is None:
        raise DataError(
            "The answer needs a relation and a stress in use before it can start a plan."
        )
    plans = list(dict.fromkeys(each.plan for each in fit.samples))
    labelled: Mapping[str, Plan] = {str(j) * bool(plans[1:]): p for j, p in enumerate(plans, 1)}
    if not steps.can_be_shown(labelled):
        raise DataError("A logged stress has no steps to start a plan from. Type the steps.")
    percent = case.settings["percent"]
    life = fit.estimate(life_quantile(fraction_of(percent)))
    values = {"plan_life": life} | {
        known_name("plan_value", each): fit.params[each.name] for each in case.knowable
    }
    settings = {name: typed(significant(value, 3)) for name, value in values.items()}
    example = mark_in(case.reads)
    settings |= {_FROM_EXAMPLE + name: text if example else "" for name, text in settings.items()}
    settings |= {"plan_family": case.family, "plan_percent": percent, "plan_goal": ESTIMATE}
    settings |= {named("plan_use", name): typed(value) for name, value in by_name(use).items()}
    settings |= {named("plan_relation", name): each for name, each in case.relations.items()}
    return case.analysis.set(settings).but(trial=steps.table_of(labelled))
