import csv
import datetime
import io
import zipfile

import openpyxl
import pytest
import xlwt

import stepstress_nb as ss
from stepstress_nb.data.files.previews import preview
from tests.support.advice import follow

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


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def xls(rows, merge=None):
    page = (book := xlwt.Workbook()).add_sheet("a", cell_overwrite_ok=True)
    for at, row in enumerate(rows):
        for column, value in enumerate(row):
            page.write(at, column, value)
    if merge:
        page.merge(*merge)
    book.save(file := io.BytesIO())
    return file.getvalue()


def ods(rows):
    """A cell is a value, or the XML of one."""

    def cell(value):
        if isinstance(value, str) and value.startswith("<"):
            return value
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        text = f"<text:p>{value}</text:p>"
        return f"<table:table-cell office:value-type={kind}>{text}</table:table-cell>"

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f"<manifest:manifest {spaces}/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="a">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


@pytest.mark.parametrize("write", [xls, ods])
def test_other_formats(write):
    assert ss.read_sample(write(DATA), PLAN) == SAMPLE


def test_a_stress_that_is_merged_over_its_group():
    rows = [["Temp", "Hours"], [85, 700], [None, 900], [125, 90]]
    value = 'office:value-type="float" office:value="85"'
    spanning = f'<table:table-cell table:number-rows-spanned="2" {value}/>'
    in_ods = [rows[0], [spanning, 700], ["<table:covered-table-cell/>", 900], rows[3]]
    for data in xlsx("A2:A3", a=rows), xls(rows, (1, 2, 0, 0)), ods(in_ods):
        found = [(s.plan.stresses, s.times.tolist()) for s in ss.read_samples(data)]
        assert found == [((85,), [700, 900]), ((125,), [90])]


def test_merged_rows_are_never_lost_or_multiplied_in_silence():
    data = xlsx("A3:A5", a=[["Hours"], [2], ["6+"]])
    assert follow(ss.read_sample, ss.ReadingWarning, {"count": False}, data, PLAN).n == 4
    with pytest.raises(ss.DataError, match=r"row 3.*merged"):
        ss.read_sample(xlsx("B2:B3", a=[["Hours", "Qty"], [2, 10], [3]]), PLAN, n=30)


def test_an_error_or_a_bare_formula_is_not_an_open_end():
    rows = [["Start", "End"], [0, 2], [2, "#DIV/0!"]]
    formula = '<table:table-cell table:formula="of:=[.A3]+1"/>'
    for data, message in (xlsx(a=rows), "#DIV/0!"), (ods([*rows[:2], [2, formula]]), "B3"):
        with pytest.raises(ss.DataError, match=message):
            ss.read_sample(data, PLAN)


def test_a_far_cell():
    last = b"</sheetData>"
    empty = edited(xlsx(a=DATA), last, b'<row r="9"><c r="XFD9" s="0"/></row>' + last)
    assert ss.read_sample(empty, PLAN) == SAMPLE
    stray = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    with pytest.raises(ss.DataError, match="limit"):
        ss.read_sample(edited(xlsx(a=DATA), last, stray + last), PLAN)


def test_strict_ooxml_and_escaped_characters():
    data = xlsx(a=[["Hours_x000D_", "State"], *DATA[1:]])
    for old, new in (
        ("spreadsheetml/2006/main", "spreadsheetml/main"),
        ("officeDocument/2006/relationships", "officeDocument/relationships"),
    ):
        hosts = "http://schemas.openxmlformats.org/", "http://purl.oclc.org/ooxml/"
        data = edited(data, f"{hosts[0]}{old}".encode(), f"{hosts[1]}{new}".encode())
    assert ss.read_sample(data, PLAN) == SAMPLE
    assert preview(data).columns == ["Hours", "State"]


def test_lines_that_a_spreadsheet_kept_in_one_column():
    sample = ss.Sample([1.5], PLAN, n=3, name="Lamps, lot 7")
    lines = sample.to_csv().splitlines()
    for separator in ",;":
        csv.writer(file := io.StringIO(), delimiter=separator).writerows([line] for line in lines)
        assert ss.read_sample(file.getvalue()).name == sample.name
        assert ss.read_sample(file.getvalue()) == sample
    assert ss.read_sample(xlsx(a=[[line] for line in lines])) == sample
    assert ss.read_sample(xlsx(a=[["time,status"], ["1.5,F"], ["6,S"], ["6,S"]]), PLAN) == sample


def test_a_zip_of_saved_samples():
    groups = [ss.Sample([at], ss.Plan([], 20, [at]), n=2) for at in range(1, 12)]
    data = zipped({f"group{at}.csv": each.to_csv() for at, each in enumerate(groups, 1)})
    assert ss.read_samples(data) == groups
    with pytest.raises(ss.DataError, match="read_samples"):
        ss.read_sample(data)
    with pytest.raises(ss.DataError, match="Unpack"):
        ss.read_samples(zipped({"a.csv": "time\n1\n"}))
