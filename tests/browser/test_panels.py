"""The shared parts of panels, in a real JupyterLab."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import PANEL, errors, move_a_control, new_picture

pytestmark = pytest.mark.browser

COUNTER = """
from concurrent.futures import CancelledError
from stepstress_nb.widgets.base import Canvas, Download, JobPanel, Slider

class Counter(JobPanel):
    def _work(self, values, progress, cancel):
        progress(1, 2)
        if values["x"] > 1 and cancel.wait(100):
            raise CancelledError
        return values["x"]

    def _draw(self, result, ax):
        ax.plot([0, result])

    def _describe(self, result):
        save.offer("x.txt", str(result))
        yield "", None, [f"Found {result}"]

save = Download("Save")
panel = Counter({"x": Slider("x", 1, 0, 5, whole=True)}, Canvas())
panel.children += (save,)
panel
"""


def test_a_slider_changes_the_picture_and_the_numbers(lab, page):
    name = lab.write("model.ipynb", "import stepstress_nb as ss\nss.widgets.ModelPanel()")
    with lab.run(page, name):
        panel = page.locator(PANEL)
        expect(panel).to_contain_text("8.19")  # 20 * (1 - 0.9**5)
        with new_picture(panel):
            move_a_control(panel)
        expect(panel).not_to_contain_text("8.19")
        assert errors(page) == []


def test_background_work_reports_downloads_and_cancels(lab, page):
    with lab.run(page, lab.write("job.ipynb", COUNTER)):
        panel = page.locator(PANEL)
        expect(panel).to_contain_text("Found 1", timeout=60_000)
        with page.expect_download() as download:
            panel.get_by_text("Save").click()
        assert download.value.path().read_text() == "1"
        move_a_control(panel)
        expect(panel).to_contain_text("Press Run")
        panel.get_by_role("button", name="Run").click()
        panel.get_by_role("button", name="Cancel").click()
        expect(panel).to_contain_text("Cancelled")
