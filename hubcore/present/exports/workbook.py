"""A plan as a formatted workbook. Numbers keep their full precision, and text is never taken for a formula or link."""

import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import xlsxwriter

from hubcore.models.registry import get_model
from hubcore.network.network import Network
from hubcore.present.columns import column_heading, decimals, is_numeric
from hubcore.present.figures import figures, setting_text, with_names
from hubcore.present.reports.document import MUTED, VERDICT_COLOURS
from hubcore.present.reports.plan import data_sources, plan_title
from hubcore.results import palette
from hubcore.results.result import Result
from hubcore.results.terms import Term

SHEET_ROWS = 1_048_575
_NAME_LETTERS = 31
_HEADING = {"bold": True, "font_color": "white", "bg_color": palette.BLUE, "text_wrap": True, "valign": "vcenter"}
PROSE = {"text_wrap": True, "valign": "top"}


@dataclass(frozen=True)
class Sheet:
    """One sheet, written a row at a time from the top, so that a long table is never held in memory."""

    book: Any
    cells: Any

    @classmethod
    def add(cls, book: Any, title: str, widths: Sequence[float]) -> "Sheet":
        name = " ".join(re.sub(r"[\[\]:*?/\\']", " ", title).split())
        if len(name) > _NAME_LETTERS:
            name = name[: _NAME_LETTERS + 1].rsplit(" ", 1)[0].rstrip(",")
        if name.casefold() in {"history", *(sheet.name.casefold() for sheet in book.worksheets())}:
            name = f"{name[: _NAME_LETTERS - 3]} {len(book.worksheets()) + 1}"
        cells = book.add_worksheet(name)
        cells.set_landscape()
        cells.fit_to_pages(1, 0)
        for column, width in enumerate(widths):
            cells.set_column(column, column, width)
        return cls(book, cells)

    def looks(self, *looks: dict[str, Any]) -> list[Any]:
        return [self.book.add_format(look) for look in looks]

    def row(self, row: int, values: Sequence[Any], looks: Sequence[Any]) -> None:
        for column, (value, look) in enumerate(zip(values, looks, strict=True)):
            if isinstance(value, bool):
                self.cells.write_boolean(row, column, value, look)
            elif isinstance(value, str) and value.startswith("<r>") and value.endswith("</r>"):
                # XlsxWriter would take this for its own markup.
                self.cells.write_rich_string(row, column, value[0], value[1], value[2:], look)
            elif isinstance(value, str) and value:
                self.cells.write_string(row, column, value, look)
            elif isinstance(value, int | float) and math.isfinite(value):
                self.cells.write_number(row, column, value, look)

    def heading(self, row: int, titles: Sequence[str], numeric: Sequence[bool] = ()) -> None:
        sides = ["right" if right else "left" for right in numeric or [False] * len(titles)]
        self.row(row, titles, self.looks(*(_HEADING | {"align": side} for side in sides)))


def workbook(network: Network, result: Result) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"constant_memory": True}) as book:
        book.set_properties({"title": plan_title(network, result)})
        _summary(book, network, result)
        for name in get_model(result.model).tables:
            if name in result.tables:
                table_sheet(book, network, result, name)
        settings_sheet(book, network, result)
        _assumptions(book, network, result)
    return buffer.getvalue()


def _number_look(term: Term, values: pd.Series) -> dict[str, Any]:
    if term.unit.style == "share":
        return {"num_format": "0.0%"}
    return {"num_format": ("#,##0." + "0" * decimals(values.astype(float))).rstrip(".")}


def _summary(book: Any, network: Network, result: Result) -> None:
    model = get_model(result.model)
    sheet = Sheet.add(book, "Summary", (44, 18, 18, 16, 90))
    sheet.cells.hide_gridlines(2)
    title, quiet, large = sheet.looks(
        {"bold": True, "font_color": palette.BLUE}, {"font_color": MUTED}, {"bold": True, "font_size": 14}
    )
    lines = [(plan_title(network, result), title), (model.question, quiet), (result.decision, large)]
    for row, (text, look) in enumerate([*lines, (result.proof, quiet)]):
        sheet.row(row, [text], [look])
    headings = ["Figure", "This plan", model.baseline_label, "Change", "What it means"]
    sheet.heading(5, headings, (False, True, True, True, False))
    keys = [key for key in dict.fromkeys([*model.headline, *result.metrics]) if key in result.metrics]
    for row, (key, figure) in enumerate(zip(keys, figures(network, result, keys), strict=True), 6):
        term, values = model.term(key), [result.metrics[key], result.baseline.get(key)]
        number = _number_look(term, pd.Series(values))
        change = {"align": "right", "font_color": VERDICT_COLOURS[figure.verdict]}
        looks = sheet.looks({"bold": key in model.headline}, number, number, change, {"font_color": MUTED, "indent": 1})
        sheet.row(row, [column_heading(term, network.options), *values, figure.change, term.help], looks)


def table_sheet(book: Any, network: Network, result: Result, name: str) -> None:
    """Nodes go by name. Their ids follow in the last columns, for look-ups. A table too long for a sheet goes on."""
    model, table = get_model(result.model), result.tables[name]
    columns = [(model.term(key), cells) for key, cells in with_names(network, result.model, table).items()]
    if network.names != network.ids:
        nodes = [(model.term(key), cells) for key, cells in table.items() if model.term(key).unit.style == "node"]
        columns += [(replace(term, label=f"{term.label} id"), cells) for term, cells in nodes]
    numeric = [is_numeric(cells) for _, cells in columns]
    headings = [column_heading(term, network.options) for term, _ in columns]
    widths = [_width(heading, cells) for heading, (_, cells) in zip(headings, columns, strict=True)]
    looks = [_number_look(*column) if number else {} for column, number in zip(columns, numeric, strict=True)]
    for first in range(0, max(len(table), 1), SHEET_ROWS):
        sheet = Sheet.add(book, model.tables[name], widths)
        formats = sheet.looks(*looks)
        sheet.cells.set_row(0, 32)
        sheet.heading(0, headings)
        rows = zip(*(cells.iloc[first : first + SHEET_ROWS].tolist() for _, cells in columns), strict=True)
        for row, values in enumerate(rows, 1):
            sheet.row(row, values, formats)
        sheet.cells.freeze_panes(1, 0)
        sheet.cells.repeat_rows(0)
        sheet.cells.autofilter(0, 0, min(len(table) - first, SHEET_ROWS), max(len(columns) - 1, 0))


def _width(heading: str, cells: pd.Series) -> float:
    """The heading takes two lines, beside its filter button."""
    texts = [f"{cells.abs().max():,.2f}"] if cells.dtype.kind in "if" else cells.head(2000).dropna().map(str)
    longest_word = max(map(len, heading.split()))
    return min(max(longest_word + 4, len(heading) / 2 + 6, *(len(text) + 2 for text in texts)), 60)


def settings_sheet(book: Any, network: Network, result: Result) -> None:
    model = get_model(result.model)
    sheet = Sheet.add(book, "Settings", (36, 36, 24, 90))
    sheet.heading(0, ["Setting", "Value", "Name in files and scripts", "What it means"])
    method = model.methods[result.method]
    rows = [
        (declared.label, setting_text(network, declared, result.settings[name]), name, declared.help)
        for name, declared in model.settings.declarations().items()
        if name in result.settings and declared.applies(result.settings)
    ]
    for row, values in enumerate([*rows, ("Method", method.label, result.method, method.help)], 1):
        sheet.row(row, values, sheet.looks(PROSE) * 4)


def _assumptions(book: Any, network: Network, result: Result) -> None:
    sheet = Sheet.add(book, "Assumptions", (140,))
    sheet.heading(0, ["Assumptions, data and method"])
    notes = [*result.assumptions, *data_sources(network), f"Model: {get_model(result.model).citation}"]
    for row, note in enumerate(notes, 1):
        sheet.row(row, [note], sheet.looks(PROSE))
