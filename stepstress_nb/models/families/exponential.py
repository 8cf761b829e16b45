"""Exponential lives: S(t) = exp(-t / theta)."""

import numpy as np

from ...data.checks import Floats
from .base import Family, Terms


class Exponential(Family):
    """Units do not age, so each step's failures R and time on test T hold all the information."""

    name = "exponential"
    scale_label = "Mean"

    def cumulative_hazard(self, age: Floats, form: Floats) -> Floats:
        return age

    def age_at(self, cumulative_hazard: Floats, form: Floats) -> Floats:
        return cumulative_hazard

    def hazard(self, age: Floats, form: Floats) -> Floats:
        return np.ones_like(age)

    def log_mean(self, log_scale: Floats, form: Floats) -> Floats:
        return self.log_parameter(log_scale)

    def survivor_terms(self, age: Floats, form: Floats) -> Terms:
        zero = np.zeros_like(age)
        return Terms(-age, -age, -age, zero, zero, zero)

    def failure_terms(self, age: Floats, form: Floats) -> Terms:
        return self.survivor_terms(age, form)

    def total_terms(
        self, log_scale: Floats, failures: Floats, time: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """A step's log-likelihood, and its two derivatives by the log scale."""
        exposure = time * np.exp(-log_scale)
        return -failures * log_scale - exposure, exposure - failures, -exposure

    def mean_information(self, log_scale: Floats, failures: Floats, time: Floats) -> Floats:
        """Minus the second derivative by theta, times (d theta / d log scale) squared."""
        return 2 * time * np.exp(-log_scale) - failures
