"""One persistent figure, shown as an image and redrawn only where it changed.

Axes, ticks, labels and legends take most of the time to draw and seldom change. They are kept as
a background, and each update paints only the data and the titles over a copy of it.
"""

import io
import struct
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import QuadMesh
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.scale import LinearScale
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator
from PIL import Image

from ...plots import style
from ...plots.fonts import supply_fonts
from ...plots.isolation import LOCK, IsolatedCanvas, isolated
from ...plots.words import describe
from .picture import Handle, Picture
from .scene import scene
from .steady_axes import Held, hold

try:
    from isal.isal_zlib import compress, crc32
except ImportError:  # It is several times faster than zlib, but not built for every processor.
    from zlib import compress, crc32

__all__ = ["LOCK", "WIDTH", "Canvas", "small_png"]

WIDTH = 880
DPI = 90
DENSITY = 2


class Canvas(Picture):
    """A row of Axes for the ordinary plot functions to draw on.

    `width` and `height` are in screen pixels. Other keywords, such as `width_ratios`, go to the
    grid. The Axes share one legend, and must have no colour bar, twin or inset.
    """

    def __init__(
        self, columns: int = 1, *, width: int = WIDTH, height: int = 320, **grid: Any
    ) -> None:
        layout = {"width": f"{width}px", "max_width": "100%", "margin": "4px 0", "display": "none"}
        super().__init__(layout=layout)
        with isolated():
            self.figure = style.SharedLegendFigure((width / DPI, height / DPI), DPI * DENSITY)
        self._agg = IsolatedCanvas(self.figure)
        self._aspect = width / height
        self._postponed: Callable[[], None] | None = None
        self._grid: dict[str, Any] = {"ncols": columns, "gridspec_kw": grid}
        self.axes: list[Axes] = []
        self._held: dict[Axis, Held] = {}
        self._reusable = False
        self._kind: object = None

    def show(
        self, draw: Callable[..., object], handles: Callable[[], Iterable[Handle]] = tuple
    ) -> None:
        """Replace the picture with what ``draw(*axes)`` draws. It may be called twice."""
        with isolated():
            reusable, self._reusable = self._reusable, False
            if reusable:
                for ax in self.axes:
                    _wipe(ax)
                draw(*self.axes)
            # Another kind of picture must not inherit this one's grid lines and the like.
            if not reusable or self._kind_now() != self._kind:
                self._start_afresh()
                draw(*self.axes)
                self._kind = self._kind_now()
            self.figure.update_legend()
            supply_fonts(self.figure)
            self._postponed = partial(self.show, draw, handles) if self._hold_limits() else None
            self._blit()
            self._reusable = True
            about = {"alt": describe(self.figure), "aspect": self._aspect}
            png = _png(np.asarray(self._agg.buffer_rgba()))
            self.present(png, scene(self.axes) | about, handles())
        # Another thread of the kernel sends the picture. Without a pause it would wait its turn
        # while the panel works out its tables.
        time.sleep(0.002)

    def _dropped(self) -> None:
        with LOCK:
            if self._postponed and self.value:
                self._postponed()

    def still(self) -> bytes:
        """The picture, small enough to be saved in a notebook."""
        return small_png(bytes(self.value), WIDTH)

    def close(self) -> None:
        if self.comm is not None:
            with isolated():
                self.figure.clear()
            self._agg = IsolatedCanvas(self.figure)  # The old one holds the pixels.
            self.axes, self._held, self._background, self._reusable = [], {}, None, False
        super().close()
        self.value, self.scene, self._postponed = b"", {}, None

    def __del__(self) -> None:
        """An open widget is collected only as Python exits, when matplotlib no longer works."""

    def _start_afresh(self) -> None:
        self.figure.clear()
        self.figure.set_layout_engine("constrained")
        self.axes = [
            style.dress(ax) for ax in self.figure.subplots(squeeze=False, **self._grid).flat
        ]
        self._held = {}
        self._scenery: object = None
        self._room: list[int] = []
        self._background = None

    def _kind_now(self) -> object:
        return [
            (ax.get_xlabel(), ax.get_ylabel(), ax.get_xscale(), ax.get_yscale(), ax.axison)
            for ax in self.axes
        ]

    def _each_axis(self) -> Iterator[Axis]:
        for ax in self.axes:
            yield from (ax.xaxis, ax.yaxis)

    def _hold_limits(self) -> bool:
        """An axis must not move under the pointer. Returns whether one is waiting to."""
        waiting = False
        for index, ax in enumerate(self.axes):
            dragged = self.held.free if self.held and self.held.axes == index else ""
            filled = any(isinstance(each, QuadMesh) for each in ax.collections)
            for name, axis, wanted, set_limits in (
                ("x", ax.xaxis, ax.get_xlim(), ax.set_xlim),
                ("y", ax.yaxis, ax.get_ylim(), ax.set_ylim),
            ):
                exact = filled or isinstance(axis.get_major_locator(), FixedLocator)
                before = self._held.get(axis)
                now = hold(axis, wanted, None if exact else before)
                if before and name in dragged and now.shown != before.shown:
                    now, waiting = before, True
                self._held[axis] = now
                set_limits(now.shown)
        return waiting

    def _survey(self) -> tuple[object, list[int]]:
        """All that the background shows, and rough sizes of all that needs room around the Axes."""
        scenery: list[object] = []
        room = []
        for axis in self._each_axis():
            ticks, offset = _ticks(axis), axis.get_major_formatter().get_offset()
            scenery += [self._held[axis].shown, ticks, offset]
            # A point is half as wide as a digit, and a label at the far end sticks out.
            sizes = [(place, 2 * len(text) - text.count(".")) for place, text in ticks]
            room += [
                max((size for _, size in sizes), default=0),
                max((size for place, size in sizes if place > 0.93), default=0),
                max((size for place, size in sizes if place > 0.98), default=0),
                len(offset),
            ]
        scenery.append(entries := self.figure.entries)
        room += [len(entries), max((len(text) for text, _ in entries), default=0)]
        for ax in self.axes:
            room.append(max(len(title.get_text().splitlines()) for title in _titles(ax)))
        return scenery, room

    def _blit(self) -> None:
        scenery, room = self._survey()
        # A layout can change the ticks, and so call for one more.
        for _ in range(3):
            if self._room and all(np.less_equal(room, self._room)):
                break
            ConstrainedLayoutEngine(w_pad=0.1, h_pad=0.06).execute(self.figure)
            self.figure.set_layout_engine("none")
            self._room, self._scenery = room, None
            scenery, room = self._survey()
        drawn = (artist for ax in self.axes for artist in (*_data(ax), *_titles(ax)))
        moving = sorted(filter(Artist.get_visible, drawn), key=Artist.get_zorder)
        if scenery == self._scenery:
            self._agg.restore_region(self._background)
        else:
            for artist in moving:
                artist.set_visible(False)
            self._agg.draw()
            for artist in moving:
                artist.set_visible(True)
            self._background = self._agg.copy_from_bbox(self.figure.bbox)
            self._scenery = scenery
        for ax in self.axes:
            for title in _titles(ax):
                title.set_y(1)  # A draw misplaces the titles that were hidden from it.
        renderer = self._agg.get_renderer()
        for artist in moving:
            artist.draw(renderer)


def _data(ax: Axes) -> list[Artist]:
    found = {*ax.lines, *ax.collections, *ax.patches, *ax.texts, *ax.images, *ax.tables}
    found.update(ax.artists)
    return [artist for artist in ax.get_children() if artist in found]


def _titles(ax: Axes) -> list[Text]:
    return [
        child for child in ax.get_children() if isinstance(child, Text) and child not in ax.texts
    ]


def _wipe(ax: Axes) -> None:
    """Like ``ax.clear()``, but keeps the ticks, which are slow to make."""
    for artist in _data(ax):
        artist.remove()
    ax.containers.clear()
    for title in _titles(ax):
        title.set_text("")
    for axis, set_scale in ((ax.xaxis, ax.set_xscale), (ax.yaxis, ax.set_yscale)):
        axis.label.set_text("")
        set_scale(LinearScale(axis))  # This resets the tick locators and formatters too.
    ax.set_axis_on()
    ax.set_prop_cycle(color=style.SERIES)
    ax.relim()
    ax.set_xlim(0, 1, auto=True)
    ax.set_ylim(0, 1, auto=True)


def _ticks(axis: Axis) -> list[tuple[float, str]]:
    """The ticks in view: how far along the axis each is, and its label."""
    values, labels = list(axis.get_view_interval()), []
    for found, formatter in (
        (axis.get_majorticklocs(), axis.get_major_formatter()),
        (axis.get_minorticklocs(), axis.get_minor_formatter()),
    ):
        values += list(found)
        labels += formatter.format_ticks(list(found))
    start, end, *scaled = axis.get_transform().transform(np.array(values))
    ticks = zip(
        ((value - start) / (end - start) for value in scaled), map(str, labels), strict=True
    )
    return [(place, label) for place, label in ticks if -1e-9 < place < 1 + 1e-9]


def _png(pixels: np.ndarray) -> bytes:
    """Encode the rows unfiltered. Pillow's search for row filters takes longer than drawing."""

    def chunk(body: bytes) -> bytes:
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", crc32(body))

    height, width, _ = pixels.shape
    rows = np.empty((height, 1 + 4 * width), np.uint8)
    rows[:, 0], rows[:, 1:] = 0, pixels.reshape(height, -1)
    header = b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0)
    chunks = header, b"IDAT" + compress(rows.data, 1), b"IEND"
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, chunks))


def small_png(png: bytes, width: int) -> bytes:
    """The picture at no more than this width, in a palette."""
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.thumbnail((width, image.height), Image.Resampling.BOX)
    file = io.BytesIO()
    image.quantize(96, Image.Quantize.MAXCOVERAGE).save(file, "png", optimize=True)
    return file.getvalue()
