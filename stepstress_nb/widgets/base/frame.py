"""The box around a panel or the Workbench, and how it shows in a notebook."""

import os
from collections.abc import Iterable
from typing import Any
from uuid import uuid4

import anywidget
import ipywidgets as w
import traitlets
from IPython.display import display

from ...plots.isolation import LOCK
from . import replaced
from .controls import close_all
from .picture import asset

_VIEW = "application/vnd.jupyter.widget-view+json"
# JupyterLab allows a style only in a trusted notebook. That is also where it would show an error
# in place of a panel whose kernel has gone.
_STILL = """<div class="stepstress-still still-{name}"><style>
.jp-OutputArea-child:has(+ * .stepstress-still):not(:has(.stepstress-panel)) {{ display: none }}
[data-jp-theme-light="false"] .stepstress-still img {{
  filter: invert(0.933) hue-rotate(180deg) saturate(1.3) }}
</style>{content}<p><small>Run the cell to use this panel's controls.</small></p></div>"""


def in_voila() -> bool:
    """Its pages are never saved, and their cells are run once."""
    return "VOILA_SERVER_URL" in os.environ


class _Fittings(anywidget.AnyWidget):
    """Unseen, it brings the style sheet, and makes the controls fit for a keyboard."""

    _esm = asset("frame.js")
    _css = asset("frame.css")

    #: The id of the frame's model.
    frame = traitlets.Unicode().tag(sync=True)


class Frame(w.VBox):
    """The box of a panel or of the Workbench, which carries their styles and closes them whole.

    In a notebook it has two outputs: the live widget, and a still that shows only when the widget
    cannot, as in a notebook that was saved and opened again. The still is the ``text/html`` and
    ``text/plain`` of `_repr_mimebundle_`.
    """

    def __init__(self, parts: Iterable[Any]) -> None:
        name, layout = uuid4().hex, {"max_width": "900px", "width": "100%"}
        self._fittings = _Fittings(frame=name, layout={"display": "none"})
        super().__init__([self._fittings, *parts], layout=layout, model_id=name)
        self.add_class("stepstress-panel")
        if not in_voila():
            replaced.made(self)

    def close(self) -> None:
        """Remove the widget, and free its figures and its controls."""
        if getattr(self, "comm", None) is None:
            return
        with LOCK:
            super().close()
            for part in (self._fittings, *self.children, self.layout):
                close_all(part)

    def __del__(self) -> None:
        """An open widget is collected only as Python exits, when it is too late to close it."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>"

    def _ipython_display_(self) -> None:
        if self.comm is None:
            display({"text/plain": f"{self!r} has been closed."}, raw=True)
            return
        replaced.shown(self)
        view = {"version_major": 2, "version_minor": 0, "model_id": self.model_id}
        display({_VIEW: view}, raw=True)
        if not in_voila():
            self._show_still()

    def _show_still(self) -> Any:
        return display(self._still(), raw=True, display_id=True)

    def _still(self) -> dict[str, str]:
        bundle = self._repr_mimebundle_()
        html = _STILL.format(name=self._fittings.frame, content=bundle.get("text/html", ""))
        return {"text/html": html, "text/plain": bundle["text/plain"]}
