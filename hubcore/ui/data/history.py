"""Every change of network that the Data page makes can be undone."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import streamlit as st

from hubcore.network.network import Network
from hubcore.studies.project import Shelved
from hubcore.studies.workspace import Workspace
from hubcore.ui.data.upload.draft import Made
from hubcore.ui.data.upload.holding import draft_of

_STEPS = 10


@dataclass(frozen=True)
class _Step:
    """`before` has each changed label's earlier entry, None if it is new. `made` is the draft's, before and after."""

    what: str
    chosen: str
    before: Mapping[str, Shelved | None]
    made: tuple[Made | None, Made | None]


@contextmanager
def undoable(workspace: Workspace, what: str) -> Iterator[None]:
    """`what` names the change on the Undo button."""
    draft = draft_of(workspace)
    old, chosen, made = workspace.project.networks, workspace.label(), draft.made
    yield
    new = workspace.project.networks
    before = {label: old.get(label) for label in {**old, **new} if _mark(old.get(label)) != _mark(new.get(label))}
    if before:
        step = _Step(what, chosen, before, (made, draft.made))
        st.session_state["data.history"] = [*st.session_state.get("data.history", []), step][-_STEPS:]


def _mark(shelved: Shelved | None) -> str | None:
    return shelved.network.fingerprint if shelved else None


def change_network(workspace: Workspace, network: Network, what: str) -> None:
    """Use `network` on every page."""
    with undoable(workspace, what):
        workspace.set_network(network)


def undo_button(workspace: Workspace) -> None:
    if steps := st.session_state.get("data.history"):
        st.button(f"Undo {steps[-1].what}", "data.undo", on_click=undo, args=(workspace,), icon=":material/undo:")


def undo(workspace: Workspace) -> None:
    if not st.session_state["data.history"]:
        return
    step: _Step = st.session_state["data.history"].pop()
    for label, shelved in step.before.items():
        if shelved is None:
            workspace.remove_network(label)
        else:
            workspace.put_back(label, shelved)
    workspace.choose(step.chosen)
    draft, (earlier, later) = draft_of(workspace), step.made
    if earlier is not later and draft.made == later:
        draft.made = earlier
        if step.what == "upload":
            draft.applied, draft.outcome = False, ""
