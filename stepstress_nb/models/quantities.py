"""What can be asked of a model: a mean life, a reliability, a quantile, a ratio of lives."""

from dataclasses import dataclass
from typing import Any

from ..data import checks
from ..data.errors import DataError
from ..data.plan import Plan, require_plan
from ..data.stresses import Stress, constant


@dataclass(frozen=True)
class Quantity:
    """Something to ask of a model or a fit. Make one with a function such as `mean_life`.

    Attributes
    ----------
    kind, argument
        The name of that function, and its time, fraction or use stress if it has one.
    step, stress, plan
        Where the life is wanted. At most one is given.

    See Also
    --------
    mean_life, life_quantile, reliability, failure_rate, acceleration_factor : Make one.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> ss.life_quantile(0.1, stress=40).argument
    0.1
    """

    kind: str
    argument: Any = None
    step: int | None = None
    stress: Stress | None = None
    plan: Plan | None = None

    def __post_init__(self) -> None:
        if sum(where is not None for where in (self.step, self.stress, self.plan)) > 1:
            raise DataError(f"{self.kind} takes only one of step=, stress= and plan=.")
        if self.step is not None:
            vars(self)["step"] = checks.whole(self.step, "step")
        if self.stress is not None:
            vars(self)["stress"] = constant(self.stress, "stress")
        if self.plan is not None:
            require_plan(self.plan)

    def __repr__(self) -> str:
        """The call that makes it."""
        given = [] if self.argument is None else [repr(self.argument)]
        if self.kind == "acceleration_factor":
            given = [f"use_stress={text}" for text in given]
        where = {"step": self.step, "stress": self.stress}
        given += [f"{name}={value!r}" for name, value in where.items() if value is not None]
        if self.plan:
            given.append(f"plan=Plan(**{self.plan._arguments()!r})")
        return f"{self.kind}({', '.join(given)})"


def mean_life(
    *, step: int | None = None, stress: Stress | None = None, plan: Plan | None = None
) -> Quantity:
    """The mean life of a unit held at one stress, or on a mission.

    Parameters
    ----------
    step, stress
        The stress of this step (counted from 1), or this stress: a number, or a mapping for
        several stresses. With neither, the plan's `use_stress`. A stress that was not tested
        needs a life-stress relation.
    plan
        Instead, a mission: the stresses that the unit goes through. With a `period` it is a duty
        cycle, which repeats for ever. Otherwise the last stress goes on past the plan's end.

    Returns
    -------
    Quantity
        A request, for `Fit.interval`, `Model.value` and the like.

    See Also
    --------
    life_quantile, reliability, failure_rate : Other measures of life.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> model = ss.Model("weibull", ss.Plan([]), scale1=100, shape=2)
    >>> round(model.value(ss.mean_life(step=1)), 1)  # 100 * gamma(1.5)
    88.6
    """
    return Quantity("mean_life", None, step, stress, plan)


def reliability(
    time: float, *, step: int | None = None, stress: Stress | None = None, plan: Plan | None = None
) -> Quantity:
    """The chance that a new unit outlives `time`.

    Parameters
    ----------
    time
        The age to outlive.
    step, stress, plan
        The stress at which the unit is held, or its mission, as in `mean_life`.

    Returns
    -------
    Quantity
        A request, for `Fit.interval`, `Model.value` and the like.

    See Also
    --------
    life_quantile : The time for a given reliability.
    Fit.band : Reliability at many times.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> model = ss.Model("weibull", ss.Plan([]), scale1=100, shape=2)
    >>> round(model.value(ss.reliability(50, step=1)), 4)  # exp(-0.25)
    0.7788
    """
    time = checks.number(time, "The time")
    if time < 0:
        raise DataError(f"The time must be 0 or more, not {checks.show(time)}.")
    return Quantity("reliability", time, step, stress, plan)


def failure_rate(
    time: float | None = None,
    *,
    step: int | None = None,
    stress: Stress | None = None,
    plan: Plan | None = None,
) -> Quantity:
    """The hazard f(t) / S(t): failures per unit of time among units still working at `time`.

    For times in hours, multiply by 1e9 to get FIT. For geometric lives it is the chance of failing
    in that cycle.

    On a mission or a duty cycle, the rate at a `time` is that at the stress of that moment. With
    no `time` it is the average rate H(T) / T, where H is the cumulative hazard, and T is the
    plan's `end_time` or else its `period`. That is the rate to quote for a product in service.

    Parameters
    ----------
    time
        The unit's age. At a constant stress, only exponential and geometric lives do without it.
    step, stress, plan
        The stress at which the unit is held, or its mission, as in `mean_life`.

    Returns
    -------
    Quantity
        A request, for `Fit.interval`, `Model.value` and the like.

    See Also
    --------
    reliability : The chance of lasting that long.
    Interval.in_fit : A bound on the rate, in FIT.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> round(ss.Model("weibull", ss.Plan([]), scale1=100, shape=2).value(failure_rate(50)), 6)
    0.01
    >>> day = ss.Plan([8], period=24)
    >>> model = ss.Model("exponential", day, theta1=100, theta2=400)
    >>> round(model.value(failure_rate(plan=day)), 6)  # (8 / 100 + 16 / 400) / 24
    0.005
    """
    if time is not None:
        time = checks.number(time, "The time", positive=True)
    elif plan is not None and not (require_plan(plan).end_time or plan.period):
        raise DataError(
            "An average failure rate needs a time to average over. Give the plan an end_time, "
            "or a period if it repeats."
        )
    return Quantity("failure_rate", time, step, stress, plan)


def life_quantile(
    fraction: float,
    *,
    step: int | None = None,
    stress: Stress | None = None,
    plan: Plan | None = None,
) -> Quantity:
    """The time by which `fraction` of the units fail: 0.1 gives the B10 life.

    For geometric lives it is a whole cycle.

    Parameters
    ----------
    fraction
        The share that fail, between 0 and 1.
    step, stress, plan
        The stress at which the unit is held, or its mission, as in `mean_life`.

    Returns
    -------
    Quantity
        A request, for `Fit.interval`, `Model.value` and the like.

    See Also
    --------
    mean_life, reliability : Other measures of life.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> model = ss.Model("weibull", ss.Plan([]), scale1=100, shape=2)
    >>> round(model.value(ss.life_quantile(0.1, step=1)), 1)  # 100 * sqrt(-log(0.9))
    32.5
    """
    fraction = checks.probability(fraction, "The fraction")
    return Quantity("life_quantile", fraction, step, stress, plan)


def acceleration_factor(
    *, step: int | None = None, stress: Stress | None = None, use_stress: Stress | None = None
) -> Quantity:
    """The life scale at `use_stress` over that at `step` or `stress`.

    `use_stress` is by default the plan's, or the first step's stress if the plan has none. In a
    scale family this is also the ratio of the means and of every quantile.

    Parameters
    ----------
    step, stress
        The raised stress: that of this step (counted from 1), or this one. Give one of them.
    use_stress
        The stress in use.

    Returns
    -------
    Quantity
        A request, for `Fit.interval`, `Model.value` and the like.

    See Also
    --------
    mean_life, life_quantile : The lives themselves.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> fit = ss.fit(ss.load_dataset("solar_lighting"), "exponential")
    >>> round(fit.estimate(ss.acceleration_factor(step=2)), 1)
    15.5
    """
    if step is None and stress is None:
        raise DataError("acceleration_factor needs the raised stress. Give step= or stress=.")
    use = None if use_stress is None else constant(use_stress, "use_stress")
    return Quantity("acceleration_factor", use, step, stress)
