from concurrent.futures import CancelledError
from threading import Event

import numpy as np
import pytest

import stepstress_nb as ss
from stepstress_nb.inference.exact.inversion import exact_limits
from tests.inference.exact import oracles

PLAN = ss.Plan([5], end_time=10)
TRUTH = ss.Model("geometric", PLAN, theta1=10, theta2=5)


@pytest.mark.parametrize(
    ("n", "expected"),
    [
        (10, [0.9482, 0.9561, 0.9106, 0.9031, 0.9557, 0.9602, 0.8788, 0.8807]),
        (15, [0.9507, 0.9524, 0.9159, 0.9145, 0.9566, 0.9588, 0.8999, 0.9014]),
        (20, [0.9491, 0.9530, 0.9241, 0.9240, 0.9554, 0.9569, 0.9133, 0.9121]),
    ],
)
def test_reference_coverages_by_full_enumeration(n, expected):
    methods = ["exact", "exact-conservative", "wald", "wald-expected"]
    table = ss.exact_coverage(TRUTH, n, methods=methods, levels=[0.95])
    assert list(table.columns) == ["quantity", "method", "level", "coverage"]
    assert list(table.quantity) == ["theta1"] * 4 + ["theta2"] * 4
    assert list(table.method) == methods * 2
    assert list(table.coverage) == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize(
    ("n", "lengths", "means"),
    [
        (6, (3, 2), (7, 3)),
        (5, (1, 3), (300, 1.0078125)),
        (5, (2, 2), (1.25, 1)),
        (2, (4, 1), (3, 7)),
        (7, (3,), (5,)),
    ],
)
def test_coverage_matches_the_limits_of_every_enumerated_outcome(n, lengths, means):
    law = oracles.enumerated(n, lengths, means)
    failures, time = np.array(list(law), dtype=float).transpose(2, 0, 1)
    chance = np.array(list(law.values()), dtype=float)
    plan = ss.Plan(lengths[:-1], end_time=sum(lengths))
    truth = ss.Model("geometric", plan, **{f"theta{j + 1}": mean for j, mean in enumerate(means)})
    table = ss.exact_coverage(truth, n, ["exact", "exact-conservative", "wald"], [0.6, 0.95])
    assert len(table) == 6 * len(means)
    for quantity, method, level, coverage in table.itertuples(index=False):
        step, tail = int(quantity[-1]) - 1, (1 - level) / 2
        if method == "wald":
            estimate, z = (time / failures)[:, step], {0.6: 0.84162123, 0.95: 1.95996398}[level]
            error = np.sqrt(estimate * (estimate - 1) / failures[:, step])
            low, high = estimate - z * error, estimate + z * error
        else:
            low, high = exact_limits(
                discrete=True,
                n=n,
                lengths=plan.lengths,
                failures=failures,
                time_on_test=time,
                step=step,
                tails=(tail, tail),
                conservative=method != "exact",
            )
        holds = (low <= means[step]) & (means[step] <= high)
        assert coverage == pytest.approx(chance[holds].sum(), abs=1e-10)


def test_wald_log_matches_a_simulation_study():
    table = ss.exact_coverage(TRUTH, 10, "wald-log", 0.9)
    study = ss.simulation_study(TRUTH, n=10, methods=["wald-log"], levels=[0.9], runs=20000, rng=0)
    assert list(table.coverage) == pytest.approx(list(study.intervals.coverage), abs=0.008)


@pytest.mark.parametrize(
    ("truth", "n", "method"),
    [
        (TRUTH, 51, "exact"),
        (TRUTH, 10**6, "wald"),
        (TRUTH, 10, "percentile"),
        (TRUTH.replace(ss.Plan([100], end_time=200)), 20, "exact"),
        (TRUTH.replace(ss.Plan([10**9], end_time=2 * 10**9)), 2, "exact"),
        (TRUTH.replace(ss.Plan([5])), 5, "exact"),
        (TRUTH.replace(PLAN.replace(stop_at_failure=3)), 5, "exact"),
        (ss.Model("exponential", PLAN, theta1=10, theta2=5), 5, "exact"),
    ],
)
def test_what_cannot_be_summed_points_to_simulation(truth, n, method):
    with pytest.raises(ss.DataError, match="simulation_study"):
        ss.exact_coverage(truth, n, [method])


def test_progress_runs_to_its_total_and_cancel_stops_it():
    seen, cancel = [], Event()
    ss.exact_coverage(TRUTH, 6, progress=lambda done, total: seen.append(done / total))
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (0, 1)
    with pytest.raises(CancelledError):
        ss.exact_coverage(TRUTH, 6, progress=lambda *_: cancel.set(), cancel=cancel)
