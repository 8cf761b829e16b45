"""Read the causes of failure and the serial numbers."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ...columns import Cause
from .. import words
from ..cells.column import Column
from ..cells.grid import TEXT, as_cell
from .record import Record


def read_causes(record: Record) -> None:
    if (column := record.roles.get("cause")) is None:
        return
    codes, cells = column.distinct
    causes = list(map(_cause, cells))
    # 'Crack' and 'crack' are one cause, under the commoner spelling; 'A' and 'a' may be two.
    spelling: dict[str, str] = {}
    for at in np.argsort(-np.bincount(codes), kind="stable").tolist():
        if isinstance(causes[at], str) and len(cells[at]) > 1:
            causes[at] = spelling.setdefault(" ".join(cells[at].casefold().split()), str(cells[at]))
    record.causes = pd.Categorical(np.array(causes, dtype=object))[codes]
    if not (record.stated or record.roles.get("failures", "cumulative")):
        _survivors_by_cause(record, column, causes)


def _cause(cell: str) -> Cause:
    if re.fullmatch(r"-?(?:0|[1-9]\d{0,14})(?:[.,]0+)?", cell):
        return int(re.split("[.,]", cell)[0])
    return None if words.is_blank(cell) or words.is_error(cell) else str(cell)


def _survivors_by_cause(record: Record, column: Column, causes: list[Cause]) -> None:
    """With no status column, survivors can only show in the column of causes."""
    column.require_no_error()
    codes, keys = column.distinct[0], [words.key(str(cause)) for cause in causes]
    worded = np.array([len(key) > 1 and key in words.SURVIVOR - {"right"} for key in keys])[codes]
    vague = [c in (None, 0) or key in ("s", "c", "r") for c, key in zip(causes, keys, strict=True)]
    unnamed = np.array(vague)[codes]
    if not (worded | unnamed).any():
        return
    at_end = record.times == record.each(lambda group: group.plan._end)
    column.require(
        ~unnamed | (at_end & (not worded.any())),
        "may mark a unit that was still working, or a failure. Add a status column of F and S.",
    )
    column.table.note("Rows that name no cause of failure were read as still working.")
    record.failed, record.stated = ~(worded | unnamed), True


def read_serials(record: Record) -> Any:
    if (column := record.roles.get("serial")) is None:
        return None
    stored, codes, texts = column.packed
    typed = np.flatnonzero(np.isnan(stored))
    used = np.asarray(texts, TEXT)[codes[typed]]
    # The top of a long file is text even where pandas read the rest as whole numbers.
    if typed.size < stored.size and all(re.fullmatch(r"0|[1-9]\d{0,14}", text) for text in used):
        stored = stored.copy()
        stored[typed] = used.astype(float)
    if (np.abs(stored) < 2**53).all() and (stored == np.floor(stored)).all():
        serials = stored.astype(np.int64)
    elif typed.size == stored.size:
        serials = used
    else:
        serials = np.zeros(stored.size, TEXT)
        serials[typed] = used
        serials[~np.isnan(stored)] = list(map(as_cell, stored[~np.isnan(stored)].tolist()))
    if not record.roles.is_given(column):
        _doubt_repeats(record, column, serials)
    return serials


def _doubt_repeats(record: Record, column: Column, serials: Any) -> None:
    if (serials[1:] > serials[:-1]).all():
        return
    rows = pd.DataFrame({"serial": serials.astype(object), "group": record.member})
    if (again := rows.duplicated().to_numpy() & ~column.blank).any():
        column.table.warn(
            f"{column.cite(int(again.argmax()))} is in an earlier row too, but each row was read "
            f"as another unit. If that is right, give {column.option('serial')}. If a unit has a "
            "row for each inspection, keep one. If these are numbers of units, give "
            f"count={column.name!r}."
        )
