"""The business case's controls. Those of the trains are shared with the page Terminals and trains."""

from dataclasses import replace
from typing import Any

import streamlit as st

from hubcore.models.registry import get_model
from hubcore.studies.business_case.question import PLAN, SERVICES, SHEET_TERMS, AppraisalSettings
from hubcore.studies.request import Request
from hubcore.studies.workspace import Workspace
from hubcore.ui.frame.page import Page
from hubcore.ui.frame.sidebar import draw_folded_settings, draw_setting, draw_time_limit
from hubcore.ui.text import guarded

_FIRST = ("demand_scale", "max_share", "max_new")


class TermsPage(Page):
    """The interest rate and the years are entries of the cost sheet, so that every page prices a terminal alike."""

    def set(self, **values: Any) -> None:
        if entries := {name: values.pop(name) for name in SHEET_TERMS if name in values}:
            self.workspace.edit_network(self.label, self.workspace.shelved(self.label).network.with_costs(**entries))
        super().set(**values)


def pages_of(workspace: Workspace) -> tuple[Page, Page]:
    """The settings of the trains, and the financial terms."""
    model = get_model(SERVICES)
    return Page.of(workspace, model), TermsPage.of(workspace, replace(model, name=PLAN, settings=AppraisalSettings))


def draw_sidebar(trains: Page, terms: Page) -> None:
    workspace = trains.workspace
    trains.control(st.selectbox, "Network", "network", trains.label, workspace.choose, options=workspace.labels)
    with st.container(), guarded():
        for name in _FIRST:
            draw_setting(trains, name)
        for name in ("interest_rate", "years", "ramp_up", "growth", "sites"):
            draw_setting(terms, name)
    declared = trains.model.settings.declarations()
    names = [name for name, one in declared.items() if one.place != "page" and name not in _FIRST]
    draw_folded_settings(trains, ["use_existing"] * any(trains.network.owners) + names)
    with st.expander("Time"):
        draw_time_limit(trains)

    def reset() -> None:
        for page in (trains, terms):
            workspace.set_request(page.label, Request(page.model.name))

    unchanged = all(page.request == Request(page.model.name) for page in (trains, terms))
    st.button("Reset settings", "plan.reset", on_click=reset, disabled=unchanged, icon=":material/undo:")
