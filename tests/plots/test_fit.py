import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import stepstress_nb as ss
from stepstress_nb.inference.diagnostics.refits import rank_families, relation_test, why_untested
from stepstress_nb.inference.life import usual_quantities
from tests.support.figures import assert_readable
from tests.support.fits import CYCLED, GLASS, KINDS, bulbs, fitted, heated, logged, many_groups, on
from tests.support.histories import DUTY, exposure, stress_at

BANDED = ["probability", "life_stress", "reliability"]


def line(ax, label):
    (found,) = (each for each in ax.lines if each.get_label() == label)
    return found.get_xydata().T


def band(ax):
    """x, and the lower and upper edge of the filled band."""
    x, y = ax.collections[0].get_paths()[0].vertices.T
    at = np.unique(x)
    return at, *np.array([(y[x == each].min(), y[x == each].max()) for each in at]).T


def failures(ax):
    x, y = np.hstack([each.get_xydata().T for each in ax.lines if each.get_marker() == "o"])
    return x[x.argsort()], y[x.argsort()]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def scipy_km(sample):
    times = np.repeat(sample.times, sample.counts)
    survived = ~np.repeat(sample.failed, sample.counts)
    return stats.ecdf(stats.CensoredData.right_censored(times, survived)).sf.evaluate


def weibull_at(volts):
    params = fitted("bulbs").params
    scale = np.exp(params["intercept"]) * volts ** params["slope"]
    return stats.weibull_min(params["shape"], scale=scale)


def carried(times, volts):
    """The bulbs' test times as times at one voltage, by adding up the two steps' damage."""
    speed = [weibull_at(volts).median() / weibull_at(each).median() for each in (2.25, 2.44)]
    return np.minimum(times, 96) * speed[0] + np.maximum(times - 96, 0) * speed[1]


@pytest.mark.parametrize(
    "kind", [*KINDS[:13], *(pytest.param(kind, marks=pytest.mark.slow) for kind in KINDS[13:])]
)
def test_every_plot_of_every_kind_of_fit_is_readable_and_shows_its_data(kind):
    result = fitted(kind)
    axes = iter(Figure(figsize=(14, 8), layout="constrained").subplots(2, 3).flat)
    drawn = [
        ss.plots.stress_profile(result.samples, ax=next(axes)),
        ss.plots.fitted_curve(result, ax=next(axes)),
        ss.plots.residuals(result, ax=next(axes)),
        *(getattr(ss.plots, name)(result, method="wald-log", ax=next(axes)) for name in BANDED),
    ]
    assert_readable(drawn[0].figure)
    for ax in drawn:
        assert ax.get_xlabel() and ax.get_ylabel()
        for each in ax.lines:
            if each.get_marker() in ("o", "+"):
                places = (ax.transData - ax.transAxes).transform(each.get_xydata())
                assert ((places > -1e-9) & (places < 1 + 1e-9)).all()


def test_fitted_curve_is_scipys_weibull_over_scipys_kaplan_meier():
    ax = ss.plots.fitted_curve(fitted("bulbs"))
    times, survival = line(ax, "Fit")
    np.testing.assert_allclose(survival, weibull_at(2).sf(carried(times, 2)))
    times, survival = ax.lines[0].get_xydata().T
    np.testing.assert_allclose(survival, scipy_km(bulbs())(times))
    np.testing.assert_allclose(ax.lines[1].get_xydata(), [[140, 11 / 64]])
    assert line(ax, "Stress change")[0, 0] == 96


def test_inspections_are_points_at_the_share_left_and_nothing_between():
    sample = ss.Sample([2, 6, 6], ss.Plan([], inspection_times=[2, 4, 6]), n=5)
    result = ss.fit(sample, "exponential")
    marks = ss.plots.fitted_curve(result).lines[0]
    assert marks.get_linestyle() == "None"
    np.testing.assert_allclose(marks.get_xydata(), [[2, 0.8], [4, 0.8], [6, 0.4]])
    np.testing.assert_allclose(failures(ss.plots.probability(result)), [[2, 6], [0.2, 0.6]])


def test_stress_profile_puts_a_failure_at_a_change_on_the_step_that_ends_there():
    ax = ss.plots.stress_profile(ss.Sample([5, 7], ss.Plan([5, 20], None, [1, 3, 9])))
    assert ax.collections[0].get_offsets().tolist() == [[5, 1], [7, 3]]
    assert line(ax, "Stress")[:, :-1].tolist() == [[0, 5, 5, 7], [1, 1, 3, 3]]


def test_probability_plot_carries_failures_by_damage_to_the_middles_of_scipys_drops():
    x, y = failures(ss.plots.probability(fitted("bulbs"), 2.1, method="wald-log"))
    times, survival = np.unique(bulbs().failure_times), scipy_km(bulbs())
    np.testing.assert_allclose(x, carried(times, 2.1))
    np.testing.assert_allclose(y, 1 - (survival(times) + survival(times - 1e-6)) / 2)


@pytest.mark.parametrize("family", ["weibull", "lognormal", "loglogistic", "lindley"])
def test_the_paper_makes_the_fitted_law_straight(family):
    result = ss.fit(bulbs(), family, relation="power")
    ax = ss.plots.probability(result, method="wald-log")
    times = np.geomspace(*line(ax, "Fit")[0], 9)
    on_page = ax.transData.transform(np.c_[times, result.model.at(stress=2).cdf(times)])
    np.testing.assert_allclose(np.diff(on_page, 2, axis=0), 0, atol=1e-6)


def test_residuals_of_unlike_groups_follow_the_diagonal_only_under_the_true_family():
    plans = [heated([800], [100, 140], end_time=1500), heated([], [120], end_time=500)]
    samples = [model.simulate(4000, rng=seed) for seed, model in enumerate(plans)]
    gaps = {}
    for family in "lognormal", "exponential":
        x, y = failures(ss.plots.residuals(ss.fit(samples, family, relation="arrhenius")))
        gaps[family] = np.abs(np.exp(-x) - np.exp(-y)).max()
    assert gaps["lognormal"] < 0.015 < 0.1 < gaps["exponential"]


def test_life_stress_meets_the_reference_bound_of_the_voltage_example():
    ax = ss.plots.life_stress(fitted("six steps"), level=0.9, side="lower")
    volts, low, estimate = band(ax)
    assert (volts[0], low[0], estimate[0]) == pytest.approx((2, 336.247, 507.9439), rel=1e-5)
    assert "90% lower bound (profile)" in legend(ax)
    assert line(ax, "Extrapolated")[0][[0, -1]].tolist() == [2, 3]  # no unit failed at 2 V


@pytest.mark.parametrize(("stress", "span"), [(None, (2, 2.25)), (2.6, (2.44, 2.6))])
def test_life_stress_dashes_scipys_mean_life_beyond_the_tested_stresses(stress, span):
    ax = ss.plots.life_stress(fitted("bulbs"), stress, fraction=None, method="wald-log")
    volts, life = line(ax, "Extrapolated")
    assert (volts[0], volts[-1]) == span
    np.testing.assert_allclose(life, weibull_at(volts).mean())
    volts, life = line(ax, "Each stress alone")  # with two stresses the relation passes through
    np.testing.assert_allclose(life, weibull_at(volts).mean(), rtol=1e-6)


def test_an_unbounded_limit_runs_off_the_picture():
    ax = ss.plots.life_stress(fitted("unbounded"), fraction=None)
    first, second = (segment[:, 1] for segment in ax.collections[0].get_segments())
    assert first[0] == pytest.approx(11.935134) and first[1] > ax.get_ylim()[1]
    np.testing.assert_allclose(second, [3.953140, 28.842474], rtol=1e-6)


@pytest.mark.parametrize("options", [{}, {"method": "percentile", "resamples": 80, "rng": 3}])
def test_bands_are_the_fits_own_intervals(options):
    result = fitted("lindley")
    for name, flip in ("reliability", False), ("probability", True):
        times, low, high = band(getattr(ss.plots, name)(result, level=0.8, **options))
        limits = (1 - high[9], 1 - low[9]) if flip else (low[9], high[9])
        expected = result.interval(ss.reliability(times[9]), level=0.8, **options)
        assert limits == pytest.approx(tuple(expected))


def test_a_lower_bound_on_life_is_an_upper_bound_on_the_fraction_failed():
    result = fitted("lindley")
    ax = ss.plots.probability(result, side="lower", method="wald-log")
    times, estimate, high = band(ax)
    bound = result.interval(ss.reliability(times[9]), "wald-log", side="lower").low
    assert (estimate[9], high[9]) == pytest.approx((result.model.cdf(times[9]), 1 - bound))
    assert "95% upper bound (wald-log)" in legend(ax)


def test_a_mission_matches_scipy_and_says_that_it_extrapolates():
    mission = ss.Plan([30], 50, [2.0, 2.3])
    ax = ss.plots.reliability(fitted("bulbs"), plan=mission, method="wald-log")
    times, survival = line(ax, "Fit")
    speed = weibull_at(2).median() / weibull_at(2.3).median()
    age = np.minimum(times, 30) + speed * np.maximum(times - 30, 0)
    np.testing.assert_allclose(survival, weibull_at(2).sf(age))
    assert times[-1] == 50 and ax.get_title() == "Reliability on the mission (extrapolated)"


def test_a_large_sample_is_thinned_and_keeps_its_first_and_last_failure():
    sample = heated([800], [100, 140], end_time=1500).simulate(50_000, rng=0)
    result = ss.fit(sample, "lognormal", relation="arrhenius")
    ax = ss.plots.probability(result, 100)
    x, _ = failures(ax)
    assert x.size < 2000 and x[0] == pytest.approx(sample.times[0])
    assert "95% limits (wald-z)" in legend(ax)
    assert max(len(each.get_xdata()) for each in ss.plots.fitted_curve(result).lines) < 2000


def test_usual_quantities_compare_use_with_the_harshest_stress_that_was_reached():
    assert usual_quantities(fitted("six steps"), fractions=[0.1], times=[9]) == [
        ss.mean_life(stress=2),
        ss.life_quantile(0.1, stress=2),
        ss.reliability(9, stress=2),
        ss.acceleration_factor(stress=6, use_stress=2),
    ]


def test_relation_test_matches_the_poisson_deviance_and_needs_a_third_stress():
    plan = ss.Plan([4, 7], 9, [1, 2, 3])
    sample = ss.Model("exponential", plan, theta1=20, theta2=4, theta3=5).simulate(90, rng=0)
    result = ss.fit(sample, "exponential", relation="log-linear")
    means = [result.estimate(ss.mean_life(step=step)) for step in (1, 2, 3)]
    deviance = 2 * sample.failures @ np.log(sample.failures * means / sample.time_on_test)
    assert relation_test(result).pvalue == pytest.approx(stats.chi2.sf(deviance, 1))
    assert relation_test(fitted("bulbs")) is None


@pytest.mark.parametrize("name", [*BANDED, "fitted_curve", "residuals"])
def test_a_sample_is_refused_where_a_fit_is_needed(name):
    with pytest.raises(ss.DataError, match="A fit is needed"):
        getattr(ss.plots, name)(bulbs())


@pytest.mark.parametrize("name", BANDED)
def test_an_untested_stress_is_refused_without_a_relation(name):
    with pytest.raises(ss.DataError, match="only a life-stress relation"):
        getattr(ss.plots, name)(fitted("lindley"), stress=300)


@pytest.mark.parametrize("name", BANDED)
def test_a_life_beyond_all_sense_is_refused(name):
    with pytest.raises(ss.EstimationError, match="Check that stress"):
        getattr(ss.plots, name)(fitted("tiny"), stress=2)


def test_a_repeating_ramp_is_drawn_where_a_plain_lookup_puts_it():
    sample = on(CYCLED)
    ax = ss.plots.stress_profile(sample)
    x, y = line(ax, "Stress")[:, :-1]
    times = np.linspace(1, 600, 301)
    np.testing.assert_allclose(np.interp(times, x, y), [stress_at(CYCLED, t)[""] for t in times])
    for time, height in ax.collections[0].get_offsets():
        assert height == pytest.approx(stress_at(CYCLED, time)[""])


def test_a_long_log_is_thinned_and_keeps_its_spike():
    x, y = line(ss.plots.stress_profile(ss.Sample([], logged(200_000), n=3)), "Stress")[:, :-1]
    assert x.size <= 2000 and (x[0], x[-1], y.max()) == (0, 650, 160)


def test_reliability_on_a_duty_cycle_matches_quadrature():
    result = fitted("ramp")
    ax = ss.plots.reliability(result, plan=DUTY, until=240, method="wald-log")
    times, survival = line(ax, "Fit")[:, 20::30]
    damage = exposure(DUTY, "arrhenius", result.params, times)
    np.testing.assert_allclose(-np.log(survival), damage**2, rtol=1e-6)
    assert "duty cycle" in ax.get_title()


def test_a_models_hazard_repeats_with_its_plan():
    plan = ss.Plan([2], 20, [1, 2], period=5)
    ax = ss.plots.hazard(ss.Model("exponential", plan, theta1=10, theta2=2))
    times, rates = np.hstack([each.get_xydata().T for each in ax.lines if each.get_lw() == 2])
    inside = times % 1 > 1e-9
    np.testing.assert_allclose(rates[inside], np.where(times[inside] % 5 < 2, 0.1, 0.5))


def test_the_timeline_starts_at_entry_and_dots_an_interval():
    sample = ss.Sample([4, 9], ss.Plan([]), after=[4, 6], entered=[1, 2])
    ax = ss.plots.timeline(sample)
    assert line(ax, "Step 1")[0, [0, 1, 3, 4]].tolist() == [1, 4, 2, 6]
    assert line(ax, "Failed in here")[0, :2].tolist() == [6, 9]


def test_with_late_entry_and_own_intervals_the_points_still_follow_a_true_model():
    rng = np.random.default_rng(0)
    times = 100 * rng.weibull(2, 6000)
    times = times[times > 60]
    rows = {"entered": np.full(times.size, 60)}
    found = np.ceil(times / 20) * 20
    for sample in (
        ss.Sample(times, ss.Plan([]), **rows),
        ss.Sample(found, ss.Plan([]), after=found - 20, **rows),
    ):
        x, y = failures(ss.plots.residuals(ss.fit(sample, "weibull")))
        assert x.size > 5 and np.abs(np.exp(-x) - np.exp(-y)).max() < 0.02


def test_a_group_with_no_failure_costs_the_others_no_point_and_legends_give_stresses():
    samples = many_groups(3, 60)
    idle = ss.Sample([], samples[0].plan.replace(stresses=[60]), n=20)
    result = ss.fit([idle, *samples], "exponential", relation="arrhenius")
    heat, life = line(ss.plots.life_stress(result, fraction=None), "Each stress alone")
    assert heat.tolist() == [100, 125, 150]
    np.testing.assert_allclose(life, [s.time_on_test[0] / s.failures[0] for s in samples])
    assert legend(ss.plots.fitted_curve(result))[:2] == ["60 °C", "100 °C"]


def test_with_two_stresses_the_other_is_held_and_the_points_are_carried_to_it():
    samples = ss.load_dataset("glass_capacitors")
    result = ss.fit(samples, "exponential", relation=GLASS)
    use = {"temperature": 150, "voltage": 100}
    ax = ss.plots.life_stress(result, use, fraction=None, stress_name="voltage", method="wald-log")
    volts, life = line(ax, "Extrapolated")
    assert life[0] == pytest.approx(result.estimate(ss.mean_life(stress=use)))
    heat = np.array([each.plan.stresses["temperature"][0] for each in samples]) + 273.15
    factor = np.exp(result.params["slope_temperature"] * 11604.518 * (1 / 423.15 - 1 / heat))
    own = np.array([each.time_on_test[0] / each.failures[0] for each in samples])
    np.testing.assert_allclose(line(ax, "Each stress alone")[1], own * factor, rtol=1e-6)
    assert volts[0] == 100 and "150 °C" in ax.get_title()
    with pytest.raises(ss.DataError, match="temperature, voltage"):
        ss.plots.life_stress(result, stress_name="humidity")


def test_few_failures_among_many_units_fill_the_axis():
    result = ss.fit(ss.Sample([22, 41, 55], ss.Plan([], 70), n=403), "weibull")
    assert 0.99 < ss.plots.fitted_curve(result).get_ylim()[0] < 400 / 403


@pytest.mark.parametrize("last", [2e5, 6.2e5, 9e5, 3e6])
def test_a_log_axis_has_several_labels(last):
    result = ss.fit(ss.Sample(np.geomspace(3e4, last, 12), ss.Plan([])), "lognormal")
    ax = ss.plots.probability(result, method="wald-log")
    low, high = ax.get_xlim()
    assert sum(low <= tick <= high for tick in ax.get_xticks()) >= 3


def test_a_band_that_would_paint_the_whole_picture_is_named_instead():
    ax = ss.plots.probability(fitted("weak"), method="wald-log")
    assert not ax.collections and "off the plot" in legend(ax)[-1]


def test_refits_keep_the_known_values_the_damage_rule_and_the_interaction():
    for kind in "cycled", "tampered", "glass":
        assert rank_families(fitted(kind)).loc["weibull", "loglik"] == fitted(kind).loglik
    sample = ss.Model(
        "weibull", ss.Plan([4, 7], 9, [1, 2, 3]), scale1=9, scale2=4, scale3=5, shape=2
    )
    sample, options = sample.simulate(90, rng=0), {"fixed": {"shape": 3}, "damage": "tampered-rate"}
    tied, free = (ss.fit(sample, "weibull", relation=each, **options) for each in ("power", None))
    assert relation_test(tied).statistic == pytest.approx(2 * (free.loglik - tied.loglik))


@pytest.mark.parametrize(
    ("kind", "why"), [("ramp", "moves"), ("bulbs", "exactly"), ("many groups", "too few|more fail")]
)
def test_a_relation_that_cannot_be_tested_says_why(kind, why):
    assert relation_test(fitted(kind)) is None and re.search(why, why_untested(fitted(kind)))
