"""How often intervals hold the truth: one at a time, by method, and against their width."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import PercentFormatter
from scipy.stats import binom

from ...data.checks import show
from ...studies.runs import methods_table, runs_of, runs_with_estimate, unit_of
from ...studies.study import Study
from .. import marks, style
from ..ticks import few_ticks

_MOST_SHOWN = 100


def interval_tally(
    study: Study,
    *,
    quantity: str | None = None,
    method: str | None = None,
    level: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the intervals of a study's last 100 runs, with those that miss the truth picked out.

    The title counts every run. An arrow marks an interval that runs off the picture.

    Parameters
    ----------
    study
        A result of `simulation_study`.
    quantity, method, level
        As they stand in ``study.intervals``. By default the first of each.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    running_coverage : The share of hits, run by run.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> model = ss.Model("geometric", ss.Plan([5], end_time=10), theta1=10, theta2=5)
    >>> study = ss.simulation_study(model, 20, methods="wald", runs=100, rng=0)
    >>> ax = ss.plots.interval_tally(study, quantity="theta2")
    """
    quantity, _, truth, low, high, covers = runs_of(study, quantity, method, level)
    ax = style.axes(ax)
    hits, runs = int(covers.sum()), np.arange(1, covers.size + 1)
    words = f"{hits:,} of {covers.size:,} intervals hold the true value"
    low, high, covers, runs = (each[-_MOST_SHOWN:] for each in (low, high, covers, runs))
    bottom, top = _frame(low, high, truth)
    for chosen, name, colour, width in (
        (covers, "Holds it", style.SKY, 1.8),
        (~covers, "Misses it", style.VERMILION, 2.2),
    ):
        starts, ends = np.clip([low[chosen], high[chosen]], bottom, top)
        y, x = marks.segments(starts, ends, runs[chosen])
        ax.plot(x, y, color=colour, linewidth=width, label=name)
        for beyond, edge, arrow in (high > top, top, "^"), (low < bottom, bottom, "v"):
            if (at := runs[chosen & beyond]).size:
                look: marks.Look = {"markersize": 3.5, "clip_on": False, "gid": style.CUT_OFF}
                ax.plot(at, [edge] * at.size, arrow, color=colour, **look)
    ax.axhline(truth, color=style.DATA, linewidth=1.2, label="True value")
    ax.set(xlim=(runs[0] - 1, max(runs[-1], _MOST_SHOWN) + 1), ylim=(bottom, top))
    ax.set(xlabel="Experiment", ylabel=marks.quantity_label(quantity, unit_of(study, quantity)))
    few_ticks(ax.xaxis, whole=True)
    return style.finish(ax, words)


def _frame(low: np.ndarray, high: np.ndarray, truth: float) -> tuple[float, float]:
    """Limits for most of the intervals, since a few very long ones would flatten the rest."""
    ends = [truth]
    for limits, share in (low, 0.15), (high, 0.85):
        if (finite := limits[np.isfinite(limits)]).size:
            ends += [truth + 1.4 * (np.quantile(finite, share) - truth)]
    bottom, top = marks.padded(ends)
    return max(bottom, 0) if truth > 0 and not (low < 0).any() else bottom, top


def running_coverage(
    study: Study,
    *,
    quantity: str | None = None,
    method: str | None = None,
    level: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the share of intervals that have held the truth so far, run by run.

    The band shows where a method that keeps its level would be, 19 times in 20, after k runs: the
    middle 95% of the binomial(k, level) distribution, divided by k.

    Parameters
    ----------
    study
        A result of `simulation_study`.
    quantity, method, level
        As they stand in ``study.intervals``. By default the first of each.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    interval_tally : The intervals themselves.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> model = ss.Model("geometric", ss.Plan([5], end_time=10), theta1=10, theta2=5)
    >>> study = ss.simulation_study(model, 20, methods="wald", runs=100, rng=0)
    >>> ax = ss.plots.running_coverage(study)
    """
    _, level, *_, covers = runs_of(study, quantity, method, level)
    ax, last = style.axes(ax), max(covers.size, _MOST_SHOWN)
    runs = np.unique(np.linspace(1, last, 300).round().astype(int))
    band = np.array(binom.interval(0.95, runs, level)) / runs
    ax.fill_between(runs, *band, color="#DDDDDD", linewidth=0, label="Range of chance")
    ax.axhline(level, label="Nominal level", **style.RULE)
    runs = runs[runs <= covers.size]
    shares = covers.cumsum()[runs - 1] / runs
    ax.plot(runs, shares, "o-", markevery=[-1], markersize=4, color=style.FIT, clip_on=False)
    bottom = min(0.5, np.floor(10 * min(shares.min(), level) - 0.5).clip(0) / 10)
    ax.set(xlim=(0, last), ylim=(bottom, 1.01), xlabel="Experiments", ylabel="Share of hits")
    _percent(ax.yaxis)
    few_ticks(ax.xaxis, 4)
    return style.finish(ax, f"{covers.mean():.1%} so far")


def coverage_by_method(
    study: Study, *, quantity: str | None = None, level: float | None = None, ax: Axes | None = None
) -> Axes:
    """Draw each method's coverage, give or take two Monte Carlo standard errors.

    The standard error of a coverage c, seen in k runs, is sqrt(c (1 - c) / k).

    Parameters
    ----------
    study
        A result of `simulation_study`.
    quantity, level
        As they stand in ``study.intervals``. By default the first of each.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    coverage_against_width : What the coverage costs.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> model = ss.Model("geometric", ss.Plan([5], end_time=10), theta1=10, theta2=5)
    >>> study = ss.simulation_study(model, 20, methods="wald", runs=100, rng=0)
    >>> ax = ss.plots.coverage_by_method(study)
    """
    table, ax = methods_table(study, quantity, level), style.axes(ax)
    level, shares, errors = table["level"].iloc[0], table["coverage"], 2 * table["coverage_se"]
    ax.axvline(level, label="Nominal level", **style.RULE)
    for row, (name, share, error) in enumerate(zip(table["method"], shares, errors, strict=True)):
        ends = np.clip([share - error, share, share + error], 0, 1)
        ax.plot(ends, [row] * 3, markevery=[1], linewidth=1.5, **marks.method_look(name))
    marks.rows(ax, list(table["method"]))
    ax.set(xlim=_coverage_limits(table), xlabel="Coverage")
    _percent(ax.xaxis)
    return style.finish(ax, f"{show(100 * level)}% level, {runs_with_estimate(study):,} runs")


def coverage_against_width(
    study: Study, *, quantity: str | None = None, level: float | None = None, ax: Axes | None = None
) -> Axes:
    """Draw each method's coverage against its median width: high and to the left is best.

    The median, unlike the mean, exists when some intervals are unbounded. Where it too is infinite,
    an arrow stands at the right edge.

    Parameters
    ----------
    study
        A result of `simulation_study`.
    quantity, level
        As they stand in ``study.intervals``. By default the first of each.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    coverage_by_method : The coverages, with their Monte Carlo errors.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> model = ss.Model("geometric", ss.Plan([5], end_time=10), theta1=10, theta2=5)
    >>> study = ss.simulation_study(model, 20, methods="wald", runs=100, rng=0)
    >>> ax = ss.plots.coverage_against_width(study)
    """
    table, ax = methods_table(study, quantity, level), style.axes(ax)
    quantity, level = table.iloc[0][["quantity", "level"]]
    left, right = marks.padded(table["median_width"], 0.12)
    ax.axhline(level, label="Nominal level", **style.RULE)
    for name, width, share in table[["method", "median_width", "coverage"]].to_numpy():
        look: marks.Look = marks.method_look(name)
        if width == np.inf:
            look |= {"marker": ">", "gid": style.CUT_OFF}
        look |= {"markersize": 8, "markeredgecolor": "white", "markeredgewidth": 0.6}
        ax.plot(min(width, right), share, linestyle="", label=name, clip_on=False, **look)
    ax.set(xlim=(max(left, 0), right), ylim=_coverage_limits(table), ylabel="Coverage")
    ax.set_xlabel(style.label("Median width", unit_of(study, quantity)))
    few_ticks(ax.xaxis)
    _percent(ax.yaxis)
    return style.finish(ax)


def add_kept_tally(ax: Axes, kept: Study) -> None:
    """Put another study's share of hits on a picture of `running_coverage`."""
    covers = runs_of(kept).covers
    runs = np.unique(np.linspace(1, covers.size, 300).round().astype(int))
    shares = covers.cumsum()[runs - 1] / runs
    ax.plot(runs, shares, "o-", markevery=[-1], markersize=4, color=style.ORANGE, label="Kept")
    ax.set_xlim(0, max(ax.get_xlim()[1], covers.size))
    ax.set_ylim(bottom=min(ax.get_ylim()[0], np.floor(10 * shares.min()) / 10))


def add_kept_methods(left: Axes, right: Axes, study: Study, kept: Study, quantity: str) -> None:
    """Put another study's methods, as hollow marks, on the two pictures of a study's own.

    `left` is from `coverage_by_method`, and `right` from `coverage_against_width`.
    """
    rows = list(methods_table(study, quantity, None)["method"])
    table = methods_table(kept, quantity, None).query("method in @rows")
    if table.empty:
        return
    hollow: marks.Look = {"markerfacecolor": "white", "linewidth": 0.8}
    for row in table.itertuples():
        look = marks.method_look(row.method) | hollow
        ends = np.clip(row.coverage + 2 * row.coverage_se * np.array([-1, 0, 1]), 0, 1)
        left.plot(ends, [rows.index(row.method) + 0.3] * 3, markevery=[1], **look)
        right.plot(row.median_width, row.coverage, linestyle="", markersize=7, zorder=1.9, **look)
    left.plot([], [], "o", color=style.GUIDE, label="Kept (hollow)", **hollow)
    least = min(left.get_xlim()[0], _coverage_limits(table)[0])
    left.set_xlim(left=least)
    right.set_ylim(bottom=least)
    # An infinite width is drawn at the right edge, wherever that now is.
    widths = methods_table(study, quantity, None)["median_width"]
    low, high = marks.padded([*widths, *table["median_width"]], 0.12)
    for line, width in zip(right.lines[1:], widths, strict=False):
        line.set_xdata([min(width, high)])
    right.set_xlim(max(low, 0), high)


class _Percent(PercentFormatter):
    def format_pct(self, x: float, display_range: float) -> str:
        return f"{100 * x:.4g}%"


def _percent(axis: Axis) -> None:
    few_ticks(axis)
    axis.set_major_formatter(_Percent(1))


def _coverage_limits(table: pd.DataFrame) -> tuple[float, float]:
    least = min((table["coverage"] - 2 * table["coverage_se"]).min(), table["level"].iloc[0] - 0.05)
    return least - 0.02, 1.005
