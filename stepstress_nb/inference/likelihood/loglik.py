"""The log-likelihood of a batch of samples, with its analytic gradient and Hessian.

Constants that count the orderings of the units are left out.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...data.checks import Floats, Ints
from ...models.damage import Exposure
from ...models.families import Exponential
from ...models.families.base import Terms
from ...models.jet import Jet, chain
from ...models.observations import Batch, Events
from ...models.structure import Structure
from .steps import Steps, log_scales

# Working through the units in slices of this many keeps every temporary array in the cache.
_SLICE = 6000


class Curve(NamedTuple):
    """A function near one point for each sample. The sample axis leads."""

    value: Floats
    gradient: Floats
    hessian: Floats


@dataclass(frozen=True)
class Totals:
    """Failures and time on test by sample and step: all that matters if units do not age."""

    failures: Floats
    time: Floats

    def take(self, rows: Ints) -> "Totals":
        return Totals(self.failures[rows], self.time[rows])

    def terms(self, structure: Structure, points: Floats, group: int) -> list[Jet]:
        assert isinstance(structure.family, Exponential)
        scale = log_scales(structure, points, group)
        return [scale.apply(*structure.family.total_terms(scale.value, self.failures, self.time))]


class _Slice(NamedTuple):
    cells: Ints
    sizes: Ints
    starts: Ints
    since: Floats
    weight: Floats | None


@dataclass(frozen=True)
class Units:
    """Every unit's own time."""

    batch: Batch

    def take(self, rows: Ints) -> "Units":
        return Units(self.batch.take(rows))

    def terms(self, structure: Structure, points: Floats, group: int) -> list[Jet]:
        steps, family = Steps(structure, points, group), structure.family
        sums = np.zeros((10, steps.scale.value.size))
        _add(sums, self._survivors, steps.exposure, family.survivor_terms)
        if self.batch.plan.inspection_times:
            return [_by_step(sums, steps, 0.0), self._between_inspections(steps)]
        _add(sums, self._failures, steps.exposure, family.failure_terms)
        return [_by_step(sums, steps, self._failed)]

    def _between_inspections(self, steps: Steps) -> Jet:
        """count * log(S(previous inspection) - S(this one))."""
        plan, found = self.batch.plan, self._found
        times = np.array(plan.inspection_times)
        step = plan._step_of(times)
        after = steps.log_sf(step, times - plan.starts[step])
        before = Jet(*(np.insert(part[..., :-1], 0, 0.0, axis=-1) for part in after))
        drop = before.value - after.value
        odds = 1 / np.expm1(drop)
        bend = odds * (1 + odds)
        value = before.value + np.log(-np.expm1(-drop))
        each = chain([before, after], value, [1 + odds, -odds], [[-bend, bend], [bend, -bend]])
        return Jet(*(np.where(found > 0, found * part, 0.0) for part in each))

    @cached_property
    def _failed(self) -> Floats:
        return self.batch.failures.total(self.batch.failures.count)

    @cached_property
    def _found(self) -> Floats:
        events, times = self.batch.failures, np.array(self.batch.plan.inspection_times)
        found = np.zeros((len(events.sizes), times.size))
        np.add.at(found, (events.row, np.searchsorted(times, events.time)), events.count)
        return found

    @cached_property
    def _failures(self) -> list[_Slice]:
        return self._slices(self.batch.failures)

    @cached_property
    def _survivors(self) -> list[_Slice]:
        return self._slices(self.batch.survivors)

    def _slices(self, events: Events) -> list[_Slice]:
        plan, sizes = self.batch.plan, events.sizes.ravel()
        ends, slices = sizes.cumsum(), []
        for first in range(0, events.time.size, _SLICE):
            inside = np.minimum(ends, first + _SLICE) - np.maximum(ends - sizes, first)
            cells = np.flatnonzero(inside > 0)
            inside, part = inside[cells], slice(first, first + _SLICE)
            since = events.time[part] - plan.starts[cells % plan.steps].repeat(inside)
            count = None if (events.count[part] == 1).all() else events.count[part]
            slices.append(_Slice(cells, inside, inside.cumsum() - inside, since, count))
        return slices


def _add(
    sums: Floats, slices: list[_Slice], exposure: Exposure, terms: Callable[[Floats, Floats], Terms]
) -> None:
    """Sum the units' terms by sample and step, also weighted by the share of age that is new."""
    state = np.array([exposure.entry, exposure.rate, exposure.form]).reshape(3, -1)
    for cells, sizes, starts, since, count in slices:
        entry, rate, form = state[:, cells].repeat(sizes, axis=1)
        gained = since * rate
        age = entry + gained
        new = gained / age
        t = terms(age, form)
        bent = (t.aa - t.a) * new
        each = np.array([*t, t.a * new, t.af * new, bent, bent * new])
        if count is not None:
            each *= count
        sums[:, cells] += np.add.reduceat(each, starts, axis=1)


def _by_step(sums: Floats, steps: Steps, failed: Floats | float) -> Jet:
    """Log age moves by 1 - new with the log entry age, and by -new with the log scale."""
    value, a, aa, f, af, ff, a_new, af_new, bent, bent_new = sums.reshape(
        10, *steps.scale.value.shape
    )
    entry_scale, entry_form = bent_new - bent, af - af_new
    second = [
        [aa - a_new - bent + entry_scale, entry_scale, entry_form],
        [entry_scale, bent_new + a_new, -af_new],
        [entry_form, -af_new, ff],
    ]
    inputs = [steps.entry, steps.scale, steps.form]
    return chain(
        inputs, value - failed * steps.scale.value, [a - a_new, -a_new - failed, f], second
    )


@dataclass(frozen=True)
class Likelihood:
    structure: Structure
    groups: tuple[Totals | Units, ...]

    @classmethod
    def of(cls, structure: Structure, batches: Sequence[Batch]) -> "Likelihood":
        def group(batch: Batch) -> Totals | Units:
            if isinstance(structure.family, Exponential) and not batch.plan.inspection_times:
                return Totals(*batch.totals())
            return Units(batch)

        return cls(structure, tuple(map(group, batches)))

    def take(self, rows: Ints) -> "Likelihood":
        return Likelihood(self.structure, tuple(group.take(rows) for group in self.groups))

    def __call__(self, points: Floats) -> Curve:
        """Far-off points give values that are not finite, which callers take as a bad step."""
        total: list[Floats] = []
        with np.errstate(all="ignore"):
            for number, group in enumerate(self.groups):
                for jet in group.terms(self.structure, points, number):
                    sums = [part @ np.ones(part.shape[-1]) for part in jet]
                    total = [a + b for a, b in zip(total, sums, strict=True)] if total else sums
        return Curve(total[0], total[1].T, total[2].T)
