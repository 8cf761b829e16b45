"""Fonts for the scripts that matplotlib's own font lacks, such as Chinese or Thai."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.cbook import is_math_text
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

_USUAL = "DejaVu Sans"


def supply_fonts(figure: Figure) -> None:
    """Give each text that needs them the installed fonts that have its characters."""
    for text in _texts(figure):
        words = text.get_text()
        if not words.isascii() and (extra := _families_for(words)):
            own = [name for name in text.get_fontfamily() if name not in extra]
            # Text with mathematics in it is set in its first font alone.
            text.set_fontfamily([*extra, *own] if is_math_text(words) else [*own, *extra])


def _texts(figure: Figure) -> Iterator[Text]:
    """As ``figure.findobj(Text)``, which is too slow for a panel since it places every tick."""
    yield from figure.texts
    for legend in filter(None, [*figure.legends, *(ax.get_legend() for ax in figure.axes)]):
        yield from (*legend.get_texts(), legend.get_title())
    for ax in figure.axes:
        yield from (child for child in ax.get_children() if isinstance(child, Text))
        for axis in ax.xaxis, ax.yaxis:
            yield from (axis.label, *(tick.label1 for tick in axis.majorTicks))


def _families_for(words: str) -> list[str]:
    """Few families that between them have the characters that ours lacks."""
    choices = [found for found in map(_families_with, set(words)) if found]
    families = []
    while choices:
        counts = Counter(name for found in sorted(choices) for name in found)
        families.append(best := max(counts, key=counts.__getitem__))
        choices = [found for found in choices if best not in found]
    return families


@cache
def _families_with(character: str) -> tuple[str, ...]:
    """Empty if our own font has the character, or none has."""
    if not character.isprintable() or _has(_USUAL, character):
        return ()
    return tuple(name for name in _installed() if _has(name, character))


def _has(family: str, character: str) -> bool:
    try:
        return FT2Font(_path(family)).get_char_index(ord(character)) != 0
    except (OSError, RuntimeError, ValueError):  # a font that is damaged or gone
        return False


@cache
def _installed() -> list[str]:
    """The upright families of ordinary weight, with those that look like our own first."""
    manager = font_manager.fontManager
    # matplotlib lists the fonts once, and never notices one that was installed later.
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    names = {
        font.name
        for font in manager.ttflist
        if font.style == "normal" and font.weight in (400, "normal", "regular")
        # These draw a placeholder for every character.
        if not font.name.replace(" ", "").lstrip(".").startswith("LastResort")
    }
    return sorted(names, key=lambda name: ("Sans" not in name, "Mono" in name, name))


@cache
def _path(family: str) -> str:
    wanted = font_manager.FontProperties(family=[family], style="normal", weight="normal")
    return font_manager.findfont(wanted, rebuild_if_missing=False)
