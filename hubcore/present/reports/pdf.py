"""A report as a PDF, made without a browser."""

import io

from PIL import Image

from hubcore.present.drawing import DPI
from hubcore.present.reports import document
from hubcore.present.reports.document import MUTED, RULE, TINT, VERDICT_COLOURS, Block, Document
from hubcore.present.reports.pdf_page import MARGIN, Page
from hubcore.present.reports.pdf_table import draw_table
from hubcore.present.reports.pictures import picture_width, pictures_of
from hubcore.results import palette

_BODY, _SMALL, _SUBHEAD = 8.8, 7.5, 9.2
_HEADING_HEIGHT, _PICTURE_GAP = 15.0, 3.5
_CARD_GAP, _CARD_PAD = 2.0, 2.6
_UNPRINTABLE = "This computer has no font for some characters, which show as boxes here. The HTML report has them all."


def report_pdf(report: Document) -> bytes:
    page = Page(report)
    _draw_head(page, report)
    for section in report.sections:
        if section.new_page:
            page.make_room(page.h)
        for number, block in enumerate(section.blocks):
            _draw_block(page, block, "" if number else section.title)
    if not page.prints_everything:
        _draw_block(page, document.Paragraph(_UNPRINTABLE, quiet=True), "")
    return bytes(page.output())


def _draw_head(page: Page, report: Document) -> None:
    page.set_y(0)
    page.shade(palette.BLUE, 0, page.w, 4)
    page.set_y(MARGIN - 2)
    for text, size, bold, colour, after in (
        (report.title, 9.5, True, palette.BLUE, 4),
        (report.question, 10, False, MUTED, 1),
        (report.headline, 15 if len(report.headline) < 160 else 12.5, True, palette.INK, 2.5),
    ):
        page.style(size, bold, colour)
        page.put(text)
        page.ln(after)
    if report.badge:
        page.style(8, True, "#FFFFFF")
        width = page.get_string_width(report.badge) + 7
        page.shade(VERDICT_COLOURS["good"] if report.proven else MUTED, MARGIN, width, 5.6, radius=2.7)
        page.cell(width, 5.6, report.badge, align="C")
        page.ln(9.5)


def _begin(page: Page, heading: str, height: float) -> None:
    """Make room for the start of a block, and keep its section's heading with it."""
    turned = page.make_room(height + (_HEADING_HEIGHT if heading else 0))
    if heading:
        page.ln(0 if turned else 5)
        page.start_section(heading)
        page.style(11.5, True, palette.BLUE)
        page.put(heading)
        page.ln(0.8)
        page.rule(RULE, 0.5)
        page.ln(2.5)


def _draw_block(page: Page, block: Block, heading: str) -> None:
    match block:
        case document.Paragraph(text, quiet):
            _begin(page, heading, 13 if heading else 5)
            page.style(_SMALL if quiet else _BODY, colour=MUTED if quiet else palette.INK)
            page.put(text)
            page.ln(2)
        case document.Bullets(items):
            _begin(page, heading, 13)
            for item in items:
                page.style(_BODY)
                page.make_room(min(page.height_of(item, page.epw - 4.5), 20))
                page.set_fill_color(palette.BLUE)
                page.ellipse(MARGIN + 0.8, page.y + 1.5, 1.2, 1.2, "F")
                page.put(item, MARGIN + 4.5)
                page.ln(1.1)
        case document.Cards():
            _begin(page, heading, 25)
            _draw_cards(page, block)
        case document.Table(_, rows, title, note):
            _begin(page, heading, 20 + 5.5 * (len(rows) if len(rows) <= 12 else 5))
            page.style(_SUBHEAD, bold=True)
            page.put(title)
            page.ln(1.2 if title else 0)
            draw_table(page, block)
            page.style(_SMALL, colour=MUTED)
            page.put(note)
            page.ln(3)
        case document.Pictures():
            _draw_pictures(page, block, heading)


def _draw_cards(page: Page, cards: document.Cards) -> None:
    """Labels, values, changes and bases each line up across the cards. Values shrink to stay on one line."""
    width = (page.epw + _CARD_GAP) / len(cards.figures) - _CARD_GAP
    inner = width - 2 * _CARD_PAD
    page.style(13, bold=True)
    size = max(9, 13 * min(1, (inner - 0.5) / max(page.get_string_width(one.value) for one in cards.figures)))
    lines = [
        (7.2, False, [(one.label, MUTED) for one in cards.figures]),
        (size, True, [(one.value, palette.INK) for one in cards.figures]),
        (7.5, True, [(one.change, VERDICT_COLOURS[one.verdict]) for one in cards.figures]),
        (6.8, False, [(one.base and f"from {one.base}", MUTED) for one in cards.figures]),
    ]
    heights = []
    for size, bold, texts in lines:
        page.style(size, bold)
        heights.append(max(page.height_of(text, inner) for text, _ in texts) + 0.3)
    top = page.y
    for at in range(len(cards.figures)):
        left = MARGIN + at * (width + _CARD_GAP)
        page.set_y(top)
        page.shade(TINT, left, width, sum(heights) + 2 * _CARD_PAD, radius=1.5)
        for line, (size, bold, texts) in enumerate(lines):
            page.set_y(top + _CARD_PAD + sum(heights[:line]))
            page.style(size, bold, texts[at][1])
            page.put(texts[at][0], left + _CARD_PAD, inner)
    page.set_y(top + sum(heights) + 2 * _CARD_PAD + 1.5)


def _draw_pictures(page: Page, row: document.Pictures, heading: str) -> None:
    width = picture_width(row, page.epw)
    images = [Image.open(io.BytesIO(png)).convert("RGB") for png in pictures_of(row, page.epw / 25.4 * DPI, "png")]
    page.style(_SUBHEAD, bold=True)
    above = max(page.height_of(item.title, width) for item in row.items) + 1
    page.style(_SMALL)
    beneath = max(page.height_of(item.caption, width) for item in row.items) + 1
    shape, inset = max(image.height / image.width for image in images), 0.0
    if row.leave is not None:
        room = page.page_break_trigger - page.y - row.leave - above - beneath - _PICTURE_GAP
        fitting = min(width, max(room / shape, width / 2))
        width, inset = fitting, (width - fitting) / 2
    height = above + width * shape + beneath
    _begin(page, heading, height)
    top = page.y
    for item, image, left in zip(row.items, images, (MARGIN + inset, MARGIN + page.epw - width), strict=False):
        page.set_y(top)
        page.style(_SUBHEAD, bold=True)
        page.put(item.title, left, width)
        page.image(image, left, top + above, width, alt_text=item.title or "Map of the plan")
        page.set_y(top + above + width * image.height / image.width + 0.5)
        page.style(_SMALL, colour=MUTED)
        page.put(item.caption, left, width)
    page.set_y(top + height + _PICTURE_GAP)
