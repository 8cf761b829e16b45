"""The widget that shows a picture, reads values off it and lets things on it be dragged."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import anywidget
import traitlets


def asset(name: str) -> str:
    """A script or a style sheet of this folder."""
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


@dataclass(frozen=True)
class Handle:
    """Something on a picture that can be dragged. A panel lists its own in `_handles`.

    Every drag must have a slider or a box that does the same, for those who use no pointer.

    Parameters
    ----------
    label
        Shown beside the pointer. No two handles on one Axes may share it.
    x, y
        Where it is, in the Axes' units. With both it is a point, with `x` alone an upright line,
        and with `y` alone a level one. A control, such as a `Slider`, is set by the drag, and a
        plain number stays as it is.
    axes
        Which of the canvas's Axes it is on, counted from 0.
    move
        For a position that is no control's value: called as ``move(x, y)``, to set the controls.
    along
        The directions in which `move` can take it: "x", "y" or "xy".
    quiet
        Show it only under the pointer, as suits one of many.

    Examples
    --------
    >>> from stepstress_nb.widgets.base import Slider
    >>> change = Slider("Change time", 5)
    >>> Handle("Change time", x=change).drag(7, 0.3)
    >>> change.value
    7.0
    """

    label: str
    x: Any = None
    y: Any = None
    axes: int = 0
    move: Callable[[float, float], object] | None = None
    along: str = "xy"
    quiet: bool = False

    def drag(self, x: float, y: float) -> None:
        if self.move:
            self.move(x, y)
            return
        for place, value in (self.x, x), (self.y, y):
            if hasattr(place, "value"):
                place.value = value

    @property
    def free(self) -> str:
        """The directions in which it can be dragged."""
        return "".join(
            name
            for name, place in (("x", self.x), ("y", self.y))
            if (name in self.along and place is not None if self.move else hasattr(place, "value"))
        )

    def state(self) -> dict[str, Any] | None:
        """For the browser. None if it lies at no finite place."""
        given = {"x": self.x, "y": self.y}.items()
        at = {name: float(getattr(p, "value", p)) for name, p in given if p is not None}
        if not all(map(math.isfinite, at.values())):
            return None
        return {"label": self.label, "axes": self.axes, "free": self.free, "quiet": self.quiet} | at


class Picture(anywidget.AnyWidget):
    """`value` is a PNG file, and `scene` all else that picture.js needs to know of it."""

    _esm = asset("late.js") + asset("picture.js")
    _css = asset("picture.css")

    value = traitlets.Bytes().tag(sync=True)
    scene = traitlets.Dict().tag(sync=True)

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self._handles: dict[tuple[int, str], Handle] = {}
        #: The handle that the pointer holds.
        self.held: Handle | None = None
        #: Carries out a drag. A panel puts its own here, to make one update of it.
        self.on_drag: Callable[[Handle, float, float], None] = Handle.drag
        self.on_msg(self._received)

    def present(self, png: bytes, scene: dict[str, Any], handles: Iterable[Handle]) -> None:
        self._handles = {(handle.axes, handle.label): handle for handle in handles}
        states = [state for handle in self._handles.values() if (state := handle.state())]
        with self.hold_sync():
            self.value, self.scene = png, scene | {"handles": states}
        self.layout.display = None

    def blank(self) -> None:
        """Show nothing."""
        self.layout.display = "none"
        self.value = b""

    def _dropped(self) -> None:
        """Called when the pointer has let go."""

    def _received(self, _: object, message: dict[str, Any], buffers: object) -> None:
        """The browser sends the next place only when this one is answered, so none queue up."""
        try:
            if message.get("kind") == "drop":
                self.held = None
                self._dropped()
            elif handle := self._handles.get((message["axes"], message["label"])):
                self.held = handle
                self.on_drag(handle, message["x"], message["y"])
        finally:
            self.send({"kind": "done"})
