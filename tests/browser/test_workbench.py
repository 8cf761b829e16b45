"""The Workbench in a real JupyterLab."""

import pytest
from playwright.sync_api import expect

import stepstress_nb as ss
from tests.support.browser import errors, new_picture

pytestmark = pytest.mark.browser

START = "import stepstress_nb as ss\nss.Workbench()"
SOON = {"timeout": 90_000}


def control(bench, label):
    return bench.get_by_label(label, exact=True).locator("visible=true")


def type_in(bench, label, text):
    control(bench, label).fill(text)
    control(bench, label).press("Enter")


def test_the_controls_change_the_numbers_and_the_picture(lab, page):
    with lab.run(page, lab.write("workbench.ipynb", START)):
        bench = page.locator(".stepstress-workbench")
        for published in ("0.268436", "2.30698", "0.191252"):
            expect(bench).to_contain_text(published, **SOON)
        with new_picture(bench):
            control(bench, "Method").select_option("wald")
        expect(bench).to_contain_text("0.182735", **SOON)  # 0.268436 - 1.96 * 0.043726
        with new_picture(bench):
            control(bench, "Level").select_option("80%")
        expect(bench).to_contain_text("0.212399", **SOON)
        assert errors(page) == []


def test_from_upload_to_downloaded_report(lab, page, tmp_path):
    times = ss.load_dataset("solar_lighting").failure_times
    rows = [f"{time};1".replace(".", ",") for time in times] + ["6;0"] * 4
    file = tmp_path / "<b>$lab$.csv"
    file.write_text("\n".join(["Oven at 80 °C;", "Time;Censored", *rows]), encoding="cp1252")
    with lab.run(page, lab.write("upload.ipynb", START)):
        bench = page.locator(".stepstress-workbench")
        with page.expect_file_chooser() as chooser:
            bench.get_by_title("Upload your file").click()
        chooser.value.set_files(file)
        expect(bench).to_contain_text("When did the stress change?", **SOON)
        type_in(bench, "Stress changed at", "5")
        type_in(bench, "Test ended at", "6")
        expect(bench.get_by_role("alert")).to_contain_text("Code for a failure", **SOON)
        type_in(bench, "Code for a failure", "1")
        expect(bench).to_contain_text(f"{file.name}: 35 units, 31 failed", **SOON)
        control(bench, "Family").select_option("lindley")
        bench.get_by_role("button", name="Go to the fit").click()
        expect(bench).to_contain_text("0.191252", **SOON)

        bench.get_by_role("tab", name="Report and code").click()
        with page.expect_download() as download:
            bench.locator("a[href]", has_text="Download the report").click()
        report = download.value.path().read_text(encoding="utf-8")
        assert "0.268436" in report and "&lt;b&gt;$lab$.csv" in report
        assert errors(page) == []
