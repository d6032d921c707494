"""Read the sheets of an Excel workbook."""

import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, time, timedelta
from pathlib import PurePosixPath
from typing import Any

from hubcore.reading.files.gathering import opened_zip, refusing_damage
from hubcore.reading.files.grid import Grid, Merged, grid_of
from hubcore.reading.log import Log
from hubcore.reading.tables.numbers import unmistakable

_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})"')


def workbook_grids(file: str, content: bytes, log: Log) -> list[Grid]:
    """Formulas give the value that was last calculated."""
    import openpyxl

    grids = []
    remedy = "Open it in a spreadsheet and save it as .xlsx, without a password."
    with refusing_damage(file, "workbook", remedy), warnings.catch_warnings(action="ignore"):
        opened_zip(file, content)
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        for sheet in book.worksheets:
            name = f"{file} [{sheet.title}]"
            if sheet.sheet_state != "visible":
                log.note("This sheet is hidden, and was not read.", file=name)
                continue
            # Some programs state a sheet's size wrongly.
            sheet.reset_dimensions()
            unnamed = len(book.worksheets) == 1 and re.fullmatch(r"\D+\d|data", sheet.title.casefold())
            grid = grid_of(name, PurePosixPath(file).stem if unnamed else sheet.title, _rows(sheet))
            grids.append(replace(grid, merged=_merged(sheet)))
    return [grid for grid in grids if len(grid.rows)]


def _rows(sheet: Any) -> Iterator[list[str]]:
    for cells in sheet.iter_rows():
        row = [_padded(cell) if type(cell.value) is int else cell_text(cell.value) for cell in cells]
        while row and not row[-1]:
            row.pop()
        yield row


def _merged(sheet: Any) -> tuple[Merged, ...]:
    """In read-only mode, openpyxl does not report merged cells, so they are taken from the sheet's XML."""
    from openpyxl.utils import column_index_from_string

    found, tail = set(), b""
    with sheet._get_source() as source:
        while chunk := source.read(1 << 20):
            found |= set(_MERGED_DOWN.findall(tail + chunk))
            tail = chunk[-64:]
    cells = (Merged(column_index_from_string(name.decode()) - 1, int(top), int(end)) for name, top, end in found)
    return tuple(sorted(cell for cell in cells if cell.last_row > cell.first_row))


def _padded(cell: Any) -> str:
    """An id that the format 000 shows as 007 is 007."""
    shown = cell.number_format
    return str(cell.value).zfill(len(shown)) if shown.startswith("00") and not shown.strip("0") else str(cell.value)


def cell_text(value: Any) -> str:
    """A typed value as text that can be read in only one way."""
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ")
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, timedelta):
        value = value / timedelta(hours=1)
    return unmistakable(value) if isinstance(value, float) else str(value)
