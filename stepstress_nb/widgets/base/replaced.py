"""Closes the panels that a cell made, once it has been run again and nothing leads to them.

Python cannot free them by itself: ipywidgets holds every widget until it is closed, and IPython
holds every cell's last value.
"""

import gc
import threading
from collections.abc import Iterable
from types import FunctionType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary, WeakSet

from comm.base_comm import BaseComm
from IPython import get_ipython
from traitlets.config import Configurable

# A search that would take longer than a moment is given up, and the panels stay.
_MOST_OBJECTS = 300_000
# These lead to everything in the process.
_NOT_FOLLOWED = (ModuleType, type, BaseComm, Configurable)


class _Cells:
    """The frames that the latest run of each cell made and showed."""

    def __init__(self, shell: Any) -> None:
        self.made: WeakSet[Any] = WeakSet()
        self.shown: list[Any] = []
        self._runs: dict[str, tuple[WeakSet[Any], list[Any]]] = {}
        self._replaced: WeakSet[Any] = WeakSet()
        self._variables = shell.user_ns
        shell.events.register("pre_run_cell", self._started)
        shell.events.register("post_run_cell", self._ended)

    def _started(self, info: Any) -> None:
        self.made, self.shown = WeakSet(), []

    def _ended(self, result: Any) -> None:
        made, shown, self.made, self.shown = self.made, self.shown, WeakSet(), []
        if result is None or result.info is None:
            return
        if hasattr(result.result, "comm"):  # a box with panels in it
            shown.append(result.result)
        # Not every front end names its cells.
        cell = result.info.cell_id or result.info.raw_cell
        before = self._runs.pop(cell, None)
        if made or shown:
            self._runs[cell] = made, shown
        if before:
            self._replaced |= before[0]
            self._close_unused()

    def _close_unused(self) -> None:
        roots = [value for name, value in self._variables.items() if not _is_history(name)]
        roots += [shown for _, shown in self._runs.values()]
        frames = [frame for frame in self._replaced if frame.comm is not None]
        for frame in _unreached(frames, roots, {id(self._variables)}):
            frame.close()


def _is_history(name: str) -> bool:
    return name in ("Out", "_oh", "In", "_ih") or (
        name[:1] == "_" and not name.strip("_0123456789")
    )


def _unreached(frames: Iterable[Any], roots: list[Any], seen: set[int]) -> list[Any]:
    left = {id(frame): frame for frame in frames}
    while roots and left:
        further: list[Any] = []
        for each in roots:
            if id(each) in seen or issubclass(type(each), _NOT_FOLLOWED):
                continue
            seen.add(id(each))
            left.pop(id(each), None)
            if type(each) is FunctionType:  # but not its module's variables
                further += each.__closure__, each.__defaults__
            else:
                further += gc.get_referents(each)
        if len(seen) > _MOST_OBJECTS:
            return []
        roots = list(filter(gc.is_tracked, further))
    return list(left.values())


_shells: WeakKeyDictionary[Any, _Cells] = WeakKeyDictionary()


def _cells() -> _Cells | None:
    """None outside IPython, and in a thread, whose work is no cell's."""
    shell = get_ipython()
    if shell is None or threading.current_thread() is not threading.main_thread():
        return None
    if shell not in _shells:
        _shells[shell] = _Cells(shell)
    return _shells[shell]


def made(frame: Any) -> None:
    if cells := _cells():
        cells.made.add(frame)


def shown(frame: Any) -> None:
    if cells := _cells():
        cells.shown.append(frame)
