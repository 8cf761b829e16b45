"""The panels of the lessons on loadings, cycles, two stresses and few failures."""

import numpy as np
import pytest
from scipy import integrate

import stepstress_nb as ss
from stepstress_nb.studies import ridge
from tests.support.panels import drive

W = ss.widgets


def failed_by(end, celsius, slope=0.7, intercept=-15):
    """The example product's cdf, by plain quadrature along a history of temperature."""

    def rate(t):
        return np.exp(-intercept - slope / (8.617333262e-5 * (273.15 + celsius(t))))

    return -np.expm1(-(integrate.quad(rate, 0, end, points=[end / 2], limit=200)[0] ** 2))


def test_each_loading_follows_its_stress():
    def check(panel):
        low, high, end = (panel.controls[name].value for name in ("low", "high", "end"))
        histories = {
            "Constant, low": lambda t: low,
            "Constant, high": lambda t: high,
            "Step": lambda t: low if t < end / 2 else high,
            "Ramp": lambda t: low + (high - low) * t / end,
        }
        for name, celsius in histories.items():
            assert panel.result[name].cdf(end) == pytest.approx(failed_by(end, celsius), rel=1e-6)

    drive(W.LoadingPanel(), check)


def test_the_damage_rules_agree_only_when_units_do_not_age():
    panel = W.DamagePanel()
    exposure, tampered = panel.result.values()
    assert exposure.cumulative_hazard(600) == pytest.approx((0.5 + 1 / 3) ** 2)
    assert tampered.cumulative_hazard(600) == pytest.approx(0.25 + 4 - (5 / 3) ** 2)
    panel.controls["shape"].value = 1
    exposure, tampered = panel.result.values()
    assert exposure.cdf(600) == pytest.approx(tampered.cdf(600))
    drive(panel)


def test_a_cycle_is_never_kinder_than_its_mean_and_the_life_in_use_stays():
    def check(panel):
        cool, hot, hours = (panel.controls[name].value for name in ("cool", "hot", "hours"))
        mean = cool + (hot - cool) * (hours + 2) / 24
        assert f"{mean:.1f} °C" in panel._text
        assert panel.result.ppf(0.1) < panel.result.at(stress=mean).ppf(0.1)
        assert panel.result.at(stress=40).ppf(0.1) == pytest.approx(18305.9, abs=0.1)

    drive(W.CyclePanel(), check)


def test_the_two_stress_panel_reads_the_life_at_the_chosen_point():
    def check(panel):
        stress = {name: panel.controls[name].value for name in ("temperature", "voltage")}
        assert f"{panel.result.estimate(ss.life_quantile(0.1, stress=stress)):,.0f}" in panel._text

    drive(W.TwoStressPanel(), check)


def test_the_ridge_is_the_likelihood_at_the_best_intercept():
    samples = ridge.simulated(20, 3, second_profile=True)
    found, top = ridge.ridge(samples, None), ss.fit(samples, "weibull", relation="arrhenius")
    assert found.best.params["slope"] == pytest.approx(top.params["slope"], abs=0.01)
    for row, column in (0, 0), (20, 30), (-1, -1), (-1, 0):
        known = {"slope": ridge.SLOPES[column], "shape": ridge.SHAPES[row]}
        there = ss.fit(samples, "weibull", relation="arrhenius", fixed=known)
        gap = 2 * (top.loglik - there.loglik)
        assert found.deviance[row, column] == pytest.approx(gap, abs=0.01)


@pytest.mark.slow
def test_each_remedy_shrinks_the_ridge():
    panel, areas = W.ConfoundingPanel(), []
    for remedy in panel.controls["remedy"].options:
        panel.controls["remedy"].value = remedy
        areas.append((panel._ridge.deviance < 6).sum())
    assert max(areas[1:]) < 0.8 * areas[0]
    drive(panel)


@pytest.mark.slow
def test_calibration_mends_the_lower_bound():
    panel = W.BoundsPanel().wait()
    profile, calibrated = panel.result.intervals["coverage"]
    assert profile < 0.93 and calibrated == pytest.approx(0.95, abs=0.02)
    panel.controls["runs"].value = 200
    panel.controls["run"].click()
    drive(panel, skip=["runs"])


def test_no_count_axis_starts_below_zero():
    panel = W.CountsPanel(n=20)
    for n in 200, 60, 3, 55:
        panel.controls["n"].value = n
        left, right = panel._canvas.axes
        assert min(*left.get_xlim(), *left.get_ylim(), *right.get_xlim()) >= 0
