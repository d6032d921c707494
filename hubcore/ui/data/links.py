"""Ways from other pages to one tab of the Data page."""

import streamlit as st

from hubcore.studies.workspace import Workspace

COST_SHEET = "Cost sheet"
ZONES = "Aggregate to zones"
_WANTED = "data.tab.wanted"


def ask_for_tab(title: str) -> None:
    """Have the Data page open on this tab, the next time that it shows its tabs."""
    st.session_state[_WANTED] = title


def tab_wanted() -> str | None:
    return st.session_state.pop(_WANTED, None)


def go_to_tab(workspace: Workspace, label: str, title: str) -> None:
    workspace.choose(label)
    ask_for_tab(title)
    st.switch_page("pages/data.py")
