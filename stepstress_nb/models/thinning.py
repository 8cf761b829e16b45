"""A short stand-in for a long stress log, on which to run and fit thousands of resamples.

How estimates scatter depends on how long the units spend at each stress in each part of the
test, and hardly on the order of the stresses within a small part. So the log is cut into parts,
each part's readings are sorted by their rate of damage, and like ones merge into a flat step.
"""

import numpy as np

from ..data.checks import Floats
from ..data.history import History
from ..data.ragged import Ragged
from .structure import Structure

_PARTS, _STEPS_IN_PART = 50, 20
_LONGEST = 2 * _PARTS * _STEPS_IN_PART


def thinned(structure: Structure, point: Floats) -> Structure:
    """The same model, with the same coordinates, and every long log thinned for this point."""
    history = structure.history
    if history.groups.longest <= _LONGEST:
        return structure
    groups = []
    for first, last in zip(history.groups.first, history.groups.last, strict=True):
        at = np.arange(first, last + 1)
        own = history.length[at], history.step[at], history.low[:, at], history.high[:, at]
        groups.append(_thin(structure, point, *own) if at.size > _LONGEST else own)
    length, step, low, high = map(np.hstack, zip(*groups, strict=True))
    layout = Ragged(np.array([each[0].size for each in groups]))
    high = low if np.array_equal(low, high) else high
    return structure.on(
        History(layout, layout.before(length), length, step, low, high, history.period)
    )


def _thin(
    structure: Structure, point: Floats, length: Floats, step: Floats, low: Floats, high: Floats
) -> tuple[Floats, ...]:
    assert structure.relation
    # Multiples of the golden ratio cannot fall into step with a cycle in the readings.
    stresses = low + (high - low) * (np.arange(1, length.size + 1) * (5**0.5 - 1) / 2 % 1)
    log_rate = -structure.log_scales(point, structure.relation.design(stresses))
    # Weighing damage as well as time keeps a rare spike that does much of it.
    damage = length * np.exp(log_rate - log_rate.max())
    weight = (length / length.sum() + damage / damage.sum())[:-1] / 2
    part = ((weight.cumsum() - weight / 2) * _PARTS).astype(np.intp)
    order = np.lexsort((log_rate[:-1], part))
    place = (weight[order].cumsum() - weight[order] / 2) * _PARTS * _STEPS_IN_PART
    firsts = np.flatnonzero(np.diff(place.astype(np.intp), prepend=-1))
    lengths = np.add.reduceat(length[order], firsts)
    # Each step takes the stresses of the reading whose rate is nearest to its mean.
    means = np.repeat(
        np.add.reduceat(damage[order], firsts) / lengths, np.diff([*firsts, order.size])
    )
    off = np.abs(damage[order] / length[order] - means)
    kept = np.append(order[np.lexsort((off, place.astype(np.intp)))[firsts]], -1)
    flat = stresses[:, kept]
    return np.append(lengths, 0), step[kept], flat, flat
