"""Where no new terminal pays, say at what volume the first would."""

import streamlit as st

from hubcore.results.result import Result
from hubcore.studies.first_terminal import SITING_MODELS, DemandSearch, builds
from hubcore.studies.pool import Job
from hubcore.ui.frame.page import Page
from hubcore.ui.session import submit_study
from hubcore.ui.text import literal

_POLL_SECONDS = 0.4


def first_terminal_note(page: Page, plan: Result) -> None:
    network, key = page.network, page.key("first_terminal")
    state = st.session_state.get(key)
    question = page.request.key(network)
    if state and state["question"] != question:
        if state["job"]:
            state["job"].stop()
        state = st.session_state[key] = None
    free = not plan.settings.get("only_forced") and not plan.settings.get("force_open")
    if not (network.practical and plan.model in SITING_MODELS and free) or builds(network, plan):
        return
    if state is None:
        search = DemandSearch.above(network, page.request)
        state = st.session_state[key] = {"question": question, "search": search, "job": None}

    def advance() -> bool:
        """Take in what is solved and start the next solve. True once the search has ended."""
        while request := state["search"].request:
            job: Job = state["job"] or submit_study(network, request)
            state["job"] = None if job.result else job
            if job.result is None:
                return False
            state["search"] = state["search"].after(job.result)
        return True

    @st.fragment(run_every=_POLL_SECONDS)
    def waiting() -> None:
        if advance():
            st.rerun()
        st.caption("Finding the volume at which a first terminal would pay…")

    with st.container(key="first_terminal"):
        if advance():
            st.markdown(literal(state["search"]))
        else:
            waiting()
