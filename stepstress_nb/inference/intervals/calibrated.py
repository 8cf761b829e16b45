"""Likelihood-ratio limits, calibrated by simulation at the constrained estimate.

For a trial value v of a quantity, the signed root of the deviance is

    r(v) = sign(estimate - v) * sqrt(2 * (highest loglik - highest loglik with the value v)).

`profile` takes r to be standard normal. Here its distribution is simulated, from the best fit
*that has the value v*, and the limit is the v whose r is at the wanted quantile of that.
Simulating from the overall estimate would be worse than no calibration.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ...data.checks import Flags, Floats
from ...models.sampling import Sampler
from ...models.target import Target
from ..likelihood.batch_fit import Estimates, has_closed_form, off_bound
from ..likelihood.constrained import best_with
from ..likelihood.loglik import Likelihood
from ..likelihood.newton import maximise
from ..likelihood.resampling import chunk_rows
from ..progress import Watch
from .base import Limits, Method, Pair, Tails, from_cores
from .profile import profile_edges

# A test with no estimate gets no bound, so resamples with none are left out, up to this share.
# Any beyond it count by the r that they tend to. Otherwise a test with the fewest failures that
# give an estimate would be compared only with its like, and could get a bound above its estimate.
_LEFT_OUT = 0.05
# Roots this close are those of equal samples, as in whole cycles. Ties count against the bound.
_TIE = 1e-4
_MOST_STEPS, _MOST_TRIALS = 40, 14
# A limit usually takes this many simulations, which is what progress is measured against.
_USUAL_TRIALS = 3


class Calibrated(Method):
    group = "calibrated"
    resamples = holds_on_bound = True
    shares_resamples = False

    def work(self, resamples: int, tails: Tails) -> int:
        return _USUAL_TRIALS * resamples * sum(tail > 0 for tail in tails)

    def limits(self, shared: Limits, number: int, tails: Tails) -> Pair:
        target, fits = shared.targets[number], shared.estimates

        def cores(tails: Tails) -> Pair:
            """By side, then the limit and the same moved by its error, then by sample."""
            found = np.full((2, 3, len(fits.points)), np.nan)
            for row in np.flatnonzero(~np.isposinf(target.smooth(fits.points))):
                for side, way in ((0, 1), (1, -1)):
                    if tails[side]:
                        one = fits.take(np.array([row]))
                        found[side, :, row] = _Search(shared, one, target, way, tails[side]).run()
            return found[0], found[1]

        low, high = from_cores(target, cores, tails)
        shared.errors[number, self.name] = np.abs([each[2] - each[1] for each in (low, high)]) / 2
        return low[0], high[0]

    @np.errstate(all="ignore")
    def tail_chances(self, shared: Limits, number: int, core: float, truth: Floats) -> Pair:
        target, fits = shared.targets[number], shared.estimates
        size, cores = len(fits.points), np.full(len(fits.points), core)
        starts = off_bound(fits.structure, np.array([fits.points, np.tile(truth, (size, 1))]))
        one, other = (best_with(fits.likelihood, target, cores, start) for start in starts)
        points = np.where((one.value > other.value)[:, None], one.points, other.points)
        way = np.where(target.through(cores).core(fits.points) > core, 1, -1)
        root = np.sqrt(2 * np.maximum(fits.loglik - np.maximum(one.value, other.value), 0))
        points = np.where(np.isfinite(root)[:, None], points, fits.points)
        roots, weights = _simulate(shared, fits, target, points, cores, way)
        # A random share for the sample itself takes out the bias of having few resamples.
        own = np.random.default_rng(shared.seed).random(size)
        beyond, short = (
            (own + (weights * flags).sum(axis=1)) / (1 + weights.sum(axis=1))
            for flags in (roots >= root[:, None] - _TIE, roots <= root[:, None] + _TIE)
        )
        lower = (way > 0) == target.rises
        return np.where(lower, beyond, short), np.where(lower, short, beyond)


class _Trial(NamedTuple):
    """At the value whose r is `z`, the simulated quantile of r exceeds z by `gap`."""

    z: float
    gap: float
    #: The Monte Carlo standard error of that quantile.
    error: float


@dataclass
class _Search:
    """For one limit of one fit's core: the lower if `way` is 1, the upper if it is -1.

    The quantile changes slowly with the trial value, so the search runs over z, the observed
    root at that value. Every trial uses the same random numbers.
    """

    shared: Limits
    fit: Estimates
    target: Target
    way: int
    tail: float

    def run(self) -> Floats:
        """The core at the limit, and with z one standard error less and more."""
        left = _USUAL_TRIALS * self.shared.resamples
        inside, outside, endless = -np.inf, np.inf, np.inf
        z, last, rate = float(-ndtri(self.tail)), None, 1.0
        for count in range(_MOST_TRIALS):
            (core,), (point,) = self._edges(np.array([z]))
            if np.isinf(core):  # the data allow any value at this z, but a smaller may be wanted
                if last or count == 2:
                    break
                endless, z = z, 0.6 * z
                continue
            counted = min(left, self.shared.resamples)
            trial, left = self._try(z, core, point, counted > 0), left - counted
            if np.isnan(trial.gap):
                z = np.nan
                break
            inside, outside = (z, outside) if trial.gap > 0 else (inside, z)
            if last:  # the secant's slope, kept from running away on noise
                rate = float(np.clip((last.gap - trial.gap) / (z - last.z), 0.3, 30))
            last, z = trial, z + float(np.clip(trial.gap / rate, -1.5, 1.5))
            if abs(trial.gap) < max(trial.error / 2, _TIE):
                break
            if outside - inside < max(min(trial.error, 0.05) / 2, 1e-3):
                z = outside
                break
            if not inside < z < outside:
                z = (inside + outside) / 2
            if z >= endless:
                break
        else:
            z = outside  # giving up is never too narrow
        self.shared.watch.advance(left)
        if not np.isfinite(z) or not last:
            return np.full(3, np.nan if np.isnan(z) else -self.way * np.inf)
        return self._edges(z + np.array([0, -1, 1]) * last.error / min(rate, 1))[0]

    def _edges(self, z: Floats) -> Pair:
        cores, points = profile_edges(self.fit, self.target, -self.way * z)
        return cores[:, 0], points[:, 0]

    def _try(self, z: float, core: float, point: Floats, counted: bool) -> _Trial:
        spread = np.sqrt(self.tail * (1 - self.tail) / self.shared.resamples)
        tails, way = self.tail + np.array([0, -2, 2]) * spread, np.array([self.way])
        watch = self.shared.watch if counted else self.shared.watch.silent()
        arguments = self.shared, self.fit, self.target, point[None], np.array([core]), way
        for every in (z < 0.8, True):
            (roots,), (weights,) = _simulate(*arguments, every=every, watch=watch)
            # The search must go on past a range of values at which ties hold the quantile.
            roots = np.where(np.abs(roots - z) < _TIE, z + 0.1, roots)
            wanted, high, low = _exceeded_with(roots, weights, tails)
            if every or low > 0:
                break
            watch = watch.silent()
        if abs(wanted - z - 0.1) < _TIE:
            return _Trial(z, 0.1, 0.0)
        return _Trial(z, wanted - z, (high - low) / 4)


def _exceeded_with(roots: Floats, weights: Floats, chances: Floats) -> Floats:
    """The roots beyond which these shares lie, if the observed sample counts as one more."""
    order = np.argsort(-roots)[: np.count_nonzero(roots > -np.inf)]
    if not weights.any():
        return np.full(chances.size, np.nan)
    reached = weights[order].cumsum() / (1 + weights.sum())
    return roots[order[reached.searchsorted(chances - 1e-9).clip(max=order.size - 1)]]


def _simulate(
    shared: Limits,
    fits: Estimates,
    target: Target,
    points: Floats,
    cores: Floats,
    way: Floats,
    *,
    every: bool = False,
    watch: Watch | None = None,
) -> Pair:
    """For each point, `way` times r in each of its resamples, and their weights.

    Unless `every` is set, those below 0 are given as 0, which saves their second fit.
    """
    structure, count = shared.thinned, shared.resamples
    sampler, step = Sampler(fits.experiment), chunk_rows(structure, fits.experiment)
    roots, exists = np.empty((len(points), count)), np.empty((len(points), count), dtype=bool)
    for first in range(0, roots.size, step):
        rows = np.arange(first, min(first + step, roots.size))
        at, rng = rows // count, np.random.default_rng([shared.seed, first])
        data = sampler.draw(structure.damage(points[at]), rng, steady=True)
        likelihood = Likelihood.of(structure, data)
        roots.flat[rows], exists.flat[rows] = _roots(
            fits, likelihood, target, off_bound(structure, points[at]), cores[at], way[at], every
        )
        if watch:
            watch.advance(rows.size)
    usable = ~np.isnan(roots)
    share = np.maximum((usable & ~exists).mean(axis=1, keepdims=True), _LEFT_OUT)
    return np.where(usable, roots, -np.inf), usable * np.where(exists, 1, 1 - _LEFT_OUT / share)


def _roots(
    fits: Estimates,
    likelihood: Likelihood,
    target: Target,
    start: Floats,
    cores: Floats,
    way: Floats,
    every: bool,
) -> tuple[Floats, Flags]:
    """A climb with no maximum ends far out, near the height that it tends to."""
    best = maximise(likelihood, start, 1e-3, None, _MOST_STEPS)
    exists = best.found
    if has_closed_form(likelihood):  # which knows a geometric mean of one cycle for an estimate
        exists = Estimates.closed_form(fits.experiment, likelihood).exists
    sign = way * np.sign(target.through(cores).core(best.points) - cores)
    roots = np.where(np.isfinite(best.value), 0 * sign, np.nan)
    if (rows := np.flatnonzero((roots == 0) & (every | (sign > 0)))).size:
        held = best_with(likelihood.take(rows), target, cores[rows], start[rows], _MOST_STEPS)
        roots[rows] = sign[rows] * np.sqrt(2 * np.maximum(best.value[rows] - held.value, 0))
    return np.where(np.isfinite(roots), roots, np.nan), exists
