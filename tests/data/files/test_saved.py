import csv
import io
import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stepstress_nb as ss

# Every release must read the version files as they stand. Never write them again.
VERSION_1 = Path(__file__).with_name("version_1.csv")
SAMPLE = ss.Sample(
    [0.1 + 0.2, 2.5, 2.5, 5, 5, 7.5],
    ss.Plan(
        [0.1 + 0.2, 5],
        7.5,
        [20, 85.5, -40],
        stress_unit="°C",
        time_unit="100 h",
        use_stress=15,
        stop_at_failure=9,
        inspection_times=[0.1 + 0.2, 2.5, 5],
    ),
    failed=[1, 1, 1, 1, 0, 0],
    counts=[1, 2, 1, 1, 3, 1200],
    causes=[1, "1", "=SUM(A1)", "open circuit", None, None],
    name="Lamps, lot #7",
    source='The "B" rig\nsecond line',
    simulated=False,
    notes=["First note.", "-5 °C; +1"],
)


VERSION_2 = Path(__file__).with_name("version_2.csv")
HUMID = ss.Plan(
    [4.5],
    30,
    {"temperature": [ss.Ramp(-40, 85.5), 110], "=RH; 1,2": [60, ss.Ramp(60, 85)]},
    stress_unit={"=RH; 1,2": "%"},
    use_stress={"temperature": 40, "=RH; 1,2": 50.5},
    period=12,
)
LOGGED = ss.Plan.from_log([0, 1.5, 1.5, 9], {"V": [0, 2.5, 3, -1], "T": [1, 2, 3, 4]}, period=10)
GROUPS = [
    ss.Sample(
        [1.5, 7, 8, 20],
        HUMID,
        failed=[1, 1, 1, 0],
        after=[0, 7, 2.25, 20],
        entered=[0, 3.5, 1, 0],
        serials=["007", "=A1", None, "1E5"],
        name="humid",
    ),
    SAMPLE,
    ss.Sample([3], HUMID, n=4),
    ss.Sample([2.5, 14], LOGGED, failed=[1, 0]),
    ss.Sample([1], ss.Plan.from_log([0, 2], [20, 30.5], stress_unit="C", use_stress=5), n=2),
    ss.Sample([1], ss.Plan([], stress_unit="V", use_stress=5)),
]


def whole(sample):
    about = sample.name, sample.source, sample.simulated, sample.notes
    return sample, sample.causes, sample.serials, *about


def test_the_version_2_file():
    assert list(map(whole, ss.read_samples(VERSION_2))) == list(map(whole, GROUPS))


@pytest.mark.parametrize("sample", GROUPS)
def test_each_kind_of_sample_alone(sample):
    assert whole(ss.read_sample(sample.to_csv())) == whole(sample)
    assert ss.read_plan(sample.to_csv()) == sample.plan


def test_several_groups_are_never_taken_for_one():
    for read in ss.read_sample, ss.read_plan:
        with pytest.raises(ss.DataError, match="read_samples"):
            read(VERSION_2)


def test_a_lost_reading_or_group_is_noticed():
    text = ss.write_samples(GROUPS)
    for line in "# at,1.5,3,3\n", "# group,3\n", "# stress_name,T\n", "3,failed,1,,,,,3\n":
        assert line in text
        with pytest.raises(ss.DataError):
            ss.read_samples(text.replace(line, ""))


def test_the_version_1_file():
    assert whole(ss.read_sample(VERSION_1)) == whole(SAMPLE)


def test_random_samples_come_back_whole():
    rng = np.random.default_rng(0)
    pieces = [
        *"=+-@\"',;#[]\\\n\r\t \0é😀\ud800\ufeff\u2028\x1a",
        "007",
        "nan",
        "TRUE",
        "# end",
        "a",
    ]

    def text():
        return "".join(pieces[at] for at in rng.integers(len(pieces), size=rng.integers(5)))

    for _ in range(300):
        times = rng.exponential(10.0 ** rng.integers(-20, 20), 6)
        sample = ss.Sample(
            times,
            ss.Plan(times[:1], None, rng.normal(size=2), stress_unit=text(), time_unit=text()),
            failed=rng.random(6) < 0.8,
            counts=rng.integers(1, 2000, 6),
            causes=[text(), text(), text(), -3, 10**15, None],
            serials=[text() for _ in times],
            name=text(),
            source=text(),
            simulated=[True, False, None][rng.integers(3)],
            notes=[text(), text()],
        )
        saved = sample.to_csv()
        assert whole(ss.read_sample(saved.encode())) == whole(sample)
        assert not re.search(r'(?m)(^|[,;\t])[ "]*([=+@]|-\D)', saved)


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), ("\t", ","), (",", ",")])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_after_a_spreadsheet_saved_it_again(separator, mark, encoding):
    writer = csv.writer(file := io.StringIO(), delimiter=separator)
    for row in csv.reader(io.StringIO(ss.write_samples(GROUPS))):
        cells = [c.replace(".", mark) if re.fullmatch(r"[-\d.]+", c) else c for c in row]
        writer.writerow([*cells, *[""] * 9][:9])
    found = ss.read_samples(file.getvalue().encode(encoding))
    assert list(map(whole, found)) == list(map(whole, GROUPS))


def test_after_a_converter_changed_the_table_and_copied_the_comments():
    lines = SAMPLE.to_csv().replace('"[Lamps, lot \\u00237]"', "[Lamps, lot \\u00237]").splitlines()
    text = "\n".join(line if line[0] == "#" else line.replace(",", ";") for line in lines)
    assert whole(ss.read_sample(text)) == whole(SAMPLE)


def test_pandas_reads_the_rows():
    frame = pd.read_csv(io.StringIO(SAMPLE.to_csv()), comment="#")
    assert frame["count"].tolist() == SAMPLE.counts.tolist()


def test_every_truncation_and_lost_row_is_noticed():
    data = SAMPLE.to_csv().encode()
    for size in range(len(data) - 1):
        with pytest.raises(ss.DataError):
            ss.read_sample(data[:size])
    with pytest.raises(ss.DataError, match="lost or added"):
        ss.read_sample(data.replace(b"5,suspended,3,\n", b""))
    with pytest.raises(ss.DataError, match="one sample"):
        ss.read_sample(data + data)


def test_a_newer_version():
    with pytest.raises(ss.DataError, match="upgrade"):
        ss.read_sample(SAMPLE.to_csv().replace("format,2", "format,3"))


def test_arguments_that_contradict_the_file():
    assert ss.read_sample(VERSION_1, SAMPLE.plan, n=SAMPLE.n) == SAMPLE
    with pytest.raises(ss.DataError, match=r"use_stress is 15\.0 there and 16\.0 here"):
        ss.read_sample(VERSION_1, SAMPLE.plan.replace(use_stress=16))
    for option in ({"n": 5000}, {"time": "count"}, {"failed_code": "suspended"}):
        with pytest.raises(ss.DataError, match="Leave out"):
            ss.read_sample(VERSION_1, **option)


def test_writing_to_a_path_a_link_and_a_file(tmp_path):
    path, link = tmp_path / "a.csv", tmp_path / "link.csv"
    path.write_text("old")
    path.chmod(0o640)
    link.symlink_to(path)
    SAMPLE.to_csv(link)
    SAMPLE.to_csv(file := io.StringIO())
    assert path.read_text("utf-8") == file.getvalue() == SAMPLE.to_csv()
    assert link.is_symlink() and path.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch, step):
    def fail(*_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "a.csv"
    path.write_text("old")
    monkeypatch.setattr(os, step, fail)
    with pytest.raises(OSError, match=r"No space.*a\.csv"):
        SAMPLE.to_csv(path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_a_sample_that_could_not_be_read_back_is_not_saved(monkeypatch):
    with pytest.raises(ss.DataError, match="too long"):
        ss.Sample([1], ss.Plan([]), notes=["x" * 200_000]).to_csv()
    monkeypatch.setattr("stepstress_nb.data.files.saved.MAX_ROWS", 20)
    with pytest.raises(ss.DataError, match="could not be read back"):
        ss.load_dataset("solar_lighting").to_csv()
