"""The report's head, and the downloads."""

import datetime
from base64 import b64encode

from ..analysis.case import FITTED
from ..analysis.downloads import COVER
from .markup import Html, tag
from .parts import Page, button, card, download, hint, row, upload


def draw(page: Page) -> Html:
    case, logo = page.case, page.case.analysis.logo
    empty = {"date": f"{datetime.date.today():%Y-%m-%d}"}
    fields = [page.box(name, label, empty=empty.get(name, "")) for name, label in COVER.items()]
    image = logo and tag(
        "img", alt="The logo", src=f"data:image/png;base64,{b64encode(logo).decode()}"
    )
    planned = case.analysis.trial or case.settings["with_plan"]
    report = card(
        "The report",
        hint(
            "One HTML file that prints well, with the answer, the warnings, the model, the checks "
            "and the data. The test sheet has the same head."
        ),
        tag("div", fields, look="fields", key="fields"),
        row(
            upload("Change the logo" if logo else "Add a logo", "logo"),
            [image, button("Remove the logo", "logo:remove")] if logo else None,
            key="logo",
        ),
        planned and page.tick("with_plan", "Include the plan for the next test"),
        row(download("Download the report", "report", "primary")),
    )
    families = page.attempt(lambda: case.mode == FITTED and _other("families"), quiet=True)
    others = card(
        "Other downloads",
        [_other(name) for name in ("estimates", "data", "figures")],
        families,
        _other("code"),
    )
    return tag("div", report, others, look="pair", key="report")


_OTHERS = {
    "estimates": ("Estimates (CSV)", "Lives, parameters and limits, with every digit."),
    "data": ("Data (CSV)", "The units with their steps. It opens here with nothing to type."),
    "figures": ("Figures (ZIP)", "The report's pictures, as PNG files."),
    "families": ("Distributions (CSV)", "The ranking by AIC."),
    "code": ("Script", "For a programmer: a file that writes the report."),
}


def _other(name: str) -> Html:
    label, about = _OTHERS[name]
    return row(download(label, name, "wide"), tag("span", about, look="hint"), key=name)
