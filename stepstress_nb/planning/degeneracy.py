"""Say when an optimum is not a plan with all its steps."""

from collections.abc import Iterator

import numpy as np

from ..data.checks import Floats
from .search import Search
from .space import TOKEN


def degeneracies(search: Search, changes: Floats) -> Iterator[str]:
    space, criterion = search.space, search.criteria[0]
    edges = np.array([0, *changes, space.end])
    failures = criterion.evaluate(search.scheme, changes[None])[1][0]
    free = np.flatnonzero(search.floor == 0).tolist()
    unreached = [j for j in free if j and failures[j:].sum() < 20 * TOKEN * failures.sum()]
    empty = [j for j in free if _has_no_length(search, edges, j)]
    unreached = [j for j in unreached if j not in empty]

    remedy = "Leave {} out of the plan, or set min_failures to keep {}."
    for steps, fault in (
        (empty, "would give {} no length, so this plan has a token length there"),
        (
            unreached,
            "would never reach {}, so this plan does so only when the test is all but over",
        ),
    ):
        if steps:
            names = f"step{'s' * (len(steps) > 1)} {' and '.join(str(j + 1) for j in steps)}"
            pronoun = "them" if len(steps) > 1 else "it"
            yield f"The optimum is degenerate: it {fault.format(names)}. " + remedy.format(
                pronoun, pronoun
            )
    if not (empty or unreached):
        for change in range(space.size):
            if _is_flat(search, changes, change):
                yield (
                    f"The optimum is degenerate: change {change + 1} can move with no loss, so "
                    "this plan is one of many that are as good."
                )


def _has_no_length(search: Search, edges: Floats, step: int) -> bool:
    space = search.space
    if edges[step + 1] - edges[step] > max(2 * space.least[step], 1e-13 * edges[step]):
        return False
    if not space.whole:
        return True
    # One cycle is a real optimum, unless less would be better still.
    plans = np.tile(edges, (3, 1))
    plans[1, step + 1] = edges[step] + TOKEN
    plans[2, step] = edges[step + 1] - TOKEN
    merit = search.merit(plans[:, 1:-1])
    return bool(merit[1:].min() < merit[0])


def _is_flat(search: Search, changes: Floats, change: int) -> bool:
    """Whether the change can go a good part of the way to a neighbour at no cost."""
    low, high = search.space.between(changes, change, change)
    reach = 0.2 * min(changes[change] - low, high - changes[change])
    plans = np.tile(changes, (3, 1))
    plans[1:, change] += -reach, reach
    plans = search.space.tidy(plans)
    merit = search.merit(plans)
    return bool(((merit[1:] < merit[0] + 1e-11) & (plans[1:, change] != changes[change])).any())
