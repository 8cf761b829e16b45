"""Boxes to type in, and the small parts that arrange a form."""

import re
from collections.abc import Iterable
from html import escape
from typing import Any

import ipywidgets as w

from ...data import checks
from ...data.errors import DataError, EstimationError
from .controls import CELL, ROWS, labelled

_PLAIN = "tex2jax_ignore mathjax_ignore"


class Entry(w.Text):
    """A box for text or numbers. What is typed stays as it is, even if it cannot be read."""

    def __init__(self, label: str, hint: str = "", value: str = "") -> None:
        super().__init__(value, placeholder=hint, continuous_update=False, layout=CELL)
        labelled(self, label).add_class("mathjax_ignore").add_class("tex2jax_ignore")


def read_numbers(text: str, name: str) -> list[float]:
    """The numbers in what was typed. `name` is the box, for messages."""
    # 5,500 may be one number of two sizes, or two numbers.
    if unclear := re.search(r"\d,[\d.]", text):
        word = next(each for each in text.split() if unclear[0] in each)
        raise DataError(
            f'{name}: "{word}" can be read in several ways. Write decimals with a point, leave '
            "out thousands separators, and put a space between numbers."
        )
    found: list[float] = []
    for word in filter(None, re.split(r"[\s,;]+", text)):
        try:
            value = float(word.replace("−", "-"))
        except ValueError:
            raise DataError(
                f'{name}: "{word}" is not a number. Type numbers alone, with no unit.'
            ) from None
        if found and re.match(r"0\d\d", word):
            raise DataError(f'{name}: "{word}" looks like part of a number. Leave out the space.')
        found.append(checks.number(value, name))
    return found


def read_number(text: str, name: str) -> float | None:
    found = read_numbers(text, name)
    if len(found) > 1:
        raise DataError(f"{name} takes one number, not {len(found)}.")
    return found[0] if found else None


def typed(value: Any) -> str:
    """A plan's value as it would be typed in an Entry, to the last digit."""
    if isinstance(value, tuple | list):
        return ", ".join(map(typed, value))
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value or "")


class Hint(w.HTML):
    """A line of quiet text across a form. It takes no room while it is empty."""

    def __init__(self, text: str = "") -> None:
        super().__init__(layout={"width": "100%", "margin": "0 2px"})
        self.say(text)

    def say(self, text: str, caution: str = "") -> None:
        look = "line-height:1.45;margin:2px 0;opacity:0.75"
        quiet = f'<div class="{_PLAIN}" style="{look}">{escape(text)}</div>' if text else ""
        self.value = quiet + (notice(caution) if caution else "")
        reveal(self, bool(self.value))


def notice(text: str, *, error: bool = False) -> str:
    kind, role = ("stepstress-error", "alert") if error else ("", "status")
    return f'<div class="stepstress-message {kind} {_PLAIN}" role="{role}">{escape(text)}</div>'


def explain(error: Exception) -> str:
    if isinstance(error, DataError | EstimationError):
        return str(error)
    return f"Unexpected {type(error).__name__}: {error}"


def styles(css: str) -> w.HTML:
    return w.HTML(css, layout={"display": "none"})


def rows(parts: Iterable[Any]) -> w.Box:
    return w.Box(list(parts), layout=ROWS)


class Fold(w.Accordion):
    """Rare options, folded away under a title."""

    def __init__(self, title: str, parts: Iterable[Any]) -> None:
        super().__init__([rows(parts)], titles=[title], layout={"width": "100%"})
        self.add_class("stepstress-fold")

    def unfold(self) -> None:
        self.selected_index = 0


def reveal(widget: Any, shown: bool) -> None:
    widget.layout.display = None if shown else "none"
