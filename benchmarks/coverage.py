"""How often each method's 95% interval holds the true value: the table in docs/choosing.md."""

import pandas as pd

import stepstress_nb as ss
from stepstress_nb.inference.intervals.methods import COMPARED, METHODS

from .harness import Row

SOLAR = ss.load_dataset("solar_lighting")
WEIBULL, B10 = ss.fit(SOLAR, "weibull", relation="arrhenius").model, ss.life_quantile(0.1)
GEOMETRIC = ss.Model("geometric", ss.Plan([5], 10), theta1=10, theta2=5)
CASES = {
    "Weibull B10": (WEIBULL, 35, B10),
    "Lindley theta2": (ss.fit(SOLAR, "lindley").model, 35, "theta2"),
    "geometric theta1": (GEOMETRIC, 10, "theta1"),
}


def _coverage(truth, n, quantity, methods, runs):
    options = {"runs": runs, "rng": 0, "n_jobs": -1, "progress": False}
    study = ss.simulation_study(truth, n, quantities=quantity, methods=methods, **options)
    return study.intervals.set_index("method")["coverage"]


def run() -> list[Row]:
    table = {}
    for name, (truth, n, quantity) in CASES.items():
        methods = [METHODS[name] for name in COMPARED]
        methods = [m for m in methods if truth is GEOMETRIC or m.group != "exact"]
        direct = [method.name for method in methods if not method.resamples]
        resampled = [method.name for method in methods if method.resamples]
        parts = [(direct, 100_000), (resampled, 4000)]
        table[name] = pd.concat(_coverage(truth, n, quantity, *part) for part in parts)
    print((100 * pd.DataFrame(table).loc[COMPARED]).round(1).to_string(na_rep=""))
    default = 100 * table["Weibull B10"]["profile"]
    work = "Coverage of the default interval for B10, in percent"
    return [Row(work, default, at_least=94, at_most=96, detail="100,000 runs")]
