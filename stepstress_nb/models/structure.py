"""Everything about a model but its numbers: a family, plans, a relation and a damage rule."""

import copy
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from ..data import checks
from ..data.checks import Flags, Floats, Ints, show
from ..data.errors import DataError
from ..data.files.words import stress_unit, unit_size
from ..data.history import History
from ..data.plan import Plan, require_plan
from ..data.sizes import MAX_LIVES
from ..data.stresses import Log, Named, Ramp, Stress, by_name, for_each, in_words
from .damage import DAMAGE_RULES, CumulativeExposure, Damage, EquivalentAge
from .families import Family, get_family
from .parameters import Parameters
from .quadrature import Path
from .refinement import Rules
from .relations import Design, Interaction, LifeStress, RelationNames

DEFAULT_DAMAGE = CumulativeExposure.name


class Structure:
    """A family on the plans of one or more groups, with a relation, a known ratio or neither.

    Without a relation each *condition* has its own parameter. Conditions are the steps when all
    plans have the same stresses, and otherwise the distinct stresses in order of appearance.
    """

    def __init__(
        self,
        family: str,
        plans: Sequence[Plan],
        relation: RelationNames | None = None,
        ratio: float | None = None,
        *,
        interaction: Interaction = None,
        fixed: Mapping[str, float] | None = None,
        damage: str = DEFAULT_DAMAGE,
    ) -> None:
        self.family: Family = get_family(family)
        relation, fixed = checks.labelled(relation), checks.labelled(fixed)
        self.plans = tuple(map(require_plan, plans))
        self.ratio = None if ratio is None else checks.number(ratio, "ratio", positive=True)
        self.rule: type[Damage] = DAMAGE_RULES[checks.choice(damage, "damage rule", DAMAGE_RULES)]
        if self.rule is CumulativeExposure and not self.family.scale_family:
            self.rule = EquivalentAge
        self.by_step = len({(len(plan.change_times), plan.stresses) for plan in self.plans}) == 1
        self._check(relation is not None, bool(interaction))

        self.stress_names = list(self.plans[0]._stresses)
        self.time_unit: str | None = _shared_time_unit(plan.time_unit for plan in self.plans)
        self.use_stress = _shared_use_stress(plan.use_stress for plan in self.plans)
        self.stress_unit = _shared_units(plan.stress_unit for plan in self.plans)
        self.history = History.of(self.plans, self.stress_names)
        self.relation = None
        if relation is not None:
            units = {name: by_name(self.stress_unit).get(name) for name in self.stress_names}
            self.relation = LifeStress(relation, interaction, units, self.history)
        elif self.conditions > MAX_LIVES:
            raise DataError(
                f"The groups ran at {self.conditions:,} different stresses, and at most "
                f"{MAX_LIVES:,} can each have a life of their own. Use a relation."
            )
        lives = 0 if self.relation else self.conditions
        self.parameters = Parameters(self.family, self.relation, lives, self.ratio, fixed)
        self.names, self.size = self.parameters.names, self.parameters.size
        self._known: dict[str, Any] = {}

    @property
    def own(self) -> "Course":
        """Made anew each time, since a cycle of references would keep a long log in memory."""
        return Course(self, self.history, self.plans, self._known)

    def on(self, history: History) -> "Structure":
        """The same coordinates, with a stand-in for the groups' history."""
        other = copy.copy(self)
        other.history, other._known = history, {}
        return other

    def reordered(self, groups: Sequence[int]) -> "Structure":
        """The same coordinates, with the groups in this order."""
        plans, stresses = tuple(self.plans[group] for group in groups), self.stresses
        other = self.on(History.of(plans, self.stress_names))
        other.plans, other.stresses = plans, stresses
        return other

    @property
    def options(self) -> dict[str, Any]:
        """The keywords of `fit` that give this structure."""
        return {
            "relation": self.relation and self.relation.given,
            "interaction": self.relation and self.relation.interaction,
            "ratio": self.ratio,
            "fixed": self.parameters.fixed or None,
            "damage": self.rule.name,
        }

    def replace(self, plans: Sequence[Plan] | None = None, **options: Any) -> "Structure":
        return Structure(self.family.name, plans or self.plans, **(self.options | options))

    @property
    def doubts(self) -> list[str]:
        """Of the known values."""
        return self.relation.doubts(self.parameters.fixed) if self.relation else []

    @property
    def free(self) -> bool:
        """Whether each condition has a parameter of its own."""
        return not (self.relation or self.ratio)

    @cached_property
    def stresses(self) -> tuple[Any, ...] | None:
        """Of each condition, in the form of a plan's `use_stress`. It may be a ramp or a log."""
        if not self.stress_names:
            return None
        plans = self.plans[:1] if self.by_step else self.plans
        every = [plan._stress_in(step) for plan in plans for step in range(plan.steps)]
        return tuple(every if self.by_step else dict.fromkeys(every))

    @property
    def profiles(self) -> int:
        """How many different histories of stress the groups have."""
        return len({(plan.change_times, plan.stresses, plan.period) for plan in self.plans})

    @property
    def conditions(self) -> int:
        return self.plans[0].steps if self.by_step else len(self.stresses or ())

    def damage(self, points: Floats) -> Damage:
        """Along every group's history."""
        return self.own.damage(points)

    def mission(self, plan: Plan) -> "Course":
        """Any plan. Its steps are matched by stress, or by position if none has stresses."""
        _shared_time_unit([self.time_unit, require_plan(plan).time_unit])
        self._check_plan(plan, bool(self.relation))
        if not plan.stresses and (self.stress_names or plan.steps != self.conditions):
            raise DataError("The plan has no stresses. Give it one for each step.")
        if self.stress_names:
            _require_same_names([self.plans[0], plan])
        _shared_units([self.stress_unit, plan.stress_unit])
        history = History.of([plan], self.stress_names)
        if self.relation:
            self.relation.check(history.outline(), bool(plan._motion))
        else:
            self.conditions_in(plan)
        return Course(self, history, [plan], {})

    def checked_stress(self, stress: Stress) -> Any:
        """In the form of this structure's own stresses."""
        if self.stress_names in ([], [""]) and not isinstance(stress, Mapping):
            return stress
        return Named(for_each(stress, self.stress_names or [""], "the stress"))

    def stress_array(self, stresses: Sequence[Stress]) -> Floats:
        """With a row for each stress."""
        values = [by_name(self.checked_stress(each)) for each in stresses]
        return np.array([[each[name] for each in values] for name in self.stress_names])

    def at_conditions(self, conditions: Sequence[int] | Ints) -> Design:
        if not self.relation:
            return Design(np.eye(self.conditions)[:, conditions], np.zeros(len(conditions)))
        stresses = [(self.stresses or ())[each] for each in conditions]
        for number, stress in zip(conditions, stresses, strict=True):
            if not is_constant(stress):
                raise DataError(
                    f"The stress moves within step {number + 1}, so that step has no one life. "
                    "Give stress= for a constant stress, to the quantity or to Model.at, or plan= "
                    "for a whole history."
                )
        return self.at_stresses(stresses)

    def at_stresses(self, stresses: Sequence[Any] | Floats) -> Design:
        if not self.relation:
            return self.at_conditions([self.condition_of(stress) for stress in stresses])
        values = self.stress_array(list(stresses))
        self.relation.check(values)
        return self.relation.design(values)

    def condition_of(self, stress: Stress) -> int:
        matches = self._conditions_by_stress.get(self.checked_stress(stress), [])
        if len(matches) == 1:
            return matches[0]
        words = in_words(stress, None) if isinstance(stress, Mapping) else show(stress)
        if matches:
            raise DataError(f"Several steps ran at {words}. Say which, with step=.")
        raise DataError(
            f"No step ran at the stress {words}, and only a life-stress relation "
            'reaches other stresses. Use one, such as relation="power", or ask for step=.'
        )

    def conditions_in(self, plan: Plan) -> list[int]:
        """The condition of each step of a plan."""
        first = self.plans[0]
        if self.by_step and (plan.steps, plan.stresses) == (first.steps, first.stresses):
            return list(range(plan.steps))
        return [self.condition_of(plan._stress_in(step)) for step in range(plan.steps)]

    def log_scales(self, points: Floats, design: Design) -> Floats:
        return design(self.parameters.coefficients(points))

    def forms(self, points: Floats, log_scales: Floats) -> Floats:
        """The family's form, with a last axis that broadcasts against `log_scales`."""
        if self.family.shape_name:
            return np.exp(self.family.shape_power * self.parameters.coefficients(points)[..., -1:])
        return np.ones_like(log_scales) if self.family.scale_family else np.exp(-log_scales)

    @cached_property
    def _conditions_by_stress(self) -> dict[Any, list[int]]:
        found: dict[Any, list[int]] = {}
        for number, stress in enumerate(self.stresses or ()):
            found.setdefault(stress, []).append(number)
        return found

    def _check(self, related: bool, interaction: bool) -> None:
        if related and self.ratio:
            raise DataError("A relation and a ratio both tie the steps together. Give one of them.")
        if interaction and not related:
            raise DataError("An interaction is a term of a relation. Give relation= too.")
        if self.ratio and (not self.by_step or self.plans[0].steps < 2):
            raise DataError(
                "A ratio needs two or more steps, the same in every group. Use a relation instead."
            )
        for plan in self.plans:
            if plan.stresses is None and (related or not self.by_step):
                need = "A relation" if related else "A joint fit of unlike plans"
                raise DataError(f"{need} needs the stress of every step. Give Plan(stresses=...).")
            self._check_plan(plan, related)
        _require_same_names(self.plans)

    def _check_plan(self, plan: Plan, related: bool) -> None:
        family = self.family
        if motion := plan._motion:
            steps = "write the stress out as steps" if plan._stepped else "cut it into steps"
            if not (family.scale_family and (plan._stepped or not family.discrete)):
                raise DataError(
                    f"The {family.name} family does not cover {motion}. Use a family such as "
                    f'"exponential" or "weibull", or {steps}.'
                )
            if not self.rule.follows_any_history:
                raise DataError(
                    f'damage="{self.rule.name}" is for plain steps, and does not cover {motion}. '
                    f'Use damage="{DEFAULT_DAMAGE}", or {steps}.'
                )
            if not (related or plan._stepped):
                raise DataError(
                    f"With {motion}, the life must follow the stress. Give a relation, such as "
                    'relation="arrhenius" or "power".'
                )
        if family.discrete:
            times = [*plan.ends, plan._end, *(plan.inspection_times or ())]
            require_whole(times, "a time in the plan")


class Course:
    """A history in the terms of one structure: that of its own groups, or a mission."""

    def __init__(
        self, structure: Structure, history: History, plans: Sequence[Plan], known: dict[Any, Any]
    ) -> None:
        """`known` keeps what has been worked out: the design, and the quadrature rules."""
        self.structure, self.history, self.plans, self._known = structure, history, plans, known

    @property
    def design(self) -> Design:
        """At the middle of each segment."""
        if "design" not in self._known:
            self._known["design"] = self._design()
        return self._known["design"]

    def _design(self) -> Design:
        structure, history = self.structure, self.history
        if structure.relation:
            middle = history.low if history.flat else (history.low + history.high) / 2
            return structure.relation.design(middle)
        each = [structure.conditions_in(plan) for plan in self.plans]
        first = np.cumsum([0, *map(len, each)])[history.groups.owner]
        return structure.at_conditions(np.concatenate(each)[first + history.step])

    @property
    def cost(self) -> int:
        """About how many floats one point needs."""
        return self.path(np.zeros((1, 1))).design.matrix.size

    def path(self, coefficients: Floats) -> Path:
        """The quadrature rule for these coefficients, or else the finest that a search may use.

        A search can pass through any slope, so this refuses none. What is reported must have
        been through `require_accuracy`.
        """
        if self.history.flat:
            if "flat" not in self._known:
                self._known["flat"] = Path.flat(self.history, self.design)
            return self._known["flat"]
        rules = self._rules
        return rules.affordable(rules.steepness(coefficients).max(initial=0))

    def damage(self, points: Floats) -> Damage:
        structure = self.structure
        coefficients = structure.parameters.coefficients(points)
        with np.errstate(all="ignore"):
            return structure.rule(structure.family, self.path(coefficients), coefficients)

    def accurate_damage(self, points: Floats) -> Damage:
        self.require_accuracy(points)
        return self.damage(points)

    def accurate(self, points: Floats) -> Flags:
        """Whether `path` has the stated accuracy at each point."""
        if self.history.flat:
            return np.ones(len(points), dtype=bool)
        return self._steepness(points) <= self._rules.limit

    def require_accuracy(self, points: Floats) -> None:
        """Make `path` accurate at the points of a result, or refuse if memory does not allow it."""
        if not self.history.flat and points.size:
            self._rules.require(self._steepness(points))

    def _steepness(self, points: Floats) -> Floats:
        return self._rules.steepness(self.structure.parameters.coefficients(points))

    @property
    def _rules(self) -> Rules:
        if "rules" not in self._known:
            structure = self.structure
            assert structure.relation
            known = structure.parameters.coefficients(np.zeros((1, structure.size)))
            self._known["rules"] = Rules(self.history, structure.relation, known)
        return self._known["rules"]


def named_structure(
    family: str,
    plans: Sequence[Plan],
    relation: RelationNames | None,
    interaction: Interaction,
    damage: str,
    names: Collection[str],
) -> Structure:
    """For parameters given by name, among which the slope of an interaction speaks for itself."""
    pairs = combinations(require_plan(plans[0])._stresses, 2) if relation is not None else ()
    if interaction is None:
        interaction = next((pair for pair in pairs if "slope_" + "_".join(pair) in names), None)
    return Structure(family, plans, relation, interaction=interaction, damage=damage)


def is_constant(stress: Any) -> bool:
    return not any(isinstance(each, Ramp | Log) for each in by_name(stress).values())


def require_whole(values: Sequence[float] | Floats, what: str) -> None:
    array = np.asarray(values)
    if (bad := array[array != np.floor(array)]).size:
        raise DataError(
            f"The geometric family counts whole cycles, but {what} is {show(bad[0])}. "
            'Correct it, or use a continuous family such as "exponential".'
        )


def _require_same_names(plans: Sequence[Plan]) -> None:
    kinds = {frozenset(p.stresses) if isinstance(p.stresses, Named) else None for p in plans}
    if len(kinds) > 1:
        words = sorted(", ".join(sorted(kind)) if kind else "one with no name" for kind in kinds)
        raise DataError(
            f"The plans have different stresses: {'; and '.join(words)}. Give every plan the "
            "same names."
        )


def _one(values: Iterable[Any], meaning: Callable[[Any], Any], what: str, remedy: str) -> Any:
    """The first of the values that are given, which must all mean the same."""
    found: dict[Any, Any] = {}
    for value in dict.fromkeys(values):
        if value is not None:
            found.setdefault(meaning(value), value)
    if len(found) > 1:
        differing = " and ".join(sorted(map(repr, found.values())))
        raise DataError(f"The plans differ in {what}: {differing}. {remedy}")
    return next(iter(found.values()), None)


def _shared_time_unit(units: Iterable[str | None]) -> Any:
    remedy = (
        "Numbers are never converted, so restate the times of every plan and mission in one unit. "
        "convert_time does that for a sample."
    )
    return _one(units, lambda unit: unit_size(unit) or unit, "time_unit", remedy)


def _shared_use_stress(stresses: Iterable[Stress | None]) -> Any:
    remedy = "Give every plan the same one, or give it to only one of them."
    return _one(stresses, lambda stress: stress, "use_stress", remedy)


def _shared_units(units: Iterable[Any]) -> Any:
    def shared(name: str) -> Any:
        return _one(
            (each.get(name) for each in given),
            lambda unit: stress_unit(unit) or unit,
            "stress_unit" + f" for {name}" * bool(name),
            "Numbers are never converted, so restate the stresses of every plan and mission in "
            "one unit.",
        )

    given = [by_name(each) for each in dict.fromkeys(units)]
    found = {name: shared(name) for each in given for name in each}
    return found.get("") if "" in found or not found else Named(found)
