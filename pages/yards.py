"""Yard capacity design: the shared frame, with each yard in detail and the designs on offer."""

from hubcore.ui.frame import model_page
from hubcore.ui.yard_designs import designs_tab
from hubcore.ui.yard_tabs import synchronization_tab, yards_tab

model_page("yards", tabs={"Yards": yards_tab, "Synchronization": synchronization_tab}, inputs={"Designs": designs_tab})
