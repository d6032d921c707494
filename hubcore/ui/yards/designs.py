"""The yard page's editor of designs, and of the designs that the planner fixes at sites."""

import pandas as pd
import streamlit as st

from hubcore.models.yards.capacity.designs import design_table
from hubcore.models.yards.settings import CatalogueSettings
from hubcore.models.yards.terms import EQUIPMENT_TERMS, TERMS
from hubcore.network.schema import TABLES
from hubcore.ui.frame.page import Page
from hubcore.ui.frame.sidebar import draw_setting
from hubcore.ui.text import literal

_IN_A_ROW = 4


def designs_tab(page: Page) -> None:
    network = page.network
    if not network.has("yards") and not network.has("yard_resources"):
        st.markdown("**Assumptions behind the built-in designs**")
        names = list(CatalogueSettings.model_fields)
        for first in range(0, len(names), _IN_A_ROW):
            for name, column in zip(names[first : first + _IN_A_ROW], st.columns(_IN_A_ROW), strict=False):
                with column:
                    draw_setting(page, name)
    st.markdown("**Designs on offer**")
    _edit_designs(page)
    if network.has("yard_resources"):
        st.markdown("**Listed resources**")
        st.caption("A design with rows here has these limits, in place of those of its cranes and storage.")
        table = network.table("yard_resources")
        page.editor(table, "resources", lambda rows: page.set_tables(yard_resources=rows), num_rows="dynamic")
    elif network.has("yards"):
        st.button("Use the built-in designs", on_click=page.set_tables, kwargs={"yards": network.table("yards")[:0]})
    _fix_designs(page)


def _edit_designs(page: Page) -> None:
    if not page.network.has("yards"):
        st.caption("Edit, add or delete a row, and these designs become the network's own yards table.")
    terms = {"design": TERMS["design"], "fixed_cost": TERMS["fixed_cost"], **EQUIPMENT_TERMS}
    columns = {}
    for column in TABLES["yards"].columns:
        label = terms[column.name].heading(page.network.options) if column.name in terms else "Only at (id)"
        if column.kind == "number":
            columns[column.name] = st.column_config.NumberColumn(label, help=column.help, format="localized")
        else:
            columns[column.name] = st.column_config.TextColumn(label, help=column.help)
    table = design_table(page.network, page.settings)
    page.editor(table, "designs", lambda rows: page.set_tables(yards=rows), num_rows="dynamic", column_config=columns)


def _fix_designs(page: Page) -> None:
    st.markdown("**Fix a site's design**")
    names, fixed, table = (
        page.network.labels,
        page.settings.fixed_designs,
        design_table(page.network, page.settings),
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        id_ = st.selectbox("Site", list(names), format_func=names.__getitem__, key=page.key("fix.site"), width=280)
        offered = pd.unique(table["design"][table["node"].isin(["", id_])]).tolist()
        design = st.selectbox("Design", offered, key=page.key("fix.design"), width=280)
        wish = {
            "fixed_designs": fixed | {id_: design},
            "forbid": [other for other in page.sites("forbid") if other != id_],
        }
        st.button("Build this here", on_click=page.set, kwargs=wish, disabled=design is None)
    for site, name in fixed.items():
        rest = {"fixed_designs": {other: kept for other, kept in fixed.items() if other != site}}
        label = literal(f"{names.get(site, site)}: {name}")
        st.button(
            label,
            page.key(f"free.{site}"),
            "Leave it to the solver again.",
            page.set,
            kwargs=rest,
            icon=":material/close:",
        )
