"""Read the sheets of a workbook: .xlsx, .xls or .ods. Formulas give the value that was last calculated."""

import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from pathlib import PurePosixPath
from typing import Any

from hubcore.reading.files.cells import Tab, cell_text, padded, trimmed
from hubcore.reading.files.gathering import opened_zip, refusing_damage
from hubcore.reading.files.grid import Grid, Merged, grid_of
from hubcore.reading.files.ods import ods_tabs
from hubcore.reading.files.xlsx import xlsx_tabs
from hubcore.reading.log import Log

_PACKED, _BINARY = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_PACKED, _BINARY))


def workbook_grids(file: str, content: bytes, log: Log) -> list[Grid]:
    remedy = "Open it in a spreadsheet and save it as .xlsx or CSV, without a password."
    with refusing_damage(file, "workbook", remedy), warnings.catch_warnings(action="ignore"):
        if content.startswith(_BINARY):
            tabs = list(_xls_tabs(content))
        elif "content.xml" in (archive := opened_zip(file, content)).namelist():
            tabs = list(ods_tabs(file, archive))
        else:
            tabs = list(xlsx_tabs(content, archive))
    grids = []
    for tab in tabs:
        name = f"{file} [{tab.name}]"
        if tab.hidden:
            log.note("This sheet is hidden, and was not read.", file=name)
        unnamed = len(tabs) == 1 and re.fullmatch(r"\D+\d|data", tab.name.casefold())
        grid = grid_of(name, PurePosixPath(file).stem if unnamed else tab.name, tab.rows)
        grids.append(replace(grid, merged=tuple(cell for cell in tab.merged if cell.last_row > cell.first_row)))
    return [grid for grid in grids if len(grid.rows)]


def _xls_tabs(content: bytes) -> Iterator[Tab]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    formats = [getattr(book.format_map.get(style.format_key), "format_str", None) or "" for style in book.xf_list]

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR!")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE:
            is_duration = cell.value < 60 or "[h" in formats[cell.xf_index].casefold()
            return cell_text(
                timedelta(cell.value) if is_duration else xlrd.xldate_as_datetime(cell.value, book.datemode)
            )
        return padded(cell_text(cell.value), formats[cell.xf_index] * (cell.ctype == xlrd.XL_CELL_NUMBER))

    for sheet in book.sheets():
        rows = [] if sheet.visibility else [trimmed(list(map(text, row))) for row in sheet.get_rows()]
        merged = tuple(Merged(column, first + 1, end) for first, end, column, _ in sheet.merged_cells)
        yield Tab(sheet.name, bool(sheet.visibility), rows, merged)
