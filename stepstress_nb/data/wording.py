"""Numbers, units and messages for people who do not read Python.

The report and the Workbench both write through this, so that they say the same.
"""

import math
import re

from .display import significant

_DEGREES = re.compile(r"(?:(?<=\d )|(?<=\[)|^)([CF])(?![\w-])(?=$|[\],.;:)]| [a-z(])")
_LONG = re.compile(
    r"(?<!\w)'[^']*'|(?<![\w.,])(\d{5,}(?:\.\d+)?|(?=(?:\.?\d){6})\d+\.\d+)(?![\w,]\w)"
)


def number(value: float, digits: int = 3) -> str:
    """Rounded, with thousands separators, and a power of ten only at extreme sizes.

    >>> [number(value) for value in (14168.07, 0.641801, 2.0, 19844685411, 3.21e-7)]
    ['14,200', '0.642', '2', '1.98 × 10¹⁰', '3.21 × 10⁻⁷']
    """
    if not math.isfinite(value):
        return "" if math.isnan(value) else "∞" if value > 0 else "-∞"
    value = significant(value, digits) + 0.0
    if value and not 1e-4 <= abs(value) < 1e9:
        mantissa, power = f"{value:.{digits - 1}e}".split("e")
        raised = str(int(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
        return f"{float(mantissa):.15g} × 10{raised}"
    return f"{value:,.15g}"


def deserved(estimate: float, low: float, high: float, *, chance: bool = False) -> list[str]:
    """An estimate and its limits, in three digits or as many more as tell them apart.

    A `chance` near 1 gets the digits that its distance from 1 needs.

    >>> deserved(14168.07, 5123.9, 48211.3), deserved(1000.26, 998.1, 1002.4)
    (['14,200', '5,120', '48,200'], ['1,000.3', '998.1', '1,002.4'])
    >>> deserved(0.999871, 0.99214, 0.9999983, chance=True)
    ['0.99987', '0.9921', '0.9999983']
    """
    values = estimate, low, high

    def digits(value: float) -> int:
        gaps = [abs(other - value) / 4 for other in values] + [(1 - value) / 10] * chance
        finest = min((gap for gap in gaps if 0 < gap < math.inf), default=0)
        if not (finest and 0 < abs(value) < math.inf):
            return 3
        places = math.floor(math.log10(abs(value))) - math.floor(math.log10(finest)) + 1
        return min(max(places, 3), 12)

    return [number(value, digits(value)) for value in values]


def symbol(unit: str | None) -> str:
    """A unit as it is printed: C and F are degrees."""
    return f"°{unit}" if unit in ("C", "F") else unit or ""


def amount(value: float | str, unit: str | None, digits: int = 3) -> str:
    """A number, or its text, with a unit. A unit such as "100 h" must not run into the number.

    >>> amount(85, "C"), amount(1234.5, "100 h")
    ('85 °C', '1,230 × 100 h')
    """
    text = value if isinstance(value, str) else number(value, digits)
    return f"{text} {'× ' * unit[0].isdigit()}{symbol(unit)}" if unit else text


def counted(count: int, noun: str) -> str:
    """Such as "1 unit" or "1,200 units"."""
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith('s') else 's'}"


def degrees(text: str) -> str:
    """A label of the core, with degree signs.

    >>> degrees("B10 life at 40 C"), degrees("stress [F]")
    ('B10 life at 40 °C', 'stress [°F]')
    """
    return _DEGREES.sub(r"°\1", text)


def rounded(text: str) -> str:
    """A note of the core, with its long numbers cut to four digits. Quoted text stays.

    >>> rounded("It must be 28495855 h, or 51.0864 FIT, in the column '123456'.")
    "It must be 28,500,000 h, or 51.09 FIT, in the column '123456'."
    """
    return _LONG.sub(lambda found: number(float(found[1]), 4) if found[1] else found[0], text)


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
