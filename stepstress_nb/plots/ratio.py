"""The likelihood-ratio test of a ratio between steps, as a curve over all ratios."""

from contextlib import suppress
from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes
from scipy.special import chdtri

from ..data import checks
from ..data.checks import Floats
from ..data.errors import EstimationError
from ..data.sample import Sample
from ..inference.fit import Samples, as_samples, fit, ratio_test
from . import marks, style
from .ticks import log_axis


def ratio_curve(
    sample: Samples,
    family: str,
    *,
    ratio: float | None = None,
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Draw the statistic of `ratio_test` against the ratio that is tested.

    Parameters
    ----------
    sample, family
        As in `ratio_test`.
    ratio
        A ratio to mark.
    level
        The test rejects, at 1 - `level`, the ratios at which the curve is above the dashed line.
    ax
        Where to draw. By default, on a new figure.
    """
    level = checks.probability(level, "level")
    ratios, statistics, freedom = ratio_view(as_samples(sample), family)
    test = None if ratio is None else ratio_test(sample, family, ratio=ratio)
    ax, critical = style.axes(ax), chdtri(freedom, 1 - level)
    ax.plot(ratios, statistics, color=style.FIT, linewidth=2, label="Statistic")
    ax.axhline(critical, color=style.GUIDE, linestyle="--", linewidth=1, label="Rejected above")
    span, top = [ratios[0], ratios[-1]], max(critical, np.nanmax(statistics))
    if ratio and test:
        ax.plot(ratio, test.statistic, "o", color=style.VERMILION, markersize=7, clip_on=False)
        span, top = [min(span[0], ratio), max(span[1], ratio)], max(top, test.statistic)
        words = f"Ratio {ratio:.4g}: statistic {test.statistic:.2f}, p = {test.pvalue:.3g}"
        marks.title(ax, words)
    log_axis(ax.xaxis, *span)
    ax.set(xlim=span, ylim=(0, 1.05 * top), xlabel=r"Ratio, $\lambda$")
    ax.set_ylabel("Likelihood-ratio statistic, $D$")
    style.legend(ax)
    return ax


@lru_cache(maxsize=4)
def ratio_view(samples: tuple[Sample, ...], family: str) -> tuple[Floats, Floats, int]:
    """Ratios around the best one, the test's statistic at each, and its degrees of freedom."""
    free, tied = fit(samples, family), fit(samples, family, ratio=1)
    scales = [free.params[name] for name in tied._structure.scale_names]
    freedom = len(scales) - 1
    centre = np.log(scales[-1] / scales[0]) / freedom
    reach = 3.5 * np.sqrt(2 / freedom / np.sum([each.failures for each in samples], 0).mean())
    ratios = np.exp(centre + reach * np.linspace(-1, 1, 41))
    statistics = np.full(ratios.size, np.nan)
    for index, ratio in enumerate(ratios):
        with suppress(EstimationError):
            statistics[index] = ratio_test(samples, family, ratio=ratio).statistic
    return ratios, statistics, freedom
