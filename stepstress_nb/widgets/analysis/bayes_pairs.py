"""The controls, pictures and tables of BayesPanel for conjugate priors."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...data.display import Parts, significant, titled
from ...data.sample import Sample
from ...inference.bayes import pairs
from ...inference.bayes.posterior import posterior
from ...inference.bayes.result import Posterior, marginal
from ...inference.results import table_parts
from ...models.about import in_cycles
from ...plots.analysis.posterior import posterior as draw_posterior
from ..base import Handle, Slider, Values, dropdown, level
from ..base.slider import round_step

#: The sliders of each way to state a prior. A later form needs more of a prior than an earlier.
_FORMS = {"pair": ("a", "b"), "guess": ("median", "factor"), "moments": ("mean", "spread")}
_LABELS = {"a and b": "pair", "A guess of the mean life": "guess", "A mean and an sd": "moments"}


class PairPriors:
    """Each step's prior in three forms, which always state the same prior; and the test's end."""

    views = "quantity", "level", "steps"

    def __init__(self, sample: Sample, family: str, prior: Any) -> None:
        self._sample, self._family = sample, family
        self._flat = tuple(pairs.flat_prior(sample, family))
        start = posterior(sample, family, prior=self._flat if prior is None else prior)
        self._discrete, steps = in_cycles(start), sample.plan.steps
        self._steps = range(1, steps + 1)

        sliders: dict[str, Slider] = {}
        for step in self._steps:
            sliders |= self._prior_sliders(step, *start.prior[step - 1])
        # In this order a step's sliders stand in the column above its picture, in any form.
        rows = zip(*_FORMS.values(), strict=True)
        names = (f"{name}{step}" for row in rows for step in self._steps for name in row)
        controls: dict[str, Any] = {name: sliders[name] for name in names}
        controls["form"] = dropdown("Prior given as", _LABELS)
        controls |= self._end_slider()
        if self._discrete:
            controls["quantity"] = dropdown("Show", {"Chance per cycle": "p", "Mean life": "theta"})
        controls["level"] = level()
        if steps > 2:
            firsts = sorted({*range(1, steps, 2), steps - 1})
            controls["steps"] = dropdown("Steps", {f"{j} and {j + 1}": j for j in firsts})
        self.controls, self.columns = controls, min(steps, 2)
        for step in self._steps:
            self._restate(step, "pair")
        self._reveal()

    def _prior_sliders(self, step: int, a: float, b: float) -> dict[str, Slider]:
        time, unit = pairs.typical_times(self._sample)[step - 1], self._sample.plan.time_unit
        least, most_b = 1.01 if self._discrete else None, max(significant(20 * time, 3), b)
        # A slider needs a value even while it is hidden because the prior has none.
        median, factor = np.nan_to_num(pairs.median_of(self._family, a, b), nan=10).tolist()
        span = significant(median / 10, 3), significant(median * 10, 3)
        return {
            f"a{step}": Slider(f"Step {step}: a", a, log=True, span=(min(a, 0.1), max(a, 100))),
            f"b{step}": Slider(
                f"Step {step}: b", b, log=True, span=(min(b, self._flat[step - 1][1]), most_b)
            ),
            f"median{step}": Slider(
                titled(f"Step {step}: guess", unit), median, least, log=True, span=span
            ),
            f"factor{step}": Slider(
                f"Step {step}: factor", factor, 1.001, log=True, span=(1.1, max(factor, 100))
            ),
            f"mean{step}": Slider(
                titled(f"Step {step}: mean", unit), median, least, log=True, span=span
            ),
            f"spread{step}": Slider(f"Step {step}: sd [%]", 100, log=True, span=(5, 300)),
        }

    def _end_slider(self) -> dict[str, Slider]:
        """Earlier ends of the last step, if it lasted long enough to have any."""
        plan = self._sample.plan
        start, end = plan.starts[-1], plan.end_time or self._sample.times[-1]
        if end - start <= self._discrete:
            return {}
        step = max(round_step(end - start), self._discrete)
        low = significant(start + step)
        label = titled("End time", plan.time_unit)
        return {"end": Slider(label, end, low, end, whole=self._discrete)}

    @property
    def _shown(self) -> range:
        first = self.controls["steps"].value if "steps" in self.controls else 1
        return self._steps[first - 1 : first + 1]

    def _sliders(self, form: str, step: int) -> list[Slider]:
        return [self.controls[f"{name}{step}"] for name in _FORMS[form]]

    def _in_each_form(self, step: int) -> dict[str, tuple[float, float]]:
        a, b = (slider.value for slider in self._sliders("pair", step))
        mean, sd = pairs.moments_of(self._family, a, b)
        guess = pairs.median_of(self._family, a, b)
        return {"pair": (a, b), "guess": guess, "moments": (mean, 100 * sd / mean)}

    def _form_of(self, step: int) -> str:
        """The chosen form, or else the nearest before it whose sliders can hold this prior."""
        for form, values in self._in_each_form(step).items():
            held = [slider.value for slider in self._sliders(form, step)]
            if np.allclose(held, values, rtol=1e-6, atol=0):
                found = form
            if form == self.controls["form"].value:
                break
        return found

    def _reveal(self) -> None:
        for step in self._steps:
            seen = step in self._shown and self._form_of(step)
            for form in _FORMS:
                for slider in self._sliders(form, step):
                    slider.layout.display = None if form == seen else "none"

    def changed(self, name: str) -> None:
        """Only a slider changes a prior, and only that of its own step."""
        kind = name.rstrip("0123456789")
        for form in (form for form, names in _FORMS.items() if kind in names):
            self._restate(int(name.removeprefix(kind)), form)
            self.controls["form"].value = form
        self._reveal()

    def _restate(self, step: int, given: str) -> None:
        """Set the step's other sliders from those of one form, where the prior has such values."""
        a, b = self._sliders("pair", step)
        a.value, b.value = self._pair(given, *(each.value for each in self._sliders(given, step)))
        for form, values in self._in_each_form(step).items():
            if form != given and np.isfinite(values).all():
                first, second = self._sliders(form, step)
                first.value, second.value = values

    def _pair(self, form: str, first: float, second: float) -> tuple[float, float]:
        if form == "guess":
            return pairs.prior_from_median(self._family, first, second)
        if form == "moments":
            return pairs.prior_from_mean(self._family, mean=first, sd=first * second / 100)
        return first, second

    def compute(self, values: Values) -> Posterior:
        sample = self._sample
        if "end" in values and values["end"] < self.controls["end"].max:
            sample = sample.censor_at(values["end"])
        prior = [(values[f"a{step}"], values[f"b{step}"]) for step in self._steps]
        return posterior(sample, self._family, prior=prior)

    def _names(self) -> list[str]:
        name = self.controls["quantity"].value if self._discrete else "theta"
        return [f"{name}{step}" for step in self._steps]

    def draw(self, result: Posterior, *axes: Axes) -> None:
        for step, ax in zip(self._shown, axes, strict=True):
            name = self._names()[step - 1]
            draw_posterior(result, name, level=self.controls["level"].value, ax=ax)

    def handles(self, result: Posterior) -> Iterator[Handle]:
        for axes, step in enumerate(self._shown):
            name = self._names()[step - 1]
            middle = float(np.sqrt(np.prod(marginal(result, name).sources()[0])))
            move = partial(self._dragged, step, middle, -1 if name.startswith("p") else 1)
            yield Handle(f"Prior of step {step}", x=middle, axes=axes, move=move, along="x")

    def _dragged(self, step: int, middle: float, power: int, x: float, _: float) -> None:
        """A mean life is about proportional to b, and a chance per cycle to 1 / b."""
        if x > 0:
            form = self._form_of(step)
            name = f"{'b' if form == 'pair' else _FORMS[form][0]}{step}"
            self.controls[name].value *= (x / middle) ** power
            self.changed(name)

    def describe(self, result: Posterior) -> Iterator[Parts]:
        sample = result.samples[0]
        update = pd.DataFrame(
            np.column_stack(
                [result.prior, sample.failures, sample.time_on_test, result.params or ()]
            ),
            [f"Step {step}" for step in self._steps],
            ["prior a", "prior b", "failures", "time on test", "posterior a", "posterior b"],
        )
        yield "", update, self._remarks(result)
        yield table_parts(result.summary(self._names(), level=self.controls["level"].value))

    def _remarks(self, result: Posterior) -> Iterator[str]:
        sample = result.samples[0]
        if result.prior == self._flat:
            yield (
                "This default prior is flat in the failure rate, and leaves the result to the "
                "data. Replace it with what was known before the test."
            )
        chosen, shown = self.controls["form"].value, {j: self._form_of(j) for j in self._shown}
        for step in (step for step, form in shown.items() if form != chosen):
            if chosen == "moments" and self.controls[f"a{step}"].value <= 2:
                yield f"The prior of step {step} has no finite sd, since its a is not above 2."
            else:
                yield f"The prior of step {step} is too extreme to be given in this form."
        if "guess" in shown.values():
            yield (
                "The mean life is as likely to be above the guess as below it, and "
                f"{pairs.SURE:.0%} sure to be within the factor of it."
            )
        if "moments" in shown.values():
            yield "The sd is in percent of the prior's mean."
        if chosen != "pair":
            yield "A prior must come from outside this test, or its data are counted twice."
        for step, failures, time in zip(
            self._steps, sample.failures, sample.time_on_test, strict=True
        ):
            if not time:
                yield f"No unit reached step {step}, so its posterior is only its prior."
            elif not failures:
                yield f"Step {step} has no failure, so only the prior limits how long life can be."
