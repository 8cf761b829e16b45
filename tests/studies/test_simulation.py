import threading
from concurrent.futures import CancelledError
from threading import Event

import joblib
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import stepstress_nb as ss
from stepstress_nb.inference import progress
from stepstress_nb.studies import simulation
from tests.support.histories import HEATED, RAMPS

GEOMETRIC = ss.Model("geometric", ss.Plan([5], 10), theta1=10, theta2=5)
LINDLEY = ss.Model("lindley", ss.Plan([1], 1.6), theta1=0.5, theta2=0.9)


def small_study(**options):
    wanted = {"methods": ["profile", "percentile"], "runs": 600, "resamples": 40, "rng": 7}
    return ss.simulation_study(LINDLEY, 25, **(wanted | options))


def test_coverage_matches_full_enumeration():
    study = ss.simulation_study(GEOMETRIC, 10, methods=["exact", "wald"], runs=10_000, rng=0)
    table = study.intervals
    assert (np.abs(table.coverage - [0.9482, 0.9106, 0.9557, 0.8788]) < 3 * table.coverage_se).all()
    assert study.no_estimate == pytest.approx(GEOMETRIC.chance_of_empty_step(10), abs=0.003)
    assert 0 < table.unbounded[0] < 0.045 and np.isfinite(table.mean_width[0])
    assert table.unbounded[1] == 0


def test_estimates_match_the_known_moments_of_a_complete_exponential_sample():
    truth = ss.Model("exponential", ss.Plan([]), theta1=3)
    study = ss.simulation_study(
        truth, 8, methods="exact", levels=0.9, side="lower", runs=4000, rng=0
    )
    row = study.estimates.iloc[0]
    assert (row["mean"], row["mse"]) == pytest.approx((3, 9 / 8), rel=0.07)
    assert row["rab"] == pytest.approx(abs(row["bias"]) / 3)
    assert study.intervals.coverage[0] == pytest.approx(0.9, abs=0.015)
    assert study.intervals.unbounded[0] == 1


@pytest.mark.slow
def test_the_default_interval_for_weibull_b10_at_use_stress_covers():
    truth = ss.fit(ss.load_dataset("solar_lighting"), "weibull", relation="arrhenius").model
    study = ss.simulation_study(truth, 35, quantities=ss.life_quantile(0.1), runs=20_000, rng=0)
    assert study.intervals.method[0] == "profile"
    assert 0.94 <= study.intervals.coverage[0] <= 0.96


def test_methods_share_their_samples_and_resamples():
    both, alone = (
        small_study(methods=["bootstrap-t", "percentile"]),
        small_study(methods="percentile"),
    )
    assert both.run_estimates.equals(alone.run_estimates)
    rows = both.run_intervals.query("method == 'percentile'")
    assert_allclose(rows[["low", "high"]], alone.run_intervals[["low", "high"]])
    assert_allclose(rows.groupby("quantity").covers.mean(), alone.intervals.coverage)


@pytest.mark.slow
def test_one_seed_gives_one_result_on_any_workers_and_on_a_dask_cluster():
    from distributed import Client, LocalCluster

    alone = small_study().run_intervals
    assert alone.equals(small_study(n_jobs=2).run_intervals)
    assert not alone.equals(small_study(rng=8).run_intervals)
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        assert alone.equals(small_study(n_jobs=-1).run_intervals)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0


def test_progress_is_reported_and_cancel_stops_the_work():
    seen, cancel = [], Event()
    small_study(progress=lambda done, total: seen.append((done, total)))
    assert seen == [(0, 600), (250, 600), (500, 600), (600, 600)]
    with pytest.raises(CancelledError):
        small_study(runs=100_000, cancel=cancel, progress=lambda done, _: done and cancel.set())


def test_only_long_work_shows_a_bar(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 1e9)
    small_study(methods=[])
    assert not capsys.readouterr().err
    monkeypatch.setattr(progress, "_QUIET_SECONDS", -1)
    small_study(methods=[])
    assert "/600" in capsys.readouterr().err


def test_impossible_studies_are_refused():
    with pytest.raises(ss.EstimationError, match="None of the"):
        ss.simulation_study(GEOMETRIC.replace(theta1=1e12), 5, runs=50, rng=0)
    with pytest.raises(ss.DataError, match="profile"):
        small_study(methods=["exact"])
    with pytest.raises(ss.DataError, match="limit"):
        small_study(runs=10**9)


@pytest.mark.parametrize(
    ("name", "cells"), [("geometric-1", 216), ("lindley-1", 144), ("lindley-4", 60)]
)
def test_the_papers_tables_agree_or_differ_for_a_known_reason(name, cells):
    table = ss.paper_table(name, runs=400, resamples=500, rng=0, progress=False)
    assert len(table) == cells
    assert (table.verdict == "unexplained").sum() == 0
    assert (table.verdict == "within Monte Carlo error").mean() >= 0.6
    agreeing = table[table.reason == ""]
    assert (
        0.6 < np.sqrt((((agreeing.computed - agreeing.printed) / agreeing.error) ** 2).mean()) < 1.5
    )


def two_ramps():
    plans = [RAMPS, RAMPS.replace(change_times=[60], end_time=130)]
    return [HEATED.replace(plan) for plan in plans]


def test_a_study_of_several_groups_scatters_as_fits_made_one_by_one():
    models, rng, options = two_ramps(), np.random.default_rng(0), {"fixed": {"shape": 2}}
    study = ss.simulation_study(models, [20, 40], quantities="slope", runs=1000, rng=0, **options)
    plain = [
        ss.fit(
            [model.simulate(n, rng) for model, n in zip(models, [20, 40], strict=True)],
            "weibull",
            relation="arrhenius",
            **options,
        ).params["slope"]
        for _ in range(150)
    ]
    assert stats.ks_2samp(study.run_estimates["slope"], plain).pvalue > 0.01
    assert study.intervals["coverage"][0] == pytest.approx(0.95, abs=0.025)
    assert "60 units in 2 groups" in repr(study)


def test_groups_that_are_not_of_one_model_are_refused():
    one, other = two_ramps()
    with pytest.raises(ss.DataError, match="Model 2 differs"):
        ss.simulation_study([one, other.replace(shape=3)], 10)
    with pytest.raises(ss.DataError, match="2 group"):
        ss.simulation_study([one, other], [10, 10, 10])


@pytest.mark.parametrize(("n_jobs", "threads"), [(None, 2), (1, 1)])
def test_a_study_follows_joblib_s_configuration_unless_told(monkeypatch, n_jobs, threads):
    seen, together, real = set(), threading.Barrier(threads, timeout=60), simulation.estimate

    def estimate(*arguments):
        seen.add(threading.get_ident())
        together.wait()
        return real(*arguments)

    monkeypatch.setattr(simulation, "estimate", estimate)
    with joblib.parallel_config(backend="threading", n_jobs=2):
        ss.simulation_study(HEATED, 10, methods=[], runs=500, rng=0, n_jobs=n_jobs)
    assert len(seen) == threads
