"""Expected information and counts, against simulated tests and plain sums."""

import numpy as np
import pytest
from scipy.stats import binom

import stepstress_nb as ss
from stepstress_nb.inference.likelihood.information import expected_information
from stepstress_nb.inference.likelihood.loglik import Likelihood
from stepstress_nb.models.families import FAMILIES
from stepstress_nb.models.sampling import Sampler
from stepstress_nb.models.scheme import Experiment, Scheme
from stepstress_nb.models.structure import Structure

THREE = ss.Plan([6, 10], 13, [1, 2, 3])
LOOKS = [2, 5, 6, 9, 11, 13]
CASES = {
    "end": (Scheme(THREE, 12), {}),
    "no end": (Scheme(THREE.replace(end_time=None), 12), {}),
    "relation": (Scheme(THREE, 12), {"relation": "power"}),
    "ratio": (Scheme(THREE, 12), {"ratio": 0.6}),
    "inspections": (Scheme(THREE.replace(inspection_times=LOOKS), 12), {}),
    "withdrawals": (Scheme(THREE, 24, ((2, 3), (6, 2), (8, 1))), {}),
    "inspected withdrawals": (Scheme(THREE.replace(inspection_times=LOOKS), 24, ((5, 4),)), {}),
    "abandoned": (Scheme(THREE, 12, ((8, 5),), 8), {"relation": "power"}),
    "stop": (Scheme(THREE.replace(stop_at_failure=5, end_time=None), 12), {}),
    "inspected stop": (Scheme(THREE.replace(stop_at_failure=5, inspection_times=LOOKS), 12), {}),
}


def point_of(structure):
    lives = np.log([14, 8, 4]) - 0.7 * (structure.family.name == "lindley")
    scales = [lives.mean(), -0.6] if structure.relation else lives[-structure.parameters.scales :]
    return np.array([*scales, 0.4][: structure.size])


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("family", FAMILIES)
def test_information_matches_the_simulated_variance_of_the_score(family, case):
    scheme, tie = CASES[case]
    structure = Structure(family, [scheme.plan], **tie)
    points = np.tile(point_of(structure), (8000, 1))
    data = Sampler(Experiment([scheme])).draw(structure.damage(points), np.random.default_rng(1))
    score = Likelihood.of(structure, data)(points).gradient
    products = score[:, :, None] * score[:, None]
    error = products.std(axis=0) / np.sqrt(len(points))
    expected = expected_information(structure, [scheme], points[:1])[0]
    assert np.all(np.abs(products.mean(axis=0) - expected) <= 4.5 * error + 1e-12)


@pytest.mark.parametrize("shape", [0.2, 1, 3, 40])
def test_uncensored_information_matches_the_closed_forms(shape):
    euler, plan = np.euler_gamma, ss.Plan([])
    cross, last = -(1 - euler) * shape, (1 - euler) ** 2 + np.pi**2 / 6
    known = {
        "weibull": [[shape**2, cross], [cross, last]],
        "lognormal": [[shape**-2, 0], [0, 2]],
        "loglogistic": [[shape**2 / 3, 0], [0, (3 + np.pi**2) / 9]],
    }
    for family, matrix in known.items():
        point = np.array([[2, np.log(shape)]])
        found = expected_information(Structure(family, [plan]), [Scheme(plan, 1)], point)
        np.testing.assert_allclose(found[0], matrix, rtol=1e-8, atol=1e-8)


@pytest.mark.parametrize("family", ["weibull", "lindley", "exponential"])
def test_a_stop_in_a_huge_test_is_an_end_at_that_quantile(family):
    n, stopped = 10**6, THREE.replace(end_time=None, stop_at_failure=800_000)
    structure = Structure(family, [stopped])
    point = point_of(structure)
    ended = THREE.replace(end_time=ss.Model._of(structure, point).ppf(0.8))
    one, other = (
        expected_information(structure, [Scheme(plan, n)], point[None]) for plan in (stopped, ended)
    )
    np.testing.assert_allclose(one / n, other / n, atol=2e-5)


@pytest.mark.parametrize("looks", [None, [6, 10, 13], LOOKS, [12, 13], [1, 2, 3, 7, 8, 12, 13]])
@pytest.mark.parametrize("stop", [None, 2, 5, 9])
@pytest.mark.parametrize("family", ["geometric", "weibull"])
def test_counts_match_simulated_lives(family, stop, looks):
    plan, n, runs = THREE.replace(stop_at_failure=stop, inspection_times=looks), 9, 40_000
    structure = Structure(family, [plan])
    model = ss.Model._of(structure, point_of(structure))
    lives = np.sort(model.ppf(np.random.default_rng(2).random((runs, n))))
    end = np.minimum(lives[:, (stop or n) - 1], 13)
    end = np.array(looks)[np.searchsorted(looks, end)] if looks else end
    step = np.where(lives <= end[:, None], np.searchsorted([6, 10], lives), -1)
    counts = (step[..., None] == np.arange(3)).sum(axis=1)
    assert model.expected_failures(n) == pytest.approx(counts.mean(axis=0), abs=0.03)
    assert model.chance_of_empty_step(n) == pytest.approx((counts == 0).any(1).mean(), abs=0.01)


@pytest.mark.parametrize("mean", [1, 1.5, 20, 90, 300, 20_000])
@pytest.mark.parametrize(("n", "stop"), [(2, 1), (30, 1), (30, 12), (30, 29), (2000, 700)])
def test_geometric_failures_before_a_stop_match_the_sum_over_cycles(mean, n, stop):
    change = int(0.4 * mean) + 1
    plan = ss.Plan([change], stop_at_failure=stop)
    model = ss.Model("geometric", plan, theta1=mean, theta2=mean / 3 + 1)
    cycles = np.arange(1, int(8 * mean) + 60)
    each = n * model.pmf(cycles) * binom.cdf(stop - 1, n - 1, model.cdf(cycles - 1))
    total = [each[:change].sum(), each[change:].sum()]
    assert model.expected_failures(n) == pytest.approx(total, rel=1e-4, abs=1e-6)


def test_an_empty_step_among_many_matches_the_occupancy_formula():
    steps, n = 12, 60
    changes = -np.log1p(-np.arange(1, steps) / steps)
    model = ss.Model("exponential", ss.Plan(changes), **{f"theta{j + 1}": 1 for j in range(steps)})
    j = np.arange(1, steps + 1)
    chance = -np.sum((-1.0) ** j * binom.pmf(j, steps, 0.5) * 2**steps * (1 - j / steps) ** n)
    assert model.chance_of_empty_step(n) == pytest.approx(chance, rel=1e-10)


def test_a_rare_empty_step_keeps_its_digits():
    model = ss.Model("exponential", ss.Plan([np.log(2)]), theta1=1, theta2=1)
    assert model.chance_of_empty_step(200) == pytest.approx(2 * 0.5**200, rel=1e-10, abs=0)
