"""The solar lighting test, and a few others, as labs save them."""

import io

import numpy as np
import pandas as pd
import pytest

import stepstress_nb as ss

PLAN = ss.Plan([5], 6)
TIMES = [f"{time:.3f}" for time in ss.load_dataset("solar_lighting").failure_times]
SOLAR = ss.Sample(list(map(float, TIMES)), PLAN, n=35)


def solar(header, failed, survived):
    return "\n".join([header, *(f"{t},{failed}" for t in TIMES), *[f"6,{survived}"] * 4, ""])


def test_one_row_a_unit(tmp_path):
    path = tmp_path / "solar.csv"
    path.write_text(solar("time,status", "F", "S"))
    sample = ss.read_sample(path, PLAN)
    assert sample == SOLAR
    assert (sample.n, sample.failures.tolist(), sample.name) == (35, [16, 15], "solar.csv")


def test_a_spreadsheet_from_a_german_windows():
    rows = [
        f"L{i};{t.replace('.', ',')};{'Failed' if i % 5 else 'failed '}"
        for i, t in enumerate(TIMES)
    ]
    top = ["Solar lamps, 20 °C to 80 °C;;", ";;", "Unit;Time to failure [100 h];State"]
    text = "\r\n".join([*top, *rows, *[f"L4{i};6;Suspended" for i in range(4)], ";;", ""])
    sample = ss.read_sample(text.encode("cp1252"), PLAN)
    assert sample == SOLAR
    notes = " ".join(sample.notes)
    for fact in ("Windows-1252", "semicolons", "20 °C to 80 °C", "'Unit'", "'100 h'", "0.14"):
        assert fact in notes


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-8-sig"])
def test_unsorted_counts_with_tabs_in_unicode(encoding):
    rows = ["Qty\tTime\tF/S", "4\t6.0\tS", *(f"1\t{t}\tF" for t in reversed(TIMES))]
    assert ss.read_sample("\r\n".join(rows).encode(encoding), PLAN) == SOLAR


def test_the_code_that_occurs_only_at_the_end_marks_survivors():
    sample = ss.read_sample(solar("time,status", 2, 1), PLAN)
    assert sample == SOLAR
    assert "only at the end time" in sample.notes[-1]


def test_times_pasted_from_a_paper_need_n():
    text = "\n".join(" ".join(TIMES[at : at + 8]) for at in range(0, 31, 8))
    assert ss.read_sample(text, PLAN, n=35) == SOLAR
    with pytest.raises(ss.DataError, match="How many units were tested"):
        ss.read_sample(text, PLAN)


def test_a_header_that_the_times_contradict():
    text = solar("Time,Censored", 1, 0)
    with pytest.raises(ss.DataError, match=r"'Censored'.*failed_code="):
        ss.read_sample(text, PLAN)
    assert ss.read_sample(text, PLAN, failed_code=1) == SOLAR


def test_codes_that_nothing_settles():
    text = "time,status\n1.5,1\n2.1,0\n3.2,1\n5.4,0\n5.8,1\n"
    with pytest.raises(ss.DataError, match="failed_code="):
        ss.read_sample(text, PLAN)
    assert ss.read_sample(text, PLAN, failed_code=0).failure_times.tolist() == [2.1, 5.4]


def test_an_empty_time():
    with pytest.raises(ss.DataError, match="line 3"):
        ss.read_sample("time,status\n1.5,F\n,F\n3.2,S\n5.4,F\n", PLAN)


@pytest.mark.parametrize("group", [",", ".", " ", "'", "’", "\xa0", "\u202f", "\u2009"])
@pytest.mark.parametrize("separator", ",;\t")
def test_thousands_separators(group, separator):
    cycles = [8112, 19450, 27031, 41877, 46203, 50820, 52377, 55109, 58846, 61230, 66974, 71502]
    cycles += [78365, 80000, 80000, 80000]
    rows = [
        f'"{f"{c:,}".replace(",", group)}"{separator}{"Fail" if c < 80000 else "No failure"}'
        for c in cycles
    ]
    sample = ss.read_sample("\n".join([f"Cycles{separator}Result", *rows]), ss.Plan([50000], 80000))
    assert sample.n == 16
    assert (sample.time_on_test / sample.failures).tolist() == [138534.6, 23152.875]


@pytest.mark.parametrize("word", ["F", "fail", "Failed", "FAILURE", "yes"])
def test_words_for_a_failure(word):
    assert ss.read_sample(solar("time,status", word, "S"), PLAN) == SOLAR


SURVIVOR_WORDS = (
    "S,c,R,RC,susp,Suspended,suspension,cens,CENSORED,right censored,Right-Censored,survived,"
    "running,unfailed,No failure,not failed"
)


@pytest.mark.parametrize("word", SURVIVOR_WORDS.split(","))
def test_words_for_a_survivor(word):
    assert ss.read_sample(solar("time,status", "F", word), PLAN) == SOLAR
    assert ss.read_sample(solar("time,status", "F", word).replace(",", " "), PLAN) == SOLAR


def test_every_kind_of_source(tmp_path):
    text = solar("time,status", "F", "S")
    path = tmp_path / "1, 2"
    path.write_text(text)
    frame = pd.read_csv(path)
    written = io.StringIO()
    written.write(text)
    data = text.encode()
    with open(path) as as_text, open(path, "rb") as as_bytes:
        sources = [str(path), as_text, as_bytes, written, data, memoryview(data), bytearray(data)]
        sources += [frame, frame.set_index("time"), frame.astype(str), frame.convert_dtypes()]
        sources += [frame.astype({"time": np.float32}), SOLAR.to_frame()]
        for source in sources:
            assert ss.read_sample(source, PLAN) == SOLAR


@pytest.mark.parametrize("path", ["solar.csv", "2024.csv", "12", "data/run 1, 2.txt", "a.csv\n"])
def test_a_mistyped_path_is_not_parsed(path):
    with pytest.raises(ss.DataError, match="There is no file"):
        ss.read_sample(path, PLAN, n=5)


def test_sources_that_are_refused(tmp_path):
    for source, message in [
        ((tmp_path / "a.csv").as_uri(), "URL"),
        (tmp_path, "cannot be opened"),
        ([1, 2], "Sample"),
        (b"", "empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"\.xls"),
        (b"<html><table>", "plain text"),
        (pd.DataFrame({"time": pd.to_datetime(["2026-03-02"])}), "clock time"),
        (pd.DataFrame({"time": [1, np.nan, 2], "status": list("FFS")}), "row 2"),
        (pd.DataFrame({"1.5": [2.5], "F": ["S"]}), "first row of data"),
    ]:
        with pytest.raises(ss.DataError, match=message):
            ss.read_sample(source, PLAN)


@pytest.mark.parametrize(
    ("module", "limit", "message"),
    [
        ("sources", "MAX_FILE_BYTES", "larger than"),
        ("cells.grid", "MAX_ROWS", "rows, which is the limit"),
        ("cells.grid", "MAX_CELLS", "cells, which is the limit"),
        ("cells.grid", "MAX_COLUMNS", "columns, which is the limit"),
    ],
)
def test_limits(monkeypatch, tmp_path, module, limit, message):
    monkeypatch.setattr(f"stepstress_nb.data.files.{module}.{limit}", 1)
    text = solar("time,status", "F", "S")
    (tmp_path / "a.csv").write_text(text)
    for source in (text, text.encode(), io.StringIO(text), tmp_path / "a.csv"):
        with pytest.raises(ss.DataError, match=message):
            ss.read_sample(source, PLAN)
