"""A model's named parameters, and which of them are free.

The core works on *points*: rows of unconstrained coordinates of about unit size, whatever the
units of time and stress. A point gives the *coefficients*, all = A point + b. Those are the
coefficients of the log life scale, and then the log of the shape if the family has one. Known
values and a known ratio are rows of A and b.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ..data import checks
from ..data.checks import Floats, Ints, show
from ..data.errors import DataError
from .families import Family
from .relations import LifeStress


class Parameters:
    """Under a relation, an intercept and slopes. Otherwise a parameter for each of `lives`."""

    def __init__(
        self,
        family: Family,
        relation: LifeStress | None,
        lives: int,
        ratio: float | None,
        fixed: Mapping[str, Any] | None,
    ) -> None:
        self.family, self.relation = family, relation
        self.scale_names = (
            relation.names if relation else [f"{family.scale_name}{j + 1}" for j in range(lives)]
        )
        self.names = [*self.scale_names, *filter(None, [family.shape_name])]
        #: How many coefficients the log life scale has.
        self.width = len(self.scale_names)
        self.fixed = self._known(fixed)
        #: Under a known ratio, each parameter over the least: the one that can meet a bound.
        self.factors: Floats | None = None
        if ratio:
            powers = ratio ** np.arange(float(lives))
            self.factors = powers / powers.min()
            self.fixed |= self._all_by_ratio(self.factors)
        #: The parameters that the coordinates of a point stand for.
        self.free = [name for name in self.names if name not in self.fixed]
        if ratio and self.scale_names[0] in self.free:
            del self.free[1:lives]
        else:
            self.factors = None
        self.size = len(self.free)
        #: How many coordinates belong to the life scale.
        self.scales = self.size - (family.shape_name in self.free)
        self.plain = self.size == len(self.names)

    def checked(self, params: Mapping[str, Any]) -> dict[str, float]:
        """A value for every name."""
        if set(params) != set(self.names):
            raise DataError(
                f"This {self.family.name} model takes {', '.join(self.names)}, "
                f"but was given {', '.join(params) or 'nothing'}."
            )
        return {name: self._value(name, params[name]) for name in self.names}

    def coefficients(self, points: Floats) -> Floats:
        if self.plain:
            return points
        if self._curved:
            return self.family.multiply(points, self.factors)[0]  # type: ignore[arg-type]
        matrix, offset = self._map
        return points @ matrix.T + offset

    def project(self, coefficients: Floats) -> Floats:
        """The points whose coefficients are nearest to these."""
        if self.plain:
            return coefficients
        if self.factors is not None:
            return np.delete(coefficients, self._followers, axis=-1)[..., : self.size]
        return (coefficients - self._map[1]) @ np.linalg.pinv(self._map[0]).T

    def point(self, params: Mapping[str, Any]) -> Floats:
        """The coordinates of named parameters, which may be arrays that broadcast."""
        values = np.stack(np.broadcast_arrays(*(params[name] for name in self.names)), axis=-1)
        scales, shape = np.split(values.astype(float), [self.width], axis=-1)
        if self.relation:
            scales = scales @ np.linalg.inv(self._to_parameters).T
        else:
            scales = self.family.log_scale(scales)
        return self.project(np.concatenate([scales, np.log(shape)], axis=-1))

    def values(self, points: Floats) -> Floats:
        """The inverse of `point`: the parameters in the order of `names`, along the last axis."""
        coefficients = self.coefficients(points)
        scales = coefficients[..., : self.width]
        with np.errstate(over="ignore"):
            if self.relation:
                scales = scales @ self._to_parameters.T
            else:
                scales = np.exp(self.family.log_parameter(scales))
            values = np.concatenate([scales, np.exp(coefficients[..., self.width :])], axis=-1)
        for name, value in self.fixed.items():
            values[..., self.names.index(name)] = value
        return values

    def weights(self, name: str) -> Floats:
        """On the coefficients, for the intercept, a slope, or the log of the shape."""
        weights, at = np.zeros(len(self.names)), self.names.index(name)
        if at < self.width:
            weights[: self.width] = self._to_parameters[at]
        else:
            weights[at] = 1
        return weights

    def uses(self, matrix: Floats, shape: bool = False) -> Ints:
        """The coordinates that move these combinations of the coefficients, or else the shape."""
        moves = matrix.T @ self.matrix[: len(matrix)] if not self.plain else matrix.T
        used = np.zeros(self.size, dtype=bool)
        used[: moves.shape[1]] = np.abs(moves).max(axis=0) > 1e-13 * np.abs(matrix).max()
        used[self.scales :] |= shape
        return np.flatnonzero(used)

    @property
    def matrix(self) -> Floats:
        """A. Under a geometric ratio, it holds for long lives."""
        return self._map[0]

    def jacobian(self, points: Floats) -> Floats:
        """Of the coefficients by the coordinates, for each point."""
        if self._curved:
            return self.family.multiply(points, self.factors)[1][..., None]  # type: ignore[arg-type]
        return self.matrix[None]

    def by_point(self, points: Floats, gradient: Floats, hessian: Floats) -> tuple[Floats, Floats]:
        """Derivatives by the coefficients, as derivatives by the coordinates."""
        if self.plain:
            return gradient, hessian
        slopes = self.jacobian(points)
        hessian = slopes.swapaxes(1, 2) @ hessian @ slopes
        if self._curved:
            bends = self.family.multiply(points, self.factors)[2]  # type: ignore[arg-type]
            hessian[:, 0, 0] += (gradient * bends).sum(axis=1)
        return (gradient[:, None] @ slopes)[:, 0], hessian

    @property
    def _curved(self) -> bool:
        """A ratio of geometric means is not a ratio of their life scales."""
        return self.factors is not None and self.family.discrete

    @property
    def _followers(self) -> Ints:
        assert self.factors is not None
        return np.delete(np.arange(self.width), self.factors.argmin())

    @cached_property
    def _to_parameters(self) -> Floats:
        return self.relation.to_parameters if self.relation else np.eye(self.width)

    @cached_property
    def _map(self) -> tuple[Floats, Floats]:
        count, width = len(self.names), self.width
        matrix = np.eye(count)[:, [self.names.index(name) for name in self.free]]
        offset = np.zeros(count)
        if self.factors is not None:
            matrix[:width, 0] = 1
            offset[:width] = self.family.scale_power * np.log(self.factors)
        # A known intercept or slope involves only the coefficients after its own.
        for at in sorted(map(self.names.index, self.fixed), reverse=True):
            value, weights = np.array(self.fixed[self.names[at]]), self.weights(self.names[at])
            if at >= width or not self.relation:
                value = np.log(value) if at >= width else self.family.log_scale(value)
            matrix[at] = -weights @ matrix / weights[at]
            offset[at] = (value - weights @ offset) / weights[at]
        return matrix / np.abs(matrix).max(axis=0), offset

    def _known(self, fixed: Any) -> dict[str, float]:
        if fixed is None:
            return {}
        if not isinstance(fixed, Mapping):
            raise DataError(
                f"fixed must map names to values, such as {{{self.names[-1]!r}: 2}}, not {fixed!r}."
            )
        if unknown := [name for name in fixed if name not in self.names]:
            raise DataError(
                f"This {self.family.name} model has no parameter {unknown[0]!r} to fix. "
                f"Choose from: {', '.join(self.names)}."
            )
        return {name: self._value(name, fixed[name]) for name in self.names if name in fixed}

    def _all_by_ratio(self, factors: Floats) -> dict[str, float]:
        """Under a known ratio, one known life makes them all known."""
        known = [j for j, name in enumerate(self.scale_names) if name in self.fixed]
        if not known:
            return {}
        values = factors / factors[known[0]] * self.fixed[self.scale_names[known[0]]]
        if not np.allclose(
            values[known], [self.fixed[self.scale_names[j]] for j in known], 1e-9, 0
        ):
            raise DataError("The fixed values are not in the given ratio. Fix only one of them.")
        return {n: self._value(n, v) for n, v in zip(self.scale_names, values, strict=True)}

    def _value(self, name: str, given: Any) -> float:
        signed = bool(self.relation) and name in self.scale_names
        value = checks.number(given, name, positive=not signed)
        if not signed and value < self.family.least_scale:
            raise DataError(
                f"{name} is a mean number of cycles, so it is at least 1, not {show(value)}. "
                "For a chance p per cycle, give 1 / p."
            )
        return value
