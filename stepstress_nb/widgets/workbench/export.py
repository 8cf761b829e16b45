"""The last tab: the report, the other downloads, and the code."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from html import escape
from threading import Event
from typing import Any

import ipywidgets as w
import pandas as pd

from ...data.display import Parts
from ...data.files.saved import protect
from ...inference.diagnostics.refits import rank_families
from ...report.cover import Cover
from ...report.page import Report
from ...report.writer import build_report
from ..analysis.settings import limits
from ..base import Download, Values
from ..base.entries import Entry, Fold, Hint, rows
from ..base.staged import Stage, StagedPanel
from .script import Session, sample_file, script

_DOWNLOADS = {
    "report": "Download the report",
    "estimates": "Estimates (CSV)",
    "families": "Families (CSV)",
    "figures": "Figures (ZIP)",
    "sample": "Sample (CSV)",
    "code": "Code (.py)",
}
# A spreadsheet may start a cell after any of these separators.
_FORMULA = re.compile(r"""(^|[,;\t\r\n])[\s"']*[=+@-]""")


class ExportPanel(StagedPanel):
    """Downloads of all that a session found. ``result`` is the code that finds it again."""

    def __init__(self, session: Session, title: str = "") -> None:
        self._session = session
        self._downloads = {name: Download(label) for name, label in _DOWNLOADS.items()}
        self._downloads["report"].add_class("stepstress-main")
        self._code = w.HTML(layout={"width": "100%"})
        super().__init__({"title": Entry("Report title", "optional", title)})

    def _top(self) -> list[w.Widget]:
        about = Hint(
            "The report is one HTML file that prints well. It follows the other tabs: the model, "
            "the method and level, and the stress, limits and mission of the life."
        )
        downloads = rows(self._downloads.values())
        downloads.layout.margin = "8px 0 4px 2px"
        return [about, self.controls["title"], downloads, Fold("Show the code", [self._code])]

    def _title(self) -> str | None:
        cause = self._session.cause
        usual = None if cause is None else f"Step-stress test: failures from cause {cause}"
        return self.controls["title"].value.strip() or usual

    def _compute(self, values: Values) -> str:
        return script(self._session, self._title())

    def _stages(self, quick: str, values: Values) -> dict[str, Stage]:
        session = self._session

        def report(progress: Any, cancel: Event) -> Report:
            return build_report(
                session.fit,
                session.confidence._replace(cancel=cancel),
                quantities=session.quantities,
                progress=progress,
                **session.where,
            )

        return {
            "sample": lambda **_: _samples(session),
            "estimates": lambda **watch: as_csv(_estimates(session, watch)),
            "families": lambda **_: as_csv(rank_families(session.fit)),
            "report": report,
        }

    def _describe(self, result: str) -> Iterator[Parts]:
        found, report = self._found, self._found.get("report")
        files: dict[str, Any] = {
            "code": ("analysis.py", result),
            "sample": found.get("sample"),
            **{k: (f"{k}.csv", found[k]) for k in ("estimates", "families") if k in found},
        }
        if report:
            figures = {f"{name}.png": png for name, png in report.figures.items()}
            files |= {"report": ("report.html", report.html(Cover(self._title())))}
            files |= {"figures": ("figures.zip", _zipped(figures))}
        self._offer(files, result)
        if report:
            yield report.answer, None, []
            if report.warnings:
                yield "The report's warnings", None, report.warnings

    def _offer(self, files: Mapping[str, Any], code: str) -> None:
        for name, download in self._downloads.items():
            if files.get(name):
                download.offer(*files[name])
            else:
                download.withdraw()
        look = "stepstress-code tex2jax_ignore mathjax_ignore"
        self._code.value = f'<pre class="{look}">{escape(code)}</pre>'

    def _clear(self, message: str, error: Exception | None = None) -> None:
        self._offer({}, "")
        super()._clear(message, error)


def as_csv(table: pd.DataFrame) -> bytes:
    """Text that a spreadsheet would run as a formula goes in brackets, as in a saved sample."""

    def cell(value: Any) -> Any:
        return protect(value) if isinstance(value, str) and _FORMULA.search(value) else value

    text = pd.DataFrame(table).reset_index().map(cell).to_csv(index=False, lineterminator="\n")
    # Without the byte-order mark, Excel misreads every unit that is not ASCII.
    return text.encode("utf-8-sig", errors="replace")


def _estimates(session: Session, watch: Mapping[str, Any]) -> pd.DataFrame:
    fit, chosen = session.fit, session.confidence
    tables = [
        pd.DataFrame(limits(fit, wanted, chosen._replace(side=side))(**watch)).assign(side=side)
        for wanted, side in ((list(fit.params), "both"), (session.quantities, chosen.side))
    ]
    table = pd.concat(tables)
    table.insert(4, "level", chosen.level)
    table.insert(5, "side", table.pop("side"))
    table["note"] = [" ".join([note, *fit.notes]).strip() for note in table["note"]]
    return table


def _samples(session: Session) -> tuple[str, str | bytes]:
    """The data as they were read, with every cause."""
    count = len(session.readings)
    files = {
        sample_file(number, count): reading.sample.to_csv() or ""
        for number, reading in enumerate(session.readings, 1)
    }
    return ("samples.zip", _zipped(files)) if count > 1 else next(iter(files.items()))


def _zipped(files: Mapping[str, str | bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()
