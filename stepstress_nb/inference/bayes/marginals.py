"""The posterior distribution of one quantity: exact in one conjugate step, or else from draws."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import minimize_scalar

from ...data import checks
from ...data.checks import Floats
from ...data.errors import EstimationError
from ...models.binding import QuantityLike
from ...models.quantities import Quantity
from ...models.target import Target
from ..intervals.methods import tails
from .conjugate import BetaLaw, GammaLaw, Moments
from .distributions import link_of, log_stretch
from .joint import Prior, core_of

METHODS = ("equal-tailed", "highest-density")
Span = tuple[float, float]
_MIDDLE = np.array([0.1, 0.9])
# Beyond this, the link of a quantity is as good as infinite.
_FAR = 1e150


class Marginal:
    target: Target

    def quantile(self, chance: Floats) -> Floats:
        """Before any rounding to whole cycles."""
        return np.select([chance <= 0, chance >= 1], self.target.bounds, self._quantile(chance))

    def mean(self) -> float:
        raise NotImplementedError

    def variance(self) -> float:
        raise NotImplementedError

    def curves(self, values: Floats) -> Floats:
        """The logs of the prior density, the likelihood and the posterior density; NaN if none."""
        raise NotImplementedError

    def sources(self) -> list[Span]:
        """Where the middle 80% of the prior lies, and of the likelihood, as far as is known."""
        raise NotImplementedError

    def limits(self, method: str, level: float, side: str = "both") -> Span:
        below, above = tails(level, side)
        if checks.choice(method, "credible interval", METHODS) != METHODS[0] and side == "both":
            below = self._shortest_tail(level)
            above = max(1 - level - below, 0.0)
        low, high = self.target.finish(self.quantile(np.array([below, 1 - above]))).tolist()
        return low, high

    def _shortest_tail(self, level: float) -> float:
        """The probability below the shortest interval, which may start or end at a bound."""

        def width(below: Any) -> Any:
            with np.errstate(invalid="ignore"):
                low, high = self.quantile(np.array([below, below + level]))
                return np.nan_to_num(high - low, nan=1e300, posinf=1e300)

        # The search is over the logit of the tail's share, as the best can be very near either end.
        def tail(logit: Any) -> Any:
            return (1 - level) / (1 + np.exp(-logit))

        grid = np.linspace(-30, 30, 61)
        near = grid[width(tail(grid)).argmin()]
        best = minimize_scalar(
            lambda logit: float(width(tail(logit))),
            bounds=(near - 1, near + 1),
            options={"xatol": 1e-9},
        )
        return float(min([0.0, 1 - level, tail(best.x)], key=width))

    def _quantile(self, chance: Floats) -> Floats:
        raise NotImplementedError


@dataclass(frozen=True)
class Exact(Marginal):
    """A monotone function of one step's rate."""

    target: Target
    quantity: QuantityLike
    prior: GammaLaw
    law: GammaLaw
    #: The posterior under a flat prior, which shows where the likelihood lies.
    data_alone: GammaLaw

    def mean(self) -> float:
        return self._moments[0]

    def variance(self) -> float:
        return self._moments[1]

    @np.errstate(all="ignore")
    def curves(self, values: Floats) -> Floats:
        log_scale = core_of(self.target, values)
        ahead, behind = (self.target.from_core(log_scale + move) for move in (1e-5, -1e-5))
        rate = np.exp(-log_scale)
        stretch = np.log(rate * 2e-5 / np.abs(ahead - behind))
        before = self.prior.log_density(rate) if self.prior.a else np.nan * rate
        likelihood = self.law.log_kernel(rate) - self.prior.log_kernel(rate)
        return np.array([before + stretch, likelihood, self.law.log_density(rate) + stretch])

    def sources(self) -> list[Span]:
        laws = [law for law in (self.prior, self.data_alone) if law.a]
        return [tuple(self._quantile(_MIDDLE, law)) for law in laws]

    def _quantile(self, chance: Floats, law: GammaLaw | None = None) -> Floats:
        with np.errstate(divide="ignore"):
            rate = (law or self.law).rate_exceeded_with(chance if self.target.rises else 1 - chance)
            return self.target.from_core(-np.log(rate))

    @cached_property
    def _moments(self) -> Moments:
        quantity, target, law = self.quantity, self.target, self.law
        if target.whole:
            return np.nan, np.nan
        if isinstance(quantity, Quantity) and quantity.kind == "reliability":
            mean, variance = law.of_reliability(quantity.argument or 0.0)
        elif target.scale == "logit" and isinstance(law, BetaLaw):
            mean, variance = law.of_p()
        elif isinstance(quantity, Quantity) and quantity.kind == "failure_rate":
            mean, variance = law.a / law.b, law.a / law.b**2
        else:  # the mean life, or for exponential lives a fixed multiple of it
            factor = 1.0 if isinstance(law, BetaLaw) else float(target.from_core(np.zeros(1))[0])
            mean, variance = np.multiply(law.of_mean_life(), [factor, factor**2])
        return float(mean), float(variance)


class Cloud:
    """Weighted draws of a quantity's link."""

    def __init__(self, target: Target, links: Floats, weights: Floats) -> None:
        known = ~np.isnan(links)
        if weights[~known].sum() > 1e-3:
            raise EstimationError(
                f"The {target.label} overflows in much of the posterior. Narrow the priors."
            )
        order = np.argsort(links)[: np.count_nonzero(known)]
        self.links, self.weights = links[order].clip(-_FAR, _FAR), weights[order]
        self.weights /= self.weights.sum()
        self._below = self.weights.cumsum() - self.weights / 2
        self.effective = float(1 / (self.weights @ self.weights))

    def quantile(self, chance: Floats) -> Floats:
        return np.interp(chance, self._below, self.links)

    @cached_property
    def _grid(self) -> tuple[Floats, float]:
        """Bins that widen in the tails, and the kernel's width in bins."""
        least, low, _, high, most = self.quantile(np.array([1e-5, 0.16, 0.5, 0.84, 1 - 1e-5]))
        middle, spread = (low + high) / 2, max(high - low, 1e-12)
        width = 0.4 * self.effective**-0.2
        ends = np.arcsinh((np.array([least, most]) - middle) / spread).clip(-12, 12)
        steps = np.arange(ends[0] - 5 * width, ends[1] + 5 * width, width / 4)
        return middle + spread * np.sinh(steps), 4.0

    @np.errstate(all="ignore")
    def log_density(self, links: Floats, over: Callable[[Floats], Floats] = np.diff) -> Floats:
        """By kernel smoothing. `over` gives, from the bins' edges, the measure to compare with."""
        edges, width = self._grid
        masses = np.diff(np.interp(edges, self.links, self._below))
        smooth, measure = gaussian_filter1d([masses, over(edges)], width, mode="nearest")
        ratio = np.where(measure > 0, smooth / measure, 0)
        return np.log(np.interp(links, (edges[1:] + edges[:-1]) / 2, ratio, left=0, right=0))


@dataclass(frozen=True)
class Drawn(Marginal):
    target: Target
    cloud: Cloud
    #: Whether a moment of that order exists, on both sides or only upwards.
    finite: Callable[[int, bool], bool | None]
    #: Whether the draws reach the values that make that moment.
    reached: Callable[[int], bool]
    #: The quantity's own prior, if it has one; or else draws of the prior, if that is proper.
    own: Prior | None
    before: Callable[[], Cloud | None]

    def mean(self) -> float:
        if self._first is False:
            return np.inf if self.target.scale != "plain" or not self.finite(1, True) else -np.inf
        return self._moments[0] if self._first else np.nan

    def variance(self) -> float:
        return {True: self._moments[1], False: np.inf, None: np.nan}[self._second]

    @property
    def rough(self) -> bool:
        """Whether the mean is finite, but so few draws carry it that it may be 5% out."""
        return bool(self._first) and self.target.scale == "log" and self._error(1) > 0.025

    @np.errstate(all="ignore")
    def curves(self, values: Floats) -> Floats:
        target, cloud = self.target, self.cloud
        links, given = link_of(target, values), self.own and self.own.distribution
        stretch = log_stretch(target, links)
        if given:
            # Smoothing only the likelihood keeps the prior's own edges sharp.
            def masses(edges: Floats) -> Floats:
                below, above = given.cdf(target.unlink(edges)), given.sf(target.unlink(edges))
                return np.where(below[1:] < 0.5, np.diff(below), -np.diff(above))

            before, likelihood = given.logpdf(values), cloud.log_density(links, masses)
            after = before + likelihood
        else:
            after = cloud.log_density(links) - stretch
            before = self._before.log_density(links) - stretch if self._before else np.nan * links
            likelihood = after + stretch if self.own else after - before
        low, high = cloud.quantile(np.array([1e-3, 1 - 1e-3]))
        seen = (links >= low) & (links <= high) & np.isfinite(likelihood)
        return np.array([before, np.where(seen, likelihood, np.nan), after])

    def sources(self) -> list[Span]:
        if self.own and self.own.distribution:
            return [tuple(self.own.distribution.ppf(_MIDDLE))]
        return [tuple(self.target.unlink(self._before.quantile(_MIDDLE)))] if self._before else []

    def _quantile(self, chance: Floats) -> Floats:
        return self.target.unlink(self.cloud.quantile(chance))

    @cached_property
    def _before(self) -> Cloud | None:
        return self.before()

    @cached_property
    def _first(self) -> bool | None:
        return self._usable(1)

    @cached_property
    def _second(self) -> bool | None:
        return False if self._first is False else self._usable(2)

    def _usable(self, order: int) -> bool | None:
        """False if the moment is infinite, and None if it cannot be had from the draws."""
        if self.target.scale != "log" or not self.target.uses.size:
            endless = not self.target.uses.size and np.isinf(self._values[0])
            return False if endless else self.finite(order, False)
        if not (finite := self.finite(order, False)):
            return finite
        own = self.own and self.own.distribution
        return (self._error(order) < 0.25 and bool(own or self.reached(order))) or None

    @np.errstate(all="ignore")
    def _error(self, order: int) -> float:
        """The relative Monte Carlo error of the mean of a power."""
        powers = np.exp(order * (self.cloud.links - self.cloud.links[-1]))
        errors = self.cloud.weights * (powers / (self.cloud.weights @ powers) - 1)
        return float(np.sqrt(errors @ errors))

    @cached_property
    def _values(self) -> Floats:
        return self.target.finish(self.target.unlink(self.cloud.links))

    @cached_property
    def _moments(self) -> Moments:
        weights, first = self.cloud.weights, self._values[self._values.size // 2]
        with np.errstate(all="ignore"):
            mean = first + weights @ (self._values - first)
            return float(mean), float(weights @ (self._values - mean) ** 2)
