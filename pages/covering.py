"""Hub covering: the shared frame, with two maps, the worth of servers, and each hub's busy fraction."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from hubcore.models.covering import congestion, views
from hubcore.models.covering.case import servers_and_load
from hubcore.results.result import Result
from hubcore.results.scene import Scene
from hubcore.studies.pool import Job
from hubcore.ui.frame.model_page import Page, model_page
from hubcore.ui.frame.side_solve import wait_for
from hubcore.ui.session import submit_study
from hubcore.ui.text import literal

OUTSIDE_TRAFFIC = "A hub's load is its outside traffic. It does not grow with the flow routed through it."
MAPS = {"Routes": views.scene, "Lanes": views.lane_scene}


def sidebar(page: Page) -> None:
    if page.settings.availability != "ignore":
        st.caption(OUTSIDE_TRAFFIC)
    st.segmented_control(
        "Map", list(MAPS), default="Routes", required=True, key=page.key("view"), persist_state="session"
    )


def scenes(page: Page, result: Result) -> list[Scene]:
    return [MAPS[st.session_state.get(page.key("view"), "Routes")](page.network, result)]


def congestion_tab(page: Page, result: Result) -> None:
    earlier: dict[str, Job] = st.session_state.get(page.key("congestion"), {})
    jobs = st.session_state[page.key("congestion")] = {}

    def solve(changes: Mapping[str, Any]) -> Result | None:
        request = page.request.setting(changes)
        key = request.key(page.network)
        jobs[key] = jobs.get(key) or earlier.pop(key, None) or submit_study(page.network, request)
        jobs[key].done.wait(0.3)
        return jobs[key].result

    comparison = congestion.compare(page.settings, solve)
    for job in earlier.values():
        job.stop()
    if comparison is None:
        wait_for(list(jobs.values()), "Solving with and without congestion, and with servers moved.")
        return
    st.markdown("\n".join(f"- {literal(note)}" for note in congestion.findings(page.network, comparison)))
    if comparison.aware.has_plan:
        st.dataframe(congestion.comparison_rows(page.network, comparison), hide_index=True)
        page.chart(congestion.comparison_chart(page.network, comparison))


def busy_editor(page: Page) -> None:
    network, settings = page.network, page.settings
    servers, load = servers_and_load(network, settings)
    sites = np.flatnonzero(network.candidate | np.isin(network.ids, settings.force_open))
    table = pd.DataFrame({"Hub": network.names, "Servers": servers, "busy": (100 * load / servers).round(9)})

    def save(edited: pd.DataFrame) -> None:
        figures = edited.combine_first(table)
        counts, busy = figures["Servers"].to_numpy(float), figures["busy"].to_numpy(float) / 100
        page.set_tables(nodes=congestion.with_busy_fractions(network, settings, counts, busy))

    ignored = " Congestion is set to be ignored, so these count only in the Congestion tab."
    st.caption(
        "Edit a hub's servers, or the share of the time that each is busy. "
        f"{OUTSIDE_TRAFFIC}{ignored if settings.availability == 'ignore' else ''}"
    )
    columns = {
        "Servers": st.column_config.NumberColumn(min_value=1, step=1),
        "busy": st.column_config.NumberColumn("Busy fraction (%)", min_value=0, max_value=100, format="%.1f"),
    }
    page.editor(table.iloc[sites], "busy", save, disabled=["Hub"], column_config=columns, width=640)


model_page(
    "covering", sidebar=sidebar, scenes=scenes, tabs={"Congestion": congestion_tab}, inputs={"Busy hubs": busy_editor}
)
