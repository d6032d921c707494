"""Download all of a browser's work as one file, open such a file, and put away networks that are done with."""

import time

import streamlit as st

from hubcore.errors import InputError
from hubcore.studies import store
from hubcore.studies.project import from_project_file, to_project_file
from hubcore.studies.workspace import Workspace
from hubcore.ui import identity
from hubcore.ui.text import literal


def project_file(workspace: Workspace) -> None:
    st.subheader("Project file", anchor=False)
    left, right = st.columns(2, gap="large")
    with left:
        st.caption("Your networks, settings and saved runs are kept as they change. One file takes them elsewhere.")
        st.download_button(
            "Download project",
            lambda: to_project_file(workspace.project),
            "project.hubcore",
            "application/zip",
            on_click="ignore",
            icon=":material/download:",
        )
        if networks := list(workspace.project.networks):
            with st.popover("Remove a network", icon=":material/delete:"):
                label = st.selectbox("Network to remove", networks)
                st.caption("Its edits and settings go too. Saved runs stay, and a sample returns as it was shipped.")
                st.button("Remove", on_click=workspace.remove_network, args=(label,))
    with right:
        help_ = (
            "Its networks and runs are added to yours. Nothing here is replaced but the settings of an equal network."
        )
        st.file_uploader("Open a project", key="project.upload", help=help_, on_change=_open, args=(workspace,))
        if message := st.session_state.pop("project.message", None):
            (st.error if isinstance(message, InputError) else st.success)(literal(message))
    if identity.on_own_computer():
        _other_work()
    else:
        _recovery()


def _other_work() -> None:
    """Each browser once had work of its own. On the planner's own computer, all of it is within reach."""
    others = {key: changed for key, changed in identity.stored_keys().items() if key != identity.own_key()}
    if not others:
        return
    st.subheader("Other work on this computer", anchor=False)
    st.caption("It was done in another browser, or before this one's cookies were cleared. You can switch back here.")
    for key, changed in others.items():
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            when = time.strftime("%d %B %Y, %H:%M", time.localtime(changed))
            st.markdown(f"**{when}** · {literal(store.outline(identity.folder_of(key)))}", width="stretch")
            st.button("Switch to it", f"project.switch.{key[:12]}", on_click=_switch, args=(key,))


def _switch(key: str) -> None:
    identity.switch_to(key)


def _recovery() -> None:
    st.subheader("Recovery key", anchor=False)
    left, right = st.columns(2, gap="large")
    with left:
        st.caption(
            "This server knows your work by a cookie, which a browser may delete: Safari does after a week. The key "
            "brings it back in any browser. Keep it as you would a password."
        )
        with st.popover("Show my key", icon=":material/key:"):
            st.code(identity.own_key(), language=None)
    with right, st.form("project.recover", border=False, clear_on_submit=True):
        st.text_input("Return to your work with its key", key="project.key", type="password", autocomplete="off")
        st.form_submit_button("Recover", on_click=_recover)
        if message := st.session_state.pop("project.recovered", None):
            (st.error if isinstance(message, InputError) else st.success)(literal(message))


def _recover() -> None:
    try:
        identity.recover(st.session_state["project.key"])
        st.session_state["project.recovered"] = "Your work is back."
    except InputError as error:
        st.session_state["project.recovered"] = error


def _open(workspace: Workspace) -> None:
    if upload := st.session_state["project.upload"]:
        try:
            project = from_project_file(upload.getvalue(), upload.name)
        except InputError as error:
            st.session_state["project.message"] = error
            return
        workspace.open_project(project)
        st.session_state["project.message"] = (
            f"Opened {upload.name}. Networks: {len(project.networks)}. Runs: {len(project.runs)}."
        )
