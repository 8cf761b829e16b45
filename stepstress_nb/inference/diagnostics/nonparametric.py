"""The survival curve that assumes no family: Kaplan and Meier's, or Turnbull's for intervals.

Both are the product of 1 - failures / at risk. A failure in an interval is shared out among the
times at which it may have come, in proportion to the curve's own drops there, until the curve no
longer changes. With late entry, a unit is at risk only after it entered.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...data.checks import Flags, Floats, Ints
from ...data.errors import DataError
from ...data.ragged import Ragged, gather, scatter
from ...data.sample import Sample
from ...data.sizes import MAX_ROWS
from ...models.observations import Observations

_MOST_ROUNDS = 5_000


class Curves(NamedTuple):
    """A row for each group of each sample, and a column for each time at which anything was seen.

    `layout` says how many columns of each row are used. `exact` marks the times at which a
    failure was seen to happen.
    """

    layout: Ragged
    time: Floats
    at_risk: Floats
    failures: Floats
    exact: Flags

    @property
    def survival(self) -> Floats:
        return np.cumprod(1 - _share(self.failures, self.at_risk), axis=1)


def kaplan_meier(sample: Sample) -> pd.DataFrame:
    """The share still working after each recorded time, with no model.

    Parameters
    ----------
    sample
        One sample. If its units have their own intervals, the estimate is Turnbull's. With late
        entry it is the share of those that were working when the first unit entered.

    Returns
    -------
    DataFrame
        Columns time, at_risk, failures and survival. For Turnbull's estimate the counts are
        expected numbers. With inspections or intervals it holds at the listed times, and says
        nothing of where a drop lies between two of them.

    See Also
    --------
    plots.fitted_curve : Draws it under a fit.
    goodness_of_fit : Tests the gap between the two.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> sample = ss.Sample([1, 2, 3, 4], ss.Plan([]), failed=[1, 0, 1, 1])
    >>> ss.kaplan_meier(sample)["survival"].tolist()
    [0.75, 0.75, 0.375, 0.0]
    """
    if not isinstance(sample, Sample):
        raise DataError(f"kaplan_meier takes one Sample, not {type(sample).__name__}.")
    found = curves(Observations.of([sample]), 1)
    table = pd.DataFrame({name: getattr(found, name)[0] for name in _COLUMNS})
    if sample._own_intervals or (sample._late and sample.plan.inspection_times):
        return table
    table = table[np.isin(found.time[0], sample.times)].reset_index(drop=True)
    return table.round({"at_risk": 0, "failures": 0}).astype({"at_risk": int, "failures": int})


_COLUMNS = "time", "at_risk", "failures", "survival"


def curves(data: Observations, groups: int, tolerance: float = 1e-10) -> Curves:
    exact, found, working = data.kinds
    kinds = exact, found._replace(time=found.after), found, working
    kind = np.repeat(np.arange(4), [rows.time.shape[1] for rows in kinds])
    group, _, time, count = (np.hstack(each) for each in zip(*kinds, strict=True))
    sample, column = np.nonzero(count)
    row = sample * groups + group[sample, column]
    time, count, kind = time[sample, column], count[sample, column], kind[column]

    # Column 0 of each row stands for the time 0, and is dropped at the end.
    layout, times, place = _distinct(row, time, len(data) * groups)
    shape = layout.sizes.size, layout.longest + 1

    def tally(wanted: Flags) -> Floats:
        cells = row[wanted] * shape[1] + place[wanted]
        return np.bincount(cells, np.abs(count[wanted]), shape[0] * shape[1]).reshape(shape) * 1.0

    seen, late = tally(kind == 0), tally(count < 0)
    left = tally((kind == 3) & (count > 0))
    failures, staying = seen, _from_here_on(left - late)
    if (kind == 2).any():
        failures = tally(kind == 2)
        # The curve can drop only where an end of an interval is the first since a start of one.
        starts = (tally(kind == 1) + left) > 0
        ends = (failures + late + seen) > 0
        open_ = (seen > 0) | (ends & (_latest(starts) >= _latest(ends)))
        order = np.argsort(row[kind == 2], kind="stable")
        intervals = Ragged.of(row[kind == 2], shape[0])
        low, high, weight = (
            intervals.padded(values[order])
            for values in (place[kind == 1], place[kind == 2], count[kind == 2])
        )
        failures = _Turnbull(seen, staying, low, high, weight).solve(open_, tolerance)
    at_risk = staying + _from_here_on(failures)
    return Curves(layout, times, at_risk[:, 1:], failures[:, 1:], seen[:, 1:] > 0)


def _distinct(row: Ints, time: Floats, rows: int) -> tuple[Ragged, Floats, Ints]:
    """Each row's distinct times above 0, and the place of each entry among them, from 1."""
    order = np.lexsort((time, row))
    row, time = row[order], time[order]
    new = np.append(True, (np.diff(row) > 0) | (np.diff(time) > 0)) & (time > 0)
    layout, place = Ragged.of(row[new], rows), np.empty(order.size, dtype=np.intp)
    if rows * layout.longest > MAX_ROWS:
        raise DataError(
            f"The number of groups times the {layout.longest:,} distinct times of the largest is "
            f"past the limit of {MAX_ROWS:,}. Test the largest groups apart from the others."
        )
    place[order] = new.cumsum() - layout.first[row]
    return layout, layout.padded(time[new], time.max()), place


def _latest(marks: Flags) -> Ints:
    """For each column, the last marked one before it, or -1."""
    latest = np.maximum.accumulate(np.where(marks, np.arange(marks.shape[1]), -1), axis=1)
    return np.hstack([np.full((len(marks), 1), -1), latest[:, :-1]])


def _from_here_on(counts: Floats) -> Floats:
    return counts[:, ::-1].cumsum(axis=1)[:, ::-1]


def _share(failures: Floats, at_risk: Floats) -> Floats:
    return np.minimum(failures / np.maximum(at_risk, 1e-9), 1)


class _Turnbull(NamedTuple):
    """`seen` exact failures, and `weight` failures after column `low` and by column `high`."""

    seen: Floats
    staying: Floats
    low: Ints
    high: Ints
    weight: Floats

    def solve(self, open_: Flags, tolerance: float) -> Floats:
        """The expected failures in each column, by EM with Varadhan and Roland's squared steps."""
        hazard = open_ / (1 + _from_here_on(open_))
        result, rows, problem = np.empty(hazard.shape), np.arange(len(hazard)), self
        for turn in range(_MOST_ROUNDS):
            first, _, _ = problem._step(hazard)
            second, failures, height = problem._step(first)
            move, bend = first - hazard, second - 2 * first + hazard
            going = (np.abs(second - first).max(axis=1) > tolerance) & (turn + 1 < _MOST_ROUNDS)
            result[rows] = failures
            if not going.any():
                break
            norms = np.linalg.norm([move, bend], axis=2, keepdims=True)
            length = np.maximum(norms[0] / np.maximum(norms[1], 1e-300), 1).clip(max=1e6)
            leap = hazard + 2 * length * move + length**2 * bend
            third, _, reached = problem._step(leap.clip(second / 100, (99 + second) / 100))
            hazard = np.where((reached >= height)[:, None], third, second)[going]
            rows, problem = rows[going], _Turnbull(*(part[going] for part in problem))
        return result

    def _step(self, hazard: Floats) -> tuple[Floats, Floats, Floats]:
        """The next hazards, the failures that they come from, and the present log-likelihood."""
        # With late entry, units come after the curve has reached 0, so it must not quite do so.
        log_spared = np.log1p(-np.minimum(hazard, 1 - 1e-13))
        log_sf = log_spared.cumsum(axis=1)
        start, end = gather(log_sf, self.low), gather(log_sf, self.high)
        within = np.log(np.where(self.weight > 0, -np.expm1(end - start), 1).clip(1e-300))
        # Each interval adds weight / chance to the columns that it covers.
        each, added, taken = self.weight * np.exp(-start - within), *np.zeros((2, *hazard.shape))
        scatter(added, self.low, each)
        scatter(taken, self.high, each)
        cover = np.maximum(np.roll((added - taken).cumsum(axis=1), 1, axis=1), 0)
        failures = self.seen + hazard * np.exp(log_sf - log_spared) * cover
        spared = self.staying + _from_here_on(self.seen) - self.seen
        height = (self.seen * np.log(hazard.clip(1e-300)) + spared * log_spared).sum(axis=1)
        height += (self.weight * (start + within)).sum(axis=1)
        return _share(failures, self.staying + _from_here_on(failures)), failures, height
