"""Conjugate Bayes for geometric and exponential lives, with independent priors on the steps.

After Arefi and Razmkhah, Bayesian inference for geometric distribution under a simple
step-stress model.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from ...data import checks
from ...data.checks import Floats, show
from ...data.display import Parts, Shown
from ...data.errors import DataError
from ...data.sample import Sample
from ...models.binding import Quantities, QuantityLike, as_list, bind
from ...models.families import Exponential, get_family
from ...models.observations import Observations
from ...models.quantities import Quantity
from ...models.structure import Structure
from ...models.target import Target
from ..fit import Samples, prepare
from ..intervals.methods import tails
from ..likelihood.batch_fit import condition_totals
from ..likelihood.loglik import Likelihood
from ..results import Interval, Table, describe_limits, table_parts
from .conjugate import BetaLaw, GammaLaw, Moments

_METHODS = ("equal-tailed", "highest-density")
_NO_MEAN = "The posterior mean or its risk is infinite, since a is too small; the limits hold."


def posterior(sample: Samples, family: str, *, prior: ArrayLike) -> "Posterior":
    """The posterior of each step's parameter. A step needs no failure.

    Parameters
    ----------
    sample
        A sample with exact failure times, or a list of them.
    family
        "geometric" or "exponential".
    prior
        A pair (a, b) for each step, or one pair for all. For geometric lives p is Beta(a, b);
        for exponential ones 1 / theta is gamma with shape a and rate b, which is worth a
        failures in b time on test. `prior_from_mean` makes a pair from a guess.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> sample = ss.load_dataset("geometric_bayes_example")
    >>> post = ss.posterior(sample, "geometric", prior=[(0.43, 23.4), (2.17, 38.6)])
    >>> round(post.estimate("theta2"), 4)
    17.2546
    """
    law = law_of(family)
    samples, structure = prepare(sample, family)
    if any(each.plan.inspection_times or each._own_intervals for each in samples):
        raise DataError(
            "The conjugate posterior needs exact failure times, not inspections or intervals. "
            'Use fit() with method="profile".'
        )
    priors = [law(a, b) for a, b in _pairs(prior, structure.conditions)]
    failures, time = condition_totals(Likelihood.of(structure, Observations.of(samples)))
    laws = map(law.updated, priors, failures[0].tolist(), time[0].tolist())
    return Posterior(samples, structure, tuple(priors), tuple(laws))


def prior_from_mean(family: str, *, mean: float, sd: float) -> tuple[float, float]:
    """The prior (a, b) under which a step's mean life has this mean and standard deviation.

    Examples
    --------
    >>> prior_from_mean("exponential", mean=100, sd=50)
    (6.0, 500.0)
    """
    least = 1.0 if law_of(family) is BetaLaw else 0.0
    mean, sd = checks.number(mean, "mean", positive=True), checks.number(sd, "sd", positive=True)
    if mean <= least:
        raise DataError(f"A guessed mean life must be above 1 cycle, not {show(mean)}.")
    a = 2 + mean / sd * (mean - least) / sd
    return a, (mean - least) * (a - 1)


@dataclass(frozen=True, repr=False, eq=False)
class Posterior(Shown):
    """What `posterior` returns. Quantities are named as for a fit, and belong to one step."""

    samples: tuple[Sample, ...]
    _structure: Structure
    _priors: tuple[GammaLaw, ...]
    _laws: tuple[GammaLaw, ...]

    @property
    def prior(self) -> tuple[tuple[float, float], ...]:
        """The prior's (a, b) for each step."""
        return tuple((law.a, law.b) for law in self._priors)

    @property
    def params(self) -> tuple[tuple[float, float], ...]:
        """The posterior's (a, b) for each step, which can be the prior of a later test."""
        return tuple((law.a, law.b) for law in self._laws)

    def estimate(self, quantity: QuantityLike) -> float:
        """The posterior mean, which is the Bayes estimate under squared error. It may be inf."""
        return self._moments(quantity)[0]

    def risk(self, quantity: QuantityLike) -> float:
        """The Bayes risk of `estimate`, which is the posterior variance. It may be inf."""
        return self._moments(quantity)[1]

    def interval(
        self,
        quantity: QuantityLike,
        method: str = "equal-tailed",
        level: float = 0.95,
        *,
        side: str = "both",
    ) -> Interval:
        """A credible interval: "equal-tailed", or "highest-density", which is the shortest."""
        target, law = self._bind(quantity)
        below, above = tails(level, side)
        if checks.choice(method, "credible interval", _METHODS) != _METHODS[0] and side == "both":
            below = _shortest_tail(target, law, level)
            above = max(1 - level - below, 0.0)
        low, high = target.finish(_quantile(target, law, np.array([below, 1 - above]))).tolist()
        note = "The upper limit is too large for a float." if above and np.isinf(high) else ""
        return Interval(low, high, method, level, side, target.label, target.unit, note)

    def summary(
        self,
        quantities: Quantities | None = None,
        *,
        method: str = "equal-tailed",
        level: float = 0.95,
        side: str = "both",
    ) -> pd.DataFrame:
        """The estimate, risk and credible interval of each quantity, by default the parameters."""
        rows = {}
        for quantity in as_list(quantities, self._structure.names):
            target, found = (
                self._bind(quantity)[0],
                self.interval(quantity, method, level, side=side),
            )
            mean, risk = (np.nan, np.nan) if target.whole else self._moments(quantity)
            note = " ".join(filter(None, [_NO_MEAN * bool(np.isinf(risk)), found.note]))
            rows[target.label] = (mean, risk, *found, target.unit, target.meaning, note)
        columns = ["estimate", "risk", "low", "high", "unit", "meaning", "note"]
        frame = pd.DataFrame.from_dict(rows, orient="index", columns=columns)
        name = self._structure.family.name.capitalize()
        title = f"{name} posterior: {method} {describe_limits(level, side)}"
        return Table.of(frame.rename_axis("quantity"), title)

    def density(self, quantity: QuantityLike, values: ArrayLike) -> pd.DataFrame:
        """The "prior" and "posterior" density of a quantity at `values`, and the "likelihood".

        The likelihood is scaled to 1 at its highest among `values`.
        """
        target, law = self._bind(quantity)
        prior, at = self._priors[target.condition or 0], checks.numbers(values, "values")
        inside = (at > target.bounds[0]) & (at < target.bounds[1])
        log_scale = _log_scale_at(target, at[inside])
        ahead, behind = (target.from_core(log_scale + move) for move in (1e-5, -1e-5))
        rate, curves = np.exp(-log_scale), np.zeros((at.size, 3))
        with np.errstate(all="ignore"):
            before, after = prior.log_density(rate), law.log_density(rate)
            stretch = np.log(rate * 2e-5 / np.abs(ahead - behind))
            shape = after - before - np.max(after - before, initial=-np.inf)
            curves[inside] = np.exp([before + stretch, shape, after + stretch]).T
        return pd.DataFrame(curves, pd.Index(at), pd.Index(["prior", "likelihood", "posterior"]))

    def _bind(self, quantity: QuantityLike) -> tuple[Target, GammaLaw]:
        target = bind(self._structure, quantity)
        if target.condition is None:
            raise DataError(
                f"The posterior covers quantities of one step, which {target.label} is not. "
                'Use fit() with method="profile".'
            )
        return target, self._laws[target.condition]

    def _moments(self, quantity: QuantityLike) -> Moments:
        target, law = self._bind(quantity)
        if target.whole:
            raise DataError(
                "A quantile in whole cycles has no closed-form posterior mean. For its posterior "
                'median, take interval(quantity, level=0.5, side="lower").low.'
            )
        if isinstance(quantity, Quantity) and quantity.kind == "reliability":
            mean, variance = law.of_reliability(quantity.argument or 0.0)
        elif target.scale == "logit" and isinstance(law, BetaLaw):
            mean, variance = law.of_p()
        elif isinstance(quantity, Quantity) and quantity.kind == "failure_rate":
            mean, variance = law.a / law.b, law.a / law.b**2
        else:  # the mean life, or for exponential lives a fixed multiple of it
            factor = 1.0 if isinstance(law, BetaLaw) else float(target.from_core(np.zeros(1))[0])
            mean, variance = np.multiply(law.of_mean_life(), [factor, factor**2])
        return float(mean), float(variance)

    def _parts(self) -> Parts:
        return table_parts(self.summary())


def law_of(name: str) -> type[GammaLaw]:
    family = get_family(name)
    if not isinstance(family, Exponential):
        raise DataError(
            f'The {name} family has no conjugate prior. Use "geometric" or "exponential", or fit().'
        )
    return BetaLaw if family.discrete else GammaLaw


def _pairs(prior: Any, steps: int) -> Sequence[Sequence[float]]:
    try:
        shape = np.shape(prior)
    except ValueError:
        shape = ()
    if shape not in ((2,), (steps, 2)):
        raise DataError(
            f"prior must be a pair (a, b) for each of the {steps} steps, not {prior!r}."
        )
    values = checks.numbers(np.ravel(prior), "prior", positive=True).reshape(-1, 2)
    pairs: list[list[float]] = np.broadcast_to(values, (steps, 2)).tolist()
    return pairs


def _quantile(target: Target, law: GammaLaw, chance: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        rate = law.rate_exceeded_with(chance if target.rises else 1 - chance)
        values = target.from_core(-np.log(rate))
    return np.select([chance <= 0, chance >= 1], target.bounds, values)


def _shortest_tail(target: Target, law: GammaLaw, level: float) -> float:
    """The probability below the shortest interval, which may start or end at a bound."""

    def width(below: Any) -> Any:
        with np.errstate(invalid="ignore"):
            low, high = _quantile(target, law, np.array([below, below + level]))
            return np.nan_to_num(high - low, nan=1e300, posinf=1e300)

    # The search is over the logit of the tail's share, as the best can be very near either end.
    def tail(logit: Any) -> Any:
        return (1 - level) / (1 + np.exp(-logit))

    grid = np.linspace(-30, 30, 61)
    near = grid[width(tail(grid)).argmin()]
    best = minimize_scalar(
        lambda logit: float(width(tail(logit))),
        bounds=(near - 1, near + 1),
        options={"xatol": 1e-9},
    )
    return float(min([0.0, 1 - level, tail(best.x)], key=width))


def _log_scale_at(target: Target, values: Floats) -> Floats:
    """Invert the target by bisection."""
    middle, rises = np.zeros(values.size), target.rises
    for move in 128 / 2.0 ** np.arange(55):
        middle += np.where((target.from_core(middle) < values) == rises, move, -move)
    return middle
