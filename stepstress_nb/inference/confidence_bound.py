"""The answer that a decision rests on: one bound, with all its warnings."""

from collections.abc import Mapping
from dataclasses import replace
from threading import Event
from typing import Any

import numpy as np

from ..data import checks
from ..data.checks import Seed
from ..data.errors import EstimationError
from ..data.sizes import MAX_RESAMPLES
from ..models.binding import QuantityLike
from ..models.relations import Interaction, RelationNames
from ..models.structure import DEFAULT_DAMAGE
from .bound_warnings import about_the_model, from_the_checks, ordered
from .bounds import bound_of
from .confidence import Confidence
from .fit import Samples
from .no_estimate import Subject, fit_if_possible
from .progress import Progress
from .results import Interval, details_of, with_warnings
from .unbounded import says_nothing, why_unbounded


def confidence_bound(
    sample: Samples,
    family: str,
    quantity: QuantityLike,
    *,
    relation: RelationNames | None = None,
    ratio: float | None = None,
    interaction: Interaction = None,
    fixed: Mapping[str, float] | None = None,
    damage: str = DEFAULT_DAMAGE,
    level: float = 0.9,
    method: str | None = None,
    resamples: int = 1000,
    rng: Seed = 0,
    progress: Progress = True,
    cancel: Event | None = None,
) -> Interval:
    """The one-sided confidence bound on the safe side, by a method that suits the data.

    It is the bound that the Workbench, the report and the command give, with the same warnings.
    It needs no estimate, and so also serves a test with no failure, or with failures at only one
    stress.

    Parameters
    ----------
    sample, family, relation, ratio, interaction, fixed, damage
        As in `fit`. The family is always the one that is given.
    quantity
        Such as ``life_quantile(0.1)``, ``reliability(8760)`` or ``failure_rate(plan=duty)``, or
        the name of a parameter.
    level
        The confidence level, between 0 and 1.
    method
        By default it is chosen, as the Notes say. Otherwise "chi-square", or a method of
        `Fit.interval`.
    resamples, rng
        For a calibrated bound and the goodness-of-fit test: how many resamples, and the seed or
        generator.
    progress, cancel
        For a long simulation, as in `simulation_study`.

    Returns
    -------
    Interval
        A lower bound on a life, a reliability or an acceleration, and an upper bound on a failure
        rate. Its `method` says how it was found, and its `note` holds the warnings.

    Raises
    ------
    EstimationError
        If the data set no bound. The message names the known values that would give one.

    Notes
    -----
    The method is the first of these that applies:

    1. "chi-square", as in `demonstrated`, if only the life scale is unknown and under 30 units
       failed.
    2. "calibrated", if the likelihood has no maximum. The deviance, which is twice the drop in the
       profile log-likelihood, is then measured from its supremum, and the note says that there is
       no estimate.
    3. "exact", for exponential or geometric lives in one or two steps with no relation, if at
       least three units failed in the step.
    4. "calibrated", if the bound rests on under 100 failures.
    5. "profile".

    A calibrated bound is the likelihood-ratio bound whose critical value is simulated, from the
    best fit that has the bound as its value. It gives way to a profile bound in a test that is
    too large to simulate.

    See Also
    --------
    fit : Estimates, and two-sided intervals.
    demonstrated : The chi-square bound alone.
    write_report : Takes the bound in its `include`.

    References
    ----------
    W. Q. Meeker and L. A. Escobar, Statistical Methods for Reliability Data.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> plan = ss.Plan([], 1000, [125], stress_unit="C", time_unit="h", use_stress=55)
    >>> one_failure = ss.Sample([500], plan, n=231)
    >>> known = {"relation": "arrhenius", "fixed": {"slope": 0.7}, "level": 0.6}
    >>> rate = ss.confidence_bound(one_failure, "exponential", ss.failure_rate(), **known)
    >>> rate.method, round(rate.in_fit().high, 1)
    ('chi-square', 113.0)
    """
    options: Any = {"interaction": interaction, "fixed": fixed, "damage": damage}
    subject = fit_if_possible(sample, family, relation=relation, ratio=ratio, **options)
    resamples = checks.whole(resamples, "resamples", least=2, most=MAX_RESAMPLES)
    confidence = Confidence(method, level, "lower", resamples, checks.seed(rng), cancel)
    return full_bound(subject, quantity, confidence, progress)


def full_bound(
    subject: Subject, quantity: QuantityLike, confidence: Confidence, progress: Progress = False
) -> Interval:
    """`confidence_bound`, for a model that has been fitted already, or has no estimate."""
    bound = bound_of(subject, quantity, confidence, progress)
    if np.isnan(list(bound)).any():
        raise EstimationError(f"{bound.quantity}: {bound.note}")
    if says_nothing(subject, quantity, bound):
        raise why_unbounded(subject, quantity, bound)
    said = about_the_model(subject, quantity, confidence) + from_the_checks(subject, confidence)
    plain = replace(bound, note=details_of(bound), _warnings=())
    return with_warnings(plain, ordered(bound._warnings or (), said))
