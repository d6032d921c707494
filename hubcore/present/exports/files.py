"""Every file that a result can become. Listing them is cheap: each format's libraries load when it is made."""

import io
import json
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal

from hubcore.errors import InputError, Problem
from hubcore.models.registry import get_model
from hubcore.network.network import Network
from hubcore.present.business_case.report import case_report
from hubcore.present.comparison import Comparison
from hubcore.present.reports.comparison import comparison_report
from hubcore.present.reports.document import Document
from hubcore.present.reports.plan import plan_layout, plan_report, plan_title
from hubcore.reading.writing import csv_bytes
from hubcore.results.result import Result
from hubcore.results.units import listing
from hubcore.studies.business_case.case import BusinessCase
from hubcore.studies.business_case.question import SERVICES, SHEET_TERMS

_TABLES_ZIP = "tables.zip"
_RESULT = "result.json"
_PNG_WIDTH = 960


@dataclass(frozen=True)
class Export:
    """`make` may run in any thread."""

    file: str
    label: str
    help: str
    mime: str
    make: Callable[[], bytes]


def exports(network: Network, result: Result) -> list[Export]:
    """The downloads of a result, the most wanted first. Without a plan there is only the JSON."""
    network = get_model(result.model).on_its_basis(network)
    offered = _FORMATS if result.has_plan else _FORMATS[-1:]
    return [
        Export(file, label, help_, mime, partial(make, network, result)) for file, label, help_, mime, make in offered
    ]


def case_exports(network: Network, case: BusinessCase) -> list[Export]:
    """The downloads of a business case, the most wanted first. Without a plan there is only the JSON."""
    stated = {name: case.settings[name] for name in SHEET_TERMS if name not in case.assumed_costs}
    network = get_model(SERVICES).on_its_basis(network).with_costs(**stated)
    makers: dict[str, Callable[[], bytes]] = {
        "report.pdf": lambda: _pdf(case_report(network, case)),
        "report.html": lambda: _html(case_report(network, case)),
        "plan.xlsx": partial(_case_workbook, network, case),
        "map.html": partial(_map_html, network, case.services),
        _RESULT: partial(_result_json, network, case),
    }
    helps = {"plan.xlsx": "Cash flows and returns as live formulas, and every table."}
    return [
        Export(file, label, helps.get(file, help_), mime, makers[file])
        for file, label, help_, mime, _ in (_FORMATS if case.has_plan else _FORMATS[-1:])
        if file in makers
    ]


def comparison_exports(comparison: Comparison) -> list[Export]:
    describe = partial(comparison_report, comparison)
    return [
        Export("comparison.pdf", "Comparison (PDF)", "To print or send.", "application/pdf", lambda: _pdf(describe())),
        Export("comparison.html", "Comparison (HTML)", "It opens offline.", "text/html", lambda: _html(describe())),
    ]


def write_exports(network: Network, result: Result | BusinessCase, folder: str | Path) -> list[Path]:
    """Write every export into a folder, with the tables as loose CSV files. Only an earlier export is replaced."""
    folder = Path(folder)
    if isinstance(result, BusinessCase):
        makers = {export.file: export.make for export in case_exports(network, result)}
    else:
        makers = {export.file: export.make for export in exports(network, result) if export.file != _TABLES_ZIP}
        makers |= {f"{name}.csv": partial(table_csv, network, result, name) for name in result.tables}
    taken = [file for file in makers if (folder / file).exists()]
    if taken and not (folder / _RESULT).exists():
        message = f"{folder} already has {listing(taken)}, and holds no earlier export."
        raise InputError(Problem(message, "Choose another folder, so that your files stay as they are."))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file in sorted(makers, key=lambda file: file != _RESULT):
            (folder / file).write_bytes(makers[file]())
    except OSError as error:
        message = f"{error.filename or folder} cannot be written: {error.strerror}."
        raise InputError(Problem(message, "Close the file if it is open, or choose another folder.")) from None
    return [folder / file for file in makers]


def table_csv(network: Network, result: Result, name: str) -> bytes:
    """One table under the column names of the JSON, followed by the names of its nodes where they have any."""
    table, term = result.tables[name], get_model(result.model).term
    names = dict(zip(network.ids, network.names, strict=True)) if network.names != network.ids else {}
    nodes = [column for column in table if names and term(column).unit.style == "node"]
    added = {"name" if column == "id" else f"{column}_name": table[column].map(names) for column in nodes}
    return csv_bytes(table.assign(**{column: cells for column, cells in added.items() if column not in table}))


def program_file(network: Network, result: Result, kind: Literal["lp", "mps"]) -> bytes:
    """The integer program for the result's settings. Raises `InputError` where it is too large."""
    from hubcore.present.exports.program_files import write_program

    return write_program(network, result, kind)


def _result_json(network: Network, result: Result | BusinessCase) -> bytes:
    return json.dumps(result.to_dict(), ensure_ascii=False, allow_nan=False).encode()


def _tables_zip(network: Network, result: Result) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in result.tables:
            archive.writestr(f"{name}.csv", table_csv(network, result, name))
    return buffer.getvalue()


def _pdf(report: Document) -> bytes:
    from hubcore.present.reports.pdf import report_pdf

    return report_pdf(report)


def _html(report: Document) -> bytes:
    from hubcore.present.reports.html import report_html

    return report_html(report)


def _report_pdf(network: Network, result: Result) -> bytes:
    return _pdf(plan_report(network, result))


def _report_html(network: Network, result: Result) -> bytes:
    return _html(plan_report(network, result))


def _workbook(network: Network, result: Result) -> bytes:
    from hubcore.present.exports.workbook import workbook

    return workbook(network, result)


def _case_workbook(network: Network, case: BusinessCase) -> bytes:
    from hubcore.present.business_case.workbook import case_workbook

    return case_workbook(network, case)


def _map_html(network: Network, result: Result) -> bytes:
    from hubcore.present.maps.web import map_html

    return map_html(plan_layout(network, result), plan_title(network, result)).encode()


def _map_png(network: Network, result: Result) -> bytes:
    from hubcore.present.maps.printed import map_picture

    return map_picture(plan_layout(network, result), _PNG_WIDTH)


def _geojson(network: Network, result: Result) -> bytes:
    from hubcore.present.exports.gis import geojson

    return geojson(network, result)


def _geopackage(network: Network, result: Result) -> bytes:
    from hubcore.present.exports.gis import geopackage

    return geopackage(network, result)


_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_FORMATS = (
    ("report.pdf", "Report (PDF)", "The decision and its grounds, to print or send.", "application/pdf", _report_pdf),
    ("report.html", "Report (HTML)", "The same with a live map. It opens offline.", "text/html", _report_html),
    ("plan.xlsx", "Workbook (Excel)", "The figures, settings and every table in full.", _XLSX, _workbook),
    (_TABLES_ZIP, "Tables (CSV)", "A zip with a CSV file for each table.", "application/zip", _tables_zip),
    ("map.png", "Map (PNG)", "A picture with its legend, for slides.", "image/png", _map_png),
    ("map.html", "Map (HTML)", "The live map, in one file that opens offline.", "text/html", _map_html),
    ("plan.gpkg", "GeoPackage", "Sites, lines and tables, for a GIS.", "application/geopackage+sqlite3", _geopackage),
    ("plan.geojson", "GeoJSON", "Sites and lines, for a web map.", "application/geo+json", _geojson),
    (_RESULT, "Result (JSON)", "The whole result, for scripts.", "application/json", _result_json),
)
