"""The tables of a simulation study."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from ..data.checks import Flags, Floats
from ..data.display import Parts, as_html, as_text
from ..inference.intervals.base import Method
from ..models.model import Model, describe

_KEYS = ["quantity", "method", "level"]


@dataclass(frozen=True, repr=False, eq=False)
class Study:
    """What `simulation_study` returns. The tables are over the runs that had an estimate.

    Attributes
    ----------
    truth
        The model that the tests were drawn from.
    n, runs
        The number of units in all groups of a test, and the number of tests.

    See Also
    --------
    simulation_study : Returns it.
    plots.coverage_by_method, plots.estimate_histogram : Draw it.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> truth = ss.Model("geometric", ss.Plan([5], end_time=10), theta1=10, theta2=5)
    >>> ss.simulation_study(truth, 20, methods=[], runs=100, rng=0).estimates["true"].tolist()
    [10.0, 5.0]
    """

    truth: Model
    n: int
    runs: int
    _labels: list[str]
    _true_values: Floats
    _methods: list[Method]
    _levels: list[float]
    _side: str
    _values: Floats
    _limits: Floats

    @property
    def no_estimate(self) -> float:
        """The share of the runs that had no estimate."""
        return 1 - len(self._values) / self.runs

    @property
    def estimates(self) -> pd.DataFrame:
        """How near the estimates come to the truth, with a row for each quantity.

        Returns
        -------
        DataFrame
            With "quantity", its "true" value, the "mean" of its estimates, "bias" (mean - true),
            "mse" (the mean squared error), "rab" (the relative absolute bias, abs(bias / true)),
            and "no_estimate" (the share of runs that had none).

        See Also
        --------
        run_estimates, intervals
        """
        true, mean = self._true_values, self._values.mean(axis=0)
        with np.errstate(all="ignore"):
            columns = {
                "true": true,
                "mean": mean,
                "bias": mean - true,
                "mse": ((self._values - true) ** 2).mean(axis=0),
                "rab": np.abs((mean - true) / true),
            }
        return pd.DataFrame({"quantity": self._labels, **columns, "no_estimate": self.no_estimate})

    @property
    def intervals(self) -> pd.DataFrame:
        """Coverage and width, with a row for each quantity, method and confidence level.

        Returns
        -------
        DataFrame
            "coverage" is the share p of the m intervals that hold the true value, and
            "coverage_se" its Monte Carlo error, sqrt(p (1 - p) / m). "unbounded" is the share of
            infinitely wide intervals, which "mean_width" leaves out and "median_width" counts.
            "failed" is the share for which the method gave no limits; those count as misses.
            The method "calibrated" has no widths.

        See Also
        --------
        run_intervals, estimates

        Examples
        --------
        >>> import stepstress_nb as ss
        >>> truth = ss.Model("geometric", ss.Plan([5], end_time=10), theta1=10, theta2=5)
        >>> study = ss.simulation_study(truth, 20, methods=["wald"], runs=100, rng=0)
        >>> study.intervals[["quantity", "method", "level"]].to_numpy().tolist()
        [['theta1', 'wald', 0.95], ['theta2', 'wald', 0.95]]
        """
        low, high, covers = self._outcomes()
        with np.errstate(invalid="ignore"):
            widths = pd.DataFrame(np.where(high == np.inf, np.inf, high - low))
        coverage, tested = covers.mean(axis=0), ~np.isnan(self._limits[..., 2]).reshape(low.shape)
        return self._keys().assign(
            coverage=coverage,
            coverage_se=np.sqrt(coverage * (1 - coverage) / len(covers)),
            mean_width=widths.where(np.isfinite(widths)).mean(),
            median_width=widths.median(),
            unbounded=np.isinf(widths).mean().mask(tested.all(axis=0)),
            failed=((np.isnan(low) | np.isnan(high)) & ~tested).mean(axis=0),
        )

    @property
    def run_estimates(self) -> pd.DataFrame:
        """The estimates behind `estimates`.

        Returns
        -------
        DataFrame
            A row for each run that had an estimate, and a column for each quantity.
        """
        return pd.DataFrame(self._values, columns=pd.Index(self._labels), copy=True)

    @property
    def run_intervals(self) -> pd.DataFrame:
        """The intervals behind `intervals`.

        Returns
        -------
        DataFrame
            A row for each interval, with "run", "quantity", "method", "level", "low", "high" and
            "covers", which is true if it holds the true value.
        """
        low, high, covers = self._outcomes()
        runs = pd.DataFrame({"run": range(len(low))})
        return runs.merge(self._keys(), how="cross").assign(
            low=low.ravel(), high=high.ravel(), covers=covers.ravel()
        )

    def _keys(self) -> pd.DataFrame:
        names = [method.name for method in self._methods]
        return pd.DataFrame(product(self._labels, names, self._levels), columns=pd.Index(_KEYS))

    def _outcomes(self) -> tuple[Floats, Floats, Flags]:
        """Each with a row for a run, and a column for a row of `_keys`."""
        low, high = self._limits[..., 0], self._limits[..., 1]
        shape = len(low), low[0].size
        return low.reshape(shape), high.reshape(shape), self._holds.reshape(*shape, 2).min(axis=2)

    @property
    def _holds(self) -> Flags:
        """By run, quantity, method and level, whether the lower and the upper limit hold."""
        true, way = self._true_values[:, None, None, None], np.array([1, -1])
        # In whole cycles a bootstrap limit can be the true value itself, but for rounding.
        slack = 1e-12 * np.abs(np.where(np.isfinite(true), true, 0))
        return (way * self._limits[..., :2] <= way * true + slack) | (self._limits[..., 2:] == 1)

    def _sections(self) -> list[Parts]:
        groups = len(self.truth._structure.plans)
        title = (
            f"{describe(self.truth._structure, 'study')}: {self.runs} tests of {self.n} units"
            f"{f' in {groups} groups' * (groups > 1)}, "
            f"{self.no_estimate:.1%} with no estimate"
        )
        sections: list[Parts] = [(title, self.estimates.drop(columns="no_estimate"), [])]
        if self._methods:
            heading = "Intervals" if self._side == "both" else f"{self._side.capitalize()} bounds"
            cautions = dict.fromkeys(method.caution for method in self._methods if method.caution)
            sections.append((heading, self.intervals, cautions))
        return sections

    def __repr__(self) -> str:
        return "\n\n".join(as_text(*section) for section in self._sections())

    def _repr_html_(self) -> str:
        return "".join(as_html(*section) for section in self._sections())
