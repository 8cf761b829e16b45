"""Precision, and the chance of an empty step, against the change time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from ...data.errors import DataError
from ...models.about import axis_unit, in_cycles
from ...planning.assessment import percent
from ...planning.optimal import OptimalPlan
from ...planning.scan import Scan, scan
from ...planning.size import error_for_factor
from .. import marks, style
from ..ticks import few_ticks


def plan_precision(
    best: OptimalPlan, *, change: int = 1, factor: float | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the large-sample standard error against a change time.

    Parameters
    ----------
    best
        The result of `optimal_plan`. Its optimum is marked, and so is the plan that the guess
        came with. The curve is dotted where a step expects fewer than `min_failures`.
    change
        Which change to move, counted from 1. The others stay where the guess's plan has them,
        so with three or more steps the optimum may lie off the curve.
    factor
        A wanted precision, as in `units_needed`. A line marks the error that reaches it.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        An error too large for the picture is an arrowhead at the top, with its value.

    See Also
    --------
    plan_risk

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> guess = ss.Model("exponential", ss.Plan([50], 100), theta1=100, theta2=40)
    >>> ss.plots.plan_precision(ss.optimal_plan(guess, n=30)).get_xlabel()
    'Change time'
    """
    found, ax = scan(best, change), style.axes(ax)
    errors, (own, least) = np.sqrt(found.variance), np.sqrt([best.given.variance, best.variance])
    top = least * float(np.clip(1.15 * own / least, 2.5, 8))
    # Values far off the picture would only slow the drawing down.
    errors = np.minimum(errors, 20 * top)
    if not found.meets_floor.all():
        ax.plot(found.times, errors, ":", color=style.FIT, label="Too few failures")
    ax.plot(found.times, np.where(found.meets_floor, errors, np.nan), color=style.FIT, linewidth=2)
    if factor is not None:
        if not found.has_factor:
            raise DataError("A factor is for one life, rate or probability. Leave it out.")
        wanted = error_for_factor(factor, best.level)
        top = max(top, min(1.1 * wanted, 8 * least))
        if wanted < top:
            ax.plot(found.span, [wanted] * 2, "--", color="0.45", linewidth=1, label="Wanted")
    if own > top:
        _mark_beyond(ax, found, own)
    _finish(ax, best, found, own if own <= top else np.nan, least)
    ax.set_ylim(0, 1.04 * top)
    ax.set_ylabel(style.label(found.error_name, found.error_unit))
    marks.title(ax, f"Yours: {own:.3g}    Best plan: {least:.3g}")
    return ax


def plan_risk(best: OptimalPlan, *, change: int = 1, ax: Axes | None = None) -> Axes:
    """Draw the chance of an empty step against a change time.

    Parameters
    ----------
    best, change, ax
        As in `plan_precision`. The best plan's chance is for the steps that it keeps.

    Returns
    -------
    Axes

    See Also
    --------
    plan_precision, stepstress_nb.chance_of_no_estimate

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> guess = ss.Model("exponential", ss.Plan([50], 100), theta1=100, theta2=40)
    >>> ss.plots.plan_risk(ss.optimal_plan(guess, n=10)).get_ylabel()
    'Chance of an empty step'
    """
    found, ax = scan(best, change), style.axes(ax)
    own, optimal = best.given.chance_of_empty_step, best.chance_of_empty_step
    ax.plot(found.times, found.chance_of_empty_step, color=style.FIT, linewidth=2)
    _finish(ax, best, found, own, optimal)
    ax.set_ylim(-0.04, 1.04)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set_ylabel("Chance of an empty step")
    marks.title(
        ax, f"Yours: {percent(own)}    Best plan: {percent(optimal)}".replace("under ", "<")
    )
    return ax


def _mark_beyond(ax: Axes, found: Scan, own: float) -> None:
    time, (low, high) = found.marked[0], found.span
    left = time < (low + high) / 2
    # A panel may round the limits, so the height is a share of the Axes.
    top, frame = 0.97, ax.get_xaxis_transform()
    ax.plot(time, top, "^", color=style.DATA, markersize=9, transform=frame)
    ax.annotate(
        f"{own:.3g}, off the scale",
        (time, top),
        (9 if left else -9, 0),
        xycoords=frame,
        textcoords="offset points",
        ha="left" if left else "right",
        va="top",
        fontsize=9,
    )


def _finish(ax: Axes, best: OptimalPlan, found: Scan, own: float, optimal: float) -> None:
    guess, times = best.given.model, found.marked
    ring = {"markersize": 11, "fillstyle": "none", "markeredgewidth": 2}
    ax.plot(times[0], own, "o", color=style.DATA, label="Your plan", **ring)  # type: ignore[arg-type]
    ax.plot(times[1], optimal, "D", color=style.TRUTH, label="Best plan")
    low, high = min(found.span[0], times[1]), max(found.span[1], times[1])
    ax.set_xlim(low - 0.025 * (high - low), high + 0.025 * (high - low))
    few_ticks(ax.xaxis, 5, whole=in_cycles(guess))
    name = "Change time" if guess.plan.steps == 2 else f"Time of change {found.change + 1}"
    ax.set_xlabel(style.label(name, axis_unit(guess)))
    style.legend(ax)
