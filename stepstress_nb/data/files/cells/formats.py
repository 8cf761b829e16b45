"""What a cell's number format adds to the number that a workbook stores."""

import datetime
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import lru_cache, partial

from .grid import Shown, as_cell

#: Makes the cell of a stored number. None leaves it as calamine gives it.
Format = Callable[[float], str | None]

# No test is 27 years long, and none was run before 1931, where this many days end in any calendar.
_LONGEST = 10_000
# The codes that a workbook only numbers. 32 and 33 are East Asian times of day.
_BUILT_IN = {9: "0%", 10: "0%"} | dict.fromkeys((18, 19, 20, 21, 22, 32, 33, 45, 47), "h:mm")
_LITERAL = r'"[^"]*"|\\.'
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) ?(-?\d+(?:\.\d+)?)\]")
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TESTS |= {"=": operator.eq, "<>": operator.ne}


def of_styles(numbers: Sequence[int], codes: Mapping[int, str]) -> dict[int, Format]:
    """The styles whose format matters. Each style has a number, and some numbers have a code."""
    known = {number: _format(code) for number, code in (_BUILT_IN | dict(codes)).items()}
    return {at: found for at, number in enumerate(numbers) if (found := known.get(number))}


@lru_cache(maxsize=1024)
def percent(number: float) -> str:
    # In decimal arithmetic, 0.57 is 57% and not 56.99999999999999%.
    return Shown(f"{as_cell(float(Decimal(repr(number)).scaleb(2)))}%")


def length(days: float, of_day: bool = True) -> str | None:
    """Under h:mm, 30 hours are stored as a date at the start of the workbook's calendar."""
    if not abs(days) < _LONGEST:
        return None
    found = datetime.timedelta(milliseconds=round(days * 86_400_000))
    return as_cell((datetime.datetime.min + found).time() if of_day and not found.days else found)


def signed(shown: str) -> Format | None:
    """For a format, or its result, with the signs of censoring: 1000+, >1000 or <50."""
    before, after = shown[:1] * shown.startswith(("<", ">")), "+" * shown.endswith("+")
    return (lambda number: Shown(before + as_cell(number) + after)) if before or after else None


def _format(code: str) -> Format | None:
    """A code has sections for numbers above, below and at 0, unless they state conditions."""
    sections = re.findall(rf"((?:{_LITERAL}|[^;])*);", code[:255] + ";")[:3]
    formats = list(map(_section, sections))
    if not any(formats):
        return None
    if len(sections) == 1:
        return formats[0]
    usual = [(">" if sections[2:] else ">=", "0"), ("<", "0")]
    stated = [_CONDITION.search(section) for section in sections[:-1]]
    tests = [own.groups() if own else other for own, other in zip(stated, usual, strict=False)]

    def show(number: float) -> str | None:
        holds = [_TESTS[sign](number, float(limit)) for sign, limit in tests]
        chosen = formats[[*holds, True].index(True)]
        return chosen(number) if chosen else None

    return show


def _section(code: str) -> Format | None:
    # Colours, locales, conditions and padding show nothing.
    code = re.sub(rf"(?i)({_LITERAL}|\[(?:h+|m+|s+)\])|\[[^\]]*\]|[_*].", r"\1", code)
    symbols = re.sub(_LITERAL, "", code).lower()
    if "%" in symbols:
        return percent
    if re.search(r"[hs]|\[m", symbols) and not re.search(r"[0#?]", re.sub(r"[.,]0+", "", symbols)):
        # calamine knows [h]:mm for a length of time.
        return None if symbols.startswith("[h") else partial(length, of_day="[" not in symbols)
    return signed(re.sub(r'["\\ ]', "", code)) if re.search("[0#?]|general", symbols) else None
