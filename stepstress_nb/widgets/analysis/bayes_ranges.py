"""The controls, pictures and tables of BayesPanel for priors that are given as ranges."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...data.checks import show
from ...data.display import Parts, significant, titled
from ...data.errors import DataError
from ...inference.bayes.distributions import Between, link_of
from ...inference.bayes.result import Posterior, marginal
from ...inference.bayes.tuning import Belief, Tuner
from ...models.about import wording
from ...models.binding import QuantityLike
from ...plots import marks
from ...plots.analysis.posterior import posterior as draw_posterior
from ..base import Handle, Slider, Values, dropdown, level

_ENDS = "low", "high"


class RangePriors:
    """One prior shows at a time, beside the posterior of the quantity that is wanted."""

    views, columns = ("parameter", "level"), 2

    def __init__(self, tuner: Tuner, quantity: QuantityLike | None) -> None:
        self._tuner, self._quantity = tuner, tuner.life if quantity is None else quantity
        wording(tuner, self._quantity)
        self._beliefs = {belief.name: belief for belief in tuner.beliefs}
        labels = {belief.target.label: name for name, belief in self._beliefs.items()}
        self.controls: dict[str, Any] = {"parameter": dropdown("Prior of", labels)}
        for name, belief in self._beliefs.items():
            kinds = {f"A range, {show(100 * belief.start.probability)}% sure": "range"}
            kinds |= {"Nothing (a flat prior)": "flat"} if belief.may_be_flat else {}
            first = "flat" if belief.flat else "range"
            self.controls[f"{name}_prior"] = dropdown("What is known", kinds, first)
            self.controls |= {f"{name}_{end}": _slider(belief, end) for end in _ENDS}
        self.controls["level"] = level()
        self.changed("parameter")

    def changed(self, name: str) -> None:
        controls, (owner, _, part) = self.controls, name.rpartition("_")
        if owner in self._beliefs:
            controls["parameter"].value = owner
        if part in _ENDS:
            controls[f"{owner}_prior"].value = "range"
            self._keep_apart(self._beliefs[owner], part)
        for each in self._beliefs:
            for part in ("prior", *_ENDS):
                shown = each == controls["parameter"].value
                controls[f"{each}_{part}"].layout.display = None if shown else "none"

    def compute(self, values: Values) -> Posterior:
        return self._tuner.posterior(list(map(self._range, self._beliefs.values())))

    def draw(self, result: Posterior, *axes: Axes) -> None:
        belief, chance = self._shown, self.controls["level"].value
        for quantity, ax in zip((belief.quantity, self._quantity), axes, strict=True):
            try:
                draw_posterior(result, quantity, level=chance, ax=ax)
            except DataError:
                ax.set_axis_off()
                marks.title(ax, f"All but certain to be {marks.short(result.median(quantity))}")
        if (known := self._range(belief)) and axes[0].get_xscale() == "linear":
            # Bring the ends of the range into view, as far as the curves go.
            left, right = axes[0].get_xlim()
            width, room = right - left, 0.06 * (known.high - known.low)
            low = max(min(left, known.low - room), left - 0.7 * width, belief.target.bounds[0])
            high = min(max(right, known.high + room), right + 0.7 * width, belief.target.bounds[1])
            axes[0].set_xlim(low, high)

    def handles(self, result: Posterior) -> Iterator[Handle]:
        belief = self._shown
        if known := self._range(belief):
            links = link_of(belief.target, np.array([known.low, known.high]))
            middle = float(belief.target.unlink(links.mean()))
            yield Handle("Move the prior", middle, move=partial(self._shift, links), along="x")
            for end in _ENDS:
                label, move = f"{end.capitalize()} end of the prior", partial(self._stretch, end)
                yield Handle(label, getattr(known, end), move=move, along="x")

    def describe(self, result: Posterior) -> Iterator[Parts]:
        chance, rows = self.controls["level"].value, {}
        for quantity in dict.fromkeys(
            [self._quantity, *(b.quantity for b in self._beliefs.values())]
        ):
            found = marginal(result, quantity)
            label, limits = found.target.label, found.limits("equal-tailed", chance)
            words = result.prior_words.get(label, "")
            rows[label] = result.median(quantity), *limits, found.target.unit, words
        columns = ["median", "low", "high", "unit", "prior"]
        table = pd.DataFrame(list(rows.values()), list(rows), columns)
        draws = result.effective_draws
        how = f"from {draws:,.0f} effective draws" if np.isfinite(draws) else "exact"
        said = result.interval(self._quantity, level=chance).note
        notes = [note for note in result.notes if note not in said]
        yield (
            f"{show(100 * chance)}% credible intervals, {how}",
            table,
            filter(None, [said, *notes]),
        )

    @property
    def _shown(self) -> Belief:
        return self._beliefs[self.controls["parameter"].value]

    def _range(self, belief: Belief) -> Between | None:
        if self.controls[f"{belief.name}_prior"].value == "flat":
            return None
        low, high = (self.controls[f"{belief.name}_{end}"].value for end in _ENDS)
        return Between(low, high, belief.start.probability)

    def _keep_apart(self, belief: Belief, moved: str) -> None:
        """An end that meets the other pushes it along."""
        low, high = (self.controls[f"{belief.name}_{end}"] for end in _ENDS)
        if low.value >= high.value:
            first = link_of(belief.target, np.array([belief.start.low, belief.start.high]))
            held, other, sign = (low, high, 1) if moved == "low" else (high, low, -1)
            link = link_of(belief.target, np.array(held.value)) + sign * np.ptp(first) / 20
            other.value = float(belief.target.unlink(link))

    def _shift(self, links: Any, x: float, _: float) -> None:
        belief = self._shown
        ends = belief.target.unlink(links - links.mean() + link_of(belief.target, np.array(x)))
        if np.isfinite(link_of(belief.target, ends)).all():
            for end, value in zip(_ENDS, ends, strict=True):
                self.controls[f"{belief.name}_{end}"].value = _rounded(value, np.ptp(ends))

    def _stretch(self, end: str, x: float, _: float) -> None:
        belief = self._shown
        if (known := self._range(belief)) and np.isfinite(link_of(belief.target, np.array(x))):
            self.controls[f"{belief.name}_{end}"].value = _rounded(x, known.high - known.low)
            self._keep_apart(belief, end)


def _rounded(value: float, width: float) -> float:
    """To about a thousandth of the range."""
    return significant(value, 3 + int(np.log10(max(abs(value) / width, 1))))


def _slider(belief: Belief, end: str) -> Slider:
    target, start = belief.target, belief.start
    low, high = link_of(target, np.array([start.low, start.high]))
    room = 2 * (high - low) if target.scale == "plain" else min(2 * (high - low), np.log(30))
    span = (
        _rounded(x, start.high - start.low)
        for x in target.unlink(np.array([low - room, high + room]))
    )
    return Slider(
        titled({"low": "From", "high": "To"}[end], target.unit),
        getattr(start, end),
        high=1 - 1e-12 if target.scale == "logit" else None,
        log=target.scale != "plain",
        span=tuple(span),  # type: ignore[arg-type]
    )
