"""The intervals of one fit by many methods at once, from one set of resamples."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from threading import Event

import numpy as np
import pandas as pd

from ...data.checks import Seed
from ...data.errors import EstimationError
from ...models.binding import Quantities, QuantityLike, bind_all
from .. import notes
from ..fit_result import Fit
from ..progress import Progress, Watch
from ..results import Interval
from .base import Limits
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
    try:
        limits = fit._limits(targets, chosen, resamples, rng, progress, cancel)
    except EstimationError:
        # A bootstrap that breaks down must not take the other methods with it.
        chosen, limits = [each for each in chosen if not each.resamples], Limits(fits, targets)
        if not chosen:
            raise
    found, redrawn = [], int(limits.redrawn[0])
    for (number, target), method, level in product(enumerate(targets), chosen, levels):
        if method.obstacle(fits.structure, fits.experiment, target):
            continue
        Watch(cancel=cancel).advance(0)
        pair = tails(level, "both")
        low, high = np.ravel(limits(number, method, pair)).tolist()
        on_bound = bool(fits.on_bound[0, target.uses].any())
        said = notes.limit_notes(target, method, (low, high), pair, on_bound=on_bound, redrawn=0)
        about = target.label, target.unit, " ".join(said), redrawn * method.resamples
        found.append(Interval(low, high, method.name, level, "both", *about))
    drawn = targets if any(method.resamples for method in chosen) else []
    values = {each.label: each.finish(limits.resampled(j)[0]) for j, each in enumerate(drawn)}
    return IntervalSet(fit, pd.DataFrame(values), found)
