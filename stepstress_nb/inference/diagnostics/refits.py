"""A fit's data under other models: other families, and a life of its own at each stress."""

from functools import lru_cache
from typing import Any

import pandas as pd
from scipy.special import chdtrc

from ...data.errors import DataError, EstimationError
from ...data.sample import Sample
from ...models.families import FAMILIES
from ..fit import fit
from ..fit_result import Fit
from ..results import HypothesisTest, Table
from .comparison import compare

# The Hessian of a fit with no relation takes lives² × rows operations, and lives × rows floats.
_MOST_OPERATIONS, _MOST_FLOATS = 5e8, 5e6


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
    """The same model with a life of its own at each stress that saw a failure, if there is one.

    Where no unit failed from some step to the end of a group's test, that life would be
    infinite, and would add nothing to the likelihood. So those steps are left out.
    """
    found = _separate_lives(result)
    return found if isinstance(found, Fit) else None


def relation_test(result: Fit) -> HypothesisTest | None:
    """The likelihood-ratio test of the relation against `without_relation`, if there is one."""
    free, relation = without_relation(result), result._structure.relation
    if not (free and relation) or (spare := _spare(result)) < 1 or _too_sparse(result):
        return None
    statistic = max(2 * (free.loglik - result.loglik), 0.0)
    known = " with its known values" * any(name in result.fixed for name in relation.names)
    return HypothesisTest(
        statistic,
        float(chdtrc(spare, statistic)),
        f"Likelihood-ratio test of the {relation.name} relation{known} against a separate life "
        "at each step",
        ("It checks the relation within the tested stresses only.",),
    )


def why_untested(result: Fit) -> str:
    """Why `relation_test` gives nothing, or "" if it does or there is no relation."""
    relation = result._structure.relation
    if not relation or relation_test(result):
        return ""
    found = _separate_lives(result)
    why = "there are too few failures at each stress"
    if isinstance(found, str):
        why = found
    elif _spare(result) < 1:
        why = "it has as many parameters as there are tested stresses, so it fits them exactly"
    return f"The {relation.name} relation is not tested: {why}."


@lru_cache(maxsize=1)
def _separate_lives(result: Fit) -> Fit | str:
    """The fit, or why there is none."""
    structure = result._structure
    if not structure.relation or not structure.history.flat:
        return "a stress that moves has no life of its own to compare it with"
    failing = {
        each.plan._stress_in(step)
        for each in result.samples
        for step in each.failures.nonzero()[0].tolist()
    }
    lives = structure.conditions
    rows = structure.history.start.size + sum(each.times.size for each in result.samples)
    if lives > 20 and (lives**2 * rows > _MOST_OPERATIONS or lives * rows > _MOST_FLOATS):
        return f"a separate life at each of {lives:,} stresses would take too long to fit"
    shape = {name: v for name, v in result.fixed.items() if name == structure.family.shape_name}
    try:
        samples = filter(None, (_until_last_failing(each, failing) for each in result.samples))
        return fit(samples, structure.family.name, fixed=shape, damage=structure.rule.name)
    except (DataError, EstimationError):
        return "that needs a separate life at each step to compare it with, and so more failures"


def _until_last_failing(sample: Sample, failing: set[Any]) -> Sample | None:
    plan = sample.plan
    kept = [step for step in range(_steps_reached(sample)) if plan._stress_in(step) in failing]
    if not kept or plan.period or kept[-1] + 1 == plan.steps:
        return sample if kept else None
    end = float(plan.ends[kept[-1]])
    if plan.inspection_times and end not in plan.inspection_times:
        # No unit failed later, so each was working then too.
        sample = sample._with(plan=plan.replace(inspection_times=None), after=sample.after)
    return sample.censor_at(end)


def _steps_reached(sample: Sample) -> int:
    plan = sample.plan
    return plan.steps if plan.period else int(plan._step_of(sample.times[-1])) + 1


def _spare(result: Fit) -> int:
    """The degrees of freedom: the stresses that were reached, less the relation's parameters."""
    reached = {
        each.plan._stress_in(step)
        for each in result.samples
        for step in range(_steps_reached(each))
    }
    return len(reached) - result._structure.parameters.scales


def _too_sparse(result: Fit) -> bool:
    """With d degrees of freedom and r failures, the statistic is too large by about d² / 2r.

    Over many stresses that passes a quarter of its standard deviation, and true relations fail.
    """
    spare = _spare(result)
    return bool(spare**2 / (2 * result._data.failures[0]) > max((2 * spare) ** 0.5 / 4, 1))
