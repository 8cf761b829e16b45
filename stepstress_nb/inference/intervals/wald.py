"""Limits from the normal approximation: the estimate, plus or minus so many standard errors."""

from dataclasses import dataclass, replace

import numpy as np

from ...models.scheme import Experiment
from ...models.structure import Structure
from ...models.target import Target
from .base import Limits, Method, Pair, Tails, link_and_error, normal_deviates


@dataclass(frozen=True)
class UsesInformation(Method):
    #: Takes the expected information in place of the observed.
    expected: bool = False

    def obstacle(
        self, structure: Structure, experiment: Experiment, target: Target | None = None
    ) -> str | None:
        for scheme in experiment.schemes if self.expected else ():
            if scheme.watched_as:
                return (
                    f"The expected information does not cover {scheme.complication}. "
                    'Use method="wald-log" or "profile".'
                )
        return None


class Wald(UsesInformation):
    group = "wald"

    def limits(self, shared: Limits, number: int, tails: Tails) -> Pair:
        target, points = shared.targets[number], shared.estimates.points
        link, error = link_and_error(target, points, shared.covariance(self.expected))
        low, high = target.unlink(link) + normal_deviates(tails)[:, None] * (
            target.stretch(link) * error
        )
        return low, high


class WaldOnLink(UsesInformation):
    """On the log scale, or the logit scale for a probability."""

    group = "wald"

    def limits(self, shared: Limits, number: int, tails: Tails) -> Pair:
        target, points = shared.targets[number], shared.estimates.points
        link, error = link_and_error(target, points, shared.covariance(self.expected))
        low, high = target.unlink(link + normal_deviates(tails)[:, None] * error)
        return low, high


class WaldOnPaper(WaldOnLink):
    """A reliability R on the scale of the family's probability paper, and the rest on the link.

    That scale is log(-log R) for Weibull and exponential lives, the probit for lognormal ones and
    the logit for loglogistic ones.
    """

    def limits(self, shared: Limits, number: int, tails: Tails) -> Pair:
        target, fits = shared.targets[number], shared.estimates
        if not target.survival or target.least == 1:
            return super().limits(shared, number, tails)
        family, logit = fits.structure.family, target.link
        paper = replace(target, link=lambda core: family.z_at(np.logaddexp(0, -logit(core))))
        z, error = link_and_error(paper, fits.points, fits.covariance)
        low, high = family.survival_at(z - normal_deviates(tails)[:, None] * error)
        return low, high
