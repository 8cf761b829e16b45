"""Expected Fisher information, as the Hessian of the likelihood of an average test."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from ..data.checks import Floats
from ..models.batch import Batch, Events
from ..models.exposure import Exposure
from ..models.families import Exponential
from ..models.sampling import failure_times
from ..models.scheme import Scheme
from ..models.structure import Structure
from .likelihood import Likelihood, Totals, Units

# The tanh-sinh rule on (0, 1), which copes with the logarithms at both ends of a life's range.
_GRID = np.linspace(-3, 3, 37)
_NODES = expit(np.pi * np.sinh(_GRID))
_WEIGHTS = np.cosh(_GRID) * _NODES * (1 - _NODES)
_WEIGHTS /= _WEIGHTS.sum()


def expected_information(structure: Structure, schemes: Sequence[Scheme], points: Floats) -> Floats:
    """A matrix for each point. A stop at a set failure, and withdrawals that may run out of
    units, are taken at their large-sample values."""
    with np.errstate(all="ignore"):
        groups = tuple(
            _average_test(scheme, Exposure.of_group(structure, points, group))
            for group, scheme in enumerate(schemes)
        )
    return -Likelihood(structure, groups)(points).hessian


def information_given_estimate(structure: Structure, scheme: Scheme, points: Floats) -> Floats:
    """Approach II of Arefi and Razmkhah: about the means, and given a failure in every step."""
    from .exact.counts import expected_counts

    family, lengths = structure.family, scheme.plan.lengths
    assert isinstance(family, Exponential)
    means = np.exp(family.log_parameter(points))
    counts = expected_counts(discrete=family.discrete, n=scheme.n, lengths=lengths, means=means)
    failures, passing = counts[:, :-1], counts[:, :0:-1].cumsum(axis=1)[:, ::-1]
    finite = np.where(np.isfinite(lengths), lengths, 0.0)
    with np.errstate(over="ignore"):
        mean_failure = means - finite / np.expm1(lengths * np.exp(-points))
    time = failures * mean_failure + passing * finite
    return family.mean_information(points, failures, time)[:, :, None] * np.eye(structure.size)


def _average_test(scheme: Scheme, exposure: Exposure) -> Totals | Units:
    plan, family = scheme.plan, exposure.family
    reached, chance = scheme.chances(exposure)
    failed, removed = np.zeros((2, *chance.shape))
    working = np.full(len(chance), float(scheme.n))
    allowed = np.full(len(chance), plan.stop_at_failure or np.inf)
    cut_short = np.zeros(chance.shape, dtype=bool)
    for span, removals in enumerate(scheme.removals):
        stops = working * chance[:, span] > allowed
        if not plan.inspection_times:
            cut_short[:, span] = stops
            chance[stops, span] = allowed[stops] / working[stops]
        if plan.inspection_times and scheme.cuts[span + 1] not in plan.inspection_times:
            stops[:] = False
        failed[:, span] = working * chance[:, span]
        working, allowed = working - failed[:, span], allowed - failed[:, span]
        removed[:, span] = np.where(stops, working, np.minimum(working, removals))
        working = working - removed[:, span]

    ends = np.broadcast_to(scheme.cuts[1:], chance.shape)
    if plan.inspection_times:
        failures = _events(scheme, scheme.found_at(ends), failed)
        return Units(Batch(plan, failures, _events(scheme, ends, removed)))
    if isinstance(family, Exponential):  # Wald's identity: E(time on test) = mean * E(failures)
        by_step = failed @ scheme.steps_of_spans
        return Totals(by_step, by_step * np.exp(family.log_parameter(exposure.log_scale)))

    shares = np.append(_NODES, 1.0)
    sizes = np.full(chance.shape, shares.size)
    times = failure_times(scheme, exposure, reached, chance, sizes, np.tile(shares, chance.size))
    times = times.reshape(*chance.shape, -1)
    failures = _events(scheme, times[..., :-1], failed[..., None] * _WEIGHTS)
    survivors = _events(scheme, np.where(cut_short, times[..., -1], ends), removed)
    return Units(Batch(plan, failures, survivors))


def _events(scheme: Scheme, times: Floats, counts: Floats) -> Events:
    used = (counts > 1e-200) & (times > 1e-300) & np.isfinite(times)
    return Events.collect(scheme.plan, len(counts), used.nonzero()[0], times[used], counts[used])
