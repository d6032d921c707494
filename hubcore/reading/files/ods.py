"""Read an OpenDocument spreadsheet. The fast libraries take its error cells for blanks, so its XML is read here."""

import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from xml.etree import ElementTree

from hubcore.reading.files.cells import Tab, cell_text, trimmed
from hubcore.reading.files.grid import UNCALCULATED, Merged, check_size

_TABLE, _OFFICE, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "style")
)
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def ods_tabs(file: str, archive: zipfile.ZipFile) -> Iterator[Tab]:
    """Rows and cells say how often they repeat. Blank ones are filled in only where something follows them."""
    hiding: set[str | None] = set()
    rows: list[list[str]] = []
    merged: list[Merged] = []
    number = size = 0
    for _, node in ElementTree.iterparse(archive.open("content.xml")):
        if node.tag == f"{_STYLE}style" and any(part.get(f"{_TABLE}display") == "false" for part in node):
            hiding.add(node.get(f"{_STYLE}name"))
        elif node.tag == f"{_TABLE}table-row":
            repeats = int(node.get(f"{_TABLE}number-rows-repeated", 1))
            if row := _row(file, node, number + 1, merged):
                size += repeats * len(row)
                check_size(file, number + repeats, size)
                rows += [[]] * (number - len(rows)) + [row] * repeats
            number += repeats
            node.clear()
        elif node.tag == f"{_TABLE}table":
            hidden = node.get(f"{_TABLE}style-name") in hiding
            yield Tab(node.get(f"{_TABLE}name", ""), hidden, [] if hidden else rows, tuple(merged))
            rows, merged, number = [], [], 0


def _row(file: str, node: ElementTree.Element, number: int, merged: list[Merged]) -> list[str]:
    row: list[str] = []
    column = 0
    for cell in node:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if (span := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
            merged.append(Merged(column, number, number + span - 1))
        if text := _text(cell):
            check_size(file, 1, column + repeats)
            row += [""] * (column - len(row)) + [text] * repeats
        column += repeats
    return trimmed(row)


def _text(cell: ElementTree.Element) -> str:
    shown = "\n".join("".join(line.itertext()) for line in cell.iterfind("{*}p"))
    kind = cell.get(f"{_OFFICE}value-type")
    if shown.startswith(("#", "Err:")) and cell.get(f"{_TABLE}formula"):
        return shown if shown.startswith("#") else "#ERROR!"
    if kind in ("float", "percentage", "currency"):
        value = float(cell.get(f"{_OFFICE}value", ""))
        return shown if re.fullmatch("0[0-9]+", shown) and float(shown) == value else cell_text(value)
    if kind == "date":
        return cell_text(datetime.fromisoformat(cell.get(f"{_OFFICE}date-value", "")))
    if kind == "time" and (parts := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
        return cell_text(timedelta(days, seconds, minutes=minutes, hours=hours))
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", "")
    return UNCALCULATED if not kind and not shown and cell.get(f"{_TABLE}formula") else shown
