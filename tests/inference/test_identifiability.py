"""Whether an estimate exists is decided by the design and the data, and never by rounding."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import stepstress_nb as ss
from stepstress_nb.inference.fit import prepare
from stepstress_nb.inference.likelihood.batch_fit import estimate
from stepstress_nb.inference.likelihood.loglik import Likelihood
from stepstress_nb.inference.likelihood.rank import jacobian_rank
from stepstress_nb.models.observations import Observations
from stepstress_nb.models.sampling import Sampler
from stepstress_nb.models.scheme import Experiment
from tests import oracles
from tests.support import designs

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
    for n in [5, 12, 40, 1000, 9_000_000] * 3:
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


@pytest.mark.parametrize("seed", [*range(1, 10), 36, 96, 107, 137, 156])
def test_the_estimate_does_not_depend_on_rounding_units_or_order(seed):
    check_restatements(seed)


@pytest.mark.slow
@pytest.mark.parametrize("first", range(200, 500, 50))
def test_the_same_in_many_random_designs(first):
    for seed in range(first, first + 50):
        check_restatements(seed)


def profile_on_a_grid(sample, log, slopes):
    """Of an exponential power law, for two failures at the first inspection.

    With D the exposure until then and Q that of the survivors, at an intercept of 0, the best
    rate is log(1 + 2 D / Q) / D.
    """
    times = np.arange(0.005, log[0][-1], 0.01)
    rates = 0.01 * (np.interp(times, *log) / 4) ** -slopes[:, None]
    early, survived = rates[:, times < sample.times[0]].sum(axis=1), (sample.n - 2) * rates.sum(1)
    rate = np.log1p(2 * early / survived) / early
    return 2 * np.log(-np.expm1(-rate * early)) - rate * survived


@pytest.mark.parametrize("last", [9, 5.5])
def test_an_exponential_fit_does_not_stop_on_a_lower_peak(last):
    log = [0, 8, 21, 26, 44, 47], [3, 6, 1, 5, 2, last]
    sample = ss.Sample([41, 41], ss.Plan.from_log(*log).replace(inspection_times=[41, 47]), n=10)
    slopes = np.linspace(-40, 40, 161)
    profile = profile_on_a_grid(sample, log, slopes)
    print(profile.round(3))
    with pytest.raises(ss.EstimationError):
        ss.fit(sample, "exponential", relation="power")
