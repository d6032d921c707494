"""The page that lists saved runs, sets them side by side, and gives the reports."""

from collections.abc import Callable, Sequence
from functools import partial
from html import escape
from typing import Literal

import pandas as pd
import streamlit as st

from hubcore.models.registry import MODELS, get_model
from hubcore.present.comparison import MOST_RUNS, Comparison
from hubcore.present.exports.files import Export, comparison_exports, exports
from hubcore.present.reports.document import VERDICT_COLOURS, Table
from hubcore.studies.project import Run
from hubcore.studies.workspace import Workspace
from hubcore.ui.binding import bound
from hubcore.ui.maps import show_map
from hubcore.ui.text import file_stem, guarded, literal
from hubcore.ui.widgets import show_charts

_MAP_HEIGHT = 400
_ROWS_UNSCROLLED = 25
_HOW_TO_SAVE = "Open a model's page, set it as you like, and press **Save run** above its map."


def compare_runs(workspace: Workspace) -> None:
    runs = workspace.runs
    if len(runs) < 2:
        lacking = "One run is saved, and a comparison takes two." if runs else "No runs are saved yet."
        st.info(f"{lacking} {_HOW_TO_SAVE} Change a setting, save again, and compare the runs here.")
        with st.container(horizontal=True):
            for name in [runs[0].result.model] if runs else MODELS:
                st.page_link(f"pages/{name}.py", label=MODELS[name].title, icon=":material/arrow_forward:")
    else:
        with guarded():
            _compare(runs)
    if runs:
        st.subheader("Saved runs", anchor=False)
        for run in reversed(runs):
            _saved_run(workspace, run)


def _remember(key: str) -> Callable[[object], None]:
    return partial(st.session_state.__setitem__, key)


def _picked(runs: Sequence[Run]) -> list[str]:
    """The planner's choice. A newly saved run replaces it with the latest runs of that model."""
    names = [run.name for run in runs]
    if set(names) - set(st.session_state.get("compare.known", ())):
        alike = [run.name for run in runs if run.result.model == runs[-1].result.model]
        st.session_state["compare.picked"] = alike[-MOST_RUNS:] if len(alike) > 1 else names[-2:]
    st.session_state["compare.known"] = names
    return [name for name in st.session_state["compare.picked"] if name in names]


def _compare(runs: Sequence[Run]) -> None:
    by_name, picked = {run.name: run for run in runs}, _picked(runs)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        options = {"options": list(by_name), "max_selections": MOST_RUNS, "placeholder": "Choose two to four runs"}
        bound(st.multiselect, "Runs to compare", "compare.runs", picked, _remember("compare.picked"), **options)
        if len(picked) > 1:
            base = st.session_state.get("compare.against")
            base = base if base in picked else picked[0]
            options = {"options": picked, "width": 260, "help": "Changes are measured against this run."}
            bound(st.selectbox, "Base", "compare.base", base, _remember("compare.against"), **options)
            comparison = Comparison.of([by_name[name] for name in picked], base)
            for export in comparison_exports(comparison):
                _download(export, export.file, "compare")
    if len(picked) > 1:
        _draw_comparison(comparison)
    else:
        st.caption("Choose at least two runs.")


def _draw_comparison(comparison: Comparison) -> None:
    st.html(f'<p class="decision">{escape(comparison.headline)}</p>')
    if comparison.cautions:
        st.info(literal("\n".join(comparison.cautions)), icon=":material/info:")
    _draw_maps(comparison)
    left, right = st.columns(2, gap="large") if len(comparison.runs) == 2 else (st.container(), st.container())
    with left:
        _draw_table("Figures against the base", comparison.figures_table(), "figures")
    with right:
        same = "The runs have the same network, settings and method."
        _draw_table("Settings that differ", comparison.settings_table(), "settings", same)
        _draw_table("Sites gained and lost", comparison.sites_table(), "sites", "These plans open no sites.")
    show_charts(comparison.charts(), "compare.charts")


def _draw_maps(comparison: Comparison) -> None:
    """The words have a row of their own, so that maps stay level however long a decision is."""
    named, scenes = list(zip(comparison.headings, comparison.runs, strict=True)), comparison.scenes()
    for first in range(0, len(named), 2):
        pair = named[first : first + 2]
        for (heading, run), column in zip(pair, st.columns(2), strict=False):
            told = literal(f"{run.result.decision}\n{comparison.site_change(run)}".strip())
            column.markdown(f"**{literal(heading)}** · :gray[{literal(run.result.proof)}]  \n{told}")
        for at, ((_, run), column) in enumerate(zip(pair, st.columns(2), strict=False), first):
            model, settings = get_model(run.result.model), run.result.settings
            forced, forbidden = settings.get(model.force_setting or "", ()), settings.get("forbid", ())
            with column:
                key = f"compare.map.{at}"
                show_map(run.network, scenes[at], key, height=_MAP_HEIGHT, forced=forced, forbidden=forbidden)


def _draw_table(title: str, table: Table, key: str, if_empty: str = "") -> None:
    """Columns go by number, since a run may be named like another column."""
    st.markdown(f"**{title}**")
    if not table.rows:
        st.caption(if_empty)
        return
    names = [str(at) for at in range(len(table.columns))]
    texts = pd.DataFrame([[cell.text for cell in row] for row in table.rows], columns=names)
    colours = pd.DataFrame([[f"color: {VERDICT_COLOURS[c.verdict]}" for c in row] for row in table.rows], columns=names)
    columns = {name: column.heading for name, column in zip(names, table.columns, strict=True)}
    st.dataframe(
        texts.style.apply(lambda _: colours, axis=None),
        height="content" if len(texts) <= _ROWS_UNSCROLLED else "auto",
        hide_index=True,
        column_config=columns,
        key=f"compare.{key}",
    )


def _download(export: Export, file: str, key: str, width: Literal["content", "stretch"] = "content") -> None:
    st.download_button(
        export.label,
        export.make,
        file,
        export.mime,
        key=f"{key}.{export.file}",
        on_click="ignore",
        icon=":material/download:",
        width=width,
    )


def _saved_run(workspace: Workspace, run: Run) -> None:
    result, key = run.result, f"run.{run.name.encode().hex()}"
    with st.container(border=True, horizontal=True, vertical_alignment="center", key=key):
        about = literal(f"{MODELS[result.model].title} · {run.network.name} · {result.proof}")
        st.markdown(f"**{literal(run.name)}** · :gray[{about}]  \n{literal(result.decision)}", width="stretch")
        if st.button("Restore", f"{key}.restore", icon=":material/history:"):
            workspace.restore_run(run.name)
            st.switch_page(f"pages/{result.model}.py")
        downloads = st.popover("Download", icon=":material/download:", key=f"{key}.downloads", on_change="rerun")
        with downloads:
            for export in exports(run.network, result) if downloads.open else ():
                _download(export, f"{file_stem(run.name)}-{export.file}", key, "stretch")
        with st.popover("Delete", icon=":material/delete:", key=f"{key}.ask"):
            st.caption("The run cannot be brought back. The network and today's settings stay.")
            st.button(
                "Delete this run", f"{key}.delete", on_click=workspace.delete_run, args=(run.name,), type="primary"
            )
