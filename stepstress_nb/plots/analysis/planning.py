"""Precision, and the chance of an empty step, against the change time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from ...planning.assessment import percent
from ...planning.optimal import OptimalPlan
from ...planning.scan import Scan, scan
from .. import marks, style
from ..ticks import few_ticks

_ERROR_OF = {"log": " of the log", "logit": " of the log odds", "plain": ""}


def plan_precision(best: OptimalPlan, *, change: int = 1, ax: Axes | None = None) -> Axes:
    """Draw the large-sample standard error against a change time.

    Parameters
    ----------
    best
        The result of `optimal_plan`. Its optimum is marked, and so is the plan that the guess
        came with. The curve is dotted where a step expects fewer than `min_failures`.
    change
        Which change to move, counted from 1. The others stay where the guess's plan has them,
        so with three or more steps the optimum may lie off the curve.
    ax
        Where to draw. By default, on a new figure.
    """
    found, ax = scan(best, change), style.axes(ax)
    errors, (own, least) = np.sqrt(found.variance), np.sqrt([best.given.variance, best.variance])
    top = least * float(np.clip(1.15 * own / least, 2.5, 8))
    # Values far off the picture would only slow the drawing down.
    errors = np.minimum(errors, 20 * top)
    if best._floor.any():
        ax.plot(found.times, errors, ":", color=style.FIT, label="Too few failures")
    ax.plot(found.times, np.where(found.meets_floor, errors, np.nan), color=style.FIT, linewidth=2)
    _finish(ax, best, found, min(own, top), least)
    ax.set_ylim(0, 1.04 * top)
    target = best._criterion.target
    name = f"Standard error{_ERROR_OF[target.scale]}" if target else "Overall standard error"
    ax.set_ylabel(style.label(name, target.unit if target and target.scale == "plain" else None))
    marks.title(ax, f"Yours: {own:.3g}    Best plan: {least:.3g}")
    return ax


def plan_risk(best: OptimalPlan, *, change: int = 1, ax: Axes | None = None) -> Axes:
    """Draw the chance of an empty step against a change time, as in `plan_precision`."""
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


def _finish(ax: Axes, best: OptimalPlan, found: Scan, own: float, optimal: float) -> None:
    plan, whole = best.plan, best.model._structure.family.discrete
    times = [each.change_times[found.change] for each in (best.given.plan, plan)]
    ring = {"markersize": 11, "fillstyle": "none", "markeredgewidth": 2}
    ax.plot(times[0], own, "o", color=style.DATA, label="Your plan", **ring)  # type: ignore[arg-type]
    ax.plot(times[1], optimal, "D", color=style.TRUTH, label="Best plan")
    low, high = min(found.span[0], times[1]), max(found.span[1], times[1])
    ax.set_xlim(low - 0.025 * (high - low), high + 0.025 * (high - low))
    few_ticks(ax.xaxis, 5, whole=whole)
    name = "Change time" if plan.steps == 2 else f"Time of change {found.change + 1}"
    ax.set_xlabel(style.label(name, plan.time_unit or ("cycles" if whole else None)))
    style.legend(ax)
