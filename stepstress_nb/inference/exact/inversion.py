"""Exact confidence limits: the means at which the estimate sits in a given tail."""

from collections.abc import Iterable

import numpy as np
from scipy import special

from ...data.checks import Flags, Floats, Ints
from ...data.errors import DataError
from .counts import rates_of
from .estimator import Estimator, StoppedEstimator
from .roots import rising_roots

# Tail probabilities are right to about 1e-11, so a limit at a smaller tail would be noise.
LEAST_TAIL = 1e-9
# A tail that tends to its target as the mean grows, as 39/40 does to 0.975, never reaches it.
_TIE = 1e-11
# The search ends at this factor from the estimate, where the law has reached its limit.
_FAR = 1e15


def exact_limits(
    *,
    discrete: bool,
    n: int,
    lengths: Floats,
    failures: Floats,
    time_on_test: Floats,
    step: int,
    tails: tuple[float, float],
    conservative: bool,
    stop: int | None = None,
) -> tuple[Floats, Floats]:
    """The lower and upper limits of one step's mean, by (4.1) and (4.2), for a batch of samples.

    `failures` and `time_on_test` have shape (B, k). The other step's mean is held at its
    estimate. `tails` are the probabilities below and above the interval; 0 leaves a side open.
    `stop` is the failure at which a test with no end time stops.

    P(estimate > observed) rises with the mean. A limit is the mean at which it reaches its
    target: the least possible mean if it starts above the target, and inf if it stays below.
    """
    require_resolved(tails)
    lengths = np.asarray(lengths, dtype=float)
    estimator = (
        StoppedEstimator(n, lengths, step, stop) if stop else Estimator(discrete, n, lengths, step)
    )
    samples, back = (
        np.column_stack([failures, time_on_test]).astype(float),
        np.arange(len(failures)),
    )
    if len(samples) > 1:
        samples, back = np.unique(samples, axis=0, return_inverse=True)
    limits = np.repeat([[float(discrete)], [np.inf]], len(samples), axis=1)
    counts, totals = np.hsplit(samples, 2)
    wanted = np.repeat(np.array(tails)[:, None] > 0, len(samples), axis=1)
    # An estimate at the bound would otherwise lie outside its own interval.
    wanted[0] &= totals[:, step] > discrete * counts[:, step]
    side, sample = np.nonzero(wanted)
    if side.size:
        limits[wanted] = _solve(
            estimator,
            counts[sample],
            totals[sample],
            target=np.array([1 - tails[0], tails[1]])[side],
            strict=(side == 0) & conservative & discrete,
        )
    return limits[0, back], limits[1, back]


def require_resolved(tails: Iterable[float]) -> None:
    if any(0 < tail < LEAST_TAIL or tail > 1 - LEAST_TAIL for tail in tails):
        raise DataError(
            f"An exact limit needs a probability of at least {LEAST_TAIL:g} on each side of it. "
            "Use a less extreme level."
        )


def _solve(
    estimator: Estimator | StoppedEstimator,
    counts: Floats,
    totals: Floats,
    *,
    target: Floats,
    strict: Flags,
) -> Floats:
    """The means at which the cdf of each observed estimate falls to its target.

    The search is for log(mean - least mean), in which the cdf's probit is nearly a line.
    """
    discrete, step = estimator.discrete, estimator.step
    fitted = rates_of(totals / counts, discrete)
    count, total = counts[:, step], totals[:, step]

    def cdf(rows: Ints, x: Floats) -> Floats:
        rates = fitted[rows]
        rates[:, step] = np.log1p(np.exp(-x)) if discrete else np.exp(-x)
        return estimator.cdf(rates, total[rows, None], count[rows], strict[rows])[:, 0]

    length = estimator.lengths[step]
    most = np.log(_FAR * (total if np.isinf(length) else np.maximum(total, estimator.n * length)))
    means = np.full(len(total), np.inf)
    finite = np.flatnonzero(cdf(np.arange(len(total)), most) < target - _TIE)
    if not finite.size:
        return means
    probit = special.ndtri(target[finite])

    def shortfall(rows: Ints, x: Floats) -> Floats:
        return probit[rows] - special.ndtri(np.clip(cdf(finite[rows], x), 1e-13, 1 - 1e-13))

    survived = (total - discrete * (count - 0.5 + strict * 0.9))[finite]
    scale = np.sqrt(1 / count[finite] + (1 / survived if discrete else 0))
    centre = np.log(survived / count[finite])
    roots = rising_roots(
        shortfall,
        start=centre - probit * scale,
        scale=scale,
        least=centre - np.log(_FAR),
        most=most[finite],
    )
    means[finite] = discrete + np.exp(roots)
    return means
