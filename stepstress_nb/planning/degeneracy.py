"""Turn an optimum into a plan that a lab could run, and say what it leaves out."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..data.checks import Floats
from .search import Search

# A step with under this share of the failures, or of the longest step's time, is a minor one.
_MINOR = 0.02
# Minor steps are left out for as long as that adds less than this to the log of the variance.
_SMALL_LOSS = np.log(1.01)
#: Taking a token step out may leave a floor short by this share.
FLOOR_SLACK = 1e-5


class Runnable(NamedTuple):
    """Steps are those of the guess's plan, counted from 0."""

    kept: tuple[int, ...]
    #: The change times between the steps that are kept.
    times: Floats
    #: The same test with every step, in which those left out last a moment or come too late.
    changes: Floats
    notes: tuple[str, ...] = ()


def runnable(search: Search, changes: Floats) -> Runnable:
    space = search.space
    edges = np.array([0, *changes, space.end])
    lengths, kept = np.diff(edges), list(range(space.size + 1))
    losses, failures = search.measure(changes[None])
    least = loss = float(losses.max())
    shares = failures[0] / max(failures.sum(), 1e-300)
    token = space.least * (1 if space.whole else 2)
    short = lengths <= np.maximum(_MINOR * lengths[np.isfinite(lengths)].max(), token)
    for step in np.argsort(shares).tolist():
        if search.floor[step] or len(kept) == 1 or not (short[step] or shares[step] < _MINOR):
            continue
        trials = _without(search, edges, kept, step)
        losses, failures = search.measure(space.with_moments(trials[:, 1:-1]))
        allowed = (failures >= search.floor * (1 - FLOOR_SLACK)).all(axis=1)
        found = np.where(allowed, losses.max(axis=1), np.inf)
        if found.min() <= least + _SMALL_LOSS:
            edges, loss = trials[found.argmin()], float(found.min())
            kept.remove(step)

    if len(kept) > space.size:
        return Runnable(tuple(kept), changes, changes, tuple(_flat_changes(search, changes)))
    late = [j for j in range(kept[-1] + 1, space.size + 1) if not short[j:].all()]
    brief = [j for j in range(space.size + 1) if j not in kept + late]
    note = _left_out(brief, late, np.expm1(loss - least), 1 < len(kept) <= kept[-1])
    return Runnable(tuple(kept), edges[kept[1:]], space.with_moments(edges[None, 1:-1])[0], (note,))


def _without(search: Search, edges: Floats, kept: list[int], step: int) -> Floats:
    """The edges of the steps if this one's time goes to the step before it, or to the one after."""
    space, at = search.space, kept.index(step)
    first = kept[at - 1] + 1 if at else 0
    last = kept[at + 1] if at + 1 < len(kept) else space.size + 1
    times = [edges[first], edges[last]] if first else [0.0]
    if last > space.size:
        times = [space.end if space.end < np.inf else edges[first] + space.most[first - 1]]
    trials = np.tile(edges, (len(times), 1))
    trials[:, first : min(last, space.size) + 1] = np.array(times)[:, None]
    return trials


def _left_out(brief: list[int], late: list[int], cost: float, renumbered: bool) -> str:
    def names(steps: list[int]) -> str:
        *others, last = (str(step + 1) for step in steps)
        return f"steps {', '.join(others)} and {last}" if others else f"step {last}"

    faults = [f"give {names(brief)} no length"] if brief else []
    faults += [f"never reach {names(late)}"] if late else []
    them = "them" if len(brief + late) > 1 else "it"
    return (
        f"The optimum is degenerate: it would {' and '.join(faults)}, "
        + (f"at a cost of {cost:.1%} in variance, " if cost >= 5e-4 else "")
        + f"so this plan leaves {them} out"
        + " and numbers the rest anew" * renumbered
        + f". To keep {them}, set min_failures."
    )


def _flat_changes(search: Search, changes: Floats) -> Iterator[str]:
    """The changes that can go a good part of the way to a neighbour at no cost."""
    for change, time in enumerate(changes):
        low, high = search.space.between(changes, change, change)
        reach = 0.2 * min(time - low, high - time)
        plans = np.tile(changes, (3, 1))
        plans[1:, change] += -reach, reach
        plans = search.space.tidy(plans)
        merit = search.merit(plans)
        if ((merit[1:] < merit[0] + 1e-11) & (plans[1:, change] != time)).any():
            yield (
                f"The optimum is degenerate: change {change + 1} can move with no loss, so this "
                "plan is one of many that are as good."
            )
