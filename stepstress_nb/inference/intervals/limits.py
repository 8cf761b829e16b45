"""Confidence limits for a batch of fits, by any method."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from ...data.checks import Floats
from ...models.observations import Batch
from ...models.target import Target
from ..likelihood.batch_fit import Estimates, level_totals
from ..likelihood.information import expected_information, information_given_estimate
from ..likelihood.resampling import resample
from ..progress import Watch
from .bootstrap import quantiles
from .methods import Method, why_not_exact
from .profile import profile_cores

Pair = tuple[Floats, Floats]


class Limits:
    """Limits for several targets, which share their standard errors and their resamples.

    Every row of `estimates` must exist. A limit is NaN where the method breaks down.
    """

    def __init__(self, estimates: Estimates, targets: Sequence[Target]) -> None:
        self.estimates, self.targets = estimates, targets
        self.redrawn = np.zeros(len(estimates.points), dtype=np.int64)
        self._resampled = np.empty((0, 0, 0))
        self._ordered: dict[tuple[int, bool], Floats] = {}

    def draw(
        self, methods: Sequence[Method], resamples: int, rng: np.random.Generator, watch: Watch
    ) -> None:
        """Make the resamples that `methods` need, if any."""
        if not any(method.resamples for method in methods):
            return
        own_errors = any(method.kind == "bootstrap-t" for method in methods)

        def measure(fitted: Estimates, _: Sequence[Batch]) -> Floats:
            columns = [target.smooth(fitted.points) for target in self.targets]
            if own_errors:
                columns += [
                    standard_error(target, fitted.points, fitted.covariance)
                    for target in self.targets
                ]
            return np.stack(columns, axis=1)

        self._resampled, self.redrawn = resample(self.estimates, resamples, rng, measure, watch)

    def resampled(self, number: int) -> Floats:
        """The values of target `number`, by sample and resample."""
        return self._resampled[:, :, number]

    def __call__(self, number: int, method: Method, tails: tuple[float, float]) -> Pair:
        """The lower and upper limits of target `number`."""
        target = self.targets[number]
        with np.errstate(all="ignore"):
            if method.resamples:
                low, high = self._bootstrap(number, method, tails)
            elif method.kind in ("exact", "profile"):
                find = self._exact if method.kind == "exact" else self._profile
                way = 1 if target.rises else -1
                cores = find(target, method, (tails[::way][0], tails[::way][1]))
                low, high = map(target.from_core, cores[::way])
            else:
                low, high = self._wald(target, method, tails)
        least, most = (np.full_like(low, bound) for bound in target.bounds)
        return target.finish(low) if tails[0] else least, target.finish(high) if tails[1] else most

    def _covariance(self, method: Method) -> Floats:
        return self._expected_covariance if method.expected else self.estimates.covariance

    @cached_property
    def _expected_covariance(self) -> Floats:
        fits = self.estimates
        if why_not_exact(fits.structure, fits.schemes):
            return fits.invert(expected_information(fits.structure, fits.schemes, fits.points))
        return fits.invert(information_given_estimate(fits.structure, fits.schemes[0], fits.points))

    def _wald(self, target: Target, method: Method, tails: tuple[float, float]) -> Pair:
        points, z = self.estimates.points, _z(tails)[:, None]
        if method.kind == "wald-log":
            error = link_error(target, points, self._covariance(method))
            low, high = target.unlink(target.linked(points) + z * error)
        else:
            error = standard_error(target, points, self._covariance(method))
            low, high = target.smooth(points) + z * error
        return low, high

    def _profile(self, target: Target, _: Method, tails: tuple[float, float]) -> Pair:
        z = _z(tails)
        low, high = profile_cores(self.estimates, target, np.where(np.isfinite(z), z, 0.0))
        # The profile of an infinite estimate has no point to start from.
        lost = np.where(np.isposinf(target.smooth(self.estimates.points)), np.nan, 0.0)
        return low + lost, high + lost

    def _exact(self, target: Target, method: Method, tails: tuple[float, float]) -> Pair:
        from ..exact.inversion import exact_limits

        family, (scheme,) = self.estimates.structure.family, self.estimates.schemes
        failures, time = level_totals(self.estimates.likelihood)
        low, high = exact_limits(
            discrete=family.discrete,
            n=scheme.n,
            lengths=scheme.plan.lengths,
            failures=failures,
            time_on_test=time,
            step=target.level or 0,
            tails=tails,
            conservative=method.conservative,
        )
        return family.log_scale(low), family.log_scale(high)

    def _bootstrap(self, number: int, method: Method, tails: tuple[float, float]) -> Pair:
        target, points = self.targets[number], self.estimates.points
        value = target.smooth(points)
        ordered = self._order(number, value, method.kind == "bootstrap-t")
        if method.kind == "percentile":
            return quantiles(ordered, tails, method.shortest)
        # A high resample shows that the estimate tends to be high, so it sets the lower limit.
        few, many = quantiles(ordered, (tails[1], tails[0]), method.shortest)
        error = standard_error(target, points, self._covariance(method))
        if method.kind == "pooled":
            spread = ordered.std(axis=1, ddof=1)
            few, many = (few - value) / spread, (many - value) / spread
        return (
            np.where(error == 0, value, value - many * error),
            np.where(error == 0, value, value - few * error),
        )

    def _order(self, number: int, value: Floats, own_errors: bool) -> Floats:
        if (number, own_errors) not in self._ordered:
            values = self.resampled(number)
            if own_errors:
                gap = values - value[:, None]
                errors = self._resampled[:, :, len(self.targets) + number]
                values = np.where(np.isinf(gap) | (gap == 0), gap, gap / errors)
            self._ordered[number, own_errors] = np.sort(values, axis=1)
        return self._ordered[number, own_errors]


def link_error(target: Target, points: Floats, covariance: Floats) -> Floats:
    """The standard error of the target's link, by the delta method."""
    slope = target.link_gradient(points)
    with np.errstate(invalid="ignore"):
        block = covariance[:, target.uses[:, None], target.uses]
        error = np.sqrt(np.maximum(np.einsum("bp,bpq,bq->b", slope, block, slope), 0))
    return np.where(np.isposinf(target.smooth(points)), np.nan, error)


def standard_error(target: Target, points: Floats, covariance: Floats) -> Floats:
    return target.stretch(target.linked(points)) * link_error(target, points, covariance)


def _z(tails: tuple[float, float]) -> Floats:
    return np.array([ndtri(tails[0]), -ndtri(tails[1])])
