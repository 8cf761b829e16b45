import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import stepstress_nb as ss
from stepstress_nb.cli import main, servers
from stepstress_nb.report.page import Report
from tests.support.browser import serve
from tests.support.fits import CYCLED, GLASS, heated, on

SOLAR = ss.load_dataset("solar_lighting")
PLAN = "--change-times 5 --end-time 6"
NOTEBOOKS = sorted(path.name for path in (Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))


def stated(out, where):
    return float(re.search(rf"{where} is estimated at (\S+)", out)[1].replace(",", ""))


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command in a folder of files. Gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Report, "figure", lambda *_, **__: None)  # most of a report's time
    rows = SOLAR.to_frame().assign(failed=SOLAR.failed.astype(int))
    rows.to_csv("solar.csv", index=False)
    SOLAR.to_csv("saved.csv")
    Path("times.txt").write_text("\n".join(map(str, SOLAR.failure_times)))
    Path("codes.csv").write_text("time,status\n1,1\n2,0\n3,1\n4,0\n5.5,1\n5.7,0\n")
    Path("blank.csv").write_text("time,status\n1,F\n,F\n")
    Path("steps.csv").write_text("Temperature (K),Time\n293,5\n353,1\n")
    Path("noise.csv").write_bytes(b"time\n1\n\x1b[31m\xe2\x80\xa8x\n")

    def run(command):
        try:
            status = main(command.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    "given",
    [
        "saved.csv",
        f"solar.csv {PLAN}",
        f"times.txt {PLAN} --n 35",
        "solar.csv --plan steps.csv --plan-duration Time",
    ],
)
def test_every_way_to_give_the_solar_test_reports_the_reference_estimates(run, given):
    status, out, err = run(f"report {given} --family lindley --resamples 20 --method wald-log")
    name = f"{given.split('.')[0]}-report.html"
    assert (status, err, out.splitlines()[-1]) == (0, "", f"Wrote {name}")
    assert re.search(r"0\.268436.*2\.30698", Path(name).read_text(encoding="utf-8"), re.DOTALL)


def test_one_workbook_with_data_and_plan_gives_the_reference_bound(run):
    times = [280, 310, 330, 352, 360, 366, 371, 374, 378, 381, 385]
    steps = {"Voltage (V)": range(2, 8), "End (h)": [250, 350, 370, 380, 390, 400]}
    with pd.ExcelWriter("test.xlsx") as book:
        pd.DataFrame({"time": times, "status": "F"}).to_excel(book, sheet_name="Log", index=False)
        pd.DataFrame(steps).to_excel(book, sheet_name="Steps", index=False)
    _, out, _ = run(
        "report test.xlsx --sheet Log --plan-sheet Steps --use-stress 2 --relation power "
        "--level 0.9 --side lower --reliability-at 100 --method profile "
        "--resamples 20 --seed 7 -o out.html"
    )
    assert "With 90% confidence, the B10 life at 2 V is at least 336 h." in out
    text = Path("out.html").read_text(encoding="utf-8")
    assert "reliability at 100 h at 2 V" in text and "seed 7" in text


def test_saved_groups_fit_jointly_at_another_use_stress(run):
    samples = [heated([], [each], end_time=900).simulate(20, rng=each) for each in (110, 140)]
    for name, sample in zip("ab", samples, strict=True):
        sample.to_csv(f"{name}.csv")
    _, out, _ = run("report a.csv b.csv --relation arrhenius --use-stress -5 --resamples 20")
    life = ss.fit(samples, "weibull", relation="arrhenius").estimate(
        ss.life_quantile(0.1, stress=-5)
    )
    assert stated(out, "at -5 °C") == pytest.approx(life, 5e-3)


def test_two_stresses_by_flags_give_the_fit_that_python_gives(run):
    glass = ss.load_dataset("glass_capacitors")
    ss.write_samples(glass, "glass.csv")
    status, out, err = run(
        "report glass.csv --relation temperature=arrhenius --relation voltage=power --interaction "
        "--use-stress temperature=160 --use-stress voltage=150 --fixed shape=3 --method wald-log "
        "--resamples 20 --product Glass --author Zelen"
    )
    result = ss.fit(glass, "weibull", relation=GLASS, interaction=True, fixed={"shape": 3})
    life = result.estimate(ss.life_quantile(0.1, stress={"temperature": 160, "voltage": 150}))
    assert (status, err) == (0, "") and stated(out, "150 V") == pytest.approx(life, 5e-3)
    assert "as in --relation 'voltage=power'." in run("report glass.csv --relation arrhenius")[2]
    err = run("report glass.csv --relation power --use-stress 40")[2]
    assert "once for each, as in 'temperature=VALUE', 'voltage=VALUE'." in err
    assert "<dd>Zelen</dd>" in Path("glass-report.html").read_text(encoding="utf-8")


def test_a_repeating_ramp_by_flags_gives_life_on_a_duty_cycle(run):
    sample = on(CYCLED)
    sample.to_frame().assign(failed=sample.failed.astype(int)).to_csv("log.csv", index=False)
    Path("day.csv").write_text("Temperature (C),Duration\n70,8\n25,16\n")
    _, out, _ = run(
        "report log.csv --change-times 6 8 16 18 --period 24 --end-time 600 --stress-unit C "
        "--stresses 90 90:140 140 140:90 90 --relation arrhenius --fixed slope=0.7 "
        "--duty-cycle day.csv --failure-rate-at 8760 --method wald-log --resamples 20"
    )
    day = ss.Plan([8], stresses=[70, 25], period=24)
    result = ss.fit(sample, "weibull", relation="arrhenius", fixed={"slope": 0.7})
    life = result.estimate(ss.life_quantile(0.1, plan=day))
    assert stated(out, "on the duty cycle") == pytest.approx(life, 5e-3)


def test_the_damage_rule_reaches_the_fit(run):
    _, out, _ = run("report saved.csv --damage tampered-rate --method wald-log --resamples 20")
    life = ss.fit(SOLAR, "weibull", damage="tampered-rate").estimate(ss.life_quantile(0.1, step=1))
    assert stated(out, "") == pytest.approx(life, 5e-3)


def test_no_failure_gives_what_was_demonstrated(run):
    plan = ss.Plan([], 1000, [125], stress_unit="C", time_unit="h", use_stress=55)
    ss.Sample([], plan, n=231).to_csv("none.csv")
    assert run("report none.csv --relation arrhenius --fixed slope=0.7 --level 0.6")[0] == 0
    assert ">51.1<" in Path("none-report.html").read_text(encoding="utf-8")
    status, out, _ = run("report none.csv --relation arrhenius")
    assert status == 0 and "at 125 °C is at least" in out and "--fixed" in out


def test_a_step_with_no_failure_still_gets_a_bound_or_the_flag_that_would_give_one(run):
    status, out, _ = run("report solar.csv --change-times 5 5.9 --end-time 6 --resamples 100")
    assert status == 0 and "step 1 is at least" in out and "--relation" in out
    one_stress = "--change-times --end-time 6 --stresses 9 --use-stress 1 --relation power"
    status, _, err = run(f"report solar.csv {one_stress}")
    assert status == 1 and "--fixed 'slope=VALUE'" in err


def test_a_file_of_several_groups_needs_only_the_use_stress_and_the_relation(run):
    shutil.copy(Path(__file__).parent / "data/files/inputs/lab_workbook.xlsx", "lab.xlsx")
    status, out, _ = run("report lab.xlsx --use-stress 40 --relation arrhenius --resamples 20")
    assert status == 0 and "14,200 h" in out and out.count("Read 36 rows") == 1
    assert "1001" in Path("lab-report.html").read_text(encoding="utf-8")


def test_a_doubt_about_the_reading_is_a_warning_whose_flag_settles_it(run):
    Path("ovens.csv").write_text("Hours,Oven\n90,125\n160,125\n230,125\n700,85\n1300,85\n1900,85")
    _, out, _ = run("report ovens.csv --change-times --resamples 20")
    assert re.search(r"(?m)^Warning: The column 'Oven'.* give --column 'Oven' 'stress' if", out)
    flags = "--column Oven stress --stress-unit C --use-stress 40 --relation arrhenius"
    status, out, _ = run(f"report ovens.csv {flags} --resamples 20")
    assert status == 0 and "at 40 °C" in out and "Warning: The column" not in out


def test_one_cause_counts_only_its_own_failures(run):
    assert "and 13 failed" in run("report saved.csv --only-cause 1 --resamples 20")[1]


@pytest.mark.parametrize(
    ("given", "remedy"),
    [
        ("", "FILE"),
        ("missing.csv", "no file 'missing.csv'"),
        (".", "cannot be opened"),
        ("solar.csv", "--change-times"),
        ("solar.csv --end-time 6", "--change-times"),
        ("solar.csv --change-times 4,5", "decimal point"),
        ("solar.csv --change-times 5 4", "--change-times must rise"),
        ("solar.csv --change-times 5 --end-time nan", "--end-time must"),
        ("solar.csv --plan steps.csv", "--plan-duration 'Time'"),
        ("solar.csv --plan-end Time", "as --plan"),
        (f"solar.csv {PLAN} --relation power", "--stresses"),
        (f"solar.csv {PLAN} --relation eyring --stresses 1 2", "--stress-unit"),
        (f"solar.csv {PLAN} --family geometric", "whole cycles"),
        (f"times.txt {PLAN}", "--n 31"),
        (f"codes.csv {PLAN}", "--failed-code 1"),
        (f"blank.csv {PLAN}", "line 3"),
        (f"solar.csv blank.csv {PLAN}", "'blank.csv': "),
        (f"noise.csv {PLAN}", "line 3"),
        ("saved.csv --end-time 7", "Leave out --end-time"),
        ("saved.csv --change-times 4 --end-time 6", "its own plan"),
        ("saved.csv --family gamma", "lognormal"),
        ("saved.csv --method exact", '--method "profile"'),
        ("saved.csv --method percentile --resamples 5", "--resamples 40"),
        ("saved.csv --level 95", "--level must"),
        ("saved.csv --fixed slope", "a name and a number"),
        ("saved.csv --relation nice", "arrhenius"),
        ("saved.csv --use-stress 4,5", "decimal point"),
        ("saved.csv --interaction", "--relation"),
        ("saved.csv --logo solar.csv", "PNG"),
        ("saved.csv --colour red", "does not take --colour"),
        ("saved.csv -o nowhere/report.html", "folder that exists"),
    ],
)
def test_bad_input_gives_one_line_in_terms_of_flags(run, given, remedy):
    status, out, err = run(f"report {given}")
    assert status in (1, 2) and not out and not list(Path().glob("*.html"))
    assert err.endswith("\n") and err[:-1].isprintable() and re.search(remedy, err)
    assert not re.search(r"\w=|\w\(|\w_\w", re.sub(r"\(the current folder.*\)", "", err))


@pytest.mark.parametrize("output", ["solar.csv", "./solar.csv", "link.html", "steps.csv"])
def test_no_input_is_ever_overwritten(run, output):
    os.link("solar.csv", "link.html")
    before = Path(output).read_bytes()
    status, _, err = run(f"report solar.csv --plan steps.csv --plan-duration Time -o {output}")
    assert status == 1 and "would overwrite" in err and Path(output).read_bytes() == before


def test_notebooks_are_copied_where_missing_and_never_over_edits(tmp_path):
    folder = tmp_path / "new" / "place"
    assert servers.copy_notebooks(folder) == (NOTEBOOKS, [])
    edited, removed = NOTEBOOKS[:2]
    (folder / edited).write_text("mine")
    (folder / removed).unlink()
    assert servers.copy_notebooks(folder) == ([removed], [edited])
    assert (folder / edited).read_text() == "mine"


@pytest.mark.parametrize(
    ("words", "folder", "rest"),
    [
        ("", servers.FOLDER, ""),
        ("--port 8890", servers.FOLDER, "--port 8890"),
        ("here --port 8890", "here", "--port 8890"),
        ("--port=8890 --no-browser here", "here", "--port=8890 --no-browser"),
    ],
)
def test_an_options_value_is_not_taken_for_the_folder(words, folder, rest):
    assert servers.split_folder(words.split()) == (Path(folder).resolve(), rest.split())


@pytest.mark.parametrize("command", ["lab", "app"])
def test_a_missing_extra_gives_one_line_that_installs_it(run, monkeypatch, command):
    monkeypatch.setattr(servers, "find_spec", lambda _: None)
    status, _, err = run(command)
    assert status == 1 and re.fullmatch(rf".* -m pip install .*\[{command}\].*\n", err)
    assert not Path(servers.FOLDER).exists()


@pytest.mark.parametrize(
    ("python", "typed"),
    [
        (r"C:\py\python.exe", r"with: C:\py\python.exe -m pip"),
        (r"C:\Jo's files\python.exe", r"""& before it): "C:\Jo's files\python.exe" -m pip"""),
    ],
)
def test_the_install_line_is_quoted_for_windows(run, monkeypatch, python, typed):
    monkeypatch.setattr(servers, "find_spec", lambda _: None)
    monkeypatch.setattr(servers, "_WINDOWS", True)
    monkeypatch.setattr(sys, "executable", python)
    assert typed in run("app")[2]


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="The stand-in for a browser is a shell command.")
@pytest.mark.parametrize("name", ["app", "lab"])
def test_the_browser_gets_its_token_in_a_file_that_a_snap_can_read(tmp_path, monkeypatch, name):
    (tmp_path / "browser").write_text('(echo "$1"; cat "${1#file://}") > part && mv part opened')
    monkeypatch.setenv("BROWSER", "sh browser %s")
    monkeypatch.setenv("JUPYTER_TOKEN", "sesame")
    monkeypatch.setenv("HOME", str(tmp_path))
    code = (
        "import os; from stepstress_nb.cli import main, servers\n"
        "del os.environ['JUPYTER_RUNTIME_DIR']; servers._SNAPS = [servers.Path()]; main()"
    )
    command = [
        sys.executable,
        "-c",
        code,
        name,
        "--port={port}",
        *["--allow-root"] * (name == "lab"),
    ]
    with serve(command, tmp_path) as address:
        deadline = time.monotonic() + 60
        while not (tmp_path / "opened").exists() and time.monotonic() < deadline:
            time.sleep(0.1)
    page, content = (tmp_path / "opened").read_text().split("\n", 1)
    assert re.fullmatch(rf"file://{tmp_path}/stepstress-nb-\w+/\w[\w-]*\.html", page)
    assert re.search(rf"url={address}/\S*\?token=sesame", content)
    assert not list(tmp_path.glob("stepstress-nb-*"))


# As on Windows, the signal is only noted, and the loop's wait for its sockets goes on: another
# thread takes it. With no kernel kept ready, nothing else would ever wake the loop.
DEAF_LOOP = """
import os, signal, threading, time
from stepstress_nb.cli import main, servers

def press():
    while not os.path.exists("press"):
        time.sleep(0.1)
    signal.pthread_kill(threading.get_ident(), signal.SIGINT)

servers._WINDOWS = True
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=press, daemon=True).start()
try:
    main()
finally:
    open("stopped", "w").close()
"""


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="It imitates Windows with POSIX threads.")
def test_ctrl_c_stops_the_app_where_a_signal_does_not_wake_its_loop(tmp_path):
    options = "--port={port}", "--no-browser", "--preheat_kernel=False"
    with serve([sys.executable, "-c", DEAF_LOOP, "app", *options], tmp_path):
        time.sleep(2)  # for the loop to finish with the connection that found it listening
        (tmp_path / "press").touch()
        deadline = time.monotonic() + 30
        while not (tmp_path / "stopped").exists() and time.monotonic() < deadline:
            time.sleep(0.1)
        assert (tmp_path / "stopped").exists()


def test_help_does_not_wait_for_matplotlib():
    code = "import sys, stepstress_nb.cli; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_advice_for_a_local_repository_names_a_host_as_older_pips_demand(monkeypatch):
    origin = '{"url": "file:///code/ss", "vcs_info": {"vcs": "git", "commit_id": "abc"}}'
    installed = SimpleNamespace(read_text=lambda name: origin)
    monkeypatch.setattr(servers, "distribution", lambda name: installed)
    assert servers._origin("app") == '"stepstress_nb[app] @ git+file://localhost/code/ss@abc"'
