"""The conjugate laws of one step's rate: Beta for geometric lives, gamma for exponential ones.

The rate is one over the life scale, so -log(1 - p) for geometric lives.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...data.checks import Floats

Moments = tuple[float, float]


@dataclass(frozen=True)
class GammaLaw:
    """The failure rate 1 / theta has shape `a` and rate `b`."""

    a: float
    b: float

    def updated(self, failures: float, time: float) -> "GammaLaw":
        return GammaLaw(self.a + failures, self.b + time)

    def rate_exceeded_with(self, chance: Floats) -> Floats:
        return special.gammainccinv(self.a, chance) / self.b

    def log_density(self, rate: Floats) -> Floats:
        return self.log_kernel(rate) + self.a * np.log(self.b) - special.gammaln(self.a)

    def log_kernel(self, rate: Floats) -> Floats:
        """`log_density` less its constant, which a flat prior lacks."""
        return special.xlogy(self.a - 1, rate) - self.b * rate

    def chances(self, rate: Floats) -> tuple[Floats, Floats]:
        """Of a lower rate, and of a higher one."""
        return special.gammainc(self.a, self.b * rate), special.gammaincc(self.a, self.b * rate)

    def of_mean_life(self) -> Moments:
        mean = self.b / (self.a - 1) if self.a > 1 else np.inf
        return mean, mean**2 / (self.a - 2) if self.a > 2 else np.inf

    def of_reliability(self, time: float) -> Moments:
        excess = self.a * np.log1p(time / self.b * time / (self.b + 2 * time))
        return _from_logs(-self.a * np.log1p(time / self.b), excess)


@dataclass(frozen=True)
class BetaLaw(GammaLaw):
    """The chance p of failing in a cycle is Beta(a, b)."""

    def updated(self, failures: float, time: float) -> "BetaLaw":
        return BetaLaw(self.a + failures, self.b + time - failures)

    def rate_exceeded_with(self, chance: Floats) -> Floats:
        p, q = (
            special.betainccinv(self.a, self.b, chance),
            special.betaincinv(self.b, self.a, chance),
        )
        with np.errstate(divide="ignore"):
            return np.where(p < 0.5, -np.log1p(-p), -np.log(q))

    def log_density(self, rate: Floats) -> Floats:
        return self.log_kernel(rate) - special.betaln(self.a, self.b)

    def log_kernel(self, rate: Floats) -> Floats:
        return special.xlogy(self.a - 1, -np.expm1(-rate)) - self.b * rate

    def chances(self, rate: Floats) -> tuple[Floats, Floats]:
        p, q = -np.expm1(-rate), np.exp(-rate)
        return special.betainc(self.a, self.b, p), special.betainc(self.b, self.a, q)

    def of_p(self) -> Moments:
        total = self.a + self.b
        return self.a / total, self.a * self.b / (total**2 * (total + 1))

    def of_mean_life(self) -> Moments:
        extra = self.b / (self.a - 1) if self.a > 1 else np.inf
        return 1 + extra, (1 + extra) * extra / (self.a - 2) if self.a > 2 else np.inf

    def of_reliability(self, time: float) -> Moments:
        # Equation (12) is a product over cycles. As a ratio of beta functions it would lose every
        # digit of the variance when b is large, while these sums have terms of one sign.
        a, cycles = self.a, int(time)
        log_mean = -_long_sum(lambda b: np.log1p(a / b), self.b, cycles)
        excess = _long_sum(lambda b: np.log1p(a / b * cycles / (a + b + cycles)), self.b, cycles)
        return _from_logs(log_mean, excess)


def _from_logs(log_mean: float, excess: float) -> Moments:
    """The mean and variance, where `excess` is the log of E(X^2) / E(X)^2."""
    return np.exp(log_mean), np.exp(2 * log_mean + excess) * -np.expm1(-excess)


def _long_sum(term: Callable[[Floats], Floats], first: float, count: int) -> float:
    """term(first) + term(first + 1) + ...; far out the terms vary slowly, and are integrated."""
    summed = min(count, 20_000)
    total = term(first + np.arange(summed)).sum()
    if count > summed:
        start = first + summed - 0.5
        width = np.log1p((count - summed) / start)
        nodes, weights = special.roots_sh_legendre(80)
        at = start * np.exp(width * nodes)
        total += width * (weights * at * term(at)).sum()
    return float(total)
