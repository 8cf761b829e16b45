"""A tick box that keeps a study's result, to show it beside the later ones."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import ipywidgets as w

from ...data.display import format_number
from ..base import Slider
from ..base.controls import CELL


class Kept(NamedTuple):
    result: Any
    #: Its settings, where they are not the present ones.
    differences: str


class Keep(w.Checkbox):
    """Ticking it keeps the result that was shown last, even if the settings have since moved."""

    def __init__(self) -> None:
        words = "Keep this result, to compare with the next"
        super().__init__(False, description=words, indent=False, layout=CELL)
        self._last: tuple[Any, dict[str, str]] | None = None
        self._kept: tuple[Any, dict[str, str]] | None = None
        self.observe(self._ticked, "value")

    def _ticked(self, _: object) -> None:
        self._kept = self._last if self.value else None

    def beside(
        self, result: Any, controls: Mapping[str, Any], ignored: Collection[str] = ()
    ) -> Kept | None:
        """Note the result that is being shown, and give the kept one if its settings differ."""
        settings = {
            name: _setting(control)
            for name, control in controls.items()
            if name not in ignored and not isinstance(control, w.Button | Keep)
        }
        self._last = result, settings
        if self.value and self._kept is None:
            self._kept = self._last
        if self._kept is None:
            return None
        kept, before = self._kept
        differences = [words for name, words in before.items() if words != settings[name]]
        return Kept(kept, "; ".join(differences)) if differences else None


def about(kept: Kept | None) -> list[str]:
    """A note for under the table."""
    return [f"The kept result had: {kept.differences}."] if kept else []


def _setting(control: Any) -> str:
    if isinstance(control, Slider):
        return f"{control.label} = {format_number(control.value)}"
    return f"{control.description} = {getattr(control, 'label', control.value)}"
