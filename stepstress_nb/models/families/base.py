"""What a lifetime family must supply."""

from typing import NamedTuple

import numpy as np

from ...data.checks import Floats


class Terms(NamedTuple):
    """A log-likelihood term, with its derivatives by a = log(age) and f = log(form)."""

    value: Floats
    a: Floats
    aa: Floats
    f: Floats
    af: Floats
    ff: Floats


class Family:
    """A lifetime distribution, as a function of standard age: time over the life scale.

    `form` is whatever else sets the curve. In a scale family it is the same in every step, so a
    unit keeps its standard age when the stress changes. Otherwise it is one over the step's life
    scale, and the unit carries on from the age that has the same cumulative hazard.
    """

    name: str
    scale_name = "theta"
    scale_meaning = "mean life"
    #: The same in a word or two, for a control. Without it, the parameter's name is shown.
    scale_label = ""
    #: The parameter of a step is the life scale to this power.
    scale_power = 1
    #: The bound below which that parameter cannot lie.
    least_scale = 0.0
    shape_name: str | None = None
    shape_meaning = ""
    #: The form is the shape parameter to this power.
    shape_power = 1
    scale_family = True
    discrete = False

    def cumulative_hazard(self, age: Floats, form: Floats) -> Floats:
        raise NotImplementedError

    def age_at(self, cumulative_hazard: Floats, form: Floats) -> Floats:
        """The inverse of `cumulative_hazard`."""
        raise NotImplementedError

    def hazard(self, age: Floats, form: Floats) -> Floats:
        raise NotImplementedError

    def log_mean(self, log_scale: Floats, form: Floats) -> Floats:
        raise NotImplementedError

    def survivor_terms(self, age: Floats, form: Floats) -> Terms:
        """The log of the survival function."""
        raise NotImplementedError

    def failure_terms(self, age: Floats, form: Floats) -> Terms:
        """The log of the density of standard age."""
        raise NotImplementedError

    def log_cumulative_hazard(self, age: Floats, form: Floats) -> Floats:
        return np.log(self.cumulative_hazard(age, form))

    def log_hazard(self, age: Floats, form: Floats) -> Floats:
        return np.log(self.hazard(age, form))

    def z_at(self, cumulative_hazard: Floats) -> Floats:
        """The scale of probability paper: in a scale family, a line in the log of the age."""
        return np.log(cumulative_hazard)

    def survival_at(self, z: Floats) -> Floats:
        """The inverse of `z_at`, as a chance of surviving."""
        return np.exp(-np.exp(z))

    def log_scale(self, parameter: Floats) -> Floats:
        return self.scale_power * np.log(parameter)

    def log_parameter(self, log_scale: Floats) -> Floats:
        """The log of the inverse of `log_scale`."""
        return self.scale_power * log_scale

    def multiply(self, log_scale: Floats, factor: Floats) -> tuple[Floats, Floats, Floats]:
        """The log scale once the parameter is multiplied by `factor`, and two derivatives."""
        moved = log_scale + self.scale_power * np.log(factor)
        return moved, np.ones_like(moved), np.zeros_like(moved)
