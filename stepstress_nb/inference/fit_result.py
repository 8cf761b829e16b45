"""The result of a fit: estimates, and intervals for anything that follows from them."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from threading import Event
from types import MappingProxyType

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..data import checks
from ..data.caveats import caveats
from ..data.checks import Seed
from ..data.display import Parts, Shown, format_number
from ..data.errors import DataError, DegenerateDataWarning, EstimationError
from ..data.plan import Plan
from ..data.sample import Sample
from ..data.sizes import MAX_RESAMPLES
from ..data.stresses import Stress
from ..models.binding import Quantities, QuantityLike, bind, bind_all
from ..models.model import Model, describe
from ..models.observations import Observations
from ..models.quantities import reliability
from ..models.structure import Structure
from ..models.target import Target
from . import notes
from .diagnostics import rivals
from .diagnostics.groups import group_differences
from .diagnostics.relation import RelationCheck
from .intervals import methods
from .intervals.base import Limits, Method, Tails, standard_error
from .intervals.bootstrap import require_enough
from .intervals.methods import METHODS
from .likelihood.batch_fit import Estimates, condition_totals, has_closed_form
from .likelihood.failures import VERY_FEW, failures_behind
from .progress import Progress, Watch
from .results import Interval, Table, describe_limits
from .tested import Tested

# With more stresses, the test of the relation is too slow to go with every summary.
_MOST_LIVES_UNASKED = 50


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Shown):
    """A maximum-likelihood fit, as `fit` returns it.

    Attributes
    ----------
    samples
        The samples that were fitted.

    See Also
    --------
    fit : Returns it.
    Model : The fitted distribution, as `model`.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> fit = ss.fit(ss.load_dataset("solar_lighting"), "exponential")
    >>> round(fit.params["theta1"], 2), [round(limit, 2) for limit in fit.interval("theta1")]
    (8.47, [5.35, 14.49])
    """

    samples: tuple[Sample, ...]
    _estimates: Estimates

    @property
    def sample(self) -> Sample:
        """The sample, or the first of several."""
        return self.samples[0]

    @cached_property
    def model(self) -> Model:
        """The fitted distribution on the plan of `sample`; `model.replace(plan)` gives others."""
        structure, likelihood, means = self._structure, self._estimates.likelihood, None
        if has_closed_form(likelihood):
            failures, time = condition_totals(likelihood)
            values = (time / np.maximum(failures, 1))[0].tolist()
            means = dict(zip(structure.names, values, strict=True)) | structure.parameters.fixed
        return Model._of(structure, self._estimates.points[0], means)

    @property
    def params(self) -> Mapping[str, float]:
        """The estimates by name, with the known values among them."""
        return self.model.params

    @property
    def fixed(self) -> Mapping[str, float]:
        """The parameters that were taken as known."""
        return MappingProxyType(self._structure.parameters.fixed)

    @property
    def loglik(self) -> float:
        """The log-likelihood at the maximum, without the constant for the order of the units."""
        return float(self._estimates.loglik[0])

    @property
    def covariance(self) -> pd.DataFrame:
        """The large-sample covariance of `params`: the inverse of the observed information.

        The rows of known values are 0.
        """
        structure, fits = self._structure, self._estimates
        moves = 1e-5 * np.eye(structure.size)
        ahead, behind = structure.parameters.values(fits.points + np.array([moves, -moves]))
        slopes = (ahead - behind) / 2e-5
        labels = _index(*structure.names)
        return pd.DataFrame(slopes.T @ fits.covariance[0] @ slopes, labels.view(), labels.view())

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What to keep in mind about every number from this fit.

        It warns if causes of failure are pooled under a relation, if the acceleration is not
        established, if the data reject the relation, and if groups under the same stresses
        differ. Given a `use_stress`, it also warns if families or damage rules that fit as well
        put B10 there more than a factor of three apart.
        """
        ask = self._structure.use_stress is not None and self._worth_refitting
        return (*self._checked_notes, *(rivals.disagreement(self._rivals) if ask else ()))

    def estimate(self, quantity: QuantityLike) -> float:
        """The maximum-likelihood estimate of a parameter or a quantity.

        Parameters
        ----------
        quantity
            A parameter's name, or a quantity such as ``life_quantile(0.1, stress=40)``.

        Returns
        -------
        float
            The quantity's value under the fitted `model`.

        See Also
        --------
        interval : Its confidence limits.
        summary : Several quantities in one table.

        Examples
        --------
        >>> import stepstress_nb as ss
        >>> fit = ss.fit(ss.load_dataset("solar_lighting"), "exponential")
        >>> round(fit.estimate(ss.life_quantile(0.1, step=1)), 2)  # -8.47 log(0.9)
        0.89
        """
        return self.model.value(quantity)

    def interval(
        self,
        quantity: QuantityLike,
        method: str | None = None,
        level: float = 0.95,
        *,
        side: str = "both",
        resamples: int = 1000,
        rng: Seed = None,
        progress: Progress = True,
        cancel: Event | None = None,
    ) -> Interval:
        """A confidence interval, or with `side` a one-sided bound.

        Parameters
        ----------
        quantity
            A parameter's name, or a quantity such as ``life_quantile(0.1, stress=293)``.
        method
            By default "exact" where that exists, and otherwise "profile", whose limits are where
            twice the drop in the profile log-likelihood reaches the square of the normal quantile.
            In a test stopped at a set failure, "exact" must be asked for by name. With few
            failures, "calibrated" holds its level better, and takes longer. The others are
            "exact-conservative", "wald", "wald-expected", "wald-log", "wald-z", "percentile",
            "percentile-shortest", "bootstrap-t", and four that cover poorly and are here for
            comparison: "studentized", "studentized-expected", "studentized-shortest" and
            "studentized-expected-shortest".
        level
            The confidence level, between 0 and 1.
        side
            "both", "lower" or "upper". The other limit is then the quantity's bound.
        resamples, rng
            For "calibrated" and the bootstraps: how many resamples, and the seed or generator.
        progress, cancel
            For a long simulation, as in `simulation_study`.

        Returns
        -------
        Interval
            It unpacks as ``low, high``, and its `note` says if a limit does not exist or
            extrapolates.

        See Also
        --------
        summary : Several quantities in one table.
        stepstress_nb.confidence_bound : Chooses the method for a bound that a decision rests on.

        Examples
        --------
        >>> import stepstress_nb as ss
        >>> fit = ss.fit(ss.load_dataset("solar_lighting"), "exponential")
        >>> round(fit.interval(ss.mean_life(step=1), side="upper", level=0.975).high, 2)
        14.49
        """
        target = bind(self._structure, quantity)
        (found,) = self._intervals([target], method, level, side, resamples, rng, progress, cancel)
        if np.isnan([found.low, found.high]).any():
            raise EstimationError(f"{found.quantity}: {found.note}")
        if notes.DEGENERATE in found.note:
            warnings.warn(found.note, DegenerateDataWarning, stacklevel=2)
        return found

    def summary(
        self,
        quantities: Quantities | None = None,
        *,
        method: str | None = None,
        level: float = 0.95,
        side: str = "both",
        resamples: int = 1000,
        rng: Seed = None,
        progress: Progress = True,
        cancel: Event | None = None,
    ) -> pd.DataFrame:
        """A row for each quantity, with its estimate, its interval and its meaning.

        Where the method breaks down, the limits are NaN and the column "note" says why.

        Parameters
        ----------
        quantities
            One or a list, each a parameter's name or a quantity. By default the parameters.
        method, level, side, resamples, rng, progress, cancel
            As in `interval`. The rows of a bootstrap share one set of resamples.

        Returns
        -------
        DataFrame
            With the columns "estimate", "std_error", "low", "high", "method", "unit", "meaning" and
            "note".

        See Also
        --------
        interval : The limits of one quantity.
        band : Reliability against time.

        Examples
        --------
        >>> import stepstress_nb as ss
        >>> fit = ss.fit(ss.load_dataset("solar_lighting"), "exponential")
        >>> fit.summary()["estimate"].round(2).tolist()
        [8.47, 0.55]
        """
        structure, fits = self._structure, self._estimates
        targets = bind_all(structure, quantities)
        found = self._intervals(targets, method, level, side, resamples, rng, progress, cancel)
        rows = [
            {
                "estimate": self.params.get(target.label, target.value(fits.points)[0]),
                "std_error": standard_error(target, fits.points, fits.covariance)[0],
                "low": interval.low,
                "high": interval.high,
                "method": interval.method if target.uses.size else "known",
                "unit": target.unit,
                "meaning": target.meaning,
                "note": note,
            }
            for target, interval in zip(targets, found, strict=True)
            # The notes on the whole fit are printed once, beneath the table.
            for note in [interval.note.removesuffix(self._about(target)).strip()]
        ]
        frame = pd.DataFrame(rows, pd.Index([t.label for t in targets], name="quantity"))
        title = f"{describe(structure, 'fit')}: {describe_limits(level, side)}"
        return Table.of(frame, title, self.notes)

    def band(
        self,
        times: ArrayLike,
        *,
        step: int | None = None,
        stress: Stress | None = None,
        plan: Plan | None = None,
        method: str | None = None,
        level: float = 0.95,
        side: str = "both",
        resamples: int = 1000,
        rng: Seed = None,
    ) -> pd.DataFrame:
        """Reliability at each of `times`, with limits that hold for each time alone.

        Parameters
        ----------
        times
            In the plan's time unit.
        step, stress, plan
            The constant stress or the mission, as in `reliability`.
        method, level, side, resamples, rng
            As in `interval`. "calibrated" searches anew for each time, and so is slow here.

        Returns
        -------
        DataFrame
            A row for each time, with "estimate", "low", "high" and "note".

        See Also
        --------
        interval : The limits of one quantity.
        stepstress_nb.plots.reliability : Draws a band.

        Examples
        --------
        >>> import stepstress_nb as ss
        >>> fit = ss.fit(ss.load_dataset("solar_lighting"), "exponential")
        >>> fit.band([1, 5], step=1)["estimate"].round(2).tolist()
        [0.89, 0.55]
        """
        at = checks.numbers(times, "times")
        wanted = [reliability(time, step=step, stress=stress, plan=plan) for time in at]
        table = self.summary(
            wanted, method=method, level=level, side=side, resamples=resamples, rng=rng
        )
        frame = table[["estimate", "low", "high", "note"]].set_axis(pd.Index(at, name="time"))
        return Table.of(frame, table.attrs["title"] + " for reliability", self.notes)

    def resample(
        self,
        quantities: Quantities | None = None,
        *,
        resamples: int = 1000,
        rng: Seed = None,
        progress: Progress = True,
        cancel: Event | None = None,
    ) -> pd.DataFrame:
        """The estimates from a parametric bootstrap: tests simulated from the fit, and fitted anew.

        With the same `rng`, they are those behind the bootstrap methods of `interval`. A resample
        with no estimate is redrawn.

        Parameters
        ----------
        quantities
            One or a list, each a parameter's name or a quantity. By default the parameters.
        resamples, rng
            How many resamples, and the seed or generator.
        progress, cancel
            As in `simulation_study`.

        Returns
        -------
        DataFrame
            A row for each resample, and a column for each quantity.

        See Also
        --------
        interval : Limits from the resamples.
        stepstress_nb.plots.bootstrap : Draws them.

        Examples
        --------
        >>> import stepstress_nb as ss
        >>> fit = ss.fit(ss.load_dataset("solar_lighting"), "exponential")
        >>> fit.resample(resamples=200, rng=0).shape
        (200, 2)
        """
        targets = bind_all(self._structure, quantities)
        with self._limits(targets, [METHODS["percentile"]], resamples, rng, progress, cancel) as on:
            columns = {t.label: t.finish(on.resampled(j)[0]) for j, t in enumerate(targets)}
        return pd.DataFrame(columns)

    @property
    def _structure(self) -> Structure:
        return self._estimates.structure

    @cached_property
    def _data(self) -> Observations:
        data = self._estimates.likelihood.data
        as_seen = isinstance(data, Observations) and not self._structure.family.discrete
        return data if as_seen else Observations.of(self.samples)  # type: ignore[return-value]

    @cached_property
    def _own_notes(self) -> list[str]:
        """Those that need no other model, and so are quick enough to go with every interval."""
        found = notes.model_notes(self._structure, self.samples)
        return found + notes.fit_notes(self._estimates, self._tested)

    @cached_property
    def _checked_notes(self) -> list[str]:
        """The same, with those from tests of the relation and of the groups, and on the data."""
        few_lives = self._worth_refitting and self._structure.conditions <= _MOST_LIVES_UNASKED
        rejected = self._relation_check.warnings if few_lives else []
        return [
            *self._own_notes,
            *rejected,
            *group_differences(self.samples),
            *caveats(self.samples),
        ]

    @property
    def _worth_refitting(self) -> bool:
        return rivals.worth_asking(self._estimates, self._data)

    @cached_property
    def _relation_check(self) -> RelationCheck:
        return RelationCheck(self.samples, self._estimates)

    @cached_property
    def _remembered(self) -> dict[object, object]:
        """Bounds and their warnings, which a screen and its downloads all ask for."""
        return {}

    @cached_property
    def _rivals(self) -> list[Estimates]:
        return rivals.rival_fits(self._estimates, self._data)

    @cached_property
    def _tested(self) -> Tested:
        fits = self._estimates
        totals = None if fits.structure.family.discrete else fits.likelihood.totals
        return Tested(fits.structure, self._data, totals)

    @contextmanager
    def _limits(
        self,
        targets: Sequence[Target],
        chosen: Sequence[Method],
        resamples: int,
        rng: Seed,
        progress: Progress,
        cancel: Event | None,
        tails: Sequence[Tails] = (),
    ) -> Iterator[Limits]:
        """`tails` are those that each method will be asked for, which sets the total of work."""
        limits = Limits(self._estimates, targets)
        if not any(method.resamples for method in chosen):
            yield limits
            return
        resamples = checks.whole(resamples, "resamples", least=2, most=MAX_RESAMPLES)
        shared = any(method.bootstraps for method in chosen)
        own = sum(method.work(resamples, pair) for method in set(chosen) for pair in tails)
        total = resamples * shared + own * sum(bool(target.uses.size) for target in targets)
        with Watch(total, progress, cancel) as watch:
            limits.draw(chosen, resamples, checks.generator(rng), watch)
            if shared and np.isnan(limits.resampled(0)).all():
                raise EstimationError(notes.SELDOM_ESTIMATED)
            yield limits

    def _interval(
        self, limits: Limits, number: int, method: Method, level: float, side: str
    ) -> Interval:
        """With the notes on the limits themselves."""
        target, tails = limits.targets[number], methods.tails(level, side)
        low, high = np.ravel(limits(number, method, tails)).tolist()
        redrawn = int(limits.redrawn[0]) * method.bootstraps
        on_bound = bool(self._estimates.on_bound[0, target.uses].any())
        said = notes.limit_notes(
            target, method, (low, high), tails, on_bound=on_bound, redrawn=redrawn
        )
        errors = None
        if (found := limits.errors.get((number, method.name))) is not None:
            errors = tuple(np.where(np.isfinite(found), found, 0).ravel().tolist())
            said += notes.monte_carlo(errors, target.unit, limits.resamples)
        about = target.label, target.unit, " ".join(said), redrawn, errors
        return Interval(low, high, method.name, level, side, *about)

    def _intervals(
        self,
        targets: Sequence[Target],
        method: str | None,
        level: float,
        side: str,
        resamples: int,
        rng: Seed,
        progress: Progress,
        cancel: Event | None,
    ) -> list[Interval]:
        fits, tails = self._estimates, methods.tails(level, side)
        chosen = [methods.choose(method, fits.structure, fits.experiment, t) for t in targets]
        if chosen[0].resamples:
            require_enough(checks.whole(resamples, "resamples"), tails)
        found = []
        with self._limits(targets, chosen, resamples, rng, progress, cancel, [tails]) as limits:
            for number, (target, each) in enumerate(zip(targets, chosen, strict=True)):
                Watch(cancel=cancel).advance(0)
                plain = self._interval(limits, number, each, level, side)
                said, value = [plain.note], float(target.value(fits.points)[0])
                said += notes.past_the_estimate((plain.low, plain.high), value, each.name)
                if target.stresses is not None:
                    said.append(notes.extrapolation(fits.structure, self._tested, target))
                default = method is None and each.name == "profile"
                if default and failures_behind(fits, target) < VERY_FEW:
                    said.append(notes.FEW_FAILURES)
                note = " ".join(filter(None, [*said, self._about(target)]))
                found.append(replace(plain, note=note))
        return found

    def _about(self, target: Target) -> str:
        """The notes on the fit, for an interval of life at some stress under a relation."""
        return " ".join(self._own_notes) if target.stresses is not None else ""

    def _parts(self) -> Parts:
        _, table, _ = self.model._parts()
        assert table is not None
        table = table.rename(columns={"value": "estimate"})
        table.insert(1, "std_error", np.sqrt(np.diag(self.covariance)))
        units, failures = self._estimates.experiment.units.sum(), int(self._data.failures[0])
        title = (
            f"{describe(self._structure, 'fit')}: {units} units, {failures} failed, "
            f"log-likelihood {format_number(self.loglik)}"
        )
        return title, table, self.notes


@lru_cache
def _index(*names: str) -> pd.Index:
    """pandas takes as long to make an index of text as a small fit takes for a Newton step."""
    return pd.Index(names)


def rival_estimates(result: Fit, quantity: QuantityLike) -> pd.DataFrame:
    """The quantity under each family and damage rule: the table of `rivals.rivals`."""
    return rivals.rivals(result._rivals, quantity)


def require_fit(result: object) -> Fit:
    if not isinstance(result, Fit):
        raise DataError(
            f"A fit is needed here, not {type(result).__name__}. Make one with fit(sample, family)."
        )
    return result
