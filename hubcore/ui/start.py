"""The start page: a solved sample, and the questions that Hubcore answers."""

import streamlit as st

from hubcore.models.registry import MODELS, get_model
from hubcore.reading.reader import sample_network
from hubcore.results.scene import Scene, candidate_sites
from hubcore.studies.request import Request
from hubcore.ui.frame import answer
from hubcore.ui.maps import show_map
from hubcore.ui.session import page_job, wait_if_quick
from hubcore.ui.shell import open_page
from hubcore.ui.text import guarded, literal

_SHOWN_MODEL = "competition"


def start_page() -> None:
    open_page("Start")
    questions, example = st.columns([3, 7], gap="large")
    with example, guarded():
        model = get_model(_SHOWN_MODEL)
        network = sample_network(model.sample)
        job = page_job(network, Request(model.name))
    with questions, guarded():
        st.html('<p class="decision">Plan a rail–road freight network, with a proven bound on every plan.</p>')
        if st.button("Upload your network", type="primary", icon=":material/upload:"):
            st.switch_page("pages/data.py")
        st.caption("Places and flows, in CSV or Excel, are enough. Or try a question on a sample:")
        with st.container(key="questions", gap=None):
            for name, entry in MODELS.items():
                st.page_link(f"pages/{name}.py", label=f"**{entry.title}**", icon=":material/arrow_forward:")
                st.caption(literal(get_model(name).question))
    with example, guarded():
        assert job is not None
        wait_if_quick(job)
        result = job.result
        answer.draw_decision(model.name, network, result)
        with st.container(key="proof", horizontal=True, vertical_alignment="center"):
            if result is None:
                answer.draw_progress(job, job.interim, outdated=False)
            elif result.has_plan:
                answer.draw_proof(result)
                st.page_link(f"pages/{model.name}.py", label="Move the sliders", icon=":material/tune:")
        solved = result is not None and result.has_plan
        show_map(
            network, model.scene(network, result) if result and solved else Scene([candidate_sites(network)]), "start"
        )
        st.caption(literal(f"{network.name}. {network.options.source}"))
