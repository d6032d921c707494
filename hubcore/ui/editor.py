"""An editable grid that loses no edit, however quickly they come and whatever another tab does meanwhile."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import streamlit as st

from hubcore.errors import InputError
from hubcore.network.merging import Conflict, merge_tables
from hubcore.network.schema import Column
from hubcore.present.columns import is_numeric
from hubcore.ui.data.typed import as_shown, as_values
from hubcore.ui.text import literal

Save = Callable[[pd.DataFrame], object]

_REFUSED = "editor.refused"


@dataclass
class _Grid:
    """One mounting of the widget. It opened on `start`, and `saved` is its content as last saved.

    `seen` is the table that it stands for, or None just after a save. `edits` counts the browser's messages.
    """

    key: str
    start: pd.DataFrame
    saved: pd.DataFrame
    seen: pd.DataFrame | None
    subject: str
    round: int
    edits: int = 0
    handled: int = 0
    outdated: bool = False
    saving: threading.Lock = field(default_factory=threading.Lock)

    def count(self) -> None:
        self.edits += 1


def has_new_edit(key: str) -> bool:
    """Whether the browser has sent an edit that would be lost if this grid were replaced now."""
    grid: _Grid | None = st.session_state.get(f"{key}.state")
    return grid is not None and grid.edits > grid.handled


def edit_table(table: pd.DataFrame, key: str, save: Save, subject: str = "", **options: Any) -> None:
    """An editor that calls `save` with the whole table after each edit. `options` go to `st.data_editor`.

    The grid stays on the table that it began with, so that its scroll position and a quick second edit survive. If
    the table changes by other means, an edit is joined to that change, and the grid starts afresh. `subject` names what
    the table belongs to. If `save` raises `InputError`, the edit stays for mending.
    """
    grid: _Grid | None = st.session_state.get(f"{key}.state")
    moved = grid is not None and (
        grid.outdated or grid.subject != subject or not (grid.seen is None or grid.seen.equals(table))
    )
    if grid is None or grid.key not in st.session_state or (moved and not has_new_edit(key)):
        number, moved = grid.round + 1 if grid else 1, False
        grid = st.session_state[f"{key}.state"] = _Grid(f"{key}.{number}", table, table, table, subject, number)
    grid.seen, grid.outdated, edits = table, moved, grid.edits
    options.setdefault("hide_index", True)
    edited = st.data_editor(grid.start, key=grid.key, on_change=grid.count, **options)
    if refused := st.session_state.pop(_REFUSED, None):
        st.warning(refused)
    # The run of an earlier edit may still be going. It must neither overlap this one nor come after it.
    with grid.saving:
        overtaken, grid.handled = edits < grid.handled, max(edits, grid.handled)
        if overtaken or edited.equals(grid.saved):
            return
        try:
            if grid.subject != subject:
                raise Conflict("The page now shows another network.")
            save(merge_tables(grid.saved, edited, table) if moved else edited)
            grid.saved, grid.seen = edited, None
        except Conflict as error:
            grid.outdated = True
            told = literal(f"Your last edit is not kept, since another tab has changed this too. {error}")
            st.session_state[_REFUSED] = told
            st.toast(told, icon=":material/warning:")
        except InputError as error:
            st.warning(literal(error))
            return
    st.rerun()


def edit_figures(table: pd.DataFrame, key: str, save: Save, subject: str = "", **options: Any) -> None:
    """`edit_table`, whose number columns take what the file reader takes, such as a decimal comma."""
    configs, locked = dict(options.get("column_config") or {}), options.get("disabled") or ()
    columns = {}
    for name in table:
        config = configs.get(name, {})
        if not isinstance(config, dict) or locked is True or name in locked or config.get("disabled"):
            continue
        limits = config.get("type_config", {})
        if limits.get("type") == "number" or (not limits and is_numeric(table[name])):
            whole = limits.get("step") == 1 or pd.api.types.is_integer_dtype(table[name])
            columns[name] = Column(
                name,
                "integer" if whole else "number",
                "",
                minimum=limits.get("min_value"),
                maximum=limits.get("max_value"),
            )
            default = None if config.get("default") is None else str(config["default"])
            configs[name] = config | {"type_config": {"type": "text"}, "alignment": "right", "default": default}

    def save_numbers(rows: pd.DataFrame) -> None:
        labels = {name: configs[name].get("label") or name for name in columns}
        save(rows.assign(**{name: as_values(rows[name], table[name], columns[name], labels[name]) for name in columns}))

    edit_table(as_shown(table, columns), key, save_numbers, subject, **options | {"column_config": configs})
