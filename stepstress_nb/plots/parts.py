"""Parts that the pictures of a fit share: titles, axes and thinning."""

from collections.abc import Callable, Iterable

import numpy as np
from matplotlib.axes import Axes

from ..data.checks import Floats, Ints
from ..data.courses import changes_before
from ..data.plan import Plan
from ..data.wording import capital, degrees, symbol
from ..inference.fit_result import Fit
from ..inference.life import Where, extrapolation_note, place_name
from ..models.quantities import Quantity
from . import style

#: How many points of a band get limits of their own.
BAND_POINTS = 25
_MOST_POINTS = 1500
_MOST_CHANGES = 20

#: A picture whose numbers are ready. Making one can be slow, but it touches no figure, so a
#: panel or a report can do that on another thread.
Drawing = Callable[[Axes | None], Axes]


def place_title(result: Fit, lead: str, where: Where, asked: Quantity) -> str:
    """The stress or the mission after the `lead`, and whether the test reached it."""
    words = style.literal(degrees(place_name(result, where)))
    beyond = "(extrapolated)" * bool(extrapolation_note(result, asked))
    if len(words) > 28:
        return f"{lead} {beyond}".strip() + f"\n{words}"
    return f"{lead} {words} {beyond}".strip()


def stress_label(name: str, unit: str | None) -> str:
    return style.label(style.literal(capital(name or "stress")), symbol(unit))


def mark_changes(ax: Axes, plans: Iterable[Plan], until: float, end: float | None = None) -> None:
    """Dash the changes of stress, unless they are so many that they would hide the picture."""
    changes = sorted(
        {time for plan in plans for time in changes_before(plan, until, _MOST_CHANGES)}
    )
    style.mark_changes(ax, Plan(changes if len(changes) <= _MOST_CHANGES else []))
    style.mark_changes(ax, Plan([], end))


def fit_fractions(ax: Axes, least: float) -> None:
    """An axis for fractions that start at 1. If all stay near it, the whole range shows nothing."""
    drop = 1 - least
    depth = 1.1 * drop if 1e-9 < drop < 0.4 else 1
    ax.set_ylim(1 - depth, 1 + 0.03 * depth)
    ax.ticklabel_format(axis="y", useOffset=False)


def broken(lines: Iterable[Floats]) -> Floats:
    """Many lines as one with gaps, which draws far faster than a line for each."""
    return np.concatenate([np.append(line, np.nan) for line in lines])


def thin(size: int, most: int = _MOST_POINTS) -> Ints:
    """Which of many ordered points to draw: an even share, and closely at the two ends."""
    if size <= most:
        return np.arange(size)
    ends = np.geomspace(1, size, most // 4).astype(int) - 1
    even = np.linspace(0, size - 1, most // 2).astype(int)
    return np.unique(np.concatenate([ends, even, size - 1 - ends]))
