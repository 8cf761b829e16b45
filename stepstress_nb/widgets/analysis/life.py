"""A panel that says how long units last at a stress, or on a mission."""

from collections.abc import Iterator
from typing import Any

import ipywidgets as w
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...data import checks
from ...data.display import Parts, significant, titled
from ...data.errors import DataError
from ...data.plan import Plan
from ...inference.fit_result import Fit, require_fit
from ...inference.life import Where, level_name, tested_levels, use_level, usual_quantities
from ...inference.results import Interval, table_parts
from ...models.binding import bind
from ...models.quantities import Quantity, life_quantile, reliability
from ...plots.analysis.life import prepare_life_stress, prepare_reliability
from ..base import Canvas, Slider, Values, dropdown
from ..base.entries import Entry, Fold, Hint, read_number, read_numbers, typed
from ..base.staged import Stage
from .fit import out_of_reach
from .settings import AnalysisPanel, by_method, confidence_of, limits, picture

_SIDES = {"two-sided": "both", "lower bound": "lower", "upper bound": "upper"}
_MISSION = ("mission_stresses", "mission_changes", "mission_end")


class LifePanel(AnalysisPanel):
    """Mean life, B-lives, reliability and the acceleration factor at a stress, with limits.

    Under a relation the stress is any number, and otherwise that of a step. A mission adds the
    reliability at the end of a new profile of stresses. The panel's ``result`` is the table, as
    from `Fit.summary`, or None while that is being worked out.

    Parameters
    ----------
    fit
        A fit.
    method, level, side
        Where those controls start, as in `Fit.interval`.
    """

    def __init__(
        self,
        fit: Fit,
        *,
        method: str | None = None,
        level: float = 0.95,
        side: str = "both",
        _entered: Values | None = None,
    ) -> None:
        self._fit = require_fit(fit)
        structure, start = fit._structure, first_question(fit)
        controls: dict[str, Any] = {}
        if structure.relation:
            controls["stress"] = _stress_slider(fit, start["stress"])
        else:
            controls["place"] = dropdown("Life", *places(fit))
        time, whole = start["time"], structure.family.discrete
        median = fit.estimate(life_quantile(0.5, **where_of(start)))
        reach = significant(np.clip(3 * median, 3 * time, 1e6 * time), 1)
        controls |= {
            "side": dropdown("Limits", _SIDES, checks.choice(side, "side", _SIDES.values())),
            "percent": Slider("B-life [% failed]", 10, 1e-4, 99.9, log=True, span=(0.1, 90)),
            "time": Slider(
                titled("Reliability at", structure.time_unit),
                time,
                1 if whole else None,
                log=True,
                whole=whole,
                span=(significant(time / 100, 1), reach),
            ),
            "mission_stresses": Entry("Stresses", f"such as {typed(structure.stresses or '')}"),
            "mission_changes": Entry("Stress changes at", "times from the start of the mission"),
            "mission_end": Entry("Mission ends at", "time from the start of the mission"),
        }
        if not structure.stresses:
            controls["mission_stresses"].placeholder = "those of the test, in order"
        super().__init__(controls, Canvas(2, height=340), method, level, _entered)

    def _top(self) -> list[w.Widget]:
        controls = self.controls
        names = "stress", "place", "side", "percent", "time", "method", "level"
        about = Hint("The chance that a new unit survives a profile of stresses of your own.")
        mission = Fold("A mission", [about, *(controls[name] for name in _MISSION)])
        if any(controls[name].value for name in _MISSION):
            mission.unfold()
        return [
            *(controls[name] for name in names if name in controls),
            self._about_method,
            mission,
            Fold("More options", [controls["resamples"], controls["seed"]]),
        ]

    def _compute(self, values: Values) -> list[Quantity]:
        wanted = life_quantities(self._fit, values)
        for each in wanted:
            bind(self._fit._structure, each)  # refuses a stress that the fit cannot reach
        return wanted

    def _stages(self, quick: list[Quantity], values: Values) -> dict[str, Stage]:
        fit, where, chosen = self._fit, where_of(values), confidence_of(values)
        curve = picture(prepare_reliability, fit, chosen, **where)
        if mission := quick[-1].plan:
            (method,) = by_method(fit, quick[-1:], chosen.method)
            curve = picture(prepare_reliability, fit, chosen._replace(method=method), plan=mission)
        line = {"stress": where.get("stress"), "fraction": _fraction(values)}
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
        notes = [*out_of_reach(self._fit), *notes]
        if not self._fit._structure.relation and not out_of_reach(self._fit):
            notes.append("To reach a stress that was not tested, fit with a life-stress relation.")
        if mission_of(self._fit, values) is None and any(values[name] for name in _MISSION):
            notes.append("The mission counts once it has its stresses, changes and end.")
        asked = life_quantile(_fraction(values), **where_of(values))
        row = found.loc[bind(self._fit._structure, asked).label]
        if row[["low", "high"]].notna().all():
            said = row["method"], values["level"], values["side"], row.name, row["unit"]
            yield Interval(row["low"], row["high"], *said)._parts()
        yield title, table.drop(columns=["meaning", *unused]), notes


def places(fit: Fit) -> tuple[dict[str, tuple[str, float]], tuple[str, float]]:
    """The options of a dropdown over the stress in use and those tested, and the first choice."""
    structure, options = fit._structure, {}
    tested = structure.stresses or ()

    def item(where: Where) -> tuple[str, Any]:
        """A step goes by its stress, unless it has none or shares it."""
        stress = tested[where["step"] - 1] if "step" in where and tested else where.get("stress")
        alone = stress is not None and (structure.relation or tested.count(stress) == 1)
        return ("stress", stress) if alone else ("step", where["step"])

    first, found = item(use_level(fit)), list(map(item, tested_levels(fit)))
    for each in found if first in found else [first, *found]:
        in_use = each == ("stress", structure.use_stress)
        options[level_name(fit, dict([each])) + " (in use)" * in_use] = each
    return options, first


def where_of(values: Values) -> Where:
    return dict([values["place"]]) if "place" in values else {"stress": values["stress"]}


def first_question(fit: Fit) -> dict[str, Any]:
    """The values at which the controls start: the stress in use, and the length of the test."""
    structure, where = fit._structure, use_level(fit)
    start: dict[str, Any] = {"place": places(fit)[1]}
    if structure.relation and structure.stresses:
        start = {"stress": where.get("stress", structure.stresses[where.get("step", 1) - 1])}
    time = max(each.plan.end_time or significant(each.times[-1], 2) for each in fit.samples)
    return start | {"side": "both", "percent": 10, "time": time} | dict.fromkeys(_MISSION, "")


def life_quantities(fit: Fit, values: Values) -> list[Quantity]:
    """The rows of the table, with that of the mission last."""
    fractions = sorted({0.01, 0.1, 0.5, _fraction(values)})
    wanted = usual_quantities(fit, **where_of(values), fractions=fractions, times=[values["time"]])
    if (mission := mission_of(fit, values)) and mission.end_time:
        wanted.append(reliability(mission.end_time, plan=mission))
    return wanted


def mission_of(fit: Fit, values: Values) -> Plan | None:
    """The plan of the mission, or None until all of it has been typed."""
    structure = fit._structure
    stresses = read_numbers(values["mission_stresses"], "The mission's stresses")
    changes = read_numbers(values["mission_changes"], "The mission's changes")
    end = read_number(values["mission_end"], "The mission's end")
    if end is None or (not stresses if structure.stresses else not changes):
        return None
    if len(stresses) > 1 and not changes:
        return None
    if not structure.stresses and (stresses or len(changes) + 1 != structure.conditions):
        raise DataError(
            "The test's plan has no stresses, so a mission can only go through the same steps. "
            f"Give it {structure.conditions - 1} change time(s) and no stresses."
        )
    try:
        units: Any = {"stress_unit": structure.stress_unit, "time_unit": structure.time_unit}
        return Plan(changes, end, stresses or None, **units)
    except DataError as error:
        raise DataError(f"In the mission: {error}") from None


def _fraction(values: Values) -> float:
    return significant(values["percent"] / 100)


def _stress_slider(fit: Fit, stress: float) -> Slider:
    """From the harshest tested stress to well beyond the mildest."""
    structure = fit._structure
    known = [stress, *(structure.stresses or ())]
    low, high = min(known), max(known)
    reach = (high - low) / 2
    span = max(low - reach, low / 2) if low > 0 else low - reach, high + reach / 2
    ends = significant(span[0], 12), significant(span[1], 12)
    return Slider(titled("Stress", structure.stress_unit), stress, span=ends)
