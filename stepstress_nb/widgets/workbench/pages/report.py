"""The report's head, and the downloads."""

import datetime
from base64 import b64encode

from ..analysis.case import FITTED
from ..analysis.downloads import COVER
from ..analysis.examples import mark_in
from ..analysis.trial import only_planned
from .markup import Html, joined, tag
from .parts import Page, button, card, download, fold, hint, row, upload

_OF_RESULTS = "the answer, the warnings, the model, the checks and the data"
_OF_A_PLAN = "the test to run, its planning values and what to expect of it"


def draw(page: Page) -> Html:
    case, logo = page.case, page.case.analysis.logo
    empty = {"date": f"{datetime.date.today():%Y-%m-%d}"}
    fields = [page.box(name, label, empty=empty.get(name, "")) for name, label in COVER.items()]
    image = logo and tag(
        "img", alt="The logo", src=f"data:image/png;base64,{b64encode(logo).decode()}"
    )
    plan_alone = only_planned(case)
    addable = not plan_alone and (case.analysis.trial or case.settings["with_plan"])
    report = card(
        "The report of your plan" if plan_alone else "The report",
        hint(
            f"One HTML file that prints well, with {_OF_A_PLAN if plan_alone else _OF_RESULTS}. "
            "The test sheet has the same head."
        ),
        tag("div", fields, look="fields", key="fields"),
        row(
            upload("Change the logo" if logo else "Add a logo", "logo"),
            [image, button("Remove the logo", "logo:remove")] if logo else None,
            key="logo",
        ),
        addable and page.tick("with_plan", "Include the plan for the next test"),
        row(download("Download the report", "report", "primary")),
    )
    others = card("Other downloads", _of_plan(page) if plan_alone else _of_results(page))
    return tag("div", report, others, look="pair", key="report")


def _of_plan(page: Page) -> list[Html]:
    if not (mark := mark_in(page.case.reads)):
        return [_other("sheet")]
    return [_other("sheet"), fold("Downloads of the example", hint(mark), _of_results(page))]


def _of_results(page: Page) -> Html:
    families = page.attempt(lambda: page.case.mode == FITTED and _other("families"), quiet=True)
    return joined([*map(_other, ("estimates", "data", "figures")), families, _other("code")])


_OTHERS = {
    "sheet": ("Test sheet", "The schedule, and a line to fill in for each unit."),
    "estimates": ("Estimates (CSV)", "Lives, parameters and limits, with every digit."),
    "data": ("Data (CSV)", "The units with their steps. It opens here with nothing to type."),
    "figures": ("Figures (ZIP)", "The report's pictures, as PNG files."),
    "families": ("Distributions (CSV)", "The ranking by AIC."),
    "code": ("Script", "For a programmer: a file that writes the report."),
}


def _other(name: str) -> Html:
    label, about = _OTHERS[name]
    return row(download(label, name, "wide"), tag("span", about, look="hint"), key=name)
