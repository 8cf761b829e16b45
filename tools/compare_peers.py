"""The figures of docs/comparison.md: python -m tools.compare_peers.

It needs surpyval, lifelines and reliability. The last two are in no extra of this package.
"""

import time
import warnings
from importlib.metadata import version

import numpy as np
import pandas as pd
from lifelines import WeibullAFTFitter
from reliability.ALT_fitters import Fit_Weibull_Power_Exponential

import stepstress_nb as ss
from benchmarks import peer


def ours(data, **options):
    fit = ss.fit(data, "weibull", **options)
    return fit.loglik, fit.covariance


def by_surpyval(method, **data):
    fit = getattr(peer.fitter("weibull"), method)(**data)
    return -fit.neg_ll(), fit.covariance()


def by_lifelines(table, **options):
    fit = WeibullAFTFitter().fit(table, "time", "failed", **options)
    return fit.log_likelihood_, fit.variance_matrix_


def by_reliability(units):
    columns = {"": "time", "_stress_1": "kelvins", "_stress_2": "volts"}
    failed, working = units[units["failed"]], units[~units["failed"]]
    fit = Fit_Weibull_Power_Exponential(
        **{f"failure{key or 's'}": failed[name].to_numpy() for key, name in columns.items()},
        **{f"right_censored{key}": working[name].to_numpy() for key, name in columns.items()},
        show_probability_plot=False,
        show_life_stress_plot=False,
        print_results=False,
        optimizer="best",  # its default stops short of the maximum here
    )
    return fit.loglik, None


def jobs():
    glass, solar = ss.load_dataset("glass_capacitors"), ss.load_dataset("solar_lighting")
    units = pd.DataFrame(
        [
            (time, failed, 273.15 + plan.stresses["temperature"][0], plan.stresses["voltage"][0])
            for sample in glass
            for plan in [sample.plan]
            for time, failed in zip(
                sample.times.repeat(sample.counts), sample.failed.repeat(sample.counts), strict=True
            )
        ],
        columns=["time", "failed", "kelvins", "volts"],
    )
    terms = pd.DataFrame({"heat": 11604.518 / units["kelvins"], "volts": np.log(units["volts"])})
    table = units[["time", "failed"]].join(terms)
    plain = {"x": units["time"].to_numpy(), "c": 1 - units["failed"], "Z": terms.to_numpy()}
    rows = peer.intervals(solar)
    rows["Z"] = (rows["Z"] > 293) * 1.0
    spells = pd.DataFrame(
        {"start": rows["xl"], "time": rows["xr"], "failed": 1 - rows["c"], "hot": rows["Z"][:, 0]}
    )
    laws = {"temperature": "arrhenius", "voltage": "power"}
    return {
        ("two constant stresses", "stepstress_nb"): lambda: ours(glass, relation=laws),
        ("two constant stresses", "surpyval"): lambda: by_surpyval("fit", **plain),
        ("two constant stresses", "lifelines"): lambda: by_lifelines(table),
        ("two constant stresses", "reliability"): lambda: by_reliability(units),
        ("cumulative exposure", "stepstress_nb"): lambda: ours(solar),
        ("cumulative exposure", "surpyval"): lambda: by_surpyval("fit_tvc", **rows),
        ("tampered rate", "stepstress_nb"): lambda: ours(solar, damage="tampered-rate"),
        ("tampered rate", "lifelines"): lambda: by_lifelines(spells, entry_col="start"),
    }


def milliseconds(job):
    start = time.process_time()
    job()
    return 1000 * (time.process_time() - start)


if __name__ == "__main__":
    print(*(f"{name} {version(name)}" for name in ("surpyval", "lifelines", "reliability")))
    with warnings.catch_warnings(action="ignore"):  # from the peers' trial steps
        for (model, package), job in jobs().items():
            loglik, median = job()[0], np.median([milliseconds(job) for _ in range(5)])
            print(f"{model:22} {package:14} log-likelihood {loglik:.5f} {median:8.1f} ms")
