"""Limits that invert the exact distribution of the estimate."""

from dataclasses import dataclass

from ...models.scheme import Experiment
from ...models.structure import Structure
from ...models.target import Target
from ..exact.inversion import exact_limits
from ..exact.scope import why_no_exact_limits
from ..likelihood.batch_fit import condition_totals
from .base import Limits, Method, Pair, Tails, from_cores


@dataclass(frozen=True)
class Exact(Method):
    #: Counts the observed value in the lower limit's tail.
    conservative: bool = False

    group = "exact"
    holds_on_bound = True

    def obstacle(
        self, structure: Structure, experiment: Experiment, target: Target | None = None
    ) -> str | None:
        found = why_no_exact_limits(structure, experiment, target)
        return found and f'Exact intervals do not cover {found}. Use method="profile".'

    def limits(self, shared: Limits, number: int, tails: Tails) -> Pair:
        target, fits = shared.targets[number], shared.estimates
        family, (scheme,) = fits.structure.family, fits.experiment.schemes
        failures, time = condition_totals(fits.likelihood)

        def log_scales(tails: Tails) -> Pair:
            low, high = exact_limits(
                discrete=family.discrete,
                n=scheme.n,
                lengths=scheme.plan.lengths,
                failures=failures,
                time_on_test=time,
                step=target.condition or 0,
                tails=tails,
                conservative=self.conservative,
                stop=scheme.plan.stop_at_failure,
            )
            return family.log_scale(low), family.log_scale(high)

        return from_cores(target, log_scales, tails)
