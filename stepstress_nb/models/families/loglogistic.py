"""Loglogistic lives: S(t) = 1 / (1 + (t / scale)^shape)."""

import numpy as np
from scipy.special import expit, log_expit

from ...data.checks import Floats
from .location_scale import Derivatives, LocationScale


class Loglogistic(LocationScale):
    name = "loglogistic"
    scale_meaning = "median life"
    scale_label = "Median"
    shape_meaning = "larger means less scatter; the mean life is finite only above 1"

    def log_sf(self, z: Floats) -> Derivatives:
        log_sf, cdf = log_expit(-z), expit(z)
        return log_sf, -cdf, -cdf * np.exp(log_sf)

    def log_pdf(self, z: Floats) -> Derivatives:
        log_sf, first, second = self.log_sf(z)
        return z + 2 * log_sf, 1 + 2 * first, 2 * second

    def z_at(self, cumulative_hazard: Floats) -> Floats:
        return cumulative_hazard + np.log(-np.expm1(-cumulative_hazard))

    def log_mean(self, log_scale: Floats, form: Floats) -> Floats:
        return log_scale - np.log(np.where(form > 1, np.sinc(1 / form), 0.0))
