import numpy as np
import pytest
from scipy import stats

import stepstress_nb as ss
from tests.support.histories import DUTY, X, four_steps

CYCLES = ss.posterior(ss.load_dataset("geometric_bayes_example"), "geometric", prior=(2, 30), rng=0)


@pytest.mark.parametrize("n", [0, 1, 50, 2000])
def test_failures_in_one_cycle_are_beta_binomial(n):
    law = stats.betabinom(n, *CYCLES.params[1])
    found = CYCLES.predict_failures(n, 1, age=7, step=2, level=0.9)
    assert tuple(found) == law.interval(0.9)
    assert found.expected == pytest.approx(law.mean(), rel=1e-3)
    assert tuple(CYCLES.predict_failures(n, 1, step=2, side="upper")) == (0, law.ppf(0.95))
    assert tuple(CYCLES.predict_failures(n, 1, step=2, side="lower")) == (law.ppf(0.05), n)


def test_cohorts_of_several_ages_match_a_simulation_of_their_units():
    prior = {"slope": ss.Between(0.6, 0.8), "shape": ss.Between(1.5, 3)}
    post = ss.posterior(four_steps(), "weibull", relation="arrhenius", prior=prior, rng=0)
    n, age, time = np.array([300, 200, 100]), np.array([0, 10_000, 30_000]), 5_000
    intercept, slope, shape = post.draws(size=20_000).to_numpy().T[..., None]
    life = stats.weibull_min(shape, scale=np.exp(intercept + slope * X["arrhenius"](50)))
    chances = -np.expm1(life.logsf(age + time) - life.logsf(age))
    counts = np.random.default_rng(0).binomial(n, chances).sum(axis=1)
    steady = ss.Plan([], stresses=[50], stress_unit="C")
    for where in {"stress": 50}, {"plan": steady}:
        found = post.predict_failures(n, time, age=age, level=0.9, **where)
        assert found[:] == pytest.approx(np.quantile(counts, [0.05, 0.95]), rel=0.04)
        assert found.expected == pytest.approx(counts.mean(), rel=0.02)
    assert "600 units within 5000 h" in repr(found) and "extrapolates" in found.note
    expected = 100 * (1 - post.estimate(ss.reliability(time, plan=DUTY)))
    assert post.predict_failures(100, time, plan=DUTY).expected == pytest.approx(expected)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(([1, 2], [1, 2, 3]), "one length"), ((1.5, 1), "whole"), ((5, -1), "0 or more")],
)
def test_a_bad_fleet_is_refused(arguments, words):
    with pytest.raises(ss.DataError, match=words):
        CYCLES.predict_failures(*arguments, step=1)
