"""The exact laws of a test's failure counts and estimates, for a model that is known."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special, stats

from ...data import checks
from ...data.checks import Floats, Ints, show
from ...data.display import Parts, Shown, format_number
from ...data.errors import DataError
from ...models.model import Model, require_model
from ...models.quantities import mean_life
from ...models.scheme import Experiment
from ...models.structure import Structure
from . import counts
from .estimator import Estimator
from .roots import first_true
from .scope import why_not_exact

MAX_SUPPORT = 100_000
# So many values of x share each characteristic function.
_COLUMNS = 128


def exact_distribution(model: Model, n: int) -> "ExactDistribution":
    """The exact distributions of the failure counts and the estimated means, for `n` units.

    All are conditional on A, the event that every step has a failure, without which some
    estimate does not exist. Probabilities are right to 1e-9, with no simulation.

    Parameters
    ----------
    model
        Geometric or exponential lives, on a plan of one or two steps in which every unit is
        watched until it fails or the test ends.
    n
        The number of units, up to 1,000,000.

    Returns
    -------
    ExactDistribution
        With the chances of the counts, and the cdf and quantiles of each estimate.

    See Also
    --------
    exact_coverage : The coverage of intervals, from the same chances.

    References
    ----------
    Arefi and Razmkhah, "Point and interval estimation for a simple step-stress model with
    Type-I censored data from geometric distribution", section 3.

    Examples
    --------
    >>> from stepstress_nb import Model, Plan
    >>> model = Model("geometric", Plan([5], end_time=10), theta1=10.25, theta2=4)
    >>> law = exact_distribution(model, 20)
    >>> round(law.chance_of_estimates, 8)
    0.99996013
    >>> law.expected_failures.round(6)
    array([8.029551, 9.129825])
    >>> round(law.cdf(law.ppf(0.5, step=1), step=1), 1)
    0.5
    """
    model = require_model(model)
    scheme, steps = model._scheme(n), model.plan.steps
    if obstacle := model.plan._motion or why_not_exact(
        Structure(model.family, [model.plan]), Experiment([scheme])
    ):
        raise DataError(
            f"The exact distribution does not cover {obstacle}. It needs geometric or exponential "
            "lives, one or two steps, and every unit watched until it fails or the end time. "
            "Use simulation_study or Model.simulate instead."
        )
    if scheme.n < steps:
        raise DataError("One unit cannot give a failure in each of two steps. Test more units.")
    means = tuple(
        model.params.get(f"theta{step}") or model.value(mean_life(step=step))
        for step in range(1, steps + 1)
    )
    if model.family == "geometric" and steps == 2 and means[0] == 1:
        raise DataError(
            "With theta1 = 1 every unit fails in the first cycle, so step 2 never has a failure. "
            "Give a larger theta1."
        )
    return ExactDistribution(model, scheme.n, means)


@dataclass(frozen=True, repr=False)
class ExactDistribution(Shown):
    """What `exact_distribution` returns. Every distribution is given A, and steps count from 1.

    R1 and R2 are the steps' numbers of failures. A step's *estimate* is its time on test over its
    failures. The methods take a number or an array, and return the same.

    Attributes
    ----------
    model, n
        The true model, and the number of units.

    See Also
    --------
    exact_distribution : Returns it.
    plots.estimator_distribution : Draws it.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> truth = ss.Model("geometric", ss.Plan([5], end_time=10), theta1=10, theta2=5)
    >>> ss.exact_distribution(truth, 20).ppf(0.5, step=1)
    10.125
    """

    model: Model
    n: int
    _means: tuple[float, ...]

    @property
    def chance_of_estimates(self) -> float:
        """P(A): the chance that every step has a failure."""
        with np.errstate(over="ignore"):
            hazards = self._rates * self.model.plan.lengths
        return float(counts.probability_of_estimate(self.n, hazards))

    @property
    def expected_failures(self) -> Floats:
        """The mean number of failures in each step: equations (3.5) and (3.6)."""
        return self._expected()[:-1]

    def joint_pmf(self, r1: ArrayLike, r2: ArrayLike) -> Any:
        """P(R1 = r1, R2 = r2): equation (3.2). The arguments broadcast."""
        first = self.marginal_pmf(r1, step=1)
        joint = np.where(first == 0, 0.0, first * self.conditional_pmf(r2, r1=r1))
        return joint if joint.ndim else float(joint)

    def marginal_pmf(self, r: ArrayLike, *, step: int) -> Any:
        """The chance of `r` failures in a step: equation (3.3) for the first."""
        odds, other_odds = counts.step_odds(self._hazards, self._index(step))

        def pmf(r: Floats) -> Floats:
            mass = _positive_binomial_mass(r, self.n, odds)
            if other_odds is not None:
                mass *= -np.expm1(np.clip(r - self.n, -self.n, 0) * np.log1p(other_odds))
            return mass / counts.probability_of_estimate(self.n, self._hazards)

        return checks.elementwise(r, "number of failures", pmf)

    def conditional_pmf(self, r2: ArrayLike, *, r1: ArrayLike) -> Any:
        """P(R2 = r2 | R1 = r1), or NaN where A rules `r1` out. The arguments broadcast.

        This is equation (3.4) with the divisor that makes it sum to one.
        """
        if len(self._means) == 1:
            raise DataError("The plan has one step, so there is no R2. Use marginal_pmf.")
        first, second = (checks.elementwise(r, "number of failures", np.copy) for r in (r1, r2))
        possible = (first >= 1) & (first < self.n) & (first == np.floor(first))
        left, hazard = np.where(possible, self.n - first, 1), self._hazards[1]
        mass = _positive_binomial_mass(second, left, np.expm1(hazard)) / -np.expm1(-hazard * left)
        mass = np.where(possible & ~np.isnan(second), mass, np.nan)
        return mass if mass.ndim else float(mass)

    def cycles_pmf(self, failures: ArrayLike, *, step: int) -> float:
        """The chance of these failures in each cycle of a geometric step, given their total.

        These are equations (3.7) and (3.8).
        """
        index = self._index(step, geometric_only="cycles_pmf")
        found, length = checks.numbers(failures, "failures"), self.model.plan.lengths[index]
        if found.size != length or (found != np.abs(np.floor(found))).any():
            raise DataError(
                f"Step {step} has {show(length)} cycles. Give a whole number of failures, "
                "0 or more, for each of them."
            )
        weights = (1 - 1 / self._means[index]) ** np.arange(length)
        terms = special.xlogy(found, weights / weights.sum()) - special.gammaln(found + 1)
        return float(np.exp(special.gammaln(found.sum() + 1) + terms.sum()))

    def cdf(self, x: ArrayLike, *, step: int) -> Any:
        """P(estimate <= x): Theorems 1 and 2. An x such as 82 / 3 ties with that ratio."""
        index = self._index(step)
        return checks.elementwise(x, "x", lambda x: self._cdf(x, index))

    def sf(self, x: ArrayLike, *, step: int) -> Any:
        """P(estimate > x), the tail that an exact interval inverts."""
        return 1 - self.cdf(x, step=step)

    def ppf(self, fraction: ArrayLike, *, step: int) -> Any:
        """The least value of the estimate at which `cdf` reaches `fraction`."""
        index = self._index(step)
        return checks.elementwise(fraction, "fraction", lambda fraction: self._ppf(fraction, index))

    def pmf(self, x: ArrayLike, *, step: int) -> Any:
        """P(estimate = x), for geometric lives."""
        index = self._index(step, geometric_only="pmf")

        def jump(x: Floats) -> Floats:
            at, below = np.split(self._cdf(np.append(x, np.nextafter(x, 0)), index), 2)
            return np.maximum(at - below, 0)

        return checks.elementwise(x, "x", jump)

    def support(self, *, step: int) -> Floats:
        """Every value that a geometric estimate can take, in order, if there are not too many."""
        estimator = self._estimator(self._index(step, geometric_only="support"))
        if estimator.outcomes > MAX_SUPPORT:
            raise DataError(
                f"Step {step} has over {MAX_SUPPORT:,} possible pairs of failures and time on "
                "test, too many to list. Use cdf or ppf, which work at any size."
            )
        return estimator.support()

    @property
    def _discrete(self) -> bool:
        return self.model.family == "geometric"

    @property
    def _rates(self) -> Floats:
        return counts.rates_of(np.array(self._means), self._discrete)

    @property
    def _hazards(self) -> Floats:
        return counts.hazards_of(self._rates, self.model.plan.lengths)

    def _estimator(self, index: int) -> Estimator:
        return Estimator(self._discrete, self.n, self.model.plan.lengths, index)

    def _index(self, step: int, geometric_only: str = "") -> int:
        if geometric_only and not self._discrete:
            raise DataError(
                f"Exponential lives are continuous and have no {geometric_only}. Use cdf."
            )
        if checks.whole(step, "step") > len(self._means):
            raise DataError(f"There is no step {step}: the last is step {len(self._means)}.")
        return int(step) - 1

    def _expected(self) -> Floats:
        lengths, means = self.model.plan.lengths, np.array([self._means])
        return counts.expected_counts(
            discrete=self._discrete, n=self.n, lengths=lengths, means=means
        )[0]

    def _span(self, index: int) -> tuple[float, float]:
        """The least estimate, and one that none exceeds even in a step with no end."""
        least, most = self._estimator(index).bounds
        return least, most if most < np.inf else 1000 * self._means[index]

    def _cdf(self, x: Floats, index: int) -> Floats:
        least, most = self._span(index)
        inside = (x >= least if self._discrete else x > least) & (x < most)
        values, back = np.unique(x[inside], return_inverse=True)
        estimator, rates = self._estimator(index), self._rates[None]
        parts = [
            estimator.cdf(rates, part[None], np.ones(1), np.zeros(1, dtype=bool))[0]
            for part in np.split(values, range(_COLUMNS, values.size, _COLUMNS))
            if part.size
        ]
        found = (x >= most).astype(float)
        if parts:
            found[inside] = np.maximum.accumulate(np.concatenate(parts))[back]
        return found

    def _ppf(self, fractions: Floats, index: int) -> Floats:
        if (bad := fractions[(fractions < 0) | (fractions > 1)]).size:
            raise DataError(f"A fraction must lie between 0 and 1, not {show(bad[0])}.")
        # Rounding must not move a fraction that is exactly cdf(x) on to the next value.
        wanted = fractions - np.minimum(fractions / 2, 1e-13)

        def reached(rows: Ints, bits: Ints) -> Any:
            return self._cdf(bits.view(float), index) >= wanted[rows]

        # Positive floats are in the order of their bits, so the search ends on the very jump.
        low, high = np.array(self._span(index)).view(np.int64)
        found = first_true(reached, len(fractions), int(low), int(high)).view(float)
        least, most = self._estimator(index).bounds
        return np.select([fractions == 0, fractions == 1], [least, most], found)

    def _parts(self) -> Parts:
        steps, expected = range(1, len(self._means) + 1), self._expected()
        table = pd.DataFrame(
            [self.ppf([0.025, 0.5, 0.975], step=step) for step in steps],
            index=[f"theta{step}" for step in steps],
            columns=["estimate: 2.5%", "median", "97.5%"],
        )
        table.insert(0, "expected failures", expected[:-1])
        table.insert(0, "true mean", self._means)
        unit = self.model.plan.time_unit
        notes = [
            "All given A, a failure in every step, which has probability "
            f"{self.chance_of_estimates:.8g}.",
            f"Expected survivors: {format_number(expected[-1])}.",
            *([f"Means are in units of {unit}."] if unit else []),
        ]
        return (
            f"Exact distribution for {self.n:,} units with {self.model.family} lives",
            table,
            notes,
        )


def _positive_binomial_mass(r: Floats, trials: Floats | int, odds: Floats) -> Floats:
    """The binomial pmf, less its mass at 0, from whichever chance is small enough to be exact."""
    count = np.clip(r, 0, np.add(trials, 1))
    mass = stats.binom.pmf(
        trials - count if odds > 1 else count, trials, np.minimum(odds, 1) / (1 + odds)
    )
    return np.where(count >= 1, mass, 0.0)
