"""Reading takes time in proportion to the size of the file."""

import io
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from stepstress_nb import Plan, Sample, read_sample

from .harness import Row, seconds

PLAN = Plan([5], 6)


def _frame(rows: int) -> pd.DataFrame:
    times = np.random.default_rng(0).uniform(0.1, 7, rows).round(6)
    return pd.DataFrame({"time": times.clip(max=6), "status": np.where(times < 6, "F", "S")})


def _csv(rows: int) -> bytes:
    return _frame(rows).to_csv(sep=";", decimal=",", index_label="id").encode()


def _saved(rows: int) -> bytes:
    frame = _frame(rows)
    return str(Sample(frame["time"], PLAN, failed=frame["status"] == "F").to_csv()).encode()


def _xlsx(rows: int) -> bytes:
    _frame(rows).to_excel(file := io.BytesIO(), index=False)
    return file.getvalue()


def _row(kind: str, make: Callable[[int], bytes], rows: int) -> Row:
    small, large = (
        seconds(partial(read_sample, make(size), PLAN), repeats=3) for size in (rows, 10 * rows)
    )
    detail = f"{rows:,} rows {small:.2f} s, {10 * rows:,} rows {large:.2f} s"
    return Row(f"Read ten times the rows: {kind}", large / small, at_most=15, detail=detail)


def run() -> list[Row]:
    return [
        _row("CSV", _csv, 30_000),
        _row("saved sample", _saved, 30_000),
        _row("xlsx", _xlsx, 3_000),
    ]
