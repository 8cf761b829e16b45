"""Data reach the Workbench in every way, and every question has a control that answers it."""

import io

import openpyxl
import pytest

import stepstress_nb as ss
from tests.support.workbench import enter, quick_bench, tab, upload

SOLAR = ss.load_dataset("solar_lighting")
LINDLEY = pytest.approx([0.268436, 2.306985], abs=1e-6)
TIMES = SOLAR.failure_times.tolist()
PLAN = {"change_times": "5", "end_time": "6"}


def table(header, failed, survived):
    return "\n".join([header, *(f"{t},{failed}" for t in TIMES), *[f"6,{survived}"] * 4])


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


ROWS = [["time", "status"], *([t, "F"] for t in TIMES), *[[6, "S"]] * 4]
CLEAN = table("time,status", "F", "S")


def estimates(bench):
    return list(bench.result.params.values())


@pytest.fixture
def bench():
    opened = quick_bench()
    yield opened
    opened.close()


def test_a_doubt_about_the_reading_is_shown_as_a_warning(bench, recwarn):
    lines = CLEAN.split("\n")
    upload(
        bench,
        "lab.csv",
        "\n".join(f"{x},{i % 7 / 3 if i else 'Drift'}" for i, x in enumerate(lines)),
    )
    enter(bench, **PLAN)
    assert "Warnings about how the file was read\nThe column 'Drift'" in bench._data._text
    assert not [each for each in recwarn if each.category is ss.ReadingWarning]


def test_an_upload_asks_for_its_plan_and_never_borrows_the_examples(bench):
    upload(bench, "lab.csv", CLEAN)
    assert bench._title == "Data" and bench.result is None and bench.error is None
    assert "When did the stress change?" in bench._data._text
    assert "When did the test end?" in enter(bench, change_times="5")._data._text
    assert enter(bench, end_time="6").result.model.family == "weibull"
    assert estimates(enter(bench, family="lindley")) == LINDLEY
    assert "lab.csv: 35 units" in bench._data._text


@pytest.mark.parametrize(
    ("content", "name", "answer"),
    [
        (" ".join(map(str, TIMES)), "n", "35"),
        (table("Time,Censored", 1, 0), "failed_code", "1"),
        (table("time,hours,status", "1,F", "1,S"), "time", "time"),
        (workbook(first=ROWS[:9], second=ROWS), "sheet", "second"),
        ("time\n" + "\n".join(f"{t:.3f}" for t in TIMES).replace(".", ","), "n", "35"),
    ],
    ids=["n", "code", "column", "sheet", "commas"],
)
def test_a_question_marks_the_control_that_answers_it(bench, content, name, answer):
    enter(upload(bench, "lab", content), **PLAN, family="lindley")
    control = bench.controls[name]
    assert bench.result is None and control.description in str(bench.error)
    assert "stepstress-asked" in control._dom_classes
    assert estimates(enter(bench, **{name: answer})) == LINDLEY
    assert "stepstress-asked" not in control._dom_classes


def test_the_decimal_mark_can_be_given(bench):
    upload(bench, "lab.txt", "time\tstatus\n1,500\tF\n2,500\tF\n3,500\tF")
    enter(bench, change_times="none", end_time="none", family="exponential")
    assert "Decimal mark" in str(bench.error)
    assert estimates(enter(bench, decimal=",")) == pytest.approx([2.5])
    assert estimates(enter(bench, decimal=".")) == pytest.approx([2500])


def test_an_error_clears_the_result_and_nothing_that_was_entered(bench):
    typed = {**PLAN, "stresses": "293, 353", "stress_unit": "K", "n": "35"}
    enter(upload(bench, "lab.csv", CLEAN.replace("0.783", "")), **typed, family="lindley")
    assert bench.result is None and "line 3" in str(bench.error)
    assert estimates(upload(bench, "lab.csv", CLEAN)) == LINDLEY
    for slip in ("5,5", "five", "7", "5 000", "nan"):
        enter(bench, change_times=slip)
        assert bench.result is None and isinstance(bench.error, ss.DataError)
        assert bench.controls["change_times"].value == slip
    enter(bench, change_times="5", data="light_bulbs")
    enter(bench, data="upload")
    assert {name: bench.controls[name].value for name in typed} == typed


def test_answers_about_one_file_are_not_applied_to_the_next(bench):
    enter(upload(bench, "a.csv", table("Time,Censored", 1, 0)), **PLAN, failed_code="1")
    upload(bench, "b.csv", table("Time,Censored", 0, 1))
    assert bench.controls["failed_code"].value == ""
    assert bench.result.sample.failures.tolist() == [16, 15]


def test_a_saved_sample_brings_its_plan_which_can_be_edited(bench, tmp_path):
    enter(bench, data="paste", paste=CLEAN, change_times="4", end_time="6")
    ss.load_dataset("light_bulbs").to_csv(tmp_path / "saved.csv")
    enter(bench, data="path", path=f'"{tmp_path / "saved.csv"}"')
    assert bench.result.sample == ss.load_dataset("light_bulbs")
    assert enter(bench, use_stress="0").result.sample.plan.use_stress == 0
    assert enter(bench, data="paste").result.sample.plan.change_times == (4,)


def test_a_path_is_read_again_on_request(bench, tmp_path):
    enter(bench, data="path", path=str(tmp_path / "late.csv"))
    assert "not found" in str(bench.error)
    enter(bench, **PLAN, family="lindley")
    (tmp_path / "late.csv").write_text(CLEAN)
    bench.controls["reread"].click()
    assert estimates(bench) == LINDLEY


def test_a_table_fills_in_the_plan(bench):
    steps = [["Temperature (K)", "Duration (100 h)"], [293, 5], [353, 1]]
    upload(bench, "lab.xlsx", workbook(data=ROWS, plan=steps))
    bench.controls["plan_from_workbook"].click()
    assert bench.result.sample.plan == SOLAR.plan.replace(use_stress=None)
    enter(bench, plan_paste="volts,hours\n1,4\n2,7")
    assert "Duration column" in bench._data._plan._outcome.value
    assert bench.result.sample.plan.change_times == (5,)
    assert enter(bench, plan_end="hours").result.sample.plan.ends.tolist() == [4, 7]


@pytest.mark.parametrize(
    ("text", "plan", "means"),
    [
        ("time,status\n1,F\n2,S\n6,F\n8,F", {"end_time": "none"}, [13, 2]),
        ("time\n1\n6\n7", {"stop_at_failure": "3", "n": "5"}, [21, 3.5]),
        (
            "time,failures\n5,5\n6,4",
            {"inspection_times": "5 6", "n": "10"},
            [5 / 0.69314718, 1 / 1.60943791],
        ),
    ],
    ids=["withdrawn, no end", "stop at a failure", "inspections"],
)
def test_schemes_match_closed_forms(bench, text, plan, means):
    enter(bench, data="paste", paste=text, family="exponential", change_times="5", **plan)
    assert estimates(bench) == pytest.approx(means)


def test_groups_are_fitted_together_and_each_keeps_its_form():
    cool = ss.Sample([2, 4], ss.Plan([], stresses=[1], time_unit="h"))
    bench = quick_bench([cool], "exponential")
    bench.controls["add_group"].click()
    assert bench.result is None and "Group 2" in bench._data._text
    enter(bench, paste="0.5 1.5 1.0", stresses="2", end_time="none")
    assert estimates(bench) == pytest.approx([3, 1])
    assert enter(bench, group=0).controls["stresses"].value == "1"
    assert enter(bench, group=1).controls["paste"].value == "0.5 1.5 1.0"
    tab(bench, "Bayes")
    assert "one group" in bench._lazy["Bayes"]._notice.value
    bench.controls["remove_group"].click()
    assert bench.result.samples == (cool,)


def test_one_cause_is_announced_and_does_not_follow_into_other_data(bench):
    enter(bench, family="exponential", only_cause="1")
    assert estimates(bench) == pytest.approx(SOLAR.time_on_test / [3, 10])
    assert "cause 1" in bench._scope.value
    assert enter(bench, data="light_bulbs").result.sample.failures.sum() == 53
