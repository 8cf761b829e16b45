"""Likelihood-ratio limits for any quantity.

Whatever point maximises  loglik - stiffness / 2 * (core - anchor)^2  also maximises loglik among
the points with its own value of the core. So moving the anchor traces the profile with the same
Newton's method that makes the fit, and no quantity needs a parametrisation of its own.
"""

from dataclasses import dataclass

import numpy as np

from ...data.checks import Floats, Ints
from ...models.target import Target
from ..likelihood.batch_fit import Estimates, off_bound
from ..likelihood.loglik import Curve, Likelihood
from ..likelihood.newton import Maximum, maximise
from ..likelihood.starts import try_other_slopes
from .base import Limits, Method, Pair, Tails, from_cores, normal_deviates

# Cores are logarithms. A limit beyond this factor, exp(100), is taken not to exist.
_REACH = 100.0
# Some likelihoods have an endless ridge that narrows until Newton's method cannot follow it.
# Being still inside on such a ridge, this far out, also counts as having no limit.
_RIDGE_REACH = 7.0
_MOST_MOVES, _MOST_UNSETTLED = 80, 8
# Newton's step takes the profile for a parabola. One that is far from that needs secants.
_NEWTON_MOVES = 4
_TOLERANCE = 1e-5
_MOST_TOUCHES = 12


class Profile(Method):
    group = "profile"
    holds_on_bound = True

    def limits(self, shared: Limits, number: int, tails: Tails) -> Pair:
        target, fits = shared.targets[number], shared.estimates

        def cores(tails: Tails) -> Pair:
            z = normal_deviates(tails)
            (low, high), _ = profile_edges(fits, target, np.where(np.isfinite(z), z, 0.0))
            # The profile of an infinite estimate has no point to start from.
            lost = np.where(np.isposinf(target.smooth(fits.points)), np.nan, 0.0)
            return low + lost, high + lost

        return from_cores(target, cores, tails)


@dataclass(frozen=True)
class _Anchored:
    likelihood: Likelihood
    target: Target
    anchor: Floats
    stiffness: Floats

    def take(self, rows: Ints) -> "_Anchored":
        likelihood = self.likelihood.take(rows)
        return _Anchored(
            likelihood, self.target.take(rows), self.anchor[rows], self.stiffness[rows]
        )

    def __call__(self, points: Floats) -> Curve:
        value, gradient, hessian = self.likelihood(points)
        uses = self.target.uses
        core, slope, bend = self.target.core_derivatives(points)
        pull = self.stiffness * (core - self.anchor)
        gradient[:, uses] -= pull[:, None] * slope
        hessian[:, uses[:, None], uses] -= (
            self.stiffness[:, None, None] * slope[:, :, None] * slope[:, None, :]
            + pull[:, None, None] * bend
        )
        return Curve(value - 0.5 * pull * (core - self.anchor), gradient, hessian)

    def read(self, best: Maximum, top: Floats) -> tuple[Floats, Floats]:
        """The core at the maximum, and the root of the deviance there."""
        core = self.target.core(best.points)
        deviance = 2 * (top - best.value) - self.stiffness * (core - self.anchor) ** 2
        return core, np.where(np.isfinite(deviance), np.sqrt(np.maximum(deviance, 0)), np.inf)


def profile_edges(estimates: Estimates, target: Target, z: Floats) -> Pair:
    """The cores at which the signed root of the deviance is each of `z`, and the points there.

    Both have the leading axes (z, sample).
    """
    size = len(estimates.points)
    sample, wanted = np.tile(np.arange(size), z.size), np.repeat(z, size)
    with np.errstate(all="ignore"):
        points = estimates.points[sample]
        search = _Search(estimates, target.near(points), sample, wanted).run()
        limits, edges, rows = search.limits, search.edge, np.arange(sample.size)
        # A kinked core is searched through a smooth one that touches it. The point found is on the
        # edge of the likelihood's region, so touch it there and search again until it stays.
        for _ in range(_MOST_TOUCHES * target.kinked):
            finite = np.isfinite(search.limits)
            exact = np.where(finite, target.core(search.edge), search.limits)
            moved = finite & (np.abs(exact - target.core(points)) > 1e-3 * search.error)
            limits[rows], edges[rows] = exact, search.edge
            points, rows = search.edge[moved], rows[moved]
            if not rows.size:
                break
            search = _Search(estimates, target.near(points), sample[rows], wanted[rows]).run()
    return limits.reshape(z.size, size), edges.reshape(z.size, size, -1)


class _Search:
    """One search for each pair of a sample and a z, over the anchor's distance from the estimate.

    The limit lies between the farthest distance known to be `inside` and the nearest known to be
    `outside`. `limits` holds the core at the latter, and `edge` its point, so giving up is never
    too narrow.
    """

    def __init__(self, estimates: Estimates, target: Target, sample: Ints, z: Floats) -> None:
        self.fits, self.target = estimates.take(sample), target
        self.side, self.wanted = np.sign(z), np.abs(z)
        self.points = off_bound(estimates.structure, self.fits.points).copy()
        self.centre, slope, _ = target.core_derivatives(self.points)
        covariance = estimates.covariance[sample][:, target.uses[:, None], target.uses]
        error = np.sqrt(np.einsum("bp,bpq,bq->b", slope, covariance, slope))
        self.error = np.where(error > 0, error, 1.0)

        self.needed = slope.any(axis=1) & np.isfinite(self.centre) & (self.wanted > 1e-6)
        self.limits = np.where(self.needed, self.side * np.inf, target.core(self.fits.points))
        self.distance = np.minimum(1.1 * self.wanted * self.error, 2 + self.error)
        self.inside, self.outside = np.zeros(z.size), np.full(z.size, np.inf)
        self.inside_points, self.edge = self.points.copy(), self.points.copy()
        self.unsettled = np.zeros(z.size, dtype=np.int64)
        #: The distance and the root of each search's last climb.
        self.last = np.zeros((2, z.size))

    def run(self) -> "_Search":
        rows = np.flatnonzero(self.needed)
        for count in range(_MOST_MOVES):
            if rows.size:
                rows = self.move(rows, secant=count >= _NEWTON_MOVES)
        return self

    def move(self, rows: Ints, secant: bool) -> Ints:
        """Climb at the anchors of `rows`, choose their next ones, and return the unfinished."""
        side, wanted, distance = self.side[rows], self.wanted[rows], self.distance[rows]
        anchor, stiffness = self.centre[rows] + side * distance, 10 / self.error[rows] ** 2
        objective = _Anchored(
            self.fits.likelihood.take(rows), self.target.take(rows), anchor, stiffness
        )
        best, core, root = self._climb(objective, rows)

        # A climb that did not settle may have stopped short, so it proves nothing outside.
        within = root < wanted
        beyond = ~within & best.settled
        self.unsettled[rows] += ~best.settled
        self.inside[rows[within]] = distance[within]
        self.inside_points[rows[within]] = best.points[within]
        self.outside[rows[beyond]], self.limits[rows[beyond]] = distance[beyond], core[beyond]
        close = best.settled & (np.abs(root - wanted) < 0.3)
        for each in self.fits.structure.own, self.target:
            each.require_accuracy(best.points[close])
        self.points[rows] = np.where(close[:, None], best.points, self.inside_points[rows])

        # The profile's slope is stiffness * lag, which gives Newton's step on the root.
        lag = side * (anchor - core)
        onward = (wanted - root) * root / (stiffness * lag)
        met = best.settled & (np.abs(root - wanted) < _TOLERANCE) & np.isfinite(onward)
        self.limits[rows[met]] = (core + side * onward)[met]
        self.edge[rows[met | beyond]] = best.points[met | beyond]

        low, high = self.inside[rows], np.where(within, self.outside[rows], distance)
        farthest = np.where(np.isfinite(high), high, 2.5 * distance)
        proposed = distance + onward + lag * (wanted / root - 1)
        if secant:
            run, rise = np.array([distance, root]) - self.last[:, rows]
            proposed = distance + (wanted - root) * run / rise
        self.last[:, rows] = distance, root
        usable = best.settled & (proposed > low) & (proposed < farthest)
        self.distance[rows] = np.where(usable, proposed, np.minimum((low + high) / 2, farthest))

        # A log cumulative hazard of -1000 has far to come before any reliability differs from 1.
        out = np.minimum(distance - lag, side * core) if self.target.survival else distance - lag
        far, on_ridge = within & (out > _REACH), ~best.settled & (out > _RIDGE_REACH)
        stuck = (self.unsettled[rows] >= _MOST_UNSETTLED) | (high - low < 1e-9 * low)

        # Where the profile turns steep, a soft spring would stretch and then snap past the limit.
        local = root / (stiffness * lag)
        if (steep := best.settled & within & (lag > 0) & (local < self.error[rows] / 3)).any():
            at, tight = rows[steep], distance - lag + root * local / 10
            self.error[at], self.inside[at], self.outside[at] = local[steep], tight[steep], np.inf
            self.distance[at], self.last[0, at] = (tight + onward)[steep], tight[steep]
        return rows[~(met | stuck | (np.isinf(high) & (far | on_ridge)))]

    def _climb(self, objective: _Anchored, rows: Ints) -> tuple[Maximum, Floats, Floats]:
        best, top = maximise(objective, self.points[rows], 1e-6), self.fits.loglik[rows]
        core, root = objective.read(best, top)
        # Before a limit is accepted, look for a higher branch than the one that was followed.
        doubted = self.fits.sparse[rows] & (np.abs(root - self.wanted[rows]) < _TOLERANCE)
        centre = self.fits.points[rows]
        changed = rows[try_other_slopes(objective, objective.likelihood, centre, doubted, best)]
        self.outside[changed], self.limits[changed] = np.inf, self.side[changed] * np.inf
        return (best, *objective.read(best, top)) if changed.size else (best, core, root)
