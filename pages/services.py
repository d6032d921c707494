"""Terminals and trains: the shared frame, with three maps, the worth of given sites, and each terminal's catchment."""

import streamlit as st

from hubcore.models.services import views
from hubcore.network.checks.findings import counted
from hubcore.results.result import Result
from hubcore.results.scene import Scene
from hubcore.studies.sites_to_trains import worth_of_sites
from hubcore.ui.frame.model_page import Page, model_page
from hubcore.ui.frame.side_solve import side_solve
from hubcore.ui.frame.sidebar import draw_setting
from hubcore.ui.text import literal

MAPS = {"Services": views.scene, "Catchments": views.catchment_scene, "Near misses": views.near_miss_scene}
FREE_CHOICE = {"force_open": [], "only_forced": False}


def sidebar(page: Page) -> None:
    if any(page.network.owners):
        draw_setting(page, "use_existing")
    if excluded := page.values["exclude"]:
        st.button(f"Allow the {counted(len(excluded), 'excluded set')}", on_click=page.set, kwargs={"exclude": []})
    st.segmented_control(
        "Map", list(MAPS), default="Services", required=True, key=page.key("view"), persist_state="session"
    )


def given_sites_note(page: Page, result: Result) -> None:
    with st.container(horizontal=True, vertical_alignment="center", border=True):
        with st.container():
            sentence = st.empty()
            best = side_solve(page, "free.job", page.request.setting(FREE_CHOICE | {"with_baseline": False}))
            sentence.markdown(literal(worth_of_sites(page.network, result, best)))
        st.button("Choose the best sites", on_click=page.set, kwargs=FREE_CHOICE, icon=":material/lock_open:")


def scenes(page: Page, result: Result) -> list[Scene]:
    if result.settings["only_forced"] and page.values["only_forced"]:
        given_sites_note(page, result)
    return [MAPS[st.session_state.get(page.key("view"), "Services")](page.network, result)]


def terminal_tab(page: Page, result: Result) -> None:
    terminals, services, served = (result.tables[name] for name in ("terminals", "services", "catchments"))
    if services.empty:
        st.caption("No train runs, so no terminal has a catchment.")
        return
    ids, names = terminals["id"][terminals["services"] > 0].tolist(), page.network.labels
    id_ = st.selectbox("Terminal", ids, format_func=names.__getitem__, key=page.key("terminal"), width=420)
    st.markdown("**Its services**")
    page.table(services[(services["origin"] == id_) | (services["destination"] == id_)], "terminal.services")
    st.markdown("**Its catchment**")
    page.table(served[served["id"] == id_].drop(columns="id"), "terminal.catchment")


model_page("services", sidebar=sidebar, scenes=scenes, tabs={"By terminal": terminal_tab})
