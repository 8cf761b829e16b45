"""The one widget that shows the Workbench's pages, and carries actions and files both ways."""

from collections.abc import Callable, Sequence
from importlib.resources import files
from typing import Any

import anywidget
import traitlets

from ...data.errors import DataError
from ...data.sizes import MAX_FILE_BYTES
from ..base.frame import in_voila
from ..base.picture import asset
from .analysis.archive import MOST_BYTES, SUFFIX

# Jupyter drops a message of over 10 MB without a word, so files travel in parts.
_PART = 4_000_000


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


class Screen(anywidget.AnyWidget):
    """`view` holds the HTML and what goes with it; screen.js lists the messages."""

    _esm = asset("late.js") + _asset("screen.js")
    _css = _asset("screen.css")

    view = traitlets.Dict().tag(sync=True)
    in_voila = traitlets.Bool().tag(sync=True)
    limits = traitlets.Dict(
        {"part": _PART, "file": MAX_FILE_BYTES, "analysis": MOST_BYTES, "suffix": SUFFIX}
    ).tag(sync=True)

    def __init__(self, act: Callable[[dict[str, Any]], None]) -> None:
        super().__init__(layout={"width": "100%"}, in_voila=in_voila())
        self._act, self._parts = act, bytearray()
        self.on_msg(self._received)

    def deliver(self, name: str, content: bytes, to: str) -> None:
        """Have the browser that asked for it save a file."""
        whole = memoryview(content)
        for at in range(0, len(content) or 1, _PART):
            about = {"kind": "file", "name": name, "to": to, "at": at, "size": len(content)}
            self.send(about, [whole[at : at + _PART]])

    def _received(self, _: object, message: dict[str, Any], buffers: Sequence[Any]) -> None:
        if message["kind"] != "part":
            self._act(message)
            return
        if not message["at"]:
            self._parts = bytearray()
        sound = message["at"] == len(self._parts) and message["size"] <= MOST_BYTES
        if sound:
            self._parts += buffers[0]
        # The browser sends the next part only when this one is answered.
        self.send({"kind": "next", "to": message["from"], "sound": sound})
        if sound and len(self._parts) < message["size"]:
            return
        content, self._parts = bytes(self._parts), bytearray()
        broken = DataError("The upload was interrupted. Upload the file again.")
        self._act(message | {"kind": "upload", "content": content if sound else broken})
