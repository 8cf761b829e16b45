"""The Fit tab, whose family and relation stand above all the tabs."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

import ipywidgets as w

from ...data.sample import Sample
from ..base.canvas import LOCK
from ..fit import FitPanel


class FitTab(FitPanel):
    """Always holds the current fit, but works out limits and draws only while it is `awake`.

    `changed` is called after every update.
    """

    def __init__(
        self,
        samples: Sequence[Sample],
        family: str | None,
        changed: Callable[[], None],
        **options: Any,
    ) -> None:
        self.awake, self._drawn, self._missing = True, False, ""
        self._listener: Callable[[], None] = lambda: None
        super().__init__(samples, family, **options)
        self._listener = changed

    @property
    def header(self) -> list[w.Widget]:
        return [self.controls["family"], self.controls["relation"]]

    def take(
        self, samples: Sequence[Sample] | None, missing: str, model: Sequence[str] | None
    ) -> None:
        """Fit other samples, or say why there are none. `model` may set the header's controls."""
        samples = tuple(samples or ())
        with self._together() as moved:
            if (list(map(id, samples)), missing) != (list(map(id, self._samples)), self._missing):
                moved.add("samples")
            self._samples, self._missing = samples, missing
            for control, value in zip(self.header, model or (), strict=False):
                control.value = value

    def wake(self, awake: bool) -> None:
        with LOCK:
            self.awake = awake
            if awake and not self._drawn:
                self._update()

    def _top(self) -> list[w.Widget]:
        return [part for part in super()._top() if part not in self.header]

    def _update(self, moved: Collection[str] = ()) -> None:
        self._drawn = self.awake
        if not self._samples:
            self._clear(self._missing)
        elif self.awake:
            super()._update(moved)
        else:
            self._clear("Working…")
            with self._reporting():
                self.result = self._compute(self._values())
        self._listener()

    def _clear(self, message: str, error: Exception | None = None) -> None:
        if error and ("Plan(" in message or "plan's" in message):
            message += " The plan is on the Data tab."
        super()._clear(message, error)
