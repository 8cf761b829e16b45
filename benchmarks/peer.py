"""surpyval's fit of a step-stress sample, for the benchmark and for the check that we agree."""

import numpy as np


def intervals(sample):
    """The rows that `fit_tvc` takes: one for each unit and each step that it entered."""
    plan = sample.plan
    times, failed = np.repeat(sample.times, sample.counts), np.repeat(sample.failed, sample.counts)
    unit, step = np.nonzero(times[:, None] > plan.starts)
    ends = np.minimum(times[unit], plan.ends[step])
    censored = ~(failed[unit] & (ends == times[unit]))
    stresses = np.array(plan.stresses)[step, None]
    return {"i": unit, "xl": plan.starts[step], "xr": ends, "c": censored * 1, "Z": stresses}


def fitter(family):
    import surpyval

    names = {
        "exponential": "Exponential",
        "weibull": "Weibull",
        "lognormal": "LogNormal",
        "loglogistic": "LogLogistic",
    }
    return surpyval.AFT(getattr(surpyval, names[family]))
