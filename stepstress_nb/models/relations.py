"""Life-stress relations: the log of the life scale is linear in a function x of each stress.

    log(life scale) = intercept + sum of slope * x + offset

An interaction adds a slope times the product of two stresses' x.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import constants

from ..data import checks
from ..data.checks import Floats, show
from ..data.errors import DataError
from ..data.files.words import stress_unit
from ..data.history import History
from ..data.stresses import Named, for_each

BOLTZMANN = constants.k / constants.e  # eV per K
# For each temperature scale, its absolute zero and the size of its degree in kelvins.
_SCALES = {"K": (0.0, 1.0), "C": (-273.15, 1.0), "F": (-459.67, 5 / 9)}
# In eV. Few chemical bonds are stronger, and an energy in kJ/mol is seldom as small a number.
_MOST_ENERGY = 10
TO_EV = "Divide one in kJ/mol by 96.485, and one in kelvins (Ea / k) by 11,604.5."
NOT_IN_EV = (
    f"The known activation energy is over {_MOST_ENERGY}, which is too large to be in eV, as it "
    f"must be. {TO_EV}"
)

#: The name of a relation, or one for each of several stresses.
RelationNames = str | Mapping[str, str]
#: True for the interaction of a test's two stresses, or the names of two among more.
Interaction = bool | Sequence[str] | None


class Design(NamedTuple):
    """Log life scales as coefficients . matrix + offset. The matrix's first axis is theirs."""

    matrix: Floats
    offset: Floats

    def __call__(self, coefficients: Floats) -> Floats:
        """For a list of places, and coefficients along the last axis."""
        return coefficients[..., : len(self.matrix)] @ self.matrix + self.offset


@dataclass(frozen=True)
class Relation:
    name: str
    slope_meaning: str
    #: x in words, with the stress as {}.
    formula: str
    #: x from the stress, which for a temperature is in kelvins.
    x: Callable[[Floats], Floats]
    thermal: bool = False
    #: Whether x needs a stress above 0, and whether a moving stress may touch 0 all the same.
    positive: bool = True
    reaches_zero: bool = False
    #: The life scale has the stress to this power as a further factor.
    power: int = 0

    @property
    def slope_unit(self) -> str:
        return "eV" if self.thermal else ""

    def natural_size(self, x: float) -> float:
        """A change in x that is the same whatever the unit of stress, for a constant stress.

        Logs and temperatures in kelvins do not stretch with the unit, and neither does 0.
        """
        return 1.0 if self.thermal or self.x is _log or not x else abs(x)


def _inverse_energy(kelvins: Floats) -> Floats:
    return (1 / BOLTZMANN) / kelvins


def _log(stress: Floats) -> Floats:
    """The floor stands for 0, where no damage is done, and keeps 0 * inf out of the sums."""
    return np.log(np.maximum(stress, 1e-300))


RELATIONS = {
    relation.name: relation
    for relation in (
        Relation("arrhenius", "activation energy", "1 / (k × {})", _inverse_energy, True),
        Relation("eyring", "activation energy", "1 / (k × {})", _inverse_energy, True, power=-1),
        Relation(
            "power",
            "life is proportional to stress to this power",
            "log({})",
            _log,
            reaches_zero=True,
        ),
        Relation(
            "log-linear",
            "change in log life scale per unit of stress",
            "{}",
            np.positive,
            positive=False,
        ),
        Relation(
            "reciprocal", "change in log life scale per unit of 1 / stress", "1 / {}", np.reciprocal
        ),
    )
}


class LifeStress:
    """The relations of all the stresses of one analysis.

    The core works on *coefficients* of about unit size: the intercept and slopes of each x
    after it is moved and scaled to run from -1 to 1 over the test. A constant x is moved to 0.
    """

    def __init__(
        self,
        relation: RelationNames,
        interaction: Interaction,
        units: Mapping[str, str | None],
        history: History,
    ) -> None:
        self.stress_names, self.units = list(units), list(units.values())
        chosen = [relation] * len(units)
        if isinstance(relation, Mapping):
            chosen = list(for_each(relation, self.stress_names, "relation").values())
        self.each = [RELATIONS[checks.choice(name, "relation", RELATIONS)] for name in chosen]
        #: As `fit` takes it.
        self.given: Any = relation
        if isinstance(relation, Mapping):
            self.given = Named(dict(zip(units, chosen, strict=True)))
        self.pair = _pair(interaction, self.stress_names)
        self._scales = [self._scale(number) for number in range(len(units))]

        seen = history.outline()
        self.check(seen, moving=not history.flat or history.period is not None)
        self.centre, self.spread = np.zeros(len(units)), np.ones(len(units))
        for number, (each, values) in enumerate(zip(self.each, self.absolute(seen), strict=True)):
            x = each.x(values[values != 0] if each.reaches_zero and values.any() else values)
            least, most = x.min(), x.max()
            self.centre[number] = (most + least) / 2
            self.spread[number] = (most - least) / 2 or each.natural_size(most)

        slopes = [f"slope_{name}" if name else "slope" for name in self.stress_names]
        self.names = ["intercept", *slopes]
        if self.pair:
            self.names.append("slope_" + "_".join(self.stress_names[j] for j in self.pair))
            if self.names[-1] in slopes:
                raise DataError(f"{self.names[-1]} would name two parameters. Rename a stress.")

    @property
    def name(self) -> str:
        return " and ".join(dict.fromkeys(each.name for each in self.each))

    @property
    def interaction(self) -> tuple[str, ...] | None:
        return tuple(self.stress_names[number] for number in self.pair) or None

    @property
    def to_parameters(self) -> Floats:
        """The upper triangular matrix that turns coefficients into the intercept and slopes."""
        count, shift = len(self.each), self.centre / self.spread
        matrix = np.diag([1.0, *(1 / self.spread), *[1.0] * bool(self.pair)])
        matrix[0, 1 : count + 1] = -shift
        if self.pair:
            pair = np.array(self.pair)
            matrix[0, -1], matrix[-1, -1] = shift[pair].prod(), 1 / self.spread[pair].prod()
            matrix[pair + 1, -1] = -shift[pair[::-1]] / self.spread[pair]
        return matrix

    def meaning(self, parameter: str) -> tuple[str, str]:
        """What the intercept or a slope is, and its unit."""
        number = self.names.index(parameter) - 1
        if number < 0:
            return f"constant in the {self.name} line of log life scale", ""
        if number == len(self.each):
            return "interaction: how {}'s slope changes with {}".format(*self.interaction or ()), ""
        each, name = self.each[number], self.stress_names[number]
        return each.slope_meaning.replace("stress", name or "stress"), each.slope_unit

    def doubts(self, known: Mapping[str, float]) -> list[str]:
        """If a known activation energy looks as if it were in another unit."""
        energies = [
            abs(known.get(name, 0))
            for number, name in enumerate(self.names[1 : len(self.each) + 1])
            # Beside an interaction, a slope is that at a stress far from any that was tested.
            if self.each[number].thermal and number not in self.pair
        ]
        return [NOT_IN_EV] * (max(energies, default=0) > _MOST_ENERGY)

    def absolute(self, stresses: Floats) -> list[Floats]:
        """Each stress, with temperatures in kelvins."""
        return [
            values if scale is None else (values - scale[0]) * scale[1]
            for values, scale in zip(stresses, self._scales, strict=True)
        ]

    def design(self, stresses: Floats) -> Design:
        """For an array with a leading axis for the stresses."""
        offset = np.zeros(stresses.shape[1:])
        matrix = np.empty((len(self.names), *offset.shape))
        matrix[0] = 1
        for j, (each, values) in enumerate(zip(self.each, self.absolute(stresses), strict=True)):
            matrix[j + 1] = (each.x(values) - self.centre[j]) / self.spread[j]
            if each.power:
                offset += each.power * np.log(values)
        if self.pair:
            matrix[-1] = matrix[self.pair[0] + 1] * matrix[self.pair[1] + 1]
        return Design(matrix, offset)

    def check(self, stresses: Floats, moving: bool = False) -> None:
        """Refuse stresses at which a relation has no meaning."""
        every = zip(self.each, self.stress_names, self.units, self._scales, strict=True)
        for least, (each, name, unit, scale) in zip(stresses.min(axis=1), every, strict=True):
            if scale and least <= scale[0]:
                raise DataError(
                    f"{show(least)} {unit} is not above absolute zero. Check it and stress_unit."
                )
            touches = moving and each.reaches_zero and least == 0
            if each.positive and not scale and least <= 0 and not touches:
                raise DataError(
                    f"The {each.name} relation needs {name or 'stresses'} above 0, not "
                    f'{show(least)}. Correct it, or use relation="log-linear".'
                )

    def _scale(self, number: int) -> tuple[float, float] | None:
        if not self.each[number].thermal:
            return None
        name, unit = self.stress_names[number], self.units[number]
        scale = stress_unit(unit or "") or ""
        if scale not in _SCALES:
            other = 'use relation="power" or "log-linear"'
            if name:
                other = f'give relation as a mapping, with {name!r}: "power" or "log-linear"'
            raise DataError(
                f"A temperature relation needs the plan's stress_unit{f' for {name}' * bool(name)} "
                f'to be "K", "C" or "F", not {unit!r}. For other stresses {other}.'
            )
        return _SCALES[scale]


def _pair(interaction: Interaction, names: list[str]) -> tuple[int, ...]:
    if interaction is None or interaction is False:
        return ()
    if len(names) < 2:
        raise DataError("An interaction needs two stresses, and this test has one. Leave it out.")
    wanted = names if interaction is True else checks.several(interaction)
    if len(wanted) != 2 or wanted[0] == wanted[1] or not all(name in names for name in wanted):
        raise DataError(
            f"interaction must name two of the stresses {', '.join(names)}, as in "
            f"interaction={(names[0], names[1])!r}, not {interaction!r}."
        )
    return tuple(sorted(map(names.index, wanted)))
