"""The units or the time with which a test demonstrates a goal."""

import math
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincc, betaincinv

from ..data import checks
from ..data.checks import Floats, show
from ..data.display import Parts, Shown, with_unit
from ..data.errors import DataError
from ..data.plan import Plan
from ..data.sizes import MAX_UNITS
from ..data.stresses import Ramp
from ..inference.demonstration import LifeScale
from ..inference.results import Interval
from ..models.binding import QuantityLike
from ..models.model import Model
from ..models.relations import Interaction, RelationNames
from ..models.structure import DEFAULT_DAMAGE, Structure
from .assessment import percent
from .plausibility import doubts, explaining, require_plausible, require_runnable


@dataclass(frozen=True, repr=False, eq=False)
class DemonstrationPlan(Shown):
    """A test that is passed if at most `failures` of `n` units fail by the plan's end.

    Attributes
    ----------
    model
        A product that just meets the goal, on the plan to run.
    n, failures
        The number of units, and the most that may fail.
    quantity, goal, level
        What a pass demonstrates, and with what confidence.

    See Also
    --------
    demonstration_plan : Makes one.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> mission = ss.reliability(100, step=1)
    >>> test = ss.demonstration_plan(ss.Plan([], 100), "exponential", mission, goal=0.9, level=0.9)
    >>> test.n, test.failures  # 0.9 ** 22 is under 0.1
    (22, 0)
    """

    model: Model
    n: int
    failures: int
    quantity: QuantityLike
    goal: float
    level: float

    @property
    def plan(self) -> Plan:
        """The stresses to run, with the end time."""
        return self.model.plan

    @property
    def claim(self) -> Interval:
        """The goal, as the one-sided bound that a pass supports."""
        return self._scale.bound(self.goal, self.level, "binomial")

    def chance_of_passing(self, true_value: ArrayLike) -> Any:
        """The chance that a product passes, if the quantity has this value, or each of these.

        At the goal it is at most 1 - level, the consumer's risk. For a good product, 1 less this
        chance is the producer's risk.
        """
        scale, end = self._scale, np.array([self.plan._end])

        def chances(values: Floats) -> Floats:
            points = [_log_scale(scale, value, "The true value") for value in values.tolist()]
            hazards = np.array([scale.hazards(point, 0, end)[0] for point in points])
            return _passing(self.failures, self.n, hazards)

        return checks.elementwise(true_value, "true_value", chances)

    def value_to_pass(self, chance: float) -> float:
        """How good a product must be to pass with this chance: the quantity's true value."""
        failing = 1 - checks.probability(chance, "chance")
        return self._scale.value(_borderline(self._scale, self.failures, self.n, failing))

    @property
    def _scale(self) -> LifeScale:
        return LifeScale(self.model._structure, self.quantity)

    def _parts(self) -> Parts:
        _, steps, remarks = self.plan._parts()
        claim, length = self.claim, with_unit(self.plan._end, self.plan.time_unit)
        allowed = f"at most {self.failures:,} may fail" if self.failures else "none may fail"
        side = "least" if claim.side == "lower" else "most"
        notes = [
            f"A pass shows with {show(100 * self.level)}% confidence that the {claim.quantity} is "
            f"at {side} {with_unit(self.goal, claim.unit)}.",
            "A product that just meets that goal has a chance of "
            f"{percent(self.chance_of_passing(self.goal))} to pass. For a chance of 90%, the true "
            f"value must be {with_unit(self.value_to_pass(0.9), claim.unit)}.",
        ]
        title = f"Test {self.n:,} unit{'s' * (self.n > 1)} for {length}: {allowed}"
        return title, steps, [*doubts(self.model), *remarks, *notes, *self._scale.assumptions]


def demonstration_plan(
    plan: Plan,
    family: str,
    quantity: QuantityLike,
    *,
    goal: float | None = None,
    n: int | None = None,
    failures: int = 0,
    relation: RelationNames | None = None,
    ratio: float | None = None,
    interaction: Interaction = None,
    fixed: Mapping[str, float] | None = None,
    damage: str = DEFAULT_DAMAGE,
    level: float = 0.95,
) -> DemonstrationPlan:
    """The units, or the time, that demonstrate a goal with up to so many failures.

    Parameters
    ----------
    plan
        The stresses of the test.
    family, quantity, relation, ratio, interaction, fixed, damage, level
        As in `demonstrated`: the slopes and the shape must be known.
    goal
        The least life or reliability to show, or the greatest failure rate (per unit of time:
        for a test in hours, 100 FIT is 100e-9).
    n
        The number of units. Without it, the fewest that reach the goal by the plan's end are
        found. With both `n` and `goal`, the end time is found: the plan is cut short, or its last
        stress or its pattern goes on. With `n` alone, the goal that the test can show is found.
    failures
        The most failures with which the test is still passed. Allowing some takes a larger test,
        which a good product is likelier to pass.

    Returns
    -------
    DemonstrationPlan
        With `n`, `plan`, `goal` and `chance_of_passing`.

    Notes
    -----
    If F is the chance that a unit which just meets the goal fails by the end, the test satisfies
    ``binom.cdf(failures, n, F) <= 1 - level``. With no failure allowed, that is the success run,
    ``n >= log(1 - level) / log(1 - F)``.

    See Also
    --------
    demonstrated : The bound, once the test has run.
    units_needed : Sizes a test that is to estimate the slopes and the shape too.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> oven = ss.Plan([], 1000, [125], stress_unit="C", time_unit="h", use_stress=55)
    >>> known = {"relation": "arrhenius", "fixed": {"slope": 0.7, "shape": 2}, "level": 0.9}
    >>> test = ss.demonstration_plan(oven, "weibull", ss.life_quantile(0.1), goal=87600, **known)
    >>> test.n, round(test.chance_of_passing(3 * 87600), 2)
    (28, 0.77)
    """
    options: Any = {"interaction": interaction, "fixed": fixed, "damage": damage}
    scale = LifeScale(Structure(family, [plan], relation, ratio, **options), quantity)
    known = _model(scale, 0.0)
    require_plausible(known)
    level = checks.probability(level, "level")
    failures = checks.whole(failures, "failures", least=0, most=MAX_UNITS - 1)
    if n is not None and (n := checks.whole(n, "n", most=MAX_UNITS)) <= failures:
        raise DataError(
            f"With {n} units and {failures} failures allowed, any product passes. Test more units."
        )
    if plan.stop_at_failure and plan.stop_at_failure <= failures:
        raise DataError(
            f"The plan stops at failure {plan.stop_at_failure}, before the test is passed or "
            "failed. Leave stop_at_failure out."
        )
    if (n is None or goal is None) and not plan.end_time:
        raise DataError(
            "The plan has no end_time. Give it one, or give both n= and goal= to find it."
        )

    if goal is None:
        if n is None:
            raise DataError("Give the goal= to demonstrate, the number of units n=, or both.")
        log_scale = _borderline(scale, failures, n, level)
        goal = scale.value(log_scale)
        with explaining(known, lives=False):
            _log_scale(scale, goal, "What this test can show")
    else:
        goal = checks.number(goal, "goal")
        log_scale = _log_scale(scale, goal, "The goal")
        with explaining(_model(scale, log_scale)):
            if n is not None:
                return _shortest(scale, log_scale, n, failures, quantity, goal, level)
            n = _fewest_units(scale, log_scale, failures, level)
    return DemonstrationPlan(_model(scale, log_scale), n, failures, quantity, goal, level)


def _model(scale: LifeScale, log_scale: float) -> Model:
    return Model._of(scale.structure, np.array([log_scale]))


def _passing(failures: int, n: int, hazard: Floats) -> Floats:
    return betaincc(failures + 1, n - failures, -np.expm1(-hazard))


def _hazard_to_fail(failures: int, n: int, chance: float) -> float:
    """The cumulative hazard by the end at which the test is failed with this chance."""
    return -math.log1p(-betaincinv(failures + 1, n - failures, chance))


def _borderline(scale: LifeScale, failures: int, n: int, chance: float) -> float:
    end, hazard = np.array([scale.structure.plans[0]._end]), _hazard_to_fail(failures, n, chance)
    return scale.where_hazard_is(hazard, 0, end, np.ones(1))


def _log_scale(scale: LifeScale, value: float, name: str) -> float:
    least, most = scale.target.bounds
    if least < value < most and np.isfinite(found := scale.where_value_is(value)):
        return found
    remedy = "Check it and the known values."
    if scale.target.scale == "logit" and 1 < value < 100:
        remedy = f"For {show(value)}%, write {show(value / 100)}."
    raise DataError(
        f"{name} is {show(value)}, but no {scale.structure.family.name} life with these known "
        f"values has that {scale.target.label}. {remedy}"
    )


def _fewest_units(scale: LifeScale, log_scale: float, failures: int, level: float) -> int:
    hazard = scale.hazards(log_scale, 0, np.array([scale.structure.plans[0]._end]))[0]
    sizes, risk = range(failures + 1, MAX_UNITS + 1), (1 - level) * (1 + 1e-10)
    at = bisect_left(sizes, True, key=lambda n: bool(_passing(failures, n, hazard) <= risk))
    if at == len(sizes):
        raise DataError(
            f"This goal would need more than {MAX_UNITS:,} units. Test for longer or at a higher "
            "stress, or give n= to find the time."
        )
    return sizes[at]


def _shortest(
    scale: LifeScale,
    log_scale: float,
    n: int,
    failures: int,
    quantity: QuantityLike,
    goal: float,
    level: float,
) -> DemonstrationPlan:
    structure, point = scale.structure, np.array([log_scale])
    hazard = np.array([[_hazard_to_fail(failures, n, level)]])
    end = float(structure.damage(point[None]).time_at(hazard)[0, 0])
    if not 0 < end < np.inf:
        raise DataError("No length of test reaches this goal. Check it, and the last stress.")
    plan = _ended(structure.plans[0], math.ceil(end) if structure.family.discrete else end)
    require_runnable(plan)
    if not structure.relation and plan.steps < structure.conditions:
        raise DataError(
            f"{n:,} units reach the goal at {show(plan._end)}, before the last step starts. Make "
            "the earlier steps shorter, or test fewer units."
        )
    # A relation is centred on the plan's stresses, so the point belongs to its plan.
    scale = LifeScale(structure.replace([plan]), quantity)
    model = _model(scale, scale.where_value_is(goal))
    return DemonstrationPlan(model, n, failures, quantity, goal, level)


def _ended(plan: Plan, end: float) -> Plan:
    """The plan cut short, or drawn out at its last stress."""
    if plan.period or end <= plan._end or (plan._stepped and not plan._log):
        looks = plan.inspection_times and [*(t for t in plan.inspection_times if t < end), end]
        return plan.replace(inspection_times=None)._until(end).replace(inspection_times=looks)
    if plan._log:
        raise DataError(
            f"The goal needs a test of {with_unit(end, plan.time_unit)} at the last stress, but "
            "the log ends before that. Test more units, or give a log that repeats, with period=."
        )
    return plan._with_stresses(
        lambda steps: [*steps, steps[-1].end if isinstance(steps[-1], Ramp) else steps[-1]],
        change_times=[*plan.change_times, plan._end],
        end_time=end,
    )
