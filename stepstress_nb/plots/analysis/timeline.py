"""The units of a test, each as a line that ends when it fails."""

import numpy as np
from matplotlib.axes import Axes

from ...data import checks
from ...data.errors import DataError
from ...data.sample import Sample
from .. import marks, style
from ..ticks import few_ticks

_MOST_ROWS = 40


def timeline(sample: Sample, *, until: float | None = None, ax: Axes | None = None) -> Axes:
    """Draw a line for each unit, coloured by step, from the start until it fails or is taken off.

    The length of line in a step's colour is that step's time on test. Of more than 40 units, 40
    are drawn, evenly spaced in the order of their times.

    Parameters
    ----------
    sample
        The test.
    until
        Show the test as it stood at this time.
    ax
        Where to draw. By default, on a new figure.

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
    for step, (start, end) in enumerate(zip(plan.starts, plan.ends, strict=True)):
        here = times > start
        line = marks.segments(start, np.minimum(times[here], end), units[here])
        ax.plot(*line, lw=size / 2.5, solid_capstyle="butt", **style.step_look(step, plan.steps))
    for chosen, marker, name, colour in (
        (failed[rows], "x", "Found failed" if plan.inspection_times else "Failed", style.DATA),
        (~failed[rows], ">", "Still working", style.GUIDE),
    ):
        look: marks.Look = {"color": colour, "markeredgewidth": size / 4, "clip_on": False}
        ax.plot(times[chosen], units[chosen], marker, markersize=size, label=name, **look)
    style.mark_changes(ax, plan)
    room = 0.7 + 0.01 * sample.n
    ax.set(xlim=(0, 1.03 * last), ylim=(1 - room, sample.n + room))
    ax.set(xlabel=style.time_label(plan), ylabel="Unit, shortest time first")
    few_ticks(ax.xaxis, whole=bool((sample.times % 1 == 0).all()))
    few_ticks(ax.yaxis, whole=True)
    words = f"By time {marks.short(now)}, {sample.counts[failed].sum():,} of {sample.n:,} units "
    return style.finish(
        ax, words + "have failed" + f" ({units.size} are drawn)" * (units.size < sample.n)
    )
