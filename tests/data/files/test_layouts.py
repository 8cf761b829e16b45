"""Layouts of other programs and of labs, and the advice for those in doubt. ' / ' ends a line."""

import datetime
import math
import re

import pandas as pd
import pytest

import stepstress_nb as ss
from stepstress_nb.data.files.previews import preview
from stepstress_nb.data.files.roles.roles import ROLES
from tests.support.advice import follow, offered, quietly

CONSTANT = ss.Plan([])
STEPS = ss.Plan([50, 130], 190, [3, 4, 5])
REFUSAL, WARNING = ss.DataError, ss.ReadingWarning


def read(text, plan=None, **options):
    """Groups apart by |, each as its stresses and rows: entry@after<time, + if working, xcount."""
    steps = plan.replace(" / ", "\n") if isinstance(plan, str) else plan
    return " | ".join(map(brief, ss.read_samples(text.replace(" / ", "\n"), steps, **options)))


def brief(sample):
    stresses = sample.plan.stresses or ()
    stresses = sum(stresses.values(), ()) if hasattr(stresses, "values") else stresses
    columns = sample.entered, sample.after, sample.times, sample.failed, sample.counts
    rows = [
        f"{entry:g}@" * (entry > 0)
        + f"{a:g}<" * (a < t)
        + f"{t:g}"
        + "+" * (not f)
        + f"x{n}" * (n > 1)
        for entry, a, t, f, n in zip(*(column.tolist() for column in columns), strict=True)
    ]
    return " ".join(
        [*(f"[{each:g}]" if isinstance(each, float) else f"[{each}]" for each in stresses), *rows]
    )


KINDS = "0<5 10 20+ 12<30"
FOUND = "0<100x2 100<200x3 200+x5"
TWO = "[85] 700.5 2000+ | [125] 90 120"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        # Minitab, JMP and SAS
        ("Start,End / 10,10 / 20,* / *,5 / 12,30", KINDS),
        ("Start Time,End Time,Freq / .,100,2 / 100,200,3 / 200,.,5", FOUND),
        ("lower upper / 10 10 / 20 . / . 5 / 12 30", KINDS),
        # R's survival, icenReg, WeibullR and SMRD
        ('"","time","time2","event" / "1",10,NA,1 / "2",20,NA,0 / "3",5,NA,2 / "4",12,30,3', KINDS),
        ("time1,time2,status / 10,1,1 / 20,1,0 / 5,1,2 / 12,30,3", KINDS),
        ("L,R / 10,10 / 20,Inf / -Inf,5 / 12,30", KINDS),
        ("left,right / 10,10 / 20,-1 / 0,5 / 12,30", KINDS),
        ("hoursl,hoursu,event / 10,10,failed / 20,20,right / 5,5,left / 12,30,interval", KINDS),
        ("Hours.L,Hours.U,Status / 10,,Exact / 20,,Censored / ,5,Left / 12,30,Interval", KINDS),
        ("time,n.risk,n.event,n.censor / 5,10,1,0 / 8,9,1,1 / 12,7,1,6", "5 8 8+ 12 12+x6"),
        ("entry,exit,event / 0,50,1 / 10,60,0 / 20,90,1", "50 10@60+ 20@90"),
        ("tstart,tstop,death / 0,50,1 / 10,60,0 / 20,90,1", "50 10@60+ 20@90"),
        ("start,stop,event / 0,50,1 / 0,60,0 / 0,90,1", "50 60+ 90"),
        # ReliaSoft
        (
            "Number in State,Last Inspected,State F or S,State End Time,Temperature K,Subset ID"
            " / 2,0,F,100,406,a / 3,100,F,200,406,a / 5,100,S,200,406,a / 1,0,F,50,436,b",
            f"[406] {FOUND} | [436] 0<50",
        ),
        # Labs
        ("Time,Censoring type / 100,L / 200,E / 300,R", "0<100 200 300+"),
        ("Hours,Censored,Left censored / 100,0,1 / 200,0,0 / 300,1,0", "0<100 200 300+"),
        ("Time / <100 / 200 / >300", "0<100 200 300+"),
        ("Interval (h),Failures / 0-100,2 / 100-200,3 / >200,5", FOUND),
        ("Hours,On test,Failed / 100,10,2 / 200,8,3", FOUND),
        ("Hours,Sample size,Cumulative failures / 100,10,2 / 200,10,5", FOUND),
        ("Readout,Failed,Remaining / 100,2,8 / 200,3,5", FOUND),
        ("Hours,Antal i test,Failed / 100,10,2 / 150,8,0 / 200,8,3", "0<100x2 150<200x3 200+x5"),
        ("Hours,At risk,Failures / 100,12,2 / 200,8,3", "0<100x2 100+x2 100<200x3 200+x5"),
        ("time,cumulative failures / 10,1 / 20,2 / 35,3", "10 20 35"),
        ("Failure time,Suspension time / 10, / ,30 / 20,", "10 20 30+"),
        ("Cycles,Status,Qty / -,F/S,pcs / 20,F,1 / 100,S,3", "20 100+x3"),
        ("Cycles,Status / -,- / 20,F / 100,S", "20 100+"),
        ("<b>x</b>,time,status / a,1,F / b,2,S", "1 2+"),
        ("85 °C,125 °C / 700.5,90 / 2000+,120", TWO),
        ("Oven,Hours / 85 °C,700.5 / 85 °C,2000+ / 125 °C,90 / 125 °C,120", TWO),
        ("T (°C),Temp (K),Hours / 85,358,700.5 / 85,358,2000+ / 125,398,90 / 125,398,120", TWO),
        ("Temp,Volts,Hours / 85,5,700.5 / 85,5,2000+ / 125,5,90 / 125,5,120", TWO),
        (
            "Prüfling;Prüftemperatur [°C];Ausfallzeit [h];Zustand / P1;85;700,5;Ausfall"
            " / P2;85;2000;kein Ausfall / P3;125;90;Ausfall / P4;125;120;Ausfall",
            TWO,
        ),
        ("温度(℃),時間,状態 / 85,700.5,故障 / 85,2000,打切り / 125,90,故障 / 125,120,故障", TWO),
        (
            "Step,Volts,Duration / 1,3,50 / 2,4,80 /  / Hours,Status / 45,F / 130,S",
            "[3] [4] 45 130+",
        ),
        ("Last pass (h),First fail (h) / 100,200 / 400,", "100<200 400+"),
        ("Failure time,Test duration / 10,30 / ,30", "10 30+"),
        ("On test (h),Result / 10,F / 30,S", "10 30+"),
        (
            "Temp,Hours,No. failed,No. tested / 85,9,2,77 / 125,9,7,77",
            "[85] 0<9x2 9+x75 | [125] 0<9x7 9+x70",
        ),
        # Dates and clock times
        ("Test started: 2026-03-02 08:00 / Failure time,Result / 2026-03-05 08:00,Fail", "72"),
        (
            "Start,Failure date,End / 2026-03-02,2026-03-05,2026-03-09 / 2026-03-02,,2026-03-09",
            "72 168+",
        ),
        ("Date in,Date out / 13/03/2026 08:00,15/03/2026 10:30", "50.5"),
        (
            "Start,Stop / 3/13/26 8:00 AM,3/14/26 12:30 AM / 3/13/26 8:00 AM,3/14/26 1:00 PM",
            "16.5 29",
        ),
        ("start,end / 2026-03-28T12:00+01:00,2026-03-29T12:00+02:00", "23"),
        ("start,end / 2026-03-28T12:00:00Z,2026-03-28 12:00:36-0530", "5.51"),
        ('Start,Failed at / 2-Mar-26,"March 3, 2026 10:00" / ,04MAR2026:10:00:00', "34 58"),
        (
            "Start date,Start time,Failure date,Failure time / 2026-03-02,08:00,2026-03-03,09:30",
            "25.5",
        ),
        (
            "Start,Last OK,Found failed / 2026-03-02,2026-03-03,2026-03-05"
            " / 2026-03-02,2026-03-09,",
            "24<72 168+",
        ),
        ("Start,Stop,Status / 08:00,12:30,F / 08:00,16:45,S", "4.5 8.75+"),
        ("Elapsed,Status / 12:30,F / 136:45:00,F / 8 days 08:00:00,S", "12.5 136.75 200+"),
        ("Time [mm:ss],Status / 4:30,F / 90:00,S", "0.075 1.5+"),
    ],
    ids=lambda text: text[:40],
)
def test_layouts_that_need_no_option(text, expected):
    assert quietly(read, text) == expected


def role(column, name):
    return {"columns": {column: name}}


OVEN = "Hours,Oven / 90,125 / 160,125 / 230,125 / 700,85 / 1300,85 / 1900,85"
OVENS = "[125] 90 160 230 | [85] 700 1300 1900"
SPANS = "Start,End,Status / 10,50,F / 20,60,S / 30,90,F"
LATE = SPANS.replace("End", "Hours")
SIZES = "Hours,Units,Failed / 100,10,2 / 200,10,3"
RESTART = "Hours,{} / 45,{} / 35,{} / 60+,{}"


@pytest.mark.parametrize(
    ("text", "plan", "kind", "choice", "expected"),
    [
        (OVEN, None, WARNING, role("Oven", "stress"), OVENS),
        (OVEN, None, WARNING, role("Oven", "group"), "90 160 230 | 700 1300 1900"),
        (
            OVEN.replace("Oven", "Lot"),
            None,
            WARNING,
            role("Lot", "ignore"),
            "90 160 230 700 1300 1900",
        ),
        (
            OVEN.replace("Oven", "Profile"),
            None,
            WARNING,
            role("Profile", "group"),
            "90 160 230 | 700 1300 1900",
        ),
        (
            "Hours,Volts / 45,3 / 85,4 / 190,5",
            None,
            REFUSAL,
            role("Volts", "stress"),
            "[3] 45 | [4] 85 | [5] 190",
        ),
        ("Hours,Step / 45,1 / 85,2", None, REFUSAL, role("Step", "ignore"), "45 85"),
        (
            "Hours,Current (mA) / 9,1.2 / 20,7.3 / 30,4",
            CONSTANT.replace(stresses=[5]),
            WARNING,
            role("Current (mA)", "ignore"),
            "[5] 9 20 30",
        ),
        (
            "Hours,Status,Kpl / 120,F,2 / 1000,S,20",
            None,
            REFUSAL,
            {"count": "Kpl"},
            "120x2 1000+x20",
        ),
        ("Hours,Status,Kpl / 12,F,30 / 99,S,200", None, WARNING, {"count": "Kpl"}, "12x30 99+x200"),
        (
            "Hours,Status,Lot / 1,F,1 / 3,F,2 / 9,S,20",
            None,
            WARNING,
            {"count": "Lot"},
            "1 3x2 9+x20",
        ),
        ("Hours,Status,Weight / 1,F,70 / 3,S,82", None, REFUSAL, {"count": False}, "1 3+"),
        ("Hours,Flag / 1,1 / 2,0 / 3,1", None, REFUSAL, role("Flag", "ignore"), "1 2 3"),
        ("Hours,Events / 1,1 / 2,0 / 3,1", None, WARNING, {"status": "Events"}, "1 2+ 3"),
        ("Hours,Status / 1,1 / 2,0", None, REFUSAL, {"failed_code": 0}, "1+ 2"),
        ("Unit,Hours / a,1 / b,2 / a,3", None, WARNING, role("Unit", "serial"), "1 2 3"),
        (SPANS, None, REFUSAL, role("Start", "after"), "10<50 60+ 30<90"),
        (SPANS, None, REFUSAL, role("Start", "entered"), "10@50 20@60+ 30@90"),
        (SPANS, None, REFUSAL, role("Start", "start"), "40 40+ 60"),
        (LATE, None, REFUSAL, role("Start", "after"), "10<50 60+ 30<90"),
        (LATE, None, REFUSAL, role("Start", "entered"), "10@50 20@60+ 30@90"),
        (LATE, None, REFUSAL, role("Start", "ignore"), "50 60+ 90"),
        (LATE.replace("Start", "Alku"), None, WARNING, role("Alku", "after"), "10<50 60+ 30<90"),
        (
            "start,stop,event / 10,50,1 / 20,60,0 / 30,90,1",
            None,
            WARNING,
            role("start", "entered"),
            "10@50 20@60+ 30@90",
        ),
        (
            "x,y / 1.5,4 / 2.5,7",
            None,
            REFUSAL,
            {"columns": {"x": "after", "y": "time"}},
            "1.5<4 2.5<7",
        ),
        (
            "Last good,Hours,State / ,50,F / 20,60,F",
            None,
            WARNING,
            role("Last good", "after"),
            "0<50 20<60",
        ),
        (SIZES, None, REFUSAL, role("Units", "total"), FOUND),
        (
            "Hours,State,Units / 1,F,9 / 2,F,9 / 3,F,9",
            ss.Plan([], 5),
            WARNING,
            role("Units", "total"),
            "1 2 3 5+x6",
        ),
        (
            "Sent,Back / 2026-03-01,2026-03-02 / 2026-03-02,2026-03-05",
            None,
            REFUSAL,
            role("Sent", "start"),
            "24 72",
        ),
        (
            RESTART.format("Setting", 3, 4, 5),
            STEPS,
            REFUSAL,
            {"restart": True},
            "[3] [4] [5] 45 85 190+",
        ),
        (
            RESTART.format("Step", "I", "II", "III"),
            STEPS,
            WARNING,
            role("Step", "ignore"),
            "[3] [4] [5] 35 45 60+",
        ),
        (
            "Start,Stop,Hours / 2026-03-02 08:00,2026-03-02 18:00,10"
            " / 2026-03-02 08:00,2026-03-05 09:00,23",
            None,
            WARNING,
            role("Stop", "time"),
            "10 73",
        ),
        (SIZES, None, REFUSAL, role("Units", "tested"), "0<100x2 100+x8 0<200x3 200+x7"),
        (
            "Hours,Units,Failed / 100,12,2 / 200,8,3",
            None,
            REFUSAL,
            role("Units", "at risk"),
            "0<100x2 100+x2 100<200x3 200+x5",
        ),
        (
            "Readout,Failed,Surviving / 1,1,9 / 2,2,6",
            None,
            REFUSAL,
            role("Surviving", "remaining"),
            "0<1 1+ 1<2x2 2+x6",
        ),
        (
            "Readout,Failed,Surviving / 1,1,9 / 2,2,6",
            None,
            REFUSAL,
            role("Surviving", "removed"),
            "0<1 1+x9 1<2x2 2+x6",
        ),
        (
            "Hours,Failed,Removed / 100,2,0 / 200,3,5",
            None,
            WARNING,
            role("Hours", "inspection"),
            FOUND,
        ),
        (
            "Hours,Failed,Removed / 100,2,0 / 200,3,5",
            None,
            WARNING,
            role("Hours", "time"),
            "100x2 200x3 200+x5",
        ),
        (
            "Readout,Failed,Removed / 1,1,0 / 2,3,0 / 3,3,0 / 4,7,2",
            None,
            WARNING,
            role("Failed", "cumulative"),
            "0<1 1<2x2 3<4x4 4+x2",
        ),
        (
            "Readout,Cum failed,Removed / 1,3,0 / 2,1,4",
            None,
            REFUSAL,
            role("Cum failed", "failures"),
            "0<1x3 1<2 2+x4",
        ),
        (
            RESTART.format("Volts", 3, 4, 5),
            STEPS,
            REFUSAL,
            {"restart": True},
            "[3] [4] [5] 45 85 190+",
        ),
        (
            RESTART.format("Step", 1, 2, 3),
            STEPS,
            REFUSAL,
            {"restart": True},
            "[3] [4] [5] 45 85 190+",
        ),
        (
            RESTART.format("Step", 1, 2, 3),
            STEPS,
            REFUSAL,
            role("Step", "ignore"),
            "[3] [4] [5] 35 45 60+",
        ),
        (
            "Step,Time in step / 2,35 / 3,60+",
            STEPS,
            REFUSAL,
            {"restart": True},
            "[3] [4] [5] 85 190+",
        ),
        ("Start,Stop / 03/02/2026,04/02/2026", None, REFUSAL, {"day_first": True}, "24"),
        ("Start,Stop / 03/02/2026,04/02/2026", None, REFUSAL, {"day_first": False}, "744"),
        ("Failure date / 2026-03-03 09:00", None, REFUSAL, {"start": "2026-03-02 08:00"}, "25"),
        ("Datum;Uhrzeit / 14.03.2026;09:30", None, REFUSAL, {"start": "2026-03-02 08:00"}, "289.5"),
        ("Time,Status / 12:30,F / 16:45,S", None, WARNING, {"start": "08:00"}, "4.5 8.75+"),
        ("Time,Status / 12:30,F / 16:45,S", None, WARNING, {"time": "Time"}, "12.5 16.75+"),
        (
            "Start,Stop,State / 2026-03-02,2026-03-03,F / 2026-03-04,2026-03-08,S",
            STEPS,
            WARNING,
            role("Start", "start"),
            "[3] [4] [5] 24 96+",
        ),
        (
            "Hours,Temp / 5,85 / 9,85 / 3,125",
            ss.Plan([], 9),
            REFUSAL,
            {"n": [2, 1]},
            "[85] 5 9 | [125] 3",
        ),
    ],
    ids=lambda value: str(value)[:30],
)
def test_following_the_advice_gives_the_right_sample(text, plan, kind, choice, expected):
    assert follow(read, kind, choice, text, plan) == expected


def test_the_advice_for_groups_in_read_sample():
    text = OVEN.replace("Oven", "Temp").replace(" / ", "\n")
    pooled = follow(ss.read_sample, REFUSAL, role("Temp", "ignore"), text, CONSTANT)
    assert pooled == ss.Sample([90, 160, 230, 700, 1300, 1900], CONSTANT)


@pytest.mark.parametrize(
    ("text", "plan", "message"),
    [
        ("Start,Stop / 13/02/2026,02/14/2026", None, "one way"),
        ("Start,Stop / 2026-03-02 08:00Z,2026-03-03 08:00", None, "offset"),
        ("Start,Stop / 2026-03-02,2026-03-03 / 2026-03-02,2026-02-30", None, "line 3"),
        ("Start,Stop / 2026-03-02,2026-03-03 / 2026-03-02,2026-03-01", None, "line 3"),
        ("Start,Stop / 2026-03-02,2026-03-03", ss.Plan([], time_unit="cycles"), "time_unit"),
        ("Hours,% failed / 100,5 / 200,12", None, "shares"),
        ("Start,Stop,Result / 46083.3,46088.5,Fail", None, "format both as dates"),
        ("Start,End / 10,20 / 30,25", None, "line 3.*backwards"),
        ("Hours,Event / 10,Interval / 20,Right", None, "line 2.*interval"),
        ("Hours,Event / 10,left / 20,failed", None, "left the test"),
        ("Hours,Temp / 5,85 / 9, / 3,125 / 4,125", None, "line 3"),
        (OVEN.replace("Oven", "Temp"), ss.Plan([], None, [85]), "line 2.*not the plan's stress"),
        ("Hours,Profile / 5,A / 9,C", {"A": STEPS, "B": STEPS}, "'C' on line 3"),
        ("Hours,Status / 5,F", {"A": STEPS, "B": STEPS}, "no one column"),
    ],
)
def test_faults_in_the_table_are_named(text, plan, message):
    with pytest.raises(ss.DataError, match=message):
        read(text, plan)


def test_profiles_with_ramps_and_two_stresses():
    steps = (
        "Leg,Duration (h),Start temp (C),End temp (C),RH (%)"
        " / A,50,85,105,60 / ,50,105,,85 / B,100,60,120,85"
    )
    text = "Hours,Status,Kind / 45,F,b / 85,F,A / 100,S,B"
    assert quietly(read, text, steps) == "[60 to 120] [85] 45 100+ | [85 to 105] [105] [60] [85] 85"
    table = steps.replace(" / ", "\n")
    first = ss.read_samples(text.replace(" / ", "\n"), table, use_stress={"Temp": 40, "rh": 50})[0]
    assert dict(first.plan.use_stress) == {"temp": 40, "RH": 50}
    assert follow(ss.read_plan, REFUSAL, {"profile": "A"}, table).change_times == (50,)


def test_profiles_under_any_header_are_never_run_together():
    steps = "Run,Volts,Duration / x,3,50 / x,4,50 / y,5,100"
    assert quietly(read, "Hours,Run / 60+,x / 20,y / 30+,y", steps) == "[3] [4] 60+ | [5] 20 30+"
    with pytest.warns(WARNING, match="'Run' may name several"):
        ss.read_plan(steps.replace(" / ", "\n"))
    with pytest.raises(REFUSAL, match="profile='x'"):
        ss.read_plan(steps.replace("Duration", "End").replace("4,50", "4,200").replace(" / ", "\n"))


def test_a_second_stress_beside_the_steps():
    text = "Hours,Status,Temp (C) / 45,F,85 / 190,S,85 / 20,F,125 / 60,F,125"
    assert quietly(read, text, STEPS) == (
        "[3] [4] [5] [85] [85] [85] 45 190+ | [3] [4] [5] [125] [125] [125] 20 60"
    )


def test_readings_that_agree_with_a_ramp_or_in_another_unit():
    plan = ss.Plan([100], 200, [ss.Ramp(20, 120), 120], stress_unit="C")
    text = "Hours,Status,Temp (K) / 30,F,323.5 / 80,F,373 / 200,S,393"
    assert quietly(read, text, plan) == "[20 to 120] [120] 30 80 200+"


@pytest.mark.parametrize(
    ("unit", "first"), [(None, 36), ("min", 2160), ("days", 1.5), ("100 h", 0.36)]
)
def test_dates_become_times_in_the_plans_unit(unit, first):
    began = pd.Timestamp("2026-03-28 12:00", tz="Europe/Berlin")
    later = pd.to_timedelta([36, 50], unit="h")
    plan = ss.Plan([], time_unit=unit)
    stamps = ss.read_sample(pd.DataFrame({"failed at": began + later}), plan, start=began)
    assert stamps == ss.read_sample(pd.DataFrame({"time": later}), plan)
    assert stamps.times[0] == first


def test_survivors_need_no_date_of_failure():
    text = "SN,Failure date,Result / a1,2026-03-03 08:00,Fail / a2,,Pass"
    began = datetime.datetime(2026, 3, 2, 8)
    assert quietly(read, text, ss.Plan([], 1000), start=began) == "24 1000+"


def test_rounding_moves_a_time_onto_a_mark_and_no_further():
    plan = ss.Plan([400, 1e9], 2e9)
    sample = ss.read_sample("400.0000000004 400.0001 1000000001", plan, n=3)
    assert sample.times.tolist() == [400, 400.0001, 1e9 + 1]
    text = "From,To,Qty / 0,99.99999999997,2 / 100.00000000003,200,3 / 200,,5"
    assert ss.read_samples(text.replace(" / ", "\n"))[0].plan.inspection_times == (100, 200)


def test_warnings_and_serial_numbers_travel_with_the_sample(tmp_path):
    text = "S/N,Hours,Status,Drift\n<b>7,30,F,-0.2\n007,10,F,0.4\n12,20,F,-1.5\n9,40,S,0.1"
    with pytest.warns(WARNING, match="Drift") as heard:
        sample = ss.read_sample(text, CONSTANT)
    assert heard[0].filename == __file__
    again = ss.read_sample(sample.to_csv())
    assert again.serials == ("007", "12", "<b>7", "9")
    page = ss.write_report(ss.fit(again, "weibull"), tmp_path / "r.html", resamples=20).read_text(
        "utf-8"
    )
    assert "Drift" in re.search(r"<h2>Warnings</h2>.*?</ul>", page, re.DOTALL)[0]
    assert "&lt;b&gt;7" in page and "<b>7" not in page


def test_a_preview_gives_each_role_with_its_reason():
    text = OVEN.replace(" / ", "\n")
    seen = preview(text)
    assert seen.roles == {
        "Hours": ("time", "by its header"),
        "Oven": ("ignore", "in doubt: see the warning"),
    }
    assert len(seen.samples) == len(seen.warnings) == 1
    seen = preview(text, **offered(seen.warnings[0])[0])
    assert seen.roles["Oven"] == ("stress", "as columns= says")
    assert (len(seen.samples), seen.warnings, seen.problem) == (2, [], None)


@pytest.mark.parametrize("name", ROLES)
def test_every_role_is_documented_and_safe_on_any_column(name):
    assert f'"{name}"' in ss.read_sample.__doc__
    text = "Hours,Status,Qty,Date,Note,Gap\n5,F,2,2026-03-02,a b,\n9,S,7,2026-03-04,,"
    for column in text.split("\n")[0].split(","):
        for plan in None, STEPS:
            seen = preview(text, plan, columns={column: name})
            assert seen.problem or seen.roles[column].role in (name, "ignore")


def test_infinity_in_a_frame_is_an_open_end():
    frame = pd.DataFrame({"left": [-math.inf, 5, 9], "right": [4, 8, math.inf]})
    assert brief(ss.read_sample(frame, CONSTANT)) == "0<4 5<8 9+"
