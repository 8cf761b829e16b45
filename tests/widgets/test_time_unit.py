import numpy as np
import pytest

import stepstress_nb as ss
from tests.support.figures import assert_readable
from tests.support.panels import drive

SOLAR = ss.load_dataset("solar_lighting")
INSPECTED = ss.Sample(
    [10, 20, 30, 40], ss.Plan([20], inspection_times=[10, 20, 30, 40]), counts=[2, 3, 6, 5], n=20
)


def test_converted_sample_equals_one_typed_in_the_new_unit():
    def sample(times, change, unit):
        plan = ss.Plan([change], stop_at_failure=2, stresses=[1, 2], time_unit=unit)
        return ss.Sample(times, plan, failed=[1, 0, 1], counts=[1, 2, 1], causes=["a", None, "b"])

    converted = ss.convert_time(sample([1.1, 1.15, 2.3], 1.1, "100 h"), 100, unit="h")
    assert converted == sample([110, 115, 230], 110, "h")


def test_mean_lives_match_the_reference_in_both_units_and_the_exponential_in_a_large_one():
    ax = ss.plots.time_unit_effect(SOLAR)
    sizes, lives = ax.lines[0].get_xydata().T
    assert np.interp([0.01, 1, 1000], sizes, lives) == pytest.approx([6.15, 6.66, 8.468], abs=0.005)
    assert_readable(ax.figure)


@pytest.mark.parametrize("sample", [SOLAR, INSPECTED], ids=["solar", "inspected"])
def test_only_a_lindley_fit_changes_with_the_unit(sample):
    def check(panel):
        size, family = panel.controls["size"].value, panel.controls["family"].value
        np.testing.assert_allclose(panel.result.sample.times * size, sample.times)
        own, new = (line.split()[-2:] for line in panel._text.splitlines()[1:3])
        assert (own == new) == (family != "lindley")
        assert float(own[1]) == pytest.approx(ss.fit(sample, family).loglik, rel=1e-5)

    skip = [] if sample is SOLAR else ["size", "step"]
    drive(ss.widgets.TimeUnitPanel(sample), check, ends={"family": ["weibull"]}, skip=skip)


def test_cycles_and_other_things_are_refused():
    with pytest.raises(ss.DataError, match="no other unit"):
        ss.widgets.TimeUnitPanel(ss.load_dataset("geometric_example"), "geometric")
    with pytest.raises(ss.DataError, match="One Sample"):
        ss.convert_time([SOLAR], 2, unit=None)
