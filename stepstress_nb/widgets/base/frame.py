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
_STYLE = asset("still.css")
# Running the panel's cell alone would not do: a new kernel lacks what the cells above it define.
_ADVICE = "This is a still picture. Choose Run ▸ Run All Cells to start the controls afresh."


def in_voila() -> bool:
    """Its pages are never saved, and their cells are run once."""
    return "VOILA_SERVER_URL" in os.environ


class _Fittings(anywidget.AnyWidget):
    """Unseen, it brings the styles, fits the controls for a keyboard, and keeps the still."""

    _esm = asset("still.js") + asset("frame.js")
    _css = asset("frame.css")

    #: The id of the frame's model.
    frame = traitlets.Unicode().tag(sync=True)
    #: The HTML before and after the content of the frame's still.
    around = traitlets.Tuple().tag(sync=True)

    def __init__(self, frame: str) -> None:
        before = (
            f'<div class="stepstress-still still-{frame}"><style>{_STYLE}</style>'
            f'<p class="stepstress-revive">{_ADVICE}</p>'
        )
        super().__init__(frame=frame, around=(before, "</div>"), layout={"display": "none"})


class Frame(w.VBox):
    """The box of a panel or of the Workbench, which carries their styles and closes them whole.

    In a notebook it has two outputs: the live widget, and a still that shows only when the widget
    cannot, as in a notebook that was saved and opened again. The still starts as the ``text/html``
    and ``text/plain`` of `_repr_mimebundle_`. still.js replaces it with what is on the screen when
    the notebook is saved, and when the kernel ends.
    """

    def __init__(self, parts: Iterable[Any]) -> None:
        name, layout = uuid4().hex, {"max_width": "900px", "width": "100%"}
        self._fittings = _Fittings(name)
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
        before, after = self._fittings.around
        html = before + bundle.get("text/html", "") + after
        return {"text/html": html, "text/plain": bundle["text/plain"]}
