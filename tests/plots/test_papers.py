import pandas as pd
import pytest

import stepstress_nb as ss

TABLE = pd.DataFrame(
    {"statistic": ["mse", "mean", "mse"], "printed": [0.02, 0.5, 0], "computed": [0.03, 0.49, 0.1]}
)


def test_each_statistic_has_its_marks_at_printed_and_computed():
    lines = {line.get_label(): line for line in ss.plots.paper_comparison(TABLE).lines}
    assert lines["MSE"].get_xydata().tolist() == [[0.02, 0.03]]
    assert lines["Mean"].get_xydata().tolist() == [[0.5, 0.49]]


@pytest.mark.parametrize("table", [None, TABLE[["printed"]], TABLE[2:]])
def test_other_tables_are_refused(table):
    with pytest.raises(ss.DataError):
        ss.plots.paper_comparison(table)
