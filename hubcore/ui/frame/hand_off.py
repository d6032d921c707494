"""Take a plan on to another model's page."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from hubcore.results.result import Result, plain
from hubcore.studies.sites_to_trains import trains_for
from hubcore.ui.frame.page import Page


def hand_off(page: Page, model: str, settings: Mapping[str, Any]) -> None:
    """Open that model's page on this network, with these settings on top of its own."""
    workspace = page.workspace
    workspace.set_request(page.label, workspace.request(page.label, model).setting(plain(settings)))
    workspace.choose(page.label)
    st.switch_page(f"pages/{model}.py")


def plan_trains_button(page: Page, result: Result) -> None:
    help_ = "What these sites are worth once whole trains must be paid for, at the cost sheet's prices."
    settings = trains_for(result)
    if settings and st.button("Plan trains for these sites", page.key("trains"), help_, icon=":material/train:"):
        hand_off(page, "services", settings)
