"""Hovering, dragging, the keyboard and a reopened notebook, in a real JupyterLab."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import PANEL, PICTURE, drag, errors, jupyterlab

pytestmark = pytest.mark.browser

SOON = {"timeout": 60_000}
SLOW = """
import time
import numpy as np
from stepstress_nb.widgets.base import Canvas, Handle, Panel, Slider
from stepstress_nb.widgets.base.entries import Entry, Fold

class Slow(Panel):
    seen = []

    def _top(self):
        return [*super()._top(), Fold("More", [Entry("Hidden")])]

    def _compute(self, values):
        time.sleep(0.5)
        self.seen.append(values["x"])
        return values["x"]

    def _draw(self, result, ax):
        x = np.geomspace(1, 100, 500)
        ax.plot(x, x**2, label="<b>Square</b>")
        ax.fill_between(x, x, 3 * x, label="Band")
        ax.set(xscale="log", yscale="log", xlim=(1, 100), xlabel="Side", ylabel="Area")

    def _handles(self, result):
        yield Handle("Cut", x=self.controls["x"])

    def _describe(self, result):
        yield "", None, [f"At {result:g} after {len(self.seen)} pictures."]

Slow({"x": Slider("Side", 2, 1, 100)}, Canvas())
"""


def test_hover_drag_and_keyboard(lab, page):
    sent = []
    page.on("websocket", lambda socket: socket.on("framesent", sent.append))
    with lab.run(page, lab.write("slow.ipynb", SLOW)):
        panel = page.locator(PANEL)
        picture = panel.locator(PICTURE)
        expect(picture).to_have_attribute("alt", re.compile("against Side from 1 to 100"), **SOON)

        sent.clear()
        picture.hover(position={"x": 500, "y": 40})
        rows = dict(
            row.split(": ") for row in panel.locator(".stepstress-tip div").all_inner_texts()
        )
        side = float(rows["Side"])
        assert 8 < side < 16 and float(rows["<b>Square</b>"]) == pytest.approx(side**2, rel=1e-3)
        band = [float(end) for end in rows["Band"].split(" to ")]
        assert band == pytest.approx([side, 3 * side], rel=1e-3)
        assert not any(b"comm_msg" in frame for frame in sent if isinstance(frame, bytes))

        drag(panel, "Cut", 900, steps=40)
        expect(panel).to_contain_text("At 100 after", **SOON)
        assert int(re.search(r"after (\d+)", panel.inner_text())[1]) < 20

        box = panel.get_by_role("textbox", name="Side", exact=True)
        panel.get_by_role("slider", name="Side").focus()
        expect(panel.get_by_role("slider")).to_have_attribute("aria-valuetext", "100")
        page.keyboard.press("Tab")
        expect(box).to_be_focused()
        for key in "Tab", "x", "Enter":  # To a notebook, x means "cut the cell".
            page.keyboard.press(key)
        expect(panel.get_by_role("button", name="More")).to_have_attribute("aria-expanded", "true")
        page.keyboard.press("Tab")
        expect(panel.get_by_label("Hidden")).to_be_focused()
        assert errors(page) == []


def reopened(lab, page):
    name = lab.write("saved.ipynb", "import stepstress_nb as ss\nss.widgets.ModelPanel()")
    with lab.run(page, name):
        expect(page.locator(PICTURE)).to_be_visible(**SOON)
        expect(page.locator(".jp-OutputArea img:visible")).to_have_count(1)
        lab.save(page)
    lab.open(page, name)
    return page.locator(".jp-OutputArea")


def assert_shows_one_panel(outputs):
    expect(outputs.locator("img:visible")).to_have_count(1, **SOON)
    assert (
        outputs.locator("img:visible").evaluate("img => img.decode().then(() => img.width)") > 600
    )
    expect(outputs.locator("td:visible").first).to_have_text("8.19")
    assert not re.search("Error displaying|Loading widget|<ModelPanel>", outputs.inner_text())


def test_a_saved_notebook_shows_its_stills_in_a_plain_jupyterlab(lab, page):
    assert_shows_one_panel(reopened(lab, page))
    expect(page.locator(PANEL)).to_have_count(0)


def test_a_saved_notebook_shows_its_panels_under_the_lab_command(tmp_path, page):
    with jupyterlab(tmp_path, start=("-m", "stepstress_nb.cli", "lab", tmp_path)) as lab:
        outputs = reopened(lab, page)
        expect(page.locator(PICTURE)).to_be_visible(**SOON)
        assert_shows_one_panel(outputs)

        def saved():
            (widgets,) = json.loads((tmp_path / "saved.ipynb").read_text())["metadata"][
                "widgets"
            ].values()
            return set(widgets["state"])

        first = saved()
        page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
        expect(page.locator(".stepstress-handle:visible").first).to_be_visible(**SOON)
        lab.save(page)
        assert len(saved()) == len(first) and saved().isdisjoint(first)


def test_a_refreshed_notebook_shows_pictures_and_tables_before_it_is_run(lab, page):
    from tools.refresh_notebooks import refresh

    name = lab.write("fresh.ipynb", "import stepstress_nb as ss\nss.widgets.ModelPanel()")
    refresh(lab.folder / name)
    lab.open(page, name)
    assert_shows_one_panel(page.locator(".jp-OutputArea"))


UNBOUNDED = """
import stepstress_nb as ss
from stepstress_nb.widgets.base import Canvas
from stepstress_nb.widgets.base.frame import Frame
canvas = Canvas()
limits = {"open": (2.5, float("inf")), "closed": (1, 7.25)}
canvas.show(lambda ax: ss.plots.intervals(limits, ax=ax))
Frame([canvas])
"""


def test_the_place_at_which_an_infinite_limit_is_drawn_is_not_read_as_its_value(lab, page):
    with lab.run(page, lab.write("unbounded.ipynb", UNBOUNDED)):
        for height, text in (50, "2.5 to beyond 7"), (250, "1 to 7.25"):
            page.locator(PICTURE).hover(position={"x": 500, "y": height})
            expect(page.locator(".stepstress-tip")).to_contain_text(text)
