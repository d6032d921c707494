"""Set a table in a PDF: no number is ever broken, and columns that do not fit across the page continue beneath."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hubcore.arrays import Floats
from hubcore.present.reports.document import MUTED, RULE, TINT, VERDICT_COLOURS, Cell, Column, Table
from hubcore.present.reports.pdf_page import MARGIN, Page
from hubcore.results import palette

# Type size, and the width up to which text is kept on one line: each is tried until the table fits.
_FITS = ((7.5, 32.0), (7.0, 32.0), (7.0, 22.0), (6.5, 22.0), (6.5, 12.0))
_PAD_ACROSS, _PAD_DOWN = 1.4, 0.9
_HEADING_WIDTH, _LONGEST_WORD = 24.0, 40.0
_INDENT = 2.0


def draw_table(page: Page, table: Table) -> None:
    for size, unbroken in _FITS:
        least, most = _widths(page, table, size, unbroken)
        if least.sum() <= page.epw:
            break
    keys = 2 if len(least) > 2 and table.columns[0].kind == table.columns[1].kind == "text" else 1
    for band in _bands(least, keys, page.epw):
        columns, rows = [table.columns[at] for at in band], [[row[at] for at in band] for row in table.rows]
        _draw_band(page, replace(table, columns=columns, rows=rows), _share(least[band], most[band], page.epw), size)
        page.ln(1.5)


def _widths(page: Page, table: Table, size: float, unbroken: float) -> tuple[Floats, Floats]:
    """The least that each column can do with, and what it would take unwrapped."""
    least, most = [], []
    for at, column in enumerate(table.columns):
        page.style(size, bold=True)
        heading, word = page.get_string_width(column.heading), _longest_word(page, column.heading)
        widest = 0.0
        for cell in (row[at] for row in table.rows):
            page.style(size, bold=cell.verdict != "neutral")
            width = page.get_string_width(cell.text)
            widest = max(widest, width)
            word = max(word, _longest_word(page, cell.text) if width > unbroken else 0)
        line = min(widest, _LONGEST_WORD if column.kind == "number" else max(unbroken, min(0.6 * widest, 24)))
        least.append(max(min(word, _LONGEST_WORD), line, min(heading / 3, _HEADING_WIDTH)))
        most.append(max(least[-1], widest, min(heading, _HEADING_WIDTH)))
    padding = _indents(table) + _PAD_ACROSS + 0.1
    return least + padding, most + padding


def _indents(table: Table) -> Floats:
    """Text stands further off from numbers on its left, which would otherwise seem to belong to it."""
    numbers = np.array([column.kind == "number" for column in table.columns])
    return _PAD_ACROSS + _INDENT * (np.diff(numbers.astype(int), prepend=0) < 0)


def _longest_word(page: Page, text: str) -> float:
    return max(map(page.get_string_width, text.split()), default=0.0)


def _bands(least: Floats, keys: int, room: float) -> list[list[int]]:
    """As few groups of columns as fit, about equally wide. Each repeats the first `keys` columns."""
    for count in range(1, len(least) - keys + 1):
        bands = [[*range(keys), *part.tolist()] for part in np.array_split(np.arange(keys, len(least)), count)]
        if all(least[band].sum() <= room for band in bands):
            return bands
    return [[at] for at in range(len(least))]


def _share(least: Floats, most: Floats, room: float) -> Floats:
    """Columns that lack little get it first, so that only the longest texts wrap."""
    if most.sum() <= room:
        return most + (room - most.sum()) / len(most)
    widths = least.copy()
    for done, at in enumerate(np.argsort(most - least)):
        widths[at] += min(most[at] - least[at], (room - widths.sum()) / (len(least) - done))
    return widths


def _draw_band(page: Page, table: Table, widths: Floats, size: float) -> None:
    lefts, rooms = MARGIN + np.cumsum(widths) - widths + _indents(table), widths - _indents(table) - _PAD_ACROSS

    def style(column: Column, cell: Cell | None) -> str:
        if cell is None:
            page.style(size, bold=True)
            return column.heading
        colour = MUTED if column.kind == "remark" else VERDICT_COLOURS[cell.verdict]
        page.style(size, cell.verdict != "neutral", colour)
        return cell.text

    def heights(row: Sequence[Cell | None]) -> list[float]:
        parts = zip(table.columns, row, rooms, strict=True)
        return [page.height_of(style(column, cell), width) + 2 * _PAD_DOWN for column, cell, width in parts]

    def draw(row: Sequence[Cell | None], needs: Sequence[float]) -> None:
        top = page.y
        if row is heading:
            page.shade(TINT, MARGIN, page.epw, max(needs))
        for column, cell, left, room, need in zip(table.columns, row, lefts, rooms, needs, strict=True):
            page.set_y(top + _PAD_DOWN + (max(needs) - need if row is heading else 0))
            align = "R" if column.kind == "number" else "L"
            page.put(style(column, cell), left, room, align)
        page.set_y(top + max(needs))
        page.rule(palette.GREY if row is heading else RULE)

    heading = [None] * len(table.columns)
    for number, row in enumerate(table.rows):
        needs = heights(row)
        if page.make_room(max(needs) + (0 if number else max(heights(heading)))) or not number:
            draw(heading, heights(heading))
        draw(row, needs)
