"""Panels on ways to apply a stress, on damage rules, and on two stresses at once."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...data.checks import Floats
from ...data.datasets import load_dataset
from ...data.display import Parts, titled
from ...data.plan import Plan
from ...inference.fit import fit
from ...inference.fit_result import Fit
from ...models.model import Model, require_model
from ...models.quantities import life_quantile
from ...plots.lessons.loadings import compared, day, life_map, stress_lines
from ...studies.loadings import daily_cycle, loadings, mean_stress
from ..base import Canvas, Handle, Panel, Slider, Values, dropdown, model_controls

_RULES = {"Cumulative exposure": "cumulative-exposure", "Tampered rate": "tampered-rate"}
_TEMPERATURES, _VOLTAGES = (120, 190), (100, 400)


class LoadingPanel(Panel):
    """Compare constant, step and ramp tests of one product, between two temperatures.

    The product is made up: Weibull lives of shape 2, with an activation energy of 0.7 eV.

    Attributes
    ----------
    result : dict of str to Model
        The product's life in each of the four tests.

    See Also
    --------
    CyclePanel : The same product on a daily cycle.
    stepstress_nb.Plan : Describes any such test.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> round(ss.widgets.LoadingPanel().result["Step"].cdf(500), 2)
    0.79
    """

    def __init__(self) -> None:
        controls = {
            "low": Slider("Low stress [°C]", 85, 40, 110, step=5),
            "high": Slider("High stress [°C]", 125, 115, 175, step=5),
            "end": Slider("End time [h]", 500, 50, 2000, step=50),
        }
        super().__init__(controls, Canvas(2, height=320))

    def _compute(self, values: Values) -> dict[str, Model]:
        self._loadings = loadings(**values)
        return {name: each.model for name, each in self._loadings.items()}

    def _draw(self, result: dict[str, Model], *axes: Axes) -> None:
        stress_lines(self._loadings, axes[0])
        compared(result, "cdf", axes[1])

    def _describe(self, result: dict[str, Model]) -> Iterator[Parts]:
        end = self.controls["end"].value
        rows = [map("{:.1%}".format, each.cdf([end / 2, end])) for each in result.values()]
        yield "", pd.DataFrame(rows, list(result), ["failed by half way", "failed by the end"]), []


class DamagePanel(Panel):
    """Join the same two lives by cumulative exposure and by a tampered failure rate.

    Under the first a unit keeps the fraction failed, and under the second its age on the clock.

    Parameters
    ----------
    model
        Where the controls start; a continuous family, on plain steps. By default, Weibull lives
        of shape 2 with scales of 1000 and 300 hours, a change at 500 and an end at 800.

    Attributes
    ----------
    result : dict of str to Model
        The life under each rule.

    See Also
    --------
    ExposurePanel : How cumulative exposure joins the steps.
    stepstress_nb.fit : Takes either rule as `damage`.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> [round(each.cdf(600), 2) for each in ss.widgets.DamagePanel().result.values()]
    [0.5, 0.77]
    """

    def __init__(self, model: Model | None = None) -> None:
        if model is None:
            plan = Plan([500], 800, time_unit="h")
            model = Model("weibull", plan, scale1=1000, scale2=300, shape=2)
        self._model = require_model(model)
        super().__init__(model_controls(model), Canvas(2, height=320))

    def _compute(self, values: Values) -> dict[str, Model]:
        family, relation = self._model.family, self._model.relation
        return {
            name: Model(family, values["plan"], relation=relation, damage=rule, **values["params"])
            for name, rule in _RULES.items()
        }

    def _draw(self, result: dict[str, Model], *axes: Axes) -> None:
        for curve, ax in zip(("cdf", "hazard"), axes, strict=True):
            compared(result, curve, ax)

    def _handles(self, result: dict[str, Model]) -> Iterator[Handle]:
        yield from self._inputs["plan"].handles(0, 1)

    def _describe(self, result: dict[str, Model]) -> Iterator[Parts]:
        rows = [each.ppf([0.1, 0.5, 0.9]) for each in result.values()]
        columns = [titled(f"{p}% fail by", self._model.plan.time_unit) for p in (10, 50, 90)]
        yield "", pd.DataFrame(rows, list(result), columns).map("{:.4g}".format), []


class CyclePanel(Panel):
    """See a daily cycle of temperature do more damage than its mean temperature would.

    The product is that of `LoadingPanel`. Its life at 40 °C stays as the activation energy moves.

    Attributes
    ----------
    result : Model
        The product's life on the cycle.

    See Also
    --------
    LoadingPanel : The same product on test.
    stepstress_nb.life_quantile : Takes such a cycle as `plan`.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> round(ss.widgets.CyclePanel().result.ppf(0.1))
    4788
    """

    def __init__(self) -> None:
        controls = {
            "cool": Slider("Cool [°C]", 25, 0, 50, step=5),
            "hot": Slider("Hot [°C]", 70, 50, 110, step=5),
            "hours": Slider("Hours hot", 8, 1, 19, step=1),
            "slope": Slider("Activation [eV]", 0.7, 0.1, 1.2, step=0.05),
        }
        super().__init__(controls, Canvas(2, height=320))

    def _compute(self, values: Values) -> Model:
        self._cycle = daily_cycle(**values)
        return self._cycle.model

    def _draw(self, result: Model, *axes: Axes) -> None:
        day(self._cycle, *axes)

    def _describe(self, result: Model) -> Iterator[Parts]:
        mean = mean_stress(self._cycle)
        lives = {"On the cycle": result, f"At its mean, {mean:.1f} °C": result.at(stress=mean)}
        rows = [f"{each.ppf(0.1):,.0f}" for each in lives.values()]
        yield "", pd.DataFrame(rows, list(lives), ["B10 life [h]"]), []


class TwoStressPanel(Panel):
    """Map the glass capacitors' B10 life over temperature and voltage, and read it at any point.

    The lives are Weibull, with the Arrhenius relation for temperature.

    Attributes
    ----------
    result : Fit
        The fit that the controls choose.

    See Also
    --------
    LifePanel : Life at any stresses, for your own fit.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> round(ss.widgets.TwoStressPanel().result.params["slope_voltage"], 2)
    -1.62
    """

    def __init__(self) -> None:
        controls = {
            "temperature": Slider("Temperature [°C]", 150, *_TEMPERATURES, step=1),
            "voltage": Slider("Voltage [V]", 150, *_VOLTAGES, step=5),
            "relation": dropdown("For voltage", ["power", "log-linear"]),
            "interaction": dropdown("Interaction", {"none": False, "fitted": True}),
        }
        super().__init__(controls, Canvas(height=360), views=["temperature", "voltage"])

    def _compute(self, values: Values) -> Fit:
        result, self._grid = _mapped(values["relation"], values["interaction"])
        return result

    def _use(self) -> tuple[float, float]:
        return self.controls["temperature"].value, self.controls["voltage"].value

    def _draw(self, result: Fit, *axes: Axes) -> None:
        tested = [np.ravel([*dict(each.plan.stresses).values()]) for each in result.samples]
        life_map(self._grid, [(x, y) for x, y in tested], self._use(), axes[0])

    def _handles(self, result: Fit) -> Iterator[Handle]:
        yield Handle("In use", self.controls["temperature"], self.controls["voltage"])

    def _describe(self, result: Fit) -> Iterator[Parts]:
        temperature, voltage = self._use()
        b10 = life_quantile(0.1, stress={"temperature": temperature, "voltage": voltage})
        low, high = result.interval(b10, "profile")
        row = {"B10 life [h]": result.estimate(b10), "95% low": low, "95% high": high}
        table = pd.DataFrame([row], [f"{temperature:g} °C, {voltage:g} V"]).map("{:,.0f}".format)
        table["high / low"] = f"{high / low:,.1f}"
        yield "", table, [f"The log-likelihood is {result.loglik:.2f}."]


@cache
def _mapped(relation: str, interaction: bool) -> tuple[Fit, tuple[Floats, Floats, Floats]]:
    laws = {"temperature": "arrhenius", "voltage": relation}
    samples = load_dataset("glass_capacitors")
    result = fit(samples, "weibull", relation=laws, interaction=interaction or None)
    temperatures, voltages = np.linspace(*_TEMPERATURES, 15), np.geomspace(*_VOLTAGES, 21)
    lives = [
        [
            result.estimate(life_quantile(0.1, stress={"temperature": x, "voltage": y}))
            for x in temperatures
        ]
        for y in voltages
    ]
    return result, (temperatures, voltages, np.array(lives))
