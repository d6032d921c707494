"""Every change of network that the Data page makes can be undone."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from hubcore.network.merging import Conflict, merge_networks
from hubcore.network.network import Network
from hubcore.studies.project import Shelved
from hubcore.studies.workspace import Workspace
from hubcore.ui.data.upload.draft import Made
from hubcore.ui.data.upload.holding import draft_of
from hubcore.ui.text import literal

_STEPS = 10
_REFUSED = "data.refused"


@dataclass(frozen=True)
class _Step:
    """`entries` has each changed label's entry before and after, or None. `made` is the draft's, before and after."""

    what: str
    chosen: str
    entries: Mapping[str, tuple[Shelved | None, Shelved | None]]
    made: tuple[Made | None, Made | None]


@contextmanager
def undoable(workspace: Workspace, what: str) -> Iterator[None]:
    """`what` names the change on the Undo button. No other tab's change falls inside it."""
    # Fetched first: a newer run of the page ends this one at its next look at the session's state.
    draft, steps = draft_of(workspace), st.session_state.setdefault("data.history", [])
    with workspace.changing():
        chosen, made = workspace.label(), draft.made
        old = {chosen: workspace.shelved(chosen), **workspace.project.networks}
        yield
        pairs = {label: (old.get(label), _entry(workspace, label)) for label in {**old, **workspace.project.networks}}
        if entries := {label: pair for label, pair in pairs.items() if _mark(pair[0]) != _mark(pair[1])}:
            steps[:] = [*steps, _Step(what, chosen, entries, (made, draft.made))][-_STEPS:]


def _entry(workspace: Workspace, label: str) -> Shelved | None:
    return workspace.shelved(label) if label in workspace.labels else None


def _mark(shelved: Shelved | None) -> str | None:
    return shelved.network.fingerprint if shelved else None


def change_network(workspace: Workspace, network: Network, what: str) -> None:
    """Use `network` on every page."""
    with undoable(workspace, what):
        workspace.set_network(network)


def return_to(workspace: Workspace, label: str) -> None:
    """A change is for the network that its tab showed, though another tab may have chosen another since."""
    if label not in workspace.labels:
        raise Conflict(f"{label} has been renamed or removed.")
    if workspace.label() != label:
        workspace.choose(label)


def on_shown_network(workspace: Workspace, save: Callable[[Any], object]) -> Callable[[Any], None]:
    """A widget's `save`, for the network that is chosen as the widget is drawn."""
    label = workspace.label()

    def saving(value: Any) -> None:
        try:
            with workspace.changing():
                return_to(workspace, label)
                save(value)
        except Conflict as error:
            st.session_state[_REFUSED] = f"Your change is not kept. {error}"

    return saving


def undo_button(workspace: Workspace) -> None:
    if steps := st.session_state.get("data.history"):
        st.button(f"Undo {steps[-1].what}", "data.undo", on_click=undo, args=(workspace,), icon=":material/undo:")
    if refused := st.session_state.pop(_REFUSED, None):
        st.toast(literal(refused), icon=":material/warning:", duration="long")


def undo(workspace: Workspace) -> None:
    """Take back this tab's last change, and nothing that was done after it."""
    if not st.session_state["data.history"]:
        return
    step: _Step = st.session_state["data.history"].pop()
    try:
        with workspace.changing():
            restored = {label: _without(label, *pair, _entry(workspace, label)) for label, pair in step.entries.items()}
            for label, shelved in restored.items():
                if shelved is None:
                    workspace.remove_network(label)
                else:
                    workspace.put_back(label, shelved, step.entries[label][1])
            if step.chosen in workspace.labels:
                workspace.choose(step.chosen)
    except Conflict as error:
        st.session_state[_REFUSED] = f"The {step.what} is not undone, since a later change would be lost. {error}"
        return
    draft, (earlier, later) = draft_of(workspace), step.made
    if earlier is not later and draft.made == later:
        draft.made = earlier
        if step.what == "upload":
            draft.applied, draft.outcome = False, ""


def _without(label: str, before: Shelved | None, after: Shelved | None, now: Shelved | None) -> Shelved | None:
    if _mark(now) == _mark(after):
        return before
    if not (before and after and now):
        raise Conflict(f"{label} has changed since.")
    return replace(before, network=merge_networks(after.network, before.network, now.network))
