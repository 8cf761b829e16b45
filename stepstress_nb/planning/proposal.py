"""A whole test in one go: change times that a lab can run, and the units that they need."""

from typing import Any

import numpy as np

from ..data.display import significant
from ..data.errors import DataError
from ..models.binding import QuantityLike
from ..models.model import Model
from .assessment import Assessment
from .optimal import optimal_plan
from .size import units_needed

# So many units that a floor on the failures does not yet shape the plan.
_PLENTY, _ROUNDS = 10_000, 8


def smallest_test(
    guess: Model, quantity: QuantityLike, *, factor: float, min_failures: float = 0, **options: Any
) -> Assessment:
    """The plan and the fewest units that reach a precision, in the guess's own length of test.

    With a floor on each step's failures the best times depend on the units, and the units on the
    times, so the two are found in turn. The times are then rounded, and the units found for those.
    The `options` are `level` and `fixed`.
    """
    options["min_failures"] = min_failures

    def sized(n: int) -> Assessment:
        best = optimal_plan(guess, quantity, n, **options).model
        return units_needed(_rounded(best), quantity, factor=factor, **options)

    # Too many units leave short steps, which then need as many. So close in from both sides.
    unfloored: Any = options | {"min_failures": 0}
    free = optimal_plan(guess, quantity, _PLENTY, **unfloored).model
    least = units_needed(_rounded(free), quantity, factor=factor, **unfloored)
    if not min_failures:
        return least
    try:
        best = units_needed(guess, quantity, factor=factor, **options)
    except DataError:  # At the guess's own times, some step sees next to no failure.
        best = sized(max(_PLENTY, 10 * least.n))
    low, high = least.n, best.n
    for _ in range(_ROUNDS):
        if high <= 1.03 * low + 1:
            break
        middle = round((low * high) ** 0.5)
        try:
            found = sized(middle)
        except DataError:  # No plan meets the floor with so few.
            low = middle
            continue
        best = min(best, found, key=lambda each: each.n)
        low, high = (middle, best.n) if found.n > 1.03 * middle + 1 else (low, min(middle, best.n))
    return best


def _rounded(model: Model) -> Model:
    """To two digits of the shortest step."""
    plan = model.plan
    if not plan.change_times:
        return model
    tick = 10.0 ** (np.floor(np.log10(plan.lengths.min())) - 1)
    times = [significant(tick * round(each / tick), 12) for each in plan.change_times]
    return model.replace(plan.replace(change_times=times))
