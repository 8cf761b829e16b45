import numpy as np
import pytest
from scipy import optimize, stats

import stepstress_nb as ss
from tests.support.figures import assert_readable

PLAN = ss.Plan([2], end_time=4, time_unit=r"$\bad$")
MODEL = ss.Model("lindley", PLAN, theta1=0.5, theta2=1.5)


def lindley_cdf(t, theta):
    """A mixture of an exponential and a gamma life."""
    weight = theta / (1 + theta)
    return weight * stats.expon.cdf(t * theta) + (1 - weight) * stats.gamma.cdf(t * theta, 2)


def curves(ax):
    assert_readable(ax.figure)
    return {line.get_label(): line.get_xydata().T for line in ax.lines}


def test_exposure_moves_level_to_the_root_of_scipys_mixture():
    drawn = curves(ss.plots.exposure(MODEL))
    level = lindley_cdf(2, 0.5)
    age = optimize.brentq(lambda s: lindley_cdf(s, 1.5) - level, 0, 2)
    for label, theta in ("Step 1", 0.5), ("Step 2", 1.5):
        np.testing.assert_allclose(drawn[label][1], lindley_cdf(drawn[label][0], theta))
    assert drawn["Step 2"][0, 0] == pytest.approx(age)
    route = [[2, age, age], [level, level, 0]]
    np.testing.assert_allclose(drawn["Same fraction failed"][:, :3], route)


def test_geometric_equivalent_age_is_the_ratio_of_logarithms():
    drawn = curves(ss.plots.exposure(ss.Model("geometric", PLAN, theta1=10, theta2=5)))
    assert drawn["Equivalent age, s"][0] == pytest.approx([2 * np.log(0.9) / np.log(0.8)])


@pytest.mark.parametrize("curve", ["density", "hazard"])
def test_ageing_matches_scipys_weibull_and_its_mean(curve):
    model = ss.Model("weibull", PLAN, scale1=9, scale2=3, shape=0.6)
    drawn, law = curves(ss.plots.ageing(model, curve=curve, step=2)), stats.weibull_min(0.6, 0, 3)
    for label, each in ("Weibull", law), ("Exponential, same mean", stats.expon(0, law.mean())):
        x, y = drawn[label]
        np.testing.assert_allclose(y, each.pdf(x) / (each.sf(x) if curve == "hazard" else 1))


def test_inversion_lands_on_scipys_exponential_quantiles():
    model = ss.Model("exponential", PLAN, theta1=5, theta2=5)
    drawn = curves(ss.plots.inversion(model, [0.9, 0.4, 0.1]))
    np.testing.assert_allclose(drawn["Failure"][0], stats.expon.ppf([0.1, 0.4], scale=5))
    assert set(drawn["Still working"][1]) == {0.9}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ss.plots.ageing(ss.Model("geometric", PLAN, theta1=3, theta2=2)), "do not age"),
        (
            lambda: ss.plots.ageing(ss.Model("loglogistic", ss.Plan([]), scale1=1, shape=0.9)),
            "no finite mean",
        ),
        (lambda: ss.plots.inversion(MODEL, [0.5, 1]), "between 0 and 1"),
        (lambda: ss.plots.inversion(MODEL.replace(PLAN.replace(stop_at_failure=1)), [0.5]), "stop"),
        (lambda: ss.plots.exposure(PLAN), "A Model is needed"),
    ],
)
def test_what_cannot_be_drawn_is_refused(call, message):
    with pytest.raises(ss.DataError, match=message):
        call()
