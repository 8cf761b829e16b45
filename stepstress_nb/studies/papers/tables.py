"""One entry point for all the tables."""

from collections.abc import Callable
from threading import Event
from typing import Any, NamedTuple

import pandas as pd

from ...data import checks
from ...data.checks import Seed
from ...inference.progress import Progress, Watch
from . import geometric, lindley
from .cells import printed


class _Table(NamedTuple):
    paper: str
    #: The printed rows that share these columns come from one simulation.
    settings: list[str]
    cells: Callable[..., list[Any]]
    change: float | None = None


_LINDLEY = ["change", "end", "n"]
TABLES = {
    "geometric-1": _Table("geometric", ["n"], geometric.cells),
    "lindley-1": _Table("lindley", _LINDLEY, lindley.estimate_cells),
    "lindley-2": _Table("lindley", _LINDLEY, lindley.interval_cells, 1.0),
    "lindley-3": _Table("lindley", _LINDLEY, lindley.interval_cells, 1.2),
    "lindley-4": _Table("lindley", _LINDLEY, lindley.interval_cells, 1.4),
}


def paper_table(
    name: str,
    *,
    runs: int = 1000,
    resamples: int | None = None,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: Progress = True,
    cancel: Event | None = None,
) -> pd.DataFrame:
    """Simulate one of the papers' tables anew, with a row for each printed cell.

    Parameters
    ----------
    name
        "geometric-1", or "lindley-1" to "lindley-4".
    runs, resamples
        By default the paper's own sizes.
    rng, n_jobs, progress, cancel
        As in `simulation_study`.

    Returns
    -------
    DataFrame
        After the cell's settings come its "statistic", the "printed" and "computed" values, the
        Monte Carlo "error" of their difference, a "verdict", and the "reason" for a known
        difference.

    See Also
    --------
    plots.paper_comparison : Draws it.
    simulation_study : A study of your own.

    References
    ----------
    A. Arefi and M. Razmkhah, Point and interval estimation for a simple step-stress model with
    Type-I censored data from geometric distribution, Table 1.

    S. Varghese A. and V. S. Vaidyanathan, Analysis of simple step-stress accelerated life test data
    from Lindley distribution under Type-I censoring, Tables 1 to 4.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> len(ss.paper_table("lindley-1", runs=10, rng=0))
    144
    """
    table = TABLES[checks.choice(name, "table", TABLES)]
    rows, runs = printed(table.paper), checks.whole(runs, "runs", least=10)
    if table.change:
        rows = rows[rows["change"] == table.change]
    groups = rows.groupby(table.settings)
    options = {"rng": checks.generator(rng), "n_jobs": n_jobs, "progress": False, "cancel": cancel}
    cells = []
    with Watch(groups.ngroups, progress, cancel) as watch:
        for _, group in groups:
            cells += table.cells(group, runs, resamples, **options)
            watch.advance(1)
    return pd.DataFrame(cells)
