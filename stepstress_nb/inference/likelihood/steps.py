"""The state of every step, with its derivatives by the point."""

import numpy as np

from ...data.checks import Floats
from ...models.damage import Exposure
from ...models.jet import Jet, chain
from ...models.structure import Structure


def log_scales(structure: Structure, points: Floats, group: int) -> Jet:
    design = structure.designs[group]
    linear = Jet.linear(points @ design.matrix.T + design.offset, design.matrix)
    if design.factor is None:
        return linear
    return linear.apply(*structure.family.multiply(linear.value, design.factor))


class Steps:
    """Jets of each step's log life scale, log form, and log standard age on entry."""

    def __init__(self, structure: Structure, points: Floats, group: int) -> None:
        family = structure.family
        self.exposure = exposure = Exposure.of_group(structure, points, group)
        self.scale = scale = log_scales(structure, points, group)
        if family.scale_family:
            matrix = np.zeros((exposure.plan.steps, structure.size))
            matrix[:, -1] = family.shape_power * bool(family.shape_name)
            self.form = Jet.linear(np.log(exposure.form), matrix)
        else:
            self.form = Jet(-scale.value, -scale.gradient, -scale.hessian)

        # The first step's entry age is 0 whatever the point, so its derivatives stay 0.
        self.entry = Jet(*(np.zeros(part.shape) for part in scale))
        for step, length in enumerate(exposure.plan.lengths[:-1]):
            here, after = slice(step, step + 1), slice(step + 1, step + 2)
            if family.scale_family and step == 0:  # the general case, but quicker
                first = scale.columns(here)
                carried = Jet(np.log(length) - first.value, -first.gradient, -first.hessian)
            elif family.scale_family:
                carried = self._log_age(here, length)[0]
            else:
                carried = self._log_age_with(self.log_sf(here, length), after)
            for whole, part in zip(self.entry, carried, strict=True):
                whole[..., after] = part

    def log_sf(self, step: slice | np.ndarray, since: float | Floats) -> Jet:
        """The log survival at times `since` the start of the given steps."""
        log_age, age = self._log_age(step, since)
        t = self.exposure.family.survivor_terms(age, self.exposure.form[:, step])
        inputs = [log_age, self.form.columns(step)]
        return chain(inputs, t.value, [t.a, t.f], [[t.aa, t.af], [t.af, t.ff]])

    def _log_age(self, step: slice | np.ndarray, since: float | Floats) -> tuple[Jet, Floats]:
        gained = since * self.exposure.rate[:, step]
        age = self.exposure.entry[:, step] + gained
        new = gained / age
        bend = new * (1 - new)
        inputs = [self.entry.columns(step), self.scale.columns(step)]
        return chain(inputs, np.log(age), [1 - new, -new], [[bend, bend], [bend, bend]]), age

    def _log_age_with(self, log_sf: Jet, step: slice) -> Jet:
        """The log age at which `step` has this log survival, by implicit differentiation."""
        age = self.exposure.entry[:, step]
        t = self.exposure.family.survivor_terms(age, self.exposure.form[:, step])
        by_sf, by_form = 1 / t.a, -t.f / t.a
        mixed = -(t.aa * by_form + t.af) * by_sf**2
        form_form = -(t.aa * by_form**2 + 2 * t.af * by_form + t.ff) * by_sf
        second = [[-t.aa * by_sf**3, mixed], [mixed, form_form]]
        return chain([log_sf, self.form.columns(step)], np.log(age), [by_sf, by_form], second)
