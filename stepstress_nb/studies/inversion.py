"""One simulated test from given uniform numbers, to show how simulation works."""

from numpy.typing import ArrayLike

from ..data import checks
from ..data.errors import DataError
from ..data.sample import Sample
from ..models.model import Model, require_model


def from_uniforms(model: Model, uniforms: ArrayLike) -> Sample:
    """The test in which each unit fails when the model's cdf reaches that unit's number."""
    plan, fractions = require_model(model).plan, checks.numbers(uniforms, "uniforms", positive=True)
    if plan.inspection_times or plan.stop_at_failure:
        raise DataError(
            "This shows tests that record exact times and stop at a fixed time, if at all. "
            "Remove inspection_times and stop_at_failure from the plan, or use Model.simulate."
        )
    checks.probability(fractions.max(initial=0.5), "Each uniform number")
    lives = model.ppf(fractions)
    return Sample(lives[lives <= plan._end], plan, n=lives.size, simulated=True)
