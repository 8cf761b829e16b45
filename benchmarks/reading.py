"""Reading a long file costs a small multiple of what pandas takes to parse it."""

import io
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stepstress_nb import Plan, Sample, read_sample, read_samples
from stepstress_nb.data.sizes import MAX_FILE_BYTES, MAX_ROWS

from .harness import Row, in_turns, seconds

PLAN = Plan([5], 6)
MILLION = 1_000_000

# Linux keeps the peak of each program, and starts it afresh in a new one.
_PEAK = """
import re, sys, stepstress_nb as ss
def peak(): return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1e3
before = peak()
ss.read_sample(sys.argv[1], ss.Plan([5], 6))
print(before, peak())
"""


def _frame(rows: int) -> pd.DataFrame:
    times = np.random.default_rng(0).uniform(0.1, 7, rows).round(6)
    return pd.DataFrame({"time": times.clip(max=6), "status": np.where(times < 6, "F", "S")})


def _named(rows: int) -> pd.DataFrame:
    frame = _frame(rows)
    frame.insert(0, "serial", [f"SN{row:08}" for row in range(rows)])
    return frame.assign(mode=np.where(frame["time"] < 3, "open", "short"))


def _saved(rows: int) -> bytes:
    frame = _frame(rows)
    return str(Sample(frame["time"], PLAN, failed=frame["status"] == "F").to_csv()).encode()


def _xlsx(rows: int) -> bytes:
    _frame(rows).to_excel(file := io.BytesIO(), index=False)
    return file.getvalue()


def _growth(kind: str, make: Callable[[int], bytes], rows: int) -> Row:
    small, large = (
        seconds(partial(read_sample, make(size), PLAN), repeats=3) for size in (rows, 10 * rows)
    )
    detail = f"{rows:,} rows {small:.2f} s, {10 * rows:,} rows {large:.2f} s"
    return Row(f"Read ten times the rows: {kind}", large / small, at_most=15, detail=detail)


def _speed(kind: str, path: Path, plan: Plan | None, **dialect: Any) -> Row:
    own, theirs = in_turns(
        partial(read_samples, path, plan), partial(pd.read_csv, path, **dialect), turns=3, repeats=2
    )
    detail = f"{own:.2f} s, pandas {theirs:.2f} s"
    return Row(f"Read a million rows, over pandas: {kind}", own / theirs, at_most=4, detail=detail)


def _peaks(path: Path) -> list[float]:
    """Megabytes in a new process, before and after reading."""
    return list(map(float, subprocess.check_output([sys.executable, "-c", _PEAK, path]).split()))


def run() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "long.csv")
        _frame(MILLION).to_csv(path, index=False)
        rows = [_speed("time and status", path, PLAN)]
        _frame(MILLION).to_csv(path, sep=";", decimal=",", index_label="id")
        rows.append(_speed("ids and decimal commas", path, PLAN, sep=";", decimal=","))
        _frame(MILLION).assign(volts=np.arange(MILLION) % 4 + 2).to_csv(path, index=False)
        rows.append(_speed("four stresses", path, None))
        _named(MILLION).to_csv(path, index=False)
        rows.append(_speed("serial numbers and causes", path, PLAN))
        if sys.platform == "linux":
            before, after = _peaks(path)
            work, detail = "Memory for that file, over 300 MB", f"{after - before:.0f} MB more"
            rows.append(Row(work, (after - before) / 300, at_most=1, detail=detail))
            _named(MAX_ROWS - 1).assign(comment="as received").to_csv(path, index=False)
            size, peak = path.stat().st_size, _peaks(path)[1]
            assert 0.9 * MAX_FILE_BYTES < size <= MAX_FILE_BYTES
            work = "Memory for the largest file, over 2 GB"
            detail = f"{size / 1e6:.0f} MB file, {peak:.0f} MB in all"
            rows.append(Row(work, peak / 2000, at_most=1, detail=detail))
    return [*rows, _growth("saved sample", _saved, 30_000), _growth("xlsx", _xlsx, 3_000)]
