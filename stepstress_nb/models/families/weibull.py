"""Weibull lives: S(t) = exp(-(t / scale)^shape)."""

import numpy as np
from scipy.special import gammaln

from ...data.checks import Floats
from .location_scale import Derivatives, LocationScale


class Weibull(LocationScale):
    name = "weibull"
    scale_meaning = "life by which 63.2% fail"
    scale_label = "63% life"
    shape_meaning = "above 1 units wear out, below 1 they fail early"

    def log_sf(self, z: Floats) -> Derivatives:
        value = -np.exp(z)
        return value, value, value

    def log_pdf(self, z: Floats) -> Derivatives:
        power = np.exp(z)
        return z - power, 1 - power, -power

    def z_at(self, cumulative_hazard: Floats) -> Floats:
        return np.log(cumulative_hazard)

    def log_cumulative_hazard(self, age: Floats, form: Floats) -> Floats:
        return form * np.log(age)

    def log_hazard(self, age: Floats, form: Floats) -> Floats:
        return np.log(form) + (form - 1) * np.log(age)

    def log_mean(self, log_scale: Floats, form: Floats) -> Floats:
        return log_scale + gammaln(1 + 1 / form)
