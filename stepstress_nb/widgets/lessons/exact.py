"""Panels for the exact laws of the counts and the estimates, and for the limits they give."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...data import checks
from ...data.checks import Floats
from ...data.display import Parts, Shown, titled, with_unit
from ...data.errors import EstimationError
from ...data.sample import Sample
from ...inference.exact.distribution import ExactDistribution, exact_distribution
from ...inference.exact.sampling_laws import (
    law_of_counts,
    normal_error,
    step_mean,
    tail_view,
    upper_tails,
    with_free_means,
)
from ...inference.exact.scope import MOST_UNITS as EXACT_MOST_UNITS
from ...inference.intervals.side_by_side import intervals_by
from ...inference.results import Interval
from ...models.about import wording
from ...models.model import Model
from ...plots.lessons.exact import (
    estimator_distribution,
    exact_tail,
    joint_counts,
    marginal_counts,
    tail_curve,
)
from ...plots.marks import short
from ...studies.simulation import simulation_study
from ..base import (
    Canvas,
    Handle,
    Panel,
    Parameters,
    Slider,
    Values,
    button,
    dropdown,
    level,
    model_controls,
    seed,
)
from . import choices

_RUNS, _FEWEST_RUNS = 2000, 100
# So many simulated units take about a fifth of a second.
_MOST_SIMULATED = 4_000_000


class CountsPanel(Panel):
    """Move a model and its plan, and see the joint distribution of the failures in two steps.

    The counts are multinomial, and are shown given A: a failure in each step.

    Parameters
    ----------
    model
        Where the controls start; any family, in two steps with every unit watched. By default as
        in `ModelPanel`.
    n
        The number of units, up to 1,000,000.

    Attributes
    ----------
    result
        The `Model` that the controls describe.
    controls
        Each parameter by its name; ``change1``, ... and ``end``; ``n``.

    See Also
    --------
    EstimatorPanel : The distribution of the estimates that the counts give.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.CountsPanel(n=10)
    >>> panel.controls["end"].value = 15
    >>> panel.result.plan.end_time
    15.0
    """

    def __init__(self, model: Model | None = None, *, n: int = 20) -> None:
        self._model = model = choices.model_or_example(model)
        law_of_counts(model, n)
        controls = {
            **model_controls(model),
            "n": choices.units(model, n, fewest=2, most=EXACT_MOST_UNITS),
        }
        super().__init__(controls, Canvas(2, height=340), views=["n"])

    def _compute(self, values: Values) -> Model:
        return self._model.replace(values["plan"], **values["params"])

    def _draw(self, result: Model, left: Axes, right: Axes) -> None:
        joint_counts(result, self.controls["n"].value, ax=left)
        marginal_counts(result, self.controls["n"].value, ax=right)

    def _describe(self, result: Model) -> Iterator[Parts]:
        law = law_of_counts(result, self.controls["n"].value)
        table = pd.DataFrame(
            [result.expected_failures(law.n), law.expected_failures],
            index=["Expected failures", "The same, given A"],
            columns=["Step 1", "Step 2"],
        )
        said = f"A, a failure in each step, has probability {law.chance_of_estimates:.6g}."
        yield "", table.map("{:,.3f}".format), [f"{said} Both pictures are given A."]


class _Laws(NamedTuple):
    exact: ExactDistribution
    simulated: pd.DataFrame


class EstimatorPanel(Panel):
    """See the exact distribution of an estimated mean beside a simulation and the normal curve.

    Large tests get fewer simulated runs, or none.

    Parameters
    ----------
    model
        Where the controls start, as `exact_distribution` takes it. By default as in `ModelPanel`.
    n
        The number of units, up to 1,000,000.

    Attributes
    ----------
    result
        ``result.exact`` is what `exact_distribution` returns, and ``result.simulated`` has the
        simulated estimates, a column for each step.
    controls
        Each parameter by its name; ``n``, ``step``, ``seed``.

    See Also
    --------
    ExactLimitPanel : The confidence limits that this distribution gives.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.EstimatorPanel(n=10)
    >>> list(panel.result.simulated)
    ['theta1', 'theta2']
    """

    def __init__(self, model: Model | None = None, *, n: int = 20) -> None:
        self._model = model = choices.model_or_example(model)
        exact_distribution(model, n)
        steps = model.plan.steps
        controls = {
            "n": choices.units(model, n, fewest=steps, most=EXACT_MOST_UNITS, reach=100),
            "step": dropdown("Estimate of", {f"theta{j}": j for j in range(1, steps + 1)}),
            "params": Parameters(model),
            "seed": seed(),
        }
        super().__init__(controls, Canvas(2, height=330), views=["step"])

    def _compute(self, values: Values) -> _Laws:
        law = exact_distribution(self._model.replace(**values["params"]), values["n"])
        truth, runs = with_free_means(law), min(_RUNS, _MOST_SIMULATED // law.n)
        simulated = pd.DataFrame(columns=list(truth.params), dtype=float)
        if runs >= _FEWEST_RUNS:
            with suppress(EstimationError):
                simulated = simulation_study(
                    truth, law.n, methods=[], runs=runs, rng=values["seed"], progress=False
                ).run_estimates
        return _Laws(law, simulated)

    def _simulated(self, result: _Laws) -> Floats:
        return result.simulated.iloc[:, self.controls["step"].value - 1].to_numpy()

    def _draw(self, result: _Laws, left: Axes, right: Axes) -> None:
        options = {"step": self.controls["step"].value, "simulated": self._simulated(result)}
        estimator_distribution(result.exact, ax=left, **options)
        estimator_distribution(result.exact, cumulative=True, ax=right, **options)

    def _describe(self, result: _Laws) -> Iterator[Parts]:
        law, step, seen = result.exact, self.controls["step"].value, self._simulated(result)
        mean, error = step_mean(law, step), normal_error(law, step)
        edges = mean + 1.96 * error * np.array([-1, 1])
        below = {"Exact": law.cdf(edges, step=step)}
        if seen.size:
            below[f"{seen.size:,} simulated tests"] = (seen[:, None] <= edges).mean(axis=0)
        if error:
            below["Normal curve"] = np.array([0.025, 0.975])
        table = pd.DataFrame(
            [(f"{low:.3f}", f"{1 - high:.3f}") for low, high in below.values()],
            index=list(below),
            columns=[f"estimate ≤ {short(edges[0])}", f"estimate > {short(edges[1])}"],
        )
        said = f"Given A, a failure in every step, with P(A) = {law.chance_of_estimates:.4f}."
        yield "The chance of lying over 1.96 standard errors from the truth", table, [said]


class _Trial(NamedTuple):
    mean: float
    tail: float
    interval: Interval


class ExactLimitPanel(Panel):
    """Slide a supposed mean until the observed estimate is in its tail: that is the exact limit.

    At the lower limit the chance of an estimate above the observed one is (1 - level) / 2, and at
    the upper limit it is (1 + level) / 2. The mean can be dragged along the curve.

    Parameters
    ----------
    sample, family
        As in `fit`: geometric or exponential lives in one or two steps, with every unit watched.
        By default the example of Arefi and Razmkhah.
    step
        Whose mean to slide, counted from 1.

    Attributes
    ----------
    result
        ``result.tail`` is that chance if the step's mean were ``result.mean``, and
        ``result.interval`` is the exact interval.
    controls
        ``mean``, ``level``, ``lower``, ``upper``.

    See Also
    --------
    IntervalsPanel : The exact interval beside the others.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.ExactLimitPanel()
    >>> panel.controls["lower"].click()
    >>> round(panel.result.tail, 3)
    0.025
    """

    def __init__(
        self, sample: Sample | None = None, family: str = "geometric", *, step: int = 1
    ) -> None:
        step = checks.whole(step, "step")
        self._fit, means, _ = tail_view(choices.samples_or_example(sample), family, step)
        self._step, self._name = step, f"theta{step}"
        self._intervals: dict[float, Interval] = {}
        slider = Slider(
            titled(self._name, self._fit.sample.plan.time_unit),
            self._fit.params[self._name],
            wording(self._fit, self._name).least or None,
            log=True,
            span=choices.inside(means[0], means[-1]),
        )
        controls = {
            "mean": slider,
            "level": level(),
            "lower": button("Go to the lower limit"),
            "upper": button("Go to the upper limit"),
        }
        super().__init__(controls, Canvas(2, height=330))

    def _interval(self) -> Interval:
        level = self.controls["level"].value
        if level not in self._intervals:
            self._intervals[level] = intervals_by(self._fit, self._name, ["exact"], level)["exact"]
        return self._intervals[level]

    def _changed(self, name: str) -> None:
        if name in ("lower", "upper"):
            slider, limit = self.controls["mean"], self._interval()[name == "upper"]
            least = wording(self._fit, self._name).least
            slider.value = slider.max if limit == np.inf else limit if limit > least else slider.min

    def _compute(self, values: Values) -> _Trial:
        (tail,) = upper_tails(self._fit, self._step, [values["mean"]]).tolist()
        return _Trial(values["mean"], tail, self._interval())

    def _draw(self, result: _Trial, left: Axes, right: Axes) -> None:
        sample, family, step = self._fit.sample, self._fit.model.family, self._step
        exact_tail(sample, family, result.mean, step=step, ax=left)
        level = result.interval.level
        tail_curve(sample, family, step=step, level=level, mean=result.mean, ax=right)

    def _handles(self, result: _Trial) -> Iterator[Handle]:
        yield Handle("Supposed mean", self.controls["mean"], result.tail, axes=1)

    def _describe(self, result: _Trial) -> Iterator[Parts | Shown]:
        (low, high), unit = result.interval, result.interval.unit
        miss = (1 - result.interval.level) / 2
        if result.mean in (low, high):
            verdict = f"This is the {'lower' if result.mean == low else 'upper'} limit."
        elif result.mean < low:
            verdict = f"That is under {miss:.4g}, so this mean is too small."
        elif result.mean > high:
            verdict = f"That is over {1 - miss:.4g}, so this mean is too large."
        else:
            verdict = "This mean is inside the interval."
        observed = with_unit(self._fit.params[self._name], unit)
        said = (
            f"If {self._name} were {with_unit(result.mean, unit)}, the chance of an estimate above "
            f"the observed {observed} would be {result.tail:.4f}. {verdict}"
        )
        yield "", None, [said]
        yield result.interval
