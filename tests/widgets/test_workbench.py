"""The tabs follow the fit, and what is exported is what was shown."""

import io
import re
import zipfile

import ipywidgets as w
import pandas as pd
import pytest

import stepstress_nb as ss
from tests.support.figures import assert_readable
from tests.support.workbench import download, enter, html_of, quick_bench, tab, upload

SOLAR, BULBS = ss.load_dataset("solar_lighting"), ss.load_dataset("light_bulbs")
EXPORT, LIFE = "Report and code", "Life at use"
TEXT = "Hours;Result;Mode\n1,5;1;a\n2,5;1;b\n4;1;a\n5,5;1;a\n5,75;1;b\n5,9;1;a\n3;0;\n6;0;"
ANSWERS = {"change_times": "5", "end_time": "6", "failed_code": "1", "cause": "Mode"}


def test_opens_on_the_published_fit_and_computes_no_hidden_tab():
    bench = ss.Workbench()
    assert list(bench.result.params.values()) == pytest.approx([0.26843598, 2.3069847])
    assert [each.panel for each in bench._lazy.values()] == [None] * 5
    still = bench._repr_mimebundle_()
    assert still["text/plain"].startswith("<Workbench>\n") and "0.191252" in still["text/plain"]
    assert still["application/vnd.jupyter.widget-view+json"]["model_id"] == bench.model_id
    assert "image/png" in still


def test_each_example_brings_the_model_of_its_paper():
    bench = quick_bench()
    assert enter(bench, data="geometric_example").result.params["theta1"] == 10.25
    assert enter(bench, data="light_bulbs").result.model.relation == "power"
    assert enter(bench, data="solar_lighting").result.model == ss.fit(SOLAR, "lindley").model


def test_tabs_share_the_level_and_keep_their_entries_through_an_error():
    bench = quick_bench(BULBS, "exponential", relation="log-linear")
    assert tab(bench, LIFE).result["estimate"].iloc[0] == pytest.approx(516.211, abs=1e-3)
    enter(bench, stress=2.1, side="lower", level=0.8)
    assert enter(bench, family="geometric").result is None
    assert bench._lazy[LIFE].visible is None and "whole cycles" in html_of(bench._lazy[LIFE])
    enter(bench, family="weibull")
    wanted = bench.result.interval(ss.mean_life(stress=2.1), "wald-log", 0.8, side="lower")
    assert tab(bench, LIFE).result["low"].iloc[0] == pytest.approx(wanted.low)
    assert re.search("Weibull fit.*80% intervals", tab(bench, "Fit")._text)


def test_the_planner_starts_at_the_estimates_and_bayes_needs_no_fit():
    bench = quick_bench(BULBS, "exponential", relation="power")
    planned = tab(bench, "Plan a test").result.given.model
    assert dict(planned.params) == pytest.approx(dict(bench.result.params))
    bench = quick_bench(ss.Sample([1, 2], ss.Plan([5], 6), n=4))
    assert bench.result is None and isinstance(bench.error, ss.EstimationError)
    post = tab(bench, "Bayes").result
    assert post.params[1][0] == post.prior[1][0]


def test_constant_stress_groups_open_the_planner_on_two_steps():
    samples = [ss.Sample(t, ss.Plan([], stresses=[s])) for t, s in (([4, 8], 1), ([1, 3], 2))]
    planned = tab(quick_bench(samples, "exponential"), "Plan a test").result.given.model
    assert planned.plan.stresses == (1, 2)
    assert list(planned.params.values()) == pytest.approx([6, 2])


def test_close_frees_every_widget():
    before = set(w.widgets.widget._instances)
    bench = quick_bench()
    for title in (LIFE, "Data"):
        tab(bench, title)
    bench.close()
    assert set(w.widgets.widget._instances) <= before


@pytest.fixture
def bare_report(monkeypatch):
    """The report's options are still checked, but its slow sections are left out."""
    monkeypatch.setattr("stepstress_nb.report.sections.OF_A_FIT", ())
    monkeypatch.setattr("stepstress_nb.report.page.Report.figure", lambda *_, **__: None)


def example(folder):
    return enter(quick_bench(), only_cause="2", use_stress="283", relation="arrhenius")


def cycles(folder):
    bench = quick_bench(ss.load_dataset("geometric_example"), method="exact")
    tab(bench, "Bayes")
    return enter(bench, a1=2, end=8)


def groups(folder):
    hot = BULBS.plan.replace(change_times=[], stresses=[2.6], end_time=40)
    samples = [BULBS, ss.Sample([9, 14, 14, 31], hot, n=6)]
    bench = quick_bench(samples, "exponential", relation="power", method="percentile")
    tab(bench, LIFE)
    return enter(bench, mission_stresses="2 2.2", mission_changes="9", mission_end="20", seed=5)


def uploaded(folder):
    bench = enter(upload(quick_bench(), "lab.csv", TEXT), **ANSWERS, family="exponential")
    tab(bench, LIFE)
    return enter(bench, place=("step", 2), side="lower")


def pasted(folder):
    return enter(quick_bench(), data="paste", paste=TEXT, **ANSWERS, family="exponential")


def by_path(folder):
    (folder / "it's.csv").write_text(TEXT)
    return enter(quick_bench(), data="path", path="it's.csv", **ANSWERS, family="exponential")


@pytest.mark.parametrize("source", [example, cycles, groups, uploaded, pasted, by_path])
def test_the_code_gives_the_same_fit_and_tables(source, tmp_path, monkeypatch, bare_report):
    monkeypatch.chdir(tmp_path)
    bench = source(tmp_path)
    life, export = tab(bench, LIFE).result, tab(bench, EXPORT)
    assert export.error is None
    exec(download(export, "code")[1], found := {})
    assert found["fit"].samples == bench.result.samples
    assert found["fit"].params == bench.result.params
    tables = pd.concat([found[name] for name in ("estimates", "life", "rest") if name in found])
    saved = pd.read_csv(io.BytesIO(download(export, "estimates")[1]), index_col=0)
    for name in ("estimate", "low", "high"):
        assert saved[name].to_dict() == pytest.approx(tables[name].to_dict())
        assert life[name].equals(tables[name][life.index])
    if posterior := bench._lazy["Bayes"].panel:
        assert found["posterior"].params == posterior.result.params


def test_the_code_writes_the_report_that_was_downloaded(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    export = tab(enter(pasted(tmp_path), method="percentile", level=0.9, seed=5), EXPORT)
    exec(export.result, {})
    reports = download(export, "report")[1], (tmp_path / "report.html").read_bytes()
    first, second = (re.sub(rb"\d{4}-\d\d-\d\d", b"", each) for each in reports)
    assert hash(first) == hash(second) and b"seed 5" in first
    figures = zipfile.ZipFile(io.BytesIO(download(export, "figures")[1]))
    assert len(figures.namelist()) == first.count(b"<img") > 3


def test_the_code_for_many_rows_reads_the_downloaded_sample(tmp_path, monkeypatch, bare_report):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("stepstress_nb.widgets.workbench.script._MOST_ROWS", 3)
    sample = SOLAR.censor_at(5.5)
    export = tab(quick_bench(sample, "exponential"), EXPORT)
    name, content = download(export, "sample")
    (tmp_path / name).write_bytes(content)
    exec(export.result.split("\n\nfit =")[0], found := {})
    assert found["sample"] == sample


def test_a_users_text_stays_text():
    odd = "=1+1 <i>$\\x$ '\"\\"
    text = f"time\tstatus\t{odd}\n" + "".join(f"{t}\tF\t@<i>\n" for t in (1, 2, 4, 5.5, 5.7))
    bench = upload(quick_bench(), "<i>a\nimport os.csv", text)
    enter(bench, change_times="5", end_time="6", stresses="1 2", time_unit=odd, stress_unit=odd)
    enter(bench, cause=bench.controls["cause"].options[3][1], only_cause="@<i>", relation="power")
    for title in ("Data", "Fit", "Checks", LIFE, EXPORT):
        panel = tab(bench, title)
        assert panel.error is None and "<i>" not in html_of(bench)
        if panel._canvas:
            assert_readable(panel._canvas.figure)
    assert "&lt;i&gt;" in html_of(bench) and b"<i>" not in download(panel, "report")[1]
    saved = pd.read_csv(io.BytesIO(download(panel, "estimates")[1]))
    assert saved["unit"].str.contains("=1+1", regex=False).any()
    assert not saved["unit"].dropna().str.startswith("=").any()
    exec(panel.result.split("\n\nfit =")[0], found := {})
    assert found["sample"] == bench.result.sample and "os" not in found
