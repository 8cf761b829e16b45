import threading

import pytest

import stepstress_nb as ss
from tests.support.panels import drive

SOLAR, BULBS = ss.load_dataset("solar_lighting"), ss.load_dataset("light_bulbs")


def test_opens_on_the_published_lindley_fit():
    panel = ss.widgets.FitPanel().wait()
    assert list(panel.result.params.values()) == pytest.approx([0.26843598, 2.3069847])
    assert panel._canvas.axes[0].get_title() == "Lindley: theta1 = 0.2684, theta2 = 2.3070"
    assert "0.191252  0.363094" in panel._text


def test_every_control_gives_the_limits_of_the_core():
    def check(panel):
        value = {name: control.value for name, control in panel.controls.items()}
        relation = None if value["relation"] == "none" else value["relation"]
        ratio = float(value["ratio"]) if value["ratio"] else None
        fit = ss.fit(SOLAR, value["family"], relation=relation, ratio=ratio)
        assert panel.result.params == fit.params
        options = {"resamples": value["resamples"], "rng": value["seed"]}
        for limit in fit.interval(
            next(iter(fit.params)), value["method"], value["level"], **options
        ):
            assert f"{limit:.6g}" in panel._text

    ends = {
        "family": ["geometric", "loglogistic"],
        "relation": ["arrhenius"],
        "method": ["wald"],
        "level": [0.8],
        "resamples": [200],
        "seed": [7],
        "ratio": ["0.5"],
    }
    drive(
        ss.widgets.FitPanel(method="percentile"),
        check,
        ends=ends,
        may_fail=["family"],
        skip=["fixed", "damage"],
    )


def test_a_methods_caution_stands_beside_the_control():
    panel = ss.widgets.FitPanel(method="wald")
    assert "poorly" not in panel._about_method.value
    panel.controls["method"].value = "studentized"
    assert "cover poorly" in panel._about_method.value
    assert "covers poorly" in panel.controls["method"].label


def test_a_method_that_does_not_apply_names_one_that_does_and_the_fit_stays():
    panel = ss.widgets.FitPanel(method="exact").wait()
    assert "profile" in panel._message.value and isinstance(panel.error, ss.DataError)
    assert panel.result.model.family == "lindley" and "low" not in panel._text
    panel.controls["family"].value = "exponential"
    assert panel.wait().error is None and "5.34886" in panel._text


def test_slow_limits_do_not_hold_up_the_fit_and_never_arrive_for_old_settings(monkeypatch):
    release, summary = threading.Event(), ss.Fit.summary

    def slow(self, *arguments, **options):
        release.wait(60)
        return summary(self, *arguments, **options)

    monkeypatch.setattr(ss.Fit, "summary", slow)
    panel = ss.widgets.FitPanel(method="wald")
    panel.controls["family"].value = "exponential"
    assert panel.result.params["theta2"] == pytest.approx(0.5464)
    assert panel._status.value == "Working…" and "high" not in panel._text
    panel._job.cancel()
    assert panel._status.value == "Cancelled." and panel.result is not None
    release.set()
    assert "high" not in panel.wait()._text
    panel._resume.click()
    assert "0.822911" in panel.wait()._text  # 0.5464 * (1 + 1.96 / sqrt(15))
    assert panel._status.value == ""


def test_says_when_the_stress_in_use_needs_a_relation():
    panel = ss.widgets.FitPanel(BULBS, method="wald").wait()
    assert "No step ran at the stress in use" in panel._text
    panel.controls["relation"].value = "power"
    assert "No step ran" not in panel.wait()._text


@pytest.mark.parametrize("name", ["family", "relation", "method"])
def test_an_unknown_name_is_refused(name):
    with pytest.raises(ss.DataError, match="Choose from"):
        ss.widgets.FitPanel(**{name: "gamma"})
