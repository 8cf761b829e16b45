"""A model whose likelihood has no maximum for the data, and why it has none."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..data.errors import EstimationError
from ..data.sample import Sample
from ..models.binding import condition_words
from ..models.observations import Observations
from ..models.scheme import Experiment
from ..models.structure import Structure
from .fit import Samples, as_samples, fit, prepare
from .fit_result import Fit
from .intervals.no_maximum import supremum
from .likelihood.batch_fit import Estimates, condition_totals
from .likelihood.loglik import Likelihood
from .tested import Tested


@dataclass(frozen=True, eq=False)
class NoEstimate:
    """Samples under a model whose likelihood has no maximum. It stands where a `Fit` would."""

    samples: tuple[Sample, ...]
    _structure: Structure
    _remembered: dict[object, object] = field(default_factory=dict)

    @cached_property
    def _data(self) -> Observations:
        return Observations.of(self.samples)

    @cached_property
    def _estimates(self) -> Estimates:
        return supremum(Experiment(self.samples), Likelihood.of(self._structure, self._data))

    @cached_property
    def _tested(self) -> Tested:
        return Tested(self._structure, self._data)


Subject = Fit | NoEstimate


def fit_if_possible(sample: Samples, family: str, **options: Any) -> Subject:
    """The `options` are those of `fit`."""
    samples = as_samples(sample)
    try:
        return fit(samples, family, **options)
    except EstimationError:
        return without_estimate(samples, family, **options)


def without_estimate(sample: Samples, family: str, **options: Any) -> NoEstimate:
    """For samples that `fit` has refused with an `EstimationError`."""
    return NoEstimate(*prepare(sample, family, **options))


def why_no_estimate(subject: Subject) -> str:
    """As a clause, such as "no unit failed"."""
    structure, tested = subject._structure, subject._tested
    if isinstance(subject, Fit):
        return "the fitted value is infinite"
    if not tested.any_failure:
        return "no unit failed"
    if structure.free:
        counts = condition_totals(subject._estimates.likelihood)[0][0]
        if empty := [condition_words(structure, int(j)) for j in np.flatnonzero(counts == 0)]:
            return f"no unit failed {' or '.join(empty[:3])}"
    relation, free = structure.relation, structure.parameters.free
    for number, name in enumerate(relation.stress_names if relation else ()):
        failing, (least, most) = tested.stresses[number], tested.ranges[number]
        if structure.names[number + 1] in free and failing.min() == failing.max():
            if least == most:
                return f"the units saw only one {name or 'stress'}"
            if failing[0] in (least, most):
                end = "highest" if failing[0] == most else "lowest"
                return f"every failure came at the {end} {name or 'stress'}"
    return "the likelihood has no maximum for these few failures"
