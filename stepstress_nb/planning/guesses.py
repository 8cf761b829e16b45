"""A guessed model: on other times, with other lives, and the models around it."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
from scipy.linalg import qr

from ..data import checks
from ..data.checks import Floats, show
from ..data.errors import DataError
from ..data.plan import Plan, require_plan
from ..data.sizes import MAX_UNITS
from ..inference.fit_result import Fit
from ..inference.identifiability import confounded
from ..inference.likelihood.batch_fit import BOUND
from ..models.model import Model, require_model
from ..models.scheme import Scheme
from ..models.structure import Structure
from .plausibility import require_plausible

#: How far off a guess may be: a factor on its lives, or the other models themselves.
Within = float | Iterable[Model | Fit]

#: The parameters that the analysis will take as known: their values, or only their names.
Known = Mapping[str, float] | Iterable[str] | None

_MOST_CORNERS = 16
_MOST_GUESSES = 200
_MOST_PROFILES = 50


def as_guess(
    guess: Model | Fit, fixed: Known = None, profiles: Iterable[Plan] | None = None
) -> Model:
    """A model on its own plan or on the profiles, whose parameters such a test can tell apart."""
    model = require_model(guess.model if isinstance(guess, Fit) else guess)
    if profiles is not None:
        model = on_profiles(model, profiles)
    elif len(model._structure.plans) > 1:
        model = retimed(model, model.plan) if model._structure.ratio else model.replace()
    model = with_known(model, fixed)
    require_plausible(model)
    structure = model._structure
    if not structure.size:
        raise DataError("Every parameter of the guess is known, so no test is needed. Fix fewer.")
    if structure.relation and (why := confounded(structure, structure.history.outline())):
        raise DataError(f"This plan cannot estimate the model. {why} See model.replace(plan).")
    if structure.family.discrete and not structure.relation and model._point.min() <= BOUND + 3:
        raise DataError(
            "With a mean of 1 cycle every unit fails at once, so the large-sample precision is "
            "not defined. Guess a mean above 1."
        )
    return model


def with_known(model: Model, fixed: Known) -> Model:
    """The model with these parameters known, and no others.

    A known slope that is not the model's own turns the line about the middle of the test's
    stresses. Keeping the intercept instead would change every life by orders of magnitude.
    """
    if fixed is None:
        return model
    old, params = model._structure, dict(model.params)
    fixed = checks.labelled(fixed)
    if not isinstance(fixed, Mapping):
        names = checks.several(fixed)
        fixed = {name: params[checks.choice(name, "parameter", params)] for name in names}
    structure = old.replace(fixed=fixed)
    point = structure.parameters.project(old.parameters.coefficients(model._point))
    same = all(params[name] == value for name, value in structure.parameters.fixed.items())
    return Model._of(structure, point, params if same else None)


def on_profiles(model: Model, profiles: Iterable[Plan]) -> Model:
    """One model of several groups. The plans take the labels that they lack from its own."""
    plans, old = [require_plan(each) for each in checks.several(profiles)], model._structure
    checks.whole(len(plans), "The number of profiles", most=_MOST_PROFILES)
    for number, plan in enumerate(plans):
        old.mission(plan)  # refuses other units, and stresses that the model cannot reach
        labels = ("time_unit", "stress_unit", "use_stress")
        lacking = {name: getattr(old, name) for name in labels if getattr(plan, name) is None}
        plans[number] = plan.replace(**lacking)
    if old.ratio:
        return Model._of(old.replace(plans), model._point, model._given)
    if old.relation:
        return _moved(model, old.replace(plans), old.names)
    structure = old.replace(plans, fixed=None)
    sources: dict[int, int] = {}
    for plan in plans:
        sources |= dict(zip(structure.conditions_in(plan), old.conditions_in(plan), strict=True))
    lives = [old.names[sources[number]] for number in range(structure.conditions)]
    return _moved(model, structure, lives + old.names[old.conditions :])


def with_steps(model: Model, kept: Sequence[int], changes: Floats) -> Model:
    """The model on a plan with only some of its steps."""
    old = model._structure
    plan = model.plan._with_stresses(lambda steps: [steps[j] for j in kept], change_times=changes)
    if len(kept) == model.plan.steps:
        return retimed(model, plan)
    if old.relation:
        return _moved(model, old.replace([plan]), old.names)
    gaps = set(np.diff(kept).tolist())
    ratio = old.ratio ** gaps.pop() if old.ratio and len(gaps) == 1 else None
    sources = [old.names[step] for step in kept] + old.names[old.conditions :]
    return _moved(model, old.replace([plan], ratio=ratio, fixed=None), sources)


def _moved(model: Model, structure: Structure, sources: list[str]) -> Model:
    """Each parameter of `structure` is the one of `model` that `sources` names, known or not."""
    pairs = dict(zip(structure.names, sources, strict=True))
    known = model._structure.parameters.fixed
    values = {name: model.params[source] for name, source in pairs.items()}
    fixed = {name: values[name] for name, source in pairs.items() if source in known}
    if fixed != structure.parameters.fixed:
        structure = structure.replace(fixed=fixed)
    return Model._of(structure, structure.parameters.point(values), values)


def checked_units(model: Model, n: Any) -> tuple[int, ...]:
    """The units on each of the model's plans. One number is shared out evenly."""
    plans = model._structure.plans
    if not isinstance(n, Iterable) or isinstance(n, str) or getattr(n, "ndim", 1) == 0:
        each, extra = divmod(checks.whole(n, "n", most=MAX_UNITS), len(plans))
        n = [each + (number < extra) for number in range(len(plans))]
    units = tuple(checks.whole(each, "n", least=0) for each in n)
    if len(units) != len(plans):
        raise DataError(
            f"n has {len(units)} numbers, for {len(plans)} profile(s). Give profiles= with a plan "
            "for each number, or one number for the units in all."
        )
    checks.whole(sum(units), "n", most=MAX_UNITS)
    return tuple(size and Scheme.planned(p, size).n for p, size in zip(plans, units, strict=True))


def staffed(
    guess: Model | Fit, fixed: Known, profiles: Iterable[Plan] | None, n: Any
) -> tuple[Model, list[int]]:
    """The guess on those profiles that have units, and their units."""
    model = as_guess(guess, fixed, profiles)
    units = checked_units(model, n)
    if not all(units):
        plans = [plan for plan, size in zip(model._structure.plans, units, strict=True) if size]
        model = as_guess(model, None, plans)
    return model, [size for size in units if size]


def retimed(model: Model, plan: Plan) -> Model:
    """The model on a plan with the same steps. Unlike `Model.replace`, this keeps a known ratio."""
    return Model._of(model._structure.replace([plan]), model._point, model._given)


def require_steps(plan: Plan) -> None:
    if plan._motion:
        raise DataError(
            f"Change times and lengths are chosen for plain steps, not for {plan._motion}. Compare "
            "such plans with assess_plan, units_needed or check_plan."
        )


def anchors(structure: Structure) -> list[int]:
    """The steps whose lives fix all the others: under a relation, those at the extreme stresses."""
    parameters = structure.parameters
    require_steps(structure.plans[0])
    if parameters.factors is not None:
        return [int(parameters.factors.argmin())]
    if not structure.relation:
        return [structure.names.index(name) for name in parameters.free[: parameters.scales]]
    stresses = structure.history.low
    if len(stresses) == 1 and parameters.scales == 2:
        return [int(stresses.argmin()), int(stresses.argmax())]
    return sorted(
        qr(life_gradients(structure, slice(None)).T, pivoting=True)[2][: parameters.scales].tolist()
    )


def life_gradients(structure: Structure, steps: list[int] | slice) -> Floats:
    """Of the log life scale in each of these steps, by the point."""
    matrix = structure.own.design.matrix
    return matrix[:, steps].T @ structure.parameters.matrix[: len(matrix)]


def anchor_lives(model: Model) -> Floats:
    """The log life scale of each anchor, and then the log of the shape if that is unknown."""
    structure = model._structure
    lives = structure.log_scales(model._point, structure.own.design)[anchors(structure)]
    return np.append(lives, model._point[structure.parameters.scales :])


def with_lives(model: Model, lives: Floats) -> Model:
    """The inverse of `anchor_lives`."""
    structure, point = model._structure, np.array(lives)
    scales = slice(structure.parameters.scales)
    matrix = life_gradients(structure, anchors(structure))[:, scales]
    moves = np.linalg.solve(matrix, (lives - anchor_lives(model))[scales])
    point[scales] = model._point[scales] + moves
    return Model._of(structure, point)


def anchor_values(model: Model) -> dict[int | None, float]:
    """The family's parameter at each anchor by its step, and under None the shape."""
    structure, lives = model._structure, anchor_lives(model)
    lives[: structure.parameters.scales] = structure.family.log_parameter(
        lives[: structure.parameters.scales]
    )
    # Twelve digits drop the rounding error of the logarithms, so that 1500 stays 1500.
    values = (float(f"{value:.12g}") for value in np.exp(lives))
    return dict(zip([*anchors(structure), None], values, strict=False))


def with_values(model: Model, values: Sequence[float]) -> Model:
    """The inverse of `anchor_values`."""
    structure = model._structure
    lives, shape = np.split(np.array(values, dtype=float), [structure.parameters.scales])
    return with_lives(model, np.append(structure.family.log_scale(lives), np.log(shape)))


def alternatives(guess: Model, within: Within) -> dict[str, Model]:
    """The guess and the models that may be true in its place, all on its plan, by their labels."""
    if isinstance(within, Model | Fit):
        within = [within]
    if isinstance(within, Iterable) and not isinstance(within, str):
        others = list(within)
        checks.whole(len(others), "The number of other guesses", most=_MOST_GUESSES)
        moved = {f"other {j}": _like(other, guess) for j, other in enumerate(others, 1)}
        return {"as guessed": guess, **moved}

    factor = checks.number(within, "within")
    if not 1 < factor <= 1000:
        raise DataError(
            f"within is a factor above 1 and up to 1000, not {show(factor)}. For lives that may "
            "be half or twice the guess, give 2."
        )
    structure, lives = guess._structure, anchor_lives(guess)
    names = [f"life {step + 1}" for step in anchors(structure)]
    names += structure.parameters.free[structure.parameters.scales :]
    reach = np.log(factor) * np.where(np.arange(lives.size) < structure.parameters.scales, 1, 0.5)
    if 2**lives.size <= _MOST_CORNERS:
        signs = np.array(list(product([-1, 1], repeat=lives.size)))
    else:
        signs = np.vstack([np.ones(lives.size), 2 * np.eye(lives.size) - 1])
        signs = np.vstack([signs, -signs])
    found = {"as guessed": guess}
    for moves in signs * reach:
        words = (
            f"{name} {'×' if move > 0 else '÷'} {np.exp(abs(move)):.4g}"
            for name, move in zip(names, moves, strict=True)
        )
        found[", ".join(words)] = with_lives(guess, lives + moves)
    return found


def _like(other: Model | Fit, guess: Model) -> Model:
    """On the guess's plan, and with the same parameters known, at its own values of them."""
    model = require_model(other.model if isinstance(other, Fit) else other)
    model = model if model.plan == guess.plan else model.replace(guess.plan)
    known = set(guess._structure.parameters.fixed)
    if guess._structure.family.shape_name in known:
        known.add(model._structure.family.shape_name or "")
    return as_guess(model, [name for name in model.params if name in known] or None)
