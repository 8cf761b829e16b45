"""How many failures each step of a test will see, with no simulation."""

import numpy as np
from scipy.stats import binom

from ..data.checks import Floats
from .exposure import Exposure
from .scheme import Scheme


def expected_failures(scheme: Scheme, exposure: Exposure) -> Floats:
    plan, n = scheme.plan, scheme.n
    by_end = -np.expm1(-exposure.cumulative_hazard(plan.ends)[0])
    seen = n * by_end
    if last := plan.stop_at_failure:  # E min(X, r) for a binomial X
        seen = seen * binom.cdf(last - 2, n - 1, by_end) + last * binom.sf(last - 1, n, by_end)
    return np.diff(seen, prepend=0)


def chance_of_empty_step(scheme: Scheme, exposure: Exposure) -> float:
    """Follow the law of the failures so far through the steps, adding only positive terms."""
    plan, n = scheme.plan, scheme.n
    if min(n, plan.stop_at_failure or n) < plan.steps:
        return 1.0
    reached = exposure.cumulative_hazard(np.append(0, plan.ends))[0]
    with np.errstate(invalid="ignore"):
        gains = np.nan_to_num(np.diff(reached), nan=1e300, posinf=1e300).clip(max=1e300)
    failed, weight, empty = np.array([0]), np.array([1.0]), 0.0
    for step, gain in enumerate(gains):
        going = failed < (plan.stop_at_failure or n)
        empty += weight[~going].sum() + weight[going] @ np.exp(-gain * (n - failed[going]))
        if step < plan.steps - 1:
            by_end = -np.expm1(-reached[step + 1])
            failed, weight = _next_step(n, failed[going], weight[going], -np.expm1(-gain), by_end)
    return float(min(empty, 1.0))


def _next_step(
    n: int, failed: np.ndarray, weight: Floats, chance: float, by_end: float
) -> tuple[np.ndarray, Floats]:
    """The weights of the totals after one more step, which has at least one failure."""
    reach = 9 * np.sqrt(n * by_end * (1 - by_end)) + 30
    totals = np.arange(max(1, int(n * by_end - reach)), min(n, int(n * by_end + reach)) + 1)
    after = np.zeros(totals.size)
    keep = weight > 1e-20
    failed, weight = failed[keep], weight[keep]
    for first in range(0, failed.size, 256):  # in slices, to bound the memory at large n
        before = failed[first : first + 256, None]
        moves = binom.pmf(totals - before, n - before, chance) * (totals > before)
        after += weight[first : first + 256] @ moves
    return totals, after
