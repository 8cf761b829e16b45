"""The wheel as a user gets it: installed in a clean environment, far from this checkout."""

import os
import re
import subprocess
import sys
import venv
import zipfile
from contextlib import contextmanager
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import pytest

from tests.support import browser

pytestmark = pytest.mark.installed

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted(path.name for path in (ROOT / "notebooks").glob("*.ipynb"))


class Installation:
    def __init__(self, folder):
        venv.create(folder)
        self.scripts = folder / ("Scripts" if os.name == "nt" else "bin")
        self.command = self.scripts / "stepstress-nb"

    def install(self, requirement):
        pip = [sys.executable, "-m", "pip", "--python", self.scripts / "python"]
        subprocess.run([*pip, "install", "--quiet", "--no-compile", requirement], check=True)

    def run(self, program, *words, cwd):
        command = [self.scripts / program, *words]
        return subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=300)


@pytest.fixture(autouse=True)
def nothing_from_the_checkout(monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built by way of the source archive, which so is checked too."""
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run(
        [sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True, cwd=folder
    )
    (found,) = folder.glob("*.whl")
    return found


@pytest.fixture(scope="module")
def plain(wheel, tmp_path_factory):
    installation = Installation(tmp_path_factory.mktemp("environment"))
    installation.install(wheel)
    return installation


@pytest.fixture(scope="module")
def refusals(plain, tmp_path_factory):
    """What `lab` and `app` say without their extras."""
    folder = tmp_path_factory.mktemp("refused")
    return {name: plain.run("stepstress-nb", name, cwd=folder) for name in ("lab", "app")}


@pytest.fixture(scope="module")
def full(plain, refusals):
    """The same environment, once the advice in those refusals is followed."""
    for refusal in refusals.values():
        plain.install(re.search(r'pip install "(.*)"', refusal.stderr)[1])
    return plain


@contextmanager
def started(installation, folder, *words):
    """The address of a server, and the log in which it prints the token that it made."""
    log = folder / "server.log"
    command = ["sh", "-c", 'exec "$@" 2> "$0"', log, installation.command, *words]
    with browser.serve([*command, "--no-browser", "--port", "{port}"], folder) as address:
        yield address, log


def fetch(address):
    """The status, and the address that any redirection led to."""
    try:
        with build_opener(ProxyHandler({})).open(address, timeout=120) as response:
            return response.status, response.url
    except HTTPError as error:
        return error.code, error.url


def printed_token(log, address):
    fetch(f"{address}/login")  # by the time that it answers, the server has said where it is
    return re.search(rf"{address}/\S*\?token=(\w{{32,}})", log.read_text())[1]


def test_wheel_holds_the_package_its_tables_and_the_notebooks_and_nothing_else(wheel):
    names = zipfile.ZipFile(wheel).namelist()
    kinds = "py", "csv", "js", "css", "json"
    sources = [path for kind in kinds for path in ROOT.glob(f"stepstress_nb/**/*.{kind}")]
    assert any(path.suffix == ".csv" for path in sources) and NOTEBOOKS
    assert {name for name in names if ".dist-info/" not in name} == {
        "stepstress_nb/py.typed",
        *(path.relative_to(ROOT).as_posix() for path in sources),
        *(f"stepstress_nb/notebooks/{name}" for name in NOTEBOOKS),
    }
    assert any(name.endswith("/LICENSE") for name in names)


def test_report_gives_the_reference_estimates_with_no_extra(plain, tmp_path):
    save = "import stepstress_nb as ss; ss.load_dataset('solar_lighting').to_csv('solar.csv')"
    where = plain.run("python", "-c", f"{save}; print(ss.__file__)", cwd=tmp_path)
    assert Path(where.stdout.strip()).is_relative_to(plain.scripts.parent), where.stderr
    done = plain.run("stepstress-nb", "report", "solar.csv", "--family", "lindley", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    text = (tmp_path / "solar-report.html").read_text(encoding="utf-8")
    assert "0.268436" in text and "2.30698" in text and text.count("data:image/png") == 6

    refused = plain.run("stepstress-nb", "report", "missing.csv", cwd=tmp_path)
    assert refused.returncode == 1 and len(refused.stderr.splitlines()) == 1


def test_a_missing_extra_is_one_line_that_names_the_wheel(refusals, wheel):
    for name, refusal in refusals.items():
        (line,) = refusal.stderr.splitlines()
        assert refusal.returncode == 1 and f"[{name}] @ {wheel.as_uri()}" in line


@pytest.mark.browser
def test_lab_keeps_edits_wants_its_token_and_runs_the_first_notebook(full, tmp_path, page):
    mine = tmp_path / "work" / NOTEBOOKS[-1]
    mine.parent.mkdir()
    mine.write_text("mine")
    options = "--allow-root", "--expose-app-in-browser", "--LabApp.news_url=None"
    with started(full, tmp_path, "lab", "work", *options) as (address, log):
        assert sorted(os.listdir(mine.parent)) == NOTEBOOKS and mine.read_text() == "mine"
        assert fetch(f"{address}/api/contents")[0] == 403
        page.goto(f"{address}/?token={printed_token(log, address)}")
        page.wait_for_function(
            """(context => context?.path === '00_start_here.ipynb'
                && context.session?.kernel?.status === 'idle'
            )(window.jupyterapp?.shell.currentWidget?.sessionContext)"""
        )
        page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
        page.wait_for_selector(browser.PICTURE, state="attached")
        assert not browser.errors(page)


@pytest.mark.browser
def test_app_wants_its_token_and_shows_the_workbench(full, tmp_path, page):
    (tmp_path / "private.png").write_text("not for the web")
    with started(full, tmp_path, "app") as (address, log):
        assert "/login" in fetch(address)[1]
        token = printed_token(log, address)
        assert fetch(f"{address}/voila/files/private.png?token={token}")[0] == 404
        page.goto(f"{address}/?token={token}")
        page.get_by_role("button", name="Light bulbs").click()
        page.wait_for_selector(f"{browser.PICTURE}[src]", state="attached")
        assert not browser.errors(page)
