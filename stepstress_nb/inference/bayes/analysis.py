"""What stands behind a Posterior: the priors, the likelihood, and draws. All is made on demand."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import special

from ...data.checks import Floats
from ...data.display import format_number
from ...data.sample import Sample
from ...models.binding import QuantityLike, bind
from ...models.families.geometric import CERTAIN_RATE
from ...models.observations import Observations
from ...models.quantities import Quantity
from ...models.structure import Structure
from ...models.target import Target
from ..likelihood.loglik import Likelihood
from ..progress import Watch
from ..tested import Tested
from . import pairs
from .conflict import CHANCES, LIMIT, Conflict, conflicts, on_plateau
from .conjugate import BetaLaw, GammaLaw
from .coordinates import Coordinates, choices
from .distributions import normal_score
from .existence import Existence
from .joint import JointPrior
from .marginals import Cloud, Drawn, Exact, Marginal
from .mixture import uniform
from .sampler import Draws, sample

POOR = "The sampler did poorly"
DRAWS, LEAST_DRAWS = 20_000, 2_000
# About how many floats the draws of a posterior, or of a quantity on a mission, may work through.
_EFFORT, _MISSION_EFFORT = 2e8, 3e7
# With fewer effective draws, the chance outside a 95% bound is uncertain by a fifth of itself.
_TOO_FEW = 400
# A quantity whose normal score keeps this much of its prior's spread has learnt next to nothing.
_UNMOVED = 0.9


@dataclass(eq=False)
class Analysis:
    samples: tuple[Sample, ...]
    structure: Structure
    likelihood: Likelihood
    #: The priors by quantity, or None if they were given as pairs.
    given: Mapping[Any, Any] | None
    #: The conjugate laws of the steps before the test, and after it if the posterior is exact.
    priors: tuple[GammaLaw, ...]
    laws: tuple[GammaLaw, ...]
    seed: int
    wanted: int | None = None
    _marginals: dict[QuantityLike, Marginal] = field(default_factory=dict)

    @cached_property
    def prior(self) -> JointPrior:
        given = self.given
        if given is None:
            given = pairs.as_distributions(self.structure, self.priors)
        return JointPrior(self.structure, given)

    @cached_property
    def existence(self) -> Existence:
        return Existence(self.prior, self.samples, self.likelihood)

    @property
    def aim(self) -> int:
        """The effective number of draws to aim for, which is less where each costs much."""
        rows = sum(each.times.size for each in self.samples) * (not self.laws)
        cost = rows * self.structure.own.path(np.zeros((1, 1))).nodes + self.structure.own.cost
        return self.wanted or int(np.clip(_EFFORT / cost, LEAST_DRAWS, DRAWS))

    @cached_property
    def draws(self) -> Draws:
        """A conjugate posterior needs them only for what spans several steps."""
        assert self.laws
        even = uniform(self.aim, len(self.laws), self.generator(0))
        rates = [law.rate_exceeded_with(each) for law, each in zip(self.laws, even.T, strict=True)]
        most = CERTAIN_RATE if self.structure.family.discrete else 1e300
        return Draws.of(-np.log(np.clip(rates, 1e-300, most)).T, np.zeros(self.aim))

    def draw(self, watch: Watch) -> None:
        tries: list[Draws] = []
        rng = self.generator(0)
        for levelled in choices(self.prior, self.samples):
            density = Coordinates(self.prior, self.samples, self.likelihood, levelled)
            tries.append(sample(density, self.aim, rng, watch, counted=not tries))
            if tries[-1].effective > self.aim / 2:
                break
        self.draws = max(tries, key=lambda draws: draws.effective)

    def generator(self, purpose: int) -> np.random.Generator:
        """The same numbers every time, so that a posterior always gives the same answer."""
        return np.random.default_rng([self.seed, purpose])

    @cached_property
    def centre(self) -> Floats:
        """The draw that is nearest to the middle in every coordinate."""
        points = self.draws.evenly(500)
        low, middle, high = np.quantile(points, [0.25, 0.5, 0.75], axis=0)
        return points[(((points - middle) / (high - low + 1e-300)) ** 2).sum(axis=1).argmin()]

    @cached_property
    def tested(self) -> Tested:
        return Tested(self.structure, Observations.of(self.samples), self.centre)

    def marginal(self, quantity: QuantityLike) -> Marginal:
        if not isinstance(quantity, str | Quantity):
            bind(self.structure, quantity)  # which refuses it, with the choices
        if quantity not in self._marginals:
            if len(self._marginals) >= 16:
                self._marginals.pop(next(iter(self._marginals)))
            target = bind(self.structure, quantity)
            exact = self.laws and target.condition is not None
            self._marginals[quantity] = (self._exact if exact else self._drawn)(quantity, target)
        return self._marginals[quantity]

    def draws_for(self, quantity: QuantityLike, cost: int = 0) -> Draws:
        """All of them, or fewer of equal weight if each costs much."""
        draws, structure, order = self.draws, self.structure, None
        course = structure.mission(quantity.plan) if getattr(quantity, "plan", None) else None  # type: ignore[union-attr,arg-type]
        if course:
            mean = isinstance(quantity, Quantity) and quantity.kind == "mean_life"
            cost += course.cost + 20_000 * mean
        count = int(max(_MISSION_EFFORT / max(cost, 1), LEAST_DRAWS / 2))
        if count >= draws.weights.size:
            return draws
        if course:  # In order of a rough life, a few draws stand well for all.
            middle = course.design.matrix.mean(axis=1)
            order = np.argsort(
                structure.parameters.coefficients(draws.points)[:, : middle.size] @ middle
            )
        return Draws.of(draws.evenly(count, order), np.zeros(count))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """The notes that put the whole result in doubt."""
        if self.laws:
            found = map(self._step_conflict, range(len(self.laws)))
            return tuple(str(each) for each in found if each)
        effective, notes = self.draws.effective, []
        if effective < max(_TOO_FEW, self.aim / 10):
            notes.append(
                f"{POOR}: its draws are worth only {effective:,.0f} independent ones, so the "
                "limits are rough and may be too narrow. Raise draws=, narrow the vaguest prior, "
                "or fix a parameter."
            )
        density = Coordinates(self.prior, self.samples, self.likelihood, levelled=False)
        return (*notes, *map(str, conflicts(density, self.centre)))

    @cached_property
    def remarks(self) -> tuple[str, ...]:
        """What the result rests on."""
        structure, notes = self.structure, []
        family, fixed = structure.family, structure.parameters.fixed
        if not family.scale_family:
            notes.append(
                f"{family.name.capitalize()} is not a scale family, so the posterior depends on "
                "the time unit."
            )
        if fixed:
            values = ", ".join(f"{name} = {format_number(value)}" for name, value in fixed.items())
            notes.append(f"Taken as known: {values}. The limits allow for no error in that.")
        if self.laws:
            return tuple(notes)
        points, unmoved = self.draws.evenly(1000), []
        for each in self.prior.each:
            values = each.target.smooth(points)
            if each.distribution:
                with np.errstate(all="ignore"):
                    scores = each.distribution.score(values)
                if scores.std() > _UNMOVED and abs(scores.mean()) < 0.5:
                    unmoved.append(each.target.label)
            elif each.quantity in structure.names[1 : len(structure.stress_names) + 1] and (
                structure.relation and 0.025 < (values > 0).mean() < 0.975
            ):
                notes.append(
                    f"The acceleration is not established: the 95% interval of {each.quantity} "
                    "holds 0, so life at other stresses is hardly known. Give it a prior."
                )
        if unmoved:
            notes.append(
                f"The data say little about {' and '.join(unmoved)}, so the result rests on what "
                "the prior says. Try other priors that you could defend."
            )
        return tuple(notes)

    def _exact(self, quantity: QuantityLike, target: Target) -> Marginal:
        prior, law = (laws[target.condition or 0] for laws in (self.priors, self.laws))
        weakest = 1.0 if isinstance(law, BetaLaw) else 1e-9 * law.b
        alone = type(law)(1 + law.a - prior.a, weakest + law.b - prior.b)
        return Exact(target, quantity, prior, law, alone)

    def _drawn(self, quantity: QuantityLike, target: Target) -> Marginal:
        draws = self.draws_for(quantity)
        own = [each for each in self.prior.each if each.target.label == target.label]
        return Drawn(
            target,
            Cloud(target, target.linked(draws.points), draws.weights),
            partial(self.existence.finite, quantity, draws.points),
            own[0] if own else None,
            partial(self._before, target, min(draws.weights.size, 8192)),
        )

    @np.errstate(all="ignore")
    def _before(self, target: Target, count: int) -> Cloud | None:
        """Draws of a quantity from the prior, unless it depends on one that is flat."""
        prior = self.prior
        cores = prior.cores_at(uniform(count, len(prior.each), self.generator(1)))
        flat = np.array([not each.distribution for each in prior.each])
        move = flat * np.sqrt(np.arange(flat.size) + 2.0)
        one, other = target.core(prior.points(np.median(cores, axis=0) + np.outer([0, 1], move)))
        if not abs(one - other) < 1e-8:
            return None
        links = target.linked(prior.points(cores.clip(-700, 700)))
        known = links[~np.isnan(links)]
        return Cloud(target, known, np.ones(known.size)) if known.size > 0.99 * count else None

    @np.errstate(all="ignore")
    def _step_conflict(self, step: int) -> Conflict | None:
        """As in `conflicts`, on a grid of the step's rate."""
        prior, law = self.priors[step], self.laws[step]
        failures, survived = law.a - prior.a, law.b - prior.b
        if not (prior.a and failures + survived):
            return None
        best = (
            np.log1p(np.divide(failures, survived))
            if isinstance(law, BetaLaw)
            else failures / survived
        )
        rates = law.rate_exceeded_with(special.ndtr(np.linspace(-5, 5, 41)))
        rates = np.append(
            rates, np.clip(best, 1e-300, CERTAIN_RATE if isinstance(law, BetaLaw) else np.inf)
        )
        loglik = type(law)(failures + 1, survived).log_kernel(rates)
        scores = normal_score(*prior.chances(rates))
        if not (statistic := np.nanmin(2 * (loglik[-1] - loglik) + scores**2)) > LIMIT:
            return None
        rates = np.append(rates[-1], prior.rate_exceeded_with(CHANCES))
        if on_plateau(np.log(rates), prior.log_density(rates) + np.log(rates), True):
            return None
        target = bind(self.structure, self.structure.names[step])
        median = target.from_core(-np.log(prior.rate_exceeded_with(np.array([0.5]))))[0]
        return Conflict(target, statistic, median, scores[-1] < 0)
