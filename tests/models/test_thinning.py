import numpy as np
import pytest
from numpy.testing import assert_allclose

import stepstress_nb as ss
from stepstress_nb.models.thinning import thinned

TIMES = np.linspace(0, 100, 20_001)
NOISE = np.random.default_rng(0).normal(0, 1, (2, TIMES.size))
CYCLES = 1.5 + np.sin(TIMES * 60)
LOGS = {
    "cycles": {"a": CYCLES, "b": 1 + TIMES / 100},
    "noise": {"a": 1 + NOISE[0] / 2, "b": 1 + NOISE[1] / 2},
    "spikes": {"a": np.where(np.arange(TIMES.size) % 1000 < 4, 5, 0.0), "b": CYCLES},
}


def model_on(log, **options):
    plan = ss.Plan.from_log(TIMES, LOGS[log], **options)
    params = {"intercept": 7, "slope_a": -1.3, "slope_b": -0.5, "shape": 2}
    return ss.Model("weibull", plan, relation="log-linear", **params)


@pytest.mark.parametrize("log", LOGS)
@pytest.mark.parametrize("options", [{}, {"period": 100, "end_time": 250}])
def test_a_thinned_log_does_the_same_damage_at_other_slopes_too(log, options):
    model = model_on(log, **options)
    short = thinned(model._structure, model._point)
    assert short.history.start.size <= 1001
    points = model._point + 0.2 * np.vstack([np.zeros(4), np.eye(4)])
    times = np.array([50, 100, model.plan.end_time])
    found, wanted = (each.damage(points).ages(times).age for each in (short, model._structure))
    assert_allclose(found, wanted, rtol=0.07 if log == "spikes" else 0.03)


@pytest.mark.parametrize("log", LOGS)
def test_resamples_on_it_scatter_as_the_whole_log_s_information_says(log):
    model = model_on(log)
    other = model.replace(ss.Plan([], 100, {"a": [ss.Ramp(1, 2)], "b": [1]}))
    samples = [model.simulate(300, rng=0), other.simulate(30, rng=1)]
    result = ss.fit(samples, "weibull", relation="log-linear")
    resampled, errors = result.resample(resamples=200, rng=0), np.sqrt(np.diag(result.covariance))
    assert_allclose(resampled.std(), errors, rtol=0.25)
    assert (np.abs(resampled.mean() - list(result.params.values())) < 0.4 * errors).all()
