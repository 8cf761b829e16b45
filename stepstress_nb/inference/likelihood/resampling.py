"""Parametric resamples under the scheme of the real test, in chunks of bounded size."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...data.checks import Floats, Ints
from ...models.observations import Observations
from ...models.sampling import Sampler
from ...models.scheme import Experiment
from ...models.structure import Structure
from ...models.thinning import thinned
from ..progress import Watch
from .batch_fit import Estimates, estimate

# About how many floats one array of a chunk holds.
_CHUNK, _LARGEST_CHUNK = 250_000, 2_500_000
_MOST_ROUNDS = 200
# Past this many draws for each one kept, the resamples say more about the rule for keeping them.
_MOST_DRAWS = 20

#: What to keep of a chunk of resamples: an array with a row for each.
Measure = Callable[[Estimates, Observations], Floats]


class Resamples(NamedTuple):
    #: (points, resamples, measures); NaN for a point whose resamples too seldom have an estimate.
    values: Floats
    #: For each point, how many draws had no estimate and were drawn again.
    redrawn: Ints


def chunk_rows(structure: Structure, experiment: Experiment) -> int:
    """How many samples to work on at once."""
    spans = experiment.spans
    cost = int(experiment.units.sum()) + spans.size + structure.size * structure.own.cost
    # Each span is a pass of a Python loop, which needs enough samples to be worth its cost.
    return max(1, _CHUNK // cost, min(spans.longest, _LARGEST_CHUNK // cost, 256))


def resample(
    estimates: Estimates, count: int, rng: np.random.Generator, measure: Measure, watch: Watch
) -> Resamples:
    """`count` resamples that have an estimate, from each of the fitted points."""
    structure = thinned(estimates.structure, estimates.points[0])
    experiment, size = estimates.experiment, len(estimates.points)
    every_step_counts = structure.free and structure.parameters.scales == structure.conditions
    can_condition = every_step_counts and len(experiment) == 1
    can_condition = can_condition and not experiment.schemes[0].complication
    step, sampler = chunk_rows(structure, experiment), Sampler(experiment)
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
            data = sampler.draw(structure.damage(points), rng, no_empty_step=condition)
            fitted = estimate(structure, experiment, data, near=points)
            with np.errstate(all="ignore"):
                measured = measure(fitted, data)
            if not values.size:
                values = np.empty((size * count, measured.shape[1]))
            values[rows], missing[rows] = measured, ~fitted.exists
            redrawn += np.bincount(rows[~fitted.exists] // count, minlength=size)
            watch.advance(int(fitted.exists.sum()))
    values = values.reshape(size, count, -1)
    values[missing.reshape(size, count).any(axis=1)] = np.nan
    return Resamples(values, redrawn)
