import numpy as np
import pytest

import stepstress_nb as ss
from tests.support.figures import assert_readable


def lines(ax):
    return {line.get_label(): line.get_xdata() for line in ax.lines}


@pytest.mark.parametrize(("until", "times", "failed"), [(None, [82, 36], 17), (6, [82, 12], 12)])
def test_lengths_and_crosses_are_the_papers_times_on_test_and_failures(until, times, failed):
    drawn = lines(ss.plots.timeline(ss.load_dataset("geometric_example"), until=until))
    assert [np.sum(drawn[step][1::3] - drawn[step][::3]) for step in ("Step 1", "Step 2")] == times
    assert (len(drawn["Failed"]), len(drawn["Still working"])) == (failed, 20 - failed)


def test_a_million_units_are_thinned_in_proportion():
    plan = ss.Plan([5], 10, time_unit=r"$\bad$")
    ax = ss.plots.timeline(ss.Sample([2, 7], plan, counts=[250_000, 250_000], n=1_000_000))
    assert list(lines(ax)["Failed"]) == [2] * 10 + [7] * 10
    assert "500,000 of 1,000,000 units have failed (40 are drawn)" in ax.get_title()
    assert_readable(ax.figure)


def test_a_callers_axes_gets_a_new_legend_each_time():
    model = ss.Model("exponential", ss.Plan([5], 10), theta1=10, theta2=5)
    ax = ss.plots.timeline(model.simulate(5, rng=0))
    ax.get_legend().set_visible(False)
    ax.clear()
    assert ss.plots.timeline(model.simulate(5, rng=0), ax=ax).get_legend().get_visible()
