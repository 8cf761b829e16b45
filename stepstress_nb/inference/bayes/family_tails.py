"""The tails of a family's log life, measured from its density so that any family has them."""

from typing import NamedTuple

import numpy as np

from ...data.checks import Floats
from ...models.families import Family

# Tails are compared at these two distances from a log age of 0.
_FAR = np.array([30.0, 60.0])


class Sides(NamedTuple):
    """The rates at which the tails of log life fall, for a form of 1. Steeper ones are inf."""

    left: float
    right: float
    #: The hazard rises with the age as a power of it, and not more slowly.
    power_hazard: bool
    #: Each rate is proportional to the form to this power, which is 1 if log life has a scale.
    #: With a power hazard, the second is that of the hazard's exponent.
    powers: tuple[float, float] = 1.0, 1.0
    #: Log life spreads out as the form goes to 0, and closes in on a point as it goes to infinity.
    spreads: bool = True
    concentrates: bool = True

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, family: Family) -> "Sides":
        if not family.scale_family:  # its form is the rate, and goes to 0 with the age
            rates = np.array([1e-12, 1e-13])
            low = np.log(family.cumulative_hazard(rates, rates))
            return cls(round((low[0] - low[1]) / np.log(10), 6), np.inf, True)
        near, far = _decay(family, 1.0)
        left, right = np.where(far <= 1.01 * near, far, np.inf).round(6)
        found = cls(left, right, not far[1] <= 1e3 * near[1])
        if not family.shape_name:
            return found
        near_at_two, far_at_two = _decay(family, 2.0)
        factors = np.where(np.isfinite([left, right]), far_at_two / far, 2.0)
        if found.power_hazard:
            factors[1] = np.log(far_at_two / near_at_two)[1] / np.log(far / near)[1]
        powers = np.nan_to_num(np.log2(factors), nan=1.0, posinf=1.0).round(3)
        return found._replace(
            powers=(powers[0], powers[1]),
            spreads=_peak_power(family, 0.01) > 0.9,
            concentrates=_peak_power(family, 30.0) > 0.3,
        )

    @np.errstate(all="ignore")
    def at(self, form: float) -> Floats:
        """The left and right rates at this form."""
        rates = np.array([self.left, self.right])
        return np.where(np.isinf(rates), np.inf, rates * np.power(form, self.powers))

    def hazard_exponents(self, form: float) -> tuple[float, float]:
        """The powers of the age as which the hazard of log life grows, at small and large ages."""
        early, late = np.power(form, self.powers)
        left = early * self.left if np.isfinite(self.left) else form
        return left, late if self.power_hazard else 0.0


def _decay(family: Family, form: float) -> Floats:
    """The slope of the log density of log life, by distance and then by side."""
    ages = np.exp(np.outer(_FAR, [-1, 1]))
    return np.abs(family.failure_terms(ages, np.full((1, 1), form)).a + 1)


def _peak_power(family: Family, form: float) -> float:
    """The power of the form as which the density of log life grows, from `form` to twice that.

    The density is taken at its highest among the deciles.
    """
    forms, hazards = form * np.array([[1.0], [2.0]]), -np.log(np.linspace(0.1, 0.9, 9))
    ages = family.age_at(np.tile(hazards, (2, 1)), forms)
    low, high = np.fmax.reduce(family.failure_terms(ages, forms).value + np.log(ages), axis=1)
    return float((high - low) / np.log(2))
