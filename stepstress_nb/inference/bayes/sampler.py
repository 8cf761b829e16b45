"""Adaptive importance sampling of a posterior.

Newton's method from many starts finds the peaks. A mixture that starts on them is then fitted,
round by round, to all weighted draws so far, which walks it along ridges. The draws that are kept
come from the final mixture alone, so their effective number is an honest one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from ...data.checks import Floats, Ints
from ...data.errors import EstimationError
from ..likelihood.loglik import Curve
from ..likelihood.newton import maximise
from ..progress import Watch
from .coordinates import Coordinates
from .mixture import Mixture, uniform

_CANDIDATES, _STARTS, _ROUNDS, _MOST_COMPONENTS = 256, 6, 14, 12
# At most this many times the wanted draws are made, however poor the proposal.
_MOST_EFFORT = 6
_GOOD_SHARE = 0.6
# Where a peak is level, its component starts with this standard deviation.
_WIDEST = 10.0


@dataclass(frozen=True)
class Draws:
    points: Floats
    #: They sum to 1.
    weights: Floats

    @classmethod
    def of(cls, points: Floats, log_weights: Floats) -> "Draws":
        weights = _normalised(log_weights)
        kept = weights > 1e-30
        return cls(points[kept], weights[kept])

    @cached_property
    def effective(self) -> float:
        """Kish's effective sample size, (sum of w)^2 / sum of w^2."""
        return _effective(self.weights)

    def evenly(self, count: int, order: Ints | None = None) -> Floats:
        """Points of equal weight, by systematic resampling in the given order."""
        order = np.arange(self.weights.size) if order is None else order
        reached = np.searchsorted(self.weights[order].cumsum(), (np.arange(count) + 0.5) / count)
        return self.points[order[reached.clip(max=order.size - 1)]]


class Differenced(NamedTuple):
    """An objective for `maximise` from values alone. `function` also gets each point's row."""

    function: Callable[[Floats, Ints], Floats]
    rows: Ints

    def take(self, rows: Ints) -> "Differenced":
        return Differenced(self.function, self.rows[rows])

    @np.errstate(all="ignore")
    def __call__(self, points: Floats) -> Curve:
        count, size = points.shape
        step, (one, other) = 1e-3, np.triu_indices(size, 1)
        axes = step * np.eye(size)
        moves = np.vstack([axes, axes[one] + axes[other]])
        moves = np.vstack([np.zeros(size), moves, -moves])
        at = (points[:, None] + moves).reshape(-1, size)
        values = self.function(at, self.rows.repeat(len(moves))).reshape(count, -1)
        ahead, behind = np.split(values[:, 1:] - values[:, :1], 2, axis=1)
        bends, hessian = (ahead + behind) / step**2, np.zeros((count, size, size))
        hessian[:, one, other] = (bends[:, size:] - bends[:, one] - bends[:, other]) / 2
        hessian += hessian.swapaxes(1, 2) + bends[:, :size, None] * np.eye(size)
        return Curve(values[:, 0], (ahead - behind)[:, :size] / (2 * step), hessian)


def sample(
    density: Coordinates, wanted: int, rng: np.random.Generator, watch: Watch, earlier: Draws | None
) -> Draws:
    """About `wanted` effective draws, or as many as a bounded effort gives.

    `earlier` draws, made in other coordinates, show where to look. Only a first try is progress.
    """
    peaks = _peaks(density, rng, earlier)
    batch = int(np.clip(wanted // 4, 512, 512 * (1 + peaks.centres.shape[1])))
    pool, mixture = _Pool(peaks), peaks.joined(peaks.widened(3), 0.3)
    best = Draws(np.zeros((0, 0)), np.zeros(0))
    for attempt in range(3):
        shares = [0.0]
        for _ in range(_ROUNDS):
            watch.advance(0)
            at, used = mixture.draw(batch, rng)
            shares.append(_effective(pool.add(at, density(at)[0], used)) / len(at))
            components = min(2 + len(shares) + 4 * attempt, _MOST_COMPONENTS)
            # The peaks stay in, since one round can miss a narrow one.
            mixture = pool.proposal(components, rng).joined(peaks, 0.05)
            stalled = len(shares) > 3 and 0.2 < shares[-1] < 1.1 * max(shares[:-1])
            if (shares[-1] > _GOOD_SHARE and len(shares) > 2) or stalled:
                break
        at, used = mixture.draw(int(wanted / max(0.95 * shares[-1], 1 / _MOST_EFFORT)), rng)
        heights, points = np.empty(len(at)), np.empty(at.shape)
        pieces = np.array_split(np.arange(len(at)), 1 + len(at) // (2 * batch))
        for rows in pieces:
            heights[rows], points[rows] = density(at[rows])
            watch.advance(rows.size * wanted // len(at) * (not (earlier or attempt)))
        with np.errstate(all="ignore"):
            found = Draws.of(points, heights - np.log(used.density(at)))
        best = max(best, found, key=lambda draws: draws.effective)
        if found.effective > wanted / 2:
            return found
        # A few heavy draws have found something that the mixture lacks.
        pool.add(at, heights, used)
        mixture = pool.proposal(_MOST_COMPONENTS, rng).joined(peaks, 0.05)
    return best


class _Pool:
    """Every draw so far, weighted as if all came from the mixture of all proposals."""

    def __init__(self, peaks: Mixture) -> None:
        self._peaks = peaks
        self._rounds: list[tuple[Floats, Floats, Floats, Mixture]] = []

    def add(self, at: Floats, heights: Floats, used: Mixture) -> Floats:
        """Returns the weights of these draws by their own proposal."""
        own = used.density(at)
        cover = len(at) * own
        for earlier, _, covered, mixture in self._rounds:
            covered += len(at) * used.density(earlier)
            cover += len(earlier) * mixture.density(at)
        self._rounds.append((at, heights, cover, used))
        with np.errstate(all="ignore"):
            return _normalised(heights - np.log(own))

    def proposal(self, components: int, rng: np.random.Generator) -> Mixture:
        at, heights, cover = (np.concatenate([each[j] for each in self._rounds]) for j in range(3))
        with np.errstate(all="ignore"):
            logs = heights - np.log(cover)
        # While a few draws hold all the weight, flatten it, so that the fit moves only part way.
        least = min(40 * (at.shape[1] + 1), np.isfinite(logs).sum() / 4)
        for power in 0.7 ** np.arange(60):
            if _effective(weights := _normalised(power * logs)) >= least:
                break
        if not weights.any():
            return self._rounds[-1][3]
        count = 256 * (at.shape[1] + 1)
        rows, times = np.unique(
            np.searchsorted(weights.cumsum(), (np.arange(count) + 0.5) / count), return_counts=True
        )
        # Each peak's draws are fitted apart, or one component could straddle two narrow peaks.
        at, peaks, found, total = at[rows], self._peaks, self._peaks, 0
        owner = peaks.distances(at).argmin(axis=0)
        for own in owner == np.arange(peaks.shares.size)[:, None]:
            if own.sum() > 3 * (at.shape[1] + 1):
                share = times[own].sum()
                most = int(np.ceil(components * share / count))
                part, total = Mixture.fitted(at[own], times[own] / share, most, rng), total + share
                found = part if share == total else found.joined(part, share / total)
        return found.widened(1.1)


def _peaks(density: Coordinates, rng: np.random.Generator, earlier: Draws | None) -> Mixture:
    """A component on each peak that is found, from starts that prior and data suggest."""
    prior, size = density.prior, len(density.prior.each)
    even = uniform(2 * _CANDIDATES, size, rng)
    cores = density.guess + special.ndtri(even) * np.geomspace(0.05, 4, len(even))[:, None]
    proper = [bool(each.distribution) for each in prior.each]
    with np.errstate(all="ignore"):
        cores[::2, proper] = prior.cores_at(even[:_CANDIDATES])[:, proper]
    if earlier and earlier.weights.size:
        cores = np.vstack([cores, density.centred(earlier.evenly(_CANDIDATES))])
    at = density.of_cores(cores)
    heights = density(at)[0]
    order = np.argsort(-heights)[: np.isfinite(heights).sum()]
    if not order.size:
        raise EstimationError(
            "Under these priors and fixed values the data are as good as impossible. Check their "
            "units, or widen the priors."
        )
    at, heights, starts = at[order], heights[order], _STARTS if size < 10 else 2
    # The best few, and then ever worse ones, which are likelier to lie under another peak.
    chosen = np.unique(np.geomspace(1, max(0.7 * order.size, 1), starts).astype(int)) - 1
    peaks, known = Mixture(np.ones(1), at[:1], np.eye(size)[None]), 0
    tops, values, hessians = np.zeros((0, size)), np.zeros(0), np.zeros((0, size, size))
    for _ in range(_MOST_COMPONENTS):
        objective = Differenced(lambda at, _: density(at)[0], np.arange(chosen.size))
        found = maximise(objective, at[chosen], 0.05, most_steps=40)
        tops, values, hessians = (
            np.concatenate([old, new[np.isfinite(found.value)]])
            for old, new in zip((tops, values, hessians), found[:3], strict=True)
        )
        if not values.size:
            break
        peaks = _on_peaks(tops, values, hessians)
        # Climb again from where the density is far higher than these peaks explain.
        with np.errstate(divide="ignore"):
            excess = heights - np.log(peaks.density(at))
        excess -= values.max() - np.log(peaks.density(tops[values.argmax(), None]))
        heights[chosen] = excess[chosen] = -np.inf
        chosen = np.argsort(-excess)[: min(starts, np.count_nonzero(excess > 2))]
        if not chosen.size or peaks.shares.size == known:
            break
        known = peaks.shares.size
    return peaks


def _on_peaks(tops: Floats, values: Floats, hessians: Floats) -> Mixture:
    """Laplace's approximation at each distinct peak that has any weight."""
    curvature, axes = np.linalg.eigh(hessians)
    spreads = 1 / np.sqrt(np.maximum(np.abs(curvature), _WIDEST**-2))
    masses = values + np.log(spreads).sum(axis=1)
    every = Mixture(_normalised(masses / 2), tops, axes * spreads[:, None])
    apart = every.distances(tops)
    kept: list[int] = []
    for peak in np.argsort(-values):
        if masses[peak] > masses.max() - 15 and (apart[:, peak][kept] > 1).all():
            kept.append(peak)
    return Mixture(every.shares[kept] / every.shares[kept].sum(), tops[kept], every.roots[kept])


def _normalised(log_weights: Floats) -> Floats:
    finite = np.isfinite(log_weights)
    if not finite.any():
        return np.zeros(log_weights.size)
    weights = np.exp(np.where(finite, log_weights, -np.inf) - log_weights[finite].max())
    return weights / weights.sum()


def _effective(weights: Floats) -> float:
    return float(1 / (weights @ weights)) if weights.any() else 0.0
