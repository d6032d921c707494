"""Download the network, or templates to fill in."""

from functools import partial

import streamlit as st

from hubcore.network.network import Network
from hubcore.network.schema import TABLES
from hubcore.reading.templates import template_csv, template_workbook
from hubcore.reading.writing import SHEET_ROWS, to_workbook, to_zip
from hubcore.ui.text import file_stem, literal

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_download = partial(st.download_button, on_click="ignore", icon=":material/download:")


def network_downloads(network: Network) -> None:
    stem = file_stem(network.name)
    too_long = any(len(network.table(name)) > SHEET_ROWS for name in TABLES)
    help_ = "A table has more rows than a sheet holds." if too_long else None
    _download("CSV files", partial(to_zip, network), f"{stem}.zip", "application/zip")
    _download("Workbook", partial(to_workbook, network), f"{stem}.xlsx", _XLSX, disabled=too_long, help=help_)


def template_downloads() -> None:
    with st.popover("Templates", icon=":material/description:"):
        st.caption("Nodes and flows are enough for every page. The example figures are invented.")
        _download("All tables in one workbook", template_workbook, "network-template.xlsx", _XLSX, type="primary")
        for name, table in TABLES.items():
            file = f"{name}.csv"
            _download(literal(file), partial(template_csv, name), file, "text/csv", help=table.help, type="tertiary")
