"""Every change of network that the Data page makes can be undone."""

import streamlit as st

from hubcore.network.network import Network
from hubcore.studies.workspace import Workspace

_STEPS = 10


def change_network(workspace: Workspace, network: Network, what: str) -> None:
    """Use `network` on every page. `what` names the change on the Undo button."""
    # It may replace a network of the same name that is not the one in use.
    labels = dict.fromkeys(label for label in (network.name, workspace.label()) if label in workspace.labels)
    before = {label: workspace.shelved(label) for label in labels}
    known = set(workspace.labels)
    chosen = workspace.label()
    workspace.set_network(network)
    step = (what, chosen, before, set(workspace.labels) - known)
    st.session_state["data.history"] = [*st.session_state.get("data.history", []), step][-_STEPS:]


def undo_button(workspace: Workspace) -> None:
    if steps := st.session_state.get("data.history"):
        st.button(f"Undo {steps[-1][0]}", "data.undo", on_click=_undo, args=(workspace,), icon=":material/undo:")


def _undo(workspace: Workspace) -> None:
    if not st.session_state["data.history"]:
        return
    _, chosen, before, added = st.session_state["data.history"].pop()
    for label in added:
        workspace.remove_network(label)
    for label, shelved in before.items():
        workspace.edit_network(label, shelved.network)
        for request in shelved.requests.values():
            workspace.set_request(label, request)
    workspace.choose(chosen)
