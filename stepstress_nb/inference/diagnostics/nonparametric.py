"""The Kaplan-Meier estimate, which assumes no family."""

import numpy as np
import pandas as pd

from ...data.checks import Floats
from ...data.errors import DataError
from ...data.plan import Plan
from ...data.sample import Sample
from ...models.observations import Batch
from ..fit_result import Fit, require_fit


def product_limit(batch: Batch) -> tuple[Floats, Floats, Floats]:
    """The times, the failures at each, and the units at risk, for a batch of one sample."""
    failures, survivors = batch.failures, batch.survivors
    times, index = np.unique(np.concatenate([failures.time, survivors.time]), return_inverse=True)
    leaving = np.bincount(index, np.concatenate([failures.count, survivors.count]))
    failed = np.bincount(index[: failures.time.size], failures.count, times.size)
    return times, failed.astype(float), leaving[::-1].cumsum()[::-1]


def kaplan_meier(sample: Sample) -> pd.DataFrame:
    """The share still working after each recorded time: time, at_risk, failures, survival.

    With inspections it holds at the inspection times, and says nothing between them.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> sample = ss.Sample([1, 2, 3, 4], ss.Plan([]), failed=[1, 0, 1, 1])
    >>> ss.kaplan_meier(sample)["survival"].tolist()
    [0.75, 0.75, 0.375, 0.0]
    """
    if not isinstance(sample, Sample):
        raise DataError(f"kaplan_meier takes one Sample, not {type(sample).__name__}.")
    times, failed, at_risk = product_limit(Batch.of(sample))
    return pd.DataFrame(
        {
            "time": times,
            "at_risk": at_risk.astype(int),
            "failures": failed.astype(int),
            "survival": np.cumprod(1 - failed / at_risk),
        }
    )


def residuals(result: Fit) -> Sample:
    """The Cox-Snell residuals of a fit: each unit's fitted cumulative hazard, as a Sample.

    If the model is right, they look like censored exponential lives of mean 1. A failure in
    whole cycles or between inspections gets its mean residual over that span.
    """
    model, columns = require_fit(result).model, []
    for sample in result.samples:
        plan, on_plan = sample.plan, model.replace(sample.plan)
        late = early = on_plan.cumulative_hazard(sample.times)
        if plan.inspection_times:
            edges = np.array([0.0, *plan.inspection_times])
            early = on_plan.cumulative_hazard(edges[np.searchsorted(edges, sample.times) - 1])
        elif result._structure.family.discrete:
            early = on_plan.cumulative_hazard(sample.times - 1)
        span = np.clip(late - early, 1e-300, 700)
        within = np.where(span < 1e-6, (late - early) / 2, 1 - span / np.expm1(span))
        values = np.maximum(np.where(sample.failed, early + within, late), 1e-300)
        columns.append((values, sample.failed, sample.counts))
    times, failed, counts = map(np.concatenate, zip(*columns, strict=True))
    return Sample(times, Plan([]), failed=failed, counts=counts, name="Cox-Snell residuals")
