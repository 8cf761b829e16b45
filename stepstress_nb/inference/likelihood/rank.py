"""How many independent functions of the parameters the data depend on.

The likelihood depends on the parameters only through the cumulative hazard that is gained between
successive times at which units are at risk, and the hazard at each exact failure. If the Jacobian
of these has a rank below the number of free parameters, the model is parameter-redundant: every
point lies on a flat ridge, whatever the counts. The functions are analytic, so the rank is the
same at almost every point, and is a property of the design.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...data.checks import Flags, Floats, Ints
from ...models.damage import Damage
from ...models.observations import Observations, Totals
from .loglik import Likelihood
from .starts import first_guess

# Gradients are scaled to length 1. Their errors, of rounding and quadrature, are far below this.
_LEAST_SINGULAR_VALUE = 1e-8
# About how many floats one array holds.
_CHUNK = 1_000_000


@np.errstate(all="ignore")
def jacobian_rank(likelihood: Likelihood) -> Ints:
    """For each sample. It is taken to be full where the gradients overflow."""
    structure, data = likelihood.structure, likelihood.data
    parameters = structure.parameters
    # Irrational shifts avoid special points, such as a slope of 0 or a shape of 1.
    points = first_guess(likelihood) + 0.3 * np.sin(1 + np.arange(parameters.size))
    if isinstance(data, Totals):
        blocks = iter([structure.own.design.matrix[:, None] * (data.time > 0)])
    else:
        blocks = _gradients(structure.damage(points), data)
    triangle: Any = np.zeros((len(data), 0, parameters.size))
    overflow = np.zeros(len(data), dtype=bool)
    for block in blocks:
        overflow |= ~np.isfinite(block).all(axis=(0, 2))
        rows = np.nan_to_num(block, posinf=0, neginf=0).transpose(1, 2, 0)
        stacked = np.concatenate([triangle, rows @ parameters.jacobian(points)], axis=1)
        triangle = np.linalg.qr(stacked, mode="r")
    sizes = np.linalg.svd(triangle, compute_uv=False)
    rank = (sizes > _LEAST_SINGULAR_VALUE * sizes[:, :1]).sum(axis=1)
    return np.where(overflow, parameters.size, rank)


def _gradients(damage: Damage, data: Observations) -> Iterator[Floats]:
    """Blocks with the axes (coefficient, sample, time). Those that play no part are 0."""
    step = max(1, _CHUNK // (len(data) * damage.size * damage.path.nodes))
    exact = data.exact
    for first in range(0, exact.time.shape[1], step):
        group, _, time, counts = exact.select(np.s_[:, first : first + step])
        ages = damage.ages(time, group)
        gradient = ages.gradient(damage.family.failure_terms(ages.age, ages.form))
        gradient -= ages.gradient(ages.survivor_terms)
        gradient[: damage.width] -= ages.places.design.matrix
        yield np.where(counts > 0, gradient / _length(gradient), 0)

    spans = _risk_intervals(data)
    for first in range(0, spans[0].shape[1], step):
        group, start, end, at_risk = (each[:, first : first + step] for each in spans)
        before, after = (_log_sf_gradient(damage, time, group) for time in (start, end))
        yield np.where(at_risk, (after - before) / np.maximum(_length(before), _length(after)), 0)


def _risk_intervals(data: Observations) -> tuple[Ints, Floats, Floats, Flags]:
    """The intervals between each group's successive times, and whether a unit is at risk there.

    A unit is taken on at time 0 and let go at its own time. A late entry has a negative count,
    and so cancels the first part.
    """
    group, after, time, counts = map(np.hstack, zip(*data.kinds, strict=True))
    after, time = (np.where(counts == 0, 0, each) for each in (after, time))
    group, times = np.tile(group, 3), np.hstack([np.zeros_like(time), after, time])
    changes = np.hstack([counts, np.zeros_like(counts), -counts])
    order = np.lexsort((times, group))
    group, times, changes = (np.take_along_axis(x, order, axis=1) for x in (group, times, changes))
    start, end = times[:, :-1], times[:, 1:]
    at_risk = (changes.cumsum(axis=1)[:, :-1] > 0) & (start < end)
    used = at_risk.any(axis=0)
    return group[:, :-1][:, used], start[:, used], end[:, used], at_risk[:, used]


def _log_sf_gradient(damage: Damage, time: Floats, group: Ints) -> Floats:
    ages = damage.ages(time, group)
    return np.where(ages.age > 0, ages.log_sf_gradient(ages.survivor_terms), 0)


def _length(gradients: Floats) -> Floats:
    return np.maximum(np.abs(gradients).max(axis=0), 1e-300)
