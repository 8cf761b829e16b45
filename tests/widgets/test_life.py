import math

import pytest

import stepstress_nb as ss
from tests.support.fits import GLASS, fitted, on
from tests.support.histories import DUTY, RAMPS
from tests.support.panels import drive

BULBS = ss.fit(ss.load_dataset("light_bulbs"), "exponential", relation="log-linear")


def mean_at(volts):
    return math.exp(17.195178 - 5.474331 * volts)


def test_every_control_matches_the_exponential_formulas():
    def check(panel):
        volts, percent, time = (panel.controls[k].value for k in ("stress", "percent", "time"))
        found, mean = panel.result["estimate"], mean_at(volts)
        assert found.iloc[0] == pytest.approx(mean, rel=1e-5)
        life = found[f"B{percent:g} life at {volts:g} V"]
        assert life == pytest.approx(-mean * math.log1p(-percent / 100), rel=1e-5)
        assert found.filter(like="reliab").item() == pytest.approx(math.exp(-time / mean), rel=1e-4)

    skip = [
        "mission_stresses",
        "mission_changes",
        "mission_end",
        "mission_period",
        "resamples",
        "seed",
    ]
    ends = {"method": ["wald"], "level": [0.8]}
    panel = ss.widgets.LifePanel(BULBS, method="wald-log")
    drive(panel, check, skip=skip, ends=ends, same_picture=["time", "rate"])


def test_lower_bound_on_b10_matches_reliasoft():
    plan = ss.Plan([250, 350, 370, 380, 390], stresses=range(2, 8), use_stress=2, stress_unit="V")
    sample = ss.Sample([280, 310, 330, 352, 360, 366, 371, 374, 378, 381, 385], plan)
    fit = ss.fit(sample, "weibull", relation="power")
    panel = ss.widgets.LifePanel(fit, method="wald-log", level=0.9, side="lower").wait()
    row = panel.result.loc["B10 life at 2 V"]
    assert (row["estimate"], row["low"]) == pytest.approx((507.9438, 300.4821), rel=1e-4)
    assert "B10 life at 2 V: at least 300.5" in panel._text


def test_a_mission_adds_up_the_hazards_and_a_slip_loses_nothing():
    panel = ss.widgets.LifePanel(BULBS, method="wald-log")
    controls = panel.controls
    controls["mission_stresses"].value, controls["mission_end"].value = "2, 2.3", "120"
    assert "The mission counts once" in panel.wait()._text
    controls["mission_changes"].value = "100 h"
    assert panel.result is None and '"h" is not a number' in str(panel.error)
    controls["mission_changes"].value = "100"
    wanted = math.exp(-100 / mean_at(2) - 20 / mean_at(2.3))
    assert panel.wait().result["estimate"].iloc[-1] == pytest.approx(wanted, rel=1e-5)
    assert "mission" in panel._canvas.axes[0].get_title()


def test_exact_limits_give_way_to_profile_where_two_steps_meet():
    fit = ss.fit(ss.load_dataset("solar_lighting"), "exponential")
    panel = ss.widgets.LifePanel(fit, method="exact").wait()
    assert tuple(panel.result.iloc[0][["low", "high"]]) == pytest.approx((5.348863, 14.487378))
    assert panel.result.loc["acceleration factor at 353 K", "method"] == "profile"
    panel.controls["place"].index = 1
    assert panel.wait().result["estimate"].iloc[0] == pytest.approx(0.5464)


def test_a_typed_duty_cycle_and_a_failure_rate_match_the_exponential_formulas():
    panel = ss.widgets.LifePanel(BULBS, method="wald-log")
    with panel._together():
        for name, text in {"stresses": "2.3 2", "changes": "5", "period": "20"}.items():
            panel.controls[f"mission_{name}"].value = text
        panel.controls["rate"].value = True
    found = panel.wait().result["estimate"]
    hazard = 7 * (5 / mean_at(2.3) + 15 / mean_at(2))
    assert found["reliability at 140 h on the duty cycle"] == pytest.approx(math.exp(-hazard), 1e-5)
    assert found["failure rate at 140 h at 2 V"] == pytest.approx(1 / mean_at(2), 1e-5)


def test_two_stresses_go_from_the_fit_to_life_and_checks():
    glass = ss.load_dataset("glass_capacitors")
    panel = ss.widgets.FitPanel(glass, relation=GLASS, interaction=True, method="wald-log").wait()
    assert panel.result.params == fitted("glass").params and not panel.error
    with panel._together():
        panel.controls["interaction"].value = ()
        panel.controls["fixed"].value = "shape 3"
    fit = panel.wait().result
    assert fit.params == ss.fit(glass, "weibull", relation=GLASS, fixed={"shape": 3}).params
    life = ss.widgets.LifePanel(fit, method="wald-log")
    with life._together():
        life.controls["stress:temperature"].value, life.controls["stress:voltage"].value = 160, 150
    wanted = fit.estimate(ss.mean_life(stress={"temperature": 160, "voltage": 150}))
    assert life.wait().result["estimate"].iloc[0] == pytest.approx(wanted) and not life.error


def test_a_ramp_opens_on_a_fit_and_goes_on_to_life_on_a_duty_cycle():
    fit = ss.widgets.FitPanel(on(RAMPS), fixed={"shape": 2}, method="wald-log").wait().result
    assert fit.params == fitted("ramp").params
    life = ss.widgets.LifePanel(fit, plan=DUTY, method="wald-log").wait()
    found = life.result.loc["B10 life on the duty cycle", "estimate"]
    assert found == fit.estimate(ss.life_quantile(0.1, plan=DUTY)) and not life.error
    checks = ss.widgets.ChecksPanel(fit, _entered={"method": "wald-log", "resamples": 200}).wait()
    assert checks.result.pvalue > 0.05 and not checks.error
