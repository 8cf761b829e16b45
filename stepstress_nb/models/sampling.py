"""Simulate whole tests: first how many fail in each span, then when.

Survivors cost nothing this way, and the counts can be drawn given that no step is empty.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import gammaln, xlogy
from scipy.stats import binom

from ..data.checks import Floats, Ints
from ..data.errors import DataError
from ..data.ragged import Ragged, gather
from ..data.sizes import MAX_INTERVAL_ROWS, MAX_SIMULATED_TIMES
from .damage import Damage
from .observations import Listed, Observations, Rows
from .scheme import Experiment
from .watching import Watcher

_FEW_UNITS = 500


class Sampler:
    """Runs every group of an experiment, once for each point."""

    def __init__(self, experiment: Experiment) -> None:
        _check_size(experiment.watched, MAX_INTERVAL_ROWS, "units with own intervals or late entry")
        self._experiment, self._group = experiment, experiment.spans.owner
        self._watcher = None if experiment.counted.all() else Watcher(experiment)
        self._inspected = experiment.inspected[self._group]
        self._found = experiment.inspections_around(self._group, experiment.edges[1])

    def draw(
        self,
        damage: Damage,
        rng: np.random.Generator,
        *,
        no_empty_step: bool = False,
        steady: bool = False,
    ) -> Observations:
        """`no_empty_step` needs one group whose scheme has no complication.

        With `steady`, each test keeps its own random numbers, so that from one seed a small
        change of the points makes a small change in the tests. That takes longer.
        """
        experiment, size = self._experiment, len(damage.coefficients)
        watched = self._watcher and self._watcher.draw(damage, rng)
        ends = experiment.edges[1]
        by_end = damage.cumulative_hazard(ends, self._group)
        reached = np.where(experiment.spans.position > 0, np.roll(by_end, 1, axis=1), 0)
        with np.errstate(invalid="ignore"):  # inf - inf, in a span that no unit reaches
            chance = np.nan_to_num(-np.expm1(-np.maximum(by_end - reached, 0)), nan=1.0)
        if no_empty_step:
            failed, removed = _counts_with_no_empty_step(experiment.schemes[0].n, chance, rng)
        else:
            binomial = partial(_by_inversion, rng) if steady else rng.binomial
            failed, removed = _counts(experiment, chance, binomial)

        sizes = failed * ~self._inspected
        layout = Ragged(sizes.sum(axis=1))
        times = layout.longest + ends.size + experiment.watched
        _check_size(times, MAX_SIMULATED_TIMES, "failure times and withdrawals")
        share = (
            rng.random((layout.longest, size)).T
            if steady
            else layout.padded(rng.random(layout.size))
        )
        exact = self._failure_times(damage, reached, chance, sizes, layout, share)
        found = self._listed(failed * self._inspected, *self._found)
        kinds = exact, found, self._listed(removed, ends, ends)
        if np.isfinite(experiment.stop_at_failure).any():
            kinds = _stop_early(experiment, size, *kinds)
        if watched:
            kinds = map(Listed.join, zip(kinds, watched, strict=True))  # type: ignore[assignment]
        return Observations.of_lists(size, *kinds)

    def _listed(self, counts: Ints, after: Floats, times: Floats) -> Listed:
        row, span = np.nonzero(counts)
        return Listed(
            row, Rows(self._group[span], after[span], times[span], 1.0 * counts[row, span])
        )

    def _failure_times(
        self,
        damage: Damage,
        reached: Floats,
        chance: Floats,
        sizes: Ints,
        layout: Ragged,
        share: Floats,
    ) -> Listed:
        every = np.tile(np.arange(sizes.shape[1]), len(sizes)).repeat(sizes.ravel())
        span = layout.padded(every)
        hazard = gather(reached, span) - np.log1p(-share * gather(chance, span))
        time = damage.time_at(hazard, self._group[span])[layout.filled]
        time = np.floor(time) + 1 if damage.family.discrete else time
        # Rounding must not put a failure at 0, or into a span other than its own.
        starts, ends = self._experiment.edges
        first = starts + 1 if damage.family.discrete else np.nextafter(starts, np.inf)
        time = np.fmin(np.fmax(time, first[every]), ends[every])
        return Listed(layout.owner, Rows(self._group[every], time, time, np.ones(time.size)))


def _check_size(count: int, most: int, what: str) -> None:
    if count > most:
        raise DataError(
            f"One simulated test would have {count:,} {what}, and the limit is {most:,}. Use fewer "
            'units or, for an interval, method="profile", which simulates nothing.'
        )


def _by_inversion(rng: np.random.Generator, n: Ints, chance: Floats) -> Ints:
    """Binomial counts from one uniform number each."""
    uniform, flip = rng.random(n.shape), chance > 0.5
    if n.max() > _FEW_UNITS:
        return binom.ppf(uniform, n, chance).clip(0).astype(np.int64)
    # Adding up the chances of 0, 1, 2, ... of the rarer outcome is many times quicker.
    rare, uniform = np.where(flip, 1 - chance, chance), np.where(flip, 1 - uniform, uniform)
    term, odds, count = (1 - rare) ** n, rare / (1 - rare), np.zeros_like(n)
    for k in range(n.max()):
        uniform -= term
        if not (more := uniform > 0).any():
            break
        count += more & (k < n)
        term *= odds * np.maximum(n - k, 0) / (k + 1)
    return np.where(flip, n - count, count)


def _counts(
    experiment: Experiment, chance: Floats, binomial: Callable[[Ints, Floats], Ints]
) -> tuple[Ints, Ints]:
    spans, removals = experiment.spans, experiment.removals
    failed, removed = np.zeros((2, *chance.shape[::-1]), dtype=np.int64)
    working, chance = np.tile(experiment.counted[:, None], len(chance)), chance.T.copy()
    for span in spans.columns():
        group = spans.owner[span]
        failed[span] = new = binomial(left := working[group], chance[span])
        removed[span] = gone = np.minimum(left - new, removals[span, None])
        working[group] = left - new - gone
    return failed.T, removed.T


def _counts_with_no_empty_step(
    n: int, chance: Floats, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """Multinomial counts given that each step has one, however rare that is.

    Independent Poisson counts, given their sum, are multinomial. So draw all but the likeliest
    outcome as Poisson counts of at least one, give it the rest, and accept in proportion to its
    Poisson probability. With the means tuned to sum to n, about 1 / sqrt(steps) are accepted.
    """
    size, steps = chance.shape
    ones = np.ones((size, 1))
    shares = np.hstack([ones, np.cumprod(1 - chance, axis=1)]) * np.hstack([chance, ones])
    least = np.append(np.ones(steps, dtype=np.int64), 0)
    shares = np.maximum(shares, 1e-100 * least)
    low, high = ones * max(n - steps, 1e-3), ones * n
    for _ in range(8):
        middle = np.sqrt(low * high)
        means = middle * shares
        expected = (means[:, :-1] / -np.expm1(-means[:, :-1])).sum(axis=1) + means[:, -1]
        over = expected[:, None] > n
        low, high = np.where(over, low, middle), np.where(over, middle, high)

    counts = np.empty((size, steps + 1), dtype=np.int64)
    rows = np.arange(size)
    while rows.size:
        mean, each = means[rows], np.arange(rows.size)
        first_arrival = -np.log1p(rng.random(mean.shape) * np.expm1(-mean)) * least
        trial = least + rng.poisson(np.maximum(mean - first_arrival, 0))
        big = mean.argmax(axis=1)
        trial[each, big] = 0
        trial[each, big] = rest = n - trial.sum(axis=1)
        mode = np.maximum(np.floor(mean[each, big]), least[big])
        log_odds = xlogy(rest - mode, mean[each, big]) - gammaln(rest + 1) + gammaln(mode + 1)
        keep = (rest >= least[big]) & (rng.random(rows.size) < np.exp(log_odds))
        counts[rows[keep]] = trial[keep]
        rows = rows[~keep]
    return counts[:, :-1], counts[:, -1:] * (np.arange(steps) == steps - 1)


def _stop_early(
    experiment: Experiment, size: int, exact: Listed, found: Listed, working: Listed
) -> tuple[Listed, Listed, Listed]:
    """Cut each group at its r-th failure. Failures that tie with it are seen too."""
    groups = len(experiment)

    def run(listed: Listed) -> Ints:
        return listed.sample * groups + listed.rows.group

    def total(listed: Listed) -> Floats:
        return np.bincount(run(listed), listed.rows.counts, size * groups)

    failures = Listed.join([exact, found])
    failures = failures.select(np.lexsort((failures.rows.time, run(failures))))
    (group, _, time, count), totals = failures.rows, total(failures)
    so_far = count.cumsum() - (totals.cumsum() - totals)[run(failures)]
    enough, stop = so_far >= experiment.stop_at_failure[group], np.full(size * groups, np.inf)
    np.minimum.at(stop, run(failures)[enough], time[enough])

    exact, found = (each.select(each.rows.time <= stop[run(each)]) for each in (exact, found))
    working = working.select(working.rows.time < stop[run(working)])
    rest = np.tile(experiment.counted, size) - total(exact) - total(found) - total(working)
    (at,) = np.nonzero(rest)
    stopped = Listed(at // groups, Rows(at % groups, stop[at], stop[at], rest[at]))
    return exact, found, Listed.join([working, stopped])
