"""A stress history at quadrature nodes, so that exposure is a sum.

A flat segment has one node. A sloping one is cut into panels with a Gauss-Legendre rule each,
finely enough for the slopes at hand that the exposure is right to about 1e-10.
"""

from dataclasses import dataclass
from functools import cache
from math import factorial
from typing import NamedTuple

import numpy as np
from scipy.special import roots_sh_legendre

from ..data.checks import Flags, Floats, Ints
from ..data.errors import DataError
from ..data.history import History
from ..data.sizes import MAX_NODE_VALUES
from .relations import Design, LifeStress

# For each number of nodes, by how much the log of the rate may change across a panel. This is the
# rule's error term for an exponential, set to 1e-10.
_REACH = {
    q: (1e-10 * (2 * q + 1) * factorial(2 * q) ** 3 / factorial(q) ** 4) ** (0.5 / q)
    for q in (2, 3, 4, 6, 8, 12, 16)
}
# The share of a ramp next to a stress of 0 that is integrated over v = -log(share) instead,
# in panels between these values of v. That copes with any power above -0.97.
_TAIL = 2.0**-40
_TAIL_EDGES = np.array([0, *2.0 ** np.arange(10), 640])
# Each unit's time costs one more panel, so the rule is chosen as if there were this many units.
_UNITS = 200


class Rule(NamedTuple):
    """Into how many `panels` to cut each segment of `history`, with so many `nodes` in each."""

    history: History
    panels: Ints
    nodes: int

    @classmethod
    def of(cls, history: History, relation: LifeStress, steepest: Floats) -> "Rule":
        """The cheapest for slope coefficients that are each no larger than in `steepest`."""
        history = _graded(history, relation)
        tails, swing = _tails(history, relation), _swing(history, relation, steepest)
        swing[tails] = 0
        _require_room(swing.sum() / max(_REACH.values()), relation)  # before it overflows a count
        rules = (
            cls(history, np.maximum(np.ceil(swing / reach), 1).astype(np.int64), nodes)
            for nodes, reach in _REACH.items()
            if nodes >= 8 or not tails.any()
        )
        best = min(rules, key=lambda rule: (not _has_room(rule.size, relation), rule.cost))
        _require_room(best.size, relation)
        return best

    @property
    def size(self) -> int:
        """The nodes and ends of all the panels."""
        return int((self.nodes + 2) * self.panels.sum())

    @property
    def cost(self) -> int:
        return int(self.nodes * (self.panels.sum() + _UNITS))


@dataclass(frozen=True, eq=False)
class Path:
    """`design` and `weights` have the axes (node, 1, segment); the middle one is for points."""

    history: History
    design: Design
    weights: Floats
    relation: LifeStress | None = None
    #: The segments next to a stress of 0, which are so short that they count as one instant.
    instant: Flags | None = None

    @classmethod
    def flat(cls, history: History, design: Design) -> "Path":
        nodes = Design(design.matrix[:, None, None], design.offset[None, None])
        return cls(history, nodes, history.length[None, None])

    @classmethod
    def sloping(cls, rule: Rule, relation: LifeStress) -> "Path":
        history, nodes = rule.history.cut(rule.panels), rule.nodes
        tails = _tails(history, relation)
        copies = np.where(tails, _TAIL_EDGES.size - 1, 1)
        whole, history = history, history.cut(copies, lambda _, even: 0 * even)

        shares, weights = gauss(nodes)
        every = np.arange(history.length.size)
        stresses = history.stresses(every[None], shares * history.length)
        weights = weights * history.length
        at = np.repeat(tails, copies) if tails.any() else None
        if at is not None:
            stresses[:, :, 0, at], weights[:, 0, at] = _tail_rule(whole, relation, tails, nodes)
        return cls(history, relation.design(stresses), weights, relation, at)

    @property
    def nodes(self) -> int:
        return len(self.weights)

    def partial(self, segment: Ints, since: Floats) -> tuple[Design, Floats]:
        """The rule from the start of each sloping segment to `since`, on a leading axis."""
        assert self.relation
        shares, weights = gauss(self.nodes)
        design = self.relation.design(self.history.stresses(segment, shares * since))
        return design, weights * (since if self.instant is None else since * ~self.instant[segment])

    def design_at(self, segment: Ints, since: Floats) -> Design:
        if self.relation:
            return self.relation.design(self.history.stresses(segment, since))
        matrix, offset = self.design
        return Design(matrix[:, 0, 0].take(segment, axis=1), offset[0, 0].take(segment))


def half_ranges(history: History, relation: LifeStress) -> Floats:
    """Half the range of each slope's row of the design, less any stress of 0 under a power."""
    stresses = history.outline()
    for values, each in zip(stresses, relation.each, strict=True):
        if each.reaches_zero and values.any():
            values[values == 0] = values[values > 0].min()
    return np.ptp(relation.design(stresses).matrix[1:], axis=1) / 2


@cache
def gauss(nodes: int) -> tuple[Floats, Floats]:
    """The nodes and weights on (0, 1), each along the first of three axes."""
    shares, weights = roots_sh_legendre(nodes)
    return shares[:, None, None], weights[:, None, None]


def _graded(history: History, relation: LifeStress) -> History:
    """Cut until no stress more than doubles within a segment, since x is singular at 0."""
    for number in (j for j, each in enumerate(relation.each) if each.positive):
        low, high = history.low[number], history.high[number]
        if relation.each[number].reaches_zero and (touches := (low == 0) != (high == 0)).any():
            share = np.where(low == 0, _TAIL, 1 - _TAIL)
            history = history.cut(1 + touches, lambda at, _, share=share: share[at])  # type: ignore[misc]
        low, high = (relation.absolute(end)[number] for end in (history.low, history.high))
        with np.errstate(all="ignore"):
            growth = np.where((low > 0) & (high > 0), np.log(high / low), 0)
        pieces = np.maximum(np.ceil(np.abs(growth) / np.log(2)), 1).astype(np.int64)
        _require_room(4 * pieces.sum(), relation)

        def geometric(at: Ints, even: Floats, growth: Floats = growth) -> Floats:
            with np.errstate(invalid="ignore"):
                return np.expm1(growth[at] * even) / np.expm1(growth[at])

        history = history.cut(pieces, geometric)
    return history


def _zero_at(end: Floats, other: Floats, relation: LifeStress) -> Flags:
    rows = [each.reaches_zero for each in relation.each]
    return ((end[rows] == 0) & (other[rows] != 0)).any(axis=0)


def _tails(history: History, relation: LifeStress) -> Flags:
    low, high = history.low, history.high
    return _zero_at(low, high, relation) | _zero_at(high, low, relation)


def _swing(history: History, relation: LifeStress, steepest: Floats) -> Floats:
    """How far the log of the rate can move within each segment, and a margin for its bend."""
    low, high = history.low, history.high
    middle, swing = relation.design((low + high) / 2), np.zeros(history.length.size)
    for end in map(relation.design, (low, high)):
        swing += steepest @ np.abs(end.matrix[1:] - middle.matrix[1:])
    for each, one, other in zip(relation.each, *map(relation.absolute, (low, high)), strict=True):
        if each.positive:
            swing += 4 * np.abs(other - one) / np.maximum(np.maximum(one, other), 1e-300)
    return swing


def _tail_rule(
    history: History, relation: LifeStress, tails: Flags, nodes: int
) -> tuple[Floats, Floats]:
    shares, weights = (part[:, 0] for part in gauss(nodes))
    widths = np.diff(_TAIL_EDGES)
    away = np.exp(-(_TAIL_EDGES[:-1] + shares * widths))[:, None]
    low, high = history.low[:, tails], history.high[:, tails]
    rising = _zero_at(low, high, relation)
    zero, other = (np.where(rising, *ends)[:, None, :, None] for ends in ((low, high), (high, low)))
    stresses = zero + (other - zero) * away
    weights = history.length[tails, None] * away * (weights * widths)[:, None]
    return stresses.reshape(len(low), nodes, -1), weights.reshape(nodes, -1)


def _has_room(nodes: float, relation: LifeStress) -> bool:
    return nodes * (len(relation.names) + len(relation.each) + 2) <= MAX_NODE_VALUES


def _require_room(nodes: float, relation: LifeStress) -> None:
    if not _has_room(nodes, relation):
        raise DataError(
            "The stress makes too many large swings to be followed accurately in the memory "
            "allowed, at slopes as steep as this result needs. Thin or smooth the log, or give "
            "one cycle of it with period=. Check the unit of any known slope."
        )
