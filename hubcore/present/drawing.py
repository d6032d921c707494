"""A Matplotlib sheet measured in CSS pixels, that any thread may draw on, and on which all text is literal."""

import io
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Literal

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend

from hubcore.present import fonts
from hubcore.present.reports.document import MUTED, RULE
from hubcore.results import palette

Format = Literal["png", "svg"]
DPI = 96
POINTS = 72 / DPI
_SHARPNESS = 2.5
_LOCK = threading.Lock()
_STYLE: dict[str, Any] = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "hubcore",
    "font.size": 7.5,
    "text.color": palette.INK,
    "axes.labelcolor": MUTED,
    "axes.edgecolor": palette.GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.linewidth": 0.6,
    "grid.color": RULE,
    "grid.linewidth": 0.6,
    "xtick.labelcolor": palette.INK,
    "ytick.labelcolor": palette.INK,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "legend.frameon": False,
    "legend.columnspacing": 1.4,
    "legend.handlelength": 1.6,
    "legend.handletextpad": 0.6,
}


@contextmanager
def sheet(width: float, height: float, text: str) -> Iterator[Figure]:
    """`text` holds every character to be written. Matplotlib's settings are global, so threads take turns."""
    families = [fonts.FAMILY, *(font.name for font in fonts.fallbacks_for(text).fonts), "sans-serif"]
    with _LOCK, matplotlib.style.context(["default", _STYLE | {"font.family": families}]):
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from")
        figure = Figure((width / DPI, height / DPI), DPI)
        FigureCanvasAgg(figure)
        yield figure


def picture(figure: Figure, kind: Format) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=DPI * _SHARPNESS, metadata={"Date": None} if kind == "svg" else None)
    return buffer.getvalue()


def widest_legend(figure: Figure, keys: Sequence[Artist], labels: Sequence[str], **place: Any) -> Legend:
    """A legend in as few rows as fit across the figure."""
    for columns in range(min(len(keys), 8), 0, -1):
        legend = figure.legend(keys, labels, ncols=columns, **place)
        if columns == 1 or legend.get_window_extent().width <= figure.bbox.width - 12:
            break
        legend.remove()
    return legend


def shorten(text: str, most: int) -> str:
    """On one line, and no longer than this."""
    line = " ".join(text.split())
    return line if len(line) <= most else line[: most - 1] + "…"
