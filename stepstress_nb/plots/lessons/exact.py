"""The exact laws of the counts and of an estimated mean, and the limits from their tails."""

from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ...data import checks
from ...data.checks import Floats, Ints
from ...data.sample import Sample
from ...inference.exact.distribution import ExactDistribution
from ...inference.exact.sampling_laws import (
    bulk,
    law_of_counts,
    normal_error,
    require_law,
    step_mean,
    tail_view,
    trial_law,
    upper_tails,
)
from ...inference.fit import as_samples
from ...inference.fit_result import Fit
from ...models.model import Model
from .. import marks, style
from ..ticks import few_ticks, log_axis

_BINS = 36
_MOST_CELLS = 61
_SHADES = LinearSegmentedColormap.from_list("chance", ["white", style.SKY, style.BLUE, "#002F4B"])


def estimator_distribution(
    law: ExactDistribution,
    *,
    step: int = 1,
    simulated: ArrayLike | None = None,
    cumulative: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw the exact distribution of a step's estimated mean, and its normal approximation.

    Both are conditional on a failure in every step, without which there is no estimate.

    Parameters
    ----------
    law
        A result of `exact_distribution`.
    step
        Which step, counted from 1.
    simulated
        Estimates to compare with, such as a column of ``Study.run_estimates``.
    cumulative
        Draw distribution functions. Otherwise, draw the chance of each of some narrow bins.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    exact_tail : The same distribution, as it is used for a confidence limit.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> model = ss.Model("geometric", ss.Plan([5], end_time=10), theta1=10, theta2=5)
    >>> ax = ss.plots.estimator_distribution(ss.exact_distribution(model, 20), step=2)
    """
    mean, step = step_mean(require_law(law), step), int(step)
    x, exact, error = _curve(law, step)
    with np.errstate(divide="ignore", invalid="ignore"):
        normal = np.nan_to_num(ndtr((x - mean) / error), nan=1.0)
    values = np.sort(checks.numbers([] if simulated is None else simulated, "simulated"))
    # Simulated values on a lattice must fall on the same side of an edge as the exact ones.
    seen = np.searchsorted(values, x * (1 + 1e-12), side="right") / max(values.size, 1)
    ax, edges, heights = style.axes(ax), x[::3], seen[::3]
    if cumulative:
        ax.plot(x, exact, color=style.SKY, linewidth=3, label="Exact")
        curve = x, normal
        title = f"Largest gap to the normal curve: about {np.abs(exact - normal).max():.2f}"
    else:
        ax.stairs(np.diff(exact[::3]), edges, fill=True, color=style.SKY, label="Exact")
        curve, title = ((x[3:] + x[:-3]) / 2, normal[3:] - normal[:-3]), f"n = {law.n:,}"
        edges, heights = (edges[1:] + edges[:-1]) / 2, np.diff(heights)
    ax.plot(*curve, color=style.ORANGE, linewidth=1.8, label="Normal curve")
    if values.size:
        ax.plot(edges, heights, "o", color=style.DATA, markersize=3, label="Simulated")
    ax.set_ylim(0, 1.02 if cumulative else 1.08 * ax.dataLim.y1 or 1)
    ax.set_ylabel("Chance of this or less" if cumulative else "Chance of each bin")
    ax.axvline(mean, color=style.TRUTH, linestyle="--", linewidth=1.2, label="True value")
    ax.set(xlim=marks.padded([x[0], x[-1], mean], 0.01), xlabel=_estimate_label(law, step))
    few_ticks(ax.xaxis)
    return style.finish(ax, title)


@lru_cache(maxsize=2)
def _curve(law: ExactDistribution, step: int) -> tuple[Floats, Floats, float]:
    """Three points to a bin over nearly all of the law, the cdf at each, and the normal's sd."""
    error, mean = normal_error(law, step), step_mean(law, step)
    low, high = bulk(law, step, 0.001, 0.99)
    if error < mean:
        low, high = min(low, max(mean - 3 * error, 0)), max(high, mean + 3 * error)
    x = np.linspace(*marks.padded([low, high], 0.02), 3 * _BINS + 1)
    return x, law.cdf(x, step=step), error


def _estimate_label(law: ExactDistribution, step: int) -> str:
    return style.label(rf"Estimate, $\hat\theta_{step}$", law.model.plan.time_unit)


def exact_tail(
    sample: Sample, family: str, mean: float, *, step: int = 1, ax: Axes | None = None
) -> Axes:
    """Draw the distribution of a step's estimate, and shade its tail above the observed one.

    The tail is P(estimate > observed estimate), given a failure in every step. It grows with the
    supposed mean.

    Parameters
    ----------
    sample
        One test of one or two steps, with every unit watched.
    family
        "geometric" or "exponential".
    mean
        The supposed true mean of the step. The other step's mean is held at its estimate.
    step
        Which step, counted from 1.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    tail_curve : The tail at every supposed mean.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> sample = ss.load_dataset("geometric_example")
    >>> ax = ss.plots.exact_tail(sample, "geometric", 6)
    """
    step = checks.whole(step, "step")
    result, means, _ = tail_view(as_samples(sample), family, step)
    law, observed = trial_law(result, step, mean), result.params[f"theta{step}"]
    # The bins are the same for every mean, and one of them ends at the observed value.
    low, high = _estimates_in_view(result, step, means[0], means[-1])
    width = (high - low) / _BINS
    below, above = np.ceil([(observed - low) / width, (high - observed) / width]).astype(int) + 1
    edges = observed + width * np.arange(-below, above + 1)
    cdf, ax = law.cdf(edges, step=step), style.axes(ax)
    chance = np.diff(cdf)
    ax.stairs(chance[:below], edges[: below + 1], fill=True, color="#CCCCCC", label="The rest")
    ax.stairs(chance[below:], edges[below:], fill=True, color=style.SKY, label="The tail")
    ax.axvline(observed, color=style.DATA, linewidth=1.2, label="Observed")
    ax.set(xlim=(max(edges[0], 0), edges[-1]), ylim=(0, max(1.08 * chance.max(), 0.3)))
    ax.set(xlabel=_estimate_label(law, step), ylabel="Chance of each bin")
    few_ticks(ax.xaxis)
    beyond = f", of which {1 - cdf[-1]:.2f} is off to the right" * bool(cdf[-1] < 0.99)
    return style.finish(ax, f"Tail = {1 - cdf[below]:.4f}{beyond}")


@lru_cache(maxsize=4)
def _estimates_in_view(result: Fit, step: int, least: float, most: float) -> tuple[float, float]:
    observed = result.params[f"theta{step}"]
    low = bulk(trial_law(result, step, least), step, 0.01, 0.5)[0]
    high = bulk(trial_law(result, step, most), step, 0.5, 0.8)[1]
    return marks.padded([min(low, observed), min(max(high, observed), 4 * observed)], 0.01)


def tail_curve(
    sample: Sample,
    family: str,
    *,
    step: int = 1,
    level: float = 0.95,
    mean: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the chance of an estimate above the observed one, against the supposed mean.

    The exact limits are where the curve crosses the two dashed lines, which lie (1 - `level`) / 2
    from 0 and from 1.

    Parameters
    ----------
    sample
        One test of one or two steps, with every unit watched.
    family
        "geometric" or "exponential".
    step
        Which step, counted from 1.
    level
        The confidence level.
    mean
        A supposed mean to mark on the curve.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    exact_tail : The distribution behind one point of the curve.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> sample = ss.load_dataset("geometric_example")
    >>> ax = ss.plots.tail_curve(sample, "geometric", level=0.9)
    """
    step = checks.whole(step, "step")
    result, means, tails = tail_view(as_samples(sample), family, step)
    miss, ax = (1 - checks.probability(level, "level")) / 2, style.axes(ax)
    ax.plot(means, tails, color=style.FIT, linewidth=2)
    for height, name in (miss, r"$\alpha/2$ and $1-\alpha/2$"), (1 - miss, None):
        ax.axhline(height, label=name, **style.RULE)
    span = [means[0], means[-1]]
    if mean is not None:
        look: marks.Look = {"color": style.VERMILION, "markersize": 7, "clip_on": False}
        ax.plot(mean, upper_tails(result, step, [mean])[0], "o", label="Supposed mean", **look)
        span = [min(span[0], mean), max(span[1], mean)]
    log_axis(ax.xaxis, *span)
    ax.set(xlim=span, ylim=(-0.02, 1.02), ylabel="Tail")
    ax.set_xlabel(style.label(rf"Supposed mean, $\theta_{step}$", result.sample.plan.time_unit))
    return style.finish(ax)


def joint_counts(model: Model, n: int, *, ax: Axes | None = None) -> Axes:
    """Shade each pair (R1, R2) of failure counts by its chance, given a failure in each step.

    R1, R2 and the number of survivors are multinomial. Each chance is divided by P(A), the chance
    that neither step is left without a failure.

    Parameters
    ----------
    model
        Any family, on a plan of two steps in which every unit is watched.
    n
        The number of units, up to 1,000,000.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    marginal_counts : Each count by itself.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> model = ss.Model("geometric", ss.Plan([5], end_time=10), theta1=10, theta2=5)
    >>> ax = ss.plots.joint_counts(model, 20)
    """
    law = law_of_counts(model, n)
    first, second = _likely(law, 1), _likely(law, 2)
    chance, ax = law.joint_pmf(first, second[:, None]), style.axes(ax)
    ax.pcolormesh(first, second, chance, shading="nearest", cmap=_SHADES, vmin=0, gid="Chance")
    limits = ax.get_xlim(), ax.get_ylim()
    edge = np.array([-1, law.n + 1])
    ax.plot(edge, law.n - edge, color=style.GUIDE, linestyle=":", linewidth=1, label="All fail")
    row, column = np.unravel_index(chance.argmax(), chance.shape)
    pair = f"({first[column]:,}, {second[row]:,})"
    marks.title(ax, f"Likeliest pair: {pair}, with chance {chance.max():.3g}")
    ax.set(xlim=np.maximum(limits[0], 0), ylim=np.maximum(limits[1], 0))
    ax.set(xlabel="Failures in step 1, $R_1$", ylabel="Failures in step 2, $R_2$")
    for axis in ax.xaxis, ax.yaxis:
        few_ticks(axis, whole=True)
    return style.finish(ax)


def marginal_counts(model: Model, n: int, *, ax: Axes | None = None) -> Axes:
    """Draw the distribution of the number of failures in each of two steps.

    Both are given a failure in each step. Without that condition they would be binomial.

    Parameters
    ----------
    model
        Any family, on a plan of two steps in which every unit is watched.
    n
        The number of units, up to 1,000,000.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    joint_counts : The two counts together.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> model = ss.Model("geometric", ss.Plan([5], end_time=10), theta1=10, theta2=5)
    >>> ax = ss.plots.marginal_counts(model, 20)
    """
    law, ax = law_of_counts(model, n), style.axes(ax)
    for step, marker in (1, "o"), (2, "s"):
        counts = _likely(law, step)
        chance: Floats = law.marginal_pmf(counts, step=step)
        look: marks.Look = {"color": style.step_colour(step - 1), "marker": marker, "linewidth": 1}
        size = 4 if law.n < _MOST_CELLS else 2
        ax.plot(counts, chance, markersize=size, label=f"Step {step}", clip_on=False, **look)
    ax.set_xlim(*np.maximum(ax.get_xlim(), 0))
    ax.set(ylim=(0, 1.08 * ax.dataLim.y1), xlabel="Failures", ylabel="Probability")
    few_ticks(ax.xaxis, whole=True)
    return style.finish(ax)


def _likely(law: ExactDistribution, step: int) -> Ints:
    """Every count of a small test, and of a large one an even choice of those that matter."""
    if law.n < _MOST_CELLS:
        return np.arange(law.n + 1)
    mean = law.expected_failures[step - 1]
    reach = 4.5 * np.sqrt(mean * (1 - mean / law.n)) + 3
    low, high = max(int(mean - reach), 0), min(int(mean + reach), law.n)
    return np.arange(low, high + 1, (high - low) // (2 * _MOST_CELLS) + 1)
