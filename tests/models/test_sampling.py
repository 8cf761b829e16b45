from collections import Counter
from itertools import product

import numpy as np
import pytest
from scipy import stats

import stepstress_nb as ss
from stepstress_nb.models.sampling import Sampler
from stepstress_nb.models.scheme import Experiment, Scheme
from tests import oracles


def many(model, scheme, size, **options):
    damage = model._structure.damage(np.tile(model._point, (size, 1)))
    return Sampler(Experiment([scheme])).draw(damage, np.random.default_rng(0), **options)


def totals(model, batch):
    found = batch.totals(model._structure.history)
    return found.failures, found.time


@pytest.mark.parametrize("family", oracles.FAMILIES)
def test_simulated_lives_follow_the_cdf(family):
    model = oracles.random_model(family, np.random.default_rng(2))
    times = model.simulate(100_000, rng=0).failure_times
    grid = np.linspace(0, model.plan.end_time, 200)
    seen = np.searchsorted(times, grid, side="right") / 100_000
    assert np.abs(seen - model.cdf(grid)).max() < 1.95 / np.sqrt(100_000)
    assert model.simulate(20, rng=3) == model.simulate(20, rng=3) != model.simulate(20, rng=4)


@pytest.mark.parametrize("means", [(30, 9, 4), (1e9, 2, 1e7), (1e8, 1e8, 1e8), (1.01, 3, 3)])
def test_counts_given_no_empty_step_match_enumeration_however_rare_that_is(means):
    plan, n = ss.Plan([3, 6], 9), 6
    model = ss.Model("geometric", plan, theta1=means[0], theta2=means[1], theta3=means[2])
    shares = np.diff([0, *model.cdf(plan.ends), 1])
    outcomes = [r for r in product(range(1, n), repeat=3) if sum(r) <= n]
    law = np.array([stats.multinomial.pmf([*r, n - sum(r)], n, shares) for r in outcomes])
    batch = many(model, Scheme(plan, n), 20_000, no_empty_step=True)
    seen = Counter(map(tuple, totals(model, batch)[0].tolist()))
    assert set(seen) <= set(outcomes)
    p = law / law.sum()
    observed = np.array([seen[r] for r in outcomes]) / 20_000
    assert (np.abs(observed - p) <= 4 * np.sqrt(p * (1 - p) / 20_000) + 1e-4).all()


def test_a_stop_at_the_rth_failure_gives_a_gamma_time_on_test():
    model = ss.Model("exponential", ss.Plan([], stop_at_failure=4), theta1=3)
    failures, time = totals(model, many(model, Scheme(model.plan, 9), 5000))
    assert (failures == 4).all()
    assert stats.kstest(time[:, 0], stats.gamma(4, scale=3).cdf).pvalue > 0.001


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"stop_at_failure": 12},
        {"inspection_times": [3, 8, 10, 15]},
        {"inspection_times": [3, 8, 10, 15], "stop_at_failure": 12},
    ],
)
@pytest.mark.parametrize("family", ["geometric", "weibull"])
def test_resamples_match_a_unit_by_unit_simulation_of_the_scheme(family, options):
    model = oracles.random_model(family, np.random.default_rng(5), **options)
    plan, rng, withdrawals = model.plan, np.random.default_rng(1), ((3.0, 2), (10.0, 5))
    sums = []
    for lives in model.ppf(rng.random((4000, 25))):
        if plan.inspection_times:
            edges = np.array([*plan.inspection_times, np.inf])
            lives = edges[np.searchsorted(edges, lives)]
        leaves = np.full(25, plan.end_time)
        for time, count in withdrawals:
            leaves[np.flatnonzero((lives > time) & (leaves > time))[:count]] = time
        seen = np.sort(lives[lives <= leaves])
        if plan.stop_at_failure and seen.size >= 12:
            leaves = np.minimum(leaves, seen[11])
        sums.append(((lives <= leaves).sum(), np.minimum(lives, leaves).sum()))
    batch = many(model, Scheme(plan, 25, withdrawals), 4000)
    for ours, theirs in zip(totals(model, batch), np.transpose(sums), strict=True):
        assert stats.ks_2samp(ours.sum(axis=1).round(9), theirs.round(9)).pvalue > 0.001
    assert {batch.take([row]).sample(plan).n for row in range(50)} == {25}


def test_an_open_ended_test_is_taken_to_end_when_its_last_units_left():
    sample = ss.Sample([1, 2, 3, 6, 6], ss.Plan([2.5]), failed=[1, 0, 1, 0, 0])
    batch = many(ss.fit(sample, "exponential").model, Scheme.of(sample), 500)
    assert batch.exact.time.max() <= 6
    assert set(batch.working.time[batch.working.counts > 0]) == {2, 6}
