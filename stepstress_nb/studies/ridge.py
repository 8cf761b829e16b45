"""How the data of one stress profile trade the slope against the shape."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import elementwise, minimize_scalar

from ..data.checks import Floats
from ..data.sample import Sample
from ..inference.fit import fit
from ..inference.fit_result import Fit
from ..inference.likelihood.surface import log_likelihood
from .loadings import PRODUCT

SLOPES, SHAPES = np.linspace(0.05, 1.6, 63), np.geomspace(0.5, 10, 41)
_SECOND_STRESS = 125


class Ridge(NamedTuple):
    """The fit with the best score, and how far below the top each (shape, slope) is, doubled."""

    best: Fit
    deviance: Floats


def simulated(n: int, seed: int, *, second_profile: bool) -> tuple[Sample, ...]:
    """A test of the example product. A second profile, at one stress, takes half of the units."""
    if not second_profile:
        return (PRODUCT.simulate(n, rng=seed),)
    rng = np.random.default_rng(seed)
    constant = PRODUCT.replace(PRODUCT.plan.replace(change_times=[], stresses=[_SECOND_STRESS]))
    return PRODUCT.simulate(n - n // 2, rng=rng), constant.simulate(n // 2, rng=rng)


def at_slope(samples: Sequence[Sample], slope: float) -> Fit:
    return fit(samples, "weibull", relation="arrhenius", fixed={"slope": slope})


@lru_cache(maxsize=4)
def ridge(samples: tuple[Sample, ...], prior: tuple[float, float] | None) -> Ridge:
    """The score is the log-likelihood, plus the log of any normal prior (mean, sd) of the slope."""

    def penalty(slope: Any) -> Any:
        return ((slope - prior[0]) / prior[1]) ** 2 / 2 if prior else 0

    top = minimize_scalar(
        lambda slope: penalty(slope) - at_slope(samples, slope).loglik,
        bounds=SLOPES[[0, -1]],
        options={"xatol": 1e-3},
    )
    return Ridge(at_slope(samples, top.x), 2 * (penalty(SLOPES) - _surface(samples) - top.fun))


@lru_cache(maxsize=4)
def _surface(samples: tuple[Sample, ...]) -> Floats:
    """The log-likelihood at the best intercept, in which it is concave, over the grid."""

    def loss(intercept: Floats, slope: Floats, shape: Floats) -> Floats:
        params: Any = {"intercept": intercept, "slope": slope, "shape": shape}
        return -log_likelihood(samples, "weibull", relation="arrhenius", **params)

    grid = tuple(np.meshgrid(SLOPES, SHAPES))
    # The best intercept is nearly a line in the slope, and moves little with the shape.
    ends = [at_slope(samples, slope).params["intercept"] for slope in SLOPES[[0, -1]]]
    start = np.interp(grid[0], SLOPES[[0, -1]], ends)
    bracket = elementwise.bracket_minimum(loss, start, args=grid).bracket
    return -elementwise.find_minimum(loss, bracket, args=grid, tolerances={"xatol": 1e-3}).f_x
