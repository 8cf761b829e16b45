"""What a user must be told along with a number."""

import numpy as np

from ..data.display import with_unit
from ..data.sample import Sample
from ..models.structure import Structure
from ..models.target import Target
from .intervals.methods import Method

DEGENERATE = "The interval is degenerate"
SELDOM_ESTIMATED = (
    "Resamples from this fit so seldom have an estimate that the bootstrap would mislead. "
    'Use method="profile", or a model with fewer parameters.'
)


def tested_stresses(samples: tuple[Sample, ...]) -> list[float]:
    """The distinct stresses that some unit reached."""
    reached = (
        (sample.plan.stresses or ())[: sample.plan._step_of(sample.times[-1]) + 1]
        for sample in samples
    )
    return sorted({stress for stresses in reached for stress in stresses})


def fit_notes(structure: Structure, samples: tuple[Sample, ...], point: np.ndarray) -> list[str]:
    family, notes = structure.family, []
    if not family.scale_family:
        unit = f" ({structure.time_unit})" if structure.time_unit else ""
        notes.append(
            f"{family.name.capitalize()} is not a scale family, so the fit depends on the time "
            f"unit{unit}: the same data in another unit give other lives."
        )
    if structure.relation:
        stresses = tested_stresses(samples)
        if len(stresses) == 2:
            notes.append(
                "Two stress levels cannot check a relation: any relation fits them equally well, "
                "so this one must rest on what is known of the failure mechanism."
            )
        mild, harsh = structure.log_scales(point, structure.at_stresses(stresses))[[0, -1]]
        if harsh > mild:
            notes.append("The fitted life rises with the stress. Check that this is plausible.")
    return notes


def extrapolation(structure: Structure, samples: tuple[Sample, ...], target: Target) -> str:
    tested = tested_stresses(samples)
    if not structure.relation or all(tested[0] <= s <= tested[-1] for s in target.stresses):
        return ""
    return (
        f"This extrapolates beyond the tested stresses, {with_unit(tested[0], None)} to "
        f"{with_unit(tested[-1], structure.stress_unit)}; the limits assume that the "
        f"{structure.relation.name} relation holds there."
    )


def limit_notes(
    target: Target,
    method: Method,
    limits: tuple[float, float],
    tails: tuple[float, float],
    *,
    on_bound: bool,
    redrawn: int,
) -> list[str]:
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
    if on_bound and method.kind not in ("exact", "profile"):
        notes.append(
            f"{DEGENERATE}: every unit failed on the step's first cycle, so the estimate seems "
            'to have no error. Use method="exact" or "profile".'
        )
    elif method.kind == "exact" and limits in at_one_bound:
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
    if redrawn and method.resamples:
        notes.append(f"{redrawn} resample(s) had no estimate and were redrawn.")
    return [note for note in notes if note]
