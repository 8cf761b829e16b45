"""Tables 1 to 4 of Varghese and Vaidyanathan: the estimates, and bootstrap limits at their mean."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ...data.checks import Floats
from ...data.plan import Plan
from ...inference.intervals.bootstrap import quantiles, require_enough
from ...models.model import Model
from ..simulation import simulation_study
from .cells import cell

_TRUTH = {"theta1": 0.5, "theta2": 0.9}
_PRINTED_RUNS, _PRINTED_RESAMPLES = 1000, 500
_TAILS = (0.025, 0.025)
_OF_THE_MEAN = "the printed limits are for the mean of 1000 estimates; ours are for one test"


def estimate_cells(rows: pd.DataFrame, runs: int, _: int | None, **options: Any) -> list[Any]:
    """Table 1, for the printed `rows` of one plan and n."""
    values = _simulate(rows, _TRUTH, runs, options)[0]
    scale = np.sqrt(1 / _PRINTED_RUNS + 1 / len(values))
    found = []
    for row, each, true in zip(rows.itertuples(), values.T, _TRUTH.values(), strict=True):
        squares, error = (each - true) ** 2, each.std() * scale
        found += [
            _where(row) | cell("mean", row.mean, each.mean(), error),
            _where(row) | cell("mse", row.mse, squares.mean(), squares.std() * scale),
            _where(row) | cell("rab", row.rab, abs(each.mean() - true) / true, error / true),
        ]
    return found


def interval_cells(
    rows: pd.DataFrame, runs: int, resamples: int | None, **options: Any
) -> list[Any]:
    """Tables 2 to 4, for the printed `rows` of one plan and n."""
    resamples = resamples or _PRINTED_RESAMPLES
    require_enough(resamples, _TAILS)
    values, errors = _simulate(rows, _TRUTH, runs, options)
    means, typical_errors = values.mean(axis=0), np.sqrt((errors**2).mean(axis=0))
    # The limits come from the first `resamples` of these. Their Monte Carlo error needs far more,
    # since the estimates come in clumps, one for each count of failures.
    centre = dict(zip(_TRUTH, means, strict=True))
    again, own_errors = _simulate(rows, centre, max(resamples, 4 * runs), options)

    found = []
    for j, row in enumerate(rows.itertuples()):
        drift = values[:, j].std() * np.sqrt(1 / _PRINTED_RUNS + 1 / len(values))
        found.append(_where(row) | cell("mean", row.mean, means[j], drift))
        pivots = (means[j] - again[:, j]) / own_errors[:, j]
        for name, pool, wrong in (
            ("percentile", again[:, j], ""),
            ("bootstrap_t", means[j] + pivots * typical_errors[j], _OF_THE_MEAN),
        ):
            limits = quantiles(np.sort(pool[:resamples])[None], _TAILS, False)
            repeats = np.sort(options["rng"].choice(pool, (200, _PRINTED_RESAMPLES)), axis=1)
            scatter = np.std(quantiles(repeats, _TAILS, False), axis=1)
            error = np.hypot(scatter * np.sqrt(1 + _PRINTED_RESAMPLES / resamples), drift)
            for side, statistic in enumerate((f"{name}_low", f"{name}_high")):
                limit, value = max(limits[side][0], 0.0), getattr(row, statistic)
                found.append(_where(row) | cell(statistic, value, limit, error[side], wrong=wrong))
    return found


def _where(row: Any) -> dict[str, Any]:
    return {"change": row.change, "end": row.end, "n": row.n, "quantity": row.quantity}


def _simulate(
    rows: pd.DataFrame, params: dict[str, float], runs: int, options: dict[str, Any]
) -> tuple[Floats, Floats]:
    """Estimates and standard errors of `runs` tests with a failure in each step, as the paper."""
    first = rows.iloc[0]
    model = Model("lindley", Plan([first["change"]], first["end"]), relation=None, **params)
    spare = 1.3 * runs + 20  # at most 15% of the tests on these plans have an empty step
    study = simulation_study(
        model, first["n"], methods="wald", levels=ndtr(1), side="upper", runs=int(spare), **options
    )
    values = study.run_estimates.to_numpy()
    errors = study.run_intervals["high"].to_numpy().reshape(values.shape) - values
    return values[:runs], errors[:runs]
