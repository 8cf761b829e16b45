"""How a life distribution is built and used: ageing, cumulative exposure and inversion."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ...data import checks
from ...data.errors import DataError
from ...models.about import axis_unit
from ...models.held import failed_at_step, with_exponential
from ...models.model import Model, require_model
from ...studies.inversion import from_uniforms
from .. import marks, style
from ..analysis.curves import cdf, per_time, view_end
from ..ticks import time_axis

_POINTS = 160


def exposure(model: Model, *, ax: Axes | None = None) -> Axes:
    """Draw each step's cdf at constant stress, and the route that a unit takes across them.

    At a change the unit moves across to the next curve, where it arrives at its equivalent age.
    Laid end to end, the thick pieces are the curve that `cdf` draws. For geometric lives the curves
    are drawn smoothly through the whole cycles.

    At the first change time t, the equivalent age s solves F2(s) = F1(t).

    Parameters
    ----------
    model
        Any family and plan.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    cdf : The joined curve.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> model = ss.Model("lindley", ss.Plan([1], end_time=1.4), theta1=0.5, theta2=0.9)
    >>> ax = ss.plots.exposure(model)
    """
    plan = require_model(model).plan
    if plan.period:
        raise DataError("This picture has no place for a repeating pattern. Draw the cdf instead.")
    starts = model.equivalent_ages
    ends = starts + np.diff([*plan.starts, view_end(model)])
    if not ends.max() < 1e300:
        raise DataError("An equivalent age is too large to draw. Bring the steps' lives closer.")
    until = max(ends.max(), view_end(model))

    ax, moves = style.axes(ax), []
    whole = 2 * until * np.linspace(0, 1, _POINTS) ** 2
    for step in range(plan.steps):
        look = style.step_look(step, plan.steps)
        ax.plot(
            whole, failed_at_step(model, step, whole), color=look["color"], linewidth=1, alpha=0.6
        )
        ages = starts[step] + (ends[step] - starts[step]) * np.linspace(0, 1, _POINTS) ** 2
        ax.plot(ages, fractions := failed_at_step(model, step, ages), linewidth=3, **look)
        if step:
            height = fractions[0]
            moves += [(ends[step - 1], height), (ages[0], height), (ages[0], 0), (np.nan, np.nan)]
    if moves:
        x, y = np.transpose(moves)
        ax.plot(x, y, ":", color=style.DATA, linewidth=1.2, label="Same fraction failed")
        ax.plot(x[2::4], y[2::4], "^", **style.ON_AXIS, label="Equivalent age, s")
    time_axis(ax, style.label("Age at one constant stress", axis_unit(model)), until)
    return style.finish(ax, ylim=(0, 1.02), ylabel="Fraction failed")


def ageing(model: Model, *, curve: str = "hazard", step: int = 1, ax: Axes | None = None) -> Axes:
    """Draw a life at one step's stress against the exponential life with the same mean.

    The exponential life's hazard is constant, at 1 / mean. A hazard that rises through it is wear-
    out.

    Parameters
    ----------
    model
        Any continuous family, on any plan.
    curve
        "hazard" or "density".
    step
        Which step, counted from 1.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    hazard : The hazard along the whole plan.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> model = ss.Model("lindley", ss.Plan([1], end_time=1.4), theta1=0.5, theta2=0.9)
    >>> ax = ss.plots.ageing(model, curve="density")
    """
    checks.choice(curve, "curve", ("hazard", "density"))
    pair = with_exponential(require_model(model).at(step=step))
    until = 3 * pair[1].params["theta1"]
    times = 2 * until * np.linspace(0.02, 1, _POINTS) ** 2
    own, plain = (each.hazard(times) if curve == "hazard" else each.pdf(times) for each in pair)
    ax = style.axes(ax)
    ax.plot(times, own, color=style.FIT, linewidth=2, label=model.family.capitalize())
    ax.plot(times, plain, "--", color=style.ORANGE, linewidth=2, label="Exponential, same mean")
    time_axis(ax, style.time_label(model.plan), until)
    # A curve that is infinite at time 0 must not flatten the other.
    seen = (times > until / 50) & (times <= until)
    ax.set_ylim(0, 1.12 * max(own[seen].max(), plain[0]))
    return style.finish(ax, ylabel=per_time(curve.capitalize(), model))


def inversion(model: Model, uniforms: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """Draw how uniform numbers become failure times: across to the cdf, and down.

    A unit with the number u fails at the first time t with F(t) >= u, unless the test has ended by
    then.

    Parameters
    ----------
    model
        Any family, on a plan with exact times and no stop at a failure.
    uniforms
        A number between 0 and 1 for each unit.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    timeline : The test that results.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> model = ss.Model("lindley", ss.Plan([1], end_time=1.4), theta1=0.5, theta2=0.9)
    >>> ax = ss.plots.inversion(model, [0.05, 0.2, 0.3, 0.9])
    """
    times = from_uniforms(model, uniforms).failure_times
    plan, heights = model.plan, np.sort(checks.numbers(uniforms, "uniforms"))
    until = 1.05 * max(plan.end_time or 0, plan.starts[-1], times.max(initial=0))
    ax = cdf(model, until=until, ax=ax)
    failed, working = np.split(heights, [times.size])
    x = np.column_stack([0 * times, times, times, np.nan * times]).ravel()
    y = np.column_stack([failed, failed, 0 * failed, np.nan * failed]).ravel()
    ax.plot(x, y, color=style.DATA, linewidth=0.6, alpha=0.6, zorder=1)
    ax.plot(times, 0 * times, "^", **style.ON_AXIS, label="Failure")
    lines = marks.segments(0, min(plan.ends[-1], until), working)
    look: marks.Look = {"color": style.GUIDE, "linewidth": 0.6, "alpha": 0.6, "zorder": 1}
    ax.plot(*lines, ">-", markersize=4, markevery=(1, 3), label="Still working", **look)
    return style.finish(ax, ylabel="Uniform number, and fraction failed")
