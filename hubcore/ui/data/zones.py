"""Aggregate a large network to zones."""

import streamlit as st

from hubcore.network.aggregation import MOST_ZONES, aggregate
from hubcore.reading.writing import csv_bytes
from hubcore.studies.workspace import Workspace
from hubcore.ui.data.history import change_network
from hubcore.ui.text import literal

_USUAL_ZONES = 60


def zones_tab(workspace: Workspace) -> None:
    network = workspace.network
    fingerprint, summary, members = st.session_state.get("data.zones", (None, None, None))
    if fingerprint == network.fingerprint:
        st.success(literal(f"{summary} The original is still in the list of networks."))
        listing = ("Download each node's zone", lambda: csv_bytes(members), "zones.csv", "text/csv")
        st.download_button(*listing, on_click="ignore", icon=":material/download:")
    st.caption(
        f"Fewer nodes solve faster. Nearby nodes of {literal(workspace.label())} are merged into the one that is most "
        "central to their freight, and the total volume stays the same."
    )
    size = len(network.ids)
    with (
        st.form("data.aggregate", border=False),
        st.container(horizontal=True, vertical_alignment="bottom", gap="medium"),
    ):
        zones = st.number_input("Zones", 1, min(size, MOST_ZONES), min(_USUAL_ZONES, (size + 1) // 2), width=150)
        help_ = "Today's terminals stay where they are, and so do the candidates if at most half the nodes are."
        keep_sites = st.checkbox("Keep terminals and candidate sites", True, help=help_)
        asked = st.form_submit_button("Aggregate", type="primary")
    if asked:
        with st.spinner("Choosing zones"):
            done = aggregate(network, zones, keep_sites)
            change_network(workspace, done.network, "aggregation")
            st.session_state["data.zones"] = (done.network.fingerprint, str(done), done.zones)
        st.rerun()
