"""Scales and ticks: few enough to read, and at round values."""

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator


def few_ticks(axis: Axis, gaps: int = 6, *, whole: bool = False) -> None:
    # To get two ticks, matplotlib would use fractions where only one whole number is in view.
    least = 1 if whole else 2
    axis.set_major_locator(MaxNLocator(gaps, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=least))


def time_axis(ax: Axes, label: str, until: float, *, whole: bool = False) -> None:
    ax.set_xlim(0, until)
    few_ticks(ax.xaxis, 5, whole=whole)
    ax.set_xlabel(label)


def log_axis(axis: Axis, low: float, high: float) -> None:
    """Make an axis logarithmic, with a margin, plain labels, and ticks even in a narrow range."""
    ax = axis.axes
    across = axis is ax.xaxis
    margin = max((high / low) ** 0.04, 1.05)
    (ax.set_xscale if across else ax.set_yscale)("log")
    (ax.set_xlim if across else ax.set_ylim)(low / margin, high * margin)
    if high < 8 * low:
        few_ticks(axis, 5)
    else:
        # Long labels side by side need more room than a column of them.
        roomy = 30 if across and not 0.01 < low < high < 1e4 else 150
        subs = (1, 2, 5) if high / low < roomy else (1, 3) if high / low < 300 else (1,)
        axis.set_major_locator(LogLocator(subs=subs, numticks=6 if subs == (1,) else 20))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _plain(value)))
    axis.set_minor_locator(NullLocator())


def _plain(value: float) -> str:
    digits, _, power = f"{value:.6g}".partition("e")
    return f"{digits}e{int(power)}" if power else digits
