"""The log-likelihood of one quantity, beside the parabola of its Wald interval."""

from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtr, ndtri

from ..data import checks
from ..data.checks import Floats
from ..inference.fit_result import Fit, require_fit
from ..inference.intervals.side_by_side import every_interval
from ..models.binding import Asked, bind
from . import marks, style
from .ticks import few_ticks

_CURVES = {"profile": "Log-likelihood (profile)", "wald": "Parabola (wald)"}
_DEVIATES = np.linspace(0, 3, 25)[1:]


def likelihood_profile(
    result: Fit, quantity: Asked, *, level: float = 0.95, ax: Axes | None = None
) -> Axes:
    """Draw a quantity's profile log-likelihood, and the parabola of the same curvature at the peak.

    A level line cuts the first at the "profile" limits and the second at the "wald" limits.

    Parameters
    ----------
    result
        A fit.
    quantity, level
        As in `Fit.interval`.
    ax
        Where to draw. By default, on a new figure.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> fit = ss.fit(ss.load_dataset("geometric_example"), "geometric")
    >>> ax = ss.plots.likelihood_profile(fit, "theta1")
    """
    target, level = (
        bind(require_fit(result)._structure, quantity),
        checks.probability(level, "level"),
    )
    cut = -(ndtri((1 + level) / 2) ** 2) / 2
    curves, ax = _curves(result, quantity), style.axes(ax)
    heights = -(np.concatenate([_DEVIATES[::-1], [0], _DEVIATES]) ** 2) / 2
    at_level = _limits(result, quantity, [level])
    for (name, words), values, ends in zip(_CURVES.items(), curves, at_level, strict=True):
        look = marks.method_look(name)
        ax.plot(values, heights, color=look["color"], linewidth=2, label=words)
        ax.plot(ends, [cut, cut], linestyle="", markersize=7, zorder=3, **look)
    ax.axhline(cut, color=style.GUIDE, linestyle="--", linewidth=1, label="Cut for this level")
    marks.mark_values(ax, result.estimate(quantity), None)
    # With few failures one side falls so slowly that all of it would squeeze the peak.
    near = curves[:, heights > -2.5]
    ax.set(xlim=marks.padded([*near.flat, *at_level.flat]), ylim=(min(heights[0], 1.1 * cut), 0.2))
    ax.set_xlabel(marks.quantity_label(target.label, target.unit))
    ax.set_ylabel("Log-likelihood less its maximum")
    few_ticks(ax.xaxis)
    style.legend(ax)
    return ax


@lru_cache(maxsize=4)
def _curves(result: Fit, quantity: Asked) -> Floats:
    """Each curve is traced by its own method's limits, at levels from 0 upwards."""
    limits = _limits(result, quantity, list(2 * ndtr(_DEVIATES) - 1))
    peak = np.full((len(_CURVES), 1), result.estimate(quantity))
    return np.hstack([limits[:, -2::-2], peak, limits[:, 1::2]])


def _limits(result: Fit, quantity: Asked, levels: list[float]) -> Floats:
    """A row for each curve: low and high at the first level, then at the second, and so on."""
    found = every_interval(result, quantity, list(_CURVES), levels, resamples=0, rng=None)
    return np.array([list(each) for each in found._found]).reshape(len(_CURVES), -1)
