"""What an interval method is, and the work that methods share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy.special import ndtri

from ...data.checks import Floats
from ...data.errors import DataError
from ...data.sizes import MAX_RESAMPLED_VALUES
from ...models.observations import Observations
from ...models.scheme import Experiment, standard_order
from ...models.structure import Structure
from ...models.target import Target
from ...models.thinning import thinned
from ..exact.scope import why_not_exact
from ..likelihood.batch_fit import Estimates
from ..likelihood.information import expected_information, information_given_estimate
from ..likelihood.resampling import resample
from ..progress import Watch

Pair = tuple[Floats, Floats]
#: The probability left below the lower limit and above the upper one; 0 leaves a side open.
Tails = tuple[float, float]


@dataclass(frozen=True)
class Method:
    """One way to make limits. To add one, subclass this and list it in `METHODS`."""

    name: str
    description: str

    #: Methods of one group rest on the same idea, and are drawn in one colour.
    group: ClassVar[str]
    #: What users must be told whenever they see its limits.
    caution: ClassVar[str] = ""
    #: It covers so poorly that it is here only for comparison.
    poor: ClassVar[bool] = False
    #: It simulates, and so takes `resamples` and `rng`.
    resamples: ClassVar[bool] = False
    #: If so, its resamples are those from the estimate, which serve all quantities and methods.
    shares_resamples: ClassVar[bool] = True
    #: Each resample needs its standard error too.
    resamples_errors: ClassVar[bool] = False
    #: It still gives limits when the estimate lies on a bound.
    holds_on_bound: ClassVar[bool] = False

    def obstacle(
        self, structure: Structure, experiment: Experiment, target: Target | None = None
    ) -> str | None:
        """Why it does not apply here, with the remedy, or None if it does."""
        return None

    def limits(self, shared: "Limits", number: int, tails: Tails) -> Pair:
        """Of the target with this number, for every fit."""
        raise NotImplementedError

    def work(self, resamples: int, tails: Tails) -> int:
        """The resamples that `limits` draws for itself."""
        return 0

    def tail_chances(
        self, shared: "Limits", number: int, core: float, truth: Floats
    ) -> Pair | None:
        """For a study, if that is quicker than limits: the p-values of the target's true core.

        The lower limit holds if the first exceeds its tail, and the upper if the second does.
        """
        return None

    @property
    def bootstraps(self) -> bool:
        return self.resamples and self.shares_resamples


class Limits:
    """Limits for several targets, which share their standard errors and their resamples.

    Every row of `estimates` must exist. A limit is NaN where the method breaks down.
    """

    def __init__(self, estimates: Estimates, targets: Sequence[Target]) -> None:
        self.estimates, self.targets = estimates, targets
        self.redrawn = np.zeros(len(estimates.points), dtype=np.int64)
        self._resampled = np.empty((0, 0, 0))
        self._ordered: dict[tuple[int, bool], Floats] = {}
        #: For a method that draws its own resamples.
        self.resamples, self.seed, self.watch = 0, 0, Watch()
        #: By target and method, the Monte Carlo standard errors of the last two limits made.
        self.errors: dict[tuple[int, str], Floats] = {}

    def __call__(self, number: int, method: Method, tails: Tails) -> Pair:
        """The lower and upper limits of target `number`."""
        target = self.targets[number]
        with np.errstate(all="ignore"):
            if target.uses.size:
                low, high = method.limits(self, number, tails)
            else:  # it follows from known values alone
                low = high = target.smooth(self.estimates.points)
        least, most = (np.full_like(low, bound) for bound in target.bounds)
        return target.finish(low) if tails[0] else least, target.finish(high) if tails[1] else most

    def draw(
        self, methods: Sequence[Method], resamples: int, rng: np.random.Generator, watch: Watch
    ) -> None:
        """Make the resamples that `methods` share, and the seed for any of their own."""
        self.resamples, self.watch = resamples, watch
        if any(method.bootstraps for method in methods):
            self._bootstrap(methods, rng)
        if any(method.resamples and not method.bootstraps for method in methods):
            self.seed = int(rng.integers(2**63))

    def _bootstrap(self, methods: Sequence[Method], rng: np.random.Generator) -> None:
        resamples, watch = self.resamples, self.watch
        if resamples * len(self.targets) > MAX_RESAMPLED_VALUES:
            raise DataError(
                f"{resamples:,} resamples of {len(self.targets):,} quantities are more than the "
                f"{MAX_RESAMPLED_VALUES:,} values that can be kept. Use at most "
                f"resamples={MAX_RESAMPLED_VALUES // len(self.targets)}, or fewer quantities."
            )
        own_errors = any(method.resamples_errors for method in methods)

        def measure(fitted: Estimates, _: Observations) -> Floats:
            # A draw with no estimate may have ended anywhere, and is about to be replaced.
            points = np.where(fitted.exists[:, None], fitted.points, self.estimates.points[0])
            columns = [target.smooth(points) for target in self.targets]
            if own_errors:
                columns += [standard_error(t, points, fitted.covariance) for t in self.targets]
            return np.stack(columns, axis=1)

        self._resampled, self.redrawn = resample(self.estimates, resamples, rng, measure, watch)

    def resampled(self, number: int) -> Floats:
        """The values of target `number`, by sample and resample."""
        return self._resampled[:, :, number]

    def ordered(self, number: int, studentized: bool = False) -> Floats:
        """The same in order, or their distances from the estimate in their own standard errors."""
        if (number, studentized) not in self._ordered:
            values = self.resampled(number)
            if studentized:
                gap = values - self.targets[number].smooth(self.estimates.points)[:, None]
                errors = self._resampled[:, :, len(self.targets) + number]
                values = np.where(np.isinf(gap) | (gap == 0), gap, gap / errors)
            self._ordered[number, studentized] = np.sort(values, axis=1)
        return self._ordered[number, studentized]

    def covariance(self, expected: bool) -> Floats:
        """From the expected information, or the observed."""
        return self._expected_covariance if expected else self.estimates.covariance

    @cached_property
    def to_resample(self) -> tuple[Structure, Experiment]:
        """With long logs thinned, and the groups in an order that their listing does not change."""
        structure, schemes = self.estimates.structure, self.estimates.experiment.schemes
        experiment = self.estimates.experiment
        if (order := standard_order(structure.history, schemes)) != sorted(order):
            structure = structure.reordered(order)
            experiment = Experiment([schemes[group] for group in order])
        return thinned(structure, self.estimates.points[0]), experiment

    @cached_property
    def _expected_covariance(self) -> Floats:
        fits = self.estimates
        structure, schemes = fits.structure, fits.experiment.schemes
        if why_not_exact(structure, fits.experiment):
            return fits.invert(expected_information(structure, schemes, fits.points))
        return fits.invert(information_given_estimate(structure, schemes[0], fits.points))


@np.errstate(all="ignore")
def link_and_error(target: Target, points: Floats, covariance: Floats) -> Pair:
    """The target's link, and its standard error by the delta method."""
    if not target.uses.size:
        return target.linked(points), np.zeros(len(points))
    link, slope = target.link_and_gradient(points)
    block = covariance[:, target.uses[:, None], target.uses]
    error = np.sqrt(np.maximum(np.vecdot(slope, np.vecdot(block, slope[:, None])), 0))
    return link, np.where(target.unlink(link) == np.inf, np.nan, error)


@np.errstate(all="ignore")
def standard_error(target: Target, points: Floats, covariance: Floats) -> Floats:
    link, error = link_and_error(target, points, covariance)
    return target.stretch(link) * error


def normal_deviates(tails: Tails) -> Floats:
    return np.array([ndtri(tails[0]), -ndtri(tails[1])])


def from_cores(target: Target, find: Callable[[Tails], Pair], tails: Tails) -> Pair:
    """Limits from a way to `find` those of the target's core, which may run the other way."""
    way = 1 if target.rises else -1
    low, high = map(target.from_core, find(tails if way > 0 else (tails[1], tails[0]))[::way])
    return low, high
