"""The base of every panel: controls, then a result, then its picture and tables."""

from base64 import b64encode
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, Self

import ipywidgets as w

from ...data.display import Parts, Shown, as_html, as_text, parts_of
from .canvas import LOCK, Canvas
from .controls import LABEL_WIDTH, Group, close_all
from .entries import explain, notice, rows, styles

Values = Mapping[str, Any]

_CSS = f"""<style>
.stepstress-panel .stepstress-control > .widget-label {{
  min-width: {LABEL_WIDTH}; text-align: left; margin-left: 2px; flex-shrink: 0 }}
.stepstress-panel .widget-html-content {{ min-width: 0 }}
.stepstress-picture {{ background: white; border-radius: 4px; align-self: flex-start }}
.stepstress-panel .stepstress {{ line-height: 1.45; overflow-x: auto; margin-bottom: 6px }}
.stepstress-panel .stepstress p {{ margin: 4px 0 }}
.stepstress-panel .stepstress table {{
  border-collapse: collapse; font-variant-numeric: tabular-nums }}
.stepstress-panel .stepstress :is(th, td) {{ padding: 2px 10px; text-align: right;
  border-bottom: 1px solid var(--jp-border-color2, #ddd) }}
.stepstress-message {{ line-height: 1.45; padding: 6px 10px; margin: 4px 0;
  background: var(--jp-layout-color2, #eee); border-left: 4px solid #56B4E9 }}
.stepstress-error {{ border-color: #D55E00 }}
</style>"""


class Frame(w.VBox):
    """The box of a panel or of the Workbench, which carries their styles and closes them whole."""

    def __init__(self, parts: Iterable[Any]) -> None:
        super().__init__([styles(_CSS), *parts], layout={"max_width": "900px", "width": "100%"})
        self.add_class("stepstress-panel")

    def close(self) -> None:
        """Remove the widget, and free its figures and its controls."""
        if getattr(self, "comm", None) is None:
            return
        with LOCK:
            super().close()
            for part in (*self.children, self.layout):
                close_all(part)

    def __del__(self) -> None:
        """An open widget is collected only as Python exits, when it is too late to close it."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>"


class Panel(Frame):
    """Controls over a picture and tables, kept in step with each other.

    A subclass gives `_compute`, and any of `_draw`, `_describe` and `_changed`. It calls
    ``super().__init__`` last, since that shows the first result.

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
        super().__init__([rows(self._top()), self._message, *picture, self._notes, rows(footer)])
        with LOCK:
            self._update()

    def _compute(self, values: Values) -> Any:
        """The result for the values of the controls."""
        raise NotImplementedError

    def _draw(self, result: Any, *axes: Any) -> None:
        """Call plot functions on the canvas's Axes, and change nothing else."""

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
            if self._canvas and self._canvas.value:
                bundle["image/png"] = b64encode(self._canvas.still()).decode()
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
            self._canvas.show(partial(self._draw, result))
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
