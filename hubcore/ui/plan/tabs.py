"""What lies under the first screen of the business case."""

from collections.abc import Callable
from dataclasses import dataclass
from html import escape

import streamlit as st

from hubcore.network.network import Network
from hubcore.present.business_case import charts, report, tables
from hubcore.present.business_case.risks import risks
from hubcore.present.reports.document import Table
from hubcore.present.reports.plan import data_sources, result_table
from hubcore.results.terms import Term
from hubcore.studies.business_case.case import BusinessCase
from hubcore.ui.frame.page import Page
from hubcore.ui.text import literal

_MOST_ROWS = 50


@dataclass(frozen=True)
class Shown:
    """`missing` is what to say in place of a part that is not solved."""

    terms: Page
    network: Network
    case: BusinessCase
    missing: str


def show(table: Table) -> None:
    kinds = [column.kind for column in table.columns]
    head = "".join(f'<th class="{column.kind}">{escape(column.heading)}</th>' for column in table.columns)
    rows = (
        "".join(
            f'<td class="{kind} {cell.verdict}">{escape(cell.text)}</td>' for kind, cell in zip(kinds, row, strict=True)
        )
        for row in table.rows
    )
    st.html(f'<table class="plain"><tr>{head}</tr>{"".join(f"<tr>{row}</tr>" for row in rows)}</table>')
    if table.note:
        st.caption(literal(table.note))


def _bullets(items: list[str]) -> None:
    st.markdown("\n".join(f"- {literal(item)}" for item in items))


def _today(shown: Shown) -> None:
    left, right = st.columns([3, 2], gap="large")
    with left:
        show(tables.today_and_plan(shown.network, shown.case))
        terms, declared = shown.terms, shown.terms.model.settings.declarations()["freight_spend"]
        label = literal(Term(declared.label, declared.unit).heading(shown.network.options))
        options = {
            "min_value": 0.0,
            "max_value": 1e15,
            "step": 1e5,
            "format": "%.0f",
            "help": declared.help,
            "width": 320,
        }
        terms.control(
            st.number_input, label, "freight_spend", terms.values["freight_spend"],
            lambda spend: terms.set(freight_spend=spend or None), **options,
        )  # fmt: skip
        if check := tables.spend_check(shown.network, shown.case):
            st.markdown(literal(check))
    with right:
        st.markdown("**Three things that could make this wrong**")
        _bullets(risks(shown.network, shown.case))


def _cash_flow(shown: Shown) -> None:
    case = shown.case
    if not case.open or case.cash_flows is None:
        st.caption(report.NOTHING_BUILT)
        return
    shown.terms.chart(charts.cash_flow_chart(shown.network, case.cash_flows), key="cash")
    st.markdown(literal(report.benefit_and_cost(case)))
    show(tables.cash_flows(shown.network, case))


def _drivers(shown: Shown) -> None:
    case = shown.case
    if case.drivers is None:
        st.caption(shown.missing)
    elif case.drivers.empty:
        st.caption("Nothing is built, so no driver moves its worth. These corridors come nearest to paying.")
        show(result_table(shown.network, case.services, "near_misses", _MOST_ROWS))
    else:
        shown.terms.chart(charts.tornado_chart(shown.network, case, case.drivers), key="drivers")
        show(tables.drivers(shown.network, case.drivers))


def _other_sites(shown: Shown) -> None:
    if shown.case.alternatives is None:
        st.caption(shown.missing)
    else:
        show(tables.alternatives(shown.network, shown.case, shown.case.alternatives))


def _scenarios(shown: Shown) -> None:
    table = shown.case.scenarios
    if table is None or table.empty:
        st.caption(shown.missing if table is None else report.NO_SCENARIOS)
    else:
        show(tables.scenarios(shown.network, shown.case, table))


def _carbon(shown: Shown) -> None:
    if shown.case.carbon is None:
        st.caption(shown.missing)
    else:
        chart = charts.carbon_chart(shown.network, shown.case.carbon)
        if len(chart.series[0].x) > 1:
            shown.terms.chart(chart, key="carbon")
        else:
            st.caption(literal(chart.caption))
        show(tables.carbon(shown.network, shown.case, shown.case.carbon))


def _assumptions(shown: Shown) -> None:
    _bullets([*shown.case.assumptions, *data_sources(shown.network), report.precision(shown.network, shown.case)])
    if len(shown.case.services.tables.get("set_aside", ())):
        st.markdown("**Set aside, with no land route**")
        show(result_table(shown.network, shown.case.services, "set_aside", _MOST_ROWS))


TABS: dict[str, Callable[[Shown], None]] = {
    "Today and the plan": _today,
    "Cash flow": _cash_flow,
    "Drivers": _drivers,
    "Other sites": _other_sites,
    "Scenarios": _scenarios,
    "Carbon": _carbon,
    "Assumptions": _assumptions,
}
