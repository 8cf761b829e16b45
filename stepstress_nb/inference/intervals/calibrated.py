"""Likelihood-ratio limits, calibrated by simulation at the constrained estimate.

For a trial value v of a quantity, the signed root of the deviance is

    r(v) = sign(estimate - v) * sqrt(2 * (highest loglik - highest loglik with the value v)).

`profile` takes r to be standard normal. Here its distribution is simulated, from the best fit
*that has the value v*, and the limit is the v at which the p-value of the observed r equals the
tail. Simulating from the overall estimate would be worse than no calibration.

Every resample counts. One whose likelihood has no maximum counts with the r that it tends to,
since a real test of that kind gets a bound too.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy.special import ndtri

from ...data.checks import Floats
from ...models.sampling import Sampler
from ...models.target import Target
from ..likelihood.batch_fit import Estimates, off_bound
from ..likelihood.constrained import best_with
from ..likelihood.failures import heavily_censored
from ..likelihood.loglik import Likelihood
from ..likelihood.newton import maximise
from ..likelihood.resampling import chunk_rows
from ..progress import Watch
from .base import Limits, Method, Pair, Tails, from_cores
from .profile import profile_edges

# Roots this close are those of equal samples, as in whole cycles. Ties count against the bound.
_TIE = 1e-4
_MOST_STEPS = 40
# A limit usually takes this many simulations, which is what progress is measured against.
_USUAL_TRIALS = 3
# The p-value is simulated where r is a multiple of the spacing, up to the largest root.
_SPACING, _LARGEST_ROOT = 1 / 3, 8.0
# Where r levels off short of the next multiple, that gap is halved so many times.
_HALVINGS = 4
# Calibration may shorten a limit's r to this share of the normal deviate, and no further. So a
# limit at a level such as 60% stays on its own side of a biased estimate.
_LEAST_SHARE = 0.25
# Under heavy censoring, a limit is set at this share of its tail.
_HEAVILY_CENSORED = 0.75

#: For values of r towards one side: the cores at which the profile has them, and the points there.
ProfileLimits = Callable[[Floats], Pair]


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
                        profile = partial(_profile_limits, one, target, way)
                        search = CalibratedLimit(shared, target, way, profile)
                        found[side, :, row] = search.at(tails[side] * tail_share(one)[0])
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
        roots = simulated_roots(shared, target, points, cores, way)
        # A random share for the sample itself takes out the bias of having few resamples.
        own = np.random.default_rng(shared.seed).random(size)
        beyond, short = (
            (own + flags.sum(axis=1)) / (1 + np.isfinite(roots).sum(axis=1))
            for flags in (roots >= root[:, None] - _TIE, roots <= root[:, None] + _TIE)
        )
        beyond, short = np.array([beyond, short]) / tail_share(fits)
        lower = (way > 0) == target.rises
        return np.where(lower, beyond, short), np.where(lower, short, beyond)


def tail_share(fits: Estimates) -> Floats:
    """For each sample, the p-value at which its limit is set, as a share of the tail.

    The simulation takes the other parameters at their constrained estimates. Under heavy
    censoring those rest on a handful of failures, and a limit at the nominal tail then misses up
    to three tenths more often than it says. docs/confidence-bound.md has the measurements.
    """
    return np.where(heavily_censored(fits) & (fits.structure.size > 1), _HEAVILY_CENSORED, 1.0)


def _profile_limits(fit: Estimates, target: Target, way: int, roots: Floats) -> Pair:
    cores, points = profile_edges(fit, target, -way * roots)
    return cores[:, 0], points[:, 0]


@dataclass
class CalibratedLimit:
    """One limit of one sample's core: the lower if `way` is 1, and the upper if it is -1.

    The p-value is simulated at trial values whose observed r lie on a fixed grid, with common
    random numbers. The search walks along the grid from the normal deviate until the p-value
    crosses the tail, and interpolates its normal score there. Since neither the grid nor the
    p-values depend on the level, a higher level never gives a narrower limit.
    """

    shared: Limits
    target: Target
    way: int
    profile: ProfileLimits
    #: The least r that a limit can have. Without a maximum, only a positive r has a limit.
    least_root: float = -_LARGEST_ROOT
    _trials: int = field(default=0, init=False)

    def at(self, tail: float) -> Floats:
        """The core at the limit, and with r one Monte Carlo standard error less and more."""
        deviate = float(-ndtri(tail))
        root, slope = self._root(deviate)
        self.shared.watch.advance(max(_USUAL_TRIALS - self._trials, 0) * self.shared.resamples)
        if not np.isfinite(root):
            return np.full(3, -self.way * root)
        root = max(root, _LEAST_SHARE * deviate) if deviate > 0 else root
        density = np.exp(-(deviate**2) / 2) / np.sqrt(2 * np.pi)
        error = np.sqrt(tail * (1 - tail) / self.shared.resamples) / density / max(slope, 0.3)
        return self.profile(np.maximum(root + np.array([0, -error, error]), self.least_root))[0]

    def _root(self, deviate: float) -> tuple[float, float]:
        """The r whose score is `deviate`, and the slope of the score by r there."""
        first = int(np.ceil(self.least_root / _SPACING))
        node = max(round(deviate / _SPACING), first)
        inner = outer = node * _SPACING, self._score(node * _SPACING)
        while inner[1] is None or inner[1] >= deviate:
            if node == first:
                return (np.inf if inner[1] is None else inner[0]), 1.0
            node -= 1
            inner, outer = (node * _SPACING, self._score(node * _SPACING)), inner
        halvings = 0
        while outer[1] is None or outer[1] < deviate:
            if outer[1] is not None:
                inner = outer
            if outer[1] is None or halvings:  # r levels off before the next node
                halvings += 1
            if halvings > _HALVINGS or inner[0] >= _LARGEST_ROOT:
                return np.inf, 1.0
            root = inner[0] + _SPACING / 2**halvings
            outer = root, self._score(root)
        assert inner[1] is not None
        slope = (outer[1] - inner[1]) / (outer[0] - inner[0])
        return inner[0] + (deviate - inner[1]) / slope, slope

    def _score(self, root: float) -> float | None:
        """The normal score of the p-value, at the trial value with this r. None if none has."""
        cores, points = self.profile(np.array([root]))
        if np.isinf(cores[0]):
            return None
        self._trials += 1
        watch = self.shared.watch if self._trials <= _USUAL_TRIALS else self.shared.watch.silent()
        arguments = self.shared, self.target, points, cores, np.array([self.way])
        roots = simulated_roots(*arguments, every=root < _TIE, watch=watch)
        usable, beyond = np.isfinite(roots).sum(), (roots >= root - _TIE).sum()
        # The observed sample counts as one more. The half keeps the score finite.
        return float(-ndtri(min(1 + beyond, 0.5 + usable) / (1 + usable))) if usable else np.nan


def simulated_roots(
    shared: Limits,
    target: Target,
    points: Floats,
    cores: Floats,
    way: Floats,
    *,
    every: bool = False,
    watch: Watch | None = None,
) -> Floats:
    """For each point, `way` times r in each of its resamples, or NaN where the fits broke down.

    Unless `every` is set, those below 0 are given as 0, which saves their second fit.
    """
    structure, experiment = shared.to_resample
    sampler, step = Sampler(experiment), chunk_rows(structure, experiment)
    roots = np.empty((len(points), shared.resamples))
    for first in range(0, roots.size, step):
        rows = np.arange(first, min(first + step, roots.size))
        at, rng = rows // shared.resamples, np.random.default_rng([shared.seed, first])
        data = sampler.draw(structure.damage(points[at]), rng, steady=True)
        start = off_bound(structure, points[at])
        roots.flat[rows] = _roots(
            Likelihood.of(structure, data), target, start, cores[at], way[at], every
        )
        if watch:
            watch.advance(rows.size)
    return roots


@np.errstate(all="ignore")
def _roots(
    likelihood: Likelihood, target: Target, start: Floats, cores: Floats, way: Floats, every: bool
) -> Floats:
    """An optimisation with no maximum ends far out, near the supremum."""
    best = maximise(likelihood, start, 1e-3, None, _MOST_STEPS)
    sign = way * np.sign(target.through(cores).core(best.points) - cores)
    roots = np.where(np.isfinite(best.value), 0 * sign, np.nan)
    if (rows := np.flatnonzero((roots == 0) & (every | (sign > 0)))).size:
        held = best_with(likelihood.take(rows), target, cores[rows], start[rows], _MOST_STEPS)
        roots[rows] = sign[rows] * np.sqrt(2 * np.maximum(best.value[rows] - held.value, 0))
    return np.where(np.isfinite(roots), roots, np.nan)
