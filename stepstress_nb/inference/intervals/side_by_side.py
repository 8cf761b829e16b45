"""The intervals of one fit by many methods at once, from one set of resamples."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from threading import Event

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from ...data.checks import Floats, Seed
from ...data.errors import EstimationError
from ...models.binding import Quantities, QuantityLike, bind_all
from ..fit_result import Fit
from ..progress import Progress, Watch
from ..results import Interval
from .base import Method
from .methods import METHODS, tails


@dataclass(frozen=True, repr=False, eq=False)
class IntervalSet:
    """Two-sided intervals for several quantities, methods and levels.

    Attributes
    ----------
    fit
        The fit that they belong to.
    resamples
        The bootstrap estimates, a column for each quantity.
    """

    fit: Fit
    resamples: pd.DataFrame
    _found: list[Interval]

    @property
    def intervals(self) -> pd.DataFrame:
        """Columns quantity, method, level, low, high and note."""
        names = ["quantity", "method", "level", "low", "high", "note"]
        return pd.DataFrame({name: [getattr(each, name) for each in self._found] for name in names})

    def __repr__(self) -> str:
        return repr(self.intervals.drop(columns="note"))


def by_method(found: IntervalSet, quantity: str, level: float) -> dict[str, Interval]:
    """The intervals of one quantity, given by its label, at one level."""
    wanted = (each for each in found._found if (each.quantity, each.level) == (quantity, level))
    return {each.method: each for each in wanted}


def intervals_by(
    fit: Fit, quantity: QuantityLike, names: Sequence[str], level: float
) -> dict[str, Interval]:
    """One quantity's intervals, by methods that need no resampling."""
    found = every_interval(fit, quantity, names, [level], resamples=0, rng=None)
    return {each.method: each for each in found._found}


def every_interval(
    fit: Fit,
    quantities: Quantities | None,
    names: Sequence[str],
    levels: Sequence[float],
    *,
    resamples: int,
    rng: Seed,
    progress: Progress = False,
    cancel: Event | None = None,
) -> IntervalSet:
    """What `Fit.interval` gives with this `rng`, for each named method that applies."""
    fits, chosen = fit._estimates, [METHODS[name] for name in names]
    targets = bind_all(fits.structure, quantities)
    pairs = [tails(level, "both") for level in levels]

    def by(chosen: list[Method]) -> IntervalSet:
        with fit._limits(targets, chosen, resamples, rng, progress, cancel, pairs) as limits:
            found = []
            for (number, target), method, level in product(enumerate(targets), chosen, levels):
                Watch(cancel=cancel).advance(0)
                if not method.obstacle(fits.structure, fits.experiment, target):
                    found.append(fit._interval(limits, number, method, level, "both"))
        drawn = targets if any(method.bootstraps for method in chosen) else []
        values = {each.label: each.finish(limits.resampled(j)[0]) for j, each in enumerate(drawn)}
        return IntervalSet(fit, pd.DataFrame(values), found)

    try:
        return by(chosen)
    except EstimationError:
        # A bootstrap that breaks down must not take the other methods with it.
        if not (others := [each for each in chosen if not each.bootstraps]):
            raise
        return by(others)


@lru_cache(maxsize=4)
def profile_curves(fit: Fit, quantity: QuantityLike) -> tuple[Floats, Floats]:
    """Heights below the peak, and where the profile and Wald's parabola have each, as two rows.

    Each curve is traced by its own method's limits, at levels from 0 upwards.
    """
    deviates = np.linspace(0, 3, 25)[1:]
    limits = _profile_and_wald(fit, quantity, list(2 * ndtr(deviates) - 1))
    peak = np.full((2, 1), fit.estimate(quantity))
    heights = -(np.concatenate([deviates[::-1], [0], deviates]) ** 2) / 2
    return heights, np.hstack([limits[:, -2::-2], peak, limits[:, 1::2]])


def profile_cut(fit: Fit, quantity: QuantityLike, level: float) -> tuple[float, Floats]:
    """The height at which the two curves give their limits at this level, and those limits."""
    return -(ndtri((1 + level) / 2) ** 2) / 2, _profile_and_wald(fit, quantity, [level])


def _profile_and_wald(fit: Fit, quantity: QuantityLike, levels: list[float]) -> Floats:
    """A row for each: low and high at the first level, then at the second, and so on."""
    found = every_interval(fit, quantity, ["profile", "wald"], levels, resamples=0, rng=None)
    return np.array([list(each) for each in found._found]).reshape(2, -1)
