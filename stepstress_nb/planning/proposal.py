"""A whole test in one go: change times that a lab can run, and the units that they need."""

import math
from collections.abc import Iterator

import numpy as np

from ..data.checks import Floats
from ..data.display import significant
from ..models.binding import QuantityLike
from ..models.model import Model
from .assessment import Assessment, assess_plan
from .criteria import Criterion
from .degeneracy import runnable
from .guesses import Known, retimed, with_steps
from .optimal import checked_floor
from .plausibility import explaining
from .search import Search
from .size import error_for_factor, units_needed

_MOST_DIGITS = 8


def smallest_test(
    guess: Model,
    quantity: QuantityLike,
    *,
    factor: float,
    min_failures: float = 0,
    level: float = 0.95,
    fixed: Known = None,
) -> Assessment:
    """The change times with which the fewest units reach a precision by the guess's own end.

    The guess's own change times play no part. The new ones are rounded as far as costs no unit,
    so the number of units is the same in any unit of time.
    """
    one = assess_plan(guess, quantity, n=1, level=level, fixed=fixed)
    variance = error_for_factor(factor, one.level) ** 2
    model = one.model
    # Once a step is left out, the best times of the others are sought again.
    while model.plan.steps > 1:
        with explaining(model):
            search = _Units(model, quantity, variance, min_failures)
        run = runnable(search, search.best())
        if len(run.kept) == model.plan.steps:
            model = retimed(model, model.plan.replace(change_times=search.rounded(run.times)))
            break
        model = with_steps(model, run.kept, run.times)
    return units_needed(model, quantity, factor=factor, level=level, min_failures=min_failures)


class _Units(Search):
    """Minimise the log of the units needed.

    The variance falls, and each step's failures rise, in proportion to the units. So the precision
    and each floor ask for their own number of units, and a plan needs the largest of them.
    """

    def __init__(self, model: Model, quantity: QuantityLike, variance: float, floor: float) -> None:
        super().__init__([Criterion(model, quantity)], model._scheme(1), None, math.log(variance))
        self._wanted = checked_floor(floor, model.plan.steps)

    def measure(self, changes: Floats) -> tuple[Floats, Floats]:
        (for_precision, shares), floored = super().measure(changes), self._wanted > 0
        for_floors = np.log(self._wanted[floored]) - np.log(shares[:, floored].clip(1e-200))
        return np.hstack([for_precision, for_floors]), shares

    def rounded(self, changes: Floats) -> list[float]:
        """The roundest times nearby that need no more units."""
        units = np.ceil(np.exp(self.merit(changes[None])[0]))
        units = max(units, self.criteria[0].model._structure.size)
        for tick in self._ticks(changes):
            near = self.among_neighbours(tick * np.round(changes / tick), tick)
            if np.exp(self.merit(near[None])[0]) <= units:
                return [significant(each, 12) for each in near]
        return changes.tolist()

    def _ticks(self, changes: Floats) -> Iterator[float]:
        """From the second digit of the shortest step on."""
        first = math.floor(math.log10(np.diff([0, *changes, self.space.end]).min())) - 1
        for power in range(first, first - _MOST_DIGITS, -1):
            if power >= 0 or not self.space.whole:
                yield 10.0**power
