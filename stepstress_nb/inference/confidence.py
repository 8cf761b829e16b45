"""One choice of method, level and side, applied to the tables and bands of a fit."""

from collections.abc import Sequence
from threading import Event
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..data import checks
from ..data.checks import Floats, Seed, show
from ..data.courses import readings
from ..data.errors import EstimationError
from ..data.sizes import MAX_RESAMPLES
from ..models.binding import QuantityLike, bind
from ..models.quantities import Quantity
from .demonstration import CHI_SQUARE, chi_square_bounds
from .diagnostics.goodness import goodness_of_fit
from .fit_result import Fit
from .intervals import methods
from .intervals.bootstrap import require_enough
from .progress import Progress
from .results import HypothesisTest, Table

# With this many distinct failure times a profile band takes seconds, and looks like Wald's.
_MANY_FAILURES = 2000
# So it does with this many segments of stress, or parameters.
_LONG_HISTORY, _MANY_PARAMETERS = 5000, 20
# Each quantity on a logged mission holds its own copy of the log, at quadrature nodes.
_READINGS_AT_ONCE, _LONG_MISSION = 200_000, 50_000


class Band(NamedTuple):
    """Estimates and pointwise limits. The open side of a one-sided band is at the estimate."""

    estimate: Floats
    low: Floats
    high: Floats
    name: str


class Confidence(NamedTuple):
    """The options of `Fit.interval`, as one value."""

    method: str | None = None
    level: float = 0.95
    side: str = "both"
    resamples: int = 1000
    rng: Seed = None
    cancel: Event | None = None

    def check(self, result: Fit) -> None:
        """Refuse options that serve no quantity of this fit."""
        tails = methods.tails(self.level, self.side)
        resamples = checks.whole(self.resamples, "resamples", least=2, most=MAX_RESAMPLES)
        first = bind(result._structure, result._structure.names[0])
        experiment = result._estimates.experiment
        if methods.choose(self.method, result._structure, experiment, first).resamples:
            require_enough(resamples, methods.tails(self.level, "both"))
            require_enough(resamples, tails)

    def serving(self, result: Fit, quantity: QuantityLike) -> "Confidence":
        """With the default method, if the chosen one suits the fit but not this quantity.

        Exact limits are of one step, and so not of a mission or an acceleration factor.
        """
        structure, experiment = result._structure, result._estimates.experiment
        method = methods.METHODS.get(self.method or "")
        if not (method and method.obstacle(structure, experiment, bind(structure, quantity))):
            return self
        return self if method.obstacle(structure, experiment) else self._replace(method=None)

    def by_method(
        self, result: Fit, quantities: Sequence[QuantityLike]
    ) -> dict[str | None, list[QuantityLike]]:
        """The quantities under the method that serves each."""
        groups: dict[str | None, list[QuantityLike]] = {}
        for each in quantities:
            groups.setdefault(self.serving(result, each).method, []).append(each)
        return groups

    def table(
        self, result: Fit, quantities: Sequence[QuantityLike], progress: Progress = False
    ) -> pd.DataFrame:
        """`Fit.summary`, with each quantity by the method that serves it."""
        tables, order = [], []
        for method, wanted in self.by_method(result, quantities).items():
            slow = result._structure.size > _MANY_PARAMETERS or _readings(wanted) > _LONG_MISSION
            if method is None and slow:
                method = "wald-log"
            options = self._replace(method=method)._asdict()
            for some in _in_turns(wanted):
                tables.append(result.summary(some, progress=progress, **options))
            order += [quantities.index(each) for each in wanted]
        frame = pd.concat(tables).iloc[np.argsort(order, kind="stable")]
        return Table.of(frame, **tables[0].attrs)

    def sure_table(self, result: Fit, quantities: Sequence[QuantityLike]) -> pd.DataFrame:
        """As `table`, but where the method breaks down, the rows keep their estimates."""
        try:
            return pd.DataFrame(self.table(result, quantities))
        except EstimationError as error:
            if len(quantities) > 1:
                return pd.concat([self.sure_table(result, [each]) for each in quantities])
            table = pd.DataFrame(result.summary(quantities, method="wald-log"))
            return table.assign(low=np.nan, high=np.nan, method="", note=f"No limits. {error}")

    def test(self, result: Fit) -> HypothesisTest:
        """`goodness_of_fit`, with these resamples and this seed."""
        return goodness_of_fit(
            result, resamples=self.resamples, rng=self.rng, progress=False, cancel=self.cancel
        )

    def _by_chi_square(self, result: Fit, quantities: Sequence[QuantityLike]) -> pd.DataFrame:
        bounds = chi_square_bounds(result.samples, result._structure, quantities, self.level)
        rows = [(result.estimate(q), *b, b.method) for q, b in zip(quantities, bounds, strict=True)]
        return pd.DataFrame(rows, columns=["estimate", "low", "high", "method"])

    def band(self, result: Fit, quantities: Sequence[Quantity], *, flip: bool = False) -> Band:
        """With `flip`, the band is of one minus the quantities, and is named for that."""
        chosen, side = self, self.side
        if self.method is None and (
            _slow_to_profile(result) or _readings(quantities) > _LONG_HISTORY
        ):
            chosen = self._replace(method="wald-z")
        elif self.method == "calibrated":  # a simulation for each point would take minutes
            chosen = self._replace(method="profile")
        table = (chosen._by_chi_square if self.method == CHI_SQUARE else chosen.table)(
            result, quantities
        )
        estimate, low, high = table[["estimate", "low", "high"]].to_numpy().T
        if flip:
            estimate, low, high = 1 - estimate, 1 - high, 1 - low
            side = {"lower": "upper", "upper": "lower"}.get(side, side)
        kind = "limits" if side == "both" else f"{side} bound"
        used = [name for name in table["method"].unique() if name != "known"] or ["known"]
        return Band(
            estimate,
            estimate if side == "upper" else low,
            estimate if side == "lower" else high,
            f"{show(100 * self.level)}% {kind} ({', '.join(used)})",
        )


def _slow_to_profile(result: Fit) -> bool:
    failures = sum(each.failed.sum() for each in result.samples)
    return failures > _MANY_FAILURES or result._structure.history.start.size > _LONG_HISTORY


def _readings(quantities: Sequence[QuantityLike]) -> int:
    """Of the longest logged mission among them."""
    plans = [each.plan for each in quantities if isinstance(each, Quantity) and each.plan]
    return max(map(readings, plans), default=0)


def _in_turns(quantities: Sequence[QuantityLike]) -> list[Sequence[QuantityLike]]:
    size = max(_READINGS_AT_ONCE // (_readings(quantities) or 1), 1)
    return [quantities[first : first + size] for first in range(0, len(quantities), size)]
