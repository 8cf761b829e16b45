"""Small controls in one style. Two of them fill a row of a panel."""

import base64
import mimetypes
from collections.abc import Iterable, Mapping
from html import escape
from typing import Any

import ipywidgets as w
import traitlets

from ...data import checks

LABEL_WIDTH = "130px"
CELL = {"width": "420px", "max_width": "100%", "margin": "1px 14px 1px 0"}
ROWS = {"flex_flow": "row wrap", "width": "100%", "align_items": "center"}


def labelled(control: Any, label: str) -> Any:
    control.description = label
    control.style.description_width = "initial"
    return control.add_class("stepstress-control")


def dropdown(
    label: str, options: Iterable[Any] | Mapping[str, Any], value: Any = None
) -> w.Dropdown:
    """A choice among values, or among a mapping's values by their keys. The first is default."""
    listed = list(options.items() if isinstance(options, Mapping) else options)
    chosen = {} if value is None else {"value": value}
    return labelled(w.Dropdown(options=listed, layout=CELL, **chosen), label)


def level(value: float = 0.95) -> w.Dropdown:
    """The usual confidence levels, and the given one."""
    levels = sorted({0.8, 0.9, 0.95, 0.99, checks.probability(value, "level")})
    return dropdown("Level", {f"{100 * each:.10g}%": each for each in levels}, value)


def seed() -> w.BoundedIntText:
    return labelled(w.BoundedIntText(0, min=0, max=2**32 - 1, layout=CELL), "Seed")


def button(label: str, *, primary: bool = False) -> w.Button:
    layout = {"width": "auto", "min_width": "90px", "flex": "0 0 auto", "margin": "2px 6px 2px 2px"}
    return w.Button(description=label, button_style="primary" if primary else "", layout=layout)


class Group(w.Box):
    """Controls that act as one: `value` changes once, however many of them move."""

    value: Any = traitlets.Any()

    def __init__(self, controls: Mapping[str, Any]) -> None:
        # With no box of their own, the controls flow in the rows of the panel.
        super().__init__(list(controls.values()), layout={"display": "contents"})
        self.controls = dict(controls)
        self._moving = False
        self.value = self._read()
        for control in controls.values():
            control.observe(self._moved, "value")

    def _read(self) -> Any:
        return {name: control.value for name, control in self.controls.items()}

    def _follow(self, moved: Any) -> None:
        """Move the other controls to suit the one that moved."""

    def _moved(self, change: Any) -> None:
        if self._moving:
            return
        self._moving = True
        try:
            self._follow(change.owner)
        finally:
            self._moving = False
        self.value = self._read()


class Download(w.HTML):
    """A link that looks like a button, and is greyed out while it has no file."""

    def __init__(self, label: str) -> None:
        super().__init__(layout={"margin": "0 4px 0 0"})
        self._label = label
        self.withdraw()

    def offer(self, name: str, content: str | bytes) -> None:
        data = base64.b64encode(content.encode() if isinstance(content, str) else content).decode()
        kind = mimetypes.guess_type(name)[0] or "application/octet-stream"
        self._show(f'download="{escape(name)}" href="data:{kind};base64,{data}"', "")

    def withdraw(self) -> None:
        self._show('aria-disabled="true"', "opacity:0.5;cursor:default")

    def _show(self, attributes: str, css: str) -> None:
        self.value = (
            f'<a class="jupyter-button mathjax_ignore" {attributes} style="text-decoration:none;'
            f'color:var(--jp-ui-font-color1);{css}">{escape(self._label)}</a>'
        )


def close_all(widget: Any) -> None:
    """Close a widget with its children, layout and style, which ipywidgets leaves open."""
    parts = getattr(widget, "layout", None), getattr(widget, "style", None)
    for part in (*getattr(widget, "children", ()), *parts):
        if isinstance(part, w.Widget):
            close_all(part)
    widget.close()
