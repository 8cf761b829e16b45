import numpy as np
import pytest

import stepstress_nb as ss
from tests.support.figures import assert_readable

GUESS = ss.Model("exponential", ss.Plan([3], 10, time_unit="$h$"), theta1=10, theta2=5)


def failure_chances(change):
    passing = np.exp(-change / 10)
    return 1 - passing, passing * -np.expm1((change - 10) / 5)


def marks(ax):
    return {line.get_label(): line.get_xydata()[0] for line in ax.lines}


def test_precision_curve_matches_the_exponential_formula_where_the_floor_is_met():
    best = ss.optimal_plan(GUESS, "A", n=20, min_failures=4)
    ax = ss.plots.plan_precision(best)
    times, errors = ax.lines[1].get_data()
    one, other = 20 * np.array(failure_chances(times))
    expected = np.where(np.minimum(one, other) >= 4, np.sqrt(1 / one + 1 / other), np.nan)
    np.testing.assert_allclose(errors, expected)
    assert marks(ax)["Your plan"] == pytest.approx([3, errors[times == 3].item()])
    assert marks(ax)["Best plan"] == pytest.approx([times[np.nanargmin(errors)], np.nanmin(errors)])
    assert_readable(ax.figure)


def test_risk_curve_matches_inclusion_and_exclusion():
    ax = ss.plots.plan_risk(ss.optimal_plan(GUESS, n=8))
    times, chance = ax.lines[0].get_data()
    one, other = failure_chances(times)
    np.testing.assert_allclose(chance, (1 - one) ** 8 + (1 - other) ** 8 - (1 - one - other) ** 8)
    assert_readable(ax.figure)


def test_a_later_change_moves_in_whole_cycles_between_its_neighbours():
    guess = ss.Model("geometric", ss.Plan([3, 6], 12), theta1=20, theta2=9, theta3=4)
    ax = ss.plots.plan_risk(ss.optimal_plan(guess, n=20), change=2)
    times, chance = ax.lines[0].get_data()
    assert times.tolist() == list(range(4, 12))
    each = [guess.replace(ss.Plan([3, time], 12)).chance_of_empty_step(20) for time in times]
    assert chance == pytest.approx(each)


def test_wrong_arguments_are_refused():
    with pytest.raises(ss.DataError, match="result of optimal_plan"):
        ss.plots.plan_precision(GUESS)
    with pytest.raises(ss.DataError, match="no change 2"):
        ss.plots.plan_risk(ss.optimal_plan(GUESS, n=8), change=2)
