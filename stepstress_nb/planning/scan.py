"""How precision and the chance of an empty step vary with one change time."""

from typing import NamedTuple

import numpy as np

from ..data import checks
from ..data.checks import Flags, Floats
from ..data.errors import DataError
from ..models.counts import early_stop, empty_step_chances
from ..models.spans import Spans
from .optimal import OptimalPlan

_POINTS, _SLOW_POINTS, _MOST_KINKS = 100, 30, 60
_ERROR_OF = {"log": " of the log", "logit": " of the log odds", "plain": ""}


class Scan(NamedTuple):
    """One change moved between its neighbours, with the others where the given plan has them."""

    #: The change, counted from 0, and the range that it was moved over.
    change: int
    span: tuple[float, float]
    times: Floats
    variance: Floats
    meets_floor: Flags
    chance_of_empty_step: Floats
    #: Where the given plan and the best one have that change. At a step that is left out, the
    #: best one has it at the step's start or end.
    marked: tuple[float, float]
    #: The name of the root of `variance`, its unit, and whether a factor can be set on it.
    error_name: str
    error_unit: str | None
    has_factor: bool


def scan(best: OptimalPlan, change: int) -> Scan:
    if not isinstance(best, OptimalPlan):
        raise DataError(f"The result of optimal_plan is needed here, not {type(best).__name__}.")
    given = best.given
    plan, at = given.plan, checks.whole(change, "change") - 1
    if at >= plan.steps - 1:
        raise DataError(f"There is no change {change}. Choose from 1 to {plan.steps - 1}.")
    if at not in best._scans:
        best._scans[at] = _scan(best, at)
    found: Scan = best._scans[at]
    return found


def _scan(best: OptimalPlan, at: int) -> Scan:
    given, scheme = best.given, best.given._scheme
    plan, model = given.plan, given.model
    marked = plan.change_times[at], float(best._run.changes[at])
    low, high = plan.starts[at], plan.ends[at + 1]
    # Past the time by which nearly all units fail in this step, the curves only level off.
    worn = low + model.at(step=at + 1).ppf(0.99) if plan.end_time is None else high
    high = min(high, max(min(worn, 4 * max(marked)), 1.2 * max(marked)))

    count = _SLOW_POINTS if early_stop(scheme) else _POINTS
    times = low + (high - low) * np.sin(np.linspace(0, np.pi / 2, count + 2)) ** 2
    kinks = plan.inspection_times or ()
    times = np.concatenate([times, marked, kinks if len(kinks) <= _MOST_KINKS else []])
    times = np.unique(times.round() if model._structure.family.discrete else times)
    times = times[(times > low) & (times <= high) & (times < plan.ends[at + 1])]

    changes = np.tile(plan.change_times, (times.size, 1))
    changes[:, at] = times
    variance, failures = given._criterion.evaluate(scheme, changes)
    meets_floor = (failures - best._floor * (1 - 1e-6)).min(axis=1) >= 0
    empty = empty_step_chances(Spans(scheme, model._damage, changes))
    target = given._criterion.target
    name = f"Standard error{_ERROR_OF[target.scale]}" if target else "Overall standard error"
    unit = target.unit if target and target.scale == "plain" else None
    sized = target is not None and target.scale != "plain"
    return Scan(at, (low, high), times, variance, meets_floor, empty, marked, name, unit, sized)
