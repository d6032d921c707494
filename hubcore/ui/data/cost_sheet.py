"""The cost sheet: one set of figures for every page."""

from functools import partial

import streamlit as st
from pydantic import ValidationError

from hubcore.errors import InputError
from hubcore.network.costs.entries import ENTRIES
from hubcore.network.schema import Column
from hubcore.present.cost_sheet import CostRow, cost_rows, unit_of
from hubcore.results import units
from hubcore.studies.workspace import Workspace
from hubcore.ui.binding import bound
from hubcore.ui.data.history import on_shown_network, undoable
from hubcore.ui.data.typed import as_number
from hubcore.ui.text import literal

_WIDTHS = (3, 2.4, 2, 2.4, 9, 1.8)
_REFUSAL = "data.cost.refusal"
# Assumed: a shipper within half an hour of the terminal.
_NEAR_DRAYAGE_MILES = 15


def cost_sheet_tab(workspace: Workspace) -> None:
    network = workspace.network
    sheet, options = network.costs, network.options
    reach = "Every page takes its costs from here."
    if not network.practical:
        reach = "On the published basis, the papers' pages take only the figures that you confirm."
    st.caption(f"{sheet.edition.name} edition. {reach} Type your own figure, or tick one to confirm it.")
    for caution in sheet.cautions:
        st.warning(literal(caution))
    refused, reason = st.session_state.pop(_REFUSAL, ("", ""))
    with st.container(key="cost_sheet", gap=None):
        for column, title in zip(
            st.columns(_WIDTHS), ("Cost", "Value", "Unit", "Usual range", "Source", "Confirmed"), strict=True
        ):
            column.markdown(f"**{title}**")
        for row in cost_rows(sheet, options):
            _draw_row(workspace, row)
            if row.name == refused:
                st.warning(literal(reason))
    terminal = units.MONEY.write(sheet.terminal_cost, options)
    distance = sheet.break_even_distance(_NEAR_DRAYAGE_MILES * options.mile)
    train = f"beats the truck from {units.DISTANCE.write(distance, options)}" if distance else "never beats the truck"
    st.markdown(literal(f"So the smallest terminal costs {terminal} a year, and a well-filled train {train}."))


def _draw_row(workspace: Workspace, row: CostRow) -> None:
    label, value, unit, usual, source, confirmed = st.columns(_WIDTHS, vertical_alignment="center")
    label.markdown(literal(row.label), help=literal(row.help))
    shown, key = f"{row.value * _factor(row.name):,.10g}", f"data.cost.{row.name}"
    with value:
        bound(
            st.text_input,
            row.label,
            key,
            shown,
            on_shown_network(workspace, partial(_type, workspace, row.name)),
            label_visibility="collapsed",
        )
    unit.markdown(literal(row.unit))
    usual.markdown(literal(row.range))
    source.caption(literal(row.source))
    with confirmed:
        bound(
            st.checkbox,
            f"Confirm {row.label.lower()}",
            f"{key}.confirmed",
            row.confirmed,
            on_shown_network(workspace, lambda on: state_cost(workspace, row.name, row.value if on else None)),
            label_visibility="collapsed",
        )


def _factor(name: str) -> int:
    return 100 if unit_of(name).style == "share" else 1


def _type(workspace: Workspace, name: str, text: str) -> None:
    """A blank restores the default."""
    text = text.strip().removesuffix("%") if _factor(name) == 100 else text.strip()
    try:
        value = as_number(text, Column(ENTRIES[name].label, "number", "")) / _factor(name) if text else None
    except InputError as error:
        st.session_state[_REFUSAL] = name, str(error)
    else:
        state_cost(workspace, name, value)


def state_cost(workspace: Workspace, name: str, value: float | None) -> None:
    label = workspace.label()
    try:
        changed = workspace.network.with_costs(**{name: value})
    except ValidationError as error:
        reason = error.errors()[0]["msg"].replace("Input should", "It should")
        reason = "It should lie between 0 and 100%" if _factor(name) == 100 else reason
        st.session_state[_REFUSAL] = name, f"{ENTRIES[name].label} is unchanged. {reason}."
        return
    with undoable(workspace, "cost"):
        workspace.edit_network(label, changed)
        workspace.choose(label)
