"""Random stress histories, and their likelihood by plain adaptive quadrature.

Nothing here shares code with the package: a plan is read through its public attributes alone.
"""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
from scipy import integrate, stats

import stepstress_nb as ss

SCALE_FAMILIES = ["exponential", "weibull", "lognormal", "loglogistic"]
K = 8.617333262145179e-5
X = {
    "arrhenius": lambda s: 1 / (K * (s + 273.15)),
    "eyring": lambda s: 1 / (K * (s + 273.15)),
    "power": np.log,
    "log-linear": lambda s: s,
    "reciprocal": lambda s: 1 / s,
}


def law(family, params):
    """The life at a scale of 1."""
    if family == "exponential":
        return stats.expon()
    if family == "lognormal":
        return stats.lognorm(params["sigma"])
    return {"weibull": stats.weibull_min, "loglogistic": stats.fisk}[family](params["shape"])


def log_life(relation, params, stress):
    laws = relation if isinstance(relation, Mapping) else {"": relation}
    x = {name: X[each](stress[name]) for name, each in laws.items()}
    total = params["intercept"] + sum(params[f"slope_{n}".rstrip("_")] * x[n] for n in x)
    total += params.get("slope_" + "_".join(x), 0) * np.prod(list(x.values())) * (len(x) == 2)
    return total - sum(np.log(stress[n] + 273.15) for n in laws if laws[n] == "eyring")


def stress_at(plan, time):
    phase = time - plan.period * (np.ceil(time / plan.period) - 1) if plan.period else time
    step = np.searchsorted(plan.change_times, phase)
    share = min((phase - plan.starts[step]) / plan.lengths[step], 1)
    every = plan.stresses if isinstance(plan.stresses, Mapping) else {"": plan.stresses}
    return {
        name: s.start + share * (s.end - s.start) if isinstance(s := steps[step], ss.Ramp) else s
        for name, steps in every.items()
    }


def exposure(plan, relation, params, times):
    """The integral of one over the life scale, up to each time."""
    times = np.asarray(times, dtype=float)
    cycles = np.arange(times.max() // plan.period + 1) * plan.period if plan.period else [0]
    bends = np.add.outer(cycles, plan.ends).ravel()
    cuts = np.unique([0, *times, *bends[bends < times.max()]])

    def rate(time):
        return np.exp(-log_life(relation, params, stress_at(plan, time)))

    parts = [integrate.quad(rate, *span, epsabs=0, epsrel=1e-12)[0] for span in pairwise(cuts)]
    return np.cumsum([0, *parts])[np.searchsorted(cuts, times)]


def loglik(sample, family, relation, params):
    life, plan = law(family, params), sample.plan
    columns = np.array([sample.times, sample.after, sample.entered])
    end, start, entry = exposure(plan, relation, params, columns.ravel()).reshape(columns.shape)
    scales = [log_life(relation, params, stress_at(plan, time)) for time in sample.times]
    with np.errstate(divide="ignore"):
        within = life.logsf(start) + np.log(-np.expm1(life.logsf(end) - life.logsf(start)))
    failure = np.where(sample.after < sample.times, within, life.logpdf(end) - scales)
    return sample.counts @ (np.where(sample.failed, failure, life.logsf(end)) - life.logsf(entry))


def random_plan(rng, names, repeats=False):
    """Steps and ramps between 20 and 150, for 100 hours."""
    steps = rng.integers(2, 5)
    span = rng.uniform(15, 40) if repeats else 100
    changes = span * (np.arange(1, steps) + rng.uniform(-0.3, 0.3, steps - 1)) / steps

    def course():
        ends = rng.uniform(20, 150, (steps, 2))
        return [ss.Ramp(*pair) if rng.random() < 0.6 else pair[0] for pair in ends]

    stresses = {name: course() for name in names} if names else course()
    unit = dict.fromkeys(names, "C") if names else "C"
    return ss.Plan(changes, 100, stresses, stress_unit=unit, period=span if repeats else None)


def random_case(seed, family=None):
    """Models of three groups, with one or two stresses, under which about 70% fail."""
    rng = np.random.default_rng(seed)
    family = family or SCALE_FAMILIES[seed % 4]
    names = ["heat", "load"] if rng.random() < 0.5 else []
    laws = {name: str(rng.choice(list(X))) for name in names or [""]}
    params = {
        f"slope_{name}".rstrip("_"): rng.uniform(1, 4) / (X[each](20) - X[each](150))
        for name, each in laws.items()
    }
    if names and rng.random() < 0.5:
        params["slope_heat_load"] = 0.01 * np.prod(list(params.values()))
    if family != "exponential":
        params["sigma" if family == "lognormal" else "shape"] = rng.uniform(0.7, 2.5)
    plans = [random_plan(rng, names, repeats) for repeats in (False, False, True)]
    relation = laws if names else laws[""]
    gained = [exposure(plan, relation, params | {"intercept": 0}, [100]) for plan in plans]
    params["intercept"] = np.log(gained).mean() - np.log(law(family, params).ppf(0.7))
    return [ss.Model(family, plan, relation=relation, **params) for plan in plans]


def watched_in_turns(sample, rng):
    """The same units, some of them seen only now and then, and some only from a later time."""
    times, failed = (np.repeat(each, sample.counts) for each in (sample.times, sample.failed))
    spacing = rng.uniform(5, 40, times.size)
    coarse = failed & (rng.random(times.size) < 0.5)
    after = np.where(coarse, np.floor(times / spacing) * spacing, times)
    times = np.where(coarse, np.minimum(after + spacing, sample.plan.end_time), times)
    entered = rng.uniform(0, 30, times.size) * (rng.random(times.size) < 0.3)
    seen = entered <= after
    return ss.Sample(
        times[seen], sample.plan, failed=failed[seen], after=after[seen], entered=entered[seen]
    )


def four_steps(**changes):
    """Twenty simulated units, whose true B10 at 40 is 21,573 (slope 0.7, shape 2)."""
    plan = ss.Plan(
        [300, 500, 600], 650, [85, 105, 125, 145], stress_unit="C", time_unit="h", use_stress=40
    )
    times = [464.3, 555.1, 628.8, 546.5, 528.8, 562.9, 456.3, 614.1, 411.9]
    times += [565.7, 530.7, 624.8, 576.1, 648.0, 610.3, 631.6, 535.6, 508.9]
    return ss.Sample(times, plan.replace(**changes), n=20)


RAMPS = ss.Plan([300], 650, [ss.Ramp(85, 105), ss.Ramp(105, 145)], stress_unit="C", use_stress=40)
HEATED = ss.Model("weibull", RAMPS, relation="arrhenius", intercept=-15, slope=0.7, shape=2)
DUTY = ss.Plan(
    [6, 8, 16, 18],
    stresses=[25, ss.Ramp(25, 70), 70, ss.Ramp(70, 25), 25],
    period=24,
    stress_unit="C",
)
