import numpy as np
import pytest
from scipy import stats

import stepstress_nb as ss
from stepstress_nb.inference.bayes import pairs
from tests.support.histories import four_steps
from tests.support.panels import drive, pull

B10 = ss.life_quantile(0.1)
VOLTS = ss.Sample(
    [2.8e8, 3.1e8, 3.3e8, 3.52e8, 3.6e8], ss.Plan([2.5e8, 3.5e8], time_unit="$s$"), n=5
)


def test_posterior_matches_a_count_of_cycles_for_every_control():
    lives = np.array([*ss.load_dataset("geometric_bayes_example").failure_times, *[99] * 7])

    def check(panel):
        value = {name: control.value for name, control in panel.controls.items()}
        for step, (start, end) in enumerate([(0, 15), (15, value["end"])], start=1):
            failed = ((start < lives) & (lives <= end)).sum()
            survived = (np.clip(lives, start, end) - start).sum() - failed
            a, b = value[f"a{step}"], value[f"b{step}"]
            assert panel.result.params[step - 1] == pytest.approx((a + failed, b + survived))
            if panel.controls[f"median{step}"].layout.display is None:
                assert 1 / stats.beta.median(a, b) == pytest.approx(value[f"median{step}"])
            if panel.controls[f"mean{step}"].layout.display is None:
                assert (a + b - 1) / (a - 1) == pytest.approx(value[f"mean{step}"])

    skip = ["median2", "factor2"]
    drive(ss.widgets.BayesPanel(), check, ends={"level": [0.8]}, same_picture=["form"], skip=skip)


def test_a_guess_gives_scipys_inverse_gamma_that_mean_and_sd():
    panel = ss.widgets.BayesPanel(ss.load_dataset("light_bulbs"))
    panel.controls["mean2"].value = 70
    panel.controls["spread2"].value = 20
    a, b = panel.result.prior[1]
    assert stats.invgamma.stats(a, scale=b) == pytest.approx((70, 14**2))
    assert panel.controls["a2"].layout.display == "none"
    assert panel.controls["mean2"].layout.display is None


def mean_life_cdf(family, a, b):
    if family == "geometric":
        return lambda life: stats.beta.sf(1 / life, a, b)
    return stats.invgamma(a, scale=b).cdf


@pytest.mark.parametrize("a", [0.05, 0.43, 1, 2, 2.17, 400])
@pytest.mark.parametrize(
    ("family", "b"),
    [("geometric", 23.4), ("geometric", 1e7), ("exponential", 1e-6), ("exponential", 3e9)],
)
def test_a_guess_and_its_factor_restate_any_pair_and_give_it_back(family, a, b):
    median, factor = pairs.median_of(family, a, b)
    cdf = mean_life_cdf(family, a, b)
    assert cdf(median) == pytest.approx(0.5)
    assert cdf(median * factor) - cdf(median / factor) == pytest.approx(0.95)
    assert pairs.prior_from_median(family, median, factor) == pytest.approx((a, b), rel=1e-7)


def on_show(panel):
    sliders = (name for name in panel.controls if name[-1].isdigit())
    return {name for name in sliders if panel.controls[name].layout.display is None}


@pytest.mark.parametrize(
    ("prior", "as_guess", "as_moments"),
    [
        (None, "median1 factor1 median2 factor2", "median1 factor1 mean2 spread2"),
        ([(1e-4, 9), (3, 0.001)], "a1 b1 a2 b2", "a1 b1 a2 b2"),
    ],
    ids=["the paper's, with no mean in step 1", "too extreme for a median"],
)
def test_the_form_in_which_a_prior_is_given_never_changes_it(prior, as_guess, as_moments):
    panel = ss.widgets.BayesPanel(prior=prior)
    first = panel.result.prior
    for form, sliders in ("guess", as_guess), ("moments", as_moments), ("pair", "a1 b1 a2 b2"):
        panel.controls["form"].value = form
        assert panel.result.prior == first and on_show(panel) == set(sliders.split())
        assert ("step 1 has no finite sd" in panel._text) == (form == "moments")


def test_a_guess_moves_its_own_step_alone_and_is_restated_in_the_other_forms():
    panel = ss.widgets.BayesPanel()
    controls, second = panel.controls, panel.result.prior[1]
    controls["median1"].value = 30
    controls["factor1"].value = 1.5
    cdf = mean_life_cdf("geometric", *panel.result.prior[0])
    assert (cdf(30), cdf(45) - cdf(20)) == pytest.approx((0.5, 0.95))
    assert panel.result.prior[1] == second
    mean = stats.beta(*panel.result.prior[0]).expect(np.reciprocal)
    assert controls["mean1"].value == pytest.approx(mean)
    controls["a1"].value = 0.3
    assert mean_life_cdf("geometric", *panel.result.prior[0])(controls["median1"].value) == (
        pytest.approx(0.5)
    )


def test_default_prior_is_announced_and_leaves_the_maximum_likelihood_estimate():
    sample = ss.load_dataset("solar_lighting")
    panel = ss.widgets.BayesPanel(sample)
    assert panel.result.estimate("theta1") == pytest.approx(8.4676875, rel=2e-3)
    assert panel.result.estimate("theta2") == pytest.approx(0.5464, rel=2e-3)
    assert "default prior" in panel._text
    panel.controls["a1"].value = 3
    assert "default prior" not in panel._text


def test_three_steps_one_of_them_empty_in_a_large_unit():
    panel = ss.widgets.BayesPanel(VOLTS)
    assert "Step 1 has no failure" in panel._text
    drive(
        panel,
        skip=["level", *(name for name in panel.controls if name.endswith(("2", "3")))],
        same_picture=["end", "form"],
    )


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((VOLTS, "weibull"), {"prior": (1, 2)}, "no conjugate prior"),
        (("lab.csv",), {}, "list of Samples"),
        ((ss.load_dataset("solar_lighting"), "geometric"), {}, "whole cycles"),
        ((ss.posterior(VOLTS, "exponential", prior=(1, 2)), "weibull"), {}, "its own model"),
        ((VOLTS, "weibull"), {"quantity": "slope"}, "no quantity"),
    ],
)
def test_bad_arguments_are_refused(arguments, options, message):
    with pytest.raises(ss.DataError, match=message):
        ss.widgets.BayesPanel(*arguments, **options)


def test_dragging_a_conjugate_prior_takes_it_there():
    panel = ss.widgets.BayesPanel()
    for _ in range(2):
        pull(panel, "Prior of step 2", 0.1, axes=1)
    assert np.prod(stats.beta.interval(0.8, *panel.result.prior[1])) == pytest.approx(
        0.01, rel=0.02
    )


def test_a_moved_range_gives_the_posterior_of_that_range():
    prior = {"slope": stats.uniform(0.5, 0.4), "shape": stats.lognorm(0.5, scale=2)}
    post = ss.posterior(four_steps(), "weibull", relation="arrhenius", prior=prior, rng=0)
    panel = ss.widgets.BayesPanel(post)
    assert panel.result is post

    def check(low, high):
        wanted = prior | {"slope": ss.Between(low, high)}
        assert dict(panel.result.prior) == wanted
        fresh = ss.posterior(four_steps(), "weibull", relation="arrhenius", prior=wanted, rng=1)
        for quantity in "slope", "shape", B10:
            assert panel.result.interval(quantity)[:] == pytest.approx(
                fresh.interval(quantity)[:], rel=0.06
            )

    panel.controls["slope_low"].value = 0.65
    check(0.65, 0.89)
    pull(panel, "Move the prior", 0.47)
    check(0.35, 0.59)
    pull(panel, "High end of the prior", 0.4)
    check(0.35, 0.4)
    pull(panel, "Low end of the prior", 3)
    assert panel.controls["slope_high"].value > 3 and "conflicts with the data" in panel._text


def test_the_panel_opens_on_an_improper_posterior_and_its_controls_cure_that():
    panel = ss.widgets.BayesPanel(
        ss.Sample([], four_steps().plan, n=20), "weibull", relation="arrhenius"
    )
    assert "improper" in str(panel.error)
    panel.controls["slope_prior"].value = "range"
    panel.controls["life_quantile_high"].value = 1e6
    assert panel.controls["life_quantile_low"].layout.display is None
    assert panel.controls["slope_low"].layout.display == "none"
    assert dict(panel.result.prior) == {"slope": ss.Between(0.3, 1.1), B10: ss.Between(65, 1e6)}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sample", "family", "options"),
    [
        (
            four_steps(),
            "lognormal",
            {"relation": "arrhenius", "prior": {"slope": ss.Between(0.6, 0.8)}},
        ),
        ([ss.load_dataset("solar_lighting")] * 2, "exponential", {}),
        (
            ss.Sample([2, 4], ss.Plan([], inspection_times=[2, 4]), n=3),
            "geometric",
            {"prior": (2, 9)},
        ),
        (ss.load_dataset("light_bulbs"), "lindley", {"relation": "power"}),
    ],
)
def test_every_range_control_works_to_its_ends(sample, family, options):
    panel = ss.widgets.BayesPanel(sample, family, **options)

    def check(panel):
        name = panel.controls["parameter"].value
        low, high = (panel.controls[f"{name}_{end}"].value for end in ("low", "high"))
        if panel.controls[f"{name}_prior"].value == "range" and name in panel.result.prior_words:
            given = panel.result.prior.get(name)
            assert not isinstance(given, ss.Between) or (given.low, given.high) == (low, high)

    skip = [name for name in panel.controls if name.startswith(("theta2", "life", "mean"))]
    drive(panel, check, skip=[*skip, "level"])


def test_both_kinds_of_interval_hold_the_level_of_scipys_beta():
    def check(panel):
        name, table = panel.controls["quantity"].value, panel.result
        law = stats.beta(5.43, 441.4) if name.endswith("1") else stats.beta(20.17, 311.6)
        limits = table[["low", "high"]].to_numpy() ** (1 if name.startswith("p") else -1)
        held = np.abs(np.diff(law.cdf(limits))).ravel()
        assert held == pytest.approx([panel.controls["level"].value / 100] * 2)
        assert table["width"].is_monotonic_decreasing

    drive(ss.widgets.CrediblePanel(), check)


def test_reliability_limits_match_scipys_gamma_in_a_users_unit():
    post = ss.posterior(VOLTS, "exponential", prior=(1, 1e5))

    def check(panel):
        time, step, level = (panel.controls[name].value for name in ("time", "step", "level"))
        a, b = post.params[step - 1]
        expected = np.exp(-time * np.array(stats.gamma.interval(level, a, scale=1 / b)))
        assert panel.result[["high", "low"]].to_numpy()[0] == pytest.approx(expected, abs=1e-12)

    drive(ss.widgets.CredibleBandPanel(post), check, ends={"level": [0.8]})


def test_band_panel_starts_on_the_papers_interval():
    panel = ss.widgets.CredibleBandPanel(time=9)
    assert panel.result[["low", "high"]].round(4).to_numpy().tolist() == [[0.4328, 0.7074]]
    drive(panel, ends={"level": [0.99]})
