"""Report the progress of long work, and stop it on request."""

from collections.abc import Callable
from concurrent.futures import CancelledError
from threading import Event
from time import monotonic
from typing import Any

#: True for a progress bar, False for none, or a function of (done, total).
Progress = bool | Callable[[int, int], object]

# Quick work shows no bar, which also keeps the output of a notebook the same from run to run.
_QUIET_SECONDS = 2.0


class Watch:
    """A context in which work calls `advance` between its chunks."""

    def __init__(
        self, total: int = 0, progress: Progress = False, cancel: Event | None = None
    ) -> None:
        self._total, self._done, self._progress, self._cancel = total, 0, progress, cancel
        self._started = monotonic()
        self._bar: Any = None

    def __enter__(self) -> "Watch":
        self.advance(0)
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def silent(self) -> "Watch":
        """For work beyond the total, which can be cancelled all the same."""
        return Watch(cancel=self._cancel)

    def advance(self, amount: int) -> None:
        if self._cancel is not None and self._cancel.is_set():
            raise CancelledError("The work was cancelled.")
        self._done += amount
        if callable(self._progress):
            self._progress(self._done, self._total)
        elif self._bar is not None:
            self._bar.update(amount)
        elif self._progress and monotonic() - self._started > _QUIET_SECONDS:
            from tqdm.auto import tqdm  # in a notebook this loads ipywidgets

            self._bar = tqdm(total=self._total, initial=self._done, leave=False)
