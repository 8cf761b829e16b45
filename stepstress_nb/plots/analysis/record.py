"""A test and its fit on the clock of the test: the stress profile and the fitted curve."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ...data.checks import Floats
from ...data.plan import Plan
from ...data.sample import Sample
from ...inference.diagnostics.nonparametric import kaplan_meier
from ...inference.fit import Samples, as_samples
from ...inference.fit_result import Fit, require_fit
from .. import style
from ..parts import thin
from ..ticks import few_ticks, time_axis

_POINTS = 200


def fitted_curve(result: Fit, *, ax: Axes | None = None) -> Axes:
    """Draw the fitted survival curve over the Kaplan-Meier curve, a colour for each group.

    Crosses mark the units that left the test still working. With inspections, the Kaplan-Meier
    estimate is known only at the inspection times, and is drawn as points.

    Parameters
    ----------
    result
        A fit.
    ax
        Where to draw. By default, on a new figure.
    """
    structure, samples = require_fit(result)._structure, result.samples
    ax, discrete, alone = style.axes(ax), structure.family.discrete, len(samples) == 1
    for group, sample in enumerate(samples):
        colour = style.FIT if alone else style.step_colour(group)
        _observed(ax, sample, style.DATA if alone else colour)
        last = _last_time(sample)
        times = np.union1d(np.linspace(0, last, _POINTS), sample.plan.starts)
        times = np.unique(np.floor(times)) if discrete else times
        times = times[times <= last]
        ax.plot(
            times,
            np.exp(-result.model._damage.cumulative_hazard(times, group)[0]),
            drawstyle="steps-post" if discrete and last < _POINTS else "default",
            color=colour,
            linewidth=2,
            label=_group_name(samples, group, "Fit"),
        )
    _name_marks(ax, samples)
    ends = {sample.plan.end_time for sample in samples}
    changes = sorted({t for s in samples for t in s.plan.change_times if t < _last_time(s)})
    style.mark_changes(ax, Plan([changes[j] for j in thin(len(changes), 200)]))
    if ends == {max(map(_last_time, samples))}:
        style.mark_changes(ax, Plan([], ends.pop()))
    _clock(ax, samples, discrete)
    return style.finish(ax, ylim=(0, 1.03), ylabel="Fraction working")


def stress_profile(sample: Samples, *, ax: Axes | None = None) -> Axes:
    """Draw the stress against time, with the failures on it, a colour for each group.

    A larger dot stands for several units. A plan with no stresses shows the steps' numbers.

    Parameters
    ----------
    sample
        A sample, or a list of them.
    ax
        Where to draw. By default, on a new figure.
    """
    samples = as_samples(sample)
    ax, plans = style.axes(ax), [each.plan for each in samples]
    known = all(plan.stresses for plan in plans)
    for group, each in enumerate(samples):
        plan, colour = each.plan, style.step_colour(group)
        heights = np.array(plan.stresses) if known else np.arange(1.0, plan.steps + 1)
        last = _last_time(each)
        edges = np.append(plan.starts[plan.starts < last], last)
        heights = heights[: edges.size - 1]
        ax.plot(
            edges,
            np.append(heights, heights[-1]),
            drawstyle="steps-post",
            color=colour,
            linewidth=2,
            label=_group_name(samples, group, "Stress"),
        )
        for failed in (True, False):
            times, counts = _distinct(each, failed)
            if times.size:
                ax.scatter(
                    times,
                    heights[plan._step_of(times)],
                    s=24 * (counts / max(counts.max() / 9, 1)).clip(1) if failed else 70,
                    marker="o" if failed else "+",
                    color=style.DATA,
                    alpha=0.55 if failed else 1,
                    linewidths=0 if failed else 1.3,
                    zorder=3,
                )
    if any(each.failed.any() for each in samples):
        name = "Failures found" if plans[0].inspection_times else "Failures"
        ax.plot([], [], "o", color=style.DATA, alpha=0.55, markeredgewidth=0, label=name)
    _name_survivors(ax, samples)
    use = next((plan.use_stress for plan in plans if plan.use_stress is not None), None)
    if known and use is not None:
        ax.axhline(use, color=style.GUIDE, linestyle="-.", linewidth=1, zorder=1, label="In use")
    _clock(ax, samples, False)
    ax.margins(y=0.15)
    few_ticks(ax.yaxis, 5, whole=not known)
    ax.ticklabel_format(axis="y", useOffset=False)
    unit = next(filter(None, (plan.stress_unit for plan in plans)), None)
    return style.finish(ax, ylabel=style.label("Stress", unit) if known else "Step")


def _last_time(sample: Sample) -> float:
    """The end of the test, unless it stopped at a failure or had no end time."""
    plan = sample.plan
    stopped = plan.stop_at_failure and sample.failures.sum() >= plan.stop_at_failure
    return float(sample.times[-1] if stopped or plan.end_time is None else plan.end_time)


def _clock(ax: Axes, samples: Sequence[Sample], discrete: bool) -> None:
    plan = max((each.plan for each in samples), key=lambda plan: plan.time_unit or "")
    until = 1.03 * max(map(_last_time, samples))
    time_axis(ax, style.time_label(plan, cycles=discrete), until, whole=discrete)


def _group_name(samples: Sequence[Sample], group: int, alone: str) -> str | None:
    if len(samples) == 1:
        return alone
    # Beyond this many groups the colours repeat, and a legend would tell nothing.
    return f"Group {group + 1}" if len(samples) <= len(style.SERIES) else None


def _distinct(sample: Sample, failed: bool) -> tuple[Floats, Floats]:
    """The times of the failures or of the survivors, thinned, and the units at each."""
    rows = sample.failed == failed
    times, index = np.unique(sample.times[rows], return_inverse=True)
    keep = thin(times.size, 400)
    return times[keep], np.bincount(index, sample.counts[rows])[keep]


def _observed(ax: Axes, sample: Sample, colour: str) -> None:
    table = kaplan_meier(sample)
    times, survival = np.append(0.0, table["time"]), np.append(1.0, table["survival"])

    def mark(at: Floats, marker: str, size: float) -> None:
        heights = survival[np.searchsorted(times, at, side="right") - 1]
        ax.plot(at, heights, marker, color=colour, markersize=size, zorder=3)

    if sample.plan.inspection_times:
        looks = np.array(sample.plan.inspection_times)
        looks = looks[looks <= times[-1]]
        mark(looks[thin(looks.size)], "o", 4)
    else:
        keep = thin(times.size)
        ax.step(times[keep], survival[keep], where="post", color=colour, linewidth=1, zorder=3)
    if not sample.failed.all():
        mark(_distinct(sample, False)[0], "+", 9)


def _name_marks(ax: Axes, samples: Sequence[Sample]) -> None:
    inspected = {bool(sample.plan.inspection_times) for sample in samples}
    if False in inspected:
        ax.plot([], [], color=style.DATA, linewidth=1, label="Kaplan-Meier")
    if True in inspected:
        ax.plot([], [], "o", color=style.DATA, markersize=4, label="At inspections")
    _name_survivors(ax, samples)


def _name_survivors(ax: Axes, samples: Sequence[Sample]) -> None:
    if not all(sample.failed.all() for sample in samples):
        ax.plot([], [], "+", color=style.DATA, markersize=9, label="Left working")
