"""The uploader, the files that it has handed over, and whether they are in use."""

import streamlit as st

from hubcore.network import limits
from hubcore.network.checks.findings import counted
from hubcore.reading.reader import Reading
from hubcore.reading.sheets.sheet import Sheet
from hubcore.results.units import listing
from hubcore.studies.workspace import Workspace
from hubcore.ui.binding import bound
from hubcore.ui.data.downloads import template_downloads
from hubcore.ui.data.history import undoable
from hubcore.ui.data.upload.draft import Draft
from hubcore.ui.text import literal


def draw_uploader(workspace: Workspace, draft: Draft) -> None:
    """Streamlit's uploader forgets its files when the page is left, so it hands them over and starts empty again."""
    number = st.session_state.get("data.uploads", 0)
    key = f"data.upload.{number}"

    def take() -> None:
        if files := {file.name: file.getvalue() for file in st.session_state[key]}:
            draft.take(files, workspace)
            st.session_state["data.uploads"] = number + 1

    label = "CSV, a spreadsheet, Parquet, a zip, or a map file"
    st.file_uploader(label, accept_multiple_files=True, key=key, on_change=take)
    if not draft.upload.given:
        st.caption(literal(draft.outcome) or limits.SUMMARY)
    with st.container(horizontal=True, vertical_alignment="center"):
        template_downloads()
        bound(
            st.checkbox,
            "Add to the network in use",
            "data.adding",
            draft.adding,
            lambda adding: draft.set_adding(adding, workspace),
            help="The uploaded tables replace its own, and its other tables stay.",
        )


def draw_status(workspace: Workspace, draft: Draft, reading: Reading) -> None:
    files, new = counted(len(draft.upload.given), "file"), listing(draft.new_files)

    def use() -> None:
        with undoable(workspace, "upload"):
            draft.use(workspace, reading)

    with st.container(key="status", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            if draft.applied and draft.made:
                st.markdown(f":green[**Read {files}**] as {literal(draft.made.label)}.")
            else:
                st.markdown(f":orange[**Not in use yet.**] The pages still use {literal(workspace.label())}.")
            help_ = "Removes all the files. Networks stay."
            st.button("Clear", on_click=draft.remove, args=tuple(draft.upload.given), type="tertiary", help=help_)
        _draw_files(draft, reading)
        if draft.outcome:
            st.info(literal(draft.outcome))
        if repeats := draft.repeats(reading):
            st.markdown(literal(f"Does {new} belong with the other files, or to another network?"))
        if not draft.applied and (reading.network or repeats):
            with st.container(horizontal=True):
                if reading.network:
                    st.button(f"Use {files}{' together' * repeats}", on_click=use, type="primary")
                if repeats:
                    st.button("Start a new network", on_click=draft.start_anew)


def _draw_files(draft: Draft, reading: Reading) -> None:
    """A workbook's sheets stand under its name, and what the zips hold comes last."""
    others = {sheet.file: sheet for sheet in reading.sheets}
    with st.container(key="held", gap=None):
        for at, name in enumerate(draft.upload.given):
            own = others.pop(name, None)
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(f"**{literal(name)}**" + (f": {own.summary}" if own else ""), width="stretch")
                st.button("Remove", draft.key(f"remove.{at}"), on_click=draft.remove, args=(name,), type="tertiary")
            _draw_parts([others.pop(file) for file in list(others) if file.startswith(f"{name} [")], name)
        _draw_parts(list(others.values()), "")


def _draw_parts(sheets: list[Sheet], prefix: str) -> None:
    if sheets:
        st.caption("  \n".join(f"{literal(sheet.file.removeprefix(prefix))}: {sheet.summary}" for sheet in sheets))
