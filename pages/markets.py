"""Choose markets: the shared frame, with its maps and the lanes that nearly pay."""

import numpy as np
import streamlit as st

from hubcore.models.markets import views
from hubcore.results import units
from hubcore.results.result import Result
from hubcore.results.scene import Scene
from hubcore.ui.frame.model_page import Page, model_page
from hubcore.ui.frame.sidebar import draw_setting
from hubcore.ui.text import literal

MAPS = {
    "Plan": views.scene,
    "Lanes": views.lane_scene,
    "Trains": views.route_scene,
    "Near misses": views.near_miss_scene,
}


def sidebar(page: Page) -> None:
    """Hub cost is an amount where no candidate gives its own, and else a multiple of the given costs."""
    blank = np.isnan(page.network.node_values("fixed_cost")[page.network.candidate])
    if blank.any():
        draw_setting(page, "fixed_cost")
    if not blank.all() or page.settings.fixed_cost_scale != 1:
        draw_setting(page, "fixed_cost_scale")
    st.segmented_control(
        "Map", list(MAPS), default="Plan", required=True, key=page.key("view"), persist_state="session"
    )


def scenes(page: Page, result: Result) -> list[Scene]:
    return [MAPS[st.session_state.get(page.key("view"), "Plan")](page.network, result)]


def near_misses_tab(page: Page, result: Result) -> None:
    declined = result.tables["declined"]
    if declined.empty:
        st.caption("No lane is declined. Lower the price level to see which would go first.")
        return
    usual = round(100 * views.NEAR_MISS)
    points = st.slider("Price rise of up to (%)", 1, 100, usual, key=page.key("rise"), width=420)
    near = views.near_misses(result, points / 100)
    volume = units.VOLUME_A_YEAR.write(float(near["volume"].sum()), page.network.options)
    st.markdown(literal(f"{len(near):,} of {len(declined):,} declined lanes would pay, with {volume}."))
    page.table(near)


model_page("markets", sidebar=sidebar, scenes=scenes, tabs={"Near misses": near_misses_tab})
