"""How many units of a fleet will fail: binomial counts, mixed over the posterior."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ...data import checks
from ...data.checks import Floats
from ...data.display import Parts, format_number, significant
from ...data.errors import DataError
from ...models.binding import place_of
from ...models.quantities import Quantity
from ...models.structure import Structure
from ..results import Interval
from .analysis import Analysis

_CHUNK, _MOST_UNITS = 500_000, 10**12


@dataclass(frozen=True, repr=False)
class Prediction(Interval):
    """A count of future failures, as `Posterior.predict_failures` returns it.

    It is an `Interval` of whole numbers, which holds the count with at least the chance `level`.

    Attributes
    ----------
    low, high, method, level, side, quantity, unit, note, redrawn, monte_carlo_se
        As in `Interval`.
    expected
        The mean of the count.

    See Also
    --------
    Posterior.predict_failures : Returns it.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> post = ss.posterior(ss.load_dataset("solar_lighting"), "exponential", prior=(1, 10))
    >>> count = post.predict_failures(1000, 1, step=1)
    >>> count.low < count.expected < count.high
    True
    """

    expected: float = np.nan

    def _parts(self) -> Parts:
        title, table, notes = super()._parts()
        return f"{title}, {format_number(significant(self.expected, 4))} expected", table, notes


def cohorts(n: Any, time: Any, age: Any) -> Floats:
    """Rows of the units, their age now, and their age at the end."""
    given = [checks.numbers(*each) for each in ((n, "n"), (time, "time"), (age, "age"))]
    if len({each.size for each in given} - {1}) > 1 or not all(each.size for each in given):
        raise DataError("n, time and age must be single numbers, or lists of one length.")
    n, time, age = np.broadcast_arrays(*given)
    for count in np.unique(n):
        checks.whole(count, "n", least=0, most=_MOST_UNITS)
    if min(time.min(), age.min()) < 0:
        raise DataError(
            "time and age must be 0 or more. time is counted from now, and age up to it."
        )
    spans, kind = np.unique([age, age + time], axis=1, return_inverse=True)
    return np.vstack([np.bincount(kind.ravel(), n), spans])


def count_failures(
    analysis: Analysis, fleet: Floats, where: Quantity, tails: tuple[float, float]
) -> tuple[float, float, float]:
    """The mean and the two limits.

    The cohort that is expected to fail most is summed exactly, and any others are simulated.
    """
    structure, units = analysis.structure, fleet[0].astype(np.int64)
    draws, rng = analysis.draws_for(where, 8 * units.size), analysis.generator(2)
    typical = _chances(structure, analysis.centre[None], fleet, where)[0]
    main, (chance, others, expected) = (units * typical).argmax(), np.zeros((3, draws.weights.size))
    cost = units.size + (structure.mission(where.plan).cost if where.plan else 0)
    for rows in np.array_split(
        np.arange(chance.size), min(1 + chance.size * cost // _CHUNK, chance.size)
    ):
        each = _chances(structure, draws.points[rows], fleet, where)
        expected[rows], chance[rows] = each @ units, each[:, main]
        others[rows] = rng.binomial(np.delete(units, main), np.delete(each, main, axis=1)).sum(
            axis=1
        )

    def at_most(count: int) -> float:
        own, size = count - others, units[main]
        open_ = (own >= 0) & (own < size)
        below = special.betainc(size - own[open_], own[open_] + 1, 1 - chance[open_])
        return float(draws.weights[open_] @ below + draws.weights[own >= size].sum())

    counts = range(int(units.sum()))
    low = bisect_left(counts, tails[0], key=at_most) if tails[0] else 0
    high = bisect_left(counts, 1 - tails[1], key=at_most) if tails[1] else len(counts)
    return float(draws.weights @ expected), float(low), float(high)


@np.errstate(all="ignore")
def _chances(structure: Structure, points: Floats, fleet: Floats, where: Quantity) -> Floats:
    """For each point and cohort, 1 - S(end) / S(age)."""
    family = structure.family
    times = (np.floor(fleet[1:]) if family.discrete else fleet[1:]).ravel()
    if where.plan:
        hazards = structure.mission(where.plan).damage(points).cumulative_hazard(times)
    else:
        scales = structure.log_scales(points, place_of(structure, where.step, where.stress).design)
        hazards = family.cumulative_hazard(times * np.exp(-scales), structure.forms(points, scales))
    now, then = np.split(np.where(times == 0, 0, hazards), 2, axis=1)
    chances = np.nan_to_num(-np.expm1(now - then), nan=1.0).clip(0, 1)
    return np.where(fleet[1] == fleet[2], 0, chances)
