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
    """What keeps the exact distribution from applying, or None if it applies."""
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
    return scheme.complication
