"""The units and the steps, and how they were read."""

import re
from functools import partial
from typing import Any

from ....data.courses import stress_names
from ....data.errors import WARNING
from ....data.files.roles.roles import ROLES
from ....data.plain import plain
from ....data.sample import Sample
from ....data.sizes import MAX_FILE_BYTES
from ....data.wording import capital
from ....plots.analysis.record import stress_profile
from ....report.description import in_brief
from ...base.entries import typed
from ..analysis import sources, steps
from ..analysis.sheets import Figure
from ..analysis.sources import MOST_ROWS, QUESTIONS, SCHEME, SHORTHANDS
from ..analysis.state import EXAMPLE, PATH, SURVIVORS, Source, Table
from ..analysis.words import on_screen
from .markup import Html, joined, tag
from .parts import Page, button, card, fold, hint, row, select, upload, warnings

_HINTS = {
    "n": "If the survivors are not listed. For several groups, a number for each.",
    "failed_code": "Such as 1, or several: 1, 2.",
    "encoding": "Such as shift_jis, if names look wrong.",
    "start": "Such as 2026-03-02 08:00, if the table has dates of failure alone.",
    "inspection_times": "If failures were found only then: 100, 200, 500.",
    "stop_at_failure": "If the test ended at a set failure (Type-II censoring).",
    "until": "For a cycled chamber. The table then holds one cycle.",
}
_MENUS = {
    "decimal": {".": "Point: 1,234.5", ",": "Comma: 1.234,5"},
    "day_first": {"yes": "Day, then month", "no": "Month, then day"},
    "restart": {"no": "The start of the test", "yes": "The start of each step"},
}
_MOST_COLUMNS = 60
#: Roles whose own names would not be clear in a menu.
_ROLE_NAMES = {
    "after": "last seen working",
    "clock": "time of day",
    "start": "start date",
    "total": "group size",
    "ignore": "not used",
}


def draw(page: Page) -> Html:
    verdict = tag("div", _verdict(page), look="verdict", role="status", key="verdict")
    alone = page.session.source.kind == SURVIVORS
    units = _survivors(page) if alone else _units(page)
    return joined(
        [
            verdict,
            _sources(page),
            tag("div", units, _steps(page), look="pair" + " even" * alone, key="pair"),
        ]
    )


def _verdict(page: Page) -> Html:
    read = page.session.read
    doubts = warnings(map(on_screen, [*read.preview.warnings, *_all_failed(read)]))
    if read.problem:
        names = [name for name in QUESTIONS if re.search(rf"\b{name}=", str(read.problem))]
        page.asked |= {f"source:{name}" for name in names}
        more = "".join(f" See “{QUESTIONS[name]}” under the units." for name in names)
        if re.search(rf"\b({'|'.join(SHORTHANDS)}|columns)=", str(read.problem)):
            more += " Each column's role is in the menu under its header."
        return joined([page.problem(read.problem, more), doubts])

    def sound() -> Html:
        said = in_brief(page.case.as_read)
        page.summary.append(said)
        onward = button("That is right: show the answer", "page:answer", "primary")
        return tag("div", tag("p", said), onward, look="confirm")

    return joined([page.attempt(sound), doubts])


def _all_failed(read: sources.Read) -> list[str]:
    """Survivors that are left out make every life too short, and nothing else would show it."""
    stated = {"status", "survivor time", "after", "removed", "at risk", "remaining", "total"}
    listed = read.preview.columns and not (read.ready or stated & set(read.preview.chosen))
    if listed and read.samples and all(each.failed.all() for each in read.samples):
        return [
            "Every unit was read as failed. If others survived, type the number of units tested "
            "under the table, and the end of the test in the steps."
        ]
    return []


def _sources(page: Page) -> Html:
    session, every = page.session, page.session.analysis.sources
    if len(every) == 1:
        return Html()
    names = {str(j): f"{j + 1} of {len(every)}: {s.name or 'table'}" for j, s in enumerate(every)}
    menu = page.menu("source", "Table on show", names, value=str(session.number))
    return row(menu, button("Remove this table", "source:remove"), key="sources")


def _survivors(page: Page) -> Html:
    units = page.session.source.answers["n"]
    return card(
        "The units",
        page.box("source:n", QUESTIONS["n"], "All still working at the end.", value=units),
        hint("If some failed or were taken off early, give the table of units instead."),
        row(upload("Upload your file", "data")),
    )


def _units(page: Page) -> Html:
    source, read = page.session.source, page.session.read
    table, roles = sources.cells_shown(source, read)
    blank, whole = not table.rows, len(table.rows) <= MOST_ROWS
    editable = whole and len(table.headers) <= _MOST_COLUMNS
    shown = Table.of(table.headers[:_MOST_COLUMNS], table.rows[:MOST_ROWS])
    menus = [] if blank or read.ready else [_role(source, c, roles) for c in shown.headers]
    about = f"CSV, text or a workbook, up to {MAX_FILE_BYTES // 10**6} MB. Or drop it here."
    notes = dict.fromkeys(str(note) for each in read.samples for note in each.notes)
    how = [tag("li", plain(note)) for note in notes if not note.startswith(WARNING)]
    return card(
        "The units",
        row(
            upload("Upload your file", "data", "primary" * blank),
            tag("span", about if source.kind == EXAMPLE else source.name or about, look="hint"),
        ),
        hint(
            "Or paste cells from a spreadsheet, with their headers. Times count from the start of "
            "the test, and a status is a word such as failed or survived."
            if blank
            else "The menu under each header says how that column is read." * bool(menus)
        ),
        page.grid("data", "The units", shown, size=10, above=menus, editable=editable),
        not editable and hint("This is only the start of the table, which is too large to edit."),
        row(
            editable and button("Add a column", "table:data:column"),
            not blank and button("Add another file or table", "source:add"),
            key="more",
        ),
        how and fold("How it was read", tag("ul", how)),
        _format(page),
    )


def _role(source: Source, column: str, roles: dict[str, str]) -> Html:
    def name(role: str) -> str:
        return capital(_ROLE_NAMES.get(role, role))

    given, found = source.roles[column], roles.get(column, "")
    first = "Automatic" if given else name(found) if found else "Choose…"
    options = {"": first} | {role: name(role) for role in ROLES}
    meaning = capital(ROLES.get(given or found, "")) or None
    return select(f"role:{column}", f"Role of {column}", options, given, title=meaning)


def _format(page: Page) -> Html:
    source, read = page.session.source, page.session.read
    menus = _MENUS | {"sheet": {name: name for name in read.preview.sheets}}
    fields = []
    for name, label in {} if read.ready else QUESTIONS.items():
        box, value = f"source:{name}", source.answers[name]
        if name not in menus:
            fields.append(page.box(box, label, _HINTS[name], value=value))
        elif menus[name] or value:
            fields.append(page.menu(box, label, {"": "Automatic"} | menus[name], value=value))
    path = source.name if source.kind == PATH else ""
    fields.append(
        page.box("path", "Path of a file", "On the computer that serves this.", value=path)
    )
    wanted = any(f"source:{name}" in page.asked or source.answers[name] for name in QUESTIONS)
    again = path and row(button("Read it again", "source:reread"))
    title = "Number of units, codes and format"
    return fold(title, tag("div", fields, look="fields"), again, opened=wanted)


def step_buttons(name: str, *more: Any) -> Html:
    return row(
        button("Add a stress", f"table:{name}:column"),
        button("Add a profile", f"table:{name}:profile"),
        upload("Upload steps", name),
        more,
        key="steps",
    )


def _steps(page: Page) -> Html:
    source, read = page.session.source, page.session.read
    table = sources.steps_shown(source, read)
    title = "How the test was run"
    if table is None:
        return card(title, hint("The stress was logged, or differs in kind."), _profile(page))
    needless = not table.rows and bool(read.samples)
    open_ = not (table.rows or needless or source.kind == SURVIVORS)
    editor = [
        hint(
            "A row for each step, typed or pasted. Put your own units in the headers. "
            "For a ramp, write 85 to 125."
        ),
        page.grid("steps", "The steps", table),
        step_buttons("steps", open_ and button("The stress never changed", "table:steps:constant")),
    ]
    if needless:
        said = hint("The table gives each unit's stress, so no steps are needed.")
        editor = [said, fold("Steps of another stress", editor)]
    own = sources.own_scheme(read.ready[0].plan) if read.ready else {}
    scheme = [
        page.box(
            f"source:{name}",
            label,
            _HINTS[name],
            value=source.answers[name],
            empty=typed(own.get(name))[:200],
        )
        for name, label in SCHEME.items()
    ]
    rare = any(source.answers[name] or own.get(name) for name in SCHEME)
    return card(
        title,
        editor,
        _left_out(table, read.samples),
        fold("Inspections, a stop at a failure, or repeats", scheme, opened=rare),
        _profile(page),
    )


def _left_out(table: Table, samples: tuple[Sample, ...]) -> Html:
    fewer = (
        samples
        and table.rows
        and len(steps.stress_units(table)) > len(stress_names(samples[0].plan))
    )
    said = (
        "A stress that was the same throughout is left out. The answer holds at that value of it."
    )
    return joined(fewer and tag("p", said, look="stepstress-message"))


def _profile(page: Page) -> Html:
    def pictures() -> list[Html]:
        return list(map(page.figure, page.case.work.now(_figures, page.case.as_read)))

    return page.attempt(pictures, quiet=True)


def _figures(samples: tuple[Sample, ...]) -> list[Figure]:
    def drawing(name: str | None, ax: Any) -> Any:
        return stress_profile(samples, stress_name=name, ax=ax)

    names = [name or None for name in stress_names(samples[0].plan)] or [None]
    caption = "The stress through the test, with the failures on it."
    return [Figure(partial(drawing, name), caption, len(samples) > 4) for name in names]
