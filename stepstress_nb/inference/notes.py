"""What a user must be told along with a number."""

from collections.abc import Sequence

import numpy as np

from ..data.display import format_number, with_unit
from ..models.structure import Structure
from ..models.target import Target
from .identifiability import nearly_confounded
from .intervals.base import Method, Tails
from .intervals.exact import Exact
from .likelihood.batch_fit import Estimates
from .tested import Tested, unproven_slopes

DEGENERATE = "The interval is degenerate"
NOT_ESTABLISHED = "The acceleration is not established."
FEW_FAILURES = (
    "With so few failures a profile limit can miss twice as often as its level says. "
    'Use method="calibrated" for one that holds.'
)
KNOWN = "Known, not estimated."
SELDOM_ESTIMATED = (
    "Resamples from this fit so seldom have an estimate that the bootstrap would mislead. "
    'Use method="profile", or a model with fewer parameters.'
)


def fit_notes(estimates: Estimates, tested: Tested) -> list[str]:
    structure, point, notes = estimates.structure, estimates.points[0], []
    family, relation, fixed = structure.family, structure.relation, structure.parameters.fixed
    if not family.scale_family:
        unit = f" ({structure.time_unit})" if structure.time_unit else ""
        notes.append(
            f"{family.name.capitalize()} is not a scale family, so the fit depends on the time "
            f"unit{unit}: the same data in another unit give other lives."
        )
    if fixed:
        values = ", ".join(f"{name} = {format_number(value)}" for name, value in fixed.items())
        notes.append(f"Taken as known: {values}. The limits allow for no error in that.")
    if not relation:
        return notes
    notes += structure.doubts
    stresses, unproven = tested.stresses, unproven_slopes(estimates)
    for number, name in enumerate(relation.stress_names):
        values, slope = stresses[number], relation.names[number + 1]
        ends = np.repeat(stresses.mean(axis=1)[:, None], 2, axis=1)
        ends[number] = values.min(), values.max()
        if slope in unproven:
            notes.append(_not_established(structure, name, slope))
        if slope not in fixed and ((values == ends[number, 0]) | (values == ends[number, 1])).all():
            notes.append(
                f"Two {name or 'stress'} levels cannot check a relation: any relation fits them "
                "equally well, so this one must rest on what is known of the failure mechanism."
            )
        mild, harsh = structure.log_scales(point, relation.design(ends))
        if harsh > mild:
            notes.append(
                f"The fitted life rises with the {name or 'stress'}. Check that this is plausible."
            )
    if names := nearly_confounded(structure, stresses):
        notes.append(
            f"The stresses {names} moved almost together, so the data hardly tell their slopes "
            "apart. Test them apart, or fix one slope at a known value."
        )
    return notes


def _not_established(structure: Structure, stress: str, slope: str) -> str:
    """A rising stress and a growing age both make failures come faster as a test goes on."""
    doubt = f"do not show that the {stress or 'stress'} changes the life"
    cure = f"more failures at a second {stress or 'stress'}"
    if (
        structure.history.groups.longest > 1
        and structure.family.shape_name in structure.parameters.free
    ):
        doubt, cure = "cannot tell acceleration from wear-out", "a second profile"
    return (
        f"{NOT_ESTABLISHED} These data {doubt}: the 95% interval of {slope} holds 0, so life at "
        f"another {stress or 'stress'} is hardly known. Give a known value with "
        f"fixed={{{slope!r}: ...}} or a prior in posterior(), or test {cure}."
    )


def extrapolation(structure: Structure, tested: Tested, target: Target) -> str:
    relation = structure.relation
    if not relation or target.stresses is None:
        return ""
    beyond = []
    every = zip(
        relation.stress_names, relation.units, tested.stresses, target.stresses, strict=True
    )
    for name, unit, values, asked in every:
        least, most = values.min(), values.max()
        if asked.min() < least or asked.max() > most:
            beyond.append(f"{name} {format_number(least)} to {with_unit(most, unit)}".strip())
    if not beyond:
        return ""
    holds = "relations hold" if " and " in relation.name else "relation holds"
    return (
        f"This extrapolates beyond the tested stresses, {' and '.join(beyond)}; the limits assume "
        f"that the {relation.name} {holds} there."
    )


def limit_notes(
    target: Target,
    method: Method,
    limits: tuple[float, float],
    tails: Tails,
    *,
    on_bound: bool,
    redrawn: int,
) -> list[str]:
    if not target.uses.size:
        return [KNOWN]
    if np.isnan(limits).any():
        return [
            f"The {method.name} method gives no limits here, since the estimate or its standard "
            'error is not finite. Use method="percentile", or ask for a life quantile.'
        ]
    notes = [method.caution]
    # In whole cycles, (1, 1) is a proper answer for an early quantile.
    at_one_bound = [(bound, bound) for bound in target.bounds[target.whole :]]
    if target.bounds[0] == target.bounds[1]:
        return notes if method.caution else []
    if on_bound and not method.holds_on_bound:
        notes.append(
            f"{DEGENERATE}: every unit failed on the step's first cycle, so the estimate seems "
            'to have no error. Use method="exact" or "profile".'
        )
    elif isinstance(method, Exact) and limits in at_one_bound:
        notes.append(
            f"{DEGENERATE}: the estimate is so near the edge of what this test can give that no "
            'mean puts it inside the tails at this level. Use method="profile".'
        )
    else:
        for word, limit, bound, tail in zip(
            ("lower", "upper"), limits, target.bounds, tails, strict=True
        ):
            if tail and limit == bound:
                notes.append(
                    f"The data set no {word} limit at this level: it is unbounded."
                    if np.isinf(bound)
                    else f"The {word} limit is at the bound of the quantity, {bound:g}."
                )
    if redrawn:
        notes.append(f"{redrawn} resample(s) had no estimate and were redrawn.")
    return [note for note in notes if note]


def monte_carlo(errors: Sequence[float], unit: str, resamples: int) -> list[str]:
    sizes = [
        f"{with_unit(float(f'{error:.2g}'), unit)} for the {word} limit"
        for word, error in zip(("lower", "upper"), errors, strict=True)
        if error
    ]
    said = f"From {resamples} resamples, the Monte Carlo standard error is {' and '.join(sizes)}."
    return [said] if sizes else []
