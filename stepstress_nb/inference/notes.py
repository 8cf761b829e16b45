"""What a user must be told along with a number."""

from collections.abc import Sequence

import numpy as np

from ..data.causes import named_causes
from ..data.display import format_number, with_unit
from ..data.sample import Sample
from ..models.about import knowable, sign_warnings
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
TAKEN_AS_KNOWN = "Taken as known"
CAUSES_POOLED = "Several causes of failure are pooled under one relation"
_MOST_NAMED = 4
SELDOM_ESTIMATED = (
    "Resamples from this fit so seldom have an estimate that the bootstrap would mislead. "
    'Use method="profile", or a model with fewer parameters.'
)


def model_notes(structure: Structure, samples: Sequence[Sample]) -> list[str]:
    """Those that hold with or without an estimate."""
    family, fixed, notes = structure.family, structure.parameters.fixed, []
    notes += pooled_causes(structure, samples)
    if not family.scale_family:
        unit = f" ({structure.time_unit})" if structure.time_unit else ""
        notes.append(
            f"{family.name.capitalize()} is not a scale family, so the fit depends on the time "
            f"unit{unit}: the same data in another unit give other lives."
        )
    if fixed:
        values = ", ".join(f"{name} = {format_number(value)}" for name, value in fixed.items())
        notes.append(f"{TAKEN_AS_KNOWN}: {values}. The limits allow for no error in that.")
    return [*notes, *structure.doubts, *_wrong_signs(structure)]


def _wrong_signs(structure: Structure) -> list[str]:
    """Beside an interaction, a slope's own sign says nothing."""
    relation, fixed = structure.relation, structure.parameters.fixed
    if not (relation and fixed) or relation.pair:
        return []
    laws = {name: law.name for name, law in zip(relation.stress_names, relation.each, strict=True)}
    known = knowable(structure.family.name, laws)
    return sign_warnings({each: fixed[each.name] for each in known if each.name in fixed})


def pooled_causes(structure: Structure, samples: Sequence[Sample]) -> list[str]:
    if not structure.relation or len(causes := named_causes(samples)) < 2:
        return []
    listed = ", ".join(map(repr, causes[:_MOST_NAMED]))
    if len(causes) > _MOST_NAMED:
        listed += " and others"
    return [
        f"{CAUSES_POOLED}: {listed}. Each cause has its own acceleration, so the one that rules "
        "the test may not rule in use, and the life in use can come out far too long. Analyse "
        "each cause alone, by for_cause(), and promise no more than the shortest life."
    ]


def fit_notes(estimates: Estimates, tested: Tested) -> list[str]:
    """On the fitted relation."""
    structure, point, notes = estimates.structure, estimates.points[0], []
    if not (relation := structure.relation):
        return []
    stresses, unproven = tested.reached, unproven_slopes(estimates)
    for number, name in enumerate(relation.stress_names):
        ends = np.repeat(stresses.mean(axis=1)[:, None], 2, axis=1)
        ends[number] = stresses[number].min(), stresses[number].max()
        if (slope := relation.names[number + 1]) in unproven:
            notes.append(_not_established(structure, name, slope))
        notes += too_few_levels(structure, tested, number)
        mild, harsh = structure.log_scales(point, relation.design(ends))
        if harsh > mild and (relation.pair or slope not in structure.parameters.fixed):
            notes.append(
                f"The fitted life rises with the {name or 'stress'}. Check that this is plausible."
            )
    if names := nearly_confounded(structure, stresses):
        notes.append(
            f"The stresses {names} moved almost together, so the data hardly tell their slopes "
            "apart. Test them apart, or fix one slope at a known value."
        )
    return notes


def too_few_levels(structure: Structure, tested: Tested, number: int) -> list[str]:
    """If this stress's slope is estimated, from failures at no more than two of its values."""
    relation, values = structure.relation, tested.stresses[number]
    assert relation
    name, ends = relation.stress_names[number] or "stress", (values.min(), values.max())
    if relation.names[number + 1] in structure.parameters.fixed or not np.isin(values, ends).all():
        return []
    levels = f"Two {name} levels"
    if ends[0] == ends[1] or not np.isin(tested.reached[number], ends).all():
        levels = f"Failures at only {'one' if ends[0] == ends[1] else 'two'} of the {name} levels"
    return [
        f"{levels} cannot check a relation: any relation fits them equally well, so this one "
        "must rest on what is known of the failure mechanism."
    ]


def _not_established(structure: Structure, stress: str, slope: str) -> str:
    """A rising stress and a growing age both make failures come faster as a test goes on."""
    doubt = f"do not show that the {stress or 'stress'} changes the life"
    cure = f"more failures at a second {stress or 'stress'}"
    if (
        structure.history.groups.longest > 1
        and structure.family.shape_name in structure.parameters.free
    ):
        doubt = "cannot tell acceleration from wear-out"
        cure = "a second profile" if structure.profiles == 1 else "profiles that differ more"
    return (
        f"{NOT_ESTABLISHED} These data {doubt}: the 95% interval of {slope} holds 0, so life at "
        f"another {stress or 'stress'} is hardly known. Give a known value with "
        f"fixed={{{slope!r}: ...}} or a prior in posterior(), or test {cure}."
    )


def extrapolation(structure: Structure, tested: Tested, target: Target) -> str:
    """It is judged from the stresses at which units failed."""
    relation = structure.relation
    if not relation or target.stresses is None:
        return ""
    beyond, reached = [], []
    for number, (name, unit) in enumerate(zip(relation.stress_names, relation.units, strict=True)):
        values, asked = tested.stresses[number], target.stresses[number]
        if asked.min() < values.min() or asked.max() > values.max():
            beyond.append(_range_words(name, unit, values.min(), values.max()))
            reached.append(_range_words(name, unit, *tested.ranges[number]))
    if not beyond:
        return ""
    where = f"the tested stresses, {' and '.join(beyond)}"
    if reached != beyond:
        where = (
            f"the stresses at which units failed, {' and '.join(beyond)} (the test covered "
            f"{' and '.join(reached)})"
        )
    holds = "relations hold" if " and " in relation.name else "relation holds"
    return (
        f"This extrapolates beyond {where}; the limits assume that the {relation.name} {holds} "
        "there."
    )


def _range_words(name: str, unit: str | None, least: float, most: float) -> str:
    start = f"{format_number(least)} to " if least < most else ""
    return f"{name} {start}{with_unit(most, unit)}".strip()


def past_the_estimate(limits: tuple[float, float], estimate: float, method: str) -> list[str]:
    """If a limit lies on the wrong side of the estimate, by more than rounding."""
    slack = 1e-9 * abs(estimate)
    if not (limits[0] > estimate + slack or limits[1] < estimate - slack):
        return []
    side = "lower limit lies above" if limits[0] > estimate else "upper limit lies below"
    return [
        f"The {side} the estimate. The {method} method can do that at a low level or with very "
        "few failures, so for a limit with a margin, raise the level or use confidence_bound()."
    ]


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
    notes = [method.caution, target.caution]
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
