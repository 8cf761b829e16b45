"""What pictures, panels and the report may ask of a model, a fit or a posterior.

They go through these functions, and so need to know neither a result's insides nor its family.
"""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from ..data import checks
from ..data.files.words import stress_unit
from ..data.plan import Plan
from ..data.stresses import by_name
from .binding import Quantities, QuantityLike, as_list, bind
from .families import FAMILIES
from .model import Model, describe
from .relations import RELATIONS, Relation
from .structure import Structure

_SHAPES = {"shape": "shape, β", "sigma": "sigma, σ"}


class Modelled(Protocol):
    """A model, a fit or a posterior."""

    @property
    def _structure(self) -> Structure: ...


class Wording(NamedTuple):
    """How a quantity is shown, and the least value that it can take."""

    label: str
    unit: str
    meaning: str
    least: float


def wording(subject: Modelled, quantity: QuantityLike) -> Wording:
    """It refuses a quantity that the subject does not have, or cannot reach."""
    target = bind(subject._structure, quantity)
    return Wording(target.label, target.unit, target.meaning, target.least)


def by_label(subject: Modelled, quantities: Quantities | None) -> dict[str, QuantityLike]:
    """The quantities, by default the parameters, under their names in tables."""
    wanted = as_list(quantities, subject._structure.names)
    return {wording(subject, each).label: each for each in wanted}


def named_quantities(subject: Modelled) -> list[str]:
    """The parameters and, in whole cycles, each step's chance of failing in one."""
    structure = subject._structure
    chances = range(structure.conditions if structure.family.discrete else 0)
    return [*structure.names, *(f"p{step + 1}" for step in chances)]


def title_of(subject: Modelled, noun: str) -> str:
    """Such as "Weibull fit with the arrhenius relation"."""
    return describe(subject._structure, noun)


def in_cycles(subject: Modelled) -> bool:
    """Whether time is counted in whole cycles."""
    return subject._structure.family.discrete


def time_unit(subject: Modelled) -> str | None:
    return subject._structure.time_unit


def axis_unit(subject: Modelled) -> str | None:
    """The time unit, which for whole cycles goes without saying in a plan."""
    return time_unit(subject) or ("cycles" if in_cycles(subject) else None)


def shared_steps(subject: Modelled) -> int:
    """The number of steps, or 0 if the groups do not go through the same ones."""
    return subject._structure.conditions if subject._structure.by_step else 0


def continuous_families() -> list[str]:
    return [name for name, family in FAMILIES.items() if not family.discrete]


def checked_point(subject: Modelled, params: Mapping[str, float]) -> list[float]:
    """Values for all the parameters, in their order."""
    return list(subject._structure.parameters.checked(params).values())


def checked_units(model: Model, n: int) -> int:
    """A number of units with which the model's plan can be run."""
    return model._scheme(n).n


def is_life_scale(model: Model, name: str) -> bool:
    """Whether a parameter is that of one step's life, and not a shape or part of a relation."""
    return name in model._structure.parameters.scale_names


def change_for_e_fold(model: Model, name: str) -> float:
    """The change in an intercept or a slope that makes some tested life e times as long."""
    relation = model._structure.relation
    assert relation
    reach = np.abs(relation.centre) + relation.spread
    sizes = [1.0, *reach, reach[list(relation.pair)].prod()]
    return float(1 / sizes[relation.names.index(name)])


def likely_relations(plan: Plan) -> dict[str, str]:
    """For each stress, Arrhenius if its unit is a temperature's, and otherwise the power law."""
    units = {name: by_name(plan.stress_unit).get(name) or "" for name in by_name(plan.stresses)}
    thermal = ("K", "C", "F")
    return {
        n: "arrhenius" if stress_unit(unit) in thermal else "power" for n, unit in units.items()
    }


def parameter_words(subject: Modelled, name: str) -> str:
    """A parameter by the name that engineers know it by, such as "activation energy"."""
    structure = subject._structure
    relation = structure.relation
    if not relation or name not in relation.names[1:]:
        return _SHAPES.get(name, name)
    number = relation.names.index(name) - 1
    if number == len(relation.each):
        return "interaction"
    law, stress = relation.each[number], relation.stress_names[number]
    return f"{_slope_words(law)} of {stress}" if len(relation.each) > 1 else _slope_words(law)


def _slope_words(law: Relation) -> str:
    return "activation energy" if law.thermal else "exponent" if law.reaches_zero else "slope"


class Knowable(NamedTuple):
    """A parameter that a handbook or an earlier test may give."""

    name: str
    #: Values of one kind mean the same, whatever the rest of the model is.
    kind: str
    words: str
    unit: str = ""
    #: The sign with which life falls as the stress rises; 0 for a shape.
    sign: int = 0


def knowable(family: str, relations: Mapping[str, str]) -> list[Knowable]:
    """The slope of each stress's relation, and the family's shape if it has one."""
    found = []
    for stress, name in relations.items():
        law = RELATIONS[checks.choice(name, "relation", RELATIONS)]
        words = _slope_words(law)
        kind = f"{name} slope" if words == "slope" else words
        words += f" of {stress}" * (len(relations) > 1)
        sign = int(np.sign(law.x(np.array(1.0)) - law.x(np.array(2.0))))
        slope = f"slope_{stress}" if stress else "slope"
        found.append(Knowable(slope, kind, words, law.slope_unit, sign))
    if shape := FAMILIES[checks.choice(family, "family", FAMILIES)].shape_name:
        found.append(Knowable(shape, f"{family.capitalize()} {shape}", _SHAPES.get(shape, shape)))
    return found


def knowable_in(subject: Modelled) -> list[Knowable]:
    """As `knowable`, for the subject's own family and relations."""
    structure = subject._structure
    relation = structure.relation
    laws = zip(relation.stress_names, relation.each, strict=True) if relation else ()
    return knowable(structure.family.name, {stress: law.name for stress, law in laws})


def sign_warnings(values: Mapping[Knowable, float]) -> list[str]:
    return [
        f"With this {each.words}, life rises with the stress. Check its sign."
        for each, value in values.items()
        if value * each.sign < 0
    ]


def in_words(text: str, parameters: Iterable[Knowable]) -> str:
    """A plain note with each slope by the name that engineers use, such as "activation energy"."""
    for each in (each for each in parameters if each.sign):
        spelt = f"{each.name.removeprefix('slope_').replace('_', ' ')} slope"
        name = "slope" if each.name == "slope" else spelt
        text = re.sub(rf"\b(of|about) (?={re.escape(name)}\b)", r"\1 the ", text)
        text = each.words.join(re.split(rf"\b{re.escape(name)}\b", text))
    return text


def constant_rate_family() -> str:
    return "exponential"
