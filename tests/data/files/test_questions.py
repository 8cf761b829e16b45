"""A question of the reader can be answered in Python, in the Workbench and in the command."""

import pytest

import stepstress_nb as ss
from stepstress_nb.cli import main
from stepstress_nb.report.page import Report
from tests.support.advice import follow, quietly
from tests.support.workbench import INPUTS, cell, fill, paste, press, quick_bench, send, shown

BLANK, PLAN = INPUTS / "blank_status.csv", ss.Plan([], 1000)


@pytest.mark.parametrize("n", [None, 3])
@pytest.mark.parametrize("header", ["Failed", "Status", "Failures", "Result"])
def test_an_empty_status_column(header, n):
    text = BLANK.read_text().replace("Failed", header)
    sample = follow(ss.read_sample, ss.DataError, {"failed_code": "F"}, text, PLAN, n=n)
    assert (sample.n, sample.failed.any()) == (3, False)
    ignored = {"columns": {header: "ignore"}}
    assert follow(ss.read_sample, ss.DataError, ignored, text, ss.Plan([]), n=n).failed.all()


@pytest.mark.parametrize(
    ("text", "n", "failures"),
    [
        ("Hours,Status\n5,\n7,", 9, 2),
        ("Hours,Status\n5,\n7+,", None, 1),
        ("Hours,Censored\n5,\n7,", 2, 2),
        ("Time to failure,Result\n5,\n7,", 2, 2),
    ],
)
def test_an_empty_status_column_that_is_not_needed(text, n, failures):
    assert quietly(ss.read_sample, text, PLAN, n=n).failure_times.size == failures


@pytest.fixture
def bench():
    yield (found := press(quick_bench(), "job:life"))
    found.close()


def at_constant_stress(bench):
    (sample,) = press(bench, "table:steps:constant")._session.read.samples
    return sample


@pytest.mark.parametrize("pasted", [False, True])
def test_an_empty_status_column_in_the_workbench(bench, pasted):
    paste(bench, "data", BLANK.read_text()) if pasted else send(bench, BLANK.name)
    assert "nothing says which units failed" in shown(bench)
    assert not at_constant_stress(fill(bench, {"source:failed_code": "F"})).failed.any()
    fill(bench, {"source:failed_code": "", "role:Failed": "ignore"})
    assert bench._session.read.samples[0].failed.all()


def test_times_typed_into_a_new_table_need_no_status(bench):
    assert at_constant_stress(paste(bench, "data", "5\n7\n9")).failed.all()


def test_a_hidden_sheet_in_the_workbench(bench):
    assert "the hidden sheet 'Template'" in shown(send(bench, "hidden_sheet.xlsx"))
    sample = at_constant_stress(fill(bench, {"source:sheet": "Results"}))
    assert sample.times.tolist() == [110, 230, 350]


def test_an_error_stays_one_in_the_workbench_until_it_is_corrected(bench):
    assert "'#N/A' on" in shown(cell(send(bench, "error_cell.xlsx"), "data", 0, 2, "4"))
    sample = at_constant_stress(fill(cell(bench, "data", 1, 1, "200"), {"source:n": "8"}))
    assert sample.failure_times.tolist() == [100] * 4 + [200] * 3 + [300]


def test_formatted_cells_can_be_edited_in_the_workbench(bench):
    samples = cell(send(bench, "percent_cells.xlsx"), "data", 0, 0, "91")._session.read.samples
    assert (samples[0].times[0], samples[1].name) == (91, "85 C, 60 %")
    sample = at_constant_stress(cell(send(bench, "durations.xlsx"), "data", 0, 0, "6:00"))
    assert sample.times.tolist() == [6, 30, 48, 168, 1445]


@pytest.mark.parametrize(
    ("name", "advice", "said"),
    [
        ("hidden_sheet.xlsx", "--sheet Results", "time from 'Wert A'"),
        ("blank_status.csv", "--failed-code F", "as still working"),
        ("blank_status.csv", "--column Failed ignore", "every unit was read as failed"),
    ],
)
def test_in_the_command(name, advice, said, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(Report, "figure", lambda *_, **__: None)  # most of a report's time
    command = ["report", str(INPUTS / name), "-o", str(tmp_path / "a.html"), "--change-times"]
    command += ["--method", "wald-log"]
    assert main(command) and advice in capsys.readouterr().err.replace("'", "")
    assert not main([*command, *advice.split()]) and said in capsys.readouterr().out
