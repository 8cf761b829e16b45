"""The planner keeps up with its sliders: a step costs about what it does in the lightest panel.

Each step moves a guess, so the optimum is searched for again, and includes the new picture.
"""

from itertools import cycle

import stepstress_nb as ss
from stepstress_nb.models.families import FAMILIES

from .harness import Row, seconds


def _step(panel, name: str) -> float:
    slider = panel.controls[name]
    values = cycle(round(factor * slider.value, 3) for factor in (1.02, 1.04, 1.06))
    try:
        return seconds(lambda: setattr(slider, "value", next(values)), repeats=15)
    finally:
        assert panel.error is None
        panel.close()


def run() -> list[Row]:
    rows, plan = [], ss.Plan([500], 1000, [1.5, 2.5], use_stress=0)
    for name, family in FAMILIES.items():
        shape = {family.shape_name: 1.5} if family.shape_name else {}
        guess = ss.Model(name, plan, relation="log-linear", intercept=10, slope=-2.2, **shape)
        if name == "lindley":
            guess = ss.Model(name, ss.Plan([1.2], 1.4), theta1=0.5, theta2=0.9)
        light = _step(ss.widgets.ModelPanel(), "theta1")
        ours = _step(ss.widgets.Planner(guess), f"{family.scale_name}1")
        detail = f"{1e3 * ours:.0f} ms / {1e3 * light:.0f} ms"
        rows.append(Row(f"{name}: Planner / ModelPanel", ours / light, at_most=2.5, detail=detail))
    return rows
