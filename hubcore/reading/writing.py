"""Write a network as CSV files, a zip or a workbook. Each reads back as the same network."""

import io
import json
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from hubcore.errors import InputError, Problem
from hubcore.network.network import Network
from hubcore.network.schema import OPTIONS_FILE, OPTIONS_SHEET, TABLES
from hubcore.reading.formula_guard import guard

SHEET_ROWS = 1_048_575


def csv_bytes(table: pd.DataFrame) -> bytes:
    """CSV that is safe to open in a spreadsheet: text that would run as a formula gets an apostrophe in front."""
    safe = table.copy(deep=False)
    for position, dtype in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            cells = table.iloc[:, position]
            is_text = cells.notna() if dtype == "str" else cells.astype(object).map(type).isin([str])
            safe.isetitem(position, cells.astype("str").mask(is_text, guard(cells.astype("str"))))
    header = guard(pd.Series(table.columns, dtype="str")).tolist()
    text = safe.to_csv(index=False, header=header, lineterminator="\n", float_format=_shortest)
    # Excel takes a file for UTF-8 only if it has a byte-order mark, which plain ASCII is better without.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def to_csv_files(network: Network) -> dict[str, bytes]:
    """A CSV file for each table that has rows, and network.toml."""
    files = {f"{name}.csv": csv_bytes(table) for name, table in _tables(network).items()}
    return files | {OPTIONS_FILE: tomli_w.dumps(_options(network)).encode()}


def to_zip(network: Network) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in to_csv_files(network).items():
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def to_workbook(network: Network) -> bytes:
    """A sheet for each table that has rows, and one of options."""
    options = pd.DataFrame(_option_rows(_options(network)), columns=["option", "value"], dtype=object)
    return workbook_bytes(_tables(network) | {OPTIONS_SHEET: options})


def write_network(network: Network, destination: str | Path) -> None:
    """Write a workbook or a zip where the name ends in .xlsx or .zip, and else a folder of CSV files."""
    path = Path(destination)
    pack = {".xlsx": to_workbook, ".zip": to_zip}.get(path.suffix.casefold())
    files = {path: pack(network)} if pack else {path / name: data for name, data in to_csv_files(network).items()}
    try:
        if not pack and (stale := [name for name in TABLES if (path / f"{name}.csv").exists() > network.has(name)]):
            message = f"The folder holds {stale[0]}.csv, which would be read as part of this network."
            raise InputError(Problem(message, "Remove it, or write to another folder.", str(path)))
        for file, content in files.items():
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content)
    except OSError as error:
        raise InputError(Problem(f"It cannot be written: {error.strerror}.", "Choose another.", str(path))) from None


def workbook_bytes(sheets: Mapping[str, pd.DataFrame], notes: Mapping[tuple[str, str], str] | None = None) -> bytes:
    """Text is never written as a formula or a link. `notes` are comments on headers, by sheet and column."""
    import xlsxwriter

    for name, table in sheets.items():
        if len(table) > SHEET_ROWS:
            message = f"{name} has {len(table):,} rows, and a sheet holds {SHEET_ROWS:,}."
            raise InputError(Problem(message, "Save CSV files instead."))
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"in_memory": True}) as book:
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        for name, table in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for column, (header, cells) in enumerate(table.items()):
                sheet.set_column(column, column, max(14, len(str(header)) + 2), text if cells.dtype == "str" else None)
                sheet.write_string(0, column, str(header), bold)
                if note := (notes or {}).get((name, str(header))):
                    sheet.write_comment(0, column, note)
                for row, value in enumerate(cells.tolist(), 1):
                    _write_cell(sheet, row, column, value)
    return packed.getvalue()


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, and some need 17 to read back the same."""

    def __format__(self, _: str) -> str:
        return _shortest(self)


def _shortest(number: float) -> str:
    return repr(float(number)).removesuffix(".0")


def _write_cell(sheet: Any, row: int, column: int, value: Any) -> None:
    if isinstance(value, str):
        if value:
            sheet.write_string(row, column, value)
    elif isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif not pd.isna(value):
        sheet.write_number(row, column, _Exact(value))


def _tables(network: Network) -> dict[str, pd.DataFrame]:
    """Blank columns are left out, unless a reader might then take an extra column for one of them."""
    tables = {}
    for name, schema in TABLES.items():
        table = network.table(name)
        # With one column alone, nothing would show what separates the cells.
        if len(table.columns) == len(schema.columns) and name != "scenarios":
            table = table.loc[:, (table.notna() & (table != "")).any()]
        if network.has(name):
            tables[name] = table
    return tables


def _options(network: Network) -> dict[str, Any]:
    options = network.options.plain()
    return options if network.geographic else options | {"read": {"coordinates": "plane"}}


def _option_rows(options: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in options.items():
        if key in ("settings", "published_settings"):
            for model, settings in value.items():
                yield from ((f"{key}.{model}.{name}", json.dumps(given)) for name, given in settings.items())
        elif key in ("costs", "read"):
            yield from ((f"{key}.{name}", given) for name, given in value.items())
        else:
            yield key, value
