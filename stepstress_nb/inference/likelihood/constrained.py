"""The best fit among those that give a quantity a set value."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import null_space

from ...data.checks import Floats, Ints
from ...models.target import Target
from .loglik import Curve, Likelihood
from .newton import Maximum, maximise
from .starts import longer_lives

_STEP, _MOST_STEPS = 1e-4, 25


def best_with(
    likelihood: Likelihood, target: Target, cores: Floats, start: Floats, most_steps: int = 150
) -> Maximum:
    """For each row, the maximum among the points at which the target's core has that value."""
    target = target.through(cores)
    with np.errstate(all="ignore"):
        along = _direction(likelihood, target, start)
        contour = _Contour(likelihood, target, cores, start, along, null_space(along[None]).T)
        contour = replace(contour, base=contour.points(np.zeros((len(start), along.size - 1))))
        best = maximise(contour, np.zeros((len(start), along.size - 1)), 1e-3, None, most_steps)
        return best._replace(points=contour.points(best.points))


def _direction(likelihood: Likelihood, target: Target, points: Floats) -> Floats:
    """A move along which the core is monotone. Longer lives make it linear too, as a rule."""
    slope, longer = np.zeros(points.shape[1]), longer_lives(likelihood.structure)
    slope[target.uses] = np.nan_to_num(target.take(np.arange(1)).core_derivatives(points[:1])[1][0])
    if abs(slope @ longer) > 1e-6 * np.abs(slope).max():
        return longer
    return slope / np.abs(slope).max() if slope.any() else np.eye(slope.size)[target.uses[0]]


@dataclass(frozen=True)
class _Contour:
    """The log-likelihood at base + u @ across + t * along, where t keeps the core at its value.

    With g and H the likelihood's derivatives, and c and C the core's, the derivatives by u are
    Z g and Z (H - m C) Z', where Z = across - (across c) along' / (along . c) spans the contour's
    tangent plane and m = (along . g) / (along . c) is Lagrange's multiplier.
    """

    likelihood: Likelihood
    target: Target
    cores: Floats
    base: Floats
    along: Floats
    across: Floats

    def take(self, rows: Ints) -> "_Contour":
        parts = self.likelihood.take(rows), self.target.take(rows), self.cores[rows]
        return _Contour(*parts, self.base[rows], self.along, self.across)

    def points(self, u: Floats) -> Floats:
        """NaN where no t will do."""
        points, pair = self.base + u @ self.across, np.outer([0, _STEP], self.along)[:, None]
        for count in range(_MOST_STEPS):
            here, ahead = self.target.core(points + pair)
            move = (self.cores - here) * _STEP / (ahead - here)
            points = points + move.clip(-(4.0 + count), 4.0 + count)[:, None] * self.along
            if not (off := np.abs(move) > 1e-6).any():
                break
        return np.where(off[:, None], np.nan, points)

    def __call__(self, points: Floats) -> Curve:
        points, uses = self.points(points), self.target.uses
        value, gradient, hessian = self.likelihood(points)
        _, slope, bend = self.target.core_derivatives(points)
        rise = slope @ self.along[uses]
        hessian[:, uses[:, None], uses] -= (gradient @ self.along / rise)[:, None, None] * bend
        plane = (
            self.across - (slope @ self.across[:, uses].T / rise[:, None])[..., None] * self.along
        )
        return Curve(value, np.vecdot(plane, gradient[:, None]), plane @ hessian @ plane.mT)
