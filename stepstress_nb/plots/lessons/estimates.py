"""The estimates of a simulation study, as box plots and as a histogram."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes

from ...data import checks
from ...data.checks import Floats
from ...data.errors import DataError
from ...models.about import wording
from ...models.binding import QuantityLike
from ...studies.study import Study
from .. import marks, style
from ..ticks import few_ticks

# Estimates this many interquartile ranges from the median would flatten the rest of a picture.
_FARTHEST = 6


def estimate_boxes(
    studies: Study | Iterable[Study], quantity: QuantityLike, *, ax: Axes | None = None
) -> Axes:
    """Draw a box plot of a quantity's estimates for each study, with the true value.

    A box holds the middle half of the estimates. Whiskers reach the last estimate within one and a
    half box lengths of it, and the title counts any that are too far out to draw.

    Parameters
    ----------
    studies
        What `simulation_study` returns, or several of them, such as one for each sample size.
    quantity
        One of the quantities that they estimated.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    estimate_histogram : One study's estimates in more detail.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> model = ss.Model("lindley", ss.Plan([1], end_time=1.4), theta1=0.5, theta2=0.9)
    >>> studies = [ss.simulation_study(model, n, methods=[], runs=100, rng=0) for n in (25, 50)]
    >>> ax = ss.plots.estimate_boxes(studies, "theta1")
    """
    listed = list(studies) if isinstance(studies, Iterable) else [studies]
    if not listed:
        raise DataError("The list of studies is empty. Give at least one.")
    values, truths, labels = zip(*(_estimates(each, quantity) for each in listed), strict=True)
    ends = np.array([_range(*pair) for pair in zip(values, truths, strict=True)])
    low, high, places = ends.min(), ends.max(), np.arange(len(listed))
    ax = style.axes(ax)
    ax.boxplot(
        values,
        positions=places,
        widths=0.5,
        patch_artist=True,
        manage_ticks=False,
        boxprops={"facecolor": (style.SKY, 0.3), "edgecolor": style.FIT},
        medianprops={"color": style.FIT, "linewidth": 2},
        whiskerprops={"color": style.FIT},
        capprops={"color": style.FIT},
        flierprops={"marker": ".", "markersize": 4, "markeredgecolor": style.FIT, "alpha": 0.5},
    )
    ax.hlines(truths, places - 0.5, places + 0.5, style.TRUTH, "--", label="True value", zorder=3)
    ax.set_xticks(places, [f"{study.n:,}" for study in listed])
    ax.set_xlim(-0.5, len(listed) - 0.5)
    ax.set_ylim(marks.padded([low, high]))
    ax.set_xlabel("Units, n")
    ax.set_ylabel(labels[0])
    return style.finish(ax, _title("Box plots", np.concatenate(values), low, high))


def estimate_histogram(study: Study, quantity: QuantityLike, *, ax: Axes | None = None) -> Axes:
    """Draw a histogram of a quantity's estimates, with their mean and the true value.

    The gap between those two is the bias. The title counts any estimates that lie over six
    interquartile ranges from the median, and are not drawn.

    Parameters
    ----------
    study
        A result of `simulation_study`.
    quantity
        One of the quantities that it estimated.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    estimate_boxes : Several studies side by side.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> model = ss.Model("lindley", ss.Plan([1], end_time=1.4), theta1=0.5, theta2=0.9)
    >>> study = ss.simulation_study(model, 25, methods=[], runs=100, rng=0)
    >>> ax = ss.plots.estimate_histogram(study, "theta1")
    """
    values, truth, label = _estimates(study, quantity)
    low, high = _range(values, truth)
    counts, edges = np.histogram(values, _bins(values), (low, high))
    ax = style.axes(ax)
    ax.stairs(counts, edges, fill=True, facecolor=(style.SKY, 0.3), edgecolor=style.FIT, lw=1)
    ax.axvline(truth, color=style.TRUTH, linestyle="--", label="True value")
    mean = [values.mean()] if low <= values.mean() <= high else []
    ax.plot(mean, [0] * len(mean), "^", **style.ON_AXIS, label="Mean of the estimates")
    ax.set_xlim(marks.padded([low, high]))
    few_ticks(ax.xaxis)
    few_ticks(ax.yaxis, whole=True)
    ax.set_xlabel(label)
    ax.set_ylabel("Tests")
    return style.finish(
        ax, _title(f"{values.size:,} tests of {study.n:,} units", values, low, high)
    )


def add_kept_histogram(ax: Axes, study: Study, kept: Study, quantity: QuantityLike) -> None:
    """Outline another study's estimates on a study's histogram, scaled to the same area."""
    (own, truth, _), (values, kept_truth, _) = (_estimates(s, quantity) for s in (study, kept))
    width = np.ptp(_range(own, truth)) / _bins(own)
    heights, edges = np.histogram(values, _bins(values), _range(values, kept_truth))
    heights = heights * (own.size / values.size) * (width / np.diff(edges))
    ax.stairs(heights, edges, color=style.ORANGE, linewidth=1.5, label="Kept, at the same area")
    low, high = marks.padded(edges)
    ax.set_xlim(min(low, ax.get_xlim()[0]), max(high, ax.get_xlim()[1]))


def _bins(values: Floats) -> int:
    return int(np.clip(1.5 * np.sqrt(values.size), 10, 80))


def _estimates(study: Study, quantity: QuantityLike) -> tuple[Floats, float, str]:
    """Every run's estimate, the true value, and a label for their axis."""
    if not isinstance(study, Study):
        raise DataError(
            f"A study is needed here, not {type(study).__name__}. Make one with simulation_study."
        )
    target, table = wording(study.truth, quantity), study.run_estimates
    values = table[checks.choice(target.label, "estimate of", list(table))].to_numpy()
    if not np.isfinite([*values, truth := study.truth.value(quantity)]).all():
        raise DataError(f"The {target.label} is infinite in some tests. Draw a life quantile.")
    return values, truth, marks.quantity_label(target.label, target.unit) + ", as estimated"


def _range(values: Floats, truth: float) -> tuple[float, float]:
    first, median, third = np.quantile(values, [0.25, 0.5, 0.75])
    near = values[np.abs(values - median) <= (_FARTHEST * (third - first) or np.inf)]
    low, high = min(near.min(initial=median), truth), max(near.max(initial=median), truth)
    return (low, high) if high - low > 1e-9 * abs(high) else (low - 0.5, high + 0.5)


def _title(words: str, values: Floats, low: float, high: float) -> str:
    beyond = np.count_nonzero((values < low) | (values > high))
    return f"{words} ({beyond:,} far out, not shown)" if beyond else words
