import numpy as np
import pytest
from scipy.special import lambertw

import stepstress_nb as ss
from tests.support.panels import drive

HOT = ss.Plan([4e8, 5e8], 6e8, [293, 323, 353], stress_unit="K", time_unit="$s$")
USERS = ss.Model("weibull", HOT, relation="arrhenius", intercept=8.5, slope=0.3, shape=1.5)
CYCLES = ss.Model("geometric", ss.Plan([5]), theta1=10, theta2=5)


def settings(panel):
    return {name: control.value for name, control in panel.controls.items()}


def papers_inverse(survival, theta):
    w = lambertw(-survival * (1 + theta) * np.exp(-1 - theta), -1).real
    return -(1 + theta + w) / theta


def survival(time, theta):
    return (1 + theta * time / (1 + theta)) * np.exp(-theta * time)


def test_mean_life_matches_the_closed_form():
    def check(panel):
        theta = settings(panel)["theta1"]
        assert panel._text.count(f"{(theta + 2) / (theta * (theta + 1)):.6g}") == 2

    drive(ss.widgets.AgeingPanel(), check)


def test_equivalent_age_matches_lamberts_w():
    def check(panel):
        value = settings(panel)
        age = papers_inverse(survival(value["change1"], value["theta1"]), value["theta2"])
        assert panel.result.equivalent_ages[1] == pytest.approx(age)
        assert f"{age:.6g}" in panel._text

    drive(ss.widgets.ExposurePanel(), check)


def test_simulated_times_match_the_papers_recipe():
    def check(panel):
        value = settings(panel)
        first, second, change = value["theta1"], value["theta2"], value["change1"]
        left = 1 - np.sort(np.random.default_rng(value["seed"]).random(value["n"]))
        age = papers_inverse(survival(change, first), second)
        lives = np.where(
            left >= survival(change, first),
            papers_inverse(left, first),
            papers_inverse(left, second) - age + change,
        )
        np.testing.assert_allclose(panel.result.failure_times, lives[lives <= value["end"]])
        assert panel.result.n == value["n"]

    drive(ss.widgets.InversionPanel(), check)


@pytest.mark.parametrize(
    ("name", "model"),
    [("AgeingPanel", USERS), ("ExposurePanel", USERS), ("InversionPanel", CYCLES)],
)
def test_every_control_works_on_a_users_model(name, model):
    drive(getattr(ss.widgets, name)(model))
