"""A lifetime distribution under a plan, with every parameter known."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..data import checks
from ..data.checks import Floats, Seed, show
from ..data.display import Parts, Shown
from ..data.errors import DataError
from ..data.plan import Plan, require_plan
from ..data.sample import Sample
from ..data.sizes import MAX_UNITS
from .binding import Asked, bind, bind_all, place_of
from .counts import chance_of_empty_step, expected_failures
from .damage import Exposure
from .quantities import mean_life
from .sampling import draw
from .scheme import Scheme
from .structure import Structure


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Model(Shown):
    """Lifetimes under a step-stress plan, joined at each change by cumulative exposure.

    Parameters
    ----------
    family
        "geometric", "lindley", "exponential", "weibull", "lognormal" or "loglogistic".
    plan
        The steps. The distribution goes on past `end_time` at the last stress.
    relation
        "arrhenius", "eyring", "power" or "log-linear". Then `intercept` and `slope` replace the
        parameters of the steps.
    **params
        `theta1`, `theta2`, ... or `scale1`, `scale2`, ..., and `shape` or `sigma`.

    Examples
    --------
    >>> model = Model("geometric", Plan([5], end_time=10), theta1=10, theta2=5)
    >>> round(model.sf(6), 6)  # 0.9 ** 5 * 0.8
    0.472392
    """

    _structure: Structure
    _point: Floats
    #: The values as given, since a trip through logarithms would change their last digit.
    _given: dict[str, float] | None

    def __init__(
        self, family: str, plan: Plan, *, relation: str | None = None, **params: float
    ) -> None:
        structure = Structure(family, [plan], relation)
        values = checked_params(structure, params)
        vars(self).update(_structure=structure, _point=structure.point(values), _given=values)

    @classmethod
    def _of(
        cls, structure: Structure, point: Floats, given: dict[str, float] | None = None
    ) -> "Model":
        model = cls.__new__(cls)
        vars(model).update(_structure=structure, _point=point, _given=given)
        return model

    @property
    def family(self) -> str:
        return self._structure.family.name

    @property
    def plan(self) -> Plan:
        return self._structure.plans[0]

    @property
    def relation(self) -> str | None:
        return self._structure.relation.name if self._structure.relation else None

    @property
    def params(self) -> Mapping[str, float]:
        """The parameters by name."""
        return MappingProxyType(self._params)

    @property
    def equivalent_ages(self) -> Floats:
        """For each step, the time at its stress alone that does the damage done before it."""
        return (self._exposure.entry / self._exposure.rate)[0]

    def cumulative_hazard(self, time: ArrayLike) -> Any:
        """Minus the log of `sf`."""
        return checks.elementwise(time, "time", self._cumulative_hazard)

    def sf(self, time: ArrayLike) -> Any:
        """The chance of outliving `time`."""
        return checks.elementwise(time, "time", lambda t: np.exp(-self._cumulative_hazard(t)))

    def cdf(self, time: ArrayLike) -> Any:
        """The chance of failing at or before `time`."""
        return checks.elementwise(time, "time", self._cdf)

    def hazard(self, time: ArrayLike) -> Any:
        """The failure rate of units still working; for geometric lives, the chance per cycle."""
        return checks.elementwise(time, "time", self._hazard)

    def pdf(self, time: ArrayLike) -> Any:
        """The density of a continuous life."""
        if self._structure.family.discrete:
            raise DataError("Geometric lives are whole cycles and have no density. Use pmf.")
        return checks.elementwise(time, "time", lambda t: self._mass(t, t))

    def pmf(self, time: ArrayLike) -> Any:
        """The chance of failing at each cycle."""
        if not self._structure.family.discrete:
            raise DataError(f"The {self.family} family is continuous and has no pmf. Use pdf.")
        return checks.elementwise(time, "time", lambda t: self._mass(t, t - 1))

    def ppf(self, fraction: ArrayLike) -> Any:
        """The first time by which `fraction` of the units have failed."""
        return checks.elementwise(fraction, "fraction", self._ppf)

    def value(self, quantity: Asked) -> float:
        """A parameter, or a quantity such as ``mean_life(step=1)``."""
        if isinstance(quantity, str) and quantity in self._params:
            return self._params[quantity]
        return float(bind(self._structure, quantity).value(self._point[None])[0])

    def simulate(self, n: int, rng: Seed = None) -> Sample:
        """Run the plan once, on `n` units."""
        return draw(self._scheme(n), self._exposure, checks.generator(rng)).sample(0)

    def expected_failures(self, n: int) -> Floats:
        """The mean number of failures in each step of a test of `n` units."""
        return expected_failures(self._scheme(n), self._exposure)

    def chance_of_empty_step(self, n: int) -> float:
        """The chance that some step of a test of `n` units has no failure: 1 - P(A)."""
        return chance_of_empty_step(self._scheme(n), self._exposure)

    def replace(self, plan: Plan | None = None, **params: float) -> "Model":
        """A copy with other parameters, or on another plan.

        Without a relation, the new plan's steps are matched to the old by their stresses.
        """
        structure, values = self._structure, dict(self._params)
        plan = self.plan if plan is None else require_plan(plan)
        structure.for_plan(plan)  # refuses other units, and stresses that it cannot reach
        same_steps = (plan.stresses, plan.steps) == (structure.stresses, structure.levels)
        if not (structure.relation or same_steps):
            scales = [values.pop(name) for name in structure.scale_names]
            levels = [structure.level_of(stress) for stress in plan.stresses or ()]
            names = Structure(self.family, [plan]).scale_names
            values |= {name: scales[level] for name, level in zip(names, levels, strict=True)}
        return Model(self.family, plan, relation=self.relation, **(values | params))

    def at(self, *, step: int | None = None, stress: float | None = None) -> "Model":
        """The distribution at one constant stress, chosen as in `mean_life`."""
        structure, asked = self._structure, mean_life(step=step, stress=stress)
        place = place_of(structure, asked.step, asked.stress)
        plan = Plan(
            [],
            stresses=place.stresses or None,
            stress_unit=structure.stress_unit,
            time_unit=structure.time_unit,
        )
        log_scale = structure.log_scales(self._point, place.design)
        point = np.append(log_scale, self._point[structure.scales :])
        return Model._of(Structure(self.family, [plan]), point)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[object, ...]:
        return self.family, self.plan, self.relation, tuple(self._params.items())

    @cached_property
    def _params(self) -> dict[str, float]:
        if self._given:
            return self._given
        values = self._structure.values(self._point).tolist()
        return dict(zip(self._structure.names, values, strict=True))

    @cached_property
    def _exposure(self) -> Exposure:
        with np.errstate(all="ignore"):
            return Exposure.of_group(self._structure, self._point[None])

    def _scheme(self, n: int) -> Scheme:
        n, last = checks.whole(n, "n", most=MAX_UNITS), self.plan.stop_at_failure
        if last and last > n:
            raise DataError(f"The plan stops at failure {last}, but n is {n}. Test more units.")
        return Scheme(self.plan, n)

    def _cumulative_hazard(self, times: Floats) -> Floats:
        times = np.floor(times) if self._structure.family.discrete else times
        return self._exposure.cumulative_hazard(np.maximum(times, 0))[0]

    def _cdf(self, times: Floats) -> Floats:
        return -np.expm1(-self._cumulative_hazard(times))

    def _hazard(self, times: Floats) -> Floats:
        exposure, family = self._exposure, self._structure.family
        rate = exposure.rate[0, self.plan._step_of(times)]
        if family.discrete:
            return np.where((times >= 1) & (times == np.floor(times)), -np.expm1(-rate), 0.0)
        hazard = family.hazard(*exposure.ages(np.clip(times, 0, None)))[0]
        return np.where(times < 0, 0.0, rate * hazard)

    def _mass(self, times: Floats, survived: Floats) -> Floats:
        sf = np.exp(-self._cumulative_hazard(survived))
        return np.where(sf == 0, 0.0, sf * self._hazard(times))

    def _ppf(self, fractions: Floats) -> Floats:
        if (bad := fractions[(fractions < 0) | (fractions > 1)]).size:
            raise DataError(f"A fraction must lie between 0 and 1, not {show(bad[0])}.")
        times = self._exposure.time_at(-np.log1p(-fractions)[None])[0]
        if not self._structure.family.discrete:
            return times
        # Rounding can put a fraction that is exactly cdf(t) one cycle off.
        times = np.ceil(times)
        times -= self._cdf(times - 1) >= fractions
        return np.maximum(times + (self._cdf(times) < fractions), 1)

    def _parts(self) -> Parts:
        targets = bind_all(self._structure, None)
        table = pd.DataFrame(
            [(self._params[t.label], t.unit, t.meaning) for t in targets],
            index=[t.label for t in targets],
            columns=["value", "unit", "meaning"],
        )
        return describe(self._structure, "model"), table, []


def describe(structure: Structure, noun: str) -> str:
    words = f"{structure.family.name.capitalize()} {noun}"
    if structure.relation:
        return f"{words} with the {structure.relation.name} relation"
    return f"{words} with a known ratio of {show(structure.ratio)}" if structure.ratio else words


def require_model(model: object) -> Model:
    if not isinstance(model, Model):
        raise DataError(
            f"A Model is needed here, not {type(model).__name__}. "
            "Make one with Model(family, plan, ...), or take a fit's .model."
        )
    return model


def checked_params(structure: Structure, params: Mapping[str, Any]) -> dict[str, float]:
    family = structure.family
    if set(params) != set(structure.names):
        raise DataError(
            f"This {family.name} model takes {', '.join(structure.names)}, "
            f"but was given {', '.join(params) or 'nothing'}."
        )
    values = {}
    for name in structure.names:
        signed = name in ("intercept", "slope")
        values[name] = value = checks.number(params[name], name, positive=not signed)
        if not signed and value < family.least_scale:
            raise DataError(
                f"{name} is a mean number of cycles, so it is at least 1, not {show(value)}. "
                "For a chance p per cycle, give 1 / p."
            )
    return values
