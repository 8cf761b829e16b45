"""Run a test many times from a known model, and see how estimates and intervals behave."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from threading import Event

import numpy as np

from ..data import checks
from ..data.checks import Floats, Seed
from ..data.errors import DataError, EstimationError
from ..data.sizes import MAX_RESAMPLES, MAX_RUNS, MAX_UNITS
from ..inference.fit_result import Fit
from ..inference.intervals.base import Limits, Method
from ..inference.intervals.bootstrap import require_enough
from ..inference.intervals.methods import choose, tails
from ..inference.likelihood.batch_fit import estimate
from ..inference.likelihood.resampling import chunk_rows
from ..inference.progress import Progress, Watch
from ..models.binding import Quantities, QuantityLike, as_list, bind, bind_all
from ..models.model import Model, require_model
from ..models.sampling import Sampler
from ..models.scheme import Experiment, Scheme
from ..models.structure import Structure
from .study import Study

# Runs in one chunk. Chunks and their seeds never depend on the workers, so neither do results.
_MOST_RUNS = 250
# Resampled values held at once, and limits kept in all.
_MOST_RESAMPLED = 400_000
_MOST_LIMITS = 10_000_000


def simulation_study(
    truth: Model | Fit | Sequence[Model],
    n: int | Sequence[int],
    *,
    quantities: Quantities | None = None,
    methods: str | Iterable[str] | None = None,
    levels: float | Iterable[float] = (0.95,),
    side: str = "both",
    runs: int = 1000,
    resamples: int = 1000,
    rng: Seed = None,
    fixed: Mapping[str, float] | None = None,
    n_jobs: int | None = None,
    progress: Progress = True,
    cancel: Event | None = None,
) -> Study:
    """Simulate `runs` tests of `n` units, fit each, and make every interval for it.

    All methods see the same samples and the same resamples. Samples with no estimate are left
    out of the tables, and their share is reported.

    Parameters
    ----------
    truth
        The model and plan to draw from. The same family, relation and damage rule are fitted.
        For several groups, a joint fit or its model, or a list of one model on each group's
        plan, as from `Model.replace`.
    n
        The number of units in each group: one number, or one for each.
    quantities
        By default the parameters.
    methods, levels, side
        As in `Fit.interval`. By default the default method; ``methods=[]`` gives only estimates.
        "calibrated" gets its coverage from a test of the true value in each run, with no search
        for limits, so it has no widths. 99 resamples are enough for that.
    runs, resamples
        How many tests, and for the bootstrap methods how many resamples of each.
    rng
        A seed or generator. One seed gives the same result on any number of workers.
    fixed
        Values that each fit takes as known, which may differ from the truth. By default those
        that were fixed in the fit that `truth` came from, if any.
    n_jobs
        The number of workers, as in joblib: -1 for all cores. By default it follows
        ``joblib.parallel_config``, and is 1 outside one. With ``backend="dask"`` there, the work
        goes to the dask cluster.
    progress
        True shows a bar once the work has taken two seconds. A function gets (done, total).
    cancel
        Setting this event stops the work, with `concurrent.futures.CancelledError`.
        Interrupting the kernel stops it too.

    Returns
    -------
    Study
        With the bias of the estimates, and the coverage and width of the intervals.

    See Also
    --------
    exact_coverage : Coverage with no simulation, for small geometric tests.
    check_plan : A plan's large-sample precision beside simulation.

    Examples
    --------
    >>> import stepstress_nb as ss
    >>> truth = ss.Model("geometric", ss.Plan([5], end_time=10), theta1=10, theta2=5)
    >>> study = ss.simulation_study(truth, n=20, methods=["profile"], runs=2000, rng=0)
    >>> study.intervals["coverage"].between(0.93, 0.97).all().item()
    True
    """
    truth = _joint(truth)
    experiment, structure = _experiment(truth, n), truth._structure
    structure = structure if fixed is None else structure.replace(fixed=fixed)
    asked = as_list(quantities, structure.names)
    targets = bind_all(structure, asked)
    names: Sequence[str | None] = checks.several(methods)
    if methods is None:  # one method for all, so that the table compares like with like
        names = [max(choose(None, structure, experiment, target).name for target in targets)]
    by_name = {name: choose(name, structure, experiment, t) for name in names for t in targets}
    chosen = list(by_name.values())
    wanted = [checks.probability(level, "level") for level in checks.several(levels)]
    job = _Job(
        truth,
        structure,
        experiment,
        asked,
        chosen,
        [tails(level, side) for level in wanted],
        checks.whole(resamples, "resamples", least=2, most=MAX_RESAMPLES),
    )
    runs = checks.whole(runs, "runs", most=MAX_RUNS)
    job.check(runs)

    sizes = np.diff([*range(0, runs, job.chunk_runs), runs]).tolist()
    seeds = np.random.SeedSequence(checks.generator(rng).integers(2**63, size=2)).spawn(len(sizes))
    values, limits = _run(job, sizes, seeds, n_jobs, Watch(runs, progress, cancel))
    if not len(values):
        raise EstimationError(
            f"None of the {runs} simulated tests had an estimate. Use more units, or a plan "
            "with more failures in each step."
        )
    true_values = np.array([truth.value(quantity) for quantity in asked])
    labels = [target.label for target in targets]
    units = int(experiment.units.sum())
    return Study(truth, units, runs, labels, true_values, chosen, wanted, side, values, limits)


def _joint(truth: Model | Fit | Sequence[Model]) -> Model:
    """One model over the plans of all groups."""
    if not isinstance(truth, list | tuple):
        return require_model(truth.model if isinstance(truth, Fit) else truth)
    models = [require_model(each) for each in truth or [None]]
    structure = models[0]._structure.replace([each.plan for each in models])
    values: dict[str, float] = {}
    for model in reversed(models):
        names = structure.names
        if not structure.relation:
            names = [names[j] for j in structure.conditions_in(model.plan)] + names[
                structure.conditions :
            ]
        values |= zip(names, model.params.values(), strict=False)
    values = structure.parameters.checked(values)
    joint = Model._of(structure, structure.parameters.point(values), values)
    for number, model in enumerate(models, 1):
        if joint.replace(model.plan) != model:
            raise DataError(
                f"Model {number} differs from those before it in more than its plan. Make each "
                "group's model with model.replace(plan)."
            )
    return joint


def _experiment(truth: Model, n: int | Sequence[int]) -> Experiment:
    plans, sizes = truth._structure.plans, checks.several(n) or [n]
    if len(sizes) not in (1, len(plans)):
        raise DataError(
            f"The truth has {len(plans)} group(s), but n has {len(sizes)} numbers. Give one, or "
            "one for each group."
        )
    pairs = zip(plans, sizes * (len(plans) // len(sizes)), strict=True)
    experiment = Experiment([Scheme.planned(plan, size) for plan, size in pairs])
    checks.whole(int(experiment.units.sum()), "The number of units", most=MAX_UNITS)
    return experiment


@dataclass(frozen=True)
class _Job:
    """What a worker needs. It holds quantities, since bound targets cannot be pickled."""

    truth: Model
    structure: Structure
    experiment: Experiment
    quantities: list[QuantityLike]
    methods: list[Method]
    tails: list[tuple[float, float]]
    resamples: int

    @property
    def chunk_runs(self) -> int:
        runs = min(_MOST_RUNS, chunk_rows(self.structure, self.experiment))
        if any(method.resamples for method in self.methods):
            runs = min(runs, _MOST_RESAMPLED // (self.resamples * max(len(self.quantities), 4)))
        return max(runs, 1)

    def check(self, runs: int) -> None:
        if any(method.resamples for method in self.methods):
            for pair in self.tails:
                require_enough(self.resamples, pair)
        each = len(self.quantities) * max(2 * len(self.methods) * len(self.tails), 1)
        if runs * each > _MOST_LIMITS:
            raise DataError(
                f"This study would keep {runs * each:,} limits, and at most {_MOST_LIMITS:,} are "
                "allowed. Use fewer runs, or split it by method or quantity."
            )

    def __call__(self, runs: int, seed: np.random.SeedSequence) -> tuple[Floats, Floats]:
        """Estimates (run, quantity) and limits (run, quantity, method, level, 4).

        The last axis holds the two limits or else, in their place, whether each would hold.
        """
        rng, targets = np.random.default_rng(seed), bind_all(self.structure, self.quantities)
        damage = self.truth._structure.own.accurate_damage(np.tile(self.truth._point, (runs, 1)))
        fits = estimate(self.structure, self.experiment, Sampler(self.experiment).draw(damage, rng))
        fits = fits.take(np.flatnonzero(fits.exists))
        values = np.stack([target.value(fits.points) for target in targets], axis=1)
        found = np.full((*values.shape, len(self.methods), len(self.tails), 4), np.nan)
        if found.size:
            limits = Limits(fits, targets)
            limits.draw(self.methods, self.resamples, rng, Watch())
            for number, method in np.ndindex(found.shape[1:3]):
                found[:, number, method] = self._outcomes(limits, number, self.methods[method])
        return values, found

    def _outcomes(self, limits: Limits, number: int, method: Method) -> Floats:
        truth, runs = self.truth, len(limits.estimates.points)
        found = np.full((runs, len(self.tails), 4), np.nan)
        chances = None
        if limits.targets[number].uses.size:
            core = bind(truth._structure, self.quantities[number]).core(truth._point[None])[0]
            point = self.structure.parameters.point(truth.params)
            chances = (
                method.tail_chances(limits, number, core, point) if np.isfinite(core) else None
            )
        for level, pair in enumerate(self.tails):
            if chances:
                found[:, level, 2:] = np.transpose(chances) > pair
            else:
                found[:, level, :2] = np.transpose(limits(number, method, pair))
        return found


def _run(
    job: _Job,
    sizes: list[int],
    seeds: list[np.random.SeedSequence],
    n_jobs: int | None,
    watch: Watch,
) -> tuple[Floats, Floats]:
    from joblib import Parallel, delayed, effective_n_jobs

    if n_jobs is not None and not checks.whole(n_jobs, "n_jobs", least=-1000):
        raise DataError("n_jobs cannot be 0. Use 1, more, or -1 for all cores.")
    # Chunks go out a few at a time, so that cancelling leaves no queue of work behind.
    workers = effective_n_jobs(n_jobs)
    at_once = 1 if workers == 1 else 3 * workers
    parts: list[tuple[Floats, Floats]] = []
    with watch, Parallel(n_jobs=n_jobs) as parallel:
        for first in range(0, len(sizes), at_once):
            turn = slice(first, first + at_once)
            parts += parallel(map(delayed(job.__call__), sizes[turn], seeds[turn]))
            watch.advance(sum(sizes[turn]))
    values, limits = map(np.concatenate, zip(*parts, strict=True))
    return values, limits
