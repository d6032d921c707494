"""The Sensitivity tab: a model's ready-made sweeps, or the planner's own over one or two settings."""

from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from hubcore.models.common.model import Preset
from hubcore.present.charts.sweeps import SweepView
from hubcore.reading.writing import csv_bytes
from hubcore.results.result import Result
from hubcore.results.terms import Term
from hubcore.studies.sweep import Sweep
from hubcore.ui.frame.page import Page
from hubcore.ui.frame.sidebar import scale_of
from hubcore.ui.frame.study import Study
from hubcore.ui.text import literal

_OWN = "Your own sweep"
_UNASKED_SECONDS = 15
_POINT_SECONDS = 20.0


def sensitivity_tab(page: Page, result: Result) -> None:
    presets = {preset.title: preset for preset in page.model.presets(page.network, page.settings)}
    kept = _kept(page)
    study: Study | None = st.session_state.get(page.key("sweep"))
    titles = [*presets, _OWN, *kept]
    if st.session_state.pop(page.key("study.latest"), False):
        st.session_state[page.key("study")] = titles[-1]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        # After a reload, the tab opens on the latest sweep.
        title = st.selectbox("Study", titles, len(titles) - 1 if kept and not study else 0, key=page.key("study"))
        figure_slot = st.container(width=240)
        limit = min(page.request.time_limit or page.model.time_limit, _POINT_SECONDS)
        seconds = st.number_input(
            "Seconds a point, at most", 0.1, None, float(limit), 5.0, "%g", page.key("point"), width=170
        )
        run = st.button("Run sweep", type="primary", icon=":material/play_arrow:")
    preset = Preset(title, kept[title].sweep.vary) if title in kept else presets.get(title) or _own_preset(page)
    metrics = list(dict.fromkeys([preset.metric or page.model.headline[0], *page.model.headline, *result.metrics]))
    metric = figure_slot.selectbox(
        "Figure", metrics, format_func=lambda key: page.model.term(key).label, key=page.key(f"figure.{title}")
    )
    if preset.help:
        st.caption(literal(preset.help))
    sweep = Sweep(replace(page.request.setting(preset.fixed), time_limit=seconds), preset.vary)
    quick = title in presets and result.seconds * len(sweep.points) < _UNASKED_SECONDS
    if preset.vary and (run or (quick and not (study and study.answers(page.network, sweep)))):
        sweep.check(page.network)
        if study:
            study.stop()
        study = st.session_state[page.key("sweep")] = Study.start(page.network, sweep)
        # A sweep that runs unasked is quick to run again, and would crowd out those that took long.
        if run:
            study.keep_in(page.workspace)
        if title in kept:
            st.session_state[page.key("study.latest")] = True
            st.rerun()
    elif title in kept:
        study = kept[title]
    if study is None:
        st.caption(f"Run the sweep to solve {len(sweep.points)} variants of this plan. You can stop it at any time.")
        return
    if not study.answers(page.network, sweep):
        st.info("This sweep is for earlier settings. Run it again to bring it up to date.")
    st.fragment(_draw_study, run_every=1.0 if study.running else None)(page, study, metric, study.running)


def _kept(page: Page) -> dict[str, Study]:
    """The planner's stored and running sweeps of this model and network, by title, the latest last."""
    declared, studies = page.model.settings.declarations(), Study.kept_in(page.workspace, page.network, page.model.name)
    return {
        f"Sweep {number}: {' and '.join(declared[name].label.lower() for name in study.sweep.vary)}": study
        for number, study in enumerate(studies, 1)
        if study.sweep.vary.keys() <= declared.keys()
    }


def _own_preset(page: Page) -> Preset:
    declared = page.model.settings.declarations()
    labels = {
        name: entry.label
        for name, entry in sorted(declared.items(), key=lambda item: item[1].place != "main")
        if entry.applies(page.values) and (scale_of(page, name) or entry.choices or isinstance(page.values[name], bool))
    }
    first = next(iter(labels))
    names = st.multiselect(
        "Settings to vary: one or two",
        list(labels),
        [first],
        format_func=labels.__getitem__,
        max_selections=2,
        key=page.key("vary"),
    )
    return Preset(_OWN, {name: _values(page, name) for name in names})


def _values(page: Page, name: str) -> list[Any]:
    declared, scale = page.model.settings.declarations()[name], scale_of(page, name)
    if scale is None:
        return list(declared.choices) or [False, True]
    now = page.values[name] or 1
    span = scale.span or (now / 2, min(1.5 * now, scale.most or np.inf))
    label, key = (
        literal(Term(declared.label, declared.unit).heading(page.network.options)),
        page.key(f"{name}.{page.label}"),
    )
    columns, form = st.columns(3), "%d" if scale.whole else "%.10g"
    low = columns[0].number_input(f"{label} from", value=scale.shown(span[0]), format=form, key=f"{key}.from")
    high = columns[1].number_input("to", value=scale.shown(span[1]), format=form, key=f"{key}.to")
    steps = columns[2].number_input("Values", 2, 40, 7, key=f"{key}.steps")
    values = np.linspace(low, high, steps)
    return list(dict.fromkeys(scale.meant(round(value) if scale.whole else float(f"{value:.4g}")) for value in values))


def _draw_study(page: Page, study: Study, metric: str, was_running: bool) -> None:
    if was_running and not study.running:
        st.rerun()
    results = study.results
    solved = sum(result is not None for result in results)
    with st.container(horizontal=True, vertical_alignment="center"):
        if study.running:
            st.progress(solved / len(results), f"Solved {solved} of {len(results)}")
            st.button("Stop sweep", on_click=study.stop, icon=":material/stop_circle:")
        else:
            unplanned = sum(result is not None and not result.has_plan for result in results)
            note = f" {unplanned} of them gave no plan: the table says why." if unplanned else ""
            st.caption(f"Solved {solved} of {len(results)} points.{note}")
    if not solved:
        return
    view = SweepView(study.network, study.sweep, results)
    safe_bets = view.safe_bets()
    page.chart(view.response(metric), *filter(None, [safe_bets]), key="sweep.chart")
    if safe_bets:
        st.markdown("**Where the plan changes**")
        changes = view.changes()
        st.dataframe(changes, hide_index=True) if len(changes) else st.caption("The same sites open at every point.")
    st.markdown("**Every point**")
    st.dataframe(view.points(), hide_index=True)
    file = f"{page.model.name}-sweep.csv"
    st.download_button(
        "Sweep as CSV", lambda: csv_bytes(view.data()), file, "text/csv", on_click="ignore", icon=":material/download:"
    )
