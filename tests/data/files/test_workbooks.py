import datetime
import io
import zipfile

import openpyxl
import pytest

import stepstress_nb as ss
from stepstress_nb.data.files.previews import preview

PLAN = ss.Plan([5], 6, [20, 80], stress_unit="C", time_unit="h")
DATA = [["Hours", "State"], [1.234, "F"], ["2,5", "F"], [6, "S"]]
STEPS = [["Temperature (°C)", "Duration (h)"], [20, 5], [80, 1]]
SAMPLE = ss.Sample([1.234, 2.5], PLAN, n=3)


def xlsx(merge=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
        if merge:
            page.merge_cells(merge)
    book.save(file := io.BytesIO())
    return file.getvalue()


def edited(data, old, new):
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(file := io.BytesIO(), "w") as target,
    ):
        assert any(old in source.read(name) for name in source.namelist())
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return file.getvalue()


def test_a_merged_title_and_numbers_stored_as_text():
    assert ss.read_sample(xlsx("A1:D1", a=[["Life test"], [], *DATA]), PLAN) == SAMPLE


def test_the_sample_and_the_plan_find_their_own_sheets():
    data = xlsx(Cover=[["Lamps of 2024"]], Steps=STEPS, Log=DATA, Empty=[])
    sample = ss.read_sample(data, data)
    assert sample == SAMPLE
    assert "The sheet 'Log' was read, and not 'Cover', 'Steps', 'Empty'." in sample.notes


def test_two_sheets_of_data_need_a_choice():
    data = xlsx(A=DATA[:2], B=DATA)
    with pytest.raises(ss.DataError, match="sheet="):
        ss.read_sample(data, PLAN)
    with pytest.raises(ss.DataError, match="'A', 'B'"):
        ss.read_sample(data, PLAN, sheet="C")
    assert ss.read_sample(data, PLAN, sheet="b") == ss.read_sample(data, PLAN, sheet=1) == SAMPLE


@pytest.mark.parametrize("at", [1, 2, 4])
def test_formulas_need_their_saved_values(at):
    data = xlsx(a=[*DATA[:at], ["=1+2", '="F"'], *DATA[at:]])
    with pytest.raises(ss.DataError, match=f"row {at + 1}.*formula"):
        ss.read_sample(data, PLAN)


def test_a_formula_with_its_saved_value():
    data = xlsx(a=[*DATA[:3], ["=2*3", "S"]])
    data = edited(data, b"<f>2*3</f>", b"<f>2*3</f><v>6</v>")
    assert ss.read_sample(data, PLAN) == SAMPLE


def test_a_date_is_not_taken_for_a_number():
    with pytest.raises(ss.DataError, match=r"row 2.*date or a clock time.*start="):
        ss.read_sample(xlsx(a=[DATA[0], [datetime.datetime(2024, 1, 2), "F"]]), PLAN)


@pytest.mark.parametrize(
    ("value", "hours"),
    [
        (datetime.time(1, 30), 1.5),
        (datetime.timedelta(hours=30.25), 30.25),
        (datetime.datetime(1900, 1, 1, 6), 30),  # 1.25 days, under a format that hides the day
    ],
)
def test_elapsed_time_in_a_cell(value, hours):
    assert ss.read_sample(xlsx(a=[DATA[0], [value, "F"]]), ss.Plan([])).times.tolist() == [hours]


def test_rows_beyond_the_declared_size_are_read():
    assert ss.read_sample(edited(xlsx(a=DATA), b'"A1:B4"', b'"A1:B2"'), PLAN) == SAMPLE


def test_the_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr("stepstress_nb.data.files.cells.workbook.MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(ss.DataError, match="unpacks to more than"):
        ss.read_sample(xlsx(a=DATA), PLAN)


def test_a_damaged_workbook():
    data = xlsx(a=DATA)
    for damaged in (data[:-200], edited(data, b"</sheetData>", b"")):
        with pytest.raises(ss.DataError, match="not a sound xlsx"):
            ss.read_sample(damaged, PLAN)


def test_preview_of_a_workbook():
    data = xlsx(A=DATA, B=DATA)
    undecided = preview(data)
    assert undecided.sheets == ["A", "B"] and "sheet=" in undecided.problem
    seen = preview(data, sheet="B", rows=2)
    assert (seen.sheet, seen.columns, seen.problem) == ("B", ["Hours", "State"], None)
    assert seen.rows == [["1.234", "F"], ["2,5", "F"]]
    assert seen.chosen == {"time": "Hours", "status": "State"}


def test_preview_of_a_table_that_cannot_be_read():
    seen = preview("time,flag\n1,1\n2,0\n3\n")
    assert seen.rows == [["1", "1"], ["2", "0"], ["3", ""]]
    assert seen.chosen == {"time": "time"} and "status='flag'" in seen.problem


def test_preview_of_a_saved_sample():
    seen = preview(SAMPLE.to_csv())
    assert seen.plans == [PLAN] and seen.rows[0] == ["1.234", "failed", "1"]
    assert ss.read_sample(SAMPLE.to_csv(), PLAN, **seen.chosen) == SAMPLE
