"""What a plan can be expected to give: failures, information and precision."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..data import checks
from ..data.checks import Floats
from ..data.display import Parts, as_html, as_text, format_number
from ..data.plan import Plan
from ..inference.fit_result import Fit
from ..inference.results import Table, describe_limits, table_parts
from ..models.binding import Quantities, bind_all
from ..models.counts import empty_step_chances, has_chance_of_empty_step
from ..models.model import Model
from ..models.scheme import Scheme
from .criteria import Criterion, expectations, gradients, spans_of, variances
from .guesses import Known, as_guess, checked_units
from .no_estimate import exact_chance
from .plausibility import doubts

# Below this many failures in a step, or above this chance of none, a warning is due.
_FEW, _OFTEN = 5, 0.01


@dataclass(frozen=True, repr=False, eq=False)
class Assessment:
    """What to expect of a test if the planning values are right, as `assess_plan` returns it.

    Attributes
    ----------
    model
        The guess, on this plan, with any known values.
    n, level
        The number of units in all, and the confidence level of `precision`.

    See Also
    --------
    assess_plan, share_units, units_needed : These return one.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> guess = ss.Model("exponential", ss.Plan([50], 100), theta1=100, theta2=40)
    >>> round(ss.assess_plan(guess, "theta1", n=100).variance, 4)  # 1 / 39.3 failures
    0.0254
    """

    model: Model
    n: int
    level: float
    _goal: Quantities
    _units: tuple[int, ...] = field(default=(), kw_only=True)

    @property
    def plan(self) -> Plan:
        """The plan of the test, or the first of its `plans`."""
        return self.model.plan

    @property
    def plans(self) -> tuple[Plan, ...]:
        """Every profile."""
        return self.model._structure.plans

    @property
    def units(self) -> tuple[int, ...]:
        """The number of units on each of the `plans`."""
        return self._units or (self.n,)

    @property
    def expected_failures(self) -> Floats:
        """The mean number of failures in each step, for one profile after another."""
        return np.concatenate([failures for _, failures in self._expectations])

    @cached_property
    def chance_of_empty_step(self) -> float:
        """The exact chance that some step has no failure. See also `chance_of_no_estimate`."""
        chance = 0.0
        for group, n in enumerate(self.units):
            if n:
                chance += (1 - chance) * empty_step_chances(spans_of(self.model, group, n))[0]
        return float(chance)

    @property
    def information(self) -> pd.DataFrame:
        """The expected Fisher information of all `n` units, in the model's named parameters.

        Under a known ratio there is one life to estimate, and it is taken to be the first.
        Known values are left out.
        """
        model = self._criterion.model
        structure, point = model._structure, model._point[None]
        names = structure.parameters.free
        targets = bind_all(structure, names)
        stretch = np.array([target.stretch(target.linked(point)) for target in targets])
        back, labels = np.linalg.inv(gradients(model, targets)) / stretch.T, pd.Index(names)
        return pd.DataFrame(back.T @ self._information[0] @ back, labels, labels)

    @property
    def variance(self) -> float:
        """The criterion with `n` units: for one quantity, the variance of its log."""
        return float(self._criterion.of(self._information)[0])

    @property
    def precision(self) -> pd.DataFrame:
        """For each quantity: its value, its standard error, and the interval to expect.

        The interval is that of "wald-log" if the estimate hits the guess: the value divided and
        multiplied by `factor`. For a probability the factor applies to the odds. The slope and
        the intercept have none.
        """
        targets = self._criterion.targets
        columns = ["value", "standard_error", "low", "high", "factor"]
        table = pd.DataFrame(self._figures, [target.label for target in targets], columns)
        table["unit"] = [target.unit for target in targets]
        title = f"Large-sample precision, with {describe_limits(self.level, 'both')}"
        return Table.of(table, title)

    @property
    def notes(self) -> tuple[str, ...]:
        """What to keep in mind about this plan."""
        structure, notes = self.model._structure, doubts(self.model)
        if np.isinf(self._errors).any():
            notes.append(
                "This plan cannot estimate all that is asked of it. It needs failures in more "
                "steps, or more inspections."
            )
        elif self._few_failures:
            notes.append(
                "With so few failures the large-sample precision may mislead. check_plan "
                "simulates the test at its real size."
            )
        notes += self._doubts_of_acceleration()
        if fixed := structure.parameters.fixed:
            known = ", ".join(f"{name} = {format_number(value)}" for name, value in fixed.items())
            notes.append(f"Taken as known: {known}. The precision allows for no error in that.")
        each_counts = structure.free and len(self.plans) == 1
        if each_counts and self._empty_step_known and self.chance_of_empty_step > _OFTEN:
            notes.append(
                "To make an empty step rarer, test more units, or give optimal_plan a floor "
                "with min_failures."
            )
        if not structure.family.scale_family:
            notes.append(
                f"{structure.family.name.capitalize()} is not a scale family, so the guess holds "
                "only in its own time unit."
            )
        return tuple(notes)

    @cached_property
    def _criterion(self) -> Criterion:
        return Criterion(self.model, self._goal)

    @property
    def _scheme(self) -> Scheme:
        return self.model._scheme(self.n)

    @cached_property
    def _expectations(self) -> list[tuple[Floats, Floats]]:
        return [expectations(self.model, group, n) for group, n in enumerate(self.units)]

    @cached_property
    def _information(self) -> Floats:
        """In the terms of the criterion's model."""
        return np.sum([each for each, _ in self._expectations], axis=0)[None]

    @cached_property
    def _errors(self) -> Floats:
        """Each quantity's standard error on its own scale."""
        slopes = gradients(self._criterion.model, self._criterion.targets)
        return np.sqrt(variances(self._information, slopes)[0])

    def _doubts_of_acceleration(self) -> list[str]:
        """With an interaction, a slope is taken in the middle of the other stress's range."""
        model = self._criterion.model
        structure, free = model._structure, model._structure.parameters.free
        slopes = structure.names[1 : len(structure.stress_names) + 1] if structure.relation else []
        at = [free.index(slope) for slope in slopes if slope in free]
        spreads = variances(self._information, np.eye(len(free))[at])[0]
        weak = model._point[at] ** 2 < normal_quantile(0.95) ** 2 * spreads
        return [
            "This test is unlikely to establish the acceleration: the 95% interval to expect for "
            f"{free[j]} holds 0. Test more units, add a second profile (see share_units), or take "
            f"it as known, with fixed={free[j]!r}."
            for j in np.compress(weak, at).tolist()
        ]

    @property
    def _figures(self) -> list[tuple[float, ...]]:
        """The rows of `precision`."""
        point = self._criterion.model._point[None]
        rows: list[tuple[float, ...]] = []
        for target, error in zip(self._criterion.targets, self._errors, strict=True):
            link, reach = target.linked(point), normal_quantile(self.level) * error
            low, high = target.finish(target.unlink(link + np.array([-reach, reach])))
            with np.errstate(over="ignore", invalid="ignore"):
                factor = np.nan if target.scale == "plain" else np.exp(reach)
                spread = error * target.stretch(link)[0]
            rows.append((target.value(point)[0], spread, low, high, factor))
        return rows

    @property
    def _few_failures(self) -> bool:
        """Whether the test as a whole has few, or one of the steps that the estimates need."""
        failures, needed = np.sort(self.expected_failures), self.model._structure.parameters.scales
        stepped = all(plan._stepped for plan in self.plans)
        in_a_step = stepped and 0 < needed <= failures.size and failures[-needed] < _FEW
        return bool(in_a_step or failures.sum() < 4 * _FEW)

    @property
    def _empty_step_known(self) -> bool:
        return len(self.plans) == 1 and has_chance_of_empty_step(self._scheme)

    @property
    def _risk(self) -> str:
        """The chance of an empty step, and what it means for the estimates."""
        if not self._empty_step_known:
            return "For the chance of no estimate, see chance_of_no_estimate."
        empty = f"Chance of an empty step: {percent(self.chance_of_empty_step)}."
        exact = exact_chance(self.model, self.n, self.chance_of_empty_step)
        if exact is not None:
            return f"{empty} Chance of no estimate: {percent(exact)}."
        return f"{empty} That is not the chance of no estimate: see chance_of_no_estimate."

    def _title(self) -> str:
        return f"A test of {self.n:,} units"

    def _sections(self) -> list[Parts]:
        sections: list[Parts] = []
        for number, (plan, n) in enumerate(zip(self.plans, self.units, strict=True)):
            _, steps, remarks = plan._parts()
            assert steps is not None
            steps["expected failures"] = [f"{mean:.2f}" for mean in self._expectations[number][1]]
            if len(self.plans) == 1:
                sections.append((self._title(), steps, [*remarks, self._risk]))
            else:
                title = f"Profile {number + 1}: {n:,} of the {self.n:,} units"
                sections.append((title, steps if n else None, remarks if n else []))
        title, precision, _ = table_parts(self.precision)
        return [*sections, (title, precision, self.notes)]

    def __repr__(self) -> str:
        return "\n\n".join(as_text(*section) for section in self._sections())

    def _repr_html_(self) -> str:
        return "".join(as_html(*section) for section in self._sections())

    def __getstate__(self) -> dict[str, object]:
        """A bound quantity cannot be pickled, and is quickly bound again."""
        return {name: value for name, value in vars(self).items() if name != "_criterion"}


def sections_of(assessment: Assessment) -> list[Parts]:
    """The tables with which it prints."""
    return assessment._sections()


def assess_plan(
    guess: Model | Fit,
    criterion: Quantities = "D",
    *,
    n: int | Sequence[int],
    level: float = 0.95,
    fixed: Known = None,
    profiles: Iterable[Plan] | None = None,
) -> Assessment:
    """The failures, the information and the precision to expect of a test.

    Parameters
    ----------
    guess
        The planning values: a model on the plan to assess, which may have ramps, a period or
        several stresses, or a fit, whose estimates are then the guess. Of a fit of several groups
        it takes the first plan alone, so give `profiles` for them all.
    criterion
        A quantity or several. With "D" or "A" the precision is that of the parameters.
    n
        The number of units. With `profiles`, a number for each, or one to share out evenly.
    level
        The confidence level of the intervals in the table of precision.
    fixed
        What the analysis will take as known, so that the test need not estimate it: names, such
        as ``"slope"``, or values, as in `fit`. A value replaces the guess's own, and the life in
        the middle of the tested stresses stays as guessed. By default, whatever was known in the
        fit or the assessment that the guess came from.
    profiles
        Plans to run side by side and fit jointly, in place of the guess's own. They take any
        units and use stress that they lack from that plan.

    Returns
    -------
    Assessment
        With `expected_failures`, `precision`, `information` and `notes`.

    See Also
    --------
    planning_values : Makes a guess from a life, a slope and a shape.
    optimal_plan, share_units, units_needed : Improve on the plan, or size it.
    check_plan : Simulates it, since this precision is that of large samples.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> guess = ss.Model("lindley", ss.Plan([1.2], end_time=1.4), theta1=0.5, theta2=0.9)
    >>> round(ss.assess_plan(guess, n=25).chance_of_empty_step, 2)
    0.13
    """
    model = as_guess(guess, fixed, profiles)
    level, units = checks.probability(level, "level"), checked_units(model, n)
    return Assessment(model, sum(units), level, Criterion(model, criterion).goal, _units=units)


def normal_quantile(level: float) -> float:
    return float(-ndtri((1 - level) / 2))


def percent(chance: float) -> str:
    """Three digits, which never round a small risk to 0 or a large one to 100."""
    if 0 < chance < 1e-4:
        return "under 0.01%"
    return "over 99.9%" if 0.999 < chance < 1 else f"{100 * chance:.3g}%"
