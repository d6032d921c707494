"""Tables and charts that every page draws the same way."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from hubcore.models.common.model import Model
from hubcore.network.network import Network
from hubcore.network.options import Options
from hubcore.present.charts.web import plot
from hubcore.present.columns import decimals, is_numeric
from hubcore.present.figures import for_reading
from hubcore.results.chart import Chart, HeatMap
from hubcore.results.terms import Term
from hubcore.ui.binding import bound as bound
from hubcore.ui.editor import edit_table as edit_table
from hubcore.ui.text import literal

_MOST_ROWS = 50_000


def _column(term: Term, cells: pd.Series, options: Options) -> tuple[pd.Series, Any]:
    """The cells as shown, and their format. Shares are in percent, and large sums of money in millions."""
    help_ = literal(term.help) or None
    if not is_numeric(cells):
        return cells, st.column_config.Column(term.label, help=help_)
    heading, cells = term.heading(options), pd.to_numeric(cells)
    if term.unit.style == "share":
        cells = 100 * cells
    elif term.unit.style == "money" and cells[cells != 0].abs().median() >= 1e6:
        heading, cells = f"{term.label} (million {term.unit.label(options)})", cells / 1e6
    digits = {"share": 1, "count": 0}.get(term.unit.style, decimals(cells))
    return cells, st.column_config.NumberColumn(heading, help=help_, format=f"%,.{digits}f")


def show_table(network: Network, model: Model[Any, Any], table: pd.DataFrame, key: str | None = None) -> None:
    if table.empty:
        st.caption("Nothing to list for this plan.")
        return
    shown = for_reading(network, model.name, table, _MOST_ROWS)
    columns = {}
    for name in shown:
        shown[name], columns[name] = _column(model.term(name), shown[name], network.options)
    st.dataframe(shown, hide_index=True, column_config=columns, placeholder="–", key=key)
    if len(table) > _MOST_ROWS:
        st.caption(f"The first {_MOST_ROWS:,} of {len(table):,} rows. The download has them all.")


def show_charts(charts: Sequence[Chart | HeatMap], key: str) -> None:
    for first in range(0, len(charts), 2):
        pair = charts[first : first + 2]
        for at, (chart, column) in enumerate(zip(pair, st.columns(len(pair), gap="large"), strict=True), first):
            column.markdown(f"**{literal(chart.title)}**")
            column.plotly_chart(plot(chart), key=f"{key}.{at}", theme=None, config={"displaylogo": False})
            if chart.caption:
                column.caption(literal(chart.caption))
