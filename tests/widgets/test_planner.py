import numpy as np
import pytest

import stepstress_nb as ss
from tests.support.histories import four_steps
from tests.support.panels import drive, pull


def test_the_sliders_are_the_lives_of_the_plan_that_is_optimised():
    def check(panel):
        value = {name: getattr(control, "value", None) for name, control in panel.controls.items()}
        given, best = panel.result.given, panel.result
        for name in ("scale1", "scale2"):
            life = ss.life_quantile(1 - np.exp(-1), step=int(name[-1]))
            assert given.model.value(life) == pytest.approx(value[name])
        assert (given.n, given.plan.end_time) == (value["n"], value["end"])
        assert given.plan.change_times == (value["change1"],)
        fresh = ss.optimal_plan(
            given.model, given._goal, given.n, min_failures=value["min_failures"]
        )
        assert best.plan == fresh.plan

    ends = {"criterion": ["slope", "All parameters (A-optimal)"], "min_failures": [15, 20]}
    drive(ss.widgets.Planner(), check, may_fail=["min_failures"], ends=ends)


def test_a_fit_opens_at_its_estimates_and_its_size():
    fit = ss.fit(ss.load_dataset("solar_lighting"), "weibull", relation="arrhenius")
    panel = ss.widgets.Planner(fit)
    given = panel.result.given
    assert (given.plan, given.n) == (fit.sample.plan, 35)
    assert dict(given.model.params) == pytest.approx(dict(fit.params), rel=1e-9)
    assert panel.controls["scale1"].value == pytest.approx(7.592429)
    assert panel.controls["criterion"].value == "B10 life at 293 K"


def test_the_button_takes_the_best_times():
    guess = ss.Model("geometric", ss.Plan([20, 25], 30), theta1=20, theta2=9, theta3=4)
    panel = ss.widgets.Planner(guess, "A", n=30)
    panel.controls["adopt"].click()
    assert panel.result.given.plan == ss.optimal_plan(guess, "A", n=30).plan != guess.plan
    skip = ["criterion", "theta1", "theta2", "theta3", "end", "n", "min_failures", "adopt"]
    drive(panel, skip=skip)


def test_an_impossible_floor_names_what_to_relax_and_the_panel_recovers():
    panel = ss.widgets.Planner(min_failures=25)
    assert panel.result is None and "lower min_failures" in str(panel.error)
    panel.controls["n"].value = 100
    assert panel.result.expected_failures.min() >= 25


@pytest.mark.parametrize(
    "guess",
    [
        ss.Model("lindley", ss.Plan([1.2e-6], time_unit="$s$"), theta1=5e5, theta2=9e5),
        ss.Model(
            "exponential",
            ss.Plan([5e8], inspection_times=[2e8, 5e8, 7e8], stop_at_failure=20),
            theta1=1e9,
            theta2=3e8,
        ),
    ],
    ids=["no end", "inspections and a stop"],
)
def test_other_plans_and_units_can_be_driven(guess):
    skip = ["theta2", "criterion", "min_failures", "n", "adopt"]
    drive(ss.widgets.Planner(guess), skip=skip, may_fail=["end"] * bool(guess.plan.end_time))


def test_constant_stress_has_no_change_to_plan():
    with pytest.raises(ss.DataError, match="2 to 20 steps"):
        ss.widgets.Planner(ss.Model("exponential", ss.Plan([]), theta1=5))


def test_the_mean_life_is_offered_only_where_it_is_finite():
    plan = ss.Plan([500], 1000, [1.5, 2.5], use_stress=0)
    guess = ss.Model("loglogistic", plan, relation="log-linear", intercept=10, slope=-2.2, shape=2)
    heavy = ss.widgets.Planner(guess.replace(shape=0.8))
    assert heavy.error is None and "mean life at 0" not in heavy.controls["criterion"].options
    panel = ss.widgets.Planner(guess)
    panel.controls["criterion"].value = "mean life at 0"
    panel.controls["shape"].value = 0.8
    assert panel.result is None and "Choose another quantity" in str(panel.error)
    panel.controls["shape"].value = 2
    best = ss.optimal_plan(guess, ss.mean_life(), 40)
    assert panel.result.plan.change_times == pytest.approx(best.plan.change_times)


def test_known_values_have_sliders_and_boxes():
    panel = ss.widgets.Planner(fixed={"slope": 0.7}, min_failures=2)
    assert {"slope", "shape"} < set(panel.controls) and panel.controls["known_slope"].value
    panel.controls["slope"].value = 0.9
    guess, b10 = panel.result.given.model, ss.life_quantile(0.1)
    assert guess.params["slope"] == 0.9
    for shape, slope, fixed in (True, True, ["slope", "shape"]), (False, False, []):
        panel.controls["known_shape"].value, panel.controls["known_slope"].value = shape, slope
        best = ss.optimal_plan(guess, b10, 40, min_failures=2, fixed=fixed)
        assert panel.result.variance == pytest.approx(best.variance)
        assert f" {ss.units_needed(guess, b10, factor=2, fixed=fixed).n}\n" in panel._text


def test_the_button_takes_no_token_steps():
    panel = ss.widgets.Planner(ss.fit(four_steps(), "weibull", relation="arrhenius"))
    assert panel.result.kept_steps == (1, 4) and "1, 4" in panel._text
    panel.controls["adopt"].click()
    assert panel.result.given.plan == panel.result.plan
    assert panel.result.given.expected_failures.min() > 0.999


def test_several_stresses():
    plan = ss.Plan([3, 6], 9, {"a": [1, 2, 2], "b": [1, 1, 2]}, use_stress={"a": 0.5, "b": 0.5})
    guess = ss.Model("exponential", plan, relation="power", intercept=3, slope_a=-1, slope_b=-1)
    panel = ss.widgets.Planner(guess)
    panel.controls["known_slope_b"].value = True
    assert list(panel.result.information) == ["intercept", "slope_a"]


def test_an_error_off_the_scale_is_marked_with_its_value():
    panel = ss.widgets.Planner(ss.Model("exponential", ss.Plan([0.01], 9), theta1=9, theta2=3), "A")
    ax, own = ss.plots.plan_precision(panel.result), np.sqrt(panel.result.given.variance)
    assert own > ax.get_ylim()[1]
    assert [text.get_text() for text in ax.texts] == [f"{own:.3g}, off the scale"]
    (ring,) = [line for line in ax.lines if line.get_label() == "Your plan"]
    assert np.isnan(ring.get_ydata()).all()


def test_the_change_can_be_dragged():
    panel = ss.widgets.Planner()
    pull(panel, "Your change time", 700, 0.5)
    assert panel.result.given.plan.change_times == (700,)
