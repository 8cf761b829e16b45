"""Table 1 of Arefi and Razmkhah's paper on intervals: coverage and width of nine methods."""

from typing import Any

import numpy as np
import pandas as pd

from ...data.plan import Plan
from ...models.model import Model
from ..simulation import simulation_study
from .cells import cell

# The printed coverages are fractions of these numbers of runs, not of the stated 1000.
_PRINTED_RUNS = {10: 467, 15: 523, 20: 600}
_UNBOUNDED = "the expected width is infinite; ours is the mean of the bounded intervals"
_REPEATED = "the printed column repeats that of theta1 at 90%"
_CUT = "the paper cuts lower limits at 0, and we cut at the true bound, 1"


def cells(rows: pd.DataFrame, runs: int, resamples: int | None, **options: Any) -> list[Any]:
    """The cells of the printed `rows`, which share one n."""
    n = int(rows["n"].iloc[0])
    study = simulation_study(
        Model("geometric", Plan([5], end_time=10), theta1=10, theta2=5),
        n,
        methods=rows["method"].unique(),
        levels=rows["level"].unique(),
        runs=runs,
        resamples=resamples or 1000,
        **options,
    )
    keys = ["quantity", "method", "level"]
    each = study.run_intervals
    widths = (each["high"] - each["low"]).replace(np.inf, np.nan)
    spread = widths.groupby([each[key] for key in keys]).std().rename("spread").reset_index()
    both = rows.merge(study.intervals, on=keys, suffixes=("_printed", "")).merge(spread, on=keys)
    scale = np.sqrt(1 / _PRINTED_RUNS[n] + 1 / len(study.run_estimates))

    found = []
    for row in both.itertuples():
        where = {"n": n, "quantity": row.quantity, "method": row.method, "level": row.level}
        pooled = (row.coverage + row.coverage_printed) / 2
        coverage = cell(
            "coverage",
            row.coverage_printed,
            row.coverage,
            np.sqrt(pooled * (1 - pooled)) * scale,
            wrong=_REPEATED * ((n, row.quantity, row.level) == (15, "theta2", 0.95)),
        )
        width = cell(
            "mean_width",
            row.mean_width_printed,
            row.mean_width,
            row.spread * scale,
            wrong=_UNBOUNDED * (row.method == "exact"),
            shift=_CUT * row.method.startswith(("wald", "studentized")),
        )
        found += [where | coverage, where | width]
    return found
