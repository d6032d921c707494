"""What a report says, as plain data. One renderer makes HTML of it and another PDF. All text is shown literally."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from hubcore import __version__
from hubcore.present.figures import Figure, Verdict
from hubcore.present.maps.layout import Layout
from hubcore.results import palette
from hubcore.results.chart import Chart, HeatMap

MUTED, RULE, TINT = "#5B6670", "#E1E5E9", "#F3F6F8"
VERDICT_COLOURS: dict[Verdict, str] = {"good": "#00755A", "bad": "#B34700", "neutral": palette.INK}


@dataclass(frozen=True)
class Paragraph:
    text: str
    quiet: bool = False


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Cards:
    """The headline figures, side by side."""

    figures: Sequence[Figure]


@dataclass(frozen=True)
class Cell:
    text: str
    verdict: Verdict = "neutral"


@dataclass(frozen=True)
class Column:
    """A `remark` explains its row, in quieter type."""

    heading: str
    kind: Literal["text", "number", "remark"] = "text"


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    title: str = ""
    note: str = ""


@dataclass(frozen=True)
class Map:
    layout: Layout = field(repr=False)
    title: str = ""
    caption: str = ""


@dataclass(frozen=True)
class Pictures:
    """One across the page, or two side by side. With `halves`, a lone one keeps to the left half.

    With `leave`, they shrink in print until this many millimetres of their page stay free beneath them.
    """

    items: Sequence[Chart | HeatMap | Map]
    halves: bool = False
    leave: float | None = None


Block = Paragraph | Bullets | Cards | Table | Pictures


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    new_page: bool = False


def _imprint() -> str:
    return f"Hubcore {__version__}, {date.today().isoformat()}"


@dataclass(frozen=True)
class Document:
    """`headline` answers `question`. `badge` says how far it is proven, and is green if `proven`."""

    title: str
    question: str
    headline: str
    badge: str
    proven: bool
    sections: Sequence[Section]
    paper: Literal["A4", "Letter"]
    imprint: str = field(default_factory=_imprint)


def cells(*texts: str) -> list[Cell]:
    return [Cell(text) for text in texts]
