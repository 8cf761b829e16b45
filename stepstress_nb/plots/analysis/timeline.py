"""The units of a test, each as a line that ends when it fails."""

import numpy as np
from matplotlib.axes import Axes

from ...data import checks
from ...data.courses import Spell, spells
from ...data.errors import DataError
from ...data.sample import Sample
from .. import marks, style
from ..parts import mark_changes
from ..ticks import few_ticks

_MOST_ROWS = 40


def timeline(sample: Sample, *, until: float | None = None, ax: Axes | None = None) -> Axes:
    """Draw a line for each unit, coloured by step, from its entry until it fails or is taken off.

    The length of line in a step's colour is that step's time on test. Of more than 40 units, 40
    are drawn, evenly spaced in the order of their times. A dotted line spans the interval in
    which a unit is known to have failed, where it has one of its own.

    Parameters
    ----------
    sample
        The test.
    until
        Show the test as it stood at this time.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    stress_profile : The failures on the course of the stress.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> ax = ss.plots.timeline(ss.load_dataset("geometric_example"))
    """
    if not isinstance(sample, Sample):
        raise DataError(f"timeline takes one Sample, not {type(sample).__name__}.")
    plan, last = sample.plan, sample.plan.end_time or sample.times[-1]
    now = last if until is None else float(np.clip(checks.number(until, "until"), 0, last))
    units = np.linspace(1, sample.n, min(sample.n, _MOST_ROWS)).round()
    rows = np.searchsorted(sample.counts.cumsum(), units)
    times, failed = np.minimum(sample.times[rows], now), (sample.failed & (sample.times <= now))

    ax, size = style.axes(ax), float(np.clip(150 / units.size, 3, 6))
    entered, stays = sample.entered[rows], spells(plan, last)
    own = failed[rows] & (sample.after[rows] < times) & (not plan.inspection_times)
    seen = np.where(own, sample.after[rows], times)
    for step in range(plan.steps if stays else 1):
        lines = [(np.empty(0), np.empty(0))]
        for _, start, end in (each for each in stays or [Spell(0, 0, last)] if each.step == step):
            starts, ends = np.maximum(entered, start), np.minimum(seen, end)
            lines.append(marks.segments(*(each[ends > starts] for each in (starts, ends, units))))
        look: marks.Look = style.step_look(step, plan.steps) | ({} if stays else {"label": None})
        ax.plot(*np.hstack(lines), lw=size / 2.5, solid_capstyle="butt", **look)
    if own.any():
        spans = marks.segments(seen[own], times[own], units[own])
        ax.plot(*spans, ":", color=style.GUIDE, linewidth=1, label="Failed in here")
    for chosen, marker, name, colour in (
        (
            failed[rows],
            "x",
            "Found failed" if (sample.after < sample.times).any() else "Failed",
            style.DATA,
        ),
        (~failed[rows], ">", "Still working", style.GUIDE),
    ):
        look = {"color": colour, "markeredgewidth": size / 4, "clip_on": False}
        ax.plot(times[chosen], units[chosen], marker, markersize=size, label=name, **look)
    mark_changes(ax, [plan], last, plan.end_time)
    room = 0.7 + 0.01 * sample.n
    ax.set(xlim=(0, 1.03 * last), ylim=(max(1 - room, 0), sample.n + room))
    ax.set(xlabel=style.time_label(plan), ylabel="Unit, shortest time first")
    few_ticks(ax.xaxis, whole=bool((sample.times % 1 == 0).all()))
    few_ticks(ax.yaxis, whole=True)
    words = f"By time {marks.short(now)}, {sample.counts[failed].sum():,} of {sample.n:,} units "
    return style.finish(
        ax, words + "have failed" + f" ({units.size} are drawn)" * (units.size < sample.n)
    )
