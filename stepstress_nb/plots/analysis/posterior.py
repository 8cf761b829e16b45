"""Prior, likelihood and posterior of a quantity, and the credible band of reliability."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...data import checks
from ...data.checks import Floats, show
from ...data.display import significant
from ...data.errors import DataError
from ...inference.bayes.posterior import Posterior
from ...inference.bayes.priors import data_alone, prior_alone, require_posterior
from ...models.binding import QuantityLike
from ...models.quantities import life_quantile, reliability
from ...models.target import Target
from .. import marks, style
from ..marks import quantity_label, short
from ..ticks import few_ticks, log_axis, time_axis

_POINTS = 70
_BAND_POINTS = 41
# A range whose ends differ by more than this factor gets a logarithmic axis.
_WIDEST_LINEAR = 150
# Beyond these, matplotlib's ticks overflow.
_LEAST, _MOST = 1e-60, 1e60


def posterior(
    post: Posterior,
    quantity: QuantityLike,
    *,
    method: str = "equal-tailed",
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Draw the prior, the likelihood and the posterior of one quantity.

    The credible interval is shaded, and the posterior mean is marked if it is finite. The
    likelihood is no density, so it is drawn at the height of the posterior.

    Parameters
    ----------
    post
        What `stepstress_nb.posterior` returns.
    quantity
        A name such as "p1" or "theta2", or a quantity of one step.
    method, level
        As in `Posterior.interval`.
    ax
        Where to draw. By default, on a new figure.
    """
    target = require_posterior(post)._bind(quantity)[0]
    low, high = post.interval(quantity, method, level)
    spans = _spans(post, quantity, (low, high))
    left, right = spans.min(), spans.max()
    if not spans[0, 1] > spans[0, 0] * (1 + 1e-9):
        raise DataError(
            f"The {target.label} is all but certain to be {spans[0, 0]:.3g}, so it has no "
            "density to draw. Choose another time or quantity."
        )
    log = right > _WIDEST_LINEAR * left and not (target.scale == "logit" and right > 0.5)
    if not log and right > 3 * left:
        left = target.bounds[0]
    spaced: Any = np.geomspace if log else np.linspace
    marks = np.array([low, high, np.nan if target.whole else post.estimate(quantity)])
    # The curves run on past the limits, as a panel keeps wider ones while they still suit.
    beyond = (left**2 / right, right**2 / left) if log else (2 * left - right, 2 * right - left)
    at = np.concatenate([spaced(*span, _POINTS) for span in (*spans, (left, right), beyond)])
    at = np.unique([*at, left + (right - left) / 1000, *marks[(marks >= left) & (marks <= right)]])
    at = at[(at > target.bounds[0]) & (at < target.bounds[1])]
    before, likelihood, after = post.density(quantity, at).to_numpy().T
    if log:  # so that equal areas are still equal probabilities
        before, after = before * at * np.log(10), after * at * np.log(10)
    # A density can be infinite at a bound, and must not flatten the rest of the picture.
    middle = np.clip(tuple(post.interval(quantity, level=0.8)), _LEAST, _MOST)
    seen = (at >= left) & (at <= right)
    peak = min(after.max(), 6 / (np.ptp(np.log10(middle) if log else middle) or _LEAST))

    ax = style.axes(ax)
    ax.plot(at, before, "--", color=style.GUIDE, linewidth=1.5, label="Prior")
    likelihood = peak * likelihood / likelihood[seen].max()
    ax.plot(at, likelihood, "-.", color=style.ORANGE, label="Likelihood (rescaled)")
    ax.plot(at, after, color=style.FIT, linewidth=2, label="Posterior")
    inside = (at >= low) & (at <= high)
    ax.fill_between(at[inside], after[inside], **style.BAND, label="Credible interval")
    mean = marks[2:][marks[2:] <= right]
    ax.plot(mean, 0 * mean, "^", **style.ON_AXIS, label="Posterior mean")
    if log:
        log_axis(ax.xaxis, left, right)
    else:
        few_ticks(ax.xaxis)
    ax.set_xlim(left, right)
    ax.set_ylim(0, 1.08 * np.clip(before[seen].max(), peak, 1.4 * peak))
    ax.set_xlabel(_axis_label(target, quantity))
    ax.set_ylabel("Density per factor of 10" if log else "Density")
    return style.finish(ax, f"{show(100 * level)}% {method}: {short(low)} to {short(high)}")


def posterior_band(
    post: Posterior,
    *,
    step: int = 1,
    level: float = 0.95,
    until: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the posterior mean of reliability at one step's stress, in its credible band.

    The equal-tailed limits at every time come from the same two values of the step's parameter,
    so the whole curve lies inside the band with probability `level`.

    Parameters
    ----------
    post, level, ax
        As in `posterior`.
    step
        The step, counted from 1, at whose stress a new unit is held.
    until
        The last time to show. By default, when about 90% of such units have failed.
    """
    structure = require_posterior(post)._structure
    until = last_time(post, step) if until is None else checks.number(until, "until", positive=True)
    discrete = structure.family.discrete
    # While cycles can be counted by eye, reliability is a staircase.
    stairs = discrete and until < _BAND_POINTS
    times = np.arange(2 * until + 1) if stairs else 2 * until * np.linspace(0, 1, _BAND_POINTS) ** 2
    if discrete:
        times = np.unique(np.ceil(times))
    asked = [reliability(time, step=step) for time in times]
    low, high = np.transpose([tuple(post.interval(each, level=level)) for each in asked])

    ax = style.axes(ax)
    means = [post.estimate(each) for each in asked]
    names = "Estimated reliability", "Credible interval"
    marks.banded(ax, times, means, (times, low, high), names, stairs=stairs, color=style.DATA)
    time_axis(ax, style.time_label(post.samples[0].plan, cycles=discrete), until, whole=discrete)
    ax.set_ylim(0, 1.02)
    ax.set_ylabel("Reliability")
    return style.finish(ax, f"At the stress of step {step}, with a {show(100 * level)}% band")


def last_time(post: Posterior, step: int) -> float:
    """The posterior median of the time by which 90% fail, to two digits."""
    median = post.interval(life_quantile(0.9, step=step), level=0.5, side="lower").low
    return significant(min(median, _MOST), 2)


def _spans(post: Posterior, quantity: QuantityLike, interval: tuple[float, float]) -> Floats:
    """Where the posterior lies; and the prior and the likelihood, unless they are vague."""
    low = min(post.interval(quantity, level=0.998, side="lower").low, interval[0])
    high = max(post.interval(quantity, level=0.993, side="upper").high, interval[1])
    spans = [(low, high)]
    for other in prior_alone(post), data_alone(post):
        first, last = other.interval(quantity, level=0.8)
        swamps = first < low and high < last and last - first > 5 * (high - low)
        if last < 5 * first and not swamps:
            spans.append((first, last))
    return np.clip(spans, _LEAST, _MOST)


def _axis_label(target: Target, quantity: QuantityLike) -> str:
    if not isinstance(quantity, str):
        return quantity_label(target.label, target.unit)
    symbol = quantity_label(quantity) if target.scale == "log" else f"$p_{{{quantity[1:]}}}$"
    return quantity_label(target.meaning) + ", " + style.label(symbol, target.unit)
