"""The start page: the way to a business case, a solved sample, and the other questions that Hubcore answers."""

import streamlit as st

from hubcore.models.registry import MODELS, get_model
from hubcore.reading.reader import sample_network
from hubcore.reading.samples import sample_labels
from hubcore.results.scene import Scene, candidate_sites
from hubcore.studies.request import Request
from hubcore.studies.workspace import Workspace
from hubcore.ui.frame import answer
from hubcore.ui.maps import show_map
from hubcore.ui.session import page_job, wait_if_quick
from hubcore.ui.shell import open_page
from hubcore.ui.text import guarded, literal

_SHOWN_MODEL = "services"
_FREIGHT_SAMPLES = ("us-intermodal", "europe-shipments")


def start_page() -> None:
    workspace = open_page("Start")
    questions, example = st.columns([3, 7], gap="large")
    with example, guarded():
        model = get_model(_SHOWN_MODEL)
        network = sample_network(model.sample)
        job = page_job(network, Request(model.name))
    with questions, guarded():
        _draw_ways_in(workspace)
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
        solved = result is not None and result.has_plan
        scene = model.scene(network, result) if result and solved else Scene([candidate_sites(network)])
        show_map(network, scene, "start")
        st.caption(literal(f"{network.name}. {network.options.source}"))


def _draw_ways_in(workspace: Workspace) -> None:
    st.html('<p class="decision">From a list of shipments to a business case for rail terminals.</p>')
    if st.button("Upload your freight", type="primary", icon=":material/upload:"):
        st.switch_page("pages/data.py")
    st.caption("A shipment export or a list of lanes, in CSV or Excel, is enough. Or see the business case for:")
    samples = sample_labels()
    own = [workspace.label()] if workspace.label() not in samples.values() else []
    with st.container(horizontal=True, gap="xsmall"):
        for at, label in enumerate([*own, *(samples[name] for name in _FREIGHT_SAMPLES)]):
            if st.button(literal(label), f"start.case.{at}"):
                workspace.choose(label)
                st.switch_page("pages/plan.py")
    with st.container(key="questions", gap=None):
        for name, entry in MODELS.items():
            question = literal(get_model(name).question)
            st.page_link(f"pages/{name}.py", label=entry.title, icon=":material/arrow_forward:", help=question)
