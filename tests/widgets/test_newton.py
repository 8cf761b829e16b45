import pytest

import stepstress_nb as ss
from tests.support.panels import drive

BULBS = ss.load_dataset("light_bulbs")


def test_every_start_climbs_to_the_papers_estimates():
    def check(panel):
        path = panel.result
        for name, control in panel.controls.items():
            assert path[name].iloc[0] == pytest.approx(control.value)
        assert list(path.iloc[-1]) == pytest.approx([0.26843598, 2.3069847, -55.701807])
        gaps = panel._canvas.axes[1].lines[0].get_ydata()
        assert gaps == pytest.approx(-55.701807 - path["loglik"].to_numpy(), abs=1e-6)

    drive(ss.widgets.NewtonPanel(start={"theta1": 1, "theta2": 1}), check)


@pytest.mark.parametrize(
    ("sample", "family", "relation"),
    [
        (BULBS, "exponential", "log-linear"),
        (ss.convert_time(BULBS, 3600, unit="$s$"), "weibull", None),
        (ss.load_dataset("geometric_example"), "geometric", None),
    ],
    ids=["relation", "three parameters", "cycles"],
)
def test_a_users_model_reaches_its_fit_or_says_that_it_did_not(sample, family, relation):
    best = ss.fit(sample, family, relation=relation).loglik

    def check(panel):
        reached = panel.result["loglik"].iloc[-1] == pytest.approx(best)
        assert reached != ("stops short" in panel._text)

    panel = ss.widgets.NewtonPanel(sample, family, relation=relation)
    assert "stops short" not in panel._text
    drive(panel, check, skip=list(panel.controls)[:-1])


def test_a_path_of_another_model_is_refused():
    path = ss.newton_path(BULBS, "exponential", theta1=50, theta2=50)
    with pytest.raises(ss.DataError, match="same model"):
        ss.plots.newton_progress(ss.fit(BULBS, "weibull"), path)
