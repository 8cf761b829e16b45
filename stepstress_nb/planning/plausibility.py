"""Planning values and lengths of test that cannot be right, or seldom are.

A slip of unit or sign in one number gives a plan that is optimal and useless. What no product can
have is refused. What is only unlikely gets a note.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from ..data.errors import DataError
from ..data.files.words import unit_size
from ..data.plan import Plan
from ..data.wording import amount, number
from ..models.about import Knowable, knowable_in, sign_warnings
from ..models.model import Model
from ..models.relations import TO_EV

_YEAR = 365.25 * 86_400
# By what a unit of time measures, in seconds or cycles: the least and the most.
_USUAL_LENGTH = {"s": (60, 10 * _YEAR)}
_POSSIBLE_LENGTH = {"s": (1e-3, 1000 * _YEAR), "cycles": (1, np.inf)}
# A rate of 0.001 FIT is a mean life of 1e8 years.
_USUAL_LIFE = {"s": (60, 1e9 * _YEAR), "cycles": (1, np.inf)}
# 1 eV gives 6e5 between 25 and 175 °C.
_MOST_ACCELERATION = 1e6
# A test is far too long for its lives if under this share is left after this share of it.
_SMALL_SHARE = 0.01


def require_plausible(model: Model) -> None:
    """Refuse an activation energy that cannot be in eV."""
    relation = model._structure.relation
    for each, slope in _slopes(model):
        if relation and relation.doubts({each.name: slope}):
            raise DataError(
                f"The {each.words} is {number(slope)}, which is too large to be in eV, as it must "
                f"be. {TO_EV} If it comes from lives at two stresses, check those."
            )


def require_runnable(plan: Plan) -> None:
    """Refuse a length that was found, if no lab could run it."""
    if side := _beyond(plan._end, plan.time_unit, _POSSIBLE_LENGTH):
        remedy = "fewer units or a milder" if side == "short" else "more units or a harsher"
        raise DataError(
            f"The test would be too {side} for any lab to run. Check the life, the slopes and "
            f"their units. If they are right, test {remedy} stress."
        )


def doubts(model: Model) -> list[str]:
    """What is unlikely in these planning values, and in the length of their test."""
    return [*_of_acceleration(model), *_of_life(model), *_of_length(model)]


@contextmanager
def explaining(model: Model, *, lives: bool = True) -> Iterator[None]:
    """Put the doubts before a refusal, since they are its likeliest cause.

    Without `lives`, only the model's slopes are meant.
    """
    try:
        yield
    except DataError as error:
        said = [*_of_acceleration(model), *(_of_life(model) if lives else ())]
        if not (new := [each for each in said if each not in str(error)]):
            raise
        raise DataError(" ".join([*new, str(error)])) from None


def _slopes(model: Model) -> Iterator[tuple[Knowable, float]]:
    """With an interaction, each is taken in the middle of the other stress's range."""
    structure = model._structure
    if relation := structure.relation:
        coefficients = structure.parameters.coefficients(model._point)
        slopes = coefficients[1 : len(relation.each) + 1] / relation.spread
        yield from zip(knowable_in(model), slopes.tolist(), strict=False)


def _log_life_in_use(model: Model) -> float | None:
    structure = model._structure
    if not structure.relation or structure.use_stress is None:
        return None
    try:
        design = structure.at_stresses([structure.use_stress])
    except DataError:  # Only a quantity in use needs that stress, and it says what is wrong.
        return None
    return float(structure.log_scales(model._point, design)[0])


def _of_acceleration(model: Model) -> Iterator[str]:
    structure, slopes = model._structure, list(_slopes(model))
    yield from sign_warnings(dict(slopes))
    if structure.relation and (in_use := _log_life_in_use(model)) is not None:
        design = structure.relation.design(structure.history.outline())
        gain = in_use - structure.log_scales(model._point, design).min()
        if abs(gain) > np.log(_MOST_ACCELERATION):
            yield (
                f"Life in use is over {number(_MOST_ACCELERATION)} times as "
                f"{'long' if gain > 0 else 'short'} as at the harshest stress of the test, which "
                f"is seldom true. Check the {' and the '.join(each.words for each, _ in slopes)}, "
                "the stresses and their units."
            )


def _of_life(model: Model) -> Iterator[str]:
    if (in_use := _log_life_in_use(model)) is not None:
        life, unit = float(np.exp(min(in_use, 700))), model.plan.time_unit
        if side := _beyond(life, unit, _USUAL_LIFE):
            yield (
                f"A typical life in use would be {amount(life, unit, 2)}, which is too {side} to "
                "be likely. Check the life and its unit."
            )


def _of_length(model: Model) -> Iterator[str]:
    for end in dict.fromkeys(plan.end_time for plan in model._structure.plans):
        if end and (side := _beyond(end, model.plan.time_unit, _USUAL_LENGTH)):
            yield (
                f"A test of {amount(end, model.plan.time_unit)} is unusually {side}. Check the "
                "planning values, and the unit of time."
            )
    end, stop = model.plan.end_time, model.plan.stop_at_failure
    if end and not stop and model.sf(_SMALL_SHARE * end) < _SMALL_SHARE:
        yield (
            f"With this life, nearly every unit fails in the first {_SMALL_SHARE:.0%} of the "
            "test. Check the life and its unit, or shorten the test."
        )


def _beyond(time: float, unit: str | None, limits: Mapping[str, tuple[float, float]]) -> str:
    """Whether a time is "short" or "long" beyond the limits. In an unknown unit it is neither."""
    kind, size = unit_size(unit or "") or ("", 1)
    least, most = limits.get(kind, (0, np.inf))
    return "short" if time * size < least else "long" if time * size > most else ""
