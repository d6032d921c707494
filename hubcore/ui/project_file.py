"""Download all of a browser's work as one file, open such a file, and put away networks that are done with."""

import streamlit as st

from hubcore.errors import InputError
from hubcore.studies.project import from_project_file, to_project_file
from hubcore.studies.workspace import Workspace
from hubcore.ui.text import literal


def project_file(workspace: Workspace) -> None:
    st.subheader("Project file", anchor=False)
    left, right = st.columns(2, gap="large")
    with left:
        st.caption("Your networks, settings and saved runs are kept for this browser. One file takes them elsewhere.")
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
