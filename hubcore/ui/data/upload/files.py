"""Correct which file is which table and which column is which, filter rows, and convert units."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from hubcore.network.schema import TABLES
from hubcore.reading.choices import HOURS_IN, IGNORE, FileChoices
from hubcore.reading.notation.columns import LANE_ENDS, columns_of
from hubcore.reading.notation.vocabulary import mentioned
from hubcore.reading.reader import Reading
from hubcore.reading.sheets.sheet import Sheet
from hubcore.studies.workspace import Workspace
from hubcore.ui.binding import bound
from hubcore.ui.data.upload.draft import Draft
from hubcore.ui.data.upload.holding import choice
from hubcore.ui.text import literal

_NONE = "(none)"
_MOST_VALUES = 500
_PICKS: dict[str, tuple[str, dict[str, str]]] = {
    "volume_in": (
        "Volumes are in",
        {
            "units": "The network's unit",
            "header": "The header's unit",
            "tons": "Short tons",
            "tonnes": "Tonnes",
            "kilotons": "Kilotons",
            "kilograms": "Kilograms",
            "pounds": "Pounds",
        },
    ),
    "period": ("Volumes cover", {name: f"A {name}" for name in ("year", "quarter", "month", "week", "day")}),
    "prices": ("Prices are for", {"each": "One unit", "total": "The whole row"}),
    "time_in": ("Times are in", {unit: unit.capitalize() for unit in HOURS_IN}),
    "distance_unit": ("Distances are in", {"mi": "Miles", "km": "Kilometres", "m": "Metres"}),
    "decimal": ("Numbers are written", {"point": "1,234.5", "comma": "1.234,5"}),
    "dates": ("Dates are written", {"day_first": "Day first", "month_first": "Month first"}),
}
# The columns that each choice bears on.
_PICKED_FOR = {
    "prices": {"revenue", "outsource_cost"},
    "time_in": {"hours", "max_hours", "delay_hours"},
    "dates": {"day", "date"},
}
_PICKS_OF = {"flows": ("volume_in", "period"), "links": ("distance_unit",)}


def files_tab(workspace: Workspace, draft: Draft, reading: Reading) -> None:
    for sheet in reading.sheets:
        unfinished = sheet.table is None or bool(sheet.missing)
        key = draft.key(f"open.{sheet.file}")
        st.session_state.setdefault(key, unfinished and reading.network is None)
        section = st.expander(f"**{literal(sheet.file)}**: {literal(sheet.description)}", key=key, on_change="rerun")
        if section.open:
            with section:
                _draw_sheet(draft, sheet, reading)
    if draft.answers:
        with st.container(horizontal=True):
            help_ = "Keep it beside your files, and they are read the same way next time, on the command line too."
            toml = (
                "Download answers as network.toml",
                partial(draft.toml, workspace),
                "network.toml",
                "application/toml",
            )
            st.download_button(*toml, help=help_, on_click="ignore", icon=":material/download:")
            st.button("Forget my answers", on_click=lambda: draft.answer(**dict.fromkeys(draft.answers)))


def _draw_sheet(draft: Draft, sheet: Sheet, reading: Reading) -> None:
    chosen = reading.choices.for_file(sheet.file)
    st.dataframe(
        pd.DataFrame({header: sheet.first_cells(header, 3) for header in list(sheet.headers)[:40]}), hide_index=True
    )
    with st.container(horizontal=True):
        _draw_shape(draft, sheet)
    if sheet.table is None:
        return
    if not sheet.matrix:
        _draw_columns(draft, sheet, sheet.table, chosen)
    with st.container(horizontal=True):
        picks = [name for name in _PICKS_OF.get(sheet.table, ()) if name != "volume_in" or sheet.rows == "lanes"]
        for name in (*picks, *(name for name, used in _PICKED_FOR.items() if used & set(sheet.columns)), "decimal"):
            label, words = _PICKS[name]
            shown = {"options": list(words), "format_func": words.get, "placeholder": "As detected", "index": None}
            choice(draft, st.selectbox, label, name, getattr(chosen, name), sheet.file, width=170, **shown)
        if sheet.table == "flows" and (
            sheet.rows == "faf" or (chosen.volume_in or _weighs(sheet)) not in (None, "units")
        ):
            limits = {
                "min_value": 0.001,
                "max_value": 1e6,
                "placeholder": "20, or 18 tonnes",
                "step": 1.0,
                "format": "%g",
                "width": 170,
            }
            choice(
                draft, st.number_input, "Tons in a load", "tons_per_load", chosen.tons_per_load, sheet.file, **limits
            )
        if sheet.table == "orders":
            choice(draft, st.date_input, "Day 1 is", "first_day", reading.choices.first_day, None, width=170)
        if sheet.table == "nodes" and "x" in sheet.columns:
            _draw_system(draft, reading.choices.coordinates or "")
    if not sheet.matrix:
        _draw_filter(draft, sheet, chosen)


def _weighs(sheet: Sheet) -> str | None:
    return mentioned("volume_in", sheet.heading("volume"))


def _draw_shape(draft: Draft, sheet: Sheet) -> None:
    """Each of these changes what the columns are, so the choices of columns start afresh."""

    def control(kind: Any, label: str, name: str, value: Any, **more: Any) -> None:
        def save(new: Any) -> None:
            draft.answer(sheet.file, columns=None, keep=None, **{name: new})

        bound(kind, label, draft.key(f"{sheet.file}.{name}"), value, save, width=170, **more)

    names = {name: name.replace("_", " ").capitalize() for name in TABLES} | {IGNORE: "Leave it out"}
    control(st.selectbox, "Table", "table", sheet.table or IGNORE, options=list(names), format_func=names.get)
    control(st.number_input, "Header row", "header_row", max(sheet.header_row, 1), min_value=1)
    if sheet.table in ("flows", "links"):
        layouts = {"rows": "A list", "matrix": "A matrix"}
        layout = "matrix" if sheet.matrix else "rows"
        control(st.selectbox, "Layout", "layout", layout, options=list(layouts), format_func=layouts.get)
    if sheet.table == "flows" and not sheet.matrix and sheet.rows in ("lanes", "shipments"):
        kinds = {"lanes": "A lane's volume", "shipments": "One shipment"}
        control(st.selectbox, "Each row is", "rows", sheet.rows, options=list(kinds), format_func=kinds.get)


def _draw_columns(draft: Draft, sheet: Sheet, table: str, chosen: FileChoices) -> None:
    usual = {*sheet.columns, *chosen.columns, *(("name", "lat", "lon") if table == "nodes" else ())}
    if table == "flows" and "origin" not in sheet.columns:
        usual |= {name for pair in LANE_ENDS.values() for name in pair}
    if table == "flows":
        usual |= {"outsource_cost", *(("date",) if sheet.rows == "shipments" else ())}
    every = st.toggle("Show every column that this table can have", key=draft.key(f"{sheet.file}.every"))

    def save(name: str, header: str) -> None:
        others = {other: given for other, given in chosen.columns.items() if given != header}
        draft.answer(sheet.file, columns=others | {name: "" if header == _NONE else header})

    with st.container(horizontal=True):
        for name, column in columns_of(table).items():
            if every or column.required or name in usual:
                bound(
                    st.selectbox,
                    literal(name),
                    draft.key(f"{sheet.file}.column.{name}"),
                    sheet.columns.get(name, _NONE),
                    partial(save, name),
                    options=[_NONE, *sheet.headers],
                    help=column.help,
                    width=170,
                )


def _draw_system(draft: Draft, coordinates: str) -> None:
    code = int(coordinates[5:]) if coordinates.upper().startswith("EPSG:") else None

    def save(new: int | None) -> None:
        draft.answer(coordinates=f"EPSG:{new}" if new else None)

    help_ = "If x and y are map coordinates, the number of their system, such as 32618 for UTM zone 18 north."
    bound(st.number_input, "EPSG code", draft.key("epsg"), code, save, min_value=1, help=help_, width=170)


def _draw_filter(draft: Draft, sheet: Sheet, chosen: FileChoices) -> None:
    key = draft.key(f"{sheet.file}.filter")
    st.session_state.setdefault(key, [header for header in chosen.keep if header in sheet.headers])

    def keep(column: str, chosen_values: list[str]) -> None:
        wanted, changes = st.session_state[key], {column: chosen_values}
        kept = {header: values for header, values in (chosen.keep | changes).items() if values and header in wanted}
        draft.answer(sheet.file, keep=kept or None)

    placeholder = "A column, such as mode or commodity"
    for header in st.multiselect(
        "Filter rows by", list(sheet.headers), key=key, on_change=keep, args=("", []), placeholder=placeholder
    ):
        values = chosen.keep.get(header, [])
        bound(
            st.multiselect,
            f"Keep rows whose {literal(header)} is",
            f"{key}.{header}",
            values,
            partial(keep, header),
            options=list(dict.fromkeys([*sheet.values(header, _MOST_VALUES), *values])),
            placeholder="Any value",
        )
