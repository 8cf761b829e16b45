"""Ways into and out of the conjugate priors: a weak default, and what a pair (a, b) says."""

from dataclasses import replace

import numpy as np

from ...data.checks import Floats
from ...data.errors import DataError
from ...data.sample import Sample
from .conjugate import BetaLaw
from .posterior import Posterior, law_of, posterior


def require_posterior(post: object) -> Posterior:
    if not isinstance(post, Posterior):
        raise DataError(
            f"A posterior is needed here, not {type(post).__name__}. "
            "Make one with posterior(sample, family, prior=...)."
        )
    return post


def typical_times(sample: Sample) -> Floats:
    """Each step's time on test, or that of the whole test for a step that no unit reached."""
    time = sample.time_on_test
    return np.where(time > 0, time, time.sum())


def flat_prior(sample: Sample, family: str) -> list[tuple[float, float]]:
    """A prior that is flat in p, or all but flat in the failure rate, in any time unit.

    The posterior mean life is then the maximum-likelihood estimate, or very near it.
    """
    if law_of(family) is BetaLaw:
        return [(1.0, 1.0)] * sample.plan.steps
    return [(1.0, float(f"{time / 1000:.1g}")) for time in typical_times(sample)]


def guess_of(family: str, a: float, b: float) -> tuple[float, float]:
    """The inverse of `prior_from_mean`. The mean needs a > 1 to be finite, and the sd a > 2."""
    mean, variance = law_of(family)(a, b).of_mean_life()
    return float(mean), float(np.sqrt(variance))


def prior_alone(post: Posterior) -> Posterior:
    """What was believed before the test."""
    return replace(post, _laws=post._priors)


def data_alone(post: Posterior) -> Posterior:
    """What the test says under a flat prior, which shows where the likelihood lies."""
    family = post._structure.family.name
    weakest = min(flat_prior(post.samples[0], family))
    return posterior(post.samples, family, prior=weakest)
