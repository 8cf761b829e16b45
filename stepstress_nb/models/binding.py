"""Turn a parameter's name or a Quantity into a Target for one structure."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..data.checks import Floats, Ints, several, show
from ..data.display import with_unit
from ..data.errors import DataError
from .damage import Exposure
from .quantities import Quantity
from .structure import Design, Structure
from .target import Target

Asked = str | Quantity


def bind(structure: Structure, asked: Asked) -> Target:
    if isinstance(asked, Quantity):
        return _QUANTITIES[asked.kind](structure, asked)
    family, levels = structure.family, range(structure.levels)
    chances = [f"p{level + 1}" for level in levels if family.discrete]
    if not isinstance(asked, str) or asked not in structure.names + chances:
        raise DataError(
            f"This model has no quantity {asked!r}. Choose from: "
            f"{', '.join(structure.names + chances)}; or use mean_life, reliability, "
            "life_quantile or acceleration_factor."
        )
    if asked in chances:
        place = _level(structure, chances.index(asked))
        target = _at_place(structure, place, lambda log_scale, _: -log_scale, _logit_failure)
        meaning = f"chance of failing in one cycle {place.words}"
        return replace(target, label=asked, meaning=meaning, scale="logit")
    if asked == family.shape_name:
        return _linear(structure, asked, family.shape_meaning, np.eye(structure.size)[-1])
    if structure.relation:
        return _coefficient(structure, asked)
    place = _level(structure, structure.names.index(asked))
    target = _at_place(structure, place, lambda log_scale, _: family.log_parameter(log_scale))
    unit = structure.time_unit or ""
    return replace(
        target,
        label=asked,
        meaning=f"{family.scale_meaning} {place.words}",
        unit=f"per {unit}" if unit and family.scale_power < 0 else unit,
        least=family.least_scale,
        uses=_uses(place.design.matrix),
    )


def as_list(asked: Asked | Iterable[Asked] | None, default: Iterable[Asked]) -> list[Asked]:
    """One quantity, several, or the default."""
    wanted = several(default if asked is None else asked)
    if not wanted:
        raise DataError("The list of quantities is empty. Name at least one.")
    return wanted


def bind_all(structure: Structure, asked: Asked | Iterable[Asked] | None) -> list[Target]:
    return [bind(structure, quantity) for quantity in as_list(asked, structure.names)]


class Place(NamedTuple):
    """One constant stress."""

    design: Design
    words: str
    level: int | None
    stresses: tuple[float, ...]


def place_of(structure: Structure, step: int | None, stress: float | None) -> Place:
    if step is not None:
        if not structure.by_step:
            raise DataError("The groups have different steps, so step= is unclear. Give stress=.")
        if step > structure.levels:
            raise DataError(f"There is no step {step}. Choose from 1 to {structure.levels}.")
        return _level(structure, step - 1)
    stress = structure.use_stress if stress is None else stress
    if stress is None:
        if structure.levels == 1:
            return _level(structure, 0)
        raise DataError("Say at which stress, with step= or stress=, or give Plan(use_stress=).")
    level = None if structure.relation else structure.level_of(stress)
    words = f"at {with_unit(stress, structure.stress_unit)}"
    return Place(structure.at_stresses([stress]), words, level, (stress,))


def _level(structure: Structure, level: int) -> Place:
    stresses = structure.stresses[level : level + 1] if structure.stresses else ()
    return Place(structure.at_levels([level]), level_words(structure, level), level, stresses)


def level_words(structure: Structure, level: int) -> str:
    if structure.by_step or not structure.stresses:
        return f"in step {level + 1}"
    return f"at {with_unit(structure.stresses[level], structure.stress_unit)}"


def _uses(matrix: Floats, shape: bool = False) -> Ints:
    used = np.abs(np.atleast_2d(matrix)).sum(axis=0) > 0
    used[-1] |= shape
    return np.flatnonzero(used)


def _at_place(
    structure: Structure,
    place: Place,
    core: Callable[[Floats, Floats], Floats],
    link: Callable[[Floats], Floats] = lambda core: core,
) -> Target:
    """An unlabelled target whose link is link(core(log scale, form))."""
    shaped = bool(structure.family.shape_name)
    uses = _uses(place.design.matrix, shaped)

    def log_scale(points: Floats) -> Floats:
        return structure.log_scales(points, place.design)[..., 0]

    if shaped:

        def of_points(points: Floats) -> Floats:
            return core(log_scale(points), structure.forms(points, points)[..., 0])

        return Target("", "", "", of_points, uses, link, stresses=place.stresses)

    # With no shape, every quantity at one stress is monotone in its life scale. Making that the
    # core lets exact and Bayesian limits of the scale carry over to all of them.
    def of_scale(values: Floats) -> Floats:
        return link(core(values, structure.forms(values, values)))

    if structure.ratio:  # the one coordinate also reaches the geometric bound, theta = 1
        return Target(
            "", "", "", lambda points: points[..., 0], uses,
            lambda values: of_scale(log_scale(values[..., None])), stresses=place.stresses,
        )  # fmt: skip
    return Target("", "", "", log_scale, uses, of_scale, level=place.level, stresses=place.stresses)


def _linear(structure: Structure, label: str, meaning: str, weights: Floats) -> Target:
    size = float(np.abs(weights).max())
    direction = weights / size
    return Target(
        label, meaning, "", lambda points: points @ direction, _uses(weights), lambda v: v * size
    )


def _coefficient(structure: Structure, name: str) -> Target:
    assert structure.relation
    weights = np.zeros(structure.size)
    if name == "slope":
        weights[1] = 1 / structure.spread
        meaning, unit = structure.relation.slope_meaning, structure.relation.slope_unit
    else:
        weights[:2] = 1, -structure.centre / structure.spread
        meaning, unit = f"constant in the {structure.relation.name} line of log life scale", ""
    target = _linear(structure, name, meaning, weights)
    return replace(target, unit=unit, scale="plain", least=-np.inf)


def _logit_failure(log_cumulative_hazard: Floats) -> Floats:
    total = np.exp(log_cumulative_hazard)
    return np.where(total < 1e-300, log_cumulative_hazard, total + np.log(-np.expm1(-total)))


def _logit_survival(log_cumulative_hazard: Floats) -> Floats:
    return -_logit_failure(log_cumulative_hazard)


def _mean_life(structure: Structure, asked: Quantity) -> Target:
    place = place_of(structure, asked.step, asked.stress)
    return replace(
        _at_place(structure, place, structure.family.log_mean),
        label=f"mean life {place.words}",
        meaning="mean time to failure at that constant stress",
        unit=structure.time_unit or "",
        least=structure.family.least_scale,
    )


def _life_quantile(structure: Structure, asked: Quantity) -> Target:
    family, place = structure.family, place_of(structure, asked.step, asked.stress)
    fraction = asked.argument or 0.0

    def log_life(log_scale: Floats, form: Floats) -> Floats:
        return log_scale + np.log(family.age_at(np.full_like(form, -np.log1p(-fraction)), form))

    return replace(
        _at_place(structure, place, log_life),
        label=f"B{show(100 * fraction)} life {place.words}",
        meaning=f"time by which {show(100 * fraction)}% fail",
        unit=structure.time_unit or "",
        least=family.least_scale,
        whole=family.discrete,
    )


def _reliability(structure: Structure, asked: Quantity) -> Target:
    family, given = structure.family, asked.argument or 0.0
    time = np.floor(given) if family.discrete else given
    if mission := asked.plan:
        design, words = structure.for_plan(mission), "on the mission"

        def on_mission(points: Floats) -> Floats:
            exposure = Exposure(structure, points.reshape(-1, structure.size), mission, design)
            value = family.log_cumulative_hazard(*exposure.ages(np.array([time])))
            return value.reshape(points.shape[:-1])

        steps = int(mission._step_of(time)) + 1
        uses = _uses(design.matrix[:steps], bool(family.shape_name))
        stresses = (mission.stresses or ())[:steps]
        target = Target("", "", "", on_mission, uses, _logit_survival, stresses=stresses)
    else:
        place = place_of(structure, asked.step, asked.stress)

        def log_hazard(log_scale: Floats, form: Floats) -> Floats:
            return family.log_cumulative_hazard(time * np.exp(-log_scale), form)

        target, words = _at_place(structure, place, log_hazard, _logit_survival), place.words
    if time == 0:  # certain, whatever the model
        target = replace(target, link=lambda core: np.full_like(core, np.inf), least=1.0)
    return replace(
        target,
        label=f"reliability at {with_unit(given, structure.time_unit)} {words}",
        meaning="chance that a new unit outlives that time",
        scale="logit",
    )


def _acceleration_factor(structure: Structure, asked: Quantity) -> Target:
    raised = place_of(structure, asked.step, asked.stress)
    first_step = asked.argument is None and structure.use_stress is None
    use = _level(structure, 0) if first_step else place_of(structure, None, asked.argument)

    def log_factor(points: Floats) -> Floats:
        slow, fast = (structure.log_scales(points, place.design) for place in (use, raised))
        return (slow - fast)[..., 0]

    return Target(
        f"acceleration factor {raised.words}",
        f"life scale {use.words} over life scale {raised.words}",
        "",
        log_factor,
        _uses(np.vstack([use.design.matrix, raised.design.matrix])),
        stresses=use.stresses + raised.stresses,
    )


_QUANTITIES: dict[str, Callable[[Structure, Quantity], Target]] = {
    "mean_life": _mean_life,
    "life_quantile": _life_quantile,
    "reliability": _reliability,
    "acceleration_factor": _acceleration_factor,
}
