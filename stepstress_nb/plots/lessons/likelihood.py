"""The likelihood as a map, Newton's steps up it, and the test of a ratio."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FixedLocator, LogLocator, MaxNLocator, NullLocator

from ...data import checks
from ...data.checks import Floats
from ...data.errors import DataError
from ...data.sample import Sample
from ...inference.diagnostics.nonparametric import kaplan_meier
from ...inference.fit import Samples, as_samples
from ...inference.fit_result import Fit, require_fit
from ...inference.likelihood.views import (
    Span,
    critical_value,
    drop_grid,
    ratio_tested,
    ratio_view,
    surface_view,
    tied_fit,
)
from ...models.about import checked_point, wording
from .. import marks, style
from ..ticks import few_ticks, log_axis

_REGIONS = {0.5: "#5FA8D3", 0.95: "#A9D3EC", 0.99: "#DCEEF8"}
# Smaller gaps than this are rounding error.
_LEAST_GAP = 1e-12


def likelihood_surface(
    sample: Samples,
    family: str,
    *,
    relation: str | None = None,
    point: Mapping[str, float] | None = None,
    path: pd.DataFrame | None = None,
    ratio: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the log-likelihood of a model that has two parameters, as a contour map.

    The shaded parts are the joint 50%, 95% and 99% likelihood-ratio regions. Each grey line beyond
    them lies twice as far below the maximum as the one before.

    The region at level c holds the points within -log(1 - c) of the maximum, which is half the chi-
    squared quantile with two degrees of freedom.

    Parameters
    ----------
    sample, family, relation
        As in `fit`.
    point
        Parameters to mark, by name.
    path
        A result of `newton_path`. The map grows to hold it.
    ratio
        Draw the line on which the second parameter is `ratio` times the first, and its best point.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    likelihood_profile : One quantity at a time, for any number of parameters.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> solar = ss.load_dataset("solar_lighting")
    >>> path = ss.newton_path(solar, "lindley", theta1=1, theta2=1)
    >>> ax = ss.plots.likelihood_surface(solar, "lindley", path=path)
    """
    result, spans = surface_view(as_samples(sample), family, relation)
    names = list(result.params)
    targets = [wording(result, name) for name in names]
    tried = None if point is None else checked_point(result, point)
    if path is not None and not (isinstance(path, pd.DataFrame) and set(names) <= set(path)):
        raise DataError(f"path must be a result of newton_path, with columns {', '.join(names)}.")
    steps = None if path is None else path[names].to_numpy(dtype=float)
    tied = None if ratio is None else tied_fit(result, ratio)
    extra = np.vstack([np.empty((0, 2)), *(each for each in (tried, steps) if each is not None)])
    spans = tuple(
        _holding(span, values, target.least)
        for span, values, target in zip(spans, extra.T, targets, strict=True)
    )

    ax = style.axes(ax)
    regions, farther = _contours(result, spans)
    for outline, (level, colour) in zip(regions, _REGIONS.items(), strict=True):
        ax.add_artist(PathPatch(outline, color=colour, linewidth=0, label=f"{level:.0%} region"))
    ax.add_artist(PathPatch(farther, fill=False, color="#BBBBBB", linewidth=0.7))
    if tied:
        x = np.array(spans[0])
        ax.plot(x, ratio * x, color=style.VERMILION, linewidth=1.5, label="Hypothesis")
        ax.plot(*tied.params.values(), "o", color=style.VERMILION, markeredgecolor="white")
    if steps is not None:
        ax.plot(*steps.T, "o-", color=style.VERMILION, markersize=4, label="Newton's steps")
        ax.plot(*steps[:1].T, "s", color=style.VERMILION, markerfacecolor="white", label="Start")
    if tried:
        ax.plot(*tried, "o", color=style.VERMILION, markersize=7, label="Trial", clip_on=False)
    look: marks.Look = {"markersize": 10, "markeredgewidth": 1.8, "clip_on": False}
    ax.plot(*result.params.values(), "+", color=style.DATA, label="Maximum", **look)
    for axis, span, target in zip((ax.xaxis, ax.yaxis), spans, targets, strict=True):
        axis.set_label_text(marks.quantity_label(target.label, target.unit))
        if _is_wide(span, result):
            log_axis(axis, *span)
        else:
            few_ticks(axis)
        # Fixed ticks keep a panel from widening the view beyond the map.
        axis.set_major_locator(FixedLocator(axis.get_major_locator().tick_values(*span)))
    return style.finish(ax, xlim=spans[0], ylim=spans[1])


def _holding(span: Span, values: Floats, least: float) -> Span:
    """Grow in coarse jumps, so that a point that is dragged seldom needs a new grid."""
    (low, high), values = span, values[np.isfinite(values)]
    for _ in range(200):
        width, signed = high - low, least < 0
        if values.min(initial=low) < low:
            low = low - width / 2 if signed else max(low / 1.6, least)
        if values.max(initial=high) > high:
            high = high + width / 2 if signed else high * 1.6
    return low, high


def _is_wide(span: Span, result: Fit) -> bool:
    return not result.model.relation and span[1] > 20 * span[0]


@lru_cache(maxsize=4)
def _contours(result: Fit, spans: tuple[Span, ...]) -> tuple[list[Path], Path]:
    """The outlines of the shaded regions, and the lines beyond, kept for the next picture."""
    x, y, drop = drop_grid(result, spans)
    scratch = Figure().add_subplot()
    edges = np.array([0, *(critical_value(2, level) / 2 for level in _REGIONS)])
    lines = scratch.contour(x, y, drop, edges[-1] * 2.0 ** np.arange(1, 12)).get_paths()
    return list(scratch.contourf(x, y, drop, edges).get_paths()), Path.make_compound_path(*lines)


def add_observed(ax: Axes, sample: Sample) -> None:
    """Put the Kaplan-Meier fraction failed on a picture of a cdf."""
    table = kaplan_meier(sample)
    table = table.iloc[np.unique(np.linspace(0, len(table) - 1, 60).round().astype(int))]
    look: marks.Look = {"color": style.DATA, "markersize": 5, "markeredgewidth": 1.2}
    ax.plot(table["time"], 1 - table["survival"], "x", label="Observed", **look)


def ratio_curve(
    sample: Samples,
    family: str,
    *,
    ratio: float | None = None,
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Draw the statistic of `ratio_test` against the ratio that is tested.

    The hypothesis is that each step's parameter is the ratio times the one before. The statistic D
    is twice the log-likelihood that is lost by imposing it.

    Parameters
    ----------
    sample, family
        As in `ratio_test`.
    ratio
        A ratio to mark.
    level
        The test rejects, at 1 - `level`, the ratios at which the curve is above the dashed line.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    likelihood_surface : The hypothesis as a line across the likelihood.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> sample = ss.load_dataset("geometric_example")
    >>> ax = ss.plots.ratio_curve(sample, "geometric", ratio=0.5)
    """
    level = checks.probability(level, "level")
    ratios, statistics, freedom = ratio_view(as_samples(sample), family)
    test = None if ratio is None else ratio_tested(as_samples(sample), family, ratio)
    ax, critical = style.axes(ax), critical_value(freedom, level)
    ax.plot(ratios, statistics, color=style.FIT, linewidth=2, label="Statistic")
    ax.axhline(critical, label="Rejected above", **style.RULE)
    span, top = [ratios[0], ratios[-1]], max(critical, np.nanmax(statistics))
    if ratio and test:
        ax.plot(ratio, test.statistic, "o", color=style.VERMILION, markersize=7, clip_on=False)
        span, top = [min(span[0], ratio), max(span[1], ratio)], max(top, test.statistic)
        words = f"Ratio {ratio:.4g}: statistic {test.statistic:.2f}, p = {test.pvalue:.3g}"
        marks.title(ax, words)
    log_axis(ax.xaxis, *span)
    ax.set(xlim=span, ylim=(0, 1.05 * top), xlabel=r"Ratio, $\lambda$")
    return style.finish(ax, ylabel="Likelihood-ratio statistic, $D$")


def newton_progress(result: Fit, path: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Draw how far below its maximum the log-likelihood is after each of Newton's steps.

    Near the maximum each step about doubles the number of correct digits, so the curve bends down
    on its log scale. Gaps under 1e-12 are rounding error, and are drawn at that.

    Parameters
    ----------
    result
        The fit, which gives the maximum.
    path
        What `newton_path` returns for the same sample and family.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    likelihood_surface : The path on a map.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> solar = ss.load_dataset("solar_lighting")
    >>> path = ss.newton_path(solar, "lindley", theta1=1, theta2=1)
    >>> ax = ss.plots.newton_progress(ss.fit(solar, "lindley"), path)
    """
    if not (isinstance(path, pd.DataFrame) and {*require_fit(result).params, "loglik"} <= {*path}):
        raise DataError("path must be a result of newton_path, for the same model as the fit.")
    gaps = np.nan_to_num(result.loglik - path["loglik"].to_numpy(), nan=np.inf)
    gaps = gaps.clip(_LEAST_GAP, 1e30)
    ax = style.axes(ax)
    ax.plot(gaps, "o-", color=style.VERMILION, markersize=4, clip_on=False)
    ax.set_yscale("log")
    ax.set(xlim=(0, max(gaps.size, 6) - 0.7), ylim=(_LEAST_GAP / 4, 10 * max(gaps.max(), 1)))
    ax.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    ax.yaxis.set_major_locator(LogLocator(numticks=7))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.set(xlabel="Iteration", ylabel="Log-likelihood still to gain")
    return ax
