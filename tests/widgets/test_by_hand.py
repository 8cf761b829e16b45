"""What can be dragged in the lessons, and studies that keep a result."""

import numpy as np
import pytest

import stepstress_nb as ss
from stepstress_nb.widgets import CountsPanel, TimelinePanel
from tests.support.figures import assert_readable
from tests.support.panels import pull


@pytest.mark.parametrize(
    ("name", "label", "axes", "to", "moved"),
    [
        ("ModelPanel", "Change time [cycles]", 2, (10.8, 0), {"change1": 11, "end": 12}),
        ("ExposurePanel", "Change time", 1, (0.7, 0), {"change1": 0.7}),
        ("InversionPanel", "End time", 0, (1.2, 0), {"end": 1.2}),
        ("LikelihoodPanel", "Trial", 0, (9, 4), {"theta1": 9, "theta2": 4}),
        ("NewtonPanel", "Start", 0, (0.3, 2), {"theta1": 0.3, "theta2": 2}),
        ("RatioTestPanel", "Ratio", 1, (0.4, 9), {"ratio": 0.4}),
        ("ExactLimitPanel", "Supposed mean", 1, (7, 0), {"mean": 7}),
        ("CredibleBandPanel", "Time", 0, (9.2, 0), {"time": 9}),
        ("TimeUnitPanel", "New unit", 0, (3, 0), {"size": 3}),
    ],
)
def test_a_drag_moves_the_sliders_and_the_mark_under_it(name, label, axes, to, moved):
    panel = getattr(ss.widgets, name)()
    pull(panel, label, *to, axes=axes)
    assert {each: panel.controls[each].value for each in moved} == moved and panel.error is None
    at = panel._canvas._handles[axes, label].state()
    marks = [line.get_xydata() for line in panel._canvas.axes[axes].lines]
    places = [each[0] for each in marks] + [each.mean(axis=0) for each in marks]
    assert any(np.allclose([x, y], [at["x"], at.get("y", y)]) for x, y in places)
    panel.close()


def test_a_failure_dragged_past_the_change_counts_in_the_next_step():
    panel = TimelinePanel()
    before = panel.result
    pull(panel, "Failure 2", 8.3)
    first = before.failure_times[1]
    assert list(panel.result.failures - before.failures) == [-1, 1]
    assert list(panel.result.time_on_test - before.time_on_test) == [5 - first, 3]
    assert (panel.controls["failure"].value, panel.controls["time"].value) == (2, 8)
    assert "moved by hand" in panel._text
    panel.controls["time"].value = first
    assert panel.result == before
    panel.controls["time"].value = 99
    assert panel.result.failure_times[-1] == 10
    panel.controls["again"].click()
    assert panel.result == panel._model.simulate(20, rng=1) and "moved" not in panel._text


@pytest.mark.parametrize("plan", [ss.Plan([1]), ss.Plan([1], stop_at_failure=4), ss.Plan([1], 2)])
def test_a_failure_can_be_dragged_anywhere_under_any_rule_to_stop(plan):
    panel = TimelinePanel(ss.Model("exponential", plan, theta1=2, theta2=1), n=6)
    for time in 0, 50:
        pull(panel, "Failure 1", time)
        assert panel.controls["time"].value in panel.result.failure_times and panel.result.n == 6


@pytest.mark.parametrize("make", [CountsPanel, TimelinePanel])
def test_no_axis_of_counts_starts_below_zero(make):
    panel = make()
    for name, value in ("n", 200), ("theta1", 100), ("n", 5000), ("theta1", 1e4), ("n", 2):
        panel.controls[name].value = value
        assert min(min(ax.get_xlim() + ax.get_ylim()) for ax in panel._canvas.axes) >= 0


@pytest.mark.parametrize(
    ("name", "options", "cell"),
    [
        ("StudyPanel", {"runs": 200, "methods": ["wald", "exact"]}, "{coverage:.3f}"),
        ("CoveragePanel", {}, " {hits:.0f} "),
        ("EstimatesPanel", {"runs": 100, "n": 20}, "{mse:.3g}"),
    ],
)
def test_a_study_keeps_its_result_beside_the_next(name, options, cell):
    panel = getattr(ss.widgets, name)(**options).wait()
    first = panel.result[20] if name == "EstimatesPanel" else panel.result
    coverage = first.intervals["coverage"].iloc[0] if len(first.intervals) else 0
    cell = cell.format(coverage=coverage, hits=100 * coverage, mse=first.estimates["mse"].iloc[0])
    panel.controls["keep"].value = True
    panel.controls["n"].value = 7
    if name == "StudyPanel":
        panel.controls["run"].click()
    assert "had: Units, n = 20." in panel.wait()._text and cell in panel._text
    assert "Kept" in panel._canvas.scene["alt"]
    assert_readable(panel._canvas.figure)
    panel.controls["keep"].value = False
    assert "kept" not in (panel._text + panel._canvas.scene["alt"]).lower()


def test_the_prior_of_the_slope_is_dragged_by_its_middle_and_its_end():
    panel = ss.widgets.ConfoundingPanel()
    panel.controls["remedy"].value = "a prior"
    pull(panel, "Prior mean", 1.1)
    pull(panel, "Prior end", 1.18)
    assert (panel.controls["mean"].value, panel.controls["sd"].value) == (1.1, 0.04)
    assert panel._ridge.best.params["slope"] == pytest.approx(1.1, abs=0.05)
