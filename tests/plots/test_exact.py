from itertools import product

import numpy as np
import pytest
from scipy import stats

import stepstress_nb as ss

PLAN = ss.Plan([5], end_time=10)
TRUTH = ss.Model("geometric", PLAN, theta1=10, theta2=5)
EXAMPLE = ss.load_dataset("geometric_example")


def line(ax, label):
    (found,) = (each for each in ax.lines if each.get_label() == label)
    return found.get_xydata().T


@pytest.mark.parametrize(
    "model",
    [TRUTH, ss.Model("weibull", PLAN, scale1=9, scale2=4, shape=2)],
    ids=lambda model: model.family,
)
def test_counts_match_scipys_multinomial(model):
    r1, r2 = np.meshgrid(range(7), range(7))
    chances = np.diff([0, *model.cdf([5, 10]), 1])
    joint = stats.multinomial.pmf(np.dstack([r1, r2, 6 - r1 - r2]), 6, chances) * (r1 * r2 > 0)
    joint /= joint.sum()
    mesh = ss.plots.joint_counts(model, 6).collections[0]
    np.testing.assert_allclose(mesh.get_array(), joint, atol=1e-12)
    ax = ss.plots.marginal_counts(model, 6)
    np.testing.assert_allclose(line(ax, "Step 2")[1], joint.sum(axis=1), atol=1e-12)


def test_the_bins_match_an_enumeration_of_three_units():
    lives = np.array(list(product(range(1, 12), repeat=3)))
    weights = np.where(lives > 10, TRUTH.sf(10), TRUTH.pmf(lives)).prod(axis=1)
    first, second = (lives <= 5).sum(axis=1), ((lives > 5) & (lives <= 10)).sum(axis=1)
    kept = first * second > 0
    estimates = (lives[kept].clip(5, 10) - 5).sum(axis=1) / second[kept]
    ax = ss.plots.estimator_distribution(ss.exact_distribution(TRUTH, 3), step=2)
    heights, edges, _ = ax.patches[0].get_data()
    expected = np.histogram(estimates, edges, weights=weights[kept] / weights[kept].sum())[0]
    np.testing.assert_allclose(heights, expected, atol=1e-9)


def test_the_normal_curve_has_the_textbook_variance():
    ax = ss.plots.estimator_distribution(ss.exact_distribution(TRUTH, 20), cumulative=True)
    x, y = line(ax, "Normal curve")
    error = np.sqrt(10 * 9 / (20 * (1 - 0.9**5)))
    np.testing.assert_allclose(y, stats.norm.cdf(x, 10, error), atol=1e-6)


def test_the_shaded_tail_is_half_alpha_at_table_3s_lower_limit():
    ax = ss.plots.exact_tail(EXAMPLE, "geometric", 5.7711)
    assert ax.patches[1].get_data().values.sum() == pytest.approx(0.025, abs=1e-4)
    assert ax.get_title() == "Tail = 0.0250"


def test_the_tail_curve_crosses_its_lines_at_table_3s_limits():
    ax = ss.plots.tail_curve(EXAMPLE, "geometric", step=2, level=0.9)
    means, tails = ax.lines[0].get_xydata().T
    crossings = np.interp([each.get_ydata()[0] for each in ax.lines[1:]], tails, means)
    np.testing.assert_allclose(crossings, [2.6884, 7.1213], rtol=2e-3)


def test_a_model_is_not_taken_for_its_exact_distribution():
    with pytest.raises(ss.DataError, match=r"exact_distribution\(model, n\)"):
        ss.plots.estimator_distribution(TRUTH)
