"""Whether a prior and the data disagree.

With z the normal score of a quantity under its prior, let each prior add -z^2 / 2 to the
log-likelihood. A prior's conflict is twice what the maximum gains when that prior is taken away.
For a normal prior and likelihood that is (estimate - prior mean)^2 / (sum of the two variances),
which is chi-square with one degree of freedom if the truth was drawn from the prior.

A vague prior, such as a uniform one, can have little chance beyond the data and yet its full
density there. That is no conflict.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from ...data.checks import Floats, Ints
from ...data.display import significant, with_unit
from ...models.binding import bind
from ...models.families.geometric import CERTAIN_RATE
from ...models.structure import Structure
from ...models.target import Target
from ..likelihood.newton import maximise
from .conjugate import BetaLaw, GammaLaw
from .coordinates import Coordinates
from .distributions import normal_score
from .sampler import Differenced

CONFLICT = "The prior conflicts with the data"
# A sound prior passes this once in a hundred tests.
_LIMIT = float(special.chdtri(1, 0.01))

# The chances at which a prior's density is looked at.
_CHANCES = special.ndtr(np.linspace(-6, 6, 25))


class Conflict(NamedTuple):
    target: Target
    statistic: float
    # The prior's median.
    expected: float
    higher: bool

    def __str__(self) -> str:
        chance = special.chdtrc(1, self.statistic)
        odds = f"about {significant(chance, 1):g}" if chance > 1e-4 else "below 0.0001"
        median = with_unit(significant(self.expected, 3), self.target.unit)
        return (
            f"{CONFLICT} on {self.target.label}: the data put it far "
            f"{'above' if self.higher else 'below'} the prior's median of {median}, and the chance "
            f"of so wide a gap is {odds}. The posterior is a compromise that neither supports. "
            "Check the prior's units and source, and the model."
        )


def conflicts(density: Coordinates, centre: Floats) -> list[Conflict]:
    """`density` is not levelled, and `centre` is a typical point of the posterior."""
    prior = density.prior
    proper = [j for j, each in enumerate(prior.each) if each.distribution]
    if not proper:
        return []
    # The first problem has every prior, and each of the others lacks one.
    loose = np.eye(len(prior.each) + 1, len(prior.each), -1, dtype=bool)[[0, *np.add(proper, 1)]]

    @np.errstate(all="ignore")
    def height(at: Floats, rows: Ints) -> Floats:
        points, cores, _, _ = density.place(at, loose[rows])
        found = density.loglik(points) + density.room(points)
        for j in proper:
            each = prior.each[j]
            assert each.distribution
            scores = each.distribution.score(each.target.from_core(cores[:, j]))
            found -= np.where(loose[rows, j], 0, scores**2 / 2)
        return found

    cores = density.centred(centre[None])
    start = np.where(loose, cores, density.of_cores(cores))
    best = maximise(Differenced(height, np.arange(len(loose))), start, 0.1, most_steps=15)
    found = []
    for row, j in enumerate(proper, start=1):
        target, middle = prior.each[j].target, prior.each[j].bulk[0]
        if np.isfinite(best.value[0]) and (gain := 2 * (best.value[row] - best.value[0])) > _LIMIT:
            each = prior.each[j]
            cores = np.append(best.points[row, j], each.core_at(_CHANCES))
            if _on_plateau(cores, each.log_density(cores), target.scale != "plain"):
                continue
            higher = (best.points[row, j] > middle) == target.rises
            found.append(Conflict(target, gain, target.from_core(np.array([middle]))[0], higher))
    return found


@np.errstate(all="ignore")
def step_conflict(
    structure: Structure, name: str, prior: GammaLaw, law: GammaLaw
) -> Conflict | None:
    """The same for one conjugate step, on a grid of its rate."""
    failures, survived = law.a - prior.a, law.b - prior.b
    if not (prior.a and failures + survived):
        return None
    best = (
        np.log1p(np.divide(failures, survived)) if isinstance(law, BetaLaw) else failures / survived
    )
    rates = law.rate_exceeded_with(special.ndtr(np.linspace(-5, 5, 41)))
    rates = np.append(
        rates, np.clip(best, 1e-300, CERTAIN_RATE if isinstance(law, BetaLaw) else np.inf)
    )
    loglik = type(law)(failures + 1, survived).log_kernel(rates)
    scores = normal_score(*prior.chances(rates))
    if not (statistic := np.nanmin(2 * (loglik[-1] - loglik) + scores**2)) > _LIMIT:
        return None
    rates = np.append(rates[-1], prior.rate_exceeded_with(_CHANCES))
    if _on_plateau(np.log(rates), prior.log_density(rates) + np.log(rates), True):
        return None
    target = bind(structure, name)
    median = target.from_core(-np.log(prior.rate_exceeded_with(np.array([0.5]))))[0]
    return Conflict(target, statistic, median, scores[-1] < 0)


@np.errstate(all="ignore")
def _on_plateau(cores: Floats, log_density: Floats, logarithms: bool) -> bool:
    """Whether the density at the first core is near the highest at any of them.

    For `logarithms`, the density of the value itself or of its reciprocal will also do.
    """
    tilted = log_density + np.outer([0, 1, -1] if logarithms else [0], cores)
    highest = np.where(np.isfinite(tilted), tilted, -np.inf).max(axis=1)
    return bool((tilted[:, 0] > highest - 1).any())
