"""The data as they stand beside a fit: each group's own curve, and the plotting positions."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...data.checks import Flags, Floats
from ...data.courses import group_names, stress_words
from ...data.sample import Sample
from ...models.binding import condition_words
from ..fit_result import Fit
from ..life import life_on_test
from .nonparametric import kaplan_meier
from .residuals import residuals


class Observed(NamedTuple):
    """A curve with no model, from time 0. `drops` marks the times at which units failed."""

    times: Floats
    survival: Floats
    drops: Flags


def observed(result: Fit, group: int) -> Observed:
    """Kaplan and Meier's estimate for one group, or Turnbull's.

    The data say nothing of the time before the first unit entered, so the fit stands in for it.
    """
    sample = result.samples[group]
    start = life_on_test(result).cumulative_hazard(sample.entered.min(keepdims=True), group)
    return _observed(sample, float(start[0]))


def _observed(sample: Sample, hazard_at_entry: float) -> Observed:
    table = kaplan_meier(sample)
    return Observed(
        np.append(sample.entered.min(), table["time"]),
        np.append(1.0, table["survival"]) * np.exp(-hazard_at_entry),
        np.append(False, table["failures"] > 1e-6),
    )


def plotting_positions(result: Fit, most_names: int) -> pd.DataFrame:
    """The fitted and the observed cumulative hazard at each failure time, and a name for it.

    Every unit has the same law of fitted hazard, whatever its stresses, so exact times of all
    groups share one Kaplan-Meier estimate, read at the middle of each drop. Whole cycles and
    intervals fix the estimate only at their ends, so it is read there, group by group; a time by
    which all have failed has no finite position and is left out.

    The name says at which stress the units failed or, past `most_names` of those, in which group.
    """
    structure, samples, life = result._structure, result.samples, life_on_test(result)
    discrete, parts = structure.family.discrete, []
    coarse = discrete or any((each.after < each.times).any() for each in samples)
    if not coarse:
        every = residuals(result)
        pooled = _observed(every, every.entered.min())
        hazards, middles = pooled.times[pooled.drops], _middles(pooled.survival)[pooled.drops]
    names = _names(result, most_names)
    for group, sample in enumerate(samples):
        if coarse:
            times, survival, drops = observed(result, group)
            exact = np.isin(times, sample.times[sample.failed & (sample.after == sample.times)])
            survival = np.where(exact & (not discrete), _middles(survival), survival)[drops]
            fitted = life.cumulative_hazard(times := times[drops], group)
        else:
            fitted = life.cumulative_hazard(times := np.unique(sample.times[sample.failed]), group)
            survival = middles[np.searchsorted((hazards[1:] + hazards[:-1]) / 2, fitted)]
        seen = (survival > 1e-9) & (survival < 1) & (fitted > 0)
        name = np.array(names[group], dtype=object)[sample.plan._step_of(times[seen])]
        parts.append((fitted[seen], -np.log(survival[seen]), name))
    fitted, hazard, name = map(np.concatenate, zip(*parts, strict=True))
    order = list(dict.fromkeys(each for own in names for each in own))
    columns = {"fitted": fitted, "observed": hazard, "name": pd.Categorical(name, order)}
    return pd.DataFrame(columns).sort_values("fitted", ignore_index=True)


def _middles(survival: Floats) -> Floats:
    return (survival + np.append(survival[0], survival[:-1])) / 2


def _names(result: Fit, most: int) -> list[list[str]]:
    """For each step of each group."""
    structure, plans = result._structure, [each.plan for each in result.samples]
    if structure.by_step and 1 < structure.conditions <= most:
        steps = range(structure.conditions)
        return [[f"Failed {condition_words(structure, step)}" for step in steps]] * len(plans)
    if 1 < structure.conditions <= most and structure.history.flat:
        unit, stresses = structure.stress_unit, [map(p._stress_in, range(p.steps)) for p in plans]
        return [[stress_words(each, unit) for each in own] for own in stresses]
    names = group_names(result.samples) if 1 < len(plans) <= most else ["Failures"] * len(plans)
    return [[name] * plan.steps for name, plan in zip(names, plans, strict=True)]
