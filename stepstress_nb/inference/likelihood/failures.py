"""How many failures an answer rests on, which decides how far large-sample theory holds."""

import numpy as np

from ...models.target import Target
from .batch_fit import Estimates
from .starts import by_condition

#: Below these numbers of failures, a profile bound can miss twice as often as it says, and a third
#: more often. docs/few-failures.md has the table.
VERY_FEW, FEW = 30, 100
# However many units fail at one stress, a slope rests on those that fail at the others. With under
# a tenth of the failures there, the answer is only as sure as in a test with ten times that many.
_ELSEWHERE = 10


def failures_behind(fits: Estimates, target: Target) -> float:
    """The failures that bear on the target: infinite for a known value, which needs none."""
    structure, failures = fits.structure, fits.likelihood.totals.failures[0]
    parameters, history, count = structure.parameters, structure.history, failures.sum()
    if not target.uses.size:
        return np.inf
    if structure.free and parameters.plain:
        own = target.uses[target.uses < structure.conditions]
        count = by_condition(structure, failures)[own].min(initial=count)
    elif parameters.scales > 1 and structure.relation and history.flat and count >= VERY_FEW:
        _, stress = np.unique(history.low[:, failures > 0], axis=1, return_inverse=True)
        busiest = np.bincount(stress.ravel(), failures[failures > 0]).max()
        count = min(count, _ELSEWHERE * (count - busiest))
    # Failures in intervals are shared among the segments, and the shares do not add up exactly.
    return round(float(count), 6)


def heavily_censored(fits: Estimates) -> np.ndarray:
    """For each sample, whether few units failed, and most were still working at a set time."""
    failures, experiment = fits.likelihood.totals.failures.sum(axis=1).round(), fits.experiment
    timed = not np.isfinite(experiment.stop_at_failure).all()
    return timed & (failures < VERY_FEW) & (2 * failures < experiment.units.sum())
