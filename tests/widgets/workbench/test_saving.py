"""The whole analysis goes into one file and comes back, in this release and every later one."""

import io
import json
import zipfile
from pathlib import Path

import pytest
from PIL import Image

import stepstress_nb as ss
from stepstress_nb.widgets.workbench.analysis import archive
from tests.support.workbench import INPUTS, download, fill, press, quick_bench, send, shown

#: Never write this file again: it stands for those that users have.
FROZEN = Path(__file__).with_name("version1.stepstress").read_bytes()


def altered(**changes):
    with zipfile.ZipFile(io.BytesIO(FROZEN)) as saved:
        files = {name: saved.read(name) for name in saved.namelist()}
    index = json.loads(files["analysis.json"]) | changes
    return archive.zipped(files | {"analysis.json": json.dumps(index).encode()})


def test_a_file_of_version_1_opens_whole(bench):
    press(send(bench, "old.stepstress", FROZEN, "analysis"), "page:data")
    *lab, typed, given = bench._session.case.samples
    assert lab == ss.read_samples(INPUTS / "lab_workbook.xlsx", use_stress=40)
    labels = {"stress_unit": "C", "time_unit": "h", "use_stress": 40}
    plan = ss.Plan([100], 300, [ss.Ramp(85, 125), 125], **labels)
    assert typed == ss.Sample([250, 300], plan, failed=[1, 0])
    assert given == ss.Sample([400], ss.Plan([], 500, [105], **labels), n=3)
    assert bench.result.model.family == "lognormal" and bench.result.fixed == {"sigma": 0.6}

    day = ss.Plan([8], None, [60, 25], period=24)
    assert bench._session.case.quantities[0] == ss.life_quantile(
        0.05, plan=day.replace(stress_unit="C", time_unit="h")
    )
    report = download(bench, "report")[1].decode()
    for part in ("With 90% probability, the B5 life", "between 0.5 and 0.8", "Netzteil Ω", "Ada"):
        assert part in report
    assert 'alt="Logo"' in report and "Test plan" in report
    assert "If at most 1 fails" in shown(press(bench, "page:plan"))


def test_what_is_saved_comes_back_and_is_no_longer_at_risk(bench):
    assert not press(ss.Workbench(), "job:life")._screen.view["unsaved"]
    Image.new("RGB", (4, 4), "red").save(logo := io.BytesIO(), "PNG")
    press(
        send(
            fill(bench, test_number="7/b", percent="half typed"), "l.png", logo.getvalue(), "logo"
        ),
        "source:add",
    )
    assert send(bench, "four_steps.csv")._screen.view["unsaved"]
    name, content = download(bench, "analysis")
    assert name == "7-b-analysis.stepstress" and not bench._screen.view["unsaved"]
    assert send(quick_bench(), name, content)._session.analysis == bench._session.analysis


def test_the_data_of_several_groups_open_again(bench):
    fill(send(bench, "lab_workbook.xlsx"), use="40")
    assert send(quick_bench(), *download(bench, "data")).result.samples == bench.result.samples


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (FROZEN[:-200], "damaged"),
        (b"time,status\n1,F", "another kind"),
        (altered(version=2), "Install a newer release"),
        (altered(settings={"use": 40}), "damaged"),
        (altered(sources=[]), "damaged"),
        (altered(mission="abc"), "damaged"),
    ],
    ids=["cut short", "other", "newer", "number", "no data", "table"],
)
def test_a_file_that_cannot_be_opened_says_why_and_loses_nothing(bench, content, complaint):
    before = fill(bench, author="Ada")._session.analysis
    assert complaint in shown(send(bench, "old.stepstress", content, "analysis"))
    assert bench._session.analysis == before
