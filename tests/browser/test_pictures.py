"""Hovering, dragging and the keyboard, in a real JupyterLab."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import PANEL, PICTURE, drag, errors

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
