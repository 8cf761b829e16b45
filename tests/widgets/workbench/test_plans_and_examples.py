"""A plan's own report and guards, and the mark that an example's results always carry."""

import html
import io
import re
import zipfile

import numpy as np
import pytest
from PIL import Image

import stepstress_nb as ss
from stepstress_nb.report.page import Report
from tests.support.workbench import cell, download, fill, paste, press, quick_bench, send, shown

MARK = "say nothing about your product"
ENERGY = "plan_value:slope:activation energy"
HEAD = {"title": "Qualification", "product": "PSU-9", "test_number": "T-17"}


def planned(bench, steps="\t85\n\t105\n1000\t125", **boxes):
    paste(press(bench, "job:plan"), "trial", steps)
    values = {ENERGY: "0.7", "plan_value:shape:Weibull shape": "2"}
    return fill(bench, values | {"plan_use": "40", "plan_life": "20000"} | HEAD | boxes)


def words(file):
    return html.unescape(re.sub(r"(<[^>]*>|\s)+", " ", file[1].decode()))


@pytest.mark.parametrize("job", ["job:plan", "job:life", "job:survived"])
def test_with_no_data_of_their_own_the_user_gets_a_report_of_the_plan(bench, job):
    planned(press(bench, job))
    assert "The report of your plan" in shown(press(bench, "page:report"))
    report = download(bench, "report")
    assert report[0] == "T-17-test-plan.html" and "olar" not in words(report)
    for part in "Qualification", "PSU-9", "Test 262 units", "0.7 eV", "used at 40 °C", "10,000 h":
        assert part in words(report)


def test_the_report_of_a_demonstration_gives_the_chance_that_a_better_product_passes(bench):
    said = words(
        download(planned(bench, "1000\t125", plan_goal="demonstrate", plan_units="20"), "report")
    )
    # With none allowed to fail, a life k times the goal passes with the chance 0.1 ** (1 / k²).
    assert f"40,000 h {100 * 0.1**0.25:.3g}%" in said and "taken as known" in said


def test_an_unfinished_plan_gives_no_report_and_own_data_give_their_own(bench):
    with pytest.raises(AssertionError, match="“Plan a test” is not complete"):
        download(planned(bench, plan_life=""), "report")
    fill(send(bench, "lab_workbook.xlsx"), use="40")
    name, report = download(bench, "report")
    assert name == "T-17-report.html" and b"PSU-9" in report and b"xample" not in report
    assert MARK not in shown(press(bench, "page:answer"))


def test_lives_in_cycles_need_no_change_times_either(bench):
    assert "within a factor" in shown(planned(bench, plan_family="geometric"))


@pytest.mark.parametrize(
    ("steps", "goal"), [("500\t85\n1000\t125", "estimate"), ("1000\t125", "demonstrate")]
)
def test_a_slip_in_the_activation_energy_is_caught_for_either_goal(bench, steps, goal):
    planned(bench, steps, plan_goal=goal, plan_units="20", **{ENERGY: "70"})
    assert "too large to be in eV" in shown(bench) and not re.search(r"Test \d", shown(bench))
    assert "which is seldom true" in shown(fill(bench, {ENERGY: "7"}))
    assert "Check its sign" in shown(fill(bench, {ENERGY: "-0.7"}))
    assert shown(fill(bench, {ENERGY: "-0.05"}, plan_life="500")).count("Check its sign") == 1
    assert "Check its sign" in words(download(bench, "sheet"))


def test_every_page_and_download_of_an_example_is_marked(bench, tmp_path, monkeypatch, capsys):
    fill(press(bench, "example:light_bulbs"), HEAD)
    for page in "answer", "checks", "report":
        assert MARK in shown(press(bench, f"page:{page}"))
    files = {
        name: download(bench, name) for name in ("report", "estimates", "families", "data", "code")
    }
    for name, content in files.values():
        assert name.startswith("example-") and MARK.encode() in content
    monkeypatch.chdir(tmp_path)
    exec(files["code"][1], {})
    assert MARK in capsys.readouterr().out
    for report in files["report"][1].decode(), (tmp_path / "report.html").read_text("utf-8"):
        assert "<h1>Example data: Qualification" in report and MARK in report
        assert "PSU-9" not in report and "T-17" not in report
    for file in files["data"], download(bench, "analysis"):
        assert MARK in shown(press(send(quick_bench(), *file), "page:answer"))


def test_an_examples_pictures_are_marked_in_their_pixels(bench, monkeypatch):
    Image.new("RGB", (400, 300), "white").save(blank := io.BytesIO(), "PNG")
    monkeypatch.setattr(
        Report,
        "figure",
        lambda report, name, *_, **__: report.figures.update({name: blank.getvalue()}),
    )
    with zipfile.ZipFile(io.BytesIO(download(bench, "figures")[1])) as figures:
        assert figures.namelist()
        for name in figures.namelist():
            darkest, _ = Image.open(figures.open(name)).convert("L").getextrema()
            assert name.startswith("example_") and darkest < 200


def test_an_example_stays_marked_until_none_of_its_failures_is_left(bench):
    cell(press(bench, "example:light_bulbs"), "data", 0, 0, "12.5")
    assert MARK in shown(press(bench, "page:answer"))
    rows = len(bench._session.table("data").rows) - 1
    paste(bench, "data", "\n".join(f"{t:.3f}" for t in np.linspace(1.001, 139.001, rows)))
    assert bench.result and MARK not in shown(press(bench, "page:answer"))


@pytest.mark.parametrize("name", ["solar_lighting", "glass_capacitors"])
def test_an_example_that_is_handed_over_in_code_is_one_too(name):
    bench = quick_bench(ss.load_dataset(name))
    assert MARK in shown(bench)
    assert download(planned(bench, "500\t85\n1000\t125"), "report")[0].endswith("test-plan.html")
    assert MARK in words(download(bench, "results"))


def test_planning_values_from_an_example_are_marked_until_all_are_replaced(bench):
    assert "Take them from the example" in shown(press(bench, "example:light_bulbs", "page:plan"))
    fill(press(bench, "trial:fit"), plan_life="90", plan_times="own")
    for said in shown(bench), words(download(bench, "sheet")), words(download(bench, "report")):
        assert "taken from an example" in said
    fill(bench, {"plan_value:slope:exponent": "-9", "plan_value:shape:Weibull shape": "2"})
    assert "within a factor" in shown(bench) and "taken from an example" not in shown(bench)
