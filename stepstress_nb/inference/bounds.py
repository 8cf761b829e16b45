"""The one-sided bound that a decision rests on: which method gives it, and its value."""

from collections.abc import Callable
from dataclasses import replace
from numbers import Integral
from typing import Any, TypeVar

import numpy as np
from scipy.special import ndtri

from ..data import checks
from ..data.causes import only_cause
from ..data.courses import readings
from ..data.display import significant, with_unit
from ..data.errors import DataError, EstimationError
from ..data.sample import Sample
from ..data.sizes import MAX_RESAMPLES
from ..models.about import Modelled, knowable_in
from ..models.binding import QuantityLike, bind
from ..models.model import describe
from ..models.observations import Observations
from ..models.quantities import Quantity
from ..models.target import Target
from . import notes
from .confidence import Confidence
from .demonstration import CHI_SQUARE, chi_square_bound, only_the_scale_is_unknown
from .fit_result import Fit
from .intervals import methods
from .intervals.base import Limits
from .intervals.bootstrap import require_enough
from .intervals.calibrated import CalibratedLimit, tail_share
from .intervals.methods import METHODS
from .intervals.no_maximum import ProfileWithoutMaximum, supremum, unbounded
from .likelihood.failures import FEW, VERY_FEW, failures_behind
from .likelihood.loglik import Likelihood
from .likelihood.starts import longer_lives
from .no_estimate import NoEstimate, Subject, why_no_estimate
from .progress import Progress, Watch
from .results import Interval, with_warnings

T = TypeVar("T")

NO_ESTIMATE = "There is no estimate"
# An exact limit is conditional on a failure in the step. With fewer failures than this, a test
# with none is so likely at the limit that the two kinds of miss add up to more than the tail.
_LEAST_FOR_EXACT = 3
# Each resample simulates and fits every unit again, along every segment of stress.
MOST_UNITS_RESAMPLED, MOST_LIVES_RESAMPLED = 20_000, 50
_MOST_SEGMENTS_CALIBRATED, _MOST_FAILURES_CALIBRATED = 5000, 2000
# A resample runs on a thinned log, of at most this many segments.
_THINNED = 2000
# Without a maximum the deviance is never negative, and this root is as near 0 as a limit gets.
_LEAST_ROOT = 0.01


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
            found = _without_maximum(subject, target, own, progress, bool(confidence.method))
        said = [notes.extrapolation(subject._structure, subject._tested, target)]
        if isinstance(subject, Fit):
            said += notes.past_the_estimate(
                (found.low, found.high), subject.estimate(quantity), found.method
            )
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
        return _without_maximum(result, target, confidence, progress, by_name=True)
    with result._limits([target], [method], resamples, rng, progress, cancel, [tails]) as limits:
        found = result._interval(limits, 0, method, level, side)
    detail = " ".join(notes.monte_carlo(found.monte_carlo_se or (0, 0), target.unit, resamples))
    said = [found.note.removesuffix(detail).strip()] if target.uses.size else []
    if method.name == "profile" and failures_behind(fits, target) < VERY_FEW:
        said.append(notes.FEW_FAILURES)
    return with_warnings(replace(found, note=detail if target.uses.size else found.note), said)


def _without_maximum(
    subject: Subject, target: Target, confidence: Confidence, progress: Progress, by_name: bool
) -> Interval:
    """The likelihood-ratio bound, with the deviance measured from the supremum.

    With no failure, the likelihood is the chance of what was seen, and so is itself the p-value:
    the bound is where the deviance is -2 log(1 - level), with no simulation. That larger deviance
    also stands in where a simulation is not possible, unless "profile" was asked for `by_name`.
    """
    method, level, side, resamples, rng, cancel = confidence
    structure, ridge, tail = subject._structure, subject._estimates, 1 - level
    least, most = target.bounds

    def bound(value: float, note: str, error: float | None = None) -> Interval:
        low, high = (value, most) if side == "lower" else (least, value)
        errors = None if error is None else (error, 0.0)[:: 1 if side == "lower" else -1]
        said = [note, *notes.monte_carlo(errors or (0, 0), target.unit, resamples)]
        if target.uses.size:
            said.insert(
                0, f"It is the likelihood-ratio bound of the {describe(structure, 'model')}."
            )
        note = " ".join(filter(None, said))
        found = Interval(low, high, str(method), level, side, target.label, target.unit, note)
        return with_warnings(replace(found, monte_carlo_se=errors), [target.caution])

    if not target.uses.size:
        return bound(float(target.value(np.zeros((1, structure.size)))[0]), notes.KNOWN)
    if checks.choice(method, "interval method", METHODS) not in ("profile", "calibrated"):
        raise EstimationError(
            f"{NO_ESTIMATE}, since {why_no_estimate(subject)}, and the {method} method needs "
            "one. Leave the method to be chosen, which gives a bound if there is one."
        )
    way = 1 if (side == "lower") == target.rises else -1
    counts_only = isinstance(subject, NoEstimate) and unbounded(ridge)
    if counts_only:
        data = Observations.of([_left_censored(each) for each in subject.samples])
        ridge = supremum(ridge.experiment, Likelihood.of(structure, data))
    profile = ProfileWithoutMaximum(ridge, target, way)

    def value_at(root: float) -> float:
        return float(target.finish(target.from_core(profile(np.array([root]))[0]))[0])

    plain, cautious = max(-ndtri(tail), _LEAST_ROOT), np.sqrt(-2 * np.log(tail))
    if method == "profile" and by_name:
        return with_warnings(bound(value_at(plain), ""), [notes.FEW_FAILURES])
    if not subject._data.failures[0]:
        why = f"At any worse value, a test with no failure has a chance of under {tail:.3g}."
        return bound(value_at(cautious), why)
    if method == "profile" or counts_only:
        how = "Only the numbers of failures are used" if counts_only else "Nothing is simulated"
        why = f"{how}, so the bound is where the deviance is {cautious**2:.3g}, which is cautious."
        return replace(bound(value_at(cautious), why), method="profile")

    resamples = checks.whole(resamples, "resamples", least=2, most=MAX_RESAMPLES)
    require_enough(resamples, methods.tails(level, side))
    shared, calibrated = Limits(ridge, [target]), METHODS["calibrated"]
    with Watch(calibrated.work(resamples, (tail, 0)), progress, cancel) as watch:
        shared.draw([calibrated], resamples, checks.generator(rng), watch)
        search = CalibratedLimit(shared, target, way, profile, _LEAST_ROOT)
        cores = search.at(tail * tail_share(ridge)[0])
    value, near, far = target.from_core(cores).tolist()
    note = ""
    if 0 < abs(uncalibrated := value_at(plain)) < np.inf:
        other = with_unit(significant(uncalibrated, 6), target.unit)
        note = f"The profile bound, which may not hold its level in such a test, is {other}."
    error = abs(far - near) / 2
    return bound(float(target.finish(np.array(value))), note, error if np.isfinite(error) else 0.0)


def _left_censored(sample: Sample) -> Sample:
    """With each exact failure known only to have come by its time. That bounds the likelihood."""
    if not (exact := sample.failed & (sample.after == sample.times)).any():
        return sample
    plan = sample.plan.replace(stop_at_failure=None)
    return sample._with(plan=plan, after=np.where(exact, sample.entered, sample.after))
