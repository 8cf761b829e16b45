"""Is the model right? The probability plot and the Cox-Snell residuals."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from ...data.checks import Floats, Seed, show
from ...data.stresses import Stress
from ...inference.confidence import Confidence
from ...inference.diagnostics.positions import plotting_positions
from ...inference.fit_result import Fit, require_fit
from ...inference.life import Life, life_at, use_place
from ...models.about import axis_unit, in_cycles
from ...models.quantities import mean_life, reliability
from .. import style
from ..parts import BAND_POINTS, Drawing, broken, place_title, thin
from ..ticks import log_axis

# In the order in which they get a place on the axis.
_PERCENTS = (10, 50, 1, 90, 99, 0.1, 0.01, 99.9, 1e-3, 1e-4, 1e-5, 1e-6, 5, 20, 2, 70, 30, 0.5, 0.2)
_MARKERS = "o^"
_MOST_NAMES = len(_MARKERS) * len(style.SERIES)


def probability(
    result: Fit,
    stress: Stress | None = None,
    *,
    step: int | None = None,
    method: str | None = None,
    level: float = 0.95,
    side: str = "both",
    resamples: int = 1000,
    rng: Seed = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the probability plot at one stress, on paper that makes the fit a straight line.

    Each failure is carried to the time at that stress that does the same damage under the fit.
    Points that bend away from the line speak against the family. They move with the line, so
    they cannot show whether an extrapolation is right.

    Parameters
    ----------
    result
        A fit.
    stress, step
        By default the plan's `use_stress` or, if the fit does not reach that, the first step.
    method, level, side, resamples, rng
        As in `Fit.interval`, for a band that holds at each time alone. `side` refers to life, so
        "lower" bounds the fraction failed from above. With over 2,000 distinct failure times
        or a long log, the default method is "wald-z"; "calibrated" gives way to "profile". The
        legend names the method.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes

    See Also
    --------
    residuals : The same check, with no stress to choose.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> fit = ss.fit(ss.load_dataset("light_bulbs"), "weibull", relation="power")
    >>> ax = ss.plots.probability(fit, step=1)
    """
    confidence = Confidence(method, level, side, resamples, rng)
    return prepare_probability(result, confidence, step=step, stress=stress)(ax)


def prepare_probability(
    result: Fit, confidence: Confidence, *, step: int | None = None, stress: Stress | None = None
) -> Drawing:
    where = use_place(require_fit(result), step, stress)
    life = life_at(result, where)
    points = plotting_positions(result, _MOST_NAMES)
    hazards = points[["fitted", "observed"]].to_numpy()
    least = min(hazards.min(initial=1), 0.01)
    most = max(hazards.max(initial=0), 1.0)
    # One wild point stays in view, but must not squeeze the others into a corner.
    shown = np.array([max(least, points["observed"].min() / 100, 1e-12), min(most, 20)])
    first, last = life.time_at(shown)
    carried = life.time_at(points["fitted"].to_numpy())
    first, last = carried.min(initial=first), carried.max(initial=last)
    times = np.geomspace(first, last, BAND_POINTS)
    if in_cycles(result):
        times = np.unique(np.ceil([*times, 2]))
        first, last = carried.min(initial=times[0]), times[-1]
    wanted = [reliability(time, **where) for time in times]
    band = confidence.band(result, wanted, flip=True)
    limits = -np.expm1(-shown * [0.8, 1.25])
    edges = life.to_paper(np.clip([band.low, band.high], *limits))
    # Weak data give a band that would paint the whole picture, and hide what it does show.
    share = 0.8 if confidence.side == "both" else 0.4  # One side has half the picture to paint.
    solid = np.nan_to_num(edges[1] - edges[0]).mean() > share * np.ptp(life.to_paper(limits))
    title = place_title(result, result.model.family.capitalize(), where, mean_life(**where))

    def draw(ax: Axes | None) -> Axes:
        ax = style.axes(ax)
        _paper(ax, life, limits)
        _points(ax, points, carried, -np.expm1(-points["observed"].to_numpy()))
        line = np.geomspace(first, last, 2)
        ax.plot(line, -np.expm1(-life.cumulative_hazard(line)), color=style.DATA, label="Fit")
        if solid:
            name = "Limits (off the plot)"
            ax.plot(
                broken([times] * 2), broken([band.low, band.high]), ":", c=style.FIT, label=name
            )
        else:
            ax.fill_between(times, band.low, band.high, label=band.name, **style.BAND)
        log_axis(ax.xaxis, first, last)
        ax.set_xlabel(style.label("Equivalent time", axis_unit(result)))
        return style.finish(ax, title, ylabel="Failed [%]")

    return draw


def residuals(result: Fit, *, ax: Axes | None = None) -> Axes:
    """Draw the Cox-Snell residuals against their own estimated cumulative hazard.

    If the model is right, the points follow the diagonal. The last few always scatter widely.

    Parameters
    ----------
    result
        A fit.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes

    See Also
    --------
    probability : The same points, on probability paper.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> fit = ss.fit(ss.load_dataset("light_bulbs"), "weibull", relation="power")
    >>> ax = ss.plots.residuals(fit)
    """
    points = plotting_positions(require_fit(result), _MOST_NAMES)
    ax = style.axes(ax)
    _points(ax, points, points["fitted"].to_numpy(), points["observed"].to_numpy())
    top = 1.06 * (points[["fitted", "observed"]].to_numpy().max(initial=0) or 1)
    ax.plot([0, top], [0, top], color=style.DATA, label="Fit")
    ax.set(xlim=(0, top), ylim=(0, top))
    return style.finish(ax, xlabel="Cox-Snell residual", ylabel="Cumulative hazard")


def _points(ax: Axes, points: pd.DataFrame, x: Floats, y: Floats) -> None:
    """The failures, coloured by the stress at which they happened."""
    keep, names = thin(len(points)), points["name"].cat
    codes = names.codes.to_numpy()[keep]
    for code in np.unique(codes).tolist():
        rows, marker = keep[codes == code], _MARKERS[code // len(style.SERIES)]
        look = {"color": style.step_colour(code), "label": style.literal(names.categories[code])}
        ax.plot(x[rows], y[rows], marker, markersize=4, zorder=3, **look)  # type: ignore[arg-type]


def _paper(ax: Axes, life: Life, limits: Floats) -> None:
    """Space the fractions as the logs of the fitted quantiles are spaced."""
    ax.set_yscale("function", functions=(life.to_paper, life.from_paper))
    low, high = life.to_paper(limits)
    ticks: dict[float, float] = {}
    for percent in _PERCENTS:
        place = float((life.to_paper(np.array([percent / 100]))[0] - low) / (high - low))
        if 0 <= place <= 1 and all(abs(place - other) > 0.085 for other in ticks.values()):
            ticks[percent] = place
    ax.set_yticks([percent / 100 for percent in sorted(ticks)], map(show, sorted(ticks)))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.set_ylim(*limits)
