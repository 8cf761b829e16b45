"""What a plan can be expected to give: failures, information and precision."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..data import checks
from ..data.checks import Floats
from ..data.display import Parts, as_html, as_text
from ..data.plan import Plan
from ..inference.fit_result import Fit
from ..inference.likelihood.information import expected_information
from ..inference.results import Table, describe_limits, table_parts
from ..models.binding import Quantities, bind_all
from ..models.counts import has_chance_of_empty_step
from ..models.model import Model
from ..models.scheme import Scheme
from .criteria import Criterion, gradients, variances
from .guesses import as_guess
from .no_estimate import exact_chance

# Below this many failures in a step, or above this chance of none, a warning is due.
_FEW, _OFTEN = 5, 0.01


@dataclass(frozen=True, repr=False, eq=False)
class Assessment:
    """What to expect of a test if the guess is right, as `assess_plan` returns it.

    Attributes
    ----------
    model
        The guess, on this plan.
    n, level
        The number of units, and the confidence level of `precision`.
    """

    model: Model
    n: int
    level: float
    _goal: Quantities

    @property
    def plan(self) -> Plan:
        return self.model.plan

    @property
    def expected_failures(self) -> Floats:
        """The mean number of failures in each step."""
        return self._failures.copy()

    @cached_property
    def chance_of_empty_step(self) -> float:
        """The exact chance that some step has no failure. See also `chance_of_no_estimate`."""
        return self.model.chance_of_empty_step(self.n)

    @property
    def information(self) -> pd.DataFrame:
        """The expected Fisher information of all `n` units, in the model's named parameters.

        Under a known ratio there is one life to estimate, and it is taken to be the first.
        Known values are left out.
        """
        structure, point = self.model._structure, self.model._point[None]
        names = structure.parameters.free
        targets = bind_all(structure, names)
        stretch = np.array([target.stretch(target.linked(point)) for target in targets])
        back, labels = np.linalg.inv(gradients(self.model, targets)) / stretch.T, pd.Index(names)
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
        structure, notes = self.model._structure, []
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
        if structure.free and self._empty_step_known and self.chance_of_empty_step > _OFTEN:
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
    def _information(self) -> Floats:
        return expected_information(self.model._structure, [self._scheme], self.model._point[None])

    @cached_property
    def _errors(self) -> Floats:
        """Each quantity's standard error on its own scale."""
        slopes = gradients(self.model, self._criterion.targets)
        return np.sqrt(variances(self._information, slopes)[0])

    @property
    def _figures(self) -> list[tuple[float, ...]]:
        """The rows of `precision`."""
        point = self.model._point[None]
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
        failures, needed = np.sort(self._failures), self.model._structure.parameters.scales
        in_a_step = self.plan._stepped and 0 < needed <= failures.size and failures[-needed] < _FEW
        return bool(in_a_step or failures.sum() < 4 * _FEW)

    @property
    def _empty_step_known(self) -> bool:
        return has_chance_of_empty_step(self._scheme)

    @cached_property
    def _failures(self) -> Floats:
        return self.model.expected_failures(self.n)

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
        _, steps, remarks = self.plan._parts()
        assert steps is not None
        steps["expected failures"] = [f"{count:.2f}" for count in self.expected_failures]
        title, precision, _ = table_parts(self.precision)
        return [(self._title(), steps, [*remarks, self._risk]), (title, precision, self.notes)]

    def __repr__(self) -> str:
        return "\n\n".join(as_text(*section) for section in self._sections())

    def _repr_html_(self) -> str:
        return "".join(as_html(*section) for section in self._sections())

    def __getstate__(self) -> dict[str, object]:
        """A bound quantity cannot be pickled, and is quickly bound again."""
        return {name: value for name, value in vars(self).items() if name != "_criterion"}


def assess_plan(
    guess: Model | Fit, criterion: Quantities = "D", *, n: int, level: float = 0.95
) -> Assessment:
    """The failures, the information and the precision to expect of the guess's own plan.

    Parameters
    ----------
    guess
        A model on the plan to assess, or a fit whose estimates are the guess.
    criterion
        A quantity or several. With "D" or "A" the precision is that of the parameters.
    n
        The number of units.
    level
        The confidence level of the intervals in the table of precision.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> guess = ss.Model("lindley", ss.Plan([1.2], end_time=1.4), theta1=0.5, theta2=0.9)
    >>> round(ss.assess_plan(guess, n=25).chance_of_empty_step, 2)
    0.13
    """
    model = as_guess(guess)
    level = checks.probability(level, "level")
    return Assessment(model, model._scheme(n).n, level, Criterion(model, criterion).goal)


def normal_quantile(level: float) -> float:
    return float(-ndtri((1 - level) / 2))


def percent(chance: float) -> str:
    """Three digits, which never round a small risk to 0 or a large one to 100."""
    if 0 < chance < 1e-4:
        return "under 0.01%"
    return "over 99.9%" if 0.999 < chance < 1 else f"{100 * chance:.3g}%"
