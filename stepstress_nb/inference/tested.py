"""Which stresses a test really tried, and whether they can be told apart."""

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


def unidentified(structure: Structure, data: Observations) -> str | None:
    """Why no data from this test could give an estimate, where a search might not notice.

    Stresses in line, or a ridge that is flat but for rounding, can still give a maximum.
    """
    several = len(structure.stress_names) > 1
    if several and (why := confounded(structure, Tested(structure, data).reached)):
        return why
    if _one_ramp_from_zero(structure, data):
        return (
            "On one ramp from 0 under the power relation, life has the same distribution for any "
            "slope and shape with the same shape × (1 - slope), so only that product can be "
            "estimated. Add a ramp at another rate, or fix the slope or the shape with fixed=."
        )
    return None


def _one_ramp_from_zero(structure: Structure, data: Observations) -> bool:
    """Whether one stress was the same multiple of the time for every unit, and no other moved."""
    relation, history, free = structure.relation, structure.history, structure.parameters.free
    if history.flat or not relation or not {"intercept", structure.family.shape_name} <= set(free):
        return False
    if history.low[:, 0].all():
        return False
    group, _, time, _ = (np.hstack(each)[0] for each in zip(*data.kinds, strict=True))
    latest, owner = np.zeros(len(structure.plans)), history.groups.owner
    np.maximum.at(latest, group, time)
    met = np.flatnonzero(history.start < latest[owner])
    since = np.minimum(history.length[met], latest[owner[met]] - history.start[met])
    low, high, start = history.low[:, met], history.stresses(met, since), history.start[met]
    steady = ((low == high) & (low == history.low[:, history.groups.first[owner[met]]])).all(axis=1)
    if np.count_nonzero(~steady) != 1 or not since.all():
        return False
    moving = int(steady.argmin())
    line = high[moving, 0] / since[0] * np.array([start, start + since])
    straight = np.allclose([low[moving], high[moving]], line, rtol=1e-9, atol=0)
    return straight and relation.each[moving].reaches_zero and relation.names[moving + 1] in free


def confounded(structure: Structure, stresses: Floats) -> str | None:
    """Why the relation's free coefficients cannot all be estimated at these stresses, if so."""
    relation, parameters = structure.relation, structure.parameters
    if not relation or not parameters.scales:
        return None
    for name, slope, values in zip(
        relation.stress_names, relation.names[1:], stresses, strict=False
    ):
        if {slope, "intercept"} <= set(parameters.free) and np.ptp(values) <= 1e-12 * abs(
            values[0]
        ):
            other = "fit without a relation" if len(stresses) == 1 else "give that slope as 0"
            return (
                f"The units saw only one {name or 'stress'}, so the slope of a relation has no "
                f"estimate. Add a sample at another {name or 'stress'}, give a known slope with "
                f"fixed={{{slope!r}: ...}}, or {other}."
            )
    if len(stresses) == 1:
        return None
    # If the stresses themselves are in line, only the bends of their relations differ, and no
    # relation is so exact that those can separate them.
    for rows in (relation.design(stresses).matrix[1:], stresses):
        if tied := _tied(structure, rows, 1e-12):
            if relation.pair and tied[-1] == relation.names[-1]:
                return (
                    f"The interaction of {' and '.join(relation.interaction or ())} cannot be told "
                    "apart from their slopes at the tested stresses. Test each high and low "
                    "value of one with each of the other, or leave the interaction out."
                )
            return (
                f"The stresses {_stress_words(tied)} move together, so their slopes cannot be "
                "told apart. Add a step or a group in which only one of them changes, or give "
                f"one slope a known value, with fixed={{{tied[0]!r}: ...}}."
            )
    return None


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


def nearly_confounded(structure: Structure, stresses: Floats) -> str:
    """The stresses of which others explain over 98% of the variance, in words."""
    if not structure.relation or len(stresses) == 1:
        return ""
    rows = structure.relation.design(stresses).matrix[1 : len(stresses) + 1]
    return _stress_words(_tied(structure, rows, 0.01))


def _tied(structure: Structure, rows: Floats, tolerance: float) -> list[str]:
    """The free slopes whose rows have a combination that is constant, or all but."""
    parameters = structure.parameters
    free = [j for j in range(len(rows)) if parameters.names[j + 1] in parameters.free]
    if len(free) < 2 or "intercept" not in parameters.free:
        return []
    rows = rows[free] - rows[free].mean(axis=1, keepdims=True)
    rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
    sizes, axes = np.linalg.eigh(rows @ rows.T)
    involved = np.linalg.norm(axes[:, sizes < tolerance], axis=1) > 0.1
    return [parameters.names[j + 1] for j in np.array(free)[involved]]


def _stress_words(slopes: list[str]) -> str:
    return " and ".join(slope.removeprefix("slope_") for slope in slopes)
