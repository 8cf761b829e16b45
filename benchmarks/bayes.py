"""Effective posterior draws against emcee, and a prior's slider against ModelPanel's."""

import statistics
import time

import emcee
import numpy as np
from scipy import stats

import stepstress_nb as ss
from stepstress_nb.inference.fit import prepare
from stepstress_nb.inference.likelihood.loglik import Likelihood
from stepstress_nb.models.observations import Observations
from tests.support.histories import four_steps

from .harness import Row, seconds

PRIOR = {"slope": stats.norm(0.7, 0.1), "shape": stats.lognorm(0.5, scale=2)}
# Walkers and steps. More walkers make better use of a vectorised likelihood.
ENSEMBLES = [(32, 3000), (256, 2000), (2048, 2000)]
BURN_IN, SLIDER_STEPS = 200, 40


def run() -> list[Row]:
    return [_draws(), *_sliders()]


def _posterior() -> ss.Posterior:
    return ss.posterior(four_steps(), "weibull", relation="arrhenius", prior=PRIOR, rng=0)


def _draws() -> Row:
    ours = _posterior().effective_draws / seconds(_posterior)
    theirs, walkers = max((_emcee(*ensemble), ensemble[0]) for ensemble in ENSEMBLES)
    detail = f"{ours:,.0f} / {theirs:,.0f} a second, with {walkers} walkers"
    return Row("Effective draws: posterior / emcee", ours / theirs, at_least=10, detail=detail)


def _emcee(walkers: int, steps: int) -> float:
    """Effective draws a second, in the core's own coordinates, from a start at the maximum."""
    samples, structure = prepare(four_steps(), "weibull", relation="arrhenius")
    likelihood = Likelihood.of(structure, Observations.of(samples))

    def log_density(points):
        _, slope, shape = structure.parameters.values(points).T
        prior = PRIOR["slope"].logpdf(slope) + PRIOR["shape"].logpdf(shape) + points[:, 2]
        return np.nan_to_num(likelihood.value(points) + prior, nan=-np.inf)

    best = ss.fit(samples, "weibull", relation="arrhenius", fixed={"slope": 0.7}).params
    points = structure.parameters.point(best) + np.random.default_rng(0).normal(
        0, 0.1, (walkers, 3)
    )
    sampler = emcee.EnsembleSampler(walkers, 3, log_density, vectorize=True)
    start = time.perf_counter()
    sampler.run_mcmc(points, steps)
    elapsed = time.perf_counter() - start
    chain = sampler.get_chain(discard=BURN_IN)
    slowest = emcee.autocorr.integrated_time(chain[:, :256], tol=0).max()
    return chain.shape[0] * walkers / slowest / elapsed


def _sliders() -> list[Row]:
    """The kernel's time for a step, with the picture and the tables."""
    sliders = {
        "ModelPanel": ss.widgets.ModelPanel().controls["theta1"],
        "A slope's prior": ss.widgets.BayesPanel(_posterior()).controls["slope_low"],
        "A conjugate prior": ss.widgets.BayesPanel().controls["a1"],
    }
    times = {name: [] for name in sliders}
    for step in range(SLIDER_STEPS):
        for name, slider in sliders.items():
            start = time.perf_counter()
            slider._handle.value += -1 if step < SLIDER_STEPS / 2 else 1
            times[name].append(1000 * (time.perf_counter() - start))
    light = statistics.median(times.pop("ModelPanel"))
    return [
        Row(
            f"{name}: slider step / ModelPanel's",
            statistics.median(each) / light,
            at_most=2.5,
            detail=f"{statistics.median(each):.0f} ms / {light:.0f} ms; slowest {max(each):.0f} ms",
        )
        for name, each in times.items()
    ]
