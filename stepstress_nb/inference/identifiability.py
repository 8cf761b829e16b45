"""Why a test cannot identify a model's parameters, in words, with the remedy."""

import numpy as np

from ..data.checks import Floats
from ..models.observations import Observations
from ..models.structure import Structure
from .likelihood.loglik import Likelihood
from .likelihood.rank import jacobian_rank
from .tested import Tested


def unidentified(structure: Structure, data: Observations) -> str | None:
    """Why no data from this test could give an estimate, where a search might not notice.

    Stresses in line, or a ridge that is flat but for rounding, can still give a maximum.
    """
    several = len(structure.stress_names) > 1
    if several and (why := confounded(structure, Tested(structure, data).reached)):
        return why
    if _one_ramp_from_zero(structure, data):
        return (
            "On one ramp from 0 under the power relation, life has the same distribution for any "
            "slope and shape with the same shape × (1 - slope), so only that product can be "
            "estimated. Add a ramp at another rate, or fix the slope or the shape with fixed=."
        )
    return None


def parameter_redundancy(likelihood: Likelihood) -> str | None:
    """Why the likelihood of one sample is flat along a ridge by its design, if it is."""
    parameters = likelihood.structure.parameters
    if (rank := int(jacobian_rank(likelihood)[0])) == parameters.size:
        return None
    return (
        f"The parameters are not identifiable: these data depend on the {parameters.size} that "
        f"are free ({', '.join(parameters.free)}) through only {rank} independent "
        f"{'probability' if rank == 1 else 'probabilities'}, so many different values fit them "
        "equally well. This happens with too few inspections or failures, or with a step that no "
        "inspection sets apart. Add inspections or a group at another stress, or give "
        f"{parameters.size - rank} of them a known value with fixed=."
    )


def _one_ramp_from_zero(structure: Structure, data: Observations) -> bool:
    """Whether one stress was the same multiple of the time for every unit, and no other moved."""
    relation, history, free = structure.relation, structure.history, structure.parameters.free
    if history.flat or not relation or not {"intercept", structure.family.shape_name} <= set(free):
        return False
    if history.low[:, 0].all():
        return False
    group, _, time, _ = (np.hstack(each)[0] for each in zip(*data.kinds, strict=True))
    latest, owner = np.zeros(len(structure.plans)), history.groups.owner
    np.maximum.at(latest, group, time)
    met = np.flatnonzero(history.start < latest[owner])
    since = np.minimum(history.length[met], latest[owner[met]] - history.start[met])
    low, high, start = history.low[:, met], history.stresses(met, since), history.start[met]
    steady = ((low == high) & (low == history.low[:, history.groups.first[owner[met]]])).all(axis=1)
    if np.count_nonzero(~steady) != 1 or not since.all():
        return False
    moving = int(steady.argmin())
    line = high[moving, 0] / since[0] * np.array([start, start + since])
    straight = np.allclose([low[moving], high[moving]], line, rtol=1e-9, atol=0)
    return straight and relation.each[moving].reaches_zero and relation.names[moving + 1] in free


def confounded(structure: Structure, stresses: Floats) -> str | None:
    """Why the relation's free coefficients cannot all be estimated at these stresses, if so."""
    relation, parameters = structure.relation, structure.parameters
    if not relation or not parameters.scales:
        return None
    for name, slope, values in zip(
        relation.stress_names, relation.names[1:], stresses, strict=False
    ):
        if {slope, "intercept"} <= set(parameters.free) and np.ptp(values) <= 1e-12 * abs(
            values[0]
        ):
            other = "fit without a relation" if len(stresses) == 1 else "give that slope as 0"
            return (
                f"The units saw only one {name or 'stress'}, so the slope of a relation has no "
                f"estimate. Add a sample at another {name or 'stress'}, give a known slope with "
                f"fixed={{{slope!r}: ...}}, or {other}."
            )
    if len(stresses) == 1:
        return None
    # If the stresses themselves are in line, only the bends of their relations differ, and no
    # relation is so exact that those can separate them.
    for rows in (relation.design(stresses).matrix[1:], stresses):
        if tied := _tied(structure, rows, 1e-12):
            if relation.pair and tied[-1] == relation.names[-1]:
                return (
                    f"The interaction of {' and '.join(relation.interaction or ())} cannot be told "
                    "apart from their slopes at the tested stresses. Test each high and low "
                    "value of one with each of the other, or leave the interaction out."
                )
            return (
                f"The stresses {_stress_words(tied)} move together, so their slopes cannot be "
                "told apart. Add a step or a group in which only one of them changes, or give "
                f"one slope a known value, with fixed={{{tied[0]!r}: ...}}."
            )
    return None


def nearly_confounded(structure: Structure, stresses: Floats) -> str:
    """The stresses of which others explain over 98% of the variance, in words."""
    if not structure.relation or len(stresses) == 1:
        return ""
    rows = structure.relation.design(stresses).matrix[1 : len(stresses) + 1]
    return _stress_words(_tied(structure, rows, 0.01))


def _tied(structure: Structure, rows: Floats, tolerance: float) -> list[str]:
    """The free slopes whose rows have a combination that is constant, or all but."""
    parameters = structure.parameters
    free = [j for j in range(len(rows)) if parameters.names[j + 1] in parameters.free]
    if len(free) < 2 or "intercept" not in parameters.free:
        return []
    rows = rows[free] - rows[free].mean(axis=1, keepdims=True)
    rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
    sizes, axes = np.linalg.eigh(rows @ rows.T)
    involved = np.linalg.norm(axes[:, sizes < tolerance], axis=1) > 0.1
    return [parameters.names[j + 1] for j in np.array(free)[involved]]


def _stress_words(slopes: list[str]) -> str:
    return " and ".join(slope.removeprefix("slope_") for slope in slopes)
