import pytest
from scipy import stats

import stepstress_nb as ss
from tests.support.panels import drive

SOLAR = ss.load_dataset("solar_lighting")
LONG = ss.Model("geometric", ss.Plan([50_000], 80_000, time_unit="$c$"), theta1=1.4e5, theta2=2e4)
OPEN = ss.Model("exponential", ss.Plan([2e-6]), theta1=3e-6, theta2=1e-6)


def test_the_chance_of_estimates_matches_inclusion_and_exclusion():
    def check(panel):
        first, both = panel.result.sf(panel.result.plan.ends)
        n = panel.controls["n"].value
        chance = 1 - first**n - (1 - first + both) ** n + both**n
        shown = float(panel._text.split("probability ")[1].split(". ")[0])
        assert shown == pytest.approx(chance, rel=1e-5)

    drive(ss.widgets.CountsPanel(), check, may_fail=["theta1"])


def test_counts_of_another_family_and_a_large_test():
    panel = ss.widgets.CountsPanel(ss.fit(SOLAR, "weibull").model, n=100_000)
    drive(panel, skip=set(panel.controls) - {"shape"})


def test_the_simulation_agrees_with_the_exact_law():
    def check(panel):
        law, simulated = panel.result
        step = panel.controls["step"].value
        seen, mean = simulated[f"theta{step}"], law.model.params[f"theta{step}"]
        assert law.n == panel.controls["n"].value
        test = stats.binomtest((seen <= mean + 1e-9).sum(), len(seen), law.cdf(mean, step=step))
        assert test.pvalue > 1e-3

    drive(ss.widgets.EstimatorPanel(), check, may_fail=["theta1"])


@pytest.mark.parametrize(("model", "n"), [(LONG, 16), (OPEN, 10_000)], ids=["long", "open"])
def test_a_users_model_has_an_exact_law(model, n):
    drive(
        ss.widgets.EstimatorPanel(model, n=n),
        skip=["seed", "theta1", "theta2"],
        ends={"n": [2, 100_000]},
    )


@pytest.mark.parametrize(
    ("sample", "family", "step", "limits"),
    [
        (None, "geometric", 1, (5.7711, 21.8869)),
        (None, "geometric", 2, (2.5053, 8.0948)),
        (SOLAR, "exponential", 2, (0.349922, 0.944845)),
    ],
)
def test_the_tail_is_half_alpha_at_the_published_limits(sample, family, step, limits):
    panel = ss.widgets.ExactLimitPanel(sample, family, step=step)
    for name, limit, tail in zip(("lower", "upper"), limits, (0.025, 0.975), strict=True):
        panel.controls[name].click()
        assert panel.result[:2] == pytest.approx((limit, tail), abs=1e-4)
        assert f"This is the {name} limit" in panel._text


def test_the_verdict_on_a_mean_agrees_with_its_tail():
    def check(panel):
        miss = (1 - panel.controls["level"].value) / 2
        assert ("too small" in panel._text) == (panel.result.tail < miss - 1e-7)
        assert ("too large" in panel._text) == (panel.result.tail > 1 - miss + 1e-7)

    drive(ss.widgets.ExactLimitPanel(), check)


@pytest.mark.parametrize(
    ("sample", "step", "words"),
    [
        (ss.Sample([3, 6, 7, 7, 9], ss.Plan([5], 10), n=10), 1, "unbounded"),
        (ss.Sample([5, 7], ss.Plan([5], 10), n=10), 1, "degenerate"),
        (ss.Sample([2, 6, 6], ss.Plan([5], 10), n=3), 2, "at the bound"),
        (LONG.simulate(2000, rng=0), 2, "exact"),
    ],
)
def test_awkward_samples_are_drawn_and_explained(sample, step, words):
    panel = ss.widgets.ExactLimitPanel(sample, "geometric", step=step)
    assert words in panel._text
    drive(panel, skip=["level", "mean"], same_picture=["lower"])


def test_what_has_no_exact_law_is_refused():
    lindley = ss.fit(SOLAR, "lindley").model
    with pytest.raises(ss.DataError, match="does not cover the lindley family"):
        ss.widgets.EstimatorPanel(lindley)
    with pytest.raises(ss.DataError, match="do not cover the lindley family"):
        ss.widgets.ExactLimitPanel(SOLAR, "lindley")
    with pytest.raises(ss.DataError, match="no step 3"):
        ss.widgets.ExactLimitPanel(step=3)
    with pytest.raises(ss.DataError, match="for two steps"):
        ss.widgets.CountsPanel(lindley.at(step=1))
