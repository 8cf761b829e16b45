"""A long table goes through pandas, and must come out as it does row by row."""

import io

import numpy as np
import pandas as pd
import pytest

import stepstress_nb as ss
from stepstress_nb.data.files.cells import bulk, text
from stepstress_nb.data.files.previews import preview

PLAN = ss.Plan([5000], 6000)
ROWS = 2100


def frame():
    times = np.random.default_rng(0).uniform(1, 7000, ROWS).clip(max=6000)
    return pd.DataFrame(
        {
            "serial": [f"S{row:05}" for row in range(ROWS)],
            "hours": times,
            "status": np.where(times < 6000, "F", "S"),
            "qty": np.arange(ROWS) % 3 + 1,
            "mode": np.where(times < 3000, "open", "short"),
        }
    )


def seen(data):
    found = preview(data, PLAN)
    return found.problem, [(s, s.serials, s.notes) for s in found.samples]


@pytest.fixture
def both_ways(monkeypatch):
    def read(data):
        monkeypatch.setattr(bulk, "LONG", np.inf)
        plain = seen(data)
        monkeypatch.setattr(bulk, "LONG", 0)
        monkeypatch.setattr(bulk, "_CHUNK", 20_000)
        assert seen(data) == plain
        return plain

    return read


@pytest.mark.parametrize(
    "dialect",
    [{}, {"sep": ";", "decimal": ","}, {"sep": " "}, {"sep": "\t"}, {"quoting": 1, "decimal": ","}],
)
def test_every_row_and_digit_comes_back(both_ways, dialect):
    table = frame()
    data = table.to_csv(index=False, **dialect)
    _, [(sample, serials, _)] = both_ways(data)
    assert text.split(data, None).bulk.lines.size > ROWS / 2
    ordered = table.sort_values("hours", kind="stable")
    assert sample.times.tolist() == ordered["hours"].tolist()
    assert sample.counts.tolist() == ordered["qty"].tolist()
    assert list(serials) == ordered["serial"].tolist()
    assert sample == ss.read_sample(table, PLAN) == ss.read_sample(sample.to_csv())


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("", None),
        ("# a pause, 3 days", None),
        ("# 1,2,3,4,5,6,7", None),
        ("serial,hours,status,qty,mode", None),
        ("Subtotal,77,,9,", None),
        ('X,12.5,F,1,"two\nlines"', None),
        ('X,"1,234.5",F,1,open', None),
        (" X , 12.5 , F , 1 , open ", None),
        ("X,12.5+,S,1", None),
        ("X,,F,1,open", "line 1001"),
        ("X,nan,F,1,open", "line 1001"),
        ("X,inf,F,1,open", "line 1001"),
        ("X,12,5,F,1,open", "line 1001"),
        ("X,12.5,Fial,1,open", "line 1001"),
        ("X,12.5,F,1.5,open", "line 1001"),
        ('X,12.5,F,1,"a\nY,13.5,F,1,b"', "line 1001"),
        ('X,12.5,F,1,"two\nlines"\nY,7000.5,F,1,open', "line 1003"),
    ],
)
def test_an_odd_line_in_the_middle(both_ways, line, problem):
    lines = frame().to_csv(index=False).split("\n")
    lines.insert(1000, line)
    found, _ = both_ways("\n".join(lines))
    assert problem in found if problem else found is None


def test_a_thousands_point_far_below_whole_numbers(both_ways):
    rows = [f"{row % 900 + 1}\tF" for row in range(ROWS)]
    rows[1000] = "2.000\tF"
    _, [(sample, _, _)] = both_ways("\n".join(["hours\tstatus", *rows]))
    assert sample.times[-1] == 2000


def test_an_empty_row_of_a_long_frame():
    table = pd.read_csv(io.StringIO(frame().to_csv(index=False)))
    table.loc[1500, "hours"] = np.nan
    with pytest.raises(ss.DataError, match="row 1501"):
        ss.read_sample(table, PLAN)
