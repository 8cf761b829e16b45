"""Families whose log life has a location and a scale: z = form * log(standard age)."""

import numpy as np

from ...data.checks import Floats
from .base import Family, Terms

Derivatives = tuple[Floats, Floats, Floats]


class LocationScale(Family):
    """A subclass gives the law of z, and the rest follows."""

    scale_name = "scale"
    shape_name = "shape"

    def log_sf(self, z: Floats) -> Derivatives:
        """The log survival function of z, and its first two derivatives."""
        raise NotImplementedError

    def log_pdf(self, z: Floats) -> Derivatives:
        """The log density of z, and its first two derivatives."""
        raise NotImplementedError

    def z_at(self, cumulative_hazard: Floats) -> Floats:
        raise NotImplementedError

    def survival_at(self, z: Floats) -> Floats:
        return np.exp(self.log_sf(z)[0])

    def log_far_left(self, z: Floats) -> Floats:
        """The log cdf where the cdf is too small for a float. Most tails fall as exp(z)."""
        return z

    def hazard_at_zero(self, form: Floats) -> Floats:
        return form * 0.0 ** (form - 1)

    def cumulative_hazard(self, age: Floats, form: Floats) -> Floats:
        return -self.log_sf(form * np.log(age))[0]

    def log_cumulative_hazard(self, age: Floats, form: Floats) -> Floats:
        z = form * np.log(age)
        value = -self.log_sf(z)[0]
        return np.where(value > 1e-300, np.log(value), self.log_far_left(z))

    def age_at(self, cumulative_hazard: Floats, form: Floats) -> Floats:
        return np.exp(self.z_at(cumulative_hazard) / form)

    def hazard(self, age: Floats, form: Floats) -> Floats:
        slope = self.log_sf(form * np.log(age))[1]
        return np.where(age == 0, self.hazard_at_zero(form), -slope * form / age)

    def log_hazard(self, age: Floats, form: Floats) -> Floats:
        """Far to the left the hazard is the density, whose log does not underflow."""
        z = form * np.log(age)
        hazard = -self.log_sf(z)[1]
        return np.where(hazard > 1e-300, np.log(hazard), self.log_pdf(z)[0]) + np.log(form / age)

    def survivor_terms(self, age: Floats, form: Floats) -> Terms:
        z = form * np.log(age)
        return _terms(z, form, *self.log_sf(z))

    def failure_terms(self, age: Floats, form: Floats) -> Terms:
        log_age = np.log(age)
        z = form * log_age
        value, a, aa, f, af, ff = _terms(z, form, *self.log_pdf(z))
        return Terms(value + np.log(form) - log_age, a - 1, aa, f + 1, af, ff)


def _terms(z: Floats, form: Floats, value: Floats, first: Floats, second: Floats) -> Terms:
    mixed = first + z * second
    return Terms(value, form * first, form * form * second, z * first, form * mixed, z * mixed)
