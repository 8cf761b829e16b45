"""Panels that read a posterior: estimates with credible intervals, and the reliability band."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes

from ...data.datasets import load_dataset
from ...data.display import Parts, significant, titled
from ...data.errors import DataError
from ...inference.bayes.marginals import METHODS
from ...inference.bayes.posterior import posterior
from ...inference.bayes.result import Posterior, require_posterior
from ...inference.results import table_parts
from ...models.about import in_cycles, named_quantities, shared_steps, time_unit, wording
from ...models.quantities import reliability
from ...plots import marks, style
from ...plots.analysis.posterior import last_time, posterior_band
from ...plots.analysis.posterior import posterior as draw_posterior
from ..analysis.bayes import PAPER_PRIOR
from ..base import Canvas, Handle, Panel, Slider, Values, dropdown, level


class CrediblePanel(Panel):
    """Compare a quantity's equal-tailed and highest-density intervals, at any level.

    The first leaves (1 - level) / 2 of the posterior on each side. The second is the shortest
    interval that holds as much.

    Parameters
    ----------
    post
        What `posterior` returns. By default, for the example of Arefi and Razmkhah.

    Attributes
    ----------
    result
        A table with the estimate, its risk and the limits of each kind.
    controls
        ``quantity``, ``level``.

    See Also
    --------
    BayesPanel : Move the prior.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.CrediblePanel()
    >>> panel.result["width"].idxmin()
    'highest-density'
    """

    def __init__(self, post: Posterior | None = None) -> None:
        self._post = _given_or_example(post)
        names = named_quantities(self._post)
        options = {f"{name}: {wording(self._post, name).meaning}": name for name in names}
        controls = {
            "quantity": dropdown("Quantity", options),
            "level": Slider("Level [%]", 95, 1, 99.9, step=1, span=(50, 99)),
        }
        super().__init__(controls, Canvas(2, height=300))

    def _compute(self, values: Values) -> pd.DataFrame:
        post, quantity = self._post, values["quantity"]
        found = [post.interval(quantity, method, self._level) for method in METHODS]
        table = pd.DataFrame([tuple(each) for each in found], METHODS, ["low", "high"])
        table.insert(0, "estimate", post.estimate(quantity))
        table.insert(1, "risk", post.risk(quantity))
        return table.assign(width=table["high"] - table["low"])

    @property
    def _level(self) -> float:
        return float(self.controls["level"].value / 100)

    def _draw(self, result: pd.DataFrame, *axes: Axes) -> None:
        quantity = self.controls["quantity"].value
        for method, ax in zip(METHODS, axes, strict=True):
            draw_posterior(self._post, quantity, method=method, level=self._level, ax=ax)

    def _describe(self, result: pd.DataFrame) -> Iterator[Parts]:
        notes = table_parts(self._post.summary(self.controls["quantity"].value))[2]
        yield "", result, notes


class CredibleBandPanel(Panel):
    """Drag a time along a step's reliability band, and see the posterior at that time.

    The band holds at each time alone, and not at all times together.

    Parameters
    ----------
    post
        What `posterior` returns. By default, for the example of Arefi and Razmkhah.
    time
        Where the slider starts. By default, near the median life in the last step.

    Attributes
    ----------
    result
        The posterior's summary of that reliability.
    controls
        ``time``, ``step``, ``level``.

    See Also
    --------
    CrediblePanel : Intervals for the parameters.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> panel = ss.widgets.CredibleBandPanel(time=10)
    >>> bool((panel.result["low"] < panel.result["high"]).all())
    True
    """

    def __init__(self, post: Posterior | None = None, *, time: float | None = None) -> None:
        self._post = _given_or_example(post)
        if not shared_steps(self._post):
            raise DataError(
                "These groups have different steps. Ask the posterior itself, with "
                "summary(reliability(time, stress=...))."
            )
        steps, whole = range(1, shared_steps(self._post) + 1), in_cycles(self._post)
        self._lasts = [last_time(self._post, step=step) for step in steps]
        time = max(significant(0.3 * self._lasts[-1], 1), whole) if time is None else time
        span = max(significant(min(*self._lasts, time) / 30, 1), whole), max(*self._lasts, time)
        label = titled("Time", time_unit(self._post))
        controls = {
            "time": Slider(label, time, whole or None, log=True, whole=whole, span=span),
            "step": dropdown("At the stress of", {f"Step {j}": j for j in steps}, steps[-1]),
            "level": level(),
        }
        super().__init__(controls, Canvas(2, height=300))

    def _compute(self, values: Values) -> pd.DataFrame:
        asked = reliability(values["time"], step=values["step"])
        return self._post.summary(asked, level=values["level"])

    def _draw(self, result: pd.DataFrame, *axes: Axes) -> None:
        left, right = axes
        time, step, chance = (self.controls[name].value for name in ("time", "step", "level"))
        until = max(self._lasts[step - 1], 1.05 * time)
        posterior_band(self._post, step=step, level=chance, until=until, ax=left)
        limits = result[["low", "high"]].to_numpy()[0]
        left.plot([time, time], limits, "_-", color=style.VERMILION, linewidth=2)
        if limits[1] - limits[0] < 1e-6:
            right.set_axis_off()
            marks.title(right, f"All but certain to be {limits.mean():.4f}")
        else:
            draw_posterior(self._post, reliability(time, step=step), level=chance, ax=right)
            right.set_xlabel("Reliability at the marked time")

    def _handles(self, result: pd.DataFrame) -> Iterator[Handle]:
        yield Handle("Time", self.controls["time"], result[["low", "high"]].to_numpy().mean())

    def _describe(self, result: pd.DataFrame) -> Iterator[Parts]:
        title, table, notes = table_parts(result)
        yield title, table if table is None else table.drop(columns="meaning"), notes


def _given_or_example(post: Posterior | None) -> Posterior:
    if post is None:
        return posterior(load_dataset("geometric_bayes_example"), "geometric", prior=PAPER_PRIOR)
    return require_posterior(post)
