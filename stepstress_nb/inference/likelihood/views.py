"""The numbers behind the pictures of a likelihood, kept while a slider moves."""

from contextlib import suppress
from functools import lru_cache

import numpy as np
from scipy.special import chdtri

from ...data import checks
from ...data.checks import Floats
from ...data.errors import DataError, EstimationError
from ...data.sample import Sample
from ...models.model import Model
from ..fit import fit, ratio_test
from ..fit_result import Fit
from ..results import HypothesisTest
from .surface import log_likelihood

Span = tuple[float, float]

# The grid is as fine as this many terms of the likelihood allow.
_MOST_TERMS = 30_000_000


@lru_cache(maxsize=4)
def surface_view(
    samples: tuple[Sample, ...], family: str, relation: str | None
) -> tuple[Fit, tuple[Span, ...]]:
    """The fit, and for each parameter a range that holds the shaded regions."""
    result = fit(samples, family, relation=relation)
    if len(result.params) != 2:
        raise DataError(
            f"A likelihood surface needs two parameters, and this model has {len(result.params)}: "
            f"{', '.join(result.params)}. Use geometric, exponential or Lindley lives with two "
            'steps or a relation, or fit.interval(method="profile") for one parameter at a time.'
        )
    spans = []
    for row in result.summary(method="profile", level=0.9995).itertuples():
        # Where the data set no limit, any wide range will do.
        reach = 100 * abs(row.estimate) + 1
        low = row.low if np.isfinite(row.low) else row.estimate - reach
        high = row.high if np.isfinite(row.high) else row.estimate + reach
        spans.append((low if low or row.Index in ("intercept", "slope") else high / 1e4, high))
    return result, tuple(spans)


def drop_grid(result: Fit, spans: tuple[Span, ...]) -> tuple[Floats, Floats, Floats]:
    """The parameters' values, and how far below its maximum the log-likelihood is at each pair."""
    relation, terms = result.model.relation, sum(each.times.size for each in result.samples)
    # The intercept and slope of a relation lie along a narrow ridge.
    size = int(np.clip(np.sqrt(_MOST_TERMS / terms), 25, 241 if relation else 71))
    x, y = ((np.linspace if relation else np.geomspace)(*span, size) for span in spans)
    params = dict(zip(result.params, (x[None], y[:, None]), strict=True))
    with np.errstate(all="ignore"):
        values = log_likelihood(result.samples, result.model.family, relation=relation, **params)
    drop = np.nan_to_num(result.loglik - values, nan=1e5).clip(1e-12, 1e5)
    return x, y, drop


@lru_cache(maxsize=4)
def ratio_view(samples: tuple[Sample, ...], family: str) -> tuple[Floats, Floats, int]:
    """Ratios around the best one, the test's statistic at each, and its degrees of freedom."""
    free, tied = fit(samples, family), fit(samples, family, ratio=1)
    scales = [free.params[name] for name in tied._structure.parameters.scale_names]
    freedom = len(scales) - 1
    centre = np.log(scales[-1] / scales[0]) / freedom
    reach = 3.5 * np.sqrt(2 / freedom / np.sum([each.failures for each in samples], 0).mean())
    ratios = np.exp(centre + reach * np.linspace(-1, 1, 41))
    statistics = np.full(ratios.size, np.nan)
    for index, ratio in enumerate(ratios):
        with suppress(EstimationError):
            statistics[index] = ratio_test(samples, family, ratio=ratio).statistic
    return ratios, statistics, freedom


def ratio_tested(samples: tuple[Sample, ...], family: str, ratio: float) -> HypothesisTest:
    """`ratio_test`, which a panel and its picture both want for the same ratio."""
    return _ratio_tested(samples, family, checks.number(ratio, "ratio", positive=True))


@lru_cache(maxsize=2)
def _ratio_tested(samples: tuple[Sample, ...], family: str, ratio: float) -> HypothesisTest:
    return ratio_test(samples, family, ratio=ratio)


def tied_fit(result: Fit, ratio: float) -> Fit:
    """The same fit, with each step's parameter `ratio` times the one before."""
    return fit(result.samples, result.model.family, relation=result.model.relation, ratio=ratio)


def critical_value(freedom: int, level: float) -> float:
    """The likelihood-ratio statistic above which a test at 1 - `level` rejects."""
    return float(chdtri(freedom, 1 - level))


def off_the_peak(result: Fit) -> Model:
    """A model some way from the maximum, from which Newton's method has a few steps to take."""
    best = result.model
    return Model._of(best._structure, best._point - 0.8 * (-1) ** np.arange(best._point.size))
