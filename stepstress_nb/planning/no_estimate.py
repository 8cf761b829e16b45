"""The chance that a test ends with data for which the likelihood has no maximum."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from threading import Event

import numpy as np
from scipy.stats import binom

from ..data import checks
from ..data.checks import Seed
from ..data.display import Parts, Shown
from ..data.plan import Plan
from ..data.sizes import MAX_RUNS
from ..inference.fit_result import Fit
from ..inference.likelihood.batch_fit import estimate
from ..inference.likelihood.resampling import chunk_rows
from ..inference.progress import Progress, Watch
from ..models.families import Exponential
from ..models.model import Model
from ..models.sampling import Sampler
from ..models.scheme import Experiment, Scheme
from .guesses import Known, staffed
from .plausibility import doubts


@dataclass(frozen=True, repr=False)
class Chance(Shown):
    """The chance that a test gives no estimate. ``float()`` gives its `value`.

    Attributes
    ----------
    value, standard_error
        The chance, and its Monte Carlo error, which is 0 if it is exact.
    runs
        The number of simulated tests, or 0 if the value is exact.

    See Also
    --------
    chance_of_no_estimate : Returns it.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> guess = ss.Model("exponential", ss.Plan([50], 100), theta1=100, theta2=40)
    >>> round(float(ss.chance_of_no_estimate(guess, n=10)), 3)
    0.01
    """

    value: float
    standard_error: float
    runs: int
    _doubts: Sequence[str] = field(default=(), kw_only=True, compare=False)

    def __float__(self) -> float:
        return self.value

    def _parts(self) -> Parts:
        how = f"from {self.runs:,} simulated tests" if self.runs else "exact"
        how += f", standard error {self.standard_error:.2g}" * bool(self.runs)
        return f"Chance of no estimate: {self.value:.4g} ({how})", None, self._doubts


def chance_of_no_estimate(
    guess: Model | Fit,
    *,
    n: int | Sequence[int],
    fixed: Known = None,
    profiles: Iterable[Plan] | None = None,
    runs: int = 4000,
    rng: Seed = None,
    progress: Progress = True,
    cancel: Event | None = None,
) -> Chance:
    """The chance that `fit` finds no estimate after a test of `n` units on the guess's plan.

    This is not always the chance of an empty step. Under a relation a step may be empty, and a
    shape parameter can lack an estimate although every step has a failure.

    It is exact when failure times are recorded, for geometric, exponential and Lindley lives
    with no relation, and for exponential lives under a relation if no stress is repeated. In
    other cases, and with known values or several profiles, tests are simulated and fitted.

    Parameters
    ----------
    guess, n, fixed, profiles
        As in `assess_plan`.
    runs, rng, progress, cancel
        As in `simulation_study`.

    Returns
    -------
    Chance
        With its `value` and `standard_error`.

    See Also
    --------
    check_plan : How precise the estimates are when they exist.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> guess = ss.Model("lindley", ss.Plan([1.2], end_time=1.4), theta1=0.5, theta2=0.9)
    >>> ss.chance_of_no_estimate(guess, n=25)
    Chance of no estimate: 0.1314 (exact)
    """
    model, units = staffed(guess, fixed, profiles, n)
    structure = model._structure
    experiment = Experiment(list(map(Scheme.planned, structure.plans, units)))
    runs, generator = checks.whole(runs, "runs", most=MAX_RUNS), checks.generator(rng)
    exact = exact_chance(model, units[0]) if len(units) == 1 else None
    if exact is not None:
        return Chance(exact, 0.0, 0, _doubts=doubts(model))
    lacking, step, sampler = 0, min(chunk_rows(structure, experiment), 1000), Sampler(experiment)
    with Watch(runs, progress, cancel) as watch:
        for size in np.diff([*range(0, runs, step), runs]).tolist():
            data = sampler.draw(structure.damage(np.tile(model._point, (size, 1))), generator)
            lacking += int((~estimate(structure, experiment, data).exists).sum())
            watch.advance(size)
    # One more of each outcome keeps the error from vanishing when only one kind was seen.
    padded = (lacking + 1) / (runs + 2)
    error = float(np.sqrt(padded * (1 - padded) / runs))
    return Chance(lacking / runs, error, runs, _doubts=doubts(model))


def exact_chance(model: Model, n: int, empty_step: float | None = None) -> float | None:
    """The chance of no estimate where it has a formula. That of an empty step may be at hand."""
    structure, plan = model._structure, model.plan
    family, plain = structure.family, structure.parameters.plain
    if plan.inspection_times or plan._motion or family.shape_name or not plain:
        return None
    if structure.free:
        return model.chance_of_empty_step(n) if empty_step is None else empty_step
    stresses, *others = structure.history.low
    if (
        others
        or not isinstance(family, Exponential)
        or family.discrete
        or len(set(stresses)) < plan.steps
    ):
        return None

    # The slope runs off to infinity if all failures come at the highest or the lowest stress
    # that the test reached. It reaches every step, unless it stops at a failure.
    last = plan.stop_at_failure or n
    left = model.sf(np.append(0, plan.ends))
    shares = -np.diff(left)
    stops_there = left[:-1] ** n * binom.sf(last - 1, n, shares / np.maximum(left[:-1], 1e-300))
    only_there = np.minimum(shares + left[-1], 1)
    within = np.minimum(shares / np.maximum(only_there, 1e-300), 1)
    runs_on = only_there**n * (binom.sf(0, n, within) - binom.sf(last - 1, n, within))
    records = (stresses == np.maximum.accumulate(stresses)) | (
        stresses == np.minimum.accumulate(stresses)
    )
    extremes = np.isin(stresses, [stresses.min(), stresses.max()])
    return float(min(left[-1] ** n + stops_there @ records + runs_on @ extremes, 1))
