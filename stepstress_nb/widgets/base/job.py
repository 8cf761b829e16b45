"""Long work in a background thread, with a progress bar and Cancel."""

import threading
import time
from collections.abc import Callable, Collection
from concurrent.futures import CancelledError, Future
from functools import partial
from typing import Any, Self

import ipywidgets as w

from .canvas import LOCK, Canvas
from .controls import button
from .panel import Panel, Values


class Job(w.HBox):
    """Runs one piece of work at a time. Work that was replaced or stopped reports nothing."""

    def __init__(self) -> None:
        self._bar = w.FloatProgress(max=1, layout={"width": "220px"})
        self._button = button("Cancel")
        super().__init__([self._bar, self._button], layout={"visibility": "hidden"})
        self._button.on_click(lambda _: self.cancel())
        self._current: tuple[threading.Event, Callable[[Future], None]] | None = None
        self._thread: threading.Thread | None = None

    @property
    def running(self) -> bool:
        return self._current is not None

    def start(self, work: Callable[..., Any], done: Callable[[Future], None]) -> None:
        """Call ``work(progress=, cancel=)`` in a thread, then `done` with its finished future."""
        with LOCK:
            self.stop()
            cancel = threading.Event()
            self._current = cancel, done
            self._bar.value, self.layout.visibility = 0, "visible"
            arguments = work, cancel, self._thread
            self._thread = threading.Thread(target=self._run, args=arguments, daemon=True)
            self._thread.start()

    def stop(self) -> None:
        """Abandon the work."""
        with LOCK:
            if self._current:
                self._current[0].set()
                self._current, self.layout.visibility = None, "hidden"

    def cancel(self) -> None:
        """Abandon the work, and give `done` a cancelled future at once."""
        future: Future = Future()
        future.cancel()
        self._finish(future)

    def wait(self, timeout: float | None = None) -> None:
        while (thread := self._thread) and thread.is_alive():
            thread.join(timeout)
            if thread.is_alive():
                raise TimeoutError(f"The work is still running after {timeout} s.")

    def close(self) -> None:
        if getattr(self, "_current", None):
            self.stop()
        super().close()

    def _finish(self, future: Future) -> None:
        with LOCK:
            if self._current:
                done = self._current[1]
                self.stop()
                done(future)

    def _run(
        self, work: Callable[..., Any], cancel: threading.Event, before: threading.Thread | None
    ) -> None:
        # Dragging a slider must not pile up work that runs side by side.
        if before:
            before.join()
        if cancel.is_set():
            return
        shown = 0.0

        def progress(done: int, total: int) -> None:
            nonlocal shown
            if time.monotonic() - shown > 0.1 and not cancel.is_set():
                shown, self._bar.value = time.monotonic(), done / max(total, 1)

        future: Future = Future()
        try:
            future.set_result(work(progress=progress, cancel=cancel))
        except Exception as error:
            future.set_exception(error)
        with LOCK:
            if not cancel.is_set():
                self._finish(future)


class JobPanel(Panel):
    """A panel whose result takes long. A subclass gives `_work` in place of `_compute`.

    The work starts when the panel is made and when Run is pressed.
    A change of settings stops it and clears the result; with `auto`, it also starts it again.
    """

    def __init__(
        self, controls: Values, canvas: Canvas, *, auto: bool = False, views: Collection[str] = ()
    ) -> None:
        self._job, self._auto = Job(), auto
        self._early_stills: list[Any] = []  # shown before there was a result
        super().__init__({**controls, "run": button("Run", primary=True)}, canvas, views=views)
        self.controls["cancel"] = self._job._button

    def _work(self, values: Values, progress: Any, cancel: threading.Event) -> Any:
        """The result. This runs in another thread, so it reads `values` and touches no widget."""
        raise NotImplementedError

    def wait(self, timeout: float | None = None) -> Self:
        """Return the panel once the work in the background has finished."""
        self._job.wait(timeout)
        return self

    def _show_still(self) -> None:
        with LOCK:
            still = super()._show_still()
            if still and self._job.running:
                self._early_stills.append(still)

    def _top(self) -> list[Any]:
        *controls, run = super()._top()
        return [*controls, w.HBox([run, self._job], layout={"width": "100%"})]

    def _update(self, moved: Collection[str] = ()) -> None:
        if moved and set(moved) <= self._views and self.error is None:
            return
        if "run" in moved or self._auto or not moved:
            self._clear("Working…")
            self._job.start(partial(self._work, self._values()), self._finished)
        else:
            self._clear("Press Run to see the result for these settings.")

    def _clear(self, message: str, error: Exception | None = None) -> None:
        self._job.stop()
        super()._clear(message, error)

    def _finished(self, future: Future) -> None:
        with self._reporting():
            try:
                self._present(future.result())
            except CancelledError:
                self._clear("Cancelled. Press Run to start again.")
        while self.result is not None and self._early_stills:
            self._early_stills.pop().update(self._still(), raw=True)
