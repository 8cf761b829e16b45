"""Life against one stress: the fitted line with its limits, and each tested stress alone."""

from typing import NamedTuple

import numpy as np

from ..data import checks
from ..data.checks import Floats
from ..data.errors import DataError, EstimationError
from ..data.stresses import Stress, by_name
from ..models.binding import bind
from ..models.quantities import Quantity, life_quantile, mean_life
from .confidence import Band, Confidence
from .diagnostics.refits import without_relation
from .fit_result import Fit
from .life import (
    StressAxis,
    Where,
    life_at,
    places_tested,
    stress_axes,
    stress_from,
    stress_of,
    use_place,
    use_stress,
)

_POINTS = 17


class LifeLine(NamedTuple):
    #: The stress along x, or None if x counts the steps.
    axis: StressAxis | None
    x: Floats
    band: Band
    #: The stress to mark, and the values at which the other stresses are held.
    chosen: float | None
    held: dict[str, float]
    #: x and the life of each tested stress, from a fit with no relation.
    alone: tuple[Floats, Floats]


def life_line(
    result: Fit,
    confidence: Confidence,
    stress: Stress | None,
    fraction: float | None,
    stress_name: str | None,
) -> LifeLine:
    """Life is the time by which `fraction` fail, or with None the mean.

    Under a relation, the other stresses are held at `stress` or at their use values, and the life
    of each tested stress is carried there by the fitted relation. With no relation, there is a
    point for each step.
    """

    def life(where: Where) -> Quantity:
        return mean_life(**where) if fraction is None else life_quantile(fraction, **where)

    where, axes = use_place(result, stress=stress), stress_axes(result)
    life_at(result, where)
    axis = _axis(axes, stress_name)
    name = axis.name if axis else ""
    marked = use_stress(result) if stress is None else where["stress"]
    chosen = by_name(marked).get(name) if axis else None
    held: dict[str, float] = {}

    def at(value: float) -> Where:
        return {"stress": stress_from(held | {name: value})}

    if axis and result.model.relation:
        held = {k: v for k, v in by_name(stress_of(result, where)).items() if k != name}
        marks = [axis.least, axis.most, *([] if chosen is None else [chosen])]
        x = np.union1d(np.linspace(min(marks), max(marks), _POINTS), marks)
        relation = result._structure.relation
        x = x[x != 0] if relation and relation.each[axes.index(axis)].reaches_zero else x
        places = list(map(at, x))
    else:
        places = places_tested(result)
        axis = None if len(axes) > 1 and "step" in places[0] else axis
        x = _along(result, places, name) if axis else np.arange(1.0, len(places) + 1)
    band = confidence.band(result, list(map(life, places)))
    if not (np.isfinite(band.estimate) & (band.estimate > 0)).all():
        raise EstimationError(
            "The fitted life is not finite at every stress, so it cannot be drawn. "
            "Ask for a life quantile, such as fraction=0.5, at a stress nearer the tested ones."
        )

    alone = np.empty(0), np.empty(0)
    if free := without_relation(result):
        own = places_tested(free)
        alone = _along(free, own, name), _estimates(free, list(map(life, own)))
        if held:
            tested = [life({"stress": stress_of(free, each)}) for each in own]
            shift = _estimates(result, [life(at(each)) for each in alone[0]])
            alone = alone[0], alone[1] * shift / _estimates(result, tested)
    return LifeLine(axis, x, band, chosen if axis else None, held, alone)


def _axis(axes: list[StressAxis], name: str | None) -> StressAxis | None:
    names = [each.name for each in axes]
    return axes[names.index(chosen_name(names, name) or "")] if names or name else None


def chosen_name(names: list[str], name: str | None) -> str | None:
    """One of a plan's stresses, by default the first."""
    if name is None:
        return names[0] if names else None
    if not any(names):
        raise DataError("The plan has no named stresses to choose from. Leave out stress_name=.")
    return checks.choice(name, "stress", names)


def _along(result: Fit, places: list[Where], name: str) -> Floats:
    return np.array([by_name(stress_of(result, each))[name] for each in places])


def _estimates(result: Fit, quantities: list[Quantity]) -> Floats:
    points = result._estimates.points
    return np.array([bind(result._structure, each).value(points)[0] for each in quantities])
