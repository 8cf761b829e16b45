"""A picture in words, for those who cannot see it."""

import re
import unicodedata
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, PercentFormatter

from ..data.display import significant

_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_MOST_NAMES = 12


def plain(text: str) -> str:
    r"""A label without matplotlib's marks for mathematics.

    >>> plain(r"Mean, $\theta_{1}$ [\$]")
    'Mean, θ₁ [$]'
    """

    def letter(found: re.Match[str]) -> str:
        size = "CAPITAL" if found[1][0].isupper() else "SMALL"
        with suppress(KeyError):
            name = found[1].upper().replace("LAMBDA", "LAMDA")  # Unicode's spelling
            return unicodedata.lookup(f"GREEK {size} LETTER {name}")
        return ""

    def formula(found: re.Match[str]) -> str:
        words = re.sub(r"\\([A-Za-z]+)", letter, found[1])
        words = re.sub(r"_\{?(\d+)\}?", lambda index: index[1].translate(_LOWERED), words)
        return re.sub(r"[{}]", "", words)

    text = re.sub(r"(?<!\\)\$(.*?)(?<!\\)\$", formula, text)
    return " ".join(text.replace(r"\$", "$").split())


class Reading(NamedTuple):
    """How to read an axis: as a number times `factor`, or by the names of its places."""

    name: str
    factor: float = 1
    suffix: str = ""
    places: tuple[tuple[float, str], ...] = ()


def reading(axis: Axis) -> Reading:
    name, formatter = plain(axis.label.get_text()), axis.get_major_formatter()
    if isinstance(formatter, PercentFormatter):
        return Reading(name, 100 / formatter.xmax, "%")
    if not isinstance(axis.get_major_locator(), FixedLocator):
        return Reading(name)
    places = [float(place) for place in axis.get_majorticklocs()]
    labels = [plain(str(label)) for label in formatter.format_ticks(places)]
    if formatter.get_offset():
        return Reading(name)
    with suppress(ValueError):
        numbers = [float(label.replace("−", "-").replace(",", "")) for label in labels]
        for factor in 1, 100:  # Probability paper labels its fractions as percentages.
            if np.allclose(numbers, np.multiply(places, factor), rtol=1e-3, atol=0):
                return Reading(name, factor)
    return Reading(name, places=tuple(zip(places, labels, strict=True)))


def describe(figure: Figure) -> str:
    """For each Axes: its title, what it plots against what, and the names of what it shows."""
    return " ".join(filter(None, map(_describe, figure.axes)))


def _describe(ax: Axes) -> str:
    sentences = [plain(ax.get_title(side)) for side in ("left", "center", "right")]
    if ax.axison:
        sentences.append(f"{_axis(ax.yaxis)}, against {_axis(ax.xaxis)}")
    if names := list(map(plain, dict.fromkeys(ax.get_legend_handles_labels()[1]))):
        sentences.append(f"Shows: {_listed(names)}")
    sentences += [plain(text.get_text()) for text in ax.texts[:_MOST_NAMES]]
    return " ".join(f"{each.removesuffix('.')}." for each in sentences if each)


def _axis(axis: Axis) -> str:
    name, factor, suffix, places = reading(axis)
    if places:
        return f"{name} ({_listed([label for _, label in places])})".strip()
    low, high = (f"{significant(factor * end, 3):g}{suffix}" for end in axis.get_view_interval())
    return f"{name or 'Values'} from {low} to {high}"


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMES
    return "; ".join(names[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")
