"""Turn a parameter's name or a Quantity into a Target for one structure."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..data.checks import Floats, several, show
from ..data.display import with_unit
from ..data.errors import DataError
from ..data.plan import Plan
from ..data.stresses import Stress, in_words
from . import missions
from .damage import Ages
from .families import Exponential
from .quantities import Quantity
from .relations import Design
from .structure import Course, Structure, require_whole
from .target import Target

#: A Quantity, or the name of a parameter.
QuantityLike = str | Quantity
Quantities = QuantityLike | Iterable[QuantityLike]


def bind(structure: Structure, asked: QuantityLike) -> Target:
    if isinstance(asked, Quantity):
        return _QUANTITIES[asked.kind](structure, asked)
    family, parameters = structure.family, structure.parameters
    chances = [f"p{j + 1}" for j in range(structure.conditions if family.discrete else 0)]
    if not isinstance(asked, str) or asked not in structure.names + chances:
        raise DataError(
            f"This model has no quantity {asked!r}. Choose from: "
            f"{', '.join(structure.names + chances)}; or use mean_life, reliability, "
            "life_quantile, failure_rate or acceleration_factor."
        )
    if asked in chances:
        place = _condition(structure, chances.index(asked))
        target = _at_place(structure, place, lambda log_scale, _: -log_scale, _logit_failure)
        meaning = f"chance of failing in one cycle {place.words}"
        return replace(target, label=asked, meaning=meaning, scale="logit")
    if asked == family.shape_name:
        return _linear(structure, asked, family.shape_meaning)
    if structure.relation:
        meaning, unit = structure.relation.meaning(asked)
        return replace(_linear(structure, asked, meaning), unit=unit, scale="plain", least=-np.inf)
    place = _condition(structure, structure.names.index(asked))
    target = _at_place(structure, place, lambda log_scale, _: family.log_parameter(log_scale))
    unit = structure.time_unit or ""
    return replace(
        target,
        label=asked,
        meaning=f"{family.scale_meaning} {place.words}",
        unit=f"per {unit}" if unit and family.scale_power < 0 else unit,
        least=family.least_scale,
        uses=parameters.uses(place.design.matrix),
    )


def as_list(asked: Quantities | None, default: Iterable[QuantityLike]) -> list[QuantityLike]:
    """One quantity, several, or the default."""
    wanted = several(default if asked is None else asked)
    if not wanted:
        raise DataError("The list of quantities is empty. Name at least one.")
    return wanted


def bind_all(structure: Structure, asked: Quantities | None) -> list[Target]:
    return [bind(structure, quantity) for quantity in as_list(asked, structure.names)]


class Place(NamedTuple):
    """One constant stress, which is None if the plans give none."""

    design: Design
    words: str
    condition: int | None
    stress: Any


def place_of(structure: Structure, step: int | None, stress: Stress | None) -> Place:
    if step is not None:
        if not structure.by_step:
            raise DataError("The groups have different steps, so step= is unclear. Give stress=.")
        if step > structure.conditions:
            raise DataError(f"There is no step {step}. Choose from 1 to {structure.conditions}.")
        return _condition(structure, step - 1)
    stress = structure.use_stress if stress is None else structure.checked_stress(stress)
    if stress is None:
        if structure.conditions == 1 and structure.history.flat:
            return _condition(structure, 0)
        raise DataError("Say at which stress, with step= or stress=, or give Plan(use_stress=).")
    condition = None if structure.relation else structure.condition_of(stress)
    words = f"at {in_words(stress, structure.stress_unit)}"
    return Place(structure.at_stresses([stress]), words, condition, stress)


def _condition(structure: Structure, number: int) -> Place:
    stress = structure.stresses and structure.stresses[number]
    return Place(
        structure.at_conditions([number]), condition_words(structure, number), number, stress
    )


def condition_words(structure: Structure, number: int) -> str:
    if structure.by_step or not structure.stresses:
        return f"in step {number + 1}"
    return f"at {in_words(structure.stresses[number], structure.stress_unit)}"


def _stresses(structure: Structure, *places: Place) -> Floats | None:
    return (
        structure.stress_array([place.stress for place in places]) if structure.relation else None
    )


def _at_place(
    structure: Structure,
    place: Place,
    core: Callable[[Floats, Floats], Floats],
    link: Callable[[Floats], Floats] = lambda core: core,
) -> Target:
    """An unlabelled target whose link is link(core(log scale, form))."""
    shaped, stresses = bool(structure.family.shape_name), _stresses(structure, place)
    uses = structure.parameters.uses(place.design.matrix, shaped)

    def log_scale(points: Floats) -> Floats:
        return structure.log_scales(points, place.design)[..., 0]

    if shaped:

        def of_points(points: Floats) -> Floats:
            return core(log_scale(points), structure.forms(points, points)[..., 0])

        return Target("", "", "", of_points, uses, link, stresses=stresses)

    # With no shape, every quantity at one stress is monotone in its life scale. Making that the
    # core lets exact and Bayesian limits of the scale carry over to all of them.
    def of_scale(values: Floats) -> Floats:
        return link(core(values, structure.forms(values, values)))

    if structure.ratio and structure.size:  # this also reaches the geometric bound, theta = 1

        def of_point(values: Floats) -> Floats:
            log_scales = structure.parameters.coefficients(values[..., None])
            return of_scale(log_scales[..., place.condition])

        return Target("", "", "", lambda points: points[..., 0], uses, of_point)
    return Target(
        "", "", "", log_scale, uses, of_scale, condition=place.condition, stresses=stresses
    )


def _on_mission(
    structure: Structure,
    plan: Plan,
    core: Callable[[Course], Callable[[Floats], Floats]],
    link: Callable[[Floats], Floats] = lambda core: core,
    until: float = np.inf,
) -> Target:
    """An unlabelled target that depends on a mission up to the time `until`."""
    course = structure.mission(plan)
    history = course.history
    met = history.start < max(until, 1e-300)
    matrix, stresses = course.design.matrix[:, met], None
    if structure.relation:
        until_then = np.minimum(until - history.start[met], history.length[met])
        stresses = np.hstack(
            [history.low[:, met], history.stresses(np.flatnonzero(met), until_then)]
        )
        matrix = structure.relation.design(stresses).matrix
    uses = structure.parameters.uses(matrix, bool(structure.family.shape_name))
    stresses = None if plan in structure.plans else stresses
    target = Target("", "", "", core(course), uses, link, stresses=stresses)
    return replace(target, require_accuracy=course.require_accuracy)


def _at_time(
    structure: Structure,
    asked: Quantity,
    time: float,
    on_mission: Callable[[Ages], Floats],
    at_stress: Callable[[Floats, Floats], Floats],
    link: Callable[[Floats], Floats] = lambda core: core,
) -> tuple[Target, str]:
    if not asked.plan:
        place = place_of(structure, asked.step, asked.stress)
        return _at_place(structure, place, at_stress, link), place.words

    def core(course: Course) -> Callable[[Floats], Floats]:
        return lambda points: missions.along(
            course, points, lambda damage, _: on_mission(damage.ages(np.array([time])))
        )

    return _on_mission(structure, asked.plan, core, link, time), _mission_words(asked.plan)


def _mission_words(plan: Plan) -> str:
    return "on the duty cycle" if plan.period else "on the mission"


def _linear(structure: Structure, name: str, meaning: str) -> Target:
    parameters = structure.parameters
    weights = parameters.weights(name)
    size = float(np.abs(weights).max())
    direction = weights / size

    def core(points: Floats) -> Floats:
        return parameters.coefficients(points) @ direction

    return Target(name, meaning, "", core, parameters.uses(weights[:, None]), lambda v: v * size)


def _logit_failure(log_cumulative_hazard: Floats) -> Floats:
    total = np.exp(log_cumulative_hazard)
    return np.where(total < 1e-300, log_cumulative_hazard, total + np.log(-np.expm1(-total)))


def _logit_survival(log_cumulative_hazard: Floats) -> Floats:
    return -_logit_failure(log_cumulative_hazard)


def _mean_life(structure: Structure, asked: Quantity) -> Target:
    meaning = "mean time to failure"
    if asked.plan:
        target = _on_mission(structure, asked.plan, lambda on: partial(missions.log_mean, on))
        words = _mission_words(asked.plan)
    else:
        place = place_of(structure, asked.step, asked.stress)
        meaning += " at that constant stress"
        target, words = _at_place(structure, place, structure.family.log_mean), place.words
    return replace(
        target,
        label=f"mean life {words}",
        meaning=meaning,
        unit=structure.time_unit or "",
        least=structure.family.least_scale,
    )


def _life_quantile(structure: Structure, asked: Quantity) -> Target:
    family, fraction = structure.family, asked.argument
    hazard = -np.log1p(-fraction)

    def log_life(log_scale: Floats, form: Floats) -> Floats:
        return log_scale + np.log(family.age_at(np.full_like(form, hazard), form))

    if asked.plan:
        target = _on_mission(structure, asked.plan, lambda on: missions.LogQuantile(on, hazard))
        target, words = replace(target, kinked=True), _mission_words(asked.plan)
    else:
        place = place_of(structure, asked.step, asked.stress)
        target, words = _at_place(structure, place, log_life), place.words
    return replace(
        target,
        label=f"B{show(100 * fraction)} life {words}",
        meaning=f"time by which {show(100 * fraction)}% fail",
        unit=structure.time_unit or "",
        least=family.least_scale,
        whole=family.discrete,
    )


def _reliability(structure: Structure, asked: Quantity) -> Target:
    family = structure.family
    time = np.floor(asked.argument) if family.discrete else asked.argument

    def at_stress(log_scale: Floats, form: Floats) -> Floats:
        return family.log_cumulative_hazard(time * np.exp(-log_scale), form)

    on_mission = Ages.log_cumulative_hazard
    target, words = _at_time(structure, asked, time, on_mission, at_stress, _logit_survival)
    if time == 0:  # certain, whatever the model
        target = replace(target, link=lambda core: np.full_like(core, np.inf), least=1.0)
    return replace(
        target,
        label=f"reliability at {with_unit(asked.argument, structure.time_unit)} {words}",
        meaning="chance that a new unit outlives that time",
        survival=True,
        scale="logit",
    )


def _failure_rate(structure: Structure, asked: Quantity) -> Target:
    family, time, unit, plan = structure.family, asked.argument, structure.time_unit, asked.plan
    constant, average = isinstance(family, Exponential), time is None and plan is not None
    when, caution = "", ""
    if plan and average:
        time = plan.end_time or plan.period or np.inf
        if not (constant and plan.period and _is_multiple(time, plan.period)):
            when = f"over the first {with_unit(time, unit)} "
        if not (constant or plan.end_time):
            caution = (
                f"In the {family.name} family the rate changes with age, and this is the average "
                "over the first cycle only. Give the plan an end_time, to average over a service "
                "life."
            )
    elif time is not None:
        when = f"at {with_unit(time, unit)} "
        if plan and (plan.steps > 1 or plan._motion):
            caution = (
                "This is the rate at the stress of that one moment. For the average, ask for "
                "failure_rate(plan=...) with no time."
            )
    elif constant:
        time = 1.0
    else:
        raise DataError(
            f"In the {family.name} family the failure rate changes with age. Say at which, as in "
            "failure_rate(8760)."
        )

    def at_stress(log_scale: Floats, form: Floats) -> Floats:
        return family.log_hazard(time * np.exp(-log_scale), form) - log_scale

    def on_mission(ages: Ages) -> Floats:
        if average:
            return ages.log_cumulative_hazard() - np.log(time)
        return family.log_hazard(ages.age, ages.form) - ages.log_scale

    if family.discrete:
        require_whole([time], "the time of the failure rate")
        target, words = _at_time(structure, asked, time, on_mission, at_stress, _logit_failure)
        meaning = f"chance that a working unit fails in {'a' if average else 'that'} cycle"
        target = replace(target, meaning=meaning, scale="logit")
    else:
        target, words = _at_time(structure, asked, time, on_mission, at_stress)
        meaning = "failures per unit of time among the units still working"
        target = replace(target, meaning=meaning, unit=f"per {unit}" if unit else "")
    name = "average failure rate" if average else "failure rate"
    return replace(target, label=f"{name} {when}{words}", caution=caution)


def _is_multiple(time: float, period: float) -> bool:
    return abs(time / period - round(time / period)) < 1e-9 * time / period


def _acceleration_factor(structure: Structure, asked: Quantity) -> Target:
    raised = place_of(structure, asked.step, asked.stress)
    first_step = asked.argument is None and structure.use_stress is None
    use = _condition(structure, 0) if first_step else place_of(structure, None, asked.argument)
    gap = Design(*(slow - fast for slow, fast in zip(use.design, raised.design, strict=True)))
    return Target(
        f"acceleration factor {raised.words}",
        f"life scale {use.words} over life scale {raised.words}",
        "",
        lambda points: structure.log_scales(points, gap)[..., 0],
        # A ratio of geometric means leaves the ratio of their life scales open.
        structure.parameters.uses(
            np.abs(gap.matrix) if structure.family.discrete and structure.ratio else gap.matrix
        ),
        stresses=_stresses(structure, use, raised),
    )


_QUANTITIES: dict[str, Callable[[Structure, Quantity], Target]] = {
    "mean_life": _mean_life,
    "life_quantile": _life_quantile,
    "reliability": _reliability,
    "failure_rate": _failure_rate,
    "acceleration_factor": _acceleration_factor,
}
