"""What the other families and damage rules make of the same data."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...data.checks import show
from ...data.display import significant, with_unit
from ...data.errors import DataError
from ...models.binding import QuantityLike, bind
from ...models.damage import DAMAGE_RULES
from ...models.families import FAMILIES
from ...models.observations import Observations
from ...models.quantities import life_quantile
from ...models.structure import Structure
from ..intervals.base import Limits
from ..intervals.methods import METHODS
from ..likelihood.batch_fit import Estimates, estimate
from ..results import Interval, fit_per_rate

#: Models within this of a fit's own AIC, or better than it, fit as well.
EQUALLY_WELL = 2.0
# Answers further apart than this factor disagree widely.
_WIDELY = 3.0
# Seven more fits are not made unasked for a test with more times and quadrature values than this.
_MOST_VALUES = 200_000

MODELS_DISAGREE = "The answer depends on the choice of model."


def rival_fits(own: Estimates, data: Observations) -> list[Estimates]:
    """The fit itself, then each other scale family and damage rule that has an estimate.

    They keep its relation and its known values. A known shape or life belongs to one family, so
    then only the damage rule varies.
    """
    found = (estimate(structure, own.experiment, data) for structure in _others(own.structure))
    return [own, *(each for each in found if each.exists[0])]


def rivals(fits: list[Estimates], quantity: QuantityLike) -> pd.DataFrame:
    """Columns family, damage, delta_aic (from the first fit), fits_as_well and estimate."""
    rows = []
    for each in fits:
        structure = each.structure
        try:
            value = bind(structure, quantity).value(each.points)[0]
        except DataError:  # a parameter that this family lacks, or a mission that its rule refuses
            continue
        aic = 2 * structure.size - 2 * each.loglik[0]
        rows.append((structure.family.name, structure.rule.name, aic, value))
    table = pd.DataFrame(rows, columns=["family", "damage", "delta_aic", "estimate"])
    table["delta_aic"] -= table["delta_aic"][0]
    table.insert(3, "fits_as_well", table["delta_aic"] <= EQUALLY_WELL)
    return table


def worth_asking(own: Estimates, data: Observations) -> bool:
    """Models that fit alike part where a relation carries them to another stress."""
    structure = own.structure
    values = structure.own.cost + 10 * sum(rows.time.size for rows in data.kinds)
    return bool(structure.relation) and values <= _MOST_VALUES


def disagreement(fits: list[Estimates]) -> list[str]:
    """A note if models that fit as well put B10 at the stress in use far apart."""
    b10 = life_quantile(0.1)

    def bound(fit: Estimates) -> Interval:
        target = bind(fit.structure, b10)
        low = Limits(fit, [target])(0, METHODS["profile"], (0.05, 0.0))[0][0]
        return Interval(low, np.inf, "profile", 0.95, "lower", target.label, target.unit)

    return disagreement_in(fits, b10, bound)


def disagreement_in(
    fits: list[Estimates], life: QuantityLike, bound: Callable[[Estimates], Interval]
) -> list[str]:
    """A note with each model's `bound`, if those that fit as well put this life far apart."""
    own, table = fits[0].structure, rivals(fits, life)
    target, table = bind(own, life), table[table["fits_as_well"]].sort_values("estimate")
    if not table["estimate"].iloc[-1] > _WIDELY * table["estimate"].iloc[0]:
        return []
    names = list(table["family"])
    if table["damage"].nunique() > 1:
        names = list(table["family"] + ", " + table["damage"])
    least, most = (
        f"{with_unit(significant(table['estimate'].iloc[j], 3), target.unit)} ({names[j]})"
        for j in (0, -1)
    )
    by_model = {(each.structure.family.name, each.structure.rule.name): each for each in fits}
    bounds = [bound(by_model[row.family, row.damage]) for row in table.itertuples()]
    cures = ["choose the model from what is known of the failure mechanism"]
    if not set(own.names[1 : own.parameters.width]) & set(own.parameters.free):
        cures.append("test until more units fail")
    elif own.profiles == 1:
        cures += ["give a known slope", "test a second profile nearer to the stress in use"]
    else:
        cures += ["give a known slope", "test until more units fail at the mildest stress"]
    return [
        f"{MODELS_DISAGREE} Models that fit these data as well put the {target.label} anywhere "
        f"from {least} to {most}, and one model's limits do not allow for that. "
        f"They have {listed_bounds(bounds, names)}. Promise only the most cautious of these, "
        f"{', '.join(cures[:-1])}, or {cures[-1]}."
    ]


def listed_bounds(bounds: Sequence[Interval], names: Sequence[str]) -> str:
    """Each bound and whose it is, the most cautious first, as the object of a sentence."""
    first, lower = bounds[0], bounds[0].side == "lower"
    if not lower and fit_per_rate(first.unit):
        bounds = [each.in_fit() for each in bounds]
    values = [each.low if lower else each.high for each in bounds]
    said = []
    for value, name in sorted(zip(values, names, strict=True), reverse=not lower):
        # A reliability near 1 needs three digits of its distance from 1.
        near_one = not bounds[0].unit and 0.9 < value < 1
        rounded = 1 - significant(1 - value, 2) if near_one else significant(value, 3)
        said.append(
            f"{with_unit(rounded, bounds[0].unit) if 0 < value < np.inf else 'none'} ({name})"
        )
    label = first.quantity.partition(" from the cause ")[0]
    return (
        f"these {show(100 * first.level)}% {first.side} bounds on the {label}: "
        f"{', '.join(said[:-1])} and {said[-1]}"
    )


def _others(own: Structure) -> Iterator[Structure]:
    known = set(own.parameters.fixed) - set(own.relation.names[1:] if own.relation else ())
    names = [name for name, each in FAMILIES.items() if each.scale_family and not each.discrete]
    changes = own.history.groups.longest > 1
    for name in [own.family.name] if known or own.family.discrete else names:
        # With no change of stress, or a constant hazard, the rules are one and the same.
        ages = FAMILIES[name].shape_name or not FAMILIES[name].scale_family
        for rule in DAMAGE_RULES if changes and ages else [own.rule.name]:
            if (name, rule) != (own.family.name, own.rule.name):
                options: dict[str, Any] = own.options | {"damage": rule}
                try:
                    yield Structure(name, own.plans, **options)
                except DataError:  # the rule does not cover this history
                    continue
