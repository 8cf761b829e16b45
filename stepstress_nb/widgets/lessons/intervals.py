"""Panels for one sample's intervals: Wald's, the bootstrap, and every method side by side."""

from collections.abc import Iterator, Sequence
from threading import Event
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from ...data.display import Parts, with_unit
from ...data.sizes import MAX_RESAMPLES
from ...inference import notes
from ...inference.fit import Samples, fit
from ...inference.fit_result import Fit
from ...inference.intervals.methods import COMPARED, METHODS
from ...inference.intervals.side_by_side import IntervalSet, by_method, every_interval, intervals_by
from ...inference.life import extrapolation_note
from ...inference.results import Interval, Table, table_parts
from ...models.about import by_label, title_of, wording
from ...models.binding import Quantities, QuantityLike
from ...plots.analysis.intervals import bootstrap, intervals, likelihood_profile
from ..base import Canvas, JobPanel, Panel, Slider, Values, dropdown, level, seed
from . import choices


def _table(result: Fit, quantity: QuantityLike, found: dict[str, Interval], *more: str) -> Parts:
    """One quantity's intervals by method, with all that must be said about them."""
    target, methods = wording(result, quantity), [METHODS[name] for name in found]
    limits = [(each.low, each.high, each.high - each.low) for each in found.values()]
    frame = choices.aligned(pd.DataFrame(limits, list(found), ["low", "high", "width"])).assign(
        how=[each.description for each in methods],
        note=[found[each.name].note.removeprefix(each.caution).strip() for each in methods],
    )
    redrawn = max(each.redrawn for each in found.values())
    said = [
        *dict.fromkeys(each.caution for each in methods),
        *more,
        f"{redrawn:,} resample(s) had no estimate and were redrawn." * bool(redrawn),
        extrapolation_note(result, quantity),
        *result.notes,
    ]
    estimate = with_unit(result.estimate(quantity), target.unit)
    title = f"{title_of(result, 'fit')}: {target.label} is estimated as {estimate}"
    return table_parts(Table.of(frame, title, filter(None, said)))


class WaldPanel(Panel):
    """See the Wald interval as a cut through a parabola that stands in for the log-likelihood.

    The Wald limits are the estimate, give or take z standard errors. They lie where the parabola is
    z**2 / 2 below its top, and the profile limits where the log-likelihood itself is.

    Parameters
    ----------
    sample, family, relation
        As in `fit`. By default the example of Arefi and Razmkhah.
    quantities
        What can be chosen. By default the parameters.

    Attributes
    ----------
    result
        The intervals, under "wald", "wald-expected" and "profile".
    controls
        ``quantity``, ``percent``.

    See Also
    --------
    IntervalsPanel : Every method on one plot.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.WaldPanel()
    >>> panel.result["wald"].level
    0.95
    """

    def __init__(
        self,
        sample: Samples | None = None,
        family: str = "geometric",
        *,
        relation: str | None = None,
        quantities: Quantities | None = None,
    ) -> None:
        self._fit = fit(choices.samples_or_example(sample), family, relation=relation)
        self._quantities = by_label(self._fit, quantities)
        controls = {
            "quantity": dropdown("Quantity", self._quantities),
            "percent": Slider("Level [%]", 95, 10, 99, whole=True),
        }
        super().__init__(controls, Canvas(height=320))

    def _compute(self, values: Values) -> dict[str, Interval]:
        names = ["wald", "wald-expected", "profile"]
        return intervals_by(self._fit, values["quantity"], names, values["percent"] / 100)

    def _draw(self, result: dict[str, Interval], ax: Axes) -> None:
        quantity = self.controls["quantity"].value
        likelihood_profile(self._fit, quantity, level=result["wald"].level, ax=ax)

    def _describe(self, result: dict[str, Interval]) -> Iterator[Parts]:
        yield _table(self._fit, self.controls["quantity"].value, result)


class _SamplePanel(JobPanel):
    """Works out every method and level at once, so that choosing among them takes no time."""

    _methods: Sequence[str]
    _height: int

    def __init__(
        self,
        sample: Samples | None = None,
        family: str = "geometric",
        *,
        relation: str | None = None,
        quantities: Quantities | None = None,
        resamples: int = 1000,
    ) -> None:
        self._fit = fit(choices.samples_or_example(sample), family, relation=relation)
        self._quantities = by_label(self._fit, quantities)
        views = {"quantity": dropdown("Quantity", list(self._quantities)), "level": level()}
        self._levels = [value for _, value in views["level"].options]
        views |= self._more_views()
        sizes = choices.count(
            "Resamples", (200, 1000, 5000, 20_000), resamples, least=200, most=MAX_RESAMPLES
        )
        controls = views | {"resamples": sizes, "seed": seed()}
        super().__init__(controls, Canvas(height=self._height), auto=True, views=list(views))

    def _more_views(self) -> dict[str, Any]:
        return {}

    def _work(self, values: Values, progress: Any, cancel: Event) -> IntervalSet:
        wanted = self._quantities.values(), self._methods, self._levels
        drawn = {"resamples": values["resamples"], "rng": values["seed"]}
        return every_interval(self._fit, *wanted, **drawn, progress=progress, cancel=cancel)

    def _chosen(self, result: IntervalSet) -> dict[str, Interval]:
        return by_method(result, self.controls["quantity"].value, self.controls["level"].value)

    def _estimate(self) -> float:
        return self._fit.estimate(self._quantities[self.controls["quantity"].value])

    def _table(self, found: dict[str, Interval], *more: str) -> Parts:
        return _table(self._fit, self._quantities[self.controls["quantity"].value], found, *more)


class IntervalsPanel(_SamplePanel):
    """Compare the intervals of every method that applies to a sample, on one plot.

    The work runs in the background; `wait` returns the panel once it is done.

    Parameters
    ----------
    sample, family, relation
        As in `fit`. By default the example of Arefi and Razmkhah.
    quantities
        What can be chosen. By default the parameters.
    resamples
        How many to start with; at least 200.

    Attributes
    ----------
    result
        ``result.intervals`` has a row for each quantity, method and level, ``result.resamples``
        holds the bootstrap estimates, and ``result.fit`` is the fit.
    controls
        ``quantity``, ``level``, ``resamples``, ``seed``, ``run``, ``cancel``.

    See Also
    --------
    StudyPanel : How often each method holds the truth.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.IntervalsPanel(resamples=200).wait()
    >>> "exact" in set(panel.result.intervals["method"])
    True
    """

    _methods, _height = COMPARED, 360

    def _draw(self, result: IntervalSet, ax: Axes) -> None:
        intervals(self._chosen(result), estimate=self._estimate(), ax=ax)

    def _describe(self, result: IntervalSet) -> Iterator[Parts]:
        yield self._table(self._chosen(result), notes.SELDOM_ESTIMATED * result.resamples.empty)


class BootstrapPanel(_SamplePanel):
    """See the histogram of a parametric bootstrap, and the interval that each rule makes of it.

    The test is simulated many times from its own fit, and each resample is fitted again. The work
    runs in the background; `wait` returns the panel once it is done.

    Parameters
    ----------
    sample, family, relation
        As in `fit`. By default the example of Arefi and Razmkhah.
    quantities
        What can be chosen. By default the parameters.
    resamples
        How many to start with; at least 200.

    Attributes
    ----------
    result
        ``result.intervals`` has a row for each quantity, method and level, ``result.resamples``
        holds the bootstrap estimates, and ``result.fit`` is the fit.
    controls
        ``quantity``, ``level``, ``method``, ``resamples``, ``seed``, ``run``, ``cancel``.

    See Also
    --------
    IntervalsPanel : Every method on one plot.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.BootstrapPanel(resamples=200).wait()
    >>> len(panel.result.resamples)
    200
    """

    _methods, _height = [name for name, each in METHODS.items() if each.bootstraps], 330

    def _more_views(self) -> dict[str, Any]:
        return {"method": choices.method(self._methods)}

    def _draw(self, result: IntervalSet, ax: Axes) -> None:
        found = self._chosen(result)[self.controls["method"].value]
        bootstrap(
            result.resamples[found.quantity], interval=found, estimate=self._estimate(), ax=ax
        )

    def _describe(self, result: IntervalSet) -> Iterator[Parts]:
        name = self.controls["method"].value
        yield self._table({name: self._chosen(result)[name]})
