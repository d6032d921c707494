"""A further solve that a tab needs, beside the page's own."""

import streamlit as st

from hubcore.results.result import Result
from hubcore.studies.pool import Job
from hubcore.studies.request import Request
from hubcore.ui.frame.page import Page
from hubcore.ui.session import submit_study
from hubcore.ui.text import literal


def side_solve(page: Page, name: str, request: Request) -> Result | None:
    """The plan, once it is ready. Until then, or if there is none, the tab says so."""
    job: Job | None = st.session_state.get(page.key(name))
    if job is None or job.key != request.key(page.network):
        if job:
            job.stop()
        job = st.session_state[page.key(name)] = submit_study(page.network, request, name)
        job.done.wait(1.0)
    if job.result is None:
        wait_for([job], "Solving again.")
    elif job.result.has_plan:
        return job.result
    else:
        st.warning(literal(job.result.decision))
    return None


@st.fragment(run_every=0.5)
def wait_for(jobs: list[Job], text: str) -> None:
    """Runs the page again once all have ended."""
    if all(job.done.is_set() for job in jobs):
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(sum(job.done.is_set() for job in jobs) / len(jobs), f"{text} {sum(j.seconds for j in jobs):.0f} s")
        if st.button("Use the best so far"):
            for job in jobs:
                job.stop()
