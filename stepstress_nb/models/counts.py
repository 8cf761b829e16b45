"""How many failures each step of a test will see, with no simulation.

A failure counts for the step in which it comes, even if a later inspection finds it.
"""

from itertools import product

import numpy as np
from scipy.special import betainc, betaincinv
from scipy.stats import beta, binom

from ..data.checks import Flags, Floats, Ints
from ..data.errors import DataError
from .damage import Damage
from .scheme import Scheme
from .spans import Spans, before

# A stop that is uncertain over more cycles than this is summed by Euler and Maclaurin's formula.
_MOST_CYCLES = 128
# Inclusion and exclusion has 2 ** steps terms.
_MOST_STEPS = 8


def expected_failures(scheme: Scheme, damage: Damage) -> Floats:
    spans = Spans(scheme, damage)
    return spans.by_step(failures_seen(spans))[0]


def chance_of_empty_step(scheme: Scheme, damage: Damage) -> float:
    return float(empty_step_chances(Spans(scheme, damage))[0])


def early_stop(scheme: Scheme) -> int | None:
    """The failure at which the test stops, unless that is the last unit's anyway."""
    last = scheme.plan.stop_at_failure
    return last if last and last < scheme.n else None


def still_running(scheme: Scheme, share: Floats) -> Floats:
    """The chance that the other units have not stopped the test, when each of them has failed
    with the chance `share`."""
    last = early_stop(scheme) or scheme.n
    return betainc(scheme.n - last, last, np.clip(1 - share, 0, 1))


def failures_seen(spans: Spans) -> Floats:
    """The expected failures in each span. Those that tie with the stopping one are seen too."""
    scheme, n = spans.scheme, spans.scheme.n
    if not (last := early_stop(scheme)):
        return spans.failed
    share = np.minimum(spans.failed.cumsum(axis=1) / n, 1)
    if scheme.plan.inspection_times:
        known = np.maximum.accumulate(share * spans.inspected, axis=1)
        return spans.failed * still_running(scheme, before(known))
    # E min(X, last) for a binomial X
    by_end = n * share * binom.cdf(last - 2, n - 1, share) + last * binom.sf(last - 1, n, share)
    seen = np.maximum(np.diff(by_end, prepend=0), 0)
    return _in_cycles(spans, last, before(share), seen) if spans.family.discrete else seen


@np.errstate(all="ignore")
def _in_cycles(spans: Spans, last: int, share: Floats, continuous: Floats) -> Floats:
    """The sum over cycles of the failures in each, times the chance that it is run."""
    scheme, n, rate = spans.scheme, spans.scheme.n, spans.rate
    working, p = spans.working / n, -np.expm1(-rate)

    # The test is as good as sure to run the cycles before `first`, and none after `final`.
    sure = betaincinv(last, n - last, np.array([1e-13, 1 - 1e-13]))[:, None, None]
    cycles = -np.log1p(-np.clip(np.nan_to_num((sure - share) / working), 0, 1 - 1e-16)) / rate
    first, final = np.minimum(np.floor(np.nan_to_num(cycles)), spans.length)
    edges = np.minimum(first + np.arange(_MOST_CYCLES + 2)[:, None, None], spans.length)
    failed = working * -np.expm1(-rate * edges)
    run = still_running(scheme, share + failed[:-1])
    summed = failed[0] + (np.diff(failed, axis=0) * run).sum(axis=0)

    left = np.stack([working, working * np.exp(-spans.gain)])
    gone = share + working - left
    height = left * still_running(scheme, gone)
    slope = -rate * (height + left**2 * beta.pdf(np.clip(gone, 0, 1), last, n - last))
    smooth = continuous / n / rate + (height[0] - height[1]) / 2 + (slope[1] - slope[0]) / 12
    return n * np.where(final - first <= _MOST_CYCLES, summed, np.maximum(p * smooth, 0))


def has_chance_of_empty_step(scheme: Scheme) -> bool:
    """Following the count needs steps that come once."""
    return not (scheme.plan.period and (early_stop(scheme) or scheme.plan.steps > _MOST_STEPS))


def empty_step_chances(spans: Spans) -> Floats:
    """For each case, the chance that some step has no failure. No unit may be withdrawn."""
    scheme, steps = spans.scheme, spans.scheme.plan.steps
    if scheme.n < steps:
        return np.ones(len(spans.step))
    if not has_chance_of_empty_step(scheme):
        raise DataError(
            f"For a repeating pattern, the chance of an empty step covers up to {_MOST_STEPS} "
            "steps and no stop at a set failure. Use chance_of_no_estimate."
        )
    if early_stop(scheme) or steps > _MOST_STEPS:
        cases = zip(spans.step, spans.reached + spans.gain, spans.inspected, strict=True)
        return np.array([_follow_the_count(scheme, *case) for case in cases])
    # No term is larger than the result, so the alternating sum keeps its digits.
    empty = np.array(list(product([0.0, 1.0], repeat=steps))[1:]).T
    shares = np.minimum(spans.by_step(spans.failed) @ empty / scheme.n, 1)
    with np.errstate(divide="ignore"):
        terms = np.exp(scheme.n * np.log1p(-shares))
    return np.clip(terms @ -((-1.0) ** empty.sum(axis=0)), 0, 1)


def _follow_the_count(scheme: Scheme, step: Ints, by_end: Floats, inspected: Flags) -> float:
    """Follow the law of the failures so far through the steps, adding only positive terms."""
    n, last = scheme.n, scheme.plan.stop_at_failure or scheme.n
    changes = np.append(np.diff(step) > 0, True)
    can_stop = inspected if scheme.plan.inspection_times else changes
    # Of a step's inspections only the first and the last can decide whether a step is empty.
    kept = np.flatnonzero(changes | np.roll(changes, 1) | np.roll(changes, -1))
    gains = np.diff(by_end[kept], prepend=0)

    # The weight of each count, with `some` failure in this step so far or with `none`.
    failed, some, none, empty = np.array([0]), np.zeros(1), np.ones(1), 0.0
    for span, gain in zip(kept, gains, strict=True):
        quiet = np.exp(-gain * (n - failed))
        if step[span] == step[-1]:
            none = none * quiet
        else:
            totals, more = _more_failures(n, failed, some + none, gain, by_end[span])
            some = more + _on(totals, failed, some * quiet)
            if changes[span]:
                empty, some, none = empty + none @ quiet, 0 * some, some
            else:
                none = _on(totals, failed, none * quiet)
            failed = totals
        if can_stop[span]:
            stopped = failed >= last
            empty += (some + none) @ stopped
            some, none = some * ~stopped, none * ~stopped
    return float(min(empty + none.sum(), 1.0))


def _more_failures(
    n: int, failed: Ints, weight: Floats, gain: float, by_end: float
) -> tuple[Ints, Floats]:
    """The likely counts at the end of a span, and their weights if it has a failure."""
    chance, share = -np.expm1(-gain), -np.expm1(-by_end)
    reach = 9 * np.sqrt(n * share * (1 - share)) + 30
    totals = np.arange(max(0, int(n * share - reach)), min(n, int(n * share + reach)) + 1)
    after = np.zeros(totals.size)
    keep = weight > 1e-20
    failed, weight = failed[keep], weight[keep]
    for first in range(0, failed.size, 256):  # in slices, to bound the memory at large n
        earlier = failed[first : first + 256, None]
        moves = binom.pmf(totals - earlier, n - earlier, chance) * (totals > earlier)
        after += weight[first : first + 256] @ moves
    return totals, after


def _on(totals: Ints, failed: Ints, weight: Floats) -> Floats:
    return np.interp(totals, failed, weight, left=0, right=0)
