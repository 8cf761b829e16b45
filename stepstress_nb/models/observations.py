"""Many samples on one plan, held flat so that one array operation serves them all."""

from dataclasses import dataclass

import numpy as np

from ..data.checks import Floats, Ints
from ..data.plan import Plan
from ..data.sample import Sample


@dataclass(frozen=True)
class Events:
    """Times with counts, ordered by sample and then by step. `sizes` counts each such cell."""

    sizes: Ints
    time: Floats
    count: Floats

    @classmethod
    def collect(cls, plan: Plan, samples: int, row: Ints, time: Floats, count: Floats) -> "Events":
        """From entries that are in that order already; `row` is the sample of each."""
        cells = row * plan.steps + plan._step_of(time)
        sizes = np.bincount(cells, minlength=samples * plan.steps)
        return cls(sizes.reshape(samples, plan.steps), time, count)

    @property
    def row(self) -> Ints:
        return np.repeat(np.arange(len(self.sizes)), self.sizes.sum(axis=1))

    def total(self, values: Floats) -> Floats:
        """The sum of one value for each entry, by sample and step."""
        sizes = self.sizes.ravel()
        used = sizes > 0
        sums = np.zeros(sizes.size)
        sums[used] = np.add.reduceat(values, (sizes.cumsum() - sizes)[used])
        return sums.reshape(self.sizes.shape)

    def take(self, rows: Ints) -> "Events":
        lengths = self.sizes.sum(axis=1)
        wanted = lengths[rows]
        index = np.repeat(lengths.cumsum()[rows] - wanted.cumsum(), wanted)
        index += np.arange(index.size)
        return Events(self.sizes[rows], self.time[index], self.count[index])


@dataclass(frozen=True)
class Batch:
    plan: Plan
    failures: Events
    survivors: Events

    @classmethod
    def of(cls, sample: Sample) -> "Batch":
        def events(wanted: np.ndarray) -> Events:
            time = sample.times[wanted]
            before, by_end = time.searchsorted([sample.plan.starts, sample.plan.ends], "right")
            return Events((by_end - before)[None], time, sample.counts[wanted].astype(float))

        return cls(sample.plan, events(sample.failed), events(~sample.failed))

    def take(self, rows: Ints) -> "Batch":
        return Batch(self.plan, self.failures.take(rows), self.survivors.take(rows))

    def totals(self) -> tuple[Floats, Floats]:
        """Failures and time on test, by sample and step."""
        plan, both = self.plan, (self.failures, self.survivors)
        failures, survivors = (events.total(events.count) for events in both)
        left = failures + survivors
        time = -left * plan.starts
        for events in both:
            time += events.total(events.count * events.time)
        time[:, :-1] += left[:, :0:-1].cumsum(axis=1)[:, ::-1] * plan.lengths[:-1]
        return failures, time

    def sample(self, row: int) -> Sample:
        one = self.take(np.array([row]))
        return Sample(
            np.concatenate([one.failures.time, one.survivors.time]),
            self.plan,
            failed=np.repeat([True, False], [one.failures.time.size, one.survivors.time.size]),
            counts=np.concatenate([one.failures.count, one.survivors.count]),
            simulated=True,
        )
