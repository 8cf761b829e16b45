"""The screen says what the library computes, keeps the user's choices, and works nothing twice."""

import io
import re
import threading
from collections import Counter
from concurrent.futures import CancelledError

import ipywidgets as w
import pandas as pd
import pytest
from scipy import stats

import stepstress_nb as ss
from stepstress_nb.data.wording import number
from stepstress_nb.widgets.workbench.analysis.work import Waiting, Work
from tests.support.workbench import (
    FOUR_STEPS,
    cell,
    download,
    fill,
    markup,
    paste,
    press,
    quick_bench,
    send,
    shown,
)

BULBS = ss.load_dataset("light_bulbs")
ENERGY = "known:slope:activation energy"


def four_steps(bench):
    paste(send(press(bench, "job:known"), "four_steps.csv"), "steps", FOUR_STEPS)
    return fill(bench, use="40")


def survivors(bench):
    paste(fill(press(bench, "job:survived"), {"source:n": "231"}), "steps", "1000\t125")
    return fill(bench, {"use": "55", "level": "0.6", ENERGY: "0.7"})


def test_given_a_sample_it_opens_on_the_answer_and_otherwise_on_the_jobs(bench):
    assert "What did you come to do?" in shown(bench)
    bench = quick_bench(BULBS, "exponential", relation="power")
    low, high = bench.result.interval(ss.life_quantile(0.1), "wald-log")
    said = f"With 95% confidence it is between {number(low)} and {number(high)} h."
    assert said in shown(bench) and said in bench._repr_mimebundle_()["text/plain"]


@pytest.mark.parametrize(
    ("asked", "quantity", "side"),
    [
        ({"percent": "5"}, ss.life_quantile(0.05), "lower"),
        ({"quantity": "mean"}, ss.mean_life(), "lower"),
        ({"quantity": "reliability", "time": "50"}, ss.reliability(50), "lower"),
        ({"quantity": "rate", "time": "50"}, ss.failure_rate(50), "upper"),
    ],
)
def test_the_question_leads_the_screen_and_the_report_on_its_safe_side(asked, quantity, side):
    bench = fill(quick_bench(BULBS, "exponential", relation="power"), asked, side="lower")
    found = bench.result.interval(quantity, "wald-log", side=side)
    answer = re.search('class="answer">(.*?)<', markup(bench))[1]
    assert f"the {found.quantity} is at {'least' if side == 'lower' else 'most'}" in answer
    assert f'class="result">{answer}<'.encode() in download(bench, "report")[1]
    saved = pd.read_csv(io.BytesIO(download(bench, "estimates")[1])).iloc[0]
    assert (saved["low"], saved["high"]) == pytest.approx(tuple(found), rel=1e-12)


def test_no_failures_give_the_chi_square_bound(bench):
    factor = ss.Model(
        "exponential",
        ss.Plan([], 1, [125], stress_unit="C"),
        relation="arrhenius",
        intercept=0,
        slope=0.7,
    ).value(ss.acceleration_factor(stress=125, use_stress=55))
    rate = stats.chi2.ppf(0.6, 2) / (2 * 231_000 * factor) * 1e9
    assert f"at most {number(rate)} FIT" in shown(press(survivors(bench), "page:answer"))
    assert "Check its sign" in shown(fill(bench, {ENERGY: "-0.7"}))
    assert "cannot tell the shape" in shown(fill(bench, family="weibull"))


def test_choices_stay_through_edits_and_say_when_they_cannot(bench):
    chosen = {"side": "lower", "percent": "5", "time": "99", ENERGY: "0.7"}
    cell(fill(four_steps(bench), chosen), "steps", -1, 0, "End time (h)")
    assert {name: bench._session.case.settings[name] for name in chosen} == chosen
    assert bench.result.fixed == {"slope": 0.7} and bench.result.sample.plan.use_stress == 40

    fill(press(bench, "page:answer"), relation="power")
    assert "the activation energy of 0.7" in shown(bench) and not bench.result.fixed
    assert fill(bench, relation="arrhenius").result.fixed == {"slope": 0.7}

    cell(press(bench, "page:data"), "steps", -1, 1, "Temperature (K)")
    assert "its value in use, 40 °C, was cleared" in shown(bench)
    assert "was cleared" not in shown(press(bench, "undo:"))
    assert bench.result.sample.plan.use_stress == 40


def test_one_cause_is_announced_and_does_not_outlive_its_data(bench):
    solar = ss.load_dataset("solar_lighting")
    fill(bench, family="exponential", cause="1")
    assert list(bench.result.params.values()) == pytest.approx(solar.time_on_test / [3, 10])
    assert b"Only failures from the cause" in download(bench, "report")[1]
    fill(send(bench, "a.csv", "h,Temp (C),Mode\n1,90,a\n2,90,b\n5,70,b\n9,50,a"), cause="a")
    assert [int(each.failures.sum()) for each in bench.result.samples] == [1, 0, 1]
    assert "all causes count again" in shown(send(bench, "lab_workbook.xlsx"))


def test_nothing_is_read_fitted_or_bounded_twice(monkeypatch):
    calls = Counter()

    def count(owner, name):
        real = getattr(owner, name)

        def counted(*arguments, **options):
            calls[name, repr(arguments[1:]) if name == "summary" else ""] += 1
            return real(*arguments, **options)

        monkeypatch.setattr(owner, name, counted)

    from stepstress_nb.inference import confidence
    from stepstress_nb.widgets.workbench.analysis import case, downloads, sources

    bench = fill(send(quick_bench(), "lab_workbook.xlsx"), use="40")
    for each in (ss.Fit, "summary"), (confidence, "goodness_of_fit"), (downloads, "build_report"):
        count(*each)
    count(sources, "preview"), count(case, "fit")
    for page in "answer", "checks", "data", "answer", "report":
        press(bench, f"page:{page}").wait()
    download(bench, "report")
    assert b"Ada" in download(fill(bench, author="Ada"), "report")[1]
    assert set(calls.values()) == {1}
    assert {name for name, _ in calls} == {"fit", "summary", "goodness_of_fit", "build_report"}


def test_work_that_is_no_longer_wanted_is_cancelled_and_can_be_asked_for_again():
    started, runs = threading.Event(), []

    def slow(cancel):
        runs.append(1)
        started.set()
        if len(runs) == 1 and cancel.wait(60):
            raise CancelledError
        return "done"

    work = Work()
    for wanted in True, False, True:
        work.begin()
        if wanted:
            with pytest.raises(Waiting):
                work.later(slow)
        work.proceed()
        started.wait(60)
    work.wait(60)
    assert work.later(slow) == "done" and len(runs) == 2


@pytest.mark.parametrize("known", ["", "0.6 to 0.8", None], ids=["fit", "range", "no failure"])
def test_the_script_writes_the_same_answer(bench, known, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("stepstress_nb.report.sections.OF_A_FIT", ss.report.sections.OF_A_FIT[:1])
    survivors(bench) if known is None else fill(four_steps(bench), {ENERGY: known})
    paste(fill(bench, where="cycle" * (not known), author="'\nA"), "mission", "8\t25 to 60\n16\t25")
    exec(download(bench, "code")[1], {})
    reports = download(bench, "report")[1].decode(), (tmp_path / "report.html").read_text("utf-8")
    first, second = (re.search('class="result">(.*?)<', each)[1] for each in reports)
    assert first == second and "at least" in first


def test_a_plan_reaches_its_precision_with_steps_that_a_lab_can_run(bench):
    paste(press(bench, "job:plan"), "trial", "300\t85\n600\t105\n1000\t125")
    values = {"plan_value:slope:activation energy": "0.7", "plan_value:shape:Weibull shape": "2"}
    fill(bench, values, plan_use="55", plan_life="4000")
    n = int(re.search(r"Test (\d+) units", shown(bench))[1])
    changes = [float(each) for each in re.findall(r" [23] (\d+) [\d,]+ 1[02]5 ", shown(bench))]
    plan = ss.Plan(changes, 1000, [85, 105, 125], stress_unit="C", use_stress=55)
    b10, model = ss.life_quantile(0.1), {"relation": "arrhenius", "slope": 0.7, "shape": 2}
    guess = ss.planning_values("weibull", plan, {b10: 4000}, **model)
    found = ss.assess_plan(guess, b10, n=n, level=0.9)
    assert found.precision["factor"].iloc[0] <= 2 and found.expected_failures.min() >= 5
    fewer = ss.optimal_plan(guess, b10, int(0.9 * n), min_failures=5, level=0.9)
    assert fewer.precision["factor"].iloc[0] > 2

    fill(bench, plan_goal="demonstrate", plan_life="40000")
    known = {"relation": "arrhenius", "fixed": {"slope": 0.7, "shape": 2}, "level": 0.9}
    own = plan.replace(change_times=[300, 600])
    n = ss.demonstration_plan(own, "weibull", b10, goal=40000, **known).n
    assert f"Test {n} units for 1,000 h. If none fails".encode() in download(bench, "sheet")[1]


def test_a_users_text_stays_text(bench):
    odd = "=1+1 <i>$\\x$ '\"&"
    text = f"time\tstatus\t{odd}\n" + "".join(f"{t}\tF\t@<i>\n" for t in (1, 2, 4, 5.5, 5.7))
    paste(send(bench, "<i>a.csv", text), "steps", "5\t1\n6\t2")
    cell(cell(bench, "steps", -1, 0, f"End time ({odd})"), "steps", -1, 1, f"<i> ({odd})")
    fill(bench, {f"role:{odd}": "cause"}, cause="@<i>", use="0.5", title=odd, time="<i>")
    assert "<i>" not in markup(press(bench, "page:answer"))
    for page in "data", "answer", "checks", "report":
        assert "<i>" not in markup(press(fill(bench, time=""), f"page:{page}"))
        assert bench.error is None and "&lt;i&gt;" in markup(bench)
    assert b"<i>" not in download(bench, "report")[1]
    units = pd.read_csv(io.BytesIO(download(bench, "estimates")[1]))["unit"].dropna()
    assert units.str.contains("=1+1", regex=False).any() and not units.str.startswith("=").any()


def test_it_is_a_handful_of_widgets_and_close_frees_them():
    before = set(w.widgets.widget._instances)
    bench = quick_bench(BULBS).wait()
    assert len(set(w.widgets.widget._instances) - before) < 12
    bench.controls["tab"].selected_index = 4
    bench.close()
    assert set(w.widgets.widget._instances) <= before


@pytest.mark.parametrize(
    ("stresses", "life", "said"),
    [
        ("\t85\n1000\t125", "200000", "of the units are expected to fail"),
        ("500\t85\n1000\t125", "100", "within a factor of"),
        ("1000\t125", "4000", "One stress cannot tell the activation energy"),
    ],
    ids=["few fail, and times left open", "all fail in step 1", "one stress"],
)
def test_a_hopeless_first_try_at_a_plan_is_mended_or_explained(bench, stresses, life, said):
    paste(press(bench, "job:plan"), "trial", stresses)
    values = {"plan_value:slope:activation energy": "0.7", "plan_family": "exponential"}
    assert said in " ".join(fill(bench, values, plan_use="55", plan_life=life).wait()._page.summary)
    assert bench.error is None


def test_a_panel_of_sliders_takes_the_place_of_its_page_until_the_user_goes_back(bench):
    press(bench, "example:light_bulbs", "page:plan", "trial:fit").wait()
    units = int(re.search(r"Test ([\d,]+) units", shown(bench))[1].replace(",", ""))
    assert press(bench, "tool:times").controls["n"].value == units and "Back" in shown(bench)
    assert not press(bench, "page:plan")._beneath.children


@pytest.mark.parametrize(
    ("relation", "remedy"),
    [
        (None, "together with a relation."),
        ("power", "A known exponent would give one."),
    ],
)
def test_with_no_estimate_the_remedy_is_one_that_the_screen_has(relation, remedy):
    bench = quick_bench(ss.Sample([1, 2], ss.Plan([5], 6, [1, 2]), n=4), relation=relation)
    fill(bench, use="0.5" if relation else "")
    assert remedy in shown(bench) and "Between" not in shown(bench)
    assert bench.result is None and isinstance(bench.error, ss.EstimationError)
