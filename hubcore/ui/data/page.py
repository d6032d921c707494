"""The layout of the Data page."""

import time
from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from hubcore.models.registry import MODELS
from hubcore.network.checks.findings import counted
from hubcore.network.network import Network
from hubcore.reading.reader import Reading
from hubcore.studies.workspace import Workspace
from hubcore.ui.binding import bound
from hubcore.ui.data.cost_sheet import cost_sheet_tab
from hubcore.ui.data.downloads import network_downloads
from hubcore.ui.data.history import undo_button, undoable
from hubcore.ui.data.links import COST_SHEET, ZONES, ask_for_tab, tab_wanted
from hubcore.ui.data.options import options_tab
from hubcore.ui.data.preview import preview_scene
from hubcore.ui.data.problems import ask, faults_tab, show_problems
from hubcore.ui.data.tables import tables_tab
from hubcore.ui.data.upload.draft import Draft
from hubcore.ui.data.upload.files import files_tab
from hubcore.ui.data.upload.holding import draft_of, store_draft
from hubcore.ui.data.upload.matches import names_tab, towns_tab
from hubcore.ui.data.upload.merging import digests
from hubcore.ui.data.upload.understood import draw_details, draw_summary, draw_unknown
from hubcore.ui.data.upload.uploader import draw_status, draw_uploader
from hubcore.ui.data.zones import zones_tab
from hubcore.ui.maps import show_map
from hubcore.ui.shell import open_page
from hubcore.ui.text import guarded, literal

_LARGE_NODES = 400
# The number makes each script a new one, which the browser runs again.
_SCROLL_TO_TABS = """<script>/* {} */
setTimeout(() => document.querySelector(".st-key-data_tabs")?.scrollIntoView({{block: "start"}}), 500);
</script>"""

Tabs = Mapping[str, Callable[[], None]]


def data_page() -> None:
    workspace = open_page("Data")
    invitation = "Upload a shipment export or a table of lanes as you saved it, or use a sample."
    st.html(f'<div class="question"><h1>Data</h1>{invitation}</div>')
    left, right = st.columns([1, 2], gap="large")
    draft, reading = draft_of(workspace), None
    with left, guarded():
        draw_uploader(workspace, draft)
        store_draft(workspace)
        if draft.upload.given:
            reading = draft.reading or _read(workspace, draft)
            draw_status(workspace, draft, reading)
            ask(draft, reading.questions)
    review = _review_tabs(workspace, draft, reading) if reading else {}
    if reading and reading.network is None:
        with left:
            draw_unknown(draft, reading)
        with right:
            _draw_pending(workspace, draft, reading, review)
        return
    # Once the network is edited or another is chosen, the reading no longer describes it.
    current = reading if reading and reading.network and _is_in_use(reading.network, workspace) else None
    with right, guarded():
        _draw_network(workspace, current)
    with left, guarded():
        _draw_next_steps(workspace)
    if current:
        with right:
            draw_details(current)
    elif notices := workspace.network.notices:
        crowded = len(notices) + len(reading.questions if reading else ()) > 2
        with right if crowded else left, st.container(key="notices", border=True):
            show_problems(notices, "notices")
    tabs: dict[str, Callable[[], None]] = {"Tables": partial(tables_tab, workspace), **review}
    tabs |= {COST_SHEET: partial(cost_sheet_tab, workspace)}
    tabs |= {"Units and distances": partial(options_tab, workspace), ZONES: partial(zones_tab, workspace)}
    if wanted := tab_wanted():
        st.session_state["data.tab"] = wanted
    with st.container(key="data_tabs"):
        _draw_tabs(tabs, "data.tab")
    if wanted:
        st.html(_SCROLL_TO_TABS.format(time.time_ns()), unsafe_allow_javascript=True)


def _is_in_use(network: Network, workspace: Workspace) -> bool:
    return network is workspace.network or digests(network) == digests(workspace.network)


def _read(workspace: Workspace, draft: Draft) -> Reading:
    bar = st.empty()

    def show(share: float, step: str) -> None:
        bar.progress(share, literal(step))

    in_use = workspace.label(), workspace.network.options.basis
    with st.spinner("Reading the files"), undoable(workspace, "upload"):
        reading = draft.read(workspace, show)
    bar.empty()
    store_draft(workspace)
    if in_use != (workspace.label(), workspace.network.options.basis):
        # The switch of basis, above, was drawn for the network that was in use before.
        st.rerun()
    return reading


def _draw_tabs(tabs: Tabs, key: str) -> None:
    for tab, draw in zip(st.tabs(list(tabs), key=key, on_change="rerun"), tabs.values(), strict=True):
        if tab.open:
            with tab, guarded():
                draw()


def _review_tabs(workspace: Workspace, draft: Draft, reading: Reading) -> Tabs:
    tabs: dict[str, Callable[[Draft, Reading], None]] = {}
    tabs |= {"Unknown names": names_tab} if reading.review.strangers else {}
    tabs |= {"Towns": towns_tab} if reading.review.placements else {}
    tabs |= {"Files and columns": partial(files_tab, workspace)} if reading.sheets or draft.answers else {}
    return {title: partial(tab, draft, reading) for title, tab in tabs.items()}


def _draw_pending(workspace: Workspace, draft: Draft, reading: Reading, review: Tabs) -> None:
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
    draw_summary(reading)
    if reading.preview:
        with guarded():
            show_map(reading.preview, preview_scene(reading.preview), "data.preview", height=300)
    tabs = ({"Problems": partial(faults_tab, draft, reading, faults)} if faults else {}) | dict(review)
    tabs |= {"Notices": partial(draw_details, reading)} if reading.notices else {}
    if wanted := tab_wanted():
        st.session_state.update({draft.key("tab"): wanted, draft.key("visited"): wanted})
    if visited := st.session_state.get(draft.key("visited")):
        tabs |= {visited: partial(zones_tab if visited == ZONES else cost_sheet_tab, workspace)}
    if tabs:
        _draw_tabs(tabs, draft.key("tab"))


def _draw_network(workspace: Workspace, reading: Reading | None) -> None:
    network = workspace.network
    with st.container(horizontal=True, vertical_alignment="center"):
        shown = {"options": workspace.labels, "label_visibility": "collapsed"}
        bound(st.selectbox, "Network", "data.network", workspace.label(), workspace.choose, **shown)
        undo_button(workspace)
        network_downloads(network)
    if reading:
        draw_summary(reading)
    with st.container(key="size"):
        st.markdown(f"**{literal(network.description)}**")
    show_map(network, preview_scene(network), "data.map", height=450)
    st.caption(literal(" ".join([*network.distance_assumptions(), network.options.source])))


def _draw_next_steps(workspace: Workspace) -> None:
    network = workspace.network
    if len(network.ids) > _LARGE_NODES:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(f"{len(network.ids):,} nodes are more than some models can take.")
            st.button("Aggregate below", on_click=ask_for_tab, args=(ZONES,))
    if st.button("Make the business case", "data.go.plan", type="primary", icon=":material/arrow_forward:"):
        workspace.choose(workspace.label())
        st.switch_page("pages/plan.py")
    st.caption("Or ask one question of this network:")
    with st.container(horizontal=True, gap="xsmall"):
        for name, entry in MODELS.items():
            if st.button(entry.title, f"data.go.{name}"):
                workspace.choose(workspace.label())
                st.switch_page(f"pages/{name}.py")
