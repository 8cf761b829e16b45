"""The exact law of the numbers of failures in two steps."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from ..data.checks import Floats, Ints
from ..inference.exact.distribution import ExactDistribution
from ..inference.exact.sampling_laws import law_of_counts
from ..models.model import Model
from . import marks, style
from .ticks import few_ticks

_MOST_CELLS = 61
_SHADES = LinearSegmentedColormap.from_list("chance", ["white", style.SKY, style.BLUE, "#002F4B"])


def joint_counts(model: Model, n: int, *, ax: Axes | None = None) -> Axes:
    """Shade each pair (R1, R2) of failure counts by its chance, given a failure in each step.

    Parameters
    ----------
    model
        Any family, on a plan of two steps in which every unit is watched.
    n
        The number of units, up to 1,000,000.
    ax
        Where to draw. By default, on a new figure.
    """
    law = law_of_counts(model, n)
    first, second = _likely(law, 1), _likely(law, 2)
    chance, ax = law.joint_pmf(first, second[:, None]), style.axes(ax)
    ax.pcolormesh(first, second, chance, shading="nearest", cmap=_SHADES, vmin=0)
    limits = ax.get_xlim(), ax.get_ylim()
    edge = np.array([-1, law.n + 1])
    ax.plot(edge, law.n - edge, color=style.GUIDE, linestyle=":", linewidth=1, label="All fail")
    row, column = np.unravel_index(chance.argmax(), chance.shape)
    pair = f"({first[column]:,}, {second[row]:,})"
    marks.title(ax, f"Darkest cell: {pair}, with chance {chance.max():.3g}")
    ax.set(xlim=limits[0], ylim=limits[1])
    ax.set(xlabel="Failures in step 1, $R_1$", ylabel="Failures in step 2, $R_2$")
    for axis in ax.xaxis, ax.yaxis:
        few_ticks(axis, whole=True)
    style.legend(ax)
    return ax


def marginal_counts(model: Model, n: int, *, ax: Axes | None = None) -> Axes:
    """Draw the laws of R1 and R2, each by itself. Arguments are as in `joint_counts`."""
    law, ax = law_of_counts(model, n), style.axes(ax)
    for step, marker in (1, "o"), (2, "s"):
        counts = _likely(law, step)
        chance: Floats = law.marginal_pmf(counts, step=step)
        look: marks.Look = {"color": style.step_colour(step - 1), "marker": marker, "linewidth": 1}
        size = 4 if law.n < _MOST_CELLS else 2
        ax.plot(counts, chance, markersize=size, label=f"Step {step}", **look)
    ax.set(ylim=(0, 1.08 * ax.dataLim.y1), xlabel="Failures", ylabel="Probability")
    few_ticks(ax.xaxis, whole=True)
    style.legend(ax)
    return ax


def _likely(law: ExactDistribution, step: int) -> Ints:
    """Every count of a small test, and of a large one an even choice of those that matter."""
    if law.n < _MOST_CELLS:
        return np.arange(law.n + 1)
    mean = law.expected_failures[step - 1]
    reach = 4.5 * np.sqrt(mean * (1 - mean / law.n)) + 3
    low, high = max(int(mean - reach), 0), min(int(mean + reach), law.n)
    return np.arange(low, high + 1, (high - low) // (2 * _MOST_CELLS) + 1)
