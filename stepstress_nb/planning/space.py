"""The change times that a plan may have, in terms that do not depend on the unit of time."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit, logit

from ..data.checks import Floats
from ..data.errors import DataError
from ..models.model import Model
from .guesses import require_steps

#: A step this short, next to its life and to the test, is as good as left out.
TOKEN = 1e-6
#: Coordinates beyond this are at the end of their range.
REACH = 30.0
_MOST_STEPS = 20


class Space:
    """Each step lasts at least a token time, and at most until only a token share is left."""

    def __init__(self, guesses: Sequence[Model]) -> None:
        plan = guesses[0].plan
        require_steps(plan)
        if not 2 <= plan.steps <= _MOST_STEPS:
            raise DataError(
                f"Change times can be chosen for 2 to {_MOST_STEPS} steps, and this plan has "
                f"{plan.steps}. Give the guess such a plan, with model.replace(plan)."
            )
        self.size, self.end = plan.steps - 1, plan.ends[-1]
        self.whole = any(guess._structure.family.discrete for guess in guesses)
        self.inspections = np.array(plan.inspection_times or ())
        early, typical, late = np.stack([landmarks(guess) for guess in guesses], axis=1)
        self.typical = typical[0]
        self.least = TOKEN * np.minimum(typical.min(axis=0), self.end)
        self.least[0] = max(min(self.least[0], early[:, 0].min()), 1e-100 * self.least[0])
        self.most = late.max(axis=0)
        if self.whole:
            self.least, self.most = np.ones(plan.steps), np.ceil(self.most) + 1
        # How much time the steps after each change need.
        self._after = self.least[::-1].cumsum()[-2::-1]

    def tidy(self, changes: Floats, *, rounded: bool = True) -> Floats:
        """Move rows of change times just enough that every step has its least length."""
        return self._spaced(np.round(changes) if self.whole and rounded else changes, self.least)

    def with_moments(self, changes: Floats) -> Floats:
        """Give each step of no length a moment, even in whole cycles, so that it can be judged."""
        return self._spaced(changes, self.least * (TOKEN if self.whole else 1))

    def changes(self, coordinates: Floats) -> Floats:
        """Each coordinate is the log odds of the share that its step takes of the room left."""
        changes, start = np.empty(coordinates.shape), np.zeros(len(coordinates))
        for step, column in enumerate(coordinates.T):
            start = start + self.least[step] + self._room(step, start) * expit(column)
            changes[:, step] = start
        return self.tidy(changes, rounded=False)

    def coordinates(self, changes: Floats) -> Floats:
        """The inverse of `changes`, for one row."""
        starts = np.append(0, changes[:-1])
        rooms = [self._room(step, start) for step, start in enumerate(starts)]
        shares = (changes - starts - self.least[:-1]) / np.maximum(rooms, 1e-300)
        return np.clip(logit(np.clip(shares, 0, 1)), -REACH, REACH)

    def scatter(self, count: int, rng: np.random.Generator) -> Floats:
        """Plans of all kinds: steps near their own life, steps that share the test evenly, and
        steps of any order of size."""
        changes, start = np.empty((count, self.size)), np.zeros(count)
        for step in range(self.size):
            room, kind = self._room(step, start), rng.random(count)
            near_life = self.typical[step] * rng.exponential(size=count) ** rng.random(count)
            near_life *= rng.random(count) ** (kind < 0.25)
            even = room * rng.beta(1, self.size - step, count)
            wide = room * expit(rng.uniform(-14, 14, count))
            length = np.where((kind < 0.5) & (near_life < room), near_life, even)
            start = start + self.least[step] + np.where(kind < 0.8, length, wide)
            changes[:, step] = start
        return self.tidy(changes)

    def vary(self, plans: Floats, rng: np.random.Generator) -> Floats:
        """Shift a run of changes in each plan: a little, or so that one comes at an inspection,
        or early enough before one for the next step to leave some units to find."""
        count, rows = len(plans), np.arange(len(plans))
        first, lead, last = np.sort(rng.integers(self.size, size=(3, count)), axis=0)
        alone = rng.random(count) < 0.4
        first, last = np.where(alone, lead, first), np.where(alone, lead, last)
        early = self.typical[lead + 1] * rng.exponential(size=count) * (rng.random(count) < 0.5)
        far = rng.choice(self.inspections, count) - early - plans[rows, lead]
        near = self.typical[lead + rng.integers(2, size=count)] * rng.normal(size=count)
        shift = np.where(rng.random(count) < 0.5, far, near * 10 ** rng.uniform(-2, 0, count))
        moving = (first[:, None] <= np.arange(self.size)) & (np.arange(self.size) <= last[:, None])
        return self.tidy(np.sort(plans + moving * shift[:, None]))

    def between(self, changes: Floats, first: int, last: int) -> tuple[float, float]:
        """Where change `first` can go, if those up to `last` move with it and the rest stay."""
        start = changes[first - 1] if first else 0.0
        after = changes[last + 1] if last + 1 < self.size else self.end
        high = after - self.least[last + 1] - (changes[last] - changes[first])
        low = start + self.least[first]
        return low, max(low, min(high, start + self.most[first]))

    def _spaced(self, changes: Floats, least: Floats) -> Floats:
        changes, edge = np.array(changes), np.zeros(len(changes))
        for step, column in enumerate(changes.T):
            edge = np.maximum(column, edge + np.maximum(least[step], self._grain(edge)))
            column[:] = edge
        if np.isfinite(self.end):
            edge = np.full(len(changes), self.end)
            for step, column in reversed(list(enumerate(changes.T))):
                edge = np.minimum(column, edge - np.maximum(least[step + 1], self._grain(edge)))
                column[:] = edge
        return changes

    def _room(self, step: int, start: Floats) -> Floats:
        if self.most[: step + 1].sum() + self._after[step] <= self.end:
            return self.most[step] - self.least[step] + 0 * start
        return np.maximum(self.end - self._after[step] - self.least[step] - start, 0)

    def _grain(self, time: Floats) -> Floats:
        """A length that a float can still tell apart at this time."""
        return np.floor(1e-14 * time) if self.whole else 1e-14 * time


def landmarks(guess: Model) -> Floats:
    """For new units at each step's stress: when the first fail, a typical life, and the last."""
    require_steps(guess.plan)
    damage = guess._damage
    hazards = np.array([[TOKEN], [1], [-np.log(TOKEN)]]) + 0 * damage.rate[0]
    with np.errstate(all="ignore"):
        times = damage.family.age_at(hazards, damage.form) / damage.rate[0]
    if not ((times[1] > 1e-100) & (times[1] < 1e100)).all():
        raise DataError(
            f"The guessed {guess.family} lives are too long or too short to plan for. Check the "
            "parameters: model.value(mean_life(step=1)) shows what they imply."
        )
    return np.minimum(times, 1e30 * times[1])
