"""Geometric lives in whole cycles: S(t) = (1 - p)^t, with mean theta = 1 / p."""

import numpy as np

from ...data.checks import Floats
from .exponential import Exponential

# theta = 1 has an infinite rate. At this one exp(-rate) is already 0, and no 0 * inf arises.
CERTAIN_RATE = 750.0


class Geometric(Exponential):
    """An exponential life of rate -log(1 - p), rounded up to a whole cycle."""

    name = "geometric"
    least_scale = 1.0
    discrete = True

    def log_scale(self, parameter: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return -np.log(np.minimum(-np.log1p(-1 / parameter), CERTAIN_RATE))

    def log_parameter(self, log_scale: Floats) -> Floats:
        return -np.log(-np.expm1(-np.exp(-log_scale)))

    def multiply(self, log_scale: Floats, factor: Floats) -> tuple[Floats, Floats, Floats]:
        rate = np.exp(-log_scale)
        same, q = factor == 1, np.exp(-rate)
        other = np.where(same, 2.0, factor)
        moved = np.where(same, rate, -np.log1p(np.expm1(-rate) / other))
        rate_slope = np.where(same, 1.0, q / (other - 1 + q))
        slope = rate_slope * rate / moved
        return -np.log(moved), slope, slope * ((1 - rate_slope) * rate - 1 + slope)

    def total_terms(
        self, log_scale: Floats, failures: Floats, time: Floats
    ) -> tuple[Floats, Floats, Floats]:
        rate = np.exp(-log_scale)
        p = -np.expm1(-rate)
        survived = (time - failures) * rate
        pull = failures * rate * np.exp(-rate) / p
        return failures * np.log(p) - survived, survived - pull, pull * (1 - rate / p) - survived

    def mean_information(self, log_scale: Floats, failures: Floats, time: Floats) -> Floats:
        theta = np.exp(self.log_parameter(log_scale))
        return np.exp(-2 * log_scale) * (time * (2 * theta - 1) - failures * theta**2)
