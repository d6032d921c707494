"""Write a printed chart's notes beside their points, or inside their spans, where they cover no other note."""

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from hubcore.present.drawing import POINTS, shorten
from hubcore.results import palette
from hubcore.results.chart import Series

_SIZE, _LETTER_WIDTH = 6.5, 5.2
_LUMINANCE = np.array([0.2126, 0.7152, 0.0722])
_SIDES = {"span": [(0, 0)], "horizontal_bar": [(1, 0)]}
_EVERY_SIDE = [(0, 1), (0, -1), (1, 0), (-1, 0)]


class Note(NamedTuple):
    """A row of a series, and where it was drawn."""

    series: Series
    row: int
    x: float
    y: float
    colour: str


def write_notes(figure: Figure, axes: Axes, notes: Sequence[Note]) -> None:
    if notes:
        figure.draw_without_rendering()
    taken: list[Bbox] = []
    for note in notes:
        if not (note.series.notes[note.row] and np.isfinite(note.x + note.y)):
            continue
        label = _label(axes, note)
        half = np.array(label.get_window_extent().size) * POINTS / 2 + 4
        for side in _SIDES.get(note.series.kind, _EVERY_SIDE):
            label.set_position(tuple(half * side))
            box = label.get_window_extent()
            if figure.bbox.count_contains(box.corners()) == 4 and not box.count_overlaps(taken):
                taken.append(box)
                break
        else:
            label.remove()


def _label(axes: Axes, note: Note) -> Annotation:
    text, colour = shorten(note.series.notes[note.row], 36), palette.INK
    if note.series.kind == "span":
        ends = [(note.series.x[note.row], 0), (note.series.x_end[note.row], 0)]
        letters = int(np.ptp(axes.transData.transform(ends)[:, 0]) / _LETTER_WIDTH) - 1
        text = textwrap.fill(text, letters, max_lines=2, placeholder="…") if letters >= 4 else ""
        colour = "white" if _LUMINANCE @ to_rgb(note.colour) < 0.5 else colour
    look = {"size": _SIZE, "color": colour, "ha": "center", "va": "center", "in_layout": False}
    label = axes.annotate(text, (note.x, note.y), (0, 0), textcoords="offset points")
    label.set(**look)
    return label
