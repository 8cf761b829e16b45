"""The causes of failure in samples, and samples that count only one of them."""

import ast
import re
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from .sample import Sample

# A survivor has no cause, so only this note tells that a sample once had others. Notes are saved.
_ONE_CAUSE = re.compile(
    r"""Only failures from the cause ('.*'|".*") count\. Units lost to other causes: (\d+)\."""
)


def failures_by_cause(samples: Sequence["Sample"]) -> Counter[str]:
    tally: Counter[str] = Counter()
    for each in samples:
        for cause, failed, count in zip(each.causes or (), each.failed, each.counts, strict=False):
            if failed:
                tally["not recorded" if cause is None else str(cause)] += int(count)
    return tally


def named_causes(samples: Sequence["Sample"]) -> list[str]:
    found = set().union(*(each.causes or () for each in samples))
    return sorted({str(cause) for cause in found - {None}})


def one_cause(samples: Sequence["Sample"], cause: str) -> tuple["Sample", ...]:
    """`Sample.for_cause` for several groups, some of which may have lost no unit to the cause."""

    def alone(sample: "Sample") -> "Sample":
        if not sample.failed.any():
            return sample
        named = [each for each, f in zip(sample.causes or (), sample.failed, strict=False) if f]
        clear = named and None not in named and not (sample.after < sample.times).any()
        if clear and cause not in map(str, named) and cause in named_causes(samples):
            return counting_only(sample, cause, np.zeros_like(sample.failed))
        return sample.for_cause(cause)

    return tuple(map(alone, samples))


def counting_only(sample: "Sample", cause: int | str, failed: np.ndarray) -> "Sample":
    """The sample in which only these rows are failures, with a note that says so."""
    lost = int(sample.counts @ (sample.failed & ~failed))
    note = f"Only failures from the cause {str(cause)!r} count. Units lost to other causes: {lost}."
    # The rule to stop counted failures of every cause, so it does not describe these alone.
    plan = sample.plan.replace(stop_at_failure=None)
    return sample._with(plan=plan, failed=failed, notes=(*sample.notes, note))


def only_cause(samples: Sequence["Sample"]) -> tuple[str, int] | None:
    """The cause that alone counts, if one does, and how many units were lost to the others."""
    notes = (_ONE_CAUSE.fullmatch(str(note)) for each in samples for note in each.notes)
    found = list(filter(None, notes))
    if len({each[1] for each in found}) != 1:
        return None
    try:
        return ast.literal_eval(found[0][1]), sum(int(each[2]) for each in found)
    except (SyntaxError, ValueError):  # a note of the user's own, which only looks like this one
        return None


def survivor_states(sample: "Sample") -> list[str]:
    """For each row, how its units left the test if they did not count as failures."""
    lost, early = (only_cause([sample]) or ("", 0))[1], sample._withdrawn
    if lost > sample.counts @ early:
        return ["other cause, or working"] * early.size
    left = "other cause" if lost == sample.counts @ early else "other cause, or working"
    return [left if lost and each else "working" for each in early.tolist()]
