import numpy as np
import pytest
from scipy import stats

import stepstress_nb as ss
from tests.support.figures import assert_readable

EXAMPLE = ss.load_dataset("geometric_example")
SOLAR = ss.load_dataset("solar_lighting")


def test_region_edges_lie_at_scipys_chi_square_quantiles():
    def loglik(theta):
        return np.log(1 / theta) @ [8, 9] + np.log1p(-1 / theta) @ [74, 27]

    ax = ss.plots.likelihood_surface(EXAMPLE, "geometric")
    for patch, level in zip(ax.patches, (0.5, 0.95, 0.99), strict=False):
        drops = loglik(np.array([10.25, 4])) - loglik(patch.get_path().vertices)
        assert patch.get_label() == f"{level:.0%} region"
        assert 2 * drops.max() == pytest.approx(stats.chi2.ppf(level, 2), rel=0.01)


@pytest.mark.parametrize("start", [(1, 1), (1e-3, 500)])
def test_the_map_holds_all_of_newtons_path(start):
    path = ss.newton_path(SOLAR, "lindley", theta1=start[0], theta2=start[1])
    ax = ss.plots.likelihood_surface(SOLAR, "lindley", path=path)
    (line,) = (line for line in ax.lines if line.get_label() == "Newton's steps")
    np.testing.assert_array_equal(line.get_xydata(), path[["theta1", "theta2"]])
    assert all(ax.viewLim.contains(*point) for point in line.get_xydata())
    assert_readable(ax.figure)


def test_the_ratio_curve_matches_the_exponential_closed_form():
    ratios, drawn = ss.plots.ratio_curve(SOLAR, "exponential").lines[0].get_xydata().T
    (r1, r2), (t1, t2) = SOLAR.failures, SOLAR.time_on_test
    tied = (t1 + t2 / ratios) / (r1 + r2)
    expected = 2 * (r1 * np.log(tied * r1 / t1) + r2 * np.log(ratios * tied * r2 / t2))
    np.testing.assert_allclose(drawn, expected, atol=1e-7)


def test_the_profile_and_its_parabola_match_their_formulas():
    def loglik(theta):
        return 8 * np.log(1 / theta) + 74 * np.log1p(-1 / theta)

    ax = ss.plots.likelihood_profile(ss.fit(EXAMPLE, "geometric"), "theta1")
    x, y = ax.lines[0].get_data()
    np.testing.assert_allclose(y, loglik(x) - loglik(10.25), atol=1e-5)
    x, y = ax.lines[2].get_data()
    np.testing.assert_allclose(y[x > 1], -0.08437706 * (x[x > 1] - 10.25) ** 2 / 2, atol=1e-5)


def test_other_things_are_refused():
    with pytest.raises(ss.DataError, match="newton_path"):
        ss.plots.likelihood_surface(EXAMPLE, "geometric", path=[1, 2])
    with pytest.raises(ss.DataError, match="takes theta1, theta2"):
        ss.plots.likelihood_surface(EXAMPLE, "geometric", point={"theta1": 3})
