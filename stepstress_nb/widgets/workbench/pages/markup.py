"""HTML in which every string is text, unless it was made here."""

from collections.abc import Iterable
from html import escape
from typing import Any


class Html(str):
    """Markup, which is not escaped again."""


def joined(parts: Any) -> Html:
    """Lists are flattened, and None and False are left out."""
    if isinstance(parts, Html):
        return parts
    if isinstance(parts, str):
        return Html(escape(parts))
    return Html("".join(map(joined, parts)) if isinstance(parts, Iterable) else "")


def tag(element: str, /, *children: Any, **attributes: Any) -> Html:
    """`look` is the class. Elements with the same `key` are the same from one update to the next.

    >>> tag("p", "a < b", look="hint", aria_hidden=None, key="one")
    '<p class="hint" data-key="one">a &lt; b</p>'
    """
    names = {"look": "class", "key": "data-key"}
    written = "".join(
        f' {names.get(name, name.replace("_", "-"))}="{escape(str(value)) * (value is not True)}"'
        for name, value in attributes.items()
        if value is not None and value is not False
    )
    rest = "" if element in ("input", "img") else f"{joined(children)}</{element}>"
    return Html(f"<{element}{written}>{rest}")
