"""Turn a sheet's figures from text into numbers, with what their headers say about them."""

import numpy as np
import pandas as pd

from hubcore.errors import InputError
from hubcore.network.checks.findings import CELL, ROW, Findings
from hubcore.reading.choices import FileChoices
from hubcore.reading.files.grid import ERRORS, UNCALCULATED
from hubcore.reading.log import Log
from hubcore.reading.notation.columns import columns_of
from hubcore.reading.notation.numbers import read_numbers
from hubcore.reading.notation.vocabulary import currency_in, mentioned, says, scale_of
from hubcore.reading.sheets.sheet import Sheet
from hubcore.reading.tables.conversions import convert_times, scale_column

PRICES = ("revenue", "outsource_cost")
_MONEY = (*PRICES, "fixed_cost", "handling_cost", "handling_fee")


def read_figures(rows: pd.DataFrame, sheet: Sheet, chosen: FileChoices, log: Log, skip: str = "") -> pd.DataFrame:
    """Cells that are no numbers stay text, for the checks to report."""
    rows = _without_errors(rows, sheet, log)
    numeric = {
        name: column
        for column in columns_of(sheet.table or "").values()
        if column.kind in ("number", "integer") and column.name != skip
        if (name := f"@{column.name}" if f"@{column.name}" in rows else column.name) in rows
    }
    for name in {"volume", "distance"} & numeric.keys() & sheet.columns.keys():
        if suffix := sheet.suffix(sheet.columns[name]):
            rows[name] = rows[name].str.removesuffix(suffix).str.strip()
    bare = {name: ~rows[name].str.contains(r"[:dhmsDHMS]").to_numpy() for name in numeric if name.endswith("hours")}
    by_the_load = [name for name in PRICES if mentioned("price_per", sheet.heading(name)) not in ("distance", "weight")]
    prices = [] if sheet.follows_format else [name for name in by_the_load if scale_of(sheet.heading(name)) == 1]
    rows = read_numbers(rows, numeric, sheet.file, sheet.grid.separator, chosen.decimal, log, prices)
    for name, column in numeric.items():
        heading = sheet.heading(column.name) if not sheet.matrix else ""
        if name in bare:
            convert_times(rows, name, bare[name], sheet, chosen, log)
        elif name in _MONEY and (scale := scale_of(heading)) != 1:
            log.assume(f"The sums under '{heading}' were multiplied by {scale:,.0f}.", file=sheet.file)
            scale_column(rows, name, scale)
        elif (axis := name[-3:]) in ("lat", "lon") and says("west" if axis == "lon" else "south", heading):
            _sign_angles(rows, name, heading, sheet.file, log)
    return rows


def _sign_angles(rows: pd.DataFrame, name: str, heading: str, file: str, log: Log) -> None:
    """Under "Longitude (W)", 87.65 is -87.65. Figures that already have their minus keep it."""
    both_ways = any(word in heading.upper() for word in ("E/W", "W/E", "N/S", "S/N", "EAST", "NORTH"))
    if not both_ways and (pd.to_numeric(rows[name], errors="coerce") > 0).mean() > 0.5:
        log.assume(f"The degrees under '{heading}' were made negative, as their header says.", file=file)
        scale_column(rows, name, -1)


def _without_errors(rows: pd.DataFrame, sheet: Sheet, log: Log) -> pd.DataFrame:
    """A formula that failed or was never calculated is no blank: it is a fault, or is blanked with a notice."""
    findings, columns = Findings(sheet.file, rows), columns_of(sheet.table or "")
    for name in (name for name in rows if name != CELL and rows[name].dtype == "str"):
        cells, column = rows[name], columns.get(name.removeprefix("@"))
        if not (failed := cells.isin(ERRORS).to_numpy()).any():
            continue
        header = sheet.columns.get(name.removeprefix("@"), name)

        def what(row: int, cells: pd.Series = cells, header: str = header) -> str:
            at = sheet.headers.get(rows[CELL].iat[row] if sheet.matrix else header)
            cell = "The cell" if at is None else f"Cell {_letters(at)}{rows[ROW].iat[row]}"
            never = cells.iat[row] == UNCALCULATED
            return f"{cell} holds {'a formula that was never calculated' if never else f'the error {cells.iat[row]}'}"

        remedy = "Mend the formula, or calculate the workbook and save it again."
        if (
            column
            and column.required
            and not sheet.matrix
            and not (sheet.rows == "shipments" and column.kind == "node")
        ):
            findings.fault(failed, name, lambda row: f"{what(row)}.", remedy)
        elif column or header in sheet.parts:
            findings.notice(failed, name, lambda row: f"{what(row)}, and was taken as blank.", remedy)
        rows[name] = cells.mask(failed, "")
    log.notices += findings.notices
    log.asides += findings.notices
    if findings.faults:
        raise InputError(findings.faults)
    return rows


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def currency_of(sheet: Sheet) -> str | None:
    """The currency that the headers or the cells of a sheet's sums of money give."""
    headers = [sheet.columns[name] for name in (*_MONEY, "currency") if name in sheet.columns]
    texts = [text for header in headers for text in (header, *sheet.sample(header)[:50])]
    found = pd.Series([currency for text in texts if (currency := currency_in(text))], dtype="str")
    return str(found.mode().iat[0]) if len(found) else None


def numbers_or_blanks(rows: pd.DataFrame, name: str, file: str, log: Log) -> None:
    """A price such as "TBD" need not stop a whole list from being read."""
    if not pd.api.types.is_float_dtype(cells := rows[name]):
        rows[name] = pd.to_numeric(cells, errors="coerce").astype(float)
        findings = Findings(file, rows)
        unread = np.asarray(rows[name].isna() & cells.notna())
        message = "'{}' is not a number, and was taken as blank."
        findings.notice(unread, name, lambda row: message.format(str(cells.iat[row])[:60]), "Write it in digits alone.")
        log.notices += findings.notices
        log.asides += findings.notices
