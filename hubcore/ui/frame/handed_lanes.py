"""The notice that a page is planning lanes from another plan, and the way back to the network's own work."""

import pandas as pd
import streamlit as st

from hubcore.network.checks.findings import counted
from hubcore.ui.frame.page import Page


def draw_handed_lanes(page: Page, own_work: str) -> bool:
    """Whether there are any. `own_work` names what they stand in for."""
    if not (lanes := page.values["lanes"]):
        return False
    with st.container(border=True):
        st.caption(f"Planning {counted(len(lanes), 'lane')} handed over, in place of this network's {own_work}.")
        with st.popover("Show the lanes", width="stretch"):
            names, volume = page.network.labels, f"{page.network.options.volume_unit.capitalize()} a year"
            rows = [(names.get(start, start), names.get(end, end), round(amount)) for start, end, amount in lanes]
            st.dataframe(pd.DataFrame(rows, columns=["From", "To", volume]), hide_index=True, width=420)
        st.button("Clear the lanes", on_click=page.set, kwargs={"lanes": []}, icon=":material/close:", width="stretch")
    return True
