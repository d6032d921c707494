"""Yard capacity design: the shared frame, with each yard in detail and the designs on offer."""

import streamlit as st

from hubcore.models.yards.settings import priced_in_thousands
from hubcore.ui.frame import Page, model_page
from hubcore.ui.yard_designs import designs_tab
from hubcore.ui.yard_tabs import synchronization_tab, yards_tab


def money_note(page: Page) -> None:
    if priced_in_thousands(page.network):
        st.info("Money on this page is in thousands, like the fixed costs in your yards table.")


model_page("yards", sidebar=money_note, tabs={"Yards": yards_tab, "Synchronization": synchronization_tab}, inputs={"Designs": designs_tab})
