"""A panel that repeats a test many times, and shows how its estimates scatter."""

from collections.abc import Iterator
from threading import Event
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...data import checks
from ...data.display import Parts
from ...data.sizes import MAX_RUNS, MAX_UNITS
from ...models.model import Model
from ...plots.lessons.estimates import add_kept_histogram, estimate_boxes, estimate_histogram
from ...studies.simulation import simulation_study
from ...studies.study import Study
from ..base import Canvas, JobPanel, Slider, Values, dropdown, model_controls, seed
from .keep import Keep, about
from .lifetimes import LINDLEY

_MULTIPLES = (1, 2, 4)


class EstimatesPanel(JobPanel):
    """Simulate tests of n, 2n and 4n units, and see box plots and a histogram of the estimates.

    In a large test, four times the units give half the scatter. The work runs in the background;
    `wait` returns the panel once it is done. Tick Keep to hold a result beside the later ones.

    Parameters
    ----------
    truth
        Where the controls start; any family and plan. By default, Lindley lives with theta 0.5
        and 0.9, a change at 1 and an end at 1.4.
    n, runs
        The smallest number of units, and the number of tests of each size.

    Attributes
    ----------
    result
        The `Study` for each of the three sizes.
    controls
        Each parameter by its name; ``change1``, ... and ``end``; ``n``, ``runs``, ``seed``,
        ``quantity``, ``size``, ``keep``, ``run``, ``cancel``.

    See Also
    --------
    EstimatorPanel : The exact distribution, where it is known.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.EstimatesPanel(runs=100).wait()
    >>> list(panel.result)
    [25, 50, 100]
    """

    def __init__(self, truth: Model | None = None, *, n: int = 25, runs: int = 1000) -> None:
        self._truth = LINDLEY if truth is None else truth
        controls: dict[str, Any] = model_controls(self._truth)
        most, fewest = MAX_UNITS // _MULTIPLES[-1], self._truth.plan.stop_at_failure or 1
        n = max(checks.whole(n, "n", most=most), fewest)
        runs = checks.whole(runs, "runs", most=MAX_RUNS)
        controls |= {
            "n": Slider("Units, n", n, fewest, most, whole=True, span=(min(n, 5), 4 * n)),
            "runs": Slider("Tests", runs, 10, MAX_RUNS, whole=True, log=True, span=(100, 10_000)),
            "seed": seed(),
            "quantity": dropdown("Estimates of", list(self._truth.params)),
            "size": dropdown("Histogram for", {f"{m}n units".lstrip("1"): m for m in _MULTIPLES}),
            "keep": Keep(),
        }
        views = ["quantity", "size", "keep"]
        super().__init__(controls, Canvas(2, height=320), auto=True, views=views)

    def _work(self, values: Values, progress: Any, cancel: Event) -> dict[int, Study]:
        truth, runs = self._truth.replace(values["plan"], **values["params"]), values["runs"]
        rng, studies = np.random.default_rng(values["seed"]), dict[int, Study]()

        def advance(done: int, _: int) -> None:
            progress(len(studies) * runs + done, len(_MULTIPLES) * runs)

        for n in (multiple * values["n"] for multiple in _MULTIPLES):
            studies[n] = simulation_study(
                truth, n, methods=[], runs=runs, rng=rng, progress=advance, cancel=cancel
            )
        return studies

    def _draw(self, result: dict[int, Study], *axes: Axes) -> None:
        quantity = self.controls["quantity"].value
        estimate_boxes(result.values(), quantity, ax=axes[0])
        estimate_histogram(self._chosen(result), quantity, ax=axes[1])
        if kept := self.controls["keep"].beside(result, self.controls, self._views):
            add_kept_histogram(axes[1], self._chosen(result), self._chosen(kept.result), quantity)

    def _chosen(self, result: dict[int, Study]) -> Study:
        return result[min(result) * self.controls["size"].value]

    def _describe(self, result: dict[int, Study]) -> Iterator[Parts]:
        quantity, rows = self.controls["quantity"].value, {}
        kept = self.controls["keep"].beside(result, self.controls, self._views)
        studies = {f"n = {n:,}": study for n, study in result.items()}
        if kept:
            studies |= {f"Kept, n = {n:,}": study for n, study in kept.result.items()}
        for name, study in studies.items():
            row = study.estimates.set_index("quantity").loc[quantity]
            rows[name] = {
                "true": row["true"],
                "mean": f"{row['mean']:.4g}",
                "bias": f"{row['bias']:.2g}",
                "MSE": f"{row['mse']:.3g}",
                "RAB": f"{row['rab']:.2g}",
                "no estimate": f"{study.no_estimate:.1%}",
            }
        note = (
            "MSE is the mean squared error, and RAB the size of the bias over the true value. "
            "Tests with no estimate are left out."
        )
        yield (
            f"Estimates of {quantity}",
            pd.DataFrame.from_dict(rows, orient="index"),
            [*about(kept), note],
        )
