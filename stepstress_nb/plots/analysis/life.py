"""What a fit says of life: against the stress, and against time at one stress or on a mission."""

import numpy as np
from matplotlib.axes import Axes

from ...data import checks
from ...data.checks import Floats, Seed, show
from ...data.errors import EstimationError
from ...data.plan import Plan
from ...inference.fit_result import Fit, require_fit
from ...inference.life import Where, life_at, tested_levels, use_level, without_relation
from ...models import quantities
from ...models.quantities import Quantity
from .. import marks, style
from ..parts import BAND_POINTS, Band, Confidence, Drawing, name_level, thin
from ..ticks import few_ticks, log_axis, time_axis

# A limit farther than this factor from every estimate runs off the picture.
_REACH = 100.0


def life_stress(
    result: Fit,
    stress: float | None = None,
    *,
    fraction: float | None = 0.1,
    method: str | None = None,
    level: float = 0.95,
    side: str = "both",
    resamples: int = 1000,
    rng: Seed = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw life against stress, with its limits.

    Under a relation the line is solid between the tested stresses and dashed beyond them, and
    circles show the life fitted at each stress with no relation, if each had a failure. Without
    a relation there is a point and a bar for each step. An unbounded limit runs off the picture.

    Parameters
    ----------
    result
        A fit.
    stress
        The stress to reach and to mark. By default the plan's `use_stress`.
    fraction
        Life is the time by which this fraction fails; 0.1 gives B10. None gives the mean life.
    method, level, side, resamples, rng
        As in `probability`.
    ax
        Where to draw. By default, on a new figure.
    """
    confidence = Confidence(method, level, side, resamples, rng)
    return prepare_life_stress(result, confidence, stress=stress, fraction=fraction)(ax)


def prepare_life_stress(
    result: Fit,
    confidence: Confidence,
    *,
    stress: float | None = None,
    fraction: float | None = 0.1,
) -> Drawing:
    structure = require_fit(result)._structure

    def life(where: Where) -> Quantity:
        if fraction is None:
            return quantities.mean_life(**where)
        return quantities.life_quantile(fraction, **where)

    life_at(result, use_level(result, stress=stress))  # refuses a stress out of the fit's reach
    use = structure.use_stress if stress is None else float(stress)
    x = np.array(structure.stresses or range(1, structure.conditions + 1), dtype=float)
    places = tested_levels(result)
    if structure.relation:
        tested = np.unique(result._tested.stresses).tolist()
        marks = [tested[0], tested[-1], *([] if use is None else [use])]
        x = np.union1d(np.linspace(min(marks), max(marks), BAND_POINTS - 8), marks)
        places = [{"stress": each} for each in x]
    band = confidence.band(result, list(map(life, places)))
    if not (np.isfinite(band.estimate) & (band.estimate > 0)).all():
        raise EstimationError(
            "The fitted life is not finite at every stress, so it cannot be drawn. "
            "Ask for a life quantile, such as fraction=0.5, at a stress nearer the tested ones."
        )
    free = without_relation(result) if structure.relation else None
    alone = np.array([free.estimate(life(where)) for where in tested_levels(free)] if free else [])
    bottom, top = _range(band, alone)
    low, high = np.clip([band.low, band.high], bottom / _REACH, top * _REACH)

    def draw(ax: Axes | None) -> Axes:
        ax = style.axes(ax)
        if structure.relation:
            inside = (x >= tested[0]) & (x <= tested[-1])
            ax.plot(x[inside], band.estimate[inside], color=style.FIT, linewidth=2, label="Fit")
            if not inside.all():
                beyond = x <= tested[0] if x[0] < tested[0] else x >= tested[-1]
                ax.plot(
                    x[beyond], band.estimate[beyond], "--", color=style.FIT, label="Extrapolated"
                )
            ax.fill_between(x, low, high, label=band.name, **style.BAND)
            ax.axvspan(
                tested[0], tested[-1], color=style.GUIDE, alpha=0.1, lw=0, zorder=0, label="Tested"
            )
            if free:
                look = {
                    "color": style.DATA,
                    "markerfacecolor": "white",
                    "label": "Each stress alone",
                }
                ax.plot(free._structure.stresses, alone, "o", **look)  # type: ignore[arg-type]
        else:
            ax.plot(x, band.estimate, "o", color=style.FIT, zorder=3, label="Fit")
            ax.vlines(x, low, high, color=style.SKY, linewidth=3, label=band.name)
        if structure.stresses and use is not None:
            name = "In use" if use == structure.use_stress else "Chosen stress"
            ax.axvline(use, color=style.GUIDE, linestyle="-.", linewidth=1, zorder=1, label=name)
        ax.margins(x=0.06)
        numbered = not structure.stresses
        few_ticks(ax.xaxis, 5, whole=numbered)
        ax.ticklabel_format(axis="x", useOffset=False)
        log_axis(ax.yaxis, bottom, top)
        ax.set_xlabel("Step" if numbered else style.label("Stress", structure.stress_unit))
        name = "Mean life" if fraction is None else f"B{show(100 * fraction)} life"
        unit = structure.time_unit or ("cycles" if structure.family.discrete else None)
        return style.finish(ax, ylabel=style.label(name, unit))

    return draw


def reliability(
    result: Fit,
    *,
    step: int | None = None,
    stress: float | None = None,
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
        A constant stress, chosen as in `probability`, or the plan of a mission.
    until
        The last time to show. By default the mission's end, or the time by which 90% fail.
    method, level, side, resamples, rng
        As in `probability`.
    ax
        Where to draw. By default, on a new figure.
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
    stress: float | None = None,
    plan: Plan | None = None,
    until: float | None = None,
) -> Drawing:
    structure = require_fit(result)._structure
    quantities.reliability(0, step=step, stress=stress, plan=plan)  # checks the three
    where = {"plan": plan} if plan else use_level(result, step, stress)
    if plan:
        life = structure.mission(plan).damage(result._estimates.points)
    else:
        life = life_at(result, where)
    course = plan or result.model.at(**where).plan
    discrete, starts = structure.family.discrete, course.starts
    if until is None:
        tenth_left = life.time_at(np.array([[np.log(10)]]))[0, 0]
        until = course.end_time or min(max(tenth_left, 1.2 * starts[-1]), 1e300)
    until = checks.number(until, "until", positive=True)
    until = np.ceil(until) if discrete else until

    def grid(size: int) -> Floats:
        # Closer near 0, where a falling hazard bends the curve most.
        times = np.union1d(until * np.linspace(0, 1, size) ** 1.5, starts[thin(starts.size, size)])
        if discrete:
            times = np.arange(until + 1) if until <= 2 * size else np.unique(np.floor(times))
        return times[times <= until]

    times, fine = grid(BAND_POINTS), grid(200)
    wanted = [quantities.reliability(time, **where) for time in times]
    band = confidence.band(result, wanted)

    def draw(ax: Axes | None) -> Axes:
        ax, stairs = style.axes(ax), discrete and until <= 2 * BAND_POINTS
        curve, limits = np.exp(-life.cumulative_hazard(fine)[0]), (times, band.low, band.high)
        look = {"color": style.FIT, "linewidth": 2}
        marks.banded(ax, fine, curve, limits, ("Fit", band.name), stairs=stairs, **look)
        style.mark_changes(ax, course, end=False)
        unit = structure.time_unit or course.time_unit or ("cycles" if discrete else None)
        time_axis(ax, style.label("Time", unit), until, whole=discrete)
        # A short mission stays near 1, where the whole range would show nothing.
        drop = 1 - np.fmin(band.low, band.estimate).min()
        depth = 1.1 * drop if 1e-6 < drop < 0.4 else 1
        ax.set_ylim(1 - depth, 1 + 0.03 * depth)
        ax.ticklabel_format(axis="y", useOffset=False)
        ax.set_ylabel("Reliability")
        return style.finish(ax, f"Reliability {name_level(result, where, wanted[-1])}")

    return draw


def _range(band: Band, others: Floats) -> tuple[float, float]:
    """The lives to show: every estimate, and the limits as far as they stay within reach."""
    least, most = band.estimate.min(), band.estimate.max()
    lives = np.concatenate([band.estimate, band.low, band.high, others])
    lives = np.clip(lives[~np.isnan(lives)], least / _REACH, most * _REACH)
    return float(lives.min()), float(lives.max())
