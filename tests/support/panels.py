"""Drive a panel as a user would, without a browser."""

import io
import sys
import zlib

import ipywidgets as w
import numpy as np
from PIL import Image

from stepstress_nb.data.errors import DataError, EstimationError
from stepstress_nb.widgets.base import JobPanel, Slider

from .figures import assert_readable


def drive(panel, check=None, *, skip=(), same_picture=(), may_fail=(), ends=None):
    """Take each control to both ends and back, check the panel each time, and close it.

    A dropdown goes through all its options, and a button is pressed.

    check         called with the panel whenever it has a result
    skip          controls to leave alone
    same_picture  controls that need to change only the tables, or nothing
    may_fail      controls that may lead to a DataError or EstimationError on the message line
    ends          values to use in place of a control's ends, as {name: values}
    """
    ends = ends or {}
    unknown = {*skip, *same_picture, *may_fail, *ends} - set(panel.controls)
    assert not unknown, f"{panel} has no controls {unknown}"
    figures = _pyplot_figures()
    _settle(panel, check, "the start", may_fail=False)
    for name, control in list(panel.controls.items()):
        if name in (*skip, "run", "cancel", "keep") or getattr(control, "disabled", False):
            continue
        before = {each: each.value for each in panel.controls.values() if hasattr(each, "value")}
        seen, moved = {_looks(panel)}, False
        for value in ends.get(name) or _ends(control):
            if isinstance(control, w.Button):
                control.click()
            elif value == control.value:
                continue
            else:
                control.value = value
            moved = True
            _settle(panel, check, f"{name} = {value!r}", name in may_fail)
            seen.add(_looks(panel))
        assert len(seen) > 1 or not moved or name in same_picture, f"{name} changes nothing"
        with panel._together():
            for each, value in before.items():
                each.value = value
    _settle(panel, check, "the end", may_fail=False)
    assert _pyplot_figures() == figures, "a pyplot figure leaked"
    panel.close()
    assert not (panel._canvas and panel._canvas.figure.axes), "close() left the figure"


def _ends(control):
    if isinstance(control, w.Button):
        return ["pressed"]
    if hasattr(control, "options"):
        return control._options_values
    if isinstance(control.value, bool):
        return [not control.value]
    if isinstance(control, Slider) or hasattr(control, "max"):
        return [control.min, control.max]
    raise AssertionError(f"Give ends= or skip= for {control!r}")


def pixels(png):
    """A digest of them. The fast compressor does not always give one picture the same bytes."""
    return png and zlib.crc32(Image.open(io.BytesIO(png)).tobytes())


def _looks(panel):
    return pixels(bytes(panel._canvas.value)) if panel._canvas else panel._text


def _pyplot_figures():
    pyplot = sys.modules.get("matplotlib.pyplot")
    return pyplot.get_fignums() if pyplot else []


def _settle(panel, check, where, may_fail):
    if isinstance(panel, JobPanel) and panel.wait(120).result is None and panel.error is None:
        panel.controls["run"].click()
    panel.wait(120)
    try:
        if panel.error is not None:
            if not (may_fail and isinstance(panel.error, DataError | EstimationError)):
                raise panel.error
            assert panel.result is None and not panel._notes.value
            assert not (panel._canvas and panel._canvas.value), "the old picture is still shown"
            return
        assert panel.result is not None, "there is no result"
        _assert_fresh(panel)
        if check:
            check(panel)
    except Exception as error:
        error.add_note(f"{panel} at {where}")
        raise


def _assert_fresh(panel):
    shown = _looks(panel), panel._text
    panel._present(panel.result if isinstance(panel, JobPanel) else panel._compute(panel._values()))
    assert (_looks(panel), panel._text) == shown, "the same settings give another picture or table"
    if panel._canvas:
        assert_matches_full_draw(panel._canvas)
        assert_readable(panel._canvas.figure)


def assert_matches_full_draw(canvas):
    """The image is what matplotlib draws with no cache, but for what lies over the spines."""
    shown = np.asarray(Image.open(io.BytesIO(canvas.value)))
    canvas.figure.canvas.draw()
    whole = np.asarray(canvas.figure.canvas.buffer_rgba())
    differs = (shown.view(np.uint32) != whole.view(np.uint32))[::-1, :, 0]
    for ax in canvas.axes:
        left, bottom, right, top = ax.bbox.padded(4).extents.astype(int).clip(0)
        assert differs[bottom:top, left:right].mean() < 0.05, "the data drawn are stale"
        differs[bottom:top, left:right] = False
    assert differs.sum() < 20, "the ticks, labels or legend are stale"


def pull(panel, label, x=0, y=0, *, axes=0, drop=True):
    """Drag a handle of the picture to a place, by the messages that the browser sends."""
    canvas = panel._canvas
    assert (axes, label) in canvas._handles, f"{panel} has only {list(canvas._handles)}"
    canvas._received(None, {"kind": "drag", "axes": axes, "label": label, "x": x, "y": y}, [])
    if drop:
        canvas._received(None, {"kind": "drop"}, [])
