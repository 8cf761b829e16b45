"""The one-sided bound that a decision rests on: which method gives it, and its value."""

from collections.abc import Callable
from dataclasses import replace
from numbers import Integral
from typing import Any, TypeVar

import numpy as np

from ..data import checks
from ..data.causes import only_cause
from ..data.courses import readings
from ..data.errors import DataError
from ..data.sizes import MAX_RESAMPLES
from ..models.about import Modelled, knowable_in
from ..models.binding import QuantityLike, bind
from ..models.quantities import Quantity
from ..models.target import Target
from . import notes
from .bound_without_maximum import NO_ESTIMATE, bound_without_maximum
from .confidence import Confidence
from .demonstration import CHI_SQUARE, chi_square_bound, only_the_scale_is_unknown
from .fit_result import Fit
from .intervals import methods
from .intervals.bootstrap import require_enough
from .intervals.methods import METHODS
from .likelihood.failures import FEW, VERY_FEW, failures_behind
from .likelihood.starts import longer_lives
from .no_estimate import Subject, why_no_estimate
from .progress import Progress
from .results import Interval, with_warnings

T = TypeVar("T")

_CUT_AT_THE_ESTIMATE = (
    "At this level the bound would promise more than the estimate, so the estimate stands in for "
    "it. Raise the level for a margin."
)
# An exact limit is conditional on a failure in the step. With fewer failures than this, a test
# with none is so likely at the limit that the two kinds of miss add up to more than the tail.
_LEAST_FOR_EXACT = 3
# Each resample simulates and fits every unit again, along every segment of stress.
MOST_UNITS_RESAMPLED, MOST_LIVES_RESAMPLED = 20_000, 50
_MOST_SEGMENTS_CALIBRATED, _MOST_FAILURES_CALIBRATED = 5000, 2000
# A resample runs on a thinned log, of at most this many segments.
_THINNED = 2000


def remembered(subject: Subject, key: object, confidence: Confidence, work: Callable[[], T]) -> T:
    """What `work` gives, which is done only once for a subject if its seed is a whole number."""
    if not isinstance(confidence.rng, Integral):
        return work()
    key = key, confidence._replace(side="", cancel=None)
    if key not in subject._remembered:
        subject._remembered[key] = work()
    return subject._remembered[key]


def safe_side(subject: Modelled, quantity: QuantityLike) -> str:
    """The side on which a bound promises less: a shorter life, or a weaker acceleration."""
    structure, target = subject._structure, bind(subject._structure, quantity)
    if isinstance(quantity, Quantity):
        return "upper" if quantity.kind == "failure_rate" else "lower"
    if quantity == structure.family.shape_name:  # more scatter brings the first failures sooner
        return "lower" if structure.family.shape_power > 0 else "upper"
    if slope := next((each for each in knowable_in(subject) if each.name == quantity), None):
        return "lower" if slope.sign > 0 else "upper"
    short, long = target.linked(np.outer([0, 1], longer_lives(structure)))
    return "upper" if long < short else "lower"


def method_for(subject: Subject, quantity: QuantityLike, confidence: Confidence) -> str:
    """The method of a bound: the one that was asked for, or else the first that applies."""
    if confidence.method or uses_chi_square(subject, quantity):
        return confidence.method or CHI_SQUARE
    return likelihood_method(subject, quantity, confidence)


def uses_chi_square(subject: Subject, quantity: QuantityLike) -> bool:
    """With more failures, the likelihood makes fuller use of their times."""
    few = subject._data.failures[0] < VERY_FEW
    return bool(few) and only_the_scale_is_unknown(subject._structure, quantity)


def likelihood_method(subject: Subject, quantity: QuantityLike, confidence: Confidence) -> str:
    """Exact where that holds; calibrated if failures are few and it is quick enough; profile."""
    fits, target = subject._estimates, bind(subject._structure, quantity)
    if isinstance(subject, Fit):
        failures = failures_behind(fits, target)
        obstacle = METHODS["exact"].obstacle(fits.structure, fits.experiment, target)
        # A test that stops at a set failure and has one step is never without a failure.
        certain = fits.structure.size == 1 and np.isfinite(fits.experiment.stop_at_failure).all()
        if not obstacle and (failures >= _LEAST_FOR_EXACT or certain):
            return "exact"
        if failures >= FEW:
            return "profile"
    return "calibrated" if _can_calibrate(subject, quantity, confidence) else "profile"


def resampled_segments(subject: Subject) -> int:
    return int(np.minimum(subject._structure.history.groups.sizes, _THINNED).sum())


def _can_calibrate(subject: Subject, quantity: QuantityLike, confidence: Confidence) -> bool:
    """Not if the resamples are too few for the level, or would take hours."""
    mission = isinstance(quantity, Quantity) and quantity.plan and readings(quantity.plan)
    experiment = subject._estimates.experiment
    try:
        resamples = checks.whole(confidence.resamples, "resamples", least=2, most=MAX_RESAMPLES)
        require_enough(resamples, methods.tails(confidence.level, "both"))
    except DataError:
        return False
    return (
        max(resampled_segments(subject), mission or 0) <= _MOST_SEGMENTS_CALIBRATED
        and experiment.watched + experiment.spans.size <= MOST_UNITS_RESAMPLED
        and subject._structure.size <= MOST_LIVES_RESAMPLED
        and subject._data.failures[0] <= _MOST_FAILURES_CALIBRATED
    )


def bound_of(
    subject: Subject, quantity: QuantityLike, confidence: Confidence, progress: Progress = False
) -> Interval:
    """On the safe side, whatever `confidence.side` is, with the notes on the bound itself.

    Where the data set no bound, it is at the end of the quantity's range.
    """

    def work() -> Interval:
        target, side = bind(subject._structure, quantity), safe_side(subject, quantity)
        own = confidence._replace(level=checks.probability(confidence.level, "level"), side=side)
        own = own._replace(method=method_for(subject, quantity, own))
        if own.method == CHI_SQUARE:
            found = chi_square_bound(subject.samples, subject._structure, quantity, own.level)
        elif isinstance(subject, Fit):
            found = _from_fit(subject, quantity, target, own, progress)
        else:
            found = bound_without_maximum(subject, target, own, progress, bool(confidence.method))
        said = [notes.extrapolation(subject._structure, subject._tested, target)]
        if isinstance(subject, Fit):
            estimate = subject.estimate(quantity)
            past = notes.past_the_estimate((found.low, found.high), estimate, found.method)
            if past and not confidence.method and own.level >= 0.5:
                found = replace(found, low=min(found.low, estimate), high=max(found.high, estimate))
                past = [_CUT_AT_THE_ESTIMATE]
            said += past
        elif own.method != CHI_SQUARE and target.uses.size:
            said.insert(
                0, f"{NO_ESTIMATE}, since {why_no_estimate(subject)}. The data set only a bound."
            )
        plan = quantity.plan if isinstance(quantity, Quantity) else None
        found = replace(found, quantity=named_with_cause(found.quantity, subject), _plan=plan)
        return with_warnings(found, said)

    return remembered(subject, quantity, confidence, work)


def named_with_cause(label: str, subject: Any) -> str:
    """A quantity's name, and the cause of failure if only one counts in the subject's samples."""
    found = only_cause(subject.samples)
    return f"{label} from the cause {found[0]!r} alone" if found else label


def _from_fit(
    result: Fit, quantity: QuantityLike, target: Target, confidence: Confidence, progress: Progress
) -> Interval:
    fits, tails = result._estimates, methods.tails(confidence.level, confidence.side)
    method = methods.choose(confidence.method, fits.structure, fits.experiment, target)
    _, level, side, resamples, rng, cancel = confidence
    if method.resamples:
        require_enough(checks.whole(resamples, "resamples"), tails)
    if method.name in ("profile", "calibrated") and np.isposinf(result.estimate(quantity)):
        return bound_without_maximum(result, target, confidence, progress, by_name=True)
    with result._limits([target], [method], resamples, rng, progress, cancel, [tails]) as limits:
        found = result._interval(limits, 0, method, level, side)
    detail = " ".join(notes.monte_carlo(found.monte_carlo_se or (0, 0), target.unit, resamples))
    said = [found.note.removesuffix(detail).strip()] if target.uses.size else []
    if method.name == "profile" and failures_behind(fits, target) < VERY_FEW:
        said.append(notes.FEW_FAILURES)
    return with_warnings(replace(found, note=detail if target.uses.size else found.note), said)
