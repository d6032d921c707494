"""The head of a model page: the decision, its figures, and the proof or the progress towards one."""

from collections.abc import Sequence
from dataclasses import replace
from html import escape

import streamlit as st

from hubcore.models.registry import MODELS, get_model
from hubcore.network.network import Network
from hubcore.present.figures import Figure, figures
from hubcore.reading.samples import sample_labels
from hubcore.results import units
from hubcore.results.result import Result, gap_in_words
from hubcore.studies.pool import Job
from hubcore.studies.project import Run
from hubcore.studies.workspace import Workspace
from hubcore.ui.data.links import COST_SHEET, ZONES, go_to_tab
from hubcore.ui.frame.page import Page, reset_button
from hubcore.ui.session import pool
from hubcore.ui.text import literal

_POLL_SECONDS = 0.3


def _card(figure: Figure, baseline: str) -> str:
    # Against a base of zero, the change would only repeat the value.
    change = "" if figure.from_zero else f'<b class="{figure.verdict}">{escape(figure.change)}</b> '
    against = f"{change}vs {escape(figure.base)}" if figure.base else escape(figure.change)
    hint = " ".join(filter(None, [figure.help, figure.base and f"{baseline}: {figure.base}."]))
    body = f"<span>{escape(figure.label)}</span><strong>{escape(figure.value)}</strong><span>{against}</span>"
    return f'<div class="figure" title="{escape(hint)}">{body}</div>'


def draw_head(
    title: str, question: str, decision: str, shown: Sequence[Figure], baseline: str = "", outdated: bool = False
) -> None:
    html = f'<div class="question"><h1>{escape(title)}</h1>{escape(question)}</div>'
    if decision:
        cards = "".join(_card(figure, baseline) for figure in shown)
        plan = f'<p class="decision">{escape(decision)}</p><div class="figures">{cards}</div>'
        html += f'<div class="plan{" outdated" if outdated else ""}">{plan}</div>'
    st.html(html)


def draw_decision(name: str, network: Network, result: Result | None, outdated: bool = False) -> None:
    model = get_model(name)
    said = (result.decision, figures(network, result, model.headline)) if result and result.has_plan else ("", [])
    draw_head(MODELS[name].title, model.question, *said, model.baseline_label, outdated)


def draw_badge(result: Result) -> None:
    optimal = result.status == "optimal"
    icon = "verified" if optimal else "help" if result.gap is None else "straighten"
    help_ = "Proven: no plan is better by more than 0.01%." if optimal else "More time may find a better plan or proof."
    st.badge(
        literal(result.proof),
        color="green" if optimal else "gray" if result.gap is None else "blue",
        icon=f":material/{icon}:",
        help=help_,
    )


def draw_proof(result: Result, stopped: bool = False) -> None:
    draw_badge(result)
    seconds = f"{result.seconds:.1f}" if result.seconds >= 0.1 else "under 0.1"
    baseline = f" Compared with: {get_model(result.model).baseline_label}." if result.baseline else ""
    st.caption(literal(f"{'Stopped after' if stopped else 'Solved in'} {seconds} s.{baseline}"))


def cost_sheet_link(workspace: Workspace, label: str, text: str) -> None:
    """`text` says how many of the costs behind a decision are still assumptions."""
    help_ = "Open the cost sheet, to confirm them or enter your own."
    if text and st.button(text, "cost_sheet_link", help_, type="tertiary", icon=":material/request_quote:"):
        go_to_tab(workspace, label, COST_SHEET)


def draw_progress(job: Job, shown: Result | None, outdated: bool) -> None:
    """Runs the page again when there is a new plan to show."""

    @st.fragment(run_every=_POLL_SECONDS)
    def progress() -> None:
        if job.done.is_set() or job.interim is not shown:
            st.rerun()
        limit = job.request.time_limit or get_model(job.request.model).time_limit
        text = _progress_text(job) + (" The plan shown is for your earlier settings." if outdated else "")
        with st.container(horizontal=True, vertical_alignment="center", key="progress"):
            st.progress(job.compiled if job.compiling else min(job.seconds / limit, 1.0), literal(text))
            st.button("Stop", on_click=job.stop, icon=":material/stop_circle:", disabled=job.stopped)

    progress()


def _progress_text(job: Job) -> str:
    if not job.started and pool().starting:
        return "Starting the solver."
    if not job.started:
        ahead = pool().ahead_of(job)
        return f"Waiting for a free core{f', behind {ahead} more' if ahead else ''}."
    if job.compiling:
        return f"Compiling the solver: {job.compiled:.0%}. This happens once after an install, and may take a minute."
    if job.objective is None:
        return f"Looking for a first plan: {job.seconds:.0f} s."
    gap = "" if job.gap is None else f" {gap_in_words(job.gap)}."
    return f"Improving the plan: {job.seconds:.0f} s.{gap}"


def draw_no_plan(page: Page, result: Result) -> None:
    """Why there is no plan, and the ways out."""
    st.warning(f"**{literal(result.proof)}.**  \n{literal(result.decision)}", icon=":material/info:")
    sample = sample_labels()[page.model.sample]
    with st.container(horizontal=True, vertical_alignment="center"):
        reset_button(page, "reset.answer")
        if page.label != sample:
            st.button(literal(f"Use the {sample}"), on_click=page.workspace.choose, args=(sample,))
        if not result.too_large:
            st.page_link("pages/data.py", label="Check the data", icon=":material/table:")
        elif st.button(ZONES, icon=":material/table:"):
            go_to_tab(page.workspace, page.label, ZONES)


def save_run_button(page: Page, result: Result) -> None:
    runs = page.workspace.runs
    with st.popover("Save run", icon=":material/bookmark_add:", key=page.key(f"save.{len(runs)}")):
        suggestion = f"{MODELS[result.model].title} {1 + sum(run.result.model == result.model for run in runs)}"
        with st.form(page.key(f"save.form.{len(runs)}"), border=False):
            box = page.key(f"save.name.{len(runs)}")
            st.text_input("Name of the run", suggestion, max_chars=80, key=box)
            # The callback holds the plan as drawn. By the next run, another tab may have changed the settings.
            shown = Run(suggestion, page.network, result, page.request)
            st.form_submit_button("Save", type="primary", on_click=_save_run, args=(page, shown, box))


def _save_run(page: Page, shown: Run, box: str) -> None:
    workspace = page.workspace
    name = literal(workspace.save_run(replace(shown, name=st.session_state[box].strip() or shown.name)))
    told = f"Saved {name}. Find it under Results."
    if not workspace.stored:
        told = f":orange[**Not stored.**] {name} is under Results for now: download the project file there to keep it."
    now = Page.of(workspace, page.model)
    if (now.request, now.network.fingerprint) != (shown.request, shown.network.fingerprint):
        told += " It is the plan that you saw. This page now follows a change made in another tab."
    st.session_state["saved"] = told


def draw_set_aside(network: Network, result: Result, tab: str = "Tables") -> None:
    if volume := result.metrics.get("set_aside_volume"):
        freight = units.VOLUME_A_YEAR.write(volume, network.options)
        st.caption(literal(f"Set aside, with no land route: {freight}. The lanes are listed under {tab}."))


def tell_saved() -> None:
    if "saved" in st.session_state:
        st.toast(st.session_state.pop("saved"), duration="long")
