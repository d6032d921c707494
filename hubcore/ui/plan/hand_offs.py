"""Take the plan on to the other pages, so that nothing is typed twice."""

from functools import partial

import streamlit as st

from hubcore.studies.business_case.case import BusinessCase
from hubcore.ui.frame.hand_off import hand_off
from hubcore.ui.frame.page import Page

_RELAY_LANES = 300


def terminal_hand_offs(page: Page, case: BusinessCase) -> None:
    """For a new terminal or, where none is built, one of today's that has trains."""
    tables, names = case.services.tables, page.network.labels
    terminals = tables["terminals"].set_index("id").sort_values("lifts", ascending=False, kind="stable")
    ids = [id_ for id_ in terminals.index if id_ in case.open or not case.open]
    if not ids:
        return
    choices = {id_: f"Go on with {names[id_]}" for id_ in ids}
    key = f"plan.terminal.{page.label}.{ids[0]}"
    id_ = st.selectbox("Terminal", ids, format_func=choices.__getitem__, key=key, label_visibility="collapsed")
    with st.container(horizontal=True, gap="xsmall"):
        if st.button("Size yard", help="The cranes and storage that its lifts need."):
            page.workspace.choose(page.label)
            lifts = {f"yearly_{key}": f"{terminals[key][id_]:.0f}" for key in ("exports", "imports")}
            st.switch_page("pages/calculator.py", query_params={"name": names[id_], **lifts})
        if id_ in case.open and st.button("Test rivals", help="Its share when shippers may choose any terminal."):
            scale = case.settings["demand_scale"]
            hand_off(
                page, "competition", {"force_open": [id_], "forbid": [], "new_terminals": 1, "demand_scale": scale}
            )
        if st.button("Plan chassis", help="The chassis and empties that a week of its trains needs."):
            services = tables["services"]
            calling = services[(services["origin"] == id_) | (services["destination"] == id_)]
            lanes = calling[["origin", "destination", "loads_out"]].to_numpy().tolist()
            lanes += calling[["destination", "origin", "loads_back"]].to_numpy().tolist()
            lanes = [lane for lane in lanes if lane[2] > 0]
            hand_off(page, "chassis", {"lanes": lanes, "demand_scale": 1.0, "trains": "daily"})


def plan_hand_offs(page: Page, terms: Page, case: BusinessCase) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        if case.open and not terms.values["sites"]:
            help_ = "The interest rate, the horizon and the ramp-up then change the figures with no new search."
            keep = partial(terms.set, sites=case.open)
            st.button("Keep these sites", help=help_, on_click=keep, icon=":material/keep:")
        if st.button("See the trains", help="Each service, its fill and its lanes."):
            same = {"force_open": case.open, "only_forced": True} if case.services.settings["only_forced"] else {}
            hand_off(page, "services", same)
        if st.button("Relay the long truck lanes", help="Where drivers could swap the loads that stay on the road."):
            lanes = case.services.tables["lanes"]
            lanes = lanes.assign(work=lanes["truck_volume"] * lanes["distance"]).query("work > 0")
            rows = lanes.nlargest(_RELAY_LANES, "work")[["origin", "destination", "truck_volume"]]
            hand_off(page, "relay", {"lanes": rows.to_numpy().tolist(), "demand_scale": 1.0})
