"""The "Why not this site?" tab: solve again with one site forced in or out, and show what that costs."""

import streamlit as st

from hubcore.models.common.sites import SiteSettings
from hubcore.present.figures import figure
from hubcore.present.why_not import verdict
from hubcore.results.result import Result
from hubcore.ui.frame.page import Page
from hubcore.ui.frame.side_solve import side_solve
from hubcore.ui.text import literal


def why_not_tab(page: Page, result: Result) -> None:
    network, names = page.network, page.network.labels
    closed = [id_ for id_, may in zip(network.ids, network.candidate, strict=True) if may and id_ not in result.open]
    labels = {id_: f"Why not {names[id_]}?" for id_ in sorted(closed, key=names.__getitem__)}
    labels |= {id_: f"What if {names[id_]} stays closed?" for id_ in result.open}
    id_ = st.selectbox(
        "Solve again with one site forced in, or left out",
        list(labels),
        index=None,
        format_func=labels.__getitem__,
        key=page.key("why"),
        placeholder="Choose a site",
        width=420,
    )
    if id_ is None:
        return
    if id_ not in result.open and isinstance(page.settings, SiteSettings) and (reason := network.ineligible.get(id_)):
        st.warning(literal(f"{names[id_]} is ineligible. {reason} Forcing it open, as below, takes it to have one."))
    wish = page.with_site(id_, "forbid" if id_ in result.open else page.model.force_setting)
    if other := side_solve(page, "why.job", page.request.setting(wish)):
        _draw_answer(page, result, other, id_)
        st.button("Use this plan", on_click=page.set, kwargs=wish)


def _draw_answer(page: Page, plan: Result, other: Result, id_: str) -> None:
    st.info(literal(verdict(page.network, plan, other, id_)))
    rows = []
    for key in dict.fromkeys([page.model.objective_metric(plan.settings), *page.model.headline]):
        row = figure(page.model.term(key), other.metrics.get(key), plan.metrics.get(key), page.network.options)
        rows.append({"Figure": row.label, "Your plan": row.base, "With this change": row.value, "Change": row.change})
    rows.append({"Figure": "Proof", "Your plan": plan.proof, "With this change": other.proof, "Change": ""})
    st.dataframe(rows, hide_index=True)
