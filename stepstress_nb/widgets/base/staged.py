"""A panel that shows its quick part at once, and each slow part as it arrives."""

import threading
from collections.abc import Callable, Collection, Mapping
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from functools import partial
from typing import Any, Self

import ipywidgets as w

from .canvas import LOCK, Canvas
from .controls import button
from .entries import explain, notice, reveal
from .job import Job
from .panel import Panel, Values

#: Called with progress= and cancel=, in another thread.
Stage = Callable[..., Any]

# Work that ends this soon is shown in one go, so that the panel does not flicker.
_PATIENCE = 0.25
_PATIENCE_FOR_A_STILL = 20


class StagedPanel(Panel):
    """`_compute` gives what is quick, and `_stages` names the slow work that builds on it.

    `_draw` and `_describe` run again whenever a stage has added its outcome to `_found`. A stage
    that fails says so on the message line, and the rest stays.
    """

    def __init__(self, controls: Mapping[str, Any], canvas: Canvas | None = None) -> None:
        self._job, self._resume, self._status = Job(), button("Resume"), w.Label()
        self._busy = w.HBox([self._status, self._job, self._resume], layout={"display": "none"})
        self._found: dict[str, Any] = {}
        self._awaited: set[str] = set()
        self._resume.on_click(partial(self._acted, "resume"))
        super().__init__(controls, canvas, footer=[self._busy])

    def _stages(self, quick: Any, values: Values) -> Mapping[str, Stage]:
        raise NotImplementedError

    def _outcome(self, quick: Any) -> Any:
        """What `result` holds, given what has been found so far."""
        return quick

    def wait(self, timeout: float | None = None) -> Self:
        """Return the panel once the work in the background has finished."""
        self._job.wait(timeout)
        return self

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, Any]:
        with suppress(TimeoutError):
            self.wait(_PATIENCE_FOR_A_STILL)
        return super()._repr_mimebundle_(**kwargs)

    def _update(self, moved: Collection[str] = ()) -> None:
        self._stop()
        with self._reporting():
            values = self._values()
            quick = self._compute(values)
            self._begin(quick, self._stages(quick, values))

    def _begin(self, quick: Any, stages: Mapping[str, Stage]) -> None:
        found: dict[str, Any] = {}
        self._awaited = set(stages)
        late, ended = threading.Event(), threading.Event()

        def work(progress: Any, cancel: threading.Event) -> None:
            for name, stage in stages.items():
                if cancel.is_set():
                    return
                try:
                    found[name] = stage(progress=progress, cancel=cancel)
                except CancelledError:
                    return
                except Exception as error:
                    found[name] = error
                if late.is_set() and found[name] is not None:
                    with LOCK, self._reporting():
                        if not cancel.is_set():
                            self._show(quick, found)
            ended.set()

        def finished(future: Future) -> None:
            self._say("Cancelled." if future.cancelled() else "")
            if self._awaited:
                self._awaited = set()
                with self._reporting():
                    self._show(quick, found)

        self._job.start(work, finished)
        if ended.wait(_PATIENCE):
            self._job.stop()
        else:
            late.set()
            self._say("Working…")
        self._show(quick, found)

    def _show(self, quick: Any, found: Mapping[str, Any]) -> None:
        found = dict(found)
        self._awaited -= set(found)
        errors = [each for each in found.values() if isinstance(each, Exception)]
        self._found = {k: each for k, each in found.items() if not isinstance(each, Exception)}
        self._present(quick)
        if errors:
            self.error = errors[0]
            self._message.value = notice(explain(errors[0]), error=True)

    def _present(self, result: Any) -> None:
        super()._present(result)
        self.result = self._outcome(result)

    def _say(self, status: str) -> None:
        self._status.value = status
        reveal(self._busy, bool(status))
        reveal(self._job, self._job.running)
        reveal(self._resume, not self._job.running)

    def _stop(self) -> None:
        self._job.stop()
        self._found = {}
        self._say("")

    def _clear(self, message: str, error: Exception | None = None) -> None:
        self._stop()
        super()._clear(message, error)
