"""A panel that has lost its kernel shows what was on the screen, in a real JupyterLab."""

import re

import nbformat
import pytest
from playwright.sync_api import expect

from tests.support.browser import PANEL, PICTURE, STILL, errors, jupyterlab, new_picture

pytestmark = pytest.mark.browser

SOON = {"timeout": 60_000}
IMPORTS = "import ipywidgets as w\nimport stepstress_nb as ss"
MODEL = "ss.widgets.ModelPanel()"
BENCH = "ss.Workbench(ss.load_dataset('light_bulbs'), 'lognormal', relation='power', method='wald')"


def set_theta1(panel, value):
    """Returns the picture that this gives."""
    box = panel.get_by_role("textbox", name="theta1", exact=True)
    with new_picture(panel):
        box.fill(str(value))
        box.press("Enter")
    expect(panel.locator("td").first).to_have_text(first_failures(value), **SOON)
    return panel.locator(PICTURE).get_attribute("src")


def first_failures(theta1):
    """Those expected of 20 units in 5 cycles."""
    return f"{20 * (1 - (1 - 1 / theta1) ** 5):.2f}"


def assert_only_stills(page, count):
    expect(page.locator(STILL)).to_have_count(count, **SOON)
    outputs = page.locator(".jp-OutputArea")
    dead = f"{PANEL}, input, select, button.jupyter-button, .jupyter-widgets-disconnected > *"
    expect(outputs.locator(dead).filter(visible=True)).to_have_count(0)
    said = "".join(outputs.all_inner_texts())
    assert not re.search("Error displaying|Loading widget|<ModelPanel>|stepstress-", said)
    assert said.count("Run All Cells") == count


def assert_still_of(still, theta1, picture):
    expect(still).to_contain_text(f"theta1: {theta1} ")
    expect(still.locator("td").first).to_have_text(first_failures(theta1))
    assert still.locator("img").get_attribute("src") == picture
    assert still.locator("img").evaluate("img => img.decode().then(() => img.width)") > 600


def follow_the_advice(page):
    advice = page.locator(f"{STILL} p").first.inner_text()
    menu, item = re.search(r"Choose (\w+) ▸ ([A-Z]\w*(?: [A-Z]\w*)*)", advice).groups()
    page.get_by_role("menuitem", name=menu, exact=True).click()
    page.locator(".lm-Menu").get_by_text(item, exact=True).click()


def test_run_change_save_restart_save_reopen_and_revive(tmp_path, page):
    with jupyterlab(tmp_path, start=("-m", "stepstress_nb.cli", "lab", tmp_path)) as lab:
        name = lab.write("saved.ipynb", IMPORTS, MODEL, BENCH, f"w.VBox([{MODEL}])")
        panels, stills = page.locator(f"{PANEL}:visible"), page.locator(STILL)

        def assert_as_left():
            assert_only_stills(page, 3)
            assert_still_of(stills.nth(0), 40, pictures[0])
            assert_still_of(stills.nth(2), 25, pictures[1])
            expect(stills.nth(1).locator(".answer")).to_have_text(answer)
            expect(stills.nth(1).locator(".side")).to_contain_text("Weibull")
            assert stills.nth(1).locator("img").first.bounding_box()["width"] > 300

        with lab.run(page, name):
            set_theta1(panels.nth(0), 30)
            lab.save(page)
            panels.nth(0).locator(PICTURE).hover(position={"x": 100, "y": 100})
            expect(page.locator(".stepstress-tip:visible")).to_be_visible()
            assert lab.is_saved(page) and not stills.count()
            # These come after the save, and are only on the screen when the kernel restarts.
            pictures = set_theta1(panels.nth(0), 40), set_theta1(panels.nth(2), 25)
            assert not lab.is_saved(page)
            lognormal = panels.nth(1).locator(".answer").inner_text()
            panels.nth(1).get_by_label("Life distribution").select_option(label="Weibull")
            expect(panels.nth(1).locator(".answer")).not_to_have_text(lognormal, **SOON)
            expect(page.locator(".stepstress-screen[data-busy]")).to_have_count(0, **SOON)
            answer = panels.nth(1).locator(".answer").inner_text()
            lab.restart(page)
            assert_as_left()
            lab.save(page)

        lab.open(page, name)
        assert_as_left()
        size = (tmp_path / name).stat().st_size
        lab.save(page)
        lab.open(page, name)
        assert_as_left()

        follow_the_advice(page)
        expect(panels).to_have_count(3, **SOON)
        set_theta1(panels.nth(0), 15)
        assert errors(page) == [] and not stills.count()
        lab.save(page)
        assert (tmp_path / name).stat().st_size < 1.2 * size


SLOW_SCRIPTS = """
from stepstress_nb.widgets.base.picture import Picture
from stepstress_nb.widgets.workbench.screen import Screen
for kind in Picture, Screen:
    kind._esm = "await new Promise((done) => setTimeout(done, 2500));" + kind._esm
"""


def test_panels_come_to_life_in_a_browser_that_is_slow_to_load_their_scripts(lab, page):
    with lab.run(page, lab.write("slow.ipynb", IMPORTS, SLOW_SCRIPTS, MODEL, "ss.Workbench()")):
        expect(page.locator(PICTURE)).to_have_attribute("src", re.compile("png"), **SOON)
        set_theta1(page.locator(PANEL).first, 40)
        page.get_by_role("button", name="Report", exact=True).click()
        expect(page.get_by_role("textbox", name="Author")).to_be_visible(**SOON)


def test_a_change_after_the_page_was_reloaded_outlasts_a_shutdown(lab, page):
    name = lab.write("reloaded.ipynb", IMPORTS, MODEL)
    with lab.run(page, name):
        lab.save(page)
        lab.open(page, name)
        picture = set_theta1(page.locator(PANEL), 40)
    assert_only_stills(page, 1)
    assert_still_of(page.locator(STILL), 40, picture)


def test_a_kernel_that_dies_leaves_a_still_that_an_untrusted_copy_shows_too(lab, page):
    name = lab.write("died.ipynb", IMPORTS, MODEL)
    with lab.run(page, name):
        picture = set_theta1(page.locator(PANEL), 40)
        lab.execute(page, "import os; os._exit(1)")
        assert_only_stills(page, 1)
        lab.save(page)
    copy = nbformat.read(lab.folder / name, 4)
    assert "theta1: 40" in copy.cells[1].outputs[1].data["text/plain"]
    copy.cells[0].source += "  # so that it is no longer the notebook that was signed"
    nbformat.write(copy, lab.folder / "copy.ipynb")
    lab.open(page, "copy.ipynb")
    assert_only_stills(page, 1)
    assert not page.locator(f"{STILL} style").count()
    assert_still_of(page.locator(STILL), 40, picture)


def test_a_user_who_saves_the_state_of_widgets_gets_the_still_too(tmp_path, page):
    settings = {"@jupyter-widgets/jupyterlab-manager/plugin": {"saveState": True}}
    with jupyterlab(tmp_path, settings=settings) as lab:
        name = lab.write("state.ipynb", IMPORTS, MODEL)
        with lab.run(page, name):
            picture = set_theta1(page.locator(PANEL), 40)
            lab.save(page)
        lab.open(page, name)
        expect(page.locator(PANEL)).to_be_attached(**SOON)
        expect(page.locator(PANEL)).to_be_hidden(**SOON)
        assert_only_stills(page, 1)
        assert_still_of(page.locator(STILL), 40, picture)


def test_a_refreshed_notebook_shows_pictures_and_tables_before_it_is_run(lab, page):
    from tools.refresh_notebooks import refresh

    name = lab.write("fresh.ipynb", IMPORTS, MODEL)
    refresh(lab.folder / name)
    lab.open(page, name)
    outputs = page.locator(".jp-OutputArea").last
    expect(outputs.locator("img:visible")).to_have_count(1, **SOON)
    assert outputs.locator("img").evaluate("img => img.decode().then(() => img.width)") > 600
    expect(outputs.locator("td").first).to_have_text(first_failures(10))
    assert not re.search("Error displaying|Loading widget|<ModelPanel>|Run", outputs.inner_text())
