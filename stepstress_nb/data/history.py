"""The stress that every group went through, as one list of straight segments."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from .checks import Floats, Ints
from .plan import Plan, fold
from .ragged import Ragged
from .stresses import Ramp


class Times(NamedTuple):
    """Times as a `segment`, the time `since` it began, and whole `periods` before that."""

    segment: Ints
    since: Floats
    periods: Floats | None = None


@dataclass(frozen=True, eq=False)
class History:
    """What plans compile to. Each group's last segment is flat and goes on for ever.

    That segment's `length` counts as 0. In a pattern that repeats, it starts at the period and
    is never reached.
    """

    groups: Ragged
    start: Floats
    length: Floats
    #: The step of its plan that each segment belongs to, counted from 0.
    step: Ints
    #: The stresses at the segments' two ends, with a row for each stress.
    low: Floats
    high: Floats
    #: For each group, infinite if it does not repeat. None if no group does.
    period: Floats | None = None

    @classmethod
    def of(cls, plans: Sequence[Plan], names: Sequence[str]) -> "History":
        starts, steps, lows, highs = zip(*(_segments(plan, names) for plan in plans), strict=True)
        groups, start = Ragged(np.array(list(map(len, starts)))), _joined(starts)

        def by_stress(values: Sequence[Any]) -> Floats:
            rows = [_joined(each) for each in zip(*values, strict=True)]
            return np.array(rows).reshape(len(names), groups.size)

        low = by_stress(lows)
        high = low if all(plan._stepped for plan in plans) else by_stress(highs)
        periods = [plan.period or np.inf for plan in plans]
        period = np.array(periods) if min(periods) < np.inf else None
        return cls(groups, start, _lengths(groups, start), _joined(steps), low, high, period)

    @property
    def flat(self) -> bool:
        """Whether the stress is constant within every segment."""
        return self.low is self.high

    def outline(self) -> Floats:
        """The stresses at the ends and the middle of every segment."""
        if self.flat:
            return self.low
        return np.hstack([self.low, (self.low + self.high) / 2, self.high])

    def with_changes(self, changes: Floats) -> "History":
        """This history of one group's plain steps, as a group for each row of change times."""
        groups = Ragged(np.full(len(changes), self.groups.size))
        start = np.hstack([np.zeros((len(changes), 1)), changes]).ravel()
        step = groups.position
        stresses = self.low[:, step]
        return History(groups, start, _lengths(groups, start), step, stresses, stresses)

    def find(self, group: Ints | int, times: Floats) -> Times:
        """A time at the end of a segment belongs to it."""
        periods, phase = None, times
        if self.period is not None:
            repeats = np.isfinite(self.period[group])
            period = np.where(repeats, self.period[group], 1.0)
            periods, phase = fold(times, period)
            periods, phase = np.where(repeats, periods, 0), np.where(repeats, phase, times)
            times = times - periods * period
        segment = self.groups.search(self.start, group, phase)
        return Times(segment, times - self.start[segment], periods)

    def times(self, at: Times) -> Floats:
        """The inverse of `find`."""
        times = self.start[at.segment] + at.since
        return times if at.periods is None else times + at.periods * self.start[self.closing(at)]

    def closing(self, at: Times) -> Ints:
        """The last segment of each time's group."""
        return self.groups.last[self.groups.owner[at.segment]]

    def stresses(self, segment: Ints, since: Floats) -> Floats:
        """With a leading axis for the stresses. `since` may have leading axes of its own."""
        length = self.length[segment]
        share = since / np.where(length > 0, length, np.inf)
        index = np.expand_dims(segment, tuple(range(share.ndim - segment.ndim)))
        return _between(self.low[:, index], self.high[:, index], np.fmin(share, 1))

    def cut(
        self, pieces: Ints, shares: Callable[[Ints, Floats], Floats] = lambda _, even: even
    ) -> "History":
        """The same history with each segment in so many pieces.

        `shares` maps a segment and an even share of it to the share at which to cut.
        """
        if pieces.max() == 1:
            return self
        parts = Ragged(pieces)
        old, place, count = parts.owner, parts.position, pieces[parts.owner]
        begin = np.where(place == 0, 0.0, shares(old, place / count))
        end = np.where(place + 1 == count, 1.0, np.roll(begin, -1))
        low, high, length = self.low[:, old], self.high[:, old], self.length[old]
        return replace(
            self,
            groups=Ragged(np.add.reduceat(pieces, self.groups.first)),
            start=self.start[old] + begin * length,
            length=(end - begin) * length,
            step=self.step[old],
            low=_between(low, high, begin),
            high=_between(low, high, end),
        )


def _between(low: Floats, high: Floats, share: Floats) -> Floats:
    """This form keeps its digits next to a 0 at either end."""
    return low * (1 - share) + high * share


def _lengths(groups: Ragged, start: Floats) -> Floats:
    length = np.empty(start.size)
    length[:-1] = start[1:] - start[:-1]
    length[groups.last] = 0
    return length


def _joined(parts: Sequence[Any]) -> Floats:
    if any(isinstance(part, np.ndarray) for part in parts):
        return np.concatenate(parts)
    return np.array(list(chain.from_iterable(parts)))


def _segments(plan: Plan, names: Sequence[str]) -> tuple[Any, Any, Any, Any]:
    """The starts and steps of one plan's segments, and each stress at their two ends."""
    given: Any = plan._stresses
    starts, each = (0.0, *plan.change_times), [given[name] for name in names]
    if plan._stepped and not plan.period:
        return starts, range(len(starts)), each, each
    if log := plan._log:
        # Two readings at one time are a jump, and have no segment between them.
        kept = np.flatnonzero(np.diff(log.times, append=np.inf) > 0)
        following = np.minimum(kept + 1, log.times.size - 1)
        low, high = ([steps[0].values[at] for steps in each] for at in (kept, following))
        return log.times[kept], np.zeros(kept.size, dtype=np.int64), low, high
    low = [[s.start if isinstance(s, Ramp) else s for s in steps] for steps in each]
    high = [[s.end if isinstance(s, Ramp) else s for s in steps] for steps in each]
    if np.isinf(plan.ends[-1]):
        return starts, range(plan.steps), low, high
    low, high = (
        [[*own, ends[-1]] for own, ends in zip(side, high, strict=True)] for side in (low, high)
    )
    return (*starts, plan.ends[-1]), [*range(plan.steps), plan.steps - 1], low, high
