"""Data and steps reach the Workbench by upload, paste or typing, and can be corrected there."""

import numpy as np
import pytest

import stepstress_nb as ss
from stepstress_nb.widgets.workbench.analysis import steps
from stepstress_nb.widgets.workbench.analysis.state import Table
from tests.support.workbench import (
    FOUR_STEPS,
    HUMID,
    act,
    cell,
    fill,
    markup,
    paste,
    press,
    send,
    shown,
)

LABELS = {"stress_unit": "C", "time_unit": "h"}


def samples(bench):
    return list(bench._session.case.samples)


def test_any_plans_come_back_from_their_table():
    rng = np.random.default_rng(0)
    for _ in range(40):
        names = [[""], ["temperature", "load"]][rng.integers(2)]
        units = dict(zip(names, ["C", "N/mm²"], strict=False))
        plans = {}
        for label in [[""], ["A", "B"]][rng.integers(2)]:
            ends = rng.lognormal(2, 3, rng.integers(1, 5)).cumsum().tolist()
            values = {n: [ss.Ramp(*rng.integers(-2, 2, 2) / 3) for _ in ends] for n in names}
            plans[label] = ss.Plan(
                ends[:-1],
                ends[-1],
                values.get("", values),
                stress_unit=units.get("", units),
                time_unit="100 h",
            )
        assert steps.plans_in(steps.table_of(plans)) == plans


@pytest.mark.parametrize(
    "text",
    [
        FOUR_STEPS,
        FOUR_STEPS.replace("\t", ", ").replace("\n", "\r\n"),
        "Temp (°C);Duration (h)\n85;300\n105;200\n125;100\n145;50",
    ],
    ids=["cells", "commas", "another layout"],
)
def test_pasted_steps_give_the_plan(bench, text):
    paste(press(bench, "job:life"), "steps", text)
    send(bench, "four_steps.csv")
    assert samples(bench)[0].plan == ss.Plan([300, 500, 600], 650, [85, 105, 125, 145], **LABELS)


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ([("300", "85"), ("200", "105")], "row 2, the step does not end after"),
        ([("300", "85"), ("", "105")], "Row 2 of the steps needs its time"),
        ([("300", "85"), ("500", "")], "Row 2 of the steps needs its stress"),
        ([("1,000", "85")], "several ways"),
        ([("300", "hot")], "not a number"),
    ],
)
def test_a_wrong_step_is_named(rows, complaint):
    with pytest.raises(ss.DataError, match=complaint):
        steps.plans_in(Table.of(["End time (h)", "Temperature (°C)"], rows))


def test_a_file_with_no_steps_asks_and_never_borrows_the_examples(bench):
    send(bench, "four_steps.csv")
    assert bench.result is None and bench.error is None
    assert "How was the test run?" in shown(bench)
    press(bench, "table:steps:constant")
    assert (bench.result.sample.plan.steps, bench.result.model.family) == (1, "weibull")


def test_ramps_profiles_and_repeats_can_be_typed(bench):
    paste(press(bench, "job:life"), "data", "Hours\tStatus\tProfile\n30\tF\tA\n41\tF\tB\n")
    paste(bench, "steps", "8\t85 to 125\n24\t85")
    press(bench, "table:steps:profile")
    fill(paste(bench, "steps", "24\t99,5", row=2, column=1), {"source:until": "96"})
    labels = {"stress_unit": "C", "time_unit": "hours", "period": 24}
    assert [each.plan for each in samples(bench)] == [
        ss.Plan([8], 96, [ss.Ramp(85, 125), 85], **labels),
        ss.Plan([], 96, [99.5], **labels),
    ]


def test_a_role_is_shown_and_changed_on_the_preview(bench):
    send(bench, "ovens.csv", "Hours,Oven\n90,125\n160,125\n230,125\n700,85\n1300,85\n1900,85")
    assert "was not used" in shown(bench) and 'aria-label="Role of Oven"' in markup(bench)
    fill(bench, {"role:Oven": "stress"})
    assert [each.plan.stresses for each in samples(bench)] == [(125,), (85,)]
    assert "was not used" not in shown(bench)


def test_a_question_of_the_reader_marks_the_box_that_answers_it(bench):
    press(
        send(bench, "lab.csv", text := "Hours,Status\n3,1\n4,0\n6,0\n7,1\n9,0"),
        "table:steps:constant",
    )
    assert "See “Code for a failure”" in shown(bench) and "failed_code" not in shown(bench)
    assert 'class="field asked" data-key="source:failed_code"' in markup(bench)
    fill(bench, {"source:failed_code": "1"})
    assert samples(bench)[0].failure_times.tolist() == [3, 7]
    send(bench, "other.csv", text)
    assert "See “Code for a failure”" in shown(bench)


def test_editing_a_workbook_changes_that_cell_alone_and_can_be_undone(bench):
    before = samples(send(bench, "lab_workbook.xlsx"))
    after = samples(cell(bench, "data", 0, 3, "2026-03-03 08:00:00"))
    assert after[1:] == before[1:] and after[0].plan == before[0].plan
    assert after[0].times.tolist() == [24, *before[0].times[1:]]
    assert samples(press(bench, "table:data:0"))[0].n == before[0].n - 1
    assert samples(press(bench, "undo:", "undo:")) == before


@pytest.mark.parametrize("name", ["solar_lighting", "glass_capacitors", "geometric_example"])
def test_an_example_can_be_edited_and_keeps_its_plans(bench, name):
    before = samples(press(bench, f"example:{name}", "page:data"))
    after = samples(cell(bench, "data", 0, len(before) > 1, "0.125"))
    assert [each.plan for each in after] == [each.plan for each in before]
    assert after[0].times.tolist() == [0.125, *before[0].times[1:]]


def test_a_bad_cell_is_mended_in_place(bench):
    press(send(bench, "lab.csv", "Hours;Status\n1,5;F\n;F\n7;S"), "table:steps:constant")
    assert "line 3" in str(bench.error)
    assert samples(cell(bench, "data", 1, 0, "2,5"))[0].times.tolist() == [1.5, 2.5, 7]


def test_parts_of_an_upload_are_joined_and_a_gap_is_refused(bench):
    content, about = (
        HUMID.encode(),
        {"target": "data", "name": "a.tsv", "size": len(HUMID.encode())},
    )
    act(bench, "part", [content[:50]], at=0, **about)
    act(bench, "part", [content[60:]], at=60, **about)
    assert "interrupted" in shown(bench) and bench.result.sample.name == "solar_lighting"
    act(bench, "part", [content[:50]], at=0, **about)
    act(bench, "part", [content[50:]], at=50, **about)
    assert samples(bench) == ss.read_samples(HUMID) and "interrupted" not in shown(bench)


def test_a_list_of_failures_alone_is_doubted_and_gets_no_unit_of_its_own(bench):
    press(send(bench, "times.txt", "3\n5\n8\n"), "table:steps:constant")
    assert "Every unit was read as failed" in shown(bench) and not samples(bench)[0].plan.time_unit
    fill(cell(bench, "steps", 0, 0, "10"), {"source:n": "5"})
    assert "Every unit" not in shown(bench) and samples(bench)[0].n == 5


def test_a_pasted_column_with_its_header_joins_the_table(bench):
    press(
        send(bench, "a.csv", "Hours,Status\n3,F\n5,S"), "table:steps:constant", "table:data:column"
    )
    assert samples(paste(bench, "data", "Count\n2\n4\n", column=2))[0].counts.tolist() == [2, 4]
