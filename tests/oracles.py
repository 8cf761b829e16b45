"""Plain, slow versions of the models that share no code with the package, and test cases."""

import numpy as np
from scipy import optimize, stats

import stepstress_nb as ss

FAMILIES = ["geometric", "exponential", "lindley", "weibull", "lognormal", "loglogistic"]
CONTINUOUS = FAMILIES[1:]
SHAPES = {"weibull": "shape", "lognormal": "sigma", "loglogistic": "shape"}

VOLTAGE = ss.Sample(  # ReliaSoft's example of cumulative damage
    [280, 310, 330, 352, 360, 366, 371, 374, 378, 381, 385],
    ss.Plan([250, 350, 370, 380, 390], stresses=[2, 3, 4, 5, 6, 7], stress_unit="V"),
)


def _level(family, life, shape):
    """log sf and log pdf at one stress, for the life scale `life`."""
    if family == "lindley":
        theta = 1 / life
        return (
            lambda t: np.log1p(theta * t / (1 + theta)) - theta * t,
            lambda t: np.log(theta**2 / (1 + theta) * (1 + t)) - theta * t,
        )
    law = {"weibull": stats.weibull_min, "lognormal": stats.lognorm, "loglogistic": stats.fisk}
    law, args = (law[family], (shape,)) if family in law else (stats.expon, ())
    return lambda t: law.logsf(t, *args, scale=life), lambda t: law.logpdf(t, *args, scale=life)


def log_sf_and_pdf(family, plan, lives, shape, times):
    """Cumulative exposure as the textbooks put it, one step after another."""
    times = np.asarray(times, dtype=float)
    log_sf, log_pdf, age = np.zeros(times.size), np.zeros(times.size), 0.0
    starts = [0, *plan.change_times, np.inf]
    for j, life in enumerate(lives):
        sf, pdf = _level(family, life, shape)
        if j and family == "lindley":
            reached = _level(family, lives[j - 1], shape)[0](age)
            top = life * (10 - 2 * reached)
            age = optimize.brentq(lambda t, sf=sf, at=reached: sf(t) - at, 0, top, xtol=1e-300)
        elif j:
            age *= life / lives[j - 1]
        here = (times > starts[j]) & (times <= starts[j + 1])
        ages = age + times[here] - starts[j]
        log_sf[here], log_pdf[here] = sf(ages), pdf(ages)
        age += starts[j + 1] - starts[j]
    return log_sf, log_pdf


def loglik(sample, family, lives, shape=None):
    plan, times = sample.plan, sample.times
    log_sf, log_pdf = log_sf_and_pdf(family, plan, lives, shape, times)
    if plan.inspection_times or family == "geometric":
        before = times - 1
        if plan.inspection_times:
            before = [max([0, *(t for t in plan.inspection_times if t < time)]) for time in times]
        earlier = log_sf_and_pdf(family, plan, lives, shape, before)[0]
        log_pdf = np.log(np.exp(earlier) - np.exp(log_sf))
    return sample.counts @ np.where(sample.failed, log_pdf, log_sf)


def lives_of(model, plan=None):
    """The life scale of each step, from the named parameters. Relations here are log-linear."""
    params, plan = model.params, plan or model.plan
    if model.relation:
        return np.exp(params["intercept"] + params["slope"] * np.array(plan.stresses))
    values = np.array(list(params.values())[: plan.steps])
    if model.family == "geometric":
        return -1 / np.log1p(-1 / values)
    return 1 / values if model.family == "lindley" else values


def shape_of(model):
    return model.params.get(SHAPES.get(model.family))


def maximum(function, start):
    """The point and value that a derivative-free search finds."""
    with np.errstate(all="ignore"):
        found = optimize.minimize(
            lambda x: np.nan_to_num(-function(x), nan=1e100),
            start,
            method="Nelder-Mead",
            options={"xatol": 1e-6, "fatol": 1e-10, "maxiter": 5000},
        )
    return found.x, -found.fun


def random_model(family, rng, steps=3, **plan_options):
    """A log-linear model on whole-number times, with failures to be expected in every step."""
    ends = np.cumsum(rng.integers(6, 12, steps))
    plan = ss.Plan(ends[:-1], ends[-1], np.arange(steps), **plan_options)
    shape = {SHAPES[family]: rng.uniform(0.7, 1.6)} if family in SHAPES else {}
    intercept = rng.uniform(3, 3.3) - (family == "lindley")
    slope = -rng.uniform(0.8, 1.4) / steps
    return ss.Model(family, plan, relation="log-linear", intercept=intercept, slope=slope, **shape)
