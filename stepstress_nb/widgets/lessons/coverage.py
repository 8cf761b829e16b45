"""Panels that repeat a test from a known model, and count how often the intervals hold."""

from collections.abc import Iterable, Iterator
from threading import Event
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...data import checks
from ...data.display import Parts
from ...data.errors import DataError
from ...data.sizes import MAX_RESAMPLES, MAX_RUNS
from ...inference.intervals.methods import COMPARED, METHODS
from ...models.about import by_label
from ...models.binding import Quantities
from ...models.model import Model
from ...plots.lessons.coverage import (
    add_kept_methods,
    add_kept_tally,
    coverage_against_width,
    coverage_by_method,
    interval_tally,
    running_coverage,
)
from ...studies.runs import applicable_methods, cautions, joined, runs_of, runs_with_estimate
from ...studies.simulation import simulation_study
from ...studies.study import Study
from ..base import (
    Canvas,
    JobPanel,
    Panel,
    Values,
    button,
    dropdown,
    level,
    model_controls,
    seed,
)
from . import choices
from .keep import Keep, about

_BLOCK = 100
_MOST_TALLIED_UNITS = 10_000
# Past this, a hundred bootstraps take too long for a button.
_MOST_RESAMPLED_UNITS = 200


def _left_out(study: Study) -> list[str]:
    words = f"{study.no_estimate:.1%} of the simulated tests had no estimate, and are left out."
    return [words] if study.no_estimate else []


class CoveragePanel(Panel):
    """Draw experiments one or a hundred at a time, and keep a tally of the intervals that hit.

    Another quantity, method or level is applied to the same experiments. Tick Keep to hold a result
    beside the later ones. The bootstrap methods are offered where they are quick, which is where
    exact intervals exist.

    Parameters
    ----------
    model
        The truth; any family and plan. By default as in `ModelPanel`.
    n
        The number of units in each experiment, up to 10,000.
    quantities
        What can be chosen. By default the parameters.

    Attributes
    ----------
    result
        A `Study` of the experiments drawn so far.
    controls
        ``quantity``, ``method``, ``level``, ``n``, ``seed``, ``keep``, ``draw1``, ``draw100``,
        ``reset``.

    See Also
    --------
    StudyPanel : Every method at once, for any model.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.CoveragePanel()
    >>> panel.controls["draw1"].click()
    >>> panel.result.runs
    101
    """

    def __init__(
        self, model: Model | None = None, *, n: int = 20, quantities: Quantities | None = None
    ) -> None:
        self._model = model = choices.model_or_example(model)
        self._quantities = by_label(model, quantities)
        units = choices.units(model, n, most=_MOST_TALLIED_UNITS)
        names = applicable_methods(model, units.value, self._quantities.values())
        names = [name for name in names if name in COMPARED]
        names = [name for name in names if "exact" in names or not METHODS[name].resamples]
        self._count = _BLOCK
        self._settings: Values = {}
        self._blocks: list[Study] = []
        controls = {
            "quantity": dropdown("Quantity", list(self._quantities)),
            "method": choices.method(names),
            "level": level(),
            "n": units,
            "seed": seed(),
            "keep": Keep(),
            "draw1": button("Draw 1", primary=True),
            "draw100": button("Draw 100", primary=True),
            "reset": button("Start again"),
        }
        super().__init__(controls, Canvas(2, height=330, width_ratios=[2, 1]), views=["keep"])

    def _changed(self, name: str) -> None:
        if name in ("draw1", "draw100"):
            self._count += int(name.removeprefix("draw"))
        elif name == "reset":
            self._count = 1
            choices.next_seed(self.controls["seed"])
        elif name in ("n", "seed"):
            self._count = min(self._count, _BLOCK)

    def _compute(self, values: Values) -> Study:
        if METHODS[values["method"]].resamples and values["n"] > _MOST_RESAMPLED_UNITS:
            raise DataError(
                f"This panel bootstraps tests of up to {_MOST_RESAMPLED_UNITS} units. Choose "
                "another method or fewer units, or use StudyPanel."
            )
        if (settings := {**values, "keep": None}) != self._settings:
            self._settings, self._blocks = settings, []
        # Each block has its own seed, so drawing more never changes the experiments before.
        while sum(map(runs_with_estimate, self._blocks)) < self._count:
            block = simulation_study(
                self._model,
                values["n"],
                quantities=self._quantities[values["quantity"]],
                methods=values["method"],
                levels=values["level"],
                runs=_BLOCK,
                rng=np.random.SeedSequence([values["seed"], len(self._blocks)]),
                progress=False,
            )
            self._blocks.append(block)
        return joined(self._blocks, self._count)

    def _draw(self, result: Study, left: Axes, right: Axes) -> None:
        interval_tally(result, ax=left)
        running_coverage(result, ax=right)
        if kept := self.controls["keep"].beside(result, self.controls):
            add_kept_tally(right, kept.result)

    def _describe(self, result: Study) -> Iterator[Parts]:
        table = pd.DataFrame([_tally(result)])
        if kept := self.controls["keep"].beside(result, self.controls):
            table = pd.DataFrame([_tally(result), _tally(kept.result)], ["Now", "Kept"])
            table = table.fillna(0).astype(int)
        said = [
            *cautions(result),
            "An experiment that has no estimate is drawn again."
            * any(block.no_estimate for block in self._blocks),
        ]
        yield "", table, filter(None, [*about(kept), *said])


def _tally(study: Study) -> dict[str, int]:
    runs, truth = study.run_intervals, runs_of(study).truth
    missed = runs[~runs["covers"]]
    counts = {
        "Experiments": len(runs),
        "Hits": len(runs) - len(missed),
        "Wholly below the truth": (missed["high"] < truth).sum(),
        "Wholly above it": (missed["low"] > truth).sum(),
        "Unbounded": np.isinf(runs["high"] - runs["low"]).sum(),
    }
    if failed := runs[["low", "high"]].isna().any(axis=1).sum():
        counts["No limits"] = failed
    return counts


class StudyPanel(JobPanel):
    """Run a simulation study in the background, and see each method's coverage and width.

    The study starts at once, with a progress bar and Cancel; `wait` returns the panel when it is
    done. Tick Keep to hold a result beside the later ones.

    Parameters
    ----------
    model
        The truth at which the controls start; any family and plan. By default as in `ModelPanel`.
    n, quantities, runs, resamples
        As in `simulation_study`.
    methods
        The methods to start with. By default those that apply and need no resampling.

    Attributes
    ----------
    result
        The `Study`.
    controls
        Each parameter by its name; ``change1``, ... and ``end``; ``n``, ``methods``, ``runs``,
        ``resamples``, ``level``, ``seed``, ``quantity``, ``keep``, ``run``, ``cancel``.

    See Also
    --------
    CoveragePanel : One method, an experiment at a time.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.StudyPanel(methods=["wald"], runs=200).wait()
    >>> panel.result.runs
    200
    """

    def __init__(
        self,
        model: Model | None = None,
        *,
        n: int = 20,
        quantities: Quantities | None = None,
        methods: Iterable[str] | None = None,
        runs: int = 1000,
        resamples: int = 1000,
    ) -> None:
        self._model = model = choices.model_or_example(model)
        self._quantities = by_label(model, quantities)
        possible = applicable_methods(model, n, self._quantities.values())
        every = [name for name in possible if name in COMPARED]
        sets = {
            "Those without resampling (quick)": [m for m in every if not METHODS[m].resamples],
            "All but the studentized": [m for m in every if METHODS[m].group != "studentized"],
            "All (studentized cover poorly)": every,
        }
        if methods is not None:
            listed = checks.several(methods)
            given = [
                checks.choice(name, "interval method for this model", possible) for name in listed
            ]
            if not given:
                raise DataError("The list of methods is empty. Name at least one.")
            poor = any(METHODS[name].group == "studentized" for name in given)
            sets = {"As given" + " (studentized cover poorly)" * poor: given} | sets
        controls = {
            **model_controls(model),
            "n": choices.units(model, n),
            "methods": dropdown("Methods", {name: tuple(each) for name, each in sets.items()}),
            "runs": choices.count("Runs", (200, 1000, 5000, 20_000), runs, least=1, most=MAX_RUNS),
            "resamples": choices.count(
                "Resamples", (200, 1000, 5000), resamples, least=200, most=MAX_RESAMPLES
            ),
            "level": level(),
            "seed": seed(),
            "quantity": dropdown("Quantity shown", list(self._quantities)),
            "keep": Keep(),
        }
        super().__init__(controls, Canvas(2, height=360), views=["quantity", "keep"])

    def _work(self, values: Values, progress: Any, cancel: Event) -> Study:
        return simulation_study(
            self._model.replace(values["plan"], **values["params"]),
            values["n"],
            quantities=self._quantities.values(),
            methods=values["methods"],
            levels=values["level"],
            runs=values["runs"],
            resamples=values["resamples"],
            rng=values["seed"],
            progress=progress,
            cancel=cancel,
        )

    def _draw(self, result: Study, left: Axes, right: Axes) -> None:
        quantity = self.controls["quantity"].value
        coverage_by_method(result, quantity=quantity, ax=left)
        coverage_against_width(result, quantity=quantity, ax=right)
        # The rows on the left are the key to the marks on the right.
        for line in right.lines:
            line.set_label("")
        if kept := self.controls["keep"].beside(result, self.controls, self._views):
            add_kept_methods(left, right, result, kept.result, quantity)

    def _describe(self, result: Study) -> Iterator[Parts]:
        quantity = self.controls["quantity"].value
        rows = result.intervals.set_index("method").query("quantity == @quantity")
        widths = choices.aligned(rows[["median_width", "mean_width"]])
        table = pd.DataFrame(
            {
                "coverage": rows["coverage"].map("{:.3f}".format),
                "standard error": rows["coverage_se"].map("{:.3f}".format),
                "median width": widths["median_width"],
                "mean width, if bounded": widths["mean_width"],
                "unbounded": rows["unbounded"].map("{:.1%}".format),
            }
        )
        if rows["failed"].any():
            table["no limits"] = rows["failed"].map("{:.1%}".format)
        if kept := self.controls["keep"].beside(result, self.controls, self._views):
            before = kept.result.intervals.set_index("method").query("quantity == @quantity")
            table["kept coverage"] = before["coverage"].map("{:.3f}".format)
            table["kept median width"] = choices.aligned(before[["median_width"]])["median_width"]
        title = f"Intervals for {quantity} in {result.runs:,} tests of {result.n:,} units"
        yield title, table, [*about(kept), *_left_out(result), *cautions(result)]
