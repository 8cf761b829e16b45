"""A workbook is read as it is seen: with its formats and its errors, and not its hidden sheets.

The files `libreoffice/formats_*` are `workbook(1900)` and `workbook(1904)`, and `hidden_sheet.*`
is that of `inputs`, each after `soffice --headless --convert-to` xlsx, xls or ods.
"""

import io
import re
import zipfile
from functools import cache
from pathlib import Path

import openpyxl
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import stepstress_nb as ss
from stepstress_nb.data.caveats import caveats
from stepstress_nb.data.files.cells import formats
from tests.support.advice import follow

pytestmark = pytest.mark.filterwarnings("error::stepstress_nb.ReadingWarning")

INPUTS, SAVED = Path(__file__).with_name("inputs"), Path(__file__).with_name("libreoffice")
CONSTANT = ss.Plan([])
HOURS = [5.5, 24, 30, 48, 168, 1421, 1440, 1445, 1470, 9000.25]
CLOCKS = ["h:mm", "[h]:mm:ss", "hh:mm:ss", 'd "d" h:mm', "yyyy-mm-dd hh:mm"]
# A pair is a number and its format.
SHEETS = {
    "percent": [
        ["Hours", "Humidity (%RH)"],
        [90, (0.85, "0%")],
        [200, (0.57, "0%")],
        [300, (0.12345, '0.0%" RH"')],
    ],
    "literal": [["Hours", "RH (%)"], [90, (85, '0"%"')], [200, (60, "0\\%")]],
    **{
        f"clock {at}": [["Time to failure"], *([(hours / 24, code)] for hours in HOURS)]
        for at, code in enumerate(CLOCKS)
    },
    "dates": [["Start", "Stop"], [(44000.25, "h:mm"), (44003.5, "h:mm")]],
    "signs": [["Hours"], [(1.234, '0.000"+"')], [(50, '"<"0')], [70], [(99, '[>90]">"0;0')]],
    "open end": [["Start", "End", "Freq"], [0, 100, 2], [100, "=NA()", 3], [200, 300, 1]],
    "open start": [["Start", "End"], [0, 100], ["=1/0", 200]],
    "steps": [
        ["Duration", "Humidity (%RH)"],
        [(0.5, "h:mm"), (0.6, "0%")],
        [(2, "h:mm"), (0.85, "0%")],
        [(1445 / 24, "h:mm"), (0.85, "0%")],
    ],
    "open step": [["End (h)", "Volts"], [100, 3], ["=NA()", 4]],
}


def workbook(epoch=1900, sheets=SHEETS, hidden=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    if epoch == 1904:
        book.epoch = CALENDAR_MAC_1904
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        page.sheet_state = "hidden" if name in hidden else "visible"
        for row, cells in enumerate(rows, 1):
            for column, cell in enumerate(cells, 1):
                value, code = cell if isinstance(cell, tuple) else (cell, "General")
                page.cell(row, column, value).number_format = code
    book.save(file := io.BytesIO())
    return file.getvalue()


def as_xls(epoch, sheets=SHEETS):
    book, style = xlwt.Workbook(), cache(lambda code: xlwt.easyxf(num_format_str=code))
    book.dates_1904 = epoch == 1904
    for name, rows in sheets.items():
        page = book.add_sheet(name)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                value, code = cell if isinstance(cell, tuple) else (cell, "General")
                if error := {"=NA()": "#N/A!", "=1/0": "#DIV/0!"}.get(value):
                    page.row(row).set_cell_error(column, error)
                else:
                    page.write(row, column, value, style(code))
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.fixture(
    scope="module",
    params=[(e, w) for e in (1900, 1904) for w in ("xlsx", "xls", "ods", "openpyxl", "xlwt")],
    ids=str,
)
def book(request):
    epoch, writer = request.param
    if writer == "openpyxl":  # which computes no formula
        errors = {"=NA()": "#N/A", "=1/0": "#DIV/0!"}
        sheets = {n: [[errors.get(c, c) for c in row] for row in s] for n, s in SHEETS.items()}
        return workbook(epoch, sheets)
    return as_xls(epoch) if writer == "xlwt" else (SAVED / f"formats_{epoch}.{writer}").read_bytes()


def test_percentages(book):
    for sheet, levels, unit in ("percent", [85, 57, 12.345], "%RH"), ("literal", [85, 60], "%"):
        samples = ss.read_samples(book, CONSTANT, sheet=sheet, decimal=",")
        found = [(*each.plan.stresses, each.plan.stress_unit) for each in samples]
        assert found == [(level, unit) for level in levels]


def test_lengths_of_time(book):
    for at in range(len(CLOCKS)):
        assert ss.read_sample(book, CONSTANT, sheet=f"clock {at}").times.tolist() == HOURS


def test_dates_that_show_only_their_time_of_day(book):
    assert ss.read_sample(book, CONSTANT, sheet="dates").times.tolist() == [78]


def test_signs_of_censoring(book):
    expected = ss.read_sample("Hours\n1.2340+\n<50\n70\n>99", CONSTANT)
    assert ss.read_sample(book, CONSTANT, sheet="signs") == expected


def test_errors(book):
    with pytest.raises(ss.DataError, match=r"'#N/A' on row 3 \(column 'End'\) is a spreadsheet's"):
        ss.read_sample(book, CONSTANT, sheet="open end")
    with pytest.raises(ss.DataError, match=r"'#DIV/0!' on row 3 \(column 'Start'\)"):
        ss.read_sample(book, CONSTANT, sheet="open start")
    with pytest.raises(ss.DataError, match=r"'#N/A' on row 3 \(column 'End \(h\)'\)"):
        ss.read_plan(book, sheet="open step")


def test_steps(book):
    expected = ss.Plan([12, 60], 1505, [60, 85, 85], stress_unit="%RH", time_unit="h")
    assert ss.read_plan(book, sheet="steps") == expected


def test_a_lab_s_percentages_and_durations():
    samples = ss.read_samples(INPUTS / "percent_cells.xlsx")
    assert [s.name for s in samples] == ["85 C, 85 %", "85 C, 60 %", "110 C, 85 %", "110 C, 60 %"]
    assert ss.read_samples(INPUTS / "durations.xlsx")[0].times.tolist() == [5.5, 30, 48, 168, 1445]


def test_a_use_stress_that_may_be_a_fraction():
    data = workbook(sheets={"a": SHEETS["percent"][:3]})
    with pytest.warns(ss.ReadingWarning, match="If 50 %RH is meant, give 50"):
        assert "give 50" in caveats(ss.read_samples(data, use_stress=0.5))[0]
    assert ss.read_samples(data, use_stress=50)[0].plan.use_stress == 50
    data = workbook(sheets={"units": [["Hours"], ["70+"], [9]], "steps": SHEETS["steps"]})
    with pytest.warns(ss.ReadingWarning, match="give 50"):
        ss.read_sample(data, use_stress=0.5)


def test_a_fraction_among_percentages_is_refused():
    with pytest.raises(ss.DataError, match=r"'0\.6' on row 4.*lacks the unit '%'"):
        ss.read_samples(workbook(sheets={"a": [*SHEETS["percent"][:3], [400, 0.6]]}))


def test_a_slip_above_percentages_is_refused():
    header, *rows = SHEETS["percent"]
    with pytest.raises(ss.DataError, match="'about 85' on row 2"):
        ss.read_samples(workbook(sheets={"a": [header, [50, "about 85"], *rows]}))


def test_cells_that_do_not_name_their_place():
    source = zipfile.ZipFile(io.BytesIO(workbook(sheets={"a": SHEETS["percent"]})))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(name, re.sub(rb' r="[A-Z]?\d+"', b"", source.read(name)))
    assert [s.plan.stresses[0] for s in ss.read_samples(file)] == [85, 57, 12.345]


def test_neighbouring_numbers_in_a_long_xls():
    rows = [[(days, "h:mm"), (0.5 + days % 2 / 4, "0%")] for days in range(1, 2000)]
    samples = ss.read_samples(as_xls(1900, {"a": [["Duration", "RH"], *rows]}))
    assert [(*s.plan.stresses, s.times[-1]) for s in samples] == [(75, 1999 * 24), (50, 1998 * 24)]


@pytest.mark.parametrize(
    "code", ["0.00E+00", "+0;-0", '0 "hours"', "0\\h", "[Red]0.0_)", "General", "dd/mm/yy", "0;0%"]
)
def test_formats_that_add_nothing(code):
    assert formats.of_styles([164], {164: code}).get(0, lambda number: None)(5) is None


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("Start,End / 0,100 / 100,#N/A", {}),
        ("Start,End,Status / 0,100,F / #N/A,200,F", {}),
        ("Hours,Entry,Status / 50,10,F / 90,#N/A,F / 70,20,S", {}),
        ("Hours,Status / 50,X / 90,#N/A", {"failed_code": "X"}),
        ("Hours,Status / 50,X / 90,#REF!", {"failed_code": "X"}),
        ("Hours,Mode / 50,crack / 200,#N/A", {}),
        ("Failure time,End of test / 50,200 / #N/A,200", {}),
        ("Hours,Mode,Lot / 50,crack,a / #VALUE!,#REF!,#REF!", {}),
        ("Hours;Status / 50;F / #NV;F / 70;S", {}),
    ],
)
def test_an_error_is_no_empty_cell_in_text_either(table, options):
    with pytest.raises(ss.DataError, match=r"on line 3 .* is a spreadsheet's error"):
        ss.read_sample(table.replace(" / ", "\n"), ss.Plan([], 200), **options)


@pytest.mark.parametrize(
    "table",
    [
        "Start,End,Status / 50,50,F / 200,#N/A,S",
        "Failure time,Status / 50,F / #N/A,S",
        "Failure time,Suspension time / 50,#N/A / #N/A,200",
        "Hours,Status,Comment / 50,F,#REF! / 200,S,#N/A",
    ],
)
def test_an_error_where_no_value_is_needed(table):
    plan = ss.Plan([], 200)
    assert ss.read_sample(table.replace(" / ", "\n"), plan) == ss.Sample([50], plan, n=2)


def test_an_error_is_no_cause_of_failure():
    assert ss.read_sample("Hours,Status,Mode\n5,F,a\n7,F,#REF!", CONSTANT).causes == ("a", None)


@pytest.mark.parametrize(
    "path", [INPUTS / "hidden_sheet.xlsx", SAVED / "hidden_sheet.xls", SAVED / "hidden_sheet.ods"]
)
def test_a_hidden_sheet_is_read_only_by_name(path):
    sample = follow(ss.read_sample, ss.DataError, {"sheet": "Results"}, path, CONSTANT)
    assert sample.times.tolist() == [110, 230, 350]
    sample = ss.read_sample(path, CONSTANT, sheet=1)
    assert sample.times.tolist() == [1, 2, 3] and "hidden sheet 'Template'" in sample.notes[0]


def test_hidden_steps():
    units, steps = [["Hours", "Status"], [5, "F"]], [["End (h)", "Volts"], [9, 3]]
    sheets = {"old units": [units[0], [7, "F"]], "units": units, "old": [steps[0], [8, 2]]}
    data = workbook(sheets=sheets | {"steps": steps}, hidden={"old", "old units"})
    sample = ss.read_sample(data)
    assert (sample.times[0], sample.plan.end_time, ss.read_plan(data).end_time) == (5, 9, 9)
    data = workbook(sheets=sheets, hidden={"old", "old units"})
    for read in ss.read_sample, ss.read_plan:
        with pytest.raises(ss.DataError, match=r"hidden sheets? .*'old'"):
            read(data)
    assert ss.read_sample(data, CONSTANT).times.tolist() == [5]
