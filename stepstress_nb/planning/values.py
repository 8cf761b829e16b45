"""A model from what an engineer knows before a test: a life or two, a slope and a shape."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from ..data import checks
from ..data.checks import Floats, show
from ..data.errors import DataError
from ..data.plan import Plan
from ..inference.demonstration import linked_value, rising_root
from ..models.binding import QuantityLike, bind
from ..models.model import Model
from ..models.relations import RelationNames
from ..models.structure import DEFAULT_DAMAGE, Structure, named_structure
from ..models.target import Target
from .guesses import with_known
from .plausibility import require_plausible


def planning_values(
    family: str,
    plan: Plan,
    values: Mapping[QuantityLike, float],
    *,
    relation: RelationNames | None = None,
    interaction: Any = None,
    damage: Any = DEFAULT_DAMAGE,
    **params: float,
) -> Model:
    """The model that has these lives or reliabilities, as the planning values of a test.

    Parameters
    ----------
    family, plan, relation, interaction, damage
        As in `Model`.
    values
        Quantities and their guessed values, one for each parameter that `params` leaves out.
        Usually that is one life at any stress, or two in place of the slope.
    **params
        The parameters that are guessed outright, such as ``slope=0.7, shape=2``.

    Returns
    -------
    Model
        All its parameters count as guesses, which the test must estimate. To take one as known,
        give ``fixed=`` to the function that plans.

    See Also
    --------
    assess_plan, optimal_plan, units_needed

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> plan = ss.Plan([500], 1000, [85, 125], stress_unit="C", use_stress=55)
    >>> life = {ss.life_quantile(0.1): 20_000}
    >>> guess = ss.planning_values("weibull", plan, life, relation="arrhenius", slope=0.7, shape=2)
    >>> guess.expected_failures(40).round(1)
    array([ 0.2, 15.1])
    >>> left = {ss.reliability(1000, stress=85): 0.8, ss.reliability(1000, stress=125): 0.01}
    >>> guess = ss.planning_values("weibull", plan, left, relation="arrhenius", shape=2)
    >>> round(guess.params["slope"], 3)
    0.465
    """
    if not isinstance(values, Mapping) or not values:
        raise DataError(
            "values must map quantities to numbers, such as {life_quantile(0.1, stress=55): 2e4}. "
            "If you have every parameter, use Model."
        )
    structure = named_structure(family, [plan], relation, interaction, damage, params)
    structure = structure.replace(fixed=params)
    free = structure.parameters.free
    if len(values) != len(free):
        raise DataError(
            f"There are {len(values)} value(s) for {len(free)} open parameter(s): "
            f"{', '.join(free) or 'none'}. Give one value for each, or give a parameter by name, "
            "such as slope=0.7 or shape=2."
        )
    # Before the search, which such a slope would make fail for no clear reason.
    require_plausible(Model._of(structure, np.zeros(structure.size)))
    targets = [bind(structure, quantity) for quantity in values]
    wanted = np.array(list(map(_link, targets, values.values())))

    def misses(point: Floats) -> Floats:
        found = np.array([target.linked(point[None])[0] for target in targets])
        return np.nan_to_num(np.arcsinh(found) - np.arcsinh(wanted), nan=1e3).clip(-1e3, 1e3)

    start = _start(structure, targets, wanted)
    found = least_squares(misses, start, xtol=1e-14, ftol=1e-14, gtol=1e-14)
    sizes = np.linalg.svd(found.jac, compute_uv=False)
    if np.abs(found.fun).max() > 1e-8 or sizes[-1] <= 1e-6 * sizes[0]:
        raise DataError(
            f"These values do not settle {', '.join(free)}: no {family} life has them all, or many "
            "do. Give lives at different stresses for a slope, and different quantiles for a "
            "shape, or give those by name."
        )
    model = with_known(Model._of(structure, found.x), {})
    require_plausible(model)
    return model


def _link(target: Target, given: float) -> float:
    value, (least, most) = checks.number(given, f"The {target.label}"), target.bounds
    if not least < value < most:
        span = f"above {show(least)}" if np.isinf(most) else "between 0 and 1"
        raise DataError(f"The {target.label} must be {span}, not {show(value)}.")
    return linked_value(target, value)


def _start(structure: Structure, targets: list[Target], wanted: Floats) -> Floats:
    """Every life alike, at about the size that the values imply, and a moderate shape."""
    parameters = structure.parameters

    def point(log_scale: float) -> Floats:
        coefficients = np.zeros(len(structure.names))
        coefficients[: 1 if structure.relation else parameters.width] = log_scale
        coefficients[parameters.width :] = 0.5 * structure.family.shape_power
        return parameters.project(coefficients)

    def size(target: Target, link: float) -> float:
        def miss(log_scale: float) -> float:
            return float(target.linked(point(log_scale)[None])[0] - link)

        way = -1 if miss(1) < miss(0) else 1
        return rising_root(lambda log_scale: np.nan_to_num(way * miss(log_scale)), 0.0)

    sizes = [each for each in map(size, targets, wanted) if np.isfinite(each)]
    return point(float(np.mean(sizes or [0.0])))
