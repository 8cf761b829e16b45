"""Tests with few failures, from a file to a report: by command, Workbench and Python alike."""

import re
from pathlib import Path

import pytest

import stepstress_nb as ss
from stepstress_nb.cli import main
from stepstress_nb.data.plain import plain
from stepstress_nb.data.wording import number
from stepstress_nb.inference.confidence import Confidence
from stepstress_nb.report.page import Report
from stepstress_nb.report.sections import Analysis
from stepstress_nb.widgets.workbench.analysis import archive
from tests.support.lab_tests import B10, KNOWN_ENERGY, htol, htol_file, top_stress, top_stress_file
from tests.support.reports import Page, python_in
from tests.support.workbench import INPUTS, download, fill, paste, press, send, shown

TWO_MODES = Path(__file__).parents[1] / "inference" / "inputs" / "two_modes.xlsx"
ENERGY = "known:slope:activation energy"
HEATED = "--use-stress 55 --relation arrhenius --resamples 200"


@pytest.fixture(autouse=True)
def no_pictures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Report, "figure", lambda *_, **__: None)


def reported(text, flags, capsys):
    Path("test.csv").write_text(text)
    assert not main(f"report test.csv -o report.html {flags}".split())
    return capsys.readouterr().out, Page(Path("report.html"))


def opened(text, **settings):
    bench = send(press(ss.Workbench(), "job:file"), "test.csv", text)
    return press(fill(bench, {"use": "55", "resamples": "200"} | settings), "page:answer")


@pytest.mark.parametrize(("failures", "fit"), [([], "51.1"), ([500], "113"), ([300, 700], "174")])
def test_a_qualification_test_by_command(failures, fit, capsys):
    out, page = reported(htol_file(*failures), f"{HEATED} --fixed slope=0.7 --level 0.6", capsys)
    for text in out, page.front:
        assert f"is at most {fit} FIT" in text and "the exponential family was used" in text
    assert "chi-square" in page.front


def test_a_duty_cycle_is_averaged_over_and_printed(capsys):
    Path("day.csv").write_text("Duration (h),Temperature (C)\n8,85\n16,25\n")
    flags = f"{HEATED} --fixed slope=0.7 --level 0.6 --duty-cycle day.csv"
    out, page = reported(htol_file(), flags, capsys)
    assert "average failure rate on the duty cycle is at most 138 FIT" in out
    assert re.search(r"The duty cycle .* 85 .* 25 ", page.text)


def test_a_qualification_test_keeps_its_family_as_failures_come_in():
    bench = opened(htol_file(), **{ENERGY: "0.7", "quantity": "rate", "level": "0.6"})
    assert "at most 51.1 FIT" in shown(bench)
    for failures, fit in ([500], "113"), ([300, 700], "174"):
        assert f"at most {fit} FIT" in shown(
            press(send(bench, "test.csv", htol_file(*failures)), "page:answer")
        )
    assert "at most 174 FIT" in Page(download(bench, "report")[1].decode()).front
    send(bench, "test.csv", htol_file(*range(100, 700, 100)))
    assert "stays exponential" in shown(bench) and bench.result.model.family == "exponential"
    bench.close()


def test_the_workbench_averages_over_a_duty_cycle():
    bench = opened(htol_file(), **{ENERGY: "0.7", "quantity": "rate", "level": "0.6"})
    paste(fill(bench, where="cycle"), "mission", "8\t85\n16\t25\n")
    assert "on the duty cycle is at most 138 FIT" in shown(bench)
    bench.close()


def test_a_saved_analysis_opens_with_the_family_that_it_had():
    bench = opened(htol_file(500), **{ENERGY: "0.7"})
    # One that names no family, and has a failure, was saved as a Weibull analysis.
    unnamed, named = archive.save(bench._session.analysis), download(bench, "analysis")[1]
    for content, family in (unnamed, "weibull"), (named, "exponential"):
        assert send(bench, "saved.stepstress", content).result.model.family == family
    bench.close()


def test_every_failure_at_the_top_stress_gets_one_bound_and_the_same_warnings(capsys):
    wanted = ss.confidence_bound(top_stress(), "weibull", B10, relation="arrhenius", resamples=200)
    bench = opened(top_stress_file(), level="0.9")
    out, page = reported(top_stress_file(), f"{HEATED} --level 0.9", capsys)
    own = Page(ss.write_report(top_stress(), "own.html", include=wanted))
    for text in (
        shown(bench),
        Page(download(bench, "report")[1].decode()).front,
        out,
        page.front,
        own.front,
    ):
        assert f"B10 life at 55 °C is at least {number(wanted.low)} h" in text
        assert [plain(each)[:90] in text for each in wanted._warnings] == [True] * 4
    assert not python_in(own.text)

    exec(download(bench, "code")[1].decode(), names := {})
    assert names["bounds"][0].low == pytest.approx(wanted.low)
    bench.close()


def test_the_pictures_of_life_promise_no_more_than_a_bound_on_the_failure_rate():
    fit = ss.fit(htol(300, 700), "exponential", **KNOWN_ENERGY)
    analysis = Analysis(fit, Confidence(level=0.6, side="upper"), {}, [ss.failure_rate()], False)
    band = analysis.for_pictures.band(fit, [B10])
    wanted = ss.demonstrated(fit.samples, "exponential", B10, level=0.6, **KNOWN_ENERGY)
    assert (band.low[0], band.name) == (wanted.low, "60% lower bound (chi-square)")


def test_a_quantity_that_was_asked_for_and_has_no_bound_is_named(capsys):
    out, _ = reported(
        htol_file(), f"{HEATED} --fixed slope=0.7 --family weibull --reliability-at 1e6", capsys
    )
    assert "set no lower bound on the reliability" in out and "B10 life at 55 °C is at least" in out


def test_a_two_sided_report_has_the_one_sided_bound_too():
    sample = ss.load_dataset("light_bulbs")
    fit, life = ss.fit(sample, "weibull", relation="power"), ss.life_quantile(0.1)
    front = Page(ss.write_report(fit, "r.html", resamples=100)).front
    found = ss.confidence_bound(
        sample, "weibull", life, relation="power", level=0.95, resamples=100
    )
    assert " between " in front and f"is at least {number(found.low)} h" in front


def test_if_nothing_is_bounded_the_workbench_asks_for_the_known_value():
    bench = opened(htol_file(500), family="weibull")
    assert (
        "A known activation energy would give one" in shown(bench) and ENERGY in bench._page.asked
    )
    assert "is at least" in shown(fill(bench, {ENERGY: "0.7"}))
    bench.close()


def test_a_python_workbench_on_a_qualification_test():
    bench = fill(ss.Workbench(htol(999), level=0.6), {ENERGY: "0.7", "quantity": "rate"})
    assert "at most 113 FIT" in shown(bench)
    bench.close()


def test_two_causes_are_warned_of_and_one_cause_is_named():
    bench = send(
        press(ss.Workbench(method="profile"), "job:file"), "two.xlsx", TWO_MODES.read_bytes()
    )
    press(fill(bench, use="50", resamples="50"), "page:answer")
    assert "A product never outlives one of its causes" in shown(bench)
    named = "B10 life at 50 °C from the cause 'Solder crack' alone"
    assert f"{named} is at least" in shown(fill(bench, cause="Solder crack"))
    page = Page(download(bench, "report")[1].decode())
    assert named in page.front and "other cause" in page.pieces
    assert named.replace("°", "") in download(bench, "estimates")[1].decode()
    bench.close()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ((INPUTS / "constant_humidity.csv").read_text(), "holds at 85 %RH only"),
        ("Time (h),Temperature (C)\n90,125\n160,125\n700,85\n1900,85\n", "unit was read as failed"),
    ],
    ids=["a constant condition", "no survivors"],
)
def test_what_limits_the_data_stands_beside_the_answer(text, words, capsys):
    out, page = reported(text, f"{HEATED} --method profile", capsys)
    options = {"relation": "arrhenius", "method": "profile", "resamples": 50}
    found = ss.confidence_bound(ss.read_samples(text, use_stress=55), "weibull", B10, **options)
    bench = opened(text, method="profile")
    assert [words in each for each in (out, page.warnings, found.note, shown(bench))] == [True] * 4
    bench.close()
