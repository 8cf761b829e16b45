"""How a model's free numbers give the life scale of every step.

The core works on *points*: rows of unconstrained coordinates of about unit size, whatever the
units of time and stress. A point holds the coordinates of the log life scales, and then the log
of the shape parameter if the family has one.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..data import checks
from ..data.checks import Floats, Ints, show
from ..data.errors import DataError
from ..data.plan import Plan, require_plan
from .families import Family, get_family
from .relations import get_relation


class Design(NamedTuple):
    """Log life scales as point @ matrix.T + offset, with the parameter then times `factor`."""

    matrix: Floats
    offset: Floats
    factor: Floats | None = None


class Structure:
    """A family on the plans of one or more groups, with a relation, a known ratio or neither.

    Without a relation each *level* has its own parameter. Levels are the steps when all plans
    have the same stresses, and otherwise the distinct stresses in order of appearance.
    """

    def __init__(
        self,
        family: str,
        plans: Sequence[Plan],
        relation: str | None = None,
        ratio: float | None = None,
    ) -> None:
        self.family: Family = get_family(family)
        self.plans = tuple(map(require_plan, plans))
        self.relation = get_relation(relation)
        self.ratio = None if ratio is None else checks.number(ratio, "ratio", positive=True)
        self.time_unit: str | None = self._shared("time_unit")
        self.stress_unit: str | None = self._shared("stress_unit")
        self.use_stress: float | None = self._shared("use_stress")
        self.by_step = len({(plan.steps, plan.stresses) for plan in self.plans}) == 1
        self._check()

        first = self.plans[0]
        every = [stress for plan in self.plans for stress in plan.stresses or ()]
        self.stresses = first.stresses if self.by_step else tuple(dict.fromkeys(every))
        self.levels = len(self.stresses) if self.stresses else first.steps
        self.scales = 2 if self.relation else 1 if self.ratio else self.levels
        self.size = self.scales + bool(self.family.shape_name)
        self.centre, self.spread = 0.0, 1.0
        if self.relation:
            x = self.relation.terms(np.array(every), self.stress_unit)[0]
            self.centre, self.spread = (x.max() + x.min()) / 2, float(np.ptp(x)) / 2 or 1.0
        self.designs = [
            self.at_levels(range(plan.steps)) if self.by_step else self.for_plan(plan)
            for plan in self.plans
        ]

    @property
    def free(self) -> bool:
        """Whether each level has a parameter of its own."""
        return not (self.relation or self.ratio)

    @property
    def scale_names(self) -> list[str]:
        if self.relation:
            return ["intercept", "slope"]
        return [f"{self.family.scale_name}{level + 1}" for level in range(self.levels)]

    @property
    def names(self) -> list[str]:
        return [*self.scale_names, *filter(None, [self.family.shape_name])]

    def at_levels(self, levels: Sequence[int] | Ints) -> Design:
        index = np.asarray(levels)
        if self.relation:
            return self.at_stresses(np.asarray(self.stresses)[index])
        offset = np.zeros(index.size)
        if not self.ratio:
            return Design(np.eye(self.size)[index], offset)
        return Design(np.eye(self.size)[0 * index], offset, self.factors[index])

    @property
    def factors(self) -> Floats:
        """Under a known ratio, each parameter over the least: the one that can meet a bound."""
        powers = (self.ratio or 1.0) ** np.arange(float(self.levels))
        return powers / powers.min()

    def at_stresses(self, stresses: Sequence[float] | Floats) -> Design:
        if not self.relation:
            return self.at_levels([self.level_of(stress) for stress in stresses])
        x, offset = self.relation.terms(np.asarray(stresses, dtype=float), self.stress_unit)
        matrix = np.zeros((x.size, self.size))
        matrix[:, 0], matrix[:, 1] = 1, (x - self.centre) / self.spread
        return Design(matrix, offset)

    def for_plan(self, plan: Plan) -> Design:
        """The steps of any plan, matched by stress, or by position if none has stresses."""
        for name in ("time_unit", "stress_unit"):
            self._shared(name, plan)
        if self.family.discrete:
            _require_whole_plan(plan)
        if (plan.steps, plan.stresses) == (self.levels, self.stresses):
            return self.at_levels(range(plan.steps))
        if not plan.stresses:
            raise DataError("The plan has no stresses. Give it one for each step.")
        return self.at_stresses(plan.stresses)

    def level_of(self, stress: float) -> int:
        matches = [j for j, tested in enumerate(self.stresses or ()) if tested == stress]
        if len(matches) > 1:
            raise DataError(f"Several steps ran at {show(stress)}. Say which, with step=.")
        if not matches:
            raise DataError(
                f"No step ran at the stress {show(stress)}, and only a life-stress relation "
                'reaches other stresses. Use one, such as relation="power", or ask for step=.'
            )
        return matches[0]

    def log_scales(self, points: Floats, design: Design) -> Floats:
        linear = points @ design.matrix.T + design.offset
        return linear if design.factor is None else self.family.multiply(linear, design.factor)[0]

    def forms(self, points: Floats, log_scales: Floats) -> Floats:
        """The family's form, with a last axis that broadcasts against `log_scales`."""
        if self.family.shape_name:
            return np.exp(self.family.shape_power * points[..., -1:])
        return np.ones_like(log_scales) if self.family.scale_family else np.exp(-log_scales)

    def point(self, params: Mapping[str, Any]) -> Floats:
        """The coordinates of named parameters, which may be arrays that broadcast."""
        values = np.stack(np.broadcast_arrays(*(params[name] for name in self.names)), axis=-1)
        values = values.astype(float)
        scales, shape = np.split(values, [len(self.scale_names)], axis=-1)
        if self.relation:
            scales = scales @ np.array([[1, 0], [self.centre, self.spread]])
        else:
            scales = self.family.log_scale(scales)
            if self.ratio:
                scales = scales[..., [self.factors.argmin()]]
        return np.concatenate([scales, np.log(shape)], axis=-1)

    def values(self, points: Floats) -> Floats:
        """The inverse of `point`: the parameters in the order of `names`, along the last axis."""
        with np.errstate(over="ignore"):
            if self.relation:
                slope = points[..., 1:2] / self.spread
                scales = [points[..., :1] - slope * self.centre, slope]
            else:
                log_scales = self.log_scales(points, self.at_levels(range(self.levels)))
                scales = [np.exp(self.family.log_parameter(log_scales))]
            return np.concatenate([*scales, np.exp(points[..., self.scales :])], axis=-1)

    def _shared(self, name: str, *others: Plan) -> Any:
        values = {getattr(plan, name) for plan in (*self.plans, *others)} - {None}
        if len(values) > 1:
            raise DataError(
                f"The plans differ in {name}: {' and '.join(sorted(map(repr, values)))}. "
                "Convert them to one."
            )
        return values.pop() if values else None

    def _check(self) -> None:
        if self.relation and self.ratio:
            raise DataError("A relation and a ratio both tie the steps together. Give one of them.")
        if self.ratio and (not self.by_step or self.plans[0].steps < 2):
            raise DataError(
                "A ratio needs two or more steps, the same in every group. Use a relation instead."
            )
        for plan in self.plans:
            if not plan.stresses and (self.relation or not self.by_step):
                need = "A relation" if self.relation else "A joint fit of unlike plans"
                raise DataError(f"{need} needs the stress of every step. Give Plan(stresses=...).")
            if self.family.discrete:
                _require_whole_plan(plan)


def require_whole(values: Sequence[float] | Floats, what: str) -> None:
    array = np.asarray(values)
    if (bad := array[array != np.floor(array)]).size:
        raise DataError(
            f"The geometric family counts whole cycles, but {what} is {show(bad[0])}. "
            'Correct it, or use a continuous family such as "exponential".'
        )


def _require_whole_plan(plan: Plan) -> None:
    require_whole([*plan.ends, *(plan.inspection_times or ())], "a time in the plan")
