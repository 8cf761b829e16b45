"""Names with numbers, as people type them in a box or after a flag."""

import re

from .errors import DataError

_PAIR = re.compile(
    r"\s*([^=:,;]*?[^\s=:,;])(?:\s*[=:]\s*|\s+)([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
    r"(?:\s*[,;]\s*(?!\d)|\s+|$)"
)


def named_numbers(text: str, box: str) -> dict[str, float]:
    """`box` says where the text was typed, for messages.

    >>> named_numbers("slope=0.7, shape 2", "Known values")
    {'slope': 0.7, 'shape': 2.0}
    """
    found: dict[str, float] = {}
    rest = text.strip().replace("−", "-")
    while rest:
        if not (pair := _PAIR.match(rest)):
            raise DataError(
                f"{box}: {rest!r} is not a name and a number. Write each with a decimal point and "
                "no unit, as in slope 0.7."
            )
        if pair[1] in found:
            raise DataError(f"{box}: {pair[1]!r} is given twice. Keep one.")
        found[pair[1]], rest = float(pair[2]), rest[pair.end() :]
    return found
