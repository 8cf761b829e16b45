"""What the choice of time unit does to a fitted mean life."""

from matplotlib.axes import Axes

from ...data import checks
from ...data.checks import Floats
from ...data.sample import Sample
from ...inference.diagnostics.time_unit import SIZES, mean_lives_by_size
from .. import style
from ..marks import padded
from ..ticks import log_axis


def time_unit_effect(
    sample: Sample, family: str = "lindley", *, step: int = 1, ax: Axes | None = None
) -> Axes:
    """Draw a step's fitted mean life against the size of the unit in which times are counted.

    Both axes are in the sample's own unit. Every family but Lindley gives a flat line.

    Parameters
    ----------
    sample, family
        As in `fit`, for a continuous family.
    step
        The step, counted from 1.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    fitted_curve : One fit over its data.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> solar = ss.load_dataset("solar_lighting")
    >>> ax = ss.plots.time_unit_effect(solar, "lindley", step=2)
    """
    lives = mean_lives_by_size(sample, family)
    step = checks.whole(step, "step", most=sample.plan.steps)
    return draw_lives(lives, step, sample.plan.time_unit, style.axes(ax))


def draw_lives(lives: Floats, step: int, unit: str | None, ax: Axes) -> Axes:
    """The picture for lives that are already fitted."""
    own = lives[SIZES.size // 2, step - 1]
    ax.plot(SIZES, lives[:, step - 1], color=style.GUIDE, linewidth=1.5)
    ax.plot(1, own, "o", color=style.FIT, markersize=9, label="As recorded")
    log_axis(ax.xaxis, SIZES[0], SIZES[-1])
    # A change in the seventh digit must not fill the picture.
    ax.set_ylim(padded([*lives[:, step - 1], 0.95 * own, 1.05 * own], 0.1))
    ax.set_xlabel(style.label("Size of the time unit", unit))
    return style.finish(ax, ylabel=style.label(f"Mean life in step {step}", unit))
