"""Whether an estimate exists is decided by the design and the data, and never by rounding."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import stepstress_nb as ss
from stepstress_nb.inference.fit import prepare
from stepstress_nb.inference.likelihood.batch_fit import estimate
from stepstress_nb.inference.likelihood.loglik import Likelihood
from stepstress_nb.inference.likelihood.rank import jacobian_rank
from stepstress_nb.models.observations import Observations
from stepstress_nb.models.sampling import Sampler
from stepstress_nb.models.scheme import Experiment
from tests import oracles
from tests.support import designs, histories

POWER = {"relation": "power"}


def inspected(failures, times, n, changes=(), stresses=None, **plan):
    """So many `failures` found at each inspection."""
    plan = ss.Plan(changes, times[-1], stresses, inspection_times=times, **plan)
    counts = np.array([*failures, n - sum(failures)])
    rows = {"failed": np.arange(counts.size) < len(times), "counts": counts}
    kept = {name: values[counts > 0] for name, values in rows.items()}
    return ss.Sample(np.array([*times, times[-1]])[counts > 0], plan, **kept)


@pytest.mark.parametrize("family", list(oracles.SHAPES))
def test_one_inspection_never_gives_a_shape(family):
    rng = np.random.default_rng(0)
    for n in [5, 12, 40, 1000, 9_000_000]:
        sample = inspected([rng.integers(1, n)], [10 ** rng.uniform(-3, 9)], n)
        with pytest.raises(ss.EstimationError, match=r"only 1 independent probability.*fixed="):
            ss.fit(sample, family)
    known = ss.fit(sample, family, fixed={oracles.SHAPES[family]: 2})
    assert known.model.cdf(sample.times[0]) == pytest.approx(sample.counts[0] / n)


FROM_ZERO = ss.Plan([], 10, [ss.Ramp(0, 5)])
LATE = {"failed": [1, 0], "counts": [3, 9], "entered": [4, 4], "after": [4, 9]}
REDUNDANT = [
    # Two steps within one interval between inspections.
    (inspected([9, 9, 9, 9], [1, 2, 9, 10], 60, [2, 5, 9]), "exponential", {}, 3),
    # Inspections at whole periods see only the damage of a whole period.
    (inspected([9, 9, 9], [6, 12, 18], 60, [2], [1, 3], period=6), "weibull", POWER, 2),
    (inspected([20, 20], [3, 7], 60, [], [ss.Ramp(1, 4)]), "lognormal", POWER, 2),
    (inspected([20], [7], 60, [3], [1, 2]), "lindley", POWER, 1),
    (ss.Sample([3, 5, 6, 8, 9], FROM_ZERO, n=6), "loglogistic", POWER, 2),
    (ss.Sample([9, 9], ss.Plan([]), **LATE), "weibull", {}, 1),
    (ss.Sample([3, 5], ss.Plan([4], 9, [2, 2]), n=6), "exponential", POWER, 1),
]


@pytest.mark.parametrize(("sample", "family", "options", "rank"), REDUNDANT)
def test_a_flat_ridge_has_its_rank_and_no_estimate(sample, family, options, rank):
    samples, structure = prepare(sample, family, **options)
    data = Observations.of(samples)
    assert jacobian_rank(Likelihood.of(structure, data)) == rank < structure.size
    found = estimate(structure, Experiment(samples), data)
    assert not found.exists[0] and np.isfinite([*found.points[0], found.loglik[0]]).all()


@pytest.mark.parametrize(("sample", "family", "options", "rank"), REDUNDANT[:5])
def test_no_resample_of_a_flat_ridge_has_an_estimate(sample, family, options, rank):
    samples, structure = prepare(sample, family, **options)
    experiment = Experiment(samples)
    points = estimate(structure, experiment, Observations.of(samples)).points.repeat(200, axis=0)
    data = Sampler(experiment).draw(structure.damage(points), np.random.default_rng(0))
    assert not estimate(structure, experiment, data, near=points).exists.any()


def test_the_chance_of_no_estimate_from_one_inspection_is_one():
    model = ss.Model("weibull", ss.Plan([], inspection_times=[4]), scale1=5, shape=2)
    assert ss.chance_of_no_estimate(model, n=30, runs=300, rng=0).value == 1


@pytest.mark.parametrize("n", [50, 4_000_000])
def test_one_inspection_in_each_of_two_groups_gives_a_shape_at_a_known_slope(n):
    samples = [inspected([n * k // 10], [100], n, [], [s]) for k, s in ((1, 1), (6, 2))]
    result = ss.fit(samples, "weibull", relation="power", fixed={"slope": -1.5})
    wanted = np.log(np.log(0.4) / np.log(0.9)) / (1.5 * np.log(2))
    assert result.params["shape"] == pytest.approx(wanted)


def test_an_ill_conditioned_maximum_is_still_an_estimate():
    times = np.array([1000.01, 1000.02, 1000.04, 1000.07])
    result = ss.fit(ss.Sample(times, ss.Plan([])), "lognormal")
    assert result.params["sigma"] == pytest.approx(np.log(times).std())


def check_restatements(seed):
    case = designs.random_case(seed)
    others = [(case.reversed(), 1), (case.in_stress_unit(1e-3), 1)]
    if case.family != "geometric":
        others.append((case.in_time_unit(1 + 1e-12), 1))
    if case.family not in ("geometric", "lindley"):
        others.append((case.in_time_unit(3600), 3600))
    first = case.fit()
    for other, factor in others:
        second = other.fit()
        assert (first is None) == (second is None)
        if first:
            same = other.samples[-1 if other is others[0][0] else 0].plan
            times = case.samples[0].plan.end_time * np.array([0.5, 1])
            wanted = [first.estimate(ss.reliability(t, plan=case.samples[0].plan)) for t in times]
            found = [second.estimate(ss.reliability(t * factor, plan=same)) for t in times]
            assert_allclose(found, wanted, atol=1e-6)


@pytest.mark.parametrize("seed", [1, 2, 3, 5, 6, 8, 36, 96, 107, 137, 156])
def test_the_estimate_does_not_depend_on_rounding_units_or_order(seed):
    check_restatements(seed)


@pytest.mark.slow
@pytest.mark.parametrize("first", range(200, 500, 50))
def test_the_same_in_many_random_designs(first):
    for seed in range(first, first + 50):
        check_restatements(seed)


SLOPES = np.arange(-60.005, 60, 0.01)


def on_a_log(last):
    """Two of three units found failed at 7, and their profile log-likelihood on a grid of slopes.

    With D the exposure until then and Q that of the survivor, at an intercept of 0, the best rate
    of exponential lives is log(1 + 2 D / Q) / D.
    """
    times, stresses = np.array([0, 7, 9, 15, 27, 35]), np.array([1, 17 / 3, 7, 2, 3, last])
    plan = ss.Plan.from_log(times, stresses).replace(inspection_times=[7, 23, 35])
    power = 1 - SLOPES[:, None]
    gained = np.diff(stresses**power) / power * np.diff(times) / np.diff(stresses)
    early, whole = gained[:, 0], gained.sum(axis=1)
    rate = np.log1p(2 * early / whole) / early
    return ss.Sample([7, 7], plan, n=3), 2 * np.log(-np.expm1(-rate * early)) - rate * whole


def test_an_exponential_fit_is_at_the_higher_of_two_peaks():
    sample, profile = on_a_log(0.99)
    lower, higher = signal.argrelmax(profile)[0]
    assert profile[higher] > profile[lower] + 0.05
    result = ss.fit(sample, "exponential", relation="power")
    assert result.params["slope"] == pytest.approx(SLOPES[higher], abs=0.01)
    assert result.loglik == pytest.approx(profile[higher], abs=1e-6)


def test_a_peak_below_the_limit_at_infinity_is_no_estimate():
    sample, profile = on_a_log(1.02)
    (peak,) = signal.argrelmax(profile)[0]
    assert profile[-1] > profile[peak] + 0.3
    with pytest.raises(ss.EstimationError, match="no maximum"):
        ss.fit(sample, "exponential", relation="power")


def test_two_equal_peaks_are_no_estimate():
    """The second group takes the same damage at a slope and at its negative."""
    samples = [
        inspected([10], [10], 40, [], [0]),
        inspected([30], [10], 40, [5], [-1, 1]),
    ]
    with pytest.raises(ss.EstimationError):
        ss.fit(samples, "exponential", relation="log-linear")


def test_a_starting_slope_at_which_the_exposure_is_infinite_is_not_the_end():
    first = ss.Plan([11], 22, [ss.Ramp(0, 4), ss.Ramp(4, 2)])
    second = ss.Plan([11], 15, [ss.Ramp(2, 4), ss.Ramp(4, 1)])
    samples = [
        ss.Sample([0.94, 2, 3.3, 5.98, 10.23, 16.29, 21.46], first, n=8),
        ss.Sample([6.35, 11.67], second, counts=[30, 30], n=60),
    ]
    result = ss.fit(samples, "weibull", relation="power")

    def loglik(**change):
        params = {name: value + change.get(name, 0) for name, value in result.params.items()}
        return sum(histories.loglik(each, "weibull", "power", params) for each in samples)

    assert result.loglik == pytest.approx(loglik())
    assert all(loglik(**{name: h}) < result.loglik for name in result.params for h in (-0.01, 0.01))
