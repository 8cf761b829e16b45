"""Panels on small tests: bounds that miss too often, and a slope mistaken for a shape."""

from collections.abc import Iterator
from threading import Event
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from ...data.display import Parts
from ...data.plan import Plan
from ...inference.fit_result import Fit
from ...models.model import Model
from ...models.quantities import life_quantile
from ...plots.lessons.few_failures import (
    add_prior,
    bound_tally,
    ridge_map,
    rival_curves,
    running_misses,
)
from ...studies.loadings import PRODUCT
from ...studies.ridge import SHAPES, SLOPES, Ridge, at_slope, ridge, simulated
from ...studies.simulation import simulation_study
from ...studies.study import Study
from ..base import Canvas, Handle, JobPanel, Panel, Slider, Values, dropdown, seed

_METHODS = "profile", "calibrated"
# With 99, the 5% point of the resamples is exactly the fifth of a hundred ranks.
_RESAMPLES = 99
_PRIOR_HEIGHT = SHAPES[-4]


class BoundsPanel(JobPanel):
    """Count how often a one-sided 95% bound misses in a small test, before and after calibration.

    Each test runs its units to failure at one stress. Their lives are Weibull, with a scale of
    1000 hours and a shape of 2, though the share of misses is the same for any.

    Attributes
    ----------
    result : Study
        The simulated tests.

    See Also
    --------
    StudyPanel : The coverage of two-sided intervals, for your own model.
    stepstress_nb.simulation_study : The study behind the panel.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> ss.widgets.BoundsPanel().wait().result.intervals["method"].tolist()
    ['profile', 'calibrated']
    """

    def __init__(self) -> None:
        lives = {f"B{percent} life": percent / 100 for percent in (1, 10, 50)}
        controls = {
            "n": Slider("Failures", 10, 4, 100, whole=True, log=True),
            "fraction": dropdown("Quantity", lives, 0.1),
            "side": dropdown("Bound", ["lower", "upper"]),
            "runs": dropdown("Runs", {f"{runs:,}": runs for runs in (200, 1000, 5000)}, 1000),
            "seed": seed(),
        }
        super().__init__(controls, Canvas(2, height=330))

    def _work(self, values: Values, progress: Any, cancel: Event) -> Study:
        return simulation_study(
            Model("weibull", Plan([], time_unit="h"), scale1=1000, shape=2),
            values["n"],
            quantities=life_quantile(values["fraction"], step=1),
            methods=_METHODS,
            side=values["side"],
            runs=values["runs"],
            resamples=_RESAMPLES,
            rng=values["seed"],
            progress=progress,
            cancel=cancel,
        )

    def _draw(self, result: Study, *axes: Axes) -> None:
        bound_tally(result, self.controls["side"].value, axes[0])
        running_misses(result, _METHODS, axes[1])

    def _describe(self, result: Study) -> Iterator[Parts]:
        rows = result.intervals.set_index("method")
        table = pd.DataFrame(
            {"misses": 1 - rows["coverage"], "standard error": rows["coverage_se"]}
        )
        title = f"95% {self.controls['side'].value} bounds in {result.runs:,} tests"
        yield title, table.map("{:.1%}".format), []


class ConfoundingPanel(Panel):
    """See one step-stress profile confuse wear-out with acceleration, and what resolves it.

    The data are simulated from the product of `LoadingPanel`, on four steps from 85 to 145 °C.
    A second profile moves half of the units to a constant 125 °C. A prior is normal, on the
    activation energy, and the regions are then those of the likelihood times the prior. Its
    middle and its right end can be dragged.

    Attributes
    ----------
    result : Fit
        The best fit that has the trial activation energy.

    See Also
    --------
    stepstress_nb.posterior : The full analysis with a prior.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.ConfoundingPanel()
    >>> panel.controls["slope"].value = 0.7
    >>> panel.result.params["slope"]
    0.7
    """

    def __init__(self) -> None:
        controls = {
            "slope": Slider("Trial energy [eV]", 0.4, SLOPES[0], SLOPES[-1], step=0.05),
            "remedy": dropdown("Remedy", ["none", "a prior", "a second profile"]),
            "mean": Slider("Prior mean [eV]", 0.7, 0.2, 1.4, step=0.05),
            "sd": Slider("Prior sd [eV]", 0.1, 0.04, 0.5, step=0.02),
            "n": Slider("Units, n", 20, 10, 200, whole=True, log=True),
            "seed": seed(),
        }
        # In the first seeds' samples the truth is at the edge of the regions, which is not typical.
        controls["seed"].value = 3
        super().__init__(controls, Canvas(2, height=340))

    def _changed(self, name: str) -> None:
        if name in ("mean", "sd"):
            self.controls["remedy"].value = "a prior"

    def _compute(self, values: Values) -> Fit:
        remedy = values["remedy"]
        samples = simulated(
            values["n"], values["seed"], second_profile=remedy == "a second profile"
        )
        prior = (values["mean"], values["sd"]) if remedy == "a prior" else None
        self._ridge: Ridge = ridge(samples, prior)
        return at_slope(samples, values["slope"])

    def _draw(self, result: Fit, *axes: Axes) -> None:
        ridge_map(self._ridge, result.model, PRODUCT, axes[0])
        if self.controls["remedy"].value == "a prior":
            add_prior(
                axes[0], self.controls["mean"].value, self.controls["sd"].value, _PRIOR_HEIGHT
            )
        rival_curves(self._ridge, {"Best": self._ridge.best.model, "Trial": result.model}, axes[1])

    def _handles(self, result: Fit) -> Iterator[Handle]:
        yield Handle("Trial", self.controls["slope"], result.params["shape"])
        if self.controls["remedy"].value == "a prior":
            mean, sd = self.controls["mean"], self.controls["sd"]

            def widen(end: float, _: float) -> None:
                sd.value = round((end - mean.value) / 2, 3)

            yield Handle("Prior mean", mean, _PRIOR_HEIGHT)
            yield Handle(
                "Prior end", mean.value + 2 * sd.value, _PRIOR_HEIGHT, move=widen, along="x"
            )

    def _describe(self, result: Fit) -> Iterator[Parts]:
        def row(model: Model, loglik: str = "") -> list[str]:
            slope, shape = model.params["slope"], model.params["shape"]
            return [
                f"{slope:.2f}",
                f"{shape:.2f}",
                f"{model.value(life_quantile(0.1)):,.0f}",
                loglik,
            ]

        fits = self._ridge.best, result
        rows = [row(PRODUCT), *(row(each.model, f"{each.loglik:.2f}") for each in fits)]
        columns = ["activation energy [eV]", "shape", "B10 life at 40 °C [h]", "log-likelihood"]
        yield "", pd.DataFrame(rows, ["Truth", "Best", "Trial"], columns), []
