"""Independent priors on as many quantities as a model has free parameters.

Each prior is a density of its quantity's *core* (see `Target`). The cores of the life scale are
linear in a point's coordinates, apart from a term in the shape, so the cores are coordinates too,
and the Jacobian between the two is constant.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...data.checks import Floats
from ...data.errors import DataError
from ...models.binding import QuantityLike, bind
from ...models.quantities import Quantity
from ...models.structure import Structure
from ...models.target import Target
from .distributions import Between, Distribution, distribution_of, link_of, log_stretch

#: Of the form: a Weibull or loglogistic shape, or one over a lognormal sigma.
DEFAULT_FORM = 0.2, 20.0
_ENDS = np.array([-np.inf, np.inf])


class Tail(NamedTuple):
    """A density of y that falls as exp(-rate |y|), or if the rate is 0 as |y|^-power."""

    rate: float
    power: float = np.inf


@dataclass(frozen=True, eq=False)
class Prior:
    """With no `distribution` it is flat in the link: the log of a life, or a slope itself."""

    quantity: QuantityLike
    target: Target
    distribution: Distribution | None = None
    default: bool = True

    @property
    def words(self) -> str:
        if self.distribution:
            words = self.distribution.words(self.target.unit)
        elif self.quantity == "intercept":
            words = "flat, so that the life scale is flat on the log scale"
        else:
            words = "flat" if self.target.scale == "plain" else "flat on the log scale"
        return words + " (default)" * self.default

    @np.errstate(all="ignore")
    def log_density(self, core: Floats) -> Floats:
        target = self.target
        link, found = target.link(core), np.zeros(core.shape)
        if not self._slope:
            found = np.log(np.abs(target.link(core + 1e-4) - target.link(core - 1e-4)) / 2e-4)
        if self.distribution:
            found += self.distribution.logpdf(target.unlink(link)) + log_stretch(target, link)
        return np.where(found < np.inf, found, -np.inf)

    def core_at(self, chance: Floats) -> Floats:
        """The quantiles of the core."""
        assert self.distribution
        return self._core_of(self.distribution.ppf(chance if self.target.rises else 1 - chance))

    @cached_property
    def support(self) -> Floats:
        if not self.distribution:
            return _ENDS
        ends = np.array(self.distribution.support)
        cores = np.where(ends == self.target.bounds, np.nan, self._core_of(ends))
        cores = cores if self.target.rises else cores[::-1]
        return np.where(np.isfinite(cores), cores, _ENDS)

    @cached_property
    def bulk(self) -> tuple[float, float]:
        """The core's median, and a spread that is the standard deviation if it is normal."""
        if not self.distribution:
            return 0.0, np.inf
        low, middle, high = self.core_at(np.array([0.25, 0.5, 0.75])).clip(-300, 300)
        return middle, (high - low) / 1.349 or 300.0

    @cached_property
    def tails(self) -> tuple[Tail, Tail]:
        """Of the core, below and above, from the density as far out as floats reach."""
        middle, spread = self.bulk
        found = []
        for sign, end in zip((-1, 1), self.support, strict=True):
            away = 2.0 ** np.arange(np.floor(np.log2(min(spread, 1))), 40)
            away = away[(away < 300) | (self.target.scale == "plain")]
            heights = self.log_density(middle + sign * away)
            away, heights = (each[np.isfinite(heights)][-3:] for each in (away, heights))
            found.append(
                Tail(np.inf) if np.isfinite(end) or away.size < 3 else _tail(away, heights)
            )
        return found[0], found[1]

    @cached_property
    def _slope(self) -> float | None:
        """Of the link by the core, if that is constant."""
        with np.errstate(all="ignore"):
            slopes = np.diff(self.target.link(np.array([-3.0, 0.0, 3.0, 6.0]))) / 3
        return float(slopes[1]) if np.allclose(slopes, slopes[1], 1e-10, 0) else None

    def _core_of(self, values: Floats) -> Floats:
        if self._slope:
            return (link_of(self.target, values) - self.target.link(np.zeros(1))) / self._slope
        return core_of(self.target, values)


class JointPrior:
    """`each` has the priors of the life scale, and then that of the shape if it is free."""

    def __init__(self, structure: Structure, given: Mapping[Any, Any]) -> None:
        self.structure, parameters = structure, structure.parameters
        self.scales, shape = parameters.scales, structure.family.shape_name
        chosen = [_prior(structure, quantity, each) for quantity, each in given.items()]
        lives, rows, spanned = [], [], np.zeros((0, self.scales))
        # The intercept comes last, since a prior on a life takes its place.
        flat = [Prior(name, bind(structure, name)) for name in parameters.free[: self.scales][::-1]]
        for prior in [each for each in chosen if each.quantity != shape] + flat:
            row = _row(structure, prior.target)
            new = row - spanned @ row @ spanned
            if (length := np.linalg.norm(new)) > 1e-9:
                lives.append(prior)
                rows.append(row)
                spanned = np.vstack([spanned, new / length])
            elif prior.distribution:
                raise DataError(
                    f"The prior of {prior.target.label} is one too many: that quantity follows "
                    "from the other priors' quantities and the fixed values. Leave one out."
                )
        places = {name: place for place, name in enumerate(parameters.free)}
        order = np.argsort([places.get(each.quantity, -1) for each in lives], kind="stable")  # type: ignore[arg-type]
        self.each = [lives[place] for place in order]
        #: The cores are this times the point, plus a term in the shape.
        self.matrix = np.reshape(rows, (self.scales, self.scales))[order]
        self.inverse = np.linalg.inv(self.matrix)
        if shape in parameters.free:
            default = Between(*sorted(end**structure.family.shape_power for end in DEFAULT_FORM))
            named = [each for each in chosen if each.quantity == shape]
            self.each += named or [replace(_prior(structure, shape, default), default=True)]
        self._check_means()

    @property
    def shape(self) -> Prior | None:
        return self.each[-1] if len(self.each) > self.scales else None

    @cached_property
    def forms(self) -> tuple[float, float]:
        """The least and the greatest form that the prior allows."""
        structure = self.structure
        if self.shape:
            ends = np.sort(np.exp(structure.family.shape_power * self.shape.support))
        else:
            ends = structure.forms(np.zeros(structure.size), np.zeros(1)).repeat(2)
        return ends[0], ends[1]

    @np.errstate(all="ignore")
    def cores(self, points: Floats) -> Floats:
        return np.stack([prior.target.core(points) for prior in self.each], axis=-1)

    def points(self, cores: Floats) -> Floats:
        """The inverse of `cores`."""
        points = cores.copy()
        points[:, : self.scales] = 0
        with np.errstate(all="ignore"):
            points[:, : self.scales] = (cores - self.cores(points))[
                :, : self.scales
            ] @ self.inverse.T
        return points

    def log_density(self, cores: Floats) -> Floats:
        return np.sum([p.log_density(c) for p, c in zip(self.each, cores.T, strict=True)], axis=0)

    def cores_at(self, chances: Floats) -> Floats:
        """Each prior's quantile, or 0 for a flat one."""
        pairs = zip(self.each, chances.T, strict=True)
        return np.stack([p.core_at(c) if p.distribution else 0 * c for p, c in pairs], axis=-1)

    def _check_means(self) -> None:
        for prior in self.each:
            if isinstance(prior.quantity, Quantity) and prior.quantity.kind == "mean_life":
                with np.errstate(all="ignore"):
                    least = np.array([max(self.forms[0] * (1 + 1e-9), 1e-3)])
                    endless = np.isinf(self.structure.family.log_mean(0 * least, least))
                if endless[0]:
                    raise DataError(
                        f"A {self.structure.family.name} mean life is infinite at some of the "
                        "shapes allowed here, so it takes no prior. Put the prior on "
                        "life_quantile(0.5), the median life."
                    )


def core_of(target: Target, values: Floats) -> Floats:
    """Invert `target.from_core` by bisection."""
    middle, rises = np.zeros(values.size), target.rises
    for move in 128 / 2.0 ** np.arange(55):
        middle += np.where((target.from_core(middle) < values) == rises, move, -move)
    return middle


def _prior(structure: Structure, quantity: QuantityLike, given: Any) -> Prior:
    target = bind(structure, quantity)
    if quantity in structure.parameters.fixed or not target.uses.size:
        raise DataError(f"{target.label} is fixed, so it takes no prior. Leave one of the two out.")
    if isinstance(quantity, Quantity):
        timed = quantity.kind in ("reliability", "failure_rate")
        if (
            quantity.plan
            or (timed and structure.family.shape_name)
            or target.least == target.bounds[1]
        ):
            raise DataError(
                f"The {target.label} takes no prior. Put one on a parameter, or on life_quantile, "
                "mean_life or acceleration_factor at a constant stress."
            )
    return Prior(quantity, target, distribution_of(given, target), default=False)


def _row(structure: Structure, target: Target) -> Floats:
    """The gradient of the core by the coordinates of the life scale."""
    corners = np.eye(structure.size + 1, structure.size, -1)[: structure.parameters.scales + 1]
    # At a form of e, every family's mean is finite.
    corners[:, structure.parameters.scales :] = structure.family.shape_power
    with np.errstate(all="ignore"):
        cores = target.core(corners)
    if not np.isfinite(cores).all():
        raise DataError(f"At the fixed shape the {target.label} is infinite, and takes no prior.")
    return cores[1:] - cores[0]


def _tail(away: Floats, heights: Floats) -> Tail:
    """From the log density at three distances."""
    near, far = -np.diff(heights) / np.diff(away)
    if far > 1.2 * near > 1e-9:
        return Tail(np.inf)
    if far > max(0.95 * near, 1e-9 / away[-1]):
        return Tail(far)
    near, far = -np.diff(heights) / np.diff(np.log(away))
    return Tail(0.0, np.inf if far > 1.01 * near + 1e-6 else max(round(far, 6), 0.0))
