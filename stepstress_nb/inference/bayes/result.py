"""A posterior as users hold it: estimates, credible limits and predictions."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...data import checks
from ...data.display import Parts, Shown, with_unit
from ...data.errors import DataError
from ...data.plan import Plan
from ...data.sample import Sample
from ...data.sizes import MAX_RESAMPLES
from ...data.stresses import Stress
from ...models.about import Modelled
from ...models.binding import Quantities, QuantityLike, as_list, bind, bind_all
from ...models.model import Model, describe
from ...models.quantities import reliability
from ...models.structure import Structure
from ...models.target import Target
from ..intervals.methods import tails
from ..notes import KNOWN, extrapolation
from ..results import Interval, Table, describe_limits, table_parts
from .analysis import Analysis
from .conjugate import GammaLaw
from .fleet import Prediction, cohorts, count_failures
from .marginals import Drawn, Exact, Marginal

_SMALL_A = "The posterior mean or its risk is infinite, since a is too small; the limits hold."
_NO_MEAN = "The tail is so long that the posterior mean is infinite. The median and limits hold."
_NO_RISK = "The tail is so long that the risk is infinite, and the mean rough. Prefer the median."
_UNSETTLED = "The mean or risk that is left blank hangs on a tail beyond the draws. Use the median."
_ROUGH = "A few far draws carry the mean, so it is rough. Prefer the median."
# A limit needs about this many effective draws beyond it.
_BEYOND = 10


@dataclass(frozen=True, repr=False, eq=False)
class Posterior(Shown):
    """What is known after the test, as `posterior` returns it.

    Quantities are named as for a fit. A posterior always gives the same answer to the same
    question, since its draws are made once.

    Attributes
    ----------
    samples
        The samples that it rests on.

    See Also
    --------
    posterior, plots.posterior, plots.posterior_band, widgets.BayesPanel

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> post = ss.posterior(ss.load_dataset("solar_lighting"), "exponential", prior=(1, 10))
    >>> round(post.estimate("theta1"), 2)  # (10 + 135.48) / (1 + 16 - 1)
    9.09
    """

    samples: tuple[Sample, ...]
    _structure: Structure
    _priors: tuple[GammaLaw, ...]
    _laws: tuple[GammaLaw, ...]
    _analysis: Analysis = field(default=None, kw_only=True)  # type: ignore[assignment]

    @classmethod
    def _of(cls, analysis: Analysis) -> "Posterior":
        laws = analysis.priors, analysis.laws
        return cls(analysis.samples, analysis.structure, *laws, _analysis=analysis)

    @property
    def prior(self) -> Any:
        """As `posterior` takes it: the mapping that was given, or the (a, b) of each step."""
        given = self._analysis.given
        return _pairs(self._priors) if given is None else MappingProxyType(given)

    @property
    def prior_words(self) -> Mapping[str, str]:
        """Every prior in words, by its quantity, the defaults included."""
        return MappingProxyType({p.target.label: p.words for p in self._analysis.prior.each})

    @property
    def params(self) -> tuple[tuple[float, float], ...] | None:
        """A conjugate posterior's (a, b) for each step, which can be the prior of a later test.

        None if the posterior is not conjugate.
        """
        return _pairs(self._laws) or None

    @property
    def effective_draws(self) -> float:
        """The effective sample size: how many independent draws the weighted ones are worth.

        It is (sum of w)^2 / (sum of w^2), and inf for a conjugate posterior, which is exact.
        """
        return np.inf if self._laws else self._analysis.draws.effective

    @property
    def notes(self) -> tuple[str, ...]:
        """What to keep in mind about every number: poor sampling, conflict, what it rests on."""
        return self._analysis.notes

    @property
    def model(self) -> Model:
        """The distribution at a draw from the middle of the posterior, on the first sample's plan.

        It suits pictures and planning. For the median of a quantity, use `median`.
        """
        return Model._of(self._structure, self._analysis.centre)

    def estimate(self, quantity: QuantityLike) -> float:
        """The posterior mean, which is the Bayes estimate under squared error.

        Parameters
        ----------
        quantity
            A parameter's name, or a quantity such as ``life_quantile(0.1, stress=40)``.

        Returns
        -------
        float
            It is inf if the mean does not exist, as for most lives under a flat prior when the
            shape is unknown. It is NaN if it hangs on a tail that the draws do not reach.

        See Also
        --------
        median : Always exists.
        risk : The posterior variance.

        Examples
        --------
        >>> import stepstress_nb as ss
        >>> post = ss.posterior(ss.load_dataset("solar_lighting"), "exponential", prior=(1, 10))
        >>> round(post.estimate("theta1"), 2)  # b / (a - 1), with a = 17 and b = 145.48
        9.09
        """
        return self._with_moments(quantity).mean()

    def risk(self, quantity: QuantityLike) -> float:
        """The Bayes risk of `estimate`, which is the posterior variance.

        Parameters
        ----------
        quantity
            A parameter's name, or a quantity such as ``life_quantile(0.1, stress=40)``.

        Returns
        -------
        float
            It may be inf or NaN, as in `estimate`.

        See Also
        --------
        estimate, interval

        Examples
        --------
        >>> import stepstress_nb as ss
        >>> post = ss.posterior(ss.load_dataset("solar_lighting"), "exponential", prior=(1, 10))
        >>> round(post.risk("theta1"), 2)  # 9.09 ** 2 / (a - 2), with a = 17
        5.51
        """
        return self._with_moments(quantity).variance()

    def median(self, quantity: QuantityLike) -> float:
        """The posterior median, which always exists.

        Parameters
        ----------
        quantity
            A parameter's name, or a quantity such as ``life_quantile(0.1, stress=40)``.

        Returns
        -------
        float

        See Also
        --------
        estimate : The posterior mean.
        interval : Credible limits.

        Examples
        --------
        >>> import stepstress_nb as ss
        >>> post = ss.posterior(ss.load_dataset("solar_lighting"), "exponential", prior=(1, 10))
        >>> round(post.median("theta1"), 2)
        8.73
        """
        found = self._analysis.marginal(quantity)
        return float(found.target.finish(found.quantile(np.array([0.5])))[0])

    def interval(
        self,
        quantity: QuantityLike,
        method: str = "equal-tailed",
        level: float = 0.95,
        *,
        side: str = "both",
    ) -> Interval:
        """A credible interval, or with `side` a one-sided bound.

        Parameters
        ----------
        quantity
            A parameter's name, or a quantity such as ``life_quantile(0.1, stress=40)``.
        method
            "equal-tailed", or "highest-density", which is the shortest.
        level
            The posterior probability that the limits hold.
        side
            "both", "lower" or "upper". The other limit is then the quantity's bound.

        Returns
        -------
        Interval
            It unpacks as ``low, high``, and its `note` says if a limit is rough or extrapolates.

        See Also
        --------
        summary : Several quantities in one table.

        Examples
        --------
        >>> import stepstress_nb as ss
        >>> post = ss.posterior(ss.load_dataset("solar_lighting"), "exponential", prior=(1, 10))
        >>> [round(limit, 1) for limit in post.interval("theta1")]
        [5.6, 14.7]
        """
        found = self._analysis.marginal(quantity)
        low, high, notes = self._limits(found, method, level, side)
        note = " ".join([*notes, *(self._analysis.warnings if isinstance(found, Drawn) else ())])
        return Interval(low, high, method, level, side, found.target.label, found.target.unit, note)

    def summary(
        self,
        quantities: Quantities | None = None,
        *,
        method: str = "equal-tailed",
        level: float = 0.95,
        side: str = "both",
    ) -> pd.DataFrame:
        """A row for each quantity, with its estimates, its credible limits and its meaning.

        Parameters
        ----------
        quantities
            One or a list, each a parameter's name or a quantity. By default the parameters.
        method, level, side
            As in `interval`.

        Returns
        -------
        DataFrame
            The "estimate" (the mean), "risk" (the variance), "low", "high", "unit", "meaning" and
            "note". Unless the priors were pairs (a, b), the "median" comes first, and the priors
            are stated beneath.

        See Also
        --------
        interval : The limits of one quantity.
        band : Reliability against time.

        Examples
        --------
        >>> import stepstress_nb as ss
        >>> post = ss.posterior(ss.load_dataset("solar_lighting"), "exponential", prior=(1, 10))
        >>> post.summary()["estimate"].round(2).tolist()
        [9.09, 1.21]
        """
        rows, analysis = {}, self._analysis
        for quantity in as_list(quantities, self._structure.names):
            found = analysis.marginal(quantity)
            target, (low, high, notes) = found.target, self._limits(found, method, level, side)
            note = " ".join(filter(None, [_about_moments(found), *notes]))
            numbers = self.median(quantity), found.mean(), found.variance(), low, high
            rows[target.label] = (*numbers, target.unit, target.meaning, note)
        columns = ["median", "estimate", "risk", "low", "high", "unit", "meaning", "note"]
        frame = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis(
            "quantity"
        )
        notes = list(self.notes)
        if analysis.given is None:
            frame = frame.drop(columns="median")
        else:
            notes += [f"Prior of {name}: {words}." for name, words in self.prior_words.items()]
        if not self._laws:
            notes.append(f"From {self.effective_draws:,.0f} effective draws.")
        title = f"{describe(self._structure, 'posterior')}: {method} {describe_limits(level, side)}"
        return Table.of(frame, title, notes)

    def band(
        self,
        times: ArrayLike,
        *,
        step: int | None = None,
        stress: Stress | None = None,
        plan: Plan | None = None,
        level: float = 0.95,
        side: str = "both",
    ) -> pd.DataFrame:
        """Reliability at each of `times`, with equal-tailed limits that hold for each time alone.

        Parameters
        ----------
        times
            In the plan's time unit.
        step, stress, plan
            The constant stress or the mission, as in `reliability`.
        level, side
            As in `interval`.

        Returns
        -------
        DataFrame
            By time, the posterior mean as "estimate", and "low" and "high".

        See Also
        --------
        stepstress_nb.plots.posterior_band : Draws it.

        Examples
        --------
        >>> import stepstress_nb as ss
        >>> post = ss.posterior(ss.load_dataset("solar_lighting"), "exponential", prior=(1, 10))
        >>> post.band([1, 5], step=1)["estimate"].round(2).tolist()  # (b / (b + t)) ** a
        [0.89, 0.56]
        """
        at, rows = checks.numbers(times, "times"), []
        below, above = tails(level, side)
        for time in at:
            found = self._analysis.marginal(reliability(time, step=step, stress=stress, plan=plan))
            rows.append([found.mean(), *found.quantile(np.array([below, 1 - above]))])
        frame = pd.DataFrame(rows, pd.Index(at, name="time"), ["estimate", "low", "high"])
        title = f"{describe(self._structure, 'posterior')}: {describe_limits(level, side)}"
        return Table.of(frame, f"{title} for reliability", self.notes)

    def density(self, quantity: QuantityLike, values: ArrayLike) -> pd.DataFrame:
        """The "prior" and "posterior" density of a quantity at `values`, and the "likelihood".

        The likelihood is the ratio of the two, scaled to 1 at its highest among `values`. A prior
        that is flat has no density, and is NaN. Unless the posterior is conjugate the curves are
        smoothed from the draws, and the likelihood is NaN where those are too few.

        Parameters
        ----------
        quantity
            A parameter's name, or a quantity such as ``life_quantile(0.1, stress=40)``.
        values
            The values of the quantity at which to take the curves.

        Returns
        -------
        DataFrame
            A row for each value, with "prior", "likelihood" and "posterior".

        See Also
        --------
        stepstress_nb.plots.posterior : Draws them.
        """
        found, at = self._analysis.marginal(quantity), checks.numbers(values, "values")
        inside = (at > found.target.bounds[0]) & (at < found.target.bounds[1])
        logs, curves = found.curves(at[inside]), np.zeros((at.size, 3))
        with np.errstate(all="ignore"):
            logs[1] -= np.fmax.reduce(logs[1], initial=-np.inf)
            curves[inside] = np.exp(logs).T
        return pd.DataFrame(curves, pd.Index(at), pd.Index(["prior", "likelihood", "posterior"]))

    def draws(self, quantities: Quantities | None = None, *, size: int = 4000) -> pd.DataFrame:
        """Draws of equal weight from the posterior, in random order.

        Parameters
        ----------
        quantities
            A column for each, by default the parameters. Calls of one `size` give the same rows.
        size
            How many. They are picked from the weighted draws, so some repeat, and more than
            `effective_draws` add nothing.

        Returns
        -------
        DataFrame
            A row for each draw.

        See Also
        --------
        median, interval : Use the weighted draws, and so are more precise.

        Examples
        --------
        >>> import stepstress_nb as ss
        >>> post = ss.posterior(ss.load_dataset("solar_lighting"), "exponential", prior=(1, 10))
        >>> post.draws(size=100).shape
        (100, 2)
        """
        analysis, size = self._analysis, checks.whole(size, "size", most=MAX_RESAMPLES)
        order = np.argsort(analysis.draws.points[:, 0])
        points = analysis.generator(3).permutation(analysis.draws.evenly(size, order))
        return pd.DataFrame(
            {t.label: t.value(points) for t in bind_all(self._structure, quantities)}
        )

    def predict_failures(
        self,
        n: ArrayLike,
        time: ArrayLike,
        *,
        age: ArrayLike = 0,
        step: int | None = None,
        stress: Stress | None = None,
        plan: Plan | None = None,
        level: float = 0.95,
        side: str = "both",
    ) -> Prediction:
        """How many of a fleet of `n` working units will fail within the next `time`.

        Given the parameters, the count is binomial with the chance 1 - S(age + time) / S(age).
        The limits are those of its mixture over the posterior, so they allow both for chance and
        for what is not known. Failed units are not replaced.

        Parameters
        ----------
        n, time, age
            The units, the service that each will see by the date in question, and the service
            that it has survived so far. For several cohorts, give lists.
        step, stress, plan
            The stress in service, or the mission, as in `mean_life`.
        level, side
            As in `interval`.

        Returns
        -------
        Prediction
            The limits `low` and `high`, and the `expected` count.

        See Also
        --------
        band : The reliability of one unit.

        Examples
        --------
        >>> import stepstress_nb as ss
        >>> post = ss.posterior(ss.load_dataset("light_bulbs"), "exponential", rng=0)
        >>> post.predict_failures(1000, 24, step=1).expected  # doctest: +ELLIPSIS
        166...
        """
        fleet, analysis = cohorts(n, time, age), self._analysis
        where = reliability(fleet[2].max(), step=step, stress=stress, plan=plan)
        target = bind(self._structure, where)
        expected, low, high = count_failures(analysis, fleet, where, tails(level, side))
        place = target.label.removeprefix(
            f"reliability at {with_unit(where.argument, self._structure.time_unit)}"
        )
        within = f" within {with_unit(float(np.max(time)), self._structure.time_unit)}"
        within *= np.unique(time).size == 1
        label = f"failures among {fleet[0].sum():,.0f} units{within}{place}"
        note = " ".join(filter(None, [self._extrapolation(target), *analysis.warnings]))
        return Prediction(low, high, "predictive", level, side, label, "", note, expected=expected)

    def _limits(
        self, found: Marginal, method: str, level: float, side: str
    ) -> tuple[float, float, list[str]]:
        target, (low, high) = found.target, found.limits(method, level, side)
        least = min(tail for tail in tails(level, side) if tail)
        if not target.uses.size:
            return low, high, [KNOWN]
        notes = [self._extrapolation(target)]
        if side != "lower" and np.isinf(high):
            endless = isinstance(found, Drawn) * "infinite, or "
            notes.append(f"The upper limit is {endless}too large for a float.")
        if isinstance(found, Drawn) and least * found.cloud.effective < _BEYOND:
            notes.append("Few draws lie beyond these limits, so they are rough.")
        return low, high, [note for note in notes if note]

    def _extrapolation(self, target: Target) -> str:
        if target.stresses is None:
            return ""
        return extrapolation(self._structure, self._analysis.tested, target)

    def _with_moments(self, quantity: QuantityLike) -> Marginal:
        found = self._analysis.marginal(quantity)
        if isinstance(found, Exact) and found.target.whole:
            raise DataError(
                "A quantile in whole cycles has no closed-form posterior mean. Use median()."
            )
        return found

    def _parts(self) -> Parts:
        return table_parts(self.summary())


def require_posterior(post: object) -> Posterior:
    if not isinstance(post, Posterior):
        raise DataError(
            f"A posterior is needed here, not {type(post).__name__}. "
            "Make one with posterior(sample, family, prior=...)."
        )
    return post


def marginal(post: Posterior, quantity: QuantityLike) -> Marginal:
    """For plots and panels: the quantity's label, unit and range, and where its curves lie."""
    return require_posterior(post)._analysis.marginal(quantity)


def usual_place(subject: Modelled) -> dict[str, Any]:
    """The keywords of a quantity at the use stress if a relation reaches it, or else in step 1."""
    structure = subject._structure
    if structure.relation and structure.use_stress is not None:
        return {}
    if structure.by_step and structure.history.flat:
        return {"step": 1}
    first = structure.history.low[:, 0] + structure.history.high[:, 0]
    stresses = dict(zip(structure.stress_names, (first / 2).tolist(), strict=True))
    return {"stress": stresses.get("", stresses)}


def _pairs(laws: tuple[GammaLaw, ...]) -> tuple[tuple[float, float], ...]:
    return tuple((law.a, law.b) for law in laws)


def _about_moments(found: Marginal) -> str:
    mean, risk = found.mean(), found.variance()
    if not isinstance(found, Drawn):
        return _SMALL_A * bool(np.isinf(risk))
    if np.isinf(mean) or np.isinf(risk):
        return _NO_MEAN if np.isinf(mean) else _NO_RISK if np.isfinite(mean) else _UNSETTLED
    return _UNSETTLED if np.isnan(risk) else _ROUGH * found.rough
