"""The true coverage of intervals for geometric means, summed over every outcome of a test."""

from collections.abc import Iterable, Iterator
from threading import Event
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..data import checks
from ..data.checks import Flags, Floats, Ints
from ..data.errors import DataError
from ..inference.exact.counts import rates_of
from ..inference.exact.distribution import ExactDistribution, exact_distribution
from ..inference.exact.inversion import require_resolved
from ..inference.exact.lattice import sum_weights
from ..inference.exact.roots import first_true
from ..inference.exact.scope import why_not_exact
from ..inference.intervals.base import Limits
from ..inference.intervals.exact import Exact
from ..inference.intervals.methods import METHODS, tails
from ..inference.likelihood.batch_fit import Estimates
from ..inference.likelihood.loglik import Likelihood
from ..inference.progress import Progress, Watch
from ..models.binding import bind_all
from ..models.model import Model, require_model
from ..models.observations import Totals
from ..models.scheme import Experiment

MOST_UNITS = 50
MOST_CYCLES = 1_000
MOST_OUTCOMES = 5_000_000
SUMMED = ("exact", "exact-conservative", "wald", "wald-expected", "wald-log")

# All the outcomes that are left out for being rarer than this weigh under 1e-10.
_NEGLIGIBLE = 1e-17
_CHUNK = 30_000


def exact_coverage(
    truth: Model,
    n: int,
    methods: str | Iterable[str] = SUMMED[:4],
    levels: float | Iterable[float] = (0.95,),
    *,
    progress: Progress = True,
    cancel: Event | None = None,
) -> pd.DataFrame:
    """How often two-sided intervals hold the true means, with no simulation.

    The sum is over every outcome in which each step has a failure, and is conditional on that.

    Parameters
    ----------
    truth
        A geometric model of one or two steps, with an end time and no relation.
    n
        The number of units. The limits are 50 units, 1,000 cycles in a step and 5,000,000
        outcomes; past them, use `simulation_study`.
    methods
        Any of "exact", "exact-conservative", "wald", "wald-expected" and "wald-log".
    levels
        The nominal levels.
    progress
        True for a progress bar in long work, False for none, or a function of (done, total).
    cancel
        Setting this event stops the work with `concurrent.futures.CancelledError`.

    Returns
    -------
    DataFrame
        The columns are quantity, method, level and coverage.

    See Also
    --------
    simulation_study : Coverage by simulation, for any model.
    exact_distribution : The chances of the outcomes.

    Examples
    --------
    >>> from stepstress_nb import Model, Plan
    >>> truth = Model("geometric", Plan([5], end_time=10), theta1=10, theta2=5)
    >>> exact_coverage(truth, 10, ["exact", "wald"]).round(4)
      quantity method  level  coverage
    0   theta1  exact   0.95    0.9482
    1   theta1   wald   0.95    0.9106
    2   theta2  exact   0.95    0.9557
    3   theta2   wald   0.95    0.8788
    """
    names = _checked_methods(methods)
    levels = [checks.probability(level, "level") for level in checks.several(levels)]
    if not (names and levels):
        raise DataError("Give at least one method and one level.")
    outcomes = _Outcomes(_checked_law(truth, n))
    structure, scheme = truth._structure, truth._scheme(n)
    targets = bind_all(structure, None)
    rows = [(j, name, level) for j in range(len(targets)) for name in names for level in levels]
    searches = {(j, level) for j, name, level in rows if isinstance(METHODS[name], Exact)}
    covered = np.zeros(len(rows))
    with Watch(len(searches) + len(outcomes), progress, cancel) as watch:
        regions = {key: _Region.of(outcomes.law, *key, watch) for key in searches}
        for totals, chance in outcomes:
            fits = Estimates.closed_form(Experiment([scheme]), Likelihood(structure, totals))
            limits = Limits(fits, targets)
            for row, (j, name, level) in enumerate(rows if chance.size else ()):
                if isinstance(method := METHODS[name], Exact):
                    holds = regions[j, level].holds(totals, method.conservative)
                else:
                    low, high = limits(j, method, tails(level, "both"))
                    holds = (low <= outcomes.law._means[j]) & (outcomes.law._means[j] <= high)
                covered[row] += chance[holds].sum()
            watch.advance(1)
    table = [(targets[j].label, name, level) for j, name, level in rows]
    columns = ["quantity", "method", "level"]
    return pd.DataFrame(table, columns=columns).assign(coverage=np.minimum(covered, 1))


class _Outcomes:
    """Every (R, T) of every step, with its probability given A, in chunks."""

    def __init__(self, law: ExactDistribution) -> None:
        self.law, self.lengths = law, law.model.plan.lengths
        most = law.n + 1 - len(self.lengths)
        self.steps = []
        for length, rate in zip(self.lengths, law._rates, strict=True):
            weights = sum_weights(most, int(length), np.array([rate]))[0]
            chance = weights / weights.sum(axis=1, keepdims=True)
            fewer, survived = np.nonzero(chance > _NEGLIGIBLE)
            self.steps.append((fewer + 1, survived, chance[fewer, survived]))
        counts = np.arange(most + 1)
        if len(self.lengths) == 2:
            self.counts = law.joint_pmf(counts[:, None], counts)
            size = 1 + 2 * _CHUNK // len(self.steps[1][0])
        else:
            self.counts, size = law.marginal_pmf(counts, step=1), _CHUNK
        firsts = np.arange(len(self.steps[0][0]))
        self.chunks = np.split(firsts, range(size, firsts.size, size))

    def __len__(self) -> int:
        return len(self.chunks)

    def __iter__(self) -> Iterator[tuple[Totals, Floats]]:
        for firsts in self.chunks:
            grid = np.meshgrid(firsts, *(np.arange(len(step[0])) for step in self.steps[1:]))
            failures, survived, within = (
                np.stack(
                    [step[part][at.ravel()] for step, at in zip(self.steps, grid, strict=True)]
                )
                for part in range(3)
            )
            chance = self.counts[tuple(failures)] * within.prod(axis=0)
            time = failures + survived + self.lengths[:, None] * (self.law.n - failures.cumsum(0))
            kept = chance > _NEGLIGIBLE
            yield Totals(failures.T[kept].astype(float), time.T[kept]), chance[kept]


class _Region(NamedTuple):
    """The estimates of one step whose exact interval holds the true mean.

    That is so when neither tail at the true mean is too small, so no limit need be found. The
    tails depend on the other step's estimate, and `low` and `high` have an entry for each value.
    """

    step: int
    others: Floats
    low: Floats
    high: Floats

    @classmethod
    def of(cls, law: ExactDistribution, step: int, level: float, watch: Watch) -> "_Region":
        tail = tails(level, "both")[0]
        require_resolved([tail])
        estimator, last = law._estimator(step), len(law._means) - 1
        values = estimator.support()
        others = law._estimator(1 - step).support() if last else np.ones(1)
        rates = np.repeat(rates_of(others, True)[:, None], last + 1, axis=1)
        rates[:, step] = law._rates[step]

        def quantile(fraction: float) -> Floats:
            def reached(rows: Ints, at: Ints) -> Flags:
                watch.advance(0)
                ones = np.ones(len(rows))
                return estimator.cdf(rates[rows], values[at, None], ones, ones < 0)[:, 0] > fraction

            return values[first_true(reached, len(others), 0, len(values) - 1)]

        # A mean that lies on a limit is inside the interval, however the tail was rounded.
        region = cls(step, others, quantile(tail - 1e-13), quantile(1 - tail + 1e-13))
        watch.advance(1)
        return region

    def holds(self, totals: Totals, conservative: bool) -> Flags:
        estimates = totals.time / totals.failures
        own = estimates[:, self.step]
        other = estimates[:, 1 - self.step] if estimates.shape[1] == 2 else self.others
        at = np.searchsorted(self.others, other)
        # The lower limit of an estimate of 1 is 1, as if the method were conservative.
        counted = (own == self.high[at]) & (conservative | (own == 1))
        return (own >= self.low[at]) & ((own < self.high[at]) | counted)


def _checked_methods(methods: str | Iterable[str]) -> list[str]:
    names = [checks.choice(name, "interval method", METHODS) for name in checks.several(methods)]
    if other := [name for name in names if name not in SUMMED]:
        raise DataError(
            f"exact_coverage takes {', '.join(SUMMED)}. For {other[0]}, use simulation_study."
        )
    return names


def _checked_law(truth: Model, n: int) -> ExactDistribution:
    scheme = require_model(truth)._scheme(n)
    lengths, n = truth.plan.lengths, scheme.n
    obstacle = why_not_exact(truth._structure, Experiment([scheme]))
    if truth.family != "geometric":
        obstacle = f"the {truth.family} family"
    elif np.isinf(lengths[-1]):
        obstacle = obstacle or "a test with no end time"
    elif n > MOST_UNITS or lengths.max() > MOST_CYCLES:
        obstacle = obstacle or f"more than {MOST_UNITS} units or {MOST_CYCLES:,} cycles in a step"
    elif not obstacle and len(lengths) == 2:
        first, second = np.arange(1, n) * (lengths[:, None] - 1) + 1
        if (size := first @ second.cumsum()[::-1]) > MOST_OUTCOMES:
            obstacle = f"more than {MOST_OUTCOMES:,} outcomes, and this test has {size:,.0f}"
    if obstacle:
        raise DataError(
            f"exact_coverage sums over every outcome of a small geometric test. It does not cover "
            f"{obstacle}. Use simulation_study."
        )
    return exact_distribution(truth, n)
