"""The paper of a PDF report: its fonts, margins and foot, and the measuring and writing of text. Lengths are in mm."""

import logging
from contextlib import suppress
from typing import cast

from fontTools.ttLib import TTLibError
from fpdf import FPDF
from fpdf.errors import FPDFException

from hubcore.present import fonts
from hubcore.present.reports.document import MUTED, RULE, Document
from hubcore.results import palette

MARGIN = 16.0
_LEADING = 1.36 * 25.4 / 72

# The report itself says when characters cannot be printed. Subsetting a font is no news to a planner.
logging.getLogger("fpdf.output").setLevel(logging.ERROR)
logging.getLogger("fontTools.subset").setLevel(logging.ERROR)


class Page(FPDF):
    def __init__(self, report: Document) -> None:
        super().__init__(format=report.paper)
        self._report = report
        self.alias_nb_pages("")
        self.set_title(report.title)
        self.set_creator(report.imprint)
        self.set_lang("en")
        self.set_margin(MARGIN)
        self.set_auto_page_break(True, MARGIN + 2)
        self.c_margin = 0
        self.add_font("text", "", fonts.REGULAR)
        self.add_font("text", "B", fonts.BOLD)
        self._add_fallbacks(fonts.fallbacks_for(repr(report)))
        self.add_page()

    def _add_fallbacks(self, fallbacks: fonts.Fallbacks) -> None:
        added = []
        for number, font in enumerate(fallbacks.fonts):
            with suppress(FPDFException, TTLibError, ValueError, NotImplementedError):
                self.add_font(f"fallback{number}", "", font.fname)
                added.append(f"fallback{number}")
        self.set_fallback_fonts(added, exact_match=False)
        self.prints_everything = len(added) == len(fallbacks.fonts) and not fallbacks.unprintable
        self._boxes = dict.fromkeys(map(ord, fallbacks.unprintable), "□")

    def normalize_text(self, text: str) -> str:
        """All text passes through here. A character that no font has would otherwise vanish."""
        return text.translate(self._boxes)

    def footer(self) -> None:
        self.set_y(-MARGIN + 2)
        self.rule(RULE)
        self.style(7, colour=MUTED)
        self.cell(self.epw / 2, 6, self._report.imprint)
        self.cell(self.epw / 2, 6, f"Page {self.page_no()}", align="R")

    def style(self, size: float, bold: bool = False, colour: str = palette.INK) -> None:
        self.set_font("text", "B" if bold else "", size)
        self.set_text_color(colour)

    @property
    def line_height(self) -> float:
        return self.font_size_pt * _LEADING

    def height_of(self, text: str, width: float) -> float:
        if not text:
            return 0.0
        if "\n" not in text and self.get_string_width(text) < width:
            return self.line_height
        return cast(float, self.multi_cell(width, self.line_height, text, align="L", dry_run=True, output="HEIGHT"))

    def put(self, text: str, left: float = MARGIN, width: float | None = None, align: str = "L") -> None:
        """Write wrapped text at the current height, and move below it."""
        if text:
            self.set_x(left)
            self.multi_cell(width or self.epw + MARGIN - left, self.line_height, text, align=align, new_x="LMARGIN")

    def rule(self, colour: str, weight: float = 0.2) -> None:
        self.set_draw_color(colour)
        self.set_line_width(weight)
        self.line(MARGIN, self.y, MARGIN + self.epw, self.y)

    def shade(self, colour: str, left: float, width: float, height: float, radius: float = 0) -> None:
        self.set_fill_color(colour)
        self.rect(left, self.y, width, height, "F", round_corners=radius > 0, corner_radius=radius)

    def make_room(self, height: float) -> bool:
        """Turn the page unless this much fits on it, and say whether it was turned."""
        turn = self.will_page_break(height) and self.y > MARGIN + 1
        if turn:
            self.add_page()
        return turn
