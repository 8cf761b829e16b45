import numpy as np
import pytest

import stepstress_nb as ss
from tests.support.figures import assert_readable

FIT = ss.fit(ss.load_dataset("geometric_example"), "geometric")


def test_rows_are_drawn_at_table_3s_limits():
    ax = ss.plots.intervals([FIT.interval("theta1", "exact", level) for level in (0.9, 0.95)])
    drawn = [line.get_xdata() for line in ax.lines]
    np.testing.assert_allclose(drawn, [(6.2697, 19.0887), (5.7711, 21.8869)], atol=1e-4)
    assert [tick.get_text() for tick in ax.get_yticklabels()] == ["exact, 90%", "exact, 95%"]


def test_infinite_and_missing_limits_are_marked_and_names_stay_text():
    ax = ss.plots.intervals({r"$\bad$": (2, np.inf), "b": (1, 3), "c": (np.nan, np.nan)}, truth=2)
    assert [line.get_marker() for line in ax.lines].count(">") == 1
    assert [text.get_text() for text in ax.texts] == ["no limits"]
    assert_readable(ax.figure)


def test_the_histogram_and_its_title_account_for_every_resample():
    values = np.append(np.random.default_rng(0).uniform(size=997), [50, 60, np.inf])
    ax = ss.plots.bootstrap(values)
    assert ax.patches[0].get_data().values.sum() == 997
    assert ax.get_title() == "1,000 resamples, 3 of them too far out to draw"


def test_whole_cycles_fill_the_bins_evenly():
    counts = ss.plots.bootstrap(np.arange(1, 100)).patches[0].get_data().values
    assert set(counts) == {3}


@pytest.mark.parametrize(
    ("name", "given", "words"),
    [
        ("intervals", [], "one or more"),
        ("intervals", FIT, "one or more"),
        ("intervals", [FIT.interval("theta1"), FIT.interval("theta2")], "different quantities"),
        ("bootstrap", FIT.resample(rng=0), "one column"),
    ],
)
def test_other_things_are_refused(name, given, words):
    with pytest.raises(ss.DataError, match=words):
        getattr(ss.plots, name)(given)
