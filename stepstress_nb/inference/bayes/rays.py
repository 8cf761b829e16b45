"""How fast the likelihood falls as the life scale's coefficients go off to infinity.

Along a ray t v, the rate at a stress with the design column x grows as exp(-t x.v), so a unit's
age is ruled by the fastest stress that it met. With s the largest of -x.v while it was seen
working, b the largest where it failed, and a = max(s, b), the log-likelihood falls as -t times

    (a - b)  +  left(-a) if a < 0  +  right(s) if s > 0,

where the first two are for failures only. `left` and `right` are the tails of log life: a rate
times the distance if the tail is exponential, and infinite if it is steeper. That is piecewise
linear in v, so it is enough to look where its planes meet.
"""

from itertools import combinations, product
from math import comb
from typing import NamedTuple

import numpy as np

from ...data.checks import Flags, Floats
from ...data.sample import Sample
from ...models.damage import TamperedRate
from ...models.structure import Course, Structure
from .family_tails import Sides

#: Heights along a ray of length 1 that are this near to 0 are 0.
TINY = 1e-9
_MOST_RAYS, _MOST_ROWS, _MOST_COLUMNS = 6_000, 12, 24


class Fall(NamedTuple):
    """For each ray and each kind of unit."""

    counts: Floats
    lag: Floats
    early: Floats
    late: Floats
    #: For each ray, the failures whose chance falls as the form when that goes to 0.
    timed: Floats
    sides: Sides

    @np.errstate(invalid="ignore")
    def rate(self, form: float, firmness: float = np.inf) -> Floats:
        """A steep tail costs `firmness` times the root sum of squares of its distances."""
        found, squares = self.lag @ self.counts, np.zeros(len(self.lag))
        for side, distance in zip(self.sides.at(form), (self.early, self.late), strict=True):
            if np.isfinite(side):
                found = found + side * (distance @ self.counts)
            else:
                squares += distance**2 @ self.counts
        return found + np.where(squares > 0, firmness * np.sqrt(squares), 0)


class Exposures:
    """The stresses that each kind of unit met, as columns of the design."""

    def __init__(self, structure: Structure, samples: tuple[Sample, ...]) -> None:
        self.structure, self.sides = structure, Sides.of(structure.family)
        self._tampered = structure.rule is TamperedRate and bool(structure.family.shape_name)
        course, history = structure.own, structure.history
        spells, facts = [], []
        for group, sample in enumerate(samples):
            for entered, after, time, failed, count in _kinds(structure, group, sample):
                at = history.find(group, np.array(time)).segment
                plain = (history.low[:, at] == history.high[:, at]).all()
                first = at == history.groups.first[group]
                facts.append((count, failed, first if self._tampered else plain))
                watched = entered, after
                if self._tampered and np.isfinite(self.sides.right):
                    # Later, a hazard with such a tail stays finite however short the life scale.
                    watched = 0, after * 1e-12 * (not entered)
                spells += [
                    met(course, group, 0, entered),
                    met(course, group, *watched) if watched[0] < watched[1] else None,
                    met(course, group, after, time) if failed else None,
                ]
        self._counts, self._failed, self._plain = np.array(facts, dtype=float).T
        found = [each for each in spells if each is not None]
        self.columns, index = np.unique(np.hstack(found), axis=1, return_inverse=True)
        places = iter(np.split(index.ravel(), np.cumsum([each.shape[1] for each in found])))
        self._spells = [None if each is None else next(places) for each in spells]

    def planes(self) -> Floats:
        """As columns: those on which a rate stays the same, and those on which two rates cross."""
        pairs = set()
        for first in range(0, len(self._spells), 3):
            own = [each for each in self._spells[first : first + 3] if each is not None]
            pairs |= set(combinations(np.unique(np.concatenate(own)).tolist(), 2))
        one, other = np.array(sorted(pairs), dtype=int).reshape(-1, 2).T
        failures = [each for each in self._spells[2::3] if each is not None]
        order = np.concatenate([*failures, _outermost(self.columns), range(self.columns.shape[1])])
        crossings = self.columns[:, one] - self.columns[:, other]
        return np.hstack([self.columns[:, list(dict.fromkeys(order.tolist()))], crossings])

    @np.errstate(invalid="ignore")
    def along(self, moves: Floats) -> Fall:
        """For moves of the life scale's coefficients, a row each."""
        heights = snapped(-moves @ self.columns)
        never = np.full(len(moves), -np.inf)
        every = [never if each is None else heights[:, each].max(axis=1) for each in self._spells]
        entry, seen, window = (np.array(every[part::3]).T for part in range(3))
        failed, late = self._failed > 0, seen.clip(0)
        if self._tampered:
            start, end = np.where(self._plain > 0, seen, -np.inf), window
        else:
            bounded = np.isfinite(self.sides.right)
            start = np.maximum(seen, entry if bounded else entry.clip(max=0))
            end, late = np.maximum(start, window), (late - bounded * entry.clip(0)).clip(0)
        even = np.ptp(heights, axis=1, keepdims=True) < TINY
        timed = failed & (window <= start + TINY) & (even | (self._plain > 0))
        timed |= failed & even & np.isfinite(seen)
        lag, early = (np.where(failed, snapped(x).clip(0), 0) for x in (end - window, -end))
        return Fall(self._counts, lag, early, late, timed @ self._counts, self.sides)


def met(course: Course, group: int, start: float, end: float) -> Floats | None:
    """The design columns of the extreme stresses between two times, or at one. None at time 0."""
    if not end:
        return None
    history, relation = course.history, course.structure.relation
    at = history.find(group, np.array([min(start * (1 + 1e-13), end), end]))
    first, last = at.segment
    turns = 0 if at.periods is None else at.periods[1] - at.periods[0]
    left, entered = np.arange(first, last), np.arange(first + 1, last + 1)
    if turns:
        whole = np.arange(history.groups.first[group], history.groups.last[group])
        left = whole[(turns > 1) | (whole >= first) | (whole < last)]
        entered = whole[(turns > 1) | (whole > first) | (whole <= last)]
    if relation is None or history.flat:
        columns = course.design.matrix[:, np.append(left, last)]
    else:
        ends = history.stresses(at.segment, at.since.clip(0))
        stresses = np.hstack([ends, history.high[:, left], history.low[:, entered]])
        columns = relation.design(stresses).matrix
    if relation and (len(columns) == 2 or columns.shape[1] > _MOST_COLUMNS):
        columns = columns[:, _outermost(columns)]
    return columns


def rays(planes: Floats, related: bool) -> Floats:
    """Both directions of each line in which these planes, given by their normals, meet.

    The first planes count most, if there are too many to try all.
    """
    size = planes.shape[1]
    if size == 1:
        return np.array([[1.0], [-1.0]])
    planes = planes[np.abs(planes).max(axis=1) > TINY]
    if related:
        planes = _distinct(planes)
        count = max(
            n for n in range(min(len(planes), 6_000) + 1) if comb(n, size - 1) <= _MOST_RAYS
        )
        chosen = planes[np.array(list(combinations(range(count), size - 1)))]
        _, sizes, axes = np.linalg.svd(chosen)
        lines = axes[sizes[:, -1] > TINY, -1]
    elif 3**size <= _MOST_RAYS:
        lines = np.array(list(product((0.0, 1.0, -1.0), repeat=size))[1:])
    else:  # each life alone, and all lives up to or from one step
        lines = np.vstack(
            [np.eye(size), np.tri(size), np.tri(size).T, np.abs(planes[size:]) > TINY]
        )
    lines = snapped(_distinct(lines))
    return np.vstack([lines, -lines])


def snapped(values: Floats) -> Floats:
    return np.where(np.abs(values) < TINY, 0.0, values)


def _distinct(rows: Floats) -> Floats:
    """Each direction once, in order, with a largest entry of 1."""
    largest = np.abs(rows).round(9).argmax(axis=1)
    rows = rows / rows[np.arange(len(rows)), largest, None]
    return rows[np.sort(np.unique(rows.round(11) + 0.0, axis=0, return_index=True)[1])]


def _outermost(columns: Floats) -> Floats:
    """The columns that are farthest out in some of many directions."""
    slopes = len(columns) - 1
    angles = np.arange(1, 1 + _MOST_COLUMNS * (slopes > 1))[:, None] * np.sqrt(
        np.arange(slopes) + 2
    )
    directions, found = np.vstack([np.eye(slopes), np.cos(7 * angles)]), [0] * (not slopes)
    for direction in directions:
        heights = direction @ columns[1:]
        found += [heights.argmin(), heights.argmax()]
    return np.unique(found)


def _kinds(structure: Structure, group: int, sample: Sample) -> list[list[float]]:
    """Rows of (entered, after, time, failed, count), with alike units as one."""
    history, failed = structure.history, sample.failed
    after = np.minimum(sample.after, sample.times - failed * structure.family.discrete)
    times = np.array([sample.entered, after, sample.times])
    keys: list[Floats | Flags] = [failed, *(times[:2] > 0), times[0] < times[1]]
    if history.flat and history.period is None:
        keys += [*history.find(group, times).segment]
        keys += [*history.find(group, np.minimum(times[:2] * (1 + 1e-13), times[2])).segment]
    else:
        # The earliest and latest of each sort stand for themselves, and the rest in bins.
        sorts = np.unique([*keys, after < sample.times], axis=1, return_inverse=True)[1].ravel()
        bins = np.zeros(sorts.size)
        for sort in np.unique(sorts):
            own = np.flatnonzero(sorts == sort)
            own = own[np.argsort(sample.times[own])]
            bins[own] = np.ceil(np.linspace(0, _MOST_ROWS, own.size) * (1 - TINY))
            bins[own[-1]] = _MOST_ROWS + 1
        keys = [sorts, bins]
    code = np.zeros(failed.size, dtype=np.int64)
    for key in keys:
        code = code * (int(np.ptp(key.astype(int))) + 1) + (key.astype(int) - int(key.min()))
    _, first, kind = np.unique(code, return_index=True, return_inverse=True)
    table = np.vstack([times[:, first], failed[first], np.bincount(kind, sample.counts)])
    found: list[list[float]] = table.T.tolist()
    return found
