"""Cox-Snell residuals."""

import numpy as np

from ...data.plan import Plan
from ...data.sample import Sample
from ..fit_result import Fit, require_fit


def residuals(result: Fit) -> Sample:
    """The Cox-Snell residuals of a fit: each unit's fitted cumulative hazard, as a Sample.

    If the model is right, they look like censored exponential lives of mean 1. A failure in
    whole cycles or between inspections gets its mean residual over that span. One with an
    interval of its own keeps that interval, and a late entry stays one.

    Parameters
    ----------
    result
        A fit.

    Returns
    -------
    Sample
        The units, with -log S(t) in place of each time t.

    See Also
    --------
    plots.residuals : Draws them.
    goodness_of_fit : A test of the fit.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> fit = ss.fit(ss.load_dataset("solar_lighting"), "exponential")
    >>> found = ss.residuals(fit)
    >>> round(float(found.times @ found.counts), 6)  # they add up to the number of failures
    31.0
    """
    model, samples = require_fit(result).model, result.samples
    sizes = [sample.times.size for sample in samples]
    group = np.repeat(np.arange(len(samples)), sizes)
    after, times, entered, failed, counts = (
        np.concatenate([getattr(sample, name) for sample in samples])
        for name in ("after", "times", "entered", "failed", "counts")
    )
    own = np.repeat([sample._own_intervals for sample in samples], sizes) & (after < times)
    if result._structure.family.discrete:
        after = np.minimum(after, times - failed)
    early, late, since = (
        model._damage.cumulative_hazard(t, group)[0] for t in (after, times, entered)
    )
    span = np.clip(late - early, 1e-300, 700)
    within = np.where(span < 1e-6, (late - early) / 2, 1 - span / np.expm1(span))
    values = np.maximum(np.where(own, late, early + within), since * (1 + 1e-12) + 1e-300)
    return Sample(
        values,
        Plan([]),
        failed=failed,
        counts=counts,
        after=np.where(own, early, values),
        entered=since,
        name="Cox-Snell residuals",
    )
