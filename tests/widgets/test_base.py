"""The parts that all panels share."""

import base64
import gc
import io
import re
import threading
import weakref
from concurrent.futures import CancelledError

import ipywidgets as w
import numpy as np
import pytest
from ipywidgets.widgets.widget import _instances
from matplotlib.figure import Figure
from PIL import Image

import stepstress_nb as ss
from stepstress_nb.widgets.base import Canvas, Download, JobPanel, Panel, PlanTimes, Slider, level
from tests.support.figures import assert_readable
from tests.support.panels import assert_matches_full_draw, drive


def line(height, name="Line"):
    def draw(ax):
        ax.plot([0, 1], [0, height], label=name)
        ax.set(xlabel="x", ylabel="y", title=f"Height {height}")

    return draw


class Line(Panel):
    def __init__(self):
        self.computed = 0
        controls = {"height": Slider("Height", 2, 0, 10), "plan": PlanTimes(ss.Plan([1, 2], 3))}
        super().__init__(controls | {"level": level()}, Canvas(), views=["level"])

    def _compute(self, values):
        self.computed += 1
        if values["height"] == 0:
            raise ss.DataError("No <b>height</b>.")
        return 1 / (values["height"] - 7)

    def _draw(self, result, ax):
        line(result)(ax)

    def _describe(self, result):
        return [("", None, [f"Level {self.controls['level'].value}"])]


def test_small_moves_seldom_redraw_the_background(monkeypatch):
    canvas, draws = Canvas(), []
    canvas.show(line(100))
    whole = canvas.figure.draw
    monkeypatch.setattr(canvas.figure, "draw", lambda renderer: draws.append(whole(renderer)))
    for height in range(101, 121):
        canvas.show(line(height))
        assert canvas.axes[0].get_ylim()[1] >= height
        assert len(canvas.axes[0].lines) == 1
    assert 1 <= len(draws) <= 3


def test_any_sequence_of_pictures_matches_matplotlibs_full_draw():
    pictures = [
        line(1),
        line(1, "Another name"),
        line(123456),
        line(1e-7),
        lambda ax: (line(5)(ax), ax.set_xticks([0, 1], ["no", "yes"])),
        line(5),
        lambda ax: ax.semilogy([1, 2], [1, 1e4]),
        lambda ax: ax.semilogy([1, 2], [1, 1e6]),
        lambda ax: ax.boxplot([[1, 2, 3], [2, 5, 9]]),
        lambda ax: ax.errorbar([1, 2], [1, 2], 0.3),
        line(1),
    ]
    canvas = Canvas()
    for draw in pictures:
        canvas.show(draw)
        assert_matches_full_draw(canvas)
        assert_readable(canvas.figure)
        fresh = Figure().add_subplot()
        draw(fresh)
        assert len(canvas.axes[0].get_children()) == len(fresh.get_children())
        assert len(canvas.figure.axes) == len(fresh.figure.axes)
        (low, high), (least, most) = canvas.axes[0].get_ylim(), fresh.get_ylim()
        assert low <= least and most <= high
        assert fresh.get_yscale() == "log" or high - low < 2 * (most - least)


def test_the_checks_notice_cut_off_text_stale_ticks_and_a_dead_control():
    canvas = Canvas()
    canvas.show(line(1))
    canvas.axes[0].set_ylim(0, 1.3)
    with pytest.raises(AssertionError, match="stale"):
        assert_matches_full_draw(canvas)
    canvas.axes[0].set_title("long " * 50)
    with pytest.raises(AssertionError, match="cut off"):
        assert_readable(canvas.figure)
    with pytest.raises(AssertionError, match="change1 changes nothing"):
        drive(Line(), skip=["height"])


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("value", [1.234567891e-6, 0.2684, 7, 987654321.123])
def test_slider_keeps_a_value_of_any_size_and_returns_to_it(value, log):
    slider = Slider("x", value, log=log)
    assert slider.min < slider.value == value < slider.max
    slider._handle.value += 1
    assert value < slider.value < 1.2 * value
    slider._handle.value -= 1
    assert slider.value == value


def test_typing_widens_a_derived_range_but_not_a_firm_one():
    slider = Slider("n", 20, low=2, whole=True)
    for typed, value in [("5000", 5000), ("-3", 2), ("7.6", 8), ("many", 8), ("nan", 8)]:
        slider._box.value = typed
        assert (slider.value, slider._box.value) == (value, str(value))
        assert slider.min <= value <= slider.max


@pytest.mark.parametrize(
    ("plan", "whole"),
    [
        (ss.Plan([1, 2], 3), True),
        (ss.Plan([5]), True),
        (ss.Plan([1e-6, 2.5e-6, 2.51e-6], 7e-6), False),
        (ss.Plan([3, 1e9], 1.5e9, inspection_times=[3, 5e8]), False),
    ],
)
def test_plan_times_never_cross(plan, whole):
    times, rng = PlanTimes(plan, whole=whole), np.random.default_rng(0)
    assert times.value == plan
    sliders = list(times.controls.values())
    for _ in range(100):
        slider = sliders[rng.integers(len(sliders))]
        slider.value = rng.choice([0, slider.min, slider.max, rng.uniform(0, 4 * plan.starts[-1])])
        values = [each.value for each in sliders]
        assert values == list(times.value.ends[: len(values)])
        assert not whole or all(isinstance(value, int) for value in values)


def test_one_action_is_one_update_and_a_view_is_none():
    panel = Line()
    panel.controls["change1"].value = 5
    assert panel.controls["end"].value > panel.controls["change2"].value > 5
    assert panel.computed == 2
    panel.controls["level"].value = 0.8
    assert panel.computed == 2 and "Level 0.8" in panel._notes.value


@pytest.mark.parametrize(
    ("height", "message"), [(0, "No &lt;b&gt;height"), (7, "Unexpected ZeroDivisionError")]
)
def test_an_error_replaces_all_of_the_old_result_and_the_panel_recovers(height, message):
    panel = Line()
    panel.controls["height"].value = height
    assert message in panel._message.value
    assert panel.result is None and not panel._canvas.value and not panel._notes.value
    panel.controls["height"].value = 9
    assert (panel.result, panel.error, panel._message.value) == (0.5, None, "")


def test_a_download_escapes_its_name_and_can_be_withdrawn():
    download = Download("Save")
    download.offer('a"b.txt', "0.5")
    name, data = re.search(r'download="(.*)" href=".*,(\S*)"', download.value).groups()
    assert (name, base64.b64decode(data)) == ("a&quot;b.txt", b"0.5")
    download.withdraw()
    assert "href" not in download.value


def test_a_reader_without_a_kernel_gets_a_small_picture_and_the_text():
    bundle = Line()._repr_mimebundle_()
    still = Image.open(io.BytesIO(base64.b64decode(bundle["image/png"])))
    assert (still.width, still.mode) == (880, "P")
    assert bundle["text/plain"] == "<Line>\nLevel 0.95"


def test_close_frees_every_widget_and_the_figure():
    before = set(_instances)
    panel = Line()
    figure = weakref.ref(panel._canvas.figure)
    panel.close()
    assert set(_instances) <= before
    del panel
    gc.collect()
    assert figure() is None


class Slow(JobPanel):
    def __init__(self, **options):
        self.started, self.release = threading.Event(), threading.Event()
        self.presented = []
        super().__init__({"x": w.IntSlider(1)}, Canvas(), **options)

    def _work(self, values, progress, cancel):
        progress(1, 4)
        self.started.set()
        self.release.wait(20)
        if values["x"] == 2 and cancel.is_set():
            raise CancelledError
        return 6 // values["x"]

    def _describe(self, result):
        self.presented.append(result)
        return ()


def test_work_for_old_settings_is_never_shown_even_if_it_finishes():
    panel = Slow(auto=True)
    assert panel.started.wait(20) and panel._job._bar.value == 0.25
    panel.controls["x"].value = 3
    panel.release.set()
    assert panel.wait(20).presented == [2]
    panel.controls["x"].value = 0
    assert isinstance(panel.wait(20).error, ZeroDivisionError) and panel.result is None


def test_cancel_answers_at_once_and_run_starts_again():
    panel = Slow()
    assert panel.started.wait(20)
    panel.controls["x"].value = 2
    assert "Press Run" in panel._message.value and not panel._job.running
    panel.controls["run"].click()
    with pytest.raises(TimeoutError):
        panel.wait(0.01)
    panel.controls["cancel"].click()
    assert "Cancelled" in panel._message.value
    panel.release.set()
    assert panel.wait(20).result is None
    panel.controls["run"].click()
    assert panel.wait(20).result == 3
