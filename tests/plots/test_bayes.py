import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import stepstress_nb as ss
from tests.support.figures import assert_readable
from tests.support.histories import DUTY, four_steps

PRIOR = [(0.43, 23.4), (2.17, 38.6)]
POST = ss.posterior(ss.load_dataset("geometric_bayes_example"), "geometric", prior=PRIOR)


def curves(ax):
    return {line.get_label(): line.get_xydata().T for line in ax.lines}


def test_curves_interval_and_mean_match_scipys_beta():
    ax = Figure().add_subplot()
    assert ss.plots.posterior(POST, "p2", level=0.9, ax=ax) is ax
    drawn, law = curves(ax), stats.beta(2.17 + 18, 38.6 + 291 - 18)
    p, density = drawn["Posterior"]
    np.testing.assert_allclose(density, law.pdf(p), rtol=1e-6)
    np.testing.assert_allclose(drawn["Prior"][1], stats.beta.pdf(p, *PRIOR[1]), rtol=1e-6)
    ratio = drawn["Likelihood (rescaled)"][1] / (p**18 * (1 - p) ** (291 - 18))
    np.testing.assert_allclose(ratio, ratio[0], rtol=1e-6)
    shaded = ax.collections[0].get_paths()[0].vertices[:, 0]
    np.testing.assert_allclose([shaded.min(), shaded.max()], law.interval(0.9))
    assert drawn["Posterior mean"][0] == pytest.approx([law.mean()])


def test_a_step_with_no_failure_gets_a_log_axis_on_which_areas_are_probabilities():
    sample = ss.Sample([7e8], ss.Plan([5e8], 9e8, time_unit=r"$\s$"), n=3)
    ax = ss.plots.posterior(ss.posterior(sample, "exponential", prior=(0.5, 1e6)), "theta1")
    life, density = curves(ax)["Posterior"]
    assert ax.get_xscale() == "log"
    assert np.trapezoid(density, np.log10(life)) == pytest.approx(1, abs=0.01)
    assert "Posterior mean" not in curves(ax)
    median = stats.invgamma(0.5, scale=1e6 + 3 * 5e8).median()
    assert curves(ax)["Posterior median"][0] == pytest.approx([median])
    assert_readable(ax.figure)


def test_a_prior_at_odds_with_the_data_leaves_both_in_view():
    prior = ss.prior_from_mean("geometric", mean=5, sd=0.1)
    ax = ss.plots.posterior(ss.posterior(POST.samples, "geometric", prior=prior), "theta1")
    assert ax.get_xlim()[0] < 4.9 and ax.get_xlim()[1] > 423 / 5


def test_a_large_test_is_not_squeezed_into_a_spike_by_its_prior():
    sample = ss.Sample([100], ss.Plan([]), counts=[10_000])
    prior = ss.prior_from_mean("exponential", mean=100, sd=50)
    ax = ss.plots.posterior(ss.posterior(sample, "exponential", prior=prior), "theta1")
    assert 95 < ax.get_xlim()[0] < ax.get_xlim()[1] < 105


QUANTITIES = ["p1", "theta1", ss.reliability(3, step=2), ss.life_quantile(0.5, step=1)]


@pytest.mark.parametrize(
    ("prior", "certain"),
    [((1e-3, 1e-3), []), ((0.1, 1e9), []), ((1e6, 1), [3]), ((1e7, 1e9), [3])],
)
def test_extreme_priors_are_drawn_unless_the_quantity_is_all_but_certain(prior, certain):
    post = ss.posterior(ss.Sample([7], ss.Plan([5], 9), n=3), "geometric", prior=prior)
    for number, quantity in enumerate(QUANTITIES):
        if number in certain:
            with pytest.raises(ss.DataError, match="all but certain"):
                ss.plots.posterior(post, quantity)
            continue
        ax = ss.plots.posterior(post, quantity)
        left, right = ax.get_xlim()
        at, density = curves(ax)["Posterior"]
        assert left <= np.clip(post.median(quantity), 1e-60, 1e60) <= right
        assert density[(at >= left) & (at <= right)].max() > 0.1 * ax.get_ylim()[1]
        assert_readable(ax.figure)


def test_a_slope_is_drawn_with_its_prior_and_a_life_with_its_median():
    prior = {"slope": stats.norm(0.1, 0.3)}
    post = ss.posterior(four_steps(), "weibull", relation="arrhenius", prior=prior, rng=0)
    ax = ss.plots.posterior(post, "slope")
    slope, density = curves(ax)["Posterior"]
    np.testing.assert_allclose(curves(ax)["Prior"][1], prior["slope"].pdf(slope))
    assert np.trapezoid(density, slope) == pytest.approx(1, abs=0.01)
    assert np.trapezoid(slope * density, slope) == pytest.approx(post.estimate("slope"), abs=0.005)
    assert ax.get_xlim()[0] < 0 and ax.get_xlabel() == "Activation energy [eV]"
    assert_readable(ax.figure)

    ax = ss.plots.posterior(post, ss.life_quantile(0.1))
    assert set(curves(ax)) == {"Posterior", "Posterior median"}
    assert_readable(ax.figure)

    for where, words in ({}, "At 40 C"), ({"plan": DUTY}, "On the duty cycle"):
        ax = ss.plots.posterior_band(post, until=5000, **where)
        times, estimate = curves(ax)["Estimated reliability"]
        assert estimate[20] == post.estimate(ss.reliability(times[20], **where))
        assert words in ax.get_title() + ax.get_title("left")


def test_band_matches_scipys_beta_at_every_cycle():
    ax = ss.plots.posterior_band(POST, step=2, until=20, level=0.8)
    cycles, estimate = curves(ax)["Estimated reliability"]
    survive = stats.beta(311.6, 20.17)
    np.testing.assert_allclose(estimate[:5], [survive.moment(int(x)) for x in cycles[:5]])
    x, y = ax.collections[0].get_paths()[0].vertices.T
    low, high = survive.interval(0.8)
    assert (y[x == 9].min(), y[x == 9].max()) == pytest.approx((low**9, high**8))
    assert_readable(ax.figure)


def test_other_things_are_refused():
    with pytest.raises(ss.DataError, match="A posterior is needed"):
        ss.plots.posterior_band(POST.samples[0])
    with pytest.raises(ss.DataError, match="all but certain"):
        ss.plots.posterior(POST, ss.reliability(0, step=1))
