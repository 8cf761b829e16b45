"""Likelihood-ratio limits for any quantity.

Whatever point maximises  loglik - stiffness / 2 * (core - anchor)^2  also maximises loglik among
the points with its own value of the core. So moving the anchor traces the profile with the same
Newton's method that makes the fit, and no quantity needs a parametrisation of its own.
"""

from dataclasses import dataclass

import numpy as np

from ..data.checks import Floats, Ints
from ..models.target import Target
from .estimates import Estimates, off_bound
from .likelihood import Curve, Likelihood
from .newton import maximise

# Cores are logarithms. A limit beyond this factor, exp(100), is taken not to exist.
_REACH = 100.0
# Some likelihoods have an endless ridge that narrows until Newton's method cannot follow it.
# Being still inside on such a ridge, this far out, also counts as having no limit.
_RIDGE_REACH = 7.0
_MOST_MOVES, _MOST_UNSETTLED = 80, 8


@dataclass(frozen=True)
class _Anchored:
    likelihood: Likelihood
    target: Target
    anchor: Floats
    stiffness: Floats

    def take(self, rows: Ints) -> "_Anchored":
        likelihood = self.likelihood.take(rows)
        return _Anchored(likelihood, self.target, self.anchor[rows], self.stiffness[rows])

    def __call__(self, points: Floats) -> Curve:
        value, gradient, hessian = self.likelihood(points)
        uses = self.target.uses
        with np.errstate(all="ignore"):
            core, slope, bend = self.target.core_derivatives(points)
            pull = self.stiffness * (core - self.anchor)
            gradient[:, uses] -= pull[:, None] * slope
            hessian[:, uses[:, None], uses] -= (
                self.stiffness[:, None, None] * slope[:, :, None] * slope[:, None, :]
                + pull[:, None, None] * bend
            )
            return Curve(value - 0.5 * pull * (core - self.anchor), gradient, hessian)


def profile_cores(estimates: Estimates, target: Target, z: Floats) -> Floats:
    """The cores at which the signed root of the deviance is each of `z`: (len(z), samples)."""
    size = len(estimates.points)
    tiled = np.tile(np.arange(size), z.size)
    start = off_bound(estimates.structure, estimates.points)
    with np.errstate(all="ignore"):
        centre, slope, _ = target.core_derivatives(start)
        covariance = estimates.covariance[:, target.uses[:, None], target.uses]
        error = np.sqrt(np.einsum("bp,bpq,bq->b", slope, covariance, slope))
        at_estimate = target.core(estimates.points)
    fixed = ~slope.any(axis=1) | np.isinf(centre)
    error = np.where(error > 0, error, 1.0)[tiled]
    centre, inside_points, top = centre[tiled], start[tiled], estimates.loglik[tiled]
    side, wanted = np.repeat(np.sign(z), size), np.repeat(np.abs(z), size)
    stiffness = 10 / error**2

    # The search is over the anchor's distance from the estimate. The limit lies between the
    # farthest distance known to be inside and the nearest known to be outside.
    inside, outside = np.zeros(tiled.size), np.full(tiled.size, np.inf)
    distance = np.minimum(1.1 * wanted * error, 2 + error)
    limits = side * np.where(side == 0, 0.0, np.inf)
    known = fixed[tiled] | (wanted < 1e-6)
    limits[known] = at_estimate[tiled][known]
    points, rows = inside_points.copy(), np.flatnonzero(~known)
    unsettled = np.zeros(tiled.size, dtype=np.int64)
    for _ in range(_MOST_MOVES):
        if not rows.size:
            break
        anchor = centre[rows] + side[rows] * distance[rows]
        objective = _Anchored(
            estimates.likelihood.take(tiled[rows]), target, anchor, stiffness[rows]
        )
        best = maximise(objective, points[rows], 1e-6)
        with np.errstate(all="ignore"):
            core = target.core(best.points)
            lag = side[rows] * (anchor - core)
            root = np.sqrt(2 * np.maximum(top[rows] - best.value, 0) - stiffness[rows] * lag**2)
            root = np.where(np.isfinite(best.value), np.nan_to_num(root), np.inf)
            # The profile's slope is stiffness * lag, which gives Newton's step on the root.
            onward = (wanted[rows] - root) * root / (stiffness[rows] * lag)
            proposed = distance[rows] + onward + lag * (wanted[rows] / root - 1)

        # A climb that did not settle may have stopped short, so it proves nothing outside.
        within = root < wanted[rows]
        beyond = ~within & best.settled
        inside[rows[within]], outside[rows[beyond]] = distance[rows[within]], distance[rows[beyond]]
        inside_points[rows[within]] = best.points[within]
        close = best.settled & (np.abs(root - wanted[rows]) < 0.3)
        points[rows] = np.where(close[:, None], best.points, inside_points[rows])
        limits[rows[beyond]] = core[beyond]
        met = best.settled & (np.abs(root - wanted[rows]) < 1e-5) & np.isfinite(onward)
        limits[rows[met]] = (core + side[rows] * onward)[met]

        low, high = inside[rows], np.where(within | beyond, outside[rows], distance[rows])
        farthest = np.where(np.isfinite(high), high, 2.5 * distance[rows])
        fallback = np.where(np.isfinite(high), (low + high) / 2, farthest)
        usable = best.settled & (proposed > low) & (proposed < farthest)
        distance[rows] = np.where(usable, proposed, fallback)
        far = low > _REACH + 0.2 * wanted[rows] * error[rows]
        on_ridge = ~best.settled & (side[rows] * (core - centre[rows]) > _RIDGE_REACH)
        unsettled[rows] += ~best.settled
        # Giving up leaves the nearest value known to be outside, or none: never too narrow.
        stuck = (unsettled[rows] >= _MOST_UNSETTLED) | (high - low < 1e-9 * low)
        rows = rows[~(met | stuck | (within & np.isinf(high) & (far | on_ridge)))]
    return limits.reshape(z.size, size)
