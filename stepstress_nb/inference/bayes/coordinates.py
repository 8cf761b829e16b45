"""The posterior density, in coordinates that make it as near to normal as is cheap.

A core whose prior has an end is stretched so that it has none, and one whose tail may be long
is drawn in by asinh. And where the data, not the prior, set the level of life, that level is
measured from where they put it at the given slopes and shape, in units of 1 / form.
For Weibull lives with r exact failures and a flat prior, that
coordinate is then minus the log of a gamma(r) / r variable whatever the others are. So the curved
ridge between life, slope and shape is gone, and with it the funnel at small shapes.
"""

import numpy as np
from scipy import special

from ...data.checks import Flags, Floats
from ...data.sample import Sample
from ...models.structure import Structure
from ..likelihood.loglik import Likelihood
from ..likelihood.starts import first_guess
from .joint import JointPrior

# The level of life is judged from at most this many times.
_MARKS = 24
# A flat slope is drawn in beyond this core, which is an acceleration of 20,000 across the test.
_STRAIGHT = 5.0
# On a ramp, steep slopes need a finer rule, which must not slow the other points down.
_STEEPNESS = 4.0, 16.0, 64.0


class Coordinates:
    """With `levelled`, one coordinate is the level of life."""

    def __init__(
        self, prior: JointPrior, samples: tuple[Sample, ...], likelihood: Likelihood, levelled: bool
    ) -> None:
        self.prior, self.likelihood, self.structure = prior, likelihood, prior.structure
        self._supports = np.array([each.support for each in prior.each])
        self._scale = np.array([min(each.bulk[1], 1.0) for each in prior.each])
        self._to_cores = _centring(prior)
        with np.errstate(all="ignore"):
            self.guess = np.nan_to_num(self.centred(first_guess(likelihood))[0], posinf=0, neginf=0)
        self._level = None
        #: For each core that is drawn in, the middle and the reach of its straight part.
        self._long = {
            j: (each.bulk[0], 2 * each.bulk[1]) if each.distribution else (0.0, _STRAIGHT)
            for j, each in enumerate(prior.each)
            if np.isinf(each.support).all()
            and min(tail.rate for tail in each.tails) == 0
            and (each.distribution or str(each.quantity).startswith("slope"))
        }
        if levelled:
            self._longer = longer(prior)
            moved = _moved(prior)
            self._level = int(moved.argmax())
            self._supports[moved], self._scale[moved] = [-np.inf, np.inf], 1
            self._long = {j: each for j, each in self._long.items() if not moved[j]}
            self._marks = _marks(samples)
            self._failures = sum(each.counts[each.failed].sum() for each in samples)
            self._start = prior.points(self.guess[None] @ self._to_cores)[0, 0]

    def centred(self, points: Floats) -> Floats:
        """The cores, but with a flat intercept or slope taken in the middle of the test."""
        return self.prior.cores(points) @ np.linalg.inv(self._to_cores)

    def of_cores(self, cores: Floats) -> Floats:
        """The coordinates of `centred` cores, but at the level of life that the data favour."""
        found = cores / self._scale
        with np.errstate(all="ignore"):
            for j in np.flatnonzero(np.isfinite(self._supports).any(axis=1)).tolist():
                gaps = (cores[:, j, None] - self._supports[j]) * [1, -1]
                logs = np.where(np.isfinite(self._supports[j]), np.log(gaps.clip(1e-300)), 0)
                found[:, j] = (logs[:, 0] - logs[:, 1]).clip(-5, 5)
        for j, (middle, reach) in self._long.items():
            found[:, j] = reach * np.arcsinh((cores[:, j] - middle) / reach) / self._scale[j]
        if self._level is not None:
            found[:, self._level] = 0
        return found

    @np.errstate(all="ignore")
    def place(
        self, at: Floats, loose: Flags | None = None
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """The points, their cores, and the logs of the Jacobians of the stretch and the level.

        Where `loose`, a core may pass the ends of its prior, by the same coordinate's distance.
        """
        cores, stretch = at * self._scale, np.zeros(len(at))
        for j, (low, high) in enumerate(self._supports):
            if np.isfinite([low, high]).all():
                stretch += special.log_expit(at[:, j]) + special.log_expit(-at[:, j])
                cores[:, j] = low + (high - low) * special.expit(at[:, j])
            elif np.isfinite([low, high]).any():
                sign, end = (1, low) if np.isfinite(low) else (-1, high)
                stretch += sign * at[:, j]
                cores[:, j] = end + sign * np.exp(sign * at[:, j])
        for j, (middle, reach) in self._long.items():
            angle = cores[:, j] / reach
            stretch += np.logaddexp(angle, -angle)
            cores[:, j] = middle + reach * np.sinh(angle)
        if loose is not None:
            cores = np.where(loose, at, cores)
        if self._level is None:
            cores = cores @ self._to_cores
            return self.prior.points(cores), cores, stretch, np.zeros(len(at))
        cores[:, self._level] = self.guess[self._level]
        points = self.prior.points(cores @ self._to_cores)
        points -= (points[:, :1] - self._start) * self._longer
        excess, form = self._excess(points)
        points += ((excess + at[:, self._level]) / form)[:, None] * self._longer
        return points, self.prior.cores(points), stretch, -np.log(form)

    def __call__(self, at: Floats) -> tuple[Floats, Floats]:
        """The log of the posterior density, up to a constant; and the points."""
        points, cores, stretch, level = self.place(at)
        with np.errstate(all="ignore"):
            found = self.prior.log_density(cores) + stretch + level + self.loglik(points)
        return np.where(np.isfinite(found), found, -np.inf), points

    def loglik(self, points: Floats) -> Floats:
        found = np.full(len(points), -np.inf)
        for rows in _alike(self.structure, points):
            found[rows] = self.likelihood.value(points[rows])
        return found

    def room(self, points: Floats) -> Floats:
        """The log of the width that failures leave to the level of life, at large forms.

        Without it, a density favours any steep shape that can be made to pass through them.
        """
        if not (self.prior.shape and self.likelihood.totals.failures.any()):
            return np.zeros(len(points))
        return special.log_expit(-self.structure.family.shape_power * points[:, -1])

    def _excess(self, points: Floats) -> tuple[Floats, Floats]:
        """log(sum of age^form over the units / failures), and the form."""
        (group, time, count), family = self._marks, self.structure.family
        excess, form = np.full(len(points), np.nan), np.ones(len(points))
        step = max(1, 24_000 // (time.size + self.structure.own.cost))
        for alike in _alike(self.structure, points):
            for first in range(0, alike.size, step):
                rows = alike[first : first + step]
                damage = self.structure.damage(points[rows])
                if family.shape_name:
                    form[rows] = damage.form[:, 0]
                logs = np.log(damage.ages(time, group).age.T) * form[rows]
                top = logs.max(axis=0)
                excess[rows] = top + np.log(count @ np.exp(logs - top) / self._failures)
        return excess, form


def longer(prior: JointPrior) -> Floats:
    """The move of a point that makes every life e times as long, or zeros if none can."""
    structure, parameters = prior.structure, prior.structure.parameters
    move = np.zeros(structure.size)
    if "intercept" in parameters.free or parameters.scales == parameters.width:
        move[: 1 if structure.relation else parameters.width] = 1
    return move


def choices(prior: JointPrior, samples: tuple[Sample, ...]) -> list[bool]:
    """Whether to level the life: the likelier choice first."""
    failures = sum(each.counts[each.failed].sum() for each in samples)
    if not (failures and longer(prior).any() and prior.structure.family.scale_family):
        return [False]
    spreads = [each.bulk[1] for each, moves in zip(prior.each, _moved(prior), strict=True) if moves]
    if np.isinf(spreads).all():
        return [True, False]
    return [True, False] if min(spreads) > 2 / np.sqrt(failures) else [False, True]


def _centring(prior: JointPrior) -> Floats:
    """From centred cores to cores. Under an interaction, the slopes themselves are all but tied."""
    found, rows, free = (
        np.eye(len(prior.each)),
        prior.matrix.copy(),
        prior.structure.parameters.free,
    )
    flat = [j for j, each in enumerate(prior.each) if not each.distribution]
    rows[flat] = np.eye(prior.scales)[[free.index(str(prior.each[j].quantity)) for j in flat]]
    if flat and prior.structure.relation and np.linalg.cond(rows) < 1e8:
        found[: prior.scales, flat] = (prior.matrix[flat] @ np.linalg.inv(rows)).T
    return found


def _moved(prior: JointPrior) -> Flags:
    moves = np.abs(prior.matrix @ longer(prior)[: prior.scales]) > 1e-9
    return np.append(moves, np.zeros(len(prior.each) - prior.scales, dtype=bool))


def _marks(samples: tuple[Sample, ...]) -> tuple[Floats, Floats, Floats]:
    """Groups, times and counts. Neighbouring units are pooled at the last of them."""
    group = np.repeat(np.arange(len(samples)), [each.times.size for each in samples])
    time, count = (
        np.concatenate(x) for x in zip(*((s.times, s.counts) for s in samples), strict=True)
    )
    order = np.lexsort((time, group))
    last = np.unique(np.linspace(0, order.size - 1, _MARKS).round().astype(int))
    return (
        group[order[last]][None],
        time[order[last]],
        np.diff(count[order].cumsum()[last], prepend=0),
    )


def _alike(structure: Structure, points: Floats) -> list[Floats]:
    """The rows of finite points, in batches that need the same quadrature rule."""
    rows = np.flatnonzero(np.isfinite(points).all(axis=1))
    if structure.history.flat:
        return [rows] if rows.size else []
    slopes = structure.parameters.coefficients(points[rows])[:, 1 : structure.parameters.width]
    kind = np.searchsorted(_STEEPNESS, np.abs(slopes).max(axis=1, initial=0))
    return [rows[kind == each] for each in np.unique(kind)]
