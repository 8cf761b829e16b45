"""The course of an average test, for many sets of change times at once."""

import numpy as np

from ..data.checks import Floats
from .damage import Exposure
from .scheme import Scheme


class Spans:
    """A scheme cut at every change, inspection and withdrawal, with a row for each case.

    A case is a point of `exposure`, or a row of `changes` in place of the plan's own change
    times, or both. A stop at a set failure is left to the caller.

    `entry` and `exit` are each step's first and last standard age. The rest have a column for
    each span: its `step`, its `length`, the standard `age` at its end, the cumulative hazard
    `reached` at its start and its `gain` in it, and the expected number of units `working` at
    its start and `failed` in it. `inspected` says whether it ends in an inspection.
    """

    @np.errstate(all="ignore")
    def __init__(self, scheme: Scheme, exposure: Exposure, changes: Floats | None = None) -> None:
        plan, end = scheme.plan, scheme.cuts[-1]
        self.scheme, self.family = scheme, exposure.family
        changes = np.minimum(plan.starts[None, 1:] if changes is None else changes, end)
        rows = max(len(changes), len(exposure.rate))
        self._row = np.arange(rows)[:, None]
        starts, self.rate, self.form, self.entry = np.zeros((4, rows, plan.steps))
        starts[:, 1:], self.rate[:], self.form[:] = changes, exposure.rate, exposure.form
        self.exit = np.diff(starts, append=end) * self.rate
        for step in range(1, plan.steps):
            age = self.exit[:, step - 1]
            if not self.family.scale_family:
                reached = self.family.cumulative_hazard(age, self.form[:, step - 1])
                age = self.family.age_at(reached, self.form[:, step])
            self.entry[:, step] = age
            self.exit[:, step] += age

        inspections = plan.inspection_times or ()
        marks = np.unique([*inspections, *(time for time, _ in scheme.withdrawals), end])
        times = np.hstack([starts[:, 1:], np.broadcast_to(marks, (rows, marks.size))])
        order = np.argsort(times, axis=1, kind="stable")
        ends, is_change = times[self._row, order], order < plan.steps - 1
        self.step = is_change.cumsum(axis=1) - is_change
        self.length = np.diff(ends, prepend=0)
        self.inspected = ~is_change & np.isin(ends, inspections)

        since = ends - self.of_step(starts)
        self.age = self.of_step(self.entry) + since * self.of_step(self.rate)
        by_end = self.family.cumulative_hazard(self.age, self.of_step(self.form))
        by_end = np.maximum.accumulate(np.fmin(by_end, 1e300), axis=1)
        self.reached, self.gain = before(by_end), np.diff(by_end, prepend=0)

        units = np.full(ends.shape, float(scheme.n))
        if scheme.withdrawals:
            # Taking one unit off is as if 1 / (its chance of lasting) fewer had been started.
            taken = np.where(is_change, 0, scheme.removals[np.searchsorted(scheme.cuts[1:], ends)])
            lost = taken * np.exp(np.minimum(by_end, 500))
            units = np.maximum(units - before(lost.cumsum(axis=1)), 0)
        self.working = units * np.exp(-self.reached)
        self.failed = self.working * -np.expm1(-self.gain)

    def of_step(self, values: Floats) -> Floats:
        """Values by case and step, given out to the spans."""
        return values[self._row, self.step]

    def by_step(self, values: Floats) -> Floats:
        """Values by case and span, added up for each step."""
        cells = self._row * self.rate.shape[1] + self.step
        return np.bincount(cells.ravel(), values.ravel(), self.rate.size).reshape(self.rate.shape)


def before(values: Floats) -> Floats:
    """For each column the one before it, and 0 for the first."""
    return np.concatenate([np.zeros_like(values[:, :1]), values[:, :-1]], axis=1)
