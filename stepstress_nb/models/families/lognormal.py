"""Lognormal lives: log(t) is normal, with mean log(scale) and standard deviation sigma."""

import numpy as np
from scipy.special import erfcx, log_ndtr, ndtri_exp

from ...data.checks import Floats
from .location_scale import Derivatives, LocationScale


class Lognormal(LocationScale):
    name = "lognormal"
    scale_meaning = "median life"
    scale_label = "Median"
    shape_name = "sigma"
    shape_meaning = "standard deviation of the log of life"
    shape_power = -1

    def log_sf(self, z: Floats) -> Derivatives:
        hazard = np.sqrt(2 / np.pi) / erfcx(z / np.sqrt(2))
        return log_ndtr(-z), -hazard, hazard * (z - hazard)

    def log_pdf(self, z: Floats) -> Derivatives:
        return -0.5 * (z * z + np.log(2 * np.pi)), -z, np.full_like(z, -1.0)

    def z_at(self, cumulative_hazard: Floats) -> Floats:
        return -ndtri_exp(-cumulative_hazard)

    def log_far_left(self, z: Floats) -> Floats:
        return log_ndtr(z)

    def hazard_at_zero(self, form: Floats) -> Floats:
        return np.zeros_like(form)

    def log_mean(self, log_scale: Floats, form: Floats) -> Floats:
        return log_scale + 0.5 / form**2
