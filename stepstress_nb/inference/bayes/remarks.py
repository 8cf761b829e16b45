"""What a user must be told along with a posterior's numbers."""

from collections.abc import Iterator

import numpy as np

from ...data.display import format_number
from ...models.structure import Structure
from .joint import JointPrior
from .sampler import Draws

POOR = "The sampler did poorly"
# With fewer effective draws, the chance outside a 95% bound is uncertain by a fifth of itself.
_TOO_FEW = 400
# Ages overflow when the log of a life scale passes 709.
_NEAR_OVERFLOW = 500
# A quantity whose normal score keeps this much of its prior's spread has learnt next to nothing.
_UNMOVED = 0.9
# A slope's core is half the log of the acceleration across the test. This is a factor of 10,000.
_HARDLY_LIMITED = 4.6


def on_sampling(structure: Structure, draws: Draws, aim: int) -> Iterator[str]:
    if draws.effective < max(_TOO_FEW, aim / 10):
        yield (
            f"{POOR}: its draws are worth only {draws.effective:,.0f} independent ones, so the "
            "limits are rough and may be too narrow. Raise draws=, narrow the vaguest prior, or "
            "fix a parameter."
        )
    sizes = np.abs(structure.parameters.coefficients(draws.points)).sum(axis=1)
    if draws.weights[sizes > _NEAR_OVERFLOW].sum() > 2e-3:
        yield (
            f"{POOR}: the posterior reaches lives too long or too short for a float, and is cut "
            "off there, so the limits are too narrow. Narrow the vaguest prior."
        )


def on_model(structure: Structure) -> Iterator[str]:
    family, fixed = structure.family, structure.parameters.fixed
    if not family.scale_family:
        yield (
            f"{family.name.capitalize()} is not a scale family, so the posterior depends on the "
            "time unit."
        )
    if fixed:
        values = ", ".join(f"{name} = {format_number(value)}" for name, value in fixed.items())
        yield f"Taken as known: {values}. The limits allow for no error in that."
    yield from structure.doubts


def on_learning(prior: JointPrior, draws: Draws) -> Iterator[str]:
    """Where the data have added little."""
    structure, points, unmoved = prior.structure, draws.evenly(1000), []
    slopes = structure.names[1 : len(structure.stress_names) + 1] if structure.relation else []
    for each in prior.each:
        if each.distribution:
            with np.errstate(all="ignore"):
                scores = each.distribution.score(each.target.smooth(points))
            if scores.std() > _UNMOVED and abs(scores.mean()) < 0.5:
                unmoved.append(each.target.label)
        elif each.quantity in slopes:
            # With an interaction, this is the slope in the middle of the other stress's range.
            column = points[:, structure.parameters.free.index(str(each.quantity))]
            low, high = np.quantile(column, [0.025, 0.975])
            if low < 0 < high or high - low > _HARDLY_LIMITED:
                yield (
                    f"The acceleration is not established: the 95% interval of {each.quantity} "
                    f"{'holds 0' if low < 0 < high else 'is very wide'}, so life at other stresses "
                    "is hardly known. Give it a prior."
                )
    if unmoved:
        yield (
            f"The data say little about {' and '.join(unmoved)}, so the result rests on what the "
            "prior says. Try other priors that you could defend."
        )
