"""When the data set no bound: which known values would give one."""

from dataclasses import replace

import numpy as np

from ..data import checks
from ..data.errors import EstimationError
from ..models.about import knowable_in
from ..models.binding import QuantityLike, bind
from ..models.scheme import Experiment
from .fit import known_for_demonstration
from .fit_result import Fit
from .intervals.no_maximum import ProfileWithoutMaximum, supremum
from .likelihood.loglik import Likelihood
from .no_estimate import NoEstimate, Subject, why_no_estimate
from .results import Interval


class Unbounded(EstimationError):
    """The data set no bound. `known` names the parameters whose values would give one."""

    def __init__(self, message: str, known: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.known = known


def says_nothing(subject: Subject, quantity: QuantityLike, bound: Interval) -> bool:
    """Whether the bound is at the end of the quantity's range for want of information."""
    target, lower = bind(subject._structure, quantity), bound.side == "lower"
    limit = bound.low if lower else bound.high
    # One cycle is a true bound on a life in whole cycles, and 1 on a reliability at time 0.
    if not target.uses.size or (lower and limit > 0):
        return False
    if target.survival and isinstance(subject, Fit) and subject.estimate(quantity) < 1e-3:
        return False  # next to no unit lasts so long, and the data do show that
    return limit == target.bounds[not lower]


def why_unbounded(subject: Subject, quantity: QuantityLike, bound: Interval) -> Unbounded:
    """For a bound that says nothing, the error that names the known values that would give one."""
    structure = subject._structure
    said = (
        f"These data set no {bound.side} bound on the {bound.quantity} with "
        f"{checks.show(100 * bound.level)}% confidence"
    )
    unexplained = isinstance(subject, NoEstimate) and subject._data.failures[0]
    said += f", since {why_no_estimate(subject)}." if unexplained else "."
    if structure.doubts:
        return Unbounded(" ".join([said, *structure.doubts]))
    names = [each.name for each in knowable_in(subject) if each.name in structure.parameters.free]
    names = [name for name in names if name != quantity]
    seen_working = any((each.after > each.entered).any() for each in subject.samples)
    if not seen_working or not (names or structure.parameters.scales > 1):
        return Unbounded(
            f"{said} No known value would help. Inspect the units sooner, test more of them, or "
            "ask for a lower level."
        )
    slopes = [name for name in names if name != structure.family.shape_name]
    choices = [*((name,) for name in names), tuple(slopes), tuple(names)]
    for known in filter(None, dict.fromkeys(choices)):
        if _would_bound(subject, quantity, bound, known):
            values = ", ".join(f"{name!r}: ..." for name in known)
            words = " and ".join(name.replace("_", " of ", 1) for name in known)
            if not subject._data.failures[0]:
                said += f" With no failure, the test cannot tell the {words}."
            said += f" A known {words} would give one, with fixed={{{values}}}."
            if rest := [name for name in names if name not in known]:
                said += f" Knowing the {' and '.join(rest)} too makes it better, as a rule."
            return Unbounded(said, known)
    needed = known_for_demonstration(structure)
    return Unbounded(f"{said} It would take known values: give {needed}.", tuple(names))


def _would_bound(
    subject: Subject, quantity: QuantityLike, bound: Interval, known: tuple[str, ...]
) -> bool:
    """Whether there is a bound with these parameters fixed, at values that assume the least."""
    old = subject._structure
    # Whether a reliability is 0 turns on the values themselves. With failures, B10 stands for it.
    if getattr(quantity, "kind", "") == "reliability" and subject._data.failures[0]:
        quantity = replace(quantity, kind="life_quantile", argument=0.1)  # type: ignore[type-var]
    values = {name: float(name == old.family.shape_name) for name in known}
    structure = old.replace(fixed=old.parameters.fixed | values)
    target = bind(structure, quantity)
    if structure.size == 1 or not target.uses.size:
        return True
    ridge = supremum(Experiment(subject.samples), Likelihood.of(structure, subject._data))
    way = 1 if (bound.side == "lower") == target.rises else -1
    root = np.sqrt(-2 * np.log1p(-bound.level))
    limit = target.from_core(ProfileWithoutMaximum(ridge, target, way)(np.array([root]))[0])[0]
    return bool((-np.inf if target.scale == "plain" else 0) < limit < target.bounds[1])
