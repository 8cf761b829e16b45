"""What stands behind a Posterior: the priors, the likelihood, and draws. All is made on demand."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...data.checks import Floats
from ...data.sample import Sample
from ...models.binding import QuantityLike, bind
from ...models.families.geometric import CERTAIN_RATE
from ...models.observations import Observations
from ...models.quantities import Quantity
from ...models.structure import Structure
from ...models.target import Target
from ..diagnostics.groups import group_differences
from ..likelihood.loglik import Likelihood
from ..notes import pooled_causes
from ..progress import Watch
from ..tested import Tested
from . import pairs, remarks
from .conflict import conflicts, step_conflict
from .conjugate import BetaLaw, GammaLaw
from .coordinates import Coordinates, choices
from .existence import Existence
from .joint import JointPrior
from .marginals import Cloud, Drawn, Exact, Marginal
from .mixture import uniform
from .rays import Exposures
from .sampler import Draws, sample

DRAWS, LEAST_DRAWS = 20_000, 2_000
# About how many floats the draws of a posterior, or of a quantity on a mission, may work through.
_EFFORT, _MISSION_EFFORT = 2e8, 3e7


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

    def __getstate__(self) -> dict[str, Any]:
        """What is made on demand holds local functions, which cannot be saved."""
        kept = {"draws", *(each.name for each in fields(self))}
        return {name: vars(self)[name] for name in kept & set(vars(self))} | {"_marginals": {}}

    @cached_property
    def prior(self) -> JointPrior:
        given = self.given
        if given is None:
            given = pairs.as_distributions(self.structure, self.priors)
        return JointPrior(self.structure, given)

    @cached_property
    def existence(self) -> Existence:
        return Existence(self.prior, self.samples, self.likelihood, self.exposures)

    @cached_property
    def exposures(self) -> Exposures:
        return Exposures(self.structure, self.samples)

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
            tries.append(sample(density, self.aim, rng, watch, tries[0] if tries else None))
            if tries[-1].effective > self.aim / 2:
                break
        self.draws = max(tries, key=lambda draws: draws.effective)
        self.structure.own.require_accuracy(self.draws.evenly(1000))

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
        return Tested(self.structure, Observations.of(self.samples))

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
            course.require_accuracy(draws.evenly(1000))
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
            steps = zip(self.structure.names, self.priors, self.laws, strict=True)
            found = (step_conflict(self.structure, *step) for step in steps)
            return tuple(str(each) for each in found if each)
        poor = remarks.on_sampling(self.structure, self.draws, self.aim)
        return (*poor, *map(str, conflicts(self._plain, self.centre)))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        found = [*self.warnings, *pooled_causes(self.structure, self.samples)]
        found += [*remarks.on_model(self.structure), *group_differences(self.samples)]
        if not (self.laws or self.warnings):
            found += remarks.on_learning(self.prior, self.draws)
        return tuple(found)

    @cached_property
    def _plain(self) -> Coordinates:
        return Coordinates(self.prior, self.samples, self.likelihood, levelled=False)

    @np.errstate(all="ignore")
    def _reached(self, target: Target, draws: Draws, order: int) -> bool:
        """Whether value^order × density is nowhere far higher than among the draws.

        A vague prior can make a moment finite only by a tail that no draw comes near.
        """
        prior, plain = self.prior, self._plain
        count = min(2048 if self.structure.history.flat else 512, draws.weights.size)
        even = 2 * uniform(count, len(prior.each), self.generator(4)) - 1
        farthest = np.array([7.0 if each is prior.shape else 600.0 for each in prior.each])
        cores = prior.cores(self.centre[None]) + np.sign(even) * 0.1 * (10 * farthest) ** np.abs(
            even
        )
        ends = np.array([each.support + np.array([1e-9, -1e-9]) for each in prior.each])
        shares = np.log(draws.weights) + order * target.linked(draws.points)
        near = draws.points[np.argsort(-shares)[:200]]
        points = np.vstack([near, prior.points(cores.clip(*ends.T))])
        heights = plain.loglik(points) + plain.room(points) + prior.log_density(prior.cores(points))
        heights += order * target.linked(points)
        heights[~np.isfinite(heights)] = -np.inf
        return bool(heights.max() <= heights[: len(near)].max() + 5)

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
            partial(self._reached, target, draws),
            own[0] if own else None,
            partial(self._before, target, min(draws.weights.size, 8192)),
        )

    @np.errstate(all="ignore")
    def _before(self, target: Target, count: int) -> Cloud | None:
        """Draws of a quantity from the prior, unless it depends on one that is flat."""
        prior = self.prior
        flat = np.array([not each.distribution for each in prior.each])
        middle, move = [each.bulk[0] for each in prior.each], np.sqrt(np.arange(flat.size) + 2.0)
        one, other = target.core(prior.points(middle + np.outer([0, 1], flat * move)))
        if not abs(one - other) < 1e-8:
            return None
        cores = prior.cores_at(uniform(count, len(prior.each), self.generator(1)))
        links = target.linked(prior.points(cores.clip(-700, 700)))
        known = links[~np.isnan(links)]
        return Cloud(target, known, np.ones(known.size)) if known.size > 0.99 * count else None
