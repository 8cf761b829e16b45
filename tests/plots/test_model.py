import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import stepstress_nb as ss
from tests.support.figures import assert_readable

PLAN = ss.Plan([5], end_time=10, time_unit=r"$\bad$")
PLOTS = ["density", "cdf", "hazard"]


def points(ax, label):
    (line,) = (line for line in ax.lines if line.get_label() == label)
    return line.get_xydata()


@pytest.mark.parametrize("name", PLOTS)
def test_curves_match_scipys_exponential_on_each_side_of_the_change(name):
    ax = Figure().add_subplot()
    model = ss.Model("exponential", PLAN, theta1=10, theta2=4)
    assert getattr(ss.plots, name)(model, ax=ax) is ax
    for label, law in ("Step 1", stats.expon(0, 10)), ("Step 2", stats.expon(5 - 2, 4)):
        x, y = points(ax, label).T
        expected = {"density": law.pdf(x), "cdf": law.cdf(x), "hazard": law.pdf(x) / law.sf(x)}
        np.testing.assert_allclose(y, expected[name])


def test_geometric_stems_stand_on_whole_cycles_at_scipys_heights():
    ax = ss.plots.density(ss.Model("geometric", PLAN, theta1=10, theta2=5))
    x, y = points(ax, "Step 1")[1::3].T
    assert list(x) == [1, 2, 3, 4, 5]
    np.testing.assert_allclose(y, stats.geom.pmf(x, 0.1))


@pytest.mark.parametrize("name", PLOTS)
def test_own_figure_shows_in_a_notebook_and_takes_a_unit_literally(name):
    ax = getattr(ss.plots, name)(ss.Model("weibull", PLAN, scale1=9, scale2=3, shape=0.5))
    assert ax._repr_png_()[0].startswith(b"\x89PNG")
    assert ax.figure._repr_png_() == ax._repr_png_()
    assert_readable(ax.figure)


def test_other_things_are_refused():
    with pytest.raises(ss.DataError, match="A Model is needed"):
        ss.plots.cdf(PLAN)
