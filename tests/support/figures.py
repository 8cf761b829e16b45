"""Checks on pictures."""

from itertools import combinations

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text


def assert_readable(figure):
    """No text runs off the figure, and no titles, legends or tick labels run into each other."""
    if not isinstance(figure.canvas, FigureCanvasAgg):
        FigureCanvasAgg(figure)
    figure.draw_without_rendering()
    page = figure.bbox.padded(1)
    headings = list(figure.legends)
    _assert_inside(page, headings)
    for ax in figure.axes:
        texts = [child for child in ax.get_children() if isinstance(child, Text)]
        legends = [ax.get_legend()] if ax.get_legend() else []
        headings += [*_shown(text for text in texts if text not in ax.texts), *legends]
        for axis in (ax.xaxis, ax.yaxis) if ax.axison else ():
            if axis.get_visible():
                ticks = _shown(tick.label1 for tick in axis._update_ticks())
                _assert_apart([tick for tick in ticks if tick.get_rotation() % 90 == 0])
                texts += [*ticks, axis.label, axis.offsetText]
                headings += _shown([axis.label])
        _assert_inside(page, [*_shown(texts), *legends])
    _assert_apart(headings)


def _assert_inside(page, artists):
    for artist in artists:
        box = artist.get_window_extent()
        assert page.contains(*box.min) and page.contains(*box.max), f"{artist} is cut off"


def _shown(texts):
    return [text for text in texts if text.get_visible() and text.get_text()]


def _assert_apart(artists):
    boxes = [(artist, artist.get_window_extent().padded(-1)) for artist in artists]
    for (one, box), (other, other_box) in combinations(boxes, 2):
        assert not box.overlaps(other_box), f"{one} runs into {other}"
