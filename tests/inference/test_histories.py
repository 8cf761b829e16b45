"""Fits and intervals under any history, with several stresses, known values and own intervals."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import stepstress_nb as ss
from stepstress_nb.inference.intervals.methods import METHODS
from stepstress_nb.inference.likelihood.loglik import Likelihood
from stepstress_nb.models.observations import Observations
from stepstress_nb.models.structure import Structure
from tests import oracles
from tests.support import histories
from tests.support.histories import DUTY, HEATED, four_steps

B10 = ss.life_quantile(0.1)


def random_fit(seed, n=25, watched=True):
    models, rng = histories.random_case(seed), np.random.default_rng(seed)
    samples = [model.simulate(n, rng) for model in models]
    if watched:
        samples[1:] = [histories.watched_in_turns(sample, rng) for sample in samples[1:]]
    options = {"relation": models[0].relation, "interaction": "slope_heat_load" in models[0].params}
    return ss.fit(samples, models[0].family, **options)


def assert_derivatives(likelihood, point):
    size, step = point.size, 1e-5
    points = point + step * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])
    value, gradient, hessian = likelihood(points)
    for exact, values in [(gradient[0], value), (hessian[0], gradient)]:
        slopes = (values[1 : size + 1] - values[size + 1 :]) / (2 * step)
        assert_allclose(exact, slopes, rtol=2e-6, atol=2e-6)


@pytest.mark.parametrize("seed", range(16))
def test_random_tests_have_the_likelihood_of_plain_quadrature(seed):
    result = random_fit(seed)
    family, relation = result.model.family, result.model.relation

    def loglik(params):
        return sum(histories.loglik(sample, family, relation, params) for sample in result.samples)

    assert result.loglik == pytest.approx(loglik(result.params), abs=1e-7)
    # A hundredth of a standard error away, in any direction, it falls as the covariance says.
    best = np.array(list(result.params.values()))
    direction = stats.uniform_direction(best.size).rvs(random_state=seed)
    move = 0.01 * np.linalg.cholesky(result.covariance) @ direction
    for moved in best + move, best - move:
        drop = result.loglik - loglik(dict(zip(result.params, moved, strict=True)))
        assert drop == pytest.approx(0.5e-4, rel=0.05)
    assert_derivatives(result._estimates.likelihood, result._estimates.points[0] + 0.2)


@pytest.mark.parametrize("family", oracles.CONTINUOUS)
@pytest.mark.parametrize("damage", ["cumulative-exposure", "tampered-rate"])
@pytest.mark.parametrize("options", [{}, {"relation": "log-linear", "fixed": {"intercept": 3}}])
def test_derivatives_with_own_intervals_under_each_damage_rule(family, damage, options):
    rng = np.random.default_rng(0)
    sample = oracles.random_model(family, rng).simulate(60, rng)
    samples = [sample, histories.watched_in_turns(sample, rng)]
    structure = Structure(family, [sample.plan] * 2, damage=damage, **options)
    point = rng.uniform(-0.3, 0.3, structure.size)
    point[: structure.parameters.scales] += 2 * structure.free
    assert_derivatives(Likelihood.of(structure, Observations.of(samples)), point)


@pytest.mark.parametrize(
    "quantity",
    [
        ss.life_quantile(0.1, plan=DUTY),
        ss.life_quantile(0.3, plan=ss.Plan([1000, 1500], stresses=[60, 110, 30])),
        ss.mean_life(plan=DUTY),
        ss.reliability(5000, plan=DUTY),
        ss.failure_rate(8770, plan=DUTY),
        ss.failure_rate(8760),
    ],
    ids=lambda quantity: quantity.kind,
)
@pytest.mark.slow
def test_the_best_model_with_a_profile_limit_s_value_has_the_chi_square_drop(quantity):
    hot = HEATED.replace(ss.Plan([], 400, [125], stress_unit="C"))
    samples = [HEATED.simulate(30, rng=0), hot.simulate(20, rng=1)]
    result = ss.fit(samples, "weibull", relation="arrhenius")
    intercept, slope, shape = result.params.values()

    def loglik(x, value):
        params = {"slope": x[0], "shape": np.exp(x[1])}

        def miss(intercept):
            return HEATED.replace(intercept=intercept, **params).value(quantity) / value - 1

        near = intercept - 30 * (x[0] - slope)
        params["intercept"] = optimize.brentq(miss, near - 4, near + 4, xtol=1e-9)
        return ss.log_likelihood(samples, "weibull", relation="arrhenius", **params)

    for limit in result.interval(quantity, "profile", 0.9):
        options = {"method": "Nelder-Mead", "options": {"xatol": 1e-2, "fatol": 1e-4}}
        found = optimize.minimize(
            lambda x, v=limit: -loglik(x, v), [slope, np.log(shape)], **options
        )
        assert 2 * (result.loglik + found.fun) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=2e-3)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("watched", [False, True])
def test_every_method_agrees_in_a_large_test_or_is_refused_by_name(seed, watched):
    result = random_fit(seed, n=150, watched=watched)
    quantity = ss.reliability(70, plan=result.samples[2].plan)
    low, high = result.interval(quantity, "profile")
    for name in METHODS:
        if name.startswith("exact") or (watched and "expected" in name):
            with pytest.raises(ss.DataError, match="profile"):
                result.interval(quantity, name)
        elif name in ("wald", "wald-expected", "wald-log", "percentile", "bootstrap-t"):
            found = result.interval(quantity, name, resamples=200, rng=0)
            assert_allclose(list(found), [low, high], atol=0.3 * (high - low), err_msg=name)


def test_known_values_are_not_counted_as_estimated():
    options = {"relation": "arrhenius", "fixed": {"slope": 0.7, "shape": 2}}
    result = ss.fit(four_steps(), "weibull", **options)
    table = result.summary()
    assert table.loc["slope", ["estimate", "std_error", "low", "high"]].tolist() == [
        0.7,
        0,
        0.7,
        0.7,
    ]
    assert table["method"].tolist() == ["profile", "known", "known"]
    ranked = ss.compare(four_steps(), ["weibull", "lognormal"], **options)
    assert ranked["parameters"].to_dict() == {"weibull": 1, "lognormal": 2}
    assert ranked.loc["weibull", "aic"] == pytest.approx(2 - 2 * result.loglik)
    assert "no shape to fix" in ranked.loc["lognormal", "note"]


@pytest.mark.parametrize("family", oracles.FAMILIES)
@pytest.mark.parametrize("relation", [None, "log-linear"])
def test_fixing_any_parameter_at_its_profile_limit_costs_the_chi_square_drop(family, relation):
    rng = np.random.default_rng(2)
    sample = oracles.random_model(family, rng).simulate(60, rng)
    result = ss.fit(sample, family, relation=relation)
    for name in result.params:
        limit = result.interval(name, "profile").high
        held = ss.fit(sample, family, relation=relation, fixed={name: limit})
        assert held.params[name] == limit
        assert 2 * (result.loglik - held.loglik) == pytest.approx(3.841459, abs=1e-4)
    everything = ss.fit(sample, family, relation=relation, fixed=result.params)
    assert everything.loglik == pytest.approx(result.loglik)
    quantity = ss.mean_life(step=1)
    assert list(everything.interval(quantity)) == pytest.approx([result.estimate(quantity)] * 2)


@pytest.mark.parametrize(
    ("fixed", "words"),
    [({"beta": 2}, "Choose from: intercept, slope, shape"), ({"shape": -1}, "shape"), (2, "map")],
)
def test_bad_known_values_are_named(fixed, words):
    with pytest.raises(ss.DataError, match=words):
        ss.fit(four_steps(), "weibull", relation="arrhenius", fixed=fixed)


def two_stresses(temperature, humidity):
    stresses = {"temperature": temperature, "humidity": humidity}
    return four_steps(stresses=stresses, stress_unit={"temperature": "C"}, use_stress=None)


@pytest.mark.parametrize(
    "courses",
    [
        ([85, 85, 125, 125], [60, 60, 85, 85]),
        ([85, 105, 125, 145], [50, 60, 70, 80]),
        ([85, ss.Ramp(85, 105), 105, 145], [50, ss.Ramp(50, 60), 60, 80]),
    ],
)
def test_stresses_that_move_together_are_named_and_the_remedy_works(courses):
    sample, laws = two_stresses(*courses), {"temperature": "arrhenius", "humidity": "power"}
    with pytest.raises(ss.EstimationError, match="temperature and humidity move together"):
        ss.fit(sample, "exponential", relation=laws)
    result = ss.fit(sample, "exponential", relation=laws, fixed={"slope_temperature": 0.7})
    assert np.isfinite(list(result.interval("slope_humidity"))).all()


def test_a_stress_that_never_changed_or_an_interaction_that_was_not_tried_is_named():
    with pytest.raises(ss.EstimationError, match="only one humidity"):
        ss.fit(two_stresses([85, 105, 125, 145], [60] * 4), "exponential", relation="power")
    corner = two_stresses([85, 85, 125, 125], [60, 85, 85, 85])
    with pytest.raises(ss.EstimationError, match="interaction of temperature and humidity"):
        ss.fit(corner, "exponential", relation="power", interaction=True)


def test_extrapolation_is_judged_from_the_stresses_at_which_units_failed():
    plan = ss.Plan([1, 300, 500], 600, [10, 40, 50, 60])
    sample = ss.Sample([330, 420, 480, 530, 560, 590], plan, n=6)
    found = ss.fit(sample, "weibull", relation="power").interval(ss.life_quantile(0.1, stress=10))
    assert list(found) == pytest.approx([1.0113, 5.94e13], rel=1e-3)
    assert "at which units failed, 50 to 60 (the test covered 10 to 60)" in found.note


def test_one_profile_that_cannot_tell_acceleration_from_wear_out_says_so():
    free = ss.fit(four_steps(), "weibull", relation="arrhenius")
    low, high = free.interval("slope")
    assert low < 0 < high
    for words in "cannot tell acceleration from wear-out", "fixed=", "prior", "second profile":
        assert words in " ".join(free.notes)
        assert words in free.interval(B10).note
    hot = HEATED.replace(ss.Plan([], 400, [145], stress_unit="C"), intercept=-14.6)
    for sample, fixed in [
        ([four_steps(), hot.simulate(20, 0)], None),
        (four_steps(), {"shape": 2}),
    ]:
        cured = ss.fit(sample, "weibull", relation="arrhenius", fixed=fixed)
        assert "wear-out" not in " ".join(cured.notes)


@pytest.mark.parametrize("family", oracles.CONTINUOUS)
def test_the_warning_comes_just_when_the_slope_s_interval_holds_zero(family):
    rng, seen = np.random.default_rng(0), set()
    for n in [10, 20, 40, 80] * 4:
        try:
            sample = oracles.random_model(family, rng).simulate(n, rng)
            result = ss.fit(sample, family, relation="log-linear")
        except ss.EstimationError:
            continue
        low, high = result.interval("slope", "profile")
        warned = "acceleration is not established" in " ".join(result.notes)
        assert warned == (low < 0 < high)
        seen.add(warned)
    assert seen == {True, False}
