"""Lindley lives: S(t) = (1 + theta t / (1 + theta)) exp(-theta t).

The standard age is theta t, and the form is theta itself.
"""

import numpy as np

from ...data.checks import Floats
from .base import Family, Terms


class Lindley(Family):
    name = "lindley"
    scale_meaning = "rate-like parameter (not a mean; it depends on the time unit)"
    scale_power = -1
    scale_family = False

    def cumulative_hazard(self, age: Floats, form: Floats) -> Floats:
        x = age / (1 + form)
        return form * x + _excess(x)

    def age_at(self, cumulative_hazard: Floats, form: Floats) -> Floats:
        # The closed form needs the lower branch of Lambert's W, whose argument underflows for
        # large theta and meets the branch point for small theta. Solving
        # theta x + x - log(1 + x) = H directly has neither fault.
        inside = (cumulative_hazard > 0) & (cumulative_hazard < 1e150)
        target = np.where(inside, cumulative_hazard, 1.0)
        # The start puts x^2 / (2 + x) for x - log(1 + x), which is never far off.
        b = 2 * form - target
        root = np.sqrt(b * b + 8 * (1 + form) * target) + np.abs(b)
        x = np.where(b > 0, 4 * target / root, root / (2 + 2 * form))
        for _ in range(2):  # Halley's method triples the digits each time
            miss = form * x + _excess(x) - target
            inverse = 1 / (1 + x)
            slope = form + x * inverse
            x = x - miss / (slope - 0.5 * miss * inverse * inverse / slope)
        return np.where(inside, x * (1 + form), cumulative_hazard)

    def hazard(self, age: Floats, form: Floats) -> Floats:
        return 1 / (1 + 1 / (form + age))

    def log_mean(self, log_scale: Floats, form: Floats) -> Floats:
        return log_scale + np.log1p(1 / (1 + form))

    def survivor_terms(self, age: Floats, form: Floats) -> Terms:
        total = 1 + form + age
        of_age, of_form, mix = age / total, form / total, form / (1 + form)
        a, f = -of_age * (form + age), -mix * of_age
        value = -self.cumulative_hazard(age, form)
        return Terms(value, a, a - of_age**2, f, -of_age * of_form, f * (1 - of_form - mix))

    def failure_terms(self, age: Floats, form: Floats) -> Terms:
        total, rest = form + age, 1 / (1 + form)
        of_age = age / total
        both = of_age * (1 - of_age)
        value = np.log(total * rest) - age
        return Terms(value, of_age - age, both - age, rest - of_age, -both, both - form * rest**2)


def _excess(x: Floats) -> Floats:
    """x - log(1 + x), without the cancellation at small x."""
    excess = np.asarray(x - np.log1p(np.minimum(x, 1e300)))
    small = np.asarray(x < 0.01)
    if small.any():
        z = np.asarray(x)[small]
        s = z / (2 + z)  # log(1 + z) = 2 atanh(s)
        excess[small] = s * (z - 2 * s * s * (1 / 3 + s * s * (1 / 5 + s * s / 7)))
    return excess
