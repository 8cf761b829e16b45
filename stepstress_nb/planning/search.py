"""Find the best change times, wherever they lie.

The criterion can have several minima, kinks at the inspections, and a minimum at which a step has
no length. So many scattered plans are tried first. The best unlike ones are each refined by
sequential quadratic programming, and by searches over the whole range of one change at a time.
"""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from ..data.checks import Floats
from ..models.scheme import Scheme
from .criteria import Criterion
from .space import REACH, Space

# Losses are logs of variances, so no real one comes near these.
_BLIND, _SHORT = 500.0, 1000.0
_SCATTERED, _VARIATIONS, _STARTS, _SWEEPS = 1500, 40, 6, 12
_MOST_INSPECTIONS, _MOST_NEIGHBOURS = 20, 4000
_LINE = np.unique([0, *expit(np.linspace(-16, 16, 81)), *np.linspace(0, 1, 41)])
_ZOOM = np.linspace(0, 1, 41)


class Search:
    """Minimise the largest of log(criterion) - offset, with a floor on the first's failures."""

    def __init__(
        self,
        criteria: Sequence[Criterion],
        scheme: Scheme,
        floor: Floats | None = None,
        offsets: Floats | float = 0.0,
    ) -> None:
        self.criteria, self.scheme, self.offsets = criteria, scheme, offsets
        self.floor = np.zeros(scheme.plan.steps) if floor is None else floor
        self.space = Space([criterion.model for criterion in criteria])

    def merit(self, changes: Floats) -> Floats:
        """The loss. A plan that misses the floor is worse than any that meets it."""
        losses, spare = self._measure(changes)
        short = -spare.min(axis=1, initial=0)
        return np.where(short > 0, _SHORT + short, losses.max(axis=1))

    def best(self) -> Floats:
        space = self.space
        if space.size == 1:
            changes = self._along(np.zeros(1), 0, 0)
            return self._descend(changes) if space.inspections.size > _MOST_INSPECTIONS else changes
        found: dict[float, Floats] = {}
        for start in self._unlike(self._promising()):
            changes = self._programme(start)
            # Most starts lead to the same minimum, which need not be searched around again.
            if (merit := round(self.merit(changes[None])[0], 7)) not in found:
                found[merit] = self._descend(changes)
        best = self._least(np.array(list(found.values())))
        return self.among_neighbours(best, 1) if space.whole else best

    def measure(self, changes: Floats) -> tuple[Floats, Floats]:
        """Each guess's loss, and the failures that the first expects in each step."""
        found = [criterion.evaluate(self.scheme, changes) for criterion in self.criteria]
        losses = np.log(np.transpose([values for values, _ in found])) - self.offsets
        return np.minimum(losses, _BLIND), found[0][1]

    def _measure(self, changes: Floats) -> tuple[Floats, Floats]:
        """Each guess's loss, and the log of the failures over each floor."""
        (losses, failures), floored = self.measure(changes), self.floor > 0
        return losses, np.log(np.maximum(failures[:, floored], 1e-300) / self.floor[floored])

    def _least(self, plans: Floats) -> Floats:
        return plans[self.merit(plans).argmin()]

    def _promising(self) -> Floats:
        """The better part of many scattered plans, best first, and the same at every call."""
        space, rng = self.space, np.random.default_rng(0)
        plans = space.scatter(_SCATTERED, rng)
        plans = plans[np.argsort(self.merit(plans))[: _SCATTERED // 4]]
        merit = self.merit(plans)
        # Inspections make many narrow minima, and a plan must come near one to show its depth.
        for _ in range(_VARIATIONS if space.inspections.size else 0):
            varied = space.vary(plans, rng)
            after = self.merit(varied)
            plans, merit = np.where((after < merit)[:, None], varied, plans), np.fmin(after, merit)
        return plans[np.argsort(merit)]

    def _unlike(self, plans: Floats) -> list[Floats]:
        """The first plans that share the failures out among the steps in unlike ways."""
        failures = self.criteria[0].evaluate(self.scheme, plans)[1]
        shares = np.sqrt(failures / np.maximum(failures.sum(axis=1, keepdims=True), 1e-300))
        shares = np.hstack([shares, 0.2 * np.searchsorted(self.space.inspections, plans)])
        chosen: list[Floats] = []
        distance = np.full(len(plans), np.inf)
        for apart in (0.3, 0.1):
            while len(chosen) < _STARTS and (distance > apart).any():
                pick = (distance > apart).argmax()
                chosen.append(plans[pick])
                distance = np.minimum(distance, np.abs(shares - shares[pick]).max(axis=1))
        return chosen

    def _descend(self, changes: Floats) -> Floats:
        for _ in range(_SWEEPS):
            earlier = changes
            for first in range(self.space.size):
                changes = self._along(changes, first, first)
            # Changes with only a token step between them can gain only by moving together.
            tied = np.diff(changes) <= 2 * self.space.least[1:-1]
            for first, last in np.flatnonzero(np.diff([0, *tied, 0])).reshape(-1, 2):
                changes = self._along(changes, first, last)
            if np.diff(self.merit(np.array([changes, earlier])))[0] < 1e-8:
                break
            changes = self._programme(changes)
        return changes

    def _programme(self, changes: Floats) -> Floats:
        """Minimise a bound on the losses, which is smooth although their maximum is not."""
        space, first = self.space, self._measure(changes[None])[0]
        start, highest = space.coordinates(changes), first.max()

        def margins(rows: Floats) -> Floats:
            losses, spare = self._measure(space.changes(rows[:, :-1]))
            return np.hstack([rows[:, -1:] + highest - losses, spare - 1e-9])

        value, slopes = with_slopes(margins, space.size + 1)
        found = minimize(
            lambda x: x[-1],
            np.append(start, 0),
            jac=lambda x: np.eye(x.size)[-1],
            method="SLSQP",
            constraints={"type": "ineq", "fun": value, "jac": slopes},
            options={"ftol": 1e-11, "maxiter": 40 + 10 * space.size + 2 * first.size},
        )
        end = space.changes(np.nan_to_num(found.x[None, :-1]).clip(-REACH, REACH))
        return self._least(np.vstack([changes, space.tidy(end)]))

    def _along(self, changes: Floats, first: int, last: int) -> Floats:
        """Search the whole range of one change, and zoom in on each of its best minima."""
        space, moving = self.space, slice(first, last + 1)
        low, high = space.between(changes, first, last)

        def plans(times: Floats) -> Floats:
            moved = np.tile(changes, (times.size, 1))
            moved[:, moving] = times.reshape(-1, 1) + (changes[moving] - changes[first])
            return space.tidy(moved)

        kinks = space.inspections[(space.inspections > low) & (space.inspections <= high * 1.01)]
        nearest = kinks[np.argsort(np.abs(kinks - changes[first]))[:_MOST_INSPECTIONS]]
        kinks = np.union1d(kinks[:: 1 + kinks.size // _MOST_INSPECTIONS], nearest)
        # If the next step is quick, there is a narrow minimum shortly before each inspection.
        leads = space.typical[last + 1] * np.array([0, 0.1, 0.3, 0.6, 1, 1.6, 2.5, 5])
        near_life = low + space.typical[first] * np.geomspace(0.02, 4, 40)
        tried = [low + (high - low) * _LINE, *(kinks[:, None] - leads), near_life, [changes[first]]]
        times = np.concatenate(tried)
        times = np.unique((times.round() if space.whole else times).clip(low, high))
        merit = self.merit(plans(times))
        padded = np.pad(merit, 1, constant_values=np.inf)
        dips = np.flatnonzero((merit < padded[:-2]) & (merit <= padded[2:]))
        dips = dips[np.argsort(merit[dips])[: 4 if kinks.size else 2]]
        kept = times[dips]
        grid, at = np.tile(times, (dips.size, 1)), dips
        for _ in range(3 if space.size > 1 else 12 if space.whole else 6):
            rows = np.arange(len(grid))
            left, right = (grid[rows, (at + side).clip(0, grid.shape[1] - 1)] for side in (-1, 1))
            grid = left[:, None] + (right - left)[:, None] * _ZOOM
            at = self.merit(plans(grid)).reshape(grid.shape).argmin(axis=1)
            if space.whole and (right - left).max() < _ZOOM.size:
                break
        # A tie in all but the last digits goes to the round answer: an inspection, or a bound.
        found = np.vstack([plans(np.append(kept, grid[rows, at])), space.tidy(changes[None])])
        return found[
            (self.merit(found) - 1e-12 * _is_in(found[:, first], kinks, low, high)).argmin()
        ]

    def among_neighbours(self, changes: Floats, tick: float) -> Floats:
        """In whole ticks the best plan need not be the nearest one, so try all that are close."""
        size = self.space.size
        reach = int((_MOST_NEIGHBOURS ** (1 / size) - 1) / 2)
        moves = np.array(list(product(sorted(range(-reach, reach + 1), key=abs), repeat=size)))
        for _ in range(_SWEEPS):
            earlier, changes = changes, self._least(self.space.tidy(changes + tick * moves))
            if np.array_equal(earlier, changes):
                break
        return changes


def _is_in(times: Floats, kinks: Floats, low: float, high: float) -> Floats:
    return np.isin(times, [*kinks, low, high]).astype(float)


def with_slopes(
    function: Callable[[Floats], Floats], size: int
) -> tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]:
    """A batched function and its Jacobian. A batch costs little more than one row, so each new
    point is evaluated along with its central differences."""
    step = 1e-5
    moves = step * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])
    known: dict[bytes, Floats] = {}

    def around(x: Floats) -> Floats:
        if x.tobytes() not in known:
            known[x.tobytes()] = function(np.nan_to_num(x) + moves)
        return known[x.tobytes()]

    def slopes(x: Floats) -> Floats:
        ahead, behind = np.split(around(x)[1:], 2)
        return np.ascontiguousarray((ahead - behind).T / (2 * step))

    return lambda x: around(x)[0], slopes
