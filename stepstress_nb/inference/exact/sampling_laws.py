"""What follows from the exact distribution: counts of any family, tails, and the normal curve."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ...data import checks
from ...data.checks import Floats
from ...data.errors import DataError
from ...data.plan import Plan
from ...data.sample import Sample
from ...models.binding import bind
from ...models.model import Model, require_model
from ..fit import Samples, fit
from ..fit_result import Fit
from ..intervals.base import standard_error
from ..likelihood.information import expected_information
from .distribution import ExactDistribution, exact_distribution
from .scope import why_no_exact_limits


def require_law(law: object) -> ExactDistribution:
    if not isinstance(law, ExactDistribution):
        raise DataError(
            f"An exact distribution is needed here, not {type(law).__name__}. "
            "Make one with exact_distribution(model, n)."
        )
    return law


def law_of_counts(model: Model, n: int) -> ExactDistribution:
    """A law with the same (R1, R2) as a two-step model of any family.

    The counts depend only on each step's cumulative hazard, which exponential lives can match.
    """
    plan = require_model(model).plan
    steps = {1: "one step", 2: None}.get(plan.steps, f"{plan.steps} steps")
    obstacle = steps or model._scheme(n).complication
    if obstacle:
        raise DataError(
            f"The law of (R1, R2) is for two steps with every unit watched, not for {obstacle}. "
            "Use Model.expected_failures or Model.simulate."
        )
    first, both = model.cumulative_hazard(plan.ends).clip(1e-200, 1e200)
    if model.family == "geometric" and model.cdf(1) == 1:
        raise DataError("Every unit fails in the first cycle, so step 2 never has a failure.")
    second = max(both - first, 1e-200)
    return exact_distribution(
        Model("exponential", Plan([1], 2), theta1=1 / first, theta2=1 / second), n
    )


def with_free_means(law: ExactDistribution) -> Model:
    """The law's model with a mean for each step, which is what its estimates estimate."""
    means = {f"theta{step}": mean for step, mean in enumerate(law._means, start=1)}
    return Model(law.model.family, law.model.plan, relation=None, **means)


def normal_error(law: ExactDistribution, step: int) -> float:
    """The standard deviation that large-sample theory gives the estimate of a step's mean."""
    model = with_free_means(law)
    structure, points, index = model._structure, model._point[None], law._index(step)
    if law._discrete and law._means[index] == 1:
        return 0.0
    with np.errstate(all="ignore"):
        information = expected_information(structure, [model._scheme(law.n)], points)
        # The steps' estimates are uncorrelated, so each needs only its own information.
        variance = np.diag(np.nan_to_num(1 / np.diag(information[0])))[None]
        return float(standard_error(bind(structure, f"theta{step}"), points, variance)[0])


def exact_fit(sample: Samples, family: str, step: int) -> Fit:
    """The fit, if exact limits exist for it."""
    result = fit(sample, family)
    if obstacle := why_no_exact_limits(result._structure, result._estimates.experiment):
        raise DataError(
            f"Exact limits do not cover {obstacle}. They need geometric or exponential lives, one "
            'or two steps, and every unit watched. Use method="profile", or IntervalsPanel.'
        )
    if result.sample.plan.stop_at_failure:
        raise DataError(
            "This picture is for a test with a fixed end, not one that stops at a set failure. "
            'For the limits, use interval(quantity, method="exact"), or IntervalsPanel.'
        )
    if checks.whole(step, "step") > result.sample.plan.steps:
        raise DataError(f"There is no step {step}: the last is step {result.sample.plan.steps}.")
    return result


def trial_law(result: Fit, step: int, mean: float) -> ExactDistribution:
    """The law if one step's mean were `mean`, and the other's its estimate: (4.1) and (4.2)."""
    return exact_distribution(result.model.replace(None, **{f"theta{step}": mean}), result.sample.n)


def upper_tails(result: Fit, step: int, means: Sequence[float] | Floats) -> Floats:
    """For each trial mean, the chance of an estimate above the one that was observed."""
    observed = result.params[f"theta{step}"]
    return np.array([trial_law(result, step, mean).sf(observed, step=step) for mean in means])


def step_mean(law: ExactDistribution, step: int) -> float:
    """The true mean of a step, counted from 1."""
    return float(law._means[law._index(step)])


def bulk(law: ExactDistribution, step: int, below: float, above: float) -> tuple[float, float]:
    """Rough quantiles, for a view. Two coarse grids cost far less than `ppf`."""
    least, most = law._span(step - 1)
    low, high = max(least, min(most, law._means[step - 1]) * 1e-4), most
    for _ in range(2):
        x = np.geomspace(low, high, 24)
        first, last = np.searchsorted(law.cdf(x, step=step), [below, above])
        low, high = x[max(first - 1, 0)], x[min(last, x.size - 1)]
    return low, high


@lru_cache(maxsize=4)
def tail_view(samples: tuple[Sample, ...], family: str, step: int) -> tuple[Fit, Floats, Floats]:
    """The fit, means that reach past the limits at the usual levels, and the tail at each."""
    result = exact_fit(samples, family, step)
    row = result.summary(f"theta{step}", method="exact", level=0.998).iloc[0]
    low = row["low"] if row["low"] < row["estimate"] else row["estimate"] / 10
    high = min(row["high"], 30 * row["estimate"])
    # At a geometric mean of exactly 1, no unit would reach the next step.
    low = max(low, 1.001 * result._structure.family.least_scale)
    means = np.geomspace(low, max(high, 1.001 * low), 61)
    return result, means, upper_tails(result, step, means)
