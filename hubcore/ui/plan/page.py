"""The layout of the business case. The answer, its returns, the map and the terminals share the first screen."""

import math
import time
from dataclasses import replace
from functools import partial
from html import escape

import streamlit as st

from hubcore.models.registry import get_model
from hubcore.network.network import Network
from hubcore.present.business_case import report
from hubcore.present.business_case.tables import headline
from hubcore.present.cost_sheet import assumed_in_words
from hubcore.present.exports.files import case_exports
from hubcore.results import units
from hubcore.results.scene import Scene, candidate_sites
from hubcore.studies.business_case.case import BusinessCase
from hubcore.studies.business_case.plan import STOPPED_EARLY
from hubcore.studies.business_case.question import SERVICES, Question
from hubcore.studies.business_case.study import PARTS
from hubcore.ui.frame import answer
from hubcore.ui.frame.page import Page
from hubcore.ui.frame.tabs import download_buttons
from hubcore.ui.maps import show_map
from hubcore.ui.plan.hand_offs import plan_hand_offs, terminal_hand_offs
from hubcore.ui.plan.run import Run, current_run, interim_case
from hubcore.ui.plan.sidebar import draw_sidebar, pages_of
from hubcore.ui.plan.tabs import TABS, Shown
from hubcore.ui.shell import open_page
from hubcore.ui.text import file_stem, guarded, literal

_POLL_SECONDS = 0.4
# Drawing the page again takes a moment from the planner, so new parts of the study are shown no more often than this.
_REDRAW_SECONDS = 2.0
_AGAIN = "plan.again"


def plan_page() -> None:
    workspace = open_page(report.TITLE, get_model(SERVICES).sample, "practical")
    trains, terms = pages_of(workspace)
    with st.sidebar:
        draw_sidebar(trains, terms)
    with guarded():
        given = {**trains.request.given, **terms.request.given}
        _draw_case(trains, terms, Question.of(trains.network, given, trains.request.time_limit))


def _draw_case(trains: Page, terms: Page, question: Question) -> None:
    network = question.network
    job, run = current_run(question, bool(st.session_state.get(_AGAIN)))
    parts = run.study.parts_done if run else 0
    ended = bool(run and run.study.ended.is_set())
    fresh = run.case(question) if run else interim_case(question, job) if job and not job.result else None
    place, earlier = st.session_state.get("plan.shown", (None, None))
    waiting = not (job and job.result) and not ended
    case = fresh or (earlier if waiting and place == (trains.label, network.ids) else None)
    st.session_state["plan.shown"] = (trains.label, network.ids), case
    with st.container(key="answer"):
        said = (case.decision, headline(network, case)) if case else ("", [])
        answer.draw_head(report.TITLE, report.QUESTION, *said, outdated=fresh is None)
        with st.container(key="proof", horizontal=True, vertical_alignment="center"):
            with st.container(horizontal=bool(case), vertical_alignment="center"):
                if job and job.result:
                    answer.draw_no_plan(trains, job.result)
                elif job:
                    answer.draw_progress(job, job.interim, case is not None and fresh is None)
                elif run:
                    _draw_study(run, fresh, parts, ended)
            if case:
                assumed = assumed_in_words(len(case.assumed_costs), len(case.sheet_costs))
                answer.cost_sheet_link(trains.workspace, trains.label, assumed)
            if run and fresh:
                _report_button(question, run)
        for caution in network.costs.cautions:
            st.warning(literal(caution))
    left, right = st.columns([7, 3])
    with left, st.container(key="map"), guarded():
        scene = get_model(SERVICES).scene(network, case.services) if case else Scene([candidate_sites(network)])
        show_map(network, scene, "plan.map")
    if case:
        with right, guarded():
            _draw_terminals(network, case)
            with st.container(key="hand_offs"):
                terminal_hand_offs(trains, case)
            answer.draw_set_aside(network, case.services, "Assumptions")
        with left, guarded():
            plan_hand_offs(trains, terms, case)
    if run and fresh:
        _draw_tabs(Shown(terms, network, fresh, report.UNFINISHED if ended else "This is being solved."), question, run)


def _draw_study(run: Run, case: BusinessCase | None, parts: int, ended: bool) -> None:
    if case:
        answer.draw_badge(case.services)
    if ended:
        if not (case and case.complete):
            stopped = "The study was stopped." if case else STOPPED_EARLY
            st.markdown(f":orange[{literal(run.trouble or stopped)}]", width="content")
            st.button("Solve again", _AGAIN)
        return
    drawn = time.monotonic()

    @st.fragment(run_every=_POLL_SECONDS)
    def progress() -> None:
        study = run.study
        more = study.parts_done != parts and time.monotonic() > drawn + _REDRAW_SECONDS
        if study.ended.is_set() or more or (case is None and study.evidence):
            st.rerun()
        with st.container(horizontal=True, vertical_alignment="center", key="progress"):
            doing = "Testing the plan" if case else "Planning the years"
            st.progress(study.parts_done / len(PARTS), f"{doing}: {study.solved} solves")
            st.button("Stop", on_click=run.stop.set, icon=":material/stop_circle:", disabled=run.stop.is_set())

    progress()


def _whole(question: Question, run: Run, file: str) -> bytes:
    """A download waits for the study, so that no report leaves with parts missing by accident."""
    run.study.ended.wait()
    case = run.case(question)
    assert case is not None
    return next(export for export in case_exports(question.network, case) if export.file == file).make()


def _file_stem(network: Network) -> str:
    return f"{file_stem(network.name)}-business-case"


def _report_button(question: Question, run: Run) -> None:
    st.download_button(
        "Board report",
        partial(_whole, question, run, "report.pdf"),
        f"{_file_stem(question.network)}-report.pdf",
        "application/pdf",
        help="A PDF. If the study is still running, it comes when that ends.",
        on_click="ignore",
        type="primary",
        icon=":material/download:",
    )


def _draw_terminals(network: Network, case: BusinessCase) -> None:
    assert case.terminals is not None
    if not case.open:
        st.markdown("**No new terminal pays**")
        st.markdown(literal(report.nearest_to_paying(network, case)))
        return
    most, rows = float(case.terminals[["lifts", "break_even_lifts"]].max(axis=None)) or 1.0, []
    for row in case.terminals.to_dict("records"):
        lifts, needed = row["lifts"], row["break_even_lifts"]
        against = "no margin" if math.isnan(needed) else f"needs {units.compact(needed)}"
        mark = "" if math.isnan(needed) else f'<b style="left: {100 * needed / most:.1f}%"></b>'
        rows.append(
            f'<div class="lifts {"good" if lifts >= needed * (1 - 1e-9) else "bad"}"><span>{escape(row["name"])}</span>'
            f"<span>{units.compact(lifts)} <small>{against}</small></span>"
            f'<div><i style="width: {100 * lifts / most:.1f}%"></i>{mark}</div></div>'
        )
    help_ = "Below its break-even lifts, a terminal loses money at its present margin a lift."
    st.markdown("**Lifts a year, against break-even**", help=help_)
    st.html(f'<div class="terminals">{"".join(rows)}</div>')


def _draw_tabs(shown: Shown, question: Question, run: Run) -> None:
    titles = [*TABS, "Downloads"]
    for title, tab in zip(titles, st.tabs(titles, key="plan.tab", on_change="rerun"), strict=True):
        if tab.open:
            with tab, guarded():
                if title in TABS:
                    TABS[title](shown)
                else:
                    offered = case_exports(shown.network, shown.case)
                    whole = [replace(one, make=partial(_whole, question, run, one.file)) for one in offered]
                    download_buttons(whole, _file_stem(shown.network), "plan")
