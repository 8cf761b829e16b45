"""Whether groups that ran under the same stresses have the same life.

A model gives such groups one distribution, so a difference between suppliers, lots or methods
would pass for scatter. The log-rank test needs no family, and holds under any history of stress.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc

from ...data.sample import Sample
from ...data.wording import number

GROUPS_DIFFER = "Groups that ran under the same stresses differ in life"
# With fewer failures, the statistic is too far from chi-square.
_LEAST_FAILURES = 5
# Failure times are put in at most so many bins, which bounds the table of groups by times.
_MOST_TIMES, _MOST_GROUPS, _MOST_NAMED = 2000, 1000, 4


def group_differences(samples: Sequence[Sample]) -> list[str]:
    """A warning if the log-rank test, summed over the histories of stress, rejects at 5%."""
    alike = defaultdict(list)
    for group, each in enumerate(samples):
        alike[each.plan.change_times, each.plan.stresses, each.plan.period].append(group)
    tests = [
        (*log_rank([samples[group] for group in groups]), groups)
        for groups in alike.values()
        if 1 < len(groups) <= _MOST_GROUPS
    ]
    tests = [each for each in tests if each[1]]
    if not tests:
        return []
    pvalue = chdtrc(sum(each[1] for each in tests), sum(each[0] for each in tests))
    if pvalue > 0.05:
        return []
    groups = min(tests, key=lambda each: chdtrc(each[1], each[0]))[2]
    names = [samples[group].name for group in groups]
    if None in names or len(set(names)) < len(names):
        listed = [f"group {group + 1}" for group in groups]
    else:
        listed = [repr(str(name)) for name in names]
    if len(listed) > _MOST_NAMED:
        listed[_MOST_NAMED - 1 :] = [f"{len(listed) - _MOST_NAMED + 1} more"]
    return [
        f"{GROUPS_DIFFER} (log-rank test, p = {number(pvalue, 2)}), as {', '.join(listed[:-1])} "
        f"and {listed[-1]} do. They are pooled here, so the answer may hold for none of them. "
        "Analyse each kind of unit apart."
    ]


def log_rank(samples: Sequence[Sample]) -> tuple[float, int]:
    """The statistic and its degrees of freedom. A failure in an interval counts at its end.

    At each failure time, d of the n units at risk fail, and a group has the share p of those n.
    Its observed less its expected failures, the sum of d p, make the vector U. With
    V = sum of d (n - d) / (n - 1) * (diag(p) - p p'), the statistic is U' V^-1 U.
    """
    times = np.unique(np.concatenate([each.times[each.failed] for each in samples]))
    if times.size > _MOST_TIMES:
        times = times[np.linspace(0, times.size - 1, _MOST_TIMES).round().astype(int)]

    def by_time(at: np.ndarray, counts: np.ndarray) -> np.ndarray:
        return np.bincount(at, counts, times.size + 1)

    failed, at_risk = np.zeros((2, len(samples), times.size))
    for group, each in enumerate(samples):
        # A unit is at risk from the first failure time after its entry to that of its own exit.
        last = np.where(
            each.failed, times.searchsorted(each.times) + 1, times.searchsorted(each.times, "right")
        )
        first = times.searchsorted(each.entered, "right")
        failed[group] = by_time(last[each.failed] - 1, each.counts[each.failed])[:-1]
        at_risk[group] = (by_time(first, each.counts) - by_time(last, each.counts)).cumsum()[:-1]
    deaths, units = failed.sum(axis=0), at_risk.sum(axis=0)
    if deaths.sum() < _LEAST_FAILURES:
        return 0.0, 0
    shares = at_risk / np.maximum(units, 1)
    weights = deaths * (units - deaths) / np.maximum(units - 1, 1)
    excess = failed.sum(axis=1) - shares @ deaths
    variances, axes = np.linalg.eigh(np.diag(shares @ weights) - shares * weights @ shares.T)
    kept = variances > 1e-9 * weights.sum()
    return float(((excess @ axes[:, kept]) ** 2 / variances[kept]).sum()), int(kept.sum())
