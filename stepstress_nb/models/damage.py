"""Cumulative exposure: at a change, a unit carries on from the age with the same hazard sum."""

import numpy as np

from ..data.checks import Floats
from ..data.plan import Plan
from .structure import Design, Structure


class Exposure:
    """The life distribution on one plan, for a batch of points.

    `rate`, `form` and `entry` (the standard age on entering the step) have a row for each point
    and a column for each step. The last step goes on for ever, and time is continuous here.
    """

    def __init__(self, structure: Structure, points: Floats, plan: Plan, design: Design) -> None:
        self.family = family = structure.family
        self.plan = plan
        self.log_scale = structure.log_scales(points, design)
        self.rate = np.exp(-self.log_scale)
        self.form = structure.forms(points, self.log_scale) + np.zeros_like(self.rate)
        self.entry = np.zeros_like(self.rate)
        for step, length in enumerate(plan.lengths[:-1]):
            age = self.entry[:, step] + length * self.rate[:, step]
            if not family.scale_family:
                reached = family.cumulative_hazard(age, self.form[:, step])
                age = family.age_at(reached, self.form[:, step + 1])
            self.entry[:, step + 1] = age

    @classmethod
    def of_group(cls, structure: Structure, points: Floats, group: int = 0) -> "Exposure":
        return cls(structure, points, structure.plans[group], structure.designs[group])

    def ages(self, times: Floats) -> tuple[Floats, Floats]:
        """The standard age and the form at each of a list of times."""
        step = self.plan._step_of(times)
        since = times - self.plan.starts[step]
        return self.entry[:, step] + since * self.rate[:, step], self.form[:, step]

    def cumulative_hazard(self, times: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return self.family.cumulative_hazard(*self.ages(times))

    def time_at(self, cumulative_hazard: Floats) -> Floats:
        """The inverse, for an array with a row for each point."""
        at_changes = self.cumulative_hazard(self.plan.starts[1:])
        step = (cumulative_hazard[:, :, None] > at_changes[:, None, :]).sum(axis=2)
        row = np.arange(len(step))[:, None]
        with np.errstate(all="ignore"):
            age = self.family.age_at(cumulative_hazard, self.form[row, step])
            return self.plan.starts[step] + (age - self.entry[row, step]) / self.rate[row, step]
