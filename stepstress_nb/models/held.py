"""A model's life when a unit is held at one step's stress."""

import numpy as np

from ..data.checks import Floats
from ..data.errors import DataError
from .model import Model
from .quantities import mean_life


@np.errstate(all="ignore")
def failed_at_step(model: Model, step: int, ages: Floats) -> Floats:
    """The cdf at the stress of a step, counted from 0. It runs smoothly through whole cycles."""
    damage = model._damage
    form = damage.form_in(np.array([[step]]))[0, 0]
    return -np.expm1(-damage.family.cumulative_hazard(ages * damage.rate[0, 0, step], form))


def with_exponential(model: Model) -> tuple[Model, Model]:
    """A life at constant stress, and the exponential one with the same mean."""
    if model._structure.family.discrete:
        raise DataError("Geometric units do not age. Use a continuous family.")
    mean = model.value(mean_life(step=1))
    if not mean < 1e300:
        raise DataError(f"This {model.family} life has no finite mean to match. Change its shape.")
    return model, Model("exponential", model.plan, theta1=mean)
