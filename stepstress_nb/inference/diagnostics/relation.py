"""The likelihood-ratio test of a life-stress relation against a separate life at each stress."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import chdtrc

from ...data.errors import DataError
from ...data.sample import Sample
from ...data.wording import counted, number
from ...models.observations import Observations
from ...models.scheme import Experiment
from ...models.structure import Structure
from ..likelihood.batch_fit import Estimates, estimate
from ..results import HypothesisTest

# The Hessian of a fit with no relation takes lives² × rows operations, and lives × rows floats.
_MOST_OPERATIONS, _MOST_FLOATS = 5e8, 5e6


def rejection(test: HypothesisTest | None, subject: str) -> list[str]:
    """The warning that goes with a test that rejects at the 5% level."""
    if not test or test.pvalue > 0.05:
        return []
    return [
        f"The data speak against {subject} (p = {number(test.pvalue, 2)}), so the estimates and "
        "their limits may mislead."
    ]


class RelationCheck:
    """Of one fit. Each part is worked out when it is first needed."""

    def __init__(self, samples: Sequence[Sample], estimates: Estimates) -> None:
        self._samples, self._estimates, self._structure = samples, estimates, estimates.structure

    @cached_property
    def test(self) -> HypothesisTest | None:
        """None if there is no relation, or it cannot be checked."""
        relation = self._structure.relation
        if not relation or self.why_not:
            return None
        assert not isinstance(self.separate_lives, str)
        gain = self.separate_lives[1].loglik[0] - self._estimates.loglik[0]
        statistic, fixed = max(2 * float(gain), 0.0), self._structure.parameters.fixed
        known = " with its known values" if set(relation.names) & set(fixed) else ""
        return HypothesisTest(
            statistic,
            float(chdtrc(self._freedom, statistic)),
            f"Likelihood-ratio test of the {relation.name} relation{known} against a separate "
            "life at each step",
            ("It checks the relation within the tested stresses only.",),
        )

    @property
    def warnings(self) -> list[str]:
        return rejection(self.test, "the life-stress relation")

    @cached_property
    def why_not(self) -> str:
        """Why the relation cannot be checked, or "" if it can or there is none."""
        structure = self._structure
        if not structure.relation:
            return ""
        failures, why = sum(each.counts @ each.failed for each in self._samples), ""
        if structure.history.flat and self._freedom < 1:
            why = (
                "it cannot be checked, since it fits exactly the "
                f"{counted(len(self._failing), 'stress')} at which units failed"
            )
        elif isinstance(self.separate_lives, str):
            why = self.separate_lives
        # With d degrees of freedom and r failures, the statistic is too large by about d² / 2r.
        # Over many stresses that passes a quarter of its standard deviation, and true relations
        # would fail.
        elif self._freedom**2 / (2 * failures) > max((2 * self._freedom) ** 0.5 / 4, 1):
            why = "there are too few failures at each stress"
        return why and f"The {structure.relation.name} relation is not tested: {why}."

    @cached_property
    def separate_lives(self) -> tuple[tuple[Sample, ...], Estimates] | str:
        """The same model with a life of its own at each stress that saw a failure, or why not.

        Where no unit failed from some step to the end of a group's test, that life would be
        infinite, and would add nothing to the likelihood. So those steps are left out.
        """
        structure = self._structure
        if not structure.relation or not structure.history.flat:
            return "a stress that moves has no life of its own to compare it with"
        lives = structure.conditions
        rows = structure.history.start.size + sum(each.times.size for each in self._samples)
        if lives > 20 and (lives**2 * rows > _MOST_OPERATIONS or lives * rows > _MOST_FLOATS):
            return f"a separate life at each of {lives:,} stresses would take too long to fit"
        family, fixed = structure.family, structure.parameters.fixed
        options: Any = {"damage": structure.rule.name}
        options["fixed"] = {name: fixed[name] for name in fixed if name == family.shape_name}
        try:
            cut = (_until_last_failing(each, self._failing) for each in self._samples)
            if samples := tuple(filter(None, cut)):
                free = Structure(family.name, [each.plan for each in samples], **options)
                found = estimate(free, Experiment(samples), Observations.of(samples))
                if found.exists[0]:
                    return samples, found
        except DataError:
            pass
        return "that needs a separate life at each step to compare it with, and so more failures"

    @cached_property
    def _failing(self) -> set[Any]:
        return {
            each.plan._stress_in(step)
            for each in self._samples
            for step in each.failures.nonzero()[0].tolist()
        }

    @cached_property
    def _freedom(self) -> int:
        """The stresses that can speak against the relation, less its parameters.

        One with no failure can do so only if the fit expects a failure there.
        """
        expected: dict[Any, float] = defaultdict(float)
        damage = self._structure.damage(self._estimates.points)
        for group, each in enumerate(self._samples):
            plan, steps = each.plan, range(_steps_reached(each))
            if empty := [j for j in steps if plan._stress_in(j) not in self._failing]:
                at_exit = damage.cumulative_hazard(each.times, group)[0]
                edges = damage.cumulative_hazard(np.append(plan.starts, np.inf), group)[0]
            for step in empty:
                gained = at_exit.clip(edges[step], edges[step + 1]) - edges[step]
                expected[plan._stress_in(step)] += np.inf if plan.period else each.counts @ gained
        telling = len(self._failing) + sum(int(each >= 1) for each in expected.values())
        return telling - self._structure.parameters.scales


def _until_last_failing(sample: Sample, failing: set[Any]) -> Sample | None:
    plan = sample.plan
    kept = [step for step in range(_steps_reached(sample)) if plan._stress_in(step) in failing]
    if not kept or plan.period or kept[-1] + 1 == plan.steps:
        return sample if kept else None
    end = float(plan.ends[kept[-1]])
    if plan.inspection_times and end not in plan.inspection_times:
        # No unit failed later, so each was working then too.
        sample = sample._with(plan=plan.replace(inspection_times=None), after=sample.after)
    return sample.censor_at(end)


def _steps_reached(sample: Sample) -> int:
    plan = sample.plan
    return plan.steps if plan.period else int(plan._step_of(sample.times[-1])) + 1
