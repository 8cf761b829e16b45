"""What a test with few or no failures demonstrates, when only the life scale is unknown."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammaincinv, logit

from ..data import checks
from ..data.checks import Floats
from ..data.display import format_number
from ..data.errors import DataError, EstimationError
from ..data.sample import Sample
from ..models.binding import QuantityLike, bind
from ..models.observations import Observations
from ..models.quantities import Quantity
from ..models.relations import Interaction, RelationNames
from ..models.structure import DEFAULT_DAMAGE, Structure
from ..models.target import Target
from .fit import Samples, known_for_demonstration, prepare
from .notes import pooled_causes
from .results import Interval, fit_per_rate, with_warnings

CHI_SQUARE = "chi-square"

# The search for a log life scale stays where its exponential is a float.
_FARTHEST = 700.0


def demonstrated(
    sample: Samples,
    family: str,
    quantity: QuantityLike,
    *,
    relation: RelationNames | None = None,
    ratio: float | None = None,
    interaction: Interaction = None,
    fixed: Mapping[str, float] | None = None,
    damage: str = DEFAULT_DAMAGE,
    level: float = 0.95,
) -> Interval:
    """The one-sided bound that a test with few or no failures supports (Weibayes).

    The slopes and the shape are taken as known, so only the life scale is in doubt.

    Parameters
    ----------
    sample
        A sample or a list of them, with any histories of stress and any censoring.
    family, relation, ratio, interaction, damage
        As in `fit`. A test at one constant stress needs no relation for life at that stress.
    quantity
        Such as ``life_quantile(0.1)``, ``reliability(8760, plan=duty)`` or ``failure_rate(8760)``.
    fixed
        The value of every slope, and of the shape if the family has one.
    level
        The confidence level. Failure rates of components are often quoted at 0.6.

    Returns
    -------
    Interval
        A lower bound on a life or a reliability, and an upper bound on a failure rate, which
        ``in_fit()`` gives in FIT. Its `note` says what the bound rests on.

    Notes
    -----
    Let H be a unit's cumulative hazard along its own history, from its entry until it was last
    seen working. With r failures, the bound is the quantity's value at the life scale where::

        2 * (sum of H over all units) = chi2.ppf(level, df)

    df is 2r if every group stopped at a failure (Type-II censoring), and the bound is then exact.
    Otherwise df is 2r + 2, which errs on the safe side. For exponential lives this is the usual
    chi-square bound on a failure rate, and for Weibull lives it is Weibayes.

    See Also
    --------
    confidence_bound : Gives this bound where it applies, and another where more is unknown.
    demonstration_plan : The units or the time that would demonstrate a goal.
    fit : Estimates the slopes and the shape too, given enough failures.
    posterior : Allows for doubt about them.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> plan = ss.Plan([], 1000, [125], stress_unit="C", time_unit="h", use_stress=55)
    >>> survived = ss.Sample([], plan, n=231)
    >>> known = {"relation": "arrhenius", "fixed": {"slope": 0.7}}
    >>> rate = ss.demonstrated(survived, "exponential", ss.failure_rate(1), level=0.6, **known)
    >>> round(rate.in_fit().high, 1)
    51.1
    """
    options: Any = {"interaction": interaction, "fixed": fixed, "damage": damage}
    samples, structure = prepare(sample, family, relation=relation, ratio=ratio, **options)
    bound = chi_square_bound(samples, structure, quantity, checks.probability(level, "level"))
    return with_warnings(bound, pooled_causes(structure, samples))


def only_the_scale_is_unknown(structure: Structure, quantity: QuantityLike) -> bool:
    """Whether `chi_square_bound` applies to this model and this quantity."""
    try:
        LifeScale(structure, quantity)
    except DataError:
        return False
    return True


def chi_square_bound(
    samples: Sequence[Sample], structure: Structure, quantity: QuantityLike, level: float
) -> Interval:
    """The bound of `demonstrated`, with the notes on the bound itself."""
    return chi_square_bounds(samples, structure, [quantity], level)[0]


def chi_square_bounds(
    samples: Sequence[Sample],
    structure: Structure,
    quantities: Sequence[QuantityLike],
    level: float,
) -> list[Interval]:
    """The same for several quantities, which all follow from one bound on the life scale."""
    scales = [LifeScale(structure, each) for each in quantities]
    structure.own.require_accuracy(np.zeros((1, 1)))
    data = Observations.of(samples)
    data = data.in_cycles() if structure.family.discrete else data
    failures, coarse = int(data.failures[0]), bool(data.found.counts.any())
    at_failure = not coarse and all(map(_stopped_at_failure, samples))
    freedom = 2 * failures + (0 if at_failure else 2)

    seen = data.exact, data.found._replace(time=data.found.after), data.working
    group, _, time, count = (np.hstack(each)[0] for each in zip(*seen, strict=True))
    log_scale = scales[0].where_hazard_is(gammaincinv(freedom / 2, level), group, time, count)
    notes = [
        f"From {failures:,} failure{'s' * (failures != 1)} among "
        f"{sum(each.n for each in samples):,} units, by chi-square with {freedom:,} degrees of "
        "freedom."
    ]
    if coarse and not structure.family.discrete:
        notes.append("A unit found failed counts only until it was last seen working.")
    if not np.isfinite(log_scale):
        notes.append("The units were seen working for too little time to set any bound.")
    return [
        _bound_at(scale, quantity, log_scale, level, notes)
        for scale, quantity in zip(scales, quantities, strict=True)
    ]


def _bound_at(
    scale: "LifeScale", quantity: QuantityLike, log_scale: float, level: float, notes: list[str]
) -> Interval:
    value = scale.value(log_scale)
    if np.isnan(value) or log_scale == np.inf:
        beyond = (
            "At the known values, the lives are beyond the range of numbers. Check their units."
        )
        raise EstimationError(" ".join([beyond, *scale.structure.doubts]))

    bound = scale.bound(value, level, CHI_SQUARE)
    if scale.side == "upper" and (fit := fit_per_rate(bound.unit)) and np.isfinite(value):
        notes = [f"That is {format_number(value * fit)} FIT (failures in 1e9 hours).", *notes]
    known, *doubts = scale.assumptions
    plan = quantity.plan if isinstance(quantity, Quantity) else None
    bound = replace(bound, note=" ".join([*notes, known]), _plan=plan)
    return with_warnings(bound, [*doubts, scale.target.caution])


class LifeScale:
    """A model whose one unknown is the log of the life scale, and a quantity that follows it."""

    def __init__(self, structure: Structure, quantity: QuantityLike) -> None:
        _require_one_unknown(structure)
        self.structure, self.target = structure, _moving_target(structure, quantity)
        if isinstance(quantity, Quantity):
            falls = quantity.kind == "failure_rate"
        else:
            short, long = self.target.linked(np.array([[0.0], [1.0]]))
            falls = long < short
        #: The side on which a test that went well bounds the quantity.
        self.side = "upper" if falls else "lower"

    @property
    def assumptions(self) -> list[str]:
        structure = self.structure
        known = [
            f"{name} = {format_number(value)}" for name, value in structure.parameters.fixed.items()
        ]
        known += [f"ratio = {format_number(structure.ratio)}"] if structure.ratio else []
        known += [f"the {structure.relation.name} relation"] if structure.relation else []
        words = ", ".join([f"the {structure.family.name} distribution", *known])
        return [
            f"Taken as known: {words}. The bound allows for no error in that.",
            *structure.doubts,
        ]

    def value(self, log_scale: float) -> float:
        if log_scale == -np.inf:
            return self.target.bounds[self.side == "upper"]
        return float(self.target.value(np.array([[log_scale]]))[0])

    def bound(self, value: float, level: float, method: str) -> Interval:
        target = self.target
        least, most = target.bounds
        low, high = (value, most) if self.side == "lower" else (least, value)
        return Interval(low, high, method, level, self.side, target.label, target.unit)

    def hazards(self, log_scale: float, group: Any, time: Floats) -> Floats:
        """The cumulative hazard at each time."""
        return self.structure.damage(np.array([[log_scale]])).cumulative_hazard(time, group)[0]

    def where_hazard_is(self, total: float, group: Any, time: Floats, count: Floats) -> float:
        """The log scale at which the units' cumulative hazards add up to `total`, or -inf."""

        def excess(log_scale: float) -> float:
            with np.errstate(all="ignore"):
                found = float(count @ self.hazards(log_scale, group, time))
                # With late entry, hazards that overflow leave inf - inf.
                return -np.inf if np.isnan(found) else float(np.log(total) - np.log(max(found, 0)))

        with np.errstate(all="ignore"):
            oldest = self.structure.damage(np.zeros((1, 1))).ages(time, group).age.max()
        return rising_root(excess, float(np.log(oldest))) if oldest > 0 else -np.inf

    def where_value_is(self, value: float) -> float:
        """The log scale at which the quantity has this value. It is infinite if none does."""
        target, way = self.target, 1 if self.side == "lower" else -1
        wanted = linked_value(target, value)
        return rising_root(lambda at: way * (target.linked(np.array([[at]]))[0] - wanted), 0.0)


def linked_value(target: Target, value: float) -> float:
    """The inverse of `Target.unlink`."""
    return float({"log": np.log, "logit": logit, "plain": np.asarray}[target.scale](value))


def rising_root(function: Callable[[float], float], start: float) -> float:
    """Where a rising function crosses 0: -inf if it is above 0 throughout, and inf if below."""

    def tame(at: float) -> float:
        return float(np.arcsinh(np.clip(function(at), -1e30, 1e30)))

    near = float(np.clip(start, -_FARTHEST, _FARTHEST))
    way = 1.0 if tame(near) < 0 else -1.0
    for step in 2.0 ** np.arange(12):
        far = float(np.clip(near + way * step, -_FARTHEST, _FARTHEST))
        if way * tame(far) >= 0:
            return float(brentq(tame, near, far, xtol=1e-13, maxiter=200))
        near = far
    return way * np.inf


def _stopped_at_failure(sample: Sample) -> bool:
    """By the plan's rule, or with no rule, because no unit was watched beyond the last failure."""
    plan, failures = sample.plan, int(sample.counts @ sample.failed)
    if plan.stop_at_failure and failures >= plan.stop_at_failure:
        return True
    if plan.end_time or not failures:
        return False
    return bool(sample.times[sample.failed][-1] == sample.times[-1])


def _require_one_unknown(structure: Structure) -> None:
    parameters = structure.parameters
    lives = ["intercept"] if structure.relation else parameters.scale_names
    if known := [name for name in lives if name in parameters.fixed]:
        raise DataError(
            f"A demonstration bounds the life scale, so {known[0]} cannot be known. Leave it out "
            "of fixed=, or use fit() to estimate another parameter."
        )
    if parameters.size > 1:
        raise DataError(
            "A demonstration bounds the life scale alone, and needs all else to be known. Give "
            f"{known_for_demonstration(structure)}. To estimate those too, use fit() or "
            "posterior()."
        )


def _moving_target(structure: Structure, quantity: QuantityLike) -> Target:
    target = bind(structure, quantity)
    factor = isinstance(quantity, Quantity) and quantity.kind == "acceleration_factor"
    if factor or not target.uses.size:
        raise DataError(
            f"The {target.label} follows from the known values, so a test demonstrates nothing "
            "about it. Ask for a life_quantile, mean_life, reliability or failure_rate."
        )
    return target
