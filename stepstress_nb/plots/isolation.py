"""Drawing that neither feels nor disturbs what the user does with matplotlib, in any thread.

matplotlib keeps one set of rcParams and one parser of mathematics for the whole process.
`rc_context` would change the rcParams for every thread, and on leaving would undo what another
thread had set meanwhile. So the thread that draws for us is given rcParams of its own, and our
figures a parser of their own.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.mathtext import MathTextParser

#: Held by whoever draws for a panel or a report, or changes a panel.
LOCK = threading.RLock()

_DEFAULTS = {key: value for key, value in dict.items(mpl.rcParamsDefault) if key != "backend"}
_thread = threading.local()


@contextmanager
def isolated() -> Iterator[None]:
    """Inside the block, this thread alone sees matplotlib's default rcParams."""
    with LOCK:
        if hasattr(_thread, "params"):
            yield
            return
        usual = type(mpl.rcParams)
        _thread.params = dict(_DEFAULTS)
        mpl.rcParams.__class__ = _by_thread(usual)
        try:
            yield
        finally:
            mpl.rcParams.__class__ = usual
            del _thread.params


@lru_cache
def _by_thread(usual: Any) -> Any:
    """`_get` and `_set` are underscored, but matplotlib promises to keep them."""

    def own(params: object) -> dict[str, Any]:
        return getattr(_thread, "params", {}) if params is mpl.rcParams else {}

    class RcParams(usual):
        def _get(self, key: str) -> Any:
            params = own(self)
            return params[key] if key in params else usual._get(self, key)

        def _set(self, key: str, value: Any) -> None:
            if key in (params := own(self)):
                params[key] = value
            else:
                usual._set(self, key, value)

        def _update_raw(self, other: Any) -> None:
            for key, value in dict.items(other):
                self._set(key, value)

    return RcParams


class _Parser(MathTextParser):
    _parser = None  # matplotlib keeps its grammar, which has state, on the class


@lru_cache(8)
def _parser_for(thread: int) -> MathTextParser:
    """A parser remembers its results, and they hold fonts that belong to one thread."""
    # A renderer wants rasters from its parser in matplotlib 3.10, and paths since. So it makes it.
    parser = RendererAgg(1, 1, 72).mathtext_parser
    parser.__class__ = _Parser
    return parser


class IsolatedCanvas(FigureCanvasAgg):
    """Renders its figure under `isolated`, with our own parser of mathematics."""

    def get_renderer(self) -> RendererAgg:
        renderer = super().get_renderer()
        renderer.mathtext_parser = _parser_for(threading.get_ident())
        return renderer

    def draw(self) -> None:
        with isolated():
            super().draw()
