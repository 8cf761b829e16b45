"""Share the units of a test among several profiles."""

from collections.abc import Iterable
from itertools import permutations

import numpy as np
from scipy.optimize import minimize

from ..data import checks
from ..data.checks import Floats, Ints
from ..data.errors import DataError
from ..data.plan import Plan
from ..data.sizes import MAX_UNITS
from ..inference.fit_result import Fit
from ..models.binding import Quantities
from ..models.model import Model
from .assessment import Assessment
from .criteria import Criterion, expectations
from .guesses import Known, as_guess, checked_units
from .plausibility import explaining
from .search import with_slopes


def share_units(
    guess: Model | Fit,
    criterion: Quantities = "D",
    *,
    profiles: Iterable[Plan],
    n: int,
    min_units: int = 0,
    fixed: Known = None,
    level: float = 0.95,
) -> Assessment:
    """How many of `n` units to run on each of several profiles, for the least variance.

    On one profile of rising stress, acceleration and wear-out both make failures come faster,
    and may be hard to tell apart. A second profile separates them.

    Parameters
    ----------
    guess, criterion, fixed, level
        As in `optimal_plan`.
    profiles
        The plans to choose among: steps, ramps, cycles or constant stresses. They stay as they
        are, and take any units and use stress that they lack from the guess's plan.
    n
        The number of units in all.
    min_units
        The fewest for each profile. With 0, a profile that does not help gets none.

    Returns
    -------
    Assessment
        Whose `units` has a number for each of its `plans`.

    Notes
    -----
    The information of the test is the sum over the profiles of units times the information of one
    unit. The criterion is convex in those units, so the best shares are found. They are then
    rounded, and units are moved from one profile to another until no such move helps.

    See Also
    --------
    assess_plan, units_needed, check_plan : All take ``profiles=``.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> up = ss.Plan([300, 500, 600], 650, [85, 105, 125, 145], stress_unit="C", use_stress=40)
    >>> b10, down = ss.life_quantile(0.1), ss.Plan([30], 650, [145, 95])
    >>> guess = ss.planning_values(
    ...     "weibull", up, {b10: 21573}, relation="arrhenius", slope=0.7, shape=2
    ... )
    >>> ss.share_units(guess, b10, profiles=[up, down], n=20).units
    (10, 10)
    """
    model = as_guess(guess, fixed, profiles)
    level = checks.probability(level, "level")
    with explaining(model):
        shares = Shares(Criterion(model, criterion))
    n, count = checks.whole(n, "n", most=MAX_UNITS), len(model._structure.plans)
    least = checks.whole(min_units, "min_units", least=0)
    if least * count > n:
        raise DataError(
            f"{count} profiles of {least:,} units each take more than n = {n:,}. Lower min_units, "
            "or test more units."
        )
    return shares.assessed(n, level, least)


class Shares:
    """The criterion as a function of the units on each profile."""

    def __init__(self, criterion: Criterion) -> None:
        self.criterion, model = criterion, criterion.model
        plans = model._structure.plans
        if any(plan.stop_at_failure for plan in plans):
            raise DataError(
                "A profile that stops at a set failure gains little from more units, so units "
                "cannot be shared out. Give it an end_time instead, or use assess_plan."
            )
        self._each = np.array([expectations(model, group, 1)[0] for group in range(len(plans))])
        if np.isinf(self.variance(np.ones((1, len(plans))))[0]):
            raise DataError(
                f"However the units are shared, {criterion.words} is infinite: these profiles see "
                "too little to estimate the model. Lengthen them, add one, or check the guess."
            )

    def variance(self, units: Floats) -> Floats:
        """For each row of units."""
        return self.criterion.of(np.tensordot(units, self._each, 1))

    def best(self, least: float = 0.0) -> Floats:
        """Shares that sum to 1."""
        count = len(self._each)
        even = np.full(count, 1 / count)
        # A little of every profile keeps the variance finite at the edges.
        value, slopes = with_slopes(
            lambda rows: np.log(self.variance(np.maximum(rows + 2e-5, 1e-5))).clip(max=500), count
        )
        found = minimize(
            value,
            even,
            jac=slopes,
            method="SLSQP",
            bounds=[(least, 1)] * count,
            constraints={"type": "eq", "fun": lambda x: x.sum() - 1, "jac": np.ones_like},
            options={"ftol": 1e-12, "maxiter": 300},
        ).x.clip(least)
        tried = np.array([found / found.sum(), even])
        return tried[self.variance(np.maximum(tried, 1e-9)).argmin()]

    def assessed(self, n: int, level: float, least: int = 0) -> Assessment:
        count = len(self._each)
        spare = np.maximum(self.best(least / n) * n - least, 1e-12)
        ends = np.round(spare.cumsum() / spare.sum() * (n - least * count))
        units = self._exchanged(least + np.diff(ends, prepend=0).astype(np.int64), least)
        model = self.criterion.model
        return Assessment(
            model, n, level, self.criterion.goal, _units=checked_units(model, units.tolist())
        )

    def _exchanged(self, units: Ints, least: int) -> Ints:
        one = np.eye(units.size, dtype=np.int64)
        moves = [one[to] - one[away] for away, to in permutations(range(units.size), 2)]
        moves = [0 * units, *(size * move for size in (1, 2, 8, 64, 512) for move in moves)]
        while True:
            tried = units + np.array(moves)
            tried = tried[tried.min(axis=1) >= least]
            found = self.variance(tried.astype(float))
            if not found.min() < found[0] * (1 - 1e-10):
                return units
            units = tried[found.argmin()]
