"""The yard page's own views of a plan: one yard in detail, and the cost of assuming perfect synchronization."""

import streamlit as st

from hubcore.models.yards import synchronization
from hubcore.models.yards.views import yard_region
from hubcore.results import units
from hubcore.results.result import Result
from hubcore.studies.request import Request
from hubcore.ui.frame.page import Page
from hubcore.ui.frame.side_solve import side_solve
from hubcore.ui.text import literal

_STUDY_SECONDS = 10.0
_YARD_FIGURES = ("throughput", "exports", "imports", "fixed_cost", "export_dwell", "import_dwell")
_COMPARED = ("total_cost", "fixed_cost", "yards", "mean_cranes", "rail_share")


def yards_tab(page: Page, result: Result) -> None:
    yards, names, options = result.tables["yards"], page.network.labels, page.network.options
    if yards.empty:
        st.caption(
            "This plan builds no yard. Lower the discount factor or the yards' costs, or click a site to force it."
        )
        return
    left, right = st.columns([2, 3], gap="large")
    with left:
        ids: list[str] = list(yards["id"])
        id_ = st.selectbox("Yard", ids, format_func=names.__getitem__, key=page.key("yard"))
        yard = yards.set_index("id").loc[id_]
        state = "is at its limit" if yard["at_limit"] else "has room to spare"
        load = f"Its bottleneck is {yard['bottleneck']}, {units.percent(yard['utilization'])} used."
        st.info(literal(f"{names[id_]} {state}. {load}"))
        terms = {key: page.model.term(key) for key in _YARD_FIGURES}
        rows = [{"Figure": term.label, "Value": term.unit.write(yard[key], options)} for key, term in terms.items()]
        st.dataframe([{"Figure": "Design", "Value": yard["design"]}, *rows], hide_index=True)
    with right:
        page.chart(yard_region(page.network, result, id_), key="region")
    page.table(yards)


def synchronization_tab(page: Page, result: Result) -> None:
    if result.settings["synchronized"]:
        st.caption("This plan itself assumes that every truck meets its train.")
        st.button("Plan on the true direct shares", on_click=page.set, kwargs={"synchronized": False})
        return
    request = Request(page.model.name, result.settings, time_limit=_STUDY_SECONDS)
    assumed = side_solve(page, "assumed", request.setting(synchronization.ASSUMED))
    real = assumed and side_solve(page, "real", request.setting(synchronization.as_built(assumed)))
    if not (assumed and real):
        return
    st.info(literal(synchronization.verdict(result, assumed, real, page.network.options)))
    plans = {"Your plan": result, "Synchronized plan, as promised": assumed, "Its yards, at the true shares": real}
    rows = [
        {"Figure": term.label}
        | {title: term.unit.write(plan.metrics[key], page.network.options) for title, plan in plans.items()}
        for key, term in ((key, page.model.term(key)) for key in _COMPARED)
    ]
    st.dataframe([*rows, {"Figure": "Proof"} | {title: plan.proof for title, plan in plans.items()}], hide_index=True)
    st.caption(
        "The last column keeps the synchronized plan's sites and designs, and sends what they cannot take by other "
        "routes or by truck. Designs listed in yard_resources have fixed limits, which the direct shares do not change."
    )
