"""Posteriors for priors that a user moves: each prior as a range, and draws that are reused.

Draws that were made under a prior near the present one need only new weights. Which those are
depends on the present prior alone, so the same settings always give the same posterior.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...data.display import significant
from ...data.sample import Sample
from ...models.binding import QuantityLike, bind
from ...models.quantities import life_quantile, mean_life
from ...models.structure import Structure
from ...models.target import Target
from ..fit import Samples, prepare
from ..progress import Watch
from . import pairs
from .analysis import LEAST_DRAWS, Analysis
from .distributions import Between, link_of
from .joint import JointPrior, Prior
from .posterior import analysed
from .result import Posterior, usual_place
from .sampler import Draws

_DRAWS, _KEPT = 8_000, 40


class Belief(NamedTuple):
    """One prior that can be moved."""

    #: For the names of its controls.
    name: str
    quantity: QuantityLike
    target: Target
    #: The range of the first prior, or one to begin with if that is flat.
    start: Between
    flat: bool
    may_be_flat: bool


class Tuner:
    def __init__(self, samples: tuple[Sample, ...], structure: Structure, prior: Any) -> None:
        if not (prior is None or isinstance(prior, Mapping)):
            prior = pairs.as_distributions(structure, pairs.laws_from_pairs(structure, prior))
        self._samples, self._structure, self._given = samples, structure, dict(prior or {})
        self._first: Posterior | None = None
        self._pools: dict[tuple[Any, ...], tuple[Analysis, Any]] = {}
        #: The life that is shown unless another quantity is asked for.
        self.life = life_quantile(0.1, **usual_place(self))
        joint = JointPrior(structure, self._given)
        self.beliefs: list[Belief] = []
        for each in joint.each:
            self.beliefs.append(self._belief(each, each is not joint.shape))
        # A slope is what users know best, and a life what they know least.
        self.beliefs.sort(key=lambda belief: belief.target.scale != "plain")

    @classmethod
    def of(cls, sample: Samples, family: str, prior: Any, **options: Any) -> "Tuner":
        return cls(*prepare(sample, family, **options), prior)

    @classmethod
    def starting_at(cls, post: Posterior) -> "Tuner":
        tuner = cls(post.samples, post._structure, post.prior)
        tuner._first = post
        return tuner

    def posterior(self, ranges: list[Between | None]) -> Posterior:
        """For a range of each belief, or None for a flat prior."""
        given, cell = dict(self._given), dict(self._given)
        for belief, wanted in zip(self.beliefs, ranges, strict=True):
            if wanted is None:
                given.pop(belief.quantity, None)
                cell.pop(belief.quantity, None)
            elif belief.flat or wanted != belief.start:
                given[belief.quantity], cell[belief.quantity] = wanted, _cell(belief.target, wanted)
        if self._first and _key(given) == _key(self._given):
            return self._first
        pool, log_weights = self._pool(cell)
        analysis = replace(pool, given=given, _marginals={})
        if pool.laws or _key(given) == _key(cell):
            return Posterior._of(pool)
        analysis.exposures = pool.exposures
        points, prior = pool.draws.points, analysis.prior
        analysis.draws = Draws.of(points, log_weights + prior.log_density(prior.cores(points)))
        if analysis.draws.effective < min(LEAST_DRAWS, pool.draws.effective / 3):
            analysis.draw(Watch())
        return Posterior._of(analysis)

    def _pool(self, given: dict[Any, Any]) -> tuple[Analysis, Any]:
        """Draws under this prior, and their log weights without it."""
        if (key := _key(given)) not in self._pools:
            if len(self._pools) >= _KEPT:
                self._pools.pop(next(iter(self._pools)))
            pool, log_weights = analysed(self._samples, self._structure, given, None, 0), None
            if not pool.laws:
                pool.wanted = min(pool.aim, _DRAWS)
                pool.draw(Watch())
                cores = pool.prior.cores(pool.draws.points)
                log_weights = np.log(pool.draws.weights) - pool.prior.log_density(cores)
            self._pools[key] = pool, log_weights
        return self._pools[key]

    def _belief(self, prior: Prior, may_be_flat: bool) -> Belief:
        structure, quantity, target = self._structure, prior.quantity, prior.target
        if quantity == "intercept" and not prior.distribution:
            quantity = self.life if structure.family.shape_name else mean_life(**usual_place(self))
            target = bind(structure, quantity)
        name = quantity if isinstance(quantity, str) else quantity.kind
        if any(name == each.name for each in self.beliefs):
            name += str(len(self.beliefs) + 1)
        if prior.distribution:
            return Belief(name, quantity, target, prior.distribution.range(), False, may_be_flat)
        ends = sorted(significant(end, 2) for end in target.from_core(self._first_cores(target)))
        return Belief(name, quantity, target, Between(*ends), True, may_be_flat)

    def _first_cores(self, target: Target) -> Any:
        """A wide range, which takes no more from the test than its length and its stresses."""
        relation = self._structure.relation
        if target.scale != "plain" or not relation:
            longest = max(each.times.max() for each in self._samples)
            return np.log(longest * np.array([0.1, 100]))
        number = relation.names.index(target.label) - 1
        if number == len(relation.each):
            return np.array([-1.0, 1.0])
        if relation.each[number].thermal:
            return np.array([0.3, 1.1]) / target.link(np.ones(1))
        # Life falls by a factor of 2 to 200 across the test.
        rises = np.diff(relation.each[number].x(np.array([1.0, 2.0]))) > 0
        return np.log([2, 200]) / np.where(rises, -2, 2)


def _cell(target: Target, wanted: Between) -> Between:
    """A somewhat wider range from a coarse grid."""
    low, high = link_of(target, np.array([wanted.low, wanted.high]))
    half = 2 ** np.ceil(np.log2((high - low) * 0.55))
    middle = np.round((low + high) / half) * half / 2
    ends = target.unlink(np.array([middle - half, middle + half]))
    usable = np.isfinite(link_of(target, ends)).all() and ends[0] < ends[1]
    return Between(ends[0], ends[1], wanted.probability) if usable else wanted


def _key(given: Mapping[Any, Any]) -> tuple[Any, ...]:
    return tuple(
        (name, each if isinstance(each, Between) else id(each)) for name, each in given.items()
    )
