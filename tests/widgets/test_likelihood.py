import numpy as np
import pytest
from scipy import optimize, stats

import stepstress_nb as ss
from tests.support.panels import drive

SOLAR = ss.load_dataset("solar_lighting")
BULBS = ss.load_dataset("light_bulbs")
LONG = ss.Model("exponential", ss.Plan([5e8], 1e9, time_unit="$s$"), theta1=1e9, theta2=5e8)


def loglik(theta1, theta2):
    """The example has 8 failures in 82 cycles, and then 9 in 36."""
    p = 1 / np.array([theta1, theta2])
    return np.log(p) @ [8, 9] + np.log1p(-p) @ [74, 27]


def test_the_trial_log_likelihood_matches_the_formula():
    def check(panel):
        assert f"{loglik(*panel.result.params.values()):.6g}" in panel._text.splitlines()[2]

    panel = ss.widgets.LikelihoodPanel()
    drive(panel, check)


def test_the_button_goes_to_time_on_test_over_failures():
    panel = ss.widgets.LikelihoodPanel()
    panel.controls["best"].click()
    assert dict(panel.result.params) == {"theta1": 82 / 8, "theta2": 36 / 9}


def test_the_ratio_test_matches_a_direct_search():
    def check(panel):
        ratio = panel.controls["ratio"].value
        bounds = max(1, 1 / ratio) + 1e-9, 100
        best = optimize.minimize_scalar(lambda x: -loglik(x, ratio * x), bounds=bounds)
        pvalue = stats.chi2.sf(2 * (loglik(10.25, 4) + best.fun), 1)
        assert panel.result.pvalue == pytest.approx(pvalue, rel=1e-5)
        assert ("not rejected" in panel._text) == (pvalue > 1 - panel.controls["level"].value)

    drive(ss.widgets.RatioTestPanel(ratio=0.9), check)


@pytest.mark.parametrize(
    ("sample", "family", "relation"),
    [
        (SOLAR, "lindley", None),
        (BULBS, "exponential", "log-linear"),
        (LONG.simulate(5000, rng=0), "exponential", None),
        (ss.Sample([2, 6], ss.Plan([5], 10), n=2), "geometric", None),
    ],
    ids=["lindley", "relation", "large", "on the bound"],
)
def test_a_users_sample_has_a_surface(sample, family, relation):
    panel = ss.widgets.LikelihoodPanel(sample, family, relation=relation)
    drive(panel, skip=list(panel.controls)[1:])


@pytest.mark.parametrize("family", ["lindley", "weibull"])
def test_a_users_sample_has_a_ratio_test(family):
    drive(ss.widgets.RatioTestPanel(SOLAR, family), skip=["level"])


def test_what_has_no_surface_or_no_ratio_is_refused():
    with pytest.raises(ss.DataError, match="needs two parameters, and this model has 3"):
        ss.widgets.LikelihoodPanel(SOLAR, "weibull")
    with pytest.raises(ss.DataError, match="two or more steps"):
        ss.widgets.RatioTestPanel(SOLAR.censor_at(4), "exponential")
