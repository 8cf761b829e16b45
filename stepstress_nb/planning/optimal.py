"""The best change times for one guess or a range of them, and what a wrong guess costs."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..data import checks
from ..data.checks import Floats, show
from ..data.display import with_unit
from ..data.errors import DataError
from ..inference.fit_result import Fit
from ..inference.results import Table
from ..models.binding import Quantities
from ..models.model import Model
from ..models.scheme import Scheme
from .assessment import Assessment, assess_plan
from .criteria import Criterion, with_changes
from .degeneracy import FLOOR_SLACK, Runnable, runnable
from .guesses import Known, Within, alternatives, with_steps
from .plausibility import doubts, explaining
from .search import Search

# A step under this share of the test gets a warning.
_BRIEF = 0.01


@dataclass(frozen=True, repr=False, eq=False)
class OptimalPlan(Assessment):
    """The `Assessment` of the best plan, as `optimal_plan` returns it.

    Attributes
    ----------
    model, n, level
        As in `Assessment`, for the best plan.
    given
        The assessment of the plan that the guess came with, for comparison.

    See Also
    --------
    optimal_plan, length_needed : Return it.

    Notes
    -----
    `plan`, `model` and `expected_failures` have only the `kept_steps`. In `precision` and
    `information`, steps keep the numbers that they had when the question was put.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> guess = ss.Model("exponential", ss.Plan([50], 100), theta1=100, theta2=40)
    >>> best = ss.optimal_plan(guess, n=30)
    >>> best.variance < best.given.variance
    True
    """

    given: Assessment
    _floor: Floats
    #: The guess with all its steps, and how the optimum uses them.
    _whole: Model
    _run: Runnable
    #: Under a range of guesses, the least efficiency over them.
    _worst: float | None = None

    @classmethod
    def _of(cls, given: Assessment, whole: Model, floor: Floats, run: Runnable) -> "OptimalPlan":
        model = with_steps(whole, run.kept, run.times)
        return cls(model, given.n, given.level, given._goal, given, floor, whole, run)

    @property
    def kept_steps(self) -> tuple[int, ...]:
        """The steps of the given plan that this one runs, counted from 1."""
        return tuple(step + 1 for step in self._run.kept)

    @property
    def degenerate(self) -> bool:
        """Whether the optimum leaves out a step, or is not unique. `notes` says how."""
        return bool(self._run.notes)

    @property
    def notes(self) -> tuple[str, ...]:
        """What to keep in mind about this plan."""
        notes = list(self._remarks)
        if self._worst is not None:
            notes.append(f"Its efficiency is at least {self._worst:.1%} at each of the guesses.")
        return (*notes, *super().notes)

    @property
    def _remarks(self) -> list[str]:
        """On the steps that are left out, and on those that are worth keeping but very short."""
        plan = self.plan
        test = plan.end_time or plan.starts[-1]
        return [
            *self._run.notes,
            *(
                f"Step {step + 1} lasts only {with_unit(length, plan.time_unit)}. Check that the "
                "stress can be changed so fast, or choose a milder one there."
                for step, length in enumerate(plan.lengths)
                if length < _BRIEF * test
            ),
        ]

    @property
    def _left_out(self) -> bool:
        return self.plan.steps < self._whole.plan.steps

    @cached_property
    def _criterion(self) -> Criterion:
        return Criterion(self._whole if self._left_out else self.model, self._goal)

    @cached_property
    def _information(self) -> Floats:
        if not self._left_out:
            return self._expectations[0][0][None]
        return with_changes(self._whole, self._whole._scheme(self.n), self._run.changes[None])[0]

    @property
    def _share_of_floor(self) -> float:
        floor = self._floor[list(self._run.kept)] * (1 - 2 * FLOOR_SLACK * self._left_out)
        return share_of_floor(self.expected_failures, floor)

    @cached_property
    def _scans(self) -> dict[int, Any]:
        """The curves that have been drawn, by change."""
        return {}

    def _title(self) -> str:
        kind = "Best" if self._worst is None else "Most robust"
        return f"{kind} plan with {self.n:,} units for {self._criterion.words}"


def optimal_plan(
    guess: Model | Fit,
    criterion: Quantities = "D",
    n: int | None = None,
    *,
    min_failures: ArrayLike = 0,
    within: Within | None = None,
    level: float = 0.95,
    fixed: Known = None,
) -> OptimalPlan:
    """The change times that give the least large-sample variance.

    The stresses, the end, the inspections and any stop at a set failure stay as they are in the
    guess's plan. Its change times do not matter. For geometric lives the new ones are whole.

    Parameters
    ----------
    guess
        A model with two or more steps, or a fit whose estimates are the guess.
    criterion
        A quantity, such as ``life_quantile(0.1, stress=293)``, for the variance of its log (of
        its log odds for a probability, and of itself for the slope or the intercept). A list of
        quantities gives the sum of those variances. "A" gives that sum for the steps' parameters
        and the shape; under a relation it takes the lowest and the highest stress. "D" gives the
        determinant of their covariance, whose optimum is the same on any scale.
    n
        The number of units.
    min_failures
        The fewest failures that each step must expect under the guess: one number, or one for
        each step.
    within
        How far off the guess may be, as in `plan_efficiency`. The plan is then the one whose
        least efficiency over those guesses is highest.
    level
        The confidence level of the intervals in the table of precision.
    fixed
        What the analysis will take as known, as in `assess_plan`.

    Returns
    -------
    OptimalPlan
        With the `plan`, and all that `assess_plan` says of it. A step that would add under 1% to
        the precision is left out; `degenerate` is then true, and `kept_steps` lists the others.

    See Also
    --------
    share_units : The best use of several profiles.
    units_needed, length_needed : The size of the test.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> plan = ss.Plan([500], end_time=1000, stresses=[1.5, 2.5])
    >>> guess = ss.Model("exponential", plan, relation="log-linear", intercept=10.4, slope=-2.2)
    >>> round(ss.optimal_plan(guess, ss.mean_life(stress=0), n=40).plan.change_times[0])
    767
    """
    given = assess_plan(guess, criterion, n=n, level=level, fixed=fixed)  # type: ignore[arg-type]
    floor, scheme = checked_floor(min_failures, given.plan.steps), given._scheme
    criteria, least = [given._criterion], np.zeros(1)
    with explaining(given.model):
        if within is not None:
            criteria = _criteria(alternatives(given.model, within), given._goal)
            least = _least_variances(criteria, scheme)
        search = Search(criteria, scheme, floor, 0.0 if within is None else np.log(least))
        best = optimum(search, given)
        require_floor(best)
        _require_estimable(best.variance, given._criterion)
    if within is None:
        return best
    found = [each.evaluate(scheme, best._run.changes[None])[0][0] for each in criteria]
    return replace(best, _worst=float(min(1, *(least / found))))


def optimum(search: Search, given: Assessment) -> OptimalPlan:
    run = runnable(search, search.best())
    return OptimalPlan._of(given, search.criteria[0].model, search.floor, run)


def plan_efficiency(
    guess: Model | Fit,
    criterion: Quantities = "D",
    *,
    n: int,
    within: Within = 2,
    fixed: Known = None,
) -> pd.DataFrame:
    """How good a plan is if its planning values (`guess`) are right, and if they are off.

    Efficiency is the least variance that any change times give under a model, over this plan's
    variance under it. At 0.8, the best plan would do as well with 80% of the units.

    Parameters
    ----------
    guess, criterion, n, fixed
        As in `optimal_plan`. To judge an optimum, pass its ``model``.
    within
        A factor: each step's life scale (under a relation, those at the lowest and the highest
        stress) may be that many times longer or shorter, and the shape may be off by its square
        root. The corners of that range are tried; with five or more parameters, the corners at
        which all move alike, or all but one. Or a list of other models, of any family. Known
        parameters are taken to be right in each.

    Returns
    -------
    DataFrame
        A row for each model, with the columns efficiency, variance and chance_of_empty_step.

    See Also
    --------
    optimal_plan : With `within`, the plan whose least efficiency is highest.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> guess = ss.Model("exponential", ss.Plan([50], 100), theta1=100, theta2=40)
    >>> round(float(ss.plan_efficiency(guess, n=30)["efficiency"].min()), 2)
    0.86
    """
    given = assess_plan(guess, criterion, n=n, fixed=fixed)
    models = alternatives(given.model, within)
    criteria = _criteria(models, given._goal)
    with explaining(given.model):
        least = _least_variances(criteria, given._scheme)
    changes = given.plan.starts[None, 1:]
    variance = np.array([each.evaluate(given._scheme, changes)[0][0] for each in criteria])
    efficiency = np.minimum(least / variance, 1)
    columns = {
        "efficiency": efficiency,
        "variance": variance,
        "chance_of_empty_step": [model.chance_of_empty_step(given.n) for model in models.values()],
    }
    return Table.of(
        pd.DataFrame(columns, index=list(models)),
        f"Efficiency with {given.n:,} units for {given._criterion.words}",
        [f"The least efficiency is {efficiency.min():.1%}.", *doubts(given.model)],
    )


def checked_floor(min_failures: ArrayLike, steps: int) -> Floats:
    floor = checks.numbers(min_failures, "min_failures")
    if floor.size not in (1, steps) or floor.min() < 0:
        raise DataError(
            f"min_failures must be a number of 0 or more, or {steps} of them, one for each step."
        )
    return np.broadcast_to(floor, steps)


def share_of_floor(failures: Floats, floor: Floats) -> float:
    """How much of its floor the worst step expects. Rounding error does not count against it."""
    return float((failures[floor > 0] / floor[floor > 0]).min(initial=np.inf)) * (1 + 1e-7)


def require_floor(closest: OptimalPlan) -> None:
    """Refuse a floor that even the closest plan misses, and say what would meet it."""
    share, plan, floor = closest._share_of_floor, closest.plan, closest._floor
    if share >= 1:
        return
    wanted = floor[:1] if np.ptp(floor) == 0 else floor
    remedies = [f"lower min_failures to {_listed(_cut(each * share) for each in wanted)}"]
    if plan.stop_at_failure and plan.stop_at_failure < closest.n:
        remedies.append("raise stop_at_failure")
    elif share > 1e-7:
        remedies.append(f"test {math.ceil(closest.n / share * (1 + 1e-6)):,} units or more")
    if plan.end_time is not None and floor.sum() < (plan.stop_at_failure or closest.n):
        remedies.append("give a later end_time")
    raise DataError(
        f"With {closest.n:,} units, no change times let the steps expect {_listed(wanted)} "
        f"failures{' each' * (wanted.size == 1)}. Relax one constraint: {', or '.join(remedies)}."
    )


def _cut(value: float) -> float:
    """Three digits, rounded down."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 2) if value > 1e-300 else 1.0
    return math.floor(value / unit) * unit


def _listed(values: Iterable[float]) -> str:
    words = [show(float(f"{value:.12g}")) for value in values]
    return words[0] if len(words) == 1 else f"[{', '.join(words)}]"


def _require_estimable(variance: float, criterion: Criterion) -> None:
    if np.isinf(variance):
        plan = criterion.model.plan
        remedy = "Add inspections" if plan.inspection_times else "Give a later end_time"
        raise DataError(
            f"Whatever the change times, {criterion.words} is infinite: the test sees too little "
            f"to estimate the model. {remedy}, change the stresses, or check the guess."
        )


def _criteria(models: dict[str, Model], goal: Quantities) -> list[Criterion]:
    criteria = []
    for label, model in models.items():
        try:
            criteria.append(Criterion(model, goal))
        except DataError as error:
            raise DataError(f'For the guess "{label}": {error} Or change within.') from None
    return criteria


def _least_variances(criteria: Sequence[Criterion], scheme: Scheme) -> Floats:
    least = np.empty(len(criteria))
    for row, criterion in enumerate(criteria):
        least[row] = criterion.evaluate(scheme, Search([criterion], scheme).best()[None])[0][0]
        _require_estimable(least[row], criterion)
    return least
