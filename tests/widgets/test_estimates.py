import pytest

import stepstress_nb as ss
from tests.support.panels import drive


def test_studies_match_the_reference_simulation():
    result = ss.widgets.EstimatesPanel(runs=4000).wait().result
    assert list(result) == [25, 50, 100]
    assert result[25].no_estimate == pytest.approx(0.019, abs=0.007)
    assert list(result[25].estimates["mse"]) == pytest.approx([0.0217, 0.136], rel=0.1)
    assert list(result[100].estimates["mse"]) == pytest.approx([0.0054, 0.0339], rel=0.1)


def test_every_control_reaches_the_studies():
    def check(panel):
        value = {name: getattr(each, "value", None) for name, each in panel.controls.items()}
        plan = ss.Plan([value["change1"]], value["end"])
        truth = ss.Model("lindley", plan, theta1=value["theta1"], theta2=value["theta2"])
        for multiple, study in zip((1, 2, 4), panel.result.values(), strict=True):
            assert (study.truth, study.n) == (truth, multiple * value["n"])
            assert study.runs == value["runs"]

    drive(ss.widgets.EstimatesPanel(runs=100), check, ends={"runs": [10, 300]}, may_fail=["end"])


def test_a_users_model_in_another_unit():
    plan = ss.Plan([4e8, 5e8], 6e8, time_unit="$s$")
    truth = ss.Model("weibull", plan, scale1=9e8, scale2=4e8, scale3=2e8, shape=1.5)
    panel = ss.widgets.EstimatesPanel(truth, runs=50)
    drive(panel, skip=[name for name in panel.controls if name not in ("quantity", "shape")])
