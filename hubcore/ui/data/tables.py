"""Edit any table of the network in place."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
import streamlit as st

from hubcore.errors import InputError
from hubcore.network.editing import POSITION, edited, excerpt
from hubcore.network.merging import merge_networks
from hubcore.network.network import Network
from hubcore.network.schema import TABLES, Column
from hubcore.studies.workspace import Workspace
from hubcore.ui.data.history import return_to, undoable
from hubcore.ui.data.typed import HOW, as_shown, as_typed
from hubcore.ui.editor import edit_table, has_new_edit
from hubcore.ui.text import literal

_MOST_ROWS = 20_000
_SEARCH = "data.search"


@dataclass
class _Sitting:
    """The grid holds all edits since it opened, so each save starts from the network of that moment.

    `shows` is the table and the search. `made` is what the grid last made of the network, without others' changes.
    """

    network: Network
    rows: pd.DataFrame
    found: int
    shows: tuple[str, str]
    number: int
    label: str
    made: Network

    @cached_property
    def shown(self) -> pd.DataFrame:
        return as_shown(self.rows, _numbers(self.shows[0]))


def _numbers(name: str) -> dict[str, Column]:
    return {column.name: column for column in TABLES[name].columns if column.kind in ("number", "integer")}


def tables_tab(workspace: Workspace) -> None:
    network = workspace.network
    # Streamlit forgets the search box and the grid together, when their tab or page is left.
    still_open = _SEARCH in st.session_state
    with st.container(horizontal=True, vertical_alignment="bottom"):
        titles = {name: name.replace("_", " ").capitalize() for name in TABLES}
        name = st.segmented_control(
            "Table", list(titles), default="nodes", required=True, format_func=titles.__getitem__, key="data.table"
        )
        search = st.text_input("Find rows", key=_SEARCH, placeholder="An id or a name", width=220).strip()
    sitting: _Sitting | None = st.session_state.get("data.sitting")
    shows, label = (name, search), workspace.label()
    if sitting is None or sitting.shows != shows or not still_open or _outdated(sitting, label, network):
        number = sitting.number + 1 if sitting else 0
        st.session_state.pop(f"data.grid.{number - 1}.state", None)
        sitting = _Sitting(network, *excerpt(network, name, search, _MOST_ROWS), shows, number, label, network)
        st.session_state["data.sitting"] = sitting
    start = sitting
    numbers = _numbers(name)

    def save(rows: pd.DataFrame) -> None:
        try:
            changed = edited(start.network, name, start.rows, as_typed(rows, start.rows, numbers, POSITION))
        except InputError as error:
            # The warning under the grid may be off the screen.
            st.toast(literal(f"Not kept yet. {error.problems[0].message}"), icon=":material/warning:")
            raise
        with undoable(workspace, "edit"):
            return_to(workspace, start.label)
            workspace.set_network(merge_networks(start.made, changed, workspace.network))
            start.label, start.made = workspace.label(), changed

    part = f" The first {_MOST_ROWS:,} of {start.found:,} rows: find others by id." * (start.found > _MOST_ROWS)
    follow = " Other tables follow a changed id, and a deleted node takes its rows along." * (name == "nodes")
    st.caption(f"{TABLES[name].help} Each edit is checked and kept at once. {HOW}{follow}{part}")
    place = ("lat", "lon") if start.network.geographic else ("x", "y")
    columns = {column.name: _column(column, column.required or column.name in place) for column in TABLES[name].columns}
    in_use = (start.rows.notna() & (start.rows != "")).any() | (not len(start.rows))
    order = sorted(start.rows.columns.drop(POSITION), key=lambda header: not in_use[header])
    options: dict[str, Any] = {
        "column_config": columns,
        "column_order": order,
        "num_rows": "dynamic",
        "placeholder": "",
    }
    edit_table(start.shown, f"data.grid.{start.number}", save, **options)


def _outdated(sitting: _Sitting, label: str, network: Network) -> bool:
    """A grid that has just been edited stays for one more run, in which the edit is joined to the other change."""
    same = (sitting.label, sitting.made.fingerprint) == (label, network.fingerprint)
    return not same and not has_new_edit(f"data.grid.{sitting.number}")


def _column(column: Column, required: bool) -> Any:
    """A new row is saved only once its required cells are filled."""
    if column.kind == "boolean":
        return st.column_config.CheckboxColumn(help=column.help, default=True)
    if column.choices:
        return st.column_config.SelectboxColumn(help=column.help, options=column.choices, required=required)
    if column.kind in ("number", "integer"):
        return st.column_config.TextColumn(help=column.help, required=required, alignment="right")
    return st.column_config.TextColumn(help=column.help, required=required)
