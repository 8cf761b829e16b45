"""A tab that builds its panel only when it is open, and never shows one that is out of date."""

from collections.abc import Callable
from typing import Any

import ipywidgets as w

from ..base import Panel
from ..base.entries import Hint, message, reveal
from ..base.staged import explain


class LazyTab(w.VBox):
    """`panel` is built for a key, such as a fit, and lasts for as long as that is the same."""

    def __init__(self) -> None:
        self.panel: Panel | None = None
        self._key: object = None
        self._notice, self.about = w.HTML(), Hint()
        super().__init__([self._notice, self.about])

    def show(self, key: object, build: Callable[[], Panel]) -> None:
        self.expire(key)
        if self.panel is None:
            try:
                self.panel, self._key = build(), key
            except Exception as error:
                self.suspend(explain(error), error=True)
                return
            self.children = [self._notice, self.about, self.panel]
        self._notice.value = ""
        reveal(self.panel, True)

    def suspend(self, why: str, *, error: bool = False) -> None:
        """Hide the panel but keep it, with all that was entered, in case its key comes back."""
        self._notice.value = message(why, error=error)
        self.about.say("")
        if self.panel:
            reveal(self.panel, False)

    def expire(self, key: Any) -> None:
        """Close a panel that was built for another key, which also stops its work."""
        if self.panel and key != self._key:
            self.children = [self._notice, self.about]
            self.panel.close()
            self.panel = self._key = None

    @property
    def visible(self) -> Panel | None:
        return None if self._notice.value else self.panel
