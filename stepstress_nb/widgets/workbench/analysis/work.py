"""Computes each thing once: the quick at once, and the slow in a thread, as it is asked for."""

import threading
import traceback
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any, TypeVar

from ....data.sample import Sample

T = TypeVar("T")
Task = tuple[Callable[..., Any], tuple[Any, ...]]

# Of each kind of result, this many that are no longer on show are kept, for a step back.
_SPARE = 4


class Waiting(Exception):
    """The result has been asked for, and is not there yet."""


class Work:
    """Results by their function and arguments. An error is a result like any other.

    Whoever shows results calls `begin`, asks for all that it needs, and calls `proceed`. Slow work
    that is no longer asked for is then cancelled, and `arrived` is called as the rest comes in.
    """

    def __init__(self, arrived: Callable[[], None] = lambda: None) -> None:
        self.arrived = arrived
        self._lock = threading.RLock()
        #: With the arguments, which must outlive a key that holds their ids.
        self._found: dict[Any, tuple[Any, Any]] = {}
        self._used: set[Any] = set()
        self._asked: dict[Any, Task] = {}
        self._queue: dict[Any, Task] = {}
        self._running: tuple[Any, threading.Event] | None = None
        self._thread: threading.Thread | None = None

    def now(self, function: Callable[..., T], *arguments: Any) -> T:
        key = function, _key(arguments)
        if key not in self._found:
            self._keep(key, arguments, _outcome(function, *arguments))
        return self._take(key)

    def later(self, function: Callable[..., T], *arguments: Any) -> T:
        """``function(*arguments, cancel)`` if that is known. Otherwise it raises `Waiting`."""
        key = function, _key(arguments)
        if key not in self._found:
            self._asked[key] = function, arguments
            raise Waiting
        return self._take(key)

    @property
    def busy(self) -> bool:
        return bool(self._queue)

    def begin(self) -> None:
        self._used, self._asked = set(), {}

    def proceed(self, *, paused: bool = False) -> None:
        with self._lock:
            self._queue = {} if paused else dict(self._asked)
            if self._running and self._running[0] not in self._queue:
                self._running[1].set()
            spare: dict[Any, int] = {}
            for key in [key for key in reversed(self._found) if key not in self._used]:
                spare[key[0]] = spare.get(key[0], 0) + 1
                if spare[key[0]] > _SPARE:
                    del self._found[key]
            if self._queue and not self._thread:
                self._thread = threading.Thread(target=self._run, daemon=True)
                self._thread.start()

    def wait(self, timeout: float | None = None) -> None:
        while thread := self._thread:
            thread.join(timeout)
            if thread.is_alive():
                raise TimeoutError(f"The work is still running after {timeout} s.")

    def forget(self) -> None:
        """Stop the work, and free its results."""
        with self._lock:
            self.proceed(paused=True)
            self._found, self._asked = {}, {}

    def _keep(self, key: Any, arguments: Any, outcome: Any) -> None:
        with self._lock:
            self._found[key] = arguments, outcome

    def _take(self, key: Any) -> Any:
        with self._lock:
            self._found[key] = _, outcome = self._found.pop(key)
            self._used.add(key)
        if isinstance(outcome, Exception):
            raise outcome.with_traceback(None)
        return outcome

    def _run(self) -> None:
        while True:
            with self._lock:
                if not self._queue:
                    self._thread = self._running = None
                    return
                key, (function, arguments) = next(iter(self._queue.items()))
                self._running = _, cancel = key, threading.Event()
            if key not in self._found:
                outcome = _outcome(function, *arguments, cancel)
                if isinstance(outcome, CancelledError) or (cancel.is_set() and not self._queue):
                    continue
                self._keep(key, arguments, outcome)
            with self._lock:
                self._queue.pop(key, None)
            # A fault in showing one result must not keep the rest from being worked out.
            if isinstance(fault := _outcome(self.arrived), Exception):
                traceback.print_exception(fault)


def _outcome(function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except Exception as error:
        return error


def _key(value: Any) -> Any:
    """Equal samples may differ in their serial numbers and notes, so each stands for itself."""
    if isinstance(value, Sample):
        return id(value)
    return tuple(map(_key, value)) if isinstance(value, tuple) else value
