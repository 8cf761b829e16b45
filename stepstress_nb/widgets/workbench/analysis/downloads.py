"""The files that can be downloaded. Each is made only when it is asked for."""

import re
from collections.abc import Callable
from threading import Event
from typing import Any

import pandas as pd

from ....data.files.samples import write_samples
from ....data.files.saved import protect
from ....data.plain import plain
from ....inference import findings
from ....inference.diagnostics.refits import rank_families
from ....report.cover import Cover
from ....report.page import Report
from ....report.writer import build_report
from . import archive, sheets, trial
from .case import Case
from .script import script
from .sheets import Question, question_of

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

File = tuple[str, bytes]


def _fields(case: Case) -> dict[str, Any]:
    return {name: case.settings[name] for name in COVER if case.settings[name]}


def _named(case: Case, ending: str) -> str:
    """After the test number or the product, so that several do not get mixed up."""
    name = case.settings["test_number"] or case.settings["product"]
    stem = re.sub(r"[^\w-]+", "-", name)[:60].strip("-")
    return f"{stem}-{ending}" if stem else ending


def _html(case: Case, report: Report) -> bytes:
    return report.html(Cover(**_fields(case), logo=case.analysis.logo)).encode()


def _report(case: Case) -> Report:
    plans = (trial.Trial(case).planned.result,) if case.settings["with_plan"] else ()
    return case.work.later(_built, question_of(case), plans, tuple(case.cautions))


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


def _estimates(question: Question, cancel: Event) -> bytes:
    subject, found = question.subject, sheets.found_for(question, cancel)
    notes: tuple[str, ...] = ()
    if not isinstance(subject, tuple):
        both, notes = question.watched(cancel)._replace(side="both"), subject.notes
        found += findings.answers(subject, list(subject.model.params), both)
    rows = [
        {"quantity": each.limits.quantity, "estimate": each.estimate}
        | {k: getattr(each.limits, k) for k in ("low", "high", "level", "side", "method", "unit")}
        | {"note": plain(" ".join([each.limits.note, *notes]).strip())}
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


def _figures(case: Case) -> bytes:
    return archive.zipped({f"{name}.png": png for name, png in _report(case).figures.items()})


def _test_sheet(case: Case) -> bytes:
    planning = trial.Trial(case)
    return _html(case, trial.test_sheet(planning.planned, planning.warnings))


_MAKERS: dict[str, tuple[str, Callable[[Case], bytes]]] = {
    "analysis": (f"analysis{archive.SUFFIX}", lambda case: archive.save(case.to_save)),
    "report": ("report.html", lambda case: _html(case, _report(case))),
    "sheet": ("test-sheet.html", _test_sheet),
    "estimates": ("estimates.csv", lambda case: case.work.later(_estimates, question_of(case))),
    "families": ("families.csv", lambda case: as_csv(rank_families(case.fit))),
    "figures": ("figures.zip", _figures),
    "data": ("data.csv", lambda case: (write_samples(case.all_causes) or "").encode()),
    "code": ("analysis.py", lambda case: script(case, question_of(case), _fields(case)).encode()),
}


def make(name: str, case: Case) -> File:
    """It raises `Waiting` while what the file needs is being worked out."""
    ending, maker = _MAKERS[name]
    return _named(case, ending), maker(case)
