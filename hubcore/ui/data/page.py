"""The layout of the Data page."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from hubcore.models.registry import MODELS
from hubcore.network import limits
from hubcore.network.findings import counted
from hubcore.network.reading import Reading
from hubcore.studies.workspace import Workspace
from hubcore.ui.data.downloads import network_downloads, template_downloads
from hubcore.ui.data.draft import Draft, current_draft, take_files
from hubcore.ui.data.files import files_tab
from hubcore.ui.data.history import undo_button
from hubcore.ui.data.matches import names_tab, towns_tab
from hubcore.ui.data.options import options_tab
from hubcore.ui.data.preview import preview_scene
from hubcore.ui.data.problems import ask, faults_tab, show_problems
from hubcore.ui.data.tables import tables_tab
from hubcore.ui.data.zones import zones_tab
from hubcore.ui.maps import show_map
from hubcore.ui.shell import open_page
from hubcore.ui.text import guarded, literal
from hubcore.ui.widgets import bound

_LARGE_NODES = 400
_ZONES = "Aggregate to zones"

Tabs = Mapping[str, Callable[[], None]]


def data_page() -> None:
    workspace = open_page("Data")
    st.html('<div class="question"><h1>Data</h1>Upload your places and flows as you saved them, or use a sample.</div>')
    left, right = st.columns([1, 2], gap="large")
    draft, reading = current_draft(), None
    with left, guarded():
        _draw_uploader(workspace)
        if draft:
            reading = draft.read(workspace)
            _draw_status(workspace, draft, reading)
            ask(draft, reading.questions)
    review = _review_tabs(draft, reading) if draft and reading else {}
    if draft and reading and reading.network is None:
        with right:
            _draw_pending(draft, reading, review)
        return
    with right, guarded():
        _draw_network(workspace)
    with left, guarded():
        _draw_next_steps(workspace)
    # A reading's own notices leave out what its questions already say.
    notices = reading.notices if reading and reading.network is workspace.network else workspace.network.notices
    if notices:
        crowded = len(notices) + len(reading.questions if reading else ()) > 2
        with right if crowded else left, st.container(key="notices", border=True):
            show_problems(notices, "notices")
    tabs: dict[str, Callable[[], None]] = {"Tables": partial(tables_tab, workspace), **review}
    tabs |= {"Units and distances": partial(options_tab, workspace), _ZONES: partial(zones_tab, workspace)}
    _draw_tabs(tabs, "data.tab")


def _draw_tabs(tabs: Tabs, key: str) -> None:
    for tab, draw in zip(st.tabs(list(tabs), key=key, on_change="rerun"), tabs.values(), strict=True):
        if tab.open:
            with tab, guarded():
                draw()


def _draw_uploader(workspace: Workspace) -> None:
    key = f"data.upload.{st.session_state.get('data.uploads', 0)}"

    def take(files: Mapping[str, bytes]) -> None:
        take_files(files, workspace.network if st.session_state["data.adding"] else None)

    st.file_uploader(
        "CSV, Excel, zip, GeoJSON, GeoPackage or a zipped shapefile",
        accept_multiple_files=True,
        key=key,
        on_change=lambda: take({file.name: file.getvalue() for file in st.session_state[key]}),
    )
    if not current_draft():
        st.caption(limits.SUMMARY)
    with st.container(horizontal=True, vertical_alignment="center"):
        template_downloads()
        st.checkbox(
            "Add to the network in use",
            key="data.adding",
            help="The uploaded tables replace its own, and its other tables stay.",
            on_change=lambda: take(draft.upload.given if (draft := current_draft()) else {}),
            persist_state="session",
        )


def _clear_upload() -> None:
    take_files({}, None)
    st.session_state["data.uploads"] = st.session_state.get("data.uploads", 0) + 1


def _draw_status(workspace: Workspace, draft: Draft, reading: Reading) -> None:
    files = counted(len(draft.upload.given), "file")
    with st.container(key="status", horizontal=True, vertical_alignment="center"):
        if reading.network is None:
            st.markdown(f":orange[**Not in use yet.**] The pages still use {literal(workspace.label())}.")
        elif draft.use_at_once and draft.label in workspace.labels:
            st.markdown(f":green[**Read {files}**] as {literal(draft.label)}.")
        elif st.button(f"Use {files}", type="primary"):
            draft.use_at_once = True
            draft.use(workspace, reading)
            st.rerun()
        st.button("Clear", on_click=_clear_upload, type="tertiary", help="Empties the uploader. Networks stay.")


def _review_tabs(draft: Draft, reading: Reading) -> Tabs:
    tabs = {"Unknown names": names_tab} if reading.review.strangers else {}
    tabs |= {"Towns": towns_tab} if reading.review.placements else {}
    tabs |= {"Files and columns": files_tab} if reading.sheets or draft.answers else {}
    return {title: partial(tab, draft, reading) for title, tab in tabs.items()}


def _draw_pending(draft: Draft, reading: Reading, review: Tabs) -> None:
    """What stands between the files and a network. Unknown names have their own tab, and do not crowd the faults."""
    names = [stranger for stranger in reading.review.strangers if not stranger.node]
    towns = [placement for placement in reading.review.placements if not placement.confirmed]
    faults = [fault for fault in reading.faults if not reading.review.covers(fault)]
    left = {
        "question": sum(not question.settled for question in reading.questions),
        "problem": len(faults),
        "unknown name": len(names) * (reading.choices.unknown_nodes == "refuse"),
        "town": len(towns),
    }
    todo = ", ".join(counted(number, noun) for noun, number in left.items() if number)
    st.html(f'<p class="decision">To settle before these files can be used: {todo}</p>')
    tabs = ({"Problems": partial(faults_tab, draft, reading, faults)} if faults else {}) | dict(review)
    tabs |= {"Notices": partial(show_problems, reading.notices, "notices")} if reading.notices else {}
    if tabs:
        _draw_tabs(tabs, draft.key("tab"))


def _draw_network(workspace: Workspace) -> None:
    network = workspace.network
    with st.container(horizontal=True, vertical_alignment="center"):
        shown = {"options": workspace.labels, "label_visibility": "collapsed"}
        bound(st.selectbox, "Network", "data.network", workspace.label(), workspace.choose, **shown)
        undo_button(workspace)
        network_downloads(network)
    with st.container(key="size"):
        st.markdown(f"**{literal(network.description)}**")
    show_map(network, preview_scene(network), "data.map", height=450)
    st.caption(literal(" ".join([*network.distance_assumptions(), network.options.source])))


def _draw_next_steps(workspace: Workspace) -> None:
    network = workspace.network
    if len(network.ids) > _LARGE_NODES:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(f"{len(network.ids):,} nodes are more than some models can take.")
            st.button("Aggregate below", on_click=st.session_state.update, args=({"data.tab": _ZONES},))
    st.markdown("**Plan with this network**")
    with st.container(horizontal=True, gap="xsmall"):
        for name, entry in MODELS.items():
            if st.button(entry.title, f"data.go.{name}"):
                workspace.choose(workspace.label())
                st.switch_page(f"pages/{name}.py")
