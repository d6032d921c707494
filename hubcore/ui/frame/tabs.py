"""The tabs that every model page has, apart from its studies."""

from collections.abc import Sequence

import streamlit as st

from hubcore.errors import InputError
from hubcore.present.exports.files import Export, exports, program_file, table_csv
from hubcore.present.figures import figures, search_chart, setting_rows
from hubcore.results.result import Result
from hubcore.ui.frame.page import Page
from hubcore.ui.text import file_stem, literal

_DOWNLOADS_A_ROW = 4


def _file_name(page: Page, file: str) -> str:
    return f"{file_stem(page.network.name)}-{page.model.name}-{file}"


def charts_tab(page: Page, result: Result) -> None:
    page.chart(*page.model.charts(page.network, result), key="charts")


def tables_tab(page: Page, result: Result) -> None:
    titles = {name: title for name, title in page.model.tables.items() if name in result.tables}
    with st.container(horizontal=True, vertical_alignment="center"):
        name = st.pills(
            "Table",
            list(titles),
            default=next(iter(titles)),
            required=True,
            format_func=titles.__getitem__,
            key=page.key("table"),
            label_visibility="collapsed",
            width="stretch",
            wrap=True,
        )
        name = name if name in titles else next(iter(titles))
        file = _file_name(page, f"{name}.csv")
        st.download_button(
            "CSV",
            lambda: table_csv(page.network, result, name),
            file,
            "text/csv",
            on_click="ignore",
            icon=":material/download:",
        )
    page.table(result.tables[name])


def details_tab(page: Page, result: Result) -> None:
    """What a sceptical reader asks: every figure, what was assumed, and how the proof came about."""
    left, right = st.columns(2, gap="large")
    with left:
        st.markdown("**Assumptions**")
        source = [f"Data: {page.network.options.source}"] if page.network.options.source else []
        notes = [*result.assumptions, *source, f"Model: {page.model.citation}"]
        st.markdown("\n".join(f"- {literal(note)}" for note in notes))
        page.chart(search_chart(page.network, result), key="search")
    with right:
        st.markdown("**All figures**")
        rows = [
            {"Figure": row.label, "This plan": row.value, page.model.baseline_label: row.base, "Change": row.change}
            for row in figures(page.network, result)
        ]
        st.dataframe(rows, hide_index=True, height="content")
        st.markdown("**Settings used**")
        st.dataframe([{"Setting": a, "Value": b} for a, b in setting_rows(page.network, result)], hide_index=True)


def downloads_tab(page: Page, result: Result) -> None:
    download_buttons(exports(page.network, result), _file_name(page, "").removesuffix("-"), page.model.name)
    _program_download(page, result)


def download_buttons(offered: Sequence[Export], stem: str, key: str) -> None:
    for first in range(0, len(offered), _DOWNLOADS_A_ROW):
        for export, column in zip(offered[first:], st.columns(_DOWNLOADS_A_ROW), strict=False):
            column.download_button(
                export.label,
                export.make,
                f"{stem}-{export.file}",
                export.mime,
                key=f"{key}.{export.file}",
                on_click="ignore",
                icon=":material/download:",
                width="stretch",
            )
            column.caption(literal(export.help))


@st.fragment
def _program_download(page: Page, result: Result) -> None:
    """In two steps, since the program may be refused as too large, and a download cannot say so."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("The integer program, for another solver:", width="content")
        for kind in ("lp", "mps"):
            if st.button(f"Prepare {kind.upper()} file"):
                try:
                    with st.spinner("Writing the program"):
                        content = program_file(page.network, result, kind)
                except InputError as error:
                    st.warning(literal(error))
                    continue
                file = _file_name(page, f"program.{kind}")
                st.download_button(
                    f"Download {kind.upper()}", content, file, "text/plain", on_click="ignore", type="primary"
                )
