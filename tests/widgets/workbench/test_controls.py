"""The names in `controls` do what they did when they were released."""

import pytest

import stepstress_nb as ss
from tests.support.workbench import INPUTS, enter, fill, quick_bench, shown, tab, upload

SOLAR, BULBS = ss.load_dataset("solar_lighting"), ss.load_dataset("light_bulbs")
LINDLEY = pytest.approx([0.268436, 2.306985], abs=1e-6)
TIMES = SOLAR.failure_times.tolist()
PLAN = {"change_times": "5", "end_time": "6"}


def table(header, failed, survived):
    return "\n".join([header, *(f"{t},{failed}" for t in TIMES), *[f"6,{survived}"] * 4])


CLEAN = table("time,status", "F", "S")


def estimates(bench):
    return list(bench.result.params.values())


def test_each_example_brings_the_model_of_its_paper(bench):
    assert estimates(tab(bench, "Data")) == LINDLEY
    assert enter(bench, data="geometric_example").result.params["theta1"] == 10.25
    assert enter(bench, data="light_bulbs").result.model.relation == "power"
    assert [bench.controls[name].value for name in ("change_times", "stresses", "use_stress")] == [
        "96",
        "2.25, 2.44",
        "2",
    ]
    assert fill(bench, family="lognormal").controls["family"].value == "lognormal"


@pytest.mark.parametrize(
    ("content", "name", "answer"),
    [
        (" ".join(map(str, TIMES)), "n", "35"),
        (table("Time,Censored", 1, 0), "failed_code", "1"),
        (table("time,hours,status", "1,F", "1,S"), "time", "time"),
    ],
    ids=["n", "code", "column"],
)
def test_an_upload_waits_for_its_plan_and_the_readers_questions(bench, content, name, answer):
    assert enter(upload(bench, "lab", content), change_times="5").result is None
    enter(bench, end_time="6", family="lindley")
    assert bench.result is None and isinstance(bench.error, ss.DataError)
    assert estimates(enter(bench, **{name: answer})) == LINDLEY


def test_an_error_clears_the_result_and_nothing_that_was_entered(bench):
    typed = {**PLAN, "stresses": "293, 353", "stress_unit": "K", "n": "35"}
    enter(upload(bench, "lab.csv", CLEAN.replace("0.783", "")), **typed, family="lindley")
    assert bench.result is None and "line 3" in str(bench.error)
    assert estimates(upload(bench, "lab.csv", CLEAN)) == LINDLEY
    for slip in ("5,500", "five", "7", "5 000", "nan"):
        enter(bench, change_times=slip)
        assert bench.result is None and isinstance(bench.error, ss.DataError)
        assert bench.controls["change_times"].value == slip
    enter(enter(bench, change_times="5", data="light_bulbs"), data="upload")
    assert {name: bench.controls[name].value for name in typed} == typed


def test_a_path_is_read_again_and_a_saved_plan_can_be_edited(bench, tmp_path):
    enter(bench, data="path", path=f'"{tmp_path / "late.csv"}"')
    assert "not found" in str(bench.error)
    BULBS.to_csv(tmp_path / "late.csv")
    bench.controls["reread"].click()
    assert bench.result.sample == BULBS
    plan = enter(bench, use_stress="0", change_times="90").result.sample.plan
    assert plan == BULBS.plan.replace(use_stress=0, change_times=[90])


def test_a_table_fills_in_the_plan(bench):
    enter(bench, data="paste", paste=CLEAN, plan_paste="volts,hours\n1,4\n2,7")
    assert "The steps were not taken" in shown(bench)
    assert enter(bench, plan_end="hours").result.sample.plan.ends.tolist() == [4, 7]
    upload(enter(bench, plan_end=""), "lab.xlsx", (INPUTS / "lab_workbook.xlsx").read_bytes())
    bench.controls["plan_from_workbook"].click()
    assert [each.plan.end_time for each in bench.result.samples] == [850, 450, 750]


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
    bench = tab(quick_bench([cool], "exponential"), "Data")
    bench.controls["add_group"].click()
    assert bench.result is None
    enter(bench, paste="0.5 1.5 1.0", stresses="2", end_time="none")
    assert estimates(bench) == pytest.approx([3, 1])
    assert enter(bench, group=0).controls["stresses"].value == "1"
    assert enter(bench, group=1).controls["paste"].value == "0.5 1.5 1.0"
    bench.controls["remove_group"].click()
    assert bench.result.samples == (cool,)


def test_each_tab_has_its_own_controls():
    bench = tab(quick_bench(BULBS, "exponential", relation="power"), "Life at use")
    enter(bench, stress=2.1, side="lower", level=0.8, percent=5, time=30, seed=0)
    assert "With 80% confidence, the B5 life at 2.1 V is at least" in shown(bench)
    enter(bench, mission_stresses="2 2.2", mission_changes="9", mission_end="20")
    assert bench._session.case.mission == ss.Plan([9], 20, [2, 2.2], stress_unit="V", time_unit="h")
    assert "a1" in tab(bench, "Bayes").controls
    assert tab(bench, "Plan a test").controls["n"].value == 64 and "a1" not in bench.controls
    assert enter(tab(bench, "Report and code"), title="T")._session.case.settings["title"] == "T"
