"""The likelihood-ratio bound of a test that has no estimate."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from ..data import checks
from ..data.display import significant, with_unit
from ..data.errors import EstimationError
from ..data.sample import Sample
from ..data.sizes import MAX_RESAMPLES
from ..models.model import describe
from ..models.observations import Observations
from ..models.target import Target
from . import notes
from .confidence import Confidence
from .intervals import methods
from .intervals.base import Limits
from .intervals.bootstrap import require_enough
from .intervals.calibrated import CalibratedLimit, tail_share
from .intervals.methods import METHODS
from .intervals.no_maximum import ProfileWithoutMaximum, supremum, unbounded
from .likelihood.loglik import Likelihood
from .no_estimate import NoEstimate, Subject, why_no_estimate
from .progress import Progress, Watch
from .results import Interval, with_warnings

NO_ESTIMATE = "There is no estimate"
# Without a maximum the deviance is never negative, and this root is as near 0 as a limit gets.
_LEAST_ROOT = 0.01


def bound_without_maximum(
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
