"""Life at one constant stress or on a mission: where to ask about it, and the usual questions."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ..data.checks import Floats
from ..data.display import significant
from ..data.errors import EstimationError
from ..data.plan import Plan
from ..data.stresses import Named, Stress, by_name
from ..models.about import Modelled
from ..models.binding import QuantityLike, bind, place_of
from ..models.damage import Damage
from ..models.quantities import (
    Quantity,
    acceleration_factor,
    failure_rate,
    life_quantile,
    mean_life,
    reliability,
)
from ..models.structure import Structure, is_constant
from .fit_result import Fit
from .notes import extrapolation

#: The `step`, the `stress` or the `plan` of a quantity, as keyword arguments.
Where = dict[str, Any]


class StressAxis(NamedTuple):
    """One of a fit's stresses, and the range in which units failed."""

    name: str
    unit: str | None
    least: float
    most: float


def stress_axes(result: Fit) -> list[StressAxis]:
    structure = result._structure
    names, units = structure.stress_names, by_name(structure.stress_unit)
    return [
        StressAxis(name, units.get(name), float(values.min()), float(values.max()))
        for name, values in zip(names, result._tested.stresses if names else (), strict=True)
    ]


def stress_from(values: dict[str, float]) -> Stress:
    """The inverse of `by_name`."""
    return values[""] if "" in values else Named(values)


def use_stress(result: Fit) -> Stress | None:
    """That of the plans, whether or not the fit reaches it."""
    return result._structure.use_stress


def places_tested(result: Fit) -> list[Where]:
    """Each step or, if the groups have different steps, each distinct stress.

    Ramps and logs have no one life, and are left out.
    """
    structure = result._structure
    stresses = structure.stresses or [None] * structure.conditions
    return [
        {"step": number} if structure.by_step else {"stress": stress}
        for number, stress in enumerate(stresses, 1)
        if _has_a_life(structure, stress)
    ]


def use_place(
    result: Fit, step: int | None = None, stress: Stress | None = None, plan: Plan | None = None
) -> Where:
    """The step, stress or mission that is given; else the use stress, if the fit reaches it.

    Failing that it is the first step or, where the stress moves, the mildest that was tested.
    """
    structure, asked = result._structure, mean_life(step=step, stress=stress, plan=plan)
    if step is not None or plan is not None:
        return {"plan": plan} if plan else {"step": asked.step}
    if asked.stress is not None:
        return {"stress": structure.checked_stress(asked.stress)}
    use, tested = structure.use_stress, structure.stresses or ()
    if use is not None and (structure.relation or tested.count(use) == 1):
        return {"stress": use}
    if tested and not _has_a_life(structure, tested[0]):
        return {"stress": _extreme_stress(result, longest=True)}
    return places_tested(result)[tested.index(use) if use in tested else 0]


def out_of_reach(result: Modelled) -> bool:
    """Whether the stress in use is one that this fit knows nothing about."""
    structure = result._structure
    return not (structure.relation or structure.use_stress in (None, *(structure.stresses or ())))


def stress_of(result: Fit, where: Where) -> Stress | None:
    """The constant stress of a place. It is None on a mission, or if the plans give none."""
    if "plan" in where:
        return None
    return place_of(result._structure, where.get("step"), where.get("stress")).stress


def by_stress(result: Fit, where: Where) -> Where:
    """A step by its stress, unless it has none or shares it."""
    structure, stress = result._structure, stress_of(result, where)
    alone = structure.relation or (structure.stresses or ()).count(stress) == 1
    return {"stress": stress} if stress is not None and alone else where


def place_name(result: Fit, where: Where) -> str:
    """Such as "at 2 V", "in step 1" or "on the duty cycle"."""
    if plan := where.get("plan"):
        return "on the duty cycle" if plan.period else "on the mission"
    return place_of(result._structure, where.get("step"), where.get("stress")).words


def extrapolation_note(result: Fit, quantity: QuantityLike) -> str:
    """What to say if the quantity is of a stress beyond those tested, or else nothing."""
    return extrapolation(result._structure, result._tested, bind(result._structure, quantity))


class Life(NamedTuple):
    """A fitted distribution, with time running smoothly through any whole cycles."""

    damage: Damage

    def cumulative_hazard(self, times: Floats, group: int = 0) -> Floats:
        return self.damage.cumulative_hazard(times, group)[0]

    def time_at(self, cumulative_hazard: Floats) -> Floats:
        return self.damage.time_at(cumulative_hazard[None])[0]

    @np.errstate(all="ignore")
    def to_paper(self, fractions: Floats) -> Floats:
        """The log of the standard quantile: against log time, the cdf is then a straight line."""
        hazard = -np.log1p(-np.clip(fractions, 1e-15, 1 - 1e-15))
        return np.log(self.damage.family.age_at(hazard, self.damage.form[0, 0]))

    @np.errstate(all="ignore")
    def from_paper(self, heights: Floats) -> Floats:
        ages = np.exp(np.asarray(heights, dtype=float))
        return -np.expm1(-self.damage.family.cumulative_hazard(ages, self.damage.form[0, 0]))


def life_on_test(result: Fit) -> Life:
    """Along every group's own history."""
    return Life(result.model._damage)


def life_at(result: Fit, where: Where) -> Life:
    """It refuses a place that the fit cannot reach, or that is too far out to compute with."""
    structure, points = result._structure, result._estimates.points
    if "plan" in where:
        return Life(structure.mission(where["plan"]).accurate_damage(points))
    place = place_of(structure, where.get("step"), where.get("stress"))
    if abs(structure.log_scales(points[0], place.design)[0]) > np.log(1e100):
        check = "Check that stress and its unit, or choose one nearer to those tested."
        why = " ".join(structure.doubts) or check
        raise EstimationError(f"The fitted life {place.words} is absurdly long or short. {why}")
    return Life(result.model.at(**where)._damage)


def usual_quantities(
    result: Fit,
    *,
    step: int | None = None,
    stress: Stress | None = None,
    plan: Plan | None = None,
    fractions: Iterable[float] = (0.01, 0.1, 0.5),
    times: Iterable[float] = (),
    rate_times: Iterable[float] = (),
) -> list[Quantity]:
    """The mean life, B-lives, reliabilities and failure rates at one place, as in `use_place`.

    At a constant stress, last comes the acceleration factor of the harshest tested stress.
    """
    where = use_place(result, step, stress, plan)
    return [
        mean_life(**where),
        *(life_quantile(fraction, **where) for fraction in fractions),
        *(reliability(time, **where) for time in times),
        *(rate_in_service(time, where) for time in rate_times),
        *([] if plan else _acceleration(result, where)),
    ]


def rate_in_service(time: float, where: Where) -> Quantity:
    """The failure rate at this age or, where the stress varies, its average up to then.

    The rate at one moment could be that of the mildest stress. A duty cycle counts whole cycles.
    """
    if not (plan := where.get("plan")):
        return failure_rate(time, **where)
    time = failure_rate(time).argument
    if plan.period:
        time = plan.period * max(math.ceil(time / plan.period - 1e-9), 1)
    return failure_rate(plan=plan._until(time))


def _acceleration(result: Fit, where: Where) -> list[Quantity]:
    structure, use = result._structure, stress_of(result, where)
    raised: Where
    if structure.relation:
        raised = {"stress": _extreme_stress(result, longest=False)}
    else:
        lives = structure.parameters.coefficients(result._estimates.points[0])
        raised = by_stress(result, places_tested(result)[lives[: structure.conditions].argmin()])
    if use is None:
        unlike = where["step"] == 1 != raised["step"] and structure.use_stress is None
        return [acceleration_factor(**raised)] * unlike
    unlike = "stress" in by_stress(result, where) and stress_of(result, raised) != use
    return [acceleration_factor(**raised, use_stress=use)] * unlike


def _has_a_life(structure: Structure, stress: Any) -> bool:
    """Under the power relation, a stress of 0 does no damage."""
    if not structure.relation:
        return True
    each = zip(structure.relation.each, structure.stress_names, strict=True)
    idle = any(law.reaches_zero and by_name(stress)[name] == 0 for law, name in each)
    return is_constant(stress) and not idle


def _extreme_stress(result: Fit, *, longest: bool) -> Stress:
    """The tested stress with the longest or the shortest life. One off a ramp is rounded."""
    structure, tested = result._structure, result._tested
    relation, flat = structure.relation, structure.history.flat
    assert relation
    stresses = tested.reached if flat else tested.stresses
    stresses = stresses[:, (stresses[[law.reaches_zero for law in relation.each]] != 0).all(axis=0)]
    lives = structure.log_scales(result._estimates.points[0], relation.design(stresses))
    values = stresses[:, lives.argmax() if longest else lives.argmin()].tolist()
    if not flat:  # inwards, so that it stays within the tested range
        values = [_inside(value, row) for value, row in zip(values, stresses, strict=True)]
    return stress_from(dict(zip(structure.stress_names, values, strict=True)))


def _inside(value: float, tested: Floats) -> float:
    least, most = tested.min(), tested.max()
    if least == most:
        return value
    step = 10.0 ** np.floor(np.log10((most - least) / 10))
    ends = np.ceil(least / step - 1e-9), np.floor(most / step + 1e-9)
    return significant(step * np.clip(np.round(value / step), *ends), 12)
