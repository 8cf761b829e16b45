import pandas as pd
import pytest

import stepstress_nb as ss

PLAN = ss.Plan([0.1, 0.3], 0.6, [20, 50, 80.5], stress_unit="C", time_unit="h")


def read(text, **options):
    return ss.read_plan(text.replace(" / ", "\n"), **options)


@pytest.mark.parametrize(
    "text",
    [
        "Stress (°C),Duration (h) / 20,0.1 / 50,0.2 / 80.5,0.3",
        "Step;Temp [deg C];Hold time [h] / 1;20;0,1 / 2;50;0,2 / 3;80,5;0,3 / Total;;0,6",
        "TEMP（°C）,DURATION (H) / 20,0.1 / 50,0.2 / 80.5,0.3",
        "Stress,Duration / 20 °C,0.1 h / 50 °C,0.2 h / 80.5 °C,0.3 h",
        "temperature_C,end_time_h / 20,0.1 / 50,0.3 / 80.5,0.6",
        "From,To,Temperature / h,h,°C / 0,0.1,20 / 0.1,0.3,50 / 0.3,0.6,80.5",
        "Oven (C),Start (h),Step duration (h) / 20,0,0.1 / 50,0.1,0.2 / 80.5,0.3,0.3",
    ],
)
def test_tables_of_one_plan(text):
    assert read(text) == PLAN


def test_a_last_step_with_no_end():
    plan = ss.Plan([5], None, [1, 2])
    assert read("stress,duration / 1,5 / 2,") == read("stress,start / 1,0 / 2,5") == plan
    assert read("stress,duration / 1,5 / 2,until failure") == plan


def test_a_column_of_times_needs_a_meaning():
    text = "volts,time / 1,5 / 2,6"
    with pytest.raises(ss.DataError, match=r"duration='time'.*end='time'"):
        read(text)
    assert (read(text, duration="time").end_time, read(text, end="time").end_time) == (11, 6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stress,end / 1,5 / 2,4", "'4' on line 3"),
        ("stress,duration / 1, / 2,4", "line 2"),
        ("stress,duration / 1,5 / ,4", "line 3"),
        ("stress,duration / 1,5 / 2,-4", "line 3"),
        ("stress,start,end / 1,0,5 / 2,6,8", "line 2"),
        ("stress,start,end / 1,1,5 / 2,5,8", "must be 0"),
        ("stress,duration,end / 1,5,5 / 2,2,8", "line 3"),
        ("stress,duration (h),end (min) / 1,5,5", "different units"),
        ("step,stress,duration / 2,1,5 / 1,2,4", "line 3"),
        ("Set (C),Measured (C),duration / 20,21,5", "stress="),
        ("stress,duration / 1,5 h / 2,30 min", "line 3"),
        ("x,duration / 1,5", "stress='x'"),
        ("stress,duration" + " / 1,1" * 201, "limit"),
    ],
)
def test_faulty_plans(text, message):
    with pytest.raises(ss.DataError, match=message):
        read(text)


def test_read_sample_takes_a_table_for_its_plan():
    steps = pd.DataFrame({"stress [C]": [20, 50, 80.5], "duration [h]": [0.1, 0.2, 0.3]})
    sample = ss.read_sample("0.3 0.4", steps, n=3)
    assert sample.plan == PLAN and sample.failures.tolist() == [0, 1, 1]
    assert ss.read_plan(sample.to_csv()) == PLAN
