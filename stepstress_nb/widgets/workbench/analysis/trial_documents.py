"""A planned test in words and tables: for the screen, the test sheet and the report."""

from collections.abc import Iterator

from ....data.checks import show
from ....data.stresses import in_words
from ....data.wording import amount, counted, degrees, number
from ....inference.results import Interval
from ....models.about import knowable_in, wording
from ....planning.assessment import Assessment, percent
from ....planning.demonstration import DemonstrationPlan
from ....report.description import model_words
from ....report.page import Report
from . import steps
from .trial import DEMONSTRATE, Planned

_MOST_LOGGED = 500
_TIMES_THE_GOAL = 1, 1.5, 2, 3, 5, 10


def sentence(planned: Planned) -> str:
    brief, result = planned
    unit, sure = result.plan.time_unit, f"{show(100 * brief.level)}% confidence"
    length = amount(max(plan.end_time or 0 for _, plan, _ in planned.runs), unit, 4)
    name = degrees(wording(result.model, brief.quantity).label)
    run = f"Test {counted(result.n, 'unit')} for {length}."
    if isinstance(result, DemonstrationPlan):
        few = f"at most {result.failures:,}" if result.failures else "none"
        claim: Interval = result.claim
        return (
            f"{run} If {few} fail{'s' * (result.failures < 2)}, that shows with {sure} that the "
            f"{name} is at least {amount(claim.low, unit)}."
        )
    factor = number(result.precision["factor"].iloc[0], 2)
    return f"{run} That should give the {name} within a factor of {factor}, with {sure}."


def schedule(report: Report, planned: Planned) -> None:
    """What the lab is to run."""
    result = planned.result
    for label, plan, units in planned.runs:
        table = steps.table_of({"": plan})
        rows = [
            [str(j + 1), number(plan.starts[j], 8), number(plan.ends[j], 8), *row[1:]]
            for j, row in enumerate(table.rows)
        ]
        times = [steps.header(name, plan.time_unit) for name in ("from", "to")]
        headings = ["step", *times, *table.headers[1:]]
        if isinstance(result, Assessment):
            first = sum(each.steps for each in result.plans[: result.plans.index(plan)])
            expected = result.expected_failures[first:]
            rows = [[*row, f"{each:.1f}"] for row, each in zip(rows, expected, strict=False)]
            headings.append("failures to expect")
        name = f"Profile {label}: " * bool(label)
        report.table(f"{name}{counted(units, 'unit')}", headings, rows)
    if isinstance(result, DemonstrationPlan):
        life = amount(result.value_to_pass(0.9), result.plan.time_unit)
        report.text(f"To pass nine times in ten, the product's true life must be {life}.")


def test_sheet(planned: Planned, warnings: list[str]) -> Report:
    """The plan for the lab's wall, with a line to fill in for each unit."""
    report = Report("Step-stress test sheet")
    report.answer, unit = sentence(planned), planned.result.plan.time_unit
    report.warn(*warnings)
    report.heading("What to run")
    schedule(report, planned)
    report.items(
        [
            "Start all the units of a profile together, and count every time from that start.",
            "Note when each unit fails, and how. If it is found at a check, note the check before.",
            "Note the time of every unit that is taken off working, or still works at the end.",
        ]
    )
    values = (f"{name} {value}" for name, value, _ in _planning_values(planned))
    report.remarks([f"Planned for {model_words(planned.result.model)}: {', '.join(values)}."])
    report.heading("Record of the units")
    gap, serial = "\u00a0" * 34, iter(range(1, planned.result.n + 1))
    rows = [
        [str(next(serial)), label, *[gap] * 4]
        for label, _, units in planned.runs
        for _ in range(min(units, _MOST_LOGGED))
    ]
    headings = ["unit", "profile", "serial", steps.header("time", unit), "status", "failure mode"]
    report.table("", headings, rows)
    if len(rows) < planned.result.n:
        report.text("Copy the table for the other units.")
    return report


def plan_report(planned: Planned, warnings: list[str]) -> Report:
    """For whoever approves the test: what it takes, what it should give, and on what grounds."""
    report, result = Report("Step-stress test plan"), planned.result
    report.answer = sentence(planned)
    with report.first_page(under_answer=True):
        report.text("This is the plan of a test that has yet to be run. It holds no results.")
    report.warn(*warnings)
    report.heading("What to run")
    schedule(report, planned)
    report.heading("What it rests on")
    plan = result.plan
    use = degrees(in_words(plan.use_stress, plan.stress_unit))
    report.text(f"The model is {model_words(result.model)}. The product is used at {use}.")
    report.table("", ["planning value", "value", "role"], map(list, _planning_values(planned)))
    report.text("Other planning values would give another plan.")
    report.heading("What to expect")
    if isinstance(result, DemonstrationPlan):
        _chances_of_passing(report, result)
    else:
        _precision(report, result)
    return report


def _planning_values(planned: Planned) -> Iterator[tuple[str, str, str]]:
    """Each by name, with its value and its role."""
    brief, model = planned.brief, planned.result.model
    shows, estimated = brief.goal == DEMONSTRATE, "a guess, which the test estimates"
    name = f"B{show(100 * brief.quantity.argument)} life in use"
    yield name, amount(brief.life, model.plan.time_unit, 6), "the goal" if shows else estimated
    for each in knowable_in(model):
        value = amount(brief.choice.fixed[each.name], each.unit, 6)
        known = shows or each.name in brief.known
        yield each.words.partition(",")[0], value, "taken as known" if known else estimated


def _chances_of_passing(report: Report, test: DemonstrationPlan) -> None:
    lives = [times * test.goal for times in _TIMES_THE_GOAL]
    rows = (
        [amount(life, test.plan.time_unit), percent(test.chance_of_passing(life))] for life in lives
    )
    report.table("", [f"true {degrees(test.claim.quantity)}", "chance of passing"], rows)


def _precision(report: Report, test: Assessment) -> None:
    (found,) = test.precision.itertuples()
    low, high = (amount(each, found.unit) for each in (found.low, found.high))
    report.text(
        f"About {test.expected_failures.sum():,.0f} of the {counted(test.n, 'unit')} should fail. "
        f"If the estimate of the {degrees(found.Index)} equals its planning value, its "
        f"{show(100 * test.level)}% interval will run from about {low} to {high}. That is by "
        "large-sample theory, which is too hopeful when failures are few."
    )
