"""The answer and its warnings, beside the question and the model. And the model's checks."""

from html import escape
from typing import Any

from ....data.stresses import by_name
from ....data.wording import amount, capital, rounded
from ....inference.intervals.methods import METHODS
from ....inference.notes import NOT_ESTABLISHED
from ....models.about import Knowable, in_words
from ....models.damage import DAMAGE_RULES
from ....models.families import FAMILIES
from ....models.relations import RELATIONS
from ...analysis.fit import NO_RELATION
from ...base.entries import typed
from ..analysis import sheets, steps
from ..analysis.case import (
    BAYESIAN,
    DEMONSTRATED,
    FITTED,
    LIKELY,
    Case,
    known_name,
    named,
)
from ..analysis.words import on_screen
from ..analysis.work import Waiting
from .markup import Html, joined, tag
from .parts import Page, button, download, fold, group, hint, prose, row, warnings

_QUANTITIES = {
    "life": "B-life: when a share has failed",
    "mean": "Mean life",
    "reliability": "Reliability at a time",
    "rate": "Failure rate (FIT)",
}
_SIDES = {
    "lower": "One-sided bound, on the safe side",
    "both": "Two-sided interval",
    "upper": "One-sided bound, on the other side",
}
_WHERE = {
    "use": "A constant stress",
    "cycle": "A duty cycle that repeats",
    "mission": "One mission",
}
_RELATIONS = {
    "arrhenius": "Arrhenius (temperature)",
    "eyring": "Eyring (temperature)",
    "power": "Power law (voltage, load, humidity)",
}
_APPROACHES = {
    "": "Automatic",
    BAYESIAN: "Bayesian analysis",
    DEMONSTRATED: "Demonstration (few failures)",
}
#: The methods worth choosing for a decision. The others are there to follow the papers.
_USUAL_METHODS = {
    "": "Automatic (recommended)",
    "profile": "Likelihood ratio (profile)",
    "calibrated": "Likelihood ratio, calibrated",
    "wald-z": "Fisher matrix, as in other tools",
    "exact": "Exact, where it exists",
    "bootstrap-t": "Bootstrap-t",
}
FAMILY_NAMES = {name: capital(name) for name in FAMILIES}
RELATION_NAMES = {name: _RELATIONS.get(name, capital(name)) for name in RELATIONS}


def draw(page: Page) -> Html:
    if needed := data_first(page):
        return needed
    lead = tag("div", page.attempt(lambda: _lead(page)), look="lead", role="status", key="lead")
    rest = tag("div", page.attempt(lambda: _details(page), quiet=True), look="rest", key="rest")
    alongside = tag("div", page.attempt(lambda: _warnings(page), quiet=True), key="alongside")
    # A message may ask for a box, so the boxes are made last.
    side = tag("div", page.attempt(lambda: _boxes(page)), look="side", key="side")
    roomy = page.case.settings["where"] != "use"
    alone = tag("div", page.attempt(lambda: _without_knowledge(page), quiet=True), key="alone")
    top = tag("div", lead, alone, alongside, _set_aside(page), look="top", key="top")
    return tag("div", top, side, rest, look="three" + " roomy" * roomy, key="answer")


def data_first(page: Page) -> Html:
    """Empty once the data have been read."""
    problem = page.attempt(lambda: page.case.as_read and None)
    return joined(problem and [problem, row(button("Go to the data", "page:data", "primary"))])


def _lead(page: Page) -> Html:
    case = page.case
    if case.use is None and not case.chosen_place:
        page.asked |= {named("use", name) for name in case.stresses}
    sheet = case.work.later(sheets.headline, sheets.question_of(case))
    page.summary += [sheet.answer, *sheet.further]
    return joined(
        [
            tag("p", sheet.answer, look="answer"),
            row(download("Download the report", "results", "primary"), prose(sheet.under_answer)),
        ]
    )


def _warnings(page: Page) -> Html:
    """Those of the checks join them as they come in."""
    case, question = page.case, sheets.question_of(page.case)
    notes = [*case.work.later(sheets.headline, question).notes, *case.cautions]
    for stage in [sheets.details, *[sheets.checks] * (case.mode == FITTED)]:
        try:
            notes += case.work.later(stage, question).notes
        except (Waiting, ValueError):
            break
    if any(NOT_ESTABLISHED in note for note in notes):
        page.asked |= {
            known_name("known", k) for k in case.knowable if k.sign and k not in case.known
        }
    # An interval's note may repeat those of its fit.
    said = [on_screen(n) for n in dict.fromkeys(notes) if not any(n != o and n in o for o in notes)]
    said = [rounded(in_words(each, case.knowable)) for each in said]
    page.summary += said
    return warnings(said)


def _set_aside(page: Page) -> Html:
    def said() -> Any:
        aside = page.case.set_aside
        text = (
            f"Set aside, since it does not apply to this model or these data: {'; '.join(aside)}."
        )
        return aside and tag("p", text, look="stepstress-message", key="aside")

    return page.attempt(said, quiet=True)


def _details(page: Page) -> Html:
    question = sheets.question_of(page.case)
    page.case.work.later(sheets.headline, question)
    sheet = page.case.work.later(sheets.details, question)
    figures = tag("div", map(page.figure, sheet.pictures), look="figures", key="figures")
    # The words that go in are the user's own, so they are escaped like the rest.
    names = [
        each._replace(name=escape(each.name), words=escape(each.words))
        for each in page.case.knowable
    ]
    return joined([figures, prose(in_words(sheet.front + sheet.body, names))])


def _without_knowledge(page: Page) -> Html:
    """What the known values have bought."""
    case = page.case
    if not (case.known and case.failures):
        return Html()
    unknown = case.analysis.set({known_name("known", each): "" for each in case.known})
    alone = Case(unknown.set({"approach": ""}), case.work)
    said = case.work.later(sheets.headline, sheets.question_of(alone)).answer
    return hint(f"From the test alone, with nothing known before it: {said}")


def _boxes(page: Page) -> list[Html]:
    case = page.case
    known = [known_box(page, "known", each) for each in case.knowable]
    about = "Optional. A value is taken as exact. A range is a prior that you are 95% sure of."
    return [
        group("In use", _in_use(page)),
        group("The question", _question(page)),
        joined(known and group("Known before the test", known, hint(about))),
        group("The model", _model(page)),
        _more(page),
    ]


def known_box(page: Page, prefix: str, each: Knowable) -> Html:
    usual = ("0.7", "0.6 to 0.8") if each.unit else ("-3", "-4 to -2") if each.sign < 0 else ()
    form = "A value, such as {}, or a range: {}." if prefix == "known" else "Such as {}."
    about = form.format(*usual) if usual else ""
    about += " It is negative if life falls as the stress rises." * (each.sign < 0)
    return page.box(known_name(prefix, each), steps.header(capital(each.words), each.unit), about)


def use_label(name: str, unit: str | None) -> str:
    return steps.header(f"{steps.stress_label(name, unit)} in use", unit)


def _in_use(page: Page) -> list[Any]:
    case, kind = page.case, page.case.settings["where"]
    parts: list[Any] = [
        (case.stresses or kind != "use") and page.menu("where", "The product sees", _WHERE)
    ]
    if kind != "use":

        def length() -> Html:
            period, end = case.mission.period, case.mission.end_time
            said = (
                "It repeats every {}." if period else "It lasts {}. The last stress then goes on."
            )
            return hint(said.format(amount(period or end or 0, case.time_unit, 6)))

        table = page.grid("mission", "The stresses in use", case.mission_table)
        return [*parts, table, page.attempt(length, quiet=True)]
    for name, unit in case.stresses.items():
        own, box = by_name(case.own_use).get(name), named("use", name)
        parts.append(page.box(box, use_label(name, unit), value=case.settings[box] or typed(own)))

    def place() -> Html:
        options = {"": "Automatic"} | {name: capital(name) for name in case.places}
        return page.menu("place", "State the life", options)

    return [*parts, case.mode == FITTED and not case.relations and page.attempt(place, quiet=True)]


def _question(page: Page) -> list[Any]:
    case = page.case
    usual = page.attempt(lambda: typed(case.usual_time), quiet=True)
    return [
        page.menu("quantity", "Find", _QUANTITIES),
        tag(
            "div",
            page.box("percent", "Percent failed"),
            page.box("time", steps.header("At time", case.time_unit), empty=usual),
            look="two",
            key="two",
        ),
        page.level("level"),
        case.mode != DEMONSTRATED and page.menu("side", "Limits", _SIDES, value=case.limits),
    ]


def _model(page: Page) -> list[Any]:
    case, relations = page.case, page.case.relations
    parts: list[Any] = [page.menu("family", "Life distribution", FAMILY_NAMES, value=case.family)]
    none = {NO_RELATION: "None: a life for each step"}
    if not relations and case.stresses:
        options = none | (
            RELATION_NAMES if "" in case.stresses else {LIKELY: "As the units suggest"}
        )
        parts.append(page.menu("relation", "Life-stress relation", options, value=NO_RELATION))
    for name, relation in relations.items():
        label = f"Relation for {name}" if name else "Life-stress relation"
        box = named("relation", name)
        parts.append(page.menu(box, label, none | RELATION_NAMES, value=relation))
    if case.causes[1:] or case.settings["cause"]:
        causes = {"": "All causes"} | {name: name for name in case.causes}
        parts.append(page.menu("cause", "Cause of failure", causes))
    return parts


def _more(page: Page) -> Html:
    case, settings = page.case, page.case.settings
    chosen, papers = settings["method"], bool(settings["all_methods"])
    others = {
        name: capital(name) + " (covers poorly)" * bool(method.caution)
        for name, method in METHODS.items()
        if name not in _USUAL_METHODS and (papers or name == chosen)
    }
    about = chosen in METHODS and f"{capital(METHODS[chosen].description)}."
    usual = "Chi-square, exact, calibrated or likelihood ratio, whichever suits the data."
    rules = {name: capital(name.replace("-", " ")) for name in DAMAGE_RULES}
    pairs = {"": "None"} | {name: name for name in case.pairs}
    rare = ("approach", "method", "damage", "interaction", "ratio")
    return fold(
        "More options",
        page.menu("approach", "Kind of analysis", _APPROACHES),
        page.menu("method", "Method for limits", _USUAL_METHODS | others, about or usual),
        page.tick("all_methods", "List the papers' methods too"),
        page.menu("damage", "Damage rule", rules),
        case.pairs and page.menu("interaction", "Interaction", pairs),
        (settings["ratio"] or not case.relations)
        and page.box("ratio", "Known ratio", "Of each step's parameter to the one before."),
        tag(
            "div",
            page.box("resamples", "Resamples"),
            page.box("seed", "Seed"),
            look="two",
            key="two",
        ),
        len(case.as_read) == 1 and row(button("Try a prior for each step", "tool:priors")),
        opened=any(case.analysis.settings[name] for name in rare),
    )


def draw_checks(page: Page) -> Html:
    def checked() -> Html:
        case = page.case
        if case.mode != FITTED:
            return hint(
                "The checks are of a fit. A Bayesian analysis says beside its answer if a prior "
                "conflicts with the data. A demonstration, or a test with no estimate, has no fit "
                "to check."
            )
        sheet = case.work.later(sheets.checks, sheets.question_of(case))
        figures = tag("div", map(page.figure, sheet.pictures), look="figures", key="figures")
        return joined([warnings(sheet.warnings), figures, prose(sheet.body)])

    return data_first(page) or page.attempt(checked)
