"""The likelihood of a two-parameter fit as a map."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FixedLocator
from scipy.special import chdtri

from ..data.checks import Floats
from ..data.errors import DataError
from ..data.sample import Sample
from ..inference.diagnostics.nonparametric import kaplan_meier
from ..inference.fit import Samples, as_samples, fit
from ..inference.fit_result import Fit
from ..inference.likelihood.surface import log_likelihood
from ..models.binding import bind_all
from ..models.model import checked_params
from . import marks, style
from .ticks import few_ticks, log_axis

Span = tuple[float, float]

_REGIONS = {0.5: "#5FA8D3", 0.95: "#A9D3EC", 0.99: "#DCEEF8"}
# The grid is as fine as this many terms of the likelihood allow.
_MOST_TERMS = 30_000_000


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

    The shaded parts are the joint 50%, 95% and 99% likelihood-ratio regions. Each grey line
    beyond them lies twice as far below the maximum as the one before.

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

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> solar = ss.load_dataset("solar_lighting")
    >>> path = ss.newton_path(solar, "lindley", theta1=1, theta2=1)
    >>> ax = ss.plots.likelihood_surface(solar, "lindley", path=path)
    """
    result, spans = surface_view(as_samples(sample), family, relation)
    names, targets = list(result.params), bind_all(result._structure, None)
    tried = None if point is None else list(checked_params(result._structure, point).values())
    if path is not None and not (isinstance(path, pd.DataFrame) and set(names) <= set(path)):
        raise DataError(f"path must be a result of newton_path, with columns {', '.join(names)}.")
    steps = None if path is None else path[names].to_numpy(dtype=float)
    tied = None if ratio is None else fit(result.samples, family, relation=relation, ratio=ratio)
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
    ax.set(xlim=spans[0], ylim=spans[1])
    style.legend(ax)
    return ax


@lru_cache(maxsize=4)
def surface_view(
    samples: tuple[Sample, ...], family: str, relation: str | None
) -> tuple[Fit, tuple[Span, ...]]:
    """The fit, and for each parameter a range that holds the shaded regions."""
    result = fit(samples, family, relation=relation)
    if len(result.params) != 2:
        raise DataError(
            f"A likelihood surface needs two parameters, and this model has {len(result.params)}: "
            f"{', '.join(result.params)}. Use geometric, exponential or Lindley lives with two "
            'steps or a relation, or fit.interval(method="profile") for one parameter at a time.'
        )
    spans = []
    for row in result.summary(method="profile", level=0.9995).itertuples():
        # Where the data set no limit, any wide range will do.
        reach = 100 * abs(row.estimate) + 1
        low = row.low if np.isfinite(row.low) else row.estimate - reach
        high = row.high if np.isfinite(row.high) else row.estimate + reach
        spans.append((low if low or row.Index in ("intercept", "slope") else high / 1e4, high))
    return result, tuple(spans)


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
    x, y, drop = _grid(result, spans)
    scratch = Figure().add_subplot()
    edges = np.array([0, *(chdtri(2, 1 - level) / 2 for level in _REGIONS)])
    lines = scratch.contour(x, y, drop, edges[-1] * 2.0 ** np.arange(1, 12)).get_paths()
    return list(scratch.contourf(x, y, drop, edges).get_paths()), Path.make_compound_path(*lines)


def _grid(result: Fit, spans: tuple[Span, ...]) -> tuple[Floats, Floats, Floats]:
    """The parameters' values, and how far below its maximum the log-likelihood is at each pair."""
    relation, terms = result.model.relation, sum(each.times.size for each in result.samples)
    # The intercept and slope of a relation lie along a narrow ridge.
    size = int(np.clip(np.sqrt(_MOST_TERMS / terms), 25, 241 if relation else 71))
    x, y = ((np.linspace if relation else np.geomspace)(*span, size) for span in spans)
    params = dict(zip(result.params, (x[None], y[:, None]), strict=True))
    with np.errstate(all="ignore"):
        values = log_likelihood(result.samples, result.model.family, relation=relation, **params)
    drop = np.nan_to_num(result.loglik - values, nan=1e5).clip(1e-12, 1e5)
    return x, y, drop


def add_observed(ax: Axes, sample: Sample) -> None:
    """Put the Kaplan-Meier fraction failed on a picture of a cdf."""
    table = kaplan_meier(sample)
    table = table.iloc[np.unique(np.linspace(0, len(table) - 1, 60).round().astype(int))]
    look: marks.Look = {"color": style.DATA, "markersize": 5, "markeredgewidth": 1.2}
    ax.plot(table["time"], 1 - table["survival"], "x", label="Observed", **look)
