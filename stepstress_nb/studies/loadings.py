"""The lessons' example product, under each way of applying a stress."""

from typing import NamedTuple

import numpy as np

from ..data.checks import Floats
from ..data.errors import DataError
from ..data.plan import Plan
from ..data.stresses import Ramp
from ..models.model import Model

#: A made-up product, whose B10 life at 40 °C is about two years.
PRODUCT = Model(
    "weibull",
    Plan([300, 500, 600], 650, [85, 105, 125, 145], stress_unit="°C", time_unit="h", use_stress=40),
    relation="arrhenius",
    intercept=-15,
    slope=0.7,
    shape=2,
)


class Loading(NamedTuple):
    """A model, and the corners of the line that its stress follows."""

    model: Model
    times: list[float]
    stresses: list[float]


def loadings(low: float, high: float, end: float) -> dict[str, Loading]:
    """Four tests of the same length, between the same two temperatures."""

    def on(changes: list[float], stresses: list[float | Ramp]) -> Model:
        plan = PRODUCT.plan.replace(change_times=changes, end_time=end, stresses=stresses)
        return PRODUCT.replace(plan)

    half = end / 2
    return {
        "Constant, low": Loading(on([], [low]), [0, end], [low, low]),
        "Constant, high": Loading(on([], [high]), [0, end], [high, high]),
        "Step": Loading(on([half], [low, high]), [0, half, half, end], [low, low, high, high]),
        "Ramp": Loading(on([], [Ramp(low, high)]), [0, end], [low, high]),
    }


def daily_cycle(cool: float, hot: float, hours: float, slope: float) -> Loading:
    """A day with `hours` at the hot temperature about noon, and a ramp of two hours each side."""
    if not 0 < hours < 20:
        raise DataError("With its ramps, the hot part must fit in a day: give under 20 hours.")
    changes = [10 - hours / 2, 12 - hours / 2, 12 + hours / 2, 14 + hours / 2]
    stresses = [cool, Ramp(cool, hot), hot, Ramp(hot, cool), cool]
    plan = Plan(changes, stresses=stresses, period=24, stress_unit="°C", time_unit="h")
    # The life at the product's use stress stays, so that the slope changes one thing only.
    lives = [
        each.at(stress=40).params["scale1"] for each in (PRODUCT, PRODUCT.replace(slope=slope))
    ]
    intercept = PRODUCT.params["intercept"] + float(np.log(lives[0] / lives[1]))
    model = PRODUCT.replace(plan, slope=slope, intercept=intercept)
    return Loading(model, [0, *changes, 24], [cool, cool, hot, hot, cool, cool])


def mean_stress(loading: Loading) -> float:
    return float(np.trapezoid(loading.stresses, loading.times) / loading.times[-1])


def equivalent_time(model: Model, stress: float, times: Floats) -> Floats:
    """The time at one constant stress that does the damage of each of `times` on the plan."""
    return np.asarray(model.at(stress=stress).ppf(model.cdf(times)))
