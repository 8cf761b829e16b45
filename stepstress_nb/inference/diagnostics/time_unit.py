"""Fit one sample in other time units, and put the results on a common footing."""

from typing import NamedTuple

import numpy as np

from ...data.checks import Floats
from ...data.display import with_unit
from ...data.errors import DataError
from ...data.sample import Sample
from ...data.time_unit import convert_time, require_sample
from ...models.families import get_family
from ...models.quantities import mean_life
from ..fit import fit
from ..fit_result import Fit

#: Sizes of a new unit, in the sample's own. A Lindley fit all but reaches its limits within them.
SIZES = np.geomspace(1e-3, 1e3, 37)


class Refit(NamedTuple):
    """A fit in a unit of this `size`. The methods speak in the sample's own unit."""

    fit: Fit
    size: float

    @classmethod
    def of(cls, sample: Sample, family: str, size: float) -> "Refit":
        if get_family(family).discrete:
            raise DataError(
                "Geometric lives are counted in cycles, which have no other unit. "
                'Use a continuous family, such as "lindley".'
            )
        unit = require_sample(sample).plan.time_unit
        unit = unit if size == 1 else with_unit(size, unit)
        return cls(fit(convert_time(sample, 1 / size, unit=unit), family), size)

    def mean_lives(self) -> Floats:
        steps = range(1, self.fit.sample.plan.steps + 1)
        return self.size * np.array([self.fit.estimate(mean_life(step=step)) for step in steps])

    def sf(self, times: Floats) -> Floats:
        return np.asarray(self.fit.model.sf(times / self.size))

    def loglik(self) -> float:
        """Each exact failure time gives a density, which is per unit of time."""
        sample = self.fit.sample
        densities = sample.counts[sample.failed & (sample.after == sample.times)].sum()
        return float(self.fit.loglik - densities * np.log(self.size))


def mean_lives_by_size(sample: Sample, family: str) -> Floats:
    """A row for each of `SIZES`, and a column for each step."""
    own = Refit.of(sample, family, 1).mean_lives()
    if get_family(family).scale_family:
        return np.tile(own, (SIZES.size, 1))
    return np.array([Refit.of(sample, family, size).mean_lives() for size in SIZES])
