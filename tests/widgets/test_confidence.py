import numpy as np
import pytest
from scipy import stats

import stepstress_nb as ss
from tests.support.panels import drive

EXAMPLE = ss.load_dataset("geometric_example")
SOLAR = ss.load_dataset("solar_lighting")
LONE = ss.Sample([3, 10], ss.Plan([5], 10, time_unit="$x$"), n=10)


def limits(panel, quantity, method, level=0.95):
    table = panel.result.intervals.set_index(["quantity", "method", "level"])
    return table.loc[(quantity, method, level), ["low", "high"]].tolist()


def test_exact_rows_match_table_3():
    panel = ss.widgets.IntervalsPanel().wait()
    assert limits(panel, "theta1", "exact", 0.9) == pytest.approx([6.2697, 19.0887], abs=1e-4)
    assert limits(panel, "theta2", "exact") == pytest.approx([2.5053, 8.0948], abs=1e-4)
    assert "cover poorly" in panel._text


@pytest.mark.parametrize(("sample", "family"), [(EXAMPLE, "geometric"), (SOLAR, "lindley")])
def test_every_row_is_what_fit_interval_gives_for_that_seed(sample, family):
    panel = ss.widgets.IntervalsPanel(sample, family, resamples=200)
    panel.controls["seed"].value = 7
    fit, table = ss.fit(sample, family), panel.wait().result.intervals
    assert table["method"].nunique() == (13 if family == "geometric" else 11)
    for row in table.query("level == 0.9").itertuples():
        alone = fit.interval(row.quantity, row.method, 0.9, resamples=200, rng=7)
        assert [row.low, row.high] == pytest.approx(list(alone))


def test_wald_limits_match_the_papers_information():
    def check(panel):
        step = panel.controls["quantity"].value == "theta2"
        z = stats.norm.ppf(0.5 + panel.controls["percent"].value / 200)
        for name, information in (
            ("wald", (0.08437706, 0.75)),
            ("wald-expected", (0.0846821, 0.7608123)),
        ):
            high = (10.25, 4)[step] + z / np.sqrt(information[step])
            assert panel.result[name].high == pytest.approx(high)

    drive(ss.widgets.WaldPanel(), check)


def test_the_picture_follows_every_control():
    def check(panel):
        chosen = {name: panel.controls[name].value for name in ("quantity", "level")}
        low, high = limits(panel, method="profile", **chosen)
        drawn = [list(line.get_xdata()) for line in panel._canvas.axes[0].lines]
        assert [low, high] in drawn

    drive(ss.widgets.IntervalsPanel(), check, ends={"level": [0.8, 0.99], "resamples": [200]})


def test_percentile_limits_are_order_statistics_of_the_resamples():
    def check(panel):
        ordered = np.sort(panel.result.resamples["theta1"])
        ranks = np.array([0.05, 0.95]) * panel.controls["resamples"].value
        assert limits(panel, "theta1", "percentile", 0.9) == list(ordered[ranks.astype(int) - 1])
        poor = panel.controls["method"].value.startswith("studentized")
        assert poor == ("poorly" in panel.controls["method"].label) == ("Studen" in panel._text)

    ends = {"level": [0.99], "resamples": [200], "method": ["studentized", "bootstrap-t"]}
    drive(ss.widgets.BootstrapPanel(), check, ends=ends)


@pytest.mark.parametrize("name", ["IntervalsPanel", "BootstrapPanel", "WaldPanel"])
@pytest.mark.parametrize(
    ("sample", "family", "options"),
    [
        (LONE, "geometric", {"quantities": ["theta1", "theta2", ss.life_quantile(0.5, step=1)]}),
        (ss.Sample([2, 6, 6], ss.Plan([5], 10), n=3), "geometric", {}),
        (SOLAR, "weibull", {"relation": "arrhenius", "quantities": ["slope", ss.mean_life()]}),
    ],
    ids=["unbounded", "on the bound", "relation"],
)
def test_a_users_awkward_sample_is_drawn(name, sample, family, options):
    few = {} if name == "WaldPanel" else {"resamples": 200}
    panel = getattr(ss.widgets, name)(sample, family, **few, **options)
    drive(panel, skip=set(panel.controls) - {"quantity"})


def test_a_sample_with_no_estimate_is_refused():
    with pytest.raises(ss.EstimationError, match="no failure in step 2"):
        ss.widgets.IntervalsPanel(ss.Sample([1], ss.Plan([5], 10), n=5))
