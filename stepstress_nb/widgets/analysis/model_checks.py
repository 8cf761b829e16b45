"""A panel that asks whether a fit's model is right."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import ipywidgets as w
from matplotlib.axes import Axes

from ...data.display import Parts, Shown, parts_of
from ...inference.diagnostics.goodness import goodness_of_fit
from ...inference.diagnostics.refits import rank_families, relation_test
from ...inference.fit_result import Fit, require_fit
from ...inference.results import HypothesisTest, table_parts
from ...plots import marks
from ...plots.analysis.model_checks import prepare_probability, residuals
from ..base import Canvas, Values, dropdown
from ..base.entries import Fold
from ..base.staged import Stage
from .life import places, where_of
from .settings import AnalysisPanel, confidence_of, picture


class ChecksPanel(AnalysisPanel):
    """The probability plot, the residuals, the ranking of families and the goodness of fit.

    The panel's ``result`` is the test of `goodness_of_fit`, or None while that is running.

    Parameters
    ----------
    fit
        A fit.

    See Also
    --------
    stepstress_nb.compare, stepstress_nb.goodness_of_fit : The same checks in code.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> fit = ss.fit(ss.load_dataset("solar_lighting"), "exponential")
    >>> ss.widgets.ChecksPanel(fit).wait().result.pvalue > 0.05
    True
    """

    def __init__(self, fit: Fit, *, _entered: Values | None = None) -> None:
        self._fit = require_fit(fit)
        self._tests: dict[tuple[int, int], HypothesisTest] = {}
        controls = {"place": dropdown("Probability plot", *places(fit))}
        super().__init__(controls, Canvas(2, height=340), None, 0.95, _entered)

    def _top(self) -> list[w.Widget]:
        controls = self.controls
        rare = [controls[name] for name in ("method", "resamples", "seed")]
        return [
            controls["place"],
            controls["level"],
            Fold("More options", [*rare, self._about_method]),
        ]

    def _compute(self, values: Values) -> Fit:
        return self._fit

    def _stages(self, quick: Fit, values: Values) -> dict[str, Stage]:
        return {
            "families": lambda **_: rank_families(quick),
            "relation": lambda **_: relation_test(quick),
            "paper": picture(prepare_probability, quick, confidence_of(values), **where_of(values)),
            "test": partial(self._test, values["resamples"], values["seed"]),
        }

    def _test(self, resamples: int, seed: int, **watch: Any) -> HypothesisTest:
        if (resamples, seed) not in self._tests:
            found = goodness_of_fit(self._fit, resamples=resamples, rng=seed, **watch)
            self._tests[resamples, seed] = found
        return self._tests[resamples, seed]

    def _outcome(self, quick: Fit) -> HypothesisTest | None:
        return self._found.get("test")

    def _draw(self, result: object, *axes: Axes) -> None:
        self._draw_found("paper", axes[0])
        residuals(self._fit, ax=axes[1])
        marks.title(axes[1], "Residuals")

    def _describe(self, result: object) -> Iterator[Parts | Shown]:
        yield "", None, ["If the model is right, the points follow the line in both plots."]
        if "families" in self._found:
            yield table_parts(self._found["families"])
        for name, subject in (("test", "this model"), ("relation", "this relation")):
            if test := self._found.get(name):
                title, table, notes = parts_of(test)
                verdict = "speak" if test.pvalue <= 0.05 else "do not speak"
                yield (
                    title,
                    table,
                    [f"At the 5% level the data {verdict} against {subject}.", *notes],
                )
