"""The log-likelihood of a batch of samples, with its analytic gradient and Hessian.

Constants that count the orderings of the units are left out.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...data.checks import Floats, Ints
from ...data.ragged import scatter
from ...models.damage import Ages, Damage, Places, squares, totals
from ...models.families import Exponential
from ...models.families.base import Terms
from ...models.observations import Observations, Totals
from ...models.quadrature import Path
from ...models.structure import Structure

# Working through about this many floats at a time keeps every temporary array in the cache.
_PIECE = 24_000
# The most floats to keep from one call to the next.
_KEPT = 8_000_000


class Curve(NamedTuple):
    """A function near one point for each sample. The sample axis leads."""

    value: Floats
    gradient: Floats
    hessian: Floats


class Likelihood:
    """A call takes a point for each sample, or any number of points if there is one sample.

    Far-off points give values that are not finite, which callers take as a bad step.
    """

    def __init__(self, structure: Structure, data: Observations | Totals) -> None:
        self.structure, self.data = structure, data
        self._kept: tuple[Path, list[_Piece]] | None = None

    @classmethod
    def of(cls, structure: Structure, data: Observations) -> "Likelihood":
        family, history = structure.family, structure.history
        if isinstance(family, Exponential) and history.flat and not data.found.time.size:
            return cls(structure, data.totals(history))
        return cls(structure, data.in_cycles() if family.discrete else data)

    @cached_property
    def totals(self) -> Totals:
        data = self.data
        return data if isinstance(data, Totals) else data.totals(self.structure.history)

    def take(self, rows: Ints) -> "Likelihood":
        return self if len(self.data) == 1 else Likelihood(self.structure, self.data.take(rows))

    def __call__(self, points: Floats) -> Curve:
        parameters = self.structure.parameters
        with np.errstate(all="ignore"):
            coefficients = parameters.coefficients(points)
            if isinstance(self.data, Totals):
                value, gradient, hessian = self._of_totals(coefficients, self.data)
            else:
                parts = [_of_units(*chunk) for chunk in self._chunks(coefficients)]
                joined = map(np.concatenate, zip(*parts, strict=True))
                value, gradient, hessian = parts[0] if len(parts) == 1 else joined
            return Curve(value, *parameters.by_point(points, gradient, hessian))

    @np.errstate(all="ignore")
    def value(self, points: Floats) -> Floats:
        """The log-likelihood alone, at a fraction of the cost of a call."""
        coefficients = self.structure.parameters.coefficients(points)
        if isinstance(self.data, Totals):
            return self._of_totals(coefficients, self.data).value
        return np.concatenate([_value_of_units(*chunk) for chunk in self._chunks(coefficients)])

    @np.errstate(all="ignore")
    def excess_age(self, points: Floats) -> Floats:
        """The log of the factor by which all lives should be longer to explain the failures.

        That is exact for exponential and Weibull lives, and a fair start for the rest.
        """
        coefficients = self.structure.parameters.coefficients(points)
        if isinstance(self.data, Totals):
            ages = self.data.time * np.exp(-self.structure.own.design(coefficients))
            return np.log(ages.sum(axis=1) / self.data.failures.sum(axis=1))
        found, shaped = [], self.structure.family.shape_name
        for damage, pieces in self._chunks(coefficients):
            power, total = np.maximum(damage.form, 1) if shaped else np.ones((1, 1)), -np.inf
            for piece in pieces:
                logs = power * np.log(Ages(damage, piece.places).age)
                top = logs.max(axis=1)
                part = top + np.log(
                    (piece.counts.clip(0) * np.exp(logs - top[:, None])).sum(axis=1)
                )
                total = np.logaddexp(total, part)
            found.append(np.array(np.broadcast_arrays(total, power[:, 0])))
        total, power = np.hstack(found)
        return (total - np.log(self.data.failures)) / power

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_kept": None}

    def _of_totals(self, coefficients: Floats, data: Totals) -> Curve:
        family, design = self.structure.family, self.structure.own.design
        assert isinstance(family, Exponential)
        value, first, second = family.total_terms(design(coefficients), data.failures, data.time)
        matrix = design.matrix
        return Curve(value.sum(axis=1), first @ matrix.T, squares(second, matrix[:, None]))

    def _chunks(self, coefficients: Floats) -> Iterator[tuple[Damage, Iterator["_Piece"]]]:
        """A few points at a time, each time with the pieces of their samples."""
        structure, data = self.structure, self.data
        assert isinstance(data, Observations)
        path = structure.own.path(coefficients)
        times = sum(rows.time.shape[1] for rows in data.kinds) + data.found.time.shape[1]
        # Many coefficients make the work a product of matrices, which needs longer rows.
        depth = min(structure.parameters.width, 20) * path.nodes
        count = min(-(-times * depth // _PIECE), times)
        keep = len(data) * times * structure.parameters.width * (path.nodes + 1) <= _KEPT
        if keep and (self._kept is None or self._kept[0] is not path):
            self._kept = path, list(_pieces(data, path, count))
        # Each pass over a batch also joins its steps, a fixed cost that wants more points at once.
        step = max(1, 4 * _PIECE // (times * depth + path.design.matrix.size))
        for first in range(0, len(coefficients), step):
            rows = slice(first, first + step)
            whole = len(data) == 1 or step >= len(data)
            pieces: Iterator[_Piece]
            if keep and self._kept:
                pieces = (piece if whole else piece.take(rows) for piece in self._kept[1])
            else:
                pieces = _pieces(data if whole else data.take(rows), path, count)
            yield structure.rule(structure.family, path, coefficients[rows]), pieces


class _Piece(NamedTuple):
    """Times side by side: `exact` failures, working units, and the starts and ends of intervals.

    The intervals' starts have a count of 0. One that starts at 0 is not `bounded`, and has its
    end in place of its start.
    """

    places: Places
    counts: Floats
    bounded: Floats
    exact: int

    def take(self, rows: slice) -> "_Piece":
        def cut(part: Any) -> Any:
            if isinstance(part, tuple):
                return getattr(part, "_make", tuple)(map(cut, part))
            return part[..., rows, :] if isinstance(part, np.ndarray) else part

        piece: _Piece = cut(self)
        return piece


def _pieces(data: Observations, path: Path, count: int) -> Iterator[_Piece]:
    for low, high in pairwise(range(count + 1)):
        exact, found, working = (
            rows.select(np.s_[:, size * low // count : size * high // count]) if count > 1 else rows
            for rows in data.kinds
            for size in [rows.time.shape[1]]
        )
        bounded = found.after > 0
        starts = found._replace(
            time=np.where(bounded, found.after, found.time), counts=0 * found.counts
        )
        group, _, time, weight = (
            np.concatenate(each, axis=1) for each in zip(exact, working, starts, found, strict=True)
        )
        if time.size:
            places = Places.of(path, path.history.find(group, time))
            yield _Piece(places, weight, bounded, exact.time.shape[1])


def _of_units(damage: Damage, pieces: Iterator[_Piece]) -> Curve:
    size, dimension = damage.coefficients.shape
    value, gradient = np.zeros(size), np.zeros((size, dimension))
    hessian = np.zeros((size, dimension, dimension))
    on_entry, on_carried = np.zeros((2, size, damage.groups.size))
    for piece in pieces:
        ages, exact, weight = Ages(damage, piece.places), np.s_[..., : piece.exact], piece.counts
        terms = _terms(ages, piece.exact)
        if damage.carried is not None:
            terms[0] += ages.carried
        if piece.bounded.size:
            weight, bend = _intervals(ages, terms, piece)
            hessian += bend
        terms[1:] *= weight
        value += np.vecdot(terms[0], piece.counts)
        first, second = ages.derivatives(weighted := Terms(*terms))
        gradient += first
        hessian += second
        # The density of a time is that of its standard age, over the life scale.
        failed = piece.counts[exact]
        value -= np.vecdot(ages.log_scale[exact], failed)
        gradient[:, : damage.width] -= totals(failed, piece.places.design.matrix[exact])
        if damage.entry is not None:
            ages.weigh_entry(on_entry, weighted)
        if damage.carried is not None:
            scatter(on_carried, piece.places.at.segment, np.broadcast_to(weight, ages.age.shape))
    if damage.carried is not None:
        gradient += totals(on_carried, damage.carried_gradient)
    if damage.groups.longest > 1:
        hessian += damage.bend(on_entry, on_carried)
    return Curve(value, gradient, hessian)


def _value_of_units(damage: Damage, pieces: Iterator[_Piece]) -> Floats:
    value, family = np.zeros(len(damage.coefficients)), damage.family
    for piece in pieces:
        ages, exact = Ages(damage, piece.places), np.s_[:, : piece.exact]
        terms = ages.carried - family.cumulative_hazard(ages.age, ages.form)
        form = ages.form if family.scale_family else ages.form[exact]
        terms[exact] += family.log_hazard(ages.age[exact], form) - ages.log_scale[exact]
        if size := piece.bounded.shape[1]:
            start = np.where(piece.bounded, terms[:, -2 * size : -size], 0)
            terms[:, -size:] = start + np.log(-np.expm1(terms[:, -size:] - start))
            terms = np.where(piece.counts == 0, 0, terms)
        value += np.vecdot(terms, piece.counts)
    return value


def _terms(ages: Ages, exact: int) -> Floats:
    terms, family = np.empty((6, *ages.age.shape)), ages.family
    for part, of in (
        (slice(exact), family.failure_terms),
        (slice(exact, None), family.survivor_terms),
    ):
        if (age := ages.age[:, part]).size:
            found = of(age, ages.form if family.scale_family else ages.form[:, part])
            for row, values in zip(terms[:, :, part], found, strict=True):
                row[...] = values
    return terms


def _intervals(ages: Ages, terms: Floats, piece: _Piece) -> tuple[Floats, Floats]:
    """Each is log(e^u - e^v) for the log survivals u and v at its ends, which replaces v.

    Returns every time's weight in the derivatives, and the rest of the Hessian. With
    odds = 1 / (e^(u - v) - 1), the weights are 1 + odds and -odds, and the rest is
    -odds (1 + odds) times the outer square of the gradient of u - v.
    """
    size = piece.bounded.shape[1]
    starts, ends = np.s_[..., -2 * size : -size], np.s_[..., -size:]
    count, bounded = piece.counts[ends], piece.bounded
    slope = ages.log_sf_gradient(Terms(*terms))
    start = np.where(bounded, terms[0][starts], 0)
    drop = np.where(count > 0, start - terms[0][ends], 1)
    odds = 1 / np.expm1(drop)
    terms[0][ends] = start + np.log(-np.expm1(-drop))
    weight = piece.counts + np.zeros(ages.age.shape)
    weight[starts], weight[ends] = bounded * count * (1 + odds), -count * odds
    # Far to the left the odds are too large to square, and the gradient is as small.
    apart = (bounded * slope[starts] - slope[ends]) * np.sqrt(odds) * np.sqrt(1 + odds)
    return weight, -squares(count, apart)
