from pathlib import Path

import pytest

import stepstress_nb as ss
from stepstress_nb.data.caveats import caveats

pytestmark = pytest.mark.filterwarnings("error::stepstress_nb.ReadingWarning")

HUMID = Path(__file__).parent / "files" / "inputs" / "constant_humidity.csv"
AT_85 = "Every unit ran at 85 %RH (Humidity), so the answer holds at 85 %RH only."
CONSTANT, STEPS = ss.Plan([]), ss.Plan([5], 9, [3, 4], stress_unit="V")


def test_a_constant_condition_is_said_and_saved():
    samples = ss.read_samples(HUMID)
    assert caveats(samples) == caveats(ss.read_samples(ss.write_samples(samples))) == [AT_85]
    assert caveats(ss.read_samples(HUMID, use_stress={"Temperature": 40, "Humidity": 60})) == []


@pytest.mark.parametrize(
    ("units", "plan"),
    [
        ("Hours,Status,Humidity (%RH)\n2,F,85\n7,S,85", STEPS),
        ("Hours,Status,Humidity\n2,F,85 %RH\n7,S,85 %RH", STEPS),
        ("Hours,Status,Humidity (%RH)\n2,F,85%\n7,S,85%", CONSTANT),
        ("Hours,Status\n2,F\n7,S", "End (h),Volts,Humidity (%RH)\n5,3,85\n9,4,85"),
    ],
)
def test_wherever_the_condition_stands(units, plan):
    assert caveats(ss.read_samples(units, plan)) == [AT_85]


def test_readings_of_one_condition():
    text = "Hours,Status,Temp (C)\n2,F,85.2\n3,F,84.9\n6,F,85.0\n7,S,85.3\n8,S,84.7"
    assert "ran at about 85 °C (Temp)" in caveats([ss.read_sample(text, STEPS)])[0]


@pytest.mark.parametrize("column", ["Lot,7", "Line A,2", "Volts,3", "Humidity,-"])
def test_other_constants_are_no_caveat(column):
    name, value = column.split(",")
    text = f"Hours,Status,{name}\n2,F,{value}\n4,S,{value}"
    assert caveats([ss.read_sample(text, STEPS)]) == []


def test_files_at_different_values():
    text = "Hours,Status,RH (%)\n2,F,{0}\n7,S,{0}"
    said = caveats(ss.read_sample(text.format(level), STEPS) for level in (85, 60))
    assert [each.split(".")[0] for each in said] == [
        f"Some groups' units ran at {level} % (RH)" for level in (85, 60)
    ]


@pytest.mark.parametrize(
    "note",
    [
        "Each unit stayed at its 'Temperature (C)', 'Humidity (%RH)' throughout.",
        "Columns not used: 'Lot' (it is the same in every row), "
        "'Humidity (%RH)' (it is the same in every row).",
    ],
)
def test_the_notes_of_an_earlier_release(note):
    sample = ss.Sample([5], ss.Plan([], None, [85], stress_unit="C"), notes=[note])
    assert caveats([sample]) == [
        "Every unit ran at one value of 'Humidity (%RH)', so the answer holds at that value only."
    ]


def test_a_list_with_no_survivors():
    text, plan = "Hours\n3\n5\n8", ss.Plan([], 9)
    sample = ss.read_sample(text, plan, n=3)
    for each in sample, ss.read_sample(sample.to_csv()), ss.read_sample(text, CONSTANT):
        assert caveats([each])[0].startswith("Every unit was read as failed.")
    more = ss.read_sample(text, plan, n=5)
    for each in more, sample.censor_at(6), ss.read_sample("Hours,Status\n3,F\n5,F", plan):
        assert caveats([each]) == []
    assert caveats([sample, more])[0].startswith("Some groups' units were all read as failed.")


def test_warnings_come_once_and_without_their_prefix():
    with pytest.warns(ss.ReadingWarning) as heard:
        sample = ss.read_sample("Unit,Hours,Status\na,1,F\nb,2,S\na,3,F", CONSTANT)
    assert caveats([sample, sample]) == [str(heard[0].message)]
