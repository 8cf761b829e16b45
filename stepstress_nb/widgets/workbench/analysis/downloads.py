"""The files that can be downloaded. Each is made only when it is asked for."""

import io
import re
from collections.abc import Callable
from functools import partial
from threading import Event
from typing import Any

import pandas as pd
from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont

from ....data.files.samples import write_samples
from ....data.files.saved import protect
from ....data.plain import plain
from ....inference import findings
from ....inference.diagnostics.refits import rank_families
from ....report.cover import Cover
from ....report.page import Report
from ....report.writer import build_report
from . import archive, sheets, trial, trial_documents
from .case import Case
from .examples import mark_in
from .script import script
from .sheets import Question, question_of
from .state import Unanswered

#: The fields of the report's head, with their labels.
COVER = {
    "title": "Title",
    "product": "Product",
    "test_number": "Test number",
    "author": "Author",
    "date": "Date",
}
# A spreadsheet may start a cell after any of these separators.
_FORMULA = re.compile(r"""(^|[,;\t\r\n])[\s"']*[=+@-]""")
_EXAMPLE = "Example data"

File = tuple[str, bytes]


def _fields(case: Case) -> dict[str, Any]:
    return {name: case.settings[name] for name in COVER if case.settings[name]}


def _fields_of_results(case: Case) -> dict[str, Any]:
    """The user's title and product must not vouch for an example's numbers."""
    fields = _fields(case)
    if mark_in(case.reads):
        fields["title"] = f"{_EXAMPLE}: {fields.get('title', 'not a test of your product')}"
        fields.pop("product", None)
        fields.pop("test_number", None)
    return fields


def _named(name: str, ending: str) -> str:
    stem = re.sub(r"[^\w-]+", "-", name)[:60].strip("-")
    return f"{stem}-{ending}" if stem else ending


def _html(case: Case, report: Report, fields: dict[str, Any]) -> bytes:
    return report.html(Cover(**fields, logo=case.analysis.logo)).encode()


def _report(case: Case) -> Report:
    plans, cautions = [], case.cautions
    if case.settings["with_plan"]:
        planning = trial.Trial(case)
        plans, cautions = [planning.planned.result], [*cautions, *planning.borrowed]
    return case.work.later(_built, question_of(case), tuple(plans), tuple(cautions))


def _built(question: Question, plans: Any, cautions: Any, cancel: Event) -> Report:
    subject, confidence = question.subject, question.watched(cancel)
    if isinstance(subject, tuple):
        report = build_report(question.samples, confidence, include=[*subject, *plans])
    else:
        where = dict(question.where) if question.chosen else {}
        options = {"quantities": question.quantities, "include": plans, **where}
        report = build_report(subject, confidence, **options)
    report.warn(*cautions)
    return report


def _estimates(question: Question, mark: str, cancel: Event) -> bytes:
    subject, found = question.subject, sheets.found_for(question, cancel)
    notes: tuple[str, ...] = ()
    if not isinstance(subject, tuple):
        both, notes = question.watched(cancel)._replace(side="both"), subject.notes
        found += findings.answers(subject, list(subject.model.params), both)
    rows = [
        {"quantity": each.limits.quantity, "estimate": each.estimate}
        | {k: getattr(each.limits, k) for k in ("low", "high", "level", "side", "method", "unit")}
        | {"note": plain(" ".join([mark, each.limits.note, *notes]).strip())}
        for answer in found
        for each in filter(None, [answer, answer.in_fit()])
    ]
    return as_csv(pd.DataFrame(rows).set_index("quantity"))


def as_csv(table: pd.DataFrame) -> bytes:
    """Text that a spreadsheet would run as a formula goes in brackets, as in a saved sample."""

    def cell(value: Any) -> Any:
        return protect(value) if isinstance(value, str) and _FORMULA.search(value) else value

    text = pd.DataFrame(table).reset_index().map(cell).to_csv(index=False, lineterminator="\n")
    # Without the byte-order mark, Excel misreads every unit that is not ASCII.
    return text.encode("utf-8-sig", errors="replace")


def _families(case: Case) -> bytes:
    table = pd.DataFrame(rank_families(case.fit))
    if mark := mark_in(case.reads):
        table["example"] = mark
    return as_csv(table)


def _figures(case: Case) -> bytes:
    figures = _report(case).figures
    if mark_in(case.reads):
        figures = {f"example_{name}": _stamped(png) for name, png in figures.items()}
    return archive.zipped({f"{name}.png": png for name, png in figures.items()})


def _stamped(png: bytes) -> bytes:
    """A picture that is pasted into a slide leaves its file's name behind."""
    with Image.open(io.BytesIO(png)) as picture:
        line = picture.width // 20
        stamped = Image.new("RGB", (picture.width, picture.height + line), "white")
        stamped.paste(picture, (0, line))
    font = ImageFont.truetype(findfont("DejaVu Sans"), line * 3 // 5)
    ImageDraw.Draw(stamped).text((stamped.width / 2, line / 2), _EXAMPLE, "#d55e00", font, "mm")
    stamped.save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def _script(case: Case) -> bytes:
    code = script(case, question_of(case), _fields_of_results(case))
    if mark := mark_in(case.reads):
        code = f"print({mark!r})\n\n{code}"
    return code.encode()


def _of_plan(write: Callable[[trial.Planned, list[str]], Report], case: Case) -> bytes:
    planning = trial.Trial(case)
    try:
        return _html(case, write(planning.planned, planning.warnings), _fields(case))
    except Unanswered as error:
        raise Unanswered(f"The page “Plan a test” is not complete. {error}") from None


Makers = dict[str, tuple[str, Callable[[Case], bytes]]]
#: Files of what the user entered, and of the plan that follows from it.
_OWN: Makers = {
    "analysis": (f"analysis{archive.SUFFIX}", lambda case: archive.save(case.to_save)),
    "sheet": ("test-sheet.html", partial(_of_plan, trial_documents.test_sheet)),
    "plan": ("test-plan.html", partial(_of_plan, trial_documents.plan_report)),
}
#: Files that come from the data, which may be an example's.
_OF_DATA: Makers = {
    "results": ("report.html", lambda case: _html(case, _report(case), _fields_of_results(case))),
    "estimates": (
        "estimates.csv",
        lambda case: case.work.later(_estimates, question_of(case), mark_in(case.reads)),
    ),
    "families": ("families.csv", _families),
    "figures": ("figures.zip", _figures),
    "data": ("data.csv", lambda case: (write_samples(case.all_causes) or "").encode()),
    "code": ("analysis.py", _script),
}


def make(name: str, case: Case) -> File:
    """It raises `Waiting` while what the file needs is being worked out."""
    if name == "report":
        name = "plan" if trial.only_planned(case) else "results"
    ending, maker = (_OWN | _OF_DATA)[name]
    # After the test number or the product, so that several do not get mixed up.
    stem = case.settings["test_number"] or case.settings["product"]
    if name in _OF_DATA and mark_in(case.reads):
        stem = "example"
    return _named(stem, ending), maker(case)
