"""Sliders for a whole plan or a whole model, which cannot reach an invalid state."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...data.display import significant, titled
from ...data.plan import Plan, require_plan
from ...models.about import change_for_e_fold, in_cycles, is_life_scale, wording
from ...models.model import Model, require_model
from .controls import Group
from .picture import Handle
from .slider import Slider, round_step


class PlanTimes(Group):
    """The change times and the end time, named ``change1``, ... and ``end``. `value` is a Plan.

    A time that reaches its neighbour pushes it along. `whole` keeps to whole cycles. A plan with
    no end time gets no slider for it.
    """

    def __init__(self, plan: Plan, *, whole: bool = False) -> None:
        self._plan = require_plan(plan)
        times = {f"change{j}": time for j, time in enumerate(plan.change_times, start=1)}
        labels = [f"Change {j}" if plan.steps > 2 else "Change time" for j in range(1, plan.steps)]
        if plan.end_time is not None:
            times["end"] = plan.end_time
            labels.append("End time")
        last = max(times.values(), default=1)
        step = round_step(3 * last)
        step = max(step, 1) if whole else step
        self._gap = 1 if whole else float(np.diff([0, *times.values()]).min(initial=step))
        sliders = {}
        for j, (name, time) in enumerate(times.items()):
            low, top = (j + 1) * self._gap, 3 * last - (len(times) - 1 - j) * self._gap
            label, span = titled(labels[j], plan.time_unit), (0, significant(top))
            sliders[name] = Slider(label, time, significant(low), whole=whole, step=step, span=span)
        super().__init__(sliders)

    def handles(self, *axes: int) -> Iterator[Handle]:
        """To drag the times on these Axes of a canvas, which have time across them."""
        for index in axes:
            for slider in self.controls.values():
                yield Handle(slider.label, x=slider, axes=index)

    def _follow(self, moved: Any) -> None:
        sliders = list(self.controls.values())
        at = sliders.index(moved)
        for j in range(at + 1, len(sliders)):
            if sliders[j].value <= sliders[j - 1].value:
                sliders[j].value = significant(sliders[j - 1].value + self._gap)
        for j in reversed(range(at)):
            if sliders[j].value >= sliders[j + 1].value:
                sliders[j].value = significant(sliders[j + 1].value - self._gap)

    def _read(self) -> Plan:
        times = super()._read()
        end = times.pop("end", self._plan.end_time)
        inspections = self._plan.inspection_times
        if inspections and end != self._plan.end_time:
            inspections = (*(time for time in inspections if time < end), end)
        return self._plan.replace(
            change_times=list(times.values()), end_time=end, inspection_times=inspections
        )


class Parameters(Group):
    """A slider for each parameter of a model, under its name. `value` is a dict of them."""

    def __init__(self, model: Model) -> None:
        super().__init__({name: _parameter(model, name) for name in model.params})


def _parameter(model: Model, name: str) -> Slider:
    value, least = model.params[name], wording(model, name).least
    if least < 0:
        # The slider of an intercept or a slope can make lives about twenty times longer or shorter.
        reach = 3 * change_for_e_fold(model, name)
        step = round_step(2 * reach)
        ends = [significant(step * round((value + side * reach) / step)) for side in (-1, 1)]
        return Slider(name, value, step=step, span=(ends[0], ends[1]))
    factor = 10 if is_life_scale(model, name) else 4
    span = significant(value / factor, 2), significant(value * factor, 2)
    return Slider(name, value, least or None, log=True, span=span)


def model_controls(model: Model) -> dict[str, Group]:
    """Sliders for the parameters and the plan."""
    whole = in_cycles(require_model(model))
    return {"params": Parameters(model), "plan": PlanTimes(model.plan, whole=whole)}
