import pytest

import stepstress_nb as ss
from tests.support.panels import drive

HOT = ss.Plan([5e8], 6e8, [293, 353], stress_unit="K", time_unit="$s$")
MODELS = [
    ss.Model("lindley", ss.Plan([]), theta1=0.2684),
    ss.Model("lognormal", ss.Plan([1.23e-6]), scale1=3.21e-6, scale2=1e-6, sigma=0.7),
    ss.Model("weibull", HOT, relation="arrhenius", intercept=8.5, slope=0.3, shape=1.5),
]


def test_chance_of_a_failure_in_both_steps_matches_inclusion_and_exclusion():
    def check(panel):
        value = {name: control.value for name, control in panel.controls.items()}
        first = (1 - 1 / value["theta1"]) ** value["change1"]
        both = first * (1 - 1 / value["theta2"]) ** (value["end"] - value["change1"])
        n = value["n"]
        chance = 1 - first**n - (1 - first + both) ** n + both**n
        assert panel.result.sf(value["end"]) == pytest.approx(both)
        assert f"= {abs(chance):.4f} with n = {n}." in panel._text

    drive(ss.widgets.ModelPanel(), check, same_picture=["n"])


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.family)
def test_a_users_model_is_kept_exactly_and_every_control_works(model):
    panel = ss.widgets.ModelPanel(model)
    assert panel.result == model
    drive(panel, same_picture=["n"])
