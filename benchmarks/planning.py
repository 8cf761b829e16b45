"""The planner keeps up with its sliders: a step costs about what it does in the lightest panel.

Each step moves a guess, so the optimum is searched for again, and includes the new picture.
"""

from functools import partial

import stepstress_nb as ss
from stepstress_nb.models.families import FAMILIES

from .harness import Row, seconds


def _steps(*moved) -> list[float]:
    """Each panel's least time for a step. They take turns, so that other load falls on all."""
    times = []
    for factor in (1.01, 1.02) * 10:
        times.append([seconds(partial(_slide, *each, factor), repeats=1) for each in moved])
    for panel, _, _ in moved:
        if panel.error:
            raise panel.error
        panel.close()
    return [min(each) for each in zip(*times, strict=True)]


def _slide(panel, name: str, start: float, factor: float) -> None:
    panel.controls[name].value = start * factor


def run() -> list[Row]:
    rows, plan = [], ss.Plan([500], 1000, [1.5, 2.5], use_stress=0)
    for name, family in FAMILIES.items():
        shape = {family.shape_name: 1.5} if family.shape_name else {}
        guess = ss.Model(name, plan, relation="log-linear", intercept=10, slope=-2.2, **shape)
        if name == "lindley":
            guess = ss.Model(name, ss.Plan([1.2], 1.4), theta1=0.5, theta2=0.9)
        planner, slider = ss.widgets.Planner(guess), f"{family.scale_name}1"
        ours, light = _steps(
            (planner, slider, planner.controls[slider].value),
            (ss.widgets.ModelPanel(), "theta1", 10),
        )
        detail = f"{1e3 * ours:.0f} ms / {1e3 * light:.0f} ms"
        rows.append(Row(f"{name}: Planner / ModelPanel", ours / light, at_most=2.5, detail=detail))
    return rows
