"""Panels and reports draw alike whatever the user does with matplotlib."""

import io
import sys
import threading

import matplotlib as mpl
import matplotlib.style
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.figure import Figure

import stepstress_nb as ss
from stepstress_nb.plots import fonts, style
from stepstress_nb.plots.isolation import isolated
from stepstress_nb.widgets.base import Canvas
from tests.support.panels import pixels

ODD = {"text.usetex": True, "font.size": 30, "savefig.bbox": "tight", "axes.grid": True}


def curve(ax, label=r"Mean, $\theta_{1}$"):
    ax.plot([1, 2], [1, 300], label="Fit")
    style.finish(ax, "A curve", xlabel=label, ylabel="Life", xlim=(1, 2), ylim=(0, 300))


def pictures():
    panel = ss.widgets.ModelPanel()
    panel.controls["theta1"].value = 30
    return pixels(panel._canvas.value), style.render(curve, (3, 2))


def test_the_users_rcparams_neither_leak_in_nor_change():
    usual = pictures()
    with matplotlib.style.context(["dark_background", ODD]):
        before = dict(dict.items(mpl.rcParams))
        assert pictures() == usual
        assert dict(dict.items(mpl.rcParams)) == before and type(mpl.rcParams) is mpl.RcParams


def test_another_thread_keeps_its_rcparams_and_its_changes_while_we_draw():
    seen = []

    def user():
        seen.append(mpl.rcParams["font.size"])
        with mpl.rc_context({"font.size": 5}):
            seen.append(mpl.rcParams["font.size"])
        mpl.rcParams["lines.linewidth"] = 9

    with mpl.rc_context({"font.size": 30}):
        with isolated(), mpl.rc_context({"font.size": 7}):
            (thread := threading.Thread(target=user)).start()
            thread.join()
            assert (mpl.rcParams["font.size"], mpl.rcParams["lines.linewidth"]) == (7, 1.5)
        assert seen == [30, 5]
        assert (mpl.rcParams["font.size"], mpl.rcParams["lines.linewidth"]) == (30, 9)


def test_mathematics_is_set_while_the_user_sets_their_own():
    """Every formula is new, so none is found in a cache."""
    drawn, interval = [], sys.getswitchinterval()

    def formulas(ax, start):
        ax.set_axis_off()
        for k in range(start, start + 8):
            ax.text(0, 0, rf"$\frac{{\theta_{{{k}}}}}{{\sqrt{{x^2+{k}}}}}$")

    def ours():
        drawn.extend(style.render(lambda ax, k=k: formulas(ax, k), (2, 2)) for k in (0, 10, 20))

    sys.setswitchinterval(1e-5)
    try:
        (thread := threading.Thread(target=ours)).start()
        start = 100
        while thread.is_alive():
            figure = Figure((1, 1))
            formulas(figure.add_subplot(), start := start + 10)
            figure.savefig(io.BytesIO())
    finally:
        sys.setswitchinterval(interval)
    assert drawn == [style.render(lambda ax, k=k: formulas(ax, k), (2, 2)) for k in (0, 10, 20)]


@pytest.fixture
def installed_later(tmp_path, monkeypatch):
    """A font that matplotlib has not listed, with a character that no real font has."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0)), pen.lineTo((0, 700)), pen.lineTo((700, 0)), pen.closePath()
    font = FontBuilder(1000)
    font.setupGlyphOrder([".notdef", "mark"])
    font.setupCharacterMap(dict.fromkeys([0x17123, *range(32, 127)], "mark"))
    font.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "mark": pen.glyph()})
    font.setupHorizontalMetrics(dict.fromkeys([".notdef", "mark"], (800, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "A Test Sans", "styleName": "Regular"})
    font.setupOS2(sTypoAscender=800, sTypoDescender=-200), font.setupPost()
    font.save(path := str(tmp_path / "test.ttf"))
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [path])
    monkeypatch.setattr(font_manager.fontManager, "ttflist", font_manager.fontManager.ttflist[:])
    fonts._installed.cache_clear()
    yield chr(0x17123)
    fonts._installed.cache_clear()


@pytest.mark.filterwarnings("error:Glyph")  # matplotlib warns of each one that it cannot draw
def test_a_font_is_found_for_another_script(installed_later, caplog):
    def draw(ax):
        ax.plot([0, 1], label=installed_later)
        ax.set_yticks([0, 1], ["a", installed_later])
        style.finish(ax, installed_later, xlabel=rf"$\theta$ [{installed_later}]")

    style.render(draw, (3, 2))
    Canvas().show(draw)
    (ax := style.axes(None)).set_title(installed_later)
    ax._repr_png_()
    assert ax.title.get_fontfamily()[-1] == "A Test Sans" and not caplog.records


def test_a_picture_is_put_in_words():
    assert style.render(curve, (3, 2)).alt == (
        "A curve. Life from 0 to 300, against Mean, θ₁ from 1 to 2. Shows: Fit."
    )
