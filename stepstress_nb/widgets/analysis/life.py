"""A panel that says how long units last at a stress, or on a mission."""

from collections.abc import Iterator
from typing import Any

import ipywidgets as w
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...data import checks
from ...data.display import Parts, parts_of, significant, titled
from ...data.errors import DataError
from ...data.plan import Plan, require_plan
from ...data.stresses import by_name
from ...data.wording import capital
from ...inference.fit_result import Fit, require_fit
from ...inference.life import (
    StressAxis,
    Where,
    by_stress,
    out_of_reach,
    place_name,
    places_tested,
    stress_axes,
    stress_from,
    stress_of,
    use_place,
    use_stress,
    usual_quantities,
)
from ...inference.results import Interval, table_parts
from ...models.about import in_cycles, shared_steps, time_unit, wording
from ...models.quantities import Quantity, life_quantile, reliability
from ...plots.analysis.life import prepare_life_stress, prepare_reliability
from ..base import Canvas, Slider, Values, dropdown
from ..base.entries import Entry, Fold, Hint, read_number, read_numbers, typed
from ..base.staged import Stage
from .fit import OUT_OF_REACH
from .settings import AnalysisPanel, confidence_of, limits, picture

_SIDES = {"two-sided": "both", "lower bound": "lower", "upper bound": "upper"}
_AT_TIME = {"reliability": False, "reliability and failure rate": True}


class LifePanel(AnalysisPanel):
    """Mean life, B-lives, reliability and the acceleration factor at a stress, with limits.

    Under a relation the stress is any number, and otherwise that of a step. A mission adds the
    reliability at the end of a new profile of stresses; one that repeats is a duty cycle, and adds
    the life on it. The panel's ``result`` is the table, as from `Fit.summary`, or None while that
    is being worked out. Several stresses have controls ``stress:<name>`` and
    ``mission_stresses:<name>``.

    Parameters
    ----------
    fit
        A fit.
    method, level, side
        Where those controls start, as in `Fit.interval`.
    plan
        A mission or a duty cycle, which may have ramps or be a log. It counts until one is typed.

    See Also
    --------
    FitPanel, ChecksPanel

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> fit = ss.fit(ss.load_dataset("light_bulbs"), "exponential", relation="power")
    >>> day = ss.Plan([8], stresses=[2.2, 2.0], period=24)
    >>> ss.widgets.LifePanel(fit, plan=day, method="wald-log").wait().result.index[-1]
    'reliability at 140 h on the duty cycle'
    """

    def __init__(
        self,
        fit: Fit,
        *,
        method: str | None = None,
        level: float = 0.95,
        side: str = "both",
        plan: Plan | None = None,
        _entered: Values | None = None,
    ) -> None:
        self._fit, self._plan = require_fit(fit), plan and require_plan(plan)
        start, axes = first_question(fit), stress_axes(fit)
        controls: dict[str, Any] = {}
        if fit.model.relation:
            for axis in axes:
                name = _key("stress", axis, axes)
                controls[name] = _stress_slider(axis, start[name])
        else:
            controls["place"] = dropdown("Life", *places(fit))
        if len(axes) > 1:
            controls["stress_name"] = dropdown("Draw against", [axis.name for axis in axes])
        time, whole = start["time"], in_cycles(fit)
        median = fit.estimate(life_quantile(0.5, **where_of(start)))
        reach = significant(np.clip(3 * median, 3 * time, 1e6 * time), 1)
        controls |= {
            "side": dropdown("Limits", _SIDES, checks.choice(side, "side", _SIDES.values())),
            "percent": Slider("B-life [% failed]", 10, 1e-4, 99.9, log=True, span=(0.1, 90)),
            "time": Slider(
                titled("Reliability at", time_unit(fit)),
                time,
                1 if whole else None,
                log=True,
                whole=whole,
                span=(significant(time / 100, 1), reach),
            ),
            "rate": dropdown("At that time", _AT_TIME),
        }
        for axis in axes:
            label = capital(axis.name) if len(axes) > 1 else "Stresses"
            hint = f"such as {typed([significant(axis.least, 4), significant(axis.most, 4)])}"
            controls[_key("mission_stresses", axis, axes)] = Entry(label, hint)
        if not axes:
            controls["mission_stresses"] = Entry("Stresses", "those of the test, in order")
        controls |= {
            "mission_changes": Entry("Stress changes at", "times from the start of the mission"),
            "mission_end": Entry("Mission ends at", "time from the start of the mission"),
            "mission_period": Entry("Repeats every", "for a duty cycle, such as 24"),
        }
        super().__init__(controls, Canvas(2, height=340), method, level, _entered)

    def _top(self) -> list[w.Widget]:
        controls = self.controls
        names = [name for name in controls if name.startswith(("stress", "place"))]
        names += ["side", "percent", "time", "rate", "method", "level"]
        about = Hint("The chance that a new unit survives a profile of stresses of your own.")
        entries = [each for name, each in controls.items() if name.startswith("mission")]
        mission = Fold("A mission", [about, *entries])
        if any(each.value for each in entries):
            mission.unfold()
        return [
            *(controls[name] for name in names),
            self._about_method,
            mission,
            Fold("More options", [controls["resamples"], controls["seed"]]),
        ]

    def _compute(self, values: Values) -> list[Quantity]:
        wanted = life_quantities(self._fit, values, self._plan)
        for each in wanted:
            wording(self._fit, each)  # refuses a stress that the fit cannot reach
        return wanted

    def _stages(self, quick: list[Quantity], values: Values) -> dict[str, Stage]:
        fit, where, chosen = self._fit, where_of(values), confidence_of(values)
        curve = picture(prepare_reliability, fit, chosen, **where)
        if mission := quick[-1].plan:
            curve = picture(prepare_reliability, fit, chosen.serving(fit, quick[-1]), plan=mission)
        line = {"stress": where.get("stress"), "fraction": _fraction(values)}
        line["stress_name"] = values.get("stress_name")
        return {
            "table": limits(fit, quick, chosen),
            "curve": curve,
            "line": picture(prepare_life_stress, fit, chosen, **line),
        }

    def _outcome(self, quick: list[Quantity]) -> pd.DataFrame | None:
        return self._found.get("table")

    def _draw(self, result: object, *axes: Axes) -> None:
        for name, ax in zip(("curve", "line"), axes, strict=True):
            self._draw_found(name, ax)

    def _describe(self, result: object) -> Iterator[Parts]:
        if "table" not in self._found:
            return
        values, found = self._values(), self._found["table"]
        title, table, notes = table_parts(found)
        assert table is not None
        # The names of the rows say what they mean, and the open side of a bound says nothing.
        unused = {"both": [], "lower": ["high"], "upper": ["low"]}[values["side"]]
        if out_of_reach(self._fit):
            notes = [OUT_OF_REACH, *notes]
        elif not self._fit.model.relation:
            notes = [
                *notes,
                "To reach a stress that was not tested, fit with a life-stress relation.",
            ]
        if _mission_begun(values) and mission_of(self._fit, values) is None:
            notes = [*notes, "The mission counts once it has its stresses, changes and end."]
        asked = life_quantile(_fraction(values), **where_of(values))
        row = found.loc[wording(self._fit, asked).label]
        if row[["low", "high"]].notna().all():
            said = row["method"], values["level"], values["side"], row.name, row["unit"]
            yield parts_of(Interval(row["low"], row["high"], *said))
        yield title, table.drop(columns=["meaning", *unused]), notes


def places(fit: Fit) -> tuple[dict[str, tuple[str, Any]], tuple[str, Any]]:
    """The options of a dropdown over the stress in use and those tested, and the first choice."""
    first, *found = (
        next(iter(by_stress(fit, where).items())) for where in (use_place(fit), *places_tested(fit))
    )
    options = {}
    for each in found if first in found else [first, *found]:
        in_use = each == ("stress", use_stress(fit))
        options[place_name(fit, dict([each])) + " (in use)" * in_use] = each
    return options, first


def where_of(values: Values) -> Where:
    if "place" in values:
        return dict([values["place"]])
    if "stress" in values:
        return {"stress": values["stress"]}
    named = {k.removeprefix("stress:"): v for k, v in values.items() if k.startswith("stress:")}
    return {"stress": stress_from(named)}


def first_question(fit: Fit) -> dict[str, Any]:
    """The values at which the controls start: the stress in use, and the length of the test."""
    start: dict[str, Any] = {"place": places(fit)[1]}
    if fit.model.relation:
        axes, stress = stress_axes(fit), by_name(stress_of(fit, use_place(fit)))
        start = {_key("stress", axis, axes): stress[axis.name] for axis in axes}
    time = max(each.plan.end_time or significant(each.times[-1], 2) for each in fit.samples)
    return start | {"side": "both", "percent": 10, "time": time}


def life_quantities(fit: Fit, values: Values, plan: Plan | None = None) -> list[Quantity]:
    """The rows of the table, with those of the mission last."""
    fraction, time = _fraction(values), values["time"]
    asked: Any = {"times": [time], "rate_times": [time] * values.get("rate", False)}
    fractions = sorted({0.01, 0.1, 0.5, fraction})
    wanted = usual_quantities(fit, **where_of(values), fractions=fractions, **asked)
    mission = mission_of(fit, values) if _mission_begun(values) else plan
    if mission and (mission.period or not mission.end_time):
        wanted += usual_quantities(fit, plan=mission, fractions=[fraction], **asked)
    if mission and mission.end_time and reliability(mission.end_time, plan=mission) not in wanted:
        wanted.append(reliability(mission.end_time, plan=mission))
    return wanted


def mission_of(fit: Fit, values: Values) -> Plan | None:
    """The plan of the mission, or None until all of it has been typed."""
    axes = stress_axes(fit)
    names = {axis.name: _key("mission_stresses", axis, axes) for axis in axes}
    stresses = {
        name: read_numbers(values.get(key, ""), f"The mission's {name or 'stresses'}")
        for name, key in (names or {"": "mission_stresses"}).items()
    }
    changes = read_numbers(values.get("mission_changes", ""), "The mission's changes")
    end = read_number(values.get("mission_end", ""), "The mission's end")
    period = read_number(values.get("mission_period", ""), "The mission's period")
    if (end is None and period is None) or not (all(stresses.values()) if axes else changes):
        return None
    if max(map(len, stresses.values())) > 1 and not changes:
        return None
    if not axes and (stresses[""] or len(changes) + 1 != shared_steps(fit)):
        raise DataError(
            "The test's plan has no stresses, so a mission can only go through the same steps. "
            f"Give it {shared_steps(fit) - 1} change time(s) and no stresses."
        )
    # The fit's own units hold, so the mission needs none.
    given = (stresses[""] or None) if "" in stresses else stresses
    try:
        return Plan(changes, end, given, period=period, time_unit=time_unit(fit))
    except DataError as error:
        raise DataError(f"In the mission: {error}") from None


def _mission_begun(values: Values) -> bool:
    return any(value for name, value in values.items() if name.startswith("mission"))


def _key(control: str, axis: StressAxis, axes: list[StressAxis]) -> str:
    return f"{control}:{axis.name}" if len(axes) > 1 else control


def _fraction(values: Values) -> float:
    return significant(values["percent"] / 100)


def _stress_slider(axis: StressAxis, stress: float) -> Slider:
    """From the harshest tested stress to well beyond the mildest."""
    low, high = min(stress, axis.least), max(stress, axis.most)
    reach = (high - low) / 2 or abs(high) / 10 or 1
    span = max(low - reach, low / 2) if low > 0 else low - reach, high + reach / 2
    ends = significant(span[0], 6), significant(span[1], 6)
    return Slider(titled(capital(axis.name or "stress"), axis.unit), stress, span=ends)
