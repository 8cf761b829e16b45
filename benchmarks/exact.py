"""The cost of an exact interval: with more units, with longer steps, and against a plain fit."""

from collections.abc import Callable, Iterator
from itertools import pairwise, product

import numpy as np
from scipy.optimize import minimize

import stepstress_nb as ss

from .harness import Row, in_turns, seconds

FAMILIES = ("geometric", "exponential")
SIZES = (100, 1_000, 10_000, 100_000, 1_000_000)
NAMES = ("theta1", "theta2")


def run() -> list[Row]:
    return [*_more_units(), *_longer_steps(), _against_plain_fits()]


def _sample(family: str, n: int, length: int, few: bool) -> ss.Sample:
    """A test in which two fifths of the units fail in each step, or only about five units."""
    means = (n * length / 5,) * 2 if few else (2 * length, length)
    plan = ss.Plan([length], end_time=2 * length)
    truth, rng = ss.Model(family, plan, theta1=means[0], theta2=means[1]), np.random.default_rng(0)
    while not (sample := truth.simulate(n, rng)).failures.all():
        pass
    return sample


def _interval(sample: ss.Sample, family: str, name: str) -> Callable[[], object]:
    return lambda: ss.fit(sample, family).interval(name, method="exact")


def _kind(family: str, few: bool) -> str:
    return f"{family}, {'few failures' if few else 'typical'}"


def _more_units() -> Iterator[Row]:
    """The worst step of ten times the units, over both means."""
    for family, few in product(FAMILIES, (False, True)):
        samples = [_sample(family, n, 5, few) for n in SIZES]
        times = [
            in_turns(*(_interval(s, family, name) for s in samples), turns=3) for name in NAMES
        ]
        yield Row(
            f"Exact interval, ten times the units ({_kind(family, few)})",
            max(after / before for row in times for before, after in pairwise(row)),
            at_most=4,
            detail="theta2 from 100 units up: "
            + ", ".join(f"{t * 1e3:.1f}" for t in times[1])
            + " ms",
        )


def _longer_steps() -> Iterator[Row]:
    """The worst of both means, at two sizes and from two lengths."""
    for family, few in product(FAMILIES, (False, True)):
        pairs = [
            in_turns(
                *(_interval(_sample(family, n, size, few), family, name) for size in lengths),
                turns=5,
            )
            for n, lengths, name in product((20, 1000), ((5, 50_000), (10**5, 10**9)), NAMES)
        ]
        short, long = max(pairs, key=lambda pair: pair[1] / pair[0])
        yield Row(
            f"Exact interval, steps 10,000 times longer ({_kind(family, few)})",
            long / short,
            at_most=3,
            detail=f"{short * 1e3:.1f} ms, then {long * 1e3:.1f} ms",
        )


def _against_plain_fits() -> Row:
    sample = ss.load_dataset("geometric_example")
    failures, time = sample.failures, sample.time_on_test

    def minus_loglik(means: np.ndarray) -> float:
        return float(failures @ np.log(means) - (time - failures) @ np.log1p(-1 / means))

    plain = seconds(lambda: minimize(minus_loglik, [5.0, 5.0], bounds=[(1.001, None)] * 2))
    exact = max(seconds(_interval(sample, "geometric", name)) for name in NAMES)
    return Row(
        "Exact interval on the paper's example, in plain scipy.optimize fits",
        exact / plain,
        at_most=10,
        detail=f"{exact * 1e3:.1f} ms against {plain * 1e3:.1f} ms",
    )
