"""One group of units: where its data come from, what was typed about it, and its sample."""

import io
from typing import Any, NamedTuple

from ...data.datasets import DATASETS
from ...data.errors import DataError
from ...data.files import reading
from ...data.files.options import Options
from ...data.files.previews import Preview, preview
from ...data.plan import Plan
from ...data.sample import Sample
from ..base import Values
from .plan_form import FIELDS, Unanswered, plan_of, texts_of
from .reading_form import NO_ANSWERS, options_of

GIVEN, UPLOAD, PASTE, PATH = "given", "upload", "paste", "path"
_PREVIEW_ROWS = 5


class Reading(NamedTuple):
    """A sample, and enough of how it came about to write the code that makes it again."""

    sample: Sample
    #: The name of a data set, or one of GIVEN, UPLOAD, PASTE and PATH.
    choice: str
    #: The file's name, its path or the pasted text.
    source: str
    options: dict[str, Any]
    #: The plan that the source holds, if any, and the one that was typed.
    own_plan: Plan | None
    plan: Plan


class Group:
    """`values` holds the form, by the names of its controls, and `outcome` what came of it."""

    def __init__(self, choice: str, given: Sample | None = None) -> None:
        self.given = given
        self.upload: tuple[str, bytes] | None = None
        self.values: dict[str, Any] = {"data": choice, PASTE: "", PATH: ""}
        self.values |= NO_ANSWERS | texts_of(None)
        self.preview: Preview | None = None
        self.outcome: Reading | Exception = Unanswered()
        self.identity: object = None
        self._answers: dict[object, dict[str, Any]] = {}
        self._own_plan: Plan | None = None
        self._typed_plan = texts_of(None)
        self.update(self.values)

    def choices(self) -> tuple[tuple[str, str], ...]:
        """The options of the dropdown of data."""
        own = [(f"Your sample: {self.given.name or 'as given'}", GIVEN)] if self.given else []
        return (
            *own,
            *((f"Example: {name.replace('_', ' ')}", name) for name in DATASETS),
            *([(f"Uploaded: {self.upload[0]}", UPLOAD)] if self.upload else []),
            ("Paste a table…", PASTE),
            ("Open a file by its path…", PATH),
        )

    def update(self, values: Values) -> None:
        """Take the form as it stands, and read the data again."""
        self.values = {name: values[name] for name in self.values}
        self._follow_source()
        self.preview = None
        try:
            self.outcome = self._read()
        except Exception as error:
            self.outcome = error

    def source(self) -> Any:
        """What `read_sample` is given, or None if there is nothing to read."""
        choice = self.values["data"]
        if choice == UPLOAD and self.upload:
            file = io.BytesIO(self.upload[1])
            file.name = self.upload[0]
            return file
        if choice not in (PASTE, PATH) or not self.values[choice].strip():
            return None
        # A line end tells text from a path. Some file managers copy a path with its quotes.
        return self.values[PASTE] + "\n" if choice == PASTE else self.values[PATH].strip("\"' \t")

    def _follow_source(self) -> None:
        """Answers belong to one file: another file's 1 may mean the opposite."""
        choice = self.values["data"]
        names = {UPLOAD: self.upload and self.upload[0], PATH: self.values[PATH]}
        identity = choice, names.get(choice)
        if identity != self.identity:
            answers = {name: self.values[name] for name in NO_ANSWERS}
            self._answers[self.identity] = answers
            self.values |= self._answers.get(identity, NO_ANSWERS)
            self.identity = identity

    def _follow_plan(self, own: Plan | None) -> None:
        """Show a source's own plan. For a source with none, bring back what the user typed."""
        if own == self._own_plan:
            return
        before = texts_of(self._own_plan)
        edits = {name: self.values[name] for name in FIELDS if self.values[name] != before[name]}
        if self._own_plan is None:
            self._typed_plan = before | edits
        self.values |= texts_of(own) if own else self._typed_plan | edits
        self._own_plan = own

    def _read(self) -> Reading:
        choice, source = self.values["data"], self.source()
        ready = self.given if choice == GIVEN else DATASETS.get(choice)
        if source is not None:
            looks = {k: self.values[k].strip() or None for k in ("decimal", "encoding")}
            sheet = self.values["sheet"] or None
            self.preview = preview(source, sheet=sheet, rows=_PREVIEW_ROWS, **looks)
        held = self.preview.plans if self.preview and self.preview.saved else []
        own = ready.plan if ready else next(iter(held), None)
        self._follow_plan(own)
        if not (ready or self.preview):
            raise Unanswered(
                "Paste your table into the box, or upload its file."
                if choice == PASTE
                else "Type the path of a CSV or text file or a workbook, and press Enter."
            )
        if self.preview and self.preview.problem and not self.preview.columns:
            raise DataError(self.preview.problem)

        untouched = own and all(self.values[k] == text for k, text in texts_of(own).items())
        plan = own if own and untouched else plan_of(self.values)
        options = {} if ready else options_of(self.values)
        # Its warnings go with the sample, and not to the kernel's output.
        reader = reading.Reading(Options(**options), several=False)
        sample = ready or reader.run(source, None if own else plan)[0]
        if own and plan != own:
            sample = sample._with(plan=plan)
        name = self.upload[0] if choice == UPLOAD and self.upload else source or ""
        return Reading(sample, choice, name, options, own, plan)
