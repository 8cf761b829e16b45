import numpy as np
import pytest

import stepstress_nb as ss
from tests.support.figures import assert_readable

TRUTH = ss.Model("lindley", ss.Plan([1], 1.4, time_unit="$h$"), theta1=0.5, theta2=0.9)
STUDIES = [ss.simulation_study(TRUTH, n, methods=[], runs=300, rng=n) for n in (25, 100)]


def test_boxes_span_numpys_quartiles():
    ax = ss.plots.estimate_boxes(STUDIES, "theta2")
    for box, study in zip(ax.patches, STUDIES, strict=True):
        heights = np.unique(box.get_path().vertices[:, 1])
        np.testing.assert_allclose(heights, study.run_estimates["theta2"].quantile([0.25, 0.75]))
    assert [label.get_text() for label in ax.get_xticklabels()] == ["25", "100"]
    assert_readable(ax.figure)


def test_histogram_counts_every_run_either_in_a_bin_or_in_the_title():
    wild = ss.Model("lognormal", ss.Plan([1], 2), scale1=20, scale2=5, sigma=2)
    study = ss.simulation_study(wild, 15, methods=[], runs=300, rng=0)
    ax = ss.plots.estimate_histogram(study, "scale1")
    counts, edges, _ = ax.patches[0].get_data()
    values = study.run_estimates["scale1"]
    beyond = (values > edges[-1]).sum()
    assert beyond and counts.sum() + beyond == len(values)
    assert f"({beyond} far out" in ax.get_title()
    assert_readable(ax.figure)


def test_other_things_are_refused():
    with pytest.raises(ss.DataError, match="A study is needed"):
        ss.plots.estimate_boxes(TRUTH, "theta1")
    with pytest.raises(ss.DataError, match="Choose from: theta1, theta2"):
        ss.plots.estimate_histogram(STUDIES[0], ss.mean_life(step=1))
