"""Expected Fisher information, by the hazard: each failure adds the outer product of the
gradient of the log hazard at its time. That needs no second derivative, and is never negative."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from ...data.checks import Floats
from ...models.counts import early_stop, failures_seen, still_running
from ...models.damage import Exposure
from ...models.families import Exponential
from ...models.scheme import Scheme
from ...models.spans import Spans, before
from ...models.structure import Structure
from .steps import log_scales

# The tanh-sinh rule on (0, 1), which copes with the logarithms at both ends of a life's range.
_GRID = np.linspace(-3, 3, 37)
_NODES = expit(np.pi * np.sinh(_GRID))
_WEIGHTS = np.cosh(_GRID) * _NODES * (1 - _NODES)
_WEIGHTS /= _WEIGHTS.sum()


def expected_information(structure: Structure, schemes: Sequence[Scheme], points: Floats) -> Floats:
    """A matrix for each point. Withdrawals are taken at their large-sample effect if they may
    run out of units, or come with a stop at a set failure."""
    total = np.zeros((len(points), structure.size, structure.size))
    for group, scheme in enumerate(schemes):
        with np.errstate(all="ignore"):
            spans = Spans(scheme, Exposure.of_group(structure, points, group))
        total += information_in(spans, failures_seen(spans), structure, points, group)
    return total


@np.errstate(all="ignore")
def information_in(
    spans: Spans, seen: Floats, structure: Structure, points: Floats, group: int = 0
) -> Floats:
    """A matrix for each case of `spans`, in which `seen` failures are expected."""
    scale = log_scales(structure, points, group).gradient.transpose(1, 2, 0)
    scale = np.broadcast_to(scale, (*spans.rate.shape, structure.size))
    if spans.scheme.plan.inspection_times:
        return _at_inspections(spans, seen, _gradients(spans, scale))
    if isinstance(spans.family, Exponential):
        weight = spans.by_step(seen)
        if spans.family.discrete:  # each cycle is an inspection
            weight = weight * _kept_by_counting(spans.rate)
        return _squares(weight, scale)
    return _at_failure_times(spans, _gradients(spans, scale))


def information_given_estimate(structure: Structure, scheme: Scheme, points: Floats) -> Floats:
    """Approach II of Arefi and Razmkhah: about the means, and given a failure in every step."""
    from ..exact.counts import expected_counts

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


def _gradients(spans: Spans, scale: Floats) -> Floats:
    """Of each span's log entry age, log scale and log form: (case, span, 3, coordinate)."""
    family = spans.family
    entry, form = np.zeros((2, *scale.shape))
    if family.shape_name:
        form[..., -1] = family.shape_power
    elif not family.scale_family:
        form = -scale
    for step in range(scale.shape[1] - 1):
        age, after = spans.exit[:, step, None], step + 1
        old = spans.entry[:, step, None] / age
        moved = old * entry[:, step] - (1 - old) * scale[:, step]
        if not family.scale_family:  # the log survival is the same on both sides of the change
            left = family.survivor_terms(age, spans.form[:, step, None])
            right = family.survivor_terms(spans.entry[:, after, None], spans.form[:, after, None])
            moved = (left.a * moved + left.f * form[:, step] - right.f * form[:, after]) / right.a
        entry[:, after] = _finite(moved)
    return spans.of_step(np.stack([entry, scale, form], axis=2))


def _at_failure_times(spans: Spans, gradients: Floats) -> Floats:
    family, scheme, failed = spans.family, spans.scheme, spans.failed[..., None]
    shares, weight = _NODES, _WEIGHTS * failed
    if last := early_stop(scheme):
        # The chance that the test still runs drops steeply near the stop, so cut the rule there.
        earlier = before(failed.cumsum(axis=1))
        cut = np.clip(_finite((last - earlier) / failed), 0, 1)
        shares = np.concatenate([cut * _NODES, cut + (1 - cut) * _NODES], axis=2)
        weight = np.concatenate([cut * weight, (1 - cut) * weight], axis=2)
        weight *= still_running(scheme, (earlier + shares * failed) / scheme.n)

    form = spans.of_step(spans.form)[..., None]
    reached = spans.reached[..., None] - np.log1p(shares * np.expm1(-spans.gain)[..., None])
    age = family.age_at(reached, form)
    old = spans.of_step(spans.entry)[..., None] / age
    failure, survivor = family.failure_terms(age, form), family.survivor_terms(age, form)
    by_age = failure.a - survivor.a
    slopes = _finite(np.stack([by_age * old, by_age * (old - 1) - 1, failure.f - survivor.f], 2))
    moments = (slopes * weight[:, :, None]) @ slopes.swapaxes(2, 3)
    return (gradients.swapaxes(2, 3) @ moments @ gradients).sum(axis=1)


def _at_inspections(spans: Spans, seen: Floats, gradients: Floats) -> Floats:
    """Each inspection is a binomial trial of the units that passed the one before."""
    rows, size = len(seen), gradients.shape[-1]
    t = spans.family.survivor_terms(spans.age, spans.of_step(spans.form))
    old = spans.of_step(spans.entry) / spans.age
    slopes = np.stack([t.a * old, t.a * (old - 1), t.f], axis=2)
    log_sf = _finite(np.einsum("bsi,bsip->bsp", slopes, gradients))[spans.inspected]
    firsts = np.flatnonzero(np.roll(spans.inspected, 1))
    found, gain = (np.add.reduceat(v.ravel(), firsts).reshape(rows, -1) for v in (seen, spans.gain))
    log_gain = _finite(np.diff(log_sf.reshape(rows, -1, size), axis=1, prepend=0) / gain[..., None])
    return _squares(found * _kept_by_counting(gain), log_gain)


def _kept_by_counting(gain: Floats) -> Floats:
    """The share of a failure's information about the log hazard that is left if its time is
    known only to an interval with this much cumulative hazard."""
    return _finite((gain / 2 / np.sinh(gain / 2)) ** 2)


def _squares(weight: Floats, gradient: Floats) -> Floats:
    return (gradient * weight[..., None]).swapaxes(1, 2) @ gradient


def _finite(values: Floats) -> Floats:
    """Ages of 0 and infinity give 0 / 0, where no failure is expected."""
    return np.where(np.abs(values) < 1e100, values, 0.0)
