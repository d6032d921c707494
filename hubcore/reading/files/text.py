"""Split a text file into cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import PurePosixPath

from hubcore.errors import InputError, Problem
from hubcore.reading.files.grid import WIDEST_LIST, Grid, grid_of
from hubcore.reading.formula_guard import unguard

# Where two fit equally well the earlier wins, since commas also occur inside numbers and names.
_SEPARATORS = ("\t", ";", "|", ",")
_EXCEL_HINT = re.compile(rb'"?sep=([\t;|,])"?(?=\r|\n)')


def text_grid(file: str, content: bytes) -> Grid:
    """`content` is UTF-8. Rows are numbered as a spreadsheet would show them."""
    hint = _EXCEL_HINT.match(content)
    separator = hint[1].decode() if hint else max(_SEPARATORS, key=lambda mark: _fit(content, mark))
    content = content[hint.end() :] if hint else content
    title, mark = PurePosixPath(file).stem, separator.encode()
    if mark * WIDEST_LIST in content:
        # A spreadsheet saves every column that was ever formatted.
        run = re.escape(mark)
        content = re.sub(rb"(?<!%b)%b{%d,}+(?=\r|\n|\Z)" % (run, run, WIDEST_LIST), mark * 20, content)
    try:
        grid = grid_of(file, title, _rows(content, separator, strict=True), separator)
    except csv.Error:
        grid = grid_of(file, title, _loose_rows(file, content, separator), separator)
    cells = grid.cells
    if b'="' in content:
        # Exports write ="007" to keep Excel from dropping the zeros.
        cells = cells.str.replace(r'^="([^"]*)"$', r"\1", regex=True)
    return replace(grid, cells=unguard(cells) if b"'" in content else cells)


def _rows(content: bytes, separator: str, strict: bool = False) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(content), "utf-8", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _loose_rows(file: str, content: bytes, separator: str) -> Iterator[list[str]]:
    """Padding after a closing quote is harmless, but an open quote would swallow the rows that follow."""
    number = 1
    try:
        for row in _rows(content, separator):
            if any(separator in cell and ("\n" in cell or "\r" in cell) for cell in row):
                raise csv.Error
            yield row
            number += 1
    except csv.Error:
        raise InputError(
            Problem("A quotation mark opens here and is not closed.", "Remove it.", file, number)
        ) from None


def _fit(content: bytes, separator: str) -> int:
    """How many of the first rows this separator splits, those of the commonest width counting twice."""
    try:
        rows = [row for row in islice(_rows(content, separator), 60) if len(row) > 1]
    except csv.Error:
        return int(separator.encode() in content[:1000])
    widths = Counter(map(len, rows))
    return max(widths.values(), default=0) + len(rows)
