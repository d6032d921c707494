import streamlit as st

from hubcore.models.relay.views import describe_tours, other_plans, side_by_side
from hubcore.present.exports.files import table_csv
from hubcore.results.result import Result
from hubcore.results.scene import Scene
from hubcore.ui.frame.handed_lanes import draw_handed_lanes
from hubcore.ui.frame.model_page import Page, model_page
from hubcore.ui.frame.sidebar import draw_setting
from hubcore.ui.text import file_stem


def load_controls(page: Page) -> None:
    listed = page.network.has("loads")
    if not draw_handed_lanes(page, "loads" if listed else "flows") and listed:
        st.caption(f"Planning the {len(page.network.table('loads')):,} rows of the loads table.")
    else:
        draw_setting(page, "load_count")
        draw_setting(page, "min_haul")


def chosen_driver(page: Page, result: Result) -> int:
    """Drivers count from 1, so 0 is none."""
    driver = st.session_state.get(page.key("chosen"), 0)
    return driver if driver <= len(result.tables["drivers"]) else 0


def scenes(page: Page, result: Result) -> list[Scene]:
    tours = describe_tours(page.network, result)
    with st.container(horizontal=True, vertical_alignment="center"):
        page.control(
            st.selectbox,
            "Highlight a driver",
            "driver",
            chosen_driver(page, result),
            lambda driver: st.session_state.update({page.key("chosen"): driver}),
            options=[0, *tours],
            format_func=lambda driver: tours.get(driver, "All drivers: choose one to highlight the tour"),
            label_visibility="collapsed",
        )
        others, other = other_plans(result), None
        if others:
            key = page.key(f"compare.{len(others)}.{others[0]}")
            other = st.segmented_control(
                "Compare with",
                others,
                default=others[0],
                key=key,
                label_visibility="collapsed",
                persist_state="session",
            )
    return side_by_side(page.network, result, chosen_driver(page, result), other)


def schedule_tab(page: Page, result: Result) -> None:
    schedule, driver = result.tables["schedule"], chosen_driver(page, result)
    with st.container(horizontal=True, vertical_alignment="center"):
        start = "the first driver's" if result.settings.get("timed_swaps") else "each driver's own"
        st.caption(f"{f'Driver {driver}' if driver else 'All drivers'}. Hours count from {start} departure.")
        st.download_button(
            "Download the schedule",
            lambda: table_csv(page.network, result, "schedule"),
            f"{file_stem(page.network.name)}-relay-schedule.csv",
            "text/csv",
            help="Every driver's legs, as CSV.",
            on_click="ignore",
            icon=":material/download:",
        )
    page.table(schedule[schedule["driver"] == driver] if driver else schedule)


model_page("relay", sidebar=load_controls, scenes=scenes, tabs={"Schedule": schedule_tab})
