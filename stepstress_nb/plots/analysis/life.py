"""What a fit says of life: against the stress, and against time at one stress or on a mission."""

import numpy as np
from matplotlib.axes import Axes

from ...data import checks
from ...data.checks import Floats, Seed, show
from ...data.courses import changes_before, stress_words
from ...data.plan import Plan
from ...data.stresses import Named, Stress, by_name
from ...inference.confidence import Band, Confidence
from ...inference.fit_result import Fit, require_fit
from ...inference.life import life_at, stress_axes, use_place, use_stress
from ...inference.life_line import life_line
from ...models import quantities
from ...models.about import axis_unit, in_cycles
from .. import marks, style
from ..parts import BAND_POINTS, Drawing, fit_fractions, mark_changes, place_title, stress_label
from ..ticks import few_ticks, log_axis, time_axis

# A limit farther than this factor from every estimate runs off the picture.
_REACH = 100.0


def life_stress(
    result: Fit,
    stress: Stress | None = None,
    *,
    fraction: float | None = 0.1,
    stress_name: str | None = None,
    method: str | None = None,
    level: float = 0.95,
    side: str = "both",
    resamples: int = 1000,
    rng: Seed = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw life against stress, with its limits.

    Under a relation the line is solid between the tested stresses and dashed beyond them, and
    circles show the life fitted with no relation at each constant stress that had a failure.
    Of several stresses, the others are held at `stress`, and the relation carries the circles
    there. Without a relation there is a point and a bar for each step. An unbounded limit runs
    off the picture.

    Parameters
    ----------
    result
        A fit.
    stress
        The stress to reach and to mark. By default the plan's `use_stress`.
    fraction
        Life is the time by which this fraction fails; 0.1 gives B10. None gives the mean life.
    stress_name
        Which of several stresses runs along the axis. By default the first.
    method, level, side, resamples, rng
        As in `probability`.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes

    See Also
    --------
    reliability : Life against time, at one stress.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> fit = ss.fit(ss.load_dataset("light_bulbs"), "weibull", relation="power")
    >>> ax = ss.plots.life_stress(fit, 2.0)
    """
    confidence = Confidence(method, level, side, resamples, rng)
    return prepare_life_stress(
        result, confidence, stress=stress, fraction=fraction, stress_name=stress_name
    )(ax)


def prepare_life_stress(
    result: Fit,
    confidence: Confidence,
    *,
    stress: Stress | None = None,
    fraction: float | None = 0.1,
    stress_name: str | None = None,
) -> Drawing:
    line = life_line(require_fit(result), confidence, stress, fraction, stress_name)
    axis, x, band, chosen, held, alone = line
    bottom, top = _range(band, alone[1])
    low, high = np.clip([band.low, band.high], bottom / _REACH, top * _REACH)

    def draw(ax: Axes | None) -> Axes:
        ax = style.axes(ax)
        if axis and result.model.relation:
            inside = (x >= axis.least) & (x <= axis.most)
            ax.plot(x[inside], band.estimate[inside], color=style.FIT, linewidth=2, label="Fit")
            if not inside.all():
                beyond = x <= axis.least if x[0] < axis.least else x >= axis.most
                look: marks.Look = {"color": style.FIT, "label": "Extrapolated"}
                ax.plot(x[beyond], band.estimate[beyond], "--", **look)
            ax.fill_between(x, low, high, label=band.name, **style.BAND)
            look = {"color": style.GUIDE, "alpha": 0.1, "linewidth": 0, "zorder": 0}
            ax.axvspan(axis.least, axis.most, label="Units failed here", **look)
            if alone[0].size:
                look = {
                    "color": style.DATA,
                    "markerfacecolor": "none",
                    "label": "Each stress alone",
                }
                ax.plot(*alone, "o", markersize=6 if alone[0].size < 30 else 3, **look)
        else:
            ax.plot(x, band.estimate, "o", color=style.FIT, zorder=3, label="Fit")
            ax.vlines(x, low, high, color=style.SKY, linewidth=3, label=band.name)
        if axis and chosen is not None:
            in_use = chosen == by_name(use_stress(result)).get(axis.name)
            name = "In use" if in_use else "Chosen stress"
            ax.axvline(chosen, color=style.GUIDE, linestyle="-.", linewidth=1, zorder=1, label=name)
        ax.margins(x=0.06)
        few_ticks(ax.xaxis, 5, whole=not axis)
        ax.ticklabel_format(axis="x", useOffset=False)
        log_axis(ax.yaxis, bottom, top)
        ax.set_xlabel(stress_label(axis.name, axis.unit) if axis else "Step")
        name = "Mean life" if fraction is None else f"B{show(100 * fraction)} life"
        units = Named({each.name: each.unit for each in stress_axes(result)})
        title = f"At {style.literal(stress_words(Named(held), units))}" if held else ""
        return style.finish(ax, title, ylabel=style.label(name, axis_unit(result)))

    return draw


def reliability(
    result: Fit,
    *,
    step: int | None = None,
    stress: Stress | None = None,
    plan: Plan | None = None,
    until: float | None = None,
    method: str | None = None,
    level: float = 0.95,
    side: str = "both",
    resamples: int = 1000,
    rng: Seed = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the chance that a new unit outlives each time, with limits that hold at each alone.

    Parameters
    ----------
    result
        A fit.
    step, stress, plan
        A constant stress, chosen as in `probability`, or the plan of a mission or a duty cycle.
    until
        The last time to show. By default the mission's end, or the time by which 90% fail.
    method, level, side, resamples, rng
        As in `probability`.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes

    See Also
    --------
    life_stress : Life against the stress.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> fit = ss.fit(ss.load_dataset("light_bulbs"), "weibull", relation="power")
    >>> day = ss.Plan([8], stresses=[2.2, 2.0], period=24)
    >>> ax = ss.plots.reliability(fit, plan=day)
    """
    confidence = Confidence(method, level, side, resamples, rng)
    return prepare_reliability(
        result, confidence, step=step, stress=stress, plan=plan, until=until
    )(ax)


def prepare_reliability(
    result: Fit,
    confidence: Confidence,
    *,
    step: int | None = None,
    stress: Stress | None = None,
    plan: Plan | None = None,
    until: float | None = None,
) -> Drawing:
    where = use_place(require_fit(result), step, stress, plan)
    life, course, discrete = life_at(result, where), plan or Plan([]), in_cycles(result)
    if until is None:
        tenth_left = life.time_at(np.array([np.log(10)]))[0]
        until = course.end_time or min(max(tenth_left, 1.2 * course.starts[-1]), 1e300)
    until = checks.number(until, "until", positive=True)
    until = np.ceil(until) if discrete else until

    def grid(size: int) -> Floats:
        # Closer near 0, where a falling hazard bends the curve most.
        times = until * np.linspace(0, 1, size) ** 1.5
        times = np.union1d(times, changes_before(course, until, size))
        if discrete:
            times = np.arange(until + 1) if until <= 2 * size else np.unique(np.floor(times))
        return times[times <= until]

    times, fine = grid(BAND_POINTS), grid(200)
    wanted = [quantities.reliability(time, **where) for time in times]
    band = confidence.band(result, wanted)
    title = place_title(result, "Reliability", where, wanted[-1])

    def draw(ax: Axes | None) -> Axes:
        ax, stairs = style.axes(ax), discrete and until <= 2 * BAND_POINTS
        curve, limits = np.exp(-life.cumulative_hazard(fine)), (times, band.low, band.high)
        look = {"color": style.FIT, "linewidth": 2}
        marks.banded(ax, fine, curve, limits, ("Fit", band.name), stairs=stairs, **look)
        mark_changes(ax, [course], until)
        unit = course.time_unit or axis_unit(result)
        time_axis(ax, style.label("Time", unit), until, whole=discrete)
        fit_fractions(ax, np.fmin(band.low, band.estimate).min())
        return style.finish(ax, title, ylabel="Reliability")

    return draw


def _range(band: Band, others: Floats) -> tuple[float, float]:
    """The lives to show: every estimate, and the limits as far as they stay within reach."""
    least, most = band.estimate.min(), band.estimate.max()
    lives = np.concatenate([band.estimate, band.low, band.high, others])
    lives = np.clip(lives[~np.isnan(lives)], least / _REACH, most * _REACH)
    return float(lives.min()), float(lives.max())
