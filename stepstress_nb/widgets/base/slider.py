"""A labelled slider for a number of any size."""

import math
from typing import Any

import ipywidgets as w
import numpy as np
import traitlets

from ...data import checks
from ...data.checks import Floats
from ...data.display import format_number, significant
from .controls import CELL, LABEL_WIDTH


def round_step(span: float) -> float:
    """A step of 1, 2 or 5 times a power of ten that cuts the span into 50 to 125 parts."""
    power = 10.0 ** math.floor(math.log10(span / 50))
    return max(size * power for size in (1, 2, 5) if size == 1 or size * power <= span / 50)


class _Stops(w.IntSlider):
    # An echo of each step is one more message for the browser to get through before the picture.
    value = traitlets.CInt(0).tag(sync=True, echo_update=False)


class Slider(w.HBox):
    """A slider over round values, and a box that takes any value between them.

    The value is never rounded to a stop of the handle. `low` and `high` are firm bounds, widened
    only to hold the first value. The handle covers `span`, or else the bounds, or else a range
    around the value; that range gives way when a value beyond it is typed or assigned.
    """

    value: Any = traitlets.Any()

    def __init__(
        self,
        label: str,
        value: float,
        low: float | None = None,
        high: float | None = None,
        *,
        log: bool = False,
        whole: bool = False,
        step: float | None = None,
        span: tuple[float, float] | None = None,
    ) -> None:
        value = checks.number(value, label, positive=log)
        self._log, self._whole, self._step, self._first = log, whole, step, value
        self._low = None if low is None else min(low, value)
        self._high = None if high is None else max(high, value)
        self._span = span
        self._stops = self._stops_around(value)
        self._syncing = False
        self._label = w.Label(
            label, tooltip=label, layout={"flex": "0 0 auto", "min_width": LABEL_WIDTH}
        )
        self._label.add_class("mathjax_ignore").add_class("tex2jax_ignore")
        self._handle = _Stops(readout=False, layout={"flex": "1 1 60px", "width": "auto"})
        self._box = w.Text(continuous_update=False, layout={"flex": "0 0 auto", "width": "92px"})
        super().__init__([self._label, self._handle, self._box], layout=CELL)
        self.add_class("stepstress-slider")
        self.value = value
        self._handle.observe(self._slid, "value")
        self._box.observe(self._typed, "value")

    @property
    def label(self) -> str:
        return str(self._label.value)

    @property
    def min(self) -> float:
        return float(self._stops[0])

    @property
    def max(self) -> float:
        return float(self._stops[-1])

    def _stops_around(self, value: float) -> Floats:
        size = abs(value) or 1
        if self._log:
            low, high = value / 10, value * 10
        else:
            low, high = min(0, value - 2 * size * (value <= 0)), value + 2 * size
        low = low if self._low is None else self._low
        high = high if self._high is None else self._high
        if self._span and self._span[0] <= value <= self._span[1]:
            low, high = map(self._clip, self._span)
        if self._whole:
            low, high = math.ceil(low), math.floor(high)
        if low == high:
            return np.array([low], dtype=float)
        if self._log:
            digits = 2 if high > 5 * low else 3
            inner = [significant(stop, digits) for stop in np.geomspace(low, high, 101)]
        else:
            step = round_step(high - low)
            if self._step and high - low <= 1000 * self._step:
                step = self._step
            counts = range(math.ceil(low / step), math.floor(high / step) + 1)
            inner = [significant(count * step, 12) for count in counts]
        stops = np.array([low, *inner, self._first, high])
        return np.unique((stops.round() if self._whole else stops).clip(low, high))

    def _clip(self, value: float) -> float:
        value = value if self._low is None else max(value, self._low)
        return value if self._high is None else min(value, self._high)

    @traitlets.validate("value")
    def _bounded(self, proposal: Any) -> float:
        value = self._clip(checks.number(proposal.value, self._label.value))
        if self._whole:
            value = round(value)
        if self._log and value <= 0:
            value = self.min
        return int(value) if self._whole else float(value)

    @traitlets.observe("value")
    def _sync(self, _: object = None) -> None:
        if not self.min <= self.value <= self.max:
            self._stops = self._stops_around(self.value)
        self._syncing = True
        try:
            self._handle.max = len(self._stops) - 1
            self._handle.value = int(np.abs(self._stops - self.value).argmin())
            self._box.value = format_number(self.value)
        finally:
            self._syncing = False

    def _slid(self, change: Any) -> None:
        if not self._syncing:
            # The number follows the picture, so the browser is idle while the kernel draws.
            with self._box.hold_sync():
                self.value = self._stops[change.new]

    def _typed(self, change: Any) -> None:
        if not self._syncing:
            try:
                typed = checks.number(float(change.new), "The value")
            except ValueError:
                typed = self.value
            self.value = typed
            self._sync()
