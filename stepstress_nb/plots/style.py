"""What every picture shares: colours with fixed roles, labels, the legend and the Axes."""

import io
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from ..data.display import titled
from ..data.errors import DataError
from ..data.plan import Plan
from .fonts import supply_fonts
from .isolation import IsolatedCanvas, isolated
from .words import describe

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, PURPLE = "#0072B2", "#E69F00", "#009E73", "#CC79A7"
SKY, VERMILION = "#56B4E9", "#D55E00"
SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION)

DATA = "#222222"
FIT = BLUE
TRUTH = VERMILION
GUIDE = "#777777"
BAND: dict[str, Any] = {"color": SKY, "alpha": 0.3, "linewidth": 0}
#: A line to read values against.
RULE: dict[str, Any] = {"color": GUIDE, "linestyle": "--", "linewidth": 1}
#: The `gid` of markers that stand at the edge for values beyond it, so that a panel says so.
CUT_OFF = "cut off"
#: A marker that stands on the x axis.
ON_AXIS: dict[str, Any] = {"color": DATA, "clip_on": False, "in_layout": False, "zorder": 3}


_LOOKS = ("color", "facecolor", "edgecolor", "markerfacecolor", "linestyle", "marker", "alpha")


class _Figure(Figure):
    """Shows in a notebook although pyplot does not know of it."""

    def draw(self, renderer: Any) -> None:
        supply_fonts(self)
        super().draw(renderer)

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


class Picture(NamedTuple):
    """A PNG file, and what it shows in words."""

    png: bytes
    alt: str


def render(
    draw: Callable[..., object], size: tuple[float, float], *, columns: int = 1, dpi: float = 200
) -> Picture:
    """What ``draw(*axes)`` draws on a new figure of this size in inches.

    The picture is the same whatever the user's rcParams, and any thread may ask for it while the
    user draws. Other pictures wait their turn, so `draw` should have its numbers ready.
    """
    file = io.BytesIO()
    with isolated():
        figure = _Figure(figsize=size, dpi=dpi, layout="constrained")
        canvas = IsolatedCanvas(figure)
        draw(*map(dress, figure.subplots(1, columns, squeeze=False).flat))
        canvas.print_png(file, metadata={"Software": None})
        return Picture(file.getvalue(), describe(figure))


def dress(ax: Axes) -> Axes:
    """Give the house style to an Axes that the package made. A caller's own keeps its style."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_prop_cycle(color=SERIES)
    return ax


def step_colour(index: int) -> str:
    """The colour of a step, counted from 0."""
    return SERIES[index % len(SERIES)]


def step_look(step: int, steps: int) -> dict[str, Any]:
    """A step's colour and name. With more steps than colours, a legend would tell nothing."""
    name = f"Step {step + 1}" if steps <= len(SERIES) else None
    return {"color": step_colour(step), "label": name}


def literal(text: object) -> str:
    """A user's text, which matplotlib must not read as mathematics."""
    return str(text).replace("$", r"\$")


def label(name: str, unit: str | None = None) -> str:
    """An axis label. The name is ours and may hold mathematics; the unit is the user's.

    >>> label("Time", "100 h")
    'Time [100 h]'
    """
    return titled(name, unit and literal(unit))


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


def finish(ax: Axes, title: str = "", **settings: Any) -> Axes:
    """Apply the settings of `Axes.set`, and add the title and the legend. Every plot ends here."""
    ax.set(**settings)
    if title:
        ax.set_title(title, fontsize=10)
    legend(ax)
    return ax


def legend(ax: Axes) -> None:
    """A legend under the axis label, where it hides no data, in as many columns as fit."""
    figure, cell = ax.figure, ax.get_subplotspec()
    if isinstance(figure, SharedLegendFigure) or not (labels := ax.get_legend_handles_labels()[1]):
        return
    # The grid cell, unlike the Axes, has the same width before and after the layout.
    share = len(cell.colspan) / cell.get_gridspec().ncols if cell else ax.get_position().width
    look = _legend_look(labels, share * figure.bbox.width / figure.dpi)
    below = ax.transAxes + ScaledTranslation(0, -0.42, figure.dpi_scale_trans)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below, **look)


class SharedLegendFigure(Figure):
    """A panel's figure, with one legend across its foot in place of one for each Axes."""

    #: The name and the look of each entry, in a form that can be compared.
    entries: Sequence[tuple[str, str]] = ()

    def update_legend(self) -> None:
        """Making a legend is a fifth of a panel's update, so one that still holds is kept."""
        handles: dict[str, Any] = {}
        for ax in self.axes:
            for handle, name in zip(*ax.get_legend_handles_labels(), strict=True):
                handles.setdefault(name, handle)
        entries = [
            (name, str([type(handle), *(getattr(handle, f"get_{k}", str)() for k in _LOOKS)]))
            for name, handle in handles.items()
        ]
        if entries != self.entries or not self.legends:
            self.entries, self.legends = entries, []
            if handles:
                look = _legend_look(list(handles), self.bbox.width / self.dpi)
                self.legend(handles.values(), handles, loc="outside lower center", **look)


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
