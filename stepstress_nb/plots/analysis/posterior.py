"""Prior, likelihood and posterior of a quantity, and the credible band of reliability."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...data import checks
from ...data.checks import Floats, show
from ...data.display import significant
from ...data.errors import DataError
from ...data.plan import Plan
from ...data.stresses import Stress
from ...data.wording import capital
from ...inference.bayes.marginals import Marginal
from ...inference.bayes.result import Posterior, marginal, require_posterior, usual_place
from ...models.about import parameter_words
from ...models.binding import QuantityLike
from ...models.quantities import life_quantile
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

    The credible interval is shaded. The posterior mean is marked, or the median if there is no
    mean. The likelihood is no density, so it is drawn at the height of the posterior. A flat prior
    has no density and is left out, as is that of a quantity which depends on a flat one.

    Parameters
    ----------
    post
        What `stepstress_nb.posterior` returns.
    quantity
        A name such as "slope" or "theta2", or a quantity such as ``life_quantile(0.1)``.
    method, level
        As in `Posterior.interval`.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes

    See Also
    --------
    posterior_band, stepstress_nb.Posterior.density

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> bulbs, prior = ss.load_dataset("light_bulbs"), {"shape": ss.Between(1, 3)}
    >>> post = ss.posterior(bulbs, "weibull", relation="power", prior=prior, rng=0)
    >>> ax = ss.plots.posterior(post, "shape")
    """
    found = marginal(post, quantity)
    target, (low, high) = found.target, found.limits(method, level)
    signed = target.bounds[0] < 0
    reach = -_MOST if signed else _LEAST, _MOST
    spans = _spans(found, (low, high), signed).clip(*reach)
    left, right = spans.min(), spans.max()
    if not spans[0, 1] - spans[0, 0] > 1e-9 * abs(spans[0, 0]):
        raise DataError(
            f"The {target.label} is all but certain to be {spans[0, 0]:.3g}, so it has no "
            "density to draw. Choose another time or quantity."
        )
    log = (
        right > _WIDEST_LINEAR * left
        and not signed
        and not (target.scale == "logit" and right > 0.5)
    )
    if not (log or signed) and right > 3 * left:
        left = target.bounds[0]
    spaced: Any = np.geomspace if log else np.linspace
    centre, name = np.nan if target.whole else found.mean(), "Posterior mean"
    if not np.isfinite(centre):
        centre, name = post.median(quantity), "Posterior median"
    marks = np.array([low, high, centre])
    # The curves run on past the limits, as a panel keeps wider ones while they still suit.
    beyond = (left**2 / right, right**2 / left) if log else (2 * left - right, 2 * right - left)
    at = np.concatenate([spaced(*span, _POINTS) for span in (*spans, (left, right), beyond)])
    at = np.unique([*at, left + (right - left) / 1000, *marks[(marks >= left) & (marks <= right)]])
    at = at[(at > target.bounds[0]) & (at < target.bounds[1])]
    before, likelihood, after = post.density(quantity, at).to_numpy().T
    if log:  # so that equal areas are still equal probabilities
        before, after = before * at * np.log(10), after * at * np.log(10)
    # A density can be infinite at a bound, and must not flatten the rest of the picture.
    middle = target.finish(found.quantile(np.array([0.1, 0.9]))).clip(*reach)
    seen = (at >= left) & (at <= right)
    peak = min(after[seen].max(), 6 / (np.ptp(np.log10(middle) if log else middle) or _LEAST))

    ax = style.axes(ax)
    # With no prior to draw, the likelihood has the posterior's own shape.
    if (tallest := np.fmax.reduce(before[seen])) >= 0:
        ax.plot(at, before, "--", color=style.GUIDE, linewidth=1.5, label="Prior")
        likelihood = peak * likelihood / np.fmax.reduce(likelihood[seen])
        ax.plot(at, likelihood, "-.", color=style.ORANGE, label="Likelihood (rescaled)")
    ax.plot(at, after, color=style.FIT, linewidth=2, label="Posterior")
    inside = (at >= low) & (at <= high)
    ax.fill_between(at[inside], after[inside], **style.BAND, label="Credible interval")
    mark = marks[2:][marks[2:] <= right]
    ax.plot(mark, 0 * mark, "^" if name.endswith("mean") else "d", **style.ON_AXIS, label=name)
    if log:
        log_axis(ax.xaxis, left, right)
    else:
        few_ticks(ax.xaxis)
    ax.set_xlim(left, right)
    ax.set_ylim(0, 1.08 * min(np.fmax(tallest, peak), 1.4 * peak))
    ax.set_xlabel(_axis_label(post, target, quantity))
    ax.set_ylabel("Density per factor of 10" if log else "Density")
    return style.finish(ax, f"{show(100 * level)}% {method}: {short(low)} to {short(high)}")


def posterior_band(
    post: Posterior,
    *,
    step: int | None = None,
    stress: Stress | None = None,
    plan: Plan | None = None,
    level: float = 0.95,
    until: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the posterior mean of reliability against time, in its equal-tailed credible band.

    The limits hold for each time alone. At one stress in a family with no shape they come from the
    same two values of the life scale, so the whole curve lies inside with probability `level`.

    Parameters
    ----------
    post, level, ax
        As in `posterior`.
    step, stress, plan
        Where a new unit is held, or its mission, as in `mean_life`. By default at the use stress
        if there is one and a relation, and otherwise at the stress of step 1.
    until
        The last time to show. By default, when about 90% of such units have failed.

    Returns
    -------
    Axes

    See Also
    --------
    posterior, stepstress_nb.Posterior.band

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> post = ss.posterior(ss.load_dataset("light_bulbs"), "exponential", rng=0)
    >>> ax = ss.plots.posterior_band(post, step=2)
    """
    where: dict[str, Any] = {"step": step, "stress": stress, "plan": plan}
    if all(each is None for each in where.values()):
        where = usual_place(require_posterior(post))
    life = marginal(post, life_quantile(0.9, **where)).target
    until = (
        last_time(post, **where) if until is None else checks.number(until, "until", positive=True)
    )
    # While cycles can be counted by eye, reliability is a staircase.
    stairs = life.whole and until < _BAND_POINTS
    times = np.arange(2 * until + 1) if stairs else 2 * until * np.linspace(0, 1, _BAND_POINTS) ** 2
    if life.whole:
        times = np.unique(np.ceil(times))
    means, low, high = post.band(times, level=level, **where).to_numpy().T

    ax = style.axes(ax)
    names = "Estimated reliability", "Credible interval"
    marks.banded(ax, times, means, (times, low, high), names, stairs=stairs, color=style.DATA)
    label = style.time_label(post.samples[0].plan, cycles=life.whole)
    time_axis(ax, label, until, whole=life.whole)
    ax.set_ylim(0, 1.02)
    ax.set_ylabel("Reliability")
    place = life.label.removeprefix("B90 life ").replace("in step", "at the stress of step")
    place = style.literal(place[0].upper() + place[1:])
    return style.finish(ax, f"{place}, with a {show(100 * level)}% band")


def last_time(post: Posterior, **where: Any) -> float:
    """The posterior median of the time by which 90% fail, to two digits."""
    return significant(min(post.median(life_quantile(0.9, **where)), _MOST), 2)


def _spans(found: Marginal, interval: tuple[float, float], signed: bool) -> Floats:
    """Where the posterior lies; and the prior and the likelihood, unless they are vague."""
    low, high = found.target.finish(found.quantile(np.array([0.002, 0.998 if signed else 0.993])))
    low, high = min(low, interval[0]), max(high, interval[1])
    spans = [(low, high)]
    for first, last in found.target.finish(np.reshape(found.sources(), (-1, 2))):
        swamps = first < low and high < last and last - first > 5 * (high - low)
        narrow = last - first < 20 * (high - low) if signed else last < 5 * first
        if narrow and not swamps:
            spans.append((first, last))
    return np.array(spans)


def _axis_label(post: Posterior, target: Target, quantity: QuantityLike) -> str:
    if isinstance(quantity, str) and (words := parameter_words(post, quantity)) != quantity:
        return quantity_label(capital(words), target.unit)
    if not isinstance(quantity, str) or not quantity[-1].isdigit() or target.scale == "plain":
        return quantity_label(target.label, target.unit)
    symbol = quantity_label(quantity) if target.scale == "log" else f"$p_{{{quantity[1:]}}}$"
    return quantity_label(target.meaning) + ", " + style.label(symbol, target.unit)
