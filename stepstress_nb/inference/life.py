"""Life at one constant stress: the usual questions, and the data to set beside the answers."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ..data.checks import Floats
from ..data.errors import EstimationError
from ..data.sample import Sample
from ..models.binding import QuantityLike, bind, place_of
from ..models.damage import Damage
from ..models.families import FAMILIES
from ..models.quantities import (
    Quantity,
    acceleration_factor,
    life_quantile,
    mean_life,
    reliability,
)
from .diagnostics.comparison import compare
from .diagnostics.nonparametric import kaplan_meier
from .diagnostics.residuals import residuals
from .fit import fit
from .fit_result import Fit
from .notes import extrapolation
from .results import HypothesisTest

#: The `step` or the `stress` of a quantity, as keyword arguments.
Where = dict[str, Any]


def tested_levels(result: Fit) -> list[Where]:
    """Each step or, if the groups have different steps, each distinct stress."""
    structure = result._structure
    if structure.by_step:
        return [{"step": level + 1} for level in range(structure.conditions)]
    return [{"stress": stress} for stress in structure.stresses or ()]


def use_level(result: Fit, step: int | None = None, stress: float | None = None) -> Where:
    """The step or stress given; else the use stress if the fit reaches it; else the first step."""
    if step is not None or stress is not None:
        asked = mean_life(step=step, stress=stress)
        return {"step": asked.step} if stress is None else {"stress": asked.stress}
    structure = result._structure
    use, tested = structure.use_stress, structure.stresses or ()
    if use is not None and (structure.relation or tested.count(use) == 1):
        return {"stress": use}
    return tested_levels(result)[tested.index(use) if use in tested else 0]


def level_name(result: Fit, where: Where) -> str:
    """Such as "at 2 V" or "in step 1"."""
    return place_of(result._structure, where.get("step"), where.get("stress")).words


def extrapolation_note(result: Fit, quantity: QuantityLike) -> str:
    """What to say if the quantity is of a stress beyond those tested, or else nothing."""
    return extrapolation(result._structure, result._tested, bind(result._structure, quantity))


def life_at(result: Fit, where: Where) -> Damage:
    """The fitted distribution at one stress, unless it is too far out to compute with."""
    structure = result._structure
    place = place_of(structure, where.get("step"), where.get("stress"))
    if abs(structure.log_scales(result._estimates.points[0], place.design)[0]) > np.log(1e100):
        raise EstimationError(
            f"The fitted life {place.words} is absurdly long or short. Check that stress and its "
            "unit, or choose one nearer to those tested."
        )
    return result.model.at(**where)._damage


def usual_quantities(
    result: Fit,
    *,
    step: int | None = None,
    stress: float | None = None,
    fractions: Iterable[float] = (0.01, 0.1, 0.5),
    times: Iterable[float] = (),
) -> list[Quantity]:
    """The mean life, B-lives and reliabilities at one stress, by default that of `use_level`.

    Last comes the acceleration factor of the tested stress with the shortest life.
    """
    structure, where = result._structure, use_level(result, step, stress)
    wanted = [
        mean_life(**where),
        *(life_quantile(fraction, **where) for fraction in fractions),
        *(reliability(time, **where) for time in times),
    ]
    tested = structure.stresses or ()
    lives = structure.log_scales(
        result._estimates.points[0], structure.at_conditions(range(structure.conditions))
    )
    if tested:
        lives[~np.isin(tested, result._tested.reached[0])] = np.inf
    harshest = int(lives.argmin())
    use = place_of(structure, where.get("step"), where.get("stress")).stress
    use = () if use is None else (use,)
    if use and tested[harshest] != use[0] and (structure.relation or tested.count(use[0]) == 1):
        once = tested.count(tested[harshest]) == 1
        raised = {"stress": tested[harshest]} if once else tested_levels(result)[harshest]
        wanted.append(acceleration_factor(**raised, use_stress=use[0]))
    elif not use and where["step"] == 1 and harshest and structure.use_stress is None:
        wanted.append(acceleration_factor(step=harshest + 1))
    return wanted


def without_relation(result: Fit) -> Fit | None:
    """The same family with a life of its own at each stress, or None if that has no estimate."""
    try:
        return fit(map(_steps_reached, result.samples), result.model.family)
    except EstimationError:
        return None


def _steps_reached(sample: Sample) -> Sample:
    plan = sample.plan
    last = int(plan._step_of(sample.times[-1]))
    if last + 1 == plan.steps:
        return sample
    stresses = plan.stresses and plan.stresses[: last + 1]
    shorter = plan.replace(change_times=plan.change_times[:last], stresses=stresses)
    return sample._with(plan=shorter)


def comparable(result: Fit) -> list[str]:
    """The families whose likelihoods can be ranked on the data of this fit."""
    inspected = all(sample.plan.inspection_times for sample in result.samples)
    return [
        name
        for name, family in FAMILIES.items()
        if not family.discrete or (inspected and name == result.model.family)
    ]


def rank_families(result: Fit) -> pd.DataFrame:
    return compare(result.samples, comparable(result), relation=result.model.relation)


def relation_test(result: Fit) -> HypothesisTest | None:
    """The likelihood-ratio test of the relation against `without_relation`, if there is one."""
    free = without_relation(result) if result.model.relation else None
    spare = free._structure.size - result._structure.size if free else 0
    if not free or spare < 1:
        return None
    statistic = max(2 * (free.loglik - result.loglik), 0.0)
    return HypothesisTest(
        statistic,
        float(chdtrc(spare, statistic)),
        f"Likelihood-ratio test of the {result.model.relation} relation against a separate life "
        "at each step",
        ("It checks the relation within the tested stresses only.",),
    )


def plotting_positions(result: Fit) -> pd.DataFrame:
    """The fitted and the observed cumulative hazard at each failure time, and its level from 0.

    Cumulative exposure gives every unit the same law of fitted hazard, whatever its stresses, so
    exact times of all groups share one Kaplan-Meier estimate, read at the middle of each drop.
    Whole cycles and inspections fix the estimate only at those times, so it is read there, group
    by group; a time by which all have failed has no finite position and is left out.
    """
    structure, parts = result._structure, []
    coarse = structure.family.discrete or any(s.plan.inspection_times for s in result.samples)
    if not coarse:
        pooled = kaplan_meier(residuals(result))
        after = pooled["survival"].to_numpy()
        middles = (after + np.append(1.0, after[:-1])) / 2
    for group, sample in enumerate(result.samples):
        times, _, failed, survival = kaplan_meier(sample).to_numpy().T
        seen, fitted = failed > 0, result.model._damage.cumulative_hazard(times, group)[0]
        if not coarse:
            survival = middles[_nearest(pooled["time"].to_numpy(), fitted)]
        elif not (structure.family.discrete or sample.plan.inspection_times):
            survival = (survival + np.append(1.0, survival[:-1])) / 2
        seen &= (survival > 0) & (survival < 1) & (fitted > 0)
        level = sample.plan._step_of(times[seen])
        if not structure.by_step:
            known = structure.stresses or ()
            level = np.array([known.index(each) for each in sample.plan.stresses or ()])[level]
        columns = {"fitted": fitted[seen], "observed": -np.log(survival[seen]), "level": level}
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts).sort_values("fitted", ignore_index=True)


def _nearest(rising: Floats, values: Floats) -> Floats:
    return np.searchsorted((rising[1:] + rising[:-1]) / 2, values)
