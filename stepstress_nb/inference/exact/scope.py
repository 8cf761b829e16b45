"""Where the exact distribution applies."""

from ...models.families import Exponential
from ...models.scheme import Experiment
from ...models.structure import Structure
from ...models.target import Target

MOST_UNITS = 1_000_000
LONGEST_STEP = 1_000_000_000


def why_not_exact(
    structure: Structure, experiment: Experiment, target: Target | None = None
) -> str | None:
    """What keeps the papers' exact theory from applying, or None if it applies.

    That theory is for a fixed end. It gives the laws of the counts, Approach II's information
    and exact coverage, and where it applies the exact interval is the default one.
    """
    return _why_not_simple(structure, experiment, target) or experiment.schemes[0].complication


def why_no_exact_limits(
    structure: Structure, experiment: Experiment, target: Target | None = None
) -> str | None:
    """The same for the exact interval, which also covers a stop at a set failure."""
    if found := _why_not_simple(structure, experiment, target):
        return found
    (scheme,) = experiment.schemes
    plan = scheme.plan
    if not plan.stop_at_failure or scheme.watched_as or scheme.withdrawals or plan.inspection_times:
        return scheme.complication
    if structure.family.discrete:
        return "a stop at a set failure in whole cycles"
    return "a stop at a set failure together with an end time" if plan.end_time else plan._motion


def _why_not_simple(
    structure: Structure, experiment: Experiment, target: Target | None
) -> str | None:
    family = structure.family
    if not isinstance(family, Exponential):
        return f"the {family.name} family"
    if not structure.free:
        return "a relation or a known ratio between the steps"
    if structure.parameters.fixed:
        return "known values"
    if len(experiment) > 1:
        return "several groups"
    (scheme,) = experiment.schemes
    if scheme.plan.steps > 2:
        return "more than two steps"
    if scheme.n > MOST_UNITS:
        return f"more than {MOST_UNITS:,} units"
    if family.discrete and any(LONGEST_STEP < x < float("inf") for x in scheme.plan.lengths):
        return f"steps of more than {LONGEST_STEP:,} cycles"
    if target and target.condition is None:
        return f"a quantity that is not of one step alone ({target.label})"
    return None
