import numpy as np
import pytest

import stepstress_nb as ss
from tests.support.panels import drive

MODELS = [
    ss.Model("weibull", ss.Plan([1e-6, 2e-6]), scale1=4e-6, scale2=2e-6, scale3=1e-6, shape=2),
    ss.Model(
        "lognormal",
        ss.Plan([5e8], 8e8, [1, 2], time_unit="$s$", inspection_times=[2e8, 5e8, 8e8]),
        relation="power",
        intercept=20.5,
        slope=-1,
        sigma=1,
    ),
]


def test_the_title_and_estimates_match_a_count_of_the_units():
    def check(panel):
        sample, clock = panel.result, panel.controls["clock"].value
        assert sample.n == panel.controls["n"].value
        failed = (sample.failure_times <= clock).sum()
        assert f" {failed} of {sample.n} units" in panel._canvas.axes[0].get_title()
        if sample.failures.all():
            time = np.minimum(sample.times, 5) @ sample.counts
            assert f"{time / (sample.failure_times <= 5).sum():.6g}" in panel._text
        else:
            assert "no estimate" in panel._text

    drive(ss.widgets.TimelinePanel(), check, same_picture=["failure"])


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.family)
def test_a_users_model_runs(model):
    panel = ss.widgets.TimelinePanel(model, n=30)
    assert panel.result == model.simulate(30, rng=0)
    drive(panel, skip=set(panel.controls) - {"clock"})
