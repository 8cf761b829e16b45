"""The frame around every page: the tabs, Undo, Open and Save, and what the last action said."""

from ..analysis.examples import EXAMPLES, mark_in
from ..analysis.state import EXAMPLE
from ..analysis.trial import only_planned
from ..analysis.words import explained
from . import answer, data, plan, report, start
from .markup import Html, joined, tag
from .parts import Page, button, download, hint, row, upload

PAGES = {
    "start": ("Start", start.draw),
    "data": ("Data", data.draw),
    "answer": ("Answer", answer.draw),
    "checks": ("Checks", answer.draw_checks),
    "plan": ("Plan a test", plan.draw),
    "report": ("Report", report.draw),
}


#: Before a page's name: that page has made way for a panel of sliders.
BENEATH = "from "


def _back(page: Page) -> Html:
    back = button("Back", f"page:{page.session.page.removeprefix(BENEATH)}")
    return row(back, hint("What you try here is neither saved nor reported."))


def content(page: Page) -> Html:
    name, draw = PAGES.get(page.session.page, ("Sliders", _back))
    mark = page.attempt(lambda: _example(page), quiet=True)
    inside = page.attempt(lambda: draw(page))
    return tag(
        "div",
        mark,
        inside,
        look="page",
        role="group",
        aria_label=name,
        tabindex=-1,
        key=name,
    )


def _shows_data(page: Page) -> bool:
    name = page.session.page.removeprefix(BENEATH)
    return name not in ("start", "plan") and not (name == "report" and only_planned(page.case))


def _example(page: Page) -> Html:
    """Above the page, since among an answer's other warnings it could be missed."""
    mark = _shows_data(page) and page.session.page != "data" and mark_in(page.case.reads)
    return joined(mark and tag("p", mark, look="stepstress-message", key="example"))


def framed(page: Page, inside: Html, status: str) -> Html:
    """`status` says what is being worked out, if anything."""
    session = page.session
    tabs = (
        button(label, f"page:{name}", aria_current=name == session.page and "page")
        for name, (label, _) in PAGES.items()
    )
    tools = tag(
        "div",
        tag("span", "Not saved" * session.unsaved, look="hint"),
        button("Undo", "undo:", aria_disabled=not session.undone and "true"),
        upload("Open", "analysis"),
        download("Save analysis", "analysis"),
        look="row",
    )
    title = tag("div", tag("h2", "Step-stress Workbench"), _subject(page), look="title")
    halt = button("Resume" if page.paused else "Stop", "work:", "bare")
    busy = tag("div", status and [tag("span", status, look="hint"), halt], look="busy row")
    said = [tag("p", each, look="stepstress-message") for each in session.notices]
    if session.refusal:
        look = "stepstress-message stepstress-error"
        said.append(tag("p", explained(session.refusal), look=look, role="alert"))
    return joined(
        [
            tag("div", title, tools, look="head", key="head"),
            tag(
                "div",
                tag("div", tabs, role="group", aria_label="Pages"),
                busy,
                look="tabs",
                key="tabs",
            ),
            tag("div", said, role="status", look="said", key="said"),
            inside,
        ]
    )


def _subject(page: Page) -> Html:
    first, *others = page.session.analysis.sources
    name = first.name + f" and {len(others)} more" * bool(first.name and others)
    if first.kind == EXAMPLE and name in EXAMPLES:
        name = f"Example: {EXAMPLES[name][0]}"
    return tag("span", name if _shows_data(page) else "", look="hint")
