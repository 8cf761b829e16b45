"""Small tables, each against the sample that a person would read from it. '/' ends a line."""

import pytest

import stepstress_nb as ss

pytestmark = pytest.mark.filterwarnings("error::stepstress_nb.ReadingWarning")

PLAN = ss.Plan([5], 6)
SAMPLE = ss.Sample([1.5, 2.25, 5.5], PLAN, n=5)


def read(text, plan=PLAN, **options):
    return ss.read_sample(text.replace(" / ", "\n") + "\n", plan, **options)


def rows(header, failed="F", survived="S", form="{time},{status}"):
    pairs = [(1.5, failed), (2.25, failed), (5.5, failed), (6, survived), (6, survived)]
    body = [form.format(i=i, time=time, status=s) for i, (time, s) in enumerate(pairs, 1)]
    return " / ".join([header, *body])


CLEAN = rows("time,status")
WITH_ID = rows("id,time,status", form="{i},{time},{status}")


@pytest.mark.parametrize(
    "text",
    [
        rows(""),
        rows("", form="{i},{time},{status}"),
        rows("", form="L{i}\t{time}\t{status}"),
        rows("", 1, 0),
        rows("x,y"),
        rows("Durée,État"),
        rows("時間,状態"),
        rows("# time,status"),
        rows("# time status", form="{time} {status}"),
        rows("time,status / h,"),
        rows("time,status / [100 h],[-]"),
        rows("Time (h) Status", form="{time} {status}"),
        rows("Time to failure   Final state", form="   {time}     {status}"),
        rows("Unit no.  Time to failure  State", form="{i}  {time}  {status}"),
        rows('"Time, h";Status', form="{time};{status}"),
        rows("Time, h;Status", form="{time};{status}"),
        rows('"Time\n(h)",Status'),
        rows("sep=; / time;status", form="{time};{status}"),
        rows("| time | status | / |---|---|", form="| {time} | {status} |"),
        rows(",,time,status,,", form=",,{time},{status},,"),
        rows("time , status", form=' "{time}" , {status}\xa0'),
        rows("time,status", form="'{time},{status}"),
        rows("time,status", form="{time}E+00,{status}"),
        rows("time,status", form="{time} h,{status}"),
        rows("#,time,status", form="#{i},{time},{status}"),
        rows("No.,Step,Stress (V),Temp,Hours,Result", form="{i},1,5,80,{time},{status}"),
        rows("Number,Time,Result", form="{i},{time},{status}"),
        rows("Date,Time on test,Status,Comment", form='2024-01-0{i},{time},{status},"a\nb, c"'),
        rows("Start date,End date,Hours,Status", form="1.1.24,{i}.1.24,{time},{status}"),
        rows("Number in State,State F or S,State End Time", form="1,{status},{time}"),
        rows("time,status,time_unit", form="{time},{status},h"),
        rows("time,failed", "yes", "no"),
        rows("time,censored", "No", "Yes"),
        rows("time,censored", "FALSE", "TRUE"),
        rows("time,censored", "F", "T"),
        rows("time,is_failed", "T", "F"),
        rows("time,Not failed", "0", "1"),
        rows("time,non-censored", "1", "0"),
        rows("time,status,censored", "F,0", "S,1"),
        rows("time,event", "1.0", "0.0"),
        rows("time,status (0=failed)", "0", "1"),
        rows("time,status", "X", "O"),
        rows("time,failed", 2, 1),
        rows("time,failures", 1, 0),
        rows("time,failed,censored", "1,0", "0,1"),
        rows("time,failed,censored", "yes,no", "no,yes"),
        "Life test 7; lot 2 / Units tested,5 / End time,6 / Time unit,h / " + CLEAN,
        "Failure times of lamps /  / " + CLEAN,
        "Step,Stress,Duration / 1,20,5 / 2,80,1 /  / " + CLEAN,
        "# made in 2024, by rig 2 / " + CLEAN.replace("5.5,", "# a pause, 3 days / 5.5,"),
        CLEAN.replace("5.5,", "Time,Status / 5.5,"),
        CLEAN + " / Total,5",
        CLEAN + " /  / Exported by the rig on 2024-01-02",
        CLEAN + " / Operator:,Kim / End",
        WITH_ID + " / Total,21.25, / Mean,4.25,",
        "time / 1.5 / 2.25 / 5.5 / 6+ / >6",
        "1.5 2.25 5.5 6+ 6+",
        "time,failed,suspended / 1.5,1, / 2.25,1,0 / 5.5,1,0 / 6,,2",
        "time,failures,survivors / 1.5,1,4 / 2.25,1,3 / 5.5,1,2 / 6,0,2",
        "n,time,status / 1,1.5,F / 1,2.25,F / 1,5.5,F / 2,6,S",
    ],
)
def test_tables_of_every_unit(text):
    assert read(text) == SAMPLE


@pytest.mark.parametrize(
    "text",
    [
        "1.5, 2.25, 5.5",
        "[1.5, 2.25, 5.5]",
        "1,5; 2,25; 5,5",
        "1,5 2,25 5,5",
        "5.5\t1.5\t2.25",
        "1.5 / 2.25 / 5.5",
        "time / 1,5 / 2,25 / 5,5",
        "Time, h / 1,5 / 2,25 / 5,5",
        "Failure times in hours / 1.5 / 2.25 / 5.5",
        "Failure times / 1.5, 2.25, 5.5",
        "Failure times / 1.5 2.25 / 5.5",
        "Table 2: lamps of lot 7 / 1.5 2.25 5.5",
        "Failure no.,time / 1,1.5 / 2,2.25 / 3,5.5",
        "Failed unit,time / 17,1.5 / 4,2.25 / 9,5.5",
        "Operator,time / Kim,1.5 / Sum Yi,2.25 / Max,5.5",
        "```csv / time / 1.5 / ２．２５ / 5.5 / ```",
        "unit,ttf / 1,1.5 / 2,2.25 / 3,5.5",
        "1 1.5 / 2 2.25 / 3 5.5",
        "time,step,stress / 1.5,1,20 / 2.25,1,20 / 5.5,2,80",
        "time,failures / 1.5,1 / 2.25,1 / 5.5,1",
    ],
)
def test_failures_alone(text):
    assert read(text, n=5) == SAMPLE


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("2.25", "abc"), "'abc' on line 3"),
        (CLEAN.replace("2.25", "#N/A"), "line 3"),
        (CLEAN.replace("2.25", "nan"), "line 3"),
        (CLEAN.replace("2.25", "1e999"), "line 3"),
        (CLEAN.replace("2.25", "-2"), "'-2' on line 3"),
        (CLEAN.replace("2.25", "7"), "'7' on line 3.*after the end"),
        (CLEAN.replace("2.25", "2:15"), "line 3.*clock time"),
        (CLEAN.replace("2.25", '"2,25"'), "different decimal marks"),
        (CLEAN.replace("2.25", "2,25"), "more cells on line 3"),
        (CLEAN.replace("2.25", "2.25+"), "line 3.*status is a failure"),
        (CLEAN.replace("2.25,F", "2.25,"), "line 3"),
        (CLEAN.replace("2.25,F", "2.25,Fial"), "'Fial' on line 3"),
        (CLEAN.replace("1.5,F", ",F"), "line 2"),
        (CLEAN.replace("5.5,", "Step 2 / 5.5,"), "line 4"),
        (CLEAN + " / ,S", "line 7"),
        (CLEAN + " / not known,F", "line 7"),
        (WITH_ID + " / 6,,", "line 7"),
        (rows("id,time,status", form="Big lamp {i},{time},{status}") + " / Big lamp 6", "line 7"),
        ("3,F / " + CLEAN, "line 1"),
        ("x,F / 2.25,F / 6,S", "line 1"),
        ("1.5x / 2.25 / 3", "line 1"),
        ("time / 1.5 / 2.25 / n.a.", "line 4"),
        ('time,status,note / 1,F," / 2,F,x / 3,F," / 6,S,', "quotation mark.*line 2"),
        ("Lamps / time,status", "no rows"),
        ("time,status,count / 1,F,1.5", "line 2"),
        ("time,status,count / 1,F,1 / 6,S,", "line 3"),
        ("time,status,count / 1,F,1e12", "limit"),
        ("Failures,time / 1,1.5 / 2,2.25 / 3,5.5", "only number the failures"),
        ("time,status,failed / 1,ok,1 / 6,ok,0", "status='status'"),
        ("start time,failure time / 0,1 / 2,5", "line 3.*late start"),
        ("Suspension time / 1 / 2", "include survivors"),
        ("Time between failures / 1 / 2", "time="),
        ("time / 1.5 / 2.25 / not recorded", "line 4"),
        ("1.5,2 / 2.5,3", "time="),
        ('time status / 1 F / " / 2 F', "line 3"),
        ("1 3 / 2 5 / 3 2", "time="),
        ("time,flag" + " / 1," * 1500 + " / 6,x", "status='flag'"),
        ("time,status / 1,1 / 2,1", "failed_code="),
        ("time,status / 1,yes / 2,no", "failed_code="),
        ("time,status / 1,1 / 2,2 / 6,0", "failed_code="),
        ("time,status,time,status / 1,F,2,F", "time='time'"),
        ("Failure time,Suspension time / 1,6 / 2,", "time="),
        ("a,b / 1.5,2.5 / 3.1,0.4", "time="),
        ("1,5 / 2,3 / 4,1", "decimal="),
        ("unit,step,stress / 1,1,20 / 2,1,20 / 3,2,80", "time="),
        ("time,flag / 1,1 / 2,0 / 3,1", "status='flag'"),
        ("time,remark / 1, / 2,removed / 3,", "status='remark'"),
        ("time,status,k / 1,F,1 / 2,F,1 / 6,S,8", "count='k'"),
        ("time,cumulative failures / 1,1 / 2,4 / 3,2", "line 4.*less than the total"),
        ("time,failures,surviving / 1,1,9 / 2,2,6 / 3,1,5", "still on test"),
        ("time,cause / 1,a / 2, / 3,b", "line 3"),
        ("time,unit,status / 1,h,F / 2,min,F", "several units"),
    ],
    ids=lambda text: text[:60],
)
def test_what_is_wrong_or_unclear_is_refused(text, message):
    with pytest.raises(ss.DataError, match=message):
        read(text, n=20)


def test_options_choose_the_columns():
    text = "a,b,c,d,e / 9,1.5,x,1,p / 9,2.25,y,1,p / 9,5.5,x,1,q / 9,6,z,2,"
    sample = read(text, time="B", status="c", count="d", cause="e", failed_code=["x", "y"])
    assert sample == ss.Sample([1.5, 2.25, 5.5], PLAN, n=5, causes="ppq")
    rest = {"failed_code": ["x", "y"], "columns": {"e": "ignore"}}
    assert read(text, time="b", status="c", count="d", **rest) == SAMPLE
    assert read("time,k / 1.5,1 / 2.25,0 / 5.5,1", status=False, count=False, n=5) == SAMPLE
    assert read(rows("time,mark", "x", ""), status="mark", failed_code="x") == SAMPLE
    assert read(rows("time,status", "yes", "no"), failed_code=True) == SAMPLE
    with pytest.raises(ss.DataError, match="The columns are: 'time', 'status'"):
        read(CLEAN, time="hours")
    with pytest.raises(ss.DataError, match="does not occur"):
        read(CLEAN, failed_code=1)


def test_rows_that_are_set_aside_are_named():
    notes = " ".join(read("Lamps / " + CLEAN + " / #3,F / Total,5").notes)
    assert "line 1 'Lamps'; line 8 '#3 F'; line 9 'Total 5'" in notes


@pytest.mark.parametrize("survivor", ["", "0", "censored"])
def test_survivors_in_the_column_of_causes(survivor):
    sample = read(f"time,Failure mode / 1,2 / 2,Crack / 3,crack / 4,Crack / 6,{survivor}")
    assert sample.causes == (2, "Crack", "Crack", "Crack", None)
    assert sample.failures.tolist() == [4, 0]


@pytest.mark.parametrize(
    ("text", "plan", "options", "first"),
    [
        ("time\tstatus / 1,234\tF / 2,5\tS", ss.Plan([]), {}, 1.234),
        ("time\tstatus / 1,234\tF / 2,500.5\tS", ss.Plan([]), {}, 1234),
        ("time\tvolts\tstatus / 1,234\t2,5\tF", ss.Plan([]), {}, 1.234),
        ("time;status / 1,234;F", ss.Plan([]), {}, 1.234),
        ("time,status / 1.234,F", ss.Plan([]), {}, 1.234),
        ('time,status / "1,234",F', ss.Plan([5], 6), {}, 1.234),
        ("time\tstatus / 1.234\tF", ss.Plan([2000], 3000), {}, 1234),
        ("time\tstatus / 1.234\tF", ss.Plan([2000], 3000), {"decimal": "."}, 1.234),
        ("time\tstatus / 1,234\tF", ss.Plan([]), {"decimal": "."}, 1234),
        ("time\tstatus / 1,23,456\tF", ss.Plan([]), {}, 123456),
        ("8,112 / 19,450", ss.Plan([10000], 30000), {"n": 3}, 8112),
        ("8 112 / 19 450", ss.Plan([10000], 30000), {"n": 3}, 8112),
        ("0,14 / 2,5", PLAN, {"n": 3}, 0.14),
    ],
)
def test_evidence_for_the_decimal_mark(text, plan, options, first):
    assert read(text, plan, **options).times[0] == first


@pytest.mark.parametrize(
    ("text", "plan"),
    [
        ("time\tstatus / 1,234\tF", ss.Plan([])),
        ("time\tstatus / 1.234\tF", ss.Plan([])),
        ("time;status / 1,234;F", ss.Plan([2000], 3000)),
        ('time,status / "80,500",F', ss.Plan([50000], 80000)),
        ("time\tstatus\tcount / 6\tS\t1,000", PLAN),
    ],
)
def test_no_evidence_for_the_decimal_mark(text, plan):
    with pytest.raises(ss.DataError, match=r"line 2.*decimal="):
        read(text, plan)


@pytest.mark.parametrize("header", ["Time (min)", "time_s", "Days", "Time [100 h]", "Cycles"])
def test_a_unit_that_contradicts_the_plan(header):
    with pytest.raises(ss.DataError, match="time_unit"):
        read(rows(f"{header},status"), PLAN.replace(time_unit="h"))


def test_a_unit_that_agrees_with_the_plan():
    assert read(rows("Time in hrs,status"), PLAN.replace(time_unit="hours")).n == 5


@pytest.mark.parametrize(
    ("text", "n"),
    [
        ("start,end,count / 0,2,3 / 2,4,0 / 4,5,1 / 5,6,2 / 6,,4", None),
        ("From (h),To (h),Failures / ,2,3 / 4,5,1 / 5,6,2", 10),
        ("Start time,End time,Failed,Removed / 0,2,3,0 / 2,4,0,0 / 4,5,1,0 / 5,6,2,4", None),
        ("start,end,status,count / 0,2,F,3 / 4,5,F,1 / 5,6,F,2 / 6,*,S,4", None),
        ("Inspection time,Number failed / 0,0 / 2,3 / 4,0 / 5,1 / 6,2", 10),
        ("Inspection,Hours,Failed / 1,2,3 / 2,4,0 / 3,5,1 / 4,6,2", 10),
        ("readout,failed,removed / 2,3, / 4,0, / 5,1, / 6,2,4 / Total,6,4", None),
        ("inspection_time,n_failed,n_surviving / 2,3,7 / 4,0,7 / 5,1,6 / 6,2,4", None),
    ],
)
def test_inspection_counts(text, n):
    plan = PLAN.replace(inspection_times=[2, 4, 5, 6])
    expected = ss.Sample([2, 5, 6], plan, counts=[3, 1, 2], n=10)
    assert read(text, n=n) == expected
    assert read(text, plan, n=n) == expected


def test_units_removed_at_an_inspection():
    sample = read("inspection,failed,removed / 2,3,1 / 6,0,4")
    assert sample.to_frame().values.tolist() == [[2, True, 3], [2, False, 1], [6, False, 4]]


def test_intervals_that_overlap_are_each_units_own():
    sample = read("start,end,count / 0,2,3 / 0,4,1", n=9)
    assert sample == ss.Sample([2, 4], PLAN, counts=[3, 1], after=[0, 0], n=9)
