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
from ..data.history import Times
from ..data.plan import Plan, require_plan
from ..data.sample import Sample
from ..data.stresses import Stress, by_name
from .binding import QuantityLike, bind, bind_all, place_of
from .counts import chance_of_empty_step, expected_failures
from .damage import Damage
from .quantities import mean_life
from .relations import RelationNames
from .sampling import Sampler
from .scheme import Experiment, Scheme
from .structure import DEFAULT_DAMAGE, Structure, named_structure


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Model(Shown):
    """Lifetimes under a plan of stresses, with every parameter known.

    Parameters
    ----------
    family
        "geometric", "lindley", "exponential", "weibull", "lognormal" or "loglogistic".
    plan
        The steps. The distribution goes on past `end_time` at the last stress.
    relation, interaction, damage
        As in `fit`. Under a relation, `intercept` and `slope` replace the parameters of the steps.
    **params
        `theta1`, `theta2`, ... or `scale1`, `scale2`, ..., and `shape` or `sigma`. With several
        stresses the slopes are `slope_temperature` and the like, and that of an interaction is
        `slope_temperature_humidity`.

    See Also
    --------
    fit : Estimates a model from data.
    simulation_study, optimal_plan : Take one as the truth, or as planning values.

    Examples
    --------
    >>> model = Model("geometric", Plan([5], end_time=10), theta1=10, theta2=5)
    >>> round(model.sf(6), 6)  # 0.9 ** 5 * 0.8
    0.472392
    """

    _structure: Structure
    _point: Floats
    #: Values as they were given, since a trip through logarithms would change their last digit.
    _given: dict[str, float] | None

    def __init__(
        self,
        family: str,
        plan: Plan,
        *,
        relation: RelationNames | None = None,
        interaction: Any = None,
        damage: Any = DEFAULT_DAMAGE,
        **params: float,
    ) -> None:
        structure = named_structure(family, [plan], relation, interaction, damage, params)
        values = structure.parameters.checked(params)
        point = structure.parameters.point(values)
        vars(self).update(_structure=structure, _point=point, _given=values)

    @classmethod
    def _of(
        cls, structure: Structure, point: Floats, given: dict[str, float] | None = None
    ) -> "Model":
        model = cls.__new__(cls)
        vars(model).update(_structure=structure, _point=point, _given=given)
        return model

    @property
    def family(self) -> str:
        """The name of the family."""
        return self._structure.family.name

    @property
    def plan(self) -> Plan:
        """The stresses that a unit goes through."""
        return self._structure.plans[0]

    @property
    def relation(self) -> Any:
        """Its name, a mapping of them for several stresses, or None."""
        return self._structure.options["relation"]

    @property
    def damage(self) -> str:
        """The name of the damage rule."""
        return self._structure.rule.name

    @property
    def params(self) -> Mapping[str, float]:
        """The parameters by name."""
        return MappingProxyType(self._params)

    @property
    def equivalent_ages(self) -> Floats:
        """For each step, the time at its stress alone that does the damage done before it."""
        if not self.plan._stepped:
            raise DataError(
                f"Equivalent ages need a constant stress in each step, not {self.plan._motion}. "
                "Use at(stress=...).ppf(cdf(time)) for the equivalent age at any stress."
            )
        damage, steps = self._damage, np.arange(self.plan.steps)[None]
        ages = damage.ages_at(Times(steps, np.zeros(steps.shape)))
        with np.errstate(all="ignore"):
            age = damage.family.age_at(ages.cumulative_hazard(), ages.form)
            return ((ages.age if damage.carried is None else age) * np.exp(ages.log_scale))[0]

    def cumulative_hazard(self, time: ArrayLike) -> Any:
        """The cumulative hazard, H(t) = -log S(t).

        Parameters
        ----------
        time
            A number or an array, counted from the start of the plan.

        Returns
        -------
        float or ndarray
            In the shape of `time`.

        See Also
        --------
        sf, hazard
        """
        return checks.elementwise(time, "time", self._cumulative_hazard)

    def sf(self, time: ArrayLike) -> Any:
        """The reliability, or survival function: the chance S(t) of outliving `time`.

        Like the other curves, it follows the plan's stresses. For one constant stress, use `at`.

        Parameters
        ----------
        time
            A number or an array, counted from the start of the plan.

        Returns
        -------
        float or ndarray
            In the shape of `time`.

        See Also
        --------
        cdf, hazard, ppf

        Examples
        --------
        >>> model = Model("exponential", Plan([5], end_time=10), theta1=10, theta2=5)
        >>> model.sf([5, 10]).round(3).tolist()  # exp(-5 / 10), exp(-5 / 10 - 5 / 5)
        [0.607, 0.223]
        """
        return checks.elementwise(time, "time", lambda t: np.exp(-self._cumulative_hazard(t)))

    def cdf(self, time: ArrayLike) -> Any:
        """The chance of failing at or before `time`, F(t) = 1 - S(t).

        Parameters
        ----------
        time
            A number or an array, counted from the start of the plan.

        Returns
        -------
        float or ndarray
            In the shape of `time`.

        See Also
        --------
        sf
        ppf : Its inverse.

        Examples
        --------
        >>> model = Model("exponential", Plan([5], end_time=10), theta1=10, theta2=5)
        >>> round(model.cdf(5), 3)
        0.393
        """
        return checks.elementwise(time, "time", self._cdf)

    def hazard(self, time: ArrayLike) -> Any:
        """The failure rate of units still working, h(t) = f(t) / S(t).

        For geometric lives it is the chance that a working unit fails in that cycle.

        Parameters
        ----------
        time
            A number or an array, counted from the start of the plan.

        Returns
        -------
        float or ndarray
            In the shape of `time`.

        See Also
        --------
        cumulative_hazard
        stepstress_nb.failure_rate : The same as a quantity, which a fit gives limits for.

        Examples
        --------
        >>> model = Model("exponential", Plan([5], end_time=10), theta1=10, theta2=5)
        >>> model.hazard([2, 7]).round(3).tolist()
        [0.1, 0.2]
        """
        return checks.elementwise(time, "time", self._hazard)

    def pdf(self, time: ArrayLike) -> Any:
        """The density of a continuous life, f(t) = h(t) S(t).

        Parameters
        ----------
        time
            A number or an array, counted from the start of the plan.

        Returns
        -------
        float or ndarray
            In the shape of `time`.

        See Also
        --------
        pmf : For geometric lives.
        """
        if self._structure.family.discrete:
            raise DataError("Geometric lives are whole cycles and have no density. Use pmf.")
        return checks.elementwise(time, "time", lambda t: self._mass(t, t))

    def pmf(self, time: ArrayLike) -> Any:
        """The chance that a geometric life ends at each cycle, S(t - 1) - S(t).

        Parameters
        ----------
        time
            A cycle or an array of them, counted from 1. Any other time has the chance 0.

        Returns
        -------
        float or ndarray
            In the shape of `time`.

        See Also
        --------
        pdf : For continuous lives.
        """
        if not self._structure.family.discrete:
            raise DataError(f"The {self.family} family is continuous and has no pmf. Use pdf.")
        return checks.elementwise(time, "time", lambda t: self._mass(t, t - 1))

    def ppf(self, fraction: ArrayLike) -> Any:
        """The quantile: the first time by which `fraction` of the units have failed.

        Parameters
        ----------
        fraction
            A number or an array, between 0 and 1. For the B10 life, 0.1.

        Returns
        -------
        float or ndarray
            In the shape of `fraction`.

        See Also
        --------
        cdf : Its inverse.

        Examples
        --------
        >>> model = Model("exponential", Plan([5], end_time=10), theta1=10, theta2=5)
        >>> round(model.ppf(0.5), 2)
        5.97
        """
        return checks.elementwise(fraction, "fraction", self._ppf)

    def value(self, quantity: QuantityLike) -> float:
        """The value of a parameter or a quantity under this model.

        Parameters
        ----------
        quantity
            A parameter's name, or a quantity such as ``life_quantile(0.1, stress=40)``.

        Returns
        -------
        float

        See Also
        --------
        at : The whole distribution at one stress.

        Examples
        --------
        >>> import stepstress_nb as ss
        >>> model = ss.Model("exponential", ss.Plan([5], end_time=10), theta1=10, theta2=5)
        >>> round(model.value(ss.reliability(5, step=2)), 3)  # exp(-5 / 5)
        0.368
        """
        if isinstance(quantity, str) and quantity in self._params:
            return self._params[quantity]
        return float(bind(self._structure, quantity).value(self._point[None])[0])

    def simulate(self, n: int, rng: Seed = None) -> Sample:
        """Simulate one test, with the plan's stresses, inspections and rule for stopping.

        Parameters
        ----------
        n
            The number of units.
        rng
            A seed or a numpy Generator. The same seed gives the same sample.

        Returns
        -------
        Sample
            It may have a step with no failure, or no failure at all.

        See Also
        --------
        expected_failures
        stepstress_nb.simulation_study : Simulates and fits many tests.

        Examples
        --------
        >>> model = Model("exponential", Plan([5], end_time=10), theta1=10, theta2=5)
        >>> sample = model.simulate(20, rng=0)
        >>> sample.n, sample == model.simulate(20, rng=0)
        (20, True)
        """
        sampler = Sampler(Experiment([self._scheme(n)]))
        return sampler.draw(self._damage, checks.generator(rng)).sample(self.plan)

    def expected_failures(self, n: int) -> Floats:
        """The mean number of failures in each step of a test of `n` units."""
        return expected_failures(self._scheme(n), self._damage)

    def chance_of_empty_step(self, n: int) -> float:
        """The chance that some step of a test of `n` units has no failure: 1 - P(A)."""
        return chance_of_empty_step(self._scheme(n), self._damage)

    def replace(self, plan: Plan | None = None, **params: float) -> "Model":
        """A copy with other parameters, or on another plan.

        Without a relation, the new plan's steps are matched to the old by their stresses.

        Parameters
        ----------
        plan
            The new plan, in the same units. Without a relation it may use only the old stresses.
        **params
            The parameters to change, by name.

        Returns
        -------
        Model

        See Also
        --------
        at : The distribution at one constant stress.

        Examples
        --------
        >>> model = Model("exponential", Plan([5], end_time=10), theta1=10, theta2=5)
        >>> dict(model.replace(theta2=2).params)
        {'theta1': 10.0, 'theta2': 2.0}
        >>> round(model.replace(Plan([2], end_time=10)).sf(7), 3)  # exp(-2 / 10 - 5 / 5)
        0.301
        """
        structure, values = self._structure, dict(self._params)
        plan = self.plan if plan is None else require_plan(plan)
        structure.mission(plan)  # refuses other units, and stresses that it cannot reach
        known = set(structure.parameters.fixed)
        if not structure.relation:
            old, conditions = structure.parameters.scale_names, structure.conditions_in(plan)
            scales = [values.pop(name) for name in old]
            names = [f"{structure.family.scale_name}{j + 1}" for j in range(plan.steps)]
            matched = dict(zip(names, conditions, strict=True))
            values |= {name: scales[j] for name, j in matched.items()}
            known = known - set(old) | {name for name, j in matched.items() if old[j] in known}
        values |= params
        structure = structure.replace([plan], ratio=None, fixed={n: values[n] for n in known})
        values = structure.parameters.checked(values)
        return Model._of(structure, structure.parameters.point(values), values)

    def at(self, *, step: int | None = None, stress: Stress | None = None) -> "Model":
        """The distribution of life at one constant stress.

        Parameters
        ----------
        step, stress
            As in `mean_life`. With neither, the plan's `use_stress`.

        Returns
        -------
        Model
            Of the same family, with one step, no end time and no relation.

        See Also
        --------
        value : One quantity at a stress.
        replace : The distribution under another plan.

        Examples
        --------
        >>> model = Model("exponential", Plan([5], end_time=10), theta1=10, theta2=5)
        >>> round(model.at(step=2).sf(5), 3)  # exp(-5 / 5)
        0.368
        """
        structure, asked = self._structure, mean_life(step=step, stress=stress)
        place = place_of(structure, asked.step, asked.stress)
        named = {name: [value] for name, value in by_name(place.stress).items()}
        plan = Plan(
            [],
            stresses=named.get("", named or None),
            stress_unit=structure.stress_unit,
            time_unit=structure.time_unit,
        )
        coefficients = structure.parameters.coefficients(self._point)
        point = np.append(place.design(coefficients), coefficients[structure.parameters.width :])
        return Model._of(Structure(self.family, [plan]), point)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[object, ...]:
        return self.family, self.plan, self.relation, self.damage, frozenset(self._params.items())

    @cached_property
    def _params(self) -> dict[str, float]:
        if self._given:
            return self._given
        values = self._structure.parameters.values(self._point).tolist()
        return dict(zip(self._structure.names, values, strict=True))

    @cached_property
    def _damage(self) -> Damage:
        return self._structure.own.accurate_damage(self._point[None])

    def _scheme(self, n: int) -> Scheme:
        return Scheme.planned(self.plan, n)

    def _cumulative_hazard(self, times: Floats) -> Floats:
        times = np.floor(times) if self._structure.family.discrete else times
        return self._damage.cumulative_hazard(np.maximum(times, 0))[0]

    def _cdf(self, times: Floats) -> Floats:
        return -np.expm1(-self._cumulative_hazard(times))

    def _hazard(self, times: Floats) -> Floats:
        ages = self._damage.ages(np.clip(times, 0, np.finfo(float).max))
        if self._structure.family.discrete:
            chance = -np.expm1(-ages.hazard()[0])
            return np.where((times >= 1) & (times == np.floor(times)), chance, 0.0)
        return np.where(times < 0, 0.0, ages.hazard()[0])

    def _mass(self, times: Floats, survived: Floats) -> Floats:
        sf = np.exp(-self._cumulative_hazard(survived))
        return np.where(sf == 0, 0.0, sf * self._hazard(times))

    def _ppf(self, fractions: Floats) -> Floats:
        if (bad := fractions[(fractions < 0) | (fractions > 1)]).size:
            raise DataError(f"A fraction must lie between 0 and 1, not {show(bad[0])}.")
        times = self._damage.time_at(-np.log1p(-fractions)[None])[0]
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
    terms = []
    if relation := structure.relation:
        terms.append(f"the {relation.name} relation{'s' * (' and ' in relation.name)}")
        terms += ["an interaction"] * bool(relation.pair)
    if structure.ratio:
        terms.append(f"a known ratio of {show(structure.ratio)}")
    if structure.rule.name != DEFAULT_DAMAGE:
        terms.append(f"{structure.rule.name} damage")
    words = f"{structure.family.name.capitalize()} {noun}"
    return f"{words} with {', and '.join(terms)}" if terms else words


def require_model(model: object) -> Model:
    if not isinstance(model, Model):
        raise DataError(
            f"A Model is needed here, not {type(model).__name__}. "
            "Make one with Model(family, plan, ...), or take a fit's .model."
        )
    return model
