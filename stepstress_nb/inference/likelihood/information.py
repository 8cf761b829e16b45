"""Expected Fisher information, by the hazard: each failure adds the outer product of the
gradient of the log hazard at its time. That needs no second derivative, and is never negative."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from ...data.checks import Floats
from ...models.counts import early_stop, failures_seen, still_running
from ...models.damage import squares
from ...models.families import Exponential
from ...models.families.base import Terms
from ...models.scheme import Scheme
from ...models.spans import Spans, before
from ...models.structure import Structure
from ..exact.counts import expected_counts

# The tanh-sinh rule on (0, 1), which copes with the logarithms at both ends of a life's range.
_GRID = np.linspace(-3, 3, 37)
_NODES = expit(np.pi * np.sinh(_GRID))
_WEIGHTS = np.cosh(_GRID) * _NODES * (1 - _NODES)
_WEIGHTS /= _WEIGHTS.sum()
# About how many floats one array holds.
_CHUNK = 1_000_000


def expected_information(structure: Structure, schemes: Sequence[Scheme], points: Floats) -> Floats:
    """A matrix for each point. Withdrawals are taken at their large-sample effect if they may
    run out of units, or come with a stop at a set failure."""
    total = np.zeros((len(points), structure.size, structure.size))
    step = 1 if any(scheme.plan._motion for scheme in schemes) else max(len(points), 1)
    for first in range(0, len(points), step):
        rows = slice(first, first + step)
        damage = structure.damage(points[rows])
        for group, scheme in enumerate(schemes):
            spans = Spans(scheme, damage, group=group)
            total[rows] += information_in(spans, failures_seen(spans), structure, points[rows])
    return total


@np.errstate(all="ignore")
def information_in(spans: Spans, seen: Floats, structure: Structure, points: Floats) -> Floats:
    """A matrix for each case of `spans`, in which `seen` failures are expected."""
    if spans.scheme.plan.inspection_times:
        found = _at_inspections(spans, seen)
    elif isinstance(spans.family, Exponential) and spans.damage.history.flat:
        if spans.family.discrete:  # each cycle is an inspection
            seen = seen * _kept_by_counting(spans.rate)
        matrix = spans.damage.path.design_at(spans.segment, seen).matrix
        found = squares(seen, matrix.reshape(-1, *seen.shape))
    else:
        found = _at_failure_times(spans)
    slopes = structure.parameters.jacobian(points)
    return slopes.swapaxes(1, 2) @ found @ slopes


def information_given_estimate(structure: Structure, scheme: Scheme, points: Floats) -> Floats:
    """Approach II of Arefi and Razmkhah: about the means, and given a failure in every step."""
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


def _at_failure_times(spans: Spans) -> Floats:
    damage, scheme, failed = spans.damage, spans.scheme, spans.failed[..., None]
    shares, weight = _NODES, _WEIGHTS * failed
    if last := early_stop(scheme):
        # The chance that the test still runs drops steeply near the stop, so cut the rule there.
        earlier = before(failed.cumsum(axis=1))
        cut = np.clip(_finite((last - earlier) / failed), 0, 1)
        shares = np.concatenate([cut * _NODES, cut + (1 - cut) * _NODES], axis=2)
        weight = np.concatenate([cut * weight, (1 - cut) * weight], axis=2)
        weight *= still_running(scheme, (earlier + shares * failed) / scheme.n)
    reached = spans.reached[..., None] - np.log1p(shares * np.expm1(-spans.gain)[..., None])

    cases, total = len(weight), np.zeros(1)
    parts = -(-weight.size * damage.size * damage.path.nodes // _CHUNK)
    for some in np.array_split(np.arange(weight.shape[1]), min(parts, weight.shape[1])):
        ages = damage.ages_at(damage.find(*spans.spread(reached[:, some])))
        failure = spans.family.failure_terms(ages.age, ages.form)
        gradient = ages.gradient(Terms(*map(np.subtract, failure, ages.survivor_terms)))
        gradient[: damage.width] -= ages.places.design.matrix
        gradient = _finite(gradient).reshape(damage.size, cases, -1)
        total = total + squares(weight[:, some].reshape(cases, -1), gradient)
    return total


def _at_inspections(spans: Spans, seen: Floats) -> Floats:
    """Each inspection is a binomial trial of the units that passed the one before."""
    cases = len(seen)
    ages = spans.damage.ages(*spans.spread(spans.end[spans.inspected].reshape(cases, -1)))
    log_sf = _finite(ages.log_sf_gradient(ages.survivor_terms)).reshape(
        spans.damage.size, cases, -1
    )
    firsts = np.flatnonzero(np.roll(spans.inspected, 1))
    found, gain = (
        np.add.reduceat(v.ravel(), firsts).reshape(cases, -1) for v in (seen, spans.gain)
    )
    return squares(found * _kept_by_counting(gain), _finite(np.diff(log_sf, prepend=0) / gain))


def _kept_by_counting(gain: Floats) -> Floats:
    """The share of a failure's information about the log hazard that is left if its time is
    known only to an interval with this much cumulative hazard."""
    return _finite((gain / 2 / np.sinh(gain / 2)) ** 2)


def _finite(values: Floats) -> Floats:
    """Ages of 0 and infinity give 0 / 0, where no failure is expected."""
    return np.where(np.abs(values) < 1e100, values, 0.0)
