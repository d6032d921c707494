"""Read an .xlsx workbook. Calamine gives the values, and a scan of the XML what it leaves out."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from xml.etree import ElementTree

from hubcore.reading.files.cells import Tab, cell_text, padded, pads, trimmed
from hubcore.reading.files.grid import UNCALCULATED, Merged

_FILLED = re.compile(rb' r="([A-Z]{1,3})([0-9]{1,7})"[^>/]*>')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})"')
_FORMULA = rb"<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</[^>]*>)\s*"
_CELL = rb"<(?:\w+:)?c( [^>/]*%b[^>/]*)>\s*(%b)%b(?:<(?:\w+:)?v>([^<]*))?"
_ADDRESS = re.compile(rb' r="([A-Z]{1,3})([0-9]{1,7})"')
_EMPTY_CELLS = 2_000_000


def xlsx_tabs(content: bytes, archive: zipfile.ZipFile) -> Iterator[Tab]:
    from python_calamine import CalamineWorkbook

    values = CalamineWorkbook.from_filelike(io.BytesIO(content))
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    parts = {link.get("Id"): link.get("Target", "") for link in _xml(archive, "xl/_rels/workbook.xml.rels")}
    # Programs that cannot calculate write a zero for each formula, and ask the spreadsheet to do it on opening.
    zeros_are_open = any(node.get("fullCalcOnLoad") in ("1", "true") for node in book.iterfind("{*}calcPr"))
    zero_formats = _zero_formats(archive)
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        name, part = sheet.get("name", ""), parts[next(sheet.get(key) for key in sheet.attrib if key.endswith("}id"))]
        if sheet.get("state", "visible") != "visible":
            yield Tab(name, True, [])
        elif "worksheets/" in part:
            xml = archive.read(part[1:] if part.startswith("/") else f"xl/{part}")
            cells = _streamed(content, name) if _is_sparse(xml) else values.get_sheet_by_name(name).to_python(False)
            rows = [trimmed(list(map(cell_text, row))) for row in cells]
            _mend(rows, xml, zero_formats, zeros_are_open)
            merged = (Merged(_column(letters), int(top), int(end)) for letters, top, end in _MERGED.findall(xml))
            yield Tab(name, False, rows, tuple(merged))


def _xml(archive: zipfile.ZipFile, part: str) -> ElementTree.Element:
    return ElementTree.fromstring(archive.read(part) if part in archive.namelist() else "<none/>")


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _is_sparse(xml: bytes) -> bool:
    """Calamine fills the rectangle around all cells, which one stray cell can make larger than any memory."""
    if not (cells := _FILLED.findall(xml)):
        return False
    width, height = max(map(_column, {cell[0] for cell in cells})) + 1, max(int(cell[1]) for cell in cells)
    return width * height > 4 * len(cells) + _EMPTY_CELLS


def _streamed(content: bytes, name: str) -> Iterator[tuple[object, ...]]:
    import openpyxl

    sheet = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)[name]
    # Some programs state a sheet's size wrongly.
    sheet.reset_dimensions()
    return sheet.iter_rows(values_only=True)


def _zero_formats(archive: zipfile.ZipFile) -> dict[int, str]:
    """The number format of each style that shows leading zeros."""
    styles = _xml(archive, "xl/styles.xml")
    codes = {node.get("numFmtId"): node.get("formatCode", "") for node in styles.iterfind("{*}numFmts/{*}numFmt")}
    formats = (codes.get(node.get("numFmtId"), "") for node in styles.iterfind("{*}cellXfs/{*}xf"))
    return {style: code for style, code in enumerate(formats) if pads(code)}


def _mend(rows: list[list[str]], xml: bytes, zero_formats: Mapping[int, str], zeros_are_open: bool) -> None:
    """Put in the leading zeros, the errors and the formulas with no value."""

    def put(attributes: bytes, text: str) -> None:
        if address := _ADDRESS.search(attributes):
            row, column = int(address[2]) - 1, _column(address[1])
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = text

    for style, code in zero_formats.items():
        for attributes, _, value in re.findall(_CELL % (b'(?<= )s="%d"' % style, _FORMULA, b"?"), xml):
            if value.isdigit() and b't="s"' not in attributes:
                put(attributes, padded(value.decode(), code))
    if b't="e"' in xml:
        for attributes, _, value in re.findall(_CELL % (b't="e"', _FORMULA, b"?"), xml):
            put(attributes, value.decode() or "#ERROR!")
    if b"</f>" in xml or b":f>" in xml:
        for attributes, _, value in re.findall(_CELL % (b"", _FORMULA, b""), xml):
            if (not value and b't="str"' not in attributes) or (value == b"0" and zeros_are_open):
                put(attributes, UNCALCULATED)
