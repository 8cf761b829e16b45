"""Simulate whole tests: first how many fail in each span, then when.

Survivors cost nothing this way, and the counts can be drawn given that no step is empty.
"""

import numpy as np
from scipy.special import gammaln, xlogy

from ..data.checks import Floats, Ints
from .damage import Exposure
from .families import Exponential
from .observations import Batch, Events
from .scheme import Scheme


def draw(
    scheme: Scheme, exposure: Exposure, rng: np.random.Generator, *, no_empty_step: bool = False
) -> Batch:
    """One test for each row of `exposure`. `no_empty_step` needs a scheme with no complication."""
    plan, ends = scheme.plan, scheme.cuts[1:]
    reached, chance = scheme.chances(exposure)
    if no_empty_step:
        failed, removed = _counts_with_no_empty_step(scheme.n, chance, rng)
    else:
        failed, removed = _counts(scheme, chance, rng)

    size = len(chance)
    if plan.inspection_times:
        failures = _at_times(scheme, failed, scheme.found_at(ends))
    else:
        time = failure_times(scheme, exposure, reached, chance, failed, rng.random(failed.sum()))
        failures = Events(failed @ scheme.steps_of_spans, time, np.ones(time.size))
    batch = Batch(plan, failures, _at_times(scheme, removed, ends))
    return _stop_early(batch, size, scheme.n) if plan.stop_at_failure else batch


def failure_times(
    scheme: Scheme, exposure: Exposure, reached: Floats, chance: Floats, sizes: Ints, share: Floats
) -> Floats:
    """The times by which `share` of a span's failures occur; `sizes` says how many for each."""
    family, cuts = exposure.family, scheme.cuts
    step = scheme.plan._step_of(cuts[1:])

    def spread(values: Floats) -> Floats:
        return np.repeat(np.broadcast_to(values, sizes.shape).ravel(), sizes.ravel())

    gained = -np.log1p(-share * spread(chance))
    with np.errstate(all="ignore"):
        if not isinstance(family, Exponential):
            ages = family.age_at(spread(reached) + gained, spread(exposure.form[:, step]))
            gained = ages - spread(_entry_ages(scheme, exposure))
        since = gained / spread(exposure.rate[:, step])
    start = spread(cuts[:-1])
    if family.discrete:
        time = start + np.floor(since) + 1
    else:  # rounding must not put a failure at 0, or into the span before its own
        time = np.maximum(start + since, spread(np.nextafter(cuts[:-1], np.inf)))
    return np.minimum(time, spread(cuts[1:]))


def _entry_ages(scheme: Scheme, exposure: Exposure) -> Floats:
    """The standard age at which each span starts, in the terms of its own step."""
    step = scheme.plan._step_of(scheme.cuts[1:])
    since = scheme.cuts[:-1] - scheme.plan.starts[step]
    return exposure.entry[:, step] + since * exposure.rate[:, step]


def _at_times(scheme: Scheme, counts: Ints | Floats, times: Floats) -> Events:
    row, span = np.nonzero(counts)
    return Events.collect(scheme.plan, len(counts), row, times[span], 1.0 * counts[row, span])


def _counts(scheme: Scheme, chance: Floats, rng: np.random.Generator) -> tuple[Ints, Ints]:
    failed, removed = np.empty((2, *chance.shape), dtype=np.int64)
    working = np.full(len(chance), scheme.n)
    for span, removals in enumerate(scheme.removals):
        failed[:, span] = rng.binomial(working, chance[:, span])
        working -= failed[:, span]
        removed[:, span] = np.minimum(working, removals)
        working -= removed[:, span]
    return failed, removed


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


def _stop_early(batch: Batch, size: int, n: int) -> Batch:
    """Cut each test at its r-th failure. Failures that tie with it are seen too."""
    plan, failures, survivors = batch.plan, batch.failures, batch.survivors
    row = failures.row
    order = np.lexsort((failures.time, row))
    time, count = failures.time[order], failures.count[order]
    totals = np.bincount(row, count, size)
    enough = count.cumsum() - (totals.cumsum() - totals)[row] >= (plan.stop_at_failure or 0)
    stop = np.full(size, np.inf)
    np.minimum.at(stop, row[enough], time[enough])

    seen, gone = time <= stop[row], survivors.time < stop[survivors.row]
    gone_row, gone_count = survivors.row[gone], survivors.count[gone]
    rest = n - np.bincount(row[seen], count[seen], size) - np.bincount(gone_row, gone_count, size)
    (stopped,) = np.nonzero(rest)
    rows = np.concatenate([gone_row, stopped])
    order = np.argsort(rows, kind="stable")
    times = np.concatenate([survivors.time[gone], stop[stopped]])[order]
    counts = np.concatenate([gone_count, rest[stopped]])[order]
    return Batch(
        plan,
        Events.collect(plan, size, row[seen], time[seen], count[seen]),
        Events.collect(plan, size, rows[order], times, counts),
    )
