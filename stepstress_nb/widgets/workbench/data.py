"""The Data tab: a source, a plan and the reader's questions, for each group of units."""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

import ipywidgets as w
from matplotlib.axes import Axes

from ...data.display import Parts
from ...data.errors import WARNING, DataError
from ...data.sample import Sample
from ...plots.analysis.record import stress_profile
from ..base import Canvas, Values, button, dropdown
from ..base.controls import CELL
from ..base.entries import Entry, Fold, Hint, reveal
from ..base.panel import Panel
from .form_parts import ASKED, UPLOADS, asked_for, heading, take_upload, text_area, upload_button
from .group import GIVEN, PASTE, PATH, UPLOAD, Group, Reading
from .plan_form import PlanForm, Unanswered
from .reading_form import ReadingForm

ALL_CAUSES = ""
_MOST_CAUSES = 200


class DataPanel(Panel):
    """One form serves all groups, one at a time. ``result`` is the tuple of their samples.

    The controls in `header` are for the Workbench to show above its tabs. `changed` is called
    after every update.
    """

    def __init__(self, samples: Sequence[Sample], changed: Callable[[], None]) -> None:
        self.groups = [Group(GIVEN, each) for each in samples] or [Group("solar_lighting")]
        self.group, self.awake = self.groups[0], False
        self._plan, self._reading = PlanForm(), ReadingForm()
        self._listener: Callable[[], None] = lambda: None
        self._causes: tuple[object, dict[str, Any]] = None, {}
        self.proceed = button("Go to the fit", primary=True)
        controls = {
            "data": dropdown("Data", self.group.choices()),
            "upload": upload_button("Upload your file"),
            "group": dropdown("Group", [0]),
            PASTE: text_area("Hours, Status\n120, failed\n400, suspended", rows=5),
            PATH: Entry("Path", "on the computer that runs Python"),
            "reread": button("Read again"),
            **self._plan.fields,
            **self._plan.table_controls,
            **self._reading.fields,
            "only_cause": dropdown("Cause of failure", [ALL_CAUSES]),
            "add_group": button("Add a group"),
            "remove_group": button("Remove this group"),
        }
        limit = Hint(UPLOADS)
        limit.layout.width = "auto"
        beside = w.HBox([controls["upload"], limit], layout={**CELL, "align_items": "center"})
        self.header = [controls["data"], beside]
        self._hint = Hint()
        self._show_group(controls)
        super().__init__(controls, Canvas(height=250), footer=[self.proceed])
        self._listener = changed

    @property
    def readings(self) -> list[Reading]:
        return [each.outcome for each in self.groups if isinstance(each.outcome, Reading)]

    @property
    def cause(self) -> Any:
        """The one cause of failure that is analysed, or None."""
        return self._causes[1].get(self.controls["only_cause"].value)

    def wake(self, awake: bool) -> None:
        self.awake = awake
        if awake:
            self._update()

    def _top(self) -> list[w.Widget]:
        controls = self.controls
        about = Hint(
            "Groups are fitted together, each on its own plan. Choose each group's data at the "
            "top. A single cause counts the units lost to other causes as withdrawn."
        )
        more = [controls[name] for name in ("only_cause", "add_group", "remove_group")]
        self._more = Fold("Several groups, or one cause of failure", [about, *more])
        return [
            *(controls[name] for name in ("group", PASTE, PATH, "reread")),
            self._hint,
            self._reading.rows,
            heading("How the test was run"),
            *self._plan.usual(),
            controls["n"],
            self._reading.fold,
            *self._plan.folds(),
            self._more,
        ]

    def _changed(self, name: str) -> None:
        controls, group = self.controls, self.group
        if name == "group":
            self.group = self.groups[controls["group"].value]
        elif name == "add_group":
            self.group = Group(PASTE)
            shared = {key: group.values[key] for key in ("time_unit", "stress_unit", "use_stress")}
            self.group.update(self.group.values | shared)
            self.groups.append(self.group)
        elif name == "remove_group" and len(self.groups) > 1:
            self.groups.remove(group)
            self.group = self.groups[-1]
        elif name != "only_cause":
            if name in self._plan.table_controls:
                self._plan.fill_from_table(name, group.source())
            values = {key: controls[key].value for key in group.values}
            if name == "upload" and (upload := take_upload(controls["upload"])):
                group.upload, values["data"] = upload, UPLOAD
            group.update(values)
        self._show_group(controls)

    def _show_group(self, controls: Values) -> None:
        group, several = self.group, len(self.groups) > 1
        number, choice = self.groups.index(group), group.values["data"]
        _offer(controls["data"], group.choices(), choice)
        controls["data"].description = f"Data of group {number + 1}" if several else "Data"
        numbers = tuple((f"{j + 1} of {len(self.groups)}", j) for j in range(len(self.groups)))
        _offer(controls["group"], numbers, number)
        for name in (PASTE, PATH):
            controls[name].value = group.values[name]
        shown = {PASTE: choice == PASTE, PATH: choice == PATH, "reread": choice == PATH}
        for name, seen in (shown | {"group": several, "remove_group": several}).items():
            reveal(controls[name], seen)
        self._hint.say(
            ""
            if group.preview
            else "Your own table may have a time and a status for each unit, or counts, or the "
            "failure times alone. To open a file that is too large to upload, give its path."
        )
        self._plan.show(group.values, workbook=bool(group.preview and group.preview.sheets[1:]))
        self._reading.show(group.values, group.preview)
        self._offer_causes(controls["only_cause"])

    def _offer_causes(self, control: w.Dropdown) -> None:
        """The choice of a cause lasts through an error, but not into other data."""
        sources = self.groups[0].identity
        chosen = control.value if sources == self._causes[0] else ALL_CAUSES
        found = {each for reading in self.readings for each in reading.sample.causes or ()} - {None}
        causes = {str(each): each for each in sorted(found, key=str)[:_MOST_CAUSES]}
        if chosen != ALL_CAUSES:
            causes.setdefault(chosen, self._causes[1][chosen])
        self._causes = sources, causes
        _offer(control, (("all causes", ALL_CAUSES), *((name, name) for name in causes)), chosen)
        reveal(control, bool(causes))

    def _update(self, moved: Collection[str] = ()) -> None:
        super()._update(moved)
        reveal(self.proceed, self.result is not None)
        self._listener()

    def _compute(self, values: Values) -> tuple[Sample, ...]:
        questions = {**self._reading.fields, **self._plan.fields}
        asked_for("", questions)
        samples = []
        for group in self.groups:
            try:
                if isinstance(group.outcome, Exception):
                    raise group.outcome
                sample = group.outcome.sample
                samples.append(sample if self.cause is None else sample.for_cause(self.cause))
            except DataError as error:
                raise type(error)(self._explain(group, str(error), questions)) from None
        return tuple(samples)

    def _explain(self, group: Group, message: str, questions: Values) -> str:
        if group is self.group:
            # The reader's options do not apply to a sample that is already made.
            message = asked_for(message, questions if group.preview else self._plan.fields)
            for fold in (self._reading.fold, *self._plan.folds()):
                if any(ASKED in each._dom_classes for each in fold.children[0].children):
                    fold.unfold()
        several = len(self.groups) > 1
        return f"Group {self.groups.index(group) + 1}: {message}" if several else message

    def _clear(self, message: str, error: Exception | None = None) -> None:
        super()._clear(message, None if isinstance(error, Unanswered) else error)
        if error:  # It may have cut the update short, and no fit must outlive its data.
            self._listener()

    def _present(self, result: tuple[Sample, ...]) -> None:
        if self.awake:
            super()._present(result)
        else:
            self._clear("")
            self.result = result

    def _draw(self, result: tuple[Sample, ...], *axes: Axes) -> None:
        stress_profile(result, ax=axes[0])

    def _describe(self, result: tuple[Sample, ...]) -> Iterator[Parts]:
        number = self.groups.index(self.group)
        title, table, notes = result[number]._parts()
        twins = [j for j, each in enumerate(result) if j != number and each == result[number]]
        twice = [f"Group {j + 1} holds the same data, which would count twice." for j in twins[:1]]
        if doubts := result[number]._warnings:
            yield "Warnings about how the file was read", None, doubts
        yield title, table, [*twice, *(note for note in notes if not note.startswith(WARNING))]


def _offer(control: w.Dropdown, options: tuple[Any, ...], value: Any) -> None:
    if options != tuple(control.options):
        control.options = options
    control.value = value
