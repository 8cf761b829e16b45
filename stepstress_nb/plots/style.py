"""What every picture shares: colours with fixed roles, labels, the legend and the Axes."""

import io
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.transforms import ScaledTranslation

from ..data.errors import DataError
from ..data.plan import Plan

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, PURPLE = "#0072B2", "#E69F00", "#009E73", "#CC79A7"
SKY, VERMILION = "#56B4E9", "#D55E00"
SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION)

DATA = "#222222"
FIT = BLUE
TRUTH = VERMILION
GUIDE = "#777777"
BAND: dict[str, Any] = {"color": SKY, "alpha": 0.3, "linewidth": 0}

# Marks a legend that cannot cover data, which lets a panel keep it in its background.
LEGEND_BELOW = "legend-below"


class _Figure(Figure):
    """Shows in a notebook although pyplot does not know of it."""

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        file = io.BytesIO()
        self.savefig(file, format="png", dpi=180)
        return file.getvalue(), {"width": round(90 * self.get_figwidth())}


class _Axes(Axes):
    """Shows its figure when it is the last value of a cell."""

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return _Figure._repr_png_(self.figure)  # type: ignore[arg-type]

    def __repr__(self) -> str:
        return "<Axes>"


def axes(ax: Axes | None) -> Axes:
    """The caller's Axes, or one on a new figure. Every plot function starts with this."""
    if ax is None:
        figure = _Figure(figsize=(6.8, 3.8), layout="constrained")
        return dress(figure.add_subplot(axes_class=_Axes))
    if not isinstance(ax, Axes):
        raise DataError(f"ax must be one matplotlib Axes, not {type(ax).__name__}.")
    return ax


def dress(ax: Axes) -> Axes:
    """Give the house style to an Axes that the package made. A caller's own keeps its style."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_prop_cycle(color=SERIES)
    return ax


def step_colour(index: int) -> str:
    """The colour of a step, counted from 0."""
    return SERIES[index % len(SERIES)]


def literal(text: object) -> str:
    """A user's text, which matplotlib must not read as mathematics."""
    return str(text).replace("$", r"\$")


def label(name: str, unit: str | None = None) -> str:
    """An axis label. The name is ours and may hold mathematics; the unit is the user's.

    >>> label("Time", "100 h")
    'Time [100 h]'
    """
    return f"{name} [{literal(unit)}]" if unit else name


def time_label(plan: Plan, *, cycles: bool = False) -> str:
    return label("Time", plan.time_unit or ("cycles" if cycles else None))


def mark_changes(ax: Axes, plan: Plan, *, end: bool = True) -> None:
    """Dash the stress changes, and dot the end of the test, across a time axis."""
    for index, time in enumerate(plan.change_times):
        name = None if index else "Stress change"
        ax.axvline(time, color=GUIDE, linestyle="--", linewidth=1, zorder=1, label=name)
    if end and plan.end_time is not None:
        ax.axvline(
            plan.end_time, color=GUIDE, linestyle=":", linewidth=1, zorder=1, label="End of test"
        )


def legend(ax: Axes) -> None:
    """A legend under the axis label, where it hides no data, in as many columns as fit."""
    handles, labels = ax.get_legend_handles_labels()
    if not labels:
        return
    figure, cell = ax.figure, ax.get_subplotspec()
    # The grid cell, unlike the Axes, has the same width before and after the layout.
    share = len(cell.colspan) / cell.get_gridspec().ncols if cell else ax.get_position().width
    look = _legend_look(labels, share * figure.bbox.width / figure.dpi)

    def make() -> Legend:
        below = ax.transAxes + ScaledTranslation(0, -0.42, figure.dpi_scale_trans)
        return ax.legend(
            handles,
            labels,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=below,
            **look,
        )

    ax.legend_ = _reused(ax, (legend_entries(handles, labels), look), make)


def shared_legend(*each: Axes) -> None:
    """One legend across the foot of a panel's figure, in place of those of these Axes."""
    entries: dict[str, Any] = {}
    for ax in each:
        for handle, name in zip(*ax.get_legend_handles_labels(), strict=True):
            entries.setdefault(name, handle)
        ax.legend_ = None
    if entries:
        figure = each[0].figure
        look = _legend_look(list(entries), figure.bbox.width / figure.dpi)
        make = partial(figure.legend, entries.values(), entries, loc="outside lower center", **look)
        figure.legends = [_reused(figure, (legend_entries(entries.values(), entries), look), make)]


def legend_entries(handles: Iterable[Any], labels: Iterable[str]) -> list[tuple[str, str]]:
    """What a legend shows, in a form that can be compared."""
    looks = ("color", "facecolor", "edgecolor", "markerfacecolor", "linestyle", "marker", "alpha")
    return [
        (text, str([type(handle), *(getattr(handle, f"get_{look}", str)() for look in looks)]))
        for handle, text in zip(handles, labels, strict=True)
    ]


def keep_legends(figure: Figure) -> None:
    """From now on, reuse this figure's legends. Making one is a fifth of a panel's update."""
    vars(figure)["_kept_legends"] = {}


def _reused(owner: Any, key: object, make: Callable[[], Legend]) -> Legend:
    """The owner's last legend, if its figure keeps them and it shows the same."""
    kept = vars(owner.figure).get("_kept_legends", {})
    last_key, found = kept.get(owner, (None, None))
    if key != last_key:
        found = make()
        found.set_gid(LEGEND_BELOW)
        kept[owner] = key, found
    return found


def _legend_look(labels: list[str], inches: float) -> dict[str, Any]:
    def points(columns: int) -> float:
        parts = np.array_split([len(name) for name in labels], columns)
        return sum(5 * part.max() + 30 for part in parts)

    fitting = max(
        (count for count in range(1, len(labels) + 1) if points(count) <= 72 * inches - 45),
        default=1,
    )
    rows = -(-len(labels) // fitting)
    spacing = {"handlelength": 1.6, "handletextpad": 0.5, "columnspacing": 1.2}
    return {"ncols": -(-len(labels) // rows), "frameon": False, "fontsize": 9, **spacing}
