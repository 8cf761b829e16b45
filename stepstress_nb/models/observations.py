"""What was seen of every unit of every group, for a batch of samples."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..data.checks import Floats, Ints
from ..data.errors import DataError
from ..data.history import History, Times
from ..data.plan import Plan
from ..data.ragged import Ragged, scatter
from ..data.sample import Sample
from ..data.sizes import MAX_INTERVAL_ROWS, MAX_ROWS


class Rows(NamedTuple):
    """Units of one kind: `counts` of them in `group`, last seen working at `after`."""

    group: Ints
    after: Floats
    time: Floats
    counts: Floats

    def select(self, index: object) -> "Rows":
        return Rows(*(part[index] for part in self))  # type: ignore[call-overload]


class Listed(NamedTuple):
    """Rows as flat lists, with the sample that each belongs to."""

    sample: Ints
    rows: Rows

    def select(self, index: object) -> "Listed":
        return Listed(self.sample[index], self.rows.select(index))  # type: ignore[call-overload]

    @classmethod
    def join(cls, parts: Sequence["Listed"]) -> "Listed":
        """In order of sample, as each part is already."""
        parts = [part for part in parts if part.sample.size] or parts[:1]
        if len(parts) == 1:
            return parts[0]
        rows = Rows(*map(np.concatenate, zip(*(part.rows for part in parts), strict=True)))
        joined = cls(np.concatenate([part.sample for part in parts]), rows)
        return joined.select(np.argsort(joined.sample, kind="stable"))


@dataclass(frozen=True)
class Observations:
    """Arrays with a row for each sample. Shorter samples are filled up with counts of 0.

    Each unit adds to the log-likelihood:

    - `exact`: the log density at its time
    - `found` in an interval: log(S(after) - S(time))
    - `working`: log S(time). A late entry divides by S(time), and so has a negative count here.
    """

    exact: Rows
    found: Rows
    working: Rows

    @classmethod
    def of(cls, samples: Sequence[Sample]) -> "Observations":
        """One sample, whose groups are these."""
        _check_size(samples)
        columns = [(s.after, s.times, s.counts, s.failed, s.entered) for s in samples]
        if len(samples) > 1:
            columns = [tuple(map(np.concatenate, zip(*columns, strict=True)))]  # type: ignore[list-item]
        after, time, count, failed, entered = columns[0]
        group = np.repeat(np.arange(len(samples)), [sample.times.size for sample in samples])
        rows, found = Rows(group, after, time, count.astype(float)), after < time
        kinds = [rows.select(wanted) for wanted in (failed & ~found, found, ~failed)]
        if entered.any():
            late = Rows(group, entered, entered, -rows.counts).select(entered > 0)
            kinds[2] = Rows(*map(np.concatenate, zip(kinds[2], late, strict=True)))
        return cls(*(each.select(None) for each in kinds))

    @classmethod
    def of_lists(cls, size: int, exact: Listed, found: Listed, working: Listed) -> "Observations":
        # The filling is a time of the sample's own, so that its terms are as finite as the rest.
        group, time = np.zeros(size, dtype=np.intp), np.ones(size)
        for sample, rows in (working, found, exact):
            group[sample], time[sample] = rows.group, rows.time

        def table(listed: Listed) -> Rows:
            layout = Ragged.of(listed.sample, size)
            fills: Any = group, 0, time, 0
            return Rows(*map(layout.padded, listed.rows, fills))

        return cls(table(exact), table(found), table(working))

    def __len__(self) -> int:
        return len(self.exact.time)

    @property
    def kinds(self) -> tuple[Rows, Rows, Rows]:
        return self.exact, self.found, self.working

    def take(self, samples: Ints | slice) -> "Observations":
        return Observations(*(rows.select(samples) for rows in self.kinds))

    def in_cycles(self) -> "Observations":
        """With each exact failure as one within its cycle."""
        within = self.exact._replace(after=self.exact.time - 1)
        found = Rows(*map(np.hstack, zip(within, self.found, strict=True)))
        return Observations(self.exact.select(np.s_[:, :0]), found, self.working)

    @property
    def failures(self) -> Floats:
        return self.exact.counts.sum(axis=1) + self.found.counts.sum(axis=1)

    def totals(self, history: History) -> "Totals":
        """A failure in an interval is shared out evenly over it, and is on test until its end."""
        exact, found = self.exact, self.found
        columns = zip(*((rows.group, rows.time, rows.counts) for rows in self.kinds), strict=True)
        group, time, count = (np.concatenate(each, axis=1) for each in columns)
        at, failures = history.find(group, time), np.zeros((len(self), history.start.size))
        scatter(failures, at.segment[:, : exact.time.shape[1]], exact.counts)
        if found.time.size:
            density = found.counts / (found.time - found.after)
            by_end, by_start = (
                _time_in_segments(history, history.find(found.group, edge), density)
                for edge in (found.time, found.after)
            )
            # What is left of a difference of equal sums is rounding error.
            failures += np.where(by_end - by_start > 1e-12 * by_end, by_end - by_start, 0)
        return Totals(failures, np.maximum(_time_in_segments(history, at, count), 0))

    def sample(self, plan: Plan) -> Sample:
        """The first sample, which must be of one group on this plan."""
        parts = (np.hstack(each)[0] for each in zip(*self.kinds, strict=True))
        _, _, time, count = parts
        failed = np.arange(time.size) < time.size - self.working.time.shape[1]
        return Sample(time, plan, failed=failed, counts=count, simulated=True)


@dataclass(frozen=True)
class Totals:
    """Failures and time on test by sample and segment: all that matters if units do not age."""

    failures: Floats
    time: Floats

    def __len__(self) -> int:
        return len(self.time)

    def take(self, samples: Ints | slice) -> "Totals":
        return Totals(self.failures[samples], self.time[samples])


def _check_size(samples: Sequence[Sample]) -> None:
    rows = sum(sample.times.size for sample in samples)
    if rows <= MAX_INTERVAL_ROWS:
        return
    exact = not any(sample._late or (sample.after < sample.times).any() for sample in samples)
    if rows > (most := MAX_ROWS if exact else MAX_INTERVAL_ROWS):
        raise DataError(
            f"The data have {rows:,} rows, and the limit for one analysis is {most:,}"
            f"{'' if exact else ' with intervals or late entry'}. List units with the same times "
            "as one row with a count, or analyse a random part of the units."
        )


def _time_in_segments(history: History, at: Times, count: Floats) -> Floats:
    time, leaving = np.zeros((2, len(count), history.start.size))
    scatter(time, at.segment, count * at.since)
    scatter(leaving, at.segment, count)
    if at.periods is not None:
        scatter(leaving, history.closing(at), count * at.periods)
    return time + history.groups.after(leaving) * history.length
