import numpy as np
import pytest

import stepstress_nb as ss
from tests.support.figures import assert_readable

TRUTH = ss.Model("geometric", ss.Plan([5], 10, time_unit=r"$\bad$"), theta1=10, theta2=5)
METHODS = ["exact", "wald", "wald-log"]
STUDY = ss.simulation_study(TRUTH, 10, methods=METHODS, levels=[0.95, 0.8], runs=150, rng=0)
CHOICE = {"quantity": "theta2", "level": 0.8}


def runs(method):
    rows = STUDY.run_intervals.query(
        f"quantity == 'theta2' and level == 0.8 and method == {method!r}"
    )
    return rows["low"].to_numpy(), rows["high"].to_numpy()


def hits(method):
    low, high = runs(method)
    return (low <= 5) & (high >= 5)


def test_the_tally_picks_out_the_misses_among_the_last_hundred():
    ax, hit = ss.plots.interval_tally(STUDY, method="wald", **CHOICE), hits("wald")
    (misses,) = (line for line in ax.lines if line.get_label() == "Misses it")
    assert list(misses.get_xdata()[::3]) == [j + 1 for j in range(hit.size)[-100:] if not hit[j]]
    assert ax.get_title().startswith(f"{hit.sum()} of {hit.size} ")
    assert_readable(ax.figure)


def test_the_running_share_is_a_running_mean():
    x, y = ss.plots.running_coverage(STUDY, method="wald", **CHOICE).lines[-1].get_data()
    np.testing.assert_allclose(y, [hits("wald")[:count].mean() for count in x])


def test_each_method_stands_at_its_counted_coverage_and_median_width():
    rows = ss.plots.coverage_by_method(STUDY, **CHOICE)
    scatter = ss.plots.coverage_against_width(STUDY, **CHOICE)
    for name, row, mark in zip(METHODS, rows.lines[1:], scatter.lines[1:], strict=True):
        (low, high), share = runs(name), hits(name).mean()
        width = np.median(
            [np.inf if b == np.inf else b - a for a, b in zip(low, high, strict=True)]
        )
        assert row.get_xdata()[1] == share
        assert mark.get_xydata()[0] == pytest.approx([width, share])
    assert_readable(scatter.figure)


def test_what_a_study_lacks_is_refused():
    with pytest.raises(ss.DataError, match=r"no level 0\.9\. Choose from: 0\.95, 0\.8"):
        ss.plots.coverage_by_method(STUDY, level=0.9)
    with pytest.raises(ss.DataError, match="at least one method"):
        ss.plots.interval_tally(ss.simulation_study(TRUTH, 10, methods=[], runs=5, rng=0))
