import pytest
from pandas.testing import assert_frame_equal

import stepstress_nb as ss
from tests.support.panels import drive

TRUTH = ss.Model("geometric", ss.Plan([5], 10), theta1=10, theta2=5)
LINDLEY = ss.Model("lindley", ss.Plan([1], 1.4, time_unit="$h$"), theta1=0.5, theta2=0.9)


def tally_matches_a_count(panel):
    runs, truth = panel.result.run_intervals, panel._model.params[panel.controls["quantity"].value]
    hits = ((runs["low"] <= truth + 1e-9) & (truth - 1e-9 <= runs["high"])).sum()
    assert panel._canvas.axes[0].get_title().startswith(f"{hits} of {len(runs)} ")
    assert set(runs["method"]) == {panel.controls["method"].value}


def test_the_tally_follows_every_control():
    ends = {"method": ["studentized"], "level": [0.8], "n": [2, 200], "seed": [1]}
    drive(ss.widgets.CoveragePanel(), tally_matches_a_count, ends=ends)


def test_a_users_model_is_tallied():
    panel = ss.widgets.CoveragePanel(LINDLEY, n=25)
    drive(panel, tally_matches_a_count, skip=set(panel.controls) - {"quantity", "draw100"})


def test_more_draws_and_another_method_keep_the_earlier_experiments():
    panel = ss.widgets.CoveragePanel(n=5)
    panel.controls["reset"].click()
    panel.controls["draw1"].click()
    before = panel.result.run_estimates
    panel.controls["draw100"].click()
    panel.controls["method"].value = "studentized"
    assert (len(before), len(panel.result.run_estimates)) == (2, 102)
    assert_frame_equal(panel.result.run_estimates[:2], before)
    assert "cover poorly" in panel._text and "drawn again" in panel._text


def test_a_long_tally_nears_the_enumerated_coverage():
    panel = ss.widgets.CoveragePanel(n=10)
    with panel._together():
        panel.controls["quantity"].value, panel.controls["method"].value = "theta2", "wald"
        panel._count = 5000
    assert panel.result.intervals["coverage"].item() == pytest.approx(0.8788, abs=0.015)


def test_the_study_is_the_one_that_the_controls_describe():
    def check(panel):
        value = {name: getattr(each, "value", None) for name, each in panel.controls.items()}
        plan = ss.Plan([value["change1"]], value["end"])
        truth = TRUTH.replace(plan, theta1=value["theta1"], theta2=value["theta2"])
        options = {name: value[name] for name in ("methods", "runs", "resamples")}
        study = ss.simulation_study(
            truth, value["n"], levels=value["level"], rng=value["seed"], **options
        )
        assert_frame_equal(panel.result.intervals, study.intervals)

    panel = ss.widgets.StudyPanel(TRUTH, methods=["wald", "percentile"], runs=40, resamples=200)
    every = panel.controls["methods"].options[-1][1]
    ends = {"runs": [200], "resamples": [1000], "level": [0.8], "methods": [every]}
    drive(panel, check, ends=ends, may_fail=["theta1"])


def test_a_study_of_another_family_offers_no_exact_method():
    panel = ss.widgets.StudyPanel(LINDLEY, n=25, runs=30).wait()
    assert "exact" not in set(panel.result.intervals["method"])
    drive(panel, skip=set(panel.controls) - {"quantity"})
    with pytest.raises(ss.DataError, match="no interval method for this model 'exact'"):
        ss.widgets.StudyPanel(LINDLEY, methods=["exact"])


def test_cancel_leaves_no_result():
    panel = ss.widgets.StudyPanel(runs=200_000, methods="exact")
    panel.controls["cancel"].click()
    assert panel.wait(30).result is None and "Cancelled" in panel._text
