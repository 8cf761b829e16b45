"""Which stresses a test really tried, and which slopes it established."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.special import chdtri

from ..data.checks import Floats
from ..data.history import History
from ..models.observations import Observations, Totals
from ..models.structure import Structure
from .likelihood.batch_fit import Estimates
from .likelihood.starts import best_without

# Stresses at either end of the range that did less than this share of all the damage, and saw
# no failure, do not count as tested.
_NEXT_TO_NO_DAMAGE = 0.01
# A ramp is judged in this many pieces, unless the history has many segments already.
_PIECES, _MANY = 100, 2_000
# Unless failures are few, a slope so many standard errors from 0 needs no second fit to prove it.
_PLAIN = 4.0


class Tested:
    """Stresses are arrays with a row for each stress, and a column for each that was met."""

    def __init__(
        self,
        structure: Structure,
        data: Observations,
        point: Floats | None = None,
        totals: Totals | None = None,
    ) -> None:
        """`totals` are those of the data, if they are at hand."""
        self._structure, self._data, self._point, self._totals = structure, data, point, totals

    @cached_property
    def reached(self) -> Floats:
        """Those that some unit was under."""
        history, _, time = self._course
        return history.low[:, time > 0] if history.flat else self._middles[:, time > 0]

    @cached_property
    def stresses(self) -> Floats:
        """The same, less the extremes at which the fit says that next to no damage was done."""
        history, failures, time = self._course
        relation, middles = self._structure.relation, self._middles
        if relation is None or self._point is None or (failures[time > 0] > 0).all():
            kept = time > 0
        else:
            with np.errstate(divide="ignore"):
                logs = np.log(time) - self._structure.log_scales(
                    self._point, relation.design(middles)
                )
            damage = np.exp(logs - logs.max())
            weight, kept = damage / damage.sum() + (failures >= 0.5), time > 0
            for values in middles:
                _, index = np.unique(values, return_inverse=True)
                each = np.bincount(index, weight)
                inside = np.minimum(each.cumsum(), each[::-1].cumsum()[::-1]) >= _NEXT_TO_NO_DAMAGE
                kept &= inside[index]
        if history.flat:
            return history.low[:, kept]
        return np.hstack([history.low[:, kept], history.high[:, kept]])

    @cached_property
    def _course(self) -> tuple[History, Floats, Floats]:
        history = self._structure.history
        if not history.flat and history.start.size < _MANY:
            history = history.cut(np.where((history.low != history.high).any(axis=0), _PIECES, 1))
        # A unit that entered late took the damage before that all the same.
        working, totals = self._data.working, self._totals
        if not totals or history is not self._structure.history or (working.counts < 0).any():
            data = replace(self._data, working=working._replace(counts=working.counts.clip(0)))
            totals = data.totals(history)
        return history, totals.failures[0], totals.time[0]

    @property
    def _middles(self) -> Floats:
        history = self._course[0]
        return history.low if history.flat else (history.low + history.high) / 2


def unproven_slopes(estimates: Estimates) -> list[str]:
    """The free slopes for which the likelihood-ratio test at 5% does not reject 0.

    With an interaction, that is the slope in the middle of the other stress's range.
    """
    structure, point = estimates.structure, estimates.points[0]
    free, found = structure.parameters.free, []
    for slope in structure.names[1 : len(structure.stress_names) + 1]:
        if slope not in free:
            continue
        at = free.index(slope)
        if point[at] ** 2 > _PLAIN**2 * estimates.covariance[0, at, at] and not estimates.sparse[0]:
            continue
        drop = estimates.loglik[0] - best_without(estimates.likelihood, point, at)
        if 2 * drop < chdtri(1, 0.05):
            found.append(slope)
    return found
