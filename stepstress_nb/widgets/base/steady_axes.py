"""Axis limits that change seldom, so that the eye can compare and a background stays valid."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.axis import Axis

Span = tuple[float, float]

_HEADROOM = 0.15
_LEAST_FILL = 0.55
_MARGIN = 0.06


class Held(NamedTuple):
    wanted: Span
    shown: Span


def hold(axis: Axis, wanted: Span, before: Held | None) -> Held:
    """Limits that contain the wanted ones: those shown before, if they still suit."""
    if before is None or wanted[0] >= wanted[1]:
        return Held(wanted, wanted)
    scale = axis.get_transform()
    low, high, shown_low, shown_high = scale.transform(np.array([*wanted, *before.shown]))
    slack = 1e-9 * (high - low)  # a rounding error must not make the same picture jump
    inside = shown_low <= low + slack and high - slack <= shown_high
    if inside and high - low >= _LEAST_FILL * (shown_high - shown_low):
        return Held(wanted, before.shown)

    room = _HEADROOM * (high - low)
    low, high = scale.inverted().transform(np.array([low - room, high + room]))
    if not math.isfinite(high - low):
        return Held(wanted, wanted)
    if axis.get_scale() == "linear":
        step = 10.0 ** math.floor(math.log10(room))
        low, high = math.floor(low / step) * step, math.ceil(high / step) * step
    # Headroom must not suggest a negative time or count, or a probability above 1.
    # A plot's own small margin below 0 is no sign that its values can be negative.
    if wanted[0] >= -_MARGIN * wanted[1]:
        low = max(low, (1 + 2 * _HEADROOM) * min(wanted[0], 0))
    high = min(high, 1) if wanted[1] <= 1 else high
    # A side that did not move is one that the plot fixes.
    low = wanted[0] if wanted[0] == before.wanted[0] else low
    high = wanted[1] if wanted[1] == before.wanted[1] else high
    return Held(wanted, (float(low), float(high)))
