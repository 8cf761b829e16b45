"""Limits from the normal approximation: the estimate, plus or minus so many standard errors."""

from dataclasses import dataclass

from ...models.scheme import Experiment
from ...models.structure import Structure
from ...models.target import Target
from .base import Limits, Method, Pair, Tails, link_error, normal_deviates, standard_error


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
        error = standard_error(target, points, shared.covariance(self.expected))
        low, high = target.smooth(points) + normal_deviates(tails)[:, None] * error
        return low, high


class WaldOnLink(UsesInformation):
    """On the log scale, or the logit scale for a probability."""

    group = "wald"

    def limits(self, shared: Limits, number: int, tails: Tails) -> Pair:
        target, points = shared.targets[number], shared.estimates.points
        error = link_error(target, points, shared.covariance(self.expected))
        low, high = target.unlink(target.linked(points) + normal_deviates(tails)[:, None] * error)
        return low, high
