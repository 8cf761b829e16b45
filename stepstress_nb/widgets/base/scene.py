"""What the browser must know to read values off a picture: its axes, and the numbers drawn."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection, PathCollection, PolyCollection, QuadMesh
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle, StepPatch

from ...data.checks import Floats
from ...plots.style import CUT_OFF
from ...plots.words import plain, reading

# The numbers travel with every picture. No more than this can be told apart on the screen.
_MOST_POINTS = 2000
_MOST_CELLS = 20_000
_GAP = np.full((1, 2), np.nan)

#: A kind that picture.js knows, the numbers, and a colour.
Mark = tuple[str, Floats, Any]


def scene(axes: list[Axes]) -> dict[str, Any]:
    """Each Axes with its marks. A mark's numbers are a span of one array of doubles."""
    numbers: list[Floats] = [np.empty(0)]
    found, used = [], 0
    for ax in axes:
        marks = []
        for artist in filter(Artist.get_visible, (*ax.lines, *ax.collections, *ax.patches)):
            label = str(artist.get_label() or "_")
            if label.startswith("_"):
                label = "" if artist.get_gid() == CUT_OFF else artist.get_gid() or ""
            for kind, values, colour in _marks(artist, ax):
                numbers.append(np.ma.filled(values, np.nan).astype(float).ravel())
                span = [used, used := used + numbers[-1].size]
                marks.append(
                    {"kind": kind, "name": plain(label), "colour": _hex(colour), "span": span}
                )
        left, bottom, right, top = map(float, ax.get_position().extents)
        x, y = _scale(ax.xaxis, left, right), _scale(ax.yaxis, 1 - bottom, 1 - top)
        found.append({"x": x, "y": y, "marks": marks, "readable": ax.axison})
    return {"axes": found, "numbers": np.concatenate(numbers).astype("<f8").tobytes()}


def _scale(axis: Axis, start: float, end: float) -> dict[str, Any]:
    """`values` lie evenly from `start` to `end`, which are shares of the picture's size."""
    values, log = np.array(axis.get_view_interval()), axis.get_scale() == "log"
    if not log and axis.get_scale() != "linear":
        scale = axis.get_transform()
        low, high = scale.transform(values)
        values = scale.inverted().transform(np.linspace(low, high, 257))
    ends = {"start": start, "end": end, "log": log, "values": np.nan_to_num(values).tolist()}
    return ends | reading(axis)._asdict()


def _marks(artist: Artist, ax: Axes) -> Iterator[Mark]:
    if isinstance(artist, Line2D):
        yield from _line(artist, ax)
    elif isinstance(artist, QuadMesh):
        corners, values = np.asarray(artist.get_coordinates()), artist.get_array()
        if values is not None and values.size <= _MOST_CELLS and values.ndim == 2:
            grid = corners[0, :, 0], corners[:, 0, 1]
            yield "cells", np.ma.concatenate([values.shape, *grid, values.ravel()]), None
    elif isinstance(artist, PathCollection):
        if artist.get_offset_transform() is ax.transData:
            yield "points", _thinned(np.asarray(artist.get_offsets())), artist.get_facecolor()
    elif artist.get_transform() is not ax.transData and not isinstance(artist, Rectangle):
        return
    elif isinstance(artist, StepPatch):
        heights, edges, _ = artist.get_data()
        colour = artist.get_facecolor() if artist.get_fill() else artist.get_edgecolor()
        yield "bars", np.column_stack([edges[:-1], edges[1:], heights]), colour
    elif isinstance(artist, Rectangle):
        if artist.get_data_transform() is ax.transData and artist.get_y() == 0:
            left, _, right, top = artist.get_bbox().extents
            yield "bars", np.array([left, right, top]), artist.get_facecolor()
    elif isinstance(artist, LineCollection | PolyCollection) and artist.get_paths():
        paths = artist.get_paths()[:_MOST_POINTS]
        points = np.vstack([part for path in paths for part in (path.vertices, _GAP)])
        if isinstance(artist, LineCollection):
            yield "strokes", points, artist.get_edgecolor()
        elif len(points) <= 10 * _MOST_POINTS:
            yield "band", points, artist.get_facecolor()


def _line(line: Line2D, ax: Axes) -> Iterator[Mark]:
    points, colour = np.asarray(line.get_xydata()), line.get_color()
    transform, joined = line.get_transform(), line.get_linestyle() != "None"
    if not len(points):
        return
    if transform is ax.get_xaxis_transform("grid"):
        yield "x", _thinned(points[:1, 0] if joined else points[:, 0]), colour
    elif transform is ax.get_yaxis_transform("grid"):
        yield "y", points[:1, 1], colour
    elif transform is ax.transData:
        if line.get_gid() == CUT_OFF:
            yield "cut x" if line.get_marker() in ("<", ">") else "cut y", points, colour
        marked = line.get_marker() not in ("None", "none", "", " ", None)
        strokes = joined and len(points) % 3 == 0 and np.isnan(points[2::3]).any(axis=1).all()
        if marked and strokes and np.array_equal(points[::3, 0], points[1::3, 0]):
            yield "stems", _thinned(_marked(points, line.get_markevery())), colour
            return
        if marked:
            yield "points", _thinned(_marked(points, line.get_markevery())), colour
        if strokes:
            yield "strokes", points[: 3 * _MOST_POINTS], colour
        elif joined and 1 < len(points) <= 3 and (points[0] == points).all(axis=0).any():
            yield "strokes", points[[0, -1]], colour
        elif joined and not (np.diff(points[:, 0]) < 0).any():
            yield "curve", _thinned(np.asarray(line.get_path().vertices), 5), colour


def _marked(points: Floats, every: Any) -> Floats:
    if isinstance(every, tuple):
        return points[every[0] :: every[1]] if isinstance(every[1], int) else points
    return points[every] if isinstance(every, list | slice | np.ndarray) else points


def _thinned(points: Floats, allowance: int = 1) -> Floats:
    most = allowance * _MOST_POINTS
    return (
        points if len(points) <= most else points[np.linspace(0, len(points) - 1, most, dtype=int)]
    )


def _hex(colour: Any) -> str:
    """Of a collection's colours, the first."""
    if isinstance(colour, np.ndarray) and colour.ndim == 2:
        colour = colour[0] if len(colour) else None
    return "" if colour is None else to_hex(colour)
