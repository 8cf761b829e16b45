"""The number of units, or the length of test, that reaches a wanted precision."""

import math
from collections.abc import Callable, Iterable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ..data import checks
from ..data.checks import show
from ..data.display import format_number
from ..data.errors import DataError
from ..data.plan import Plan
from ..data.sizes import MAX_UNITS
from ..inference.fit_result import Fit
from ..models.binding import QuantityLike
from ..models.model import Model
from .assessment import Assessment, assess_plan, normal_quantile
from .criteria import Criterion
from .degeneracy import Runnable
from .guesses import Known, as_guess, retimed
from .optimal import OptimalPlan, checked_floor, optimum, require_floor, share_of_floor
from .plausibility import explaining, require_runnable
from .search import Search
from .shares import Shares
from .space import landmarks

# A test is not drawn out to more inspections than this, unless its plan has more already.
_MOST_INSPECTIONS = 500


def units_needed(
    guess: Model | Fit,
    quantity: QuantityLike,
    *,
    factor: float | None = None,
    margin: float | None = None,
    level: float = 0.95,
    min_failures: ArrayLike = 0,
    fixed: Known = None,
    profiles: Iterable[Plan] | None = None,
) -> Assessment:
    """The fewest units with which the guess's own plan reaches a large-sample precision.

    Parameters
    ----------
    guess, quantity
        As in `optimal_plan`. To size an optimum, pass its ``model``. A plan that stops at a set
        failure keeps that number, and more units then only shorten it; so give it an end time.
    factor
        The interval should run from the estimate divided by this to the estimate times this.
        For a probability, that holds for the odds.
    margin
        Instead: the interval should be the estimate plus or minus this, in the quantity's unit.
    level
        The confidence level of that interval.
    min_failures
        The fewest failures that each step must expect.
    fixed
        What the analysis will take as known, as in `assess_plan`.
    profiles
        Plans among which the units are shared at best, as by `share_units`.

    Returns
    -------
    Assessment
        Of the plan with that many units, which is its `n`.

    See Also
    --------
    length_needed : The time, for a given number of units.
    demonstration_plan : The units that show a goal with few or no failures.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> guess = ss.Model("exponential", ss.Plan([]), theta1=100)
    >>> ss.units_needed(guess, "theta1", factor=1.5).n  # (1.96 / log(1.5)) ** 2 = 23.4
    24
    """
    model, level = as_guess(guess, fixed, profiles), checks.probability(level, "level")
    if len(model._structure.plans) > 1:
        if checks.numbers(min_failures, "min_failures").any():
            raise DataError("min_failures is for one profile. Use share_units with min_units.")
        criterion = Criterion(model, quantity)
        wanted = _Wanted(criterion, factor, margin, level)
        with explaining(model):
            return _fewest_shared(Shares(criterion), wanted, level)
    if model.plan.stop_at_failure:
        raise DataError(
            "A test that stops at a set failure gains little from more units. Size it with an "
            "end_time and no stop_at_failure, and then stop at the failures that it expects."
        )
    one = assess_plan(model, quantity, n=1, level=level)
    wanted = _Wanted(one._criterion, factor, margin, level)
    share = share_of_floor(one.expected_failures, checked_floor(min_failures, model.plan.steps))
    for_floor = 1 / share if share else np.inf
    needed = max(one.variance / wanted.variance, for_floor, model._structure.size)
    if needed > MAX_UNITS:
        relax = "min_failures" if needed == for_floor else wanted.name
        with explaining(model):
            raise DataError(
                f"This plan would need more than {MAX_UNITS:,} units. Relax {relax}, give a later "
                "end_time, or choose the change times with optimal_plan."
            )
    return Assessment(model, math.ceil(needed), level, one._goal)


def length_needed(
    guess: Model | Fit,
    quantity: QuantityLike,
    *,
    n: int,
    factor: float | None = None,
    margin: float | None = None,
    level: float = 0.95,
    min_failures: ArrayLike = 0,
    fixed: Known = None,
) -> OptimalPlan:
    """The shortest test with which `n` units reach a large-sample precision.

    Each end time is judged at its own best change times. Inspections stay where they are, and go on
    at their last interval if the test is longer than the guess's plan.

    Parameters
    ----------
    guess, quantity, factor, margin, level, min_failures, fixed
        As in `units_needed`.
    n
        The number of units.

    Returns
    -------
    OptimalPlan
        Whose ``plan.end_time`` is that length, to about six digits or to the cycle.

    See Also
    --------
    units_needed : The units, for a given plan.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> guess = ss.Model("exponential", ss.Plan([]), theta1=100)
    >>> round(ss.length_needed(guess, "theta1", n=40, factor=1.5).plan.end_time, 1)
    87.7
    """
    given = assess_plan(guess, quantity, n=n, level=level, fixed=fixed)
    model, steps, whole = given.model, given.plan.steps, given.model._structure.family.discrete
    wanted = _Wanted(given._criterion, factor, margin, given.level)
    floor = checked_floor(min_failures, steps)

    @cache
    def best_by(end: float) -> OptimalPlan:
        ended = retimed(model, _ending(model.plan, end))
        if steps == 1:
            return OptimalPlan._of(given, ended, floor, Runnable((0,), np.empty(0), np.empty(0)))
        return optimum(Search([Criterion(ended, given._goal)], ended._scheme(n), floor), given)

    def miss(end: float) -> float:
        """The log of how many times too few the units are."""
        best = best_by(end)
        share = best._share_of_floor
        # A floor that binds is met exactly, whatever the length, so it counts only when missed.
        missed = -math.log(max(share, 1e-200)) if share < 1 else -np.inf
        return float(np.clip(max(missed, math.log(best.variance / wanted.variance)), -9, 9))

    with explaining(model):
        longest = _longest(model)
        if miss(longest) > 0:
            best = best_by(longest)
            require_floor(best)
            raise DataError(wanted.out_of_reach(best, bool(floor.any())))
        best = best_by(_least_end(miss, longest, steps if whole else 0, whole))
        require_runnable(best.plan)
    return best


def error_for_factor(factor: float | None, level: float) -> float:
    """The standard error of the log with which an interval is within this factor."""
    if (factor := checks.number(factor, "factor")) <= 1:
        raise DataError(f"factor must be above 1, not {show(factor)}. For 20%, give 1.2.")
    return math.log(factor) / normal_quantile(level)


class _Wanted:
    """A wanted precision, as the largest variance on the quantity's own scale."""

    def __init__(
        self, criterion: Criterion, factor: float | None, margin: float | None, level: float
    ) -> None:
        target, self._z = criterion.target, normal_quantile(level)
        if target is None:
            raise DataError('A wanted precision is for one quantity, not several, "D" or "A".')
        if (factor is None) == (margin is None):
            raise DataError(
                "Give the wanted precision as either factor= (2 for within a factor of 2) or "
                "margin= (plus or minus so much)."
            )
        self.name = "factor" if margin is None else "margin"
        self._stretch = float(target.stretch(target.linked(criterion.model._point[None]))[0])
        if margin is not None:
            reach = checks.number(margin, "margin", positive=True) / max(self._stretch, 1e-150)
        elif target.scale == "plain":
            raise DataError(f"The {target.label} can be 0 or less, so give margin=, not factor=.")
        else:
            reach = error_for_factor(factor, level) * self._z
        self.variance = float(np.clip(reach / self._z, 1e-100, 1e100)) ** 2

    def out_of_reach(self, best: Assessment, floored: bool) -> str:
        reach, plan = self._z * math.sqrt(best.variance), best.plan
        if reach > 50:
            more = "add inspections" if plan.inspection_times else "test more units"
            return f"At any length this test tells next to nothing. Check the guess, or {more}."
        reached = math.exp(reach) if self.name == "factor" else reach * self._stretch
        units = math.ceil(best.n * best.variance / self.variance)
        more = "raise stop_at_failure" if plan.stop_at_failure else f"test {units:,} units or more"
        more += ", or lower min_failures" * floored
        how_long = "However long the test runs"
        if plan.inspection_times:
            how_long = f"Even with {len(plan.inspection_times):,} inspections"
        return (
            f"{how_long}, {best.n:,} units reach a {self.name} of {format_number(reached)} at "
            f"best. Relax {self.name} beyond that, or {more}."
        )


def _fewest_shared(shares: Shares, wanted: _Wanted, level: float) -> Assessment:
    needed = shares.variance(np.maximum(shares.best(), 1e-9)[None])[0] / wanted.variance
    if needed < MAX_UNITS:
        # Whole units fall a little short of the best shares.
        first = max(math.ceil(needed), shares.criterion.model._structure.size)
        for n in range(first, MAX_UNITS + 1):
            if (found := shares.assessed(n, level)).variance <= wanted.variance:
                return found
    raise DataError(
        f"These profiles would need more than {MAX_UNITS:,} units. Relax {wanted.name}, or "
        "lengthen them."
    )


def _longest(model: Model) -> float:
    """A length beyond which nothing is gained."""
    longest = float(landmarks(model)[-1].sum())
    if model._structure.family.discrete:
        longest = math.ceil(longest) + model.plan.steps
    if looks := model.plan.inspection_times:
        spare = max(_MOST_INSPECTIONS - len(looks), 0)
        longest = min(longest, looks[-1] + spare * np.diff([0, *looks])[-1])
    return longest


def _ending(plan: Plan, end: float) -> Plan:
    """The plan with another end, and with placeholders for its change times."""
    changes = np.arange(1, plan.steps) * (end / plan.steps)
    looks = None
    if plan.inspection_times:
        last, gap = plan.inspection_times[-1], np.diff([0, *plan.inspection_times])[-1]
        every = np.append(plan.inspection_times, np.arange(last + gap, end, gap))
        looks = [*every[every < end], end]
    if end == round(end) and end >= plan.steps:
        changes = np.floor(changes)
    return plan.replace(change_times=changes, end_time=end, inspection_times=looks)


def _least_end(miss: Callable[[float], float], high: float, least: float, whole: bool) -> float:
    """The least end whose miss is not above 0, given that `high` is such an end."""
    enough = [high]

    def at(log_end: float) -> float:
        end = max(round(math.exp(log_end)), least) if whole else math.exp(log_end)
        if (found := miss(end)) <= 0:
            enough.append(end)
        return found

    top = low = math.log(high)
    for drop in 2.0 ** np.arange(1, 9):
        top, low = low, low - drop
        if at(low) > 0:
            brentq(at, low, top, xtol=max(1e-7, 0.25 * whole / high))
            break
        if math.exp(low) <= least:
            break
    end = min(enough)
    if whole:  # the root search stops within its tolerance, which may be many cycles
        short = max(math.floor(end * (1 - 1e-6)) - 2, least - 1)
        while end - short > 1:
            middle = (end + short) // 2
            short, end = (short, middle) if miss(middle) <= 0 else (middle, end)
    return end
