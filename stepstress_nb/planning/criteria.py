"""What a plan should make small, and its value for many sets of change times at once."""

import numpy as np

from ..data.checks import Floats
from ..data.errors import DataError
from ..inference.likelihood.information import information_in
from ..models.binding import Quantities, as_list, bind_all
from ..models.counts import failures_seen
from ..models.model import Model
from ..models.scheme import Scheme
from ..models.spans import Spans
from ..models.target import Target
from .guesses import anchors, life_gradients

#: What a variance is the variance of, on each scale of a Target.
SCALE_WORDS = {"log": "the log of ", "logit": "the log odds of ", "plain": ""}
# With a unit diagonal, an eigenvalue of the information below this is rounding error.
_SINGULAR = 1e-13
# About how many floats one array of a chunk holds.
_CHUNK = 100_000


class Criterion:
    """A large-sample variance that sums up how well a test estimates what is wanted of it.

    Quantities count on the log scale, probabilities as log odds, and the slope and intercept as
    they are. Several quantities give the sum of their variances. "A" is that sum, and "D" the
    p-th root of the determinant, for the logs of the anchors' parameters and of the shape.
    Only one profile of plain steps has anchors. Other tests take the model's own parameters.
    """

    def __init__(self, model: Model, goal: Quantities) -> None:
        self.model, structure = model, model._structure
        self.letter = goal if isinstance(goal, str) and goal in ("A", "D") else None
        self.asked = as_list(
            None if self.letter else goal,
            [n for n in structure.names if n not in structure.parameters.fixed],
        )
        self.goal: Quantities = self.letter or tuple(self.asked)
        self.targets = bind_all(structure, self.asked)
        self._anchored = not model.plan._motion and len(structure.plans) == 1
        if not self.letter:
            self.gradients = gradients(model, self.targets)
        elif not self._anchored:
            self.gradients = gradients(model, bind_all(structure, structure.parameters.free))
        else:
            self.gradients = self._of_anchors()

    @property
    def target(self) -> Target | None:
        """The quantity, if there is just one."""
        return self.targets[0] if len(self.targets) == 1 and not self.letter else None

    @property
    def words(self) -> str:
        if not self.letter:
            names = " and ".join(SCALE_WORDS[each.scale] + each.label for each in self.targets)
            return f"the {'variance' if self.target else 'summed variances'} of {names}"
        structure = self.model._structure
        family, names = structure.family, ", ".join(structure.parameters.free)
        if self._anchored:
            lives = [f"{family.scale_name}{step + 1}" for step in anchors(structure)]
            names = ", ".join([*lives, *structure.parameters.free[structure.parameters.scales :]])
            names = f"the logs of {names}"
        if self.letter == "A":
            return f"the summed variances of {names}"
        return f"the geometric mean variance (from the determinant) of {names}"

    def evaluate(self, scheme: Scheme, changes: Floats) -> tuple[Floats, Floats]:
        """For each row of change times: the criterion, and the expected failures by step."""
        rows = max(1, _CHUNK // (scheme.cuts.size * max(self.model._structure.size**2, 40)))
        values, failures = [], []
        for first in range(0, len(changes), rows):
            information, seen = with_changes(self.model, scheme, changes[first : first + rows])
            values.append(self.of(information))
            failures.append(seen)
        return np.concatenate(values), np.concatenate(failures)

    def of(self, information: Floats) -> Floats:
        """The criterion for each matrix; infinite where the test cannot estimate it."""
        if self.letter != "D":
            return variances(information, self.gradients).sum(axis=1)
        size, values, _ = _decompose(information)
        log_det = np.log(values).sum(axis=1) + 2 * np.log(size).sum(axis=1)
        log_det -= 2 * np.linalg.slogdet(self.gradients)[1]
        return np.where(values[:, 0] > _SINGULAR, np.exp(-log_det / size.shape[1]), np.inf)

    def _of_anchors(self) -> Floats:
        structure, point = self.model._structure, self.model._point
        steps = anchors(structure)
        matrix = life_gradients(structure, steps)
        if structure.family.discrete:  # the mean is not quite proportional to the life scale
            rate = np.minimum(self.model._damage.rate[0, 0, steps], 30)
            matrix = matrix * (rate / np.expm1(rate))[:, None]
        return np.vstack([matrix, np.eye(point.size)[structure.parameters.scales :]])


def with_changes(model: Model, scheme: Scheme, changes: Floats) -> tuple[Floats, Floats]:
    """For each row of change times, the information and the expected failures by step."""
    return _expected(model, Spans(scheme, model._damage, changes))


def expectations(model: Model, group: int, n: int) -> tuple[Floats, Floats]:
    """The same for `n` units on one of the model's own plans."""
    structure = model._structure
    if not n:
        return np.zeros((structure.size, structure.size)), np.zeros(structure.plans[group].steps)
    information, failures = _expected(model, spans_of(model, group, n))
    return information[0], failures[0]


def spans_of(model: Model, group: int, n: int) -> Spans:
    return Spans(Scheme.planned(model._structure.plans[group], n), model._damage, group=group)


def _expected(model: Model, spans: Spans) -> tuple[Floats, Floats]:
    seen = failures_seen(spans)
    return information_in(spans, seen, model._structure, model._point[None]), spans.by_step(seen)


def gradients(model: Model, targets: list[Target]) -> Floats:
    """Of each quantity on its own scale, by the model's point."""
    point = model._point[None]
    found = np.zeros((len(targets), point.size))
    for row, target in zip(found, targets, strict=True):
        if not target.uses.size and model._structure.parameters.fixed:
            raise DataError(
                f"The {target.label} follows from the known values, so it has no variance to plan "
                "for. Choose another quantity, such as a life quantile, or fix fewer parameters."
            )
        row[target.uses] = target.link_and_gradient(point)[1][0]
        if not (np.isfinite(target.linked(point)[0]) and np.isfinite(row).all() and row.any()):
            raise DataError(
                f"At this guess the {target.label} is {target.value(point)[0]:g} whatever the "
                "test shows, so it has no variance to plan for. Choose another quantity, such "
                "as a life quantile."
            )
    return found


def variances(information: Floats, gradients: Floats) -> Floats:
    """By matrix and gradient. One that leans on a direction with no information is infinite."""
    size, values, axes = _decompose(information)
    with np.errstate(over="ignore", invalid="ignore"):
        parts = ((gradients / size[:, None]) @ axes) ** 2 / values[:, None]
        total = parts.sum(axis=2)
        blind = np.where(values[:, None] > _SINGULAR, 0, parts).sum(axis=2)
    return np.where((blind <= 1e-6 * total) & (total < 1e100), total, np.inf)


def _decompose(information: Floats) -> tuple[Floats, Floats, Floats]:
    """The roots of the diagonal, and the eigenvalues and axes once it is scaled to ones."""
    size = np.sqrt(np.maximum(np.einsum("bii->bi", information), 1e-200))
    values, axes = np.linalg.eigh(information / size[:, None] / size[:, :, None])
    return size, np.maximum(values, _SINGULAR), axes
