"""The kernel's side of dragging and hovering, and a panel's life in a notebook."""

import gc

import numpy as np
import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from traitlets.config import Config

import stepstress_nb as ss
from stepstress_nb.widgets.base import Canvas, Handle, Panel, Slider
from tests.support.panels import pull


class Point(Panel):
    def __init__(self):
        self.computed = 0
        super().__init__({"a": Slider("a", 2), "b": Slider("b", 3, whole=True)}, Canvas())

    def _compute(self, values):
        self.computed += 1
        return values["a"], 12 / values["b"]

    def _draw(self, result, ax):
        ax.plot([0, 2 * result[0]], [0, result[1]])

    def _handles(self, result):
        yield Handle("Point", self.controls["a"], self.controls["b"])
        yield Handle("Nowhere", x=np.inf, move=print)


def test_a_drag_is_one_update_and_the_axes_wait_until_it_ends():
    panel, answers = Point(), []
    canvas = panel._canvas
    canvas.send = answers.append
    assert [(each["free"], each["x"], each["y"]) for each in canvas.scene["handles"]] == [
        ("xy", 2, 3)
    ]
    before = canvas.axes[0].get_xlim()
    pull(panel, "Point", 4, 1.8, drop=False)
    assert (panel.result, panel.computed, canvas.axes[0].get_xlim()) == ((4, 6), 2, before)
    canvas._received(None, {"kind": "drop"}, [])
    assert canvas.axes[0].get_xlim()[1] >= 8 and panel.computed == 2
    pull(panel, "Point", 1, 0, drop=False)
    assert isinstance(panel.error, ZeroDivisionError)
    pull(panel, "Point", 1, 1, drop=False)
    assert panel.result == (1, 12) and len(answers) == 4


def test_probability_paper_is_read_in_the_units_of_its_labels():
    canvas, fit = Canvas(), ss.fit(ss.load_dataset("solar_lighting"), "exponential")
    canvas.show(lambda ax: ss.plots.probability(fit, method="wald-log", ax=ax))
    (axes,), ax = canvas.scene["axes"], canvas.axes[0]
    assert axes["x"]["log"] and (axes["y"]["factor"], axes["y"]["places"]) == (100, ())
    middle = ax.transData.inverted().transform(ax.transAxes.transform([0.5, 0.5]))[1]
    assert axes["y"]["values"][128] == pytest.approx(middle)
    assert {mark["kind"] for mark in axes["marks"]} == {"points", "curve", "band"}


@pytest.fixture
def run():
    shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))

    def run(code, cell):
        with capture_output() as run.shown:
            shell.run_cell(code, store_history=True, cell_id=cell).raise_error()
        return shell.user_ns

    run("from tests.widgets.test_base import Line, Slow, w", "imports")
    yield run
    shell.reset()
    shell.cleanup()
    shell.restore_sys_module_state()
    InteractiveShell.clear_instance()


def open_panels():
    return sum(type(each).__name__ == "Line" and each.comm is not None for each in gc.get_objects())


@pytest.mark.parametrize(
    ("code", "cell"),
    [("Line()", "a"), ("Line()", None), ("p = Line()\np", "a"), ("w.VBox([Line()])", "a")],
)
def test_running_a_cell_again_closes_the_panel_that_it_replaces(run, code, cell):
    before = open_panels()
    for _ in range(3):
        run(code, cell)
    assert open_panels() == before + 1


def test_a_panel_that_is_still_held_or_shown_stays_open(run):
    run("kept = []", "a")
    for _ in range(2):
        run("kept.append({'slider': Line().controls['height']})", "b")
    assert all(each["slider"].comm for each in run("", "c")["kept"])
    first = run("p = Line()", "d")["p"]
    run("p", "e"), run("p", "e"), run("p = Line()", "d")
    assert first.comm
    run("p", "e")
    assert first.comm is None


def test_a_panel_is_followed_by_a_still_with_its_picture_and_tables(run):
    run("Line()", "a")
    live, still = (output.data for output in run.shown.outputs)
    assert list(live) == ["application/vnd.jupyter.widget-view+json"]
    assert '<img alt="Height -0.2. y from' in still["text/html"]
    assert "<p>Level 0.95</p>" in still["text/html"]
    run("p = Slow()\ndisplay(p)\np.release.set()\n_ = p.wait(20)", "b")
    _, early, late = run.shown.outputs
    assert "<img" not in early.data["text/html"] and "<img" in late.data["text/html"]
    assert late.update
