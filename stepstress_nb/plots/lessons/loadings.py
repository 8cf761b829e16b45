"""Ways to apply a stress, what each does to a unit, and life across two stresses."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from ...data.checks import Floats
from ...models.model import Model
from ...studies.loadings import Loading, equivalent_time, mean_stress
from .. import style
from ..analysis.curves import view_end
from ..ticks import few_ticks, time_axis

_LINES = "-", "--", "-.", ":"
_TEMPERATURE = "Temperature [°C]"


def _look(index: int, name: str) -> dict:
    return {"color": style.SERIES[index], "linestyle": _LINES[index], "linewidth": 2, "label": name}


def stress_lines(loadings: Mapping[str, Loading], ax: Axes) -> Axes:
    for index, (name, each) in enumerate(loadings.items()):
        ax.plot(each.times, each.stresses, **_look(index, name))
    time_axis(ax, "Time [h]", each.times[-1])
    return style.finish(ax, ylabel=_TEMPERATURE)


def compared(models: Mapping[str, Model], curve: str, ax: Axes) -> Axes:
    """The "cdf" or the "hazard" of models whose plans are equally long."""
    plan = (first := next(iter(models.values()))).plan
    until = plan.end_time or view_end(first)
    after = np.nextafter(plan.change_times, np.inf)
    times = np.unique([*np.linspace(0, until, 200)[1:], *plan.change_times, *after])
    for index, (name, model) in enumerate(models.items()):
        ax.plot(times, getattr(model, curve)(times), **_look(index, name))
    time_axis(ax, style.time_label(plan), until)
    if curve == "cdf":
        return style.finish(ax, ylim=(0, 1.02), ylabel="Fraction failed")
    ax.set_ylim(0, 1.08 * ax.dataLim.y1 or 1)
    return style.finish(
        ax, ylabel=style.label("Hazard", plan.time_unit and f"per {plan.time_unit}")
    )


def day(cycle: Loading, left: Axes, right: Axes) -> None:
    """A day's temperature, and the damage that it has done by each hour."""
    mean, hours = mean_stress(cycle), np.linspace(0, 24, 97)
    left.plot(cycle.times, cycle.stresses, **_look(0, "The cycle"))
    left.plot([0, 24], [mean, mean], **_look(1, "Its mean temperature"))
    damage = equivalent_time(cycle.model, mean, hours)
    right.plot(hours, damage, **_look(0, "The cycle"))
    right.plot(hours, hours, **_look(1, "Its mean temperature"))
    for ax in left, right:
        time_axis(ax, "Time of day [h]", 24)
        ax.set_xticks(range(0, 25, 6))
    # Scales that seldom change let the eye compare one cycle with the next.
    low, high = min(cycle.stresses), max(cycle.stresses)
    style.finish(left, ylim=(min(low - 5, 0), max(high + 5, 115)), ylabel=_TEMPERATURE)
    top = 25.2 * 2 ** np.ceil(np.log2(max(damage[-1] / 24, 1)))
    style.finish(right, ylim=(0, top), ylabel="Damage [h at the mean]")


def life_map(
    grid: tuple[Floats, Floats, Floats],
    tested: Sequence[tuple[float, float]],
    chosen: tuple[float, float],
    ax: Axes,
) -> Axes:
    """Lines of equal life over temperature and voltage, with the tested points and a chosen one."""
    lives = np.outer(10.0 ** np.arange(1, 8), [1, 2, 5]).ravel()
    lines = ax.contour(*grid, lives, colors=style.FIT, linewidths=1)
    # Labels from clabel depend on the layout, which is not settled until after the drawing.
    for life, pieces in zip(lives, lines.allsegs, strict=True):
        if len(points := max(pieces, key=len, default=())) > 6:
            x, y = points[len(points) // 2]
            ax.text(x, y, f"{life:,.0f}", color=style.FIT, fontsize=9, va="bottom", clip_on=True)
    ax.plot(*np.transpose(tested), "o", color=style.DATA, label="Tested")
    ax.plot(*chosen, "D", color=style.TRUTH, clip_on=False, label="In use")
    for axis in ax.xaxis, ax.yaxis:
        few_ticks(axis)
    return style.finish(ax, "Estimated B10 life [h]", xlabel=_TEMPERATURE, ylabel="Voltage [V]")
