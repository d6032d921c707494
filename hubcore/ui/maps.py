"""A map on a page. A new plan replaces only the plan's layer, so the view stays where the planner left it."""

import pickle
from collections.abc import Callable, Mapping, Sequence

import streamlit as st
from streamlit_folium import st_folium

from hubcore.network.network import Network
from hubcore.present.maps.layout import MOST_LINES, lay_out
from hubcore.present.maps.web import base_map, plan_layer
from hubcore.results.scene import Scene

# With the decision and its figures above it, the whole map fits a screen of 768 pixels.
MAP_HEIGHT = 490


def show_map(
    network: Network,
    scene: Scene,
    key: str,
    *,
    height: int = MAP_HEIGHT,
    forced: Sequence[str] = (),
    forbidden: Sequence[str] = (),
    actions: Mapping[str, str] | None = None,
    on_click: Callable[[str], None] | None = None,
) -> None:
    """`actions` says what a click does on each node that takes one. Panning and zooming send nothing to the server."""
    drawing = (scene, tuple(forced), tuple(forbidden), st.session_state.get("map.lines", MOST_LINES))
    # Adding up traffic takes a moment, and most runs of a page draw the plan that the last one drew.
    drawn, layout = st.session_state.get(f"{key}.layout", (None, None))
    if drawn != (asked := (network.fingerprint, hash(pickle.dumps(drawing)))):
        layout = lay_out(network, *drawing)
        st.session_state[f"{key}.layout"] = (asked, layout)
    by_position = dict(zip(network.positions(actions).tolist(), actions.values(), strict=True)) if actions else {}

    def clicked() -> None:
        node = (st.session_state[key].get("last_active_drawing") or {}).get("node", -1)
        if on_click and node in by_position:
            on_click(network.ids[node])

    st_folium(
        base_map(layout, tiles=st.session_state.get("map.tiles", False)),
        key=key,
        height=height,
        width=None,
        returned_objects=["last_active_drawing"] if on_click else [],
        feature_group_to_add=plan_layer(layout, by_position),
        render=False,
        on_change=clicked,
    )


def map_options(geographic: bool) -> None:
    with st.popover("Map", type="tertiary", icon=":material/layers:"):
        sizes = [25, 50, MOST_LINES, 200, 400, 1000]
        st.select_slider("Most lines drawn", sizes, MOST_LINES, key="map.lines", persist_state="session")
        help_ = "Fetches street tiles from OpenStreetMap, which then sees the area that you view."
        st.toggle("Street map", key="map.tiles", help=help_, disabled=not geographic, persist_state="session")
