"""The time and the memory of whole studies."""

import subprocess
import sys

import numpy as np

import stepstress_nb as ss

from .harness import Row, seconds

_STUDIES = {
    "geometric Table 1": "ss.paper_table('geometric-1', rng=0, progress=False)",
    "Weibull, n = 2000, 20 runs of 1000 resamples": (
        "ss.simulation_study(ss.fit(ss.load_dataset('solar_lighting'), 'weibull').model, 2000, "
        "methods=['bootstrap-t', 'profile'], runs=20, rng=0, progress=False)"
    ),
    "geometric, 40 runs of 1,000,000 resamples": (
        "ss.simulation_study(ss.fit(ss.load_dataset('geometric_example'), 'geometric').model, 20, "
        "methods=['percentile', 'bootstrap-t'], runs=40, resamples=10**6, rng=0, progress=False)"
    ),
}


def _table() -> Row:
    def draw():
        rng = np.random.default_rng(0)
        for n in np.repeat([10, 15, 20], 1000):
            rng.geometric(0.1, (1000, n))

    plain = seconds(draw, 3)
    ours = seconds(lambda: ss.paper_table("geometric-1", rng=0, progress=False), 2)
    work = "Geometric Table 1 / drawing its 45,000,000 lifetimes"
    return Row(work, ours / plain, at_most=20, detail=f"{ours:.2f} / {plain:.2f} s")


def _memory(name: str) -> Row:
    # getrusage would report this process's own peak too, which a child inherits.
    peak = "print(next(x for x in open('/proc/self/status') if 'VmHWM' in x).split()[1])"
    code = f"import stepstress_nb as ss; {_STUDIES[name]}; {peak}"
    megabytes = int(subprocess.check_output([sys.executable, "-c", code])) / 1024
    return Row(f"Peak memory / 400 MB: {name}", megabytes / 400, 1, detail=f"{megabytes:.0f} MB")


def run() -> list[Row]:
    return [_table(), *(_memory(name) for name in _STUDIES if sys.platform == "linux")]
