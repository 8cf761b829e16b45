"""Confidence intervals side by side, and the resamples or the likelihood behind one."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ...data import checks
from ...data.checks import show
from ...data.errors import DataError
from ...inference.fit_result import Fit, require_fit
from ...inference.intervals.methods import METHODS
from ...inference.intervals.side_by_side import profile_curves, profile_cut
from ...inference.results import Interval
from ...models.about import wording
from ...models.binding import QuantityLike
from .. import marks, style
from ..ticks import few_ticks

_BINS = 45
_POOR = [name for name, method in METHODS.items() if method.group == "studentized"]
_CURVES = {"profile": "Log-likelihood (profile)", "wald": "Parabola (wald)"}


def intervals(
    found: Iterable[Interval] | Mapping[str, Interval | Sequence[float]],
    *,
    estimate: float | None = None,
    truth: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw intervals for one quantity, a row for each. An arrow marks an infinite limit.

    Parameters
    ----------
    found
        Results of `Fit.interval`, whose rows are named for their methods; or a mapping from row
        names to such results or to pairs (low, high).
    estimate, truth
        Values to mark with upright lines.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    likelihood_profile, bootstrap : How the limits come about.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> fit = ss.fit(ss.load_dataset("geometric_example"), "geometric")
    >>> ax = ss.plots.intervals([fit.interval("theta1", name) for name in ("exact", "wald")])
    """
    names, given, limits = _rows(found)
    known = [each for each in given if isinstance(each, Interval)]
    if len({(each.quantity, each.unit) for each in known}) > 1:
        raise DataError("These intervals are for different quantities. Draw one at a time.")
    ax = style.axes(ax)
    left, right = marks.padded([*limits.flat, *marks.mark_values(ax, estimate, truth)], 0.06)
    inset = 0.012 * (right - left)
    for row, (each, pair) in enumerate(zip(given, limits, strict=True)):
        colour = marks.method_look(getattr(each, "method", ""))["color"]
        if np.isnan(pair).any():
            ax.text(left + inset, row, "no limits", color=style.GUIDE, va="center", fontsize=9)
            continue
        ends, open_ended = pair.clip(left + inset, right - inset), np.isinf(pair)
        look: marks.Look = {"markevery": list(~open_ended), "markersize": 9, "markeredgewidth": 2}
        ax.plot(ends, [row, row], "|-", color=colour, linewidth=3, solid_capstyle="butt", **look)
        for end, limit in zip(ends[open_ended], pair[open_ended], strict=True):
            ax.plot(end, row, ">" if limit > 0 else "<", color=colour, ms=8, gid=style.CUT_OFF)
    if poor := [each.method for each in known if each.method in _POOR]:
        colour = marks.method_look(poor[0])["color"]
        ax.plot([], [], color=colour, linewidth=3, label="Studentized: covers poorly")
    marks.rows(ax, names)
    few_ticks(ax.xaxis)
    ax.set_xlim(left, right)
    ax.set_xlabel(marks.quantity_label(known[0].quantity, known[0].unit) if known else "Value")
    levels = {each.level for each in known}
    return style.finish(ax, f"{show(100 * levels.pop())}% intervals" if len(levels) == 1 else "")


def _rows(found: object) -> tuple[list[str], list[object], np.ndarray]:
    found = [found] if isinstance(found, Interval) else found
    try:
        if isinstance(found, Mapping):
            names, given = list(map(str, found)), list(found.values())
        else:
            given = list(found)  # type: ignore[call-overload]
            mixed = len({each.level for each in given}) > 1
            names = [each.method + f", {show(100 * each.level)}%" * mixed for each in given]
        return names, given, np.stack([np.array([low, high], float) for low, high in given])
    except (TypeError, ValueError, AttributeError):
        raise DataError(
            "Give a list of one or more results of Fit.interval, or a mapping from names to "
            "(low, high)."
        ) from None


def bootstrap(
    resamples: ArrayLike,
    *,
    interval: Interval | None = None,
    estimate: float | None = None,
    truth: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a histogram of bootstrap estimates, with an interval over it.

    A long tail is cut off where it would squeeze the rest, and the title counts what is left out.

    Parameters
    ----------
    resamples
        One column of `Fit.resample`.
    interval
        A result of `Fit.interval` for the same quantity.
    estimate, truth, ax
        As in `intervals`.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    stepstress_nb.Fit.resample : Gives the estimates.
    intervals : Compares the limits of several methods.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> fit = ss.fit(ss.load_dataset("geometric_example"), "geometric")
    >>> interval = fit.interval("theta1", "percentile", rng=0)
    >>> ax = ss.plots.bootstrap(fit.resample(rng=0)["theta1"], interval=interval)
    """
    try:
        values = np.asarray(resamples, dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or not np.isfinite(values).any():
        raise DataError('Give one column of finite resamples, such as fit.resample()["theta1"].')
    if not isinstance(interval, Interval | None):
        raise DataError("interval must be a result of Fit.interval.")
    ax = style.axes(ax)
    finite = values[np.isfinite(values)]
    low, centre, high = np.quantile(finite, [0.025, 0.5, 0.975])
    kept = finite[(finite >= low - (centre - low)) & (finite <= high + (high - centre))]
    counts, edges = np.histogram(kept, _edges(kept))
    ax.stairs(counts, edges, fill=True, color=style.SKY, alpha=0.75, label="Resamples")
    lines = marks.mark_values(ax, estimate, truth)
    left, right = marks.padded([edges[0], edges[-1], *lines, *(interval or ())], 0.03)
    words, top = f"{values.size:,} resamples", counts.max()
    if kept.size < values.size:
        words += f", {values.size - kept.size:,} of them too far out to draw"
    if interval and not np.isnan(list(interval)).any():
        ends = np.clip(list(interval), left, right)
        look = {"color": marks.method_look(interval.method)["color"], "markeredgewidth": 2}
        ax.plot(ends, [1.1 * top] * 2, "|-", linewidth=3, markersize=11, label="Interval", **look)
        ax.vlines(ends, 0, 1.1 * top, color=look["color"], linewidth=1, linestyle=":")
        limits = " to ".join(map(marks.short, interval))
        words = f"{show(100 * interval.level)}% {interval.method}: {limits}\n{words}"
    name = interval.quantity if interval else str(getattr(resamples, "name", None) or "estimate")
    ax.set(xlim=(left, right), ylim=(0, 1.18 * top), ylabel="Resamples")
    ax.set_xlabel(marks.quantity_label(name, interval.unit if interval else None))
    few_ticks(ax.xaxis)
    return style.finish(ax, words)


def _edges(values: np.ndarray) -> np.ndarray:
    low, high = values.min(), values.max()
    if (values == values.round()).all() and high < 1e15:
        # Whole cycles need the same number of them in every bin.
        width = (high - low) // _BINS + 1
        return np.arange(low - 0.5, high + width, width)
    return np.linspace(*marks.padded([low, high], 1e-3), _BINS + 1)


def likelihood_profile(
    result: Fit, quantity: QuantityLike, *, level: float = 0.95, ax: Axes | None = None
) -> Axes:
    """Draw a quantity's profile log-likelihood, and the parabola of the same curvature at the peak.

    A flat line cuts the first at the "profile" limits and the second at the "wald" limits.

    Parameters
    ----------
    result
        A fit.
    quantity, level
        As in `Fit.interval`.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    likelihood_surface : The likelihood over two parameters.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> fit = ss.fit(ss.load_dataset("geometric_example"), "geometric")
    >>> ax = ss.plots.likelihood_profile(fit, "theta1")
    """
    target = wording(require_fit(result), quantity)
    level = checks.probability(level, "level")
    heights, curves = profile_curves(result, quantity)
    (cut, at_level), ax = profile_cut(result, quantity, level), style.axes(ax)
    for (name, words), values, ends in zip(_CURVES.items(), curves, at_level, strict=True):
        look = marks.method_look(name)
        ax.plot(values, heights, color=look["color"], linewidth=2, label=words)
        ax.plot(ends, [cut, cut], linestyle="", markersize=7, zorder=3, **look)
    ax.axhline(cut, label="Cut for this level", **style.RULE)
    marks.mark_values(ax, result.estimate(quantity), None)
    # With few failures one side falls so slowly that all of it would squeeze the peak.
    near = curves[:, heights > -2.5]
    ax.set(xlim=marks.padded([*near.flat, *at_level.flat]), ylim=(min(heights[0], 1.1 * cut), 0.2))
    ax.set_xlabel(marks.quantity_label(target.label, target.unit))
    ax.set_ylabel("Log-likelihood less its maximum")
    few_ticks(ax.xaxis)
    return style.finish(ax)
