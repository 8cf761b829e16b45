"""The curves of a model: density, distribution function and hazard, coloured by step."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from ...data import checks
from ...data.checks import Floats
from ...data.courses import Spell, readings, spells
from ...models.about import in_cycles
from ...models.model import Model, require_model
from .. import marks, style
from ..parts import mark_changes
from ..ticks import time_axis

_MOST_STEMS = 60
_POINTS = 120


def density(model: Model, *, until: float | None = None, ax: Axes | None = None) -> Axes:
    """Draw the pdf of a continuous life, or the pmf of a geometric one.

    Parameters
    ----------
    model
        The distribution. Its stress changes are dashed, and its end time is dotted.
    until
        The last time to show. By default a little past the end time or, in a plan with none,
        the time by which 99% of the units have failed.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    cdf, hazard : The same life in other ways.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> truth = ss.Model("geometric", ss.Plan([5], end_time=10), theta1=10, theta2=5)
    >>> ax = ss.plots.density(truth)
    """
    if in_cycles(require_model(model)):
        return _curve(model, model.pmf, "Probability", until, ax)
    return _curve(model, model.pdf, per_time("Density", model), until, ax)


def cdf(model: Model, *, until: float | None = None, ax: Axes | None = None) -> Axes:
    """Draw the fraction of units that have failed by each time.

    Parameters
    ----------
    model, until, ax
        As in `density`.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    density, hazard : The same life in other ways.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> truth = ss.Model("geometric", ss.Plan([5], end_time=10), theta1=10, theta2=5)
    >>> ax = ss.plots.cdf(truth)
    """
    ax = _curve(model, require_model(model).cdf, "Fraction failed", until, ax)
    ax.set_ylim(0, 1.02)
    return ax


def hazard(model: Model, *, until: float | None = None, ax: Axes | None = None) -> Axes:
    """Draw the failure rate of the units that still work.

    Parameters
    ----------
    model, until, ax
        As in `density`.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    cdf, density : The same life in other ways.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> truth = ss.Model("geometric", ss.Plan([5], end_time=10), theta1=10, theta2=5)
    >>> ax = ss.plots.hazard(truth)
    """
    discrete = in_cycles(require_model(model))
    name = "Hazard per cycle" if discrete else per_time("Hazard", model)
    return _curve(model, model.hazard, name, until, ax)


def per_time(name: str, model: Model) -> str:
    return style.label(name, model.plan.time_unit and f"per {model.plan.time_unit}")


def view_end(model: Model) -> float:
    if model.plan.end_time is not None:
        return 1.2 * model.plan.end_time
    return max(float(np.nan_to_num(model.ppf(0.99), posinf=1e300)), 1.2 * model.plan.starts[-1])


def _curve(
    model: Model,
    function: Callable[[Floats], Floats],
    name: str,
    until: float | None,
    ax: Axes | None,
) -> Axes:
    plan, discrete = model.plan, in_cycles(model)
    until = view_end(model) if until is None else checks.number(until, "until", positive=True)
    ax = style.axes(ax)
    stays = spells(plan, until)
    points = 20 * _POINTS if stays is None or readings(plan) else _POINTS
    for number, (step, start, end) in enumerate(stays or [Spell(0, 0, until)]):
        look = style.step_look(step, plan.steps)
        if stays is None or number >= plan.steps:
            look["label"] = None
        if discrete:
            cycles = int(end - start)
            times = np.linspace(start + 1, start + cycles, min(cycles, points)).round()
        else:
            # A change time belongs to the step before it, and at time 0 a density may be infinite.
            times = np.linspace(start, end, points)
            times[0] = np.nextafter(start, end) if start else times[1] / 2
        values = function(times)
        if discrete and until <= _MOST_STEMS:
            heights, at = marks.segments(0, values, times)
            size = 4 if until <= _MOST_STEMS / 2 else 2.5
            ax.plot(at, heights, "o-", markevery=(1, 3), linewidth=1, markersize=size, **look)
        else:
            ax.plot(times, values, linewidth=2, **look)
    mark_changes(ax, [plan], until, plan.end_time)
    time_axis(ax, style.time_label(plan, cycles=discrete), until + 0.5 * discrete, whole=discrete)
    ax.set_ylim(0, 1.08 * max(ax.dataLim.y1, 0) or 1)
    ax.set_ylabel(name)
    return ax
