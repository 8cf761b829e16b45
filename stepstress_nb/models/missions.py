"""Life along a history of stress: its quantiles and its mean."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..data.checks import Floats, Ints
from ..data.history import Times
from .damage import Damage
from .quadrature import gauss
from .structure import Course

# About how many floats one array holds while many points are worked on.
_CHUNK = 1_000_000
# The mean integrates over this many periods, fewer if they make too many pieces, and then takes
# the pattern's average.
_PERIODS, _MOST_PIECES = 32, 1_000
# Cutting at these cumulative hazards makes the survival curve smooth within each piece.
_HAZARDS = np.concatenate([np.geomspace(1e-9, 0.5, 22), np.linspace(1, 7, 9), [9, 12, 16, 22, 30]])
# The tail is integrated over further cumulative hazard, in panels between these.
_TAIL_EDGES = np.append(0, np.geomspace(1e-9, 600, 40))


def along(
    course: Course, points: Floats, work: Callable[[Damage, slice], Floats], cost: int = 0
) -> Floats:
    """One value for each point, whatever the leading axes. `work` also gets the chunk's rows."""
    flat = points.reshape(int(np.prod(points.shape[:-1])), -1)
    rows, found = max(1, _CHUNK // (course.cost + cost)), np.empty(len(flat))
    with np.errstate(all="ignore"):
        for first in range(0, len(flat), rows):
            chunk = slice(first, first + rows)
            found[chunk] = work(course.damage(flat[chunk]), chunk).ravel()
    return found.reshape(points.shape[:-1])


@dataclass(frozen=True)
class LogQuantile:
    """The log of the time at which the cumulative hazard reaches `hazard`.

    It has a kink wherever that time crosses a change, and under a duty cycle it ripples, so its
    own derivatives mislead. But it exceeds log t just when the age at t is short of the age that
    has this hazard, and that is smooth. Near a point with the quantile t, the core is therefore

        log t + elasticity * log(age with this hazard / age at t).
    """

    course: Course
    hazard: float
    time: Floats | None = None
    #: The derivative of log time by log age. Under a duty cycle it is that of the average, 1.
    elasticity: Floats | None = None

    def __call__(self, points: Floats) -> Floats:
        if self.time is None:
            wanted = np.array([[self.hazard]])
            return along(self.course, points, lambda damage, _: np.log(damage.time_at(wanted)))
        times = np.broadcast_to(self.time, points.shape[:-1]).reshape(-1, 1)
        spare = along(self.course, points, lambda damage, rows: self._spare(damage, times[rows]))
        return np.log(self.time) + self.elasticity * spare

    def near(self, points: Floats) -> "LogQuantile":
        time = np.exp(replace(self, time=None)(points))

        def elasticity(damage: Damage, rows: slice) -> Floats:
            ages, family = damage.ages(time[rows, None]), damage.family
            age = family.age_at(ages.cumulative_hazard(), ages.form)
            return age * family.hazard(age, ages.form) / (time[rows, None] * ages.hazard())

        stretch = along(self.course, points, elasticity)
        repeats = time > (self.course.plans[0].period or np.inf)
        return replace(self, time=time, elasticity=np.where(repeats, 1.0, stretch))

    def through(self, values: Floats) -> "LogQuantile":
        return replace(self, time=np.exp(values), elasticity=np.ones(values.shape))

    def take(self, rows: Ints) -> "LogQuantile":
        assert self.time is not None and self.elasticity is not None
        return replace(self, time=self.time[rows], elasticity=self.elasticity[rows])

    def _spare(self, damage: Damage, times: Floats) -> Floats:
        ages, family = damage.ages(times), damage.family
        age = ages.age
        if damage.carried is not None:
            age = family.age_at(ages.cumulative_hazard(), ages.form)
        return np.log(family.age_at(np.full(age.shape, self.hazard), ages.form) / age)


def log_mean(course: Course, points: Floats) -> Floats:
    """The log of the integral of the survival function."""
    if course.structure.family.discrete:
        return along(course, points, lambda damage, _: np.log(_mean_cycles(damage)))
    marks, period = course.history.start, course.plans[0].period
    if period:
        periods = np.arange(np.clip(_MOST_PIECES // marks.size, 8, _PERIODS))
        marks = np.append(periods[:, None] * period + marks[:-1], periods.size * period)
    if marks.size > _MOST_PIECES:  # a long log: the age is smooth enough between these
        marks = marks[np.linspace(0, marks.size - 1, _MOST_PIECES).round().astype(int)]

    def mean(damage: Damage, _: slice) -> Floats:
        head = _integral(damage, marks)
        return np.log(head + (_later_periods if period else _last_stress)(damage, marks[-1]))

    return along(course, points, mean, cost=100 * (marks.size + _HAZARDS.size))


def _integral(damage: Damage, marks: Floats) -> Floats:
    """Of the survival function, from 0 to the last mark."""
    cuts = np.fmin(damage.time_at(_HAZARDS[None]), marks[-1])
    cuts = np.sort(np.hstack([cuts, np.tile(marks, (len(cuts), 1))]))
    shares, weights = (part.ravel() for part in gauss(8))
    widths = np.diff(cuts)[..., None]
    times = (cuts[:, :-1, None] + widths * shares).reshape(len(cuts), -1)
    survival = np.exp(-damage.cumulative_hazard(times))
    return np.vecdot(survival, (widths * weights).reshape(times.shape))


def _last_stress(damage: Damage, start: float) -> Floats:
    """The same integral from the start of the last segment on."""
    last = np.array([[damage.groups.size - 1]])
    ages = damage.ages_at(Times(last, np.zeros((1, 1))))
    later = _beyond(damage, ages.age, ages.form) * np.exp(ages.log_scale - ages.cumulative_hazard())
    return np.where(np.isnan(later), _endless(damage, ages.form), later)[:, 0]


def _later_periods(damage: Damage, start: float) -> Floats:
    """The same integral over all periods from `start` on, by Euler and Maclaurin's formula.

    With D the age gained in a period P, e the age at a random time of the first period, and
    a = (periods so far - 1/2) D + E(e), it is

        P / D * (integral of S0 from a on + density of age at a * (Var(e) / 2 - D^2 / 24)).
    """
    history, family = damage.history, damage.family
    period, each = history.start[-1], damage.ages(history.start[-1:]).age
    shares, weights = (part[:, 0] for part in gauss(4 if history.start.size < 10**4 else 1))
    times = (history.start + shares * history.length).ravel()
    weights, ages = (weights * history.length).ravel() / period, damage.ages(times).age
    middle = (ages @ weights)[:, None]
    spread = ((ages - middle) ** 2 @ weights)[:, None] / 2 - each**2 / 24
    age = (start / period - 0.5) * each + middle
    left = np.exp(-family.cumulative_hazard(age, damage.form))
    later = left * (_beyond(damage, age, damage.form) + family.hazard(age, damage.form) * spread)
    return np.where(left > 0, period / each * later, _endless(damage, damage.form))[:, 0]


def _endless(damage: Damage, form: Floats) -> Floats:
    """What is left where no unit is: nothing, unless the family's mean is infinite."""
    return np.where(np.isinf(damage.family.log_mean(np.zeros(form.shape), form)), np.inf, 0.0)


def _beyond(damage: Damage, age: Floats, form: Floats) -> Floats:
    """The mean further standard age of a unit that has reached `age`."""
    family, (shares, weights) = damage.family, (part[:, 0] for part in gauss(8))
    more = (_TAIL_EDGES[:-1] + shares * np.diff(_TAIL_EDGES)).ravel()
    weights = (weights * np.diff(_TAIL_EDGES)).ravel() * np.exp(-more)

    def further(age: Floats, reached: Floats) -> Floats:
        gained = family.age_at(reached + more, form) - age
        return (np.where(np.isfinite(gained), gained, 0) @ weights)[:, None]

    # A tail can be too heavy for the rule. What it misses of the whole mean, it misses here too.
    whole, reached = np.exp(family.log_mean(0 * age, form)), family.cumulative_hazard(age, form)
    missed = whole - further(0 * age, 0 * age)
    return further(age, reached) + np.where(missed < 1e-9 * whole, 0, missed * np.exp(reached))


def _mean_cycles(damage: Damage) -> Floats:
    """The sum of a geometric survival function, which is a geometric series in each segment."""
    rate, history = damage.rate[0], damage.history
    reached = damage.cumulative_hazard(history.start)
    cycles = np.exp(-reached) / -np.expm1(-rate)
    within = (cycles * -np.expm1(-rate * history.length)).sum(axis=1)
    return within + cycles[:, -1] if history.period is None else within / -np.expm1(-reached[:, -1])
