"""Whether a posterior is proper, and which of its moments are finite.

Draws cannot tell: the mean of any sample is finite. So the tails are compared instead. On each
ray, the rate at which likelihood and prior fall must exceed that at which the quantity grows.
Where neither falls exponentially, powers are counted. The shape's own two ends come last.
"""

from functools import cached_property

import numpy as np

from ...data.checks import Flags, Floats
from ...data.errors import EstimationError
from ...data.sample import Sample
from ...models.binding import QuantityLike, bind, place_of
from ...models.damage import TamperedRate
from ...models.quantities import Quantity
from ...models.target import Target
from ..likelihood.loglik import Likelihood
from .distributions import prior_advice
from .joint import JointPrior, Tail
from .rays import TINY, Exposures, Fall, met, rays, snapped

# Rates are measured from densities, so those this near to each other count as equal.
_EQUAL = 1e-4
_SMALL_FORM, _LARGE_FORM = 1e-9, 1e6


class Existence:
    def __init__(
        self,
        prior: JointPrior,
        samples: tuple[Sample, ...],
        likelihood: Likelihood,
        exposures: Exposures,
    ) -> None:
        self.prior, self.samples, self.likelihood = prior, samples, likelihood
        self._exposures = exposures
        self.structure = structure = prior.structure
        parameters = structure.parameters
        #: How each core of the life scale moves its coefficients, a row each.
        self._moves = (parameters.matrix[: parameters.width, : prior.scales] @ prior.inverse).T
        tails = np.array([each.tails for each in prior.each[: prior.scales]]).reshape(-1, 2, 2)
        self._rates, self._powers = tails[..., 0], tails[..., 1]
        ends = prior.shape.tails if prior.shape else (Tail(np.inf), Tail(np.inf))
        #: Of the log of the form.
        self._low, self._high = ends[:: structure.family.shape_power]

    def require_proper(self) -> None:
        family = self.structure.family
        rays, fall = self._plain
        level = (fall.rate(1.0) == 0) & (self._prior_rate(rays) == 0)
        endless = rays[level][self._margins(rays[level]) <= _EQUAL]
        if endless.size:
            raise EstimationError(self._why_improper(endless))
        if min(self._low_form_margin(), self._high_form_margin()[0]) <= _EQUAL:
            raise EstimationError(
                f"The posterior is improper, or too near to that to be trusted: these data leave "
                f"{family.shape_name} free to go to 0 or infinity, and its prior has too heavy a "
                "tail there. Give it a lognormal prior, such as Between(0.5, 5), or fix it."
            )

    def finite(
        self, quantity: QuantityLike, draws: Floats, order: int, upward: bool
    ) -> bool | None:
        """Whether E(|quantity|^order) is finite, or None if the tails do not settle it.

        With `upward`, only positive values count.
        """
        structure, target = self.structure, bind(self.structure, quantity)
        if target.scale == "logit" or not target.uses.size:
            return True
        if quantity == structure.family.shape_name:
            if structure.family.shape_power < 0:
                return bool(self._low_form_margin() > order + _EQUAL)
            margin, sure = self._high_form_margin()
            return True if margin > order + _EQUAL else False if sure else None
        if target.scale == "plain":
            assert isinstance(quantity, str)
            return self._of_coefficient(structure.parameters.weights(quantity), order, upward)
        if isinstance(quantity, Quantity) and quantity.kind == "failure_rate":
            return self._of_failure_rate(quantity, target, order, draws)
        return self._of_life(quantity, order)

    @cached_property
    def _plain(self) -> tuple[Floats, Fall]:
        return self._along(np.zeros((self._moves.shape[1], 0)))

    def _along(self, columns: Floats) -> tuple[Floats, Fall]:
        """The rays, as moves of the cores, that matter to a quantity with these design columns."""
        exposures, free = self._exposures, np.isfinite(self._rates).any(axis=1)
        found = np.zeros((0, free.size))
        if free.any():
            planes = (self._moves[free] @ np.hstack([columns, exposures.planes()])).T
            lines = rays(np.vstack([np.eye(free.sum()), planes]), bool(self.structure.relation))
            found = np.zeros((len(lines), free.size))
            found[:, free] = lines
            found = found[np.isfinite(self._prior_rate(found))]
        return found, exposures.along(found @ self._moves)

    def _by_side(self, table: Floats, rays: Floats) -> Floats:
        return np.where(rays == 0, 0.0, np.where(rays < 0, table[:, 0], table[:, 1]))

    def _prior_rate(self, rays: Floats) -> Floats:
        return (self._by_side(self._rates, rays) * np.abs(rays)).sum(axis=1)

    def _margins(self, rays: Floats) -> Floats:
        """For rays on which nothing falls exponentially: the power at which the chance does."""
        moved, powers = rays != 0, self._by_side(self._powers, rays)
        margins = np.zeros(len(rays))
        for pattern in np.unique(powers, axis=0):
            beside = ~(moved & (powers > 0) & (pattern == 0)).any(axis=1)
            room = np.linalg.matrix_rank(rays[beside], 1e-7)
            margins[(powers == pattern).all(axis=1)] = pattern.sum() - room
        return margins

    def _low_form_margin(self, moving: Flags | None = None) -> float:
        """The power of the form at which the chance falls as it goes to 0.

        The coefficients then spread as 1 / form. With `moving`, only those rays count.
        """
        if np.isinf(self._low.rate):
            return np.inf
        if not self._exposures.sides.spreads:  # nothing is known of the likelihood at that end
            return 0.0
        rays, fall = self._plain
        free = (fall.rate(0.0, 0.0) == 0) & (self._prior_rate(rays) == 0)
        timed = self._exposures.along(np.zeros((1, self._moves.shape[1]))).timed[0]
        # Every way to spread counts with all the others that it can be added to.
        margins = np.append(fall.timed[free] + self._margins(rays[free]), timed)
        if moving is not None:
            margins = margins[:-1][moving[free]]
        return float(self._low.rate + margins.min(initial=np.inf))

    def _high_form_margin(self) -> tuple[float, bool]:
        """The same as the form goes to infinity, and whether that is more than a lower bound."""
        if np.isinf(self._high.rate):
            return np.inf, True
        if not self._exposures.sides.concentrates:
            return 0.0, False
        exact = [
            each.counts[each.failed & (each.after == each.times)].sum() for each in self.samples
        ]
        if all(s.after.max() <= s.times[s.failed].min(initial=np.inf) for s in self.samples):
            # All of a group can fail at one age, and each exact failure then adds a factor.
            pinned = min(int(np.count_nonzero(exact)), self.prior.scales)
            return self._high.rate - (sum(exact) - pinned), len(self.samples) == 1
        # Otherwise only a rate that all but stops in later steps can make the ages equal.
        stops = self.structure.history.groups.longest > 1 and self.prior.scales > 1
        return (
            (self._high.rate, False) if stops and (self._rates == 0).sum() > 2 else (np.inf, True)
        )

    def _of_coefficient(self, weights: Floats, order: int, upward: bool) -> bool:
        rays, fall = self._plain
        weights = weights[: self._moves.shape[1]] / np.abs(weights).max()
        change = snapped(rays @ self._moves @ weights)
        moving = change > 0 if upward else change != 0
        level = (fall.rate(1.0) == 0) & (self._prior_rate(rays) == 0)
        margin = self._margins(rays[level])[moving[level]].min(initial=np.inf)
        return bool(min(margin, self._low_form_margin(moving)) > order + _EQUAL)

    def _columns(self, quantity: QuantityLike) -> tuple[Floats, Floats]:
        """The design columns of the stresses on the way, and of those that go on for ever."""
        structure = self.structure
        if isinstance(quantity, str):
            column = structure.at_conditions([structure.names.index(quantity)]).matrix
            return column[:, :0], structure.family.scale_power * column
        if not quantity.plan:
            column = place_of(structure, quantity.step, quantity.stress).design.matrix
            if quantity.kind == "acceleration_factor":
                first = quantity.argument is None and structure.use_stress is None
                use = place_of(structure, 1 if first else None, quantity.argument)
                column = use.design.matrix - column
            return column[:, :0], column
        course = structure.mission(quantity.plan)
        plan, rate = quantity.plan, quantity.kind == "failure_rate"
        end = (quantity.argument or plan.end_time or plan.period) if rate else None
        end = end or 3 * course.history.start[-1] + 1
        way, last = met(course, 0, 0, end), met(course, 0, end, end)
        assert way is not None and last is not None
        # An average rate takes in every stress on the way, and a life does if they repeat.
        throughout = quantity.argument is None if rate else plan.period
        return way, way if throughout else last

    def _outgrows(self, growth: Floats, rate: Floats, rays: Floats) -> bool:
        return bool(
            ((growth > TINY) & (growth * (1 + _EQUAL) >= rate + self._prior_rate(rays))).any()
        )

    def _of_life(self, quantity: QuantityLike, order: int) -> bool:
        way, lasting = self._columns(quantity)
        least, firmness = self.prior.forms[0], np.inf
        if self.structure.family.shape_name:
            # What the quantity gains from a small form, with every prior's own quantity held.
            form = np.array([max(least, _SMALL_FORM)])
            gain = self._offset(quantity, form)
            for prior, move in zip(self.prior.each, self._moves, strict=False):
                if prior.distribution and isinstance(prior.quantity, Quantity):
                    gain = gain - move @ lasting[:, -1] * self._offset(prior.quantity, form)
            if gain[0] == np.inf:
                return False
            if not least and self.prior.shape:
                core = np.log(form) * self.structure.family.shape_power
                height = self.prior.shape.log_density(core) + order * gain
                if height[0] > 0:
                    return False
                firmness = float(np.sqrt(-2 * height[0]) * form[0])
                firmness *= firmness > 1e-3
        rays, fall = self._along(np.hstack([lasting, way]))
        moves = rays @ self._moves
        growth = snapped(moves @ lasting).min(axis=1, initial=np.inf)
        spent = snapped(-moves @ way).max(axis=1, initial=0)
        # A unit that is spent on the way never reaches the last stress.
        if isinstance(quantity, Quantity) and quantity.kind == "mean_life":
            with np.errstate(invalid="ignore"):
                growth -= np.where((spent > 0) & (least > 0), fall.sides.at(least)[1] * spent, 0)
        else:
            growth[spent > 0] = 0
        return not self._outgrows(order * growth, fall.rate(least, firmness), rays)

    @np.errstate(all="ignore")
    def _offset(self, quantity: QuantityLike, form: Floats) -> Floats:
        """The log of a life over the life scale."""
        family = self.structure.family
        kind = quantity.kind if isinstance(quantity, Quantity) else ""
        if kind == "mean_life":
            return family.log_mean(0 * form, form)
        if kind == "life_quantile" and family.shape_name:
            # At small forms a quantile underflows, but its log grows as 1 / form.
            hazard = -np.log1p(-np.array([quantity.argument]))  # type: ignore[union-attr]
            safe = np.maximum(form, 0.1)
            return np.log(family.age_at(hazard, safe)) * safe / form
        return 0 * form

    def _of_failure_rate(
        self, quantity: Quantity, target: Target, order: int, draws: Floats
    ) -> bool | None:
        way, now = self._columns(quantity)
        rays, fall = self._along(np.hstack([now, way]))
        rate = snapped(-rays @ self._moves @ now).max(axis=1, initial=-np.inf)
        age = np.maximum(rate, snapped(-rays @ self._moves @ way).max(axis=1, initial=-np.inf))
        age = rate if self.structure.rule is TamperedRate else age
        for form in np.clip(self.prior.forms, 1e-3, _LARGE_FORM):
            early, late = fall.sides.hazard_exponents(form)
            growth = rate - age + np.where(age > 0, late, early) * age
            if self._outgrows(order * growth, fall.rate(form), rays):
                return False
        if np.isfinite(self.prior.forms[1]):
            return True
        if not fall.sides.power_hazard:  # it grows as the form, or its square
            power = order * (1 if np.isfinite(fall.sides.right) else 2)
            return True if self._high_form_margin()[0] > power + _EQUAL else None
        if self._rises_with_form(target, order, draws):
            return False
        bounded = np.isfinite([each.support for each in self.prior.each[:-1]]).all(axis=1)
        exact = all((each.after == each.times).all() for each in self.samples)
        return True if exact and (~bounded).sum() <= 1 else None

    @np.errstate(all="ignore")
    def _rises_with_form(self, target: Target, order: int, draws: Floats) -> bool:
        """A Weibull hazard is exponential in the shape at an age beyond any that a unit reached."""
        prior = self.prior
        cores = [prior.cores(draws[:: max(1, len(draws) // 50)])]
        for number, each in enumerate(prior.each[:-1]):
            moved = np.repeat(cores[0][:1], 20, axis=0)
            moved[:, number] += np.outer([-1, 1], 2.0 ** np.arange(-3, 7)).ravel()
            moved[:, number] = moved[:, number].clip(*(each.support + np.array([TINY, -TINY])))
            cores.append(moved)
        points, heights = prior.points(np.vstack(cores)), []
        for form in (_LARGE_FORM, 2 * _LARGE_FORM):
            points[:, -1] = np.log(form)
            tried = points.copy()
            if "intercept" in self.structure.parameters.free or not self.structure.relation:
                lives = 1 if self.structure.relation else prior.scales
                excess = self.likelihood.excess_age(points)
                tried[:, :lives] += np.where(np.isfinite(excess), excess, 0)[:, None]
            value = self.likelihood.value(tried) + order * target.linked(tried)
            heights.append(value + prior.log_density(prior.cores(tried)))
        return bool(
            (np.isfinite(heights[0]) & (heights[1] - heights[0] > 1e-3 * _LARGE_FORM)).any()
        )

    def _why_improper(self, endless: Floats) -> str:
        # Few parameters whose priors would close every one of these rays, slopes for choice.
        loose = []
        while endless.size:
            loose.append(np.flatnonzero(min(endless, key=np.count_nonzero))[-1])
            endless = endless[endless[:, loose[-1]] == 0]
        names = [self.prior.each[j].target.label for j in sorted(loose)]
        listed, example = " and ".join(names[:4]), ""
        if not any(each.failed.any() for each in self.samples):
            cause = "with no failure, the data set no upper limit on the life"
        elif names == ["intercept"]:
            cause = "the data set no limit on the life in one direction"
        else:
            cause = f"the data set no limit on {listed} in one direction"
            example = " That happens when a step has no failure, or when all units entered late."
            if self.structure.relation:
                example = (
                    " That happens when all failures are at the highest or the lowest stress, or "
                    "when the stresses cannot be told apart."
                )
        return (
            f"The posterior is improper: {cause}, and neither does the prior.{example} Say what is "
            f"known of the product, as in {prior_advice(self.structure, names)}."
        )
