"""Damage rules: how a life distribution carries on when the stress changes.

Along a history, every rule gives the survival function in one form,

    log S(t) = log S0(age, form) + carried,     age = entry + integral of rate over the segment,

where S0 is the family's, rate is one over the life scale, and `entry` and `carried` belong to
the segment that holds t. The likelihood, the information and the simulation all work from this.

Arrays have the axes (point, segment) or (point, time), after any for coefficients and nodes.
Second derivatives are only ever wanted as weighted sums, and are computed as such.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..data.checks import Floats, Ints
from ..data.history import Times
from ..data.ragged import gather, scatter
from .families import Family
from .families.base import Terms
from .quadrature import Path
from .relations import Design


class Places(NamedTuple):
    """Times on a path, with all that does not depend on the parameters."""

    at: Times
    #: At the times themselves.
    design: Design
    #: On a sloping path, the rule for the integral since the segment began.
    partial: tuple[Design, Floats] | None

    @classmethod
    def of(cls, path: Path, at: Times) -> "Places":
        partial = path.partial(at.segment, at.since) if path.relation else None
        return cls(at, path.design_at(at.segment, at.since), partial)


class Damage:
    """A family along a path, for a batch of coefficients. Time is continuous here."""

    name: str
    meaning: str
    #: Whether a scale family may follow ramps and repeating patterns.
    follows_any_history = False

    def __init__(self, family: Family, path: Path, coefficients: Floats) -> None:
        self.family, self.path, self.coefficients = family, path, coefficients
        self.history, self.groups = path.history, path.history.groups
        matrix, offset = path.design
        self.width, self.size = len(matrix), coefficients.shape[1]
        #: By node, point and segment.
        self.log_scale = coefficients[:, : self.width] @ matrix[:, :, 0].swapaxes(0, 1)
        self.log_scale += offset
        self.rate = np.negative(self.log_scale)
        np.exp(self.rate, out=self.rate)  # in place, since a long log's arrays outgrow the cache
        if family.shape_name:
            self.form = np.exp(family.shape_power * coefficients[:, -1:])
        else:
            self.form = np.ones((1, 1)) if family.scale_family else self.rate[0]
        self.entry: Floats | None = None
        self.carried: Floats | None = None
        if self.groups.longest > 1:
            self._join()

    def ages(self, times: Floats, group: Ints | int = 0) -> "Ages":
        """`times` is one list for all points, or has a row for each."""
        return self.ages_at(self.history.find(group, np.atleast_2d(times)))

    def ages_at(self, at: Times) -> "Ages":
        return Ages(self, Places.of(self.path, at))

    @np.errstate(all="ignore")
    def cumulative_hazard(self, times: Floats, group: Ints | int = 0) -> Floats:
        return np.where(times == np.inf, np.inf, self.ages(times, group).cumulative_hazard())

    @np.errstate(all="ignore")
    def time_at(self, cumulative_hazard: Floats, group: Ints | int = 0) -> Floats:
        """The inverse of `cumulative_hazard`."""
        times = self.history.times(self.find(cumulative_hazard, group))
        return np.where(cumulative_hazard == np.inf, np.inf, times)

    def find(self, cumulative_hazard: Floats, group: Ints | int = 0) -> Times:
        """Where each cumulative hazard is reached."""
        wanted = cumulative_hazard + np.zeros((len(self.coefficients), 1))
        every = np.arange(self.groups.size)[None]
        reached = self.ages_at(Times(every, np.zeros(every.shape))).cumulative_hazard()
        segment = self.groups.search(reached, group, wanted)
        if self.carried is not None:
            wanted += gather(self.carried, segment)
        age = self.family.age_at(wanted, self.form_in(segment))
        if self.entry is not None:
            age = age - gather(self.entry, segment)
        return Times(segment, age / gather(self.rate[0], segment) - self.lead(segment))

    def form_in(self, segment: Ints) -> Floats:
        return self.form if self.family.scale_family else gather(self.form, segment)

    def lead(self, segment: Ints) -> Floats | float:
        """Time before a segment began that counts as time at its stress."""
        return 0.0

    def bend(self, on_entry: Floats, on_carried: Floats) -> Floats:
        """The sum over segments of these weights times the Hessians of `entry` and `carried`."""
        raise NotImplementedError

    @cached_property
    def entry_gradient(self) -> Floats:
        raise NotImplementedError

    @cached_property
    def carried_gradient(self) -> Floats:
        raise NotImplementedError

    def _join(self) -> None:
        """Set `entry` or `carried`."""
        raise NotImplementedError

    def _sides(self, segment: Ints) -> tuple["Ages", "Ages"]:
        """Just before and just after the changes at which these segments start."""
        before = Times(segment[None] - 1, self.history.length[None, segment - 1])
        return self.ages_at(before), self.ages_at(Times(segment[None], 0 * before.since))

    @cached_property
    def _changes(self) -> Ints:
        return np.flatnonzero(self.groups.position)

    @cached_property
    def _joints(self) -> tuple["Ages", "Ages"]:
        return self._sides(self._changes)

    def _jump_bend(self, weights: Floats) -> Floats:
        """Of the jump in log S0 at each change, were every `entry` linear in the coefficients."""
        before, after = (
            side.derivatives(Terms(*(np.array(side.survivor_terms) * weights)))[1]
            for side in self._joints
        )
        return before - after


class CumulativeExposure(Damage):
    """In a scale family, age is the integral of the rate from the start of the test."""

    name = "cumulative-exposure"
    meaning = "a unit carries the damage done so far into the next stress"
    follows_any_history = True

    def _join(self) -> None:
        self._gains = self.path.weights * self.rate
        self.entry = self.groups.before(_over_nodes(self._gains))

    @cached_property
    def entry_gradient(self) -> Floats:
        pulls = np.einsum("qbs,pqs->pbs", self._gains, self.path.design.matrix[:, :, 0])
        return -self.groups.before(pulls)

    def bend(self, on_entry: Floats, on_carried: Floats) -> Floats:
        weights, matrix = self.groups.after(on_entry) * self._gains, self.path.design.matrix
        bend = np.zeros((len(on_entry), self.size, self.size))
        for node, each in enumerate(weights):  # a long log has no room for all nodes at once
            bend[:, : self.width, : self.width] += squares(each, matrix[:, node])
        return bend

    def find(self, cumulative_hazard: Floats, group: Ints | int = 0) -> Times:
        age = self.family.age_at(cumulative_hazard + np.zeros((len(self.rate[0]), 1)), self.form)
        entry, periods = np.zeros(self.rate[0].shape) if self.entry is None else self.entry, None
        if self.history.period is not None:
            each = gather(entry, np.atleast_2d(self.groups.last[group]))
            periods = np.maximum(np.ceil(age / each) - 1, 0)
            periods = np.where(np.isfinite(self.history.period[group]), periods, 0)
            age = np.where(periods > 0, np.clip(age - periods * each, 0, each), age)
        segment = self.groups.search(entry, group, age)
        gained = age - gather(entry, segment)
        since = gained / gather(self.rate[0], segment)
        if self.path.relation:
            since = np.where(self.history.length[segment] > 0, self._solve(segment, gained), since)
        return Times(segment, since, periods)

    def _solve(self, segment: Ints, gained: Floats) -> Floats:
        """The time in a sloping segment by which so much age is gained, by Newton's method."""
        length = self.history.length[segment]
        share = np.nan_to_num(gained / gather(_over_nodes(self._gains), segment)).clip(0, 1)
        # Start as if the log of the rate were straight.
        rise = gather(self.log_scale[0] - self.log_scale[-1], segment).clip(-30, 30)
        since = length * np.where(rise == 0, share, np.log1p(share * np.expm1(rise)) / rise)
        for _ in range(30):
            ages = self.ages_at(Times(segment, since))
            move = np.nan_to_num((gained - ages.gained) * np.exp(ages.log_scale))
            moved = np.clip(since + move, since / 4, length)
            since, close = moved, np.abs(moved - since) <= 1e-8 * since
            if close.all():
                break
        return since


class EquivalentAge(Damage):
    """Cumulative exposure for a family whose curve changes with its scale.

    At each change, a unit carries on from the age that has the same cumulative hazard.
    """

    name, meaning = CumulativeExposure.name, CumulativeExposure.meaning

    def _join(self) -> None:
        self.entry = entry = np.zeros(self.form.shape)
        for new in self._columns:
            age = entry[:, new - 1] + self.history.length[new - 1] * self.rate[0][:, new - 1]
            reached = self.family.cumulative_hazard(age, self.form[:, new - 1])
            entry[:, new] = self.family.age_at(reached, self.form[:, new])

    @cached_property
    def _columns(self) -> list[Ints]:
        return list(self.groups.columns())[1:]

    @cached_property
    def _passed_on(self) -> Floats:
        """The derivative of each segment's entry age by that of the one before."""
        before, after = (side.survivor_terms.a / side.age for side in self._joints)
        passed = np.zeros(self.form.shape)
        passed[:, self._changes] = before / after
        return passed

    @cached_property
    def entry_gradient(self) -> Floats:
        """By implicit differentiation: log S0 is the same on both sides of a change."""
        before, after = self._joints
        left, right = before.survivor_terms, after.survivor_terms
        by_scale = (left.f + left.a * before.gained / before.age) * before.places.design.matrix
        gradient = np.zeros((self.width, *self.form.shape))
        moved = right.f * after.places.design.matrix - by_scale
        gradient[:, :, self._changes] = moved * (after.age / right.a)
        for new in self._columns[1:]:
            gradient[:, :, new] += self._passed_on[:, new] * gradient[:, :, new - 1]
        return gradient

    def bend(self, on_entry: Floats, on_carried: Floats) -> Floats:
        """The jump in log S0 is always 0, and so is its Hessian, which gives that of `entry`."""
        for new in self._columns[:0:-1]:
            on_entry[:, new - 1] += self._passed_on[:, new] * on_entry[:, new]
        after = self._joints[1]
        return self._jump_bend(on_entry[:, self._changes] * after.age / after.survivor_terms.a)


class TamperedRate(Damage):
    """The hazard is that of the present stress's distribution at the time since the test began."""

    name = "tampered-rate"
    meaning = "a unit's failure rate depends only on the present stress and its time on test"

    def lead(self, segment: Ints) -> Floats:
        return self.history.start[segment]

    def _join(self) -> None:
        before, after = self._joints
        self.carried = self._summed(before.survivor_terms.value - after.survivor_terms.value)

    @cached_property
    def carried_gradient(self) -> Floats:
        before, after = (side.gradient(side.survivor_terms) for side in self._joints)
        return self._summed(before - after)

    def bend(self, on_entry: Floats, on_carried: Floats) -> Floats:
        return self._jump_bend((self.groups.after(on_carried) + on_carried)[:, self._changes])

    def _summed(self, jumps: Floats) -> Floats:
        each = np.zeros((*jumps.shape[:-1], self.groups.size))
        each[..., self._changes] = jumps
        return self.groups.before(each) + each


DAMAGE_RULES = {rule.name: rule for rule in (CumulativeExposure, TamperedRate)}


class Ages:
    """The standard age and the form at a list of places, for each point of a Damage."""

    def __init__(self, damage: Damage, places: Places) -> None:
        self.damage, self.places, self.family = damage, places, damage.family
        segment, since, _ = places.at
        if places.partial:
            nodes, weights = places.partial
            self._matrix, self._gains = nodes.matrix, weights * np.exp(-self._log_scales(nodes))
            self.gained, self.form = self._gains.sum(axis=0), damage.form
        else:
            rate = gather(damage.rate[0], segment)
            self.gained = (since + damage.lead(segment)) * rate
            self._matrix, self._gains = places.design.matrix[:, None], self.gained[None]
            self.form = damage.form if self.family.scale_family else rate
        self.age = self.gained if damage.entry is None else self.gained + self._entry(damage.entry)

    @cached_property
    def log_scale(self) -> Floats:
        if self.places.partial:
            return self._log_scales(self.places.design)
        return gather(self.damage.log_scale[0], self.places.at.segment)

    @property
    def carried(self) -> Floats | float:
        carried = self.damage.carried
        return 0.0 if carried is None else gather(carried, self.places.at.segment)

    @cached_property
    def survivor_terms(self) -> Terms:
        return self.family.survivor_terms(self.age, self.form)

    def cumulative_hazard(self) -> Floats:
        return self.family.cumulative_hazard(self.age, self.form) - self.carried

    def log_cumulative_hazard(self) -> Floats:
        if self.damage.carried is None:
            return self.family.log_cumulative_hazard(self.age, self.form)
        return np.log(self.cumulative_hazard())

    def hazard(self) -> Floats:
        return self.family.hazard(self.age, self.form) * np.exp(-self.log_scale)

    @cached_property
    def slope(self) -> Floats:
        """The gradient of the log of the age, by the coefficients of the life scale."""
        pull = _over_nodes(self._gains * self._matrix)
        if self.damage.entry is None:
            return pull / -self.age
        return (self._entry(self.damage.entry_gradient) - pull) / self.age

    def gradient(self, terms: Terms) -> Floats:
        """Of a function of the age and the form, by every coefficient."""
        gradient = terms.a * self.slope
        if self.family.shape_name:
            return np.concatenate([gradient, self.family.shape_power * terms.f[None]])
        if self.family.scale_family:
            return gradient
        return gradient - terms.f * self.places.design.matrix

    def log_sf_gradient(self, terms: Terms) -> Floats:
        """`terms` are the family's at these ages."""
        if self.damage.carried is None:
            return self.gradient(terms)
        return self.gradient(terms) + gather(self.damage.carried_gradient, self.places.at.segment)

    def derivatives(self, terms: Terms) -> tuple[Floats, Floats]:
        """The gradient and Hessian of the terms' sum, short of the bend of `entry`."""
        slope, family, width = self.slope, self.family, self.damage.width
        gradient = np.empty((len(self.age), self.damage.size))
        hessian = np.empty((*gradient.shape, self.damage.size))
        gradient[:, :width] = totals(terms.a, slope)
        inner, own = squares(terms.aa - terms.a, slope), terms.a / self.age * self._gains
        if family.shape_name:
            gradient[:, -1] = family.shape_power * terms.f.sum(axis=1)
            hessian[:, -1, :-1] = hessian[:, :-1, -1] = family.shape_power * totals(terms.af, slope)
            hessian[:, -1, -1] = terms.ff.sum(axis=1)
        elif not family.scale_family:  # the log of the form is minus the log scale
            matrix = self.places.design.matrix
            gradient -= totals(terms.f, matrix)
            cross = squares(terms.af, slope, matrix)
            inner, own = inner - cross - cross.swapaxes(1, 2), own + terms.ff
        hessian[:, :width, :width] = inner + _over_nodes(squares(own, self._matrix), axis=0)
        return gradient, hessian

    def weigh_entry(self, on_entry: Floats, terms: Terms) -> None:
        """Add up, by segment, the derivative of the terms by its entry age."""
        at, weights = self.places.at, terms.a / self.age
        scatter(on_entry, at.segment, weights)
        if at.periods is not None:
            scatter(on_entry, self.damage.history.closing(at), weights * at.periods)

    def _entry(self, values: Floats) -> Floats:
        """A whole period adds the entry age of the group's closing segment."""
        at = self.places.at
        own = gather(values, at.segment)
        if at.periods is None:
            return own
        return own + at.periods * gather(values, self.damage.history.closing(at))

    def _log_scales(self, design: Design) -> Floats:
        coefficients = self.damage.coefficients[:, : self.damage.width]
        return np.einsum("p...br,bp->...br", design.matrix, coefficients) + design.offset


def _over_nodes(values: Floats, axis: int = -3) -> Floats:
    return values.squeeze(axis) if values.shape[axis] == 1 else values.sum(axis=axis)


def totals(weights: Floats, vectors: Floats) -> Floats:
    """For each point, the weighted sum of vectors that lie along the first axis."""
    return np.vecdot(vectors, weights).T


def squares(weights: Floats, vectors: Floats, others: Floats | None = None) -> Floats:
    """The same for their outer products, with themselves or with `others`."""
    left, right = weights * vectors, vectors if others is None else others
    inner = range(1, left.ndim - 1)
    return left.transpose(*inner, 0, -1) @ right.transpose(*inner, -1, 0)
