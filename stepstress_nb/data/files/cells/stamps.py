"""Read dates, clock times and elapsed times, and never guess which of 03/04 is the month."""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import pandas as pd

from ...checks import Floats
from ...errors import DataError

#: A date with or without a clock time; a length of time; and h:mm, which may be either.
KINDS = ("date", "elapsed", "clock")

_MONTH_NAMES = (
    "jan ene gen, feb fev, mar mrz maer, apr avr abr, may mai mag mei, jun juin giu, jul juil lug, "
    "aug aou ago, sep set, oct okt ott out, nov, dec dez dic"
)
_MONTHS = {
    name: number
    for number, names in enumerate(_MONTH_NAMES.split(","), 1)
    for name in names.split()
}
_CLOCK = r"(?P<h>\d{1,9}):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:[.,]\d{1,9})?))?"
_HALF = r"(?: ?(?P<half>[ap])\.? ?m\.?)?"
_ZONE = r"(?: ?(?:utc|gmt)?(?P<zone>z|utc|gmt|[+-]\d\d?(?::?\d\d)?))?"
_NAME = r"[^\W\d_]{3,10}"
_DAYS = (
    r"(?P<y>\d{4})[-/.年] ?(?P<mo>\d\d?)[-/.月] ?(?P<d>\d\d?)日?",
    r"(?P<a>\d\d?)(?P<gap>[-/.]) ?(?P<b>\d\d?)(?P=gap) ?(?P<y>\d{4}|\d\d)",
    rf"(?P<d>\d\d?)[-/. ]{{0,2}}(?P<mo>{_NAME})[-/., ]{{0,2}}(?P<y>\d{{4}}|\d\d)",
    rf"(?P<mo>{_NAME})\.? (?P<d>\d\d?),? (?P<y>\d{{4}})",
)
_DATES = [
    re.compile(rf"(?:[a-z]{{2,9}}[.,]? )??{day}(?:(?:[t:_]|,? +){_CLOCK}{_HALF}{_ZONE})?")
    for day in _DAYS
]
_TIME = re.compile(rf"(?:(?P<d>\d{{1,6}}) ?(?:days?|d),? )?{_CLOCK}{_HALF}")
_AMOUNT = r"\d{1,9}(?:\.\d{1,9})?"
# 1 d 6 h 30 min, and ISO's P1DT6H30M.
_SPELLED = re.compile(
    rf"(?=p|.*[a-z] ?\d)p?(?:(?P<d>{_AMOUNT}) ?d)?[t ]?(?:(?P<h>{_AMOUNT}) ?h)? ?"
    rf"(?:(?P<m>{_AMOUNT}) ?m(?:in)?)? ?(?:(?P<s>{_AMOUNT}) ?s)?(?<=[dhmns])"
)
_EPOCH = datetime.datetime(2000, 1, 1)


@lru_cache(maxsize=4096)
def _fields(cell: str) -> dict[str, str] | None:
    if len(cell) > 60:
        return None
    text = unicodedata.normalize("NFKC", cell).lower()
    for pattern in (*_DATES, _TIME, _SPELLED):
        if found := pattern.fullmatch(text):
            fields = {name: value for name, value in found.groupdict().items() if value}
            if not fields.get("mo", "1").isdigit():
                plain = unicodedata.normalize("NFKD", fields["mo"]).encode("ascii", "ignore")
                month = _MONTHS.get(plain[:4].decode()) or _MONTHS.get(plain[:3].decode())
                if not month:
                    continue
                fields["mo"] = str(month)
            return fields | ({"spelled": "yes"} if pattern is _SPELLED else {})
    return None


def kind(cell: str) -> str | None:
    """Which of `KINDS` a cell is, if any."""
    if (fields := _fields(cell)) is None:
        return None
    if "y" in fields:
        return "date"
    return "elapsed" if {"d", "spelled"} & set(fields) or int(fields["h"]) > 23 else "clock"


def has(cell: str, field: str) -> bool:
    """Whether a stamp gives its hour ("h"), seconds ("s"), AM or PM ("half") or offset ("zone")."""
    return field in (_fields(cell) or ())


def is_day_first(cells: Iterable[str]) -> bool:
    """The order of day and month that all the dates of a table allow."""
    first: dict[str, str] = {}
    for cell in cells:
        if (fields := _fields(cell)) and "a" in fields:
            a, b = int(fields["a"]), int(fields["b"])
            first.setdefault("day" if a > 12 else "month" if b > 12 else "open" * (a != b), cell)
    if "day" in first and "month" in first:
        raise DataError(
            f"The date {first['day']!r} has the day first, and {first['month']!r} the month. "
            "Write all the dates in one way."
        )
    if "open" in first and "day" not in first and "month" not in first:
        raise DataError(
            f"In dates such as {first['open']!r}, the day and the month could be either way round. "
            "Give day_first=True if the day comes first, or day_first=False if the month does."
        )
    return "month" not in first


def all_seconds(cells: list[str], dated: bool, day_first: bool) -> Floats:
    """`seconds` for each cell, with NaN for a date where none is wanted, or the reverse."""
    found = np.full(len(cells), np.nan)
    if dated:  # pandas is many times faster, and this form has only one reading
        known = pd.to_datetime(cells, format="%Y-%m-%d %H:%M:%S", errors="coerce")
        found[:] = (known - _EPOCH).total_seconds()
    for at in np.flatnonzero(np.isnan(found)).tolist():
        if (kind(cells[at]) == "date") == dated:
            found[at] = seconds(cells[at], day_first)
    return found


def seconds(cell: str, day_first: bool = True) -> float:
    """The length of a time, or the time from a fixed day to a date. NaN if it is not valid."""
    if (fields := _fields(cell)) is None:
        return float("nan")
    hour, minute, second = (float(fields.get(name, "0").replace(",", ".")) for name in "hms")
    if "half" in fields:
        hour = hour % 12 + 12 * (fields["half"] == "p") if hour <= 12 else float("nan")
    clock = 3600 * hour + 60 * minute + second
    if "y" not in fields:
        return 86400 * float(fields.get("d", 0)) + clock
    names = ("d", "mo") if "d" in fields else ("a", "b") if day_first else ("b", "a")
    day, month = (int(fields[name]) for name in names)
    year = int(fields["y"])
    year += 0 if len(fields["y"]) == 4 else 2000 if year < 69 else 1900
    try:
        days = (datetime.datetime(year, month, day) - _EPOCH).days
    except ValueError:
        return float("nan")
    if zone := re.fullmatch(r"([+-])(\d\d??):?(\d\d)?", fields.get("zone", "")):
        clock -= int(f"{zone[1]}60") * (60 * int(zone[2]) + int(zone[3] or 0))
    return 86400 * days + clock if hour <= 24 else float("nan")
