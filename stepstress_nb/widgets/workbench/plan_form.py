"""The boxes in which a plan is typed, and the plan that they describe."""

from collections.abc import Mapping
from typing import Any

import ipywidgets as w

from ...data.errors import DataError
from ...data.files.plans import read_plan
from ...data.plan import Plan
from ..base import Values, button
from ..base.entries import Entry, Fold, Hint, read_number, read_numbers, reveal, typed
from .form_parts import asked_for, take_upload, text_area, upload_button

_NONE = "none"
#: The label and the hint of each argument of Plan.
FIELDS = {
    "change_times": ("Stress changed at", "such as 250, 350; or none"),
    "end_time": ("Test ended at", "such as 400; or none"),
    "stresses": ("Stresses", "one for each step (optional)"),
    "use_stress": ("Stress in use", "optional"),
    "time_unit": ("Time unit", "such as h or cycles (optional)"),
    "stress_unit": ("Stress unit", "such as V, or K, C or F (optional)"),
    "stop_at_failure": ("Stopped at failure", "its number, if the test stopped there"),
    "inspection_times": ("Inspections at", "if failures were found only then"),
}
_RARE = ("stop_at_failure", "inspection_times")
_TABLE_OPTIONS = {
    "stress": ("Stress column", "its header, or none"),
    "duration": ("Duration column", "its header"),
    "end": ("End time column", "its header"),
    "sheet": ("Plan's sheet", "its name"),
    "decimal": ("Plan's decimal mark", ". or ,"),
    "encoding": ("Plan's encoding", "such as shift_jis"),
}


class Unanswered(DataError):
    """Nothing is wrong, but the user has more to fill in."""


def plan_of(values: Values) -> Plan:
    """A blank change or end is a question, since the wrong guess would fit without complaint."""

    def text(name: str) -> str:
        found = values[name].strip()
        return "" if found.lower() == _NONE else found

    def numbers(name: str) -> list[float]:
        return read_numbers(text(name), FIELDS[name][0])

    def number(name: str) -> Any:
        return read_number(text(name), FIELDS[name][0])

    changes, stresses = numbers("change_times"), numbers("stresses")
    if not values["change_times"].strip() and len(stresses) != 1:
        raise Unanswered(
            "When did the stress change? Type the times under “Stress changed at”, or none for a "
            "test at constant stress."
        )
    if not (values["end_time"].strip() or any(map(text, _RARE))):
        raise Unanswered(
            "When did the test end? Type the time under “Test ended at”, or none if it ran until "
            "the last unit failed or was taken off."
        )
    return Plan(
        changes,
        number("end_time"),
        stresses or None,
        stress_unit=text("stress_unit") or None,
        time_unit=text("time_unit") or None,
        use_stress=number("use_stress"),
        stop_at_failure=number("stop_at_failure"),
        inspection_times=numbers("inspection_times") or None,
    )


def texts_of(plan: Plan | None) -> dict[str, str]:
    """What to type for a plan."""
    if plan is None:
        return dict.fromkeys(FIELDS, "")
    texts = {name: typed(getattr(plan, name)) for name in FIELDS}
    return texts | {name: texts[name] or _NONE for name in ("change_times", "end_time")}


class PlanForm:
    """The boxes of a plan, which a table of steps can fill in."""

    def __init__(self) -> None:
        self.fields = {name: Entry(*words) for name, words in FIELDS.items()}
        self._options = {name: Entry(*words) for name, words in _TABLE_OPTIONS.items()}
        self.table_controls: dict[str, Any] = {
            "plan_paste": text_area("Voltage (V), Duration (h)\n2.25, 96\n2.44, 44", rows=3),
            "plan_upload": upload_button("Upload a plan"),
            "plan_from_workbook": button("Take it from the data's workbook"),
            **{f"plan_{name}": entry for name, entry in self._options.items()},
        }
        self._table: bytes | str | None = None
        self._outcome = Hint()
        self._rare = Fold("Inspections, or a stop at a failure", map(self.fields.get, _RARE))
        about = Hint(
            "Paste or upload a row for each step, with its stress and its duration or end."
        )
        self._from_table = Fold(
            "Fill in the plan from a table", [about, *self.table_controls.values(), self._outcome]
        )
        for entry in self._options.values():
            reveal(entry, False)

    def usual(self) -> list[w.Widget]:
        return [entry for name, entry in self.fields.items() if name not in _RARE]

    def folds(self) -> list[Fold]:
        return [self._rare, self._from_table]

    def show(self, values: Values, *, workbook: bool) -> None:
        for name, entry in self.fields.items():
            entry.value = values[name]
        if any(values[name] for name in _RARE):
            self._rare.unfold()
        reveal(self.table_controls["plan_from_workbook"], workbook)

    def fill_from_table(self, changed: str, workbook: Any) -> None:
        """Respond to one of `table_controls`. A table that cannot be read changes no box."""
        if changed == "plan_paste":
            self._table = self.table_controls[changed].value + "\n"
        elif changed == "plan_from_workbook":
            self._table = workbook
        elif upload := take_upload(self.table_controls["plan_upload"]):
            self._table = upload[1]
        self._outcome.say("")
        if not self._table or (isinstance(self._table, str) and self._table.isspace()):
            return
        options: dict[str, Any] = {k: e.value.strip() or None for k, e in self._options.items()}
        if (options["stress"] or "").lower() == _NONE:
            options["stress"] = False
        try:
            plan = read_plan(self._table, **options)
        except DataError as error:
            self._outcome.say("", asked_for(str(error), self._options))
            return
        for name, text in _given(texts_of(plan)).items():
            self.fields[name].value = text
        self._outcome.say(f"The boxes above now hold the table's {plan.steps} step(s).")


def _given(texts: Mapping[str, str]) -> dict[str, str]:
    """A table says nothing of the stress in use, say, but old stresses must not outlive it."""
    return {name: text for name, text in texts.items() if text or name == "stresses"}
