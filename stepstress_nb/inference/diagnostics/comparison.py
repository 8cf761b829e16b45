"""Is the model right? Compare families, and test one against the data."""

from collections.abc import Iterable, Sequence
from threading import Event

import numpy as np
import pandas as pd

from ...data import checks
from ...data.checks import Floats, Seed
from ...data.errors import DataError, EstimationError
from ...data.sizes import MAX_RESAMPLES
from ...models.damage import Exposure
from ...models.families import FAMILIES, get_family
from ...models.observations import Batch
from ...models.structure import Structure
from ..fit import Samples, as_samples, fit
from ..fit_result import Fit, require_fit
from ..likelihood.batch_fit import Estimates
from ..likelihood.resampling import resample
from ..notes import SELDOM_ESTIMATED
from ..progress import Progress, Watch
from ..results import HypothesisTest, Table
from .nonparametric import product_limit


def compare(
    sample: Samples, families: Iterable[str] | None = None, *, relation: str | None = None
) -> pd.DataFrame:
    """Rank families by AIC, best first, with the log-likelihood, AICc and BIC.

    Parameters
    ----------
    sample, relation
        As in `fit`.
    families
        By default the continuous ones. A geometric likelihood is a probability and theirs is a
        density, so they can be ranked together only on inspection data.

    A family that cannot be fitted keeps its row, with the reason in the column "note".
    AICc and BIC count units, failed or not.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> ss.compare(ss.load_dataset("solar_lighting")).index[0]
    'lindley'
    """
    samples = as_samples(sample)
    if families is None:
        families = [name for name, family in FAMILIES.items() if not family.discrete]
    names = list(dict.fromkeys(checks.several(families)))
    if not names:
        raise DataError("The list of families is empty. Name at least one.")
    kinds = {get_family(name).discrete for name in names}
    if len(kinds) > 1 and not all(each.plan.inspection_times for each in samples):
        raise DataError(
            "The geometric likelihood is a probability and the others are densities, so they "
            'cannot be ranked together. Let "exponential" stand for it, or give the plan '
            "inspection_times at every cycle, which makes all of them probabilities."
        )
    Structure("exponential", [each.plan for each in samples], relation)  # faults that all share

    units = sum(each.n for each in samples)
    rows: list[dict[str, object]] = []
    for name in names:
        try:
            result = fit(samples, name, relation=relation)
        except (DataError, EstimationError) as error:
            rows.append({"note": str(error)})
            continue
        size = result._structure.size
        aic, spare = 2 * size - 2 * result.loglik, units - size - 1
        rows.append(
            {
                "parameters": size,
                "loglik": result.loglik,
                "aic": aic,
                "aicc": aic + 2 * size * (size + 1) / spare if spare > 0 else np.inf,
                "bic": size * np.log(units) - 2 * result.loglik,
                "note": ""
                if get_family(name).scale_family
                else "Its rank depends on the time unit.",
            }
        )
    columns = ["parameters", "loglik", "aic", "aicc", "bic", "note"]
    frame = pd.DataFrame(rows, pd.Index(names, name="family"), pd.Index(columns))
    frame = frame.astype(dict.fromkeys(columns[:-1], float)).sort_values("aic", kind="stable")
    frame.insert(3, "delta_aic", frame["aic"] - frame["aic"].min())
    advice = "Lower is better. The data do not tell apart families within about 2 of each other."
    return Table.of(frame, "Families by AIC", [advice])


def goodness_of_fit(
    result: Fit,
    *,
    resamples: int = 1000,
    rng: Seed = None,
    progress: Progress = True,
    cancel: Event | None = None,
) -> HypothesisTest:
    """Test a fit by the largest gap between its curve and the Kaplan-Meier curve.

    The p-value is the share of tests, simulated from the fit under the same scheme and fitted
    anew, with a gap as large. So it allows for the estimation, for censoring and for ties.
    With several groups, each gap is weighted by the root of its group's share of the units.

    Parameters
    ----------
    result
        A fit.
    resamples, rng, progress, cancel
        As in `simulation_study`.
    """
    estimates = require_fit(result)._estimates
    resamples = checks.whole(resamples, "resamples", most=MAX_RESAMPLES)
    observed = _gaps(estimates, [Batch.of(sample) for sample in result.samples])[0, 0]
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


def _gaps(estimates: Estimates, batches: Sequence[Batch]) -> Floats:
    structure, gaps = estimates.structure, np.zeros((len(estimates.points), 1))
    units = sum(scheme.n for scheme in estimates.schemes)
    for row in np.flatnonzero(estimates.exists):
        for group, (batch, scheme) in enumerate(zip(batches, estimates.schemes, strict=True)):
            exposure = Exposure.of_group(structure, estimates.points[[row]], group)
            gap = _gap(batch.take(np.array([row])), exposure) * np.sqrt(scheme.n / units)
            gaps[row] = max(gaps[row, 0], gap)
    return gaps


def _gap(batch: Batch, exposure: Exposure) -> float:
    times, failed, at_risk = product_limit(batch)
    levels = np.append(1.0, np.cumprod(1 - failed / at_risk))
    if inspections := batch.plan.inspection_times:
        seen = np.array([time for time in inspections if time <= times[-1]])
        observed = levels[np.searchsorted(times, seen, side="right")]
    else:  # both sides of each drop
        seen = np.concatenate([times, times - exposure.family.discrete])
        observed = np.concatenate([levels[1:], levels[:-1]])
    return float(np.abs(observed - np.exp(-exposure.cumulative_hazard(seen)[0])).max(initial=0))
