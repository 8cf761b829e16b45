"""`stepstress-nb app`, in a real browser."""

import json
import sys
import time
from urllib.request import ProxyHandler, build_opener

import pytest
from playwright.sync_api import expect

from tests.support.browser import PANEL, errors, serve

pytestmark = pytest.mark.browser


def test_app_imports_nothing_from_its_folder_and_stops_only_kernels_without_a_page(
    tmp_path, page, monkeypatch
):
    for module in "ipywidgets", "anywidget", "matplotlib", "openpyxl", "voila":
        (tmp_path / f"{module}.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    monkeypatch.setenv("JUPYTER_TOKEN", "sesame")
    command = [sys.executable, "-m", "stepstress_nb.cli", "app", "--port={port}", "--no-browser"]
    command += [f"--MappingKernelManager.cull_{each}" for each in ("idle_timeout=15", "interval=1")]
    with serve(command, tmp_path) as address:

        def fetch(path):
            return build_opener(ProxyHandler({})).open(f"{address}/{path}?token=sesame").read()

        def kernel_of(html):
            return html.split('"kernelId": "')[1].split('"')[0]

        def alive(kernel):
            try:
                return bool(json.loads(fetch(f"api/kernels/{kernel}")))
            except OSError:
                return False

        shown = kernel_of(page.goto(f"{address}/?token=sesame").text())
        expect(page.locator(f"{PANEL} button:visible").first).to_be_visible(timeout=90_000)
        assert not errors(page) and not (tmp_path / "ran").exists()

        # Whoever is warned of unsaved work, and chooses to stay, can go on with it.
        page.get_by_role("button", name="Report", exact=True).click()
        page.get_by_label("Author").fill("Ada")
        page.get_by_label("Author").press("Enter")
        expect(page.get_by_text("Not saved")).to_be_visible(timeout=60_000)
        with page.expect_event("dialog") as warning:
            page.evaluate("setTimeout(() => location.reload())")
        warning.value.dismiss()
        page.get_by_role("button", name="Undo").click()
        expect(page.get_by_label("Author")).to_have_value("", timeout=60_000)

        abandoned, deadline = kernel_of(fetch("").decode()), time.monotonic() + 90
        assert alive(abandoned)
        while alive(abandoned) and time.monotonic() < deadline:
            page.wait_for_timeout(1000)
        assert alive(shown) and not alive(abandoned)
