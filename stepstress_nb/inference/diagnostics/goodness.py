"""Test a fit against the curve that assumes no family."""

from threading import Event

import numpy as np

from ...data import checks
from ...data.checks import Floats, Ints, Seed
from ...data.errors import EstimationError
from ...data.sizes import MAX_RESAMPLES
from ...models.observations import Observations
from ..fit_result import Fit, require_fit
from ..likelihood.batch_fit import Estimates
from ..likelihood.resampling import resample
from ..notes import SELDOM_ESTIMATED
from ..progress import Progress, Watch
from ..results import HypothesisTest
from .nonparametric import curves

# About how many floats one array of curves holds.
_CHUNK = 1_000_000


def goodness_of_fit(
    result: Fit,
    *,
    resamples: int = 1000,
    rng: Seed = None,
    progress: Progress = True,
    cancel: Event | None = None,
) -> HypothesisTest:
    """Test a fit by the largest gap between its curve and that of `kaplan_meier`.

    The p-value is the share of tests, simulated from the fit under the same scheme and fitted
    anew, with a gap as large. So it allows for the estimation, for censoring and for ties.
    With several groups, each gap is weighted by the root of its group's share of the units.

    Parameters
    ----------
    result
        A fit.
    resamples, rng, progress, cancel
        As in `simulation_study`.

    Returns
    -------
    HypothesisTest
        Its statistic is the largest gap, as in the Kolmogorov-Smirnov test.

    See Also
    --------
    compare : Ranks the families.
    residuals : Show where a fit goes wrong.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> fit = ss.fit(ss.load_dataset("solar_lighting"), "exponential")
    >>> ss.goodness_of_fit(fit, resamples=200, rng=0).pvalue > 0.05
    True
    """
    estimates = require_fit(result)._estimates
    resamples = checks.whole(resamples, "resamples", most=MAX_RESAMPLES)
    observed = _gaps(estimates, result._data)[0, 0]
    with Watch(resamples, progress, cancel) as watch:
        gaps, redrawn = resample(estimates, resamples, checks.generator(rng), _gaps, watch)
    if np.isnan(gaps).any():
        raise EstimationError(SELDOM_ESTIMATED)
    notes = ["A large p-value does not show that the model is right, least of all in a small test."]
    if redrawn[0]:
        notes.append(f"{redrawn[0]} resample(s) had no estimate and were redrawn.")
    return HypothesisTest(
        float(observed),
        float((1 + (gaps >= observed - 1e-5).sum()) / (1 + resamples)),
        f"Kolmogorov-Smirnov test of the {result.model.family} fit, from {resamples} resamples",
        tuple(notes),
    )


def _gaps(estimates: Estimates, data: Observations) -> Floats:
    gaps, rows = np.zeros((len(data), 1)), np.flatnonzero(estimates.exists)
    units = estimates.experiment.units
    step = max(
        1, _CHUNK // (units.size * min(units.max(), sum(k.time.shape[1] for k in data.kinds)))
    )
    for first in range(0, rows.size, step):
        some = rows[first : first + step]
        each = _gaps_by_group(estimates, some, data.take(some))
        gaps[some, 0] = (each * np.sqrt(units / units.sum())).max(axis=1)
    return gaps


def _gaps_by_group(estimates: Estimates, rows: Ints, data: Observations) -> Floats:
    experiment, damage = estimates.experiment, estimates.structure.damage(estimates.points[rows])
    found = curves(data, len(experiment), tolerance=1e-5)
    time, survival = found.time, found.survival
    group = np.arange(len(experiment)).repeat(time.shape[1])
    # With late entry the curve is that of the units that worked when the first came.
    first = [s.watched_as.entered.min() if s.watched_as else 0 for s in experiment.schemes]
    start = damage.cumulative_hazard(np.array(first, dtype=float), np.arange(len(experiment)))

    def fitted(times: Floats) -> Floats:
        reached = damage.cumulative_hazard(times.reshape(rows.size, -1), group)
        return np.exp(start.reshape(-1, 1) - reached.reshape(times.shape))

    # Between inspections the curve says nothing. At an exact failure, both sides of its drop count.
    looks = experiment.inspections_around(group, time.reshape(rows.size, -1))[1]
    known = (looks == time.reshape(looks.shape)) | ~experiment.inspected[group]
    gaps = np.abs(survival - fitted(time)) * (found.layout.filled & known.reshape(time.shape))
    before = np.hstack([np.ones((len(time), 1)), survival[:, :-1]])
    earlier = np.abs(before - fitted(time - damage.family.discrete)) * found.exact
    return np.maximum(gaps, earlier).max(axis=1).reshape(rows.size, -1)
