"""Simulation-based calibration: truths drawn from the prior have uniform posterior ranks."""

import warnings

import numpy as np
import pytest
from scipy import stats

import stepstress_nb as ss
from tests.support.histories import RAMPS, X, four_steps, law, watched_in_turns

B10, STEPS = ss.life_quantile(0.1), four_steps().plan
SLOPE, LIFE = stats.norm(0.7, 0.1), stats.lognorm(1.2, scale=3e4)
SHAPE = stats.lognorm(0.5, scale=2)
HEATED = {"relation": "arrhenius"}
CASES = {
    "steps": ("weibull", [STEPS], HEATED, {B10: LIFE, "slope": SLOPE, "shape": SHAPE}),
    "ramps": (
        "lognormal",
        [RAMPS],
        HEATED,
        {B10: LIFE, "slope": stats.uniform(0.5, 0.4), "sigma": stats.gamma(4, scale=0.2)},
    ),
    "inspected groups": (
        "loglogistic",
        [
            STEPS.replace(inspection_times=[200, 450, 650]),
            STEPS.replace(stresses=[125, 85, 145, 105]),
        ],
        HEATED,
        {B10: LIFE, "slope": stats.t(4, 0.7, 0.05), "shape": stats.uniform(1, 3)},
    ),
    "tampered, stopped": (
        "weibull",
        [STEPS.replace(end_time=None, stop_at_failure=4)],
        HEATED | {"damage": "tampered-rate"},
        {B10: LIFE, "slope": SLOPE, "shape": SHAPE},
    ),
    "own intervals": (
        "weibull",
        [ss.Plan([50], 100)],
        {},
        {
            "scale1": stats.lognorm(0.7, scale=150),
            "scale2": stats.loguniform(20, 200),
            "shape": SHAPE,
        },
    ),
    "lindley": (
        "lindley",
        [ss.Plan([1], 1.4)],
        {},
        {"theta1": stats.gamma(3, scale=0.2), "theta2": stats.lognorm(0.7)},
    ),
    "geometric": (
        "geometric",
        [ss.Plan([5], 10)],
        {},
        {"theta1": stats.loguniform(1, 50), "theta2": stats.uniform(1, 9)},
    ),
}


def ranks(case, runs):
    """A column for each prior and for a reliability, and the share of runs with a conflict."""
    (family, plans, options, prior), rng = CASES[case], np.random.default_rng(0)
    late = ss.reliability(plans[0].change_times[-1] * 1.05, plan=plans[0])
    found, conflicts, ties = [], 0, iter(np.random.default_rng(1).random(runs))
    for _ in range(runs):
        truth = {name: each.rvs(random_state=rng) for name, each in prior.items()}
        if life := truth.pop(B10, None):
            scale = life / law(family, truth).ppf(0.1)
            truth["intercept"] = np.log(scale) - truth["slope"] * X["arrhenius"](40)
        models = [ss.Model(family, plan, **options, **truth) for plan in plans]
        samples = [model.simulate(10, rng) for model in models]
        if case == "own intervals":
            samples = watched_in_turns(samples[0], rng)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ss.PosteriorWarning)
            post = ss.posterior(samples, family, prior=prior, draws=1000, rng=rng, **options)
        assert post.effective_draws > 400
        conflicts += any("conflicts" in note for note in post.notes)
        values = [models[0].value(each) for each in (*prior, late)]
        draws = post.draws([*prior, late], size=500)
        # A reliability can round to 0 or 1, and ties are broken at random.
        found.append((draws < values).mean() + next(ties) * (draws == values).mean())
    return np.array(found), conflicts / runs


def assert_uniform(found):
    """There are 50 such tests in all, which a sound sampler passes 99 times in 100."""
    for column in found.T:
        assert stats.kstest(column, "uniform").pvalue > 0.0002
        # Limits that are too narrow or too wide show here sooner.
        assert stats.kstest(np.abs(2 * column - 1), "uniform").pvalue > 0.0002


def test_ranks_are_uniform():
    assert_uniform(ranks("steps", 40)[0])


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_ranks_are_uniform_and_conflicts_rare_in_every_kind_of_test(case):
    found, conflicts = ranks(case, 150)
    assert_uniform(found)
    assert conflicts < 0.06
