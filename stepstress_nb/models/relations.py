"""Life-stress relations: log(life scale) = intercept + slope * x + offset."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import constants

from ..data import checks
from ..data.checks import Floats, show
from ..data.errors import DataError

BOLTZMANN = constants.k / constants.e  # eV per K


@dataclass(frozen=True)
class Relation:
    name: str
    slope_meaning: str
    #: x and the offset, from stresses and their unit.
    terms: Callable[[Floats, str | None], tuple[Floats, Floats]]
    slope_unit: str = ""


def _log_linear(stress: Floats, unit: str | None) -> tuple[Floats, Floats]:
    return stress, np.zeros_like(stress)


def _power(stress: Floats, unit: str | None) -> tuple[Floats, Floats]:
    if stress.min() <= 0:
        raise DataError(
            f"The power relation needs stresses above 0, not {show(stress.min())}. "
            'Correct it, or use relation="log-linear".'
        )
    return np.log(stress), np.zeros_like(stress)


def _arrhenius(stress: Floats, unit: str | None) -> tuple[Floats, Floats]:
    return 1 / (BOLTZMANN * _kelvin(stress, unit)), np.zeros_like(stress)


def _eyring(stress: Floats, unit: str | None) -> tuple[Floats, Floats]:
    return _arrhenius(stress, unit)[0], -np.log(_kelvin(stress, unit))


def _kelvin(stress: Floats, unit: str | None) -> Floats:
    scale = (unit or "").strip().removeprefix("°").strip()
    if scale not in ("K", "C", "F"):
        raise DataError(
            f'A temperature relation needs the plan\'s stress_unit to be "K", "C" or "F", not '
            f'{unit!r}. For other stresses use relation="power" or "log-linear".'
        )
    kelvin: Floats = constants.convert_temperature(stress, scale, "K")
    if kelvin.min() <= 0:
        raise DataError(
            f"{show(stress.min())} {unit} is not above absolute zero. Check it and stress_unit."
        )
    return kelvin


RELATIONS = {
    relation.name: relation
    for relation in (
        Relation("arrhenius", "activation energy", _arrhenius, "eV"),
        Relation("eyring", "activation energy", _eyring, "eV"),
        Relation("power", "life is proportional to stress to this power", _power),
        Relation("log-linear", "change in log life scale per unit of stress", _log_linear),
    )
}


def get_relation(name: str | None) -> Relation | None:
    return None if name is None else RELATIONS[checks.choice(name, "relation", RELATIONS)]
