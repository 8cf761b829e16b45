"""How fast Newton's method closes in on the maximum of a likelihood."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from ..data.errors import DataError
from ..inference.fit_result import Fit, require_fit
from . import style

# Smaller gaps than this are rounding error.
_LEAST_GAP = 1e-12


def newton_progress(result: Fit, path: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Draw how far below its maximum the log-likelihood is after each of Newton's steps.

    Parameters
    ----------
    result
        The fit, which gives the maximum.
    path
        What `newton_path` returns for the same sample and family.
    ax
        Where to draw. By default, on a new figure.
    """
    if not (isinstance(path, pd.DataFrame) and {*require_fit(result).params, "loglik"} <= {*path}):
        raise DataError("path must be a result of newton_path, for the same model as the fit.")
    gaps = np.nan_to_num(result.loglik - path["loglik"].to_numpy(), nan=np.inf)
    gaps = gaps.clip(_LEAST_GAP, 1e30)
    ax = style.axes(ax)
    ax.plot(gaps, "o-", color=style.VERMILION, markersize=4)
    ax.set_yscale("log")
    ax.set(xlim=(-0.3, max(gaps.size, 6) - 0.7), ylim=(_LEAST_GAP / 4, 10 * max(gaps.max(), 1)))
    ax.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    ax.yaxis.set_major_locator(LogLocator(numticks=7))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.set(xlabel="Iteration", ylabel="Log-likelihood still to gain")
    return ax
