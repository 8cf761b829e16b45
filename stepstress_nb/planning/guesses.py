"""A guessed model: on other times, with other lives, and the models around it."""

from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np
from scipy.linalg import qr

from ..data import checks
from ..data.checks import Floats, show
from ..data.errors import DataError
from ..data.plan import Plan
from ..inference.fit_result import Fit
from ..inference.likelihood.batch_fit import BOUND
from ..inference.tested import confounded
from ..models.model import Model, require_model
from ..models.structure import Structure

#: How far off a guess may be: a factor on its lives, or the other models themselves.
Within = float | Iterable[Model | Fit]

_MOST_CORNERS = 16
_MOST_GUESSES = 200


def as_guess(guess: Model | Fit) -> Model:
    """A model of one group, whose parameters a test on its plan can tell apart."""
    model = require_model(guess.model if isinstance(guess, Fit) else guess)
    if len(model._structure.plans) > 1:
        model = retimed(model, model.plan) if model._structure.ratio else model.replace()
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
        moved = {f"other {j}": _on_plan(other, guess.plan) for j, other in enumerate(others, 1)}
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


def _on_plan(other: Model | Fit, plan: Plan) -> Model:
    model = require_model(other.model if isinstance(other, Fit) else other)
    return as_guess(model if model.plan == plan else model.replace(plan))
