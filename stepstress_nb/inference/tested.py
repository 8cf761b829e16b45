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

# A failure in an interval is shared among the stresses in it. Stresses at either end of the range
# that together have less than this share of one failure do not count as having seen one.
_NEXT_TO_NO_FAILURE = 0.3
# A ramp is judged in this many pieces, unless the history has many segments already.
_PIECES, _MANY = 100, 2_000
# Unless failures are few, a slope so many standard errors from 0 needs no second fit to prove it.
_PLAIN = 4.0


class Tested:
    """Stresses are arrays with a row for each stress, and a column for each that was met."""

    def __init__(
        self, structure: Structure, data: Observations, totals: Totals | None = None
    ) -> None:
        """`totals` are those of the data, if they are at hand."""
        self._structure, self._data, self._totals = structure, data, totals

    @cached_property
    def reached(self) -> Floats:
        """Those that some unit was under."""
        history, _, time = self._course
        return history.low[:, time > 0] if history.flat else self._middles[:, time > 0]

    @property
    def any_failure(self) -> bool:
        return bool(self._data.failures[0])

    @cached_property
    def stresses(self) -> Floats:
        """Those at which units failed or, with no failure, all that were reached.

        Survivors show only that life at a stress is long. So it is the stresses with failures
        that fix a relation, and from which it extrapolates.
        """
        history, failures, time = self._course
        kept = failures > 0 if self.any_failure else time > 0
        if self.any_failure and self._data.found.time.size:
            inner = kept.copy()
            for values in self._middles:
                _, index = np.unique(values, return_inverse=True)
                each = np.bincount(index, failures)
                outside = np.minimum(each.cumsum(), each[::-1].cumsum()[::-1])
                inner &= (outside >= _NEXT_TO_NO_FAILURE)[index]
            kept = inner if inner.any() else kept
        if history.flat:
            return history.low[:, kept]
        return np.hstack([history.low[:, kept], history.high[:, kept]])

    @cached_property
    def ranges(self) -> Floats:
        """The least and the greatest value of each stress that some unit was under."""
        history, _, time = self._course
        ends = np.hstack([history.low[:, time > 0], history.high[:, time > 0]])
        return np.column_stack([ends.min(axis=1), ends.max(axis=1)])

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
