"""The base of every panel: controls, then a result, then its picture and tables."""

from base64 import b64encode
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from html import escape
from typing import Any, Self

import ipywidgets as w

from ...data.display import Parts, Shown, as_html, as_text, parts_of
from .canvas import LOCK, WIDTH, Canvas
from .controls import Group
from .entries import explain, notice, rows
from .frame import Frame
from .picture import Handle

Values = Mapping[str, Any]


class Panel(Frame):
    """Controls over a picture and tables, kept in step with each other.

    A subclass gives `_compute`, and any of `_draw`, `_handles`, `_describe` and `_changed`. It
    calls ``super().__init__`` last, since that shows the first result.

    Parameters
    ----------
    controls
        Widgets with a value, and buttons, by name and in the order in which they show.
    canvas
        Where `_draw` draws.
    views
        The names of controls that change only how the result is shown.
    footer
        Widgets to show last, such as a progress bar.

    Attributes
    ----------
    result
        The result for the present settings, or None if there is none.
    error
        The exception that the message line reports, or None.
    controls
        Each single control by name. Assigning to its ``value`` updates the panel.
    """

    def __init__(
        self,
        controls: Mapping[str, Any],
        canvas: Canvas | None = None,
        *,
        views: Collection[str] = (),
        footer: Iterable[Any] = (),
    ) -> None:
        self.result: Any = None
        self.error: Exception | None = None
        self.controls: dict[str, Any] = {}
        self._inputs, self._canvas, self._views = dict(controls), canvas, set(views)
        self._message, self._notes, self._text = w.HTML(), w.HTML(), ""
        self._pending: set[str] | None = None
        for name, control in controls.items():
            self.controls.update(
                control.controls if isinstance(control, Group) else {name: control}
            )
            if isinstance(control, w.Button):
                control.on_click(partial(self._acted, name))
            else:
                control.observe(partial(self._acted, name), "value")
        picture = [canvas] if canvas else []
        if canvas:
            canvas.on_drag = self._dragged
        super().__init__([rows(self._top()), self._message, *picture, self._notes, rows(footer)])
        with LOCK:
            self._update()

    def _compute(self, values: Values) -> Any:
        """The result for the values of the controls."""
        raise NotImplementedError

    def _draw(self, result: Any, *axes: Any) -> None:
        """Call plot functions on the canvas's Axes, and change nothing else."""

    def _handles(self, result: Any) -> Iterable[Handle]:
        """What can be dragged on the picture. This is asked after `_draw`."""
        return ()

    def _describe(self, result: Any) -> Iterable[Shown | Parts]:
        """What to show under the picture: results, or (title, table, notes)."""
        return ()

    def _changed(self, name: str) -> None:
        """Respond to a control or a button before the update. Moving others costs no update."""

    def wait(self, timeout: float | None = None) -> Self:
        """Return the panel once any work in the background has finished."""
        return self

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, Any]:
        """The live widget, and a picture and text for readers who have no kernel."""
        with LOCK:
            bundle = super()._repr_mimebundle_(**kwargs)
            bundle["text/plain"] = f"{self!r}\n{self._text}".strip()
            bundle["text/html"] = self._message.value + self._notes.value
            if self._canvas and self._canvas.value:
                png = bundle["image/png"] = b64encode(self._canvas.still()).decode()
                look = f'alt="{escape(self._canvas.scene["alt"])}" width="{WIDTH}"'
                image = f'<img {look} src="data:image/png;base64,{png}">'
                bundle["text/html"] = image + bundle["text/html"]
        return bundle

    def _top(self) -> list[Any]:
        return list(self._inputs.values())

    def _values(self) -> Values:
        inputs = self._inputs.items()
        return {name: each.value for name, each in inputs if not isinstance(each, w.Button)}

    def _acted(self, name: str, _: object) -> None:
        with LOCK:
            if self._pending is not None:
                self._pending.add(name)
            elif self.comm is not None:
                with self._reporting(), self._together() as moved:
                    moved.add(name)
                    self._changed(name)

    def _dragged(self, handle: Handle, x: float, y: float) -> None:
        with LOCK, self._reporting(), self._together():
            handle.drag(x, y)

    @contextmanager
    def _together(self) -> Iterator[set[str]]:
        """Make one update of all the changes to controls inside the block."""
        with LOCK:
            if self._pending is not None:
                yield self._pending
                return
            moved = self._pending = set()
            try:
                yield moved
            finally:
                self._pending = None
            if moved and moved <= self._views and self.result is not None:
                with self._reporting():
                    self._present(self.result)
            elif moved:
                self._update(moved)

    def _update(self, moved: Collection[str] = ()) -> None:
        with self._reporting():
            self._present(self._compute(self._values()))

    def _present(self, result: Any) -> None:
        if self._canvas:
            self._canvas.show(partial(self._draw, result), partial(self._handles, result))
        found = [
            parts_of(each) if isinstance(each, Shown) else each for each in self._describe(result)
        ]
        parts = [(title, table, list(notes)) for title, table, notes in found]
        self._notes.value = "".join(as_html(*each) for each in parts)
        self._text = "\n\n".join(as_text(*each) for each in parts)
        self._message.value = ""
        self.result, self.error = result, None

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """Show an exception on the message line, since in a callback it would show nowhere."""
        try:
            yield
        except Exception as error:
            self._clear(explain(error), error)

    def _clear(self, message: str, error: Exception | None = None) -> None:
        """Take away all that belongs to earlier settings, and say why."""
        self.result, self.error = None, error
        self._notes.value, self._text = "", message
        self._message.value = notice(message, error=error is not None)
        if self._canvas:
            self._canvas.blank()
