"""Open the planner at a fit's estimates."""

from ...data.plan import Plan
from ...inference.fit_result import Fit
from ..base import Panel
from ..planner import Planner
from .tabs import LazyTab


def show_planner(tab: LazyTab, fit: Fit) -> None:
    """Start from the first plan that has a change, or else step through the groups' stresses."""
    plan = next((each.plan for each in fit.samples if each.plan.steps > 1), None)
    if plan is None and fit._structure.levels == 1:
        tab.suspend("To choose a change time, the fit must know the life at two stresses.")
        return

    def build() -> Panel:
        guess = fit if plan is fit.sample.plan else fit.model.replace(plan or _ladder(fit))
        return Planner(guess, n=sum(each.n for each in fit.samples))

    tab.show((fit.model, fit.samples), build)
    if tab.visible:
        tab.about.say("Plan the next test. The guesses start at the estimates from this one.")


def _ladder(fit: Fit) -> Plan:
    """The longest test in two equal steps, at the lowest and the highest tested stress."""
    structure = fit._structure
    end = max(2 * structure.family.discrete, *(float(each.times[-1]) for each in fit.samples))
    stresses = sorted(structure.stresses or ())
    return Plan(
        [end // 2 if structure.family.discrete else end / 2],
        end,
        [stresses[0], stresses[-1]],
        stress_unit=structure.stress_unit,
        time_unit=structure.time_unit,
        use_stress=structure.use_stress,
    )
