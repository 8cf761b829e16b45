"""Ask about columns that were passed over, if they could change what the rows mean."""

from collections import Counter
from functools import partial
from itertools import islice

import numpy as np

from ..errors import DataError
from . import words
from .grid import HEAD, listing, quote
from .numerals import rough
from .table import Choices, Layout, Table, is_serial


def require_nothing_overlooked(table: Table, layout: Layout, choices: Choices) -> None:
    """Without a header, a column of 0 and 1 beside the times also becomes the status here."""
    free = partial(table.unused, layout)
    if "status" in layout and choices.get("status") is None:
        for column in free("failed", "survived", "failures"):
            _require_agreement(table, layout["status"], column)
    if choices.get("time") is None and table.role(layout["time"]) == "time":
        for column in free("start"):
            table.require(
                [not rough(cell) > 0 for cell in table.cells(column)],
                column,
                f"is a late start. If {quote(table.names[layout['time']])} counts from the start "
                "of each unit's own test, give it as time=. Late entry cannot be analysed.",
            )
    name = table.names[layout["time"]]
    unstated = not {"status", "failures"} & set(layout) and choices.get("status") is None
    if unstated and words.mentions(name, "censored censoring suspension suspended survivor"):
        raise DataError(
            f"The times in {quote(name)} seem to include survivors, but no column says which. "
            "Add a status column of F and S, or give status=False if only a + marks them."
        )
    for column in free(None, "status", "cumulative", "other"):
        _require_harmless(table, column, layout, choices)


def _require_harmless(table: Table, column: int, layout: Layout, choices: Choices) -> None:
    """Refuse to pass over a column that may well change what the rows mean."""
    name, role, values = table.names[column], table.role(column), table.glance(column)
    cells = table.cells(column)
    texts = set(islice(filter(None, dict.fromkeys(cells)), 5 * HEAD))
    sizes = {words.unit_size(text) for text in texts}
    if len(sizes) > 1 and None not in sizes and words.mentions(name, "unit units"):
        raise DataError(
            f"The column {quote(name)} gives several units of time: {listing(sorted(texts))}. "
            "Convert all times to the plan's unit."
        )
    no_status = not {"status", "failures"} & set(layout) and choices.get("status") is None
    no_count = not {"count", "failures"} & set(layout) and choices.get("count") is None
    if role == "cumulative" and no_status and no_count:
        raise DataError(
            f"The column {quote(name)} looks like a running total. Give the number that failed "
            "at each time, in a column named 'failures'; or count=False if each row is one unit."
        )
    worded = any(words.key(text) in words.SURVIVOR - {"c", "r", "s", "ok"} for text in texts)
    if role == "other" and not (no_status and worded):
        return
    whole = bool(((values % 1 == 0) & (values >= 0)).all()) and not is_serial(values)
    codes = len({words.key(text) for text in texts} | ({""} & set(cells)))
    binary = codes == 2 or (whole and values.max() <= 1)
    if no_status and (worded or role == "status" or (binary and max(map(len, texts)) < 20)):
        if table.header is None and no_count and set(values) == {0, 1}:
            layout["status"] = column
            return
        raise DataError(
            f"The column {quote(name)} may say which units failed. If so, give status={name!r}; "
            f"if it holds numbers of units, give count={name!r} and status=False. If it does "
            "neither and every row is a failure, give status=False and count=False."
        )
    if no_count and whole and values.max() > 1:
        keys = [table.cells(layout[what]) for what in ("time", "status") if what in layout]
        grouped = Counter(zip(*keys, strict=True)).most_common(1)[0][1] == 1
        mostly_one = (values <= 1).mean() >= 0.5
        varied = np.unique(values).size > 1 and np.median(values) < 20
        if grouped and (mostly_one or varied or table.header is None):
            raise DataError(
                f"The column {quote(name)} may say how many units each row stands for. If so, "
                f"give count={name!r}. If not, give count=False."
            )


def _require_agreement(table: Table, status: int, other: int) -> None:
    """Two columns that both tell failures from survivors must split the rows alike."""
    pairs = set(zip(table.cells(status), table.cells(other), strict=True))
    keys = {(words.key(first), words.key(second)) for first, second in pairs}
    keys = {("s" if a in words.SURVIVOR else "f" if a in words.FAILURE else a, b) for a, b in keys}
    firsts, seconds = (set(side) for side in zip(*keys, strict=True))
    if seconds <= words.YES | words.NO | {"f", "x", ""} and len(keys) > min(
        len(firsts), len(seconds)
    ):
        table.only([status, other], "status")
