"""Starting points, from a rough exponential fit. They scale with the data, so fits do too."""

from collections.abc import Sequence

import numpy as np

from ...data.checks import Flags, Floats
from ...models.observations import Batch
from ...models.structure import Structure


def per_level(structure: Structure, per_step: Sequence[Floats]) -> Floats:
    """Add up the groups' values for each step into one for each level of a free structure."""
    matrices = (design.matrix[:, : structure.scales] for design in structure.designs)
    return np.sum([values @ matrix for values, matrix in zip(per_step, matrices, strict=True)], 0)


def failures_by_step(batch: Batch) -> Floats:
    """With inspections, each failure is shared out over the steps in which it may have come."""
    plan, events = batch.plan, batch.failures
    if not plan.inspection_times:
        return events.total(events.count)
    edges = np.array([0.0, *plan.inspection_times])
    before = edges[np.searchsorted(edges, events.time) - 1, None]
    overlap = np.minimum(events.time[:, None], plan.ends) - np.maximum(before, plan.starts)
    shares = np.maximum(overlap, 0) / (events.time[:, None] - before)
    failures = np.zeros(events.sizes.shape)
    np.add.at(failures, events.row, events.count[:, None] * shares)
    return failures


def judge(structure: Structure, by_group: Sequence[Floats]) -> tuple[Flags, Flags]:
    """From failures by step: whether there are enough for an estimate, and whether so few that a
    second peak is possible. Those were seen only with a shape and steps of few failures."""
    failures = np.hstack(by_group)
    needed = per_level(structure, by_group) if structure.free else failures.sum(axis=1)[:, None]
    sparse = (failures >= 5).sum(axis=1) < structure.scales
    return needed.min(axis=1) > 0, sparse & bool(structure.family.shape_name)


def first_guess(
    structure: Structure, batches: Sequence[Batch], by_group: Sequence[Floats]
) -> Floats:
    failures, time = np.hstack(by_group), np.hstack([batch.totals()[1] for batch in batches])
    # Weighted least squares on the log of each step's mean; half a failure keeps that finite.
    matrix = np.vstack([design.matrix[:, : structure.scales] for design in structure.designs])
    offset = np.concatenate([design.offset for design in structure.designs])
    if structure.ratio:
        offset = structure.family.scale_power * np.tile(np.log(structure.factors), len(batches))
    weight = (failures + 0.5) * (time > 0)
    log_mean = np.log(np.where(time > 0, time, 1.0) / (failures + 0.5)) - offset
    normal = np.einsum("bk,kp,kq->bpq", weight, matrix, matrix) + 1e-9 * np.eye(structure.scales)
    start = np.zeros((len(failures), structure.size))
    solved = np.linalg.solve(normal, ((weight * log_mean) @ matrix)[..., None])
    start[:, : structure.scales] = solved[..., 0]
    return start
