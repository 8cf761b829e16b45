"""What the other families and damage rules make of the same data."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...data.display import with_unit
from ...data.errors import DataError
from ...models.binding import QuantityLike, bind
from ...models.damage import DAMAGE_RULES
from ...models.families import FAMILIES
from ...models.observations import Observations
from ...models.quantities import life_quantile
from ...models.structure import Structure
from ..likelihood.batch_fit import Estimates, estimate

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
    """Models that fit alike part where a relation carries them to the stress in use."""
    structure = own.structure
    values = structure.own.cost + 10 * sum(rows.time.size for rows in data.kinds)
    return bool(structure.relation) and structure.use_stress is not None and values <= _MOST_VALUES


def disagreement(fits: list[Estimates]) -> list[str]:
    """A note if models that fit as well put B10 at the stress in use far apart."""
    b10 = life_quantile(0.1)
    target, table = bind(fits[0].structure, b10), rivals(fits, b10)
    table = table[table["fits_as_well"]].sort_values("estimate")
    least, most = table.iloc[0], table.iloc[-1]
    if not most["estimate"] > _WIDELY * least["estimate"]:
        return []

    def words(row: pd.Series) -> str:
        life = with_unit(float(f"{row['estimate']:.3g}"), target.unit)
        return f"{life} ({row['family']}{f', {row.damage}' * (least.damage != most.damage)})"

    return [
        f"{MODELS_DISAGREE} Models that fit these data as well put the {target.label} anywhere "
        f"from {words(least)} to {words(most)}, and one model's limits do not allow for that. "
        "Choose from what is known of the failure mechanism, give a known slope, test a second "
        "profile nearer to the stress in use, or promise the lowest."
    ]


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
