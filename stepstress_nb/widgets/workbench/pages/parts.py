"""The boxes, tables, messages and pictures of which the pages are made."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ....data.wording import rounded
from ..analysis.sheets import Figure, painted
from ..analysis.state import Table, Unanswered
from ..analysis.words import explained
from ..analysis.work import Waiting
from ..session import Session
from .markup import Html, joined, tag

LEVELS = ("0.6", "0.8", "0.9", "0.95", "0.99")
_SPARE_ROWS = 2


class Page:
    """One drawing of the screen, and what the widget must know of it besides its HTML."""

    def __init__(self, session: Session, paused: bool) -> None:
        self.session, self.case, self.paused = session, session.case, paused
        #: Each PNG file with its scene, in the order of their places.
        self.pictures: list[tuple[bytes, dict[str, Any]]] = []
        #: The boxes that a message asks for.
        self.asked: set[str] = set()
        #: The answer and its warnings, for a reader with no kernel.
        self.summary: list[str] = []
        self.failure: Exception | None = None

    def attempt(self, build: Callable[[], Any], *, quiet: bool = False) -> Html:
        """What `build` gives, or else why it gives nothing."""
        try:
            return joined(build())
        except Waiting:
            said = "Stopped. Press Resume to go on." if self.paused else "Working…"
            return joined(not quiet and tag("p", said, look="hint waiting"))
        except Exception as error:
            return Html() if quiet else self.problem(error)

    def problem(self, error: Exception, more: str = "") -> Html:
        text = explained(error) + more
        self.summary.append(text)
        if isinstance(error, Unanswered):
            self.asked.add(error.box)
            return tag("p", text, look="stepstress-message ask")
        self.failure = self.failure or error
        return tag("p", text, look="stepstress-message stepstress-error", role="alert")

    def _field(self, name: str, label: str, control: Html, hint: str) -> Html:
        look = "field" + " asked" * (name in self.asked)
        help_ = hint and tag("div", hint, look="hint")
        return tag("div", tag("label", tag("span", label), control), help_, look=look, key=name)

    def box(
        self, name: str, label: str, hint: str = "", *, value: str | None = None, empty: str = ""
    ) -> Html:
        """`empty` says what holds while nothing is typed."""
        control = tag(
            "input",
            type="text",
            value=self.case.settings[name] if value is None else value,
            placeholder=empty or None,
            autocomplete="off",
            spellcheck="false",
            data_set=name,
            aria_label=label,
            aria_description=hint or None,
        )
        return self._field(name, label, control, hint)

    def menu(
        self,
        name: str,
        label: str,
        options: Mapping[str, str],
        hint: str = "",
        *,
        value: str | None = None,
    ) -> Html:
        value = self.case.settings[name] if value is None else value
        control = select(name, label, options, value, aria_description=hint or None)
        return self._field(name, label, control, hint)

    def tick(self, name: str, label: str) -> Html:
        box = tag("input", type="checkbox", checked=bool(self.case.settings[name]), data_set=name)
        return tag("label", box, label, look="tick", key=name)

    def level(self, name: str) -> Html:
        def percent(text: str) -> str:
            return f"{100 * float(text):.10g}%" if text.replace(".", "", 1).isdecimal() else text

        levels = sorted({*LEVELS, self.case.settings[name]})
        return self.menu(name, "Confidence", {each: percent(each) for each in levels})

    def figure(self, picture: Figure) -> Html:
        def place() -> Html:
            self.pictures.append(self.case.work.later(painted, picture))
            return tag("div", data_picture=len(self.pictures) - 1, key="picture")

        caption = tag("figcaption", picture.caption)
        return tag("figure", tag("div", self.attempt(place), look="plate"), caption)

    def grid(
        self,
        name: str,
        label: str,
        table: Table,
        *,
        size: int = 24,
        above: Iterable[Html] = (),
        editable: bool = True,
    ) -> Html:
        """Cells to type or paste in. `above` is a row of controls under the headers."""
        count = len(table.rows) + _SPARE_ROWS * editable
        first = min(self.session.offsets.get(name, 0), (count - 1) // size * size)
        rows = [*table.rows, *[("",) * len(table.headers)] * _SPARE_ROWS][:count][first:][:size]
        widths = [min(max(7, *map(len, c)), 22) for c in zip(table.headers, *rows, strict=True)]

        def cell(row: int, column: int, text: str) -> Html:
            where = f"Row {row + 1}, {table.headers[column]}"
            return tag(
                "input",
                type="text",
                value=text,
                size=widths[column],
                readonly=not editable,
                autocomplete="off",
                spellcheck="false",
                data_cell=f"{name},{row},{column}",
                aria_label=f"Header of column {column + 1}" if row < 0 else where,
            )

        def line(row: int, cells: Iterable[str]) -> Html:
            remove = editable and row < len(table.rows)
            # Tab passes it by, as it goes from cell to cell. An emptied row is as good as removed.
            about: Any = {"aria_label": f"Remove row {row + 1}", "tabindex": -1}
            cross = button("×", f"table:{name}:{row}", "bare", **about)
            return tag(
                "tr",
                tag("th", str(row + 1), scope="row"),
                (tag("td", cell(row, j, text)) for j, text in enumerate(cells)),
                tag("td", remove and cross, look="edge"),
                key=row,
            )

        edge, extra = tag("td", look="edge"), [tag("td", each) for each in above]
        headers = (
            tag("th", cell(-1, j, text), scope="col") for j, text in enumerate(table.headers)
        )
        head = tag("tr", edge, headers, edge), extra and tag("tr", edge, extra, edge, look="roles")
        body = (line(first + j, cells) for j, cells in enumerate(rows))
        cells = tag("table", tag("thead", head), tag("tbody", body), aria_label=label)
        last = min(first + size, len(table.rows))
        turns = count > size and tag(
            "div",
            button("Earlier rows", f"rows:{name}:{max(first - size, 0)}", key="earlier"),
            button(
                "Later rows", f"rows:{name}:{first + size * (first + size < count)}", key="later"
            ),
            tag(
                "span",
                f"Rows {min(first + 1, last):,} to {last:,} of {len(table.rows):,}",
                look="hint",
            ),
            look="row",
            key="turns",
        )
        return tag("div", tag("div", cells, look="grid"), turns, key=f"grid {name}")


def select(name: str, label: str, options: Mapping[str, str], value: str, **more: Any) -> Html:
    """A value that is none of the options is shown all the same, since it is what holds."""
    listed = {**options} if value in options else {**options, value: value}
    each = (tag("option", text, value=v, selected=v == value) for v, text in listed.items())
    return tag("select", each, data_set=name, aria_label=label, **more)


def button(label: Any, action: str, look: str = "", *, key: str = "", **more: Any) -> Html:
    return tag(
        "button", label, type="button", data_press=action, look=look, key=key or action, **more
    )


def download(label: str, name: str, look: str = "") -> Html:
    return button(label, f"download:{name}", look)


def upload(label: str, target: str, look: str = "") -> Html:
    return tag("button", label, type="button", data_upload=target, look=look, key=f"up {target}")


def row(*children: Any, key: str = "row") -> Html:
    return tag("div", children, look="row", key=key)


def hint(text: str) -> Html:
    return tag("p", text, look="hint")


def card(title: str, *children: Any) -> Html:
    return tag("div", tag("h3", title), children, look="card", key=title)


def group(title: str, *children: Any) -> Html:
    return tag("fieldset", tag("legend", title), children, key=title)


def fold(title: str, *children: Any, opened: bool = False) -> Html:
    """It opens when `opened` turns true, and is otherwise left as the user has it."""
    inside = tag("div", children, look="inside", key="inside")
    return tag("details", tag("summary", title), inside, data_open=opened, key=title)


def warnings(texts: Iterable[str]) -> Html:
    items = [tag("li", rounded(text)) for text in dict.fromkeys(texts) if text]
    title = tag("h3", "Warning" + "s" * (len(items) > 1))
    return joined(items and tag("div", title, tag("ul", items), look="warnings", key="warnings"))


def prose(html: str) -> Html:
    """A part of the report, which has escaped its own text."""
    html = html.replace('<div class="scroll">', '<div class="scroll" tabindex="0">')
    for rank in 3, 2:
        html = html.replace(f"<h{rank}>", f"<h{rank + 1}>").replace(
            f"</h{rank}>", f"</h{rank + 1}>"
        )
    return tag("div", Html(html), look="prose")
