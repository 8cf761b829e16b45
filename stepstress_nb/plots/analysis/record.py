"""A test and its fit on the clock of the test: the stress profile and the fitted curve."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ...data.checks import Floats
from ...data.courses import changes_before, group_names, last_time, stress_names, trace
from ...data.sample import Sample
from ...data.stresses import by_name
from ...inference.diagnostics.positions import Observed, observed
from ...inference.fit import Samples, as_samples
from ...inference.fit_result import Fit, require_fit
from ...inference.life import life_on_test
from ...inference.life_line import chosen_name
from ...models.about import in_cycles
from .. import marks, style
from ..parts import broken, fit_fractions, mark_changes, stress_label, thin
from ..ticks import few_ticks, time_axis

_POINTS = 400
# Each colour serves twice, solid and dashed.
_MOST_GROUPS = 12


def fitted_curve(result: Fit, *, ax: Axes | None = None) -> Axes:
    """Draw the fitted survival curve over the Kaplan-Meier curve, a colour for each group.

    Crosses mark the units that left the test still working. With inspections or intervals, the
    estimate with no model (Turnbull's) is known only at their ends, and is drawn as points. With
    late entry it starts from the fit, at the first entry. Of more than 12 groups, 6 are drawn.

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
    probability : All groups on one line.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> ax = ss.plots.fitted_curve(ss.fit(ss.load_dataset("light_bulbs"), "weibull"))
    """
    count, life, discrete = (
        len(require_fit(result).samples),
        life_on_test(result),
        in_cycles(result),
    )
    groups = np.linspace(0, count - 1, count if count <= _MOST_GROUPS else 6).round().astype(int)
    samples, names = [result.samples[j] for j in groups], group_names(result.samples)
    ax, least = style.axes(ax), 1.0
    for number, (group, sample) in enumerate(zip(groups.tolist(), samples, strict=True)):
        look = _look(number, names[group]) if count > 1 else {"color": style.FIT, "label": "Fit"}
        seen, last = observed(result, group), last_time(sample)
        _draw_observed(ax, sample, seen, look["color"] if count > 1 else style.DATA)
        times = np.union1d(np.linspace(0, last, _POINTS), changes_before(sample.plan, last, 400))
        times = np.unique(np.floor(times)) if discrete else times
        survival = np.exp(-life.cumulative_hazard(times, group))
        stairs = discrete and last < _POINTS / 2
        ax.plot(times, survival, drawstyle="steps-post" if stairs else "default", lw=2, **look)
        least = min(least, survival.min(), seen.survival.min())
    _name_marks(ax, samples)
    last = max(map(last_time, samples))
    shared = {sample.plan.end_time for sample in samples} == {last}
    mark_changes(ax, [sample.plan for sample in samples], last, last if shared else None)
    _clock(ax, samples, discrete)
    fit_fractions(ax, least)
    some = f"{groups.size} of the {count:,} groups" * (groups.size < count)
    return style.finish(ax, some, ylabel="Fraction working")


def stress_profile(
    sample: Samples, *, stress_name: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the stress against time, with the failures on it, a colour for each group.

    A larger dot stands for several units. A plan with no stresses shows the steps' numbers. A
    long log is thinned, and keeps its peaks.

    Parameters
    ----------
    sample
        A sample, or a list of them.
    stress_name
        Which of several stresses to draw. By default the first.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes

    See Also
    --------
    timeline : A line for each unit.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> ax = ss.plots.stress_profile(ss.load_dataset("glass_capacitors"), stress_name="voltage")
    """
    samples = as_samples(sample)
    plans = [each.plan for each in samples]
    shared = [n for n in stress_names(plans[0]) if all(n in stress_names(p) for p in plans)]
    ax, name = style.axes(ax), chosen_name(shared, stress_name)
    lines, failures, survivors = [], [], []
    for each in samples:
        (failed, counts), (left, _) = _distinct(each, True), _distinct(each, False)
        x, y, heights = trace(each.plan, name, last_time(each), np.append(failed, left))
        lines.append((x, y))
        failures.append([failed, heights[: failed.size], counts])
        survivors.append([left, heights[failed.size :]])
    width = 2 if max(x.size for x, _ in lines) < 200 and len(lines) <= _MOST_GROUPS else 0.7
    if 1 < len(samples) <= _MOST_GROUPS:
        for number, (line, group) in enumerate(zip(lines, group_names(samples), strict=True)):
            ax.plot(*line, linewidth=width, **_look(number, group))
    else:
        colour = style.FIT if len(lines) == 1 else style.SKY
        ax.plot(*map(broken, zip(*lines, strict=True)), color=colour, lw=width, label="Stress")
    times, heights, counts = np.hstack(failures)
    if times.size:
        look: marks.Look = {"color": style.DATA, "alpha": 0.55, "zorder": 3}
        sizes = (24 if times.size < 500 else 6) * (counts / max(counts.max() / 9, 1)).clip(1)
        ax.scatter(times, heights, s=sizes, linewidths=0, **look)
        found = any((each.after < each.times).any() for each in samples)
        ax.plot([], [], "o", markeredgewidth=0, label="Failures" + " found" * found, **look)
    times, heights = np.hstack(survivors)
    ax.scatter(times, heights, s=70, marker="+", color=style.DATA, linewidths=1.3, zorder=3)
    _name_survivors(ax, samples)
    use, unit = (
        next((v[name] for v in map(by_name, values) if name is not None and name in v), None)
        for values in ([p.use_stress for p in plans], [p.stress_unit for p in plans])
    )
    if use is not None:
        ax.axhline(use, color=style.GUIDE, linestyle="-.", linewidth=1, zorder=1, label="In use")
    _clock(ax, samples, False)
    ax.margins(y=0.15)
    few_ticks(ax.yaxis, 5, whole=name is None)
    ax.ticklabel_format(axis="y", useOffset=False)
    title = f"One of {len(shared)} stresses" * (len(shared) > 1 and stress_name is None)
    return style.finish(ax, title, ylabel="Step" if name is None else stress_label(name, unit))


def _look(number: int, name: str) -> marks.Look:
    line = "--" if number >= len(style.SERIES) else "-"
    return {"color": style.step_colour(number), "linestyle": line, "label": style.literal(name)}


def _clock(ax: Axes, samples: Sequence[Sample], discrete: bool) -> None:
    plan = max((each.plan for each in samples), key=lambda plan: plan.time_unit or "")
    until = 1.03 * max(map(last_time, samples))
    time_axis(ax, style.time_label(plan, cycles=discrete), until, whole=discrete)


def _distinct(sample: Sample, failed: bool) -> tuple[Floats, Floats]:
    """The times of the failures or of the survivors, thinned, and the units at each."""
    rows = sample.failed == failed
    times, index = np.unique(sample.times[rows], return_inverse=True)
    keep = thin(times.size, 400)
    return times[keep], np.bincount(index, sample.counts[rows])[keep]


def _coarse(sample: Sample) -> bool:
    return bool(sample.plan.inspection_times or (sample.after < sample.times).any())


def _draw_observed(ax: Axes, sample: Sample, seen: Observed, colour: str) -> None:
    times, survival, drops = seen

    def mark(at: Floats, marker: str, size: float) -> None:
        heights = survival[(np.searchsorted(times, at, side="right") - 1).clip(0)]
        ax.plot(at, heights, marker, color=colour, markersize=size, zorder=3)

    if _coarse(sample):
        looks = np.array(sample.plan.inspection_times or times[drops])
        looks = looks[(looks >= times[0]) & (looks <= times[-1])]
        mark(looks[thin(looks.size)], "o", 4 if looks.size < 100 else 1.5)
    else:
        keep = thin(times.size)
        ax.step(times[keep], survival[keep], where="post", color=colour, linewidth=1, zorder=3)
    if not sample.failed.all():
        mark(_distinct(sample, False)[0], "+", 9)


def _name_marks(ax: Axes, samples: Sequence[Sample]) -> None:
    if not all(map(_coarse, samples)):
        ax.plot([], [], color=style.DATA, linewidth=1, label="Kaplan-Meier")
    if coarse := list(filter(_coarse, samples)):
        name = "At inspections" if coarse[0].plan.inspection_times else "Turnbull"
        ax.plot([], [], "o", color=style.DATA, markersize=4, label=name)
    _name_survivors(ax, samples)


def _name_survivors(ax: Axes, samples: Sequence[Sample]) -> None:
    if not all(sample.failed.all() for sample in samples):
        ax.plot([], [], "+", color=style.DATA, markersize=9, label="Left working")
