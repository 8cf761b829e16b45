"""A paper's printed values against ours."""

import pandas as pd
from matplotlib.axes import Axes

from ...data.errors import DataError
from .. import marks, style
from ..ticks import log_axis

_NAMES = {"mse": "MSE", "rab": "RAB"}


def paper_comparison(table: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Draw each computed value of a paper's table against the printed one, on log axes.

    Values that agree lie on the diagonal. A value of 0 has no place there, and is left out.

    Parameters
    ----------
    table
        Any rows of `paper_table`. Each kind in the column "statistic" gets its own mark.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        The Axes drawn on.

    See Also
    --------
    stepstress_nb.paper_table : Makes the table.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> ax = ss.plots.paper_comparison(ss.paper_table("lindley-1", runs=10, rng=0))
    """
    if not isinstance(table, pd.DataFrame) or {"statistic", "printed", "computed"} - set(table):
        raise DataError("The table needs statistic, printed and computed, as paper_table gives.")
    shown = table[(table["printed"] > 0) & (table["computed"] > 0)]
    if shown.empty:
        raise DataError("The table has no row with positive values to draw. Keep more of its rows.")
    ax, values = style.axes(ax), shown[["printed", "computed"]].to_numpy()
    ends = values.min(), values.max()
    ax.plot(ends, ends, label="Agreement", **style.RULE)
    for index, (statistic, rows) in enumerate(shown.groupby("statistic", sort=False)):
        name = _NAMES.get(statistic, style.literal(statistic).replace("_", " ").capitalize())
        look: marks.Look = {"color": style.step_colour(index), "markersize": 4, "label": name}
        ax.plot(rows["printed"], rows["computed"], "os^Dv"[index % 5], **look)
    log_axis(ax.xaxis, values[:, 0].min(), values[:, 0].max())
    log_axis(ax.yaxis, *ends)
    return style.finish(ax, xlabel="Printed in the paper", ylabel="Computed")
