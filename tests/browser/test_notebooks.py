"""Every notebook runs in a real JupyterLab, its panels respond, and they leave stills."""

import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.browser import PANEL, PICTURE, STILL, errors, move_a_control, new_picture

NOTEBOOKS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))

pytestmark = pytest.mark.browser


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebook_runs_and_a_control_changes_its_picture(path, lab, page):
    shutil.copy(path, lab.folder)
    with lab.run(page, path.name):
        assert errors(page) == []
        for panel in page.locator(PANEL).all():
            # The Workbench takes the whole column.
            spare = "box => Math.max(box.clientWidth, 900) - box.scrollWidth"
            assert panel.evaluate(spare) >= 0, "a panel is too wide"
        page.wait_for_selector(f"{PICTURE}[src]")
        panels = page.locator(PANEL).filter(has=page.locator(f"{PICTURE}:visible"))
        movable = panels.filter(has=page.locator(".noUi-handle:visible, select:visible"))
        assert movable.count(), "no panel has both a picture and a slider or dropdown"
        # The picture may go away for a while, and the panel must still be found.
        movable.first.evaluate("box => box.id = 'chosen'")
        panel = page.locator("#chosen")
        with new_picture(panel):
            move_a_control(panel)
            run = panel.get_by_role("button", name="Run", exact=True)
            if run.count():
                page.wait_for_timeout(500)
                run.first.click()
        assert errors(page) == []
        shown = page.locator(f"{PANEL}:not({PANEL} *)").count()
        pictures = page.locator(f"{PICTURE}:visible").count()
    expect(page.locator(STILL)).to_have_count(shown, timeout=60_000)
    expect(page.locator(f"{PANEL}:visible")).to_have_count(0)
    # Work in the background may have added one since.
    assert page.locator(f"{STILL} img:visible").count() >= pictures
