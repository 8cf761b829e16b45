import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import stepstress_nb as ss
from stepstress_nb.inference.likelihood.loglik import Likelihood
from stepstress_nb.models.observations import Observations
from stepstress_nb.models.structure import Structure
from tests import oracles

SOLAR = ss.load_dataset("solar_lighting")
SCHEMES = [{}, {"inspection_times": [2, 5, 9, 12, 14, 17]}, {"stop_at_failure": 45}]


def with_withdrawals(sample):
    failed = sample.failed & (np.arange(sample.times.size) % 7 != 3)
    plan = sample.plan.replace(stop_at_failure=None)
    return ss.Sample(sample.times, plan, failed=failed, counts=sample.counts)


@pytest.mark.parametrize("family", oracles.FAMILIES)
@pytest.mark.parametrize("scheme", SCHEMES[:2])
@pytest.mark.parametrize("tie", [{}, {"relation": "log-linear"}, {"ratio": 0.6}])
def test_score_and_hessian_match_finite_differences(family, scheme, tie):
    rng = np.random.default_rng(0)
    sample = with_withdrawals(oracles.random_model(family, rng, **scheme).simulate(60, rng))
    structure = Structure(family, [sample.plan], **tie)
    size, step = structure.size, 1e-5
    point = np.append(2.0, rng.uniform(-0.5, 0.5, size - 1))
    point[1 : structure.parameters.scales] += 2 * structure.free
    points = point + step * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])
    likelihood = Likelihood.of(structure, Observations.of([sample]))
    value, gradient, hessian = likelihood.take(np.zeros(len(points), int))(points)
    for exact, values in [(gradient[0], value), (hessian[0], gradient)]:
        slopes = (values[1 : size + 1] - values[size + 1 :]) / (2 * step)
        assert_allclose(exact, slopes, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("family", oracles.FAMILIES)
@pytest.mark.parametrize("scheme", SCHEMES)
def test_joint_fits_of_groups_match_a_derivative_free_search(family, scheme):
    rng = np.random.default_rng(1)
    truth = oracles.random_model(family, rng, **scheme)
    constant = truth.replace(ss.Plan([], 15, [1.5]))
    samples = [truth.simulate(60, rng), with_withdrawals(constant.simulate(30, rng))]
    result = ss.fit(samples, family, relation="log-linear")

    def loglik(x):
        return sum(
            oracles.loglik(s, family, np.exp(x[0] + x[1] * np.array(s.plan.stresses)), x[-1])
            for s in samples
        )

    found = np.array(list(result.params.values()))
    assert result.loglik == pytest.approx(loglik(found), abs=1e-8)
    point, value = oracles.maximum(loglik, list(truth.params.values()))
    assert value < result.loglik + 1e-8
    assert_allclose(found, point, atol=1e-4)


@pytest.mark.parametrize("family", oracles.FAMILIES)
def test_covariance_is_the_inverse_of_a_numerical_hessian(family):
    rng = np.random.default_rng(3)
    sample = oracles.random_model(family, rng).simulate(80, rng)
    result = ss.fit(sample, family)
    names, best = list(result.params), np.array(list(result.params.values()))

    def loglik(x):
        model = ss.Model(family, sample.plan, **dict(zip(names, x, strict=True)))
        return oracles.loglik(sample, family, oracles.lives_of(model), oracles.shape_of(model))

    moves = np.diag(1e-4 * best)
    signs = [(1, 1), (1, -1), (-1, 1), (-1, -1)]
    hessian = [
        [sum(s * t * loglik(best + s * a + t * b) for s, t in signs) for a in moves] for b in moves
    ] / (4e-8 * np.outer(best, best))
    errors = np.sqrt(np.diag(result.covariance))
    scale = np.outer(errors, errors)
    assert_allclose(result.covariance / scale, np.linalg.inv(-hessian) / scale, atol=1e-4)


def test_groups_without_a_relation_share_parameters_by_stress():
    cool = ss.Sample([4, 8], ss.Plan([], 10, [50]), n=3)
    stepped = ss.Sample([1, 3, 4], ss.Plan([2], 5, [50, 80]), n=4)
    result = ss.fit([cool, stepped], "exponential")
    assert dict(result.params) == {"theta1": (22 + 7) / 3, "theta2": 6 / 2}
    assert result.estimate(ss.mean_life(stress=80)) == pytest.approx(3)
    with pytest.raises(ss.DataError, match="stress="):
        result.estimate(ss.mean_life(step=1))
    with pytest.raises(ss.DataError, match="time_unit"):
        ss.fit([SOLAR, ss.load_dataset("light_bulbs")], "exponential")


@pytest.mark.parametrize("family", ["exponential", "weibull", "lognormal", "loglogistic"])
@pytest.mark.parametrize("factor", [1e-6, 1e9])
def test_scale_families_do_not_depend_on_the_time_unit(family, factor):
    scaled = ss.Sample(SOLAR.failure_times * factor, ss.Plan([5 * factor], 6 * factor), n=35)
    for method in (None, "wald", "wald-expected", "bootstrap-t"):
        ours, theirs = (
            ss.fit(s, family).summary(method=method, resamples=100, rng=0) for s in (scaled, SOLAR)
        )
        columns = ["estimate", "low", "high"]
        factors = np.array([factor, factor, 1])[: len(ours), None]
        assert_allclose(ours[columns], theirs[columns] * factors, rtol=1e-6)


@pytest.mark.parametrize("family", oracles.CONTINUOUS)
@pytest.mark.parametrize("stresses", [[19990, 20010], [1e-9, 2e-9], [7, -3]])
def test_fitted_lives_do_not_depend_on_the_stress_unit(family, stresses):
    tables = []
    for low, high in ([0, 1], stresses):
        sample = ss.Sample(SOLAR.failure_times, ss.Plan([5], 6, [low, high]), n=35)
        wanted = [ss.life_quantile(0.1, stress=s) for s in (low, high, 2 * low - high)]
        table = ss.fit(sample, family, relation="log-linear").summary(wanted)
        tables.append(table[["estimate", "std_error", "low", "high"]])
    assert_allclose(*tables, rtol=1e-6)


@pytest.mark.parametrize("family", oracles.FAMILIES)
def test_an_empty_step_is_named_with_the_ways_out(family):
    with pytest.raises(ss.EstimationError, match=r"step 2.*relation.*posterior"):
        ss.fit(ss.Sample([1, 2, 4], ss.Plan([5], 10), n=6), family)
    with pytest.raises(ss.EstimationError, match="No unit failed"):
        ss.fit(ss.Sample([], ss.Plan([5], 10), n=6), family)


@pytest.mark.parametrize(
    ("sample", "family", "relation"),
    [
        (ss.Sample([1, 2, 3], ss.Plan([]), failed=[0, 0, 1]), "weibull", None),
        (ss.Sample([1, 2, 3], ss.Plan([]), failed=[0, 0, 1]), "lognormal", None),
        (ss.Sample([4, 4, 4], ss.Plan([])), "loglogistic", None),
        (ss.Sample([6, 7], ss.Plan([5], 10, [1, 2]), n=5), "exponential", "power"),
        (ss.Sample([1, 2], ss.Plan([5], 10, [1, 2]), n=5), "lindley", "power"),
        (ss.Sample([1, 2], ss.Plan([5], 10, [1, 2]), n=5), "weibull", "power"),
        (ss.Sample([1, 2, 4], ss.Plan([], 10, [1]), n=5), "weibull", "power"),
        (ss.Sample([2, 6, 6], ss.Plan([5], 10, [1, 2]), n=3), "geometric", "power"),
        (ss.Sample([2, 2], ss.Plan([], inspection_times=[2, 4]), n=2), "exponential", None),
        (ss.Sample([4, 4], ss.Plan([], inspection_times=[4]), n=5), "weibull", None),
        (ss.Sample([4, 4], ss.Plan([2], inspection_times=[4]), n=5), "exponential", None),
    ],
)
def test_no_maximum_is_an_error_and_not_a_huge_number(sample, family, relation):
    with pytest.raises(ss.EstimationError):
        ss.fit(sample, family, relation=relation)


def test_a_known_ratio_can_put_a_geometric_mean_on_its_bound():
    result = ss.fit(ss.Sample([1, 1, 1, 1, 3], ss.Plan([2], 5), n=5), "geometric", ratio=0.25)
    assert_allclose(list(result.params.values()), [4, 1])
    # The likelihood is p^4 (1 - p)^2 * 4p for p up to 1/4.
    low, high = result.interval("theta1")
    drop = 5 * np.log(high / 4) + 2 * np.log(0.75 / (1 - 1 / high))
    assert (low, 2 * drop) == pytest.approx((4, 3.841459), rel=1e-6)


@pytest.mark.parametrize("theta", [1e-6, 1e3])
def test_lindley_needs_no_start_at_either_extreme(theta):
    truth = ss.Model("lindley", ss.Plan([1 / theta], 1.5 / theta), theta1=theta, theta2=3 * theta)
    result = ss.fit(truth.simulate(20_000, rng=0), "lindley")
    assert_allclose(list(result.params.values()), [theta, 3 * theta], rtol=0.04)


def test_the_surface_and_newtons_path_agree_with_the_fit():
    result = ss.fit(SOLAR, "lindley")
    grid = ss.log_likelihood(SOLAR, "lindley", theta1=[[0.2], [0.3]], theta2=[1, 2, 3])
    assert grid[1, 2] == pytest.approx(oracles.loglik(SOLAR, "lindley", [1 / 0.3, 1 / 3]))
    path = ss.newton_path(SOLAR, "lindley", theta1=50, theta2=1e-3)
    assert_allclose(path.iloc[-1], [*result.params.values(), result.loglik], rtol=1e-6)
    assert (np.diff(path.loglik) > -1e-9).all()


def test_a_fit_survives_pickling_and_cannot_be_changed():
    result = ss.fit(SOLAR, "weibull", relation="arrhenius")
    assert pickle.loads(pickle.dumps(result)).summary().equals(result.summary())
    with pytest.raises(TypeError):
        result.params["shape"] = 1


def test_a_likelihood_with_two_peaks_is_fitted_at_the_higher():
    sample = ss.Sample([7.34, 8.07, 8.57, 10.04, 14.06], ss.Plan([8, 15], 21, [0, 1, 2]), n=5)

    def loglik(x):
        return oracles.loglik(sample, "weibull", np.exp(x[0] + x[1] * np.arange(3)), np.exp(x[2]))

    lower, higher = (oracles.maximum(loglik, x)[1] for x in ([3.7, -3, 0], [2, 1.4, 2.5]))
    assert higher > lower + 0.4
    assert ss.fit(sample, "weibull", relation="log-linear").loglik == pytest.approx(higher)
