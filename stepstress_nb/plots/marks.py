"""Marks and labels that the pictures of estimates and intervals share."""

import re
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..data import checks
from ..data.checks import Floats
from ..data.wording import degrees
from ..inference.intervals.methods import METHODS
from . import style

#: Keywords for matplotlib.
Look = dict[str, Any]

_KIND_COLOURS = {
    "exact": style.BLUE,
    "profile": style.GREEN,
    "calibrated": style.GREEN,
    "wald": style.ORANGE,
    "percentile": style.PURPLE,
    "bootstrap-t": style.SKY,
    "studentized": style.VERMILION,
}


def method_look(name: str) -> Look:
    """A method's colour, which its relatives share, and a marker that tells it from them."""
    if name not in METHODS:
        return {"color": style.GUIDE, "marker": "o"}
    colour = _KIND_COLOURS[METHODS[name].group]
    relatives = [each.name for each in METHODS.values() if _KIND_COLOURS[each.group] == colour]
    return {"color": colour, "marker": "osD^"[relatives.index(name) % 4]}


def quantity_label(name: str, unit: str | None = None) -> str:
    """An axis label in which theta1 is set as in the formulas."""
    if found := re.fullmatch(r"theta(\d+)", name):
        return style.label(rf"$\theta_{{{found[1]}}}$", unit)
    name = degrees(name)
    return style.label(style.literal(name[:1].upper() + name[1:] if " " in name else name), unit)


def short(value: float) -> str:
    """Four significant digits, for a title."""
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}"


def title(ax: Axes, text: str) -> None:
    ax.set_title(text, fontsize=10)


def rows(ax: Axes, names: list[str]) -> None:
    """A named row for each name, from the top down."""
    ax.set_yticks(range(len(names)), [style.literal(name) for name in names])
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)


def segments(starts: Any, ends: Any, heights: Any) -> tuple[Floats, Floats]:
    """Flat strokes as one broken line, which draws far faster than a line for each."""
    starts, ends, heights = np.broadcast_arrays(starts, ends, heights)
    return np.column_stack([starts, ends, np.full(starts.shape, np.nan)]).ravel(), heights.repeat(3)


def padded(values: Any, share: float = 0.05) -> tuple[float, float]:
    """Limits with room around the finite values."""
    finite = np.asarray(values, dtype=float)
    finite = finite[np.isfinite(finite)]
    low, high = (finite.min(), finite.max()) if finite.size else (0.0, 1.0)
    room = share * ((high - low) or abs(high) or 1)
    return float(low - room), float(high + room)


def mark_values(ax: Axes, estimate: float | None, truth: float | None) -> list[float]:
    """Draw upright lines at those that are given, and return them."""
    drawn = []
    for value, name, colour, line in (
        (estimate, "Estimate", style.DATA, "-"),
        (truth, "True value", style.TRUTH, "--"),
    ):
        if value is not None and value != np.inf:
            drawn.append(checks.number(value, f"The {name.lower()}"))
            ax.axvline(drawn[-1], color=colour, linestyle=line, linewidth=1.2, label=name)
    return drawn


def banded(
    ax: Axes, x: Any, y: Any, band: tuple, names: tuple[str, str], *, stairs: bool, **look: Any
) -> None:
    """A curve in its band (x, low, high). Whole cycles that the eye can count make stairs."""
    ax.plot(x, y, drawstyle="steps-post" if stairs else "default", label=names[0], **look)
    at, low, high = band
    ax.fill_between(at, low, high, step="post" if stairs else None, label=names[1], **style.BAND)
