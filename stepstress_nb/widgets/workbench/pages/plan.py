"""A test planned from nothing: the steps, the units needed and the test sheet."""

from functools import partial
from typing import Any

from ....data.wording import capital
from ....planning.assessment import Assessment
from ..analysis import steps, trial_documents
from ..analysis.case import known_name, named
from ..analysis.examples import mark_in
from ..analysis.sheets import Sheet
from ..analysis.trial import DEMONSTRATE, ESTIMATE, Trial
from .answer import FAMILY_NAMES, RELATION_NAMES, known_box, use_label
from .data import step_buttons
from .markup import Html, joined, tag
from .parts import Page, button, card, download, hint, prose, row, warnings

_GOALS = {ESTIMATE: "Estimate the life", DEMONSTRATE: "Show that a goal is met"}
_TIMES = {"best": "Choose the best, within my last end time", "own": "Keep mine"}


def draw(page: Page) -> Html:
    planning = Trial(page.case)
    outcome = page.attempt(lambda: _outcome(page, planning))
    cards = [page.attempt(partial(part, page, planning)) for part in (_steps, _values, _goal)]
    return joined(
        [
            tag("div", outcome, look="lead", role="status", key="lead"),
            tag("div", cards, look="trio", key="trio"),
            page.attempt(lambda: _schedule(planning), quiet=True),
        ]
    )


def _outcome(page: Page, planning: Trial) -> list[Any]:
    planned = planning.planned
    page.summary += [said := trial_documents.sentence(planned), *planning.warnings]
    movable = isinstance(planned.result, Assessment) and planned.runs[0][1].steps > 1
    explore = movable and not planned.runs[1:] and button("Try other times", "tool:times")
    sheet = download("Download the test sheet", "sheet", "primary")
    report = download("Download the plan's report", "plan")
    return [tag("p", said, look="answer"), row(sheet, report, explore), warnings(planning.doubts)]


def _schedule(planning: Trial) -> Html:
    sheet = Sheet()
    sheet.heading("What to run")
    trial_documents.schedule(sheet, planning.planned)
    doubts = planning.doubts  # They stand beside the answer.
    said = warnings(each for each in planning.warnings if each not in doubts)
    return tag("div", prose(sheet.body), said, look="pair even", key="runs")


def _steps(page: Page, planning: Trial) -> Html:
    uses = [
        page.box(named("plan_use", name), use_label(name, unit))
        for name, unit in planning.stresses.items()
    ]
    return card(
        "1. The stresses",
        hint(
            "A row for each step that you can run. The last end time is the length of the "
            "test. The others can be left to the search."
        ),
        page.grid("trial", "The steps to plan", planning.table),
        step_buttons("trial"),
        uses,
    )


def _values(page: Page, planning: Trial) -> Html:
    case, estimating = page.case, planning.goal == ESTIMATE
    relations = [
        page.menu(
            named("plan_relation", name),
            f"Relation for {name}" if name else "Life-stress relation",
            RELATION_NAMES,
            value=relation,
        )
        for name, relation in planning.relations.items()
    ]
    values = [
        [
            known_box(page, "plan_value", each),
            estimating
            and page.tick(
                known_name("plan_known", each),
                f"{capital(each.words.partition(',')[0])} is known, and need not be estimated",
            ),
        ]
        for each in planning.knowable
    ]

    def from_answer() -> Any:
        usable = case.relations and case.use is not None and case.fit
        origin = "example" if mark_in(case.reads) else "answer"
        return usable and row(button(f"Take them from the {origin}", "trial:fit"))

    return card(
        "2. Planning values",
        hint("What you expect, from a handbook or a like product."),
        page.menu("plan_family", "Life distribution", FAMILY_NAMES),
        relations,
        values,
        page.attempt(from_answer, quiet=True),
    )


def _goal(page: Page, planning: Trial) -> Html:
    def life(words: str) -> Html:
        label = steps.header(f"{planning.life_name} {words}", planning.time_unit)
        return page.box("plan_life", label, "At the stress in use.")

    if planning.goal == ESTIMATE:
        boxes = [
            life("that you expect"),
            page.box(
                "plan_factor", "Within a factor of", "2 means from half to twice the estimate."
            ),
            page.menu("plan_times", "Change times", _TIMES),
            page.box("plan_floor", "Fewest failures to expect in a step"),
        ]
    else:
        boxes = [
            life("to show"),
            page.box("plan_failures", "Failures allowed"),
            page.box("plan_units", "Units at hand", "Optional. The length is then found instead."),
        ]
    shared = page.box("plan_percent", "Percent failed"), page.level("plan_level")
    return card(
        "3. The goal",
        page.menu("plan_goal", "The test is to", _GOALS),
        tag("div", shared, look="two", key="two"),
        boxes,
    )
