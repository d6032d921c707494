"""Terminals and trains: the shared frame, with three maps."""

import streamlit as st

from hubcore.models.services import views
from hubcore.results.result import Result
from hubcore.results.scene import Scene
from hubcore.ui.frame.model_page import Page, model_page
from hubcore.ui.frame.sidebar import draw_setting

MAPS = {"Services": views.scene, "Catchments": views.catchment_scene, "Near misses": views.near_miss_scene}


def sidebar(page: Page) -> None:
    if any(page.network.owners):
        draw_setting(page, "use_existing")
    st.segmented_control(
        "Map", list(MAPS), default="Services", required=True, key=page.key("view"), persist_state="session"
    )


def scenes(page: Page, result: Result) -> list[Scene]:
    return [MAPS[st.session_state.get(page.key("view"), "Services")](page.network, result)]


model_page("services", sidebar=sidebar, scenes=scenes)
