"""The course of an average test of one group, for many points or sets of change times at once."""

import numpy as np

from ..data.checks import Floats
from ..data.errors import DataError
from ..data.ragged import gather
from .damage import Damage
from .quadrature import Path
from .relations import Design
from .scheme import Scheme

# A repeating pattern is followed through every change, and a log at no more than this many times.
_MOST_CHANGES, _LOG_CUTS = 20_000, 1_000
# With no end time, nothing is left to see beyond this cumulative hazard.
_SPENT = 30.0


class Spans:
    """A scheme cut at every change, inspection and withdrawal, with a row for each case.

    A case is a point of `damage`, or for one point a row of `changes` in place of the plan's own
    change times. A stop at a set failure is left to the caller.

    The arrays have a column for each span: its `step`, its `end` and `length`, the cumulative
    hazard `reached` at its start and its `gain` in it, and the expected number of units `working`
    at its start and `failed` in it. `inspected` says whether it ends in an inspection.
    """

    @np.errstate(all="ignore")
    def __init__(
        self, scheme: Scheme, damage: Damage, changes: Floats | None = None, group: int = 0
    ) -> None:
        if scheme.watched_as:
            raise DataError(
                f'The expected information does not cover {scheme.complication}. Use "wald" or '
                '"wald-log", which take the observed information, or "profile".'
            )
        plan, end = scheme.plan, scheme.cuts[-1]
        self.scheme, self.family, self._first = scheme, damage.family, group
        self._cases = len(damage.coefficients if changes is None else changes)
        if changes is None:
            changes = _changes(scheme, damage, group)[None]
        else:
            damage = _on_changes(damage, np.minimum(changes, end))
        self.damage, self._groups = damage, len(changes)

        inspections = plan.inspection_times or ()
        marks = np.unique([*inspections, *(time for time, _ in scheme.withdrawals), end])
        times = np.hstack([np.minimum(changes, end), np.tile(marks, (len(changes), 1))])
        order = np.argsort(times, axis=1, kind="stable") + np.zeros((self._cases, 1), dtype=int)
        self.end, is_change = gather(times, order), order < changes.shape[1]
        self.step = (
            plan._step_of(np.nan_to_num(self.end)) if plan._motion else before(is_change.cumsum(1))
        )
        self.length = np.diff(self.end, prepend=0)
        self.inspected = ~is_change & np.isin(self.end, inspections)

        by_end = damage.cumulative_hazard(*self.spread(self.end)).reshape(self.end.shape)
        by_end = np.maximum.accumulate(np.fmin(by_end, 1e300), axis=1)
        self.reached, self.gain = before(by_end), np.diff(by_end, prepend=0)

        units = np.full(self.end.shape, float(scheme.n))
        if scheme.withdrawals:
            # Taking one unit off is as if 1 / (its chance of lasting) fewer had been started.
            taken = scheme.removals[np.searchsorted(scheme.cuts[1:], self.end)]
            lost = np.where(is_change, 0, taken) * np.exp(np.minimum(by_end, 500))
            units = np.maximum(units - before(lost.cumsum(axis=1)), 0)
        self.working = units * np.exp(-self.reached)
        self.failed = self.working * -np.expm1(-self.gain)

    def spread(self, values: Floats) -> tuple[Floats, Floats]:
        """Values by case as `damage` takes them, a row for each point, and the group of each."""
        rows = values.reshape(len(self.damage.coefficients), -1)
        return rows, self._first + np.arange(self._groups).repeat(rows.shape[1] // self._groups)

    @property
    def segment(self) -> Floats:
        """Of each span of a flat path, laid out as by `spread`."""
        step, group = self.spread(self.step)
        return self.damage.groups.first[group] + step

    @property
    def rate(self) -> Floats:
        """In each span of a flat path."""
        return gather(self.damage.rate[0], self.segment).reshape(self.step.shape)

    def by_step(self, values: Floats) -> Floats:
        """Values by case and span, added up for each step."""
        shape = self._cases, self.scheme.plan.steps
        cells = np.arange(shape[0])[:, None] * shape[1] + self.step
        return np.bincount(cells.ravel(), values.ravel(), shape[0] * shape[1]).reshape(shape)


def before(values: Floats) -> Floats:
    """For each column the one before it, and 0 for the first."""
    return np.concatenate([np.zeros_like(values[:, :1]), values[:, :-1]], axis=1)


def _on_changes(damage: Damage, changes: Floats) -> Damage:
    history, (matrix, offset) = damage.history.with_changes(changes), damage.path.design
    design = Design(matrix[:, 0, 0, history.step], offset[0, 0, history.step])
    return type(damage)(damage.family, Path.flat(history, design), damage.coefficients)


def _changes(scheme: Scheme, damage: Damage, group: int) -> Floats:
    """The times at which the stress jumps or bends."""
    plan, log = scheme.plan, scheme.plan._log
    if not (plan.period or log):
        return plan.starts[1:] if plan._stepped else plan.ends[np.isfinite(plan.ends)]
    horizon = min(scheme.cuts[-1], damage.time_at(np.array([[_SPENT]]), group).max())
    within = log.times[1:] if log else plan.ends
    periods = np.ceil(horizon / plan.period) if plan.period else 1
    if log and periods * within.size > _LOG_CUTS:
        # Uneven cuts cannot fall into step with a cycle in the log.
        return horizon * np.sort(np.arange(1, _LOG_CUTS) * (5**0.5 - 1) / 2 % 1)
    if periods * within.size > _MOST_CHANGES:
        raise DataError(
            f"Expected failures and information follow a repeating pattern through at most "
            f"{_MOST_CHANGES:,} changes, and this test has {periods * within.size:,.0f}. Use "
            'simulation_study, or for an interval "wald" or "profile".'
        )
    return (np.arange(periods)[:, None] * (plan.period or 0) + within).ravel()
