"""Run again a test whose units entered, or were inspected, at times of their own.

The data show only part of how each unit was watched. The rest is filled in by the rules in
docs/methods.md. They never depend on the unit's new life, so the likelihood holds for a resample.
"""

from typing import NamedTuple

import numpy as np

from ..data.checks import Floats, Ints
from ..data.ragged import Ragged
from ..data.sample import Sample
from .damage import Damage
from .observations import Listed, Rows
from .scheme import Experiment

# The cumulative hazard of leaving at a time when every unit left. No random number is as large.
_CERTAIN = 1000.0


class Routines(NamedTuple):
    """For each unit: it is inspected at `look` and every `spacing` from there; 0 is all the time.

    Its `patience` is the cumulative hazard of leaving that it is known to have outlasted, and is
    NaN if it leaves at `time`.
    """

    entered: Floats
    time: Floats
    look: Floats
    spacing: Floats
    patience: Floats


class Watcher:
    """The groups of an experiment that are followed unit by unit."""

    def __init__(self, experiment: Experiment) -> None:
        self._experiment = experiment
        samples = {j: s.watched_as for j, s in enumerate(experiment.schemes) if s.watched_as}
        laws = [_leaving(sample) for sample in samples.values()]
        routines = [_routines(s, *law) for s, law in zip(samples.values(), laws, strict=True)]
        self._units = Routines(*map(np.concatenate, zip(*routines, strict=True)))
        self._law = np.repeat(np.arange(len(laws)), [sample.n for sample in samples.values()])
        self._group: Ints = np.array(list(samples))[self._law]
        self._exits = Ragged(np.array([times.size for times, _ in laws]))
        self._exit_times, self._exit_hazards = map(np.concatenate, zip(*laws, strict=True))

    def draw(self, damage: Damage, rng: np.random.Generator) -> tuple[Listed, Listed, Listed]:
        """The exact failures, those found in intervals, and the working units with the entries."""
        units, group = self._units, self._group
        shape = len(damage.coefficients), group.size
        reached = damage.cumulative_hazard(units.entered, group)
        life = damage.time_at(reached + rng.exponential(size=shape), group)
        life = np.maximum(life, np.nextafter(units.entered, np.inf))
        life = np.ceil(life) if damage.family.discrete else life

        lasts = np.nan_to_num(units.patience) + rng.exponential(size=shape)
        drawn = self._exit_times[self._exits.search(self._exit_hazards, self._law, lasts)]
        leaves = np.where(np.isnan(units.patience), units.time, drawn)

        with np.errstate(all="ignore"):
            turns = np.ceil((life - units.look) / units.spacing)
            after, time = (units.look + units.spacing * (turns - back) for back in (1, 0))
        after, time = (np.where(units.spacing > 0, each, life) for each in (after, time))
        if (together := self._experiment.inspected[group]).any():
            after[:, together], time[:, together] = self._experiment.inspections_around(
                group[together], life[:, together]
            )
        failed = life <= leaves
        after, time = np.maximum(after, units.entered), np.minimum(time, leaves)
        # Rounding can leave a sliver between an inspection and the time of leaving.
        found = failed & (after < time * (1 - 1e-12))

        def listed(wanted: np.ndarray, after: Floats, time: Floats, count: float = 1) -> Listed:
            row, unit = np.nonzero(wanted)
            counts = np.full(row.size, float(count))
            return Listed(row, Rows(group[unit], after[wanted], time[wanted], counts))

        entered = np.broadcast_to(units.entered, shape)
        working = [listed(~failed, leaves, leaves), listed(entered > 0, entered, entered, -1)]
        return listed(failed & ~found, time, time), listed(found, after, time), Listed.join(working)


def _leaving(sample: Sample) -> tuple[Floats, Floats]:
    """When working units left, then the end, and the cumulative hazard of leaving before each."""
    working = ~sample.failed
    times, index = np.unique(sample.times[working], return_inverse=True)
    left = np.bincount(index, sample.counts[working], times.size)
    # A unit that failed at the very time when others left had no chance to leave then.
    gone = np.append(0, sample.counts.cumsum())[sample.times.searchsorted(times, "right")] - left
    order = np.argsort(sample.entered)
    joined = sample.counts[order].cumsum()[sample.entered[order].searchsorted(times, "right") - 1]
    with np.errstate(divide="ignore"):
        hazards = np.minimum(-np.log1p(-left / (joined - gone)), _CERTAIN)
    return np.append(times, sample.plan._end), np.append(0, hazards.cumsum())


def _routines(sample: Sample, exits: Floats, hazards: Floats) -> Routines:
    failed, after, time, entered = (
        np.repeat(column, sample.counts)
        for column in (sample.failed, sample.after, sample.times, sample.entered)
    )
    if failed.any() and (after == entered)[failed].all() and not sample.plan.inspection_times:
        return Routines(entered, time, time, time - entered, np.full(time.size, np.nan))
    like = np.arange(time.size)
    if failed.any():
        spread = (np.arange((~failed).sum()) + 0.5) / max((~failed).sum(), 1)
        like[~failed] = like[failed][(spread * failed.sum()).astype(np.intp)]
    patience = np.where(failed, hazards[exits.searchsorted(time)], np.nan)
    return Routines(entered, time, time[like], (time - after)[like], patience)
