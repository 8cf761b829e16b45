"""Which quadrature rule a sloping history gets, as the slopes grow steeper.

The *steepness* of a set of coefficients is half the log of the largest ratio of lives that any one
slope makes, along the history or across the test. There is a rule for each power of two.
"""

import numpy as np

from ..data.checks import Floats
from ..data.errors import DataError
from ..data.history import History
from .quadrature import Path, Rule, half_ranges
from .relations import LifeStress

# Searches run off to infinite slopes, so their rules stop at a ratio of lives of e^512.
_GENTLEST, _SEARCH_LIMIT = 4.0, 256.0
# The share of a set of draws or resamples that may be too steep without moving a reported limit.
_NEGLIGIBLE = 0.001
_FEW = 10
_BISECTIONS = 5
# Of rules with more nodes than this, there is room for only one.
_LARGE = 10**5


class Rules:
    """The rules of one history, made as they are needed. All are fit for the `known` slopes."""

    def __init__(self, history: History, relation: LifeStress, known: Floats) -> None:
        self._history, self._relation = history, relation
        ranges = half_ranges(history, relation)
        self._half_ranges = np.where(ranges > 0, np.maximum(ranges, 1), 0)
        self._paths: dict[float, Path] = {}
        self._least = max(float(self.steepness(known)[0]), _GENTLEST)
        #: No rule falls short of this: there is room for it, or else every rule is refused.
        self._assured = self._least
        #: No rule is made for a steepness beyond this, unless a result requires it.
        self.limit = max(self._least, _SEARCH_LIMIT)

    @np.errstate(invalid="ignore")
    def steepness(self, coefficients: Floats) -> Floats:
        """For each row. Those that are not finite give no result, and count as 0."""
        slopes = np.abs(coefficients[..., 1 : self._half_ranges.size + 1])
        each = slopes * self._half_ranges[: slopes.shape[-1]]
        return np.where(each < np.inf, each, 0).max(axis=-1, initial=0)

    def affordable(self, steepness: float) -> Path:
        """The rule for this steepness, or failing that the finest that is allowed."""
        level = min(_rounded_up(max(steepness, self._least)), self.limit)
        try:
            return self._path(level)
        except DataError:
            self.limit = self._steepest_with_room(level)
            return self._path(self.limit)

    def require(self, steepness: Floats) -> None:
        """Of a few estimates, or of many draws. Far-out draws do not raise the limit."""
        needed = float(np.quantile(steepness, 1 - _NEGLIGIBLE, method="higher"))
        if steepness.size > _FEW:
            needed = min(needed, _SEARCH_LIMIT)
        if needed > self._assured:
            self._rule(needed)  # which refuses if there is no room
            self._assured = needed
            self.limit = self.limit if needed <= self.limit else _rounded_up(needed)

    def _steepest_with_room(self, too_steep: float) -> float:
        """By bisection."""
        for _ in range(_BISECTIONS):
            middle = (self._assured * too_steep) ** 0.5
            try:
                self._rule(middle)
                self._assured = middle
            except DataError:
                too_steep = middle
        return self._assured

    def _rule(self, steepness: float) -> Rule:
        ranges = np.where(self._half_ranges > 0, self._half_ranges, np.inf)
        return Rule.of(self._history, self._relation, steepness / ranges)

    def _path(self, level: float) -> Path:
        if (path := self._paths.get(level)) is not None:
            return path
        large = {key: p for key, p in self._paths.copy().items() if p.weights.size > _LARGE}
        # A finer rule serves for gentler slopes too.
        if finer := [path for key, path in large.items() if key > level]:
            return finer[0]
        rule = self._rule(level)
        self._assured = max(self._assured, level)
        while large:
            self._paths.pop(large.popitem()[0], None)
        path = self._paths[level] = Path.sloping(rule, self._relation)
        return path


def _rounded_up(steepness: float) -> float:
    return float(2 ** np.ceil(np.log2(steepness)))
