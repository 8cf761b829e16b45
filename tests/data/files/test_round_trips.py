"""Random tests, written in every layout, come back the same unless the reader speaks up."""

import datetime
import io
import math
import random
import warnings
from collections import Counter

import pandas as pd
import pytest

import stepstress_nb as ss

LOOKS = [0, 100, 250, 500, 1000]
STEPS = {"A": ([300, 700], [3, 4, 5]), "B": ([150], [4.5, 6])}
BEGAN = datetime.datetime(2026, 3, 13, 8, 30)
# The reader has never heard of the last name in each list.
NAMES = {
    "time": ["Hours", "Time to failure (h)", "TTF", "Ausfallzeit [h]", "Durée (h)", "Kesto"],
    "status": ["Status", "State F/S", "Result", "Event", "Zustand", "Tila"],
    "count": ["Count", "Qty", "Number in Group", "Freq", "Anzahl", "Kpl"],
    "stress": ["Temperature (C)", "Temp_C", "Celsius", "Oven (°C)", "DegreesC", "Uuni"],
    "profile": ["Profile", "Profil", "Group", "Leg", "Ohjelma"],
}


def lives(rng, speed):
    return [round(rng.weibullvariate(900 / speed, 1.8) + 0.5, 1) for _ in range(rng.randint(6, 14))]


def exact(life):
    """A unit as (last seen working, time, failed, entered)."""
    return (life, life, True, 0) if life < 1000 else (1000, 1000, False, 0)


def inspected(life, looks=LOOKS):
    if life >= 1000:
        return exact(life)
    return max(t for t in looks if t < life), min(t for t in looks if t >= life), True, 0


def name(rng, role):
    return rng.choice(NAMES[role] + NAMES[role][:-1] * 2)


# A layout is how it observes a life, and a function that gives one group's rows as dicts.


def each_unit(rng):
    time, status = name(rng, "time"), name(rng, "status")
    codes = rng.choice([("S", "F"), ("Suspended", "Failed"), ("Pass", "Fail")])
    return exact, lambda units: [{time: t, status: codes[f]} for _, t, f, _ in units]


def counted(rng):
    time, status, count = (name(rng, role) for role in ("time", "status", "count"))
    return exact, lambda units: [
        {count: n, status: "SF"[f], time: t} for (_, t, f, _), n in Counter(units).items()
    ]


def flagged(rng):
    header, sense = rng.choice([("failed", True), ("event", True), ("Censored", False)])
    return exact, lambda units: [{"time": t, header: int(f == sense)} for _, t, f, _ in units]


def dated(rng):
    form = rng.choice(["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d-%b-%y %H:%M"])
    first, last = rng.choice([("Start", "Stop"), ("Date in", "Date out"), ("Beginn", "Ende")])

    def stamp(hours):
        return (BEGAN + datetime.timedelta(hours=hours)).strftime(form)

    return exact, lambda units: [
        {first: stamp(0), last: stamp(t), "Result": "SF"[f]} for _, t, f, _ in units
    ]


def elapsed(rng):
    return exact, lambda units: [
        {"Elapsed": "{}:{:02}".format(*divmod(round(60 * t), 60)), "State": "SF"[f]}
        for _, t, f, _ in units
    ]


def entering(rng):
    def observe(life):
        return (*exact(life)[:3], round(min(life, 1000) * rng.choice([0, 0.3, 0.6]), 1))

    entry = rng.choice(["Entry", "Age at entry", "tstart", "Truncation time", "Alku"])
    return observe, lambda units: [
        {entry: e, "Hours": t, "Status": "SF"[f]} for _, t, f, e in units
    ]


def own_looks(rng):
    return lambda life: rng.choice([exact(life), inspected(life), inspected(life, [0, 400, 1000])])


def open_ended(rng):
    lower, upper, no_start, no_end = rng.choice(
        [
            ("Start", "End", "*", "*"),
            ("left", "right", 0, -1),
            ("Lower", "Upper", ".", "."),
            ("L", "R", "NA", "Inf"),
            ("From (h)", "To (h)", 0, ""),
        ]
    )
    count = name(rng, "count")
    return rng.choice([inspected, own_looks(rng)]), lambda units: [
        {lower: a or no_start, upper: t if f else no_end, count: n}
        for (a, t, f, _), n in Counter(units).items()
    ]


def worded(rng):
    def kind(after, time, failed):
        return (
            ("Failed" if after == time else "Interval" if after else "Left") if failed else "Right"
        )

    return own_looks(rng), lambda units: [
        {"Lower": a or t, "Upper": t, "Event": kind(a, t, f), "Count": n}
        for (a, t, f, _), n in Counter(units).items()
    ]


def last_inspected(rng):
    last = rng.choice(["Last Inspected", "Last good", "Previous inspection", "Viimeksi"])
    return inspected, lambda units: [
        {"Number in State": n, last: a, "State F or S": "SF"[f], "State End Time": t}
        for (a, t, f, _), n in Counter(units).items()
    ]


def readouts(rng):
    form = rng.choice(["at risk", "removed", "cumulative"])
    size = rng.choice(["Units", "On test", "Sample size", "At risk", "Yksiköt"])

    def rows(units):
        found, gone = [], 0
        for look in LOOKS[1:]:
            failed = sum(f and t == look for _, t, f, _ in units)
            left = (len(units) - gone - failed) * (look == 1000)
            columns = {
                "at risk": {size: len(units) - gone, "Failed": failed},
                "removed": {"Failures": failed, "Removed": left},
                "cumulative": {"Cumulative failures": gone + failed, "Removed": left},
            }
            found.append({"Readout (h)": look, **columns[form]})
            gone += failed
        return found

    return inspected, rows


LAYOUTS = [each_unit, counted, flagged, dated, elapsed, entering]
LAYOUTS += [open_ended, worded, last_inspected, readouts]
EXTRAS = {
    "Serial": lambda rng, row: f"SN{row + 70:04}",
    "No.": lambda rng, row: row + 1,
    "Comment": lambda rng, row: rng.choice(["", "", "seen by the night shift", "lid loose"]),
    "Operator": lambda rng, row: rng.choice(["Kim", "Ravi"]),
    "Rig": lambda rng, row: "B7",
    "Humidity (%)": lambda rng, row: 50,
    "Drift": lambda rng, row: round(rng.gauss(0, 1), 2),
    "Tray": lambda rng, row: rng.randint(1, 9),
}


def random_test(rng, layout):
    """A table, its plan, and each group's stresses with its units."""
    observe, write = layout(rng)
    design = rng.choice(["one", "stresses", "profiles"])
    levels, header, plan = {None: None}, None, ss.Plan([], 1000)
    if design == "stresses":
        levels, header, plan = {85: (85,), 105: (105,), 125: (125,)}, name(rng, "stress"), None
    elif design == "profiles":
        levels, header = {k: tuple(v) for k, (_, v) in STEPS.items()}, name(rng, "profile")
        plan = pd.DataFrame(
            {"Profile": label, "Voltage (V)": volts, "End (h)": end}
            for label, (changes, stresses) in STEPS.items()
            for volts, end in zip(stresses, [*changes, 1000], strict=True)
        )
    rows, truth = [], {}
    for speed, (level, stresses) in enumerate(levels.items(), 1):
        units = list(map(observe, lives(rng, speed)))
        truth[stresses] = Counter(units)
        rows += [row | ({header: level} if header else {}) for row in write(units)]
    if layout is not readouts and rng.random() < 0.5:
        rng.shuffle(rows)
    table = pd.DataFrame(rows, dtype=object)
    for extra in rng.sample(list(EXTRAS), rng.randint(0, 3)):
        values = [EXTRAS[extra](rng, row) for row in range(len(table))]
        table.insert(rng.choice([0, table.shape[1]]), extra, values)
    return table, plan, truth


def saved(rng, table):
    form = rng.choice(["frame", "xlsx", ",", ",", ";", "\t"])
    if form == "frame":
        return table
    if form == "xlsx":
        table.to_excel(file := io.BytesIO(), index=False, startrow=rng.choice([0, 2]))
        return file.getvalue()
    if form == ";":
        table = table.map(lambda x: str(x).replace(".", ",") if isinstance(x, float) else x)
    return rng.choice(["", "Life test 17\n\n"]) + table.to_csv(sep=form, index=False)


def units_of(sample):
    found = Counter()
    columns = sample.after, sample.times, sample.failed, sample.entered, sample.counts
    for after, time, failed, entered, count in zip(*columns, strict=True):
        found[round(after, 9), round(time, 9), failed, entered] += count
    return found


def outcome(seed, layout):
    rng = random.Random(seed)
    table, plan, truth = random_test(rng, layout)
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always", ss.ReadingWarning)
        try:
            samples = ss.read_samples(saved(rng, table), plan)
        except ss.DataError:
            return "refused"
    if len(samples) == len(truth) and {s.plan.stresses: units_of(s) for s in samples} == truth:
        return "same, with a warning" if heard else "same"
    assert heard, f"Seed {seed} was misread in silence:\n{table}\n{samples}"
    return "warned"


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("runs", [20, pytest.param(300, marks=pytest.mark.slow)])
def test_random_tests_come_back(layout, runs):
    found = Counter(outcome(seed, layout) for seed in range(runs))
    # Up to a third of the tables have a header that cannot be known, or a column of noise.
    chance = 0.75 / math.sqrt(runs)
    assert found["same"] + found["same, with a warning"] >= (0.7 - chance) * runs, found
    assert found["same"] >= (0.45 - chance) * runs, found
