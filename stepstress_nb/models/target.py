"""A quantity as a smooth function of a model's point, which is all that a method needs of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal, Protocol, cast

import numpy as np
from scipy.special import expit

from ..data.checks import Floats, Ints

_STEP = 1e-4


def _same(values: Floats) -> Floats:
    return values


def _always_accurate(points: Floats) -> None:
    """A quantity at constant stress needs no quadrature."""


class Kinked(Protocol):
    """A core with kinks, such as a quantile of life under a duty cycle."""

    def __call__(self, points: Floats) -> Floats: ...

    def near(self, points: Floats) -> "Kinked":
        """A smooth core for each row of `points`, with the same contour through that point."""

    def through(self, values: Floats) -> "Kinked":
        """A smooth core for each value, with the same contour at that value."""

    def take(self, rows: Ints) -> "Kinked": ...


@dataclass(frozen=True)
class Target:
    """point -> `core` -> `link` -> value, where the last two maps are monotone.

    The core is nearly linear in the point and has no bounds, so searches run on it. The link is
    the log of a positive quantity, the logit of a probability, and otherwise the value itself.
    """

    label: str
    meaning: str
    unit: str
    core: Callable[[Floats], Floats]
    #: The coordinates of the point that the core depends on.
    uses: Ints
    link: Callable[[Floats], Floats] = _same
    scale: Literal["log", "logit", "plain"] = "log"
    least: float = 0.0
    #: Set if the core is the log life scale of this one condition.
    condition: int | None = None
    #: The stresses that the quantity speaks of, with a row for each stress.
    stresses: Floats | None = None
    kinked: bool = False
    #: Whether it is a chance of surviving.
    survival: bool = False
    #: Whether results are rounded up to whole cycles.
    whole: bool = False
    #: What users must be told whenever they see limits for it.
    caution: str = ""
    #: Refuses points at which the core cannot be computed accurately. Searches do not ask it.
    require_accuracy: Callable[[Floats], None] = _always_accurate

    @property
    def bounds(self) -> tuple[float, float]:
        return self.least, 1.0 if self.scale == "logit" else np.inf

    def near(self, points: Floats) -> "Target":
        """Fit for derivatives at these points, which are then the last axis but one."""
        return replace(self, core=cast(Kinked, self.core).near(points)) if self.kinked else self

    def through(self, cores: Floats) -> "Target":
        """The same for points that have these values of the core."""
        return replace(self, core=cast(Kinked, self.core).through(cores)) if self.kinked else self

    def take(self, rows: Ints) -> "Target":
        """Some of the rows of `near` or `through`."""
        return replace(self, core=cast(Kinked, self.core).take(rows)) if self.kinked else self

    def unlink(self, link: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return {"log": np.exp, "logit": expit, "plain": _same}[self.scale](link)

    def linked(self, points: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return self.link(self.core(points))

    def smooth(self, points: Floats) -> Floats:
        """The value before any rounding."""
        self.require_accuracy(points)
        return self.unlink(self.linked(points))

    def value(self, points: Floats) -> Floats:
        return self.finish(self.smooth(points))

    def from_core(self, core: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return self.unlink(self.link(core))

    @property
    def rises(self) -> bool:
        """Whether the value rises with the core."""
        with np.errstate(all="ignore"):
            low, high = self.link(np.array([-1.0, 1.0]))
        return not high < low

    def finish(self, values: Floats) -> Floats:
        """Cut values to the range that the quantity can take."""
        rounded = np.ceil(values * (1 - 1e-13)) if self.whole else values
        return np.clip(rounded, *self.bounds)

    def link_and_gradient(self, points: Floats) -> tuple[Floats, Floats]:
        """The gradient is by central differences, for the coordinates in `uses`."""
        steps, count = _STEP * np.eye(points.shape[1])[self.uses, None], self.uses.size
        moves = np.concatenate([steps, -steps, np.zeros((1, 1, points.shape[1]))])
        links = self.near(points).linked(points + moves)
        ahead, behind, here = links[:count], links[count:-1], links[-1]
        with np.errstate(invalid="ignore"):
            gradient = np.where(ahead == behind, 0.0, ahead - behind).T / (2 * _STEP)
        return self.linked(points) if self.kinked else here, gradient

    def stretch(self, link: Floats) -> Floats:
        """The derivative of the value by the link."""
        if self.scale == "logit":
            return expit(link) * expit(-link)
        return self.unlink(link) if self.scale == "log" else np.ones_like(link)

    def core_derivatives(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """The core, with its gradient and Hessian for the coordinates in `uses`."""
        steps, (one, other) = _STEP * np.eye(points.shape[1])[self.uses], _pairs(self.uses.size)
        moves, count = np.vstack([steps, steps[one] + steps[other]]), self.uses.size
        values = self.core(points + np.vstack([np.zeros(points.shape[1]), moves, -moves])[:, None])
        here, ahead, behind = values[0], values[1 : len(moves) + 1], values[len(moves) + 1 :]
        bends = ((ahead - here) + (behind - here)).T / _STEP**2
        hessian = bends[:, :count, None] * np.eye(count)
        mixed = (bends[:, count:] - bends[:, one] - bends[:, other]) / 2
        hessian[:, one, other] = hessian[:, other, one] = mixed
        return here, (ahead - behind)[:count].T / (2 * _STEP), hessian


@cache
def _pairs(count: int) -> tuple[Ints, ...]:
    return np.triu_indices(count, 1)
