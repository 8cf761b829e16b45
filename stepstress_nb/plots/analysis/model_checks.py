"""Is the model right? The probability plot and the Cox-Snell residuals."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from ...data.checks import Floats, Seed, show
from ...inference.fit_result import Fit, require_fit
from ...inference.life import life_at, plotting_positions, use_level
from ...models.binding import condition_words
from ...models.damage import Damage
from ...models.quantities import mean_life, reliability
from .. import style
from ..parts import BAND_POINTS, Confidence, Drawing, name_level, thin
from ..ticks import log_axis

# In the order in which they get a place on the axis.
_PERCENTS = (10, 50, 1, 90, 99, 0.1, 0.01, 99.9, 1e-3, 1e-4, 1e-5, 1e-6, 5, 20, 2, 70, 30, 0.5, 0.2)
_EDGE = 1e-15


def probability(
    result: Fit,
    stress: float | None = None,
    *,
    step: int | None = None,
    method: str | None = None,
    level: float = 0.95,
    side: str = "both",
    resamples: int = 1000,
    rng: Seed = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the probability plot at one stress, on paper that makes the fitted law a straight line.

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
        "lower" bounds the fraction failed from above. With over 2,000 distinct failure times,
        the default method is "wald-log". The legend names the method.
    ax
        Where to draw. By default, on a new figure.
    """
    confidence = Confidence(method, level, side, resamples, rng)
    return prepare_probability(result, confidence, step=step, stress=stress)(ax)


def prepare_probability(
    result: Fit, confidence: Confidence, *, step: int | None = None, stress: float | None = None
) -> Drawing:
    where = use_level(require_fit(result), step, stress)
    life = life_at(result, where)
    points = plotting_positions(result)
    hazards = points[["fitted", "observed"]].to_numpy()
    least = min(hazards.min(initial=1), 0.01)
    most = max(hazards.max(initial=0), 1.0)
    # One wild point stays in view, but must not squeeze the others into a corner.
    shown = np.array([max(least, points["observed"].min() / 100, 1e-12), min(most, 20)])
    first, last = life.time_at(shown[None])[0]
    carried = life.time_at(points["fitted"].to_numpy()[None])[0]
    first, last = carried.min(initial=first), carried.max(initial=last)
    times = np.geomspace(first, last, BAND_POINTS)
    if life.family.discrete:
        times = np.unique(np.ceil([*times, 2]))
        first, last = carried.min(initial=times[0]), times[-1]
    wanted = [reliability(time, **where) for time in times]
    band = confidence.band(result, wanted, flip=True)

    def draw(ax: Axes | None) -> Axes:
        ax = style.axes(ax)
        _paper(ax, life, -np.expm1(-shown * [0.8, 1.25]))
        _points(ax, result, points, carried, -np.expm1(-points["observed"].to_numpy()))
        line = np.geomspace(first, last, 2)
        ax.plot(line, -np.expm1(-life.cumulative_hazard(line)[0]), color=style.DATA, label="Fit")
        ax.fill_between(times, band.low, band.high, label=band.name, **style.BAND)
        log_axis(ax.xaxis, first, last)
        unit = result._structure.time_unit or ("cycles" if life.family.discrete else None)
        ax.set_xlabel(style.label("Equivalent time", unit))
        ax.set_ylabel("Failed [%]")
        words = name_level(result, where, mean_life(**where))
        return style.finish(ax, f"{life.family.name.capitalize()} {words}")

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
    """
    points = plotting_positions(require_fit(result))
    ax = style.axes(ax)
    _points(ax, result, points, points["fitted"].to_numpy(), points["observed"].to_numpy())
    top = 1.06 * (points[["fitted", "observed"]].to_numpy().max(initial=0) or 1)
    ax.plot([0, top], [0, top], color=style.DATA, label="Fit")
    ax.set(xlim=(0, top), ylim=(0, top))
    return style.finish(ax, xlabel="Cox-Snell residual", ylabel="Cumulative hazard")


def _points(ax: Axes, result: Fit, points: pd.DataFrame, x: Floats, y: Floats) -> None:
    """The failures, coloured by the level at which they happened."""
    structure, keep = result._structure, thin(len(points))
    apart = 1 < structure.conditions <= len(style.SERIES)
    levels = points["level"].to_numpy()[keep] * apart
    for level in np.unique(levels).tolist():
        rows = keep[levels == level]
        name = f"Failed {style.literal(condition_words(structure, level))}" if apart else "Failures"
        colour = style.step_colour(level)
        ax.plot(x[rows], y[rows], "o", color=colour, markersize=4, zorder=3, label=name)


def _paper(ax: Axes, life: Damage, limits: Floats) -> None:
    """Space the fractions as the logs of the fitted quantiles are spaced."""
    family, form = life.family, life.form[0, 0]

    def quietly(function: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
        return np.errstate(all="ignore")(lambda values: function(np.asarray(values, dtype=float)))

    @quietly
    def forward(fractions: Floats) -> Floats:
        return np.log(family.age_at(-np.log1p(-np.clip(fractions, _EDGE, 1 - _EDGE)), form))

    @quietly
    def inverse(heights: Floats) -> Floats:
        return -np.expm1(-family.cumulative_hazard(np.exp(heights), form))

    ax.set_yscale("function", functions=(forward, inverse))
    low, high = forward(limits)
    ticks: dict[float, float] = {}
    for percent in _PERCENTS:
        place = float((forward(np.array([percent / 100]))[0] - low) / (high - low))
        if 0 <= place <= 1 and all(abs(place - other) > 0.085 for other in ticks.values()):
            ticks[percent] = place
    ax.set_yticks([percent / 100 for percent in sorted(ticks)], map(show, sorted(ticks)))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.set_ylim(*limits)
