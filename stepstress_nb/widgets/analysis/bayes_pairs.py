"""The controls, pictures and tables of BayesPanel for conjugate priors."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...data.display import Parts, significant, titled
from ...data.sample import Sample
from ...inference.bayes.pairs import flat_prior, guess_of, prior_from_mean, typical_times
from ...inference.bayes.posterior import posterior
from ...inference.bayes.result import Posterior, marginal
from ...inference.results import table_parts
from ...models.about import in_cycles
from ...plots.analysis.posterior import posterior as draw_posterior
from ..base import Handle, Slider, Values, dropdown, level
from ..base.slider import round_step

_FORMS = {"pair": ("a", "b"), "guess": ("mean", "spread")}


class PairPriors:
    """Each step's prior as a pair (a, b), or as a guess of the mean life; and the test's end."""

    views = "quantity", "level", "steps"

    def __init__(self, sample: Sample, family: str, prior: Any) -> None:
        self._sample, self._family = sample, family
        self._flat = tuple(flat_prior(sample, family))
        start = posterior(sample, family, prior=self._flat if prior is None else prior)
        self._discrete, steps = in_cycles(start), sample.plan.steps
        self._steps = range(1, steps + 1)

        each = [self._prior_sliders(step, *start.prior[step - 1]) for step in self._steps]
        # In this order a step's sliders stand in the column above its picture.
        rows = zip(*(sliders.items() for sliders in each), strict=True)
        controls: dict[str, Any] = dict(item for row in rows for item in row)
        forms = {"a and b": "pair", "A guess of the mean life": "guess"}
        controls["form"] = dropdown("Prior given as", forms)
        controls |= self._end_slider()
        if self._discrete:
            controls["quantity"] = dropdown("Show", {"Chance per cycle": "p", "Mean life": "theta"})
        controls["level"] = level()
        if steps > 2:
            firsts = sorted({*range(1, steps, 2), steps - 1})
            controls["steps"] = dropdown("Steps", {f"{j} and {j + 1}": j for j in firsts})
        self._reveal(controls)
        self.controls, self.columns = controls, min(steps, 2)

    def _prior_sliders(self, step: int, a: float, b: float) -> dict[str, Slider]:
        time = typical_times(self._sample)[step - 1]
        mean, sd = guess_of(self._family, a, b)
        if not np.isfinite(sd):
            mean = sd = significant(time / max(self._sample.failures[step - 1], 1), 3)
        least = 1.01 if self._discrete else None
        mean, most_b = max(mean, least or 0), max(significant(20 * time, 3), b)
        return {
            f"a{step}": Slider(f"Step {step}: a", a, log=True, span=(min(a, 0.1), max(a, 100))),
            f"b{step}": Slider(
                f"Step {step}: b", b, log=True, span=(min(b, self._flat[step - 1][1]), most_b)
            ),
            f"mean{step}": Slider(
                titled(f"Step {step}: mean", self._sample.plan.time_unit),
                mean,
                least,
                log=True,
                span=(significant(mean / 10, 3), significant(mean * 10, 3)),
            ),
            f"spread{step}": Slider(
                f"Step {step}: sd [%]", 100 * sd / mean, log=True, span=(5, 300)
            ),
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

    def _shown(self, controls: Values) -> range:
        first = controls["steps"].value if "steps" in controls else 1
        return self._steps[first - 1 : first + 1]

    def _reveal(self, controls: Values) -> None:
        """Show only the sliders of the chosen form and steps."""
        for form, names in _FORMS.items():
            for step in self._steps:
                seen = form == controls["form"].value and step in self._shown(controls)
                for name in names:
                    controls[f"{name}{step}"].layout.display = None if seen else "none"

    def changed(self, name: str) -> None:
        controls, kind = self.controls, name.rstrip("0123456789")
        steps = [int(name.removeprefix(kind))] if kind != name else self._steps
        if kind in _FORMS["guess"] or (name == "form" and controls["form"].value == "guess"):
            controls["form"].value = "guess"
            for step in self._steps:
                controls[f"a{step}"].value, controls[f"b{step}"].value = self._pair(step)
        elif kind in _FORMS["pair"]:
            controls["form"].value = "pair"
            for step in steps:
                pair = controls[f"a{step}"].value, controls[f"b{step}"].value
                mean, sd = guess_of(self._family, *pair)
                if np.isfinite(sd):
                    controls[f"mean{step}"].value = mean
                    controls[f"spread{step}"].value = 100 * sd / mean
        self._reveal(controls)

    def _pair(self, step: int) -> tuple[float, float]:
        mean, spread = (self.controls[f"{name}{step}"].value for name in _FORMS["guess"])
        return prior_from_mean(self._family, mean=mean, sd=mean * spread / 100)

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
        for step, ax in zip(self._shown(self.controls), axes, strict=True):
            name = self._names()[step - 1]
            draw_posterior(result, name, level=self.controls["level"].value, ax=ax)

    def handles(self, result: Posterior) -> Iterator[Handle]:
        for axes, step in enumerate(self._shown(self.controls)):
            name = self._names()[step - 1]
            middle = float(np.sqrt(np.prod(marginal(result, name).sources()[0])))
            move = partial(self._dragged, step, middle, -1 if name.startswith("p") else 1)
            yield Handle(f"Prior of step {step}", x=middle, axes=axes, move=move, along="x")

    def _dragged(self, step: int, middle: float, power: int, x: float, _: float) -> None:
        """A mean life is about proportional to b, and a chance per cycle to 1 / b."""
        if x > 0:
            name = f"{'mean' if self.controls['form'].value == 'guess' else 'b'}{step}"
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
        if self.controls["form"].value == "guess":
            yield (
                "The sd is in percent of the guessed mean life. A guess must come from outside "
                "this test, or its data are counted twice."
            )
        for step, failures, time in zip(
            self._steps, sample.failures, sample.time_on_test, strict=True
        ):
            if not time:
                yield f"No unit reached step {step}, so its posterior is only its prior."
            elif not failures:
                yield f"Step {step} has no failure, so only the prior limits how long life can be."
