"""Parts that the pictures of a fit share: confidence bands, titles and thinning."""

from collections.abc import Callable, Sequence
from threading import Event
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ..data.checks import Floats, Ints, Seed, show
from ..inference.fit_result import Fit
from ..inference.life import Where, level_name
from ..inference.notes import extrapolation
from ..models.binding import bind
from ..models.quantities import Quantity
from . import style

#: How many points of a band get limits of their own.
BAND_POINTS = 25
_MOST_POINTS = 1500
# With this many distinct failure times a profile band takes seconds, and looks like Wald's.
_MANY_FAILURES = 2000

#: A picture whose numbers are ready. Making one can be slow, but it touches no figure, so a
#: panel or a report can do that on another thread.
Drawing = Callable[[Axes | None], Axes]


class Band(NamedTuple):
    """Estimates and pointwise limits. The open side of a one-sided band is at the estimate."""

    estimate: Floats
    low: Floats
    high: Floats
    name: str


class Confidence(NamedTuple):
    """The options of `Fit.interval`, as one value."""

    method: str | None = None
    level: float = 0.95
    side: str = "both"
    resamples: int = 1000
    rng: Seed = None
    cancel: Event | None = None

    def band(self, result: Fit, quantities: Sequence[Quantity], *, flip: bool = False) -> Band:
        """With `flip`, the band is of one minus the quantities, and is named for that."""
        options, side = self._asdict(), self.side
        if self.method is None and sum(s.failed.sum() for s in result.samples) > _MANY_FAILURES:
            options["method"] = "wald-log"
        table = result.summary(quantities, progress=False, **options)
        estimate, low, high = table[["estimate", "low", "high"]].to_numpy().T
        if flip:
            estimate, low, high = 1 - estimate, 1 - high, 1 - low
            side = {"lower": "upper", "upper": "lower"}.get(side, side)
        kind = "limits" if side == "both" else f"{side} bound"
        return Band(
            estimate,
            estimate if side == "upper" else low,
            estimate if side == "lower" else high,
            f"{show(100 * self.level)}% {kind} ({', '.join(table['method'].unique())})",
        )


def name_level(result: Fit, where: Where, asked: Quantity) -> str:
    """For a title: the stress or the mission, and whether the test reached it."""
    structure = result._structure
    words = "on the mission" if asked.plan else level_name(result, where)
    beyond = extrapolation(structure, result._tested, bind(structure, asked))
    return style.literal(words) + (" (extrapolated)" if beyond else "")


def thin(size: int, most: int = _MOST_POINTS) -> Ints:
    """Which of many ordered points to draw: an even share, and closely at the two ends."""
    if size <= most:
        return np.arange(size)
    ends = np.geomspace(1, size, most // 4).astype(int) - 1
    even = np.linspace(0, size - 1, most // 2).astype(int)
    return np.unique(np.concatenate([ends, even, size - 1 - ends]))
