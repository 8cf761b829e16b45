"""The bundled data sets, each with its plan, units and source."""

from typing import Any

from . import checks
from .plan import Plan
from .sample import Sample

# fmt: off
_SOLAR_TIMES = [
    0.140, 0.783, 1.324, 1.582, 1.716, 1.794, 1.883, 2.293, 2.660, 2.674, 2.725, 3.085, 3.924,
    4.396, 4.612, 4.892, 5.002, 5.022, 5.082, 5.112, 5.147, 5.238, 5.244, 5.247, 5.305, 5.337,
    5.407, 5.408, 5.445, 5.483, 5.717,
]
_SOLAR_CAUSES = [
    1, 2, 2, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 1, 2, 1, 2, 2, 1, 1, 1, 1, 1, 1, 2, 1, 2, 1, 1, 2,
]
_BULB_TIMES = [
    12.07, 14, 17.95, 19.5, 22.1, 23.11, 24, 24, 25.1, 26.46, 26.58, 26.9, 28.06, 34, 36.13,
    36.64, 40.85, 41.11, 42.63, 44.1, 46.3, 52.51, 54, 58.09, 62.68, 64.17, 72.25, 73.13, 83.63,
    86.9, 90.09, 91.22, 91.56, 94.38, 97.71, 101.53, 102.1, 105.1, 105.11, 109.2, 112.11, 114.4,
    117.9, 119.58, 120.2, 121.9, 122.5, 123.6, 126.5, 126.95, 129.25, 130.1, 136.31,
]
# By temperature in C and voltage in V.
_CAPACITOR_TIMES = {
    (170, 200): [439, 904, 1092, 1105], (170, 250): [572, 690, 904, 1090],
    (170, 300): [315, 315, 439, 628], (170, 350): [258, 258, 347, 588],
    (180, 200): [959, 1065, 1065, 1087], (180, 250): [216, 315, 455, 473],
    (180, 300): [241, 315, 332, 380], (180, 350): [241, 241, 435, 455],
}
# fmt: on

_SAMPLES = [
    Sample(
        _SOLAR_TIMES,
        Plan([5], 6, [293, 353], stress_unit="K", time_unit="100 h", use_stress=293),
        n=35,
        causes=_SOLAR_CAUSES,
        name="solar_lighting",
        source="Han and Kundu, Inference for a step-stress model with competing risks for failure "
        "from the generalized exponential distribution under Type-I censoring, "
        "IEEE Transactions on Reliability 64(1), 2015.",
        simulated=False,
    ),
    Sample(
        _BULB_TIMES,
        Plan([96], 140, [2.25, 2.44], stress_unit="V", time_unit="h", use_stress=2),
        n=64,
        name="light_bulbs",
        source="Zhu, Optimal Design and Equivalency of Accelerated Life Testing Plans, "
        "Rutgers, 2010.",
        simulated=False,
    ),
    Sample(
        [1, 2, 2, 2, 2, 3, 5, 5, 6, 6, 6, 6, 7, 8, 9, 9, 9],
        Plan([5], 10, time_unit="cycles"),
        n=20,
        name="geometric_example",
        source="Arefi and Razmkhah, Point and interval estimation for a simple step-stress model "
        "with Type-I censored data from geometric distribution, Table 2.",
        simulated=True,
        notes=[
            "Drawn with means 10 and 5. The table lists one failure at cycle 5; the paper's "
            "counts and estimates need two, and both are here."
        ],
    ),
    Sample(
        [4, 7, 9, 13, 15, 16, 17, 18, 18, 19, 19, 20, 20, 21, 23, 24, 25, 26, 28, 29, 31, 32, 35],
        Plan([15], 35, time_unit="cycles"),
        n=30,
        name="geometric_bayes_example",
        source="Arefi and Razmkhah, Bayesian inference for geometric distribution under a simple "
        "step-stress model, Table 1.",
        simulated=True,
        notes=[
            "Drawn with p = 0.015 and 0.056. The table lists 29 of the 30 lives, and the other "
            "outlasted cycle 35, so the sample ends there: the latest end that the paper uses."
        ],
    ),
]
DATASETS = {str(sample.name): sample for sample in _SAMPLES}

_CAPACITORS = tuple(
    Sample(
        times,
        Plan(
            [],
            stresses={"temperature": [temperature], "voltage": [voltage]},
            stress_unit={"temperature": "C", "voltage": "V"},
            time_unit="h",
            stop_at_failure=4,
        ),
        n=8,
        name="glass_capacitors",
        source="Zelen's test of 1959, as given by Meeker and Escobar, Statistical Methods for "
        "Reliability Data.",
        simulated=False,
    )
    for (temperature, voltage), times in _CAPACITOR_TIMES.items()
)
GROUPED_DATASETS = {"glass_capacitors": _CAPACITORS}


def load_dataset(name: str) -> Any:
    """A bundled test. Each sample's `source` and `simulated` say where it comes from.

    Parameters
    ----------
    name
        "solar_lighting", "light_bulbs", "geometric_example", "geometric_bayes_example" or
        "glass_capacitors".

    Returns
    -------
    Sample or list of Sample
        A list for "glass_capacitors", which has eight groups at two stresses.

    See Also
    --------
    read_sample : For your own test.

    Examples
    --------
    >>> load_dataset("solar_lighting").failures.tolist()
    [16, 15]
    """
    checks.choice(name, "data set", [*DATASETS, *GROUPED_DATASETS])
    return DATASETS[name] if name in DATASETS else list(GROUPED_DATASETS[name])
