"""The frame that every model page shares: sidebar, answer, map and tabs."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import streamlit as st

from hubcore.models.registry import MODELS, get_model
from hubcore.present.cost_sheet import assumed_costs_of
from hubcore.results.result import Result
from hubcore.results.scene import Scene, candidate_sites
from hubcore.ui.frame import answer
from hubcore.ui.frame.first_terminal import first_terminal_note
from hubcore.ui.frame.hand_off import plan_trains_button
from hubcore.ui.frame.page import Page
from hubcore.ui.frame.sensitivity import sensitivity_tab
from hubcore.ui.frame.sidebar import draw_sidebar, preference
from hubcore.ui.frame.tabs import charts_tab, details_tab, downloads_tab, tables_tab
from hubcore.ui.frame.why_not import why_not_tab
from hubcore.ui.maps import map_options, show_map
from hubcore.ui.session import page_job, wait_if_quick
from hubcore.ui.shell import open_page
from hubcore.ui.text import guarded, literal

__all__ = ["Page", "model_page", "open_page"]

Controls = Callable[[Page], None]
Tab = Callable[[Page, Result], None]
Scenes = Callable[[Page, Result], Sequence[Scene]]


def model_page(
    name: str,
    *,
    sidebar: Controls | None = None,
    scenes: Scenes | None = None,
    tabs: Mapping[str, Tab] | None = None,
    inputs: Mapping[str, Controls] | None = None,
) -> None:
    """Draw a model's whole page.

    `sidebar` adds controls under the main settings. `scenes` gives the maps, side by side, in place of the model's
    one scene, and may draw controls above them. `tabs` come after Charts, or replace a shared tab of the same title.
    `inputs` are tabs that need no plan, such as editors. Only the open tab runs.
    """
    model = get_model(name)
    page = Page.of(open_page(MODELS[name].title, model.sample, model.basis), model)
    with st.sidebar:
        draw_sidebar(page, sidebar)
    answer.tell_saved()
    result, current = _solve_and_answer(page)
    with st.container(key="map"), guarded():
        _draw_maps(page, result, scenes)
        with st.container(horizontal=True, vertical_alignment="center"):
            if result and current:
                plan_trains_button(page, result)
            if model.assumes:
                st.caption(literal(f"Why this page may differ from the others: {model.assumes}"))
    # Tables open first: Plotly would hold up each new map by half a second, for charts that are below the fold.
    shared: dict[str, Tab] = {"Tables": tables_tab, "Charts": charts_tab, **(tabs or {})}
    later: dict[str, Tab] = {"Sensitivity": sensitivity_tab}
    later |= {"Why not?": why_not_tab} if page.model.force_setting else {}
    later |= {"Details": details_tab, "Downloads": downloads_tab}
    sections: dict[str, Controls] = {title: partial(_with_plan, tab, result, current) for title, tab in shared.items()}
    sections |= inputs or {}
    sections |= {
        title: partial(_with_plan, tab, result, current) for title, tab in later.items() if title not in sections
    }
    for tab, draw in zip(
        st.tabs(list(sections), key=page.key("tab"), on_change="rerun"), sections.values(), strict=True
    ):
        if tab.open:
            with tab, guarded():
                draw(page)


def _with_plan(tab: Tab, result: Result | None, current: bool, page: Page) -> None:
    if result is None or (not current and tab in (sensitivity_tab, why_not_tab)):
        st.caption("This tab fills in once there is a plan for these settings.")
    else:
        tab(page, result)


def _solve_and_answer(page: Page) -> tuple[Result | None, bool]:
    """The plan to show, if any, and whether it is for the settings as they stand."""
    earlier = st.session_state.get(page.key("shown"))
    earlier = earlier[1] if earlier and earlier[0] == (page.label, page.network.ids) else None
    asked = bool(st.session_state.get(page.key("solve")))
    job = page_job(page.network, page.request, asked or earlier is None or preference("eager", True), asked)
    if job:
        wait_if_quick(job)
    final, interim = (job.result, job.interim) if job else (None, None)
    result = final or interim or earlier
    plan, outdated = result if result and result.has_plan else None, result is earlier and not (final or interim)
    if plan:
        st.session_state[page.key("shown")] = ((page.label, page.network.ids), plan)
    with st.container(key="answer"):
        answer.draw_decision(page.model.name, page.network, result, outdated)
        with st.container(key="proof", horizontal=True, vertical_alignment="center"):
            with st.container(horizontal=bool(plan), vertical_alignment="center"):
                if job is None:
                    st.markdown(":orange[This plan is for your earlier settings.]", width="content")
                    st.button("Solve", page.key("solve"), type="primary")
                elif final is None:
                    answer.draw_progress(job, interim, outdated and plan is not None)
                elif plan:
                    answer.draw_proof(plan, job.stopped)
                else:
                    answer.draw_no_plan(page, final)
                if job and final and (job.stopped or final.status == "failed") and final.status != "optimal":
                    st.button("Solve again", page.key("solve"))
            if plan:
                answer.cost_sheet_link(page.workspace, page.label, assumed_costs_of(plan))
                map_options(page.network.geographic)
            if plan and final:
                answer.save_run_button(page, plan)
        if plan:
            answer.draw_set_aside(page.network, plan)
        if plan and final:
            with guarded():
                first_terminal_note(page, plan)
    return plan, not outdated


def _draw_maps(page: Page, result: Result | None, scenes: Scenes | None) -> None:
    network, force = page.network, page.model.force_setting
    with st.container():
        if result is None:
            shown: Sequence[Scene] = [Scene([candidate_sites(network)] if force else [])]
        else:
            shown = scenes(page, result) if scenes else [page.model.scene(network, result)]
    forced, forbidden = page.sites(force), page.sites("forbid")
    wishes: dict[str, tuple[str | None, str]] = {}
    if force:
        wishes |= dict.fromkeys(candidate_sites(network).ids, (force, "Click to force it open."))
        wishes |= dict.fromkeys(result.open if result else (), ("forbid", "Click to forbid it."))
        wishes |= dict.fromkeys([*forced, *forbidden], (None, "Click to leave it to the solver again."))
    for at, (scene, column) in enumerate(zip(shown, st.columns(len(shown)), strict=True)):
        with column:
            show_map(
                network,
                scene,
                page.key(f"map.{at}"),
                forced=forced,
                forbidden=forbidden,
                actions={id_: action for id_, (_, action) in wishes.items()},
                on_click=lambda id_: page.set(**page.with_site(id_, wishes[id_][0])),
            )
