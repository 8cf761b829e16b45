"""A fit's data under other models: other families, and a life of its own at each stress."""

from typing import Any

import pandas as pd

from ...models.families import FAMILIES
from ..fit_result import Fit
from ..results import HypothesisTest, Table
from .comparison import compare


def options_of(result: Fit) -> dict[str, Any]:
    """The keywords with which `fit` made this result."""
    return result._structure.options


def comparable(result: Fit) -> list[str]:
    """The families whose likelihoods can be ranked on the data of this fit."""
    coarse = not any((each.failed & (each.after == each.times)).any() for each in result.samples)
    return [
        name
        for name, family in FAMILIES.items()
        if not family.discrete or (coarse and name == result.model.family)
    ]


def rank_families(result: Fit) -> pd.DataFrame:
    """`compare`, with the relation, the known values and the damage rule of this fit."""
    options, names = options_of(result), comparable(result)
    notes = []
    if options.pop("ratio"):
        notes.append("These fits give each step a life of its own, without the known ratio.")
    if result.model.family not in names:
        notes.append("Whole cycles have no density, so the exponential stands in for them.")
    table = compare(result.samples, names, **options)
    return Table.of(table, table.attrs["title"], [*table.attrs["notes"], *notes])


def better_family(result: Fit, ranking: pd.DataFrame) -> tuple[str, float] | None:
    """A family that beats the fit's own by over 2 in AIC, and by how much."""
    aic = ranking["aic"].dropna()
    # A rank that would change with the time unit is no ground for a warning.
    rivals = [name for name in aic.index if FAMILIES[name].scale_family]
    own = aic.get(result.model.family, aic.get("exponential"))
    gap = own - aic[rivals[0]] if rivals and own is not None else 0
    return (rivals[0], float(gap)) if gap > 2 else None


def without_relation(result: Fit) -> Fit | None:
    """The same model with a life of its own at each stress that saw a failure, if there is one."""
    found = result._relation_check.separate_lives
    return None if isinstance(found, str) else Fit(*found)


def relation_test(result: Fit) -> HypothesisTest | None:
    """The likelihood-ratio test of the relation against `without_relation`, if there is one."""
    return result._relation_check.test


def why_untested(result: Fit) -> str:
    """Why `relation_test` gives nothing, or "" if it does or there is no relation."""
    return result._relation_check.why_not
