"""Hold a plan's large-sample precision against simulated tests of its real size."""

from collections.abc import Iterable, Sequence
from threading import Event
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logit

from ..data.checks import Floats, Seed
from ..data.plan import Plan
from ..inference.fit_result import Fit
from ..inference.progress import Progress
from ..inference.results import Table, describe_limits
from ..models.binding import Quantities
from ..models.model import Model
from ..models.target import Target
from ..studies.simulation import simulation_study
from .assessment import assess_plan
from .criteria import SCALE_WORDS
from .guesses import Known, staffed
from .plausibility import doubts


def check_plan(
    guess: Model | Fit,
    criterion: Quantities = "D",
    *,
    n: int | Sequence[int],
    level: float = 0.95,
    fixed: Known = None,
    profiles: Iterable[Plan] | None = None,
    method: str | None = None,
    runs: int = 1000,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: Progress = True,
    cancel: Event | None = None,
) -> pd.DataFrame:
    """Simulate the guess's own plan with `n` units, beside what large-sample theory says of it.

    Parameters
    ----------
    guess, criterion, n, level, fixed, profiles
        As in `assess_plan`. To check an optimum, pass its ``model``. To check shares, pass their
        ``plans`` as `profiles` and their ``units`` as `n`.
    method
        The interval method that the analysis will use.
    runs, rng, n_jobs, progress, cancel
        As in `simulation_study`.

    Returns
    -------
    DataFrame
        The columns large_sample and simulated, and for each quantity these rows:

        - "standard error" and "bias" of the estimate on the log scale (log odds for a
          probability, and the plain scale for the slope and the intercept)
        - "estimate, low" and "estimate, high", between which `level` of the estimates lie
        - "interval, low" and "interval, high", the median limits, and their "coverage"
        - "no estimate", the share of the tests that the other rows leave out

    See Also
    --------
    assess_plan, chance_of_no_estimate, simulation_study

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> guess = ss.Model("exponential", ss.Plan([]), theta1=100)
    >>> table = ss.check_plan(guess, n=25, runs=200, rng=0)
    >>> round(float(table.loc[("theta1", "standard error"), "large_sample"]), 2)
    0.2
    """
    model, units = staffed(guess, fixed, profiles, n)
    plans = model._structure.plans if len(units) > 1 else None
    planned = assess_plan(model, criterion, n=units, level=level, profiles=plans)
    targets, level = planned._criterion.targets, planned.level
    study = simulation_study(
        planned.model,
        units,
        quantities=planned._criterion.asked,
        methods=method,
        levels=level,
        runs=runs,
        rng=rng,
        n_jobs=n_jobs,
        progress=progress,
        cancel=cancel,
    )
    used = study._methods[0]
    rows: dict[tuple[str, str], tuple[Any, Any]] = {}
    for number, target in enumerate(targets):
        values, limits = study._values[:, number], study._limits[:, number, 0, 0]
        true, _, low, high, _ = planned._figures[number]
        with np.errstate(all="ignore"):
            errors = _on_scale(target, values) - _on_scale(target, np.array(true))
            spread = errors.std() if np.isfinite(errors).all() else np.inf
            bias = errors.mean()
        ends = np.quantile(values, [(1 - level) / 2, (1 + level) / 2], method="inverted_cdf")
        typical = pd.DataFrame(limits).quantile(0.5, interpolation="nearest")
        figures = {
            "standard error": (planned._errors[number], spread),
            "bias": (0.0, bias),
            "estimate, low": (low, ends[0]),
            "estimate, high": (high, ends[1]),
            "interval, low": (low, typical[0]),
            "interval, high": (high, typical[1]),
            "coverage": (level, study.intervals["coverage"][number]),
            "no estimate": (0.0, study.no_estimate),
        }
        rows |= {(target.label, name): pair for name, pair in figures.items()}

    index = pd.MultiIndex.from_tuples(rows, names=["quantity", "figure"])
    scales = " and ".join(dict.fromkeys(SCALE_WORDS[each.scale] + each.label for each in targets))
    error = np.sqrt(level * (1 - level) / len(study._values))
    notes = [
        f"The standard error and the bias are those of {scales}.",
        f"The simulated intervals are {used.name} {describe_limits(level, 'both')}; their limits "
        f"are medians, and their coverage has a standard error of about {error:.2g}.",
        used.caution,
        *doubts(model),
    ]
    table = pd.DataFrame(rows.values(), index=index, columns=["large_sample", "simulated"])
    title = f"{study.runs:,} simulated tests of {planned.n:,} units"
    return Table.of(table, title, filter(None, notes))


def _on_scale(target: Target, values: Floats) -> Floats:
    return {"log": np.log, "logit": logit, "plain": np.asarray}[target.scale](values)
