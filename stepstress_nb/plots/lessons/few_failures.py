"""What a small test cannot tell: how often its bounds miss, and the ridge in its likelihood."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter
from scipy.stats import binom, chi2

from ...models.model import Model
from ...studies.ridge import SHAPES, SLOPES, Ridge
from ...studies.runs import runs_of, unit_of
from ...studies.study import Study
from .. import marks, style
from ..ticks import few_ticks, log_axis

_MOST_SHOWN = 100


def bound_tally(study: Study, side: str, ax: Axes) -> Axes:
    """The first method's bounds in a study's first runs, with those that miss picked out."""
    runs = runs_of(study)
    bounds = (runs.low if side == "lower" else runs.high)[:_MOST_SHOWN]
    numbers, held = np.arange(1, bounds.size + 1), runs.covers[:_MOST_SHOWN]
    top = 1.1 * max(runs.truth, np.nanquantile(bounds.clip(max=5 * runs.truth), 0.99))
    shown = bounds.clip(max=top)
    ax.plot(numbers[held], shown[held], "o", color=style.SKY, markersize=4, label="Holds")
    ax.plot(numbers[~held], shown[~held], "X", color=style.VERMILION, label="Misses")
    far = bounds > top
    ax.plot(numbers[far], shown[far], "^", color=style.GUIDE, markersize=4, gid=style.CUT_OFF)
    ax.axhline(runs.truth, color=style.DATA, linewidth=1.2, label="True value")
    name = marks.quantity_label(runs.quantity, unit_of(study, runs.quantity))
    title = f"Profile {side} bounds: {(~held).sum()} of the first {held.size} miss"
    return style.finish(ax, title, ylim=(0, 1.03 * top), xlabel="Experiment", ylabel=name)


def running_misses(study: Study, methods: Sequence[str], ax: Axes) -> Axes:
    """Each method's share of misses so far, in the range of chance for its level."""
    first = runs_of(study)
    counts = np.unique(np.linspace(min(20, first.covers.size), first.covers.size, 200).astype(int))
    band = np.array(binom.interval(0.95, counts, 1 - first.level)) / counts
    ax.fill_between(counts, *band, color="#DDDDDD", linewidth=0, label="Range of chance")
    ax.axhline(1 - first.level, label="Promised", **style.RULE)
    for index, method in enumerate(methods):
        shares = (~runs_of(study, method=method).covers).cumsum()[counts - 1] / counts
        ax.plot(counts, shares, color=style.SERIES[index], linewidth=2, label=method)
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    few_ticks(ax.yaxis, 5)
    ax.set(xlim=(0, counts[-1]), ylim=(0, 4 * (1 - first.level)))
    return style.finish(ax, xlabel="Experiments", ylabel="Share of misses")


def ridge_map(found: Ridge, trial: Model, truth: Model, ax: Axes) -> Axes:
    """The regions that hold the slope and the shape with about 50% and 95% confidence."""
    edges, opacities = [-1, *chi2.ppf([0.5, 0.95], 2)], (0.8, 0.3)
    colours = [(style.SKY, opacity) for opacity in opacities]
    ax.contourf(SLOPES, SHAPES, found.deviance, edges, colors=colours)
    for name, shade in zip(("50% region", "95% region"), colours, strict=True):
        ax.plot([], [], "s", color=shade, markersize=9, label=name)
    for model, marker, colour, name in (
        (truth, "X", style.TRUTH, "Truth"),
        (found.best.model, "o", style.FIT, "Best"),
        (trial, "s", style.ORANGE, "Trial"),
    ):
        ax.plot(model.params["slope"], model.params["shape"], marker, color=colour, label=name)
    log_axis(ax.yaxis, SHAPES[0], SHAPES[-1])
    ax.set(xlim=SLOPES[[0, -1]], ylim=SHAPES[[0, -1]])
    return style.finish(ax, xlabel="Activation energy [eV]", ylabel="Shape, β")


def add_prior(ax: Axes, mean: float, sd: float, height: float) -> None:
    """Put a normal prior of the slope on a `ridge_map`, as a bar of two sd each way."""
    ends = mean + 2 * sd * np.array([-1, 0, 1])
    ax.plot(ends, [height] * 3, "|-", color=style.PURPLE, linewidth=2, label="Prior, ± 2 sd")


def rival_curves(found: Ridge, rivals: Mapping[str, Model], ax: Axes) -> Axes:
    """The failures of the first profile, and the cdf that each model gives it."""
    sample = found.best.sample
    failed, times = sample.failure_times, np.linspace(0, sample.plan.ends[-1], 200)
    shares = np.arange(1, failed.size + 1) / sample.n
    ax.plot(failed, shares, ".", color=style.DATA, label="Failures")
    for (name, model), line, colour in zip(rivals.items(), ("-", "--"), style.SERIES, strict=False):
        ax.plot(times, model.cdf(times), line, color=colour, linewidth=2, label=name)
    ax.set(xlim=(0, times[-1]), ylim=(0, 1.02), xlabel=style.time_label(sample.plan))
    return style.finish(ax, "During the step-stress test", ylabel="Fraction failed")
