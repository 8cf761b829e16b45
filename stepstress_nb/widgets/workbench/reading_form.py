"""A preview of a file, and a control for each question that the reader can ask about it."""

from typing import Any

import ipywidgets as w
import pandas as pd

from ...data.display import as_html
from ...data.files.previews import Preview
from ..base import Values, dropdown
from ..base.entries import Entry, Fold, read_number, reveal

_COLUMNS = {
    "time": "Time column",
    "status": "Status column",
    "count": "Count column",
    "cause": "Cause column",
}
#: With these the reader decides for itself.
NO_ANSWERS = dict.fromkeys([*_COLUMNS, "failed_code", "sheet", "decimal", "encoding", "n"], "")
_WIDEST_CELL = 40


def options_of(values: Values) -> dict[str, Any]:
    """The arguments of `read_sample` that the user has given."""
    options = {name: values[name] for name in NO_ANSWERS}
    options["encoding"] = options["encoding"].strip()
    n = read_number(options["n"], "Units tested")
    options["n"] = "" if n is None else int(n) if n.is_integer() else n
    codes = [code.strip() for code in options["failed_code"].replace(";", ",").split(",")]
    codes = list(filter(None, codes))
    options["failed_code"] = codes if len(codes) > 1 else "".join(codes)
    return {name: value for name, value in options.items() if value != ""}


class ReadingForm:
    """The first rows of a file, and the options of `read_sample`."""

    def __init__(self) -> None:
        marks = {"automatic": "", "point (1,234.5)": ".", "comma (1.234,5)": ","}
        self.fields: dict[str, Any] = {
            **{name: dropdown(label, [""]) for name, label in _COLUMNS.items()},
            "failed_code": Entry("Code for a failure", "such as 1, or several: 1, 2"),
            "sheet": dropdown("Sheet", [""]),
            "decimal": dropdown("Decimal mark", marks),
            "encoding": Entry("Text encoding", "such as shift_jis, if names look wrong"),
            "n": Entry("Units tested", "if the survivors are not listed"),
        }
        self.rows = w.HTML(layout={"width": "100%"})
        rare = [control for name, control in self.fields.items() if name != "n"]
        self.fold = Fold("Columns, codes and format", rare)

    def show(self, values: Values, preview: Preview | None) -> None:
        """`preview` is None if the data are not from a file, or have yet to be given."""
        for part in (self.rows, self.fold, self.fields["n"]):
            reveal(part, preview is not None)
        preview = preview or Preview()
        for name in _COLUMNS:
            none = [] if name == "time" else [("no such column", False)]
            self._offer(name, values[name], preview.chosen.get(name), preview.columns, none)
        self._offer("sheet", values["sheet"], preview.sheet, preview.sheets, [])
        reveal(self.fields["sheet"], bool(preview.sheets or values["sheet"]))
        for name, control in self.fields.items():
            control.value = values[name]
        if any(values[name] != "" for name in NO_ANSWERS if name != "n"):
            self.fold.unfold()
        self.rows.value = ""
        if preview.rows:
            cells = [list(map(_short, row)) for row in preview.rows]
            table = pd.DataFrame(cells, columns=pd.Index(list(map(_short, preview.columns))))
            self.rows.value = as_html("The first rows", table)

    def _offer(
        self, name: str, value: Any, found: str | None, names: list[str], more: list[Any]
    ) -> None:
        # A choice stays even if the file no longer has it: the reader then says so.
        names = list(dict.fromkeys(filter(None, [*names, value])))
        first = f"automatic: {_short(found)}" if found else "automatic"
        options = ((first, ""), *((_short(each), each) for each in names), *more)
        if options != tuple(self.fields[name].options):
            self.fields[name].options = options


def _short(text: str) -> str:
    return text if len(text) <= _WIDEST_CELL else f"{text[: _WIDEST_CELL - 1]}…"
