"""Parametric resamples under the scheme of the real test, in chunks of bounded size."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...data.checks import Floats, Ints
from ...models.damage import Exposure
from ...models.observations import Batch
from ...models.sampling import draw
from ...models.scheme import Scheme
from ...models.structure import Structure
from ..progress import Watch
from .batch_fit import Estimates, estimate

# About how many floats one array of a chunk holds.
_CHUNK = 250_000
_MOST_ROUNDS = 200
# Past this many draws for each one kept, the resamples say more about the rule for keeping them.
_MOST_DRAWS = 20

#: What to keep of a chunk of resamples: an array with a row for each.
Measure = Callable[[Estimates, Sequence[Batch]], Floats]


class Resamples(NamedTuple):
    #: (points, resamples, measures); NaN for a point whose resamples too seldom have an estimate.
    values: Floats
    #: For each point, how many draws had no estimate and were drawn again.
    redrawn: Ints


def chunk_rows(structure: Structure, schemes: Sequence[Scheme]) -> int:
    """How many samples to work on at once."""
    cost = sum(
        scheme.n + scheme.cuts.size + structure.size**2 * len(plan.inspection_times or plan.starts)
        for scheme, plan in zip(schemes, structure.plans, strict=True)
    )
    return max(1, _CHUNK // cost)


def simulate(
    structure: Structure,
    schemes: Sequence[Scheme],
    points: Floats,
    rng: np.random.Generator,
    *,
    no_empty_step: bool = False,
) -> list[Batch]:
    """One run of every group for each point."""
    with np.errstate(all="ignore"):
        exposures = [Exposure.of_group(structure, points, group) for group in range(len(schemes))]
    return [
        draw(scheme, exposure, rng, no_empty_step=no_empty_step)
        for scheme, exposure in zip(schemes, exposures, strict=True)
    ]


def resample(
    estimates: Estimates, count: int, rng: np.random.Generator, measure: Measure, watch: Watch
) -> Resamples:
    """`count` resamples that have an estimate, from each of the fitted points."""
    structure, schemes, size = estimates.structure, estimates.schemes, len(estimates.points)
    can_condition = structure.free and len(schemes) == 1 and not schemes[0].complication
    step = chunk_rows(structure, schemes)
    values: Floats = np.empty((0, 0))
    redrawn = np.zeros(size, dtype=np.int64)
    missing = np.ones(size * count, dtype=bool)
    for attempt in range(_MOST_ROUNDS):
        wanted = np.flatnonzero(missing & np.repeat(redrawn < _MOST_DRAWS * count, count))
        if not wanted.size:
            break
        for rows in np.split(wanted, range(step, wanted.size, step)):
            points = estimates.points[rows // count]
            # Drawing given that no step is empty costs more, so it is kept for the stubborn rest.
            condition = can_condition and attempt >= 6
            batches = simulate(structure, schemes, points, rng, no_empty_step=condition)
            fitted = estimate(structure, schemes, batches, near=points)
            with np.errstate(all="ignore"):
                measured = measure(fitted, batches)
            if not values.size:
                values = np.empty((size * count, measured.shape[1]))
            values[rows], missing[rows] = measured, ~fitted.exists
            redrawn += np.bincount(rows[~fitted.exists] // count, minlength=size)
            watch.advance(int(fitted.exists.sum()))
    values = values.reshape(size, count, -1)
    values[missing.reshape(size, count).any(axis=1)] = np.nan
    return Resamples(values, redrawn)
