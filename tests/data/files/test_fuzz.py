"""Seeded random input: the only outcomes are a result or a DataError, and no row goes missing."""

import contextlib
import io
import random

import pandas as pd
import pytest

from stepstress_nb import DataError, Plan, Sample, read_plan, read_sample
from stepstress_nb.data.files.previews import preview
from stepstress_nb.data.files.roles.roles import ROLES

pytestmark = pytest.mark.filterwarnings("ignore::stepstress_nb.ReadingWarning")

PLANS = [Plan([5], 6), Plan([]), Plan([2], stop_at_failure=2, time_unit="h")]
PLANS += [Plan([5], inspection_times=[1, 2, 5, 6]), Plan([2], 6, [2, 3])]
NAMES = [
    "time",
    "Time (h)",
    "status",
    "failed",
    "censored",
    "failures",
    "removed",
    "survivors",
    "count",
    "n",
    "cause",
    "start",
    "end",
    "inspection",
    "id",
    "step",
    "stress",
    "duration",
    "x",
    "",
    "#",
    "Total",
    "unit",
    "status (1=failed)",
]
NAMES += ["Temp (C)", "Volts", "Profile", "Last good", "entry", "Cum failed", "On test", "Date"]
NUMBERS = [
    "0",
    "1",
    "1",
    "2",
    "2",
    "3",
    "5",
    "6",
    "1.5",
    "2,5",
    "1,234",
    "1.234",
    "1 000",
    "6+",
    ">2",
    "-1",
    "1e999",
    "1e308",
    "1e-320",
    "٣",
    "",
]
WORDS = [
    "F",
    "F",
    "S",
    "S",
    "yes",
    "no",
    "T",
    "failed",
    "nan",
    "inf",
    "#N/A",
    "h",
    "(h)",
    "²",
    "1:30",
    "2 h",
    '"',
    "'",
    "*",
    "[x]",
    "end",
    "Mean",
    "",
]
STAMPS = ["2026-03-02", "2026-03-04 08:00", "03/04/26", "12:30", "36:15", "", "0-2", "<5", "Left"]
SEEDS = [
    b"Lamps\r\nid;Time [h];State;Qty\r\nA;1,5;F;1\r\nB;5,25;F;2\r\nC;6;S;4\r\nTotal;;;7\r\n",
    b"0.14 0.78 1.32 1.58\n2.66 2.67 5.72\n",
    b"start,end,failed,removed\n0,2,3,0\n2,5,1,1\n5,6,2,4\n",
    b"step,stress (V),duration (h)\n1,2.25,5\n2,2.44,1\n",
    "time\tstatus\n1.5\t1\n6\t0\n".encode("utf-16"),
    Sample([1, 5.5], PLANS[0], n=3, causes=["a b", 2], name="é#", notes=["x."]).to_csv().encode(),
]


def attempt(rng, source):
    options = {
        name: rng.choice(values)
        for name, values in {
            "n": [3, 50],
            "time": NAMES,
            "status": [*NAMES, False],
            "count": [*NAMES, False],
            "failed_code": [1, "F", [1, 2], ""],
            "decimal": ".,",
            "columns": [{rng.choice(NAMES[:9]): role} for role in ROLES],
            "start": STAMPS,
            "restart": [True, False],
        }.items()
        if rng.random() < (0.5 if name == "n" else 0.06)
    }
    preview(source, rng.choice([None, *PLANS]), **options)
    with contextlib.suppress(DataError):
        assert isinstance(read_plan(source), Plan)
    for plan in (None, rng.choice(PLANS)):
        with contextlib.suppress(DataError):
            return isinstance(read_sample(source, plan, **options), Sample)
    return False


def random_table(rng):
    names = rng.choices(NAMES, k=rng.randint(1, 4))
    names[0] = rng.choice([names[0], "time"])
    pools = [
        rng.choice([NUMBERS[:8], NUMBERS[:8], NUMBERS, WORDS[:4], WORDS, STAMPS[:2], STAMPS])
        for _ in names
    ]
    rows = [list(map(rng.choice, pools)) for _ in range(rng.randint(0, 5))]
    if rng.random() < 0.15:
        return pd.DataFrame(rows, columns=names)
    rows = [names] * (rng.random() < 0.8) + rows
    for _ in range(rng.choice([0, 0, 1, 2])):
        stray = rng.choices(NAMES + NUMBERS + WORDS, k=rng.randint(0, 5))
        rows.insert(rng.randint(0, len(rows)), stray)
    return "\n".join(map(rng.choice([",", ";", "\t", " ", "  ", "|"]).join, rows)) + "\n\n"


def damaged(rng, data):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data))
        piece = rng.choice([rng.randbytes(1), b"\n", b",", rng.choice(NUMBERS + WORDS).encode()])
        data[at : at + rng.choice([0, 1, 1, 5])] = piece
    return bytes(data)


@pytest.mark.slow
def test_random_tables():
    rng = random.Random(0)
    assert sum(attempt(rng, random_table(rng)) for _ in range(1200)) > 30


@pytest.mark.slow
def test_damaged_files():
    rng = random.Random(1)
    assert sum(attempt(rng, damaged(rng, rng.choice(SEEDS))) for _ in range(900)) > 30


def test_damaged_workbooks():
    rng = random.Random(2)
    pd.DataFrame({"time": [1, 6], "status": ["F", "S"]}).to_excel(file := io.BytesIO())
    assert attempt(random.Random(0), file.getvalue())
    for _ in range(100):
        attempt(rng, damaged(rng, file.getvalue()))


@pytest.mark.parametrize("header", ["time,status", "", "a,b"])
def test_a_spoilt_cell_never_loses_its_row(header):
    rng, read = random.Random(3), 0
    for _ in range(200):
        rows = [[f"{rng.uniform(1, 6):.2f}", code] for code in rng.sample("FFFSS", 5)]
        assert read_sample("\n".join([header, *map(",".join, rows)]), PLANS[0]).n == 5
        rng.choice(rows)[rng.randrange(2)] = rng.choice([*NUMBERS, *WORDS[:-3], "x y", "?"])
        with contextlib.suppress(DataError):
            text = "\n".join([header, *map(",".join, rows)])
            assert read_sample(text, PLANS[0]).n == 5, text
            read += 1
    # About a fifth of the changes leave a valid table.
    assert 25 < read < 75
